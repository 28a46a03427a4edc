//! The exponential, and the hyperbolic functions.

use super::{
    abs, clamp, constant, exact_sum, no_lane_is, polynomial, power_of_two, round, sign_bit,
};
use crate::vector::{Float, Vector};
use core::f64::consts::{LN_2, LOG2_E};

/// Beyond this size of x, eˣ is zero or infinite.
#[inline(always)]
fn limit<V: Vector>() -> f64 {
    LN_2 * f64::from(V::Float::BIAS + V::Float::FRACTION_BITS as i32 + 4)
}

/// eˣ = 2ᵏ(1 + r + rest), with |r| ≤ ½ ln 2.
struct Reduced<V> {
    k: V,
    r: V,
    rest: V,
}

/// For the argument `x + tail`, where x is within [`limit`].
#[inline(always)]
fn reduce<V: Vector>(x: V, tail: V) -> Reduced<V> {
    let k = round(x * constant(LOG2_E));
    let [long, short] = V::Float::LN_2;
    let (r, lost) = exact_sum(x - k * constant(long), tail - k * constant(short));
    Reduced { k, r, rest: r * r * polynomial(r, V::Float::EXP) + lost }
}

/// 2ᵏx for x near 1. If 2ᵏ may not be a normal number, it is applied as two factors.
#[inline(always)]
fn scaled<V: Vector>(x: V, k: V) -> V {
    if no_lane_is::<V>(constant::<V>(f64::from(V::Float::BIAS - 1)).is_less(abs(k))) {
        return x * power_of_two(k);
    }
    let half = round(k * constant(0.5));
    x * power_of_two(half) * power_of_two(k - half)
}

/// 2ⁿeˣ.
#[inline(always)]
fn exp_times_two_to<V: Vector>(x: V, n: f64) -> V {
    let x = clamp(x, -limit::<V>(), limit::<V>());
    let k = round(x * constant(LOG2_E));
    let [long, short] = V::Float::LN_2;
    let r = x - k * constant(long) - k * constant(short);
    scaled(constant::<V>(1.0) + (r + r * r * polynomial(r, V::Float::EXP)), k + constant(n))
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn exp<V: Vector>(x: V) -> V {
    exp_times_two_to(x, -0.0)
}

/// e to the power `x + tail`, with little more than the error of its last rounding.
#[inline(always)]
pub(super) fn exp_of_sum<V: Vector>(x: V, tail: V) -> V {
    let clamped = clamp(x, -limit::<V>(), limit::<V>());
    let Reduced { k, r, rest } =
        reduce(clamped, V::select(x.is_equal(clamped), tail, constant(0.0)));
    let (sum, lost) = exact_sum(constant(1.0), r);
    scaled(sum + (lost + rest), k)
}

/// Beyond this size of x, the smaller of eˣ and 1 is lost in the rounding of the larger.
const SATURATED: f64 = 50.0;

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn exp_m1<V: Vector>(x: V) -> V {
    exp_m1_up_to(x, LN_2 * f64::from(V::Float::BIAS + 1) + 0.1)
}

/// eˣ − 1, with x limited to at most `most`. Half of the result is computed and then doubled,
/// because 2ᵏ may overflow although the result does not.
#[inline(always)]
fn exp_m1_up_to<V: Vector>(x: V, most: f64) -> V {
    let Reduced { k, r, rest } = reduce(clamp(x, -SATURATED, most), constant(-0.0));
    let power = power_of_two(k - constant(1.0));
    let (sum, lost) = exact_sum(power - constant(0.5), power * r);
    let half = sum + (lost + power * rest);
    V::select(abs(x).is_less(constant(1e-20)), x, half + half)
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn sinh<V: Vector>(x: V) -> V {
    let (size, square) = (abs(x), x * x);
    let series = size + size * square * polynomial(square, V::Float::SINH);
    let half = exp_times_two_to(size, -1.0);
    V::select(size.is_less(constant(1.0)), series, half - constant::<V>(0.25) / half)
        .or(sign_bit(x))
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn cosh<V: Vector>(x: V) -> V {
    let half = exp_times_two_to(abs(x), -1.0);
    half + constant::<V>(0.25) / half
}

/// tanh |x| = t/(t + 2), where t = exp(2|x|) − 1. Near 1, the equivalent form 1 − 2/(t + 2) has a
/// smaller rounding error.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn tanh<V: Vector>(x: V) -> V {
    let (two, t) = (constant::<V>(2.0), exp_m1_up_to(abs(x) + abs(x), SATURATED));
    let small = t.is_less(two);
    let quotient = V::select(small, t, two) / (t + two);
    V::select(small, quotient, constant::<V>(1.0) - quotient).or(sign_bit(x))
}
