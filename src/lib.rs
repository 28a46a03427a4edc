//! Unrolled, processed composition methods for differential equations that split into solvable parts.
//!
//! Write a function for each part, and [`#[processed_method]`](macro@processed_method) writes the
//! integrator. Its page is the reference. The repository's `docs/` has a tutorial and the catalogue.
//!
//! | To | Use |
//! | --- | --- |
//! | Solve to a tolerance, with no step to guess | `Integrator::solve`, `Ensemble::extrapolate` |
//! | Write flows once for every number type | [`Real`], [`Compensated`], [`Dual`] |
//! | Integrate many states on vector lanes and threads | `step::ensemble`, [`flows`], [`math`], `time_lanes` |
//! | Do so for a struct of arrays | `step::ensemble_arrays`, [`for_each`], [`for_each_pair`], [`on_lanes`] |
//! | Read output, find events, save and resume | [`Run`], [`Checkpoint`], `Interpolate` |
//! | Stop each state on its own, or work on it at intervals | `Options`, from [`Integrator`] and [`Ensemble`]; `Fate`, `ensemble_events` |
//! | Tell regular orbits from chaotic ones | `Ensemble::megno`, `Ensemble::chaos` |
//! | Let the step follow the motion | `timescale = f`, `step::start_adaptive`, [`Breakdown`] |
//! | Test your flows, and choose a method and a step | `check`, `tune` |
//!
//! | Feature | Default | Adds |
//! | --- | --- | --- |
//! | `std` | yes | Vector instructions chosen at run time, runs of ensembles, options, dense output, `solve`, `extrapolate`, `check` and `time_lanes` |
//! | `threads` | yes | Ensembles on rayon's threads |
//! | `serde` | | Checkpoints that can be stored |
//! | `tune` | | `tune` |
//! | `qd` | | [`Real`] for `qd::Quad`, a double-double |
//! | `num-dual` | | [`Real`] for `Dual64` and `DualSVec64` |

#![no_std]
// A GPU's own square root. See `vector/scalar.rs`.
#![cfg_attr(any(target_arch = "nvptx64", target_arch = "amdgpu"), feature(core_float_math))]

#[cfg(feature = "std")]
extern crate std;

#[cfg(feature = "std")]
mod accuracy;
mod adaptive;
mod arrays;
mod bound;
#[cfg(feature = "std")]
mod chaos;
mod coordinates;
#[cfg(feature = "std")]
mod diagnostics;
mod engine;
mod ensemble;
mod events;
#[cfg(feature = "std")]
mod fates;
#[cfg(feature = "std")]
mod interpolate;
pub mod math;
#[cfg(feature = "std")]
mod options;
mod pace;
mod real;
mod run;
mod scheme;
mod state;
mod step_range;
mod step_size;
#[cfg(feature = "std")]
mod swarm_calls;
mod threads;
mod vector;

#[cfg(feature = "std")]
pub use accuracy::{Extrapolated, Solution, SolveError};
pub use arrays::{Arrays, ArraysOf, for_each, for_each_pair};
pub use bound::{Ensemble, Integrator};
#[cfg(feature = "std")]
pub use chaos::Chaos;
pub use coordinates::{Coordinates, WithCoordinates};
#[cfg(feature = "tune")]
pub use diagnostics::{Candidate, TuneError, Tuner, Tuning, tune};
#[cfg(feature = "std")]
pub use diagnostics::{Finding, LaneTiming, Report, check, time_lanes};
pub use engine::{RunError, Stepper};
pub use events::{Crossing, Event};
#[cfg(feature = "std")]
pub use interpolate::Interpolate;
pub use pace::Breakdown;
pub use real::{Compensated, Dual, Mask, Real};
pub use run::{Checkpoint, Run};
pub use splitting_macros::{Coordinates, State};
pub use state::State;
pub use step_size::StepSize;
pub use vector::{Element, InstructionSet, LaneWork, Packet, on_lanes};
#[cfg(feature = "std")]
pub use {
    fates::{Fate, Tick, Tracked},
    options::Options,
    swarm_calls::{ensemble_events, start_ensemble_until},
};

