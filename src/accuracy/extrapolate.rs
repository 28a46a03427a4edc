//! The steps of `extrapolate`, from the start of the span to its end.

use super::control::Control;
use super::convergence::epsilon;
use super::error::{SolveError, validate};
use super::exactness::inexact_flow;
use super::stepper::{Squares, Stepper, numbers};
use super::stopwatch::{Stopwatch, own_time};
use crate::ensemble::Batched;
use crate::scheme::{Pacing, Scheme};
use crate::step_range::compose;
use crate::vector::Detected;
use crate::{Interpolate, Real};

/// The result of [`extrapolate`](crate::Ensemble::extrapolate).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Extrapolated<S> {
    /// The state at the end of the span.
    pub state: S,
    /// The number of steps that were taken, not counting those that were rejected.
    pub steps: u64,
}

/// The first step, as a share of the span. A step that is too short costs little, as the next ones
/// grow quickly. One that is too long could pass over a feature of the forces.
const FIRST_SHARE: f64 = 1.0 / 256.0;

/// The shortest step, as a share of the time: a few units of its last digit.
const SHORTEST: f64 = 4.0 * f64::EPSILON;

/// A step below this share of the time suggests a singularity.
const SINGULAR: f64 = 1e-7;

/// A flow counts as inexact if its defect is this many times the error that a step is allowed, and
/// this many times the rounding of the state. A smaller one does no more harm than the step.
const DEFECT_ERRORS: f64 = 2.0;
const DEFECT_ROUNDINGS: f64 = 1e3;

/// The most steps, which take about half a minute for one particle.
const MAX_STEPS: f64 = 1e8;

/// After every block of this many steps, the total number is estimated for the whole span.
const PROJECTION_STEPS: u64 = 1 << 15;

pub fn extrapolate<E: Batched<State: Clone + Interpolate, Step: Real>>(
    ensemble: &E,
    start: &E::State,
    span: f64,
    tolerance: f64,
) -> Result<Extrapolated<E::State>, SolveError<E::Error>> {
    validate(&numbers(&mut start.clone()), span, tolerance)?;
    if span == 0.0 {
        return Ok(Extrapolated { state: start.clone(), steps: 0 });
    }
    let mut found = None;
    ensemble.with_sequences(Detected::current(), &mut |lanes| {
        found = Some(integrate(Stepper::new(ensemble.one(), lanes, start), start, span, tolerance));
    });
    found.expect("an ensemble answers every request")
}

fn integrate<I: Scheme<State: Clone + Interpolate + Sized, Step: Real>>(
    mut stepper: Stepper<I>,
    start: &I::State,
    span: f64,
    tolerance: f64,
) -> Result<Extrapolated<I::State>, SolveError<I::Error>> {
    let keeps_time = stepper.one.description().pacing == Pacing::Time;
    let mut watch = match keeps_time {
        true => Stopwatch::of_flows(&mut stepper.one, start, span)?,
        false => Stopwatch::new::<I::Step>(span, 1.0),
    };
    let (mut state, mut steps) = (start.clone(), 0_u64);
    let mut control = Control::new(tolerance, precision(start).max(epsilon::<I::Step>()));
    control.resize(numbers(&mut state).norm())?;
    let mut length = (FIRST_SHARE * watch.step_left()).abs();
    // What is left below this is within the round-off of an extrapolated time.
    let near = if keeps_time { watch.measurable() } else { 0.0 };

    while watch.left().abs() > near {
        let (left, time) = (watch.step_left(), watch.elapsed);
        let h = match length < left.abs() {
            // The sum of such steps is exact.
            true if !keeps_time => (time + length.copysign(left)) - time,
            true => length.copysign(left),
            false => left,
        };
        let (table, allowed) = control.plan(h * (watch.rate / span));
        let outcome = stepper.step(&state, h, table);
        let Squares { error, size } = *outcome.as_ref().unwrap_or(&Squares::NAN);
        let excess = error * (1.0 / (allowed * allowed));
        let passes = excess <= 1.0 && size.is_finite();
        length = match passes {
            true => control.after_success(table, h.abs(), excess, error),
            false if size.is_finite() => control.after_rejection(h.abs(), excess),
            false => control.after_rejection(h.abs(), f64::NAN),
        };
        if length * watch.rate <= SHORTEST * time.abs().max(SHORTEST * span.abs())
            && !(passes && h == left)
        {
            return Err(match outcome {
                Err(error) => SolveError::Flow { error, time },
                Ok(_) if !size.is_finite() => SolveError::NotFinite { time },
                Ok(_) => SolveError::Unresolved { time },
            });
        }
        if !passes {
            continue;
        }
        // A state that outgrows the tolerance within so short a step is running into a singularity.
        let is_singular = h.abs() * watch.rate < SINGULAR * time.abs() && h != left;
        control
            .resize(size.sqrt())
            .map_err(|error| if is_singular { SolveError::Unresolved { time } } else { error })?;
        core::mem::swap(&mut state, stepper.result());
        steps += 1;
        match keeps_time {
            true => watch.observe(h, own_time(&mut stepper.one, &mut state)),
            false if h == left => watch.elapsed = span,
            false => watch.elapsed += h,
        }
        // The flows are tested after the steps 4, 32, 256 and so on, and after the last.
        if (steps.is_power_of_two() && steps.ilog2() % 3 == 2) || h == left {
            let defect = (DEFECT_ERRORS * allowed).max(DEFECT_ROUNDINGS * control.rounding);
            if let Some(flow) = inexact_flow(&mut stepper.one, &state, h, defect) {
                return Err(SolveError::NotExact { flow });
            }
        }
        if steps.is_multiple_of(PROJECTION_STEPS) {
            let needed = (steps as f64 * span / watch.elapsed).abs();
            if needed > MAX_STEPS {
                return Err(SolveError::TooManySteps { needed, best: f64::INFINITY });
            }
        }
    }
    if watch.left() != 0.0 {
        compose(&mut stepper.one, &mut state, Real::from_f64(watch.step_left()), &[1.0])
            .map_err(|error| SolveError::Flow { error, time: span })?;
    }
    Ok(Extrapolated { state, steps })
}

/// The relative precision to which `state` keeps its numbers: that of `f64`, or of `f32`.
fn precision<S: Clone + Interpolate>(state: &S) -> f64 {
    let (mut copy, probe) = (state.clone(), 1.0 + f64::EPSILON);
    copy.numbers(&mut |number| *number = probe);
    let is_wide = numbers(&mut copy).0.iter().all(|&number| number == probe);
    if is_wide { f64::EPSILON } else { f32::EPSILON.into() }
}
