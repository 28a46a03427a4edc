//! The physical time of steps that are taken in a fictitious one.

use super::SolveError;
use super::convergence::epsilon;
use crate::Real;
use crate::events::quotient;
use crate::pace::Pace;
use crate::scheme::{Part, Scheme};
use crate::step_range::compose;
use core::borrow::BorrowMut;

/// The time since the start, and the step that would reach the end. Taking that step again and again,
/// backwards if it has gone too far, is the secant method.
#[derive(Clone, Copy)]
pub struct Stopwatch {
    origin: f64,
    span: f64,
    epsilon: f64,
    pub elapsed: f64,
    /// The physical time for a unit of the step, as last measured.
    pub rate: f64,
}

impl Stopwatch {
    /// For a time that starts at 0.
    pub fn new<H: Real>(span: f64, rate: f64) -> Self {
        Self { origin: 0.0, span, epsilon: epsilon::<H>(), elapsed: 0.0, rate }
    }

    /// For flows that keep their own time. Their step has an unknown unit, so it tries ever longer ones
    /// until the time has moved by far more than its rounding.
    pub fn of_flows<I: Scheme<Step: Real>, S: BorrowMut<I::State> + Clone>(
        scheme: &mut I,
        start: &S,
        span: f64,
    ) -> Result<Self, SolveError<I::Error>> {
        let origin = own_time(scheme, start.clone().borrow_mut());
        let watch = Self { origin, ..Self::new::<I::Step>(span, f64::NAN) };
        for power in (-120..120).step_by(2) {
            let (mut state, h) = (start.clone(), libm::ldexp(span.signum(), power));
            compose(scheme, state.borrow_mut(), Real::from_f64(h), &[1.0])
                .map_err(|error| SolveError::Flow { error, time: 0.0 })?;
            let moved = own_time(scheme, state.borrow_mut()) - origin;
            if moved / h > 0.0 && moved.abs() > watch.measurable() {
                return Ok(Self { rate: moved / h, ..watch });
            }
        }
        Err(SolveError::Invalid("the state's `time` must be finite, and grow with a positive step"))
    }

    /// The rounding of a time.
    pub fn resolution(&self) -> f64 {
        self.epsilon * (self.origin.abs() + self.span.abs())
    }

    /// The least time from which a rate is computed. It gives about three digits.
    pub fn measurable(&self) -> f64 {
        4096.0 * self.resolution()
    }

    /// Notes that a step of `h` has brought the state's own time to `time`.
    pub fn observe(&mut self, h: f64, time: f64) {
        let moved = (time - self.origin) - self.elapsed;
        self.elapsed = time - self.origin;
        if h != 0.0 && moved * h.signum() > self.measurable() {
            self.rate = quotient(moved, h);
        }
    }

    /// The physical time to the end.
    pub fn left(&self) -> f64 {
        self.span - self.elapsed
    }

    /// The step to the end.
    pub fn step_left(&self) -> f64 {
        self.left() / self.rate
    }
}

/// The physical time of `state`, from the attribute's function `time`.
pub fn own_time<I: Scheme<Step: Real>>(scheme: &mut I, state: &mut I::State) -> f64 {
    let zero = I::Step::from_f64(0.0);
    let mut pace = Pace::new(zero);
    let _cannot_fail = scheme.apply_paced(state, zero, Part::Time, Some(&mut pace));
    pace.time()[0]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::accuracy::mock::{METHOD, scheme};
    use approx::assert_relative_eq;

    /// The watch of a time that starts at −30, and moves by `moved(h)` in a step.
    fn watch(span: f64, moved: fn(f64) -> f64) -> Result<Stopwatch, SolveError<&'static str>> {
        let mut clock = scheme(METHOD, |time: &mut f64, h, part, pace| {
            match (part, pace) {
                (Part::StrangInterior, _) => *time += moved(h),
                (Part::Time, Some(pace)) => pace.show(*time),
                _ => {}
            }
            Ok(())
        });
        Stopwatch::of_flows(&mut clock, &-30.0, span)
    }

    #[test]
    fn the_first_rate_has_three_digits_and_comes_from_a_short_step() {
        for span in [7.0, -7.0] {
            let watch = watch(span, |h| 0.3 * h + 5.0 * h * h).unwrap();
            assert_relative_eq!(watch.rate, 0.3, max_relative = 1e-3);
            assert_eq!(watch.resolution(), 37.0 * f64::EPSILON);
        }
        assert!(matches!(watch(7.0, |h| -h), Err(SolveError::Invalid(_))));
    }

    #[test]
    fn a_rate_is_measured_only_over_4096_roundings_in_the_direction_of_the_step() {
        let rate = |h: f64, moved: f64| {
            let mut watch =
                Stopwatch { origin: 3.0, elapsed: 0.5, ..Stopwatch::new::<f64>(5.0, 0.7) };
            watch.observe(h * f64::EPSILON, 3.5 + moved * f64::EPSILON);
            assert_eq!(watch.left(), 4.5 - moved * f64::EPSILON);
            watch.rate
        };
        // A rounding is 8ε.
        assert_eq!([rate(11e3, 33e3), rate(-11e3, -33e3)], [3.0; 2]);
        assert_eq!([rate(11e3, 32_768.0), rate(-11e3, 33e3), rate(0.0, 33e3)], [0.7; 3]);
    }
}
