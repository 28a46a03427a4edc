//! The integration of one state during one call, which is its *course*. It ends when the state
//! reaches the goal of the call, or earlier with a fate.
//!
//! A course has three phases, which are repeated after each call of the work (the `every`
//! callback). `Start` evaluates the functions on the physical state. `Prime` takes half a step on a
//! copy to initialise their trends. `Move` advances the state in *rounds*. A round ends where the
//! physical state is needed: to confirm the search, to call the work, or at the goal.

use super::fate::Fate;
use super::rules::{RulesFor, Tick};
use crate::engine::{Baseline, Clock, Engine, Inner, RunError, Segment, Stepper};
use crate::events::{
    Cache, Cleared, Criteria, Crossing, Event, Halt, Position, Reading, Reported, Search,
    Trajectory,
};
use core::mem::swap;
use std::boxed::Box;
use std::vec::Vec;

/// The fraction of a step over which the initial change of the functions is measured. Together with
/// the first whole step it gives their curvature, and no flow sees a state more than one step
/// ahead.
pub const PROBE: f64 = 0.5;

/// The point at which a call ends for the states that do not stop earlier.
#[derive(Clone, Copy)]
pub struct Goal {
    /// A point of the grid.
    pub steps: u64,
    /// For an adaptive step, a physical time.
    pub time: f64,
    /// Whether a state that gets there is made physical, or stays between kernels to go on later.
    pub physical: bool,
    /// Whether the work is called on the way. It is `false` for the copies from which a run
    /// computes its output.
    pub works: bool,
}

/// The bookkeeping for one state's time, work and invariant. It is stored in checkpoints.
#[derive(Clone, Copy, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Record {
    calls: u64,
    /// The time from the last call of the work to when the state was last physical.
    carried: f64,
    /// For an adaptive step, the state's own time when it was last physical.
    since: f64,
    /// The physical time minus the state's own time. If it is `None`, it is set in the first phase.
    /// That happens at the start of a run, when the goal is the current time.
    pub offset: Option<f64>,
    /// The baseline of the invariant, and its latest value that was within the limit.
    pub watch: Option<(Baseline, f64)>,
}

/// A state together with the data that is kept for it between calls.
pub struct Member<M: Stepper> {
    pub inner: Box<Inner<M>>,
    pub clock: Clock,
    pub record: Record,
    /// `None` unless it has ended before its goal.
    pub fate: Option<Fate<M::Error>>,
    pub events: Vec<Event<M::State>>,
}

impl<M: Stepper> Member<M> {
    /// A new member in a physical state, whose own time equals the physical time.
    pub fn new(inner: Inner<M>, clock: Clock) -> Self {
        let record = Record { offset: Some(0.0), ..Record::default() };
        Self { inner: Box::new(inner), clock, record, fate: None, events: Vec::new() }
    }

