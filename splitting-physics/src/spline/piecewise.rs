//! Splines that store a polynomial for each cell of their last axis, for the fastest evaluation.
//!
//! That takes six times the memory, but avoids evaluating the B-splines of that axis. The 36
//! numbers that an evaluation in two dimensions reads are then contiguous. A small grid stores
//! polynomials along both axes, which takes 36 times the memory. Periodic axes are not supported.

use super::basis::{POWERS, Scale};
use super::grid::SUPPORT;
use super::scalar::Spline;
use splitting::{Real, math};
use std::array::from_fn;

/// The coefficients of 1, t, …, t⁵.
type Quintic<T> = [T; SUPPORT];

/// Converts the first six B-spline coefficients of `line` to the polynomial of their cell.
fn polynomial(line: &[f64]) -> Quintic<f64> {
    from_fn(|power| POWERS.iter().zip(line).map(|(b, c)| b[power] * c).sum())
}

#[inline(always)]
fn value<T: Real>(&[a, b, c, d, e, f]: &Quintic<T>, t: T) -> T {
    a + t * (b + t * (c + t * (d + t * (e + t * f))))
}

/// The value, the slope and half the second derivative, by Horner's rule.
#[inline(always)]
fn expand<T: Real>(&[a, b, c, d, e, f]: &Quintic<T>, t: T) -> [T; 3] {
    let top = t * f;
    let e = e + top;
    let d = d + t * e;
    let c = c + t * d;
    let b = b + t * c;
    let e = e + top;
    let d = d + t * e;
    let c = c + t * d;
    [a + t * b, b + t * c, c + t * (d + t * (e + top))]
}

/// A spline in one dimension.
#[derive(Clone, Debug)]
pub struct Curve {
    scale: Scale,
    cells: Vec<Quintic<f64>>,
}

impl From<&Spline<1>> for Curve {
    fn from(spline: &Spline<1>) -> Self {
        let cells = spline.coefficients.windows(SUPPORT).map(polynomial).collect();
        Self { scale: spline.scales[0], cells }
    }
}

#[splitting::flows]
impl Curve {
    /// Returns the value, in a form that the compiler can vectorise in a flow written for `f64`.
    pub fn plain_value(&self, x: f64) -> f64 {
        let place = self.scale.locate_bounded(x);
        value(&math::lookup(self.cells.as_flattened(), SUPPORT as f64 * place.cell), place.t)
    }

    /// The value and the slope.
    pub fn at<T: Real>(&self, x: T) -> [T; 2] {
        let (place, zero) = (self.scale.locate_bounded(x), T::from_f64(0.0));
        let (table, one) = (self.cells.as_flattened(), [[[T::from_f64(1.0)]]]);
        let [cell] = T::blend_rows(table, [0, SUPPORT, 0], [zero, place.cell, zero], &one);
        let [value, slope, _] = expand(&cell, place.t);
        [value, slope * T::from_f64(self.scale.density)]
    }
}

/// A surface with at most this many cells stores polynomials along both axes. They then take up to
/// 4.7 MB.
const MAX_POLYNOMIAL_CELLS: usize = 128 * 128;

/// A spline over (y, x), in the order of the axes of the [`Spline`] that it is made from.
#[derive(Clone, Debug)]
pub struct Surface {
    scales: [Scale; 2],
    /// Whether the basis functions along y are the powers of t in each cell. Otherwise they are the
    /// B-splines.
    has_powers: bool,
    /// The number of basis functions along y.
    lines: usize,
    /// For each cell along x, one polynomial in x for each basis function along y.
    polynomials: Vec<Quintic<f64>>,
}

impl From<&Spline<2>> for Surface {
    fn from(spline: &Spline<2>) -> Self {
        let lines = spline.coefficients.chunks(spline.line);
        let [rows, cells] = [lines.len(), spline.line].map(|count| count + 1 - SUPPORT);
        let has_powers = rows * cells <= MAX_POLYNOMIAL_CELLS;
        let count = if has_powers { SUPPORT * rows } else { lines.len() };
        let mut polynomials = Vec::with_capacity(cells * count);
        for cell in 0..cells {
            let column: Vec<_> = lines.clone().map(|line| polynomial(&line[cell..])).collect();
            if has_powers {
                polynomials.extend(column.windows(SUPPORT).flat_map(in_powers));
            } else {
                polynomials.extend(column);
            }
        }
        Self { scales: spline.scales, has_powers, lines: count, polynomials }
    }
}

/// Changes the basis along y in one cell, from the B-splines to the powers of t.
fn in_powers(lines: &[Quintic<f64>]) -> [Quintic<f64>; SUPPORT] {
    let by_column: [_; SUPPORT] =
        from_fn(|n| polynomial(&from_fn::<_, SUPPORT, _>(|k| lines[k][n])));
    from_fn(|power| by_column.map(|column| column[power]))
}

#[splitting::flows]
impl Surface {
    /// Returns the value, and the derivatives with respect to y and x.
    pub fn gradient<T: Real>(&self, at: [T; 2]) -> (T, [T; 2]) {
        let ([along, by_y], t) = self.sum_along_y(at);
        let ([height, by_x, _], [dy, dx]) = (expand(&along, t), self.densities());
        (height, [value(&by_y, t) * T::from_f64(dy), by_x * T::from_f64(dx)])
    }

