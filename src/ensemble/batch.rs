//! Batches of states that take their steps together on vector lanes, and the schemes that support
//! them.

use super::sequences::SequenceWork;
use crate::pace::Paced;
use crate::scheme::{Outcome, Scheme};
use crate::step_range::StepRange;
use crate::vector::{Columns, Detected};
use crate::{Real, StepSize};

/// The most states in a batch.
pub const MAX_CAPACITY: usize = 128;

/// The values that one number of the state has in all lanes of a batch of generic flows. No lane
/// type has more than 64 lanes.
pub type NumberRow = [f64; 64];

/// A scheme whose flows are also compiled for batches. Users know it as an `Ensemble`.
pub trait Batched: Sync {
    type State: Send;
    type Step: StepSize + Sync;
    type Error: Send;
    type One: Scheme<State = Self::State, Step = Self::Step, Error = Self::Error>;

    /// Whether its batches store their states as [columns](Batch::columns).
    const COLUMNS: bool;

    /// The number of rows that [`Batch::numbers`] writes, or 0 if its batches do not support that.
    const NUMBERS: usize = 0;

    /// Whether the flows are ordinary (not generic) and a complete step is so short that it is
    /// fastest as one loop over the states, without batches.
    const ONE_PASS: bool;

    /// Whether generic flows get no lanes because the state holds more than numbers.
    const HAS_OTHER_FIELD: bool = false;

    /// The scheme of one state.
    fn one(&self) -> Self::One;

    /// A copy. The state of generic flows need not be `Clone`.
    fn duplicate(state: &Self::State) -> Self::State;

    /// Overwrites `state` with the one in a `lane` of [`Batch::numbers`].
    fn set_numbers(_state: &mut Self::State, _rows: &[NumberRow], _lane: usize) {}

    /// Calls `work` with an empty batch, or with `None` if no batch can hold such states.
    fn with_batch(&self, set: Detected, work: Borrower<'_, Self::State, Self::Step>);

    /// The same for the adaptive step.
    fn with_paced_batch(
        &self,
        set: Detected,
        work: Borrower<'_, Paced<Self::State, Self::Step>, Self::Step>,
    );

    /// Calls `work` with an implementation of Strang's method in which each lane has its own step
    /// size, or with `None` if lanes cannot hold such states.
    fn with_sequences(&self, set: Detected, work: SequenceWork<'_, Self::State>)
    where
        Self::Step: Real;
}

impl<E: Batched> Batched for &E {
    type State = E::State;
    type Step = E::Step;
    type Error = E::Error;
    type One = E::One;
    const COLUMNS: bool = E::COLUMNS;
    const NUMBERS: usize = E::NUMBERS;
    const ONE_PASS: bool = E::ONE_PASS;
    const HAS_OTHER_FIELD: bool = E::HAS_OTHER_FIELD;

    fn one(&self) -> E::One {
        E::one(self)
    }

    #[inline(always)]
    fn duplicate(state: &E::State) -> E::State {
        E::duplicate(state)
    }

    #[inline(always)]
    fn set_numbers(state: &mut E::State, rows: &[NumberRow], lane: usize) {
        E::set_numbers(state, rows, lane);
    }

    fn with_batch(&self, set: Detected, work: Borrower<'_, E::State, E::Step>) {
        E::with_batch(self, set, work);
    }

    fn with_sequences(&self, set: Detected, work: SequenceWork<'_, E::State>)
    where
        Self::Step: Real,
    {
        E::with_sequences(self, set, work);
    }

    fn with_paced_batch(
        &self,
        set: Detected,
        work: Borrower<'_, Paced<E::State, E::Step>, E::Step>,
    ) {
        E::with_paced_batch(self, set, work);
    }
}

pub type Borrower<'a, S, H> = &'a mut dyn FnMut(Option<&mut dyn Batch<S, H>>);

/// Several states that are advanced together, one in each lane.
///
/// The inner loop is in `advance`. This trait is used as a trait object, so that the code that
/// drives a batch is not compiled again for each instruction set.
pub trait Batch<S, H> {
    fn layout(&self) -> Layout;

    /// Copies `states` into the lanes. There must be at least one, and at most `capacity`. Spare
    /// lanes get copies of the first state, because a state of zeros could cause a division by zero
    /// or an iteration that never converges.
    fn load(&mut self, states: &mut [S]);

    /// Overwrites `states` with the first lanes.
    fn unload(&mut self, states: &mut [S]);

    /// A copy of the state in a lane.
    fn get(&mut self, lane: usize) -> S;

    /// Keeps a copy of all lanes.
    fn save(&mut self);

    /// A copy of the state that a lane had at the latest `save`.
    fn get_saved(&mut self, lane: usize) -> S;

    fn set(&mut self, lane: usize, state: S);

    /// Returns the columns in which a batch of ordinary flows stores its states, so that a loop can
    /// read them in place. It is `None` for generic flows.
    fn columns(&mut self) -> Option<&mut Columns<S, H>>;

    /// Writes the states of generic flows into `rows`. A loop over the lanes can read those with vector
    /// instructions, where [`unload`](Self::unload) moves one number at a time.
    fn numbers(&mut self, _rows: &mut [NumberRow]) {}

    /// Advances every lane and returns `true`. If a flow fails or cannot run on lanes, it leaves
    /// all lanes unchanged and returns `false`. The caller then has to advance each state
    /// separately.
    #[must_use]
    fn advance(&mut self, h: H, range: StepRange) -> bool;
}

#[derive(Clone, Copy)]
pub struct Layout {
    pub capacity: usize,
    /// The batch computes a multiple of this many lanes, even if fewer hold a state.
    pub grain: usize,
}

/// The states on which the flows of one stage are called: up to four ordinary states, or one state
/// whose numbers are vectors.
#[doc(hidden)]
pub struct Group<'a, S, const N: usize> {
    states: &'a mut [S; N],
    sound: bool,
}

impl<S, const N: usize> Group<'_, S, N> {
    /// Applies `stage` to `states`. Returns `false` if a flow failed.
    #[inline(always)]
    pub(super) fn pass<C>(
        states: &mut [S; N],
        coefficients: C,
        stage: &impl Fn(&mut Group<S, N>, C),
    ) -> bool {
        let mut group = Group { states, sound: true };
        (*stage)(&mut group, coefficients);
        group.sound
    }

    /// Calls `flow` on each state, until a call fails. The calls are unrolled because the compiler
    /// vectorises only the innermost loop, which has to be the one around this function.
    #[inline(always)]
    pub fn each<R: Outcome>(&mut self, flow: impl Fn(&mut S) -> R) {
        macro_rules! call_on {
            ($($index:literal)*) => {$(
                if let Some(state) = self.states.get_mut($index) {
                    self.sound = self.sound && flow(state).into_result().is_ok();
                }
            )*};
        }
        const { assert!(N <= 4) };
        call_on!(0);
        if const { N > 1 } {
            call_on!(1 2 3);
        }
    }
}
