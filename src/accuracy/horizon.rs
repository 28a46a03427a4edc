//! Why runs do not agree at the end of the span.
//!
//! The *horizon* is the time up to which a run agrees with one of half its step. On a regular
//! orbit, shortening the step multiplies the horizon. On a chaotic orbit it adds only a little each
//! time, and before a singularity it adds nothing. The runs stop at the horizon, so this costs
//! little however long the span is.

use super::trials::{MAX_STAGES, Outcome, Trials};
use super::{Point, SolveError};
use crate::scheme::Scheme;
use crate::{Coordinates, Real, StepSize};
use core::borrow::BorrowMut;

/// Two results follow the same orbit if they are closer than this share of the state's size.
pub const AGREEMENT: f64 = 0.01;

/// Each search divides the step by this.
const REFINEMENT: u64 = 4;

/// The runs are compared whenever their steps have grown by one part in this many.
const COMPARISONS: u64 = 32;

/// A horizon that has stopped growing is given up once it takes this many stages to reach.
const PATIENCE: u64 = 1 << 19;

/// On a regular orbit the error grows at most as the square of the time, so a refinement at least
/// doubles the horizon. This is the least growth that is taken for that.
const REGULAR_GROWTH: f64 = 1.6;

/// A horizon stands still if two refinements have moved it by less than this factor.
const STANDSTILL: f64 = 1.1;

/// Round-off that has grown by this factor shows an instability. On a regular orbit it grows as the
/// steps to the power 1.5, which within `PATIENCE` is less.
const AMPLIFICATION: f64 = 1e10;

struct Horizon<E> {
    time: f64,
    steps: u64,
    /// The distance between the runs there, over the state's size.
    gap: f64,
    /// The error that stopped one of the runs, unless they merely diverged.
    failure: Option<SolveError<E>>,
}

/// A count of steps with which runs may agree over the whole span, after `count` did not.
pub fn resolving_count<I, S>(trials: &mut Trials<I, S>, count: u64, best: f64) -> Outcome<u64, I>
where
    I: Scheme<Step: Real>,
    S: BorrowMut<I::State> + Clone + Coordinates,
{
    // A verdict needs two earlier horizons, and those of longer steps are cheap.
    let (mut earlier, mut count) = ([0.0_f64; 2], count.div_ceil(REFINEMENT * REFINEMENT));
    loop {
        let h = trials.step(count);
        let Some(Horizon { time, steps, failure, .. }) =
            horizon(trials, h, h.scaled(0.5, 0.0), 2, u64::MAX)
        else {
            return Ok(count);
        };
        let needed = (steps as f64 * trials.span / time).abs();
        let is_beyond_limit = needed * trials.stages(1) as f64 > MAX_STAGES as f64;
        let grows = time.abs() > REGULAR_GROWTH * earlier[1].abs();
        let is_costly = trials.stages(steps) > PATIENCE && earlier[0] != 0.0;
        if grows && is_costly && is_beyond_limit {
            return Err(SolveError::TooManySteps { needed, best });
        }
        // The step cannot shrink further once it is near the rounding of the time.
        if (!grows && is_costly) || count as f64 * f64::EPSILON > 1.0 {
            let twin = trials.nudged_step(count);
            let noise = horizon(trials, h, twin, 1, steps).map_or(0.0, |horizon| horizon.gap);
            let is_chaotic = noise > (AMPLIFICATION * trials.epsilon).min(0.1 * AGREEMENT)
                || time.abs() > STANDSTILL * earlier[0].abs();
            return Err(match failure {
                Some(failure) => failure,
                None if is_chaotic => SolveError::Chaotic { time, best },
                None => SolveError::Unresolved { time },
            });
        }
        (earlier, count) = ([earlier[1], time], count * REFINEMENT);
    }
}

/// Runs with the steps `h` and `other` side by side, where `ratio` steps of the second make one of the
/// first, for at most `limit` steps. `None` if they agree to the end of the span.
fn horizon<I, S>(
    trials: &mut Trials<I, S>,
    h: I::Step,
    other: I::Step,
    ratio: u64,
    limit: u64,
) -> Option<Horizon<I::Error>>
where
    I: Scheme<Step: Real>,
    S: BorrowMut<I::State> + Clone + Coordinates,
{
    let mut runs = [(trials.begin(h), 1), (trials.begin(other), ratio)];
    let mut horizon = Horizon { time: 0.0, steps: 0, gap: 0.0, failure: None };
    let mut size = trials.start().norm();
    while horizon.steps < limit && trials.stages(horizon.steps) <= MAX_STAGES {
        let steps_left = (runs[0].0.watch.step_left() / h.duration()) as u64;
        let steps = (horizon.steps / COMPARISONS + 1).min(steps_left);
        if steps == 0 {
            return None;
        }
        let [first, second] = runs.each_mut().map(|(run, ratio)| {
            trials.advance(run, steps * *ratio)?;
            trials.physical(run).map(|state| Point::of(&state))
        });
        let (first, second) = match (first, second) {
            (Ok(first), Ok(second)) => (first, second),
            (_, Err(failure)) | (Err(failure), _) => {
                return Some(Horizon { failure: Some(failure), ..horizon });
            }
        };
        size = size.max(first.norm().min(second.norm()));
        let (gap, time) = (first.distance(&second), runs[0].0.watch.elapsed);
        if gap > AGREEMENT * size || time == horizon.time {
            break;
        }
        horizon = Horizon { time, steps: horizon.steps + steps, gap: gap / size, failure: None };
    }
    Some(horizon)
}
