//! Advances many courses together, taking their clear steps on vector lanes.
//!
//! Before each round, the states that are still moving are packed into full batches. A batch takes
//! one step at a time, and the trends of all its lanes are tested at once. If a state's step is
//! doubtful, the state is copied out and the ordinary search examines that step. An examination
//! never changes the trajectory, so the lane continues unless the state has ended.

use super::course::{Course, Driver, PROBE, Phase};
use super::packing::{One, Packing, RulesOf};
use super::rules::RulesFor;
use super::table::Table;
use crate::StepSize;
use crate::engine::Inner;
use crate::ensemble::{Batch, Batched, Lockstep, MAX_CAPACITY, NumberRow};
use crate::events::{Cleared, Reading};
use crate::scheme::Scheme;
use crate::step_range::StepRange;
use crate::vector::Detected;
use core::ops::Range;
use std::boxed::Box;
use std::vec::Vec;

/// A group of at most this many states is faster without lanes.
const FEW: usize = 2;

/// The number of steps between saved copies of a batch. An examination needs the state before the
/// doubtful step, which is recomputed from the latest copy. That is cheaper than copying the whole
/// batch at every step.
const SAVE_INTERVAL: u64 = 4;

const POSTPROCESS: StepRange = StepRange { from_physical: false, steps: 0, to_physical: true };

/// The courses in the lanes of one batch.
type Group<'a, 'b, E, K, const N: usize> = &'a mut [&'b mut Course<One<E, K>, N>];

/// A batch on its way through a round.
struct Round<'a, S, H> {
    lanes: Lockstep<'a, S, H>,
    from_physical: bool,
    /// The points of the grid at which each lane's round starts and ends.
    spans: Vec<Range<u64>>,
    done: u64,
}

impl<S, H: Copy> Round<'_, S, H> {
    /// The range of `steps` steps that begins `first` steps into the round.
    fn range(&self, first: u64, steps: u64) -> StepRange {
        StepRange { from_physical: self.from_physical && first == 0, steps, to_physical: false }
    }

    fn length(&self, lane: usize) -> u64 {
        self.spans[lane].end - self.spans[lane].start
    }

    /// The least length among the active lanes, if there are any.
    fn shortest(&self) -> Option<u64> {
        self.lanes.active().map(|lane| self.length(lane)).min()
    }
}

pub struct Lanes<'a, E: Batched, K: Packing<E>, R, const N: usize> {
    driver: Driver<'a, One<E, K>, R, N>,
    scheme: K::Scheme,
    table: Box<Table<N>>,
    set: Detected,
    /// A buffer for loading and unloading a batch.
    states: Vec<K::Lane>,
    rows: Vec<NumberRow>,
}

impl<'a, E: Batched, K: Packing<E>, R: RulesOf<E, N>, const N: usize> Lanes<'a, E, K, R, N> {
    const HAS_FUNCTIONS: bool = N > 0 || K::ADAPTIVE;

    pub fn new(ensemble: &E, set: Detected, driver: Driver<'a, One<E, K>, R, N>) -> Self {
        Self {
            driver,
            scheme: K::scheme(ensemble.one()),
            table: Box::new(Table::new()),
            set,
            states: Vec::new(),
            rows: std::vec![[0.0; _]; E::NUMBERS],
        }
    }

    /// Takes all `courses` to their goal or their fate.
    pub fn follow(
        &mut self,
        batch: &mut dyn Batch<K::Lane, E::Step>,
        courses: &mut [Course<One<E, K>, N>],
    ) {
        let capacity = batch.layout().capacity;
        let mut going: Vec<_> = courses.iter_mut().collect();
        // The states of a batch are in one phase, and either all or none need the preprocessor.
        let mut by_kind: [[Vec<_>; 2]; Phase::Done as usize] = Default::default();
        while !going.is_empty() {
            for course in going.drain(..) {
                if course.phase != Phase::Done {
                    by_kind[course.phase as usize][usize::from(course.at.clock.is_physical())]
                        .push(course);
                }
            }
            for alike in by_kind.as_flattened_mut() {
                for group in alike.chunks_mut(capacity) {
                    self.continue_together(batch, group);
                }
                going.append(alike);
            }
        }
    }

    /// Does the phase of courses of one kind, or one round of it.
    fn continue_together(
        &mut self,
        batch: &mut dyn Batch<K::Lane, E::Step>,
        group: Group<E, K, N>,
    ) {
        match (group[0].phase, group[0].at.clock.is_physical()) {
            (Phase::Move, _) if group.len() > FEW => self.round(batch, group),
            (Phase::Prime, _) | (Phase::Start, false) if group.len() > FEW => {
                self.prepare(batch, group)
            }
            _ => {
                for course in group {
                    self.driver.continue_alone(course);
                }
            }
        }
    }

