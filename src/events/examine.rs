//! The first crossing of any function within one step, on physical states: isolate each function's
//! first crossing, solve for the earliest, and check that root.

use super::event::Crossing;
use super::isolate::{Accuracy, Isolation};
use super::position::Position;
use super::reading::{Point, Sample};
use super::root::{Dekker, NOISE, Root, middle, quotient};
use super::within_step::{Trajectory, nearest};
use crate::Breakdown;
use crate::engine::{Anchor, Outcome, RunError, Stepper};
use core::array::from_fn;

/// An estimate stands in for a value if its error is below this share of it.
const ESTIMATE_TOLERANCE: f64 = 0.125;

/// Where the step's end cannot be reached, this many bisections find how far it can be followed.
const BISECTIONS_BEFORE_FAILURE: usize = 20;

/// A function that is this many times larger at its change of sign than at the step's ends has a pole.
const POLE: f64 = 1e4;

/// An adaptive state's own time may be off by this share of its step. A trial and the method differ
/// by their errors, which are far less unless the step is too long.
const TIME_TOLERANCE: f64 = 1e-3;

/// What an examination found.
pub struct Findings<const N: usize> {
    /// Where each function that started at its latest zero has left it.
    pub departures: [Option<Point>; N],
    /// The first crossing, which may be that of the horizon.
    pub first: Option<Sample<N>>,
    /// The functions that have reached zero by then.
    pub roots: [Option<Root>; N],
    /// The size of each function's second difference at the spacing of a whole step, or infinity.
    pub curvatures: [f64; N],
}

