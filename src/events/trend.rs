//! Whether a step may hold a crossing, judged by extrapolation from *rough* values.
//!
//! A rough value is the value of a function on the state between kernels, without the
//! postprocessor. It costs no flow call, but has an error of O(h). Most of that error arises
//! because one flow is behind the others there, by a fraction of a step that is called the *lag*.

use super::event::Crossing;
use super::reading::{Criteria, Reading};

/// The lag causes an error of about lag × Δ, where Δ is the change over one step. The margin adds
/// this fraction of Δ, because the lagging flow alone may change a function faster than the whole
/// motion does.
const SPARE_SHARE: f64 = 0.125;

/// The safety factor on the part of a measured error that the lag does not explain. It is needed
/// because the error was measured at only one point of the orbit.
const UNEXPLAINED_FACTOR: f64 = 4.0;

/// For the same reason, earlier measurements are kept. They are multiplied by this factor at each
/// new measurement.
const FADING: f64 = 0.9;

/// The recent rough values of one function. A NaN fails every test, and so forces an examination.
#[derive(Clone, Copy)]
pub struct Trend {
    pub last: f64,
    /// The change over the latest step.
    pub change: f64,
    /// How far the true value may be from the rough one.
    pub margin: f64,
    /// The least distance from zero since the true value was last read.
    pub least: f64,
}

impl Trend {
    /// A trend whose infinite margin makes every step doubtful. A NaN would do so too, but
    /// comparing a NaN can raise a floating-point trap.
    const UNKNOWN: Self = Self { last: 0.0, change: 0.0, margin: f64::INFINITY, least: 0.0 };

    /// Starts a trend at a point where the true value is known. `gap` is the error that the lag
    /// does not explain.
    fn new(last: f64, change: f64, truth: f64, gap: f64, lag: f64) -> Self {
        let margin = larger((lag + SPARE_SHARE) * change.abs(), gap);
        let is_same_side = truth * 1_f64.copysign(last) > 0.0;
        if is_same_side { Self { last, change, margin, least: last.abs() } } else { Self::UNKNOWN }
    }

    /// The trend after a step that ends with the value `rough`. It also returns the step's *clearance*,
    /// which is its distance from zero less the margin and the second difference.
    #[inline(always)]
    fn after(self, rough: f64, lag: f64) -> (Self, f64) {
        let change = rough - self.last;
        let margin = larger((lag + SPARE_SHARE) * change.abs(), self.margin);
        let distance = smaller(self.last.abs(), rough * 1_f64.copysign(self.last));
        let next = Self { last: rough, change, margin, least: smaller(distance, self.least) };
        (next, distance - (margin + (change - self.change).abs()))
    }

    /// Returns the trend after a step, and whether that step is *far* from zero, which means that
    /// its clearance exceeds the change over the step.
    #[cfg(feature = "std")]
    #[inline(always)]
    pub fn is_far(self, rough: f64, lag: f64) -> (Self, bool) {
        let (next, clearance) = self.after(rough, lag);
        (next, clearance > next.change.abs())
    }

    /// Returns the trend after a step, and whether that step is *clear* of crossings in
    /// `direction`.
    ///
    /// A step that is far from zero is clear. So is a step in which the function is too steep to
    /// turn, provided that it does not reach zero, moves away from zero, or moves in the direction
    /// that is not wanted.
    #[inline(always)]
    fn is_clear(self, rough: f64, lag: f64, direction: Crossing) -> (Self, bool) {
        let (next @ Self { change, margin, .. }, clearance) = self.after(rough, lag);
        if clearance > change.abs() {
            return (next, true);
        }
        // The margin bounds the error itself, which changes by far less within one step.
        let is_steep = change.abs() > 0.5 * margin + 2.0 * (change - self.change).abs();
        (
            next,
            is_steep
                && (clearance > 0.0 || self.last * change > 0.0 || !direction.admits(change > 0.0)),
        )
    }

    /// Whether the error of the rough value is small enough to justify having treated the steps so
    /// far as clear.
    fn agrees_with(self, truth: f64) -> bool {
        (truth - self.last).abs() <= larger(self.least, self.margin + self.change.abs())
    }
}

