//! An ensemble of states with their shadows.
//!
//! It is [`Batched`] like any other, so stops, invariants, failures and threads are those of `fates`.
//! A state has the bits that it would have with no shadow, and so the same fate.

use super::shadowed::{Record, Shadowed};
use crate::ensemble::{Batch, Batched, Borrower, Layout, NumberRow, SequenceWork};
use crate::fates::{Functions, Invariant};
use crate::pace::{Pace, Paced};
use crate::scheme::{Description, Part, Scheme};
use crate::step_range::StepRange;
use crate::vector::{Columns, Detected};
use crate::{Interpolate, Real};
use core::mem::swap;
use std::vec::Vec;

/// An ensemble, or the scheme of one state, for pairs.
pub struct Shadowing<E>(pub E);

impl<I: Scheme<State: Interpolate + Sized>> Scheme for Shadowing<I> {
    type State = Shadowed<I::State>;
    type Step = I::Step;
    type Error = I::Error;
    const FALLIBLE: bool = I::FALLIBLE;

    fn description(&self) -> &'static Description {
        self.0.description()
    }

    fn apply_paced(
        &mut self,
        Shadowed { state, shadow, record }: &mut Self::State,
        h: I::Step,
        part: Part,
        _: Option<&mut Pace<I::Step>>,
    ) -> Result<(), I::Error> {
        apply(&mut self.0, state, h, part)?;
        // The other parts lead off the trajectory, to a physical state or to an event.
        if matches!(part, Part::Enter | Part::Seam | Part::Interior)
            && apply(&mut self.0, shadow, h, part).is_err()
        {
            record.fail();
        }
        if matches!(part, Part::Interior) && record.count(1) {
            record.sample(state, shadow, &mut Vec::new());
        }
        Ok(())
    }
}

/// It is not inlined, so that a program holds the unrolled code once.
#[inline(never)]
fn apply<I: Scheme>(scheme: &mut I, state: &mut I::State, h: I::Step, part: Part) -> Result<(), I::Error> {
    scheme.apply(state, h, part)
}

impl<E: Batched<State: Interpolate>> Batched for Shadowing<E> {
    type State = Shadowed<E::State>;
    type Step = E::Step;
    type Error = E::Error;
    type One = Shadowing<E::One>;
    const COLUMNS: bool = false;
    const NUMBERS: usize = E::NUMBERS;
    const ONE_PASS: bool = false;

    fn one(&self) -> Self::One {
        Shadowing(self.0.one())
    }

    #[inline(always)]
    fn duplicate(Shadowed { state, shadow, record }: &Self::State) -> Self::State {
        Shadowed { state: E::duplicate(state), shadow: E::duplicate(shadow), record: *record }
    }

    /// Only the stopping functions read lanes in this way, and they see no shadow.
    #[inline(always)]
    fn set_numbers(pair: &mut Self::State, rows: &[NumberRow], lane: usize) {
        E::set_numbers(&mut pair.state, rows, lane);
    }

    fn with_batch(&self, set: Detected, work: Borrower<'_, Self::State, E::Step>) {
        self.0.with_batch(set, &mut |mut states| {
            self.0.with_batch(set, &mut |shadows| match (states.as_deref_mut(), shadows) {
                (Some(states), Some(shadows)) => work(Some(&mut Pairs::<E> {
                    one: self.0.one(),
                    states,
                    shadows,
                    records: Vec::new(),
                    saved: Vec::new(),
                    copies: [Vec::new(), Vec::new()],
                    numbers: Vec::new(),
                })),
                _ => work(None),
            });
        });
    }

    fn with_paced_batch(&self, _: Detected, work: Borrower<'_, Paced<Self::State, E::Step>, E::Step>) {
        work(None);
    }

