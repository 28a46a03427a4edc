//! Elementary functions on whole vectors.
//!
//! A lane's result never depends on its neighbours: a short cut for the whole vector gives the bits
//! of the general path, and a lane out of range goes to `libm` alone.

use super::{Float, Vector};
use crate::Mask;
use core::f64::consts::{FRAC_2_PI, LOG2_E, SQRT_2};

#[inline(always)]
fn constant<V: Vector>(value: f64) -> V {
    V::splat(Float::narrow(value))
}

/// 2ᵖ, where the floats are the integers: adding it rounds, and leaves the integer in the low bits.
#[inline(always)]
fn integer_scale<V: Vector>() -> f64 {
    (1_u64 << V::Float::FRACTION_BITS) as f64
}

#[inline(always)]
fn sign_bit<V: Vector>(x: V) -> V {
    x.and(constant(-0.0))
}

#[inline(always)]
pub fn abs<V: Vector>(x: V) -> V {
    x.xor(sign_bit(x))
}

#[inline(always)]
pub fn floor<V: Vector>(x: V) -> V {
    let scale = constant::<V>(integer_scale::<V>());
    let nearest = V::blend(abs(x).below(scale), ((abs(x) + scale) - scale).or(sign_bit(x)), x);
    V::blend(x.below(nearest), nearest - constant(1.0), nearest)
}

/// c₀ + c₁x + …, by Horner's rule in x² on pairs, which halves the chain of dependent operations.
#[inline(always)]
fn polynomial<V: Vector>(x: V, square: V, coefficients: &[f64]) -> V {
    let mut rest = (coefficients.len() - 1) / 2 * 2;
    let mut sum = linear(x, &coefficients[rest..]);
    while rest > 0 {
        rest -= 2;
        sum = linear(x, &coefficients[rest..]) + square * sum;
    }
    sum
}

#[inline(always)]
fn linear<V: Vector>(x: V, coefficients: &[f64]) -> V {
    match *coefficients {
        [first, second, ..] => constant::<V>(first) + x * constant(second),
        _ => constant(coefficients[0]),
    }
}

/// `function` on each lane in turn.
#[inline(never)]
pub fn lane_by_lane<V: Vector>(mut x: V, y: V, function: fn(f64, f64) -> f64) -> V {
    for index in 0..V::LANES {
        *x.lane_mut(index) = Float::narrow(function(x.lane(index).widen(), y.lane(index).widen()));
    }
    x
}

/// Replaces the lanes of `result` whose argument is not between `low` and `high`.
#[cold]
#[inline(never)]
fn mend<V: Vector>(mut result: V, x: V, [low, high]: [f64; 2], function: fn(f64) -> f64) -> V {
    for index in 0..V::LANES {
        let argument = x.lane(index).widen();
        if !(low..=high).contains(&argument) {
            *result.lane_mut(index) = Float::narrow(function(argument));
        }
    }
    result
}

#[inline(always)]
pub fn sin_cos<V: Vector>(x: V) -> (V, V) {
    // The angle of one stage is nearly always small, and then needs no reduction.
    if abs(x).at_most(constant(0.78)).all() {
        return sin_cos_near_zero(x);
    }
    // x = kπ/2 + r (Cody and Waite). The low bits of `shifted` are those of k.
    let rounder = constant::<V>(1.5 * integer_scale::<V>());
    let shifted = x * constant(FRAC_2_PI) + rounder;
    let k = shifted - rounder;
    let [a, b, c, d] = V::Float::HALF_PI;
    let r = x - k * constant(a) - k * constant(b) - k * constant(c) - k * constant(d);
    let (sin, cos) = sin_cos_near_zero(r);

    // A quarter turn takes (sin, cos) to (cos, −sin), and a half turn changes both signs.
    let quarter = shifted.shift_left(V::Float::BITS - 1);
    let half = sign_bit(shifted.shift_left(V::Float::BITS - 2));
    let swap = quarter.or(constant(1.0)).below(constant(0.0));
    let (sin, cos) =
        (V::blend(swap, cos, sin).xor(half), V::blend(swap, sin, cos).xor(half.xor(quarter)));

    let limit = V::Float::TURN_LIMIT;
    if abs(x).at_most(constant(limit)).all() {
        (sin, cos)
    } else {
        (mend(sin, x, [-limit, limit], libm::sin), mend(cos, x, [-limit, limit], libm::cos))
    }
}

#[inline(always)]
fn sin_cos_near_zero<V: Vector>(x: V) -> (V, V) {
    let square = x * x;
    let fourth = square * square;
    let sin = x + x * square * polynomial(square, fourth, V::Float::SIN);
    let cos = constant::<V>(1.0)
        + (fourth * polynomial(square, fourth, V::Float::COS) - square * constant(0.5));
    // The sum above would turn sin(−0) into +0.
    (sin.or(sign_bit(x)), cos)
}

/// eˣ = 2ᵏ eʳ, with x = k ln 2 + r.
#[inline(always)]
pub fn exp<V: Vector>(x: V) -> V {
    let rounder = constant::<V>(1.5 * integer_scale::<V>() + V::Float::BIAS);
    let shifted = x * constant(LOG2_E) + rounder;
    let k = shifted - rounder;
    let r = x - k * constant(V::Float::LN_2[0]) - k * constant(V::Float::LN_2[1]);
    let square = r * r;
    let near_one = constant::<V>(1.0) + (r + square * polynomial(r, square, V::Float::EXP));
    let result = near_one * shifted.shift_left(V::Float::FRACTION_BITS);

    let limit = V::Float::EXP_LIMIT;
    if abs(x).at_most(constant(limit)).all() {
        result
    } else {
        mend(result, x, [-limit, limit], libm::exp)
    }
}

/// ln x = k ln 2 + 2 artanh s, with x = 2ᵏ(1 + f) and s = f/(2 + f).
#[inline(always)]
pub fn ln<V: Vector>(x: V) -> V {
    let (one, scale) = (constant::<V>(1.0), constant::<V>(integer_scale::<V>()));
    let exponent =
        x.shift_right(V::Float::FRACTION_BITS).or(scale) - scale - constant(V::Float::BIAS);
    // The bits of infinity are those of the exponent field.
    let significand = x.xor(x.and(constant(f64::INFINITY))).or(one);
    let high = constant::<V>(SQRT_2).below(significand);
    let k = V::blend(high, exponent + one, exponent);
    let f = V::blend(high, significand * constant(0.5), significand) - one;

    let s = f / (f + constant(2.0));
    let square = s * s;
    // 2s = f − sf, which keeps the exact f as the leading term.
    let correction = s * (f - square * polynomial(square, square * square, V::Float::LN));
    let [long, short] = V::Float::LN_2;
    let result = k * constant(long) + (f - (correction - k * constant(short)));

    let least = V::Float::MIN_POSITIVE;
    if (constant::<V>(least).at_most(x) & x.below(constant(f64::INFINITY))).all() {
        result
    } else {
        mend(result, x, [least, f64::MAX], libm::log)
    }
}