    fn load<'b>(
        &mut self,
        batch: &'b mut dyn Batch<K::Lane, E::Step>,
        group: Group<E, K, N>,
    ) -> Lockstep<'b, K::Lane, E::Step> {
        self.states.clear();
        for course in group {
            self.states.push(K::pack(&course.member.inner));
        }
        Lockstep::load(batch, &mut self.states)
    }

    fn unpack(&mut self, lane: K::Lane) -> Inner<One<E, K>> {
        K::unpack(&mut self.scheme, lane, self.driver.engine.h)
    }

    /// Returns the state in a lane, or `None` if a flow has failed on it or its adaptive step has
    /// broken down. The driver then repeats the computation without lanes, and handles the error
    /// there.
    fn result(
        &mut self,
        lanes: &mut Lockstep<K::Lane, E::Step>,
        lane: usize,
    ) -> Option<Inner<One<E, K>>> {
        let state = lanes.is_active(lane).then(|| self.unpack(lanes.batch.get(lane)));
        state.filter(|state| !K::ADAPTIVE || state.pace.breakdown().is_none())
    }

    /// Does the phase `Start` or `Prime`.
    fn prepare(&mut self, batch: &mut dyn Batch<K::Lane, E::Step>, group: Group<E, K, N>) {
        let (is_start, h) = (group[0].phase == Phase::Start, self.driver.engine.h);
        let step =
            StepRange { from_physical: group[0].at.clock.is_physical(), ..StepRange::ONE_MORE };
        let (h, range) = if is_start { (h, POSTPROCESS) } else { (h.scaled(PROBE, 0.0), step) };
        let mut lanes = self.load(batch, group);
        lanes.advance(&mut self.scheme, h, range, |_, _| ());
        for (lane, course) in group.iter_mut().enumerate() {
            match self.result(&mut lanes, lane) {
                mut physical if is_start => self.driver.start(course, physical.as_mut()),
                probe => self.driver.prime(course, probe.as_ref()),
            }
        }
    }

    /// Takes each course to the end of its round.
    fn round(&mut self, batch: &mut dyn Batch<K::Lane, E::Step>, group: Group<E, K, N>) {
        let mut spans = Vec::with_capacity(group.len());
        self.table.active.fill(0);
        for (lane, course) in group.iter().enumerate() {
            self.table.active[lane] = 1;
            self.table.set_trends(lane, course.at.trends);
            spans.push(course.at.clock.steps..self.driver.end_of_round(course));
        }
        let from_physical = group[0].at.clock.is_physical();
        let mut round = Round { lanes: self.load(batch, group), from_physical, spans, done: 0 };
        let (mut arrivals, mut states) =
            (Vec::with_capacity(group.len()), Vec::with_capacity(group.len()));
        while let Some(shortest) = round.shortest() {
            while round.done < shortest && round.lanes.active().next().is_some() {
                let is_watched = Self::HAS_FUNCTIONS || E::One::FALLIBLE;
                let steps = if is_watched { 1 } else { shortest - round.done };
                self.advance(&mut round, group, steps);
            }
            for lane in round.lanes.active() {
                if round.length(lane) == round.done {
                    arrivals.push(lane);
                    states.push(round.lanes.batch.get(lane));
                    // Copy the trends out, because later steps overwrite this lane of the table.
                    group[lane].at.trends = Some(self.table.trends(lane));
                    self.retire(&mut round, lane);
                }
            }
        }
        if states.is_empty() {
            return;
        }
        let mut lanes = Lockstep::load(round.lanes.batch, &mut states);
        lanes.advance(&mut self.scheme, self.driver.engine.h, POSTPROCESS, |_, _| ());
        for (place, (lane, state)) in arrivals.into_iter().zip(states).enumerate() {
            let (mut state, mut physical) = (self.unpack(state), self.result(&mut lanes, place));
            self.driver.end_clear_round(
                group[lane],
                round.spans[lane].end,
                &mut state,
                physical.as_mut(),
            );
        }
    }

    fn retire(&mut self, round: &mut Round<K::Lane, E::Step>, lane: usize) {
        round.lanes.retire(lane);
        self.table.active[lane] = 0;
    }

    /// Advances the batch, and passes each state that fails or has a doubtful step to the ordinary
    /// search.
    #[inline(always)]
    fn advance(&mut self, round: &mut Round<K::Lane, E::Step>, group: Group<E, K, N>, steps: u64) {
        if Self::HAS_FUNCTIONS && round.done.is_multiple_of(SAVE_INTERVAL) {
            round.lanes.batch.save();
        }
        let (range, before) = (round.range(round.done, steps), round.lanes.active());
        let mut has_failed = false;
        round
            .lanes
            .advance(&mut self.scheme, self.driver.engine.h, range, |_, _| has_failed = true);
        if E::One::FALLIBLE && has_failed {
            for lane in before {
                if round.lanes.is_active(lane) {
                    continue;
                }
                let (steps, trends) =
                    (round.spans[lane].start + round.done, self.table.trends(lane));
                let state = Some(self.unpack(round.lanes.batch.get(lane)));
                self.driver.catch_up(
                    group[lane],
                    Cleared { steps, trends, doubtful: Some(Reading::NAN) },
                    state,
                    None,
                );
                self.retire(round, lane);
            }
        }
        if Self::HAS_FUNCTIONS && !self.read_and_judge(&mut round.lanes, group) {
            self.examine_doubtful(round, group);
        }
        round.done += steps;
    }

    #[inline(never)]
    fn examine_doubtful(&mut self, round: &mut Round<K::Lane, E::Step>, group: Group<E, K, N>) {
        for lane in round.lanes.active() {
            let (trends, rough, course) =
                (self.table.before(lane), self.table.reading(lane), &mut *group[lane]);
            if trends.if_clear(&course.at.criteria, rough).is_some() {
                continue;
            }
            let steps = round.spans[lane].start + round.done;
            // If the course examined the previous step, it already holds the state before this one.
            let state = (course.at.clock.steps < steps)
                .then(|| self.state_before_step(round, lane))
                .flatten();
            let next = Some(self.unpack(round.lanes.batch.get(lane)));
            self.driver.catch_up(
                course,
                Cleared { steps, trends, doubtful: Some(rough) },
                state,
                next,
            );
            if course.phase == Phase::Move && steps + 1 < round.spans[lane].end {
                self.table.set_trends(lane, course.at.trends);
            } else {
                self.retire(round, lane);
            }
        }
    }

    /// The state that a lane had before the latest step, from the saved batch.
    fn state_before_step(
        &mut self,
        round: &mut Round<K::Lane, E::Step>,
        lane: usize,
    ) -> Option<Inner<One<E, K>>> {
        let (mut state, steps) = (round.lanes.batch.get_saved(lane), round.done % SAVE_INTERVAL);
        round
            .range(round.done - steps, steps)
            .apply(&mut self.scheme, &mut state, self.driver.engine.h)
            .ok()?;
        Some(self.unpack(state))
    }

    /// Evaluates the functions in all lanes and updates their trends. Returns whether the step was
    /// far from zero for every function in every active lane.
    #[inline(always)]
    fn read_and_judge(
        &mut self,
        lanes: &mut Lockstep<K::Lane, E::Step>,
        group: Group<E, K, N>,
    ) -> bool {
        let (count, rules, h) = (lanes.count(), self.driver.rules, self.driver.engine.h);
        let Table { values, time, beyond, .. } = &mut *self.table;
        let functions = |lane: &mut K::Lane| RulesFor::<E::State, N>::values(rules, K::state(lane));
        if const { E::COLUMNS } {
            let columns = lanes.batch.columns().expect("the batch is made of columns");
            if const { N > 0 } {
                columns.map(values, functions);
            }
            if const { K::ADAPTIVE } {
                columns.map(time, |lane| K::time(&mut self.scheme, lane, h));
            }
        } else if const { E::NUMBERS > 0 && !K::ADAPTIVE } {
            lanes.batch.numbers(&mut self.rows);
            let (rows, template) = (&self.rows[..], K::state(&self.states[0]));
            self.set.enable(
                #[inline(always)]
                move || {
                    // The compiler knows that a store to this local array changes nothing that is read.
                    let (mut state, mut results): (_, [NumberRow; N]) =
                        (E::duplicate(template), [[0.0; _]; N]);
                    let (rows, count) = (&rows[..E::NUMBERS], count.min(rows[0].len()));
                    #[allow(clippy::needless_range_loop, reason = "the lane indexes the rows too")]
                    for lane in 0..count {
                        E::set_numbers(&mut state, rows, lane);
                        let numbers = RulesFor::<E::State, N>::values(rules, &state);
                        (0..N).for_each(|index| results[index][lane] = numbers[index]);
                    }
                    for (values, results) in values.iter_mut().zip(&results) {
                        values[..count].copy_from_slice(&results[..count]);
                    }
                },
            );
        } else {
            // A whole batch is unloaded faster than a part of it.
            while self.states.len() < count {
                self.states.push(lanes.batch.get(0));
            }
            lanes.batch.unload(&mut self.states);
            self.set.enable(
                #[inline(always)]
                || {
                    for place in 0..self.states.len().min(MAX_CAPACITY) {
                        let numbers = functions(&mut self.states[place]);
                        (0..N).for_each(|index| values[index][place] = numbers[index]);
                        if K::ADAPTIVE {
                            [time[0][place], time[1][place]] =
                                K::time(&mut self.scheme, &mut self.states[place], h);
                        }
                    }
                },
            );
        }
        if K::ADAPTIVE {
            for (lane, course) in group.iter().enumerate() {
                beyond[lane] = course.at.criteria.beyond([time[0][lane], time[1][lane]]);
            }
        }
        self.table.update(self.set, count, K::ADAPTIVE, group[0].at.criteria.lag)
    }
}
