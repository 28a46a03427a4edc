//! What a run drives: one state here, and swarms in `swarm`.

use super::engine::{Inner, Leg};
use super::{Checkpoint, Run, RunError};
use crate::integrator::{Description, Failure, Sealed, Stretch};
use crate::pace::follow;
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

    /// Whether the clock counts a fictitious time, and the pace the physical one.
    #[doc(hidden)]
    const ADAPTIVE: bool = false;

    #[doc(hidden)]
    fn description(&self) -> &'static Description;

    /// `h` is the leg's own step.
    #[doc(hidden)]
    fn walk(
        &mut self,
        inner: &mut Inner<Self>,
        h: Self::Step,
        leg: Leg,
    ) -> Result<(), Failure<Self::Error>>;

    /// One more step between kernels, inlined where that pays. It tells whether no flow failed.
    #[doc(hidden)]
    fn step(&mut self, inner: &mut Inner<Self>, h: Self::Step, leg: Leg) -> bool {
        self.walk(inner, h, leg).is_ok()
    }

    /// Looks at a physical state from which the run is to start.
    #[doc(hidden)]
    fn begin(&mut self, _inner: &mut Inner<Self>, _h: Self::Step, _time: f64) {}

    /// The physical time of an adaptive run's state, as a sum of two parts.
    #[doc(hidden)]
    fn elapsed(&mut self, _inner: &mut Inner<Self>, _h: Self::Step) -> [f64; 2] {
        [0.0; 2]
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
pub struct Single<I, S, const ADAPTIVE: bool>(I, PhantomData<fn(S) -> S>);

impl<I, S, const ADAPTIVE: bool> Sealed for Single<I, S, ADAPTIVE> {}

impl<I: Integrator, S: BorrowMut<I::State> + Clone, const ADAPTIVE: bool> Stepper
    for Single<I, S, ADAPTIVE>
{
    type State = S;
    type Step = I::Step;
    type Error = I::Error;
    const FALLIBLE: bool = I::FALLIBLE;
    const ADAPTIVE: bool = ADAPTIVE;

    fn description(&self) -> &'static Description {
        self.0.description()
    }

    fn walk(
        &mut self,
        inner: &mut Inner<Self>,
        h: I::Step,
        leg: Leg,
    ) -> Result<(), Failure<I::Error>> {
        if ADAPTIVE {
            leg.stretch.of(&mut follow(&mut self.0), inner, h)
        } else {
            leg.stretch.of(&mut self.0, inner.state.borrow_mut(), h)
        }
    }

    #[inline(always)]
    fn step(&mut self, inner: &mut Inner<Self>, h: I::Step, _: Leg) -> bool {
        if ADAPTIVE {
            Stretch::ONE_MORE.inlined(&mut follow(&mut self.0), inner, h).is_ok()
        } else {
            Stretch::ONE_MORE.inlined(&mut self.0, inner.state.borrow_mut(), h).is_ok()
        }
    }

    fn begin(&mut self, inner: &mut Inner<Self>, h: I::Step, _: f64) {
        if ADAPTIVE {
            inner.begin(&mut follow(&mut self.0), h);
        }
    }

    #[inline(always)]
    fn elapsed(&mut self, inner: &mut Inner<Self>, h: I::Step) -> [f64; 2] {
        inner.time(&mut follow(&mut self.0), h)
    }
}

type Started<I, S, const ADAPTIVE: bool> =
    Result<Run<Single<I, S, ADAPTIVE>>, RunError<<I as Integrator>::Error>>;

macro_rules! companions {
    ($start:ident, $resume:ident, $adaptive:literal) => {
        #[doc = concat!("`step::", stringify!($start), "`.")]
        pub fn $start<I: Integrator, S: BorrowMut<I::State> + Clone>(
            integrator: I,
            state: S,
            h: I::Step,
        ) -> Started<I, S, $adaptive> {
            Run::new(Single(integrator, PhantomData), state, h)
        }

        #[doc = concat!("`step::", stringify!($resume), "`.")]
        pub fn $resume<I: Integrator, S: BorrowMut<I::State> + Clone>(
            integrator: I,
            saved: Checkpoint<S, I::Step>,
        ) -> Started<I, S, $adaptive> {
            saved.resume(Single(integrator, PhantomData))
        }
    };
}

companions!(start, resume, false);
companions!(start_adaptive, resume_adaptive, true);
