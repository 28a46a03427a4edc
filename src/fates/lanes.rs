//! The courses of many states, with their clear steps on vector lanes.
//!
//! The states that still move are packed into full batches anew for each round. A batch takes one step
//! at a time, and all its lanes are judged at once. A state whose step is doubtful is copied out for the
//! ordinary search to examine. That never changes its trajectory, so its lane goes on unless it has ended.

use super::course::{Course, Driver, PROBE, Phase};
use super::packing::{One, Packing};
use super::rules::RulesFor;
use super::trend_table::{Column, TrendTable};
use crate::StepSize;
use crate::engine::Inner;
use crate::ensemble::{Batch, Batched, Lockstep, MAX_CAPACITY};
use crate::events::{Cleared, Criteria, Reading, Trends};
use crate::scheme::Scheme;
use crate::step_range::StepRange;
use crate::vector::Detected;
use std::boxed::Box;
use std::vec::Vec;

/// So few states are faster one by one.
const FEW: usize = 2;

const POSTPROCESS: StepRange = StepRange { from_physical: false, steps: 0, to_physical: true };

type Courses<'a, 'b, E, K, const N: usize> = &'a mut [&'b mut Course<One<E, K>, N>];

pub struct Lanes<'a, E: Batched, K: Packing<E>, R, const N: usize> {
    driver: Driver<'a, One<E, K>, R, N>,
    scheme: K::Scheme,
    table: Box<Table<N>>,
    set: Detected,
    /// The states of a batch, on their way into it or out of it.
    states: Vec<K::Lane>,
}

/// The numbers that are judged after each step, lane by lane.
struct Table<const N: usize> {
    values: [Column; N],
    /// For an adaptive step, the two parts of each state's own time.
    time: [Column; 2],
    /// The horizon's function, from those.
    beyond: Column,
    /// The trends of each function and of the horizon, before and after the step.
    before: Vec<TrendTable>,
    after: Vec<TrendTable>,
    idle: [bool; MAX_CAPACITY],
}

impl<const N: usize> Table<N> {
    fn trends(&self, lane: usize) -> Trends<N> {
        Trends {
            functions: core::array::from_fn(|index| self.before[index].get(lane)),
            horizon: self.before[N].get(lane),
        }
    }

    fn reading(&self, lane: usize) -> Reading<N> {
        Reading {
            values: core::array::from_fn(|index| self.values[index][lane]),
            beyond: self.beyond[lane],
            ..Reading::NAN
        }
    }
}

fn set_trends<const N: usize>(tables: &mut [TrendTable], lane: usize, trends: Option<Trends<N>>) {
    let trends = trends.expect("a course that moves has been primed");
    tables.iter_mut().enumerate().for_each(|(index, table)| table.set(lane, trends.of(index)));
}

