//! The values of the functions on a state.
//!
//! With an adaptive step, the number of steps to a given physical time is not known in advance.
//! That time, the *horizon*, is therefore found as an event. The search has one more function after
//! the user's, which is the state's time minus the horizon, multiplied by the sign of the step.

use super::event::Crossing;
use crate::StepSize;
use crate::engine::{Anchor, Engine, RunError, Stepper};
use crate::pace::Paced;

/// What a search looks for.
#[derive(Clone, Copy)]
pub struct Criteria<const N: usize> {
    pub directions: [Crossing; N],
    /// For an adaptive step, the state's own time at which the search ends.
    pub horizon: Option<f64>,
    /// The sign of the step.
    pub sign: f64,
    /// The method's [`lag`](crate::scheme::Description::lag).
    pub lag: f64,
}

impl<const N: usize> Criteria<N> {
    pub fn new<M: Stepper>(engine: &Engine<M>, directions: [Crossing; N], horizon: f64) -> Self {
        let (sign, lag) = (engine.h.duration().signum(), engine.stepper.description().lag);
        Self { directions, horizon: M::ADAPTIVE.then_some(horizon), sign, lag }
    }

    /// The number of functions, that of the horizon included.
    #[inline(always)]
    pub fn count(&self) -> usize {
        N + usize::from(self.horizon.is_some())
    }

    #[inline(always)]
    pub fn direction(&self, index: usize) -> Crossing {
        self.directions.get(index).copied().unwrap_or(Crossing::Rising)
    }

    #[inline(always)]
    pub fn read<S, H: StepSize>(
        &self,
        functions: &mut impl FnMut(&S) -> [f64; N],
        state: &Paced<S, H>,
    ) -> Reading<N> {
        let time = if self.horizon.is_some() { state.pace.time() } else { [0.0; 2] };
        Reading {
            values: functions(&state.state),
            beyond: self.beyond(time),
            progress: self.sign * time[0],
        }
    }

    /// The function of the horizon, for a state whose own time is `high + low`.
    #[inline(always)]
    pub fn beyond(&self, [high, low]: [f64; 2]) -> f64 {
        self.horizon.map_or(-1.0, |horizon| self.sign * ((high - horizon) + low))
    }
}

/// The values of all functions on one state.
#[derive(Clone, Copy)]
pub struct Reading<const N: usize> {
    pub values: [f64; N],
    /// The function of the horizon.
    pub beyond: f64,
    /// The state's own time multiplied by the sign of the step, so that it always increases. It is
    /// used only in readings of physical states.
    pub progress: f64,
}

impl<const N: usize> Reading<N> {
    /// The reading of a state that could not be computed.
    pub const NAN: Self = Self { values: [f64::NAN; N], beyond: f64::NAN, progress: f64::NAN };

    #[inline(always)]
    pub fn value(&self, index: usize) -> f64 {
        self.values.get(index).copied().unwrap_or(self.beyond)
    }

    /// The change of each function per step, if `earlier` was read this `fraction` of a step before.
    #[inline]
    pub fn change_from(self, earlier: Self, fraction: f64) -> Self {
        Self {
            values: core::array::from_fn(|n| (self.values[n] - earlier.values[n]) / fraction),
            beyond: (self.beyond - earlier.beyond) / fraction,
            progress: 0.0,
        }
    }

    /// Refuses a NaN in the reading at `time`.
    pub fn checked<E>(self, time: f64) -> Result<Self, RunError<E>> {
        if self.beyond.is_nan() {
            Err(RunError::NotFinite { time })
        } else if self.values.iter().any(|value| value.is_nan()) {
            Err(RunError::EventNotANumber { time })
        } else {
            Ok(self)
        }
    }
}

/// A reading of the physical state at a time on the clock.
#[derive(Clone, Copy)]
pub struct Sample<const N: usize> {
    pub time: f64,
    pub anchor: Anchor,
    pub reading: Reading<N>,
}

impl<const N: usize> Sample<N> {
    pub fn point(&self, index: usize) -> Point {
        Point { time: self.time, value: self.reading.value(index), anchor: Some(self.anchor) }
    }
}

/// The value of one function at a time on the clock.
#[derive(Clone, Copy)]
pub struct Point {
    pub time: f64,
    pub value: f64,
    /// `None` for an estimate.
    pub anchor: Option<Anchor>,
}
