//! The stepper of a swarm whose states all take the same steps.

use crate::engine::{Inner, Sealed, Segment, Stepper};
use crate::ensemble::{Batched, advance};
use crate::scheme::{Description, Scheme};
use crate::step_range::Failure;
use crate::vector::Detected;
use std::vec::Vec;

/// A swarm in a run. It keeps the instruction set that was chosen when the run started.
pub struct Swarm<E>(E, Detected);

impl<E> Swarm<E> {
    pub(crate) fn new(ensemble: E) -> Self {
        Self(ensemble, Detected::current())
    }
}

impl<E> Sealed for Swarm<E> {}

impl<E: Batched<State: Clone>> Stepper for Swarm<E> {
    type State = Vec<E::State>;
    type Step = E::Step;
    type Error = E::Error;
    const FALLIBLE: bool = E::One::FALLIBLE;
    const SWARM: bool = true;

    fn description(&self) -> &'static Description {
        self.0.one().description()
    }

    fn advance(
        &mut self,
        swarm: &mut Inner<Self>,
        h: E::Step,
        segment: Segment,
    ) -> Result<(), Failure<E::Error>> {
        advance(&self.0, self.1, &mut swarm.state, h, segment.range)
    }

    fn select(states: &Self::State, places: &[usize]) -> Self::State {
        places.iter().map(|&place| states[place].clone()).collect()
    }

    fn replace(states: &mut Self::State, places: &[usize], selected: Self::State) {
        places.iter().zip(selected).for_each(|(&place, state)| states[place] = state);
    }
}
