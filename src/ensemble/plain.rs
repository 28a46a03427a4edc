//! Ordinary flows, in loops over columns that the compiler vectorises.

use super::stages::{Stage, Stages};
use super::{Batch, Borrower, Ensemble, Group, Layout};
use crate::Integrator;
use crate::integrator::{Sealed, Stretch};
use crate::vector::{Columns, Detected, GROUP};

/// What a stage sweeps over.
#[doc(hidden)]
pub struct Rows<S, H>(Columns<S, H>);

impl<S: Clone, H> Rows<S, H> {
    /// Does `stage` with each `N` of the coefficients. `None` if a flow failed.
    #[inline(always)]
    pub fn sweep<C: Copy, const N: usize>(
        &mut self,
        coefficients: &[C],
        stage: impl Fn(&mut Group<S, GROUP>, [C; N]),
    ) -> Option<()> {
        let rounds = coefficients.as_chunks().0;
        self.0
            .sweep(
                rounds,
                #[inline(always)]
                |states, round| Group::pass(states, round, &stage),
            )
            .then_some(())
    }
}

/// The ensemble of ordinary flows. `one` makes the integrator, and `apply` sweeps some stages.
#[doc(hidden)]
pub fn plain<const ONE_PASS: bool, I, C: Sync>(
    one: impl Fn() -> I + Sync,
    stages: &'static Stages<C>,
    apply: impl Fn(&mut Rows<I::State, I::Step>, I::Step, Stage<C>) -> Option<()> + Sync + Copy,
) -> impl Ensemble<State = I::State, Step = I::Step, Error = I::Error>
where
    I: Integrator<State: Clone + Send + Sized, Step: Sync, Error: Send>,
{
    Plain::<_, _, _, ONE_PASS> { one, stages, apply }
}

struct Plain<O, C: 'static, A, const ONE_PASS: bool> {
    one: O,
    stages: &'static Stages<C>,
    apply: A,
}

impl<O, C, A, const ONE_PASS: bool> Sealed for Plain<O, C, A, ONE_PASS> {}

impl<I, O, C: Sync, A, const ONE_PASS: bool> Ensemble for Plain<O, C, A, ONE_PASS>
where
    I: Integrator<State: Clone + Send + Sized, Step: Sync, Error: Send>,
    O: Fn() -> I + Sync,
    A: Fn(&mut Rows<I::State, I::Step>, I::Step, Stage<C>) -> Option<()> + Sync + Copy,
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
        if const { Columns::<I::State, I::Step>::FITS } {
            InColumns::<I, C, A>::lend(set, self.stages, self.apply, work);
        } else {
            work(None);
        }
    }
}

struct InColumns<I: Integrator<State: Sized>, C: 'static, A> {
    rows: Rows<I::State, I::Step>,
    set: Detected,
    stages: &'static Stages<C>,
    apply: A,
}

impl<I: Integrator<State: Clone + Sized>, C, A> InColumns<I, C, A>
where
    A: Fn(&mut Rows<I::State, I::Step>, I::Step, Stage<C>) -> Option<()> + Copy,
{
    /// A function of its own, so that states too wide for columns get no room for them on the stack.
    fn lend(
        set: Detected,
        stages: &'static Stages<C>,
        apply: A,
        work: Borrower<'_, I::State, I::Step>,
    ) {
        work(Some(&mut Self { rows: Rows(Columns::empty(set)), set, stages, apply }));
    }
}

impl<I: Integrator<State: Clone + Sized>, C, A> Batch<I::State, I::Step> for InColumns<I, C, A>
where
    A: Fn(&mut Rows<I::State, I::Step>, I::Step, Stage<C>) -> Option<()> + Copy,
{
    fn layout(&self) -> Layout {
        Layout {
            capacity: Columns::<I::State, I::Step>::CAPACITY,
            grain: Columns::<I::State, I::Step>::GRAIN,
            explicit: false,
        }
    }

    fn load(&mut self, states: &mut [I::State]) {
        self.rows.0.load(states);
    }

    fn unload(&mut self, states: &mut [I::State]) {
        self.rows.0.unload(states);
    }

    fn with_lane(&mut self, lane: usize, _: &I::State, work: &mut dyn FnMut(&mut I::State)) {
        self.rows.0.with(lane, work);
    }

    fn walk(&mut self, h: I::Step, stretch: Stretch) -> bool {
        let (rows, mut backup) = (&mut self.rows, Columns::empty(self.set));
        if I::FALLIBLE {
            rows.0.copy_to(&mut backup);
        }
        let sound = self.stages.walk(stretch, |stage| (self.apply)(rows, h, stage));
        if I::FALLIBLE && !sound {
            rows.0 = backup;
        }
        sound
    }
}
