//! The spline of a vector at each node of a grid in three dimensions.

use super::basis::{Scale, products, weighted_sum};
use super::fit;
use super::grid::{self, Axis, Error, SUPPORT};
use splitting::Real;

/// The spline through vectors on a grid of three axes, such as a magnetic field. Outside the grid it
/// is NaN.
///
/// It has the values of three [`Spline`](super::Spline)s, and is several times as fast, because it
/// stores the components side by side. Each component is interpolated alone, so a field that is free
/// of divergence stays so only to the accuracy of the spline.
///
/// It takes 24 bytes for each node, with up to five more nodes along each axis: 204 MB for 200³.
/// While it is built, it needs two thirds as much again, beside your values.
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
    /// From a vector at each node. The last axis runs fastest, as in `values[i][j][k]`.
    ///
    /// # Errors
    ///
    /// If an axis is too short, the grid too large, or the values too few, too many or not finite.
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

    /// From `function` at each node.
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

    /// [`value`](Self::value) for flows that are generic in their number. It is the faster way.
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
