//! The first crossing of one function within one step.
//!
//! The *bend* of an interval is the size of a second difference at that spacing. A function that
//! curves one way stays within its bend of the nearer end, even if it has a kink. So an interval
//! whose ends are further than that from zero is clear, and any other is halved.

use super::super::clock::Clock;
use super::Crossing;

/// After this many halvings in one step the signs at the ends decide, so that noise cannot hold
/// up a search. Following a tangent down to rounding takes about half of them.
const MAX_HALVINGS: u32 = 400;

/// A step halved this often is below the precision of its times.
const MAX_DEPTH: usize = 54;

/// A value counts as off zero when it is this many times the function's own resolution. The
/// hundreds of flow calls in a complete step add up to about ten times that.
const NOISE: f64 = 64.0;

#[derive(Clone, Copy)]
pub struct Point {
    pub time: f64,
    pub value: f64,
}

/// The two sides of a crossing, as close as times can be.
#[derive(Clone, Copy)]
pub struct Bracket {
    pub near: Point,
    pub far: Point,
    /// How far rounding may move the function here.
    pub noise: f64,
}

impl Bracket {
    pub fn is_rising(&self) -> bool {
        self.near.value < 0.0
    }

    /// The time of the zero less `time`, finer than a time itself can be.
    pub fn zero_after(&self, time: f64) -> f64 {
        let share = self.near.value / (self.near.value - self.far.value);
        let share = if (0.0..=1.0).contains(&share) { share } else { 1.0 };
        (self.near.time - time) + share * (self.far.time - self.near.time)
    }
}

/// An interval up to `b`.
#[derive(Clone, Copy)]
struct Piece {
    b: Point,
    bend: f64,
    /// The last second difference that was measured. It may vanish by accident, at an inflection,
    /// so `bend` also allows for the one before.
    second: f64,
}

fn crosses(a: Point, b: Point) -> bool {
    (a.value < 0.0 && b.value >= 0.0) || (a.value > 0.0 && b.value <= 0.0)
}

pub struct Scan<F> {
    clock: Clock,
    direction: Crossing,
    value_at: F,
    halvings: u32,
    /// Those of the whole interval.
    ends: [Point; 2],
    /// Where the function is known to be on its way out of zero.
    leaving: Option<f64>,
}

impl<E, F: AsyncFnMut(f64) -> Result<f64, E>> Scan<F> {
    /// For the step that starts at `clock`.
    pub fn new(clock: Clock, direction: Crossing, value_at: F) -> Self {
        let ends = [Point { time: clock.now, value: 0.0 }; 2];
        Self { clock, direction, value_at, halvings: 0, ends, leaving: None }
    }

    async fn point(&mut self, time: f64) -> Result<Point, E> {
        Ok(Point { time, value: (self.value_at)(time).await? })
    }

    /// The first point before `end` where a function that starts within `band` of zero has left it.
    /// With no band, the first value that is not zero sets one.
    pub async fn departure(
        &mut self,
        start: Point,
        end: Point,
        mut band: f64,
    ) -> Result<Option<Point>, E> {
        let least = self.clock.resolution(start.time).max(f64::EPSILON * self.clock.h.abs());
        let mut delay = if band == 0.0 { 4.0 } else { 2.0 * NOISE } * least.copysign(self.clock.h);
        let point = loop {
            if self.clock.lead(end.time, start.time + delay) <= 0.0 {
                break Some(end).filter(|end| end.value.abs() > band);
            }
            let point = self.point(start.time + delay).await?;
            if band == 0.0 {
                band = NOISE * point.value.abs();
            } else if point.value.abs() > band {
                break Some(point);
            }
            delay *= if point.value == start.value { 16.0 } else { 4.0 };
        };
        self.leaving = point.map(|point| point.time);
        Ok(point)
    }

