//! A run of a swarm whose states each have a fate.

use super::super::clock::Clock;
use super::super::engine::{Inner, Leg};
use super::super::events::Trends;
use super::super::{Run, RunError, Stepper};
use super::desk::for_each;
use super::{Course, Fate, Function, JustStop};
use crate::Integrator;
use crate::ensemble::Ensemble;
use crate::integrator::{Description, Failure, Sealed};
use crate::vector::Detected;
use core::convert::Infallible;
use core::fmt::{self, Debug};
use core::mem::swap;
use std::string::String;
use std::vec::Vec;

/// One state in a run from [`start_ensemble_until`].
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Tracked<S> {
    /// The state at the time that was asked for, or at the time of its fate.
    pub state: S,
    /// `None` while it moves. A flow's error is kept as its `Debug` text, which a checkpoint can hold.
    pub fate: Option<Fate<String>>,
    trends: Trends<1>,
}

impl<S> From<S> for Tracked<S> {
    /// A state that moves, to add to the swarm in a restart.
    fn from(state: S) -> Self {
        Self { state, fate: None, trends: Trends::UNKNOWN }
    }
}

impl<S: PartialEq> PartialEq for Tracked<S> {
    fn eq(&self, other: &Self) -> bool {
        self.state == other.state && self.fate == other.fate
    }
}

impl<S: Debug> Debug for Tracked<S> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Tracked").field("state", &self.state).field("fate", &self.fate).finish()
    }
}

struct Fated<E, F> {
    ensemble: E,
    set: Detected,
    stop: Function<F>,
}

impl<E, F> Sealed for Fated<E, F> {}

impl<E: Ensemble<State: Clone, Error: Debug>, F: Fn(&E::State) -> f64 + Sync> Stepper
    for Fated<E, F>
{
    type State = Vec<Tracked<E::State>>;
    type Step = E::Step;
    type Error = Infallible;
    const FALLIBLE: bool = false;

    fn description(&self) -> &'static Description {
        self.ensemble.one().description()
    }

    fn begin(&mut self, swarm: &mut Inner<Self>, _: E::Step, time: f64) {
        for tracked in &mut swarm.state {
            tracked.trends = Trends::UNKNOWN;
            tracked.fate = tracked.fate.take().or_else(|| match self.stop.0(&tracked.state) {
                0.0.. => Some(Fate::Stopped { time }),
                value => value.is_nan().then_some(Fate::NotFinite { time }),
            });
        }
    }

    fn walk(
        &mut self,
        swarm: &mut Inner<Self>,
        h: E::Step,
        leg: Leg,
    ) -> Result<(), Failure<Infallible>> {
        let Leg { mut clock, stretch, .. } = leg;
        clock.now = clock.at(clock.steps);
        if leg.fraction.is_some() {
            // A short step is the first of a grid of its own.
            let Ok(own) = Clock::new::<()>(clock.now, h) else { return Ok(()) };
            clock = own;
        }
        let moving: Vec<_> =
            swarm.state.iter_mut().filter(|tracked| tracked.fate.is_none()).collect();
        for_each(
            (&self.ensemble, self.set),
            &self.stop,
            h,
            moving.into_iter(),
            async |tracked, mut client| {
                let mut course = Course::of(tracked.state.clone(), clock);
                course.trends = if clock.steps > 0 { tracked.trends } else { Trends::UNKNOWN };
                let (mut physical, stopped) =
                    course.follow(&mut client, clock.steps + stretch.steps, JustStop::Stop).await;
                let goes_on = matches!(stopped, Ok(false));
                let end =
                    if goes_on && !stretch.to_physical { &mut course.inner } else { &mut physical };
                swap(&mut tracked.state, end.get());
                tracked.trends = course.trends;
                tracked.fate =
                    (!goes_on).then(|| Fate::new(stopped.map_err(as_text), course.clock.now));
            },
        );
        Ok(())
    }
}

fn as_text<E: Debug>(error: RunError<E>) -> RunError<String> {
    match error {
        RunError::Flow { error, time } => RunError::Flow { error: std::format!("{error:?}"), time },
        _ => RunError::NotFinite { time: f64::NAN },
    }
}

type Started<M> = Result<Run<M>, RunError>;

/// `step::ensemble_until` as a [`Run`], for outputs on the way, progress and checkpoints.
///
/// `ensemble` is `step::bind_ensemble(extra..)`. The run's state has each of `states` in its place,
/// with its fate once it has one. To resume it, start it with no states and call [`Run::or_resume`].
///
/// ```
/// # fn drift([x, v]: &mut [f64; 2], h: f64) { *x += h * *v }
/// # fn kick([x, v]: &mut [f64; 2], h: f64) { *v -= h * *x }
/// #[splitting::processed_method(psi_8_4, flows = [drift, kick], ensemble)]
/// fn step(y: &mut [f64; 2], h: f64);
///
/// let (springs, wall) = (vec![[0.0, 0.9], [0.0, 1.001]], |y: &[f64; 2]| y[0] - 1.0);
/// let mut run = splitting::start_ensemble_until(step::bind_ensemble(), springs, 0.2, wall)?;
/// run.advance_with(50, |done| {
///     println!("{done} of 50 steps");
///     std::ops::ControlFlow::Continue(())
/// })?;
/// let swarm = run.state_at(20.0)?;
/// assert!(swarm[0].fate.is_none() && swarm[1].fate.is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If the step is zero or not finite.
pub fn start_ensemble_until<E: Ensemble<State: Clone, Error: Debug>>(
    ensemble: E,
    states: Vec<E::State>,
    h: E::Step,
    stop: impl Fn(&E::State) -> f64 + Sync,
) -> Started<impl Stepper<State = Vec<Tracked<E::State>>, Step = E::Step, Error = Infallible>> {
    let stepper = Fated { ensemble, set: Detected::current(), stop: Function(stop) };
    Run::new(stepper, states.into_iter().map(Tracked::from).collect(), h)
}
