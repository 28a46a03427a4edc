//! The main loop of a search: fast-forward over the steps that are clear, and examine the others.

use super::event::Crossing;
use super::examine::{Examination, Findings};
use super::position::{Cleared, Position};
use super::reading::{Criteria, Reading};
use super::trend::Trends;
use super::within_step::{Boxed, Trajectory, copy_into};
use crate::Breakdown;
use crate::engine::{Engine, Inner, Outcome, RunError, Segment, Stepper};

/// The reason why a search stopped before its target. Its position is the time at which it stopped.
pub enum Halt<E> {
    Event { index: usize, crossing: Crossing },
    Horizon,
    Error(RunError<E>),
}

impl<E> From<RunError<E>> for Halt<E> {
    fn from(error: RunError<E>) -> Self {
        Self::Error(error)
    }
}

type Searched<M> = Result<(), Halt<<M as Stepper>::Error>>;

/// An event search. All its state is in the trajectory and the position, so it can be dropped
/// whenever it halts and be built again later. It takes its steps on copies, so a panic leaves
/// those two unchanged.
pub struct Search<'a, M: Stepper, F, const N: usize> {
    pub trajectory: Trajectory<'a, M>,
    pub functions: F,
    pub at: &'a mut Position<N>,
}

impl<M: Stepper, F: FnMut(&M::State) -> [f64; N], const N: usize> Search<'_, M, F, N> {
    /// The physical state at the position.
    pub fn state(&mut self) -> Outcome<&Inner<M>, M> {
        let clock = self.at.clock;
        self.trajectory.state(clock, clock.now, clock.anchor())
    }

    /// Reads the functions at the position, as a new search has to.
    pub fn start(&mut self) -> Outcome<(), M> {
        let clock = self.at.clock;
        let state = self.trajectory.state(clock, clock.now, clock.anchor())?;
        let here = self.at.criteria.read(&mut self.functions, state).checked(clock.now)?;
        self.at.start(here);
        Ok(())
    }

    /// Moves to the point `last` of the grid, unless it halts on the way.
    pub fn advance_to_step(&mut self, last: u64) -> Searched<M> {
        loop {
            self.halt_if_due()?;
            let clock = self.at.clock;
            if clock.steps >= last {
                return Ok(());
            }
            match self.at.trends {
                Some(trends) if clock.steps >= self.at.examine_until => {
                    let is_checked = self.at.criteria.count() + M::INVARIANTS > 0;
                    let end = if is_checked { last.min(self.at.next_check()) } else { last };
                    self.fast_forward(trends, end);
                }
                _ => self.examine_to(clock.at(clock.steps + 1))?,
            }
        }
    }

    /// Moves to a `time` within the current step, unless it halts on the way.
    pub fn advance_within_step(&mut self, time: f64) -> Searched<M> {
        while self.at.clock.lead(time, self.at.clock.now) > 0.0 {
            self.examine_to(time)?;
            self.halt_if_due()?;
        }
        Ok(())
    }

    fn halt_if_due(&mut self) -> Searched<M> {
        let at = &mut *self.at;
        let time = at.clock.now;
        match at.reported.take_waiting(at.criteria.directions) {
            Some(_) if at.reported.is_one_too_many(at.clock) => {
                Err(RunError::EventsPileUp { time }.into())
            }
            Some((index, crossing)) => Err(Halt::Event { index, crossing }),
            None if at.is_at_horizon() => Err(Halt::Horizon),
            None if at.is_stalled() => {
                Err(RunError::Breakdown { cause: Breakdown::Stalled, time }.into())
            }
            None => Ok(()),
        }
    }

    /// Takes steps on a copy while they are clear, at most to the point `last`.
    fn fast_forward(&mut self, trends: Trends<N>, last: u64) {
        let (engine, clock) = (&mut *self.trajectory.engine, self.at.clock);
        let mut cleared = Cleared { steps: clock.steps, trends, doubtful: None };
        let mut state = Boxed::new(self.trajectory.inner.clone());
        if self.at.criteria.count() == 0 && !engine.can_fail() {
            let _cannot_fail =
                engine.advance(&mut state, Segment::onward(clock, last - clock.steps));
            return self.catch_up(Cleared { steps: last, ..cleared }, Some(state), None);
        }
        let mut ahead = state.clone();
        let mut steps =
            ClearSteps { engine, functions: &mut self.functions, criteria: self.at.criteria };
        // The first step from a physical state begins with the preprocessor.
        let entered = !clock.is_physical()
            || steps.take(
                [&mut state, &mut ahead],
                &mut cleared,
                clock.steps + 1,
                |engine, state, _| engine.advance(state, Segment::onward(clock, 1)).is_ok(),
            );
        let has_end = entered
            && steps.take(
                [&mut state, &mut ahead],
                &mut cleared,
                last,
                #[inline(always)]
                |engine, state, from| {
                    engine.stepper.step(
                        state,
                        engine.h,
                        Segment::onward(clock.after(from - clock.steps), 1),
                    )
                },
            );
        let has_next =
            !has_end && matches!(cleared.doubtful, Some(rough) if !rough.beyond.is_nan());
        self.catch_up(cleared, Some(state), has_next.then_some(ahead));
    }

    /// Moves to the end of a fast-forward, if the physical state there confirms it. `state` is the
    /// state between kernels at that end, and `next` is the state after the doubtful step. Either
    /// may be `None` if it was not computed.
    pub fn catch_up(
        &mut self,
        cleared: Cleared<N>,
        state: Option<Boxed<Inner<M>>>,
        next: Option<Boxed<Inner<M>>>,
    ) {
        self.at.examine_until = cleared.steps + u64::from(cleared.doubtful.is_some());
        let steps = cleared.steps - self.at.clock.steps;
        if steps > 0 {
            let Some(state) = state else { return };
            let Ok(physical) = self.trajectory.processed(state.clone(), self.at.clock.after(steps))
            else {
                return;
            };
            let truth = self.at.criteria.read(&mut self.functions, &physical);
            if !self.at.confirm(&cleared, truth) {
                return;
            }
            self.trajectory.jump(state, Some(physical));
        }
        self.trajectory.set_next(next);
    }

    /// Examines the interval up to `time`, which is within the current step or at its end. Moves to
    /// the first crossing, or to `time` if there is none.
    fn examine_to(&mut self, time: f64) -> Outcome<(), M> {
        let mut sampler = (&mut self.trajectory, &mut self.functions);
        let mut examination = Examination::new(&mut sampler, self.at);
        let reached = examination.extend_to(time);
        let Findings { departures, first, roots, curvatures } = examination.findings()?;
        let stop = first.unwrap_or(examination.end());
        let clock = self.at.clock;

        self.at.depart(departures, stop.time)?;
        if first.is_none() {
            reached?;
        }
        // A crossing within rounding of the end of the step is at that end.
        if stop.time == clock.at(clock.steps + 1) || clock.place(stop.time).steps > clock.steps {
            self.finish_step(stop.reading, curvatures)?;
        } else {
            self.at.clock = clock.moved_to(stop.time, Some(stop.anchor));
            (self.at.here, self.at.trends) = (stop.reading, None);
        }
        self.at.report(roots);
        Ok(())
    }

    /// Moves to the end of the step, where the true reading is `truth`.
    fn finish_step(&mut self, truth: Reading<N>, curvatures: [f64; N]) -> Outcome<(), M> {
        let (criteria, clock) = (self.at.criteria, self.at.clock);
        let before = criteria.read(&mut self.functions, self.trajectory.inner);
        let after = criteria.read(&mut self.functions, self.trajectory.next(clock)?);
        self.trajectory.step();
        self.at.arrive(clock.steps + 1, truth);
        self.at.set_trends(after, after.change_from(before, 1.0));
        if let Some(trends) = &mut self.at.trends {
            trends.allow_for(curvatures);
        }
        Ok(())
    }
}

