//! A run that watches a conserved quantity.

use super::Run;
use crate::engine::{
    Baseline, Engine, Inner, MAX_INVARIANTS, Outcome, RunError, Sealed, Segment, Stepper,
};
use crate::scheme::Description;
use crate::step_range::Failure;

impl<M: Stepper> Run<M> {
    /// Monitors a conserved quantity. The run returns [`RunError::Drift`] if the quantity changes
    /// by more than `limit` times the value that it has at this call.
    ///
    /// If that value is zero to within rounding error, `limit` applies to the absolute change.
    ///
    /// The run checks each output. For a dense output or an event, it checks the points of the grid
    /// on both sides. It also checks the state at the end of each call and every 256 steps, or less
    /// often if the postprocessor is expensive. If a check fails, it repeats the steps to find the
    /// first that exceeds the limit, and stops just before that step. The checks do not change the
    /// trajectory.
    ///
    /// A change that is made in a [`restart`](Self::restart) does not count as drift. A checkpoint
    /// stores the initial values, so watch the same quantities in the same order after resuming. A
    /// run can watch up to four quantities. If `limit` is negative or NaN, each call that advances
    /// the run returns `RunError::InvalidTolerance`.
    ///
    /// ```
    /// # fn drift([x, v]: &mut [f64; 2], h: f64) { *x += h * *v }
    /// # fn kick([x, v]: &mut [f64; 2], h: f64) { *v -= h * x.sin() }
    /// #[splitting::processed_method(psi_8_4, flows = [drift, kick])]
    /// fn step(y: &mut [f64; 2], h: f64);
    ///
    /// let energy = |[x, v]: &[f64; 2]| 0.5 * v * v - x.cos();
    /// assert!(step::start([1.0, 0.0], 0.1)?.watch_invariant(energy, 1e-6).advance(1_000).is_ok());
    /// assert!(step::start([1.0, 0.0], 1.0)?.watch_invariant(energy, 1e-6).advance(1_000).is_err());
    /// # Ok::<(), splitting::RunError>(())
    /// ```
    #[must_use]
    pub fn watch_invariant(
        self,
        invariant: impl FnMut(&M::State) -> f64,
        limit: f64,
    ) -> Run<impl Stepper<State = M::State, Step = M::Step, Error = M::Error>> {
        const {
            assert!(M::INVARIANTS < MAX_INVARIANTS, "a run watches at most four invariants");
            assert!(
                !M::HAS_WORK && !M::OWN_STEPS,
                "call `watch_invariant` among the other options, before `start`"
            );
        };
        let Self { engine, inner, clock, physical, reported, torn, .. } = self;
        let Engine { stepper, h, watch, culprit, baselines } = engine;
        let engine = Engine {
            stepper: Watching { stepper, invariant, limit },
            h,
            watch,
            culprit,
            baselines,
        };
        let mut run = Run {
            engine,
            inner,
            clock,
            physical,
            reported,
            #[cfg(feature = "std")]
            cache: crate::events::Cache::EMPTY,
            torn,
        };
        // If the state cannot be read now, this is done again before the run moves.
        let _unreadable = run.measure_baselines();
        run
    }

    /// Measures the invariants that have no baseline yet, at the run's time.
    pub(super) fn measure_baselines(&mut self) -> Outcome<(), M> {
        // This keeps the rest from being compiled for the many runs that watch nothing.
        if const { M::INVARIANTS == 0 } {
            return Ok(());
        }
        for index in 0..M::INVARIANTS {
            let tolerance = self.engine.stepper.limit(index);
            if tolerance.is_nan() || tolerance < 0.0 {
                return Err(RunError::InvalidTolerance { tolerance });
            }
            if self.engine.baselines[index].is_none() {
                let state = self.read(self.clock.now)?;
                self.engine.baselines[index] = Some(self.baseline(index, &state));
            }
        }
        Ok(())
    }

    /// The values of the invariants.
    pub(super) fn invariants(&mut self, state: &M::State) -> [f64; MAX_INVARIANTS] {
        core::array::from_fn(|index| {
            if index < M::INVARIANTS {
                self.engine.stepper.invariant(index, state)
            } else {
                f64::NAN
            }
        })
    }

    /// Adjusts the baselines after a restart, so that the change that it made does not count as
    /// drift. `before` holds the earlier values of the invariants, and `self.inner` must be the new
    /// physical state.
    pub(super) fn continue_baselines(&mut self, before: [f64; MAX_INVARIANTS]) {
        self.engine.baselines[M::INVARIANTS..].fill(None);
        // This keeps the rest from being compiled for the many runs that watch nothing.
        if const { M::INVARIANTS == 0 } {
            return;
        }
        for (index, before) in before.into_iter().enumerate() {
            if let Some(baseline) = self.engine.baselines[index] {
                let after = self.baseline(index, &self.inner.clone());
                self.engine.baselines[index] = Some(baseline.continued(before, after));
            }
        }
    }

    fn baseline(&mut self, index: usize, state: &Inner<M>) -> Baseline {
        Baseline::measure(
            &mut self.engine.stepper,
            self.engine.h,
            self.clock,
            state,
            |stepper, state| stepper.invariant(index, state),
        )
    }
}

/// A stepper with one more invariant.
struct Watching<M, F> {
    stepper: M,
    invariant: F,
    limit: f64,
}

impl<M, F> Sealed for Watching<M, F> {}

impl<M: Stepper, F: FnMut(&M::State) -> f64> Stepper for Watching<M, F> {
    type State = M::State;
    type Step = M::Step;
    type Error = M::Error;
    const FALLIBLE: bool = M::FALLIBLE;
    const SWARM: bool = M::SWARM;
    const ADAPTIVE: bool = M::ADAPTIVE;
    const COMPOSES: bool = M::COMPOSES;
    const INVARIANTS: usize = M::INVARIANTS + 1;

    fn invariant(&mut self, index: usize, state: &M::State) -> f64 {
        if index == M::INVARIANTS {
            (self.invariant)(state)
        } else {
            self.stepper.invariant(index, state)
        }
    }

    fn limit(&self, index: usize) -> f64 {
        if index == M::INVARIANTS { self.limit } else { self.stepper.limit(index) }
    }

    fn description(&self) -> &'static Description {
        self.stepper.description()
    }

    fn advance(
        &mut self,
        inner: &mut Inner<M>,
        h: M::Step,
        segment: Segment,
    ) -> Result<(), Failure<M::Error>> {
        self.stepper.advance(inner, h, segment)
    }

    #[inline(always)]
    fn step(&mut self, inner: &mut Inner<M>, h: M::Step, segment: Segment) -> bool {
        self.stepper.step(inner, h, segment)
    }

    fn compose(
        &mut self,
        inner: &mut Inner<M>,
        h: M::Step,
        weights: &[f64],
    ) -> Result<(), M::Error> {
        self.stepper.compose(inner, h, weights)
    }

    fn begin(&mut self, inner: &mut Inner<M>, h: M::Step, time: f64) {
        self.stepper.begin(inner, h, time);
    }

    fn select(state: &M::State, places: &[usize]) -> M::State {
        M::select(state, places)
    }

    fn replace(state: &mut M::State, places: &[usize], selected: M::State) {
        M::replace(state, places, selected);
    }
}
