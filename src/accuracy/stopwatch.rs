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
