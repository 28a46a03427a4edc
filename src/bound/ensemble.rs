//! The integrator of many independent states.

use super::Bound;
use crate::ensemble::{Batched, Borrower, NumberRow, SequenceWork};
use crate::pace::Paced;
use crate::vector::Detected;
use crate::{Real, StepSize};
#[cfg(feature = "std")]
use {
    crate::accuracy::{self, Extrapolated, SolveError},
    crate::adaptive::{Adaptive, Constant, HasTimescale},
    crate::engine::RunError,
    crate::fates::{Every, Fate, Tick, Until, UntilAny, Watch},
    crate::options::{Options, Together},
    crate::run::{Checkpoint, Run, Swarm},
    crate::{Chaos, Interpolate},
    std::vec::Vec,
};

/// The integrator of many independent states with its extra parameters bound, as
/// `step::bind_ensemble(extra..)` returns it.
///
/// Its methods give it [`Options`](crate::Options), or start a run. Only the macro implements it.
pub trait Ensemble: Sized + Sync {
    /// One state.
    type State: Send;
    /// The type of the step.
    type Step: StepSize + Sync;
    /// The flows' error: [`Infallible`](core::convert::Infallible) if they return nothing.
    type Error: Send;

    #[doc(hidden)]
    type Batched: Batched<State = Self::State, Step = Self::Step, Error = Self::Error>;

    #[doc(hidden)]
    fn as_batched(&self) -> &Self::Batched;

    /// See [`Options::until`].
    #[cfg(feature = "std")]
    fn until<F: Fn(&Self::State) -> f64>(
        self,
        function: F,
    ) -> Options<Together<Bound<Self>>, Until<F>, (), Constant, 1> {
        Options::new(Together(Bound(self))).until(function)
    }

    /// See [`Options::until_any`].
    #[cfg(feature = "std")]
    fn until_any<F: Fn(&Self::State) -> [f64; N], const N: usize>(
        self,
        functions: F,
    ) -> Options<Together<Bound<Self>>, UntilAny<F>, (), Constant, N> {
        Options::new(Together(Bound(self))).until_any(functions)
    }

    /// See [`Options::every`].
    #[cfg(feature = "std")]
    #[track_caller]
    fn every<F: Fn(&mut Self::State, Tick) + Sync>(
        self,
        n: u64,
        work: F,
    ) -> Options<Together<Bound<Self>>, (), Every<F>> {
        Options::new(Together(Bound(self))).every(n, work)
    }

    /// See [`Options::watch_invariant`].
    #[cfg(feature = "std")]
    #[track_caller]
    fn watch_invariant<F: Fn(&Self::State) -> f64>(
        self,
        invariant: F,
        limit: f64,
    ) -> Options<Together<Bound<Self>>, (), (), Constant, 0, Watch<F>> {
        Options::new(Together(Bound(self))).watch_invariant(invariant, limit)
    }

    /// See [`Options::adaptive`].
    #[cfg(feature = "std")]
    fn adaptive(self) -> Options<Together<Bound<Self>>, (), (), Adaptive>
    where
        Self: HasTimescale,
    {
        Options::new(Together(Bound(self))).adaptive()
    }

    /// [`Options::integrate`] with no options. A flow's error is then the only fate but `Finished`.
    #[cfg(feature = "std")]
    #[track_caller]
    fn integrate(
        &self,
        states: &mut [Self::State],
        h: Self::Step,
        steps: u64,
    ) -> Vec<Fate<Self::Error>> {
        Options::new(Together(self.as_batched())).integrate(states, h, steps)
    }

    /// The MEGNO of each of `states` after `steps` steps: about 2 for a regular orbit, and more for a
    /// chaotic one. It is [`Chaos::megno`] of [`chaos`](Self::chaos).
    ///
    /// ```
    /// use splitting::{Ensemble, processed_method};
    ///
    /// // The Hénon–Heiles system.
    /// fn drift([x, y, u, v]: &mut [f64; 4], h: f64) { *x += h * *u; *y += h * *v }
    /// fn kick(&mut [x, y, ref mut u, ref mut v]: &mut [f64; 4], h: f64) {
    ///     *u -= h * (x + 2.0 * x * y);
    ///     *v -= h * (y + x * x - y * y);
    /// }
    ///
    /// #[processed_method(psi_4_4, flows = [drift, kick], ensemble)]
    /// fn step(star: &mut [f64; 4], h: f64);
    ///
    /// let stars = [[0.0, 0.1, 0.49, 0.0], [0.0, -0.25, 0.42, 0.0]];
    /// let megno = step::bind_ensemble().megno(&stars, 0.25, 20_000);
    /// assert!((megno[0] - 2.0).abs() < 0.2 && megno[1] > 20.0);
    /// ```
    ///
    /// # Panics
    ///
    /// If the step is not finite.
    #[cfg(feature = "std")]
    #[track_caller]
    fn megno(&self, states: &[Self::State], h: Self::Step, steps: u64) -> Vec<f64>
    where
        Self::State: Interpolate,
    {
        Options::new(Together(self.as_batched())).megno(states, h, steps)
    }