impl<'a, E, K, R, const N: usize> Lanes<'a, E, K, R, N>
where
    E: Batched,
    K: Packing<E>,
    R: RulesFor<E::State, N> + RulesFor<<One<E, K> as crate::Stepper>::State, N>,
{
    /// Whether each step has to be looked at.
    const STEPWISE: bool = N > 0 || K::ADAPTIVE || E::One::FALLIBLE;

    pub fn new(ensemble: &E, set: Detected, driver: Driver<'a, One<E, K>, R, N>) -> Self {
        let (zeros, trends) = ([0.0; MAX_CAPACITY], std::vec![TrendTable::ZERO; N + 1]);
        let table = Box::new(Table {
            values: [zeros; N],
            time: [zeros; 2],
            beyond: zeros,
            before: trends.clone(),
            after: trends,
            idle: [true; _],
        });
        Self { driver, scheme: K::scheme(ensemble.one()), table, set, states: Vec::new() }
    }

    /// Takes all `courses` to their goal or their fate.
    pub fn follow(
        &mut self,
        batch: &mut dyn Batch<K::Lane, E::Step>,
        courses: &mut [Course<One<E, K>, N>],
    ) {
        let capacity = batch.layout().capacity;
        while courses.iter().any(|course| course.phase != Phase::Done) {
            // The states of a batch are in one phase, and either all or none need the preprocessor.
            for phase in [Phase::Start, Phase::Prime, Phase::Move] {
                for is_physical in [true, false] {
                    let is_chosen = |course: &&mut Course<_, N>| {
                        course.phase == phase && course.at.clock.is_physical() == is_physical
                    };
                    let mut chosen: Vec<_> = courses.iter_mut().filter(is_chosen).collect();
                    for group in chosen.chunks_mut(capacity) {
                        match phase {
                            _ if group.len() <= FEW => group
                                .iter_mut()
                                .for_each(|course| self.driver.continue_alone(course)),
                            Phase::Start if is_physical => {
                                group.iter_mut().for_each(|course| self.driver.start(course, None))
                            }
                            Phase::Move => self.round(batch, group),
                            _ => self.prepare(batch, group),
                        }
                    }
                }
            }
        }
    }

    fn pack(&mut self, group: Courses<E, K, N>) {
        self.states.clear();
        self.states.extend(group.iter().map(|course| K::pack(&course.member.inner)));
    }

    fn unpack(&mut self, lane: K::Lane) -> Inner<One<E, K>> {
        K::unpack(&mut self.scheme, lane, self.driver.engine.h)
    }

    /// The state in a lane, unless a flow has failed on it or its adaptive step has broken down.
    fn result(
        &mut self,
        lanes: &mut Lockstep<K::Lane, E::Step>,
        lane: usize,
    ) -> Option<Inner<One<E, K>>> {
        let state = lanes.is_active(lane).then(|| self.unpack(lanes.batch.get(lane)));
        state.filter(|state| state.pace.breakdown().is_none())
    }

    /// Does the phase `Start` or `Prime`. The driver itself repeats a step on which a flow has failed.
    fn prepare(&mut self, batch: &mut dyn Batch<K::Lane, E::Step>, group: Courses<E, K, N>) {
        let (phase, h) = (group[0].phase, self.driver.engine.h);
        let step =
            StepRange { from_physical: group[0].at.clock.is_physical(), ..StepRange::ONE_MORE };
        let (h, range) =
            if phase == Phase::Start { (h, POSTPROCESS) } else { (h.scaled(PROBE, 0.0), step) };
        self.pack(group);
        let mut lanes = Lockstep::load(batch, &mut self.states);
        lanes.advance(&mut self.scheme, h, range, false, |_, _| ());
        for (lane, course) in group.iter_mut().enumerate() {
            let mut state = self.result(&mut lanes, lane);
            match phase {
                Phase::Start => self.driver.start(course, state.as_mut()),
                _ => self.driver.prime(course, state.as_ref()),
            }
        }
    }

    /// Takes each course to the end of its round.
    fn round(&mut self, batch: &mut dyn Batch<K::Lane, E::Step>, group: Courses<E, K, N>) {
        let (h, from_physical) = (self.driver.engine.h, group[0].at.clock.is_physical());
        let spans: Vec<_> = group
            .iter()
            .map(|course| course.at.clock.steps..self.driver.end_of_round(course))
            .collect();
        let length = |lane: usize| spans[lane].end - spans[lane].start;
        self.table.idle = core::array::from_fn(|lane| lane >= group.len());
        for (lane, course) in group.iter().enumerate() {
            set_trends(&mut self.table.before, lane, course.at.trends);
        }
        self.pack(group);
        let mut lanes = Lockstep::load(batch, &mut self.states);
        let (mut done, mut arrivals, mut states) =
            (0, Vec::with_capacity(group.len()), Vec::with_capacity(group.len()));
        while let Some(shortest) = lanes.active().map(length).min() {
            if !Self::STEPWISE {
                let range = StepRange {
                    from_physical: from_physical && done == 0,
                    steps: shortest - done,
                    to_physical: false,
                };
                lanes.advance(&mut self.scheme, h, range, false, |_, _| ());
                done = shortest;
            }
            while done < shortest && lanes.active().next().is_some() {
                self.step(&mut lanes, group, from_physical && done == 0, |lane| {
                    (spans[lane].start + done, spans[lane].end)
                });
                done += 1;
            }
            for lane in lanes.active().filter(|&lane| length(lane) == done) {
                arrivals.push((
                    lane,
                    Cleared {
                        steps: spans[lane].end,
                        trends: self.table.trends(lane),
                        doubtful: None,
                    },
                ));
                states.push(lanes.batch.get(lane));
                self.retire(&mut lanes, lane);
            }
        }
        if states.is_empty() {
            return;
        }
        let mut lanes = Lockstep::load(lanes.batch, &mut states);
        lanes.advance(&mut self.scheme, h, POSTPROCESS, false, |_, _| ());
        for (place, ((lane, cleared), state)) in arrivals.into_iter().zip(states).enumerate() {
            let mut physical = self.result(&mut lanes, place);
            let mut state = self.unpack(state);
            self.driver.end_clear_round(group[lane], cleared, &mut state, physical.as_mut());
        }
    }

    fn retire(&mut self, lanes: &mut Lockstep<K::Lane, E::Step>, lane: usize) {
        lanes.retire(lane);
        self.table.idle[lane] = true;
    }

    /// One step of the batch. `place` gives a lane's point of the grid, and the end of its round.
    fn step(
        &mut self,
        lanes: &mut Lockstep<K::Lane, E::Step>,
        group: Courses<E, K, N>,
        from_physical: bool,
        place: impl Fn(usize) -> (u64, u64),
    ) {
        let (h, mut failed) = (self.driver.engine.h, Vec::new());
        lanes.advance(
            &mut self.scheme,
            h,
            StepRange { from_physical, ..StepRange::ONE_MORE },
            true,
            |lane, _| failed.push(lane),
        );
        for lane in failed {
            let cleared = Cleared {
                steps: place(lane).0,
                trends: self.table.trends(lane),
                doubtful: Some(Reading::NAN),
            };
            let state = self.unpack(lanes.batch.get(lane));
            self.driver.catch_up(group[lane], cleared, state, None);
            self.retire(lanes, lane);
        }
        if N == 0 && !K::ADAPTIVE {
            return;
        }
        if !self.are_far(lanes, group) {
            for lane in lanes.active() {
                let (trends, rough, course) =
                    (self.table.trends(lane), self.table.reading(lane), &mut *group[lane]);
                if trends.if_clear(&course.at.criteria, rough).is_some() {
                    continue;
                }
                let (steps, end) = place(lane);
                let [state, next] = [lanes.batch.get_previous(lane), lanes.batch.get(lane)]
                    .map(|state| self.unpack(state));
                self.driver.catch_up(
                    course,
                    Cleared { steps, trends, doubtful: Some(rough) },
                    state,
                    Some(next),
                );
                if course.phase == Phase::Move && steps + 1 < end {
                    set_trends(&mut self.table.after, lane, course.at.trends);
                } else {
                    self.retire(lanes, lane);
                }
            }
        }
        core::mem::swap(&mut self.table.before, &mut self.table.after);
    }

    /// Reads all lanes, updates their trends, and tells whether the step was far from every zero.
    fn are_far(&mut self, lanes: &mut Lockstep<K::Lane, E::Step>, group: Courses<E, K, N>) -> bool {
        let (count, rules, h) = (lanes.count(), self.driver.rules, self.driver.engine.h);
        let Table { values, time, beyond, before, after, idle } = &mut *self.table;
        let functions = |lane: &mut K::Lane| RulesFor::<E::State, N>::values(rules, K::state(lane));
        if const { E::COLUMNS } {
            let columns = lanes.batch.columns().expect("the batch is made of columns");
            if N > 0 {
                columns.map(values, functions);
            }
            if K::ADAPTIVE {
                columns.map(time, |lane| K::time(&mut self.scheme, lane, h));
            }
        } else {
            // A whole batch is unloaded faster than a part of it.
            while self.states.len() < count {
                self.states.push(lanes.batch.get(0));
            }
            lanes.batch.unload(&mut self.states);
            self.set.enable(
                #[inline(always)]
                || {
                    for (place, lane) in self.states.iter_mut().take(MAX_CAPACITY).enumerate() {
                        let numbers = functions(lane);
                        (0..N).for_each(|index| values[index][place] = numbers[index]);
                        if K::ADAPTIVE {
                            [time[0][place], time[1][place]] = K::time(&mut self.scheme, lane, h);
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
        let Criteria { lag, .. } = group[0].at.criteria;
        let columns = values.iter().chain(K::ADAPTIVE.then_some(&*beyond));
        let tables = after.iter_mut().zip(before).zip(columns);
        tables.fold(true, |all, ((after, before), rough)| {
            after.update(self.set, before, rough, &idle[..count], lag) & all
        })
    }
}
