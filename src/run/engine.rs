//! What moves a run's states: its stepper, with the checks that each result has to pass.

use super::clock::Clock;
use super::{Outcome, RunError, Stepper};
use crate::integrator::{Failure, Stretch};
use crate::pace::Paced;

/// A run's state as it is stepped.
pub type Inner<M> = Paced<<M as Stepper>::State, <M as Stepper>::Step>;

/// Which part of a state is not finite.
type Watch<S> = fn(&S) -> Option<usize>;

/// One piece of work on a state that stands at the grid's point of `clock`.
#[derive(Clone, Copy)]
pub struct Leg {
    pub(super) clock: Clock,
    pub(super) stretch: Stretch,
    /// The part of the step that a short one is.
    pub(super) fraction: Option<f64>,
    /// Where it ends.
    pub(super) time: f64,
}

impl Leg {
    /// Whole steps, after which the state is between kernels.
    pub(super) fn onward(clock: Clock, steps: u64) -> Self {
        let stretch = Stretch { from_physical: clock.steps == 0, steps, to_physical: false };
        Self { clock, stretch, fraction: None, time: clock.after(steps).now }
    }

    /// The same, and then the processor.
    pub(super) fn processed(clock: Clock, steps: u64) -> Self {
        let onward = Self::onward(clock, steps);
        Self { stretch: Stretch { to_physical: true, ..onward.stretch }, ..onward }
    }

    /// From the physical state to a time within the step. A processor belongs to its step size, so
    /// that is a complete step.
    pub(super) fn short(clock: Clock, time: f64) -> Self {
        let fraction = clock.place(time).fraction;
        let stretch = Stretch::whole((fraction > 0.0).into());
        Self { clock, stretch, fraction: Some(fraction), time }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.stretch.from_physical && self.stretch.steps == 0
    }

    pub(super) fn step<H: crate::StepSize>(&self, h: H) -> H {
        self.fraction.map_or(h, |fraction| h.scaled(fraction, 0.0))
    }
}

pub struct Engine<M: Stepper> {
    pub stepper: M,
    pub h: M::Step,
    pub watch: Option<Watch<M::State>>,
    /// What the watch last answered.
    pub culprit: Option<usize>,
}

impl<M: Stepper> Engine<M> {
    /// Whether a walk can end in an error.
    pub fn is_guarded(&self) -> bool {
        M::FALLIBLE || M::ADAPTIVE || self.watch.is_some()
    }

    /// Makes a physical state ready to start from at `time` on the clock, and returns its own time.
    pub fn begin(&mut self, inner: &mut Inner<M>, h: M::Step, time: f64) -> Outcome<f64, M> {
        self.stepper.begin(inner, h, time);
        let time = self.elapsed(inner);
        match inner.pace.breakdown().filter(|_| M::ADAPTIVE) {
            Some(cause) => Err(RunError::Breakdown { cause, time }),
            None if time.is_finite() => Ok(time),
            None => Err(RunError::InvalidTime { time }),
        }
    }

    /// The state's own time, in an adaptive run.
    pub fn elapsed(&mut self, inner: &mut Inner<M>) -> f64 {
        if M::ADAPTIVE { self.stepper.elapsed(inner, self.h).iter().sum() } else { 0.0 }
    }

    pub fn walk(&mut self, inner: &mut Inner<M>, leg: Leg) -> Outcome<(), M> {
        if leg.is_empty() {
            return Ok(());
        }
        let time = leg.time;
        self.stepper.walk(inner, leg.step(self.h), leg).map_err(|Failure { error, steps }| {
            let is_the_last = steps + 1 >= leg.stretch.steps;
            RunError::Flow {
                error,
                time: if is_the_last { time } else { leg.clock.after(steps + 1).now },
            }
        })?;
        if let Some(cause) = inner.pace.breakdown().filter(|_| M::ADAPTIVE) {
            return Err(RunError::Breakdown { cause, time });
        }
        let Some(index) = self.watch.and_then(|watch| watch(&inner.state)) else { return Ok(()) };
        self.culprit = Some(index);
        Err(RunError::NotFinite { time })
    }
}
