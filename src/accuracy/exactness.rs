//! Whether Strang steps of the flows have the symmetry on which extrapolation rests.
//!
//! Without it their error has odd powers of the step, which the weights neither remove nor measure.

use super::stepper::numbers;
use crate::scheme::{Part, Scheme};
use crate::{Interpolate, Real};

/// The first flow that spoils a step of `h` from `state` by more than `allowed`.
///
/// A flow only has to be undone by its step back, or by its adjoint's. The first must also be exact,
/// because its half steps are merged. An exact flow is never run backwards, since it may be a diffusion.
#[cold]
pub fn inexact_flow<I: Scheme<State: Clone + Interpolate + Sized, Step: Real>>(
    one: &mut I,
    state: &I::State,
    h: f64,
    allowed: f64,
) -> Option<&'static str> {
    let flows = one.description().flows;
    // A flow that fails or gives NaN here shows nothing, as the steps themselves have passed.
    let mut differ = |sides: [&[(Part, f64)]; 2]| {
        let [left, right] = sides.map(|calls| {
            let mut state = state.clone();
            for &(part, share) in calls {
                one.apply(&mut state, Real::from_f64(share * h), part).ok()?;
            }
            Some(numbers(&mut state))
        });
        left.zip(right).is_some_and(|(left, right)| left.distance(&right) > allowed)
    };
    flows.iter().enumerate().find_map(|(index, flow)| {
        let map = Part::Map(index);
        let spoils = if flow.adjoint().is_some() {
            differ([&[(map, 1.0), (Part::Adjoint(index), -1.0)], &[]])
        } else {
            differ([&[(map, 0.5), (map, 0.5)], &[(map, 1.0)]])
                && (index == 0 || differ([&[(map, 1.0), (map, -1.0)], &[]]))
        };
        spoils.then(|| flow.map())
    })
}
