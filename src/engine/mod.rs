//! What runs, searches and swarms are all built on: a clock, and a state that is moved and checked.

mod checked;
mod clock;
mod error;
mod invariant;
mod segment;
mod stepper;

pub use checked::{Engine, Outcome};
#[cfg(feature = "std")]
pub use clock::Place;
pub use clock::{Anchor, Clock, MAX_STEPS};
pub use error::{Name, RunError};
pub use invariant::{Baseline, MAX_INVARIANTS};
pub use segment::Segment;
pub use stepper::{Inner, Sealed, Single, Stepper};
