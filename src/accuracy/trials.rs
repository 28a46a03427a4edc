//! The trial runs of `solve`, with a constant step or an adaptive one.

use super::convergence::{epsilon, nudged};
use super::stopwatch::Stopwatch;
use super::{Point, SolveError};
use crate::adaptive::WithPace;
use crate::pace::{Pace, Paced};
use crate::scheme::{Pacing, Scheme};
use crate::step_range::{StepRange, compose};
use crate::{Coordinates, Real, StepSize};
use core::borrow::BorrowMut;

/// The most stages in one run: some seconds for one particle.
pub const MAX_STAGES: u64 = 1 << 28;

/// A run with a constant step looks at its state after this many steps, to end soon after a NaN.
const BLOCK: u64 = 256;

/// An adaptive run has stalled if its steps are below the rounding of its time this often in a row.
const STALLED_STEPS: u32 = 32;

/// The most short steps with which an adaptive run may approach its end. About five are usual.
const MAX_APPROACHES: usize = 64;

/// One problem, to be integrated with many steps.
pub struct Trials<'a, I, S> {
    scheme: &'a mut I,
    start: &'a S,
    pub span: f64,
    watch: Stopwatch,
    /// The relative precision of the state.
    pub epsilon: f64,
    /// The steps of the latest run, also if it failed.
    pub steps: u64,
}

/// A trial run in progress. Once it has taken a step, its state is between two kernels.
#[derive(Clone)]
pub struct Trial<S, H> {
    paced: Paced<S, H>,
    pub h: H,
    pub steps: u64,
    pub watch: Stopwatch,
}

pub type Outcome<T, I> = Result<T, SolveError<<I as Scheme>::Error>>;

impl<'a, I: Scheme<Step: Real>, S: BorrowMut<I::State> + Clone + Coordinates> Trials<'a, I, S> {
    pub fn new(scheme: &'a mut I, start: &'a S, span: f64) -> Outcome<Self, I> {
        let watch = match scheme.description().pacing {
            Pacing::None => Stopwatch::new::<I::Step>(span, 1.0),
            Pacing::Time => Stopwatch::of_flows(scheme, start, span)?,
            Pacing::Timescale => {
                let pace = begun(scheme, start, Real::from_f64(0.0)).pace;
                if pace.breakdown().is_some() {
                    return Err(SolveError::Invalid(
                        "the time scale must be positive and finite at the start, and its derivative finite",
                    ));
                }
                Stopwatch::new::<I::Step>(span, pace.rate())
            }
        };
        Ok(Self { scheme, start, span, watch, epsilon: epsilon::<I::Step>(), steps: 0 })
    }

    pub fn order(&self) -> usize {
        self.scheme.description().order
    }

    /// The stages in so many steps, which measure their cost.
    pub fn stages(&self, steps: u64) -> u64 {
        steps.saturating_mul(self.scheme.description().stages as u64)
    }

    pub fn is_adaptive(&self) -> bool {
        self.scheme.description().pacing != Pacing::None
    }

    /// The step that divides the span into `count`. An adaptive one does so at its initial rate.
    pub fn step(&self, count: u64) -> I::Step {
        // The quotient is taken in the step's own type, which may be wider than `f64`.
        I::Step::from_f64(self.watch.step_left()) / Real::from_f64(count as f64)
    }

    /// The same step, changed in its last digit.
    pub fn nudged_step(&self, count: u64) -> I::Step {
        nudged(self.step(count), self.epsilon, 2.0)
    }

    pub fn begin(&mut self, h: I::Step) -> Trial<S, I::Step> {
        Trial { paced: begun(self.scheme, self.start, h), h, steps: 0, watch: self.watch }
    }

    /// The state at the end of the span, by `count` steps of `h`, or as many adaptive ones as it takes.
    pub fn end(&mut self, count: u64, h: I::Step) -> Outcome<S, I> {
        let mut trial = self.begin(h);
        if !self.is_adaptive() {
            self.steps = count;
            self.advance(&mut trial, count)?;
            return self.physical(&trial);
        }
        let (mut end, mut stalled) = (Ok(()), 0);
        while end.is_ok() && trial.watch.step_left() / h.duration() > 1.0 {
            let time = trial.watch.elapsed;
            end = self.advance(&mut trial, 1);
            let has_moved =
                (trial.watch.elapsed - time) * self.span.signum() > self.epsilon * time.abs();
            stalled = if has_moved { 0 } else { stalled + 1 };
            if stalled == STALLED_STEPS {
                end = Err(SolveError::Unresolved { time });
            } else if self.stages(trial.steps) > MAX_STAGES {
                let needed = (trial.steps as f64 * self.span / time).abs();
                end = Err(SolveError::TooManySteps { needed, best: f64::INFINITY });
            }
        }
        self.steps = trial.steps + 1;
        end.and_then(|()| self.approach_the_end(trial))
    }

