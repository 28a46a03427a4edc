//! Measurements on a user's own flows.

mod check;
mod lanes;
mod report;
#[cfg(feature = "tune")]
mod tune;
#[cfg(feature = "tune")]
mod tuning;

pub use check::check;
pub use lanes::{LaneTiming, time_lanes};
pub use report::{Finding, Report};
#[cfg(feature = "tune")]
pub use {
    tune::{Tuner, tune},
    tuning::{Candidate, TuneError, Tuning},
};
