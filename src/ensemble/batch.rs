//! States that take their steps together, and the schemes that can move them so.

use super::sequences::SequenceWork;
use crate::pace::Paced;
use crate::scheme::{Outcome, Scheme};
use crate::step_range::StepRange;
use crate::vector::{Columns, Detected};
use crate::{Real, StepSize};

/// The most states in a batch.
pub const MAX_CAPACITY: usize = 128;

/// One number of the states in a batch of generic flows, lane by lane. No lane type has more lanes.
pub type NumberRow = [f64; 64];

/// A scheme whose flows are also compiled for batches. Users know it as an `Ensemble`.
pub trait Batched: Sync {
    type State: Send;
    type Step: StepSize + Sync;
    type Error: Send;
    type One: Scheme<State = Self::State, Step = Self::Step, Error = Self::Error>;

    /// Whether its batches are [columns](Batch::columns).
    const COLUMNS: bool;

    /// The rows of its batches' [`numbers`](Batch::numbers), or 0 if they have none.
    const NUMBERS: usize = 0;

    /// Whether a complete step is ordinary code, so short that it is best done in one loop.
    const ONE_PASS: bool;

    /// Whether generic flows get no lanes because the state holds more than numbers.
    const HAS_OTHER_FIELD: bool = false;

    /// The scheme of one state.
    fn one(&self) -> Self::One;

    /// A copy. The state of generic flows need not be `Clone`.
    fn duplicate(state: &Self::State) -> Self::State;

    /// Overwrites `state` with the one in a `lane` of [`Batch::numbers`].
    fn set_numbers(_state: &mut Self::State, _rows: &[NumberRow], _lane: usize) {}

    /// Lends `work` an empty batch, or none if no batch can hold such states.
    fn with_batch(&self, set: Detected, work: Borrower<'_, Self::State, Self::Step>);

    /// The same for the adaptive step.
    fn with_paced_batch(
        &self,
        set: Detected,
        work: Borrower<'_, Paced<Self::State, Self::Step>, Self::Step>,
    );

    /// Lends `work` Strang's method on lanes that each have a step of their own.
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

/// The hot loop is behind `advance`, and is the only code that exists once for each instruction set.
pub trait Batch<S, H> {
    fn layout(&self) -> Layout;

    /// Takes copies of from one state to `capacity`. Spare lanes hold copies of the first, since
    /// zeros could divide by zero or never converge.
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

    /// The states of ordinary flows, which a loop can read without unloading them.
    fn columns(&mut self) -> Option<&mut Columns<S, H>>;

    /// Writes the states of generic flows into `rows`. A loop over the lanes can read those with vector
    /// instructions, where [`unload`](Self::unload) moves one number at a time.
    fn numbers(&mut self, _rows: &mut [NumberRow]) {}

    /// Moves every lane, or else none. Then a flow has failed or cannot run on lanes, and each
    /// state has to be moved alone.
    #[must_use]
    fn advance(&mut self, h: H, range: StepRange) -> bool;
}

#[derive(Clone, Copy)]
pub struct Layout {
    pub capacity: usize,
    /// Fewer states cost as much as the next multiple of this.
    pub grain: usize,
}

/// What the flows of one stage are called on: a few ordinary states, or one made of lanes.
#[doc(hidden)]
pub struct Group<'a, S, const N: usize> {
    states: &'a mut [S; N],
    sound: bool,
}

impl<S, const N: usize> Group<'_, S, N> {
    /// Does `stage` on `states`, and tells whether no flow failed.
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

    /// Calls `flow` on each state, unless one has failed. It is written without a loop, since the
    /// compiler vectorises only the innermost one.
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
