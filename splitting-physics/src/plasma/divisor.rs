//! Divisions whose quotient is not used where the divisor is zero.
//!
//! Vector code divides in every lane, and chooses afterwards. A host program may trap on a division by
//! zero, so the divisor is moved off zero first. That is done by an addition, because the compiler
//! would drop a test that only matters to a quotient that is not used.

/// Adding it changes no square root but 0, since the least other one is 2e-162.
pub const NEGLIGIBLE: f64 = 1e-200;
