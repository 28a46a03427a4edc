//! Elementary functions on whole vectors. [`math`](crate::math) states their ranges and errors.
//!
//! For a single number, each function has no branch, call or table, so that the compiler can
//! vectorise a loop around it. Both alternatives of a selection are computed. Neither may raise an
//! overflow or invalid-operation exception if the result is finite, because the calling program may
//! have enabled floating-point traps.
//!
//! The long functions are not inlined in a debug build, where each call would become kilobytes of code.

mod algebraic;
mod circular;
mod exponential;
mod logarithmic;

pub use algebraic::{cbrt, hypot};
pub use circular::{
    atan2, is_near_zero, sin_cos, sin_cos_near_zero, sin_cos_unreduced, sinc_cos_of_square, tan,
};
pub use exponential::{cosh, exp, exp_m1, sinh, tanh};
pub use logarithmic::{ln, ln_1p, powf};

use super::{Float, Vector};
use crate::Mask;

#[inline(always)]
pub fn constant<V: Vector>(value: f64) -> V {
    V::splat(Float::narrow(value))
}

/// 2ⁿ, for a normal number.
#[inline(always)]
const fn two_to(n: i32) -> f64 {
    f64::from_bits(((n + 1023) as u64) << 52)
}

/// 2ᵖ, where p is `FRACTION_BITS`. Floats of this size are 1 apart, so adding it to a smaller
/// positive number rounds that number to an integer, which is left in the low bits.
#[inline(always)]
fn integer_scale<V: Vector>() -> f64 {
    two_to(V::Float::FRACTION_BITS as i32)
}

/// The nearest integer to a number well below 2ᵖ.
#[inline(always)]
fn round<V: Vector>(x: V) -> V {
    let rounder = constant::<V>(1.5 * integer_scale::<V>());
    (x + rounder) - rounder
}

/// 2ᵏ, for an integer k among the normal exponents.
#[inline(always)]
fn power_of_two<V: Vector>(k: V) -> V {
    let bias = f64::from(V::Float::BIAS);
    (k + constant(1.5 * integer_scale::<V>() + bias)).shift_left(V::Float::FRACTION_BITS)
}

/// Whether no lane is in a rare case, so that the code for that case can be skipped. It is always
/// `false` for a single number, because a branch around whole formulas would make the compiler
/// vectorise both of its sides.
#[inline(always)]
fn no_lane_is<V: Vector>(rare: V::Mask) -> bool {
    V::LANES > 1 && !rare.any()
}

#[inline(always)]
fn sign_bit<V: Vector>(x: V) -> V {
    x.and(constant(-0.0))
}

/// Whether the sign bit is set, as it is in −0.
#[inline(always)]
fn has_sign<V: Vector>(x: V) -> V::Mask {
    sign_bit(x).or(constant(1.0)).is_less(constant(0.0))
}

#[inline(always)]
pub fn abs<V: Vector>(x: V) -> V {
    x.xor(sign_bit(x))
}

/// Limits `x` to the range from `low` to `high`. A NaN is returned unchanged.
#[inline(always)]
fn clamp<V: Vector>(x: V, low: f64, high: f64) -> V {
    let (low, high) = (constant::<V>(low), constant::<V>(high));
    let raised = V::select(x.is_less(low), low, x);
    V::select(high.is_less(raised), high, raised)
}

#[inline(always)]
pub fn floor<V: Vector>(x: V) -> V {
    let scale = constant::<V>(integer_scale::<V>());
    let nearest = V::select(abs(x).is_less(scale), ((abs(x) + scale) - scale).or(sign_bit(x)), x);
    V::select(x.is_less(nearest), nearest - constant(1.0), nearest)
}

/// c₀ + c₁x + …, by Horner's rule in x² on pairs, which halves the chain of dependent operations.
#[inline(always)]
fn polynomial<V: Vector>(x: V, coefficients: &[f64]) -> V {
    let (square, mut rest) = (x * x, (coefficients.len() - 1) / 2 * 2);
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

/// A sum and its rounding error, for |large| ≥ |small| or large = 0 (Dekker).
#[inline(always)]
fn exact_sum<V: Vector>(large: V, small: V) -> (V, V) {
    let sum = large + small;
    (sum, (large - sum) + small)
}

/// A product and its rounding error, from factors cut into halves that multiply exactly (Dekker).
#[inline(always)]
fn exact_product<V: Vector>(a: V, b: V) -> (V, V) {
    let cut = V::Float::FRACTION_BITS / 2 + 1;
    let (a_high, b_high) = (a.shift_right(cut).shift_left(cut), b.shift_right(cut).shift_left(cut));
    let (a_low, b_low, product) = (a - a_high, b - b_high, a * b);
    (product, (a_high * b_high - product) + a_high * b_low + a_low * b_high + a_low * b_low)
}

/// k and m with x = 2ᵏm and √½ < m ≤ √2, for a finite x > 0.
#[inline(always)]
fn exponent_and_significand<V: Vector>(x: V) -> (V, V) {
    let (one, scale) = (constant::<V>(1.0), constant::<V>(integer_scale::<V>()));
    let bias = f64::from(V::Float::BIAS);
    let subnormal = x.is_less(constant(two_to(1 - V::Float::BIAS)));
    let (x, bias) = if no_lane_is::<V>(subnormal) {
        (x, constant(bias))
    } else {
        let raised = constant(bias + f64::from(V::Float::FRACTION_BITS));
        (x * V::select(subnormal, scale, one), V::select(subnormal, raised, constant(bias)))
    };
    let exponent = x.shift_right(V::Float::FRACTION_BITS).or(scale) - scale - bias;
    // The bits of infinity are those of the exponent field.
    let significand = x.xor(x.and(constant(f64::INFINITY))).or(one);
    let high = constant::<V>(core::f64::consts::SQRT_2).is_less(significand);
    (
        V::select(high, exponent + one, exponent),
        V::select(high, significand * constant(0.5), significand),
    )
}

#[inline(always)]
fn is_positive_and_finite<V: Vector>(x: V) -> V::Mask {
    constant::<V>(0.0).is_less(x) & x.is_less(constant(f64::INFINITY))
}
