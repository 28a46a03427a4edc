//! Quintic splines on regular grids, for fields and potentials.
//!
//! The smoothness of a field limits the order that an integrator can reach in it. Methods of orders
//! 4 to 8 all show an order of about 2 in a bilinear field, and about 3 in the gradient of a cubic
//! spline. The gradient of a quintic spline allows order 6, until the error is so small that the
//! jumps in the spline's fifth derivative dominate. Their error falls as h⁵.
//!
//! On two public tokamak equilibria, `psi_10_6` showed orders from 5.0 to 6.5 while its error fell
//! from 4e-4 m to 4e-11 m or less.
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
