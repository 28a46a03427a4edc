//! The fate of a state whose invariant has drifted.
//!
//! The invariant is read at the end of each round. If it is over its limit, the state goes back to the
//! start of that round, and takes the steps again one by one to find the last good one.

use super::course::{Course, Driver};
use super::fate::Fate;
use super::rules::RulesFor;
use crate::engine::{Baseline, Inner, Segment, Stepper};

impl<M: Stepper, R: RulesFor<M::State, N>, const N: usize> Driver<'_, M, R, N> {
    /// Sets the baseline of the invariant at the start of a course. `physical` is the postprocessed
    /// state, or `None` if the course's state is already physical.
    pub(super) fn start_watch(&mut self, course: &mut Course<M, N>, physical: Option<&Inner<M>>) {
        let (rules, state) = (self.rules, physical.unwrap_or(&course.member.inner));
        if !R::HAS_INVARIANT {
            // If a run is resumed without the invariant, its old baseline must not be kept.
            course.member.record.watch = None;
            return;
        }
        let invariant =
            |state: &M::State| rules.invariant(state).map_or(f64::NAN, |(value, _)| value);
        let value = invariant(&state.state);
        let mut measure = || {
            Baseline::measure(
                &mut self.engine.stepper,
                self.engine.h,
                course.at.clock,
                state,
                |_, state| invariant(state),
            )
        };
        let baseline = match course.member.record.watch {
            None => measure(),
            // The work or a restart has changed the state.
            Some((baseline, before)) if physical.is_none() && value != before => {
                baseline.continued(before, measure())
            }
            Some((baseline, _)) => baseline,
        };
        course.member.record.watch = Some((baseline, value));
        course.last_good = Some((course.member.inner.clone(), course.at.clock));
    }

    /// Checks the invariant on `physical`, the course's current state. If it is over its limit,
    /// this ends the course at the last good step and returns `true`.
    pub(super) fn ends_by_drift(&mut self, course: &mut Course<M, N>, physical: &Inner<M>) -> bool {
        if !R::HAS_INVARIANT {
            return false;
        }
        let Some((mut inner, mut clock)) = course.last_good.take() else { return false };
        if self.accept_invariant(course, physical) {
            course.last_good = Some((course.member.inner.clone(), course.at.clock));
            return false;
        }
        let mut physical = inner.clone();
        // The postprocessor has already succeeded on this state.
        let _does_not_fail = self.engine.advance(&mut physical, Segment::processed(clock, 0));
        while clock.steps < course.at.clock.steps {
            let stepped = self.engine.advance(&mut inner, Segment::onward(clock, 1));
            let mut later = inner.clone();
            let read = stepped.and_then(|()| {
                self.engine.advance(&mut later, Segment::processed(clock.after(1), 0))
            });
            if read.is_err() || !self.accept_invariant(course, &later) {
                break;
            }
            (physical, clock) = (later, clock.after(1));
        }
        course.at.clock = clock.moved_to(clock.at(clock.steps), None);
        course.make_physical(&mut physical);
        course.end(|time| Fate::Drift { time });
        true
    }

    /// Tells whether the invariant is within its limit on `physical`, and if so records its value.
    fn accept_invariant(&self, course: &mut Course<M, N>, physical: &Inner<M>) -> bool {
        let watch = course.member.record.watch.as_mut().zip(self.rules.invariant(&physical.state));
        watch.is_none_or(|((baseline, latest), (value, limit))| {
            let is_within = baseline.excess(value, limit).is_none();
            *latest = if is_within { value } else { *latest };
            is_within
        })
    }
}
