//! Charged particles in prescribed fields. You may use any consistent units, except that an
//! [`Equilibrium`] and [`Collisions`] use SI, with temperatures and energies in electronvolts.
//!
//! These functions are building blocks for *flows*, the functions that each advance one part of the
//! split equations. Your flow evaluates the field, and then calls one of them. In the attribute,
//! list an exact flow by its name. List an approximate flow that is symmetric in time as a *pair*,
//! such as `(push, push)`.
//!
//! | You need | Call | List the flow as |
//! | --- | --- | --- |
//! | The exact rotation in B | [`rotate`], or [`rotate_generic`] | Exact |
//! | The textbook Boris push, with E and B | [`boris`] | Last in `strang`, and otherwise a pair |
//! | Relativistic motion in laboratory time | [`relativistic::drift`], [`relativistic::push`] | Exact, and the pair `(push, push)` |
//! | The same in proper time | [`relativistic::proper_drift`], [`relativistic::proper_push`] | Exact, with `time` for a run in laboratory time |
//! | Guiding centres | [`guiding_centre::slope`] | The two flows of a [`Doubled`](crate::doubled::Doubled) |
//! | Slowing down and scattering in a plasma | [`Collisions`] | Not a flow: call it from `every` |
//! | Scattering at a rate of your own | [`scatter`] | The same, as below |
//!
//! [`boris`] includes the electric kick, so the flows are `[drift, push]`, with no separate kick.
//! Both relativistic pushes treat E and B together, so a particle that moves at the E × B drift
//! velocity feels no force, whatever the step.
//!
//! Collisions are applied between steps, in the function that you pass to the option `every`, so
//! that the orbits can still be integrated with vector (SIMD) instructions. Their error is of first
//! order in the time between the calls.
//!
//! ```
//! use splitting::{Ensemble, processed_method};
//! use splitting_physics::plasma::{Random, rotate, scatter};
//!
//! type Ion = [[f64; 3]; 2];
//!
//! fn drift([x, v]: &mut Ion, h: f64) { (0..3).for_each(|axis| x[axis] += h * v[axis]) }
//! fn turn([_, v]: &mut Ion, h: f64) { rotate(v, h, 1.0, [0.0, 0.0, 2.0]) }
//!
//! #[processed_method(bm_6_4, flows = [drift, turn], ensemble)]
//! fn step(ion: &mut Ion, h: f64);
//!
//! let mut beam = vec![[[0.0; 3], [0.0, 0.0, 1.0]]; 400];
//! step::bind_ensemble()
//!     .every(4, |[_, v], tick| scatter(v, tick.elapsed, 0.01, &mut Random::at(7, tick)))
//!     .integrate(&mut beam, 0.5, 40);
//! let pitch = beam.iter().map(|[_, v]| v[2]).sum::<f64>() / 400.0;
//! assert!((pitch - (-0.2_f64).exp()).abs() < 0.03);
//! ```

mod collisions;
mod divisor;
mod equilibrium;
pub mod guiding_centre;
mod random;
pub mod relativistic;
mod rotation;
mod scattering;

pub use collisions::{Background, CollisionError, Collisions, Heating, Species};
pub use equilibrium::{Convention, Equilibrium, Error};
pub use random::Random;
pub use rotation::{boris, rotate, rotate_generic};
pub use scattering::scatter;
