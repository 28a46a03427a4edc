//! [`Real`] for `f64`, `f32` and the lane types.

use super::functions::{self, lane_by_lane};
use super::lanes::Lanes;
use super::scalar::inlined;
use super::{Float, Vector};
use crate::Real;

macro_rules! real {
    ([$($generics:tt)*] $number:ty, $float:ty) => {
        impl<$($generics)*> Real for $number {
            type Mask = <Self as Vector>::Flags;
            const EPSILON: f64 = 1.0 / (1_u64 << <$float as Float>::FRACTION_BITS) as f64;

            inlined! {
                fn from_f64(value: f64) -> Self = Self::splat(Float::narrow(value));
                fn nearest_f64(self) -> f64 = self.lane(0).widen();
                fn is_less(self, other: Self) -> Self::Mask = self.below(other);
                fn is_less_or_equal(self, other: Self) -> Self::Mask = self.at_most(other);
                fn is_equal(self, other: Self) -> Self::Mask = self.equals(other);
                fn select(mask: Self::Mask, yes: Self, no: Self) -> Self = Self::blend(mask, yes, no);
                fn mul_add(self, factor: Self, term: Self) -> Self = self.fused(factor, term);
                fn sqrt(self) -> Self = self.root();

                fn abs(self) -> Self = functions::abs(self);
                fn floor(self) -> Self = functions::floor(self);
                fn exp(self) -> Self = functions::exp(self);
                fn ln(self) -> Self = functions::ln(self);
                fn sin_cos(self) -> (Self, Self) = functions::sin_cos(self);

                fn powf(self, exponent: Self) -> Self = lane_by_lane(self, exponent, libm::pow);
                fn atan2(self, x: Self) -> Self = lane_by_lane(self, x, libm::atan2);
                fn cbrt(self) -> Self = lane_by_lane(self, self, |x, _| libm::cbrt(x));
                fn asin(self) -> Self = lane_by_lane(self, self, |x, _| libm::asin(x));
                fn acos(self) -> Self = lane_by_lane(self, self, |x, _| libm::acos(x));
                fn sinh(self) -> Self = lane_by_lane(self, self, |x, _| libm::sinh(x));
                fn cosh(self) -> Self = lane_by_lane(self, self, |x, _| libm::cosh(x));
                fn tanh(self) -> Self = lane_by_lane(self, self, |x, _| libm::tanh(x));
            }
        }
    };
}

real!([] f64, f64);
real!([] f32, f32);
real!([V: Vector] Lanes<V>, V::Float);
