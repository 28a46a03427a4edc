//! The rotation of a velocity in any magnetic field.

use splitting::Real;

#[inline(always)]
fn cross<T: Real>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The exact flow of v̇ = (q/m) v × B, for any direction of B and at B = 0.
///
/// The paper's formula needs B/‖B‖. With w = −(q/m) h B/2 and θ = ‖w‖, Rodrigues's formula is
/// v + 2 cos θ (u × v) + 2 u × (u × v), where u = w sin θ/θ has the limit w at θ = 0.
#[inline(always)]
pub fn rotate<T: Real>(v: &mut [T; 3], h: T, charge_over_mass: T, field: [T; 3]) {
    let scale = T::from_f64(-0.5) * h * charge_over_mass;
    let w = [scale * field[0], scale * field[1], scale * field[2]];
    let angle = (w[0] * w[0] + w[1] * w[1] + w[2] * w[2]).sqrt();
    let (sin, cos) = angle.sin_cos();
    let sinc = T::select(angle.is_equal(T::from_f64(0.0)), T::from_f64(1.0), sin / angle);
    let u = [sinc * w[0], sinc * w[1], sinc * w[2]];
    let once = cross(u, *v);
    let twice = cross(u, once);
    for axis in 0..3 {
        v[axis] += T::from_f64(2.0) * (cos * once[axis] + twice[axis]);
    }
}
