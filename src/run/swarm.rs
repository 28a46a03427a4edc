//! A run of an ensemble.

use super::engine::{Inner, Leg};
use super::{Checkpoint, Run, RunError, Stepper};
use crate::Integrator;
use crate::ensemble::{Ensemble, walk};
use crate::integrator::{Description, Failure, Sealed};
use crate::vector::Detected;
use std::vec::Vec;

/// It keeps the instruction set that was current at its start.
pub struct Swarm<E>(E, Detected);

impl<E> Sealed for Swarm<E> {}

impl<E: Ensemble<State: Clone>> Stepper for Swarm<E> {
    type State = Vec<E::State>;
    type Step = E::Step;
    type Error = E::Error;
    const FALLIBLE: bool = E::One::FALLIBLE;
    const SWARM: bool = true;

    fn description(&self) -> &'static Description {
        self.0.one().description()
    }

    fn walk(
        &mut self,
        swarm: &mut Inner<Self>,
        h: E::Step,
        leg: Leg,
    ) -> Result<(), Failure<E::Error>> {
        walk(&self.0, self.1, &mut swarm.state, h, leg.stretch)
    }

    fn select(states: &Self::State, places: &[usize]) -> Self::State {
        places.iter().map(|&place| states[place].clone()).collect()
    }

    fn replace(states: &mut Self::State, places: &[usize], selected: Self::State) {
        places.iter().zip(selected).for_each(|(&place, state)| states[place] = state);
    }
}

type Started<E> = Result<Run<Swarm<E>>, RunError<<E as Ensemble>::Error>>;

/// `step::start_ensemble`.
pub fn start_ensemble<E: Ensemble<State: Clone>>(
    ensemble: E,
    states: Vec<E::State>,
    h: E::Step,
) -> Started<E> {
    Run::new(Swarm(ensemble, Detected::current()), states, h)
}

/// `step::resume_ensemble`.
pub fn resume_ensemble<E: Ensemble<State: Clone>>(
    ensemble: E,
    saved: Checkpoint<Vec<E::State>, E::Step>,
) -> Started<E> {
    saved.resume(Swarm(ensemble, Detected::current()))
}
