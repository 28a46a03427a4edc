//! [`Real`](crate::Real) for `f64`, `f32` and the lane types.
//!
//! The result in one lane never depends on the other lanes. A fast path for the whole vector gives
//! the same bits as the general path, and the result of `libm` is used only in the lanes that are
//! out of range.

use super::blend::Blocks;
use super::functions::{self, constant};
use super::lanes::Lanes;
use super::{Float, Vector, inlined};
use crate::Mask;

/// [`functions::sin_cos`] where that has its full accuracy, and `libm` for larger angles.
#[cfg_attr(not(debug_assertions), inline(always))]
fn sin_cos<V: Vector>(x: V) -> (V, V) {
    if functions::is_near_zero(x).all() {
        return functions::sin_cos_unreduced(x);
    }
    let (sin, cos) = functions::sin_cos(x);
    let in_range = functions::abs(x).is_less_or_equal(constant(V::Float::MAX_ACCURATE_ANGLE));
    if in_range.all() {
        return (sin, cos);
    }
    (
        V::select(in_range, sin, lane_by_lane(x, libm::sin)),
        V::select(in_range, cos, lane_by_lane(x, libm::cos)),
    )
}

#[inline(never)]
fn lane_by_lane<V: Vector>(mut x: V, function: fn(f64) -> f64) -> V {
    for index in 0..V::LANES {
        x.set_lane(index, Float::narrow(function(x.lane(index).widen())));
    }
    x
}

macro_rules! real {
    ([$($generics:tt)*] $number:ty, $float:ty, $blend:ident, nearest_f64: |$x:ident| $nearest:expr) => {
        impl<$($generics)*> crate::Real for $number {
            type Mask = <Self as Vector>::Mask;
            const EPSILON: f64 = 1.0 / (1_u64 << <$float as Float>::FRACTION_BITS) as f64;

            inlined! {
                fn from_f64(value: f64) -> Self = constant(value);
                fn nearest_f64(self) -> f64 = { let $x = self; $nearest };
                fn is_less(self, other: Self) -> <Self as Vector>::Mask = Vector::is_less(self, other);
                fn is_less_or_equal(self, other: Self) -> <Self as Vector>::Mask = Vector::is_less_or_equal(self, other);
                fn is_equal(self, other: Self) -> <Self as Vector>::Mask = Vector::is_equal(self, other);
                fn select(mask: <Self as Vector>::Mask, yes: Self, no: Self) -> Self = Vector::select(mask, yes, no);
                fn mul_add(self, factor: Self, term: Self) -> Self = Vector::mul_add(self, factor, term);
                fn sqrt(self) -> Self = Vector::sqrt(self);

                fn abs(self) -> Self = functions::abs(self);
                fn floor(self) -> Self = Vector::floor(self);
                fn cbrt(self) -> Self = functions::cbrt(self);
                fn exp(self) -> Self = functions::exp(self);
                fn ln(self) -> Self = functions::ln(self);
                fn powf(self, exponent: Self) -> Self = functions::powf(self, exponent);
                fn atan2(self, x: Self) -> Self = functions::atan2(self, x);
                fn sinh(self) -> Self = functions::sinh(self);
                fn cosh(self) -> Self = functions::cosh(self);
                fn tanh(self) -> Self = functions::tanh(self);

                fn sin_cos(self) -> (Self, Self) = sin_cos(self);
                fn asin(self) -> Self = lane_by_lane(self, libm::asin);
                fn acos(self) -> Self = lane_by_lane(self, libm::acos);
            }

            #[inline(always)]
            fn blend_rows<const J: usize, const K: usize, const N: usize, const M: usize>(
                table: &[f64],
                strides: [usize; 3],
                corner: [Self; 3],
                weights: &[[[Self; K]; J]; M],
            ) -> [[Self; N]; M] {
                Blocks::new(table, strides).$blend(corner, weights)
            }
        }
    };
}

real!([] f64, f64, blend_one, nearest_f64: |x| x);
real!([] f32, f32, blend_one, nearest_f64: |x| x.into());
real!([V: Vector, const VECTORS: usize] Lanes<V, VECTORS>, V::Float, blend_lanes, nearest_f64: |lanes| lanes.common());
