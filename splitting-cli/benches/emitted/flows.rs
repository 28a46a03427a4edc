//! The flows of the benchmark. `timer.c` has the same, operation for operation.

use splitting::flows;

pub const PENDULUM: [f64; 2] = [1.0, 0.0];
/// x, y, vx, vy.
pub const PLANAR: [f64; 4] = [0.3, 0.1, -0.1, 0.3];
/// The positions of five bodies, and then their velocities.
pub const BODIES: [f64; 30] = [
    1.0, 0.0, 0.1, 0.0, 2.0, 0.0, -3.0, 0.0, 0.2, 0.0, -4.0, 0.0, 5.0, 1.0, -0.3, 0.0, 0.2, 0.0,
    -0.2, 0.0, 0.0, 0.0, -0.2, 0.0, 0.2, 0.0, 0.0, 0.0, 0.1, 0.0,
];

#[flows]
pub fn swing(y: &mut [f64; 2], h: f64, _: f64) {
    y[0] += h * y[1];
}

#[flows]
pub fn gravity(y: &mut [f64; 2], h: f64, g: f64) {
    y[1] -= h * g * y[0].sin();
}

#[flows]
pub fn drift(y: &mut [f64; 4], h: f64, _: f64) {
    y[0] += h * y[2];
    y[1] += h * y[3];
}

#[flows]
pub fn henon_heiles(y: &mut [f64; 4], h: f64, lambda: f64) {
    y[2] -= h * (y[0] + 2.0 * lambda * y[0] * y[1]);
    y[3] -= h * (y[1] + lambda * (y[0] * y[0] - y[1] * y[1]));
}

#[flows]
pub fn kepler(y: &mut [f64; 4], h: f64, mu: f64) {
    let square = y[0] * y[0] + y[1] * y[1];
    let pull = mu / (square * square.sqrt());
    y[2] -= h * (pull * y[0]);
    y[3] -= h * (pull * y[1]);
}

/// Boris's rotation in a field of strength r. For timing, it stands in for the exact rotation.
#[flows]
pub fn boris(y: &mut [f64; 4], h: f64, _: f64) {
    let tangent = 0.5 * h * (y[0] * y[0] + y[1] * y[1]).sqrt();
    let sin = (tangent + tangent) / (1.0 + tangent * tangent);
    let (u, v) = (y[2] - tangent * y[3], y[3] + tangent * y[2]);
    y[2] -= sin * v;
    y[3] += sin * u;
}

#[flows]
pub fn drift_bodies(y: &mut [f64; 30], h: f64, _: f64) {
    for i in 0..15 {
        y[i] += h * y[15 + i];
    }
}

#[flows]
pub fn attract(y: &mut [f64; 30], h: f64, mu: f64) {
    for first in 0..5 {
        for second in 0..first {
            let (i, j) = (3 * first, 3 * second);
            let d = [y[i] - y[j], y[i + 1] - y[j + 1], y[i + 2] - y[j + 2]];
            let square = d[0] * d[0] + d[1] * d[1] + d[2] * d[2];
            let pull = h * mu / (square * square.sqrt());
            for (axis, d) in d.into_iter().enumerate() {
                y[15 + i + axis] -= pull * d;
                y[15 + j + axis] += pull * d;
            }
        }
    }
}
