//! A run of an ensemble, which stays packed in lanes between outputs.

use super::{Checkpoint, Run, RunError, Stepper};
use crate::ensemble::{Avx2, Avx512, Baseline, Swarm, Walked, on_chunks, pack, unpack};
use crate::integrator::{Description, Outcome, Sealed, Stretch};
use crate::vector::Lanewise;
use crate::{Element, InstructionSet, Real, State};
use std::vec::Vec;

pub struct Packing<W>(W);

/// The batches of a swarm, in the lanes that were current when it was packed.
pub enum Batches<S: State<Number: Element>> {
    Baseline(Rows<S, Baseline<S>>),
    Avx2(Rows<S, Avx2<S>>),
    Avx512(Rows<S, Avx512<S>>),
}

pub struct Rows<S: State, L: Real> {
    batches: Vec<S::With<L>>,
    /// One state, whose copies are overwritten to unpack. There is none in an empty swarm.
    template: Option<S>,
    len: usize,
}

impl<S: State + Clone, L: Lanewise<S::Number>> Rows<S, L> {
    fn new(mut states: Vec<S>) -> Self {
        let batches = states.chunks_mut(L::WIDTH).map(pack::<S, L>).collect();
        Self { batches, len: states.len(), template: states.pop() }
    }

    fn into_states(mut self) -> Vec<S> {
        let mut states = self.template.map_or(Vec::new(), |template| std::vec![template; self.len]);
        for (batch, chunk) in self.batches.iter_mut().zip(states.chunks_mut(L::WIDTH)) {
            unpack::<S, L>(batch, chunk);
        }
        states
    }

    fn copy(&self) -> Self {
        let batches = self.batches.iter().map(State::duplicate).collect();
        Self { batches, template: self.template.clone(), len: self.len }
    }
}

impl<S: State<Number: Element> + Clone> Clone for Batches<S> {
    fn clone(&self) -> Self {
        match self {
            Self::Baseline(rows) => Self::Baseline(rows.copy()),
            Self::Avx2(rows) => Self::Avx2(rows.copy()),
            Self::Avx512(rows) => Self::Avx512(rows.copy()),
        }
    }
}

impl<W> Sealed for Packing<W> {}

impl<W: Swarm<State: Clone>> Stepper for Packing<W> {
    type State = Vec<W::State>;
    type Step = W::Step;
    type Error = <W::Outcome as Outcome>::Error;
    type Inner = Batches<W::State>;
    const FALLIBLE: bool = W::Outcome::FALLIBLE;

    fn description(&self) -> &'static Description {
        self.0.description()
    }

    fn pack(&self, states: Self::State) -> Self::Inner {
        match InstructionSet::current() {
            InstructionSet::Baseline => Batches::Baseline(Rows::new(states)),
            InstructionSet::Avx2 => Batches::Avx2(Rows::new(states)),
            InstructionSet::Avx512 => Batches::Avx512(Rows::new(states)),
        }
    }

    fn unpack(&self, inner: Self::Inner) -> Self::State {
        match inner {
            Batches::Baseline(rows) => rows.into_states(),
            Batches::Avx2(rows) => rows.into_states(),
            Batches::Avx512(rows) => rows.into_states(),
        }
    }

    fn satisfies(&self, inner: &Self::Inner, test: fn(&Self::State) -> bool) -> bool {
        test(&self.unpack(inner.clone()))
    }

    fn walk(&mut self, inner: &mut Self::Inner, h: W::Step, stretch: Stretch) -> Walked<W> {
        let swarm = &self.0;
        match inner {
            Batches::Baseline(rows) => {
                on_chunks(&mut rows.batches, 1, |one| swarm.baseline(&mut one[0], h, stretch))
            }
            Batches::Avx2(rows) => {
                on_chunks(&mut rows.batches, 1, |one| swarm.avx2(&mut one[0], h, stretch))
            }
            Batches::Avx512(rows) => {
                on_chunks(&mut rows.batches, 1, |one| swarm.avx512(&mut one[0], h, stretch))
            }
        }
    }
}

type Started<W> = Result<Run<Packing<W>>, RunError<<Packing<W> as Stepper>::Error>>;

/// `step::start_ensemble`.
pub fn start_ensemble<W: Swarm<State: Clone>>(
    swarm: W,
    states: Vec<W::State>,
    h: W::Step,
) -> Started<W> {
    Run::new(Packing(swarm), states, h)
}

/// `step::resume_ensemble`.
pub fn resume_ensemble<W: Swarm<State: Clone>>(
    swarm: W,
    saved: Checkpoint<Vec<W::State>, W::Step>,
) -> Started<W> {
    saved.resume(Packing(swarm))
}
