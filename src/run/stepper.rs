//! What a run drives: one state here, a swarm in `swarm`.

use super::{Checkpoint, Run, RunError};
use crate::integrator::{Description, Failure, Sealed, Stretch};
use crate::{Integrator, StepSize};
use core::borrow::BorrowMut;
use core::marker::PhantomData;

/// The integrator inside a [`Run`]. Name it to pass a run around: `Run<impl Stepper<State = P>>`.
/// Only this crate implements it.
pub trait Stepper: Sealed {
    /// The physical state, as the run hands it out.
    type State: Clone;
    /// The type of the step.
    type Step: StepSize;
    /// The flows' error: [`Infallible`](core::convert::Infallible) if they return nothing.
    type Error;

    #[doc(hidden)]
    const FALLIBLE: bool;

    /// Whether the state is a `Vec` of independent states.
    #[doc(hidden)]
    const SWARM: bool = false;

    #[doc(hidden)]
    fn description(&self) -> &'static Description;

    #[doc(hidden)]
    fn walk(
        &mut self,
        inner: &mut Self::State,
        h: Self::Step,
        stretch: Stretch,
    ) -> Result<(), Failure<Self::Error>>;

    /// One more step between kernels, inlined where that pays. It tells whether no flow failed.
    #[doc(hidden)]
    fn step(&mut self, inner: &mut Self::State, h: Self::Step) -> bool {
        self.walk(inner, h, Stretch::ONE_MORE).is_ok()
    }

    /// A copy of some states of a swarm, or of the whole of any other.
    #[doc(hidden)]
    fn select(state: &Self::State, _places: &[usize]) -> Self::State {
        state.clone()
    }

    /// Puts back what `select` took.
    #[doc(hidden)]
    fn replace(state: &mut Self::State, _places: &[usize], selected: Self::State) {
        *state = selected;
    }
}

/// One state, owned as `S`: the state's own type, or a `Vec` or `Box` of an unsized one.
pub struct Single<I, S>(I, PhantomData<fn(S) -> S>);

impl<I, S> Sealed for Single<I, S> {}

impl<I: Integrator, S: BorrowMut<I::State> + Clone> Stepper for Single<I, S> {
    type State = S;
    type Step = I::Step;
    type Error = I::Error;
    const FALLIBLE: bool = I::FALLIBLE;

    fn description(&self) -> &'static Description {
        self.0.description()
    }

    fn walk(
        &mut self,
        inner: &mut S,
        h: I::Step,
        stretch: Stretch,
    ) -> Result<(), Failure<I::Error>> {
        stretch.of(&mut self.0, inner.borrow_mut(), h)
    }

    #[inline(always)]
    fn step(&mut self, inner: &mut S, h: I::Step) -> bool {
        Stretch::ONE_MORE.inlined(&mut self.0, inner.borrow_mut(), h).is_ok()
    }
}

type Started<I, S> = Result<Run<Single<I, S>>, RunError<<I as Integrator>::Error>>;

/// `step::start`.
pub fn start<I: Integrator, S: BorrowMut<I::State> + Clone>(
    integrator: I,
    state: S,
    h: I::Step,
) -> Started<I, S> {
    Run::new(Single(integrator, PhantomData), state, h)
}

/// `step::resume`.
pub fn resume<I: Integrator, S: BorrowMut<I::State> + Clone>(
    integrator: I,
    saved: Checkpoint<S, I::Step>,
) -> Started<I, S> {
    saved.resume(Single(integrator, PhantomData))
}