    /// The first crossing in the chosen direction. `bend` is NaN if it is not known.
    pub async fn first(
        &mut self,
        start: Point,
        end: Point,
        bend: f64,
    ) -> Result<Option<Bracket>, E> {
        self.ends = [start, end];
        let (mut a, mut piece) = (start, Piece { b: end, bend, second: bend });
        if self.is_settled(a, piece) && !crosses(a, end) && !self.is_touch(a, end) {
            return Ok(None);
        }
        // The right halves that wait.
        let (mut later, mut depth) = ([piece; MAX_DEPTH], 0);
        loop {
            let Piece { b, second, .. } = piece;
            let may_halve = depth < MAX_DEPTH && self.halvings < MAX_HALVINGS;
            if let Some(middle) =
                self.middle(a, b).filter(|_| may_halve && !self.is_settled(a, piece))
            {
                let middle = self.point(middle).await?;
                let measured = (a.value - 2.0 * middle.value + b.value).abs();
                let measured = if measured.is_finite() { measured } else { 0.0 };
                let bend =
                    measured.max(if second.is_finite() { second / 4.0 } else { 2.0 * measured });
                later[depth] = Piece { b, bend, second: measured };
                (piece, depth) = (Piece { b: middle, ..later[depth] }, depth + 1);
                self.halvings += 1;
            } else if (crosses(a, b) || self.is_touch(a, b)) && self.direction.admits(a.value < 0.0)
            {
                return self.bracket(a, b).await.map(Some);
            } else if depth > 0 {
                (a, piece, depth) = (b, later[depth - 1], depth - 1);
            } else {
                return Ok(None);
            }
        }
    }

    fn leaves(&self, a: Point) -> bool {
        a.value == 0.0 || self.leaving == Some(a.time)
    }

    /// Whether the ends tell all: there is one crossing, or none.
    fn is_settled(&self, a: Point, Piece { b, bend, .. }: Piece) -> bool {
        let (change, clearance) = ((b.value - a.value).abs(), a.value.abs().min(b.value.abs()));
        if crosses(a, b) {
            change >= 2.0 * bend
        } else {
            clearance > bend || (self.leaves(a) && change >= 4.0 * bend)
        }
    }

    async fn bracket(&mut self, a: Point, b: Point) -> Result<Bracket, E> {
        let (near, far) = if crosses(a, b) { self.root(a, b).await? } else { (a, b) };
        let blur =
            self.clock.resolution(b.time).max(16.0 * self.clock.rounding * self.clock.h.abs());
        let by_time = ((b.value - a.value) * blur / (b.time - a.time)).abs();
        Ok(Bracket { near, far, noise: NOISE * by_time.max(near.value.abs() + far.value.abs()) })
    }

    /// `None` if the two are as close as times can be.
    fn middle(&self, a: Point, b: Point) -> Option<f64> {
        let time = a.time + 0.5 * (b.time - a.time);
        let apart = (b.time - a.time).abs() > self.clock.resolution(b.time);
        (apart && time != a.time && time != b.time).then_some(time)
    }

    /// Whether `b` is zero but for rounding, as the tip of a V or of a parabola is. A point just
    /// short of a plain crossing is neither.
    fn is_touch(&self, a: Point, b: Point) -> bool {
        let ([start, end], blur) = (self.ends, NOISE * self.clock.resolution(b.time));
        let (width, share) = ((b.time - a.time).abs(), blur / self.clock.h.abs());
        let comes_back = b.time != end.time && (start.value < 0.0) == (end.value < 0.0);
        let v = comes_back && b.value.abs() * width <= (a.value.abs() - b.value.abs()) * blur;
        let extent = start.value.abs().max(end.value.abs());
        let parabola = width <= blur && b.value.abs() <= share * share * extent;
        !self.leaves(a) && share < 0.01 && (v || parabola)
    }

    /// Dekker's method: secants through the latest two points, and bisection where they stall.
    async fn root(&mut self, mut near: Point, mut far: Point) -> Result<(Point, Point), E> {
        let (mut latest, mut previous) = (far, near);
        let (mut strides, mut nudge) = ([f64::INFINITY; 2], 0.75);
        while let Some(middle) = self.middle(near, far) {
            let other = if latest.time == far.time { near } else { far };
            let slope = (latest.value - previous.value) / (latest.time - previous.time);
            let mut stride = if latest.value == 0.0 { 0.0 } else { -latest.value / slope };
            // Secants close in from one side. A nudge, longer each time, gets to the other.
            let least = nudge * self.clock.resolution(latest.time);
            let is_nudge = stride.abs() < least;
            if is_nudge {
                (stride, nudge) = (least.copysign(other.time - latest.time), 4.0 * nudge);
            }
            let time = latest.time + stride;
            let inside =
                self.clock.lead(time, near.time) > 0.0 && self.clock.lead(far.time, time) > 0.0;
            let converges = is_nudge || stride.abs() < 0.5 * strides[0];
            let point = self.point(if inside && converges { time } else { middle }).await?;
            strides = [strides[1], (point.time - latest.time).abs()];
            let is_near = point.value != 0.0 && (point.value > 0.0) == (near.value > 0.0);
            *(if is_near { &mut near } else { &mut far }) = point;
            (latest, previous) = (point, latest);
        }
        Ok((near, far))
    }
}
