//! Forces in addition to Newtonian gravity, which act between the star and one body at a time.
//!
//! Each force changes only the velocities, with the positions held fixed. The built-in forces solve
//! that equation exactly. A user's own force is integrated with a time-symmetric rule.

use super::{Body, Orbit};
use crate::vectors::{add_scaled, dot, minus, plus, scaled};
use core::ops::{Bound, Range, RangeBounds};
use splitting::{Mask, Real};

/// A force that can be passed to the method `apply` of a state: [`Relativity`], [`Oblateness`],
/// [`Drag`], [`Migration`], or your own [`Acceleration`].
///
/// ```
/// use splitting::processed_method;
/// use splitting_physics::gravity::{Drag, System};
///
/// /// The perturbation. It is symmetric in time, which preserves the method's order.
/// fn perturbation(system: &mut System, h: f64) {
///     system.apply(0.5 * h, Drag { time: 1e5 }, 2..);
///     system.interaction(h);
///     system.apply(0.5 * h, Drag { time: 1e5 }, 2..);
/// }
///
/// #[processed_method(wh_7_4, flows = [System::kepler, perturbation])]
/// fn step(system: &mut System, h: f64);
/// ```
///
/// The repository's `docs/forces.md` explains where a force goes among the flows.
pub trait Force<T: Real = f64>: Kick<T> {}

impl<T: Real, F: Kick<T>> Force<T> for F {}

/// The methods behind [`Force`]. They are not part of the public interface.
pub trait Kick<T: Real> {
    /// Whether the star feels the reaction. Otherwise the momentum goes to a gas or a disc.
    const HAS_RECOIL: bool;

    /// Returns the change of the body's velocity during the time `h`.
    fn change(&self, h: T, body: &Satellite<T>) -> [T; 3];
}

/// The quantities of one body on which a force may depend.
pub struct Satellite<T> {
    /// The position and the velocity relative to the star.
    pub orbit: Orbit<T>,
    pub mass: T,
    /// The star's mass.
    pub star: T,
}

#[splitting::flows]
impl<T: Real> Satellite<T> {
    /// Returns the change of the body's velocity, and adds that of the star to `recoil`.
    pub fn kick<F: Kick<T>>(&self, h: T, force: &F, recoil: &mut [T; 3]) -> [T; 3] {
        let change = force.change(h, self);
        if F::HAS_RECOIL {
            add_scaled(recoil, -self.mass / self.star, change);
        }
        change
    }
}

/// Converts `bodies` to a range of indices, and checks it against the original `count` of bodies.
#[track_caller]
#[inline(always)]
pub fn chosen(bodies: impl RangeBounds<usize>, count: usize) -> Range<usize> {
    let start = match bodies.start_bound() {
        Bound::Included(&first) => first,
        Bound::Excluded(before) => before.saturating_add(1),
        Bound::Unbounded => 0,
    };
    let end = match bodies.end_bound() {
        Bound::Included(last) => last.saturating_add(1),
        Bound::Excluded(&end) => end,
        Bound::Unbounded => count,
    };
    assert!(
        start < end && end <= count,
        "a force was applied to the bodies {start}..{end}, but there are the bodies 0..{count}"
    );
    start..end
}

/// A force over a given time: [`Satellite::kick`] with both bound. It is a trait object, so that the
/// loops over the bodies are not compiled again for each force.
pub type Impulse<'a> = &'a dyn Fn(&Satellite<f64>, &mut [f64; 3]) -> [f64; 3];

/// Returns the change of velocity that `impulse` causes in each of `bodies`.
///
/// `indices` holds the original index of each body, and the force acts on those whose index is in
/// `chosen`. `star` is the position of the star in the slice `bodies`.
pub fn changes(
    impulse: Impulse,
    (bodies, indices): (&[Body], &[usize]),
    star: usize,
    chosen: Range<usize>,
) -> Vec<[f64; 3]> {
    let (centre, mut recoil) = (bodies[star], [0.0; 3]);
    let change = |(place, body): (usize, &Body)| {
        if place == star || !chosen.contains(&indices[place]) {
            return [0.0; 3];
        }
        let orbit = body.orbit().seen_from(&centre.orbit());
        impulse(&Satellite { orbit, mass: body.mass, star: centre.mass }, &mut recoil)
    };
    let mut changes: Vec<_> = bodies.iter().enumerate().map(change).collect();
    changes[star] = recoil;
    changes
}

