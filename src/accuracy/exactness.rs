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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::accuracy::mock::{METHOD, scheme};
    use crate::scheme::{Description, FlowName};

    #[test]
    fn every_flow_must_be_undone_and_the_first_must_be_exact_too() {
        let spoiler = |wrong: usize, moved: fn(f64) -> f64, allowed| {
            let flows =
                &[FlowName(&["first"]), FlowName(&["second"]), FlowName(&["map", "adjoint"])];
            let mut one = scheme(Description { flows, ..METHOD }, |y: &mut f64, h, part, _| {
                *y += if matches!(part, Part::Map(index) if index == wrong) { moved(h) } else { h };
                Ok(())
            });
            inexact_flow(&mut one, &7.0, 3.0, allowed)
        };
        // Two halves of a cube miss by 20.25, and a step back undoes it.
        assert_eq!(spoiler(0, |h| h * h * h, 20.0), Some("first"));
        assert_eq!(spoiler(0, |h| h * h * h, 20.25), None);
        assert_eq!(spoiler(1, |h| h * h * h, 0.1), None);
        assert_eq!(spoiler(1, |h| h * h, 0.1), Some("second"));
        assert_eq!(spoiler(2, |h| 5.0 * h, 0.1), Some("map"));
        // A diffusion is exact, but cannot be undone.
        assert_eq!(spoiler(1, f64::abs, 0.1), None);
    }
}
