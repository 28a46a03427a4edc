//! How a run moves and is read, and how it gets back to its last good step.

use super::engine::{Inner, Leg};
use super::{Outcome, Run, RunError, Stepper};

/// A run that can fail keeps a copy of its state at most this many steps old.
const BLOCK: u64 = 256;

impl<M: Stepper> Run<M> {
    /// Refuses a state that a panic left in the middle of a step.
    pub(super) fn intact(&self) -> Outcome<(), M> {
        if self.torn { Err(RunError::Interrupted) } else { Ok(()) }
    }

    /// Refuses, besides, to step on from a swarm that was handed over with a NaN in it.
    pub(super) fn fit_to_move(&mut self) -> Outcome<(), M> {
        self.intact()?;
        let watch = self.engine.watch.filter(|_| M::SWARM && self.clock.steps == 0);
        let Some(index) = watch.and_then(|watch| watch(&self.inner.state)) else { return Ok(()) };
        self.engine.culprit = Some(index);
        Err(RunError::StateNotFinite { index, time: self.clock.now })
    }

    pub(super) fn take_steps(&mut self, mut steps: u64) -> Outcome<(), M> {
        self.intact()?;
        let guarded = self.engine.is_guarded();
        while steps > 0 {
            self.fit_to_move()?;
            let block = if guarded { steps.min(BLOCK) } else { steps };
            let backup = guarded.then(|| self.inner.clone());
            self.torn = true;
            let walked = self.engine.walk(&mut self.inner, Leg::onward(self.clock, block));
            self.torn = false;
            if let (Err(error), Some(backup)) = (walked, backup) {
                self.inner = backup;
                return Err(self.retreat(block, error));
            }
            self.clock = self.clock.after(block);
            steps -= block;
        }
        Ok(())
    }

    /// Takes the steps of a block that went wrong again, to find the first trouble. The run moves
    /// to the last step before it that can also be read, since the processor may meet the same
    /// trouble. There is never more than one copy of the state.
    fn retreat(&mut self, block: u64, error: RunError<M::Error>) -> RunError<M::Error> {
        let (start, engine, mut copy) = (self.clock, &mut self.engine, self.inner.clone());
        let step =
            |done| Some((done, engine.walk(&mut copy, Leg::onward(start.after(done), 1)).err()?));
        // A flow that does not fail a second time leaves the run where it is.
        let (good, error) = (0..block).find_map(step).unwrap_or((0, error));
        let culprit = engine.culprit;
        let mut walk = |copy: &mut Inner<M>, leg| {
            copy.state.clone_from(&self.inner.state);
            copy.pace = self.inner.pace;
            engine.walk(copy, leg).is_ok()
        };
        let readable =
            (1..=good).rev().find(|&steps| walk(&mut copy, Leg::processed(start, steps)));
        if let Some(steps) = readable.filter(|&steps| walk(&mut copy, Leg::onward(start, steps))) {
            (self.inner, self.clock) = (copy, start.after(steps));
        }
        self.engine.culprit = culprit;
        error
    }

    /// The physical state at `time` on the clock, which is at most one step after the run's.
    pub(super) fn read(&mut self, time: f64) -> Outcome<Inner<M>, M> {
        self.intact()?;
        let (mut copy, steps) =
            (self.inner.clone(), self.clock.place(time).steps - self.clock.steps);
        self.engine.walk(&mut copy, Leg { time, ..Leg::processed(self.clock, steps) })?;
        self.engine.walk(&mut copy, Leg::short(self.clock.after(steps), time))?;
        Ok(copy)
    }
}
