//! Finds a bracketed zero by Dekker's method, which takes secant steps and falls back to bisection
//! if they converge slowly.
//!
//! The method runs twice. The first pass uses cheap estimates, and gives a starting time and slope
//! to the second. The second pass then usually needs only one accurate step to that time, since
//! each of its small corrections is a single Strang step from there.

use super::reading::Point;
use super::within_step::RADIUS;
use crate::engine::Clock;

/// A value counts as different from zero if it exceeds this many times the function's resolution.
/// The rounding errors of the hundreds of flow calls in a complete step add up to about ten times
/// that resolution.
pub const NOISE: f64 = 64.0;

/// The first pass ends when a correction is below this fraction of a step. The next correction
/// would be far smaller, and so within [`RADIUS`].
const GUESS_TOLERANCE: f64 = 8.0 * RADIUS;

/// The first pass is abandoned if it has not converged after this many iterations.
const MAX_GUESSES: usize = 8;

/// A zero that is bracketed to the resolution of the time. `near` is before it, and `far` is at it
/// or after it.
#[derive(Clone, Copy)]
pub struct Root {
    pub near: Point,
    pub far: Point,
    /// The size of the function's rounding noise at this zero, with a safety factor.
    pub noise: f64,
}

impl Root {
    /// `a` and `b` show the function's slope, and `extent` is its size within the step.
    pub fn new(clock: Clock, [near, far]: [Point; 2], [a, b]: [Point; 2], extent: f64) -> Self {
        // Even where the time has a fine resolution, as near t = 0, the rounding of the state makes
        // the time of the zero uncertain by a few ulps of the step.
        let blur = clock.resolution(b.time).max(16.0 * clock.rounding * clock.h.abs());
        let noise = NOISE * (slope(a, b) * blur).abs().max(near.value.abs() + far.value.abs());
        // A function that jumps has no noise to allow for.
        Self { near, far, noise: if noise < 0.5 * extent { noise } else { 0.0 } }
    }

    pub fn is_rising(&self) -> bool {
        self.near.value < 0.0
    }

    /// The time of the zero minus `time`, by linear interpolation. As a difference, it can resolve
    /// zeros whose times round to the same `f64`.
    pub fn zero_after(&self, time: f64) -> f64 {
        let share = quotient(self.near.value, self.near.value - self.far.value);
        let share = if (0.0..=1.0).contains(&share) { share } else { 1.0 };
        (self.near.time - time) + share * (self.far.time - self.near.time)
    }
}

/// The midpoint of two times, or `None` if they are too close to be divided further.
pub fn middle(clock: Clock, a: f64, b: f64) -> Option<f64> {
    let time = a + 0.5 * (b - a);
    ((b - a).abs() > clock.resolution(b) && time != a && time != b).then_some(time)
}

/// a/b, with 0/0 = 0. Near a root two values are often equal, and a division by zero can trap.
pub fn quotient(a: f64, b: f64) -> f64 {
    if b != 0.0 {
        // The compiler would otherwise be free to divide first, and to test afterwards.
        a / core::hint::black_box(b)
    } else if a == 0.0 {
        0.0
    } else {
        f64::INFINITY.copysign(a * b.signum())
    }
}

fn slope(a: Point, b: Point) -> f64 {
    quotient(b.value - a.value, b.time - a.time)
}

#[derive(Clone, Copy)]
pub struct Dekker {
    clock: Clock,
    /// The zero is after `near`, and not after `far`.
    near: Point,
    far: Point,
    /// The latest point, which is one of those two, and the slope there.
    latest: Point,
    slope: f64,
    /// The sizes of the latest two corrections.
    corrections: [f64; 2],
    /// The smallest allowed correction, in units of the time's resolution.
    nudge: f64,
}

impl Dekker {
    /// For a function that reaches zero between two points.
    pub fn new(clock: Clock, [near, far]: [Point; 2]) -> Self {
        Self {
            clock,
            near,
            far,
            latest: far,
            slope: slope(near, far),
            corrections: [f64::INFINITY; 2],
            nudge: 0.75,
        }
    }

    /// The first pass. Returns the time of the zero of `estimate` and the slope there, or `None` if
    /// it fails.
    pub fn guess(mut self, mut estimate: impl FnMut(f64) -> Option<f64>) -> Option<(f64, f64)> {
        for guesses in 0..MAX_GUESSES {
            let time = self.next_time()?;
            if guesses > 0 && (time - self.latest.time).abs() < GUESS_TOLERANCE * self.clock.h.abs()
            {
                return Some((time, self.slope));
            }
            self.take(Point { time, value: estimate(time)?, anchor: None });
        }
        None
    }

