//! An interval that holds the first crossing of one function in a step, and no other, by bisection.
//!
//! The *curvature* of an interval is a bound on the function's second difference at that spacing. A
//! function that curves one way stays within that of the nearer end, even if it has a kink. So an
//! interval whose ends are further than that from zero has no crossing, and any other is halved.

use super::event::Crossing;
use super::reading::Point;
use super::root::{NOISE, middle};
use crate::engine::Clock;

/// After this many halvings in one step the signs at the ends decide, so that noise cannot hold
/// up a search. Following a tangent down to rounding takes about half of them.
const MAX_HALVINGS: u32 = 400;

/// Estimates may halve the first intervals. Deeper ones lie so near zero that they need accurate values.
const MAX_ESTIMATED_DEPTH: u32 = 3;

/// A change of this many curvatures leaves no room for a turn, and so for a second crossing.
const CROSSING: f64 = 2.0;

/// On the way out of zero any turn would be a crossing, so the change has to be larger.
const LEAVING: f64 = 4.0;

/// Where rounding blurs more than this share of a step, a touch cannot be told from a near miss.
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
    /// Whether the function is on its way out of zero at `start`.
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

    /// Moves the start to where the function is more than `band` from zero, if it gets there. The
    /// delays grow geometrically from the time's resolution, so no crossing is too soon to be seen.
    /// With no band, the first value that is not zero sets one.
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

    /// Whether the ends tell all: there is one crossing, or none.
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

    /// Whether `b` is zero but for rounding, as the tip of a V or of a parabola is. A point just
    /// short of a plain crossing is neither.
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
