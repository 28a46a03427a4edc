//! The limits on a method and its flows.

/// The highest order whose conditions are checked.
pub const MAX_ORDER: usize = 10;

/// The most coefficients that a user's kernel half and processor may have together.
pub const MAX_COEFFICIENTS: usize = 512;

/// The most flows that a splitting may have.
pub const MAX_FLOWS: usize = 64;

/// Published coefficients are below 2. The bound leaves `i128` room for the sums of a merge.
pub(crate) const COEFFICIENT_BOUND: i128 = 20;
