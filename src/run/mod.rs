//! [`Run`], an integration that can be advanced, read and saved.
//!
//! A processed method applies a preprocessor once, and then a kernel for each step. The state
//! between two kernels is not physical, so a run keeps it private. For output, it applies the
//! postprocessor to a copy.

mod checkpoint;
#[cfg(feature = "std")]
mod dense;
mod events;
#[cfg(feature = "serde")]
mod format;
mod invariant;
#[cfg(feature = "std")]
mod polynomial;
mod stepping;
#[cfg(feature = "std")]
mod swarm;

pub use checkpoint::Checkpoint;
#[cfg(feature = "std")]
pub use swarm::Swarm;

use crate::Coordinates;
use crate::engine::{Clock, Engine, Inner, Outcome, RunError, Segment, Stepper};
use crate::events::{Cache, MAX_FUNCTIONS, Reported};
use crate::pace::{Pace, Paced};
use core::fmt;

/// An integration in progress, which `step::start`, `step::resume` and their variants return.
///
/// Reading a run never changes its trajectory. The state after n steps is bit for bit the one that
/// `integrate` gives, however the steps are divided among calls. All times in its methods are
/// physical times of type `f64`, even if the step is adaptive.
///
/// After an error the run is at its last good step, and can be read, saved or restarted.
pub struct Run<M: Stepper> {
    engine: Engine<M>,
    /// The state at the latest grid point. It is physical before the first step. After that it
    /// lacks the last flow call of the kernel, which is merged with the first call of the next
    /// kernel.
    inner: Inner<M>,
    clock: Clock,
    physical: Physical,
    reported: Reported<MAX_FUNCTIONS>,
    /// The states that an event search has computed in the current step. Without `std` they are not
    /// kept between calls.
    #[cfg(feature = "std")]
    cache: Cache<Inner<M>>,
    /// Whether `inner` is in the middle of a step. It is set while the flows change `inner` in
    /// place, so it remains set if one of them panics.
    torn: bool,
}

/// The physical time of an adaptive run. The clock of such a run counts the fictitious time, in
/// which the step is constant (see `crate::pace`).
#[derive(Clone, Copy, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Physical {
    /// The run's time minus the state's own time.
    offset: f64,
    now: f64,
}

impl<M: Stepper> Run<M> {
    pub(crate) fn new(stepper: M, state: M::State, h: M::Step, origin: f64) -> Outcome<Self, M> {
        let clock = Clock::new(origin, h)?;
        let mut run = Self::with_clock(stepper, Paced { state, pace: Pace::new(h) }, h, clock);
        run.physical.now = run.engine.begin(&mut run.inner, h, clock.now)?;
        Ok(run)
    }

    fn with_clock(stepper: M, inner: Inner<M>, h: M::Step, clock: Clock) -> Self {
        Self {
            engine: Engine::new(stepper, h),
            inner,
            clock,
            physical: Physical::default(),
            reported: Reported::NONE,
            #[cfg(feature = "std")]
            cache: Cache::EMPTY,
            torn: false,
        }
    }

    /// Sets the run's time to `time`. Otherwise a run starts at 0, or at the state's own time if
    /// the attribute has `time`.
    pub fn starting_at(mut self, time: f64) -> Outcome<Self, M> {
        let clock = Clock::new(time, self.engine.h)?;
        let mut inner = self.read(self.clock.now)?;
        let own = self.engine.begin(&mut inner, self.engine.h, time)?;
        self.clock = if M::ADAPTIVE { Clock::new(0.0, self.engine.h)? } else { clock };
        self.physical = Physical { offset: time - own, now: time };
        (self.inner, self.reported) = (inner, Reported::NONE);
        self.take_cache();
        Ok(self)
    }