/// A swarm of ordinary code, with `nalgebra`, a table, a branch and an integer:
///
/// ```
/// use nalgebra::Vector3;
/// use splitting::{processed_method, time_lanes};
///
/// /// What differs between particles lives in the state. The extra parameters are shared.
/// #[derive(Clone, Copy)]
/// pub struct Ion {
///     x: Vector3<f64>,
///     v: Vector3<f64>,
///     id: u64,
/// }
///
/// #[splitting::flows]
/// mod physics {
///     use super::Ion;
///     use splitting::math;
///
///     pub fn drift(ion: &mut Ion, h: f64, _: &[f64]) {
///         ion.x += h * ion.v;
///     }
///
///     /// A force towards the centre, whose strength is a table over the radius.
///     pub fn kick(ion: &mut Ion, h: f64, table: &[f64]) {
///         let radius = ion.x.norm();
///         let [inner, outer] = math::lookup(table, radius);
///         if radius > 0.0 {
///             ion.v -= h * (inner + (radius - radius.floor()) * (outer - inner)) / radius * ion.x;
///         }
///     }
/// }
///
/// #[processed_method(psi_8_4, flows = [physics::drift, physics::kick], ensemble)]
/// fn step(ion: &mut Ion, h: f64, table: &[f64]);
///
/// fn main() {
///     let table = [0.0, 1.0, 2.0, 3.0];
///     let ion = |id| Ion { x: Vector3::x(), v: 0.01 * id as f64 * Vector3::y(), id };
///     let mut ions: Vec<_> = (0..200).map(ion).collect();
///     println!("{}", time_lanes(step::bind_ensemble(&table), &ions, 0.1));
///
///     step::ensemble(&mut ions, 0.1, 100, &table);
///     assert!((ions[7].x.x - 10_f64.cos()).abs() < 1e-6 && ions[7].id == 7);
/// }
/// ```
pub use splitting_macros::flows;

#[doc = include_str!("../docs/attribute.md")]
pub use splitting_macros::processed_method;

/// The manual's code is compiled and run.
#[cfg(doctest)]
mod manual {
    /// The doctests are one program, which reuses the generic code that the lab has compiled.
    ///
    /// ```
    /// assert!(splitting_lab::henon_heiles::on_section(0.1, 0.0, 0.0).is_some());
    /// ```
    struct Lab;
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/from-rebound.md")]
    struct FromRebound;
    #[doc = include_str!("../docs/from-boris.md")]
    struct FromBoris;
    #[doc = include_str!("../docs/checking.md")]
    struct Checking;
    #[doc = include_str!("../docs/ensembles.md")]
    struct Ensembles;
    #[doc = include_str!("../docs/runs.md")]
    struct Runs;
    #[doc = include_str!("../docs/adaptive.md")]
    struct Adaptive;
    #[doc = include_str!("../docs/error.md")]
    struct KnowingTheError;
    #[doc = include_str!("../docs/gravity.md")]
    struct Gravity;
    #[doc = include_str!("../docs/forces.md")]
    struct Forces;
    #[doc = include_str!("../docs/chaos.md")]
    struct Chaos;
    #[doc = include_str!("../docs/precision.md")]
    struct Precision;
    #[doc = include_str!("../docs/plasma.md")]
    struct Plasma;
    #[doc = include_str!("../docs/workshop.md")]
    struct Workshop;
}

/// What generated code calls. It changes with the macro, and is no part of the interface.
#[doc(hidden)]
pub mod __private {
    pub use crate::__if_std as if_std;
    pub use crate::adaptive::HasTimescale;
    pub use crate::bound::{Bound, resume_adaptive, start_adaptive};
    pub use crate::ensemble::{
        PlainRequest, Request, SequenceRequest, Stages, generic, integrate, integrate_arrays, plain,
    };
    pub use crate::pace::{Pace, Paced};
    pub use crate::scheme::{Description, FlowName, Generated, Outcome, Pacing, Part};
    pub use crate::state::{NoState, Probe};
    pub use crate::step_size::times;
    pub use crate::vector::{Instructions, TrustedCaller};
    #[cfg(feature = "std")]
    pub use std::vec::Vec;
}

/// Keeps items only if this crate has the feature `std`, which generated code cannot see.
#[doc(hidden)]
#[macro_export]
#[cfg(feature = "std")]
macro_rules! __if_std {
    ($($item:tt)*) => { $($item)* };
}

#[doc(hidden)]
#[macro_export]
#[cfg(not(feature = "std"))]
macro_rules! __if_std {
    ($($item:tt)*) => {};
}
