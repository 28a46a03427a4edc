//! The integrator of one state.

use super::Bound;
use crate::adaptive::{Adaptive, Constant};
use crate::engine::{RunError, Single};
use crate::pace::Pace;
use crate::run::{Checkpoint, Run};
use crate::scheme::{Description, Part, Scheme};
use crate::{Real, StepSize};
use core::borrow::BorrowMut;
#[cfg(feature = "std")]
use {
    crate::Coordinates,
    crate::accuracy::{self, Solution, SolveError},
    crate::adaptive::HasTimescale,
    crate::fates::{EveryMut, Fate, Tick, Until, UntilAny, Watch},
    crate::options::{Alone, Options},
};

/// The integrator of one state with its extra parameters bound, as `step::bind(extra..)` returns it.
///
/// Its methods give it [`Options`](crate::Options), or start a run. It is also what `check` and `tune`
/// take. Only the macro implements it.
pub trait Integrator: Sized {
    /// The type behind the first parameter's `&mut`.
    type State: ?Sized;
    /// The type of the second parameter.
    type Step: StepSize;
    /// The flows' error: [`Infallible`](core::convert::Infallible) if they return nothing.
    type Error;

    #[doc(hidden)]
    type Scheme: Scheme<State = Self::State, Step = Self::Step, Error = Self::Error>;

    #[doc(hidden)]
    fn as_scheme(&self) -> &Self::Scheme;

    #[doc(hidden)]
    fn as_scheme_mut(&mut self) -> &mut Self::Scheme;

    /// See [`Options::until`].
    #[cfg(feature = "std")]
    fn until<F: Fn(&Self::State) -> f64>(
        self,
        function: F,
    ) -> Options<Alone<Bound<Self>>, Until<F>, (), Constant, 1> {
        alone(self).until(function)
    }

    /// See [`Options::until_any`].
    #[cfg(feature = "std")]
    fn until_any<F: Fn(&Self::State) -> [f64; N], const N: usize>(
        self,
        functions: F,
    ) -> Options<Alone<Bound<Self>>, UntilAny<F>, (), Constant, N> {
        alone(self).until_any(functions)
    }

    /// See [`Options::every`].
    #[cfg(feature = "std")]
    #[track_caller]
    fn every<F: FnMut(&mut Self::State, Tick)>(
        self,
        n: u64,
        work: F,
    ) -> Options<Alone<Bound<Self>>, (), EveryMut<F>> {
        alone(self).every(n, work)
    }

    /// See [`Options::watch_invariant`].
    #[cfg(feature = "std")]
    #[track_caller]
    fn watch_invariant<F: Fn(&Self::State) -> f64>(
        self,
        invariant: F,
        limit: f64,
    ) -> Options<Alone<Bound<Self>>, (), (), Constant, 0, Watch<F>> {
        alone(self).watch_invariant(invariant, limit)
    }

    /// See [`Options::adaptive`].
    #[cfg(feature = "std")]
    fn adaptive(self) -> Options<Alone<Bound<Self>>, (), (), Adaptive>
    where
        Self: HasTimescale,
    {
        alone(self).adaptive()
    }

    /// `integrate` of [`Options`], with none.
    #[cfg(feature = "std")]
    #[track_caller]
    fn integrate<S: BorrowMut<Self::State> + Clone>(
        &mut self,
        state: &mut S,
        h: Self::Step,
        steps: u64,
    ) -> Fate<Self::Error> {
        Options::new(Alone(self.as_scheme_mut().into())).integrate(state, h, steps)
    }

