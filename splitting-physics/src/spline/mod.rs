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

mod basis;
mod fit;
mod grid;
pub(crate) mod piecewise;
mod scalar;
mod vector;

pub use grid::{Axis, Error};
pub use scalar::Spline;
pub use vector::VectorSpline;
