//! The spline of a vector field in three dimensions.

use super::basis::{Scale, products, weighted_sum};
use super::fit;
use super::grid::{self, Axis, Error, SUPPORT};
use splitting::Real;

/// A quintic spline that interpolates a vector field, such as a magnetic field, on a grid with
/// three axes. Outside the grid its value is NaN.
///
/// It gives the same values as three separate [`Spline`](super::Spline)s, but is several times as
/// fast, because it stores the components next to each other. Each component is interpolated
/// independently, so a divergence-free field stays so only to the accuracy of the spline.
///
/// It takes 24 bytes for each node, counting up to five extra nodes along each axis. That is 204 MB
/// for 200³ nodes. Building it temporarily needs another two thirds of that, in addition to your
/// values.
///
/// ```
/// use splitting_physics::spline::{Axis, VectorSpline};
///
/// let field = VectorSpline::sampling([Axis::new(-1.0, 1.0, 9); 3], |[x, y, z]| [-y, x, z * z])?;
/// let [bx, _, bz] = field.value([0.1, 0.2, 0.3]);
/// assert!((bx + 0.2).abs() < 1e-12 && (bz - 0.09).abs() < 1e-12);
/// # Ok::<(), splitting_physics::spline::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct VectorSpline {
    scales: [Scale; 3],
    strides: [usize; 2],
    coefficients: Vec<[f64; 3]>,
}

impl VectorSpline {
    /// Builds the spline from one vector for each node. The index of the last axis varies fastest,
    /// as in `values[i][j][k]`.
    ///
    /// # Errors
    ///
    /// If an axis has fewer than 6 nodes or an invalid length, the grid is too large, the number of
    /// values is wrong, or a value is not finite.
    pub fn new(axes: [Axis; 3], values: &[[f64; 3]]) -> Result<Self, Error> {
        grid::check(&axes, values)?;
        let [first, second, third] = axes.map(|axis| axis.coefficients());
        let mut coefficients = vec![[0.0; 3]; first * second * third];
        for component in 0..3 {
            let fitted = fit::coefficients(&axes, values.iter().map(|v| v[component]).collect());
            coefficients.iter_mut().zip(fitted).for_each(|(vector, c)| vector[component] = c);
        }
        Ok(Self {
            scales: axes.map(Scale::new),
            strides: [3 * second * third, 3 * third],
            coefficients,
        })
    }

    /// Builds the spline by evaluating `function` at each node.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub fn sampling(
        axes: [Axis; 3],
        function: impl FnMut([f64; 3]) -> [f64; 3],
    ) -> Result<Self, Error> {
        Self::new(axes, &grid::sample(&axes, function)?)
    }
}

#[splitting::flows]
impl VectorSpline {
    /// The vector at `x`.
    pub fn value(&self, x: [f64; 3]) -> [f64; 3] {
        self.value_generic(x)
    }

    /// The version of [`value`](Self::value) for flows that are generic in their number type. Such
    /// flows are faster.
    pub fn value_generic<T: Real>(&self, x: [T; 3]) -> [T; 3] {
        let [a, b, c] = &self.scales;
        let (first, second, third) = (a.locate(x[0]), b.locate(x[1]), c.locate(x[2]));
        let [row]: [[T; 3 * SUPPORT]; 1] = T::blend_rows(
            self.coefficients.as_flattened(),
            [self.strides[0], self.strides[1], 3],
            [first.cell, second.cell, third.cell],
            &[products(&first.values(), &second.values())],
        );
        let (weights, mut vector) = (third.values(), x);
        for (n, component) in vector.iter_mut().enumerate() {
            let terms = [row[n], row[n + 3], row[n + 6], row[n + 9], row[n + 12], row[n + 15]];
            *component = weighted_sum(&weights, &terms);
        }
        vector
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    #[test]
    fn a_polynomial_field_is_reproduced_on_a_grid_with_unequal_axes() {
        let axes = [Axis::new(-0.5, 3.0, 7), Axis::new(0.7, 3.6, 9), Axis::new(-1.3, 0.4, 6)];
        let field = |[x, y, z]: [f64; 3]| [x * y * z.powi(5), x.powi(5) - y * z, y.powi(5) + x * z];
        let (spline, x) = (VectorSpline::sampling(axes, field).unwrap(), [1.23, 2.91, -0.37]);
        assert_relative_eq!(spline.value(x)[..], field(x)[..], epsilon = 1e-9);
    }
}
