//! Short constructors and a trivial stepper, for the unit tests of events and of dense output.

use super::event::Crossing;
use super::reading::{Criteria, Point, Reading};
use super::root::Root;
use crate::StepSize;
use crate::engine::{Clock, Inner, Sealed, Segment, Stepper};
use crate::scheme::{Description, Pacing};
use crate::step_range::Failure;

pub fn clock(origin: f64, h: impl StepSize) -> Clock {
    Clock::new::<()>(origin, h).unwrap()
}

pub fn point(time: f64, value: f64) -> Point {
    Point { time, value, anchor: None }
}

/// A reading that is far from any horizon.
pub fn reading<const N: usize>(values: [f64; N]) -> Reading<N> {
    Reading { values, beyond: -100.0, progress: 0.0 }
}

/// With this lag, the margin of a trend is at least half of the change over a step.
pub fn criteria<const N: usize>(horizon: Option<f64>) -> Criteria<N> {
    Criteria { directions: [Crossing::Either; N], horizon, sign: 1.0, lag: 0.375 }
}

/// A rising zero exactly at `time`.
pub fn rising_root(time: f64, noise: f64) -> Root {
    Root { near: point(time - 0.5, -3.0), far: point(time, 0.0), noise }
}

/// Solves x′ = 1 exactly, and counts its steps. If x starts at the time of the clock, a function of
/// the state is a function of time.
pub struct Uniform<const ADAPTIVE: bool = false> {
    description: &'static Description,
    /// A Strang step of length h has an error of this times h³.
    strang_error: f64,
    /// A step fails if it ends beyond this.
    pub wall: f64,
    pub whole_steps: u64,
    pub short_steps: u64,
}

const fn method(order: usize) -> Description {
    Description {
        method: "uniform",
        order,
        stages: 1,
        processor: 0,
        lag: 0.0,
        fingerprint: 0,
        flows: &[],
        pacing: Pacing::None,
    }
}

impl<const ADAPTIVE: bool> Uniform<ADAPTIVE> {
    /// A method for which a search uses no estimates.
    pub fn of_order_2() -> Self {
        let (description, wall) = (&const { method(2) }, f64::INFINITY);
        Self { description, strang_error: 0.0, wall, whole_steps: 0, short_steps: 0 }
    }

    /// A method for which a search estimates values by Strang steps.
    pub fn of_order_4(strang_error: f64) -> Self {
        Self { description: &const { method(4) }, strang_error, ..Self::of_order_2() }
    }
}

impl<const ADAPTIVE: bool> Sealed for Uniform<ADAPTIVE> {}

impl<const ADAPTIVE: bool> Stepper for Uniform<ADAPTIVE> {
    type State = f64;
    type Step = f64;
    type Error = ();
    const FALLIBLE: bool = true;
    const ADAPTIVE: bool = ADAPTIVE;
    const COMPOSES: bool = true;

    fn description(&self) -> &'static Description {
        self.description
    }

    fn advance(
        &mut self,
        inner: &mut Inner<Self>,
        h: f64,
        Segment { range, fraction, .. }: Segment,
    ) -> Result<(), Failure<()>> {
        let count = if fraction.is_some() { &mut self.short_steps } else { &mut self.whole_steps };
        *count += range.steps;
        inner.state += h * range.steps as f64;
        inner.pace.show(inner.state);
        if inner.state > self.wall { Err(Failure { error: (), steps: 0 }) } else { Ok(()) }
    }

    fn compose(&mut self, inner: &mut Inner<Self>, h: f64, _: &[f64]) -> Result<(), ()> {
        inner.state += h + self.strang_error * h * h * h;
        inner.pace.show(inner.state);
        Ok(())
    }
}
