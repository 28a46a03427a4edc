//! One order condition, with its residual.

use std::fmt;

/// One equation that the coefficients must meet.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Condition {
    /// The equation, in the paper's notation.
    pub equation: String,
    /// The power of h whose term the condition cancels.
    pub weight: usize,
    /// Whether it is a condition on the processor. Otherwise it is one on the kernel.
    pub on_processor: bool,
    /// The left side minus the right.
    pub residual: f64,
    /// The largest residual allowed. Coefficients right to 15 digits stay below it.
    pub tolerance: f64,
}

impl Condition {
    /// Whether the residual is within the tolerance.
    pub fn holds(&self) -> bool {
        self.residual.abs() <= self.tolerance
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { equation, residual, tolerance, .. } = self;
        let owner = if self.on_processor { "processor" } else { "kernel" };
        let verdict = if self.holds() { "holds" } else { "fails" };
        write!(f, "`{equation}` of the {owner} {verdict}: ")?;
        write!(f, "the residual is {residual:.1e}, where {tolerance:.0e} is allowed")
    }
}
