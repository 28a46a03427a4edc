//! The search for a constant step that meets a tolerance.

use super::convergence::{Convergence, Sample, doubled, is_far_below, is_lost};
use super::error::validate;
use super::horizon::{AGREEMENT, resolving_count};
use super::trials::{MAX_STAGES, Outcome, Trials};
use super::{Point, SolveError};
use crate::scheme::Scheme;
use crate::{Coordinates, Real, StepSize};
use core::borrow::BorrowMut;
use std::vec::Vec;

/// The result of [`solve`](crate::Integrator::solve).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution<S> {
    /// The state at the end of the span.
    pub state: S,
    /// An estimate of the state's distance from the true solution, including round-off. It is at
    /// most the tolerance.
    pub error: f64,
    /// The number of steps in the run that gave the state. A constant step is the span divided by
    /// this.
    pub steps: u64,
    /// The step of that run. Pass it to `integrate`, or to `start_adaptive` if the attribute has
    /// `timescale` or `time`.
    pub h: f64,
}

/// The steps of the first run. With fewer, a run costs little more than its processors.
const FIRST_COUNT: u64 = 3;

/// If two adaptive runs break down at times that agree to this relative precision, they have met a
/// singularity.
const SAME_TIME: f64 = 1e-9;

/// The errors of the last two runs differ by this factor. A larger factor makes the runs cheaper,
/// but the estimate then rests more on the law of convergence.
const LAST_GAIN: f64 = 6.0;

/// The differences *follow the law* if less than this share of them is unexplained.
const LAWFUL: f64 = 0.4;

/// The estimate of the truncation error is raised by this factor, for the terms of higher order.
const SAFETY: f64 = 1.2;

/// One measurement of the round-off may be small by chance, so it is raised by this factor.
const NOISE_SAFETY: f64 = 2.0;

/// Rounding is not wholly random, as when the same step is added to a time again and again. About this
/// share of each rounding adds up, and a repetition with a nudged step does not show it.
const BIAS: f64 = 1.0 / 256.0;

/// Results that converge erratically, as they do on a spline, are accepted once their last three
/// distances are this many times below the tolerance.
const ERRATIC_SAFETY: f64 = 4.0;

/// If the measured order is too low this often, the cause is not just a step that is still too
/// long.
const PERSISTENT: usize = 3;

/// Runs of fewer stages than this may agree because none of them has seen a feature of the forces.
const LEAST_EXACT_STAGES: u64 = 1 << 10;

/// Runs of fewer stages than this are so cheap that the search goes on, whatever they seem to show.
const CHEAP_STAGES: u64 = 1 << 15;

/// From this many stages on, runs that do not converge are examined before they are doubled again.
const COSTLY_STAGES: u64 = 1 << 18;

/// Round-off that is this many times that of a stable motion shows an instability.
const AMPLIFICATION: f64 = 1e6;

pub fn solve<I: Scheme<Step: Real>, S: BorrowMut<I::State> + Clone + Coordinates>(
    scheme: &mut I,
    start: &S,
    span: f64,
    tolerance: f64,
) -> Outcome<Solution<S>, I> {
    validate(&Point::of(start), span, tolerance)?;
    if span == 0.0 {
        return Ok(Solution { state: start.clone(), error: 0.0, steps: 0, h: 0.0 });
    }
    let trials = Trials::new(scheme, start, span)?;
    let mut search = Search {
        trials,
        tolerance,
        samples: Vec::new(),
        orders: Vec::new(),
        gaps: Vec::new(),
        best: f64::INFINITY,
    };
    let (mut count, mut stalled) = (FIRST_COUNT, f64::INFINITY);
    loop {
        let h = search.trials.step(count);
        let next = match search.trials.end(count, h) {
            Ok(state) => match search.judge(Sample { steps: count, point: Point::of(&state) })? {
                Next::Accept { error, steps } => {
                    return Ok(Solution { state, error, steps, h: h.duration() });
                }
                Next::Try(next) => next,
            },
            Err(error @ SolveError::TooManySteps { .. }) => return Err(error),
            Err(error) if count as f64 * f64::EPSILON > 1.0 => return Err(error),
            Err(error) => {
                if let SolveError::Unresolved { time } = error {
                    if (time - stalled).abs() < SAME_TIME * time.abs() {
                        return Err(error);
                    }
                    stalled = time;
                }
                search.samples.clear();
                search.without_agreement(count, search.trials.steps)?
            }
        };
        count = next;
    }
}