/// The trend of each function, and that of the horizon.
#[derive(Clone, Copy)]
pub struct Trends<const N: usize> {
    pub functions: [Trend; N],
    pub horizon: Trend,
}

impl<const N: usize> Trends<N> {
    /// Starts the trends at a point where both the `rough` and the true reading are known. `change`
    /// gives the change of each function over one step. `gaps` holds the errors that the lag does
    /// not explain, and is updated with the errors at this point.
    pub fn new(
        criteria: &Criteria<N>,
        rough: Reading<N>,
        change: impl Fn(usize) -> f64,
        can_extrapolate: impl Fn(usize) -> bool,
        truth: Reading<N>,
        gaps: &mut [f64; N],
    ) -> Self {
        let mut trend = |index| {
            let (last, change, truth) = (rough.value(index), change(index), truth.value(index));
            let unexplained =
                UNEXPLAINED_FACTOR * ((truth - last).abs() - criteria.lag * change.abs());
            let is_known = can_extrapolate(index);
            let gap = gaps.get_mut(index).map_or(0.0, |gap| {
                let counts = is_known && unexplained.is_finite();
                *gap = larger(if counts { unexplained } else { 0.0 }, FADING * *gap);
                *gap
            });
            if is_known {
                Trend::new(last, change, truth, gap, criteria.lag)
            } else {
                Trend::UNKNOWN
            }
        };
        Self { functions: core::array::from_fn(&mut trend), horizon: trend(N) }
    }

    #[inline(always)]
    pub fn of(&self, index: usize) -> Trend {
        self.functions.get(index).copied().unwrap_or(self.horizon)
    }

    /// Widens the margins by the curvatures that were seen within a step. A function that turns within
    /// each step may look smooth on the grid. An infinite curvature is one that could not be measured.
    pub fn allow_for(&mut self, curvatures: [f64; N]) {
        for (trend, curvature) in self.functions.iter_mut().zip(curvatures) {
            if curvature.is_finite() {
                trend.margin = larger(curvature, trend.margin);
            }
        }
    }

    /// The latest rough values.
    pub fn last(&self) -> Reading<N> {
        Reading {
            values: self.functions.map(|trend| trend.last),
            beyond: self.horizon.last,
            progress: 0.0,
        }
    }

    /// The trends after a step that ends with the reading `rough`, if that step is clear.
    #[inline(always)]
    pub fn if_clear(mut self, criteria: &Criteria<N>, rough: Reading<N>) -> Option<Self> {
        let horizon = criteria.horizon.map(|_| &mut self.horizon);
        let mut are_clear = true;
        let mut judge = |index, trend: &mut Trend| {
            let is_clear;
            (*trend, is_clear) =
                trend.is_clear(rough.value(index), criteria.lag, criteria.direction(index));
            are_clear &= is_clear;
        };
        self.functions.iter_mut().enumerate().for_each(|(index, trend)| judge(index, trend));
        horizon.into_iter().for_each(|trend| judge(N, trend));
        are_clear.then_some(self)
    }

    /// Whether the true reading confirms that the steps so far were clear. `next` is the rough
    /// reading one step later, if that step was taken.
    pub fn agree_with(
        &self,
        criteria: &Criteria<N>,
        truth: Reading<N>,
        next: Option<&Reading<N>>,
    ) -> bool {
        (0..criteria.count()).all(|index| {
            let trend = self.of(index);
            // If a steep step ends within the margin, the function may already have turned, and the
            // lag would hide that until the next step. So the next step has to be clear too.
            let has_not_turned = trend.last.abs() > trend.margin
                || next.is_some_and(|next| {
                    trend.is_clear(next.value(index), criteria.lag, criteria.direction(index)).1
                });
            has_not_turned && trend.agrees_with(truth.value(index))
        })
    }
}

/// The maximum, or `b` if either is NaN. Unlike `f64::max`, it is one instruction.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The minimum, or `b` if either is NaN.
#[inline(always)]
fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}