    /// Its fate, in a call that ends at `goal`.
    pub fn fate_at(&mut self, goal: Goal) -> Fate<M::Error> {
        self.fate.take().unwrap_or(Fate::Finished {
            time: if M::ADAPTIVE { goal.time } else { self.clock.now },
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Start,
    Prime,
    Move,
    Done,
}

/// A member during a call.
pub struct Course<M: Stepper, const N: usize> {
    pub index: usize,
    pub phase: Phase,
    pub at: Position<N>,
    pub member: Member<M>,
    /// The state between kernels at which the invariant was last within its limit, if one is watched.
    pub last_good: Option<(Box<Inner<M>>, Clock)>,
}

impl<M: Stepper, const N: usize> Course<M, N> {
    pub fn into_member(self) -> Member<M> {
        Member { clock: self.at.clock, ..self.member }
    }

    /// The physical time, if `inner` is physical.
    fn time(&self) -> f64 {
        let Member { inner, record, .. } = &self.member;
        if M::ADAPTIVE {
            record.offset.unwrap_or(0.0) + inner.own_time()
        } else {
            self.at.clock.now
        }
    }

    /// Replaces the state between kernels by `physical`.
    pub fn make_physical(&mut self, physical: &mut Inner<M>) {
        let (Member { inner, record, .. }, clock) = (&mut self.member, &mut self.at.clock);
        swap(&mut **inner, physical);
        record.carried += if M::ADAPTIVE {
            inner.own_time() - record.since
        } else {
            (clock.steps - clock.physical_at) as f64 * clock.h
        };
        clock.physical_at = clock.steps;
    }

    pub fn end(&mut self, fate: impl FnOnce(f64) -> Fate<M::Error>) {
        (self.member.fate, self.phase) = (Some(fate(self.time())), Phase::Done);
    }
}

/// Advances courses. Some of its methods take an optional state that has already been computed on
/// vector lanes. If it is `None`, they compute that state themselves.
pub struct Driver<'a, M: Stepper, R, const N: usize> {
    pub engine: Engine<M>,
    pub rules: &'a R,
    goal: Goal,
    /// The cached states within the current step of the course that is being advanced.
    cache: Cache<Inner<M>>,
}

impl<'a, M: Stepper, R: RulesFor<M::State, N>, const N: usize> Driver<'a, M, R, N> {
    pub fn new(engine: Engine<M>, rules: &'a R, goal: Goal) -> Self {
        Self { engine, rules, goal, cache: Cache::EMPTY }
    }

    pub fn course(&self, index: usize, member: Member<M>) -> Course<M, N> {
        let directions = [self.rules.collect().unwrap_or(Crossing::Rising); N];
        let at = Position::new(
            Criteria::new(&self.engine, directions, self.goal.time),
            member.clock,
            Reported::NONE,
        );
        Course { index, phase: Phase::Start, at, member, last_good: None }
    }

    /// Takes a member to its goal or its fate, without lanes.
    pub fn follow(&mut self, index: usize, member: Member<M>) -> Member<M> {
        let mut course = self.course(index, member);
        while course.phase != Phase::Done {
            self.continue_alone(&mut course);
        }
        course.into_member()
    }

    /// Does the course's phase, or one round of it, without lanes.
    pub fn continue_alone(&mut self, course: &mut Course<M, N>) {
        match course.phase {
            Phase::Start => self.start(course, None),
            Phase::Prime => self.prime(course, None),
            Phase::Move => {
                self.cache = Cache::EMPTY;
                self.search_until(course, self.end_of_round(course));
            }
            Phase::Done => {}
        }
    }

    /// The point of the grid at which the course's round ends.
    pub fn end_of_round(&self, course: &Course<M, N>) -> u64 {
        let next_work = self
            .interval()
            .map_or(u64::MAX, |steps| course.at.clock.physical_at.saturating_add(steps));
        let is_checked = course.at.criteria.count() > 0 || R::HAS_INVARIANT;
        let next_check = if is_checked { course.at.next_check() } else { u64::MAX };
        next_check.min(next_work).min(self.goal.steps)
    }

    fn interval(&self) -> Option<u64> {
        self.rules.interval().filter(|_| self.goal.works)
    }

    /// The first phase. `physical` is the state after the postprocessor.
    pub fn start(&mut self, course: &mut Course<M, N>, physical: Option<&mut Inner<M>>) {
        let (Member { inner, record, .. }, clock) = (&mut course.member, course.at.clock);
        if clock.is_physical() {
            let begun = self.engine.begin(inner, self.engine.h, clock.now);
            record.since = inner.own_time();
            record.offset.get_or_insert(self.goal.time - record.since);
            if let Err(error) = begun {
                return course.end(|time| Fate::of_error(error, time));
            }
        }
        course.at.criteria.horizon =
            M::ADAPTIVE.then(|| self.goal.time - record.offset.unwrap_or(0.0));
        let mut computed;
        let physical = match physical {
            None if clock.is_physical() => None,
            None => {
                computed = inner.clone();
                if let Err(error) = self.engine.advance(&mut computed, Segment::processed(clock, 0))
                {
                    return course.end(|time| Fate::of_error(error, time));
                }
                Some(&mut *computed)
            }
            given => given,
        };
        let here = self.read(course, physical.as_deref().unwrap_or(&course.member.inner));
        course.at.start(here);
        self.start_watch(course, physical.as_deref());
        let stop = here
            .values
            .iter()
            .position(|&value| value >= 0.0)
            .filter(|_| self.rules.collect().is_none());
        let error = here.checked(clock.now).err();
        let has_ended = stop.is_some() || error.is_some();
        if let Some(physical) =
            physical.filter(|_| has_ended || (self.has_arrived(course) && self.goal.physical))
        {
            course.make_physical(physical);
        }
        match (stop, error) {
            (Some(index), _) => course.end(|time| Fate::Stopped { time, index }),
            (None, Some(error)) => course.end(|time| Fate::of_error(error, time)),
            (None, None) if self.has_arrived(course) => course.phase = Phase::Done,
            (None, None) if course.at.criteria.count() == 0 => self.set_trends(course, here),
            (None, None) => course.phase = Phase::Prime,
        }
    }

    /// The second phase. `probe` is the state after [`PROBE`] of a step.
    pub fn prime(&mut self, course: &mut Course<M, N>, probe: Option<&Inner<M>>) {
        let reading = probe.map(|probe| self.read(course, probe)).unwrap_or_else(|| {
            let (mut probe, segment) =
                (course.member.inner.clone(), Segment::onward(course.at.clock, 1));
            let advanced =
                self.engine.advance(&mut probe, Segment { fraction: Some(PROBE), ..segment });
            advanced.map_or(Reading::NAN, |()| self.read(course, &probe))
        });
        self.set_trends(course, reading);
    }

    fn set_trends(&self, course: &mut Course<M, N>, probe: Reading<N>) {
        let rough = self.read(course, &course.member.inner);
        course.at.set_trends(rough, probe.change_from(rough, PROBE));
        course.phase = Phase::Move;
    }

    fn read(&self, course: &Course<M, N>, state: &Inner<M>) -> Reading<N> {
        course.at.criteria.read(&mut |state| self.rules.values(state), state)
    }

    /// Ends a round in which all steps up to the grid point `steps` were clear. The course's trends
    /// must already be those at that point. `state` is the state between kernels there, and
    /// `physical` is the same state after the postprocessor.
    pub fn end_clear_round(
        &mut self,
        course: &mut Course<M, N>,
        steps: u64,
        state: &mut Inner<M>,
        physical: Option<&mut Inner<M>>,
    ) {
        let cleared = Cleared {
            steps,
            trends: course.at.trends.expect("the lanes have left them"),
            doubtful: None,
        };
        match physical {
            Some(physical) if course.at.confirm(&cleared, self.read(course, physical)) => {
                swap(&mut *course.member.inner, state);
                self.end_round(course, physical);
            }
            _ => self.catch_up(course, cleared, None, None),
        }
    }

    /// Calls [`Search::catch_up`] with the results from the lanes, and then examines every step
    /// that is still doubtful.
    pub fn catch_up(
        &mut self,
        course: &mut Course<M, N>,
        cleared: Cleared<N>,
        state: Option<Inner<M>>,
        next: Option<Inner<M>>,
    ) {
        self.cache = Cache::EMPTY;
        self.search(course).catch_up(cleared, state.map(Box::new), next.map(Box::new));
        self.search_until(course, course.at.examine_until);
    }

    fn search<'s>(
        &'s mut self,
        course: &'s mut Course<M, N>,
    ) -> Search<'s, M, impl FnMut(&M::State) -> [f64; N], N> {
        let Self { engine, rules, cache, .. } = self;
        Search {
            trajectory: Trajectory { engine, inner: &mut course.member.inner, cache },
            functions: |state: &M::State| rules.values(state),
            at: &mut course.at,
        }
    }