enum Next {
    Accept { error: f64, steps: u64 },
    Try(u64),
}

struct Search<'a, I, S> {
    trials: Trials<'a, I, S>,
    tolerance: f64,
    /// The latest three results, if no run has failed since.
    samples: Vec<Sample>,
    /// The orders that were measured since the runs began to agree.
    orders: Vec<f64>,
    /// The distances between those runs, each with the count of the finer one.
    gaps: Vec<(f64, u64)>,
    best: f64,
}

/// The finest run, with the estimate of its error from the two runs before it.
#[derive(Clone, Copy)]
struct Finest {
    count: u64,
    /// The steps that it took. Only those of an adaptive run differ from `count`.
    steps: u64,
    stages: u64,
    convergence: Convergence,
    /// The round-off, if the motion does not amplify it.
    rounding: f64,
}

impl<I: Scheme<Step: Real>, S: BorrowMut<I::State> + Clone + Coordinates> Search<'_, I, S> {
    fn judge(&mut self, sample: Sample) -> Outcome<Next, I> {
        let (count, steps) = (sample.steps, self.trials.steps);
        let size = sample.point.norm().max(self.trials.start().norm());
        if self.samples.len() == 3 {
            self.samples.remove(0);
        }
        self.samples.push(sample);
        let [coarse, middle, fine] = &self.samples[..] else {
            return Ok(Next::Try(doubled(count)));
        };
        if is_single_precision(&middle.point, &fine.point) {
            self.trials.epsilon = f32::EPSILON.into();
        }
        let convergence = Convergence::of([coarse, middle, fine], self.trials.order());
        let stages = self.trials.stages(steps);
        let rounding = self.trials.epsilon * size * ((stages as f64).sqrt() + BIAS * stages as f64);
        let finest = Finest { count, steps, stages, convergence, rounding };

        let agrees = convergence.gap <= (AGREEMENT * size).max(self.tolerance);
        if !agrees || !size.is_finite() {
            return self.without_agreement(count, steps).map(Next::Try);
        }
        // A distance at round-off says nothing against the order.
        let is_rounding = convergence.gap <= rounding;
        self.orders.push(if is_rounding { self.trials.order() as f64 } else { convergence.order });
        self.gaps.push((convergence.gap, count));
        if !is_rounding && !is_far_below(convergence.order, self.trials.order()) {
            self.converging(finest)
        } else {
            self.not_converging(finest)
        }
    }

    /// The next count once the runs agree. Doubling would overshoot far at a high order.
    fn grown(&self, count: u64) -> u64 {
        if self.trials.order() < 6 { doubled(count) } else { count + 5 * count / 9 + 1 }
    }

    /// The next count, after a run that failed or is far from the one before.
    fn without_agreement(&mut self, count: u64, steps: u64) -> Outcome<u64, I> {
        self.orders.clear();
        self.gaps.clear();
        if self.trials.stages(steps) < COSTLY_STAGES {
            return Ok(doubled(count));
        }
        let resolving = resolving_count(&mut self.trials, count, self.best)?;
        self.affordable(doubled(count).max(resolving / 2) as f64, steps as f64 / count as f64)
    }

    /// The error falls at the method's order or faster.
    fn converging(&mut self, finest: Finest) -> Outcome<Next, I> {
        let Finest { count, steps, stages, convergence, rounding } = finest;
        let (order, tolerance) = (self.trials.order(), self.tolerance);
        let is_lawful = convergence.unexplained <= LAWFUL * convergence.gap;
        // A single measurement of the right order may be chance, especially after wrong ones.
        let lost = self.orders.iter().filter(|&&measured| is_far_below(measured, order)).count();
        let kept = self
            .orders
            .iter()
            .rev()
            .take_while(|&&measured| !is_far_below(measured, order))
            .count();
        let is_proven = kept + usize::from(is_lawful) > 1 + lost.saturating_sub(1).min(2);
        // With less proof, the finest run is only taken to be no worse than the one before.
        let is_plausible = lost <= 1 && convergence.gap <= tolerance / SAFETY;
        let is_confirmed = (is_proven || is_plausible) && count <= doubled(self.samples[1].steps);

        let least =
            if is_proven { self.doubt(count) } else { convergence.gap.max(self.doubt(count)) };
        let truncation = (SAFETY * convergence.error).max(least);
        if is_confirmed && truncation <= tolerance {
            // A coarse run is cheaper to repeat, but its motion may be less stable than the true one.
            for index in [0, 2] {
                let error = truncation + self.noise(index, finest);
                if error <= tolerance {
                    return Ok(Next::Accept { error, steps });
                }
            }
        }

        let order = order as f64;
        let ratio = libm::pow(LAST_GAIN, 1.0 / order).min(2.0);
        // The next estimate will have an unexplained part too, which weighs more where the ratio is small.
        let margin = SAFETY * (1.1 + 0.2 * (libm::pow(ratio, order) - 1.0) / (ratio * ratio - 1.0));
        let needed = |target: f64| {
            count as f64 * libm::pow(margin * convergence.leading / target, 1.0 / order)
        };
        let mut target = tolerance.max(rounding);
        let is_costly = needed(target) * stages as f64 > COSTLY_STAGES as f64 * count as f64;
        let mut noise = rounding;
        if is_costly || (truncation <= target && (is_confirmed || truncation <= rounding)) {
            noise = self.noise(2, finest);
        }
        self.best = self.best.min(truncation + noise);
        // More steps only add to the round-off.
        if noise > tolerance
            && (is_lawful || truncation <= noise)
            && (is_costly || truncation <= target.max(noise))
        {
            return Err(self.limited_by(noise, rounding));
        }
        target = (target - noise).max(0.25 * target);

        let (last, count) = (needed(target), count as f64);
        let before_last = last / ratio;
        let next = if before_last < count * ratio.sqrt() {
            last.max(count * ratio).min(2.0 * count)
        } else if !is_lawful {
            before_last.min(self.grown(count as u64) as f64).max(count * ratio)
        } else if before_last > 32.0 * count {
            self.affordable(last, steps as f64 / count)?;
            before_last / 8.0
        } else {
            before_last
        };
        Ok(Next::Try(self.affordable(next, steps as f64 / count)?))
    }

    /// The runs are close, but their distances do not fall as they should. Either they are at
    /// round-off, or a small part of the motion is not resolved yet, or the order is lost.
    fn not_converging(&mut self, finest: Finest) -> Outcome<Next, I> {
        let Finest { count, steps, stages, convergence, rounding } = finest;
        let Convergence { gap, error, .. } = convergence;
        let may_be_noise =
            gap <= AMPLIFICATION * rounding || (stages >= CHEAP_STAGES && self.orders.len() > 1);
        if may_be_noise && stages >= LEAST_EXACT_STAGES {
            let noise = self.noise(2, finest);
            if gap <= 2.0 * noise {
                let error = error.max(gap).max(self.doubt(count)) + noise;
                self.best = self.best.min(error);
                if error <= self.tolerance {
                    return Ok(Next::Accept { error, steps });
                }
                // The estimate may still be large because the coarsest of the three runs is.
                if error <= 5.0 * noise {
                    return Err(self.limited_by(noise, rounding));
                }
            }
        }
        self.best = self.best.min(2.0 * gap.max(error) + rounding);

        let promised = self.trials.order();
        if let [.., a, b, c] = self.orders[..] {
            let measured = (a + b + c) / 3.0;
            let is_steady = a.max(b).max(c) - a.min(b).min(c) < 0.3 && measured > 0.5;
            let largest = self.gaps.iter().rev().take(3).fold(0.0, |a: f64, &(b, _)| a.max(b));
            if !is_steady
                && stages >= LEAST_EXACT_STAGES
                && ERRATIC_SAFETY * largest <= self.tolerance
            {
                let error =
                    (0.5 * ERRATIC_SAFETY * largest).max(self.doubt(count)) + self.noise(2, finest);
                if error <= self.tolerance {
                    return Ok(Next::Accept { error, steps });
                }
            }
            // Distances that even a steady bias of the rounding explains say nothing of the order.
            if measured < 0.5
                && gap <= rounding / BIAS
                && stages >= CHEAP_STAGES
                && gap > self.tolerance
            {
                return Err(SolveError::RoundOff { best: self.best });
            }
            let limit = if is_steady { CHEAP_STAGES } else { 16 * COSTLY_STAGES };
            if stages >= limit && is_lost(measured, promised) {
                return Err(SolveError::OrderLost { promised, measured, best: self.best });
            }
        }
        let next = if self.orders.len() > 1 { doubled(count) } else { self.grown(count) };
        Ok(Next::Try(self.affordable(next as f64, steps as f64 / count as f64)?))
    }

    /// The least estimate for a run of `count` steps. Once the order has been lost again and again, as at
    /// a jump of the force, a few runs may agree by chance. The recent distances at which it was lost
    /// are then taken to fall only at the first order.
    fn doubt(&self, count: u64) -> f64 {
        let is_lost = |order: &&f64| is_far_below(**order, self.trials.order());
        if self.orders.iter().filter(is_lost).count() < PERSISTENT {
            return 0.0;
        }
        let recent = self.orders.iter().zip(&self.gaps).rev().take(2 * PERSISTENT);
        let lost = recent.filter(|(order, _)| is_lost(order));
        lost.map(|(_, &(gap, earlier))| gap * earlier as f64 / count as f64).fold(0.0, f64::max)
    }

    /// The round-off of the finest run, from a repetition of the run at `index` with a nudged step.
    fn noise(&mut self, index: usize, finest: Finest) -> f64 {
        let Sample { steps: count, point } = &self.samples[index];
        let twin = self.trials.end(*count, self.trials.nudged_step(*count));
        let distance = twin.map_or(f64::INFINITY, |twin| Point::of(&twin).distance(point));
        finest.rounding + NOISE_SAFETY * distance * (finest.count as f64 / *count as f64).sqrt()
    }

    /// The error for a tolerance that `noise` puts out of reach.
    fn limited_by(&self, noise: f64, rounding: f64) -> SolveError<I::Error> {
        match noise > AMPLIFICATION * rounding {
            true => SolveError::Chaotic { time: self.trials.span, best: self.best },
            false => SolveError::RoundOff { best: self.best },
        }
    }

    /// `count` as a whole number, unless its run is beyond the limit.
    fn affordable(&self, count: f64, steps_per_count: f64) -> Outcome<u64, I> {
        let needed = count * steps_per_count;
        match needed * self.trials.stages(1) as f64 <= MAX_STAGES as f64 {
            true => Ok(count.ceil() as u64),
            false => Err(SolveError::TooManySteps { needed, best: self.best }),
        }
    }
}

/// Whether two results differ, and only in numbers that are `f32`. The step may be `f64` all the same.
fn is_single_precision(a: &Point, b: &Point) -> bool {
    let is_short = |x: f64| f64::from(x as f32) == x;
    let mut differing = a.0.iter().zip(&b.0).filter(|(a, b)| a != b).peekable();
    differing.peek().is_some() && differing.all(|(&a, &b)| is_short(a) && is_short(b))
}

#[cfg(test)]
mod tests;
