//! [`Real`] for the dual numbers of `num-dual`, which carry derivatives through a run.
//!
//! Each value is that of `f64`, and each slope is written so that it is finite where it can be.
//! `num-dual`'s own functions give NaN at points such as 0^1.5 and tanh 800.

use super::Real;
use num_dual::{Dual64, DualSVec64};

trait Tangents: Copy {
    /// The number `value`, whose derivatives are `slope` times these. One that is zero stays so
    /// at an infinite slope: the length of a vector that is zero and does not move is constant.
    fn chain(self, value: f64, slope: f64) -> Self;
}

fn scale(derivative: &mut f64, slope: f64) {
    if *derivative != 0.0 {
        *derivative *= slope;
    }
}

impl Tangents for Dual64 {
    #[inline]
    fn chain(mut self, value: f64, slope: f64) -> Self {
        scale(&mut self.eps, slope);
        self.re = value;
        self
    }
}

impl<const N: usize> Tangents for DualSVec64<N> {
    #[inline]
    fn chain(mut self, value: f64, slope: f64) -> Self {
        self.eps.0.iter_mut().flatten().for_each(|derivative| scale(derivative, slope));
        self.re = value;
        self
    }
}

/// Functions of one argument `x`, with their slopes. `y` is the value.
macro_rules! unary {
    ($($method:ident: |$x:pat_param, $y:pat_param| $slope:expr;)*) => {$(
        #[inline]
        fn $method(self) -> Self {
            let value = Real::$method(self.re);
            let ($x, $y) = (self.re, value);
            self.chain(value, $slope)
        }
    )*};
}

macro_rules! real_dual {
    ([$($generics:tt)*] $dual:ty) => {
        impl<$($generics)*> Real for $dual {
            type Mask = bool;
            const EPSILON: f64 = f64::EPSILON;

            #[inline]
            fn from_f64(value: f64) -> Self {
                Self::from(value)
            }

            fn nearest_f64(self) -> f64 {
                self.re
            }

            fn is_less(self, other: Self) -> bool {
                self.re < other.re
            }

            fn is_less_or_equal(self, other: Self) -> bool {
                self.re <= other.re
            }

            fn is_equal(self, other: Self) -> bool {
                self.re == other.re
            }

            fn select(mask: bool, yes: Self, no: Self) -> Self {
                if mask { yes } else { no }
            }

            fn floor(self) -> Self {
                Self::from(Real::floor(self.re))
            }

            fn mul_add(self, factor: Self, term: Self) -> Self {
                (self * factor + term).chain(Real::mul_add(self.re, factor.re, term.re), 1.0)
            }

            fn powi(self, exponent: i32) -> Self {
                let power = f64::from(exponent);
                self.chain(Real::powi(self.re, exponent), by_base(self.re, power))
            }

            fn powf(self, exponent: Self) -> Self {
                let value = Real::powf(self.re, exponent.re);
                let by_exponent = if value == 0.0 { 0.0 } else { value * Real::ln(self.re) };
                self.chain(value, by_base(self.re, exponent.re)) + exponent.chain(-0.0, by_exponent)
            }

            fn sin_cos(self) -> (Self, Self) {
                let (sin, cos) = Real::sin_cos(self.re);
                (self.chain(sin, cos), self.chain(cos, -sin))
            }

            fn atan2(self, x: Self) -> Self {
                let radius = libm::hypot(self.re, x.re);
                let slope = |side: f64| if radius.is_finite() { side / radius / radius } else { 0.0 };
                self.chain(Real::atan2(self.re, x.re), slope(x.re)) + x.chain(-0.0, slope(-self.re))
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

real_dual!([] Dual64);
real_dual!([const N: usize] DualSVec64<N>);

/// ∂(xʸ)/∂x, which is 0 for y = 0 even at x = 0.
fn by_base(x: f64, y: f64) -> f64 {
    if y == 0.0 { 0.0 } else { y * Real::powf(x, y - 1.0) }
}
