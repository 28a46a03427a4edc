//! Regular grids, and the checks that a grid is suitable for a spline.

use std::fmt;

/// The number of B-splines that are nonzero in a cell. It is also the least number of nodes on an
/// axis.
pub const SUPPORT: usize = 6;

/// The largest number of coefficients in a spline. They take 2 GiB.
const MAX_COEFFICIENTS: usize = 1 << 28;

/// One axis of a grid, with equally spaced nodes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    pub(super) start: f64,
    pub(super) length: f64,
    pub(super) nodes: usize,
    pub(super) is_periodic: bool,
}

impl Axis {
    /// Creates an axis with this number of `nodes` from `start` to `end`, including both end
    /// points.
    pub fn new(start: f64, end: f64, nodes: usize) -> Self {
        Self { start, length: end - start, nodes, is_periodic: false }
    }

    /// Creates a periodic axis with this number of `nodes` in one `period`. The node at
    /// `start + period` is the same as the first, and is not counted.
    pub fn periodic(start: f64, period: f64, nodes: usize) -> Self {
        Self { start, length: period, nodes, is_periodic: true }
    }

    pub(super) fn cells(&self) -> usize {
        self.nodes - usize::from(!self.is_periodic)
    }

    pub(super) fn coefficients(&self) -> usize {
        self.cells() + SUPPORT - 1
    }
}

/// The reason why a spline could not be built.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// The axis with this index has fewer than 6 nodes, or a length that is not positive and
    /// finite.
    Axis(usize),
    /// The spline would have more than 2²⁸ coefficients.
    TooLarge,
    /// The number of values differs from the number of nodes.
    Count {
        /// The number of nodes.
        nodes: usize,
        /// The number of values.
        values: usize,
    },
    /// The value with this index is NaN or infinite. The fit would spread it to the other nodes.
    NotFinite(usize),
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Axis(axis) => {
                write!(f, "axis {axis} needs at least 6 nodes, over a positive and finite length")
            }
            Self::TooLarge => write!(
                f,
                "the spline is above the limit of 2^28 coefficients, with one for each component at each node"
            ),
            Self::Count { nodes, values } => {
                write!(f, "the grid has {nodes} nodes, and there are {values} values")
            }
            Self::NotFinite(index) => write!(f, "value {index} is NaN or infinite"),
        }
    }
}

impl std::error::Error for Error {}

/// Checks the axes and the size of a grid with `components` numbers at each node, and returns the
/// number of nodes.
fn count_nodes(axes: &[Axis], components: usize) -> Result<usize, Error> {
    let is_bad = |axis: &Axis| {
        !(axis.nodes >= SUPPORT && axis.length > 0.0 && (axis.start + axis.length).is_finite())
    };
    if let Some(index) = axes.iter().position(is_bad) {
        return Err(Error::Axis(index));
    }
    let size = axes
        .iter()
        .fold(components, |size, axis| size.saturating_mul(axis.nodes.saturating_add(SUPPORT - 1)));
    if size > MAX_COEFFICIENTS {
        Err(Error::TooLarge)
    } else {
        Ok(axes.iter().map(|axis| axis.nodes).product())
    }
}

/// Checks that `values` has `C` finite numbers for each node.
pub fn check<const C: usize>(axes: &[Axis], values: &[[f64; C]]) -> Result<(), Error> {
    let nodes = count_nodes(axes, C)?;
    if values.len() != nodes {
        return Err(Error::Count { nodes, values: values.len() });
    }
    let is_bad = |value: &[f64; C]| value.iter().any(|number| !number.is_finite());
    values.iter().position(is_bad).map_or(Ok(()), |index| Err(Error::NotFinite(index)))
}

/// Evaluates `function` at each node. The index of the last axis varies fastest.
pub fn sample<const D: usize, const C: usize>(
    axes: &[Axis; D],
    mut function: impl FnMut([f64; D]) -> [f64; C],
) -> Result<Vec<[f64; C]>, Error> {
    let node = |mut rest: usize| {
        let mut point = [0.0; D];
        for (x, axis) in point.iter_mut().zip(axes).rev() {
            *x = axis.start + axis.length * (rest % axis.nodes) as f64 / axis.cells() as f64;
            rest /= axis.nodes;
        }
        function(point)
    };
    Ok((0..count_nodes(axes, C)?).map(node).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    #[test]
    fn an_axis_needs_six_nodes_and_a_positive_finite_length() {
        let count = |axis| count_nodes(&[Axis::new(3.0, 5.0, 7), axis], 1);
        assert_eq!(count(Axis::new(-3.0, 5.0, 6)), Ok(42));
        assert_eq!(count(Axis::periodic(-1e308, 1e308, 6)), Ok(42));
        for axis in [
            Axis::new(3.0, 5.0, 5),
            Axis::new(3.0, 3.0, 6),
            Axis::new(5.0, 3.0, 6),
            Axis::new(3.0, f64::NAN, 6),
            Axis::periodic(1e308, 1e308, 6),
        ] {
            assert_eq!(count(axis), Err(Error::Axis(1)), "{axis:?}");
        }
    }

    #[test]
    fn the_limit_on_the_size_counts_the_components_and_five_extra_nodes_on_each_axis() {
        // 4 × 8,192² = 2²⁸.
        let count = |nodes| count_nodes(&[8_187, nodes].map(|n| Axis::new(3.0, 5.0, n)), 4);
        assert_eq!(count(8_187), Ok(8_187 * 8_187));
        assert_eq!(count(8_188), Err(Error::TooLarge));
    }

    #[test]
    fn missing_and_infinite_values_are_reported() {
        let (axes, mut values) = ([Axis::new(3.0, 5.0, 7)], [[0.5; 3]; 7]);
        let message = |values: &[[f64; 3]]| check(&axes, values).unwrap_err().to_string();
        assert_eq!(message(&values[..5]), "the grid has 7 nodes, and there are 5 values");
        values[4][1] = f64::INFINITY;
        assert_eq!(message(&values), "value 4 is NaN or infinite");
    }
}
