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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::accuracy::mock::{METHOD, stepping};
    use crate::scheme::Description;
    use approx::assert_relative_eq;

    /// A constant that sets the size, the time, and the error. Runs agree while they are within 3.
    const START: [f64; 3] = [300.0, 0.0, 0.0];

    /// A method whose error is a given function of the time and the step, both without their signs.
    fn erring(
        stages: usize,
        error: impl Fn(f64, f64) -> f64,
    ) -> impl Scheme<State = [f64; 3], Step = f64, Error = &'static str> {
        stepping(Description { stages, ..METHOD }, move |y: &mut [f64; 3], h| {
            y[1] += h;
            y[2] = error(y[1].abs(), h.abs());
            Ok(())
        })
    }

    /// Runs over a span of ±6 whose horizon is `time` at 1024 steps, and grows by `growth` with each
    /// refinement. A nudged step moves them by `noise`.
    #[derive(Clone, Copy)]
    struct Case {
        time: f64,
        growth: f64,
        noise: f64,
        epsilon: f64,
        stages: usize,
    }

    /// Its runs are costly beyond 128 steps, which the horizon first takes at a count of 1024.
    const STILL: Case =
        Case { time: 2.5, growth: 1.0, noise: 0.0, epsilon: f64::EPSILON, stages: 1 << 12 };

    impl Case {
        fn verdict(self, sign: f64) -> Result<u64, SolveError<&'static str>> {
            let mut scheme = erring(self.stages, |time, h| {
                let count = 6.0 / h;
                let horizon = self.time * self.growth.powf((count / 1024.0).log(4.0));
                let noise = if count.fract() == 0.0 { 0.0 } else { self.noise };
                if time > horizon { 100.0 * h.ln() } else { noise }
            });
            let mut trials = Trials::new(&mut scheme, &START, 6.0 * sign)?;
            trials.epsilon = self.epsilon;
            resolving_count(&mut trials, 16, 0.7)
        }

        /// Whether the runs are given up as chaotic, and not as singular.
        fn is_chaotic(self, sign: f64) -> bool {
            let (time, is_chaotic) = match self.verdict(sign) {
                Err(SolveError::Chaotic { time, .. }) => (time, true),
                Err(SolveError::Unresolved { time }) => (time, false),
                other => panic!("{other:?}"),
            };
            assert_relative_eq!(time, sign * self.time, max_relative = 1.0 / 32.0);
            is_chaotic
        }
    }

    #[test]
    fn the_horizon_is_where_two_runs_part_by_a_hundredth_of_the_size() {
        // The steps 0.01 and 0.005 are 1.2 t apart, which is 3 at t = 2.5.
        let mut scheme = erring(3, |time, h| 240.0 * time * h);
        let mut trials = Trials::new(&mut scheme, &START, 6.0).unwrap();
        let Horizon { time, steps, gap, .. } =
            horizon(&mut trials, 0.01, 0.005, 2, u64::MAX).unwrap();
        assert!((2.42..2.501).contains(&time), "{time}");
        assert_relative_eq!(steps as f64, 100.0 * time, max_relative = 1e-12);
        assert_relative_eq!(gap, 1.2 * time / 300.0, max_relative = 1e-3);
        assert_eq!(horizon(&mut trials, 0.01, 0.005, 2, 17).unwrap().steps, 17);
    }

    #[test]
    fn the_count_is_refined_from_a_sixteenth_until_the_runs_agree() {
        // At the end they are 18 · 6 · 3/count apart, so they agree from 108 steps on.
        let mut scheme = erring(3, |time, h| 18.0 * time * h);
        let mut trials = Trials::new(&mut scheme, &START, 6.0).unwrap();
        let counts = [48, 112, 3200].map(|count| resolving_count(&mut trials, count, 0.7));
        assert_eq!(counts, [192, 112, 200].map(Ok));
    }

    #[test]
    fn a_horizon_that_creeps_is_chaos_and_one_that_stands_still_is_a_singularity() {
        for sign in [1.0, -1.0] {
            assert!(!Case { growth: 1.01, ..STILL }.is_chaotic(sign));
            assert!(Case { growth: 1.08, ..STILL }.is_chaotic(sign));
            assert!(Case { growth: 1.5, ..STILL }.is_chaotic(sign));
        }
    }

    #[test]
    fn a_horizon_that_grows_fast_is_followed_to_the_end() {
        assert_eq!(Case { time: 3.5, growth: 1.8, ..STILL }.verdict(-1.0), Ok(4096));
    }

    #[test]
    fn amplified_round_off_shows_chaos_even_if_the_horizon_stands_still() {
        // 10¹⁰ roundings of 300 are 6.7e-4.
        assert!(!Case { noise: 6e-4, ..STILL }.is_chaotic(1.0));
        assert!(Case { noise: 7e-4, ..STILL }.is_chaotic(1.0));
        // In single precision, a thousandth of the size is enough.
        let epsilon = f32::EPSILON.into();
        assert!(!Case { noise: 0.28, epsilon, ..STILL }.is_chaotic(1.0));
        assert!(Case { noise: 0.32, epsilon, ..STILL }.is_chaotic(1.0));
    }

    #[test]
    fn a_growing_horizon_is_given_up_when_the_whole_span_is_beyond_the_limit() {
        // The limit is 256 steps, and 64 are the first to reach any horizon.
        let case = Case { time: 1.2, growth: 3.0, stages: 1 << 20, ..STILL };
        assert_eq!(case.verdict(-1.0), Err(SolveError::TooManySteps { needed: 1024.0, best: 0.7 }));
    }

    #[test]
    fn a_flow_that_fails_at_any_step_is_reported() {
        let mut scheme = stepping(METHOD, |_: &mut [f64; 3], _| Err("broken"));
        let mut trials = Trials::new(&mut scheme, &START, 6.0).unwrap();
        let failure = SolveError::Flow { error: "broken", time: 0.0 };
        assert_eq!(resolving_count(&mut trials, 16, 0.7), Err(failure));
    }
}
