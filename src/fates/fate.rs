//! How a state ended.

use crate::Breakdown;
use crate::engine::RunError;
use core::convert::Infallible;

/// How the integration of one state ended. The state is left as the physical state at `time`.
///
/// The one exception is a flow that fails within the postprocessor itself, so that no physical state
/// can be computed. The fate is then `Failed`, and the state is the one between the kernels.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Fate<E = Infallible> {
    /// The state reached the end of the integration.
    #[non_exhaustive]
    Finished {
        /// The time of the end.
        time: f64,
    },
    /// A stopping function rose through zero. This is also the fate if the function was already
    /// zero or positive at the start, or after a call of the [`every`](crate::Options::every)
    /// callback.
    #[non_exhaustive]
    Stopped {
        /// The time at which the state stopped.
        time: f64,
        /// The index of that function among those of `until_any`, counted from 0.
        #[cfg_attr(feature = "serde", serde(default))]
        index: usize,
    },
    /// A stopping function was NaN, passed through infinity, or had zeros too close together to
    /// tell apart, within the next step.
    #[non_exhaustive]
    NotFinite {
        /// The time of the last good step.
        time: f64,
    },
    /// A flow returned an error within the next step.
    #[non_exhaustive]
    Failed {
        /// The flow's error.
        error: E,
        /// The time of the last good step.
        time: f64,
    },
    /// The adaptive step could not continue.
    #[non_exhaustive]
    Breakdown {
        /// The reason.
        cause: Breakdown,
        /// The time of the last good step.
        time: f64,
    },
    /// The quantity of `watch_invariant` was over its limit after the next step.
    #[non_exhaustive]
    Drift {
        /// The time of the last good step.
        time: f64,
    },
}

impl<E> Fate<E> {
    /// Returns the time at which the integration of the state ended.
    pub fn time(&self) -> f64 {
        let (Self::Finished { time }
        | Self::Stopped { time, .. }
        | Self::NotFinite { time }
        | Self::Drift { time }
        | Self::Failed { time, .. }
        | Self::Breakdown { time, .. }) = *self;
        time
    }

    pub(super) fn of_error(error: RunError<E>, time: f64) -> Self {
        match error {
            RunError::Flow { error, .. } => Self::Failed { error, time },
            RunError::Breakdown { cause, .. } => Self::Breakdown { cause, time },
            _ => Self::NotFinite { time },
        }
    }

    pub(super) fn map_error<F>(self, convert: impl FnOnce(E) -> F) -> Fate<F> {
        match self {
            Self::Finished { time } => Fate::Finished { time },
            Self::Stopped { time, index } => Fate::Stopped { time, index },
            Self::NotFinite { time } => Fate::NotFinite { time },
            Self::Drift { time } => Fate::Drift { time },
            Self::Failed { error, time } => Fate::Failed { error: convert(error), time },
            Self::Breakdown { cause, time } => Fate::Breakdown { cause, time },
        }
    }
}
