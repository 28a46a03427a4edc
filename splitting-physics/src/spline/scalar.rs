//! The spline of one number at each node.

use super::basis::{Scale, products, weighted_sum};
use super::fit;
use super::grid::{self, Axis, Error};
use splitting::{Real, math};

/// The spline through values on a grid of `D` = 1, 2 or 3 axes. Outside the grid it is NaN.
///
/// It is exact for polynomials of degree 5, up to the edges, and takes 8 bytes for each node, with
/// up to five more nodes along each axis. In generic flows its look-ups run on lanes. In a plain
/// flow the compiler vectorises one look-up to a stage, in one and two dimensions.
#[derive(Clone, Debug)]
pub struct Spline<const D: usize> {
    pub(super) scales: [Scale; D],
    /// The coefficients along the last axis, and in a plane of the last two.
    pub(super) line: usize,
    plane: usize,
    pub(super) coefficients: Vec<f64>,
}

impl<const D: usize> Spline<D> {
    /// From a value at each node. The last axis runs fastest, as in `values[i][j][k]`.
    ///
    /// # Errors
    ///
    /// If an axis is too short, the grid too large, or the values too few, too many or not finite.
    pub fn new(axes: [Axis; D], values: &[f64]) -> Result<Self, Error> {
        grid::check::<1>(&axes, values.as_chunks().0)?;
        let in_last = |count| axes.iter().rev().take(count).map(Axis::coefficients).product();
        Ok(Self {
            scales: axes.map(Scale::new),
            line: in_last(1),
            plane: in_last(2),
            coefficients: fit::coefficients(&axes, values.to_vec()),
        })
    }

    /// From `function` at each node.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub fn sampling(
        axes: [Axis; D],
        mut function: impl FnMut([f64; D]) -> f64,
    ) -> Result<Self, Error> {
        Self::new(axes, grid::sample(&axes, |x| [function(x)])?.as_flattened())
    }
}

#[splitting::flows]
impl<const D: usize> Spline<D> {
    /// The value at `x`.
    pub fn value(&self, x: [f64; D]) -> f64 {
        self.value_generic(x)
    }

    /// The value at `x`, and the derivative along each axis.
    pub fn gradient(&self, x: [f64; D]) -> (f64, [f64; D]) {
        self.gradient_generic(x)
    }

    /// [`value`](Self::value) for flows that are generic in their number.
    pub fn value_generic<T: Real>(&self, x: [T; D]) -> T {
        const { assert!(1 <= D && D <= 3, "a spline has one, two or three axes") };
        let (zero, last) = (T::from_f64(0.0), self.scales[D - 1].locate(x[D - 1]));
        let [row] = if const { D == 1 } {
            self.blend([zero, zero, last.cell], &[[[T::from_f64(1.0)]]])
        } else if const { D == 2 } {
            let first = self.scales[0].locate(x[0]);
            self.blend([zero, first.cell, last.cell], &[[first.values()]])
        } else {
            let (first, second) =
                (self.scales[0].locate(x[0]), self.scales[D / 2].locate(x[D / 2]));
            let weights = products(&first.values(), &second.values());
            self.blend([first.cell, second.cell, last.cell], &[weights])
        };
        weighted_sum(&last.values(), &row)
    }

    /// [`gradient`](Self::gradient) for flows that are generic in their number.
    pub fn gradient_generic<T: Real>(&self, x: [T; D]) -> (T, [T; D]) {
        const { assert!(1 <= D && D <= 3, "a spline has one, two or three axes") };
        let (zero, last) = (T::from_f64(0.0), self.scales[D - 1].locate(x[D - 1]));
        let (values, mut slopes) = (last.values(), [zero; D]);
        let row = if const { D == 1 } {
            let [row] = self.blend([zero, zero, last.cell], &[[[T::from_f64(1.0)]]]);
            row
        } else if const { D == 2 } {
            let first = self.scales[0].locate(x[0]);
            let [row, by_first] =
                self.blend([zero, first.cell, last.cell], &[[first.values()], [first.slopes()]]);
            slopes[0] = weighted_sum(&values, &by_first);
            row
        } else {
            let (first, second) =
                (self.scales[0].locate(x[0]), self.scales[D / 2].locate(x[D / 2]));
            let (a, b) = (first.values(), second.values());
            let weights =
                [products(&a, &b), products(&first.slopes(), &b), products(&a, &second.slopes())];
            let [row, by_first, by_second] =
                self.blend([first.cell, second.cell, last.cell], &weights);
            slopes[0] = weighted_sum(&values, &by_first);
            slopes[D / 2] = weighted_sum(&values, &by_second);
            row
        };
        slopes[D - 1] = weighted_sum(&last.slopes(), &row);
        for (slope, scale) in slopes.iter_mut().zip(&self.scales) {
            *slope *= T::from_f64(scale.density);
        }
        (weighted_sum(&values, &row), slopes)
    }

    /// Sums over all axes but the last.
    fn blend<T: Real, const J: usize, const K: usize, const M: usize>(
        &self,
        cell: [T; 3],
        weights: &[[[T; K]; J]; M],
    ) -> [[T; grid::SUPPORT]; M] {
        let strides = [if D > 2 { self.plane } else { 0 }, if D > 1 { self.line } else { 0 }, 1];
        T::blend_rows(&self.coefficients, strides, cell, weights)
    }
}

#[splitting::flows]
impl Spline<2> {
    /// [`gradient`](Self::gradient) for axes that are not periodic, through [`math::lookup`]. The
    /// compiler vectorises this in a plain flow that has a second look-up, and gives up on the other.
    pub(crate) fn plain_gradient(&self, [y, x]: [f64; 2]) -> (f64, [f64; 2]) {
        let (y, x) = (self.scales[0].locate_bounded(y), self.scales[1].locate_bounded(x));
        let (values, slopes, weights) = (x.values(), x.slopes(), y.values());
        let stride = self.line as f64;
        let line = |k: f64| {
            let row = math::lookup(&self.coefficients, (y.cell + k) * stride + x.cell);
            [weighted_sum(&values, &row), weighted_sum(&slopes, &row)]
        };
        let [a, b, c, d, e, f] = [line(0.0), line(1.0), line(2.0), line(3.0), line(4.0), line(5.0)];
        let column = |n: usize| [a[n], b[n], c[n], d[n], e[n], f[n]];
        let by_y = weighted_sum(&y.slopes(), &column(0)) * self.scales[0].density;
        let by_x = weighted_sum(&weights, &column(1)) * self.scales[1].density;
        (weighted_sum(&weights, &column(0)), [by_y, by_x])
    }
}
