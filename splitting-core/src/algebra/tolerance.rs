//! The residual that rounded coefficients may leave in an order condition.

use super::{numbers, one_norm};
use crate::Coefficient;

/// A term of weight n changes by at most about n Mⁿ⁻¹ per unit of a coefficient, where M bounds the
/// coefficients and their running sum. Cut after 15 digits, each is off by under 1e-14 of itself.
pub(super) fn tolerance(coefficients: &[Coefficient], n: usize) -> f64 {
    let (mut time, mut reach) = (0.0_f64, 1.0_f64);
    for coefficient in numbers::<f64>(coefficients) {
        time += coefficient;
        reach = reach.max(time.abs()).max(coefficient.abs());
    }
    1e-14 * one_norm(coefficients) * n as f64 * reach.powi(n as i32 - 1)
}
