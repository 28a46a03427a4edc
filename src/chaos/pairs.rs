//! A batch of states, and one of their shadows.
//!
//! A watched batch takes one step at a time, and no stopping function sees a shadow. So the shadows stay
//! behind until they are sampled or read, and then take all their steps in one call.

use super::shadowed::{Record, Shadowed};
use crate::ensemble::{Batch, Batched, Layout, NumberRow};
use crate::step_range::StepRange;
use crate::vector::Columns;
use crate::{Interpolate, StepSize};
use core::mem::{swap, take};
use std::vec::Vec;

pub struct Pairs<'a, E: Batched> {
    one: E::One,
    states: &'a mut dyn Batch<E::State, E::Step>,
    shadows: &'a mut dyn Batch<E::State, E::Step>,
    /// One for each lane that the flows run on. They are as far behind as the shadows.
    records: Vec<Record>,
    saved: Vec<Record>,
    behind: Option<Behind<E::Step>>,
    /// The states and the shadows, on their way into the lanes or out of them.
    copies: [Vec<E::State>; 2],
    numbers: Vec<f64>,
}

/// What the states have done, and the shadows have yet to.
struct Behind<H> {
    h: H,
    range: StepRange,
    /// After how many of those steps the states were last saved.
    saved_after: Option<u64>,
    /// After how many a sample is due in some lane.
    sample_after: u64,
}

impl<'a, E: Batched<State: Interpolate>> Pairs<'a, E> {
    pub fn new(
        one: E::One,
        states: &'a mut dyn Batch<E::State, E::Step>,
        shadows: &'a mut dyn Batch<E::State, E::Step>,
    ) -> Self {
        let (records, saved, copies, numbers) = Default::default();
        Self { one, states, shadows, records, saved, behind: None, copies, numbers }
    }

    /// Brings the shadows and the records level with the states.
    fn catch_up(&mut self) {
        let Some(Behind { h, mut range, saved_after, .. }) = self.behind.take() else { return };
        if let Some(steps) = saved_after {
            self.advance_shadows(h, StepRange { steps, ..range });
            self.save_shadows();
            range = StepRange { steps: range.steps - steps, ..StepRange::ONE_MORE };
        }
        self.advance_shadows(h, range);
    }

    fn save_shadows(&mut self) {
        self.shadows.save();
        self.saved.clone_from(&self.records);
    }

    /// Moves the shadows, and takes the samples that are due. The states are level with them if any is.
    fn advance_shadows(&mut self, h: E::Step, range: StepRange) {
        if range.steps == 0 {
            return;
        }
        if !self.shadows.advance(h, range) {
            self.advance_alone(true, h, range);
        }
        for (lane, record) in self.records.iter_mut().enumerate() {
            if record.count(range.steps) {
                let (mut state, mut shadow) = (self.states.get(lane), self.shadows.get(lane));
                if record.sample(&mut state, &mut shadow, &mut self.numbers) {
                    self.shadows.set(lane, shadow);
                }
            }
        }
    }

    /// Moves each lane of a batch that cannot move them together.
    #[cold]
    fn advance_alone(&mut self, is_shadow: bool, h: E::Step, range: StepRange) {
        for (lane, record) in self.records.iter_mut().enumerate() {
            let mut state = if is_shadow { self.shadows.get(lane) } else { self.states.get(lane) };
            if range.apply(&mut self.one, &mut state, h).is_err() {
                record.fail();
                state = self.states.get(lane);
            }
            if is_shadow { self.shadows.set(lane, state) } else { self.states.set(lane, state) }
        }
    }
}