/// What the middle of the step shows of each function. What is not known is infinite.
#[derive(Clone, Copy)]
struct Middle<const N: usize> {
    time: f64,
    values: [f64; N],
    /// The error of a Strang step to there. It grows as the cube of the step's length.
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

pub struct Examination<'a, 'b, M: Stepper, F, const N: usize> {
    trajectory: &'a mut Trajectory<'b, M>,
    functions: &'a mut F,
    at: &'a Position<N>,
    start: Sample<N>,
    end: Sample<N>,
    /// The anchor of the latest accurate sample.
    latest: Anchor,
    middle: Middle<N>,
    /// Whether estimates are used. They are not once one has had the wrong sign.
    estimates: bool,
}

impl<'a, 'b, M, F, const N: usize> Examination<'a, 'b, M, F, N>
where
    M: Stepper,
    F: FnMut(&M::State) -> [f64; N],
{
    /// An examination from the position `at` on. Its end has yet to be [set](Self::extend_to).
    pub fn new(
        trajectory: &'a mut Trajectory<'b, M>,
        functions: &'a mut F,
        at: &'a Position<N>,
    ) -> Self {
        let start = Sample { time: at.clock.now, anchor: at.clock.anchor(), reading: at.here };
        let (latest, estimates) = (start.anchor, trajectory.takes_strang_steps());
        Self {
            trajectory,
            functions,
            at,
            start,
            end: start,
            latest,
            middle: Middle::UNKNOWN,
            estimates,
        }
    }

    pub fn end(&self) -> Sample<N> {
        self.end
    }

    /// Sets the end to `time`. If that cannot be reached, as beyond a wall where there is no field,
    /// the end is shortly before the trouble, since an event on the way there comes first.
    pub fn extend_to(&mut self, time: f64) -> Outcome<(), M> {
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

    pub fn findings(&mut self) -> Outcome<Findings<N>, M> {
        self.middle = self.read_middle().unwrap_or(Middle::UNKNOWN);
        let (mut departures, mut intervals) = ([None; N], [None; N]);
        for index in 0..N {
            (departures[index], intervals[index]) = self.isolate(index)?;
        }
        // Solving the earliest crossing first mostly shows that the others need not be solved.
        let mut order: [usize; N] = from_fn(|index| index);
        let expected = |index: usize| {
            intervals[index].map_or(f64::INFINITY, |interval| self.expected(interval))
        };
        order.sort_unstable_by(|&a, &b| expected(a).total_cmp(&expected(b)).then(a.cmp(&b)));
        let horizon = [self.start.point(N), self.end.point(N)];
        let horizon =
            (self.at.criteria.count() > N && horizon[1].value >= 0.0).then_some((N, horizon));

        let (mut first, mut sides) = (None::<Sample<N>>, [None; N]);
        let crossings = order.into_iter().filter_map(|index| Some((index, intervals[index]?)));
        for (index, interval) in crossings.chain(horizon) {
            if first.is_some_and(|first| !self.has_crossed(interval, first.point(index))) {
                continue;
            }
            let [near, far] = self.solve(index, interval)?;
            let (Some(_), Some(anchor)) = (near.anchor, far.anchor) else {
                // The zero is not where an estimate has put it.
                self.estimates = false;
                return self.findings();
            };
            self.check_root(index, [near, far])?;
            if first.is_none_or(|first| self.at.clock.lead(first.time, far.time) > 0.0) {
                first = Some(self.sample_by(far.time, anchor)?);
            }
            sides.get_mut(index).into_iter().for_each(|sides| *sides = Some([near, far]));
        }
        let roots = from_fn(|index| {
            let (interval, point) = (intervals[index]?, first?.point(index));
            let sides = sides[index].unwrap_or([interval[0], point]);
            self.has_crossed(interval, point)
                .then(|| Root::new(self.at.clock, sides, interval, self.extent(index)))
        });
        Ok(Findings {
            departures,
            first,
            roots,
            curvatures: self
                .middle
                .second_differences
                .map(|second_difference| 4.0 * second_difference),
        })
    }

    /// Where a function leaves the zero that it starts at, and the interval of its first crossing.
    fn isolate(&mut self, index: usize) -> Outcome<(Option<Point>, Option<[Point; 2]>), M> {
        let (at, ends) = (self.at, [self.start.point(index), self.end.point(index)]);
        let band = at.reported.band(index);
        // A second difference grows as the square of the spacing, but that of a kink never shrinks.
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

    /// How soon a straight line between the ends of an interval reaches zero.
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

    /// The size of a function within the step.
    fn extent(&self, index: usize) -> f64 {
        self.start.reading.value(index).abs().max(self.end.reading.value(index).abs())
    }

    fn solve(&mut self, index: usize, interval @ [a, b]: [Point; 2]) -> Outcome<[Point; 2], M> {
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

    /// Refuses a change of sign that is no zero. A user's function may jump, but the time may not.
    fn check_root(&self, index: usize, [near, far]: [Point; 2]) -> Outcome<(), M> {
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
    fn check_time(&self, sample: Sample<N>, end: Sample<N>) -> Outcome<Sample<N>, M> {
        let (progress, tolerance) = (sample.reading.progress, self.time_tolerance(end));
        if M::ADAPTIVE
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
        let (clock, [from, to]) =
            (self.at.clock, [self.start, end].map(|sample| sample.reading.progress));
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
    fn sample(&mut self, time: f64) -> Outcome<Sample<N>, M> {
        let known = self.anchors();
        let sample =
            self.sample_by(time, self.trajectory.anchor_for(self.at.clock, time, &known))?;
        self.latest = sample.anchor;
        self.check_time(sample, self.end)
    }

    fn sample_by(&mut self, time: f64, anchor: Anchor) -> Outcome<Sample<N>, M> {
        let state = self.trajectory.state(self.at.clock, time, anchor)?;
        Ok(Sample {
            time,
            anchor,
            reading: self.at.criteria.read(self.functions, state).checked(time)?,
        })
    }

    /// Reads the middle between the step's start and the end, by a Strang step from each. Their errors
    /// have opposite signs, so half their difference is the error of either.
    fn read_middle(&mut self) -> Option<Middle<N>> {
        let (first, clock) = (self.step_start(), self.at.clock);
        let time = middle(clock, first.time, self.end.time).filter(|_| N > 0)?;
        let start = if self.start.time == first.time {
            self.start
        } else {
            self.sample_by(first.time, first).ok()?
        };
        let [early, late] = if self.estimates {
            let mut from = |anchor| {
                Some((self.functions)(&self.trajectory.middle(clock, time, anchor).ok()?.state))
            };
            [from(first)?, from(self.end.anchor)?]
        } else {
            [self.sample(time).ok()?.reading.values; 2]
        };
        let values: [f64; N] = from_fn(|index| 0.5 * (early[index] + late[index]));
        let errors: [f64; N] = from_fn(|index| 0.5 * (early[index] - late[index]).abs());
        let second_difference = |index| {
            let measured =
                start.reading.value(index) - 2.0 * values[index] + self.end.reading.value(index);
            Some(measured.abs() + errors[index])
                .filter(|second_difference| second_difference.is_finite())
                .unwrap_or(f64::INFINITY)
        };
        Some(Middle { time, values, errors, second_differences: from_fn(second_difference) })
    }

    /// A value from one Strang step, if the error of that leaves its sign and size beyond doubt.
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
