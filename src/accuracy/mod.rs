//! Solutions to a tolerance, with no step to guess.
//!
//! `solve` repeats the whole span with ever shorter steps. `trials` makes those runs, `convergence`
//! judges their results, and `horizon` finds out why they do not agree. `extrapolate` controls the
//! error of each step instead, with the step of `stepper`, the weights of `table`, and the choices
//! of `control`.

mod control;
pub mod convergence;
mod error;
mod exactness;
mod extrapolate;
mod horizon;
#[cfg(test)]
pub mod mock;
mod point;
mod solve;
mod stepper;
mod stopwatch;
mod table;
mod trials;

pub use error::SolveError;
pub use extrapolate::{Extrapolated, extrapolate};
pub use point::Point;
pub use solve::{Solution, solve};
