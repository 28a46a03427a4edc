//! Runs: the state between kernels is not physical, so a run keeps it and hands out processed copies.

mod checkpoint;
mod clock;
#[cfg(feature = "std")]
mod dense;
mod error;
mod events;
#[cfg(feature = "serde")]
mod format;
#[cfg(feature = "std")]
mod polynomial;
mod stepper;
mod stepping;
#[cfg(feature = "std")]
mod swarm;

pub use checkpoint::Checkpoint;
pub use error::RunError;
pub use events::{Crossing, Event};
pub use stepper::{Stepper, resume, start};
#[cfg(feature = "std")]
pub use swarm::{resume_ensemble, start_ensemble};

use crate::Coordinates;
use clock::Clock;
use core::fmt;
use events::Handled;

/// An integration in progress, from `step::start` or `step::start_ensemble`.
///
/// Reading a run never changes its trajectory. However it is cut into chunks, and whenever it is
/// read, the state after n steps has the bits that `integrate` gives. Its times are `f64`.
///
/// After an error the run stands at its last good step, and can be read, saved or restarted.
pub struct Run<M: Stepper> {
    stepper: M,
    /// Physical before the first step. Afterwards it stands after a kernel's interior.
    inner: M::State,
    h: M::Step,
    clock: Clock,
    handled: Handled,
    watch: Option<Watch<M::State>>,
    /// What the watch last answered.
    culprit: Option<usize>,
    /// Set while flows work on `inner` itself, so that it stays set if one panics.
    torn: bool,
}

/// Which part of a state is not finite.
type Watch<S> = fn(&S) -> Option<usize>;

/// The result of a call on a run.
type Outcome<T, M> = Result<T, RunError<<M as Stepper>::Error>>;

impl<M: Stepper> Run<M> {
    fn new(stepper: M, state: M::State, h: M::Step) -> Outcome<Self, M> {
        Ok(Self::with_clock(stepper, state, h, Clock::new(0.0, h)?))
    }

    fn with_clock(stepper: M, inner: M::State, h: M::Step, clock: Clock) -> Self {
        let handled = Handled::NONE;
        Self { stepper, inner, h, clock, handled, watch: None, culprit: None, torn: false }
    }

    /// Sets the clock to `time`. A run starts at 0 otherwise.
    pub fn starting_at(mut self, time: f64) -> Outcome<Self, M> {
        let clock = Clock::new(time, self.h)?;
        let state = self.state()?;
        (self.inner, self.clock, self.handled) = (state, clock, Handled::NONE);
        Ok(self)
    }

    /// Makes a state that stops being finite an error, [`RunError::NotFinite`].
    ///
    /// The run looks at the end of each call and every 256 steps, and then goes back to find the
    /// last good step.
    #[must_use]
    pub fn watch_finite(mut self) -> Self
    where
        M::State: Coordinates,
    {
        self.watch = Some(Coordinates::first_not_finite);
        self
    }

    /// After [`RunError::NotFinite`] in a swarm: the place of the first state that it happened to.
    pub fn not_finite(&self) -> Option<usize> {
        self.culprit.filter(|_| M::SWARM)
    }

    /// The time: t₀ + n·h, or the very time that [`advance_to`](Self::advance_to) or an event left.
    pub fn time(&self) -> f64 {
        self.clock.now
    }

    /// The whole steps n since the start or the last [`restart`](Self::restart).
    pub fn steps(&self) -> u64 {
        self.clock.steps
    }

    /// The step h.
    pub fn step_size(&self) -> M::Step {
        self.h
    }

    /// Takes whole steps. From a time between two steps, the first of them ends at the next.
    pub fn advance(&mut self, steps: u64) -> Outcome<(), M> {
        self.take_steps(self.clock.steps_ahead(steps)?)
    }

    /// Moves to exactly `time`. The run takes the whole steps that do not pass it, and adds the
    /// rest to each copy that is read. So the trajectory stays on its grid.
    pub fn advance_to(&mut self, time: f64) -> Outcome<(), M> {
        self.take_steps(self.clock.steps_until(time)?)?;
        self.clock.now = time;
        Ok(())
    }

    /// A copy of the physical state at [`time`](Self::time). It costs one processor.
    pub fn state(&mut self) -> Outcome<M::State, M> {
        self.read(self.clock.now)
    }

    /// A copy of the physical state at `time`, to the order of the method. The run takes the whole
    /// steps that do not pass `time`, and the copy takes a short one.
    pub fn state_at(&mut self, time: f64) -> Outcome<M::State, M> {
        self.take_steps(self.clock.steps_until(time)?)?;
        self.read(time)
    }

    /// Each of `times`, with [`state_at`](Self::state_at) that time. It ends after the first error.
    pub fn outputs(
        &mut self,
        times: impl IntoIterator<Item = f64>,
    ) -> impl Iterator<Item = Outcome<(f64, M::State), M>> {
        let mut times = times.into_iter();
        until_error(move || times.next().map(|time| Ok((time, self.state_at(time)?))))
    }

    /// Lets `change` edit the physical state and the step, and goes on from there and from now.
    ///
    /// This is the way to a collision, an injection or a new step. It processes out and in again.
    /// If the new step is refused, the run is as it was.
    pub fn restart(&mut self, change: impl FnOnce(&mut M::State, &mut M::Step)) -> Outcome<(), M> {
        let (mut state, mut h) = (self.state()?, self.h);
        change(&mut state, &mut h);
        self.clock = Clock::new(self.clock.now, h)?;
        (self.inner, self.h) = (state, h);
        self.handled.restart();
        Ok(())
    }
}

/// The items of `next`, up to and with its first error.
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
        let method = self.stepper.description().method;
        f.debug_struct("Run")
            .field("method", &method)
            .field("clock", &self.clock)
            .finish_non_exhaustive()
    }
}
