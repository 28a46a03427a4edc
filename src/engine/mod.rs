//! The parts that runs, event searches and swarms share: the clock, and the code that advances a
//! state and checks the result.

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
