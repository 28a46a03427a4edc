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
        /// The step that was given.
        h: f64,
    },
    /// A time is NaN or infinite.
    InvalidTime {
        /// The time that was given.
        time: f64,
    },
    /// A time is more than 2⁵³ steps from the start.
    TooFar {
        /// The time that was given.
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
        /// A time by which it had happened.
        time: f64,
    },
    /// A swarm with `watch_finite` was started or restarted with a state that is not finite. The
    /// run can still be read, and a restart can correct the state.
    StateNotFinite {
        /// The index of the first such state in the swarm.
        index: usize,
        /// The run's time.
        time: f64,
    },
    /// An adaptive step could not follow the motion any further.
    Breakdown {
        /// The reason.
        cause: Breakdown,
        /// The time of the last good step, at which the run has stopped.
        time: f64,
    },
    /// A conserved quantity has changed by more than its limit. See
    /// [`Run::watch_invariant`](crate::Run::watch_invariant).
    #[non_exhaustive]
    Drift {
        /// A time by which it had happened.
        time: f64,
        /// The index of the quantity, counted from 0 in the order of the calls of
        /// `watch_invariant`.
        index: usize,
        /// The size of its change: relative, or absolute if it started at zero.
        change: f64,
    },
    /// A tolerance is negative or NaN.
    InvalidTolerance {
        /// The tolerance that was given.
        tolerance: f64,
    },
    /// A flow panicked in an earlier call, and left the state in the middle of a step.
    Interrupted,
    /// Events have come too close together. Either successive bounces have become too small to
    /// distinguish from rounding error, or there were more than 4,096 events within the length of
    /// one step.
    EventsPileUp {
        /// The time at which the events accumulate, and at which the run has stopped.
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
        /// A time by which it had happened.
        time: f64,
    },
    /// The checkpoint was saved with another method.
    OtherMethod {
        /// The method that saved it. It dereferences to `str`.
        saved: Name,
        /// The method that was to resume it.
        expected: &'static str,
    },
    /// The checkpoint was saved under the same method's name, but with other coefficients, flows or
    /// preprocessor.
    OtherCoefficients,
    /// The checkpoint was saved with the same flows in another order.
    OtherFlowOrder,
    /// The checkpoint of an adaptive run was resumed with a constant step, or the other way round.
    OtherKindOfStep,
    /// The checkpoint was saved with another interval in `every`.
    OtherInterval {
        /// The interval of the saved run in steps, or `None` if it did not have `every`.
        saved: Option<u64>,
        /// That interval in the run that was to resume it.
        expected: Option<u64>,
    },
}

impl<E> RunError<E> {
    /// Replaces the time at which the error happened.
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
                "the time {time:?} is behind the run, which is already at {now:?}; ask for times in \
                 order, and in the direction of the step"
            ),
            Self::NotFinite { time } => write!(
                f,
                "the state stopped being finite by the time {time:?}; the run keeps its last good state"
            ),
            Self::StateNotFinite { index, time } => write!(
                f,
                "state {index} of the swarm is not finite at the time {time:?}; correct it or \
                 remove it in a `restart`"
            ),
            Self::Breakdown { cause, time } => write!(f, "at the time {time:?}, {cause}"),
            Self::Drift { time, index, change } => write!(
                f,
                "by the time {time:?}, watched quantity {index} has changed by {change:.1e}, which \
                 is over its limit; take a shorter step"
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
                "events pile up at the time {time:?}; if something bounces ever more quickly, bring \
                 it to rest in a `restart`, and otherwise take a shorter step"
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
                "the checkpoint comes from a run of `{}`, not of `{expected}`; resume it with the \
                 method that saved it",
                saved.escape_debug()
            ),
            Self::OtherCoefficients => write!(
                f,
                "the checkpoint was saved with other coefficients, another preprocessor, or another \
                 number or kind of flows; resume it with the attribute that saved it"
            ),
            Self::OtherKindOfStep => write!(
                f,
                "the checkpoint was saved with another kind of step; use `resume` after `start`, \
                 `resume_adaptive` after `start_adaptive`, and the option `adaptive` only if the \
                 saved run had it"
            ),
            Self::OtherInterval { saved, .. } => match saved {
                Some(steps) => write!(
                    f,
                    "the checkpoint was saved with `every({steps}, ..)`; resume it with that interval"
                ),
                None => write!(
                    f,
                    "the checkpoint was saved without `every`; to add that option, resume without \
                     it, and start a new run from the resumed state"
                ),
            },
            Self::OtherFlowOrder => write!(
                f,
                "the checkpoint was saved with these flows in another order; list them in the order \
                 that they had then"
            ),
        }
    }
}

impl<E: fmt::Debug + fmt::Display> core::error::Error for RunError<E> {}
