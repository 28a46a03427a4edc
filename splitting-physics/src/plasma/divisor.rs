//! A guard for divisions whose result is discarded when the divisor is zero.
//!
//! Vectorised code divides in every lane, and selects the results afterwards. The calling program
//! may trap on a division by zero, so a tiny number is first added to the divisor. A test for zero
//! would not work: the compiler removes a test that affects only a discarded result.

/// The number that is added. It changes no square root except 0, because the smallest positive
/// square root of an `f64` is 2e-162.
pub const NEGLIGIBLE: f64 = 1e-200;
