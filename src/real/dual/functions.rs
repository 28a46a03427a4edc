//! [`Real`] for any dual number: the slope of each function.
//!
//! Each value is that of `f64`, and each slope is written so that it is finite where it can be.
//! `num-dual`'s own functions give NaN at points such as 0^1.5 and tanh 800.

use crate::Real;

pub trait Tangents: Copy {
    fn value(self) -> f64;

    /// The number `value`, whose derivatives are `slope` times these. One that is zero stays so
    /// at an infinite slope: the length of a vector that is zero and does not move is constant.
    fn chain(self, value: f64, slope: f64) -> Self;
}

#[inline(always)]
pub fn scale(derivative: &mut f64, slope: f64) {
    *derivative *= if *derivative == 0.0 { 1.0 } else { slope };
}

/// Functions of one argument `x`, with their slopes. `y` is the value.
macro_rules! unary {
    ($($method:ident: |$x:pat_param, $y:pat_param| $slope:expr;)*) => {$(
        #[inline(always)]
        fn $method(self) -> Self {
            let value = Real::$method(self.value());
            let ($x, $y) = (self.value(), value);
            self.chain(value, $slope)
        }
    )*};
}

macro_rules! real_dual {
    ([$($generics:tt)*] $dual:ty) => {
        impl<$($generics)*> Real for $dual {
            type Mask = bool;
            const EPSILON: f64 = f64::EPSILON;

            #[inline(always)]
            fn from_f64(value: f64) -> Self {
                Self::from(value)
            }

            #[inline(always)]
            fn nearest_f64(self) -> f64 {
                self.value()
            }

            #[inline(always)]
            fn is_less(self, other: Self) -> bool {
                self.value() < other.value()
            }

            #[inline(always)]
            fn is_less_or_equal(self, other: Self) -> bool {
                self.value() <= other.value()
            }

            #[inline(always)]
            fn is_equal(self, other: Self) -> bool {
                self.value() == other.value()
            }

            #[inline(always)]
            fn select(mask: bool, yes: Self, no: Self) -> Self {
                if mask { yes } else { no }
            }

            fn floor(self) -> Self {
                Self::from(Real::floor(self.value()))
            }

            fn mul_add(self, factor: Self, term: Self) -> Self {
                (self * factor + term).chain(Real::mul_add(self.value(), factor.value(), term.value()), 1.0)
            }

            fn powi(self, exponent: i32) -> Self {
                let power = f64::from(exponent);
                self.chain(Real::powi(self.value(), exponent), by_base(self.value(), power))
            }

            fn powf(self, exponent: Self) -> Self {
                let value = Real::powf(self.value(), exponent.value());
                let by_exponent = if value == 0.0 { 0.0 } else { value * Real::ln(self.value()) };
                self.chain(value, by_base(self.value(), exponent.value())) + exponent.chain(-0.0, by_exponent)
            }

            fn sin_cos(self) -> (Self, Self) {
                let (sin, cos) = Real::sin_cos(self.value());
                (self.chain(sin, cos), self.chain(cos, -sin))
            }

            fn atan2(self, x: Self) -> Self {
                let radius = libm::hypot(self.value(), x.value());
                let slope = |side: f64| if radius.is_finite() { side / radius / radius } else { 0.0 };
                self.chain(Real::atan2(self.value(), x.value()), slope(x.value())) + x.chain(-0.0, slope(-self.value()))
            }

            unary! {
                abs: |x, _| 1_f64.copysign(x);
                recip: |_, y| -y * y;
                sqrt: |_, y| 0.5 / y;
                cbrt: |_, y| 1.0 / (3.0 * y * y);
                exp: |_, y| y;
                ln: |x, _| 1.0 / x;
                tan: |_, y| 1.0 + y * y;
                asin: |x, _| 1.0 / Real::sqrt((1.0 - x) * (1.0 + x));
                acos: |x, _| -1.0 / Real::sqrt((1.0 - x) * (1.0 + x));
                sinh: |x, _| Real::cosh(x);
                cosh: |x, _| Real::sinh(x);
                tanh: |x, _| Real::powi(Real::cosh(x).recip(), 2);
            }
        }
    };
}

pub(super) use {real_dual, unary};

/// ∂(xʸ)/∂x, which is 0 for y = 0 even at x = 0.
pub fn by_base(x: f64, y: f64) -> f64 {
    if y == 0.0 { 0.0 } else { y * Real::powf(x, y - 1.0) }
}
