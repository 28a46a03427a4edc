//! How a run moves and is read, and how it gets back to its last good step.

use super::clock::Clock;
use super::{Outcome, Run, RunError, Stepper};
use crate::StepSize;
use crate::integrator::{Failure, Stretch};

/// A run that can fail keeps a copy of its state at most this many steps old.
const BLOCK: u64 = 256;

/// The steps from a point of the grid to a later one, on a state between kernels.
fn onward(clock: Clock, steps: u64) -> Stretch {
    Stretch { from_physical: clock.steps == 0, steps, to_physical: false }
}

impl<M: Stepper> Run<M> {
    /// Refuses a state that a panic left in the middle of a step.
    pub(super) fn intact(&self) -> Outcome<(), M> {
        if self.torn { Err(RunError::Interrupted) } else { Ok(()) }
    }

    /// Refuses, besides, to step on from a state that was handed over with a NaN in it.
    pub(super) fn fit_to_move(&mut self) -> Outcome<(), M> {
        self.intact()?;
        let watch = self.watch.filter(|_| M::SWARM && self.clock.steps == 0);
        let Some(index) = watch.and_then(|watch| watch(&self.inner)) else { return Ok(()) };
        self.culprit = Some(index);
        Err(RunError::StateNotFinite { index, time: self.clock.now })
    }

    pub(super) fn take_steps(&mut self, mut steps: u64) -> Outcome<(), M> {
        self.intact()?;
        let guarded = M::FALLIBLE || self.watch.is_some();
        while steps > 0 {
            self.fit_to_move()?;
            let block = if guarded { steps.min(BLOCK) } else { steps };
            let backup = guarded.then(|| self.inner.clone());
            self.torn = true;
            let walked = self.stepper.walk(&mut self.inner, self.h, onward(self.clock, block));
            if let Some(backup) = backup
                && (walked.is_err() || self.watch.is_some_and(|watch| watch(&self.inner).is_some()))
            {
                (self.inner, self.torn) = (backup, false);
                return Err(self.retreat(block, walked.err()));
            }
            (self.clock, self.torn) = (self.clock.after(block), false);
            steps -= block;
        }
        Ok(())
    }

    /// Takes the steps of a block that went wrong again, and names the trouble. The run moves to
    /// the last that can also be read, since the processor may meet the same trouble. There is
    /// never more than one copy of the state.
    fn retreat(&mut self, block: u64, failure: Option<Failure<M::Error>>) -> RunError<M::Error> {
        let (start, mut copy) = (self.clock, self.inner.clone());
        let limit = failure.as_ref().map_or(block, |failure| failure.steps);
        let good = (0..limit).find(|&done| self.walk_on(&mut copy, start.after(done), 1).is_err());
        let (good, culprit) = (good.unwrap_or(limit), self.culprit);
        for steps in (1..=good).rev() {
            copy.clone_from(&self.inner);
            let read = Stretch { to_physical: true, ..onward(start, steps) };
            if self.walk_copy(&mut copy, self.h, read, start.now).is_ok() {
                copy.clone_from(&self.inner);
                if self.walk_on(&mut copy, start, steps).is_ok() {
                    (self.inner, self.clock) = (copy, start.after(steps));
                }
                break;
            }
        }
        self.culprit = culprit;
        match failure {
            None => RunError::NotFinite { time: start.after(block.min(good + 1)).now },
            Some(Failure { error, steps }) => {
                RunError::Flow { error, time: start.after(steps + 1).now }
            }
        }
    }

    /// Steps a copy that stands at `clock`.
    pub(super) fn walk_on(
        &mut self,
        inner: &mut M::State,
        clock: Clock,
        steps: u64,
    ) -> Outcome<(), M> {
        self.walk_copy(inner, self.h, onward(clock, steps), clock.after(steps).now)
    }

    /// The physical state at `time`, which is at most one step after the run's.
    pub(super) fn read(&mut self, time: f64) -> Outcome<M::State, M> {
        self.intact()?;
        let (mut state, place) = (self.inner.clone(), self.clock.place(time));
        let steps = place.steps - self.clock.steps;
        if steps > 0 {
            self.walk_on(&mut state, self.clock, steps)?;
        }
        self.process(&mut state, Clock { now: time, ..self.clock.after(steps) })?;
        self.step_short(&mut state, place.fraction, time)?;
        Ok(state)
    }

    /// Makes a copy that stands at `clock` physical.
    pub(super) fn process(&mut self, inner: &mut M::State, clock: Clock) -> Outcome<(), M> {
        if clock.steps == 0 {
            return Ok(());
        }
        self.walk_copy(inner, self.h, Stretch { to_physical: true, ..onward(clock, 0) }, clock.now)
    }

    /// Moves a physical state by a fraction of the step, to `time`. A processor belongs to its
    /// step size, so that is a complete step.
    pub(super) fn step_short(
        &mut self,
        state: &mut M::State,
        fraction: f64,
        time: f64,
    ) -> Outcome<(), M> {
        if fraction == 0.0 {
            return Ok(());
        }
        self.walk_copy(state, self.h.scaled(fraction, 0.0), Stretch::whole(1), time)
    }

    fn walk_copy(
        &mut self,
        inner: &mut M::State,
        h: M::Step,
        stretch: Stretch,
        time: f64,
    ) -> Outcome<(), M> {
        let walked = self.stepper.walk(inner, h, stretch);
        walked.map_err(|Failure { error, .. }| RunError::Flow { error, time })?;
        let Some(index) = self.watch.and_then(|watch| watch(inner)) else { return Ok(()) };
        self.culprit = Some(index);
        Err(RunError::NotFinite { time })
    }
}
