//! The sine, the cosine, the tangent and its inverse.

use super::{abs, constant, has_sign, integer_scale, polynomial, sign_bit};
use crate::Mask;
use crate::vector::{Float, Vector};
use core::f64::consts::FRAC_2_PI;

/// π/4, less some room for rounding.
const NEAR_ZERO: f64 = 0.78;

/// Whether the nearest multiple of π/2 is 0.
#[inline(always)]
pub fn is_near_zero<V: Vector>(x: V) -> V::Mask {
    abs(x).is_less_or_equal(constant(NEAR_ZERO))
}

/// For |x| ≤ π/4.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn sin_cos_unreduced<V: Vector>(x: V) -> (V, V) {
    let square = x * x;
    let sin = x + x * square * polynomial(square, V::Float::SIN);
    // The sum above would turn sin(−0) into +0.
    (sin.or(sign_bit(x)), cos_of_square(square))
}

/// cos x from x², for |x| ≤ π/4.
#[inline(always)]
fn cos_of_square<V: Vector>(square: V) -> V {
    constant::<V>(1.0)
        + (square * square * polynomial(square, V::Float::COS) - square * constant(0.5))
}

/// sin x/x and cos x from x².
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn sinc_cos_of_square<V: Vector>(square: V) -> (V, V) {
    let in_range = constant::<V>(0.0).is_less_or_equal(square)
        & square.is_less_or_equal(constant(NEAR_ZERO * NEAR_ZERO));
    let square = V::select(in_range, square, constant(f64::NAN));
    (constant::<V>(1.0) + square * polynomial(square, V::Float::SIN), cos_of_square(square))
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn sin_cos_near_zero<V: Vector>(x: V) -> (V, V) {
    sin_cos_unreduced(V::select(is_near_zero(x), x, constant(f64::NAN)))
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn sin_cos<V: Vector>(x: V) -> (V, V) {
    // Scalar code skips the reduction for a small angle. In a vectorised loop this is a selection.
    let (r, turns) =
        if V::LANES == 1 && is_near_zero(x).all() { (x, constant(0.0)) } else { reduce(x) };
    let (sin, cos) = sin_cos_unreduced(r);

    // A quarter turn takes (sin, cos) to (cos, −sin), and a half turn changes both signs.
    let quarter = turns.shift_left(V::Float::BITS - 1);
    let half = sign_bit(turns.shift_left(V::Float::BITS - 2));
    let swap = has_sign(quarter);
    (V::select(swap, cos, sin).xor(half), V::select(swap, sin, cos).xor(half.xor(quarter)))
}

/// x = kπ/2 + r (Cody and Waite). Returns r, and a number whose low bits are those of k.
///
/// Beyond `MAX_ACCURATE_ANGLE` the product of k with the first part of π/2 is rounded, which moves r
/// by about half an ulp of x. Near `MAX_ANGLE`, k can be off by one, so that |r| reaches 1.5. The
/// polynomials are still far more accurate there than x itself.
#[inline(always)]
fn reduce<V: Vector>(x: V) -> (V, V) {
    let rounder = constant::<V>(1.5 * integer_scale::<V>());
    let turns = x * constant(FRAC_2_PI) + rounder;
    let k = turns - rounder;
    let [a, b, c, d] = V::Float::HALF_PI;
    let r = x - k * constant(a) - k * constant(b) - k * constant(c) - k * constant(d);
    let in_range = abs(x).is_less_or_equal(constant(V::Float::MAX_ANGLE));
    (V::select(in_range, r, constant(f64::NAN)), turns)
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn tan<V: Vector>(x: V) -> V {
    let (sin, cos) = sin_cos(x);
    sin / cos
}

/// The angle is nπ/4 ± arctan t, with |t| ≤ ½.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn atan2<V: Vector>(y: V, x: V) -> V {
    let (zero, one, minus) = (constant::<V>(0.0), constant::<V>(1.0), constant::<V>(-0.0));
    let steep = abs(x).is_less(abs(y));
    let (short, long) = (V::select(steep, abs(x), abs(y)), V::select(steep, abs(y), abs(x)));

    // Scaled so that their sum cannot overflow and half of one is exact. ∞/∞ is 1, and 0/0 is 0.
    let huge = constant::<V>(1e18).is_less(long);
    let scale = V::select(huge, constant(0.5), constant(integer_scale::<V>()));
    let infinite = short.is_equal(long) & long.is_equal(constant(f64::INFINITY));
    let short = V::select(infinite, one, short * scale);
    let long = V::select(infinite | long.is_equal(zero), one, long * scale);

    // Near the diagonal, arctan(s/l) = π/4 + arctan((s − l)/(s + l)), and s − l is exact.
    let diagonal = (long * constant(0.5)).is_less(short);
    let t = V::select(diagonal, short - long, short) / V::select(diagonal, short + long, long);
    let n = V::select(diagonal, one, zero);
    let (n, t) = (V::select(steep, constant::<V>(2.0) - n, n), V::select(steep, t.xor(minus), t));
    let (n, t) = (V::select(has_sign(x), constant::<V>(4.0) - n, n), t.xor(sign_bit(x)));

    let [high, low] = V::Float::QUARTER_PI;
    let rest = t * (t * t) * polynomial(t * t, V::Float::ATAN) + n * constant(low);
    (n * constant(high) + (t + rest)).or(sign_bit(y))
}
