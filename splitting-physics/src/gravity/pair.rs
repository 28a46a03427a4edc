//! Formulas for a pair of bodies: their force, their time of contact, and their merger.

use crate::vectors::dot;
use splitting::{Real, math};

/// Computes 1/r³ from r². A mass m at the relative position x causes the acceleration m x/r³.
#[inline(always)]
pub fn inverse_cube<T: Real>(square: T) -> T {
    (square * square.sqrt()).recip()
}

/// Returns ∛(m/3M), the ratio of a planet's Hill radius to its distance from the star.
pub fn hill_ratio(mass: f64, star: f64) -> f64 {
    math::cbrt(mass / (3.0 * star))
}

/// Finds the first time between 0 and `h` at which two bodies that move in straight lines are at
/// most `distance` apart. `h` may be negative. `line` is their relative position, and `velocity`
/// their relative velocity.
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

/// Returns the radius of a sphere with the combined volume of two spheres.
pub fn merged_radius(a: f64, b: f64) -> f64 {
    math::cbrt(a * a * a + b * b * b)
}

/// Takes the index and the mass of two merging bodies, and returns their indices with the survivor
/// first. The heavier body survives. If the masses are equal, the lower index does.
pub fn survivor_first(a: (usize, f64), b: (usize, f64)) -> [usize; 2] {
    if a.1 > b.1 || (a.1 == b.1 && a.0 < b.0) { [a.0, b.0] } else { [b.0, a.0] }
}
