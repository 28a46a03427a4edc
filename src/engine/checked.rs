//! A stepper with its step, and the checks that each of its results has to pass.

use super::error::RunError;
use super::invariant::{Baseline, MAX_INVARIANTS};
use super::segment::Segment;
use super::stepper::{Inner, Stepper};
use crate::StepSize;
use crate::step_range::Failure;

/// The result of a call that moves a state of the stepper `M`.
pub type Outcome<T, M> = Result<T, RunError<<M as Stepper>::Error>>;

/// Returns the index of the first part of a state that is not finite.
type Watch<S> = fn(&S) -> Option<usize>;

pub struct Engine<M: Stepper> {
    pub stepper: M,
    pub h: M::Step,
    pub watch: Option<Watch<M::State>>,
    /// The index that `watch` last returned.
    pub culprit: Option<usize>,
    pub baselines: [Option<Baseline>; MAX_INVARIANTS],
}

impl<M: Stepper> Engine<M> {
    pub fn new(stepper: M, h: M::Step) -> Self {
        Self { stepper, h, watch: None, culprit: None, baselines: [None; _] }
    }

    /// Whether moving a state can end in an error.
    pub fn can_fail(&self) -> bool {
        M::FALLIBLE || M::ADAPTIVE || M::INVARIANTS > 0 || self.watch.is_some()
    }

    /// Prepares a physical state to start at `time` on the clock, and returns its own time.
    pub fn begin(&mut self, inner: &mut Inner<M>, h: M::Step, time: f64) -> Outcome<f64, M> {
        self.stepper.begin(inner, h, time);
        let time = inner.own_time();
        match inner.pace.breakdown().filter(|_| M::ADAPTIVE) {
            Some(cause) => Err(RunError::Breakdown { cause, time }),
            None if time.is_finite() => Ok(time),
            None => Err(RunError::InvalidTime { time }),
        }
    }

    pub fn advance(&mut self, inner: &mut Inner<M>, segment: Segment) -> Outcome<(), M> {
        if segment.range.is_empty() && !M::OWN_STEPS {
            return Ok(());
        }
        let Segment { clock, range, time, .. } = segment;
        let advanced = self.stepper.advance(inner, segment.step(self.h), segment);
        advanced.map_err(|Failure { error, steps }| {
            let is_the_last = steps + 1 >= range.steps;
            RunError::Flow {
                error,
                time: if is_the_last { time } else { clock.after(steps + 1).now },
            }
        })?;
        self.check(inner, time)
    }

    /// Advances a physical state to `time`, which is `fraction` of a step away, by a composition of
    /// Strang steps with these `weights`.
    pub fn compose(
        &mut self,
        inner: &mut Inner<M>,
        fraction: f64,
        weights: &[f64],
        time: f64,
    ) -> Outcome<(), M> {
        let composed = self.stepper.compose(inner, self.h.scaled(fraction, 0.0), weights);
        composed.map_err(|error| RunError::Flow { error, time })?;
        self.check(inner, time)
    }

    /// Returns an error if an invariant of the physical state has drifted by more than its limit.
    pub fn check_invariants(&mut self, physical: &Inner<M>, time: f64) -> Outcome<(), M> {
        // This keeps the rest from being compiled for the many runs that watch nothing.
        if const { M::INVARIANTS == 0 } {
            return Ok(());
        }
        for (index, baseline) in self.baselines.iter().enumerate().take(M::INVARIANTS) {
            let excess = |baseline: Baseline| {
                baseline.excess(
                    self.stepper.invariant(index, &physical.state),
                    self.stepper.limit(index),
                )
            };
            if let Some(change) = baseline.and_then(excess) {
                return Err(RunError::Drift { time, index, change });
            }
        }
        Ok(())
    }

    fn check(&mut self, inner: &Inner<M>, time: f64) -> Outcome<(), M> {
        if let Some(cause) = inner.pace.breakdown().filter(|_| M::ADAPTIVE) {
            return Err(RunError::Breakdown { cause, time });
        }
        let Some(index) = self.watch.and_then(|watch| watch(&inner.state)) else { return Ok(()) };
        self.culprit = Some(index);
        Err(RunError::NotFinite { time })
    }
}
