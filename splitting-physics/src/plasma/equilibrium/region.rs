//! The test of whether a point is in the plasma. The normalised flux alone cannot decide that,
//! because it is also below 1 beyond an X-point, and often near a coil.
//!
//! The plasma is taken to be the part of an octagon around its boundary in which the flux is
//! below 1. At an X-point the boundary has a corner of about 90°, so one of the eight sides passes
//! through that point, and excludes the private flux region beyond it. The test needs no table and
//! no branch.

use super::surfaces::Point;
use splitting::Real;

/// The octagon is widened by this fraction of its size, because the rays that trace the boundary
/// miss its tip at an X-point. That close to the X-point, the flux is within about 1e-3 of 1, so F
/// hardly differs from its vacuum value.
const MARGIN: f64 = 0.005;

/// An octagon: the middle and the half-width of the ranges of R, Z, R + Z and R − Z.
#[derive(Clone, Debug)]
pub struct Region([[f64; 2]; 4]);

impl Region {
    #[inline(always)]
    pub fn contains<T: Real>(&self, radius: T, z: T) -> T::Mask {
        let [a, b, c, d] = self.0;
        (is_within(radius, a) & is_within(z, b))
            & (is_within(radius + z, c) & is_within(radius - z, d))
    }

    pub fn around(points: &[Point]) -> Self {
        Self([[1.0, 0.0], [0.0, 1.0], [1.0, 1.0], [1.0, -1.0]].map(|[a, b]| {
            let along = points.iter().map(|[radius, z]| a * radius + b * z);
            let (low, high) = (
                along.clone().fold(f64::INFINITY, f64::min),
                along.fold(f64::NEG_INFINITY, f64::max),
            );
            [0.5 * (low + high), (0.5 + MARGIN) * (high - low)]
        }))
    }
}

#[inline(always)]
fn is_within<T: Real>(x: T, [middle, half_width]: [f64; 2]) -> T::Mask {
    (x - T::from_f64(middle)).abs().is_less(T::from_f64(half_width))
}

#[cfg(test)]
mod tests {
    use super::*;
    #[test]
    fn each_side_of_the_octagon_is_moved_out_by_half_a_percent_of_its_width() {
        // Around (7, 3), R and Z range over ±5, and their sum and difference over ±8.
        let corners = [[5, 3], [3, 5], [-3, 5], [-5, 3], [-5, -3], [-3, -5], [3, -5], [5, -3]];
        let region = Region::around(&corners.map(|[r, z]| [7 + r, 3 + z].map(f64::from)));
        for [r, z] in [[5.0, 0.0], [0.0, 5.0], [4.0, 4.0], [4.0, -4.0]] {
            let contains = |factor: f64| region.contains(7.0 + factor * r, 3.0 + factor * z);
            assert_eq!([-1.011, -1.009, 1.009, 1.011].map(contains), [false, true, true, false]);
        }
    }
}
