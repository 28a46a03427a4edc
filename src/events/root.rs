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
