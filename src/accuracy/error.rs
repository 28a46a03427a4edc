//! Why a tolerance was not reached.

use super::Point;
use core::convert::Infallible;
use core::fmt;

/// The reason why [`solve`](crate::Integrator::solve) or
/// [`extrapolate`](crate::Ensemble::extrapolate) has no answer.
///
/// `E` is the error type of the flows. Times count from the start. A field `best` holds the
/// smallest estimate of the error that was reached, and is infinite if there was none.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum SolveError<E = Infallible> {
    /// An argument is out of range, as the text says.
    Invalid(&'static str),
    /// The tolerance is below the round-off.
    RoundOff {
        /// The smallest estimate of the error that was reached.
        best: f64,
    },
    /// The motion amplifies small errors too much for this span, as a chaotic orbit does.
    Chaotic {
        /// The orbit cannot be followed much beyond this time.
        time: f64,
        /// The smallest estimate of the error that was reached.
        best: f64,
    },
    /// The error falls more slowly than the method promises, so no estimate can be trusted.
    OrderLost {
        /// The method's order.
        promised: usize,
        /// The order that was measured.
        measured: f64,
        /// The smallest estimate of the error that was reached.
        best: f64,
    },
    /// A flow that is listed as exact is not, or the two functions of a pair are not adjoint.
    NotExact {
        /// The flow's path, as the attribute lists it.
        flow: &'static str,
    },
    /// No step is short enough to get past a time, as in a collision.
    Unresolved {
        /// The time that cannot be passed.
        time: f64,
    },
    /// The tolerance needs more steps than the limit allows.
    TooManySteps {
        /// A rough lower bound on the number of steps that are needed.
        needed: f64,
        /// The smallest estimate of the error that was reached.
        best: f64,
    },
    /// The state stopped being finite, even with the shortest step that was tried.
    NotFinite {
        /// The approximate time at which it happened.
        time: f64,
    },
    /// A flow returned an error, even with the shortest step that was tried.
    Flow {
        /// The flow's error.
        error: E,
        /// The approximate time at which it happened.
        time: f64,
    },
}

/// Refuses arguments that make no sense.
pub(super) fn validate<E>(start: &Point, span: f64, tolerance: f64) -> Result<(), SolveError<E>> {
    Err(SolveError::Invalid(if !span.is_finite() {
        "the time span must be finite"
    } else if !(tolerance > 0.0 && tolerance.is_finite()) {
        "the tolerance must be finite and positive"
    } else if start.0.is_empty() || !start.norm().is_finite() {
        "the state must have at least one coordinate, and all must be finite"
    } else {
        return Ok(());
    }))
}

impl<E: fmt::Debug> fmt::Display for SolveError<E> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let best = |best: &f64| match best.is_finite() {
            true => std::format!(" (the best estimate of the error was {best:.1e})"),
            false => std::string::String::new(),
        };
        match self {
            Self::Invalid(fault) => f.write_str(fault),
            Self::RoundOff { best: error } => write!(
                f,
                "the tolerance is below the round-off{}; choose a larger one, or rescale the \
                 coordinates if some are far larger than others",
                best(error)
            ),
            Self::Chaotic { time, best: error } => write!(
                f,
                "the orbit is chaotic or unstable, and cannot be followed much beyond the time \
                 {time:.3e}{}; shorten the span",
                best(error)
            ),
            Self::OrderLost { promised, measured, best: error } => write!(
                f,
                "the results converge at order {measured:.1}, but the method has order \
                 {promised}{}; test the flows with `splitting::check`, and make sure that the forces \
                 are smooth",
                best(error)
            ),
            Self::NotExact { flow } => write!(
                f,
                "`{flow}` is neither an exact flow nor listed with its adjoint, so the results do \
                 not converge at the method's order; test the flows with `splitting::check`"
            ),
            Self::Unresolved { time } => write!(
                f,
                "the results do not converge beyond the time {time:.3e}, where there is a \
                 singularity or a very close approach; end the span before it, or see whether a \
                 `timescale` resolves it"
            ),
            Self::TooManySteps { needed, best: error } => write!(
                f,
                "the tolerance needs {needed:.0e} steps or more, which is beyond the limit{}; \
                 shorten the span, raise the tolerance, or call `solve` with a method of higher order",
                best(error)
            ),
            Self::NotFinite { time } => write!(
                f,
                "the state stops being finite at about the time {time:.3e}, even with a short step"
            ),
            Self::Flow { error, time } => write!(
                f,
                "a flow fails at about the time {time:.3e}, even with a short step: {error:?}"
            ),
        }
    }
}

impl<E: fmt::Debug> core::error::Error for SolveError<E> {}
