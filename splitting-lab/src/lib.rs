//! What the examples, tests and benchmarks of `splitting` share. Each physical problem is written
//! once, here, with the public interface only: copy the one nearest to yours.
//!
//! A few functions that run whole swarms are inline only in a release build. In a debug build they are
//! compiled here, and all tests and examples then reuse the generic code that they instantiate.

mod problems;

pub mod by_hand;
pub mod dop853;
pub mod fourier;
pub mod plot;
pub mod sweep;
pub mod timing;

pub use problems::*;

/// The Euclidean distance.
pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
}

/// The slope of the least-squares line through `points`.
pub fn slope(points: &[(f64, f64)]) -> f64 {
    let mean = points.iter().map(|point| point.0).sum::<f64>() / points.len() as f64;
    let moment = |value: fn(&(f64, f64)) -> f64| {
        points.iter().map(|point| (point.0 - mean) * value(point)).sum::<f64>()
    };
    moment(|point| point.1) / moment(|point| point.0)
}

/// Shows a progress bar on a terminal while `items` are consumed.
pub fn progress<I: ExactSizeIterator>(items: I) -> impl Iterator<Item = I::Item> {
    indicatif::ProgressIterator::progress(items)
}

/// A bar of `length` for a terminal, to move by hand.
pub fn progress_bar(length: u64) -> indicatif::ProgressBar {
    indicatif::ProgressBar::new(length)
}