/// The precession of the pericentre in general relativity, from the potential −3 (GM/cr)² of Nobili
/// and Roxburgh (1986). Its flow is exact.
///
/// The pericentre advances by the correct angle, 6πGM/(c²a(1 − e²)) per orbit. The period has a
/// relative error of a few times GM/c²a. The planet must be much lighter than the star.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Relativity<T = f64> {
    /// The speed of light c in your units, which [`Units`](super::Units) provides.
    pub speed_of_light: T,
}

#[splitting::flows]
impl<T: Real> Kick<T> for Relativity<T> {
    const HAS_RECOIL: bool = true;

    fn change(
        &self,
        h: T,
        Satellite { orbit: Orbit { x, .. }, star, .. }: &Satellite<T>,
    ) -> [T; 3] {
        let ratio = *star / (self.speed_of_light * dot(*x, *x));
        scaled(T::from_f64(-6.0) * h * ratio * ratio, *x)
    }
}

/// The flattening of the central body about the z axis, with the potential
/// GM J₂ R² (3z²/r² − 1)/(2r³). Its flow is exact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Oblateness<T = f64> {
    /// J₂, which is 1.0826e-3 for the Earth.
    pub j2: T,
    /// The equatorial radius R.
    pub radius: T,
}

#[splitting::flows]
impl<T: Real> Kick<T> for Oblateness<T> {
    const HAS_RECOIL: bool = true;

    fn change(
        &self,
        h: T,
        Satellite { orbit: Orbit { x, .. }, star, .. }: &Satellite<T>,
    ) -> [T; 3] {
        let (number, inverse) = (T::from_f64, dot(*x, *x).recip());
        let moment = number(1.5) * *star * self.j2 * self.radius * self.radius;
        let strength = h * moment * inverse * inverse * inverse.sqrt();
        let mut change = scaled(strength * (number(5.0) * x[2] * x[2] * inverse - number(1.0)), *x);
        change[2] -= number(2.0) * strength * x[2];
        change
    }
}

/// The acceleration −v/τ, where v is the velocity relative to the star. Its flow is exact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Drag<T = f64> {
    /// The stopping time τ. The semi-major axis of a circular orbit shrinks as exp(−2t/τ).
    pub time: T,
}

#[splitting::flows]
impl<T: Real> Kick<T> for Drag<T> {
    const HAS_RECOIL: bool = false;

    fn change(&self, h: T, body: &Satellite<T>) -> [T; 3] {
        scaled(exp_m1(-h / self.time), body.orbit.v)
    }
}

/// Migration in a disc, with damping of the eccentricity, as Papaloizou and Larwood (2000) model
/// them. Its flow is exact.
///
/// The acceleration is −v/(2τₐ) − 2(v·r)r/(r²τₑ). An infinite time turns its term off. The second
/// term conserves the angular momentum, so it also reduces the semi-major axis, at the relative
/// rate 2e²/τₑ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Migration<T = f64> {
    /// τₐ: the semi-major axis changes as exp(−t/τₐ). A negative time moves a planet outwards.
    pub axis_time: T,
    /// τₑ: a small eccentricity decays as exp(−t/τₑ).
    pub eccentricity_time: T,
}

#[splitting::flows]
impl<T: Real> Kick<T> for Migration<T> {
    const HAS_RECOIL: bool = false;

    fn change(&self, h: T, &Satellite { orbit: Orbit { x, v }, .. }: &Satellite<T>) -> [T; 3] {
        // The whole velocity decays at the rate 1/(2τₐ), and its radial part at an additional 2/τₑ.
        let whole = exp_m1(T::from_f64(-0.5) * h / self.axis_time);
        let radial = exp_m1(T::from_f64(-2.0) * h / self.eccentricity_time);
        plus(scaled(whole, v), scaled((radial + radial * whole) * dot(x, v) / dot(x, x), x))
    }
}

/// Computes eˣ − 1. For a weak force x is tiny, and a short series is accurate to rounding error.
#[splitting::flows]
fn exp_m1<T: Real>(x: T) -> T {
    let number = T::from_f64;
    let tail =
        number(0.5) + x * (number(1.0 / 6.0) + x * (number(1.0 / 24.0) + x * number(1.0 / 120.0)));
    let (series, is_large) = (x + x * x * tail, x.abs().is_greater(number(1e-3)));
    if is_large.any() { T::select(is_large, x.exp() - number(1.0), series) } else { series }
}

