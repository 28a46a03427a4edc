//! The logarithm, and the powers that rest on it.
//!
//! With x = 2ᵏ(1 + f) and s = f/(2 + f), ln x = k ln 2 + 2 artanh s.

use super::exponential::exp_of_sum;
use super::{
    abs, constant, exact_product, exact_sum, exponent_and_significand, floor,
    is_positive_and_finite, no_lane_is, polynomial, sign_bit,
};
use crate::vector::{Float, Vector};

/// Returns `ln` if x is positive and finite, and otherwise the IEEE 754 value of ln x.
#[inline(always)]
fn with_edge_cases<V: Vector>(x: V, ln: V) -> V {
    let (zero, edge) = (constant::<V>(0.0), !is_positive_and_finite(x));
    if no_lane_is::<V>(edge) {
        return ln;
    }
    let not_zero = V::select(x.is_less(zero), constant(f64::NAN), x);
    V::select(edge, V::select(x.is_equal(zero), constant(f64::NEG_INFINITY), not_zero), ln)
}

/// ln x + `tail`, for a small tail.
#[inline(always)]
fn ln_plus<V: Vector>(x: V, tail: V) -> V {
    let (k, significand) = exponent_and_significand(x);
    let f = significand - constant(1.0);
    let s = f / (f + constant(2.0));
    // 2s = f − sf, which keeps the exact f as the leading term.
    let correction = s * (f - s * s * polynomial(s * s, V::Float::LN));
    let [long, short] = V::Float::LN_2;
    with_edge_cases(x, k * constant(long) + (f - (correction - (k * constant(short) + tail))))
}

#[cfg_attr(not(debug_assertions), inline(always))]
pub fn ln<V: Vector>(x: V) -> V {
    ln_plus(x, constant(-0.0))
}

/// ln(1 + x) ≈ ln u + d/u, where u is the rounded sum 1 + x and d = (1 + x) − u is its rounding
/// error.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn ln_1p<V: Vector>(x: V) -> V {
    let u = x + constant(1.0);
    V::select(u.is_equal(constant(1.0)), x, ln_plus(u, (x - (u - constant(1.0))) / u))
}

/// ln x as a sum of two floats. This gives about a dozen extra bits, which `powf` needs for large
/// powers. Both parts are finite for any x, but are meaningless unless x is positive and finite.
#[inline(always)]
fn long_ln<V: Vector>(x: V) -> (V, V) {
    let (k, significand) = exponent_and_significand(x);
    let f = significand - constant(1.0);
    let (divisor, divisor_low) = exact_sum(constant(2.0), f);
    let inverse = constant::<V>(1.0) / divisor;
    let s = f * inverse;
    let (product, product_low) = exact_product(s, divisor);
    let s_low = ((f - product) - product_low - s * divisor_low) * inverse;

    // 2 artanh s = 2s + s³(⅔ + s²P(s²)). The low part of s enters through the derivative.
    let (square, square_low) = exact_product(s, s);
    let (cube, cube_low) = exact_product(square, s);
    let [thirds, thirds_low] = V::Float::TWO_THIRDS;
    let (factor, factor_low) =
        exact_sum(constant(thirds), square * polynomial(square, V::Float::LONG_LN));
    let (term, term_low) = exact_product(cube, factor);
    let slope = constant::<V>(2.0) + (square + square) * (constant::<V>(1.0) + square);
    let low = term_low
        + (cube_low + square_low * s) * factor
        + cube * (factor_low + constant(thirds_low))
        + s_low * slope;

    let [long, short] = V::Float::LN_2;
    let (series, series_low) = exact_sum(s + s, term);
    let (sum, sum_low) = exact_sum(k * constant(long), series);
    exact_sum(sum, sum_low + (series_low + low) + k * constant(short))
}

/// |x|ʸ = exp(y ln|x|), with the signs and the edge cases of IEEE 754.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn powf<V: Vector>(x: V, y: V) -> V {
    let (zero, one) = (constant::<V>(0.0), constant::<V>(1.0));
    let (ln, ln_low) = long_ln(abs(x));
    let (_, exponent_low) = exact_product(y, ln);
    // 0 × ln 0 would raise an invalid-operation exception, so y = 0 is replaced by ½ here. The
    // result for y = 0 is set to 1 below.
    let exponent = V::select(y.is_equal(zero), constant(0.5), y) * with_edge_cases(abs(x), ln);
    let size = exp_of_sum(exponent, exponent_low + y * ln_low);

    let (whole, half) = (floor(y).is_equal(y), y * constant(0.5));
    let unit = y.is_equal(zero) | x.is_equal(one) | (abs(x).is_equal(one) & whole);
    let sign = V::select(whole & !floor(half).is_equal(half), sign_bit(x), zero);
    let complex = is_positive_and_finite(zero - x) & !whole;
    V::select(complex, constant(f64::NAN), V::select(unit, one, size).or(sign))
}
