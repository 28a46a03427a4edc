//! The spline of a scalar field.

use super::basis::{Scale, products, weighted_sum};
use super::fit;
use super::grid::{self, Axis, Error};
use splitting::{Real, math};

/// A quintic spline that interpolates values on a grid with `D` = 1, 2 or 3 axes. Outside the grid
/// its value is NaN.
///
/// It reproduces polynomials of degree 5 exactly, up to the edges. It takes 8 bytes for each node,
/// counting up to five extra nodes along each axis.
///
/// In a flow that is generic in its number type, the evaluation uses vector (SIMD) instructions. In
/// a flow written for `f64`, the compiler can vectorise one evaluation per stage of the method, in
/// one or two dimensions.
#[derive(Clone, Debug)]
pub struct Spline<const D: usize> {
    pub(super) scales: [Scale; D],
    /// `line` is the number of coefficients along the last axis, and `plane` the number in a plane
    /// of the last two axes.
    pub(super) line: usize,
    plane: usize,
    pub(super) coefficients: Vec<f64>,
}

impl<const D: usize> Spline<D> {
    /// Builds the spline from one value for each node. The index of the last axis varies fastest,
    /// as in `values[i][j][k]`.
    ///
    /// # Errors
    ///
    /// If an axis has fewer than 6 nodes or an invalid length, the grid is too large, the number of
    /// values is wrong, or a value is not finite.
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

    /// Builds the spline by evaluating `function` at each node.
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

    /// The version of [`value`](Self::value) for flows that are generic in their number type.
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

    /// The version of [`gradient`](Self::gradient) for flows that are generic in their number type.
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

    /// Sums the weighted coefficients over all axes except the last.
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
    /// A version of [`gradient`](Self::gradient) for non-periodic axes that uses [`math::lookup`].
    /// In a flow written for `f64` that has a second table look-up, the compiler can vectorise this
    /// version, but not `gradient`.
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

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;
    use std::array::from_fn;

    /// Compares the spline of (3 + k · x)⁵ with that function at one point, and returns the spline.
    fn assert_reproduces_a_quintic<const D: usize>() -> Spline<D> {
        let axes = [Axis::new(-0.5, 3.0, 7), Axis::new(0.7, 3.6, 9), Axis::new(-1.3, 0.4, 6)];
        let (k, x): ([f64; D], _) =
            (from_fn(|n| [0.3, 0.7, -0.4][n]), from_fn(|n| [1.23, 2.91, -0.37][n]));
        let base = |x: [f64; D]| 3.0 + x.iter().zip(k).map(|(x, k)| k * x).sum::<f64>();
        let spline = Spline::sampling(from_fn(|n| axes[n]), |x| base(x).powi(5)).unwrap();
        let (value, gradient) = spline.gradient(x);
        assert_relative_eq!(spline.value(x), base(x).powi(5), max_relative = 1e-11);
        assert_relative_eq!(value, base(x).powi(5), max_relative = 1e-11);
        let exact = k.map(|k| 5.0 * k * base(x).powi(4));
        assert_relative_eq!(gradient[..], exact[..], max_relative = 1e-10);
        spline
    }

    #[test]
    fn a_quintic_is_reproduced_in_one_dimension() {
        assert_reproduces_a_quintic::<1>();
    }

    #[test]
    fn a_quintic_is_reproduced_in_two_dimensions_by_both_versions_of_the_gradient() {
        let (spline, x) = (assert_reproduces_a_quintic::<2>(), [2.83, 1.91]);
        let (plain, generic) = (spline.plain_gradient(x), spline.gradient(x));
        assert_relative_eq!(plain.0, generic.0, max_relative = 1e-12);
        assert_relative_eq!(plain.1[..], generic.1[..], max_relative = 1e-12);
    }

    #[test]
    fn a_quintic_is_reproduced_in_three_dimensions() {
        assert_reproduces_a_quintic::<3>();
    }

    #[test]
    fn a_periodic_spline_takes_its_values_in_every_period() {
        let values = [3.0, -5.0, 7.0, 0.5, 11.0, -4.0, 6.0];
        let spline = Spline::new([Axis::periodic(0.7, 3.5, 7)], &values).unwrap();
        for node in -14..21_i32 {
            let value = spline.value([0.7 + 0.5 * f64::from(node)]);
            assert_relative_eq!(value, values[node.rem_euclid(7) as usize], epsilon = 1e-11);
        }
        let [before, after] = [0.7 - 1e-9, 0.7 + 1e-9].map(|x| spline.gradient([x]).1[0]);
        assert_relative_eq!(before, after, epsilon = 1e-6);
    }
}