    fn with_sequences(&self, _: Detected, work: SequenceWork<'_, Self::State>)
    where
        Self::Step: Real,
    {
        work(None);
    }
}

/// A batch of states, and one of their shadows.
struct Pairs<'a, E: Batched> {
    one: E::One,
    states: &'a mut dyn Batch<E::State, E::Step>,
    shadows: &'a mut dyn Batch<E::State, E::Step>,
    /// One for each lane that the flows run on.
    records: Vec<Record>,
    saved: Vec<Record>,
    /// The states and the shadows, on their way into the lanes or out of them.
    copies: [Vec<E::State>; 2],
    numbers: Vec<f64>,
}

impl<E: Batched<State: Interpolate>> Pairs<'_, E> {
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

    /// Counts some steps in all lanes, and takes the samples that are due.
    fn count(&mut self, steps: u64) {
        for (lane, record) in self.records.iter_mut().enumerate() {
            if record.count(steps) {
                let (mut state, mut shadow) = (self.states.get(lane), self.shadows.get(lane));
                if record.sample(&mut state, &mut shadow, &mut self.numbers) {
                    self.shadows.set(lane, shadow);
                }
            }
        }
    }
}

impl<E: Batched<State: Interpolate>> Batch<Shadowed<E::State>, E::Step> for Pairs<'_, E> {
    fn layout(&self) -> Layout {
        self.states.layout()
    }

    fn load(&mut self, pairs: &mut [Shadowed<E::State>]) {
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

    fn unload(&mut self, pairs: &mut [Shadowed<E::State>]) {
        let [states, shadows] = &mut self.copies;
        for (batch, copies) in [(&mut *self.states, &mut *states), (&mut *self.shadows, &mut *shadows)] {
            copies.resize_with(pairs.len().min(self.records.len()), || batch.get(0));
            batch.unload(copies);
        }
        for (((pair, state), shadow), record) in pairs.iter_mut().zip(states).zip(shadows).zip(&self.records) {
            swap(&mut pair.state, state);
            swap(&mut pair.shadow, shadow);
            pair.record = *record;
        }
    }

    fn get(&mut self, lane: usize) -> Shadowed<E::State> {
        let (state, shadow) = (self.states.get(lane), self.shadows.get(lane));
        Shadowed { state, shadow, record: self.records[lane] }
    }

    fn save(&mut self) {
        self.states.save();
        self.shadows.save();
        self.saved.clone_from(&self.records);
    }

    fn get_saved(&mut self, lane: usize) -> Shadowed<E::State> {
        let (state, shadow) = (self.states.get_saved(lane), self.shadows.get_saved(lane));
        Shadowed { state, shadow, record: self.saved[lane] }
    }

    fn set(&mut self, lane: usize, Shadowed { state, shadow, record }: Shadowed<E::State>) {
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
        let mut done = 0;
        while done < range.steps {
            let to_sample = self.records.iter().map(Record::steps_to_sample).min();
            let steps = (range.steps - done).min(to_sample.unwrap_or(u64::MAX));
            let part = StepRange { from_physical: range.from_physical && done == 0, steps, to_physical: false };
            if !self.states.advance(h, part) {
                if done == 0 {
                    return false;
                }
                self.advance_alone(false, h, part);
            }
            if !self.shadows.advance(h, part) {
                self.advance_alone(true, h, part);
            }
            self.count(steps);
            done += steps;
        }
        debug_assert!(!range.to_physical || range.steps == 0, "`fates` postprocesses apart");
        !range.to_physical || self.states.advance(h, range)
    }
}

/// Stopping functions or an invariant of a state, for its pair.
pub struct OfState<'a, F>(pub &'a F);

impl<S, F: Functions<S, N>, const N: usize> Functions<Shadowed<S>, N> for OfState<'_, F> {
    #[inline(always)]
    fn values(&self, pair: &Shadowed<S>) -> [f64; N] {
        self.0.values(&pair.state)
    }
}

impl<S, F: Invariant<S>> Invariant<Shadowed<S>> for OfState<'_, F> {
    const EXISTS: bool = F::EXISTS;

    fn read(&self, pair: &Shadowed<S>) -> Option<(f64, f64)> {
        self.0.read(&pair.state)
    }
}
