//! Optimised copies of the flows that the tests call millions of times. To
//! optimise the whole lab would take longer than it saves.
//!
//! A flow that is generic or inline is compiled in the crate that takes its address or calls it.

use splitting_lab::black_hole::{a, b, c, d, e};
use splitting_lab::fast_ions::{self, Ion, Job};
use splitting_lab::{fourier, lorentz, solovev};
use splitting_physics::gravity::Cluster;

#[path = "../../splitting-lab/src/problems/two_stream.rs"]
pub mod two_stream;

/// The flows of the charged particle.
pub static LORENTZ: [fn(&mut [f64; 6], f64, f64); 3] =
    [lorentz::drift, lorentz::kick, lorentz::rotate];

/// The flows of the particle around a black hole.
pub static BLACK_HOLE: [fn(&mut [f64; 4], f64); 5] = [a, b, c, d, e];

/// The flows of an alpha particle in Solov'ev's field.
pub static SOLOVEV: [fn(&mut solovev::Alpha, f64); 2] = [solovev::drift, solovev::rotate];

/// [`Cluster::drift`], which is inline in the physics.
#[inline(never)]
pub fn drift(cluster: &mut Cluster, h: f64) {
    cluster.drift(h);
}

/// The rotation of a fast ion's velocity.
#[inline(never)]
pub fn turn(ion: &mut Ion, h: f64, job: &Job) {
    fast_ions::turn(ion, h, job);
}
