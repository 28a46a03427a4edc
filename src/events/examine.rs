//! Finds the first zero crossing of any function within one step, using physical states.
//!
//! It brackets the first crossing of each function, solves for the earliest one, and checks that
//! root. To save work, it uses an *estimate* where it can: the value after a single Strang step
//! from a known state.

use super::event::Crossing;
use super::isolate::{Accuracy, Isolation};
use super::position::Position;
use super::reading::{Point, Sample};
use super::root::{Dekker, NOISE, Root, middle, quotient};
use super::sampler::{Sampled, Sampler};
use super::within_step::{Anchoring, nearest};
use crate::Breakdown;
use crate::engine::{Anchor, RunError};

/// An estimate is used instead of an accurate value if its relative error is below this.
const ESTIMATE_TOLERANCE: f64 = 0.125;

/// If the end of the step cannot be computed, this many bisections find the latest time that can.
const BISECTIONS_BEFORE_FAILURE: usize = 20;

/// A change of sign counts as a pole if the function is this many times larger there than at the
/// ends of the step.
const POLE: f64 = 1e4;

/// The tolerance on the physical time of an adaptive state, as a fraction of the step's duration.
/// The times from a trial and from the method differ by their truncation errors, which are far
/// smaller unless the step is too long.
const TIME_TOLERANCE: f64 = 1e-3;

/// What an examination found.
pub struct Findings<const N: usize> {
    /// For each function that started at a zero, the point at which it has left that zero.
    pub departures: [Option<Point>; N],
    /// The first crossing, which may be that of the horizon.
    pub first: Option<Sample<N>>,
    /// The functions that have reached zero by then.
    pub roots: [Option<Root>; N],
    /// The size of each function's second difference at the spacing of a whole step, or infinity if
    /// it is unknown.
    pub curvatures: [f64; N],
}

/// The value of each function at the middle of the step, with its error and curvature. Unknown
/// quantities are infinite.
#[derive(Clone, Copy)]
struct Middle<const N: usize> {
    time: f64,
    values: [f64; N],
    /// The error of a Strang step to the middle. It grows as the cube of that step's length.
    errors: [f64; N],
    /// A bound on the second difference of the start, the middle and the end.
    second_differences: [f64; N],
}

impl<const N: usize> Middle<N> {
    const UNKNOWN: Self = Self {
        time: f64::INFINITY,
        values: [f64::INFINITY; N],
        errors: [f64::INFINITY; N],
        second_differences: [f64::INFINITY; N],
    };
}

/// `E` is the error type of the flows.
pub struct Examination<'a, E, const N: usize> {
    sampler: &'a mut dyn Sampler<E, N>,
    anchoring: Anchoring,
    at: &'a Position<N>,
    start: Sample<N>,
    end: Sample<N>,
    /// The anchor of the latest accurate sample.
    latest: Anchor,
    middle: Middle<N>,
    /// Whether estimates are used. They are switched off once one has had the wrong sign.
    estimates: bool,
}

impl<'a, E, const N: usize> Examination<'a, E, N> {
    /// An examination from the position `at` on. Its end has yet to be [set](Self::extend_to).
    pub fn new(sampler: &'a mut dyn Sampler<E, N>, at: &'a Position<N>) -> Self {
        let start = Sample { time: at.clock.now, anchor: at.clock.anchor(), reading: at.here };
        let anchoring = sampler.anchoring();
        Self {
            sampler,
            anchoring,
            at,
            start,
            end: start,
            latest: start.anchor,
            middle: Middle::UNKNOWN,
            estimates: anchoring.takes_strang_steps,
        }
    }

    pub fn end(&self) -> Sample<N> {
        self.end
    }

    /// Sets the end of the examined interval to `time`.
    ///
    /// The state at that time may not be computable, for example beyond a wall where the field is
    /// undefined. Then this returns the error, and sets the end shortly before the failure, because
    /// an event before the failure must still be reported.
    pub fn extend_to(&mut self, time: f64) -> Sampled<(), E> {
        let by_method = |time| Anchor { time, by_method: true };
        let error = match self.sample_by(time, by_method(time)) {
            Ok(end) => return self.check_time(end, end).map(|end| self.end = end),
            Err(error) => error,
        };
        let mut bad = time;
        for _ in 0..BISECTIONS_BEFORE_FAILURE {
            let middle = self.end.time + 0.5 * (bad - self.end.time);
            match self.sample_by(middle, by_method(middle)) {
                Ok(good) => self.end = good,
                Err(_) => bad = middle,
            }
        }
        Err(error)
    }

