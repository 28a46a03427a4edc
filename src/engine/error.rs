//! What can go wrong in a run.

use crate::Breakdown;
use core::convert::Infallible;
use core::fmt;

/// Why a call on a [`Run`](crate::Run) failed. `E` is the flows' own error.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum RunError<E = Infallible> {
    /// The step is zero, NaN or infinite.
    InvalidStep {
        /// The step.
        h: f64,
    },
    /// A time is NaN or infinite.
    InvalidTime {
        /// The time.
        time: f64,
    },
    /// A time is more than 2⁵³ steps from the start.
    TooFar {
        /// The time.
        time: f64,
    },
    /// The run has already passed a time.
    Behind {
        /// The time asked for.
        time: f64,
        /// The run's time.
        now: f64,
    },
    /// The state stopped being finite. See [`Run::watch_finite`](crate::Run::watch_finite).
    NotFinite {
        /// It happened by this time.
        time: f64,
    },
    /// A watched swarm was started or restarted with a state that is not finite. It can be read,
    /// and mended by a restart.
    StateNotFinite {
        /// The first such state's place in the swarm.
        index: usize,
        /// The run's time.
        time: f64,
    },
    /// An adaptive step could not follow the motion any further.
    Breakdown {
        /// Why not.
        cause: Breakdown,
        /// The time of the last good step, where the run stands.
        time: f64,
    },
    /// A conserved quantity has changed by more than its limit. See
    /// [`Run::watch_invariant`](crate::Run::watch_invariant).
    #[non_exhaustive]
    Drift {
        /// It happened by this time.
        time: f64,
        /// Which of the watched quantities it is, from 0.
        index: usize,
        /// The size of its change: relative, or absolute if it started at zero.
        change: f64,
    },
    /// A tolerance is negative or NaN.
    InvalidTolerance {
        /// The tolerance.
        tolerance: f64,
    },
    /// A flow panicked in an earlier call, and left the state in the middle of a step.
    Interrupted,
    /// Bounces have become too small to tell from rounding, or there were over 4,096 events within
    /// the length of one step.
    EventsPileUp {
        /// The time at which they gather, where the run stands.
        time: f64,
    },
    /// The function of an event gave NaN.
    EventNotANumber {
        /// The time of the state that it was given.
        time: f64,
    },
    /// The function of an event changed its sign by passing through infinity, and not through zero.
    EventDiverges {
        /// The time of the pole.
        time: f64,
    },
    /// A flow returned an error.
    Flow {
        /// The flow's error.
        error: E,
        /// It happened by this time.
        time: f64,
    },
    /// A checkpoint is of another method.
    OtherMethod {
        /// The method that saved it. It dereferences to `str`.
        saved: Name,
        /// The method that was to resume it.
        expected: &'static str,
    },
    /// A checkpoint is of other coefficients, flows or preprocessor, under the same method's name.
    OtherCoefficients,
    /// A checkpoint is of the same flows in another order.
    OtherFlowOrder,
    /// A checkpoint is of an adaptive run and is to go on at a constant step, or the other way round.
    OtherKindOfStep,
    /// A checkpoint is of a run with another interval in `every`.
    OtherInterval {
        /// The steps between two calls of the work in the saved run, if it had any.
        saved: Option<u64>,
        /// The same in the run that was to resume it.
        expected: Option<u64>,
    },
}

impl<E> RunError<E> {
    /// With another time at which it happened.
    pub(crate) fn at(mut self, other: f64) -> Self {
        if let Self::NotFinite { time }
        | Self::Breakdown { time, .. }
        | Self::Drift { time, .. }
        | Self::EventsPileUp { time }
        | Self::EventNotANumber { time }
        | Self::EventDiverges { time }
        | Self::Flow { time, .. } = &mut self
        {
            *time = other;
        }
        self
    }
}