    /// Searches up to the point `last` of the grid, and acts on whatever halts the search.
    fn search_until(&mut self, course: &mut Course<M, N>, last: u64) {
        loop {
            let halt = self.search(course).advance_to_step(last).err();
            let is_watch_due = R::HAS_INVARIANT && course.at.is_at_check();
            if halt.is_none()
                && !(is_watch_due || self.is_work_due(course) || self.has_arrived(course))
            {
                return;
            }
            let physical = self.search(course).state().map(|physical| Box::new(physical.clone()));
            let mut physical = match physical {
                Ok(physical) => physical,
                // This happens only if a flow fails on a state on which it succeeded before.
                Err(error) => return course.end(|time| Fate::of_error(error, time)),
            };
            let ending: Result<usize, RunError<M::Error>> = match halt {
                None | Some(Halt::Horizon) => return self.end_round(course, &mut physical),
                Some(Halt::Event { index, crossing }) if self.rules.collect().is_some() => {
                    let (time, state) = (course.at.clock.now, physical.state);
                    course.member.events.push(Event { time, state, crossing, index });
                    continue;
                }
                Some(Halt::Event { index, .. }) => Ok(index),
                Some(Halt::Error(error)) => Err(error),
            };
            if self.ends_by_drift(course, &physical) {
                return;
            }
            course.make_physical(&mut physical);
            return course.end(|time| {
                ending.map_or_else(
                    |error| Fate::of_error(error, time),
                    |index| Fate::Stopped { time, index },
                )
            });
        }
    }

    fn is_work_due(&self, course: &Course<M, N>) -> bool {
        self.interval() == Some(course.at.clock.steps - course.at.clock.physical_at)
    }

    fn has_arrived(&self, course: &Course<M, N>) -> bool {
        course.at.clock.steps >= self.goal.steps || course.at.is_at_horizon()
    }

    /// Calls the work or ends the course, if either is due. `physical` is the state at the position.
    fn end_round(&mut self, course: &mut Course<M, N>, physical: &mut Inner<M>) {
        if self.ends_by_drift(course, physical) {
            return;
        }
        if self.is_work_due(course) {
            course.make_physical(physical);
            let (time, Member { inner, record, .. }) = (course.time(), &mut course.member);
            let elapsed = core::mem::take(&mut record.carried);
            self.rules.work(
                &mut inner.state,
                Tick { index: course.index, count: record.calls, time, elapsed },
            );
            record.calls += 1;
            course.phase = Phase::Start;
        } else if self.has_arrived(course) {
            if self.goal.physical {
                course.make_physical(physical);
            }
            course.phase = Phase::Done;
        }
    }
}
