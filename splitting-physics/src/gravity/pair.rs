//! Two bodies: the force between them, when they touch, and what their merger leaves.

use crate::vectors::dot;
use splitting::{Real, math};

/// 1/r³, from r². A body of mass m at the end of `line` pulls with m · `line`/r³.
#[inline(always)]
pub fn inverse_cube<T: Real>(square: T) -> T {
    (square * square.sqrt()).recip()
}

/// A planet's Hill radius over its distance from the star: ∛(m/3M).
pub fn hill_ratio(mass: f64, star: f64) -> f64 {
    math::cbrt(mass / (3.0 * star))
}

/// The first time between 0 and `h`, of either sign, at which two bodies in straight motion are no
/// further apart than `distance`. One is at the end of `line` from the other, and has the relative
/// `velocity`.
pub fn straight_contact(line: [f64; 3], velocity: [f64; 3], distance: f64, h: f64) -> Option<f64> {
    let clearance = dot(line, line) - distance * distance;
    if clearance <= 0.0 {
        return Some(0.0);
    }
    let closing = -dot(line, velocity) * h.signum();
    let discriminant = closing * closing - dot(velocity, velocity) * clearance;
    if closing <= 0.0 || discriminant < 0.0 {
        return None;
    }
    let time = clearance / (closing + discriminant.sqrt());
    (time <= h.abs()).then_some(time.copysign(h))
}

/// The radius of a body that has the volumes of both.
pub fn merged_radius(a: f64, b: f64) -> f64 {
    math::cbrt(a * a * a + b * b * b)
}

/// Two bodies that merge, by their places and masses: the one that remains, and the other. The
/// heavier remains, or of two equal ones the first.
pub fn survivor_first(a: (usize, f64), b: (usize, f64)) -> [usize; 2] {
    if a.1 > b.1 || (a.1 == b.1 && a.0 < b.0) { [a.0, b.0] } else { [b.0, a.0] }
}