/// The hot loop of a fast-forward.
struct ClearSteps<'a, M: Stepper, F, const N: usize> {
    engine: &'a mut Engine<M>,
    functions: &'a mut F,
    criteria: Criteria<N>,
}

impl<M: Stepper, F: FnMut(&M::State) -> [f64; N], const N: usize> ClearSteps<'_, M, F, N> {
    /// Advances `ahead` with `step` until it reaches the grid point `last` or a step is doubtful,
    /// and returns whether all steps were clear. `state` is left after the last clear step.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take(
        &mut self,
        [state, ahead]: [&mut Inner<M>; 2],
        cleared: &mut Cleared<N>,
        last: u64,
        step: impl Fn(&mut Engine<M>, &mut Inner<M>, u64) -> bool,
    ) -> bool {
        // This lets the compiler remove the code for the horizon if the step is constant.
        let horizon = if M::ADAPTIVE { self.criteria.horizon } else { None };
        let criteria = Criteria { horizon, ..self.criteria };
        while cleared.steps < last {
            let has_stepped = step(self.engine, ahead, cleared.steps);
            let rough =
                if has_stepped { criteria.read(self.functions, ahead) } else { Reading::NAN };
            let (Some(trends), true) = (cleared.trends.if_clear(&criteria, rough), has_stepped)
            else {
                cleared.doubtful = Some(rough);
                return false;
            };
            copy_into::<M>(state, ahead);
            (cleared.steps, cleared.trends) = (cleared.steps + 1, trends);
        }
        true
    }
}