    /// The second pass. Returns two points that bracket the zero of `function` as tightly as
    /// possible.
    pub fn solve<E>(
        mut self,
        guess: Option<(f64, f64)>,
        mut function: impl FnMut(f64) -> Result<Point, E>,
    ) -> Result<[Point; 2], E> {
        if let Some((time, slope)) = guess {
            self.take(function(time)?);
            self.slope = slope;
        }
        while let Some(time) = self.next_time() {
            self.take(function(time)?);
        }
        Ok([self.near, self.far])
    }

    fn next_time(&mut self) -> Option<f64> {
        let Self { clock, near, far, latest, .. } = *self;
        let middle = middle(clock, near.time, far.time)?;
        let mut correction =
            if latest.value == 0.0 { 0.0 } else { quotient(-latest.value, self.slope) };
        // Secant steps may converge from one side only. A minimum correction, which grows each time
        // that it is used, gives a point on the other side.
        let least = self.nudge * clock.resolution(latest.time);
        let is_nudge = correction.abs() < least;
        if is_nudge {
            (correction, self.nudge) = (least.copysign(middle - latest.time), 4.0 * self.nudge);
        }
        let time = latest.time + correction;
        let is_inside = clock.lead(time, near.time) > 0.0 && clock.lead(far.time, time) > 0.0;
        let converges = is_nudge || correction.abs() < 0.5 * self.corrections[0];
        Some(if is_inside && converges { time } else { middle })
    }

