//! An ensemble of states with their shadows.
//!
//! It is [`Batched`] like any other, so stops, invariants, failures and threads are those of `fates`.
//! A state has the bits that it would have with no shadow, and so the same fate.

use super::pairs::Pairs;
use super::shadowed::Shadowed;
use crate::ensemble::{Batched, Borrower, NumberRow, SequenceWork};
use crate::fates::{Functions, Invariant};
use crate::pace::{Pace, Paced};
use crate::scheme::{Description, Part, Scheme};
use crate::vector::Detected;
use crate::{Interpolate, Real};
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
fn apply<I: Scheme>(
    scheme: &mut I,
    state: &mut I::State,
    h: I::Step,
    part: Part,
) -> Result<(), I::Error> {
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
                (Some(states), Some(shadows)) => {
                    work(Some(&mut Pairs::<E>::new(self.0.one(), states, shadows)))
                }
                _ => work(None),
            });
        });
    }

    fn with_paced_batch(
        &self,
        _: Detected,
        work: Borrower<'_, Paced<Self::State, E::Step>, E::Step>,
    ) {
        work(None);
    }

    fn with_sequences(&self, _: Detected, work: SequenceWork<'_, Self::State>)
    where
        Self::Step: Real,
    {
        work(None);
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
