//! Quintic splines on regular grids, for fields and potentials.
//!
//! A method's order is capped by the smoothness of its field. Methods of orders 4 to 8 all reach
//! about 2 on a bilinear field, and about 3 on the gradient of a cubic spline. The gradient of a
//! quintic one allows order 6, down to errors where the jumps of its fifth derivative take over,
//! which fall as h⁵. On two public equilibria `psi_10_6` showed orders from 5.0 to 6.5, while its
//! error fell from 4e-4 m to 4e-11 m or less.
//!
//! ```
//! use splitting_physics::spline::{Axis, Spline};
//!
//! let axes = [Axis::new(0.0, 1.0, 11), Axis::periodic(0.0, 360.0, 72)];
//! let potential = Spline::sampling(axes, |[r, degrees]| r * r * degrees.to_radians().cos())?;
//! let (value, [by_r, _]) = potential.gradient([0.55, -60.0]);
//! assert!((value - 0.15125).abs() < 1e-9 && (by_r - 0.55).abs() < 1e-9);
//! assert!(potential.value([1.01, 0.0]).is_nan());
//! # Ok::<(), splitting_physics::spline::Error>(())
//! ```

mod fit;

use splitting::math;
use std::fmt;

/// The nodes that a quintic needs along an axis, and the coefficients that a cell has.
const SUPPORT: usize = 6;

/// The most coefficients in a spline, which take 2 GiB.
const MAX_COEFFICIENTS: usize = 1 << 28;

/// Equally spaced nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    start: f64,
    length: f64,
    nodes: usize,
    is_periodic: bool,
}

impl Axis {
    /// `nodes` from `start` to `end`, with one at each.
    pub fn new(start: f64, end: f64, nodes: usize) -> Self {
        Self { start, length: end - start, nodes, is_periodic: false }
    }

    /// `nodes` over one `period`. The node at its end is the first again, and is not counted.
    pub fn periodic(start: f64, period: f64, nodes: usize) -> Self {
        Self { start, length: period, nodes, is_periodic: true }
    }

    fn cells(&self) -> usize {
        self.nodes - usize::from(!self.is_periodic)
    }

    fn coefficients(&self) -> usize {
        self.cells() + SUPPORT - 1
    }
}

/// Why a spline was refused.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// This axis has fewer than 6 nodes, or a length that is not positive and finite.
    Axis(usize),
    /// It would have over 2²⁸ coefficients.
    TooLarge,
    /// The values are not one for each node.
    Count {
        /// The nodes.
        nodes: usize,
        /// The values.
        values: usize,
    },
    /// The value with this index is NaN or infinite. It would spread to all its neighbours.
    NotFinite(usize),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Axis(axis) => {
                write!(f, "axis {axis} needs at least 6 nodes, over a positive and finite length")
            }
            Self::TooLarge => write!(f, "the grid is above the limit of 2^28 nodes"),
            Self::Count { nodes, values } => {
                write!(f, "the grid has {nodes} nodes, and there are {values} values")
            }
            Self::NotFinite(index) => write!(f, "value {index} is NaN or infinite"),
        }
    }
}

impl std::error::Error for Error {}

/// An axis as a look-up needs it.
#[derive(Clone, Copy, Debug)]
struct Scale {
    start: f64,
    /// The cells in a unit of length.
    density: f64,
    cells: f64,
    /// 1/`cells` on a periodic axis, and otherwise 0.
    turns: f64,
    /// The distance in the table from one coefficient along it to the next.
    stride: f64,
}

/// The spline through values on a grid of `D` = 1, 2 or 3 axes. Outside the grid it is NaN.
///
/// It is exact for polynomials of degree 5, up to the edges. Its look-ups have no branch. In one
/// and two dimensions they vectorise in a plain flow, one of each to a stage. One in three reads
/// 216 numbers, which is more than the compiler will put on lanes.
#[derive(Clone, Debug)]
pub struct Spline<const D: usize> {
    scales: [Scale; D],
    coefficients: Vec<f64>,
}

impl<const D: usize> Spline<D> {
    /// From a value at each node. The last axis runs fastest, as in `values[i][j][k]`.
    ///
    /// # Errors
    ///
    /// If an axis is too short, the grid too large, or the values too few, too many or not finite.
    pub fn new(axes: [Axis; D], values: &[f64]) -> Result<Self, Error> {
        let nodes = count_nodes(&axes)?;
        if values.len() != nodes {
            return Err(Error::Count { nodes, values: values.len() });
        }
        if let Some(index) = values.iter().position(|value| !value.is_finite()) {
            return Err(Error::NotFinite(index));
        }
        let scales = core::array::from_fn(|index| {
            let (Axis { start, length, is_periodic, .. }, cells) =
                (axes[index], axes[index].cells() as f64);
            let stride = axes[index + 1..].iter().map(Axis::coefficients).product::<usize>() as f64;
            Scale {
                start,
                density: cells / length,
                cells,
                turns: if is_periodic { cells.recip() } else { 0.0 },
                stride,
            }
        });
        Ok(Self { scales, coefficients: fit::coefficients(&axes, values) })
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
        let node = |mut rest: usize| {
            let mut point = [0.0; D];
            for (x, axis) in point.iter_mut().zip(&axes).rev() {
                *x = axis.start + axis.length * (rest % axis.nodes) as f64 / axis.cells() as f64;
                rest /= axis.nodes;
            }
            function(point)
        };
        Self::new(axes, &(0..count_nodes(&axes)?).map(node).collect::<Vec<_>>())
    }
}

