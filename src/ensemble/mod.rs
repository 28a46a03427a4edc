//! Independent states, packed into vector lanes and spread over threads.
//!
//! A [`Batch`] holds the states that take their steps together, one in each lane. `generic`
//! implements it for flows that are generic in `Real`, and `plain` for *ordinary* flows, which are
//! written for one number type. `lockstep` advances a batch in which states may fail or end, and
//! `integrate` advances a whole swarm. For extrapolation, `sequences` integrates copies of one
//! state with a different step in each lane.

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
