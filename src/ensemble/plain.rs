//! Ordinary flows, in loops over columns that the compiler vectorises.

use super::stages::{Stage, Stages};
use super::{Batch, Borrower, Ensemble, Group, Layout, Short, Steps, Whole};
use crate::Integrator;
use crate::integrator::{Sealed, Stretch};
use crate::vector::{Columns, Detected, GROUP, Paged};
use core::marker::PhantomData;

/// What a stage sweeps over.
#[doc(hidden)]
pub struct Rows<S, H, K> {
    columns: Columns<S, H>,
    fractions: Option<Paged>,
    kind: PhantomData<K>,
}

impl<S: Clone, H, K: Steps> Rows<S, H, K> {
    /// Does `stage` with each `N` of the coefficients. `None` if a flow failed.
    #[inline(always)]
    pub fn sweep<C: Copy, const N: usize>(
        &mut self,
        coefficients: &[C],
        stage: impl Fn(&mut Group<S, GROUP>, [C; N]),
    ) -> Option<()> {
        let pages = if K::SHORT { self.fractions.as_ref()? } else { &const { [[0.0; _]; _] } };
        let [a, b, c, d] = pages;
        self.columns
            .sweep(
                coefficients.as_chunks().0,
                #[inline(always)]
                |states, round, row| {
                    let fractions =
                        if K::SHORT { Some([a[row], b[row], c[row], d[row]]) } else { None };
                    Group::pass(states, fractions, round, &stage)
                },
            )
            .then_some(())
    }
}

/// A call for a batch. Generated code has a function that is generic in `K`, which offers its closure.
#[doc(hidden)]
pub struct PlainRequest<'a, S, H, K> {
    set: Detected,
    fallible: bool,
    work: Borrower<'a, S, H>,
    kind: PhantomData<K>,
}

impl<S: Clone, H: Copy, K: Steps> PlainRequest<'_, S, H, K> {
    /// `apply` sweeps some stages.
    pub fn offer<C>(
        self,
        stages: &'static Stages<C>,
        apply: impl Fn(&mut Rows<S, H, K>, H, Stage<C>) -> Option<()> + Copy,
    ) {
        if const { Columns::<S, H>::FITS } { self.lend(stages, apply) } else { (self.work)(None) }
    }

    /// A function of its own, so that states too wide for columns get no room for them on the stack.
    fn lend<C, A>(self, stages: &'static Stages<C>, apply: A)
    where
        InColumns<S, H, K, C, A>: Batch<S, H>,
    {
        let Self { set, fallible, work, kind } = self;
        let rows = Rows { columns: Columns::empty(set), fractions: None, kind };
        work(Some(&mut InColumns { rows, set, fallible, stages, apply }));
    }
}

/// The ensemble of ordinary flows. `one` makes the integrator, and `answer` offers the loops, as
/// `short` does for short steps.
#[doc(hidden)]
pub fn plain<const ONE_PASS: bool, I>(
    one: impl Fn() -> I + Sync,
    answer: impl Fn(PlainRequest<'_, I::State, I::Step, Whole>) + Sync,
    short: impl Fn(PlainRequest<'_, I::State, I::Step, Short>) + Sync,
) -> impl Ensemble<State = I::State, Step = I::Step, Error = I::Error>
where
    I: Integrator<State: Clone + Send + Sized, Step: Sync, Error: Send>,
{
    Plain::<_, _, _, ONE_PASS> { one, answer, short }
}

struct Plain<O, A, B, const ONE_PASS: bool> {
    one: O,
    answer: A,
    short: B,
}

impl<O, A, B, const ONE_PASS: bool> Sealed for Plain<O, A, B, ONE_PASS> {}

impl<I, O, A, B, const ONE_PASS: bool> Ensemble for Plain<O, A, B, ONE_PASS>
where
    I: Integrator<State: Clone + Send + Sized, Step: Sync, Error: Send>,
    O: Fn() -> I + Sync,
    A: Fn(PlainRequest<'_, I::State, I::Step, Whole>) + Sync,
    B: Fn(PlainRequest<'_, I::State, I::Step, Short>) + Sync,
{
    type State = I::State;
    type Step = I::Step;
    type Error = I::Error;
    type One = I;
    const ONE_PASS: bool = ONE_PASS && !I::FALLIBLE;

    #[inline(always)]
    fn one(&self) -> I {
        (self.one)()
    }

    fn duplicate(state: &I::State) -> I::State {
        state.clone()
    }

    fn with_batch(&self, set: Detected, work: Borrower<'_, I::State, I::Step>) {
        (self.answer)(PlainRequest { set, fallible: I::FALLIBLE, work, kind: PhantomData });
    }

    fn with_short_batch(&self, set: Detected, work: Borrower<'_, I::State, I::Step>) {
        (self.short)(PlainRequest { set, fallible: I::FALLIBLE, work, kind: PhantomData });
    }
}

struct InColumns<S, H, K, C: 'static, A> {
    rows: Rows<S, H, K>,
    set: Detected,
    fallible: bool,
    stages: &'static Stages<C>,
    apply: A,
}

impl<S: Clone, H: Copy, K: Steps, C, A> Batch<S, H> for InColumns<S, H, K, C, A>
where
    A: Fn(&mut Rows<S, H, K>, H, Stage<C>) -> Option<()> + Copy,
{
    fn layout(&self) -> Layout {
        Layout {
            capacity: Columns::<S, H>::CAPACITY,
            grain: Columns::<S, H>::GRAIN,
            explicit: false,
        }
    }

    fn load(&mut self, states: &mut [S]) {
        self.rows.columns.load(states);
    }

    fn unload(&mut self, states: &mut [S]) {
        self.rows.columns.unload(states);
    }

    fn shorten(&mut self, fractions: &mut dyn Iterator<Item = f64>) {
        let Some(first) = fractions.next() else { return };
        let mut all = [first; _];
        all[1..].iter_mut().zip(fractions).for_each(|(slot, fraction)| *slot = fraction);
        self.rows.fractions = Some(self.rows.columns.paged(&all).map(|page| *page));
    }

    fn with_lane(&mut self, lane: usize, _: &S, work: &mut dyn FnMut(&mut S)) {
        self.rows.columns.with(lane, work);
    }

    fn walk(&mut self, h: H, stretch: Stretch) -> bool {
        let (rows, mut backup) = (&mut self.rows, Columns::empty(self.set));
        if self.fallible {
            rows.columns.copy_to(&mut backup);
        }
        let sound = self.stages.walk(stretch, |stage| (self.apply)(rows, h, stage));
        if !sound {
            rows.columns = backup;
        }
        sound
    }
}
