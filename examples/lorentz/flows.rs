//! The paper's charged particle, with q = −1 and m = 1, in E = α (x, y, 0)/r³ and B = r e_z.
//!
//! The state is x, y, z, vx, vy, vz.

use splitting::{flows, math};

/// The paper's start.
pub const START: [f64; 6] = [0.0, -1.0, 0.0, 0.1, 0.01, 0.0];

/// The distance from the axis. Flows that leave the position alone share it, once inlined.
#[flows]
pub fn radius(y: &[f64; 6]) -> f64 {
    (y[0] * y[0] + y[1] * y[1]).sqrt()
}

/// ẋ = v.
#[flows]
pub fn drift(y: &mut [f64; 6], h: f64, _alpha: f64) {
    for axis in 0..3 {
        y[axis] += h * y[axis + 3];
    }
}

/// v̇ = qE/m.
#[flows]
pub fn kick(y: &mut [f64; 6], h: f64, alpha: f64) {
    let pull = -alpha / ((y[0] * y[0] + y[1] * y[1]) * radius(y));
    y[3] += h * (pull * y[0]);
    y[4] += h * (pull * y[1]);
}

/// v turns about e_z at the cyclotron frequency r.
#[flows]
pub fn rotate(y: &mut [f64; 6], h: f64, _alpha: f64) {
    turn(y, math::sin_cos(h * radius(y)));
}

/// [`rotate`], faster, for stages that turn v by less than 0.78.
#[flows]
pub fn rotate_a_little(y: &mut [f64; 6], h: f64, _alpha: f64) {
    // The square of the angle is known before the root is, so both can be worked on at once.
    let (sinc, cos) = math::sinc_cos_of_square(h * h * (y[0] * y[0] + y[1] * y[1]));
    turn(y, (h * radius(y) * sinc, cos));
}

/// Turns v about e_z.
#[flows]
pub fn turn(y: &mut [f64; 6], (sin, cos): (f64, f64)) {
    (y[3], y[4]) = (cos * y[3] - sin * y[4], sin * y[3] + cos * y[4]);
}
