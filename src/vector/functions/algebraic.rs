//! The cube root and the hypotenuse.

use super::{
    abs, constant, exponent_and_significand, is_positive_and_finite, polynomial, power_of_two,
    round, sign_bit, two_to,
};
use crate::vector::{Float, Vector};

/// Writes |x| = 8ⁿa, approximates ∛a by a polynomial, and refines that by two steps of Halley's
/// method.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn cbrt<V: Vector>(x: V) -> V {
    let (k, significand) = exponent_and_significand(abs(x));
    let n = round(k * constant(1.0 / 3.0));
    let a = significand * power_of_two(k - n * constant(3.0));
    let rough = polynomial(a, V::Float::CBRT);
    let cube = rough * rough * rough;
    let near = rough * (cube + (a + a)) / ((cube + cube) + a);
    // Clear the lower half of the significand, so that the square of `near` is exact.
    let cut = V::Float::FRACTION_BITS / 2 + 1;
    let near = near.shift_right(cut).shift_left(cut);
    let quotient = a / (near * near);
    let root = near + near * ((quotient - near) / ((near + near) + quotient));
    V::select(is_positive_and_finite(abs(x)), (root * power_of_two(n)).or(sign_bit(x)), x)
}

/// √(x² + y²), scaled by a power of two where the squares would leave the normal numbers.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn hypot<V: Vector>(x: V, y: V) -> V {
    let (edge, shift) = (V::Float::BIAS * 44 / 100, V::Float::BIAS * 70 / 100);
    let (one, down, up) = (constant(1.0), constant(two_to(-shift)), constant(two_to(shift)));
    let size = abs(x) + abs(y);
    let huge = constant::<V>(two_to(edge)).is_less(size);
    let tiny = size.is_less(constant(two_to(-edge)));
    let scale = V::select(huge, down, V::select(tiny, up, one));
    let (a, b) = (x * scale, y * scale);
    let length = (a * a + b * b).sqrt() * V::select(huge, up, V::select(tiny, down, one));
    // The result is infinite if either argument is, even if the other is NaN.
    let infinity = constant::<V>(f64::INFINITY);
    V::select(abs(x).is_equal(infinity) | abs(y).is_equal(infinity), infinity, length)
}