    /// The MEGNO, the Lyapunov time and the fate of each of `states`, from one run of `steps` steps.
    ///
    /// Each state is integrated beside a *shadow*, whose numbers of [`Interpolate`] differ from its own
    /// by at most about 10⁻⁸ of their size. So any smooth flows will do, and they need no derivatives. The
    /// results do not depend on the instruction set, the threads or the other states.
    ///
    /// A parameter that is kept in the state must not be among those numbers. A flow may wrap an angle,
    /// and in a run of a million steps it should, or the angle loses the digits that tell the two apart.
    ///
    /// # Panics
    ///
    /// If the step is not finite.
    #[cfg(feature = "std")]
    #[track_caller]
    fn chaos(&self, states: &[Self::State], h: Self::Step, steps: u64) -> Vec<Chaos<Self::Error>>
    where
        Self::State: Interpolate,
    {
        Options::new(Together(self.as_batched())).chaos(states, h, steps)
    }

    /// Takes one small system through the time `span`, by a method that is **not symplectic**.
    ///
    /// Its energy error grows with time, so prefer a composition for a long run. Over a short span
    /// it is the fastest way to an accurate state. Each vector lane crosses a step in its own number
    /// of Strang steps, and the results are extrapolated to a step of zero. The attribute's method
    /// plays no part. The forces must be smooth.
    ///
    /// `tolerance` bounds the error **of each step**, as a Euclidean distance between the numbers of
    /// [`Interpolate`]. The motion may amplify those errors, without limit if it is chaotic. Only
    /// [`Integrator::solve`](crate::Integrator::solve) estimates the error at the end.
    ///
    /// The span may be negative. It is a physical time, also if the attribute has `timescale` or `time`.
    ///
    /// ```
    /// use splitting::{Ensemble, processed_method};
    ///
    /// #[splitting::flows]
    /// fn drift([x, v]: &mut [f64; 2], h: f64) { *x += h * *v }
    /// #[splitting::flows]
    /// fn kick([x, v]: &mut [f64; 2], h: f64) { *v -= h * *x }
    ///
    /// #[processed_method(strang, flows = [drift, kick], ensemble)]
    /// fn step(y: &mut [f64; 2], h: f64);
    ///
    /// let found = step::bind_ensemble().extrapolate(&[1.0, 0.0], 20.0, 1e-9)?;
    /// assert!((found.state[0] - 20_f64.cos()).abs() < 1e-9);
    /// # Ok::<(), splitting::SolveError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the tolerance is below round-off, a flow is not exact, or no step is short enough.
    #[cfg(feature = "std")]
    fn extrapolate(
        &self,
        start: &Self::State,
        span: f64,
        tolerance: f64,
    ) -> Result<Extrapolated<Self::State>, SolveError<Self::Error>>
    where
        Self::State: Clone + Interpolate,
        Self::Step: Real,
    {
        accuracy::extrapolate(self.as_batched(), start, span, tolerance)
    }

    /// Starts a run of `states` at time 0. With no options they have no fates, and a flow's error is the run's.
    ///
    /// # Errors
    ///
    /// If the step is zero or not finite.
    #[cfg(feature = "std")]
    fn start(
        self,
        states: Vec<Self::State>,
        h: Self::Step,
    ) -> Result<Run<Swarm<Bound<Self>>>, RunError<Self::Error>>
    where
        Self::State: Clone,
    {
        Run::new(Swarm::new(Bound(self)), states, h, 0.0)
    }

    /// Continues a saved run.
    ///
    /// # Errors
    ///
    /// If another method saved it.
    #[cfg(feature = "std")]
    fn resume(
        self,
        saved: Checkpoint<Vec<Self::State>, Self::Step>,
    ) -> Result<Run<Swarm<Bound<Self>>>, RunError<Self::Error>>
    where
        Self::State: Clone,
    {
        saved.resume(Swarm::new(Bound(self)))
    }
}

impl<E: Batched> Ensemble for E {
    type State = E::State;
    type Step = E::Step;
    type Error = E::Error;
    type Batched = E;

    #[inline(always)]
    fn as_batched(&self) -> &E {
        self
    }
}

impl<E: Ensemble> Batched for Bound<E> {
    type State = E::State;
    type Step = E::Step;
    type Error = E::Error;
    type One = <E::Batched as Batched>::One;
    const COLUMNS: bool = E::Batched::COLUMNS;
    const NUMBERS: usize = E::Batched::NUMBERS;
    const ONE_PASS: bool = E::Batched::ONE_PASS;
    const HAS_OTHER_FIELD: bool = E::Batched::HAS_OTHER_FIELD;

    #[inline(always)]
    fn one(&self) -> Self::One {
        self.0.as_batched().one()
    }

    #[inline(always)]
    fn duplicate(state: &E::State) -> E::State {
        E::Batched::duplicate(state)
    }

    #[inline(always)]
    fn set_numbers(state: &mut E::State, rows: &[NumberRow], lane: usize) {
        E::Batched::set_numbers(state, rows, lane);
    }

    fn with_batch(&self, set: Detected, work: Borrower<'_, E::State, E::Step>) {
        self.0.as_batched().with_batch(set, work);
    }

    fn with_sequences(&self, set: Detected, work: SequenceWork<'_, E::State>)
    where
        Self::Step: Real,
    {
        self.0.as_batched().with_sequences(set, work);
    }

    fn with_paced_batch(
        &self,
        set: Detected,
        work: Borrower<'_, Paced<E::State, E::Step>, E::Step>,
    ) {
        self.0.as_batched().with_paced_batch(set, work);
    }
}
