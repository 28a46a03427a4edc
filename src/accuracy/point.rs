//! Distances between states.

use crate::Coordinates;
use std::vec::Vec;

/// A state as a point of a Euclidean space.
#[derive(Clone)]
pub struct Point(pub Vec<f64>);

impl Point {
    pub fn of(state: &impl Coordinates) -> Self {
        let mut coordinates = Vec::new();
        state.coordinates(&mut |coordinate| coordinates.push(coordinate));
        Self(coordinates)
    }

    /// Returns the point with 0 in each coordinate whose entry in `sizes` is above `limit`.
    pub fn below(&self, sizes: &Self, limit: f64) -> Self {
        Self(
            self.0
                .iter()
                .zip(&sizes.0)
                .map(|(&x, &size)| if size > limit { 0.0 } else { x })
                .collect(),
        )
    }

    /// The largest size of each coordinate among `points`.
    pub fn sizes(points: &[Self]) -> Self {
        let larger = |a: Self, b: &Self| {
            Self(a.0.iter().zip(&b.0).map(|(a, b)| a.abs().max(b.abs())).collect())
        };
        points.iter().fold(points.first().cloned().unwrap_or(Self(Vec::new())), larger)
    }

    /// The distinct scales among these sizes. The first is the largest size, and each later one is
    /// the largest that is below a thousandth of the one before.
    pub fn scales(&self) -> impl Iterator<Item = f64> {
        let below =
            |limit: f64| self.0.iter().copied().filter(|&x| x > 0.0 && x < limit).reduce(f64::max);
        core::iter::successors(below(f64::INFINITY), move |scale| below(scale / 1e3))
    }

    pub fn norm(&self) -> f64 {
        self.0.iter().map(|x| x * x).sum::<f64>().sqrt()
    }

    pub fn distance(&self, other: &Self) -> f64 {
        self.0.iter().zip(&other.0).map(|(a, b)| (a - b) * (a - b)).sum::<f64>().sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_scale_is_the_largest_size_below_a_thousandth_of_the_last() {
        let sizes = Point::sizes(
            &[[-7e3, 0.0, 7.0, 0.3, 1e-3], [5.0, 0.0, 3.0, -6.0, 0.0]].map(|y| Point::of(&y)),
        );
        assert_eq!(sizes.scales().collect::<Vec<_>>(), [7e3, 6.0, 1e-3]);
        assert_eq!(Point::of(&[9.0; 5]).below(&sizes, 6.0).0, [0.0, 9.0, 0.0, 9.0, 9.0]);
    }
}
