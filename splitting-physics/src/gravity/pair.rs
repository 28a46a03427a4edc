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

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn the_contact_is_found_in_either_direction_of_time() {
        for sign in [1.0, -1.0] {
            let contact = |line, h| straight_contact(line, [4.0 * sign, 0.0, 0.0], 5.0, sign * h);
            // The distance is 5 at (−4, 3), which is 6 further on.
            assert_eq!(contact([-10.0, 3.0, 0.0], 7.0), Some(1.5 * sign));
            assert_eq!(contact([-10.0, 3.0, 0.0], 1.5), Some(1.5 * sign));
            assert_eq!(contact([-10.0, 3.0, 0.0], 1.49), None);
            assert_eq!(contact([10.0, 3.0, 0.0], 7.0), None, "they move apart");
            assert_eq!(contact([-12.0, 5.0, 0.0], 7.0), Some(3.0 * sign), "they graze");
            assert_eq!(contact([-12.0, 5.01, 0.0], 7.0), None, "they miss");
            assert_eq!(contact([4.0, 3.0, 0.0], 7.0), Some(0.0), "they touch already");
        }
    }

    #[test]
    fn a_merger_keeps_the_volume() {
        // 3³ + 4³ + 5³ = 6³.
        assert_relative_eq!(merged_radius(merged_radius(3.0, 4.0), 5.0), 6.0, epsilon = 1e-14);
    }

    #[test]
    fn the_heavier_body_survives_and_otherwise_the_earlier_one() {
        for (a, b) in [((7, 0.5), (3, 0.4)), ((3, 0.5), (7, 0.4)), ((3, 0.5), (7, 0.5))] {
            assert_eq!([survivor_first(a, b), survivor_first(b, a)], [[a.0, b.0]; 2]);
        }
    }
}
