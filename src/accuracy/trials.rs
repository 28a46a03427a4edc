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
