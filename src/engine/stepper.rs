//! The trait for whatever a run integrates. This file implements it for one state, `run::swarm` for
//! a swarm, and `fates::tracked` for states with fates.

use super::segment::Segment;
use crate::StepSize;
use crate::adaptive::{Stepping, WithPace};
use crate::pace::Paced;
use crate::scheme::{Description, Scheme};
use crate::step_range::{Failure, StepRange, compose};
use core::borrow::BorrowMut;
use core::marker::PhantomData;

/// A state during the integration. It is *physical* at the start, which means that it approximates
/// the solution. After a step it is *between kernels*, and needs the postprocessor to become
/// physical again. If the step is adaptive, its `Pace` holds its physical time.
pub type Inner<M> = Paced<<M as Stepper>::State, <M as Stepper>::Step>;

pub trait Sealed {}

/// The integrator inside a [`Run`](crate::Run).
///
/// You need this trait only to pass a run to a function, as `Run<impl Stepper<State = YourState>>`.
/// It cannot be implemented outside this crate.
pub trait Stepper: Sealed {
    /// The type of the states that the run returns.
    type State: Clone;
    /// The type of the step.
    type Step: StepSize;
    /// The error type of the flows. It is [`Infallible`](core::convert::Infallible) if they return
    /// nothing.
    type Error;

    #[doc(hidden)]
    const FALLIBLE: bool;

    /// Whether the state is a `Vec` of independent states.
    #[doc(hidden)]
    const SWARM: bool = false;

    /// Whether the step is adaptive. The clock then counts a fictitious time, and the state's
    /// `Pace` holds the physical time.
    #[doc(hidden)]
    const ADAPTIVE: bool = false;

    /// Whether each state takes its own number of adaptive steps. The run's clock then holds only a
    /// time, and counts no steps.
    #[doc(hidden)]
    const OWN_STEPS: bool = false;

    /// Whether steps call the user's `every` callback. Its side effects must not be repeated, so
    /// such steps cannot be tried on a copy.
    #[doc(hidden)]
    const HAS_WORK: bool = false;

    /// Whether the method `compose` may be called.
    #[doc(hidden)]
    const COMPOSES: bool = false;

    /// The number of conserved quantities that it watches.
    #[doc(hidden)]
    const INVARIANTS: usize = 0;

    /// The value of the watched quantity with this index.
    #[doc(hidden)]
    fn invariant(&mut self, _index: usize, _state: &Self::State) -> f64 {
        f64::NAN
    }

    /// The largest change that is allowed for the watched quantity with this index.
    #[doc(hidden)]
    fn limit(&self, _index: usize) -> f64 {
        f64::NAN
    }

    #[doc(hidden)]
    fn description(&self) -> &'static Description;

    /// The number of steps between two calls of the `every` callback, if there is one.
    #[doc(hidden)]
    fn interval(&self) -> Option<u64> {
        None
    }

    /// Advances the state through `segment`. `h` is the segment's step, already scaled if it is a
    /// short one.
    #[doc(hidden)]
    fn advance(
        &mut self,
        inner: &mut Inner<Self>,
        h: Self::Step,
        segment: Segment,
    ) -> Result<(), Failure<Self::Error>>;

    /// Takes one more step between kernels, inlined where that is faster. Returns `false` if a flow
    /// failed.
    #[doc(hidden)]
    fn step(&mut self, inner: &mut Inner<Self>, h: Self::Step, segment: Segment) -> bool {
        self.advance(inner, h, segment).is_ok()
    }

    /// Moves a physical state by a composition of Strang steps.
    #[doc(hidden)]
    fn compose(
        &mut self,
        _inner: &mut Inner<Self>,
        _h: Self::Step,
        _weights: &[f64],
    ) -> Result<(), Self::Error> {
        unreachable!("`COMPOSES` is false")
    }

    /// Prepares a physical state from which the run is to start at `time`.
    #[doc(hidden)]
    fn begin(&mut self, _inner: &mut Inner<Self>, _h: Self::Step, _time: f64) {}

    /// Copies the states of a swarm that have the given indices. A state that is not a swarm is
    /// copied whole.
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

/// The stepper of a single state. `K` selects a constant or an adaptive step. `S` is the type that
/// owns the state: the state's own type, or a `Vec` or `Box` if that is unsized.
pub struct Single<I, S, K>(I, PhantomData<fn(S, K) -> S>);

impl<I: Scheme, S: BorrowMut<I::State>, K: Stepping<I::Step>> Single<I, S, K> {
    pub(crate) fn new(scheme: I) -> Self {
        Self(scheme, PhantomData)
    }

    /// Does `work` with the adaptive scheme, and then brings the pace's time up to date.
    #[inline(always)]
    fn paced<R>(
        &mut self,
        inner: &mut Paced<S, I::Step>,
        h: I::Step,
        work: impl FnOnce(&mut WithPace<&mut I, S>, &mut Paced<S, I::Step>) -> R,
    ) -> R {
        let mut scheme = WithPace::new(&mut self.0);
        let result = work(&mut scheme, inner);
        scheme.time(inner, h);
        result
    }
}

impl<I, S, K> Sealed for Single<I, S, K> {}

impl<I: Scheme, S: BorrowMut<I::State> + Clone, K: Stepping<I::Step>> Stepper for Single<I, S, K> {
    type State = S;
    type Step = I::Step;
    type Error = I::Error;
    const FALLIBLE: bool = I::FALLIBLE;
    const ADAPTIVE: bool = K::ADAPTIVE;
    const COMPOSES: bool = true;

    fn description(&self) -> &'static Description {
        self.0.description()
    }

    fn advance(
        &mut self,
        inner: &mut Inner<Self>,
        h: I::Step,
        segment: Segment,
    ) -> Result<(), Failure<I::Error>> {
        if K::ADAPTIVE {
            self.paced(inner, h, |scheme, inner| segment.range.apply(scheme, inner, h))
        } else {
            segment.range.apply(&mut self.0, inner.state.borrow_mut(), h)
        }
    }

    #[inline(always)]
    fn step(&mut self, inner: &mut Inner<Self>, h: I::Step, _: Segment) -> bool {
        if K::ADAPTIVE {
            self.paced(inner, h, |scheme, inner| {
                StepRange::ONE_MORE.apply_inlined(scheme, inner, h)
            })
            .is_ok()
        } else {
            StepRange::ONE_MORE.apply_inlined(&mut self.0, inner.state.borrow_mut(), h).is_ok()
        }
    }

    fn compose(
        &mut self,
        inner: &mut Inner<Self>,
        h: I::Step,
        weights: &[f64],
    ) -> Result<(), I::Error> {
        if K::ADAPTIVE {
            self.paced(inner, h, |scheme, inner| compose(scheme, inner, h, weights))
        } else {
            compose(&mut self.0, inner.state.borrow_mut(), h, weights)
        }
    }

    fn begin(&mut self, inner: &mut Inner<Self>, h: I::Step, _: f64) {
        if K::ADAPTIVE {
            self.paced(inner, h, |scheme, inner| scheme.begin(inner, h));
        }
    }
}
