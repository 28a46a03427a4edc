//! Estimates the error from results with ever shorter steps. `solve`, `check` and `tune` all use
//! this.
//!
//! With n steps of a method of order p, the result is y + c/nᵖ, once n is large enough. Two results
//! give c, and so the error (Richardson's estimate). A third shows whether that law holds yet.

use super::Point;
use crate::events::quotient;
use crate::{Real, StepSize};

/// A measured order counts as the method's if it is at most this far below. The next term of the
/// error moves it by less, and a faulty flow costs a whole order or more.
const ORDER_SLACK: f64 = 0.7;

/// The share of a high order that a long step may show, with flows that are right.
const LEAST_ORDER_SHARE: f64 = 0.7;

/// What the law does not explain is taken to fall only at this order, which is that of Strang's method.
const DOUBTFUL_ORDER: f64 = 2.0;

/// The precision of the coordinates of a state whose step is an `H`.
pub const fn epsilon<H: Real>() -> f64 {
    H::EPSILON.max(f64::EPSILON)
}

/// A step that is longer by `ulps` of its last digit. Results with the two steps differ by about their
/// round-off, however much the problem amplifies it.
pub fn nudged<H: StepSize>(h: H, epsilon: f64, ulps: f64) -> H {
    h.scaled(1.0 + ulps * epsilon, 0.0)
}

/// A little over twice as many steps. With exactly twice as many, the runs would share their times, and
/// could agree on a wrong view of a periodic force or of a jump.
pub fn doubled(steps: u64) -> u64 {
    2 * steps + steps / 8 + 1
}

/// Whether an order that was measured is below the one that was promised.
pub fn is_lost(measured: f64, promised: usize) -> bool {
    measured.is_nan() || measured < promised as f64 - ORDER_SLACK
}

/// Whether a measured order is so far below the promised one that the next term of the error cannot
/// be the cause. At a high order and a practical step, that term can still lower the measured order
/// by one or two.
pub fn is_far_below(measured: f64, promised: usize) -> bool {
    is_lost(measured, promised)
        && (measured.is_nan() || measured < LEAST_ORDER_SHARE * promised as f64)
}

/// Where a run has ended, and how many steps it took. Only the ratios of those numbers matter.
#[derive(Clone)]
pub struct Sample {
    pub steps: u64,
    pub point: Point,
}

/// The error of the last of three results, as estimated from their differences.
#[derive(Clone, Copy)]
pub struct Convergence {
    /// The distance between the last two.
    pub gap: f64,
    /// The order at which the distances fall.
    pub order: f64,
    /// The error, if it follows the law of the promised order.
    pub leading: f64,
    /// How far the difference of the last two is from what the first two predict.
    pub unexplained: f64,
    /// The estimate of the error, with an allowance for what is unexplained.
    pub error: f64,
}

impl Convergence {
    /// The samples must be in order of increasing numbers of steps.
    pub fn of([coarse, middle, fine]: [&Sample; 3], promised: usize) -> Self {
        let finer =
            |sample: &Sample, order| libm::pow(fine.steps as f64 / sample.steps as f64, order);
        // At a given order, the second difference over the first.
        let shrinking =
            |order| (finer(middle, order) - 1.0) / (finer(coarse, order) - finer(middle, order));
        let (first, gap) =
            (coarse.point.distance(&middle.point), middle.point.distance(&fine.point));

        let (promised, share) = (promised as f64, shrinking(promised as f64));
        let coordinates = coarse.point.0.iter().zip(&middle.point.0).zip(&fine.point.0);
        let unexplained =
            Point(coordinates.map(|((a, b), c)| (b - c) - share * (a - b)).collect()).norm();
        let leading = gap / (finer(middle, promised) - 1.0);
        let error = leading + unexplained / (finer(middle, DOUBTFUL_ORDER.min(promised)) - 1.0);
        let ratio = if first == 0.0 { f64::INFINITY } else { quotient(gap, first) };
        Self { gap, order: invert(shrinking, ratio), leading, unexplained, error }
    }
}

/// The order at which `falling` has `value`, by bisection to six decimals. It is from −10 to 32.
fn invert(falling: impl Fn(f64) -> f64, value: f64) -> f64 {
    // The first midpoint is not 0, where `falling` is 0/0.
    let (mut low, mut high) = (-10.0, 32.0);
    for _ in 0..24 {
        let middle = 0.5 * (low + high);
        if falling(middle) > value { low = middle } else { high = middle }
    }
    low
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    fn of(steps: [u64; 3], end: impl Fn(f64) -> [f64; 2], promised: usize) -> Convergence {
        let samples = steps.map(|steps| Sample { steps, point: Point::of(&end(steps as f64)) });
        Convergence::of(samples.each_ref(), promised)
    }

    #[test]
    fn a_pure_power_gives_its_order_and_its_true_error() {
        let found = of([3, 7, 10], |n| [0.7 + 3e3 / n.powi(4), 4e3 / n.powi(4)], 4);
        assert_relative_eq!(found.order, 4.0, epsilon = 1e-5);
        assert_relative_eq!(found.leading, 0.5, epsilon = 1e-12);
        assert_relative_eq!(found.error, 0.5, epsilon = 1e-12);
        assert_relative_eq!(of([3, 7, 10], |n| [n.powi(3), 0.0], 4).order, -3.0, epsilon = 1e-5);
    }

    #[test]
    fn what_the_law_does_not_explain_falls_at_second_order() {
        // The results are 729, 81 and 9. Order 4 predicts a gap of 648/81 = 8, and it is 72.
        let found = of([5, 15, 45], |n| [18_225.0 / (n * n), 0.0], 4);
        assert_relative_eq!(found.order, 2.0, epsilon = 1e-5);
        assert_relative_eq!(found.unexplained, 64.0, epsilon = 1e-12);
        assert_relative_eq!(found.error, 72.0 / 80.0 + 64.0 / 8.0, epsilon = 1e-12);
    }

    #[test]
    fn results_that_do_not_move_at_first_have_the_lowest_order() {
        assert_eq!(of([3, 7, 10], |_| [0.7, 0.3], 4).order, -10.0);
    }

    #[test]
    fn a_high_order_may_be_lost_without_being_far_below() {
        let verdicts =
            |measured, promised| (is_lost(measured, promised), is_far_below(measured, promised));
        assert_eq!([7.4, 7.2].map(|order| verdicts(order, 8)), [(false, false), (true, false)]);
        assert_eq!([5.7, 5.5].map(|order| verdicts(order, 8)), [(true, false), (true, true)]);
        assert_eq!([1.35, 1.25].map(|order| verdicts(order, 2)), [(false, false), (true, true)]);
        assert_eq!(verdicts(f64::NAN, 4), (true, true));
    }

    #[test]
    fn a_nudged_step_is_longer_by_so_many_last_digits() {
        assert_eq!(nudged(-0.25_f64, f64::EPSILON, 3.0).to_bits(), (-0.25_f64).to_bits() + 3);
    }
}