    /// Finds the state after the time `span`, to within `tolerance`, and estimates its error.
    ///
    /// It integrates the whole span several times, with ever shorter constant steps. It trusts an
    /// estimate only once the results converge at the method's order. The error is the Euclidean
    /// distance of the [`Coordinates`] from the true solution **at the end**.
    ///
    /// The span may be negative. If the attribute has `timescale` or `time`, the step is the adaptive
    /// one, and the span is a physical time that counts from the start.
    ///
    /// ```
    /// use splitting::{Integrator, processed_method};
    ///
    /// fn drift([x, v]: &mut [f64; 2], h: f64) { *x += h * *v }
    /// fn kick([x, v]: &mut [f64; 2], h: f64) { *v -= h * *x }
    ///
    /// #[processed_method(psi_8_6, flows = [drift, kick])]
    /// fn step(y: &mut [f64; 2], h: f64);
    ///
    /// let found = step::bind().solve(&[1.0, 0.0], 20.0, 1e-9)?;
    /// assert!((found.state[0] - 20_f64.cos()).abs() <= found.error && found.error <= 1e-9);
    /// # Ok::<(), splitting::SolveError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the tolerance cannot be reached. The error says why, and holds the best estimate.
    #[cfg(feature = "std")]
    fn solve<S: BorrowMut<Self::State> + Clone + Coordinates>(
        &mut self,
        start: &S,
        span: f64,
        tolerance: f64,
    ) -> Result<Solution<S>, SolveError<Self::Error>>
    where
        Self::Step: Real,
    {
        accuracy::solve(self.as_scheme_mut(), start, span, tolerance)
    }

    /// Starts a run at time 0. It owns the state, which for a slice is a `Vec` or a `Box`.
    ///
    /// # Errors
    ///
    /// If the step is zero or not finite.
    fn start<S: BorrowMut<Self::State> + Clone>(
        self,
        state: S,
        h: Self::Step,
    ) -> Started<Self, S, Constant> {
        Run::new(Single::new(Bound(self)), state, h, 0.0)
    }

    /// Continues a saved run.
    ///
    /// # Errors
    ///
    /// If another method saved it.
    fn resume<S: BorrowMut<Self::State> + Clone>(
        self,
        saved: Checkpoint<S, Self::Step>,
    ) -> Started<Self, S, Constant> {
        saved.resume(Single::new(Bound(self)))
    }
}

type Started<I, S, K> = Result<Run<Single<Bound<I>, S, K>>, RunError<<I as Integrator>::Error>>;

/// `step::start_adaptive`.
pub fn start_adaptive<I: Integrator<Step: Real>, S: BorrowMut<I::State> + Clone>(
    integrator: I,
    state: S,
    h: I::Step,
) -> Started<I, S, Adaptive> {
    Run::new(Single::new(Bound(integrator)), state, h, 0.0)
}

/// `step::resume_adaptive`.
pub fn resume_adaptive<I: Integrator<Step: Real>, S: BorrowMut<I::State> + Clone>(
    integrator: I,
    saved: Checkpoint<S, I::Step>,
) -> Started<I, S, Adaptive> {
    saved.resume(Single::new(Bound(integrator)))
}

#[cfg(feature = "std")]
fn alone<I: Integrator>(integrator: I) -> Options<Alone<Bound<I>>> {
    Options::new(Alone(Bound(integrator).into()))
}

impl<I: Scheme> Integrator for I {
    type State = I::State;
    type Step = I::Step;
    type Error = I::Error;
    type Scheme = I;

    fn as_scheme(&self) -> &I {
        self
    }

    #[inline(always)]
    fn as_scheme_mut(&mut self) -> &mut I {
        self
    }
}

impl<I: Integrator> Scheme for Bound<I> {
    type State = I::State;
    type Step = I::Step;
    type Error = I::Error;
    const FALLIBLE: bool = I::Scheme::FALLIBLE;

    fn description(&self) -> &'static Description {
        self.0.as_scheme().description()
    }

    #[inline(always)]
    fn apply_paced(
        &mut self,
        state: &mut I::State,
        h: I::Step,
        part: Part,
        pace: Option<&mut Pace<I::Step>>,
    ) -> Result<(), I::Error> {
        self.0.as_scheme_mut().apply_paced(state, h, part, pace)
    }
}
