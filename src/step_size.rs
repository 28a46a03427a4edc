//! What a generated integrator needs of its step.

use crate::Real;

/// The type of the step `h`. Every [`Real`] is one; implement it for a number with units, say.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a step size",
    label = "the second parameter is the step",
    note = "use `f64`, `f32` or a parameter `T: splitting::Real`, or implement `StepSize`"
)]
pub trait StepSize: Copy {
    /// The step times the coefficient `high + low`. Types no wider than `f64` ignore `low`.
    fn scaled(self, high: f64, low: f64) -> Self;

    /// The step as a time, for the clock of a [`Run`](crate::Run).
    fn duration(self) -> f64;
}

impl<T: Real> StepSize for T {
    #[inline(always)]
    fn scaled(self, high: f64, low: f64) -> Self {
        self * T::from_double_double(high, low)
    }

    fn duration(self) -> f64 {
        self.nearest_f64()
    }
}

/// Refuses a step that is not finite, in a call that returns no `Result`.
#[track_caller]
pub(crate) fn expect_finite(h: impl StepSize) {
    let h = h.duration();
    assert!(h.is_finite(), "the step must be finite, but is {h:?}");
}

/// [`StepSize::scaled`], short enough for an expansion to be read.
#[inline(always)]
pub fn times<H: StepSize>(h: H, (high, low): (f64, f64)) -> H {
    h.scaled(high, low)
}
