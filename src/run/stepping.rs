//! How a run moves and is read, and how it gets back to its last good step.

use super::clock::{Clock, Place};
use super::{Outcome, Run, RunError, Stepper};
use crate::StepSize;
use crate::integrator::Stretch;

/// A run that can fail keeps a copy of its state at most this many steps old.
const BLOCK: u64 = 256;

impl<M: Stepper> Run<M> {
    pub(super) fn take_steps(&mut self, mut steps: u64) -> Outcome<(), M> {
        let guarded = M::FALLIBLE || self.watch.is_some();
        while steps > 0 {
            let block = if guarded { steps.min(BLOCK) } else { steps };
            let backup = guarded.then(|| self.inner.clone());
            let stretch =
                Stretch { from_physical: self.clock.steps == 0, steps: block, to_physical: false };
            let walked = self.stepper.walk(&mut self.inner, self.h, stretch);
            if let Some(backup) = backup
                && (walked.is_err() || !self.is_sound(&self.inner))
            {
                self.inner = backup;
                let start = self.clock;
                let good = self
                    .replay(walked.as_ref().map_or_else(|failure| failure.steps, |()| block - 1));
                return Err(match walked {
                    Ok(()) => RunError::NotFinite { time: start.after(good + 1).now },
                    Err(failure) => RunError::Flow {
                        error: failure.error,
                        time: start.after(failure.steps + 1).now,
                    },
                });
            }
            self.clock = self.clock.after(block);
            steps -= block;
        }
        Ok(())
    }

    /// Takes at most `limit` steps again, one by one, and returns how many were sound. The run
    /// stays at the last that can also be read, since the processor may meet the same trouble.
    fn replay(&mut self, limit: u64) -> u64 {
        let (mut inner, mut clock) = (self.inner.clone(), self.clock);
        for done in 0..limit {
            if self.one_step(&mut inner, &mut clock).is_err() {
                return done;
            }
            if self.read(inner.clone(), clock, clock.now).is_ok() {
                (self.inner, self.clock) = (inner.clone(), clock);
            }
        }
        limit
    }

    /// One step on a copy of the run.
    pub(super) fn one_step(&mut self, inner: &mut M::State, clock: &mut Clock) -> Outcome<(), M> {
        let stretch = Stretch { from_physical: clock.steps == 0, steps: 1, to_physical: false };
        *clock = clock.after(1);
        self.walk_copy(inner, self.h, stretch, clock.now)
    }

    /// The physical state at `time`, from a copy at most one step before it.
    pub(super) fn read(
        &mut self,
        mut inner: M::State,
        clock: Clock,
        time: f64,
    ) -> Outcome<M::State, M> {
        let place = clock.place(time);
        let steps = u64::from(matches!(place, Place::Next));
        let stretch = Stretch { from_physical: clock.steps == 0, steps, to_physical: true };
        self.walk_copy(&mut inner, self.h, stretch, time)?;
        if let Place::Between(fraction) = place {
            // A processor belongs to its step size, so the short step is a complete one.
            self.walk_copy(&mut inner, self.h.scaled(fraction, 0.0), Stretch::whole(1), time)?;
        }
        Ok(inner)
    }

    fn walk_copy(
        &mut self,
        inner: &mut M::State,
        h: M::Step,
        stretch: Stretch,
        time: f64,
    ) -> Outcome<(), M> {
        match self.stepper.walk(inner, h, stretch) {
            Err(failure) => Err(RunError::Flow { error: failure.error, time }),
            Ok(()) if self.is_sound(inner) => Ok(()),
            Ok(()) => Err(RunError::NotFinite { time }),
        }
    }

    fn is_sound(&self, inner: &M::State) -> bool {
        self.watch.is_none_or(|test| test(inner))
    }
}
