//! The position of a search, and what is known there.
//!
//! The *true* values of the functions are those on the physical state, as opposed to the *rough*
//! values of `trend`. The position moves only to times at which the true values have been computed.

use super::reading::{Criteria, Point, Reading};
use super::reported::Reported;
use super::root::Root;
use super::trend::Trends;
use crate::engine::{Clock, RunError};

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
            self.set_trends(trends.last(), trends.change());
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
    pub fn set_trends(&mut self, rough: Reading<N>, change: Reading<N>) {
        let has_left = |index| self.reported.band(index) <= 0.0;
        self.trends =
            Some(Trends::new(&self.criteria, rough, change, has_left, self.here, &mut self.gaps));
    }

    /// Notes the points at which functions have left their zeros, as far as they are not after `time`.
    pub fn depart<E>(
        &mut self,
        departures: [Option<Point>; N],
        time: f64,
    ) -> Result<(), RunError<E>> {
        for (index, departure) in departures.into_iter().enumerate() {
            let departure = departure.filter(|point| self.clock.lead(time, point.time) >= 0.0);
            if departure.is_some_and(|point| self.reported.leave(index, point).is_err()) {
                return Err(RunError::EventsPileUp { time: self.clock.now });
            }
        }
        Ok(())
    }

    /// Notes the `roots` of the functions that reach zero here.
    pub fn report(&mut self, roots: [Option<Root>; N]) {
        for (index, root) in roots.into_iter().enumerate() {
            if let Some(root) = root {
                self.reported.add(index, self.clock, self.here.value(index), root);
            }
        }
    }

    pub fn is_stalled(&self) -> bool {
        self.criteria.horizon.is_some() && self.clock.steps - self.progress.0 >= MAX_STALLED
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::events::Trend;
    use crate::events::fixtures::{clock, criteria, point, reading, rising_root};

    /// A position at step 7, where the state is physical, its time is 3 and the function is 5.
    fn position(horizon: Option<f64>) -> Position<1> {
        let clock = Clock { physical_at: 7, ..clock(4.0, 0.5).after(7) };
        let mut at = Position::new(criteria(horizon), clock, Reported::NONE);
        at.start(truth(5.0, 3.0));
        at
    }

    fn truth(value: f64, progress: f64) -> Reading<1> {
        Reading { progress, ..reading([value]) }
    }

    #[test]
    fn the_checks_come_16_and_64_steps_after_a_physical_state_and_then_every_256() {
        let (mut at, checks) = (position(None), [16, 64, 256, 512, 768, 1024].map(|age| 7 + age));
        assert_eq!(at.next_check(), checks[0]);
        for steps in 8..1000 {
            at.arrive(steps, truth(5.0, 3.0));
            assert_eq!(at.is_at_check(), checks.contains(&steps));
            assert_eq!(Some(at.next_check()), checks.into_iter().find(|&check| check > steps));
        }
    }

    #[test]
    fn an_adaptive_run_stalls_after_32_steps_without_progress() {
        for horizon in [Some(9.0), None] {
            let mut at = position(horizon);
            for (steps, progress, is_stalled) in
                [(50, 3.5, false), (81, 3.5, false), (82, 3.5, true), (83, 3.75, false)]
            {
                at.arrive(steps, truth(5.0, progress));
                assert_eq!(at.is_stalled(), is_stalled && horizon.is_some());
            }
        }
    }

    #[test]
    fn a_horizon_is_reached_when_its_function_is_no_longer_negative() {
        let is_at = |horizon, beyond| {
            Position { here: Reading { beyond, ..reading([5.0]) }, ..position(horizon) }
                .is_at_horizon()
        };
        assert!(is_at(Some(9.0), 0.0) && !is_at(Some(9.0), -1e-9) && !is_at(None, 3.0));
    }

    #[test]
    fn a_fast_forward_is_confirmed_by_a_truth_that_agrees_has_not_crossed_and_is_later() {
        let trend = |last| Trend { last, change: 3.0, margin: 4.0, least: 5.0 };
        let trends = Trends { functions: [trend(5.0)], horizon: trend(-100.0) };
        for (horizon, truth, is_confirmed) in [
            (None, truth(6.0, 3.0), true),
            (None, truth(13.0, 3.0), false),
            (None, truth(-0.5, 3.0), false),
            (None, Reading { beyond: f64::NAN, ..truth(6.0, 3.0) }, false),
            (Some(9.0), truth(6.0, 3.5), true),
            (Some(9.0), truth(6.0, 3.0), false),
        ] {
            let mut at = position(horizon);
            let cleared = Cleared { steps: 23, trends, doubtful: None };
            assert_eq!(at.confirm(&cleared, truth), is_confirmed);
            let expected = if is_confirmed { (23, Some(1.5)) } else { (7, None) };
            assert_eq!((at.clock.steps, at.trends.map(|trends| trends.of(0).margin)), expected);
        }
    }

    #[test]
    fn a_function_is_extrapolated_only_after_it_has_left_its_zero() {
        let mut at = position(None);
        let margin = |at: &mut Position<1>| {
            at.set_trends(reading([5.0]), reading([3.0]));
            at.trends.unwrap().of(0).margin
        };
        at.reported.add(0, at.clock, 0.0, rising_root(7.5, 0.25));
        assert_eq!(margin(&mut at), f64::INFINITY);
        assert!(at.reported.leave(0, point(7.75, 5.0)).is_ok());
        assert_eq!(margin(&mut at), 1.5);
    }

    #[test]
    fn an_event_still_waits_after_its_time_is_rounded_differently() {
        let mut at = position(None);
        at.reported.add(0, at.clock, 0.125, rising_root(7.5, 0.25));
        at.set_time(7.5_f64.next_up());
        at.start(truth(0.125, 3.0));
        assert_eq!(at.clock.now, 7.5_f64.next_up());
        assert!(at.reported.take_waiting(at.criteria.directions).is_some());
    }
}