    /// Makes the run return [`RunError::NotFinite`] if the state becomes NaN or infinite.
    ///
    /// The run tests the state at the end of each call and every 256 steps. If the test fails, it
    /// goes back to find the last good step.
    #[must_use]
    pub fn watch_finite(mut self) -> Self
    where
        M::State: Coordinates,
    {
        self.engine.watch = Some(Coordinates::first_not_finite);
        self
    }

    /// In a run of a swarm, returns the index of the first state that caused a
    /// [`RunError::NotFinite`].
    pub fn not_finite(&self) -> Option<usize> {
        self.engine.culprit.filter(|_| M::SWARM)
    }

    /// Returns the run's time. This is t₀ + n·h, unless [`advance_to`](Self::advance_to) or an
    /// event has left the run between two steps.
    pub fn time(&self) -> f64 {
        if M::ADAPTIVE { self.physical.now } else { self.clock.now }
    }

    /// Returns the number n of whole steps since the start or the last [`restart`](Self::restart).
    pub fn steps(&self) -> u64 {
        self.clock.steps
    }

    /// Returns the step h.
    pub fn step_size(&self) -> M::Step {
        self.engine.h
    }

    /// Takes `steps` whole steps. If the run is between two steps, the first only completes that
    /// step.
    pub fn advance(&mut self, steps: u64) -> Outcome<(), M> {
        const {
            assert!(
                !M::OWN_STEPS,
                "each state of this run takes its own steps, so use `advance_to`"
            )
        };
        let steps = self.clock.steps_ahead(steps)?;
        self.keeping_time(|run| run.take_steps(steps))
    }

    /// Takes whole steps as [`advance`](Self::advance) does, and reports its progress.
    ///
    /// About ten times a second, and at the end, `progress` gets the number of steps done so far.
    /// If it returns `Break`, the run stops at that step. The result is the number of steps that
    /// were taken.
    #[cfg(feature = "std")]
    pub fn advance_with(
        &mut self,
        steps: u64,
        mut progress: impl FnMut(u64) -> core::ops::ControlFlow<()>,
    ) -> Outcome<u64, M> {
        self.clock.steps_ahead(steps)?;
        let (mut done, mut chunk) = (0, 1.min(steps));
        while chunk > 0 {
            let started = std::time::Instant::now();
            self.advance(chunk)?;
            done += chunk;
            if progress(done).is_break() {
                break;
            }
            let growth = (0.1 / started.elapsed().as_secs_f64()).min(4.0);
            chunk = ((chunk as f64 * growth).ceil() as u64).min(steps - done);
        }
        Ok(done)
    }

    /// Moves the run to exactly `time`.
    ///
    /// The run takes as many whole steps as it can without passing `time`. Whenever the state is
    /// read, a copy takes one short step for the remaining time. So the trajectory itself keeps its
    /// constant step.
    pub fn advance_to(&mut self, time: f64) -> Outcome<(), M> {
        if M::ADAPTIVE {
            return self.search(time, [], |_| []).map(drop);
        }
        if M::OWN_STEPS {
            self.clock.check_ahead(time, self.clock.now, 2.0 * f64::EPSILON * time.abs())?;
            self.move_inner(Segment { time, ..Segment::onward(self.clock, 0) })?;
            self.clock = Clock::new(time, self.engine.h)?;
            return Ok(());
        }
        self.take_steps(self.clock.steps_until(time)?)?;
        self.clock =
            self.clock.moved_to(time, self.clock.anchor.filter(|_| time == self.clock.now));
        Ok(())
    }

    /// Returns a copy of the physical state at [`time`](Self::time). This applies the postprocessor
    /// to the copy.
    pub fn state(&mut self) -> Outcome<M::State, M> {
        self.keeping_time(|run| Ok(run.read(run.clock.now)?.state))
    }

    /// Returns a copy of the physical state at `time`, with the accuracy of the method.
    ///
    /// The run takes the whole steps that do not pass `time`, and the copy then takes one short
    /// step. An adaptive run itself moves to `time`.
    pub fn state_at(&mut self, time: f64) -> Outcome<M::State, M> {
        if M::ADAPTIVE || M::OWN_STEPS {
            return self.advance_to(time).and_then(|()| self.state());
        }
        self.take_steps(self.clock.steps_until(time)?)?;
        Ok(self.read(time)?.state)
    }

