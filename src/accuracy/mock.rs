//! Hand-written schemes for unit tests, which cannot use the attribute.

use crate::pace::Pace;
use crate::scheme::{Description, FlowName, Generated, Pacing, Part, Scheme};
use std::boxed::Box;

/// What a flow returns. The error is a text.
pub type Applied = Result<(), &'static str>;

/// A method of order 4 with three stages, one exact flow and a constant step.
pub const METHOD: Description = Description {
    method: "mock",
    order: 4,
    stages: 3,
    processor: 0,
    lag: 0.0,
    fingerprint: 0,
    flows: &[FlowName(&["drift"])],
    pacing: Pacing::None,
};

/// The scheme that calls `apply` for each part of its schedule.
pub fn scheme<S>(
    description: Description,
    apply: impl FnMut(&mut S, f64, Part, Option<&mut Pace<f64>>) -> Applied,
) -> impl Scheme<State = S, Step = f64, Error = &'static str> {
    Generated::new(Box::leak(Box::new(description)), apply)
}

/// The scheme in which each step is one call of `step`.
pub fn stepping<S>(
    description: Description,
    mut step: impl FnMut(&mut S, f64) -> Applied,
) -> impl Scheme<State = S, Step = f64, Error = &'static str> {
    scheme(description, move |state, h, part, _| match part {
        Part::Interior => step(state, h),
        _ => Ok(()),
    })
}
