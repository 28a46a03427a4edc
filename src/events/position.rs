//! The position of a search, and what is known there.
//!
//! The *true* values of the functions are those on the physical state, as opposed to the *rough*
//! values of `trend`. The position moves only to times at which the true values have been computed.

use super::reading::{Criteria, Reading};
use super::reported::Reported;
use super::trend::Trends;
use crate::engine::Clock;

/// A fast-forward is checked against the physical state after these numbers of steps from a start,
/// and then at each multiple of the last number. The early checks measure the error of the rough
/// values, and let a swarm drop the states that end early. The last interval keeps the cost of the
/// postprocessor near 1%.
const CHECKS: [u64; 3] = [16, 64, 256];

/// An adaptive run counts as stalled if its physical time has not advanced for this many steps.
const MAX_STALLED: u64 = 32;

/// Where a fast-forward has ended.
#[derive(Clone, Copy)]
pub struct Cleared<const N: usize> {
    /// The point of the grid up to which all steps were clear.
    pub steps: u64,
    /// The trends there.
    pub trends: Trends<N>,
    /// The rough reading after the next step, if that was taken and is doubtful.
    pub doubtful: Option<Reading<N>>,
}

pub struct Position<const N: usize> {
    pub criteria: Criteria<N>,
    pub clock: Clock,
    /// The true reading at the clock's time.
    pub here: Reading<N>,
    /// The trends of the functions. If this is `None`, the next step is examined.
    pub trends: Option<Trends<N>>,
    /// Every step before this point of the grid is examined.
    pub examine_until: u64,
    pub reported: Reported<N>,
    /// For each function, the measured error of the rough values that the lag does not explain.
    gaps: [f64; N],
    /// The step at which the physical time last advanced, and the value that it reached.
    progress: (u64, f64),
}

impl<const N: usize> Position<N> {
    pub fn new(criteria: Criteria<N>, clock: Clock, reported: Reported<N>) -> Self {
        let progress = (clock.steps, f64::NEG_INFINITY);
        Self {
            criteria,
            clock,
            here: Reading::NAN,
            trends: None,
            examine_until: 0,
            reported,
            gaps: [0.0; N],
            progress,
        }
    }

    /// Takes the true reading at the start of a search.
    pub fn start(&mut self, here: Reading<N>) {
        (self.here, self.trends) = (here, None);
        self.reported.look_from(self.clock, here);
    }

    /// Gives the position another `time`, which differs only by rounding.
    pub fn set_time(&mut self, time: f64) {
        self.reported.rename_time(self.clock.now, time);
        self.clock = self.clock.moved_to(time, self.clock.anchor);
    }

    pub fn is_at_horizon(&self) -> bool {
        self.criteria.horizon.is_some() && self.here.beyond >= 0.0
    }

    /// The next point of the grid at which the true values are read.
    pub fn next_check(&self) -> u64 {
        let Clock { steps, physical_at, .. } = self.clock;
        let age = steps - physical_at;
        let early = CHECKS.into_iter().find(|&check| check > age);
        physical_at + early.unwrap_or((age + 1).next_multiple_of(CHECKS[CHECKS.len() - 1]))
    }

    /// Whether the position is at one of the grid points that `next_check` returns.
    #[cfg(feature = "std")]
    pub fn is_at_check(&self) -> bool {
        let age = self.clock.steps - self.clock.physical_at;
        CHECKS.contains(&age) || age.is_multiple_of(CHECKS[CHECKS.len() - 1])
    }

    /// Moves to the end of a fast-forward if `truth`, the true reading there, confirms it.
    /// Otherwise it returns `false`: the rough values were unreliable, and each of those steps has
    /// to be examined.
    #[must_use]
    pub fn confirm(&mut self, cleared: &Cleared<N>, truth: Reading<N>) -> bool {
        let (criteria, Cleared { steps, trends, doubtful }) = (&self.criteria, *cleared);
        let has_crossed = |index| {
            criteria.direction(index).is_between(self.here.value(index), truth.value(index))
        };
        let is_confirmed = trends.agree_with(criteria, truth, doubtful.as_ref())
            && !(0..criteria.count()).any(has_crossed)
            && (criteria.horizon.is_none() || truth.progress > self.here.progress)
            && !truth.beyond.is_nan();
        if is_confirmed {
            self.arrive(steps, truth);
            self.set_trends(trends.last(), |index| trends.of(index).change);
        }
        is_confirmed
    }

    /// Moves to a point of the grid, where the true reading is `truth`.
    pub fn arrive(&mut self, steps: u64, truth: Reading<N>) {
        (self.clock, self.here, self.trends) =
            (self.clock.after(steps - self.clock.steps), truth, None);
        if truth.progress > self.progress.1 {
            self.progress = (steps, truth.progress);
        }
    }

    /// Starts the trends from the `rough` reading at this point of the grid, and the `change` of each
    /// function over a step. A function that has yet to leave its latest zero cannot be extrapolated.
    pub fn set_trends(&mut self, rough: Reading<N>, change: impl Fn(usize) -> f64) {
        let has_left = |index| self.reported.band(index) <= 0.0;
        self.trends =
            Some(Trends::new(&self.criteria, rough, change, has_left, self.here, &mut self.gaps));
    }

    pub fn is_stalled(&self) -> bool {
        self.criteria.horizon.is_some() && self.clock.steps - self.progress.0 >= MAX_STALLED
    }
}
