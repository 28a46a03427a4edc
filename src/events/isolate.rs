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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::events::fixtures::{clock, point};
    use std::vec::Vec;

    const EPSILON: f64 = f64::EPSILON;
    const UNKNOWN: f64 = f64::INFINITY;

    type Calls = Vec<(f64, Accuracy)>;

    /// An isolation over the clock's first step, which records its calls of `function`.
    fn isolation(
        clock: Clock,
        curvature: f64,
        calls: &mut Calls,
        function: impl Fn(f64) -> f64,
    ) -> Isolation<impl FnMut(f64, Accuracy) -> Result<Point, ()>> {
        let ends = [0, 1].map(|steps| point(clock.at(steps), function(clock.at(steps))));
        Isolation::new(clock, Crossing::Either, ends, curvature, move |time, accuracy| {
            calls.push((time, accuracy));
            Ok(point(time, function(time)))
        })
    }

    /// Whether an interval is settled, in a step that starts at time 4.
    fn is_settled(is_leaving: bool, time: f64, [a, b]: [f64; 2], curvature: f64) -> bool {
        let mut calls = Calls::new();
        let mut isolation = isolation(clock(4.0, 4.0), curvature, &mut calls, |_| a);
        isolation.is_leaving = is_leaving;
        let (a, b) = (point(time, a), point(8.0, b));
        isolation.is_settled(Interval { a, b, curvature, second_difference: 0.0, depth: 0 })
    }

    #[test]
    fn an_interval_is_settled_up_to_a_curvature_that_depends_on_its_ends() {
        // Half of the change across zero, the distance from zero, or a quarter of the change from it.
        for (ends, limit) in
            [([-3.0, 9.0], 6.0), ([5.0, 9.0], 5_f64.next_down()), ([0.0, 12.0], 3.0)]
        {
            for ends in [ends, ends.map(|value: f64| -value)] {
                assert!(is_settled(false, 4.0, ends, limit));
                assert!(!is_settled(false, 4.0, ends, limit.next_up()));
            }
        }
        assert!(!is_settled(false, 4.0, [-3.0, f64::INFINITY], UNKNOWN));
    }

    #[test]
    fn only_the_point_of_departure_counts_as_a_zero() {
        assert!(is_settled(true, 4.0, [0.25, 12.25], 3.0));
        assert!(!is_settled(true, 6.0, [0.25, 12.25], 3.0));
        assert!(!is_settled(false, 4.0, [0.25, 12.25], 3.0));
    }

    /// Whether `b` is a touch, in a step of 0.5 from `origin` with the values `ends`.
    fn is_touch(origin: f64, ends: [f64; 2], a: Point, b: Point) -> bool {
        let function = |time| ends[usize::from(time > origin)];
        isolation(clock(origin, 0.5), UNKNOWN, &mut Calls::new(), function).is_touch(a, b)
    }

    /// 64 times the resolution of the time 0.25.
    const BLUR: f64 = 16.0 * EPSILON;

    #[test]
    fn a_v_touches_if_its_slope_reaches_zero_within_the_blur_and_the_function_comes_back() {
        // From 12 to 3 in three blurs, so one more blur reaches zero.
        let v = |ends, time: f64, tip| {
            is_touch(0.0, ends, point(time - 3.0 * BLUR, 12.0), point(time, tip))
        };
        assert!(v([3.0, 5.0], 0.25, 3.0) && !v([3.0, 5.0], 0.25, 3.1));
        assert!(v([-3.0, -5.0], 0.25, 3.0) && v([0.0, 5.0], 0.25, 3.0) && v([3.0, 0.0], 0.25, 3.0));
        assert!(!v([3.0, -5.0], 0.25, 3.0) && !v([3.0, 5.0], 0.5, 3.0));
    }

    #[test]
    fn a_parabola_touches_if_its_tip_is_no_higher_than_it_rises_within_the_blur() {
        // It rises by 5 over the step, and the blur is 32ε of the step.
        let rise = 5.0 * 1024.0 * EPSILON * EPSILON;
        let parabola =
            |width, tip| is_touch(0.0, [3.0, 5.0], point(0.25 - width, tip), point(0.25, tip));
        assert!(parabola(BLUR, rise));
        assert!(!parabola(BLUR, 1.01 * rise) && !parabola(1.5 * BLUR, rise));
        assert!(!parabola(BLUR, 0.0), "a function that stays at zero does not touch it");
    }

    #[test]
    fn nothing_touches_if_the_blur_exceeds_a_hundredth_of_the_step() {
        // The blur is 64ε·t, which is 0.005 at t = 3.52e11.
        let touches = |t: f64| is_touch(t, [3.0, 5.0], point(t, 3.0), point(t + 0.25, 0.0));
        assert!(touches(3.5e11) && !touches(3.6e11));
    }

    /// The time and value at which a line from `start` at time 4 to `end` at time 8 leaves `band`,
    /// and whether that took any calls.
    fn departure([start, end]: [f64; 2], band: f64, curvature: f64) -> (Option<[f64; 2]>, bool) {
        let (line, mut calls) = (|time| start + (end - start) * (time - 4.0) / 4.0, Calls::new());
        let left = isolation(clock(4.0, 4.0), curvature, &mut calls, line).leave_zero(band);
        (left.unwrap().map(|point| [point.time, point.value]), !calls.is_empty())
    }

    #[test]
    fn a_function_leaves_at_once_if_it_is_outside_the_band_or_ends_far_away_without_turning() {
        assert_eq!(departure([-0.25, 12.0], 0.125, UNKNOWN), (Some([4.0, -0.25]), false));
        assert_eq!(departure([0.125, 12.0], 0.125, 3.0), (Some([4.0, 12.0]), false));
        for (end, band, curvature) in [(12.0, 0.125, 3.1), (8.0, 0.125, 0.5), (12.0, 0.0, 0.5)] {
            let (left, has_searched) = departure([0.0, end], band, curvature);
            assert!(has_searched && left.unwrap()[1] < 1.0);
        }
    }

    #[test]
    fn the_end_of_the_step_is_the_last_chance_to_leave() {
        // The last time that is tried within this step is its middle.
        assert_eq!(departure([0.0, 12.0], 5.0, UNKNOWN), (Some([6.0, 6.0]), true));
        assert_eq!(departure([0.0, 3.01], 3.0, UNKNOWN), (Some([8.0, 3.01]), true));
        assert_eq!(departure([0.0, 3.0], 3.0, UNKNOWN), (None, true));
    }

    #[test]
    fn the_times_that_are_tried_grow_fourfold_or_sixteenfold_while_nothing_changes() {
        for (origin, h, ulp) in [(0.0, 0.5, 0.5), (0.0, -0.5, -0.5), (8.0, 0.5, 8.0)] {
            // In ulps, the function is 0 until `wait` and then equals the time.
            let tried = |band, wait| {
                let (ulps, mut calls) = (|time| (time - origin) / (ulp * EPSILON), Calls::new());
                let ramp = |time| if ulps(time) < wait { 0.0 } else { ulps(time) };
                let left = isolation(clock(origin, h), UNKNOWN, &mut calls, ramp).leave_zero(band);
                assert_eq!(left.unwrap().unwrap().time, calls.last().unwrap().0);
                calls.iter().map(|call| ulps(call.0)).collect::<Vec<_>>()
            };
            assert_eq!(tried(2048.0, 0.0), [128.0, 512.0, 2048.0, 8192.0]);
            assert_eq!(tried(2048.0, 200.0), [128.0, 2048.0, 8192.0]);
            // Without a band, the function has to exceed 64 times its first value.
            assert_eq!(tried(0.0, 0.0), [4.0, 16.0, 64.0, 256.0, 1024.0]);
        }
    }

    #[test]
    fn the_curvature_of_a_half_allows_for_the_measured_one_and_for_the_one_before() {
        let halvings = |curvature, bend: f64, lowest: f64| {
            let (parabola, mut calls) =
                (|time: f64| lowest + bend * (time - 6.0).powi(2), Calls::new());
            let found = isolation(clock(4.0, 4.0), curvature, &mut calls, parabola).first();
            assert!(found.unwrap().is_none());
            calls.len()
        };
        // The second difference is 8 × 0.75 = 6. It is doubled if there was none before, and
        // otherwise is at least a quarter of the one before.
        for (before, bend, limit) in [(UNKNOWN, 0.75, 12.0), (20.0, 0.75, 6.0), (40.0, 0.0, 10.0)] {
            assert_eq!(halvings(before, bend, limit + 0.25), 1);
            assert_eq!(halvings(before, bend, limit - 0.25), 3);
        }
    }

    #[test]
    fn a_narrow_dip_is_bracketed_on_the_chosen_side_with_three_levels_of_estimates() {
        let dip = |time: f64| (time - 4.1) * (time - 4.11);
        for (direction, zero, other) in
            [(Crossing::Either, 4.1, 4.11), (Crossing::Rising, 4.11, 4.1)]
        {
            let mut calls = Calls::new();
            let found =
                Isolation { direction, ..isolation(clock(4.0, 4.0), UNKNOWN, &mut calls, dip) }
                    .first();
            let [a, b] = found.unwrap().unwrap().map(|point| point.time);
            assert!((a..b).contains(&zero) && !(a..b).contains(&other));
            let estimated = calls.iter().filter(|call| call.1 == Accuracy::Estimate);
            assert_eq!(estimated.map(|call| call.0).collect::<Vec<_>>(), [6.0, 5.0, 4.5]);
        }
    }

    #[test]
    fn noise_that_never_settles_is_halved_400_times() {
        // Each value is half of the one before, so the curvature always exceeds the distance.
        let (value, mut calls) = (core::cell::Cell::new(3.0), Calls::new());
        let noise = |_| value.replace(0.5 * value.get());
        let found = Isolation {
            direction: Crossing::Rising,
            ..isolation(clock(4.0, 4.0), UNKNOWN, &mut calls, noise)
        }
        .first();
        assert!(found.unwrap().is_none());
        assert_eq!(calls.len(), 400);
    }
}
