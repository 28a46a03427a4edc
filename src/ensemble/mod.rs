//! Independent states, packed into vector lanes and spread over threads.
//!
//! A [`Batch`] holds as many states as take their steps together. `plain` makes one for ordinary
//! flows, and `generic` for flows that are generic in `Real`. Nothing else knows which it has.

mod batch;
mod generic;
mod plain;
mod stages;
mod walk;

pub use batch::{Batch, Group, Layout, Short, Steps, Whole};
pub use generic::{Request, generic};
pub use plain::{PlainRequest, plain};
pub use stages::Stages;
pub use walk::{ensemble, ensemble_arrays};
#[cfg(feature = "std")]
pub use walk::{walk, walk_on_this_thread};

use crate::integrator::Sealed;
use crate::vector::Detected;
use crate::{Integrator, StepSize};

/// A generated integrator of many states with its extra parameters bound, as
/// `step::bind_ensemble(extra..)` returns it. Only the macro implements it.
pub trait Ensemble: Sealed + Sync {
    /// One state.
    type State: Send;
    /// The type of the step.
    type Step: StepSize + Sync;
    /// The flows' error: [`Infallible`](core::convert::Infallible) if they return nothing.
    type Error: Send;

    #[doc(hidden)]
    type One: Integrator<State = Self::State, Step = Self::Step, Error = Self::Error>;

    /// Whether a complete step is ordinary code, so short that it is best done in one loop.
    #[doc(hidden)]
    const ONE_PASS: bool;

    /// The integrator of one state.
    #[doc(hidden)]
    fn one(&self) -> Self::One;

    #[doc(hidden)]
    fn duplicate(state: &Self::State) -> Self::State;

    /// Lends `work` an empty batch, or none if no batch can hold such states.
    #[doc(hidden)]
    fn with_batch(&self, set: Detected, work: Borrower<'_, Self::State, Self::Step>);

    /// The same for a batch that takes [short steps](Batch::shorten).
    #[doc(hidden)]
    fn with_short_batch(&self, set: Detected, work: Borrower<'_, Self::State, Self::Step>);
}

pub type Borrower<'a, S, H> = &'a mut dyn FnMut(Option<&mut dyn Batch<S, H>>);