    /// Takes whole steps.
    pub fn advance(&mut self, trial: &mut Trial<S, I::Step>, steps: u64) -> Outcome<(), I> {
        let range = StepRange { from_physical: trial.steps == 0, steps, to_physical: false };
        for block in range.blocks(BLOCK) {
            self.apply(trial, trial.h, block)?;
            trial.steps += block.steps;
        }
        Ok(())
    }

    /// A copy of the physical state.
    pub fn physical(&mut self, trial: &Trial<S, I::Step>) -> Outcome<S, I> {
        let mut copy = trial.clone();
        self.leave(&mut copy).map(|()| copy.paced.state)
    }

    pub fn start(&self) -> Point {
        Point::of(self.start)
    }

    fn leave(&mut self, trial: &mut Trial<S, I::Step>) -> Outcome<(), I> {
        let range = StepRange { from_physical: trial.steps == 0, steps: 0, to_physical: true };
        self.apply(trial, trial.h, range)
    }

    /// Takes an adaptive run from near the end of the span to that very time, in complete short steps.
    fn approach_the_end(&mut self, mut trial: Trial<S, I::Step>) -> Outcome<S, I> {
        let rate = trial.watch.rate;
        self.leave(&mut trial)?;
        // The postprocessor is not a step, so it must not change the measured rate.
        trial.watch.rate = rate;
        let whole = trial.h.duration().abs();
        for _ in 0..MAX_APPROACHES {
            if trial.watch.left().abs() <= 2.0 * trial.watch.resolution() {
                return Ok(trial.paced.state);
            }
            let h = trial.watch.step_left().clamp(-whole, whole);
            // The error of so short a Strang step is below round-off, and it needs no processor.
            if libm::pow(h.abs() / whole, 3.0) < self.epsilon
                || trial.watch.left().abs() < trial.watch.measurable()
            {
                let (mut scheme, time) = (WithPace::new(&mut *self.scheme), self.span);
                let step = Real::from_f64(h);
                compose(&mut scheme, &mut trial.paced, step, &[1.0])
                    .map_err(|error| SolveError::Flow { error, time })?;
                trial.watch.observe(h, scheme.time(&mut trial.paced, step).iter().sum());
            } else {
                self.apply(&mut trial, Real::from_f64(h), StepRange::whole(1))?;
            }
        }
        Err(SolveError::Unresolved { time: trial.watch.elapsed })
    }

    fn apply(
        &mut self,
        trial: &mut Trial<S, I::Step>,
        h: I::Step,
        range: StepRange,
    ) -> Outcome<(), I> {
        let (paced, watch) = (&mut trial.paced, &mut trial.watch);
        let (before, length) = (watch.elapsed, h.duration() * range.steps as f64);
        let advanced = if self.is_adaptive() {
            let mut scheme = WithPace::new(&mut *self.scheme);
            let advanced = range.apply(&mut scheme, paced, h);
            // The first kernel's time is not physical, and so is no measure of the rate.
            let length = if range.from_physical && !range.to_physical { 0.0 } else { length };
            watch.observe(length, scheme.time(paced, h).iter().sum());
            advanced
        } else {
            watch.elapsed += length;
            range.apply(self.scheme, paced.state.borrow_mut(), h)
        };
        if let Err(failure) = advanced {
            let time = before + h.duration() * watch.rate * failure.steps as f64;
            Err(SolveError::Flow { error: failure.error, time })
        } else if paced.state.first_not_finite().is_some() || !watch.elapsed.is_finite() {
            Err(SolveError::NotFinite { time: before })
        } else if paced.pace.breakdown().is_some() {
            Err(SolveError::Unresolved { time: before })
        } else {
            Ok(())
        }
    }
}

