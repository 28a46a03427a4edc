//! Brackets the first zero crossing of one function in a step by bisection, so that the bracket
//! contains no other crossing.
//!
//! Here the *curvature* of an interval is a bound on the function's second difference at the
//! spacing of the interval's length. A convex or concave function comes no closer to zero than its
//! nearer end minus that curvature, even if it has a kink. So if both ends have the same sign and
//! are further from zero than the curvature, there is no crossing. If the signs differ and the
//! change is large compared with the curvature, there is exactly one. Otherwise the interval is
//! halved.

use super::event::Crossing;
use super::reading::Point;
use super::root::{NOISE, middle};
use crate::engine::Clock;

/// After this many halvings in one step, intervals are judged only by the signs at their ends, so
/// that a noisy function cannot stall the search. Resolving a tangent to rounding error takes about
/// half as many.
const MAX_HALVINGS: u32 = 400;

/// Estimates are used for this many levels of bisection. At deeper levels the function is so near
/// zero that accurate values are needed.
const MAX_ESTIMATED_DEPTH: u32 = 3;

/// If a function changes by at least this many times the curvature, it cannot turn within the
/// interval, and so cannot cross zero twice.
const CROSSING: f64 = 2.0;

/// The same factor for a function that starts at zero. It is larger, because there any turn would
/// be a crossing.
const LEAVING: f64 = 4.0;

/// If the rounding error of the time exceeds this fraction of a step, a function that touches zero
/// cannot be distinguished from one that narrowly misses it.
const MAX_BLURRED_SHARE: f64 = 0.01;

/// Whether the value at a time has to be accurate, or need only have the right sign and size.
#[derive(Clone, Copy, PartialEq)]
pub enum Accuracy {
    Full,
    Estimate,
}

#[derive(Clone, Copy)]
struct Interval {
    a: Point,
    b: Point,
    /// Infinite if it is not known.
    curvature: f64,
    /// The last second difference that was measured. It may vanish by accident, at an inflection,
    /// so `curvature` also allows for the one before.
    second_difference: f64,
    depth: u32,
}

pub struct Isolation<F> {
    clock: Clock,
    direction: Crossing,
    function: F,
    halvings: u32,
    start: Point,
    end: Point,
    /// The curvature between `start` and `end`.
    curvature: f64,
    /// Whether `start` is the point at which the function has just left a zero.
    is_leaving: bool,
}

impl<E, F: FnMut(f64, Accuracy) -> Result<Point, E>> Isolation<F> {
    pub fn new(
        clock: Clock,
        direction: Crossing,
        [start, end]: [Point; 2],
        curvature: f64,
        function: F,
    ) -> Self {
        Self { clock, direction, function, halvings: 0, start, end, curvature, is_leaving: false }
    }

    /// Moves the start to a point where the function is more than `band` from zero, and returns
    /// that point, or `None` if none is found.
    ///
    /// The times that are tried grow geometrically from the resolution of the time, so that even a
    /// very early crossing is seen. If `band` is 0, it is set from the first non-zero value.
    pub fn leave_zero(&mut self, mut band: f64) -> Result<Option<Point>, E> {
        let Self { clock, start, end, .. } = *self;
        if start.value.abs() > band {
            return Ok(Some(start));
        }
        if end.value.abs() > NOISE * band
            && end.value.abs() >= LEAVING * self.curvature
            && self.curvature.is_finite()
            && band > 0.0
        {
            // It leaves at once, and does not turn within the step.
            self.start = end;
            return Ok(Some(Point { time: start.time, ..end }));
        }
        let least = clock.resolution(start.time).max(f64::EPSILON * clock.h.abs());
        let mut delay = if band == 0.0 { 4.0 } else { 2.0 * NOISE } * least.copysign(clock.h);
        let departure = loop {
            if clock.lead(end.time, start.time + delay) <= 0.0 {
                break Some(end).filter(|end| end.value.abs() > band);
            }
            let point = (self.function)(start.time + delay, Accuracy::Full)?;
            if band == 0.0 {
                band = NOISE * point.value.abs();
            } else if point.value.abs() > band {
                break Some(point);
            }
            delay *= if point.value == start.value { 16.0 } else { 4.0 };
        };
        (self.start, self.is_leaving) = (departure.unwrap_or(start), true);
        Ok(departure)
    }

    /// The ends of an interval in which the function first crosses zero in the chosen direction, or at
    /// whose end it touches zero.
    pub fn first(&mut self) -> Result<Option<[Point; 2]>, E> {
        let Self { start: a, end: b, curvature, .. } = *self;
        self.first_in(Interval { a, b, curvature, second_difference: curvature, depth: 0 })
    }

    fn first_in(&mut self, interval: Interval) -> Result<Option<[Point; 2]>, E> {
        let Interval { a, b, second_difference, depth, .. } = interval;
        let must_halve = self.halvings < MAX_HALVINGS && !self.is_settled(interval);
        let Some(time) = middle(self.clock, a.time, b.time).filter(|_| must_halve) else {
            let reaches_zero = Crossing::Either.is_between(a.value, b.value) || self.is_touch(a, b);
            return Ok((reaches_zero && self.direction.admits(a.value < 0.0)).then_some([a, b]));
        };
        self.halvings += 1;
        let accuracy =
            if depth < MAX_ESTIMATED_DEPTH { Accuracy::Estimate } else { Accuracy::Full };
        let middle = (self.function)(time, accuracy)?;
        let measured = (a.value - 2.0 * middle.value + b.value).abs();
        let measured = if measured.is_finite() { measured } else { 0.0 };
        // Halving the spacing quarters a second difference.
        let curvature = measured.max(if second_difference.is_finite() {
            second_difference / 4.0
        } else {
            2.0 * measured
        });
        let half =
            |a, b| Interval { a, b, curvature, second_difference: measured, depth: depth + 1 };
        match self.first_in(half(a, middle))? {
            None => self.first_in(half(middle, b)),
            found => Ok(found),
        }
    }

    fn leaves(&self, a: Point) -> bool {
        a.value == 0.0 || (self.is_leaving && a.time == self.start.time)
    }

    /// Whether the values at the ends show that the interval has exactly one crossing, or none.
    fn is_settled(&self, Interval { a, b, curvature, .. }: Interval) -> bool {
        let (change, distance) = ((b.value - a.value).abs(), a.value.abs().min(b.value.abs()));
        if !curvature.is_finite() {
            false
        } else if Crossing::Either.is_between(a.value, b.value) {
            change >= CROSSING * curvature
        } else {
            distance > curvature || (self.leaves(a) && change >= LEAVING * curvature)
        }
    }

    /// Whether the function touches zero at `b` to within rounding error, like the tip of a V or of
    /// a parabola. A point just before an ordinary crossing does not count.
    fn is_touch(&self, a: Point, b: Point) -> bool {
        let (Self { start, end, .. }, blur) = (self, NOISE * self.clock.resolution(b.time));
        let (width, share) = ((b.time - a.time).abs(), blur / self.clock.h.abs());
        let comes_back = b.time != end.time && (start.value < 0.0) == (end.value < 0.0);
        let v = comes_back && b.value.abs() * width <= (a.value.abs() - b.value.abs()) * blur;
        let extent = start.value.abs().max(end.value.abs());
        let parabola = width <= blur && b.value.abs() <= share * share * extent;
        !self.leaves(a) && share < MAX_BLURRED_SHARE && (v || parabola)
    }
}
