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

use crate::Coordinates;
use std::vec::Vec;

/// A state as a point of a Euclidean space.
struct Point(Vec<f64>);

impl Point {
    fn of(state: &impl Coordinates) -> Self {
        let mut coordinates = Vec::new();
        state.coordinates(&mut |coordinate| coordinates.push(coordinate));
        Self(coordinates)
    }

    fn norm(&self) -> f64 {
        self.0.iter().map(|x| x * x).sum::<f64>().sqrt()
    }

    fn distance(&self, other: &Self) -> f64 {
        self.0.iter().zip(&other.0).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
    }
}