impl<E: Batched<State: Interpolate>> Batch<Shadowed<E::State>, E::Step> for Pairs<'_, E> {
    fn layout(&self) -> Layout {
        self.states.layout()
    }

    fn load(&mut self, pairs: &mut [Shadowed<E::State>]) {
        self.behind = None;
        self.copies.iter_mut().for_each(Vec::clear);
        self.records.clear();
        let [states, shadows] = &mut self.copies;
        states.extend(pairs.iter().map(|pair| E::duplicate(&pair.state)));
        shadows.extend(pairs.iter().map(|pair| E::duplicate(&pair.shadow)));
        self.states.load(states);
        self.shadows.load(shadows);
        self.records.extend(pairs.iter().map(|pair| pair.record));
        self.records.resize(pairs.len().next_multiple_of(self.layout().grain), pairs[0].record);
    }

    /// Only the stopping functions read lanes in this way, so the shadows are left out.
    fn unload(&mut self, pairs: &mut [Shadowed<E::State>]) {
        let states = &mut self.copies[0];
        states.resize_with(pairs.len().min(self.records.len()), || self.states.get(0));
        self.states.unload(states);
        pairs.iter_mut().zip(states).for_each(|(pair, state)| swap(&mut pair.state, state));
    }

    fn get(&mut self, lane: usize) -> Shadowed<E::State> {
        self.catch_up();
        let (state, shadow) = (self.states.get(lane), self.shadows.get(lane));
        Shadowed { state, shadow, record: self.records[lane] }
    }

    fn save(&mut self) {
        self.states.save();
        match &mut self.behind {
            Some(behind) => behind.saved_after = Some(behind.range.steps),
            None => self.save_shadows(),
        }
    }

    fn get_saved(&mut self, lane: usize) -> Shadowed<E::State> {
        self.catch_up();
        let (state, shadow) = (self.states.get_saved(lane), self.shadows.get_saved(lane));
        Shadowed { state, shadow, record: self.saved[lane] }
    }

    fn set(&mut self, lane: usize, Shadowed { state, shadow, record }: Shadowed<E::State>) {
        self.catch_up();
        self.states.set(lane, state);
        self.shadows.set(lane, shadow);
        self.records[lane] = record;
    }

    fn columns(&mut self) -> Option<&mut Columns<Shadowed<E::State>, E::Step>> {
        None
    }

    fn numbers(&mut self, rows: &mut [NumberRow]) {
        self.states.numbers(rows);
    }

    /// Flows that can fail are given one step at a time, so a state's failure comes before any change.
    fn advance(&mut self, h: E::Step, range: StepRange) -> bool {
        let is_other = |behind: &Behind<E::Step>| behind.h.duration() != h.duration();
        if range.from_physical || self.behind.as_ref().is_some_and(is_other) {
            self.catch_up();
        }
        let (mut from_physical, mut left) = (range.from_physical, range.steps);
        while left > 0 {
            let behind = self.behind.get_or_insert_with(|| Behind {
                h,
                range: StepRange { from_physical, steps: 0, to_physical: false },
                saved_after: None,
                sample_after: self
                    .records
                    .iter()
                    .map(Record::steps_to_sample)
                    .fold(u64::MAX, u64::min),
            });
            let steps = left.min(behind.sample_after - behind.range.steps);
            let part =
                StepRange { from_physical: take(&mut from_physical), steps, to_physical: false };
            let has_moved = self.states.advance(h, part);
            if !has_moved && left == range.steps {
                self.catch_up();
                return false;
            }
            (behind.range.steps, left) = (behind.range.steps + steps, left - steps);
            let is_due = behind.range.steps == behind.sample_after;
            if !has_moved {
                self.advance_alone(false, h, part);
            }
            if is_due {
                self.catch_up();
            }
        }
        debug_assert!(!range.to_physical || range.steps == 0, "`fates` postprocesses apart");
        !range.to_physical || self.states.advance(h, range)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chaos::Shadowing;
    use crate::ensemble::{Borrower, SequenceWork};
    use crate::pace::{Pace, Paced};
    use crate::scheme::{Description, Part, Scheme};
    use crate::vector::Detected;
    use fastrand::Rng;

    type State = [f64; 2];

    /// Chirikov's standard map, between processors that shift its angle.
    struct Map;

    impl Scheme for Map {
        type State = State;
        type Step = f64;
        type Error = ();
        const FALLIBLE: bool = false;

        fn description(&self) -> &'static Description {
            &crate::accuracy::mock::METHOD
        }

        fn apply_paced(
            &mut self,
            y: &mut State,
            h: f64,
            part: Part,
            _: Option<&mut Pace<f64>>,
        ) -> Result<(), ()> {
            match part {
                Part::Seam => y[0] += h * y[1],
                Part::Interior => y[1] -= h * y[0].sin(),
                _ => y[0] += 0.3 * h,
            }
            Ok(())
        }
    }

    impl Batched for Map {
        type State = State;
        type Step = f64;
        type Error = ();
        type One = Self;
        const COLUMNS: bool = false;
        const ONE_PASS: bool = false;

        fn one(&self) -> Self {
            Self
        }

        fn duplicate(state: &State) -> State {
            *state
        }

        fn with_batch(&self, _: Detected, work: Borrower<'_, State, f64>) {
            work(Some(&mut Refusing {
                now: Vec::new(),
                saved: Vec::new(),
                random: Rng::with_seed(7),
            }));
        }

        fn with_paced_batch(&self, _: Detected, work: Borrower<'_, Paced<State, f64>, f64>) {
            work(None);
        }

        fn with_sequences(&self, _: Detected, work: SequenceWork<'_, State>) {
            work(None);
        }
    }

    /// A batch that refuses one call of `advance` in eight.
    struct Refusing {
        now: Vec<State>,
        saved: Vec<State>,
        random: Rng,
    }

    impl Batch<State, f64> for Refusing {
        fn layout(&self) -> Layout {
            Layout { capacity: 3, grain: 1 }
        }

        fn load(&mut self, states: &mut [State]) {
            self.now = states.into();
        }

        fn unload(&mut self, states: &mut [State]) {
            states.copy_from_slice(&self.now);
        }

        fn get(&mut self, lane: usize) -> State {
            self.now[lane]
        }

        fn save(&mut self) {
            self.saved.clone_from(&self.now);
        }

        fn get_saved(&mut self, lane: usize) -> State {
            self.saved[lane]
        }

        fn set(&mut self, lane: usize, state: State) {
            self.now[lane] = state;
        }

        fn columns(&mut self) -> Option<&mut Columns<State, f64>> {
            None
        }

        fn advance(&mut self, h: f64, range: StepRange) -> bool {
            self.random.u8(..8) > 0
                && self.now.iter_mut().all(|y| range.apply(&mut Map, y, h).is_ok())
        }
    }

    fn summary(pair: &Shadowed<State>) -> (State, State, u64, Option<u64>) {
        let megno = pair.record.growth().map(|growth| growth.megno().to_bits());
        (pair.state, pair.shadow, pair.record.steps_to_sample(), megno)
    }

    #[test]
    fn a_batch_of_pairs_has_the_bits_of_each_pair_alone_whenever_it_is_read() {
        let start = || [0.3, 1.7, 3.1].map(|angle| Shadowed::new(|| [angle, 0.2], 9000));
        Shadowing(Map).with_batch(Detected::current(), &mut |batch| {
            let (batch, mut alone, mut random) = (batch.unwrap(), start(), Rng::with_seed(3));
            batch.load(&mut start());
            batch.save();
            let (mut saved, mut h, mut from_physical) = (alone.each_ref().map(summary), 0.7, true);
            let mut refusals = 0;
            for _ in 0..400 {
                let to_physical = !from_physical && random.u8(..10) == 0;
                let steps = if to_physical { 0 } else { random.u64(1..7) };
                let range = StepRange { from_physical, steps, to_physical };
                let advance =
                    |pair: &mut _| assert!(range.apply(&mut Shadowing(Map), pair, h).is_ok());
                alone.iter_mut().for_each(advance);
                if !batch.advance(h, range) {
                    refusals += 1;
                    for lane in 0..3 {
                        let mut pair = batch.get(lane);
                        advance(&mut pair);
                        batch.set(lane, pair);
                    }
                }
                from_physical = to_physical;

                let now = alone.each_ref().map(summary);
                match random.u8(..10) {
                    0 => h = 0.5 + random.f64(),
                    1 => assert_eq!([0, 1, 2].map(|lane| summary(&batch.get(lane))), now),
                    2 => assert_eq!([0, 1, 2].map(|lane| summary(&batch.get_saved(lane))), saved),
                    3 => {
                        let mut read = start();
                        batch.unload(&mut read);
                        assert_eq!(read.map(|pair| pair.state), now.map(|pair| pair.0));
                    }
                    4 | 5 => {
                        batch.save();
                        saved = now;
                    }
                    _ => {}
                }
            }
            assert!((25..100).contains(&refusals), "{refusals}");
        });
    }
}
