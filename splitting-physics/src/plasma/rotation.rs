//! The change of a particle's velocity in fields that are held constant.

use super::divisor::NEGLIGIBLE;
use crate::vectors::{add_scaled, cross, dot, norm, plus, scaled};
use splitting::{Real, math};

/// The exact flow of v̇ = (q/m) v × B, for any direction of B and at B = 0.
///
/// The compiler can vectorise it in a flow written for `f64`. An angle beyond the range of
/// [`math::sin_cos`] gives NaN.
#[splitting::flows]
pub fn rotate(v: &mut [f64; 3], h: f64, charge_over_mass: f64, magnetic: [f64; 3]) {
    rodrigues(v, scaled(-0.5 * h * charge_over_mass, magnetic), |angle| {
        let (sin, cos) = math::sin_cos(angle);
        ((sin + NEGLIGIBLE) / (angle + NEGLIGIBLE), cos)
    });
}

/// The version of [`rotate`] for flows that are generic in their number type.
#[splitting::flows]
pub fn rotate_generic<T: Real>(v: &mut [T; 3], h: T, charge_over_mass: T, magnetic: [T; 3]) {
    rodrigues(v, scaled(T::from_f64(-0.5) * h * charge_over_mass, magnetic), |angle| {
        let (zero, one, (sin, cos)) = (T::from_f64(0.0), T::from_f64(1.0), angle.sin_cos());
        // No constant is negligible in every type `T`, so a selection avoids 0/0 instead. If both
        // selections had the same condition, the compiler would remove this one.
        let divisor = T::select(angle.is_greater(zero), angle, one);
        (T::select(angle.is_equal(zero), one, sin / divisor), cos)
    });
}

/// Rotates `v` about `w` by the angle 2θ, where θ = ‖w‖, with Rodrigues' formula v + 2 cos θ
/// (u × v) + 2 u × (u × v). Here u = w sin θ/θ, which tends to w as θ → 0. `sinc_cos` returns sin
/// θ/θ and cos θ.
#[splitting::flows]
fn rodrigues<T: Real>(v: &mut [T; 3], w: [T; 3], sinc_cos: impl Fn(T) -> (T, T)) {
    let (sinc, cos) = sinc_cos(norm(w));
    let u = scaled(sinc, w);
    let once = cross(u, *v);
    add_scaled(v, T::from_f64(2.0), plus(scaled(cos, once), cross(u, once)));
}

/// The Boris push of the velocity: half the electric kick, a rotation by 2 arctan(ωh/2), and the
/// other half of the kick. ω is the gyrofrequency.
///
/// With `strang` and `flows = [drift, push]`, this gives the textbook Boris method. It is not an
/// exact flow, but it is symmetric in time, and so is its own adjoint. For any other method, list
/// it as the pair `(push, push)`.
#[splitting::flows]
pub fn boris<T: Real>(
    v: &mut [T; 3],
    h: T,
    charge_over_mass: T,
    electric: [T; 3],
    magnetic: [T; 3],
) {
    let half = T::from_f64(0.5) * h * charge_over_mass;
    add_scaled(v, half, electric);
    turn_by_tangent(v, scaled(half, magnetic));
    add_scaled(v, half, electric);
}

/// Solves v⁺ − v⁻ = (v⁺ + v⁻) × t for v⁺, which rotates `v` by the angle 2 arctan ‖t‖.
#[splitting::flows]
pub(super) fn turn_by_tangent<T: Real>(v: &mut [T; 3], t: [T; 3]) {
    let halfway = plus(*v, cross(*v, t));
    add_scaled(v, T::from_f64(2.0) / (T::from_f64(1.0) + dot(t, t)), cross(halfway, t));
}