/// A method's name. Only a deserialized checkpoint, which needs `std`, has to own one.
#[derive(Clone, Debug, PartialEq)]
pub struct Name(
    #[cfg(feature = "std")] pub(crate) std::borrow::Cow<'static, str>,
    #[cfg(not(feature = "std"))] pub(crate) &'static str,
);

impl From<&'static str> for Name {
    #[allow(clippy::useless_conversion, reason = "it converts when `std` is on")]
    fn from(name: &'static str) -> Self {
        Self(name.into())
    }
}

impl core::ops::Deref for Name {
    type Target = str;

    #[allow(clippy::useless_asref, reason = "it borrows when `std` is on")]
    fn deref(&self) -> &str {
        self.0.as_ref()
    }
}

impl<E: fmt::Display> fmt::Display for RunError<E> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::InvalidStep { h } => {
                write!(f, "the step must be finite and not zero, but is {h:?}")
            }
            Self::InvalidTime { time } => write!(f, "a time must be finite, but is {time:?}"),
            Self::TooFar { time } => {
                write!(
                    f,
                    "the time {time:?} is more than 2^53 steps from the start; take a longer step"
                )
            }
            Self::Behind { time, now } => write!(
                f,
                "the time {time:?} is behind the run, which is at {now:?}; ask for times in the \
                 direction of the step"
            ),
            Self::NotFinite { time } => write!(
                f,
                "the state stopped being finite by the time {time:?}; the run keeps its last good state"
            ),
            Self::StateNotFinite { index, time } => write!(
                f,
                "state {index} of the swarm is not finite at the time {time:?}; mend it or remove \
                 it with `restart`"
            ),
            Self::Breakdown { cause, time } => write!(f, "at the time {time:?}, {cause}"),
            Self::Drift { time, index, change } => write!(
                f,
                "by the time {time:?}, invariant {index} has changed by {change:.1e}, which is over its \
                 limit; take a shorter step. The run keeps its last good state"
            ),
            Self::InvalidTolerance { tolerance } => {
                write!(f, "a tolerance must be zero or positive, but is {tolerance:?}")
            }
            Self::Interrupted => write!(
                f,
                "a flow panicked in the middle of a step, so the run's state is lost; restore an \
                 earlier checkpoint"
            ),
            Self::EventsPileUp { time } => write!(
                f,
                "events pile up at the time {time:?}; bring what bounces to rest with `restart`, or \
                 take a shorter step if they do end"
            ),
            Self::EventNotANumber { time } => {
                write!(f, "the event's function is NaN at the time {time:?}")
            }
            Self::EventDiverges { time } => write!(
                f,
                "the event's function changes its sign at the time {time:?} by passing through \
                 infinity; use one with no pole, such as the sine in place of the tangent"
            ),
            Self::Flow { error, time } => write!(f, "a flow failed by the time {time:?}: {error}"),
            Self::OtherMethod { saved, expected } => write!(
                f,
                "the checkpoint is of the method `{}`, not of `{expected}`; resume it with its own method",
                saved.escape_debug()
            ),
            Self::OtherCoefficients => write!(
                f,
                "the checkpoint is of other coefficients, another preprocessor, or another number \
                 or kind of flows; resume it with the attribute that saved it"
            ),
            Self::OtherKindOfStep => write!(
                f,
                "the checkpoint is of another kind of step; `resume` goes with `start`, \
                 `resume_adaptive` with `start_adaptive`, and `adaptive` with `adaptive`"
            ),
            Self::OtherInterval { saved, .. } => match saved {
                Some(steps) => write!(
                    f,
                    "the checkpoint is of a run with `every({steps}, ..)`; resume it with that interval"
                ),
                None => write!(
                    f,
                    "the checkpoint is of a run without `every`; resume it without, and start a new run from its state"
                ),
            },
            Self::OtherFlowOrder => write!(
                f,
                "the checkpoint is of these flows in another order; list them as when it was saved"
            ),
        }
    }
}

impl<E: fmt::Debug + fmt::Display> core::error::Error for RunError<E> {}
