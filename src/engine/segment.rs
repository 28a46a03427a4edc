//! A description of one advance of a state: which steps it takes, and of what length.

use super::clock::Clock;
use crate::StepSize;
use crate::step_range::StepRange;

/// A range of steps that starts at the point of the grid that `clock` has reached.
#[derive(Clone, Copy)]
pub struct Segment {
    pub(crate) clock: Clock,
    pub(crate) range: StepRange,
    /// For a short step, its length as a fraction of the whole step.
    pub(crate) fraction: Option<f64>,
    /// The time at which it ends.
    pub(crate) time: f64,
}

impl Segment {
    /// Whole steps, after which the state is between kernels.
    pub(crate) fn onward(clock: Clock, steps: u64) -> Self {
        let range = StepRange { from_physical: clock.is_physical(), steps, to_physical: false };
        Self { clock, range, fraction: None, time: clock.after(steps).now }
    }

    /// Whole steps and then the postprocessor, after which the state is physical.
    pub(crate) fn processed(clock: Clock, steps: u64) -> Self {
        let onward = Self::onward(clock, steps);
        Self { range: StepRange { to_physical: true, ..onward.range }, ..onward }
    }

    /// One short step from the physical state at the grid point to `time`. The processors depend on
    /// the step size, so the short step needs its own preprocessor and postprocessor.
    pub(crate) fn short(clock: Clock, time: f64) -> Self {
        let fraction = clock.place(time).fraction;
        let range = StepRange::whole((fraction > 0.0).into());
        Self { clock, range, fraction: Some(fraction), time }
    }

    /// The length of the segment's step, if a whole step is `h`.
    pub(crate) fn step<H: StepSize>(&self, h: H) -> H {
        self.fraction.map_or(h, |fraction| h.scaled(fraction, 0.0))
    }
}
