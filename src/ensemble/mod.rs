//! Independent states, packed into vector lanes and spread over threads.
//!
//! A [`Batch`] holds as many states as take their steps together. `plain` makes one for ordinary
//! flows, and `generic` for flows that are generic in `Real`. `lockstep` drives a batch in which
//! states may fail or end, and `integrate` takes a whole swarm through some steps. `sequences` puts one
//! state into every lane, for extrapolation.

mod batch;
mod generic;
mod integrate;
mod lockstep;
mod plain;
mod sequences;
mod stages;

pub use batch::{Batched, Borrower, NumberRow};
pub use generic::{Request, generic};
pub use integrate::{integrate, integrate_arrays};
pub use plain::{PlainRequest, plain};
pub use sequences::{SequenceRequest, SequenceWork};
pub use stages::Stages;
#[cfg(feature = "std")]
pub use {
    batch::{Batch, Layout, MAX_CAPACITY},
    integrate::{advance, advance_on_this_thread},
    lockstep::Lockstep,
    sequences::{Calls, Sequences, Shares},
};
