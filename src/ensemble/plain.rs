//! Ordinary flows, in loops over columns that the compiler vectorises.

use super::batch::{Batch, Batched, Borrower, Group, Layout};
use super::sequences::{SequenceWork, lend_plain};
use super::stages::{Stage, Stages};
use crate::Real;
use crate::adaptive::HasTimescale;
use crate::pace::Paced;
use crate::scheme::Scheme;
use crate::step_range::StepRange;
use crate::vector::{Columns, Detected, GROUP};

/// The states of a batch while the flows act on them.
#[doc(hidden)]
pub struct Rows<S, H>(Columns<S, H>);

impl<S, H> Rows<S, H> {
    /// Calls `stage` once for each chunk of `N` coefficients. Returns `None` if a flow failed.
    #[inline(always)]
    pub fn sweep<C: Copy, const N: usize>(
        &mut self,
        coefficients: &[C],
        stage: impl Fn(&mut Group<S, GROUP>, [C; N]),
    ) -> Option<()> {
        self.0
            .sweep(
                coefficients.as_chunks().0,
                #[inline(always)]
                |states, round| Group::pass(states, round, &stage),
            )
            .then_some(())
    }
}

/// A request for a batch, which generated code answers with its loops.
#[doc(hidden)]
pub struct PlainRequest<'a, S, H> {
    set: Detected,
    fallible: bool,
    work: Borrower<'a, S, H>,
}

impl<S: Clone, H: Copy> PlainRequest<'_, S, H> {
    /// Answers that there is no batch.
    pub fn decline(self) {
        (self.work)(None);
    }

    /// Supplies the flows as `apply`, which performs one stage.
    pub fn offer<C>(
        self,
        stages: &'static Stages<C>,
        apply: impl Fn(&mut Rows<S, H>, H, Stage<C>) -> Option<()> + Copy,
    ) {
        if const { Columns::<S, H>::FITS } { self.lend(stages, apply) } else { self.decline() }
    }

    /// A function of its own, so that no stack space is reserved for states too wide for columns.
    fn lend<C, A>(self, stages: &'static Stages<C>, apply: A)
    where
        InColumns<S, H, C, A>: Batch<S, H>,
    {
        let Self { set, fallible, work } = self;
        let (rows, saved) = (Rows(Columns::empty(set)), Columns::empty(set));
        work(Some(&mut InColumns { rows, saved, set, fallible, stages, apply }));
    }
}

/// The ensemble of ordinary flows. `one` makes the scheme of one state. `constant` answers requests
/// for a batch with a constant step, and `paced` those for one with an adaptive step.
#[doc(hidden)]
pub fn plain<const ONE_PASS: bool, I, O, A, B>(
    one: O,
    constant: A,
    paced: B,
) -> Plain<O, A, B, ONE_PASS>
where
    I: Scheme<State: Clone + Send + Sized, Step: Sync, Error: Send>,
    O: Fn() -> I + Sync,
    A: Fn(PlainRequest<'_, I::State, I::Step>) + Sync,
    B: Fn(PlainRequest<'_, Paced<I::State, I::Step>, I::Step>) + Sync,
{
    Plain { one, constant, paced }
}

pub struct Plain<O, A, B, const ONE_PASS: bool> {
    one: O,
    constant: A,
    paced: B,
}

impl<O, A, B, const ONE_PASS: bool> HasTimescale for Plain<O, A, B, ONE_PASS> {}

impl<I, O, A, B, const ONE_PASS: bool> Batched for Plain<O, A, B, ONE_PASS>
where
    I: Scheme<State: Clone + Send + Sized, Step: Sync, Error: Send>,
    O: Fn() -> I + Sync,
    A: Fn(PlainRequest<'_, I::State, I::Step>) + Sync,
    B: Fn(PlainRequest<'_, Paced<I::State, I::Step>, I::Step>) + Sync,
{
    type State = I::State;
    type Step = I::Step;
    type Error = I::Error;
    type One = I;
    const COLUMNS: bool = Columns::<I::State, I::Step>::FITS;
    const ONE_PASS: bool = ONE_PASS && !I::FALLIBLE;

    #[inline(always)]
    fn one(&self) -> I {
        (self.one)()
    }

    fn duplicate(state: &I::State) -> I::State {
        state.clone()
    }

    fn with_batch(&self, set: Detected, work: Borrower<'_, I::State, I::Step>) {
        (self.constant)(PlainRequest { set, fallible: I::FALLIBLE, work });
    }

    fn with_sequences(&self, set: Detected, work: SequenceWork<'_, I::State>)
    where
        Self::Step: Real,
    {
        lend_plain(&self.one, set, work);
    }

    fn with_paced_batch(
        &self,
        set: Detected,
        work: Borrower<'_, Paced<I::State, I::Step>, I::Step>,
    ) {
        (self.paced)(PlainRequest { set, fallible: I::FALLIBLE, work });
    }
}

struct InColumns<S, H, C: 'static, A> {
    rows: Rows<S, H>,
    saved: Columns<S, H>,
    set: Detected,
    fallible: bool,
    stages: &'static Stages<C>,
    apply: A,
}

impl<S: Clone, H: Copy, C, A> Batch<S, H> for InColumns<S, H, C, A>
where
    A: Fn(&mut Rows<S, H>, H, Stage<C>) -> Option<()> + Copy,
{
    fn layout(&self) -> Layout {
        Layout { capacity: Columns::<S, H>::CAPACITY, grain: Columns::<S, H>::GRAIN }
    }

    fn load(&mut self, states: &mut [S]) {
        self.rows.0.load(states);
    }

    fn unload(&mut self, states: &mut [S]) {
        self.rows.0.unload(states);
    }

    fn get(&mut self, lane: usize) -> S {
        self.rows.0.with(lane, |state| state.clone())
    }

    fn save(&mut self) {
        self.rows.0.copy_to(&mut self.saved);
    }

    fn get_saved(&mut self, lane: usize) -> S {
        self.saved.with(lane, |state| state.clone())
    }

    fn set(&mut self, lane: usize, state: S) {
        self.rows.0.with(lane, |slot| *slot = state);
    }

    fn columns(&mut self) -> Option<&mut Columns<S, H>> {
        Some(&mut self.rows.0)
    }

    fn advance(&mut self, h: H, range: StepRange) -> bool {
        let mut backup = Columns::empty(self.set);
        if self.fallible {
            self.rows.0.copy_to(&mut backup);
        }
        let sound = self.stages.each(range, |stage| (self.apply)(&mut self.rows, h, stage));
        if !sound {
            self.rows.0 = backup;
        }
        sound
    }
}
