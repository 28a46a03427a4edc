//! Advancing and reading a run, and returning to the last good step after a failure.

use super::Run;
use crate::engine::{Clock, Engine, Inner, Outcome, RunError, Segment, Stepper};
use crate::events::Trajectory;

/// A run that can fail takes its steps in blocks of this length, and keeps a copy of the state from
/// the start of each block.
const BLOCK: u64 = 256;

/// Reading the invariants needs the postprocessor. If they are watched, a block is made long enough
/// to cost at least this many times as much as the postprocessor.
const BLOCK_PER_READING: usize = 32;

impl<M: Stepper> Run<M> {
    /// Returns an error if a panic has left the state in the middle of a step.
    pub(super) fn check_intact(&self) -> Outcome<(), M> {
        if self.torn { Err(RunError::Interrupted) } else { Ok(()) }
    }

    /// Checks that the run can advance, and measures any missing baselines. For a swarm with
    /// `watch_finite`, the initial states must be finite.
    pub(super) fn check_movable(&mut self) -> Outcome<(), M> {
        self.check_intact()?;
        self.measure_baselines()?;
        let watch = self.engine.watch.filter(|_| M::SWARM && self.clock.steps == 0);
        let Some(index) = watch.and_then(|watch| watch(&self.inner.state)) else { return Ok(()) };
        self.engine.culprit = Some(index);
        Err(RunError::StateNotFinite { index, time: self.clock.now })
    }

    pub(super) fn take_steps(&mut self, mut steps: u64) -> Outcome<(), M> {
        self.check_intact()?;
        let can_fail = self.engine.can_fail();
        let method = self.engine.stepper.description();
        let reading = BLOCK_PER_READING * method.processor.div_ceil(2 * method.stages);
        let longest = if M::INVARIANTS > 0 { BLOCK.max(reading as u64) } else { BLOCK };
        while steps > 0 {
            self.check_movable()?;
            let block = if can_fail { steps.min(longest) } else { steps };
            let backup = can_fail.then(|| self.inner.clone());
            let moved = self.move_inner(Segment::onward(self.clock, block));
            let moved = moved.and_then(|()| {
                watch_invariants(&mut self.engine, &self.inner, self.clock.after(block))
            });
            if let (Err(error), Some(backup)) = (moved, backup) {
                self.inner = backup;
                return Err(self.find_last_good_step(block, error));
            }
            self.clock = self.clock.after(block);
            steps -= block;
        }
        Ok(())
    }

    /// Advances the run's own state in place.
    pub(super) fn move_inner(&mut self, segment: Segment) -> Outcome<(), M> {
        self.check_intact()?;
        self.take_cache();
        self.torn = true;
        let advanced = self.engine.advance(&mut self.inner, segment);
        self.torn = false;
        advanced
    }

    /// Repeats the steps of a failed block one by one, and returns the first error.
    ///
    /// The run is left at the last earlier step whose state can be postprocessed, since the
    /// postprocessor may fail in the same way as the step. Unless invariants are watched, this
    /// needs only one copy of the state.
    fn find_last_good_step(
        &mut self,
        block: u64,
        mut error: RunError<M::Error>,
    ) -> RunError<M::Error> {
        let (start, engine, mut copy) = (self.clock, &mut self.engine, self.inner.clone());
        // If the failure does not occur again, the run stays at the start of the block.
        let mut good = 0;
        for done in 0..block {
            let stepped = engine.advance(&mut copy, Segment::onward(start.after(done), 1));
            let watched =
                stepped.and_then(|()| watch_invariants(engine, &copy, start.after(done + 1)));
            if let Err(first) = watched {
                (good, error) = (done, first);
                break;
            }
        }
        let culprit = engine.culprit;
        let mut repeat = |copy: &mut Inner<M>, segment| {
            copy.state.clone_from(&self.inner.state);
            copy.pace = self.inner.pace;
            engine.advance(copy, segment).is_ok()
        };
        while good > 0 && !repeat(&mut copy, Segment::processed(start, good)) {
            good -= 1;
        }
        if good > 0 && repeat(&mut copy, Segment::onward(start, good)) {
            (self.inner, self.clock) = (copy, start.after(good));
        }
        self.engine.culprit = culprit;
        error
    }

    /// Computes the physical state at the clock time `time`, which is at most one step ahead of the
    /// run.
    pub(super) fn read(&mut self, time: f64) -> Outcome<Inner<M>, M> {
        self.check_intact()?;
        if let Some(anchor) = self.clock.anchor.filter(|_| time == self.clock.now) {
            let mut cache = self.take_cache();
            let mut trajectory =
                Trajectory { engine: &mut self.engine, inner: &mut self.inner, cache: &mut cache };
            let state = trajectory.state(self.clock, time, anchor).cloned();
            self.keep_cache(cache);
            return state;
        }
        let (mut copy, steps) =
            (self.inner.clone(), self.clock.place(time).steps - self.clock.steps);
        self.engine
            .advance(&mut copy, Segment { time, ..Segment::processed(self.clock, steps) })?;
        if !M::OWN_STEPS {
            self.engine.advance(&mut copy, Segment::short(self.clock.after(steps), time))?;
        }
        self.engine.check_invariants(&copy, time).map(|()| copy)
    }
}

/// Checks the invariants, if there are any, on a postprocessed copy of `inner`, the state at the
/// clock's grid point.
fn watch_invariants<M: Stepper>(
    engine: &mut Engine<M>,
    inner: &Inner<M>,
    clock: Clock,
) -> Outcome<(), M> {
    if const { M::INVARIANTS == 0 } {
        return Ok(());
    }
    let mut physical = inner.clone();
    engine.advance(&mut physical, Segment::processed(clock, 0))?;
    engine.check_invariants(&physical, clock.now)
}
