//! The adaptive step: Hairer and Söderlind's reversible step control (2005), written as a
//! splitting.
//!
//! Let τ(y) be the user's time scale, and z the step density, which starts at 1/τ. In a fictitious
//! time s the equations are dy/ds = f(y)/z, dt/ds = 1/z and dz/ds = −(dτ/dt)/τ.
//!
//! Each of the user's flows runs for the time h/z with z held fixed, and one of them also adds h/z
//! to t. One extra flow updates z. The step h in s is constant, so the splitting method itself is
//! unchanged.

use crate::{Real, State, StepSize};
use core::fmt;

/// The reason why an integration with an adaptive step could not continue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Breakdown {
    /// The time scale is zero or negative, or it or its derivative is not finite.
    Timescale,
    /// The step is too long. Either the time scale grew too quickly within one step for the step
    /// control to follow, or the physical time was not monotonic within a step.
    StepTooLong,
    /// The steps have become too short to change the time, as happens near a collision.
    Stalled,
}

impl fmt::Display for Breakdown {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Timescale => {
                "the time scale is not positive and finite, or its derivative is not finite"
            }
            Self::StepTooLong => {
                "the step is too long for how fast the time scale changes; take a shorter one"
            }
            Self::Stalled => {
                "the steps no longer move the time, as in a collision; stop before it with an event"
            }
        })
    }
}

/// The variables that the adaptive step control adds to a state, together called its *pace*.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[doc(hidden)]
pub struct Pace<H> {
    /// dt/ds = 1/z.
    rate: H,
    time: H,
    /// The rounding error of `time`, for compensated summation.
    lost: H,
    /// 0, or the code of a breakdown. It is a float so that it can be stored in vector lanes. After
    /// a breakdown the rate is 0, so that no flow is ever called with a NaN step.
    fault: H,
}

const BAD_TIMESCALE: f64 = 1.0;
const TOO_LONG: f64 = 2.0;

#[cfg(feature = "std")]
impl<H> Pace<H> {
    pub(crate) fn map<'a, U>(&'a self, convert: impl Fn(&'a H) -> U) -> Pace<U> {
        let [rate, time, lost, fault] =
            [&self.rate, &self.time, &self.lost, &self.fault].map(convert);
        Pace { rate, time, lost, fault }
    }
}

impl<H: StepSize> Pace<H> {
    /// A pace at time 0. `h` is used only to make zeros of its type.
    #[inline(always)]
    pub(crate) fn new(h: H) -> Self {
        let zero = h.scaled(0.0, 0.0);
        Self { rate: zero, time: zero, lost: zero, fault: zero }
    }

    /// The physical time, as a sum of two parts.
    #[inline(always)]
    pub(crate) fn time(&self) -> [f64; 2] {
        [self.time.duration(), self.lost.duration()]
    }

    #[cfg(feature = "std")]
    pub(crate) fn rate(&self) -> f64 {
        self.rate.duration()
    }

    pub(crate) fn breakdown(&self) -> Option<Breakdown> {
        match self.fault.duration() {
            BAD_TIMESCALE => Some(Breakdown::Timescale),
            TOO_LONG => Some(Breakdown::StepTooLong),
            _ => None,
        }
    }
}

#[doc(hidden)]
impl<H: Real> Pace<H> {
    /// Sets z to 1/τ.
    pub fn begin(&mut self, (scale, slope): (H, H)) {
        (self.rate, self.fault) = (scale, H::from_f64(0.0));
        self.control(H::from_f64(0.0), (scale, slope));
    }

    /// The flow z −= h (dτ/dt)/τ, written for 1/z.
    #[inline(always)]
    pub fn control(&mut self, h: H, (scale, slope): (H, H)) {
        let [zero, infinity] = [0.0, f64::INFINITY].map(H::from_f64);
        let rest = scale - h * slope * self.rate;
        let is_valid = scale.is_greater(zero) & (scale + slope.abs()).is_less(infinity);
        let fault = H::select(rest.is_greater(zero), zero, H::from_f64(TOO_LONG));
        let fault = H::select(is_valid, fault, H::from_f64(BAD_TIMESCALE));
        self.fault = H::select(self.fault.is_equal(zero), fault, self.fault);
        self.rate = H::select(self.fault.is_equal(zero), self.rate * (scale / rest), zero);
    }

    /// The physical time for which a flow runs.
    #[inline(always)]
    pub fn scaled(&self, h: H) -> H {
        h * self.rate
    }

    /// Like `scaled`, but also adds the duration to the time, by Kahan's compensated summation.
    #[inline(always)]
    pub fn elapse(&mut self, h: H) -> H {
        let duration = self.scaled(h);
        let (before, increment) = (self.time, duration + self.lost);
        self.time = before + increment;
        self.lost = (before - self.time) + increment;
        duration
    }

    /// Sets the time. This is for flows that keep the time in the state themselves.
    #[inline(always)]
    pub fn show(&mut self, time: H) {
        self.time = time;
    }
}

/// A state with its pace. With a constant step, the pace is unused.
#[derive(Clone, Copy)]
#[doc(hidden)]
pub struct Paced<S, H> {
    pub state: S,
    pub pace: Pace<H>,
}

impl<S, H: StepSize> Paced<S, H> {
    /// The physical time of an adaptive state, or else 0.
    pub(crate) fn own_time(&self) -> f64 {
        self.pace.time().iter().sum()
    }
}

impl<S: State<Number = H>, H: Real> State for Paced<S, H> {
    type Number = H;
    type With<U: Real> = Paced<S::With<U>, U>;

    #[inline(always)]
    fn convert<U: Real>(&self, convert: &mut impl FnMut(H) -> U) -> Self::With<U> {
        let Pace { rate, time, lost, fault } = self.pace;
        let [rate, time, lost, fault] = [rate, time, lost, fault].convert(convert);
        Paced { state: self.state.convert(convert), pace: Pace { rate, time, lost, fault } }
    }

    #[inline]
    fn duplicate(&self) -> Self {
        Self { state: self.state.duplicate(), pace: self.pace }
    }

    #[inline]
    fn pair_with<U: Real>(
        &mut self,
        other: &mut Self::With<U>,
        visit: &mut impl FnMut(&mut H, &mut U),
    ) {
        self.state.pair_with(&mut other.state, visit);
        visit(&mut self.pace.rate, &mut other.pace.rate);
        visit(&mut self.pace.time, &mut other.pace.time);
        visit(&mut self.pace.lost, &mut other.pace.lost);
        visit(&mut self.pace.fault, &mut other.pace.fault);
    }
}
