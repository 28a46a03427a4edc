//! [`Real`] for the dual numbers of `num-dual`, which carry derivatives through a run.

use super::Real;
use num_dual::{Dual64, DualNum, DualSVec64};

macro_rules! forward {
    ($($method:ident)*) => {$(
        #[inline]
        fn $method(self) -> Self {
            DualNum::$method(&self)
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

            fn abs(self) -> Self {
                if self.re.is_sign_negative() { -self } else { self }
            }

            fn floor(self) -> Self {
                Self::from(Real::floor(self.re))
            }

            fn mul_add(self, factor: Self, term: Self) -> Self {
                self * factor + term
            }

            fn powf(self, exponent: Self) -> Self {
                // exp(y ln x) has no value at x ≤ 0, where a constant power may have one.
                if self.re > 0.0 { self.powd(exponent) } else { DualNum::powf(&self, exponent.re) }
            }

            fn sin_cos(self) -> (Self, Self) {
                DualNum::sin_cos(&self)
            }

            fn atan2(self, x: Self) -> Self {
                DualNum::atan2(&self, x)
            }

            forward!(sqrt cbrt exp ln asin acos sinh cosh tanh);
        }
    };
}

real_dual!([] Dual64);
real_dual!([const N: usize] DualSVec64<N>);
