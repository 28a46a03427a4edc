#![doc = include_str!("../README.md")]
#![no_std]

#[cfg(feature = "std")]
extern crate std;

mod coordinates;
#[cfg(feature = "std")]
mod diagnostics;
mod ensemble;
mod integrator;
mod real;
mod run;
mod state;
mod step_size;
mod vector;

pub use coordinates::{Coordinates, WithCoordinates};
#[cfg(feature = "tune")]
pub use diagnostics::{Candidate, TuneError, Tuner, Tuning, tune};
#[cfg(feature = "std")]
pub use diagnostics::{Finding, Report, check};
pub use integrator::Integrator;
pub use real::{Compensated, Mask, Real};
pub use run::{Checkpoint, Crossing, Event, Run, RunError, Stepper};
pub use splitting_macros::{Coordinates, State};
pub use state::State;
pub use step_size::StepSize;
pub use vector::{Element, InstructionSet};

#[doc = include_str!("../docs/attribute.md")]
pub use splitting_macros::processed_method;

/// What generated code calls. It changes with the macro, and is no part of the interface.
#[doc(hidden)]
pub mod __private {
    pub use crate::__if_std as if_std;
    pub use crate::ensemble::{OnLanes, Swarm, broadcast, ensemble};
    pub use crate::integrator::{Bound, Description, FlowName, Outcome, Part};
    pub use crate::run::{resume, start};
    pub use crate::step_size::times;
    #[cfg(feature = "std")]
    pub use {
        crate::run::{resume_ensemble, start_ensemble},
        std::vec::Vec,
    };
}

/// Keeps items only if this crate has the feature `std`, which generated code cannot see.
#[doc(hidden)]
#[macro_export]
#[cfg(feature = "std")]
macro_rules! __if_std {
    ($($item:tt)*) => { $($item)* };
}

#[doc(hidden)]
#[macro_export]
#[cfg(not(feature = "std"))]
macro_rules! __if_std {
    ($($item:tt)*) => {};
}
