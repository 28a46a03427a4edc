//! The mathematics behind the `splitting` macro.
//!
//! A [`Method`] comes from the [`catalogue`] or from your own coefficients. A [`Schedule`] turns it
//! into a list of flow calls, which the macro prints and [`Schedule::integrate`] walks at run time.
//! [`algebra`] proves orders, and [`solve`] finds processors and kernels.
//!
//! ```
//! use splitting_core::{FlowKind, Preprocessor, Schedule, catalogue};
//!
//! let method = catalogue::find("psi_8_4")?; // a name from a configuration file, say
//! let schedule = Schedule::new(&method, &[FlowKind::Exact; 2], Preprocessor::Adjoint)?;
//!
//! let (mut x, mut v) = (1.0, 0.0);
//! schedule.integrate(0.1, 10, |call, h| match call.flow {
//!     0 => x += h * v,
//!     _ => v -= h * x,
//! });
//! assert!((x - 1f64.cos()).abs() < 1e-8);
//! # Ok::<(), splitting_core::Error>(())
//! ```

pub mod algebra;
pub mod catalogue;
mod coefficient;
mod condition;
mod custom;
mod error;
mod limits;
mod method;
mod schedule;
pub mod solve;

pub use coefficient::Coefficient;
pub use error::Error;
pub use limits::{MAX_COEFFICIENTS, MAX_FLOWS};
pub use method::{Class, Method, Side};
pub use schedule::{Call, FlowKind, Preprocessor, Schedule};
