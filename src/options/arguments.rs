//! What the calls of a swarm and of one state make of their arguments, and which they refuse.

use crate::StepSize;
use crate::adaptive::{Stepping, WithPace};
use crate::engine::{Clock, MAX_STEPS, RunError};
use crate::fates::Goal;
use crate::pace::{Pace, Paced};
use crate::scheme::Scheme;
use crate::step_size::expect_finite;

#[track_caller]
pub fn expect_interval(steps: u64) {
    assert!(steps > 0, "the interval of `every` must be at least one step");
}

/// The clock and the goal of a call from time 0. Steps of zero are no steps, as in `step::integrate`.
#[track_caller]
pub fn plan<H: StepSize, K: Stepping<H>>(h: H, span: K::Span) -> (Clock, Goal) {
    expect_finite(h);
    let (steps, time) = K::limits(span);
    let stands_still = h.duration() == 0.0 && !K::ADAPTIVE;
    let clock = or_panic(if stands_still { Clock::new(0.0, 1.0) } else { Clock::new(0.0, h) });
    (
        clock,
        Goal {
            steps: if stands_still { 0 } else { steps.min(MAX_STEPS) },
            time,
            physical: true,
            works: true,
        },
    )
}

/// Refuses a goal that is behind an adaptive state.
#[track_caller]
pub fn expect_ahead<I: Scheme, K: Stepping<I::Step>>(
    scheme: I,
    state: &mut I::State,
    h: I::Step,
    goal: Goal,
) {
    if K::ADAPTIVE {
        let (clock, now) = (or_panic(Clock::new(0.0, h)), own_time::<_, K>(scheme, state, h));
        or_panic(clock.check_ahead(goal.time, now, 2.0 * f64::EPSILON * goal.time.abs()));
    }
}

/// The time that a state names, or else 0, which is never printed as −0.
fn own_time<I: Scheme, K: Stepping<I::Step>>(scheme: I, state: &mut I::State, h: I::Step) -> f64 {
    let mut paced = Paced { state, pace: Pace::new(h) };
    if K::ADAPTIVE { WithPace::new(scheme).time(&mut paced, h)[0] + 0.0 } else { 0.0 }
}

/// The time at which a run of `state` starts.
pub fn start_time<I: Scheme, K: Stepping<I::Step>>(
    scheme: I,
    state: &mut I::State,
    h: I::Step,
) -> f64 {
    const {
        assert!(
            !K::ADAPTIVE || size_of::<I::Step>() <= size_of::<f64>(),
            "a run with the option `adaptive` stores each pace as `f64`, so its step must be `f64` or `f32`"
        )
    };
    own_time::<_, K>(scheme, state, h)
}

#[track_caller]
fn or_panic<T>(result: Result<T, RunError>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}