fn count_nodes(axes: &[Axis]) -> Result<usize, Error> {
    let is_bad = |axis: &Axis| {
        !(axis.nodes >= SUPPORT && axis.length > 0.0 && (axis.start + axis.length).is_finite())
    };
    if let Some(index) = axes.iter().position(is_bad) {
        return Err(Error::Axis(index));
    }
    let size = axes
        .iter()
        .fold(1_usize, |size, axis| size.saturating_mul(axis.nodes.saturating_add(SUPPORT - 1)));
    if size > MAX_COEFFICIENTS {
        Err(Error::TooLarge)
    } else {
        Ok(axes.iter().map(|axis| axis.nodes).product())
    }
}

/// The B-splines that are not zero at a point of an axis.
struct Basis {
    /// Where the first one's coefficient is in the table, or NaN outside the axis.
    offset: f64,
    values: [f64; SUPPORT],
    slopes: [f64; SUPPORT],
}

#[splitting::flows]
impl Scale {
    fn basis(&self, x: f64) -> Basis {
        let along = (x - self.start) * self.density;
        let along = along - self.cells * math::floor(along * self.turns);
        // An end is inside, whichever way its place was rounded.
        let (margin, last) = (1e-14 * self.cells, self.cells - 1.0);
        let is_inside = (along >= -margin) & (along <= self.cells + margin);
        let cell = math::floor(along);
        let cell = if cell > last { last } else { cell };
        let cell = if cell < 0.0 { 0.0 } else { cell };

        // The right three at t are the left three at 1 − t.
        let t = along - cell;
        let ([f, e, d], [slope_f, slope_e, slope_d]) = pieces(t);
        let ([a, b, c], [slope_a, slope_b, slope_c]) = pieces(1.0 - t);
        Basis {
            offset: if is_inside { cell * self.stride } else { f64::NAN },
            values: [a, b, c, d, e, f],
            slopes: [-slope_a, -slope_b, -slope_c, slope_d, slope_e, slope_f],
        }
    }
}

/// The first three pieces of the quintic B-spline and their slopes, times 120. The coefficients
/// are divided by that.
#[inline(always)]
fn pieces(t: f64) -> ([f64; 3], [f64; 3]) {
    let square = t * t;
    let fourth = square * square;
    let values = [
        fourth * t,
        (1.0 + 5.0 * t) + square * (10.0 + 10.0 * t) + fourth * (5.0 - 5.0 * t),
        (26.0 + 50.0 * t) + square * (20.0 - 20.0 * t) + fourth * (10.0 * t - 20.0),
    ];
    let slopes = [
        5.0 * fourth,
        (5.0 + 20.0 * t) + square * (30.0 + 20.0 * t) - 25.0 * fourth,
        (50.0 + 40.0 * t) - square * (60.0 + 80.0 * t) + 50.0 * fourth,
    ];
    (values, slopes)
}

/// Σ weights[k] × `term(k)`. It is no loop, since only a flow with none is vectorised.
#[inline(always)]
fn blend(weights: &[f64; SUPPORT], term: impl Fn(usize) -> f64) -> f64 {
    let [a, b, c, d, e, f] = *weights;
    (a * term(0) + b * term(1)) + (c * term(2) + d * term(3)) + (e * term(4) + f * term(5))
}

#[inline(always)]
fn each<R>(part: impl Fn(f64) -> R) -> [R; SUPPORT] {
    [part(0.0), part(1.0), part(2.0), part(3.0), part(4.0), part(5.0)]
}

#[splitting::flows]
impl<const D: usize> Spline<D> {
    /// The value at `x`.
    pub fn value(&self, x: [f64; D]) -> f64 {
        self.gradient(x).0
    }

    /// The value at `x`, and the derivative along each axis.
    pub fn gradient(&self, x: [f64; D]) -> (f64, [f64; D]) {
        const { assert!(1 <= D && D <= 3, "a spline has one, two or three axes") };
        let basis = |axis: usize| self.scales[axis].basis(x[axis]);
        let last = basis(D - 1);
        let line = |offset: f64| {
            let row: [f64; SUPPORT] = math::lookup(&self.coefficients, offset + last.offset);
            [blend(&last.values, |k| row[k]), blend(&last.slopes, |k| row[k])]
        };
        let plane = |offset: f64, axis: &Basis| {
            let lines = each(|k| line(offset + axis.offset + k * self.scales[D.max(2) - 2].stride));
            [
                blend(&axis.values, |k| lines[k][0]),
                blend(&axis.slopes, |k| lines[k][0]),
                blend(&axis.values, |k| lines[k][1]),
            ]
        };
        let [value, slopes @ ..] = match D {
            1 => {
                let [value, slope] = line(0.0);
                [value, slope, 0.0, 0.0]
            }
            2 => {
                let [value, by_first, by_second] = plane(0.0, &basis(0));
                [value, by_first, by_second, 0.0]
            }
            _ => {
                let (first, second) = (basis(0), basis(1));
                let planes = each(|k| plane(first.offset + k * self.scales[0].stride, &second));
                let along = |part: usize| blend(&first.values, |k| planes[k][part]);
                [along(0), blend(&first.slopes, |k| planes[k][0]), along(1), along(2)]
            }
        };
        let mut gradient = [0.0; D];
        for axis in 0..D {
            gradient[axis] = slopes[axis] * self.scales[axis].density;
        }
        (value, gradient)
    }
}
