//! Newtonian point masses, with G = 1.
//!
//! A *state* is a type that holds the bodies. It splits their equations of motion into two parts,
//! and solves each part with a function called a *flow*. A *test particle* is a body with no mass.
//! Choose a state from this table, and give `#[processed_method]` the arguments in the last column.
//!
//! | You have | State | Attribute |
//! | --- | --- | --- |
//! | Planets and test particles that stay apart | [`System`] | `wisdom_holman, flows = [System::kepler, System::interaction]` |
//! | A star, and planets or comets that meet | [`Hybrid`] | `wisdom_holman, flows = [Hybrid::kepler, Hybrid::interaction]` |
//! | Any few bodies: moons, triples, scattering, sungrazers | [`Cluster`] | `bcm_13_8, flows = [Cluster::drift, Cluster::kick], timescale = Cluster::timescale` |
//! | Thousands of small systems, or one with derivatives | [`SmallSystem`] | `wisdom_holman, flows = [SmallSystem::kepler, SmallSystem::interaction], ensemble` |
//! | Many softened bodies of similar mass | [`Cluster`] | `rkn_11_6, flows = [Cluster::drift, Cluster::kick]` |
//! | A few point masses of similar mass that nearly collide | [`Encounter`] | `bcm_13_8, flows = [Encounter::drift, Encounter::kick], time = Encounter::time` |
//!
//! When in doubt, use a `Cluster` with its time scale. A `System` and a `Hybrid` have a constant
//! step, and their method `unresolved` tells you if that step was too long. An `Encounter` does not
//! suit planets: its step adapts only to the heavy bodies, and it does not report failures.
//!
//! An [`Orbit`] is one body about a fixed centre, and its method `advance` solves the Kepler
//! problem exactly. [`Elements`] are the orbital elements, and [`Units`] provides physical
//! constants. A [`Force`] adds relativity, oblateness, drag or migration. The repository's
//! `docs/gravity.md` explains mergers, failure reports and the choice of a step.
//!
//! With the feature `serde`, every state can be stored in a checkpoint.
//!
//! ```
//! use splitting::processed_method;
//! use splitting_physics::gravity::{Body, Elements, System};
//!
//! #[processed_method(wisdom_holman, flows = [System::kepler, System::interaction])]
//! fn step(system: &mut System, h: f64);
//!
//! let sun = Body { mass: 1.0, x: [0.0; 3], v: [0.0; 3] };
//! let jupiter = sun.satellite(1e-3, &Elements::circular(5.2))?;
//! let saturn = sun.satellite(3e-4, &Elements { eccentricity: 0.05, ..Elements::circular(9.0) })?;
//! let mut system = System::new(&[sun, jupiter, saturn])?;
//!
//! let energy = system.energy();
//! step::integrate(&mut system, 2.0, 10_000);
//! assert!((system.energy() / energy - 1.0).abs() < 1e-8);
//! assert_eq!(system.unresolved(), None);
//! println!("Saturn is at {:?}", system.bodies()[2].x);
//! # Ok::<(), splitting_physics::gravity::Error>(())
//! ```

mod body;
mod clock;
mod cluster;
mod columns;
mod conic;
mod elements;
mod encounter;
mod error;
mod force;
mod hybrid;
mod hyperbola;
mod kepler;
mod order;
mod pair;
mod particles;
mod removal;
mod screen;
mod small;
mod system;
mod transiting;
mod units;
mod unresolved;

pub use body::Body;
pub use cluster::Cluster;
pub use elements::Elements;
pub use encounter::Encounter;
pub use error::Error;
pub use force::{Acceleration, Drag, Force, Migration, Oblateness, Relativity};
pub use hybrid::Hybrid;
pub use kepler::Orbit;
pub use removal::{Cause, Limits, Removal};
pub use small::{SmallSystem, Transit};
pub use system::System;
pub use transiting::TransitElements;
pub use units::Units;
pub use unresolved::{Difficulty, Unresolved};
