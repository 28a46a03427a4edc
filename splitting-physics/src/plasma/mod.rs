//! Charged particles in given fields. Any consistent units will do, and an [`Equilibrium`] is in SI.
//!
//! These are the parts of flows. Your flow looks up the field, and calls one:
//!
//! ```
//! use splitting::processed_method;
//! use splitting_physics::plasma::{Equilibrium, rotate};
//!
//! /// The position and the velocity.
//! type Deuteron = [[f64; 3]; 2];
//!
//! #[splitting::flows]
//! fn drift([x, v]: &mut Deuteron, h: f64, _: &Equilibrium) {
//!     (0..3).for_each(|axis| x[axis] += h * v[axis]);
//! }
//!
//! #[splitting::flows]
//! fn turn([x, v]: &mut Deuteron, h: f64, field: &Equilibrium) {
//!     rotate(v, h, 4.79e7, field.magnetic(*x));
//! }
//!
//! #[processed_method(psi_10_6, flows = [drift, turn], ensemble)]
//! fn step(ion: &mut Deuteron, h: f64, field: &Equilibrium);
//!
//! fn lost(ions: &mut [Deuteron], field: &Equilibrium) -> usize {
//!     let fates = step::ensemble_until(ions, 1e-8, 10_000, |[x, _]| field.wall(*x), field);
//!     fates.iter().filter(|fate| matches!(fate, splitting::Fate::Stopped { .. })).count()
//! }
//! ```

mod collisions;
mod equilibrium;
pub mod relativistic;
mod rotation;

pub use collisions::{Random, scatter};
pub use equilibrium::{Convention, Equilibrium, Error};
pub use rotation::{boris, rotate, rotate_generic};
