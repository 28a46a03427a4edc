//! The grid cell that contains a point, and the six quintic B-splines that are nonzero there.
//!
//! The B-splines here are 120 times the usual ones, and the spline's coefficients are divided by
//! 120 to compensate.

use super::grid::{Axis, SUPPORT};
use splitting::Real;

/// A point still counts as inside if it is beyond an end by less than this many machine epsilons
/// times the length of the axis.
const ROUNDINGS: f64 = 45.0;

/// The data of an axis that are needed to locate a point on it.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    start: f64,
    /// The number of cells per unit length.
    pub density: f64,
    cells: f64,
    /// 1/`cells` on a periodic axis, and otherwise 0.
    turns: f64,
}

/// The location of a point on an axis.
#[derive(Clone, Copy)]
pub struct Place<T> {
    /// The index of its cell, or NaN outside the axis.
    pub cell: T,
    /// Its position in the cell, from 0 to 1.
    pub t: T,
}

#[splitting::flows]
impl Scale {
    pub fn new(axis: Axis) -> Self {
        let cells = axis.cells() as f64;
        let turns = if axis.is_periodic { cells.recip() } else { 0.0 };
        Self { start: axis.start, density: cells / axis.length, cells, turns }
    }

    pub fn locate<T: Real>(&self, x: T) -> Place<T> {
        let along = self.along(x);
        self.place(along - T::from_f64(self.cells) * (along * T::from_f64(self.turns)).floor())
    }

    /// [`locate`](Self::locate) for an axis that is not periodic.
    pub fn locate_bounded<T: Real>(&self, x: T) -> Place<T> {
        self.place(self.along(x))
    }

    fn along<T: Real>(&self, x: T) -> T {
        (x - T::from_f64(self.start)) * T::from_f64(self.density)
    }

    fn place<T: Real>(&self, along: T) -> Place<T> {
        // Shrink the coordinate slightly, so that both end points fall inside a cell however they
        // were rounded.
        let margin = ROUNDINGS * T::EPSILON.max(f64::EPSILON);
        let shrunk = along * T::from_f64(1.0 - 2.0 * margin) + T::from_f64(margin * self.cells);
        let is_inside =
            T::from_f64(0.0).is_less_or_equal(shrunk) & shrunk.is_less(T::from_f64(self.cells));
        let cell = T::select(is_inside, shrunk.floor(), T::from_f64(f64::NAN));
        Place { cell, t: along - cell }
    }
}

// The first three B-splines at t are the last three at 1 − t.
#[splitting::flows]
impl<T: Real> Place<T> {
    pub fn values(self) -> [T; SUPPORT] {
        let ([f, e, d], [a, b, c]) = (values(self.t), values(T::from_f64(1.0) - self.t));
        [a, b, c, d, e, f]
    }

    /// The first derivatives with respect to t.
    pub fn slopes(self) -> [T; SUPPORT] {
        let ([f, e, d], [a, b, c]) = (slopes(self.t), slopes(T::from_f64(1.0) - self.t));
        [-a, -b, -c, d, e, f]
    }

    /// The second derivatives with respect to t.
    pub fn curvatures(self) -> [T; SUPPORT] {
        let ([f, e, d], [a, b, c]) = (curvatures(self.t), curvatures(T::from_f64(1.0) - self.t));
        [a, b, c, d, e, f]
    }
}

/// The coefficients of 1, t, …, t⁵ in each of the B-splines.
pub const POWERS: [[f64; SUPPORT]; SUPPORT] = [
    [1.0, -5.0, 10.0, -10.0, 5.0, -1.0],
    [26.0, -50.0, 20.0, 20.0, -20.0, 5.0],
    [66.0, 0.0, -60.0, 0.0, 30.0, -10.0],
    [26.0, 50.0, 20.0, -20.0, -20.0, 10.0],
    [1.0, 5.0, 10.0, 10.0, 5.0, -5.0],
    [0.0, 0.0, 0.0, 0.0, 0.0, 1.0],
];

/// Evaluates the last three B-splines, in reverse order.
#[inline(always)]
fn values<T: Real>(t: T) -> [T; 3] {
    let (n, square) = (T::from_f64, t * t);
    let (cube, fourth) = (square * t, square * square);
    let fifth = fourth * t;
    [
        fifth,
        n(1.0) + n(5.0) * ((t + (fourth - fifth)) + n(2.0) * (square + cube)),
        (n(26.0) + n(50.0) * t) + (n(20.0) * ((square - cube) - fourth) + n(10.0) * fifth),
    ]
}

#[inline(always)]
fn slopes<T: Real>(t: T) -> [T; 3] {
    let (n, square) = (T::from_f64, t * t);
    let (cube, fourth) = (square * t, square * square);
    let second = (n(5.0) + n(20.0) * (t + cube)) + (n(30.0) * square - n(25.0) * fourth);
    let third = (n(50.0) + n(40.0) * t) - ((n(60.0) * square + n(80.0) * cube) - n(50.0) * fourth);
    [n(5.0) * fourth, second, third]
}

#[inline(always)]
fn curvatures<T: Real>(t: T) -> [T; 3] {
    let (n, square) = (T::from_f64, t * t);
    let cube = square * t;
    let second = (n(20.0) + n(60.0) * (t + square)) - n(100.0) * cube;
    let third = (n(40.0) - n(120.0) * t) + (n(200.0) * cube - n(240.0) * square);
    [n(20.0) * cube, second, third]
}

/// Returns the dot product of `weights` and `terms`. It is written without a loop, because the
/// compiler vectorises a flow written for `f64` only if that has no loops.
#[inline(always)]
pub fn weighted_sum<T: Real>(weights: &[T; SUPPORT], terms: &[T; SUPPORT]) -> T {
    let ([a, b, c, d, e, f], t) = (*weights, terms);
    (a * t[0] + b * t[1]) + (c * t[2] + d * t[3]) + (e * t[4] + f * t[5])
}

/// The products of the B-splines of two axes.
#[inline(always)]
pub fn products<T: Real>(first: &[T; SUPPORT], second: &[T; SUPPORT]) -> [[T; SUPPORT]; SUPPORT] {
    let mut products = [*second; SUPPORT];
    for (line, &factor) in products.iter_mut().zip(first) {
        for product in line {
            *product *= factor;
        }
    }
    products
}

#[cfg(test)]
mod tests {
    use super::*;
    #[test]
    fn a_point_is_inside_up_to_45_roundings_beyond_either_end() {
        let scale = Scale::new(Axis::new(-3.0, 4.0, 15));
        let cells = |roundings: f64| {
            let beyond = roundings * f64::EPSILON * 7.0;
            [-3.0 - beyond, 4.0 + beyond].map(|x| scale.locate(x).cell)
        };
        assert_eq!(cells(40.0), [0.0, 13.0]);
        assert!(cells(50.0).iter().all(|cell| cell.is_nan()));
    }
}
