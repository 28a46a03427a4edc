//! Runs: the state between kernels is not physical, so a run keeps it and hands out processed copies.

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

/// An integration in progress, from `step::start` or one of its kin.
///
/// Reading a run never changes its trajectory. However it is cut into chunks, and whenever it is
/// read, the state after n steps has the bits that `integrate` gives. Its times are `f64`, and
/// physical.
///
/// After an error the run stands at its last good step, and can be read, saved or restarted.
pub struct Run<M: Stepper> {
    engine: Engine<M>,
    /// Physical before the first step. Afterwards it stands after a kernel's interior.
    inner: Inner<M>,
    clock: Clock,
    physical: Physical,
    reported: Reported<MAX_FUNCTIONS>,
    /// The states that a search has computed in the current step. Without a heap they are not kept.
    #[cfg(feature = "std")]
    cache: Cache<M>,
    /// Set while flows work on `inner` itself, so that it stays set if one panics.
    torn: bool,
}

/// The time of an adaptive run, whose clock counts a fictitious one.
#[derive(Clone, Copy, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Physical {
    /// What is added to the state's own time.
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

    /// Sets the clock to `time`. A run starts at 0 otherwise, or at the time that its state names.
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

    /// Makes a state that stops being finite an error, [`RunError::NotFinite`].
    ///
    /// The run looks at the end of each call and every 256 steps, and then goes back to find the
    /// last good step.
    #[must_use]
    pub fn watch_finite(mut self) -> Self
    where
        M::State: Coordinates,
    {
        self.engine.watch = Some(Coordinates::first_not_finite);
        self
    }

    /// After [`RunError::NotFinite`] in a swarm: the place of the first state that it happened to.
    pub fn not_finite(&self) -> Option<usize> {
        self.engine.culprit.filter(|_| M::SWARM)
    }

    /// The time: t₀ + n·h, or the very time that [`advance_to`](Self::advance_to) or an event left.
    pub fn time(&self) -> f64 {
        if M::ADAPTIVE { self.physical.now } else { self.clock.now }
    }

    /// The whole steps n since the start or the last [`restart`](Self::restart).
    pub fn steps(&self) -> u64 {
        self.clock.steps
    }

    /// The step h.
    pub fn step_size(&self) -> M::Step {
        self.engine.h
    }

    /// Takes whole steps. From a time between two steps, the first of them ends at the next.
    pub fn advance(&mut self, steps: u64) -> Outcome<(), M> {
        const { assert!(!M::OWN_STEPS, "each state of this run has steps of its own: use `advance_to`") };
        let steps = self.clock.steps_ahead(steps)?;
        self.keeping_time(|run| run.take_steps(steps))
    }

    /// [`advance`](Self::advance) for a long job. About ten times a second, and at the end,
    /// `progress` gets the steps done so far. If it breaks, the run stops there, at a whole step.
    /// It returns the steps that were taken.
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

    /// Moves to exactly `time`. The run takes the whole steps that do not pass it, and adds the
    /// rest to each copy that is read. So the trajectory stays on its grid.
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

    /// A copy of the physical state at [`time`](Self::time). It costs one processor.
    pub fn state(&mut self) -> Outcome<M::State, M> {
        self.keeping_time(|run| Ok(run.read(run.clock.now)?.state))
    }

    /// A copy of the physical state at `time`, to the order of the method. The run takes the whole
    /// steps that do not pass `time`, and the copy takes a short one. An adaptive run moves to `time`.
    pub fn state_at(&mut self, time: f64) -> Outcome<M::State, M> {
        if M::ADAPTIVE || M::OWN_STEPS {
            return self.advance_to(time).and_then(|()| self.state());
        }
        self.take_steps(self.clock.steps_until(time)?)?;
        Ok(self.read(time)?.state)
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
    /// This is the way to a collision, an injection or a new step. It applies the postprocessor to
    /// recover the physical state, and the preprocessor again afterwards. If the new step or time scale is refused, the run is as it was.
    pub fn restart(&mut self, change: impl FnOnce(&mut M::State, &mut M::Step)) -> Outcome<(), M> {
        self.keeping_time(|run| {
            let (mut inner, mut h) = (run.read(run.clock.now)?, run.engine.h);
            let (before, invariants) = (inner.own_time(), run.invariants(&inner.state));
            change(&mut inner.state, &mut h);
            let clock = Clock::new(run.clock.now, h)?;
            // A state that names its own time may have been given another.
            run.physical.now += run.engine.begin(&mut inner, h, clock.now)? - before;
            (run.inner, run.engine.h, run.clock) = (inner, h, clock);
            run.continue_baselines(invariants);
            run.reported.restart();
            run.take_cache();
            Ok(())
        })
    }

    /// Takes the states that a search has left. That is also how they are dropped when the run moves.
    fn take_cache(&mut self) -> Cache<M> {
        #[cfg(feature = "std")]
        return core::mem::replace(&mut self.cache, Cache::EMPTY);
        #[cfg(not(feature = "std"))]
        Cache::EMPTY
    }

    fn keep_cache(&mut self, _cache: Cache<M>) {
        #[cfg(feature = "std")]
        drop(core::mem::replace(&mut self.cache, _cache));
    }

    /// Does `work`, which knows the clock alone, and sees to the physical time of an adaptive run.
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

    /// The clock's time would mean nothing in an adaptive run's error. It gets the run's.
    fn in_physical_time(&mut self, error: RunError<M::Error>) -> RunError<M::Error> {
        let _has_an_error_already = self.read_physical_time();
        if M::ADAPTIVE { error.at(self.physical.now) } else { error }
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
        let method = self.engine.stepper.description().method;
        f.debug_struct("Run")
            .field("method", &method)
            .field("clock", &self.clock)
            .finish_non_exhaustive()
    }
}