    /// Returns the value, the gradient, and the second derivatives ∂²/∂y², ∂²/∂y∂x and ∂²/∂x².
    pub fn hessian<T: Real>(&self, at: [T; 2]) -> (T, [T; 2], [T; 3]) {
        let ([along, by_y, by_yy], t) = self.sum_along_y(at);
        let ([height, by_x, half_xx], [by_y, by_yx, _]) = (expand(&along, t), expand(&by_y, t));
        let ([dy, dx], n) = (self.densities(), T::from_f64);
        let second =
            [value(&by_yy, t) * n(dy * dy), by_yx * n(dy * dx), half_xx * n(2.0 * dx * dx)];
        (height, [by_y * n(dy), by_x * n(dx)], second)
    }

    fn densities(&self) -> [f64; 2] {
        [self.scales[0].density, self.scales[1].density]
    }

    /// Sums over the basis along y. Returns the polynomials in x for the value and its first
    /// `M` − 1 derivatives along y, and the position t at which to evaluate them.
    fn sum_along_y<T: Real, const M: usize>(&self, [y, x]: [T; 2]) -> ([Quintic<T>; M], T) {
        let (y, x) = (self.scales[0].locate_bounded(y), self.scales[1].locate_bounded(x));
        let (table, strides) =
            (self.polynomials.as_flattened(), [SUPPORT * self.lines, SUPPORT, 0]);
        // A separate call in each branch avoids copying the weights.
        let sums = if self.has_powers {
            let corner = [x.cell, y.cell * T::from_f64(SUPPORT as f64), T::from_f64(0.0)];
            T::blend_rows(table, strides, corner, &first(powers(y.t)))
        } else {
            let weights = first([[y.values()], [y.slopes()], [y.curvatures()]]);
            T::blend_rows(table, strides, [x.cell, y.cell, T::from_f64(0.0)], &weights)
        };
        (sums, x.t)
    }
}

#[inline(always)]
fn first<W: Copy, const M: usize>(weights: [W; 3]) -> [W; M] {
    *weights.first_chunk().expect("there are at most two derivatives")
}

/// 1, t, …, t⁵, and their first and second derivatives.
#[inline(always)]
fn powers<T: Real>(t: T) -> [[[T; SUPPORT]; 1]; 3] {
    let (n, square) = (T::from_f64, t * t);
    let (cube, fourth) = (square * t, square * square);
    [
        [[n(1.0), t, square, cube, fourth, fourth * t]],
        [[n(0.0), n(1.0), t + t, n(3.0) * square, n(4.0) * cube, n(5.0) * fourth]],
        [[n(0.0), n(0.0), n(2.0), n(6.0) * t, n(12.0) * square, n(20.0) * cube]],
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spline::Axis;
    use approx::assert_relative_eq;

    /// The spline of u⁵, where u = 0.3 y + 0.7 x + 0.4.
    fn surface([rows, columns]: [usize; 2]) -> Surface {
        let axes = [Axis::new(-0.5, 3.0, rows), Axis::new(0.7, 3.6, columns)];
        let spline = Spline::sampling(axes, |[y, x]| (0.3 * y + 0.7 * x + 0.4).powi(5));
        Surface::from(&spline.unwrap())
    }

    fn assert_has_exact_derivatives(surface: &Surface) {
        for [y, x] in [[-0.37, 3.41], [1.23, 1.91], [2.83, 0.77]] {
            let u: f64 = 0.3 * y + 0.7 * x + 0.4;
            let slopes = [0.3, 0.7].map(|factor| factor * 5.0 * u.powi(4));
            let curvatures = [0.09, 0.21, 0.49].map(|factor| factor * 20.0 * u.powi(3));
            let (value, gradient, hessian) = surface.hessian([y, x]);
            assert_relative_eq!(value, u.powi(5), max_relative = 1e-11);
            assert_relative_eq!(gradient[..], slopes[..], max_relative = 1e-9);
            assert_relative_eq!(hessian[..], curvatures[..], max_relative = 1e-7);
            let (value, gradient) = surface.gradient([y, x]);
            assert_relative_eq!(value, u.powi(5), max_relative = 1e-11);
            assert_relative_eq!(gradient[..], slopes[..], max_relative = 1e-9);
        }
    }

    #[test]
    fn a_curve_reproduces_a_quintic_and_its_slope() {
        let spline = Spline::sampling([Axis::new(0.7, 3.6, 9)], |[x]| (x + 0.4).powi(5));
        let curve = Curve::from(&spline.unwrap());
        for x in [0.7_f64, 1.91, 3.41] {
            let exact = [(x + 0.4).powi(5), 5.0 * (x + 0.4).powi(4)];
            assert_relative_eq!(curve.at(x)[..], exact[..], max_relative = 1e-10);
            assert_relative_eq!(curve.plain_value(x), exact[0], max_relative = 1e-10);
        }
    }

    #[test]
    fn a_small_surface_stores_powers_and_reproduces_a_quintic() {
        let surface = surface([7, 9]);
        assert!(surface.has_powers);
        assert_has_exact_derivatives(&surface);
    }

    #[test]
    fn a_surface_of_over_128_by_128_cells_stores_b_splines_and_reproduces_a_quintic() {
        let surface = surface([129, 130]);
        assert!(!surface.has_powers);
        assert_has_exact_derivatives(&surface);
    }

    #[test]
    fn the_powers_of_three_and_their_derivatives_are_right() {
        let [[values], [slopes], [curvatures]] = powers(3.0);
        assert_eq!(values, [1.0, 3.0, 9.0, 27.0, 81.0, 243.0]);
        assert_eq!(slopes, [0.0, 1.0, 6.0, 27.0, 108.0, 405.0]);
        assert_eq!(curvatures, [0.0, 0.0, 2.0, 18.0, 108.0, 540.0]);
    }
}