    pub fn findings(&mut self) -> Sampled<Findings<N>, E> {
        self.middle = self.read_middle().unwrap_or(Middle::UNKNOWN);
        let (mut departures, mut intervals) = ([None; N], [None; N]);
        let mut expected = [f64::INFINITY; N];
        for index in 0..N {
            (departures[index], intervals[index]) = self.isolate(index)?;
            if let Some(interval) = intervals[index] {
                expected[index] = self.expected(interval);
            }
        }
        // Solve the crossings in their expected order. The first root usually shows that the others
        // come later, and need not be solved.
        let mut order = [0; N];
        order_by_time(&mut order, &expected);
        let horizon = [self.start.point(N), self.end.point(N)];
        let has_horizon = self.at.criteria.count() > N && horizon[1].value >= 0.0;

        let (mut first, mut sides) = (None::<Sample<N>>, [None; N]);
        for place in 0..N + usize::from(has_horizon) {
            let (index, interval) = if place < N {
                (order[place], intervals[order[place]])
            } else {
                (N, Some(horizon))
            };
            let Some(interval) = interval else { continue };
            if first.is_some_and(|first| !self.has_crossed(interval, first.point(index))) {
                continue;
            }
            let [near, far] = self.solve(index, interval)?;
            let (Some(_), Some(anchor)) = (near.anchor, far.anchor) else {
                // One side of the root is still an estimate, so that estimate had the wrong sign.
                self.estimates = false;
                return self.findings();
            };
            self.check_root(index, [near, far])?;
            if first.is_none_or(|first| self.at.clock.lead(first.time, far.time) > 0.0) {
                first = Some(self.sample_by(far.time, anchor)?);
            }
            if index < N {
                sides[index] = Some([near, far]);
            }
        }
        let (mut roots, mut curvatures) = ([None; N], [0.0; N]);
        for index in 0..N {
            curvatures[index] = 4.0 * self.middle.second_differences[index];
            if let (Some(interval), Some(first)) = (intervals[index], first)
                && self.has_crossed(interval, first.point(index))
            {
                let sides = sides[index].unwrap_or([interval[0], first.point(index)]);
                roots[index] = Some(Root::new(self.at.clock, sides, interval, self.extent(index)));
            }
        }
        Ok(Findings { departures, first, roots, curvatures })
    }

    /// Returns the point at which a function leaves zero, if it starts at a zero, and an interval
    /// that brackets its first crossing, if it has one.
    fn isolate(&mut self, index: usize) -> Sampled<(Option<Point>, Option<[Point; 2]>), E> {
        let (at, ends) = (self.at, [self.start.point(index), self.end.point(index)]);
        let band = at.reported.band(index);
        // Scale the second difference to the length of the interval. For a smooth function it grows
        // as the square of the spacing. It is never scaled down, because it need not shrink at a
        // kink.
        let halves = (self.end.time - self.start.time) / (self.end.time - self.middle.time);
        let curvature = self.middle.second_differences[index] * (halves * halves).max(1.0);
        let mut isolation = Isolation::new(
            at.clock,
            at.criteria.direction(index),
            ends,
            curvature,
            |time, accuracy| match (accuracy == Accuracy::Estimate)
                .then(|| self.estimate(index, time))
                .flatten()
            {
                Some(point) => Ok(point),
                None => self.sample(time).map(|sample| sample.point(index)),
            },
        );
        let Some(departure) = isolation.leave_zero(band)? else { return Ok((None, None)) };
        Ok(((band > 0.0 || ends[0].value == 0.0).then_some(departure), isolation.first()?))
    }

    /// Estimates the time from the start to the zero in an interval, by linear interpolation.
    fn expected(&self, [a, b]: [Point; 2]) -> f64 {
        self.at.clock.lead(
            a.time + quotient((b.time - a.time) * a.value, a.value - b.value),
            self.start.time,
        )
    }

    /// Whether a function whose first crossing is in `interval` has crossed by `point`.
    fn has_crossed(&self, [a, b]: [Point; 2], point: Point) -> bool {
        let lead = |other: Point| self.at.clock.lead(point.time, other.time);
        lead(b) >= 0.0 || (lead(a) > 0.0 && Crossing::Either.is_between(a.value, point.value))
    }

    /// The larger magnitude of a function at the two ends of the examined interval.
    fn extent(&self, index: usize) -> f64 {
        self.start.reading.value(index).abs().max(self.end.reading.value(index).abs())
    }

    fn solve(&mut self, index: usize, interval @ [a, b]: [Point; 2]) -> Sampled<[Point; 2], E> {
        if !Crossing::Either.is_between(a.value, b.value) {
            // The function touches zero at `b`.
            return Ok(interval);
        }
        let dekker = Dekker::new(self.at.clock, interval);
        let anchors = self.anchors();
        let guess = dekker.guess(|time| {
            let anchor = nearest(&anchors, time).filter(|_| self.estimates)?;
            Some(self.sample_by(time, anchor).ok()?.reading.value(index))
        });
        dekker.solve(guess, |time| self.sample(time).map(|sample| sample.point(index)))
    }

