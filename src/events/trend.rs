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
        change: Reading<N>,
        can_extrapolate: impl Fn(usize) -> bool,
        truth: Reading<N>,
        gaps: &mut [f64; N],
    ) -> Self {
        let mut trend = |index| {
            let (last, change, truth) =
                (rough.value(index), change.value(index), truth.value(index));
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
        self.reading(|trend| trend.last)
    }

    /// Their change over the latest step.
    pub fn change(&self) -> Reading<N> {
        self.reading(|trend| trend.change)
    }

    fn reading(&self, part: impl Fn(Trend) -> f64) -> Reading<N> {
        Reading { values: self.functions.map(&part), beyond: part(self.horizon), progress: 0.0 }
    }

    /// The trends after a step that ends with the reading `rough`, if that step is clear.
    #[cfg_attr(not(debug_assertions), inline(always))]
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::events::fixtures::{criteria, reading};
    use Crossing::{Either, Falling, Rising};

    /// With this lag, the margin is at least half of the change over a step.
    const LAG: f64 = 0.375;

    fn trend(last: f64, change: f64, margin: f64) -> Trend {
        Trend { last, change, margin, least: last.abs() }
    }

    fn parts(Trend { last, change, margin, least }: Trend) -> [f64; 4] {
        [last, change, margin, least]
    }

    #[test]
    fn a_trend_starts_only_if_the_true_value_is_on_the_side_of_the_rough_one() {
        for sign in [1.0, -1.0] {
            let start =
                |truth: f64, gap| parts(Trend::new(7.0 * sign, -3.0, truth * sign, gap, LAG));
            assert_eq!(start(0.5, 0.25), [7.0 * sign, -3.0, 1.5, 7.0]);
            assert_eq!(start(0.5, 5.0), [7.0 * sign, -3.0, 5.0, 7.0]);
            assert_eq!([start(0.0, 5.0)[2], start(-0.5, 5.0)[2]], [f64::INFINITY; 2]);
        }
    }

    #[test]
    fn the_clearance_is_the_distance_less_the_margin_and_the_second_difference() {
        for sign in [1.0, -1.0] {
            let before = Trend { least: 18.0, ..trend(20.0 * sign, -3.0 * sign, 3.5) };
            for (rough, margin, least, clearance) in [
                (11.0, 4.5, 11.0, 11.0 - 4.5 - 6.0),
                (25.0, 3.5, 18.0, 20.0 - 3.5 - 8.0),
                (-4.0, 12.0, -4.0, -4.0 - 12.0 - 21.0),
            ] {
                let (next, actual) = before.after(rough * sign, LAG);
                assert_eq!(parts(next), [rough * sign, (rough - 20.0) * sign, margin, least]);
                assert_eq!(actual, clearance);
            }
        }
    }

    #[test]
    fn a_step_is_far_and_so_clear_if_its_clearance_exceeds_its_change() {
        // A fall by 5 from 24 leaves a clearance of 19 − 12 − 2 = 5.
        for (last, is_far) in [(24.5, true), (24.0, false), (23.5, false)] {
            let before = trend(last, -3.0, 12.0);
            assert_eq!(before.is_far(last - 5.0, LAG).1, is_far);
            assert_eq!(before.is_clear(last - 5.0, LAG, Either).1, is_far);
        }
    }

    #[test]
    fn a_steep_step_is_clear_unless_it_may_reach_zero_in_the_wanted_direction() {
        for (sign, along, against) in [(1.0, Falling, Rising), (-1.0, Rising, Falling)] {
            // A fall by 8 after one by 6.5 is steep if the margin is below 2 × (8 − 2 × 1.5) = 10.
            let is_clear = |last: f64, margin, direction| {
                let before = trend(last * sign, -6.5 * sign, margin);
                before.is_clear((last - 8.0) * sign, LAG, direction).1
            };
            assert!(is_clear(20.0, 9.5, along) && !is_clear(20.0, 10.0, along));
            // From 19, the clearance is 11 − 9.5 − 1.5 = 0.
            assert!(!is_clear(19.0, 9.5, along) && !is_clear(3.0, 9.5, Either));
            assert!(is_clear(3.0, 9.5, against) && !is_clear(3.0, 10.0, against));
            assert!(is_clear(-3.0, 9.5, along) && !is_clear(0.0, 9.5, along));
        }
    }

    #[test]
    fn the_truth_may_differ_by_the_least_distance_or_by_the_margin_and_a_step() {
        for (least, limit) in [(3.0, 5.0 + 4.0), (13.0, 13.0)] {
            let trend = Trend { least, ..trend(20.0, -4.0, 5.0) };
            assert!(trend.agrees_with(20.0 + limit) && trend.agrees_with(20.0 - limit));
            assert!(!trend.agrees_with(20.25 + limit) && !trend.agrees_with(19.75 - limit));
        }
    }

    #[test]
    fn an_error_that_the_lag_does_not_explain_widens_the_margin_and_then_fades() {
        // The lag explains 3 of the error of 5.5, and the rest counts four times.
        let (truth, mut gaps) = (reading([25.5, 25.5, 25.5, f64::INFINITY]), [5.0, 30.0, 5.0, 5.0]);
        let (criteria, rough) = (criteria(None), reading([20.0; 4]));
        let change = Reading { beyond: -8.0, ..reading([-8.0; 4]) };
        let trends = Trends::new(&criteria, rough, change, |index| index != 2, truth, &mut gaps);
        assert_eq!(gaps, [10.0, 27.0, 4.5, 4.5]);
        let margins = [0, 1, 2, 3, 4].map(|index| trends.of(index).margin);
        assert_eq!(margins, [10.0, 27.0, f64::INFINITY, 4.5, 4.0]);
    }

    #[test]
    fn only_a_measured_curvature_widens_a_margin() {
        let steady = trend(20.0, -3.0, 5.0);
        let mut trends = Trends { functions: [steady; 3], horizon: steady };
        trends.allow_for([3.0, 7.0, f64::INFINITY]);
        assert_eq!(trends.functions.map(|trend| trend.margin), [5.0, 7.0, 5.0]);
    }

    #[test]
    fn a_step_is_clear_only_if_it_is_for_each_function_and_for_any_horizon() {
        let trends =
            Trends { functions: [trend(20.0, -3.0, 1.5); 2], horizon: trend(-20.0, 3.0, 1.5) };
        let after = |horizon, values, beyond| {
            let next = trends.if_clear(&criteria(horizon), Reading { beyond, ..reading(values) });
            next.map(|next| (next.last().values, next.last().beyond))
        };
        assert_eq!(after(Some(9.0), [17.0, 16.0], -17.0), Some(([17.0, 16.0], -17.0)));
        assert_eq!(after(None, [17.0, 16.0], 3.0), Some(([17.0, 16.0], -20.0)));
        assert_eq!(after(Some(9.0), [17.0, 16.0], 3.0), None);
        assert_eq!(after(None, [-3.0, 16.0], -17.0), None);
        assert_eq!(after(None, [17.0, f64::NAN], -17.0), None);
    }

    #[test]
    fn a_trend_that_ends_within_its_margin_needs_the_next_step_to_be_clear() {
        let agrees = |last, truth, next: Option<f64>| {
            let trends = Trends { functions: [trend(last, 8.0, 5.0)], horizon: Trend::UNKNOWN };
            let next = next.map(|next| reading([next]));
            trends.agree_with(&criteria(None), reading([truth]), next.as_ref())
        };
        assert!(agrees(5.5, 6.0, None) && !agrees(5.5, 30.0, None));
        assert!(!agrees(5.0, 6.0, None) && !agrees(5.0, 6.0, Some(4.0)));
        assert!(agrees(5.0, 6.0, Some(13.0)));
    }
}
