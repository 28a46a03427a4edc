//! Newtonian point masses, with G = 1.
//!
//! | You have | State | Flows | Method |
//! | --- | --- | --- | --- |
//! | Planets and test particles about a star | [`System`] | `kepler`, `interaction` | `wisdom_holman`; `wh_7_4` for errors below 1e-7 |
//! | A few bodies in close encounters | [`Encounter`] | `drift`, `kick`, with `time` | `kahan_li_17_8`, `bcm_13_8` |
//! | Many bodies of like mass | [`Cluster`] | `drift`, `kick` | `rkn_11_6` |
//! | One body about a fixed centre | [`Orbit`], [`Elements`] | `advance`, exact for any conic | |
//!
//! With the feature `serde`, all can be in a stored checkpoint.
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
//! println!("Saturn is at {:?}", system.bodies()[2].x);
//! # Ok::<(), splitting_physics::gravity::Error>(())
//! ```

mod body;
mod cluster;
mod columns;
mod elements;
mod encounter;
mod error;
mod kepler;
mod particles;
mod planets;
mod removal;
mod system;

pub use body::Body;
pub use cluster::Cluster;
pub use elements::Elements;
pub use encounter::Encounter;
pub use error::Error;
pub use kepler::Orbit;
pub use removal::{Cause, Limits, Removal};
pub use system::System;