    /// Returns an error if a change of sign is a pole, or is a jump of the physical time over the
    /// horizon. A finite jump of a user's function is accepted as an event.
    fn check_root(&self, index: usize, [near, far]: [Point; 2]) -> Sampled<(), E> {
        if index == N && far.value > self.time_tolerance(self.end) {
            return Err(RunError::Breakdown {
                cause: Breakdown::StepTooLong,
                time: self.start.time,
            });
        }
        if near.value.abs().min(far.value.abs()) > POLE * self.extent(index) {
            return Err(RunError::EventDiverges { time: far.time });
        }
        Ok(())
    }

    /// Refuses an adaptive state whose own time is not between those at the start and at `end`.
    fn check_time(&self, sample: Sample<N>, end: Sample<N>) -> Sampled<Sample<N>, E> {
        let (progress, tolerance) = (sample.reading.progress, self.time_tolerance(end));
        if self.at.criteria.horizon.is_some()
            && (progress < self.start.reading.progress - tolerance
                || progress > end.reading.progress + tolerance)
        {
            return Err(RunError::Breakdown {
                cause: Breakdown::StepTooLong,
                time: self.start.time,
            });
        }
        Ok(sample)
    }

    fn time_tolerance(&self, end: Sample<N>) -> f64 {
        let (clock, from, to) = (self.at.clock, self.start.reading.progress, end.reading.progress);
        let whole_step = (to - from) * clock.h / (end.time - self.start.time);
        TIME_TOLERANCE * whole_step.abs() + NOISE * clock.rounding * from.abs().max(to.abs())
    }

    fn anchors(&self) -> [Anchor; 4] {
        [self.step_start(), self.start.anchor, self.end.anchor, self.latest]
    }

    fn step_start(&self) -> Anchor {
        Anchor { time: self.at.clock.at(self.at.clock.steps), by_method: true }
    }

    /// An accurate sample.
    fn sample(&mut self, time: f64) -> Sampled<Sample<N>, E> {
        let known = self.anchors();
        let sample =
            self.sample_by(time, self.anchoring.anchor_for(self.at.clock, time, &known))?;
        self.latest = sample.anchor;
        self.check_time(sample, self.end)
    }

    fn sample_by(&mut self, time: f64, anchor: Anchor) -> Sampled<Sample<N>, E> {
        Ok(Sample { time, anchor, reading: self.sampler.read(self.at, time, anchor)? })
    }

    /// Estimates the functions midway between the start of the step and `self.end`, by a Strang
    /// step from each of the two. The two errors have opposite signs, so half the difference of the
    /// results estimates the error of either.
    fn read_middle(&mut self) -> Option<Middle<N>> {
        let (first, clock) = (self.step_start(), self.at.clock);
        let time = middle(clock, first.time, self.end.time).filter(|_| N > 0)?;
        let start = if self.start.time == first.time {
            self.start
        } else {
            self.sample_by(first.time, first).ok()?
        };
        let [early, late] = if self.estimates {
            let mut from = |anchor| self.sampler.estimate_middle(self.at, time, anchor);
            [from(first)?, from(self.end.anchor)?]
        } else {
            [self.sample(time).ok()?.reading.values; 2]
        };
        let mut middle = Middle { time, ..Middle::UNKNOWN };
        for index in 0..N {
            let value = 0.5 * (early[index] + late[index]);
            let error = 0.5 * (early[index] - late[index]).abs();
            let measured = start.reading.value(index) - 2.0 * value + self.end.reading.value(index);
            (middle.values[index], middle.errors[index]) = (value, error);
            if (measured.abs() + error).is_finite() {
                middle.second_differences[index] = measured.abs() + error;
            }
        }
        Some(middle)
    }

    /// Estimates a value by one Strang step from the nearest anchor. Returns `None` unless its
    /// relative error is below [`ESTIMATE_TOLERANCE`].
    fn estimate(&mut self, index: usize, time: f64) -> Option<Point> {
        let Middle { time: middle, values, errors, .. } = self.middle;
        let anchor =
            nearest(&self.anchors(), time).filter(|_| self.estimates && middle.is_finite())?;
        let (value, share) = if time == middle {
            (values[index], 1.0)
        } else {
            (
                self.sample_by(time, anchor).ok()?.reading.value(index),
                (time - anchor.time) / (self.end.time - middle),
            )
        };
        let error = errors[index] * (share * share * share).abs();
        (error < ESTIMATE_TOLERANCE * value.abs()).then_some(Point { time, value, anchor: None })
    }
}

/// Fills `indices` with those of `times`, the earliest first. It is not generic, because a sort is
/// slow to compile.
fn order_by_time(indices: &mut [usize], times: &[f64]) {
    indices.iter_mut().enumerate().for_each(|(place, index)| *index = place);
    indices.sort_unstable_by(|&a, &b| times[a].total_cmp(&times[b]).then(a.cmp(&b)));
}

#[cfg(test)]
mod tests;
