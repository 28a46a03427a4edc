//! The calls on a swarm that are functions, and not methods.

use crate::fates::Tracked;
use crate::options::Section;
use crate::{Crossing, Ensemble, Run, RunError, Stepper};
use core::convert::Infallible;
use core::fmt::Debug;
use std::vec::Vec;

/// Every crossing of each state in a swarm, as for a Poincaré section, and its fate.
///
/// `ensemble` is `step::bind_ensemble(extra..)`. The states take `steps` steps from time 0, as in
/// `step::ensemble`, and none is stopped. Each one's events are those that
/// [`Run::events`](crate::Run::events) finds.
///
/// # Panics
///
/// If the step is not finite.
#[track_caller]
pub fn ensemble_events<E: Ensemble>(
    ensemble: E,
    states: &mut [E::State],
    h: E::Step,
    steps: u64,
    direction: Crossing,
    function: impl Fn(&E::State) -> f64 + Sync,
) -> Vec<Section<E::State, E::Error>> {
    ensemble.until(function).events(states, h, steps, direction)
}

/// The same as `ensemble.until(stop).start(states, h)`. See [`Options`](crate::Options).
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
    ensemble.until(stop).start(states, h)
}

type Started<M> = Result<Run<M>, RunError>;
