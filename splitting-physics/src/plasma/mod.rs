//! Charged particles in given fields. Any consistent units will do, and an [`Equilibrium`] is in SI.
//!
//! These are the parts of flows. Your flow looks up the field, and calls one.
//!
//! | You need | Call | List the flow as |
//! | --- | --- | --- |
//! | The exact turn in B | [`rotate`], or [`rotate_generic`] | Exact |
//! | The textbook Boris push | [`boris`] | Last in `strang`, and otherwise a pair |
//! | Relativistic motion in laboratory time | [`relativistic::drift`], [`relativistic::push`] | Exact, and the pair `(push, push)` |
//! | The same in proper time | [`relativistic::proper_drift`], [`relativistic::proper_push`] | Exact, with `time` for a run in laboratory time |
//! | Pitch-angle collisions | [`scatter`] | Around another method's step, as below |
//!
//! Both relativistic pushes take E and B together, so a particle that drifts with E × B feels no
//! force at any step.
//!
//! ```
//! use splitting::processed_method;
//! use splitting_physics::plasma::{Random, rotate, scatter};
//!
//! #[derive(Clone)]
//! struct Ion { x: [f64; 3], v: [f64; 3], random: Random }
//!
//! fn drift(ion: &mut Ion, h: f64) { (0..3).for_each(|axis| ion.x[axis] += h * ion.v[axis]) }
//! fn turn(ion: &mut Ion, h: f64) { rotate(&mut ion.v, h, 1.0, [0.0, 0.0, 2.0]) }
//! fn collide(ion: &mut Ion, h: f64) { scatter(&mut ion.v, h, 0.01, &mut ion.random) }
//!
//! // Each collision starts the method afresh, so one with no processor is the cheapest.
//! #[processed_method(bm_6_4, flows = [drift, turn])]
//! fn orbit(ion: &mut Ion, h: f64);
//!
//! #[processed_method(lie_trotter, flows = [orbit, collide], ensemble)]
//! fn step(ion: &mut Ion, h: f64);
//!
//! let ion = |index| Ion { x: [0.0; 3], v: [0.0, 0.0, 1.0], random: Random::new(7, index) };
//! let mut beam: Vec<_> = (0..400).map(ion).collect();
//! step::ensemble(&mut beam, 0.5, 40);
//! let pitch = beam.iter().map(|ion| ion.v[2]).sum::<f64>() / 400.0;
//! assert!((pitch - (-0.2_f64).exp()).abs() < 0.03);
//! ```

mod collisions;
mod equilibrium;
pub mod relativistic;
mod rotation;

pub use collisions::{Random, scatter};
pub use equilibrium::{Convention, Equilibrium, Error};
pub use rotation::{boris, rotate, rotate_generic};
