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
        if is_test_due(steps) || h == left {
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

/// The flows are tested after the steps 4, 32, 256 and so on, as well as after the last.
fn is_test_due(steps: u64) -> bool {
    steps.is_power_of_two() && steps.ilog2() % 3 == 2
}

/// The relative precision to which `state` keeps its numbers: that of `f64`, or of `f32`.
fn precision<S: Clone + Interpolate>(state: &S) -> f64 {
    let (mut copy, probe) = (state.clone(), 1.0 + f64::EPSILON);
    copy.numbers(&mut |number| *number = probe);
    let is_wide = numbers(&mut copy).0.iter().all(|&number| number == probe);
    if is_wide { f64::EPSILON } else { f32::EPSILON.into() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::accuracy::mock::{Applied, METHOD, scheme};
    use crate::scheme::{Description, Part};
    use approx::assert_relative_eq;
    use std::vec::Vec;

    /// The time, a number that the flows change, and a constant.
    type State = [f64; 3];

    /// A constant step, and steps in two units of which the state keeps the time.
    const CLOCKS: [(Pacing, f64); 3] =
        [(Pacing::None, 1.0), (Pacing::Time, 0.03), (Pacing::Time, 50.0)];

    /// Extrapolates a drift of the time with `kick`, which is given the physical duration of its step.
    fn run(
        (pacing, rate): (Pacing, f64),
        span: f64,
        tolerance: f64,
        mut kick: impl FnMut(&mut State, f64) -> Applied,
    ) -> Result<Extrapolated<State>, SolveError<&'static str>> {
        let one = scheme(Description { pacing, ..METHOD }, |y: &mut State, h, part, pace| {
            match (part, pace) {
                (Part::StrangSeam, _) => y[0] += rate * h,
                (Part::StrangInterior, _) => kick(y, rate * h)?,
                (Part::Time, Some(pace)) => pace.show(y[0]),
                _ => {}
            }
            Ok(())
        });
        integrate(Stepper::new(one, None, &[0.0; 3]), &[0.0; 3], span, tolerance)
    }

    #[test]
    fn exact_steps_grow_from_a_256th_of_the_span_and_land_on_its_end() {
        for (clock, span) in CLOCKS.into_iter().flat_map(|clock| [(clock, 7.0), (clock, -7.0)]) {
            // Each is 3.4 times the last. Five add up to 189/256.
            let Extrapolated { state, steps } = run(clock, span, 3e3, |_, _| Ok(())).unwrap();
            assert_relative_eq!(state[0], span, max_relative = 1e-13);
            // A measured rate may leave a sliver for one more.
            assert!(steps == 6 || (steps == 7 && clock.0 == Pacing::Time), "{steps}");
        }
    }

    #[test]
    fn the_steps_do_not_depend_on_the_units() {
        let steps = |clock, time: f64, length: f64| {
            let end = run(clock, 40.0 * time, 1e-8 * length, |y, h| {
                y[1] += length * h / time * (3.0 * y[0] / time).cos();
                Ok(())
            });
            let Extrapolated { state, steps } = end.unwrap();
            assert_relative_eq!(state[1] / length, 120_f64.sin() / 3.0, epsilon = 1e-8);
            steps
        };
        let plain = steps(CLOCKS[0], 1.0, 1.0);
        for (clock, time, length) in [(0, 1e-3, 1e5), (1, 1e-3, 1e-2), (2, -30.0, 1e9)] {
            assert!(steps(CLOCKS[clock], time, length).abs_diff(plain) <= 2);
        }
    }

    #[test]
    fn a_time_that_no_step_can_pass_is_found_to_its_last_digits() {
        for clock in CLOCKS {
            let wall =
                |y: &mut State, h: f64| if y[0] + 0.5 * h > 30.0 { Err("wall") } else { Ok(()) };
            let Err(SolveError::Flow { time, .. }) = run(clock, 70.0, 1e-3, wall) else { panic!() };
            assert_relative_eq!(time, 30.0, max_relative = 1e-13);
        }
        let end = run(CLOCKS[0], 70.0, 1e-3, |y, h| {
            y[1] = if y[0] + 0.5 * h > 30.0 { f64::INFINITY } else { 0.0 };
            Ok(())
        });
        let Err(SolveError::NotFinite { time }) = end else { panic!("{end:?}") };
        assert_relative_eq!(time, 30.0, max_relative = 1e-13);
    }

    #[test]
    fn a_first_step_that_always_fails_is_halved_down_to_the_square_of_the_rounding() {
        let mut shortest = f64::INFINITY;
        let end = run(CLOCKS[0], 70.0, 1e-3, |_, h| {
            shortest = if h > 0.0 { h } else { shortest };
            Err("broken")
        });
        assert_eq!(end, Err(SolveError::Flow { error: "broken", time: 0.0 }));
        // (4ε)² = 2⁻¹⁰⁰ is not tried.
        assert_eq!(shortest, libm::ldexp(70.0, -99));
    }

    #[test]
    fn a_state_that_explodes_within_a_tiny_step_has_met_a_singularity() {
        // The state explodes at the time 30, which only a step of at most `longest` can cross.
        let end = |clock, longest: f64| {
            run(clock, 70.0, 1e-3, |y, h| {
                y[1] = if y[0] + 0.5 * h > 30.0 { 1e30 } else { 0.0 };
                if y[1] > 0.0 && h > longest { Err("too long") } else { Ok(()) }
            })
        };
        // The limit is 3e-6, and halving leaves more than half of `longest`.
        for clock in CLOCKS {
            assert!(matches!(end(clock, 2.9e-6), Err(SolveError::Unresolved { .. })));
            assert!(matches!(end(clock, 7e-6), Err(SolveError::RoundOff { .. })));
        }
    }

    #[test]
    fn a_flow_is_inexact_if_its_defect_is_above_the_step_s_error_and_the_rounding() {
        let is_inexact = |defect: f64, from: f64, size: f64, tolerance| {
            let one = scheme(METHOD, |y: &mut State, h, part, _| {
                match part {
                    Part::StrangSeam => y[0] += h,
                    Part::Map(_) if y[0] > from => y[1] += defect,
                    _ => {}
                }
                Ok(())
            });
            let start = [0.0, 0.0, size];
            let end = integrate(Stepper::new(one, None, &start), &start, 7.0, tolerance);
            end == Err(SolveError::NotExact { flow: "drift" })
        };
        // The fourth step is 3.4³/256 = 0.1535 of the span, and the last is 0.2621.
        assert!(!is_inexact(920.0, 0.0, 0.0, 3e3) && is_inexact(922.0, 0.0, 0.0, 3e3));
        assert!(!is_inexact(1570.0, 6.0, 0.0, 3e3) && is_inexact(1575.0, 6.0, 0.0, 3e3));
        // A thousand roundings of 10⁶ are 2.2e-7.
        assert!(!is_inexact(2.1e-7, 0.0, 1e6, 1e-7) && is_inexact(2.3e-7, 0.0, 1e6, 1e-7));
    }

    #[test]
    fn the_flows_are_tested_ever_more_rarely() {
        let tested: Vec<_> = (1..3000).filter(|&steps| is_test_due(steps)).collect();
        assert_eq!(tested, [4, 32, 256, 2048]);
    }

    #[test]
    fn the_precision_is_that_of_the_narrowest_number() {
        assert_eq!(precision(&[0.5, 3.0]), f64::EPSILON);
        assert_eq!(precision(&(0.5, 3.0_f32)), f64::from(f32::EPSILON));
    }

    #[test]
    fn a_step_is_quartered_after_a_large_error_and_halved_after_an_overflow() {
        let second_step = |kick: fn(f64) -> f64| {
            let mut steps = Vec::new();
            let end = run(CLOCKS[0], 768.0, 1e-3, |y, h| {
                steps.push(h);
                y[1] = kick(y[1]);
                Ok(())
            });
            // One call tries a step of zero, and the first step makes 1 + 2 + … + 8 more.
            (steps[37], end.unwrap_err())
        };
        assert_eq!(second_step(|y| y + 1e9), (0.75, SolveError::Unresolved { time: 0.0 }));
        assert_eq!(second_step(|_| 1e200), (1.5, SolveError::NotFinite { time: 0.0 }));
    }

    #[test]
    fn a_span_near_the_rounding_of_the_time_is_one_strang_step() {
        let method = Description { pacing: Pacing::Time, ..METHOD };
        let one = scheme(method, |time: &mut f64, h, part, pace| {
            match (part, pace) {
                (Part::StrangSeam, _) => *time += 4.0 * h,
                (Part::Time, Some(pace)) => pace.show(*time),
                _ => {}
            }
            Ok(())
        });
        let end = integrate(Stepper::new(one, None, &3e6), &3e6, 1e-7, 1e-3).unwrap();
        assert_eq!(end.steps, 0);
        assert_relative_eq!(end.state - 3e6, 1e-7, max_relative = 0.01);
    }
}