    /// Returns an iterator that yields each of `times` with the [state at that
    /// time](Self::state_at). It ends after the first error.
    pub fn outputs(
        &mut self,
        times: impl IntoIterator<Item = f64>,
    ) -> impl Iterator<Item = Outcome<(f64, M::State), M>> {
        let mut times = times.into_iter();
        until_error(move || times.next().map(|time| Ok((time, self.state_at(time)?))))
    }

    /// Lets `change` edit the physical state and the step, and continues from the current time.
    ///
    /// Use it to handle a collision, to add particles or to change the step size. The run applies
    /// the postprocessor to recover the physical state, and applies the preprocessor again
    /// afterwards. If the new step or time scale is invalid, it returns an error and the run is
    /// unchanged.
    pub fn restart(&mut self, change: impl FnOnce(&mut M::State, &mut M::Step)) -> Outcome<(), M> {
        self.keeping_time(|run| {
            let (mut inner, mut h) = (run.read(run.clock.now)?, run.engine.h);
            let (before, invariants) = (inner.own_time(), run.invariants(&inner.state));
            change(&mut inner.state, &mut h);
            let clock = Clock::new(run.clock.now, h)?;
            // If the state holds its own time, `change` may have altered that too.
            run.physical.now += run.engine.begin(&mut inner, h, clock.now)? - before;
            (run.inner, run.engine.h, run.clock) = (inner, h, clock);
            run.continue_baselines(invariants);
            run.reported.restart();
            run.take_cache();
            Ok(())
        })
    }

    /// Removes and returns the states that an event search has cached. They must be dropped
    /// whenever the run moves.
    fn take_cache(&mut self) -> Cache<Inner<M>> {
        #[cfg(feature = "std")]
        return core::mem::replace(&mut self.cache, Cache::EMPTY);
        #[cfg(not(feature = "std"))]
        Cache::EMPTY
    }

    fn keep_cache(&mut self, _cache: Cache<Inner<M>>) {
        #[cfg(feature = "std")]
        drop(core::mem::replace(&mut self.cache, _cache));
    }

    /// Calls `work`, and then updates the physical time of an adaptive run, since `work` updates
    /// only the clock.
    fn keeping_time<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T, M>) -> Outcome<T, M> {
        let before = self.clock.now;
        let done = work(self).map_err(|error| self.in_physical_time(error))?;
        if self.clock.now != before {
            self.read_physical_time().map_err(|error| error.at(self.physical.now))?;
        }
        Ok(done)
    }

    fn read_physical_time(&mut self) -> Outcome<(), M> {
        if M::ADAPTIVE {
            self.physical.now = self.physical.offset + self.read(self.clock.now)?.own_time();
        }
        Ok(())
    }

    /// In an error of an adaptive run, replaces the clock's fictitious time by the physical time.
    fn in_physical_time(&mut self, error: RunError<M::Error>) -> RunError<M::Error> {
        let _has_an_error_already = self.read_physical_time();
        if M::ADAPTIVE { error.at(self.physical.now) } else { error }
    }
}

/// The items of `next`, up to and including its first error.
fn until_error<T, E>(
    mut next: impl FnMut() -> Option<Result<T, E>>,
) -> impl Iterator<Item = Result<T, E>> {
    let mut ended = false;
    core::iter::from_fn(move || {
        let item = if ended { None } else { next() };
        ended = !matches!(item, Some(Ok(_)));
        item
    })
}

/// Leaves out the inner state, which is not physical.
impl<M: Stepper> fmt::Debug for Run<M> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let method = self.engine.stepper.description().method;
        f.debug_struct("Run")
            .field("method", &method)
            .field("clock", &self.clock)
            .finish_non_exhaustive()
    }
}