/// `start`, with its pace.
fn begun<I: Scheme, S: BorrowMut<I::State> + Clone>(
    scheme: &mut I,
    start: &S,
    h: I::Step,
) -> Paced<S, I::Step> {
    let mut paced = Paced { state: start.clone(), pace: Pace::new(h) };
    WithPace::new(scheme).begin(&mut paced, h);
    paced
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::accuracy::mock::{METHOD, scheme, stepping};
    use crate::scheme::{Description, Part};
    use approx::assert_relative_eq;

    /// An adaptive run of ten steps over `span`, at an initial rate of 3. The state is the time, and
    /// `next` gives it after a step. Also returns the number of steps, and of Strang steps.
    fn adaptive(
        stages: usize,
        span: f64,
        next: impl Fn(f64, f64) -> f64,
    ) -> (Result<f64, SolveError<&'static str>>, [u32; 2]) {
        let (method, mut calls) =
            (Description { pacing: Pacing::Timescale, stages, ..METHOD }, [0; 2]);
        let mut clock = scheme(method, |time: &mut f64, h, part, pace| {
            match (part, pace) {
                (Part::Begin, Some(pace)) => pace.begin((3.0, 0.0)),
                (Part::Time, Some(pace)) => pace.show(*time),
                (Part::Interior | Part::StrangInterior, _) => {
                    *time = next(*time, h);
                    calls[usize::from(matches!(part, Part::StrangInterior))] += 1;
                }
                _ => {}
            }
            Ok(())
        });
        let mut trials = Trials::new(&mut clock, &0.0, span).unwrap();
        let end = trials.end(10, trials.step(10));
        drop(clock);
        (end, calls)
    }

    #[test]
    fn an_adaptive_run_ends_on_time_and_takes_its_shortest_steps_by_strang_s_method() {
        for span in [7.0, -7.0] {
            let (end, [steps, strang]) = adaptive(3, span, |time, h| time + h * (3.0 + 0.1 * time));
            assert_relative_eq!(end.unwrap(), span, max_relative = 2.0 * f64::EPSILON);
            assert!((10..=16).contains(&steps) && (1..=3).contains(&strang), "{steps}, {strang}");
        }
    }

    #[test]
    fn an_adaptive_run_has_stalled_after_32_steps_that_are_lost_in_the_rounding() {
        for sign in [1.0, -1.0] {
            // From 3 on, the time moves by its last digit, which is two thirds of its rounding.
            let creep = |time: f64, _| sign * time.abs().next_up().max(3.0);
            let (end, calls) = adaptive(3, 70.0 * sign, creep);
            assert!(matches!(end, Err(SolveError::Unresolved { .. })));
            assert_eq!(calls, [33, 0]);
        }
    }

    #[test]
    fn an_adaptive_run_beyond_the_limit_estimates_the_steps_of_the_whole_span() {
        // The limit is 16 steps. The 17th starts at a 20th of the span.
        let (end, _) = adaptive(1 << 24, -80.0, |time, _| time - 0.25);
        assert_eq!(end, Err(SolveError::TooManySteps { needed: 340.0, best: f64::INFINITY }));
    }

    #[test]
    fn a_failure_has_the_time_of_its_step_and_a_nan_that_of_its_block() {
        let end = |outcome: Result<f64, &'static str>| {
            let mut clock = stepping(METHOD, |time: &mut f64, h| {
                *time = if *time < 75.0 { *time + h } else { outcome? };
                Ok(())
            });
            Trials::new(&mut clock, &0.0, 250.0)?.end(1000, 0.25)
        };
        assert_eq!(end(Err("late")), Err(SolveError::Flow { error: "late", time: 75.0 }));
        assert_eq!(end(Ok(f64::NAN)), Err(SolveError::NotFinite { time: 64.0 }));
    }

    #[test]
    fn an_adaptive_run_counts_its_last_short_step_and_times_a_failure_at_its_rate() {
        let method = Description { pacing: Pacing::Timescale, ..METHOD };
        let mut clock = scheme(method, |_: &mut f64, h, part, pace| {
            match (part, pace) {
                (Part::Begin, Some(pace)) => pace.begin((3.0, 0.0)),
                (Part::Interior, Some(pace)) if pace.time()[0] > 20.0 => return Err("late"),
                (Part::Interior | Part::StrangInterior, Some(pace)) => _ = pace.elapse(h),
                _ => {}
            }
            Ok(())
        });
        // Each step takes 0.75, so nine whole ones fit.
        let mut trials = Trials::new(&mut clock, &0.0, 7.0).unwrap();
        assert_eq!((trials.end(10, 0.25), trials.steps), (Ok(0.0), 10));
        let mut trial = trials.begin(0.25);
        assert_eq!(
            trials.advance(&mut trial, 99),
            Err(SolveError::Flow { error: "late", time: 20.25 })
        );
    }
}
