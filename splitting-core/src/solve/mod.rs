//! Searches for processors and kernels.
//!
//! Each search is seeded and uses only + − × ÷ and the square root, so it gives the same bits on
//! every machine. Call `attempt` as often as you can afford, and read `best` at any time.

mod kernel;
mod least_squares;
mod linear;
#[cfg(feature = "polish")]
mod near_integrable;
#[cfg(feature = "polish")]
mod polish;
mod processor;
mod random;

pub use kernel::{KernelSearch, MAX_STAGES};
#[cfg(feature = "polish")]
pub use near_integrable::{NearIntegrableSearch, near_integrable_processor};
#[cfg(feature = "polish")]
pub use polish::{polish, polish_kernel, polish_processor};
pub use processor::{MAX_MAPS, ProcessorSearch, Shape};

pub(crate) use processor::with_quick_processor;

use crate::{Coefficient, Error};

fn coefficients(values: &[f64]) -> Result<Vec<Coefficient>, Error> {
    values.iter().copied().map(Coefficient::from_f64).collect()
}

fn length(values: &[f64]) -> f64 {
    values.iter().map(|value| value.abs()).sum()
}

/// xⁿ by plain products, whose bits are the same in every build.
fn power(x: f64, n: usize) -> f64 {
    (0..n).fold(1.0, |product, _| product * x)
}

#[cfg(test)]
#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let is_close = found.iter().zip(expected).all(|(a, b)| (a - b).abs() < tolerance);
    assert!(is_close, "{found:?} is not {expected:?}");
}
