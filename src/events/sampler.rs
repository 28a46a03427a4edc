//! The event functions on the physical states of one step, which is all that an examination needs to
//! know of the integrator.

use super::position::Position;
use super::reading::Reading;
use super::within_step::{Anchoring, Trajectory};
use crate::engine::{Anchor, RunError, Stepper};

/// A result that needed flows whose error type is `E`.
pub type Sampled<T, E> = Result<T, RunError<E>>;

/// This is used as a trait object, so that an examination is not compiled again for each integrator and
/// each function.
pub trait Sampler<E, const N: usize> {
    fn anchoring(&self) -> Anchoring;

    /// The reading at `time`, by way of `anchor`.
    fn read(&mut self, at: &Position<N>, time: f64, anchor: Anchor) -> Sampled<Reading<N>, E>;

    /// The values at `time`, which is the middle of the step, after a Strang step from `anchor`.
    fn estimate_middle(&mut self, at: &Position<N>, time: f64, anchor: Anchor) -> Option<[f64; N]>;
}

impl<M, F, const N: usize> Sampler<M::Error, N> for (&mut Trajectory<'_, M>, &mut F)
where
    M: Stepper,
    F: FnMut(&M::State) -> [f64; N],
{
    fn anchoring(&self) -> Anchoring {
        Anchoring::of(&self.0.engine.stepper)
    }

    fn read(
        &mut self,
        at: &Position<N>,
        time: f64,
        anchor: Anchor,
    ) -> Sampled<Reading<N>, M::Error> {
        let (trajectory, functions) = self;
        at.criteria.read(*functions, trajectory.state(at.clock, time, anchor)?).checked(time)
    }

    fn estimate_middle(&mut self, at: &Position<N>, time: f64, anchor: Anchor) -> Option<[f64; N]> {
        let (trajectory, functions) = self;
        Some(functions(&trajectory.middle(at.clock, time, anchor).ok()?.state))
    }
}