    fn take(&mut self, point: Point) {
        self.corrections = [self.corrections[1], (point.time - self.latest.time).abs()];
        (self.slope, self.latest) = (slope(self.latest, point), point);
        let is_near = point.value != 0.0 && (point.value > 0.0) == (self.near.value > 0.0);
        *(if is_near { &mut self.near } else { &mut self.far }) = point;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::events::fixtures::{clock, point};
    use approx::assert_abs_diff_eq;
    use std::vec::Vec;

    const EPSILON: f64 = f64::EPSILON;

    #[test]
    fn the_noise_is_the_change_within_the_uncertainty_of_the_time() {
        // The slope is 48. The uncertainty is 16 ulps of the step, or one of the time if that is more.
        for (origin, uncertainty) in [(0.0, 8.0 * EPSILON), (999.625, 1000.0 * EPSILON)] {
            let ends = [point(origin + 0.125, -3.0), point(origin + 0.375, 9.0)];
            let root = Root::new(clock(origin, 0.5), [point(origin + 0.1875, 0.0); 2], ends, 9.0);
            assert_eq!(root.noise, 64.0 * 48.0 * uncertainty);
        }
    }

    #[test]
    fn a_gap_across_the_zero_is_noise_unless_it_is_large_enough_to_be_a_jump() {
        let sides = [point(4.25, -3.0 / 64.0), point(4.25, 5.0 / 64.0)];
        let ends = [point(4.0, -3.0), point(4.5, 9.0)];
        let noise = |extent| Root::new(clock(4.0, 0.5), sides, ends, extent).noise;
        assert_eq!([16.5, 16.0].map(noise), [8.0, 0.0]);
    }

    #[test]
    fn a_zero_is_interpolated_between_its_sides_and_a_touch_is_at_the_far_side() {
        let root = |near, far| Root { near: point(5.0, near), far: point(9.0, far), noise: 0.0 };
        assert!(root(-3.0, 9.0).is_rising() && !root(3.0, -9.0).is_rising());
        assert_eq!(root(-3.0, 9.0).zero_after(4.5), 1.5);
        assert_eq!(root(5.0, 3.0).zero_after(3.5), 5.5);
    }

    #[test]
    fn times_are_halved_down_to_their_resolution() {
        let (clock, resolution) = (clock(0.0, 0.5_f32), f64::from(f32::EPSILON) / 4.0);
        assert_eq!(middle(clock, 0.375, 0.125), Some(0.25));
        assert_eq!(middle(clock, 0.25 - 1.5 * resolution, 0.25), Some(0.25 - 0.75 * resolution));
        assert_eq!(middle(clock, 0.25 - resolution, 0.25), None);
        assert_eq!(middle(clock, 0.0, 0_f64.next_up()), None);
    }

    #[test]
    fn a_quotient_is_the_ordinary_one_except_for_zero_over_zero() {
        for (a, b) in [(7.5, 3.0), (3.0, 0.0), (-3.0, 0.0), (3.0, -0.0), (-0.5, -0.0)] {
            assert_eq!(quotient(a, b), a / b);
        }
        assert_eq!(quotient(0.0, 0.0), 0.0);
    }

    /// A search on the line through (4, −9) and (20, 3), which is zero at 16.
    fn on_a_line() -> Dekker {
        Dekker::new(clock(4.0, 16.0), [point(4.0, -9.0), point(20.0, 3.0)])
    }

    #[test]
    fn a_secant_step_must_be_less_than_half_of_the_step_before_last() {
        let next = |before| Dekker { corrections: [before, 0.5], ..on_a_line() }.next_time();
        assert_eq!([8.5, 8.0].map(next), [Some(16.0), Some(12.0)]);
    }

    #[test]
    fn a_secant_step_that_does_not_end_inside_the_bracket_gives_way_to_bisection() {
        let Dekker { near, far, .. } = on_a_line();
        for (latest, slope) in [(far, 3.0 / 16.0), (near, 9.0 / 16.0), (far, -0.75), (far, 0.0)] {
            assert_eq!(Dekker { latest, slope, ..on_a_line() }.next_time(), Some(12.0));
        }
    }

    #[test]
    fn the_least_correction_points_into_the_bracket_and_grows_fourfold() {
        let (clock, resolution) = (clock(0.0, 0.5_f32), f64::from(f32::EPSILON) / 4.0);
        for value in [0.0, 1e-20] {
            let mut dekker = Dekker::new(clock, [point(0.125, -3.0), point(0.25, value)]);
            dekker.corrections = [0.0; 2];
            for ulps in [0.75, 3.0, 12.0] {
                assert_eq!(dekker.next_time(), Some(0.25 - ulps * resolution));
            }
        }
    }

    #[test]
    fn a_new_point_replaces_the_side_with_its_sign_and_a_zero_replaces_the_far_side() {
        for sign in [1.0, -1.0] {
            let ends = [point(4.0, -9.0 * sign), point(20.0, 3.0 * sign)];
            let mut dekker = Dekker::new(clock(4.0, 16.0), ends);
            dekker.take(point(12.0, -7.5 * sign));
            dekker.take(point(17.0, 0.0));
            assert_eq!((dekker.near.time, dekker.far.time), (12.0, 17.0));
            assert_eq!((dekker.corrections, dekker.slope), ([8.0, 5.0], 1.5 * sign));
        }
    }

    #[test]
    fn the_first_pass_ends_at_a_correction_below_a_1024th_of_the_step() {
        // The estimates lie on another line through (20, 3), whose zero is later by `shift`.
        for (shift, expected) in [(0.99 / 64.0, 1), (1.01 / 64.0, 2)] {
            let (slope, mut calls) = (3.0 / (4.0 - shift), 0);
            let guess = on_a_line().guess(|time| {
                calls += 1;
                Some(3.0 + slope * (time - 20.0))
            });
            assert_eq!(calls, expected);
            assert_abs_diff_eq!(guess.unwrap().0, 16.0 + shift, epsilon = 1e-12);
            assert_abs_diff_eq!(guess.unwrap().1, slope, epsilon = 1e-12);
        }
    }

    #[test]
    fn the_first_pass_fails_without_an_estimate_even_if_the_zero_is_next_to_an_end() {
        let dekker = Dekker::new(clock(4.0, 16.0), [point(4.0, -9.0), point(20.0, 1e-6)]);
        assert_eq!(dekker.guess(|_| None), None);
    }

    /// The times at which the second pass evaluates a function that reaches zero at 4.3.
    fn evaluations(h: f64, guess: Option<(f64, f64)>, function: fn(f64) -> f64) -> Vec<f64> {
        let (at, mut times) = (|time| point(time, function(time - 4.3)), Vec::new());
        let start = 4.25 - 0.5 * h;
        let sides = Dekker::new(clock(start, h), [start, start + h].map(at)).solve(guess, |time| {
            times.push(time);
            Ok::<_, ()>(at(time))
        });
        for side in sides.unwrap() {
            assert_abs_diff_eq!(side.time, 4.3, epsilon = 4.3 * EPSILON);
        }
        times
    }

    #[test]
    fn a_simple_zero_converges_faster_than_linearly_and_a_jump_as_fast_as_bisection() {
        for h in [0.5, -0.5] {
            // Order 1.6 turns one digit into 16 in six steps. Two more close the bracket.
            assert!(evaluations(h, None, f64::exp_m1).len() <= 8);
            // The step is 2⁴⁹ ulps long.
            assert!(evaluations(h, None, f64::signum).len() <= 50);
            assert!(evaluations(h, None, |x| x.powi(9)).len() <= 3 * 50);
        }
    }

    #[test]
    fn the_second_pass_starts_with_a_newton_step_from_the_guess() {
        let times = evaluations(0.5, Some((4.36, 4.0)), |x| 3.0 * x);
        assert_abs_diff_eq!(times[..2], [4.36, 4.36 - 0.18 / 4.0], epsilon = 1e-12);
    }
}