/// Your own force, which may depend on the velocity. The function receives a body's [`Orbit`]
/// relative to the star, and returns its acceleration. The star feels no reaction.
///
/// The velocity changes by the implicit midpoint rule, Δv = h a(x, v + Δv/2), which is symmetric in
/// time. The explicit rule Δv = h a(x, v) would lower any method to order 1.
///
/// The rule is solved by iteration, which needs |h ∂a/∂v| to be below 1. If it does not converge,
/// the velocity becomes NaN.
#[derive(Clone, Copy, Debug)]
pub struct Acceleration<F>(pub F);

/// Each iteration multiplies the error by |h ∂a/∂v|/2. If that factor is 1/2, this many iterations
/// reach rounding error.
const MAX_ITERATIONS: usize = 60;

#[splitting::flows]
impl<T: Real, F: Fn(&Orbit<T>) -> [T; 3]> Kick<T> for Acceleration<F> {
    const HAS_RECOIL: bool = false;

    fn change(&self, h: T, &Satellite { orbit: Orbit { x, v }, .. }: &Satellite<T>) -> [T; 3] {
        let (number, mut change) = (T::from_f64, scaled(h, self.0(&Orbit { x, v })));
        let tolerance = number(4.0 * T::EPSILON * T::EPSILON) * (dot(v, v) + dot(change, change));
        let mut active = h.is_equal(h);
        for _ in 0..MAX_ITERATIONS {
            let next = scaled(h, self.0(&Orbit { x, v: plus(v, scaled(number(0.5), change)) }));
            let correction = minus(next, change);
            // A lane that has converged is not updated, so its result is independent of the other
            // lanes.
            for axis in 0..3 {
                change[axis] = T::select(active, next[axis], change[axis]);
            }
            active = active & dot(correction, correction).is_greater(tolerance);
            if !active.any() {
                return change;
            }
        }
        scaled(T::select(active, number(f64::NAN), number(1.0)), change)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;
    use std::cell::Cell;

    /// The change of the velocity `v` along a line during the time 0.5, and the number of
    /// evaluations of the `acceleration`.
    fn midpoint_rule(v: f64, acceleration: impl Fn(f64) -> f64) -> (f64, u32) {
        let calls = Cell::new(0);
        let force = Acceleration(|orbit: &Orbit| {
            calls.set(calls.get() + 1);
            [acceleration(orbit.v[0]), 0.0, 0.0]
        });
        let orbit = Orbit { x: [7.0; 3], v: [v, 0.0, 0.0] };
        (force.change(0.5, &Satellite { orbit, mass: 0.3, star: 5.0 })[0], calls.get())
    }

    #[test]
    fn the_midpoint_rule_stops_at_rounding_error_in_any_units() {
        for speed in [3e-9, 3.0, 3e9] {
            // Δv = −0.2 (v + Δv/2). The first guess is 0.2v, and each iteration gains a digit, so
            // the fifteenth correction is the first below 2εv.
            let (change, calls) = midpoint_rule(speed, |v| -0.4 * v);
            assert_relative_eq!(change / speed, -0.2 / 1.1, epsilon = 3e-16);
            assert_eq!(calls, 16);

            // From rest in a wind, the tolerance is relative to the change: one digit more.
            let (change, calls) = midpoint_rule(0.0, |v| 0.4 * (speed - v));
            assert_relative_eq!(change / speed, 0.2 / 1.1, epsilon = 3e-16);
            assert!(calls <= 17, "{calls}");
        }
    }

    #[test]
    fn a_force_that_is_too_stiff_for_the_iteration_gives_nan() {
        assert!(midpoint_rule(3.0, |v| -5.0 * v).0.is_nan());
    }

    #[test]
    fn the_exponential_of_a_weak_force_loses_no_digits() {
        for x in [3e-12, -7e-5, 9.9e-4, -9.9e-4_f64] {
            assert_relative_eq!(exp_m1(x) / x.exp_m1(), 1.0, epsilon = 5e-16);
        }
        for x in [1.1e-3, -0.03, 5.0_f64] {
            assert_relative_eq!(exp_m1(x) / x.exp_m1(), 1.0, epsilon = 3e-13);
        }
    }

    #[test]
    fn every_kind_of_range_chooses_the_bodies_that_it_contains() {
        assert_eq!([chosen(.., 7), chosen(3.., 7), chosen(3..5, 7)], [0..7, 3..7, 3..5]);
        assert_eq!(chosen((Bound::Excluded(3), Bound::Included(6)), 7), 4..7);
    }
}
