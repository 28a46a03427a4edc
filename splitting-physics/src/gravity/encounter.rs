//! The logarithmic Hamiltonian (Mikkola and Tanikawa 1999; Preto and Tremaine 1999).
//!
//! With the kinetic energy K, U = −potential, and B = U − K at the start, the drift runs for the
//! time h/(K + B) and the kick for h/U. Both are exact flows, and they slow down in an encounter.

use super::body::{force_function, kinetic_energy, validate};
use super::{Body, Error};
use crate::vectors::{add_scaled, dot, minus, scaled};
use splitting::Coordinates;

/// The bodies whose accelerations are kept on the stack.
const FEW: usize = 8;

/// A few bodies of like mass that come very close. Its flows keep their own [`time`](Self::time).
///
/// A step takes the time h/U, where U = Σ mm′/r. Use a composition of Strang steps, such as
/// `bcm_13_8` or `kahan_li_17_8`: with those, a lone pair keeps its exact conic at any step, even
/// through a collision.
///
/// A body of little mass does not slow the step, so its orbit and its encounters are not followed,
/// and nothing says so. For planets, moons or test particles, use a `Cluster`.
///
/// ```
/// use splitting::processed_method;
/// use splitting_physics::gravity::{Body, Encounter};
///
/// #[processed_method(bcm_13_8, flows = [Encounter::drift, Encounter::kick], time = Encounter::time)]
/// fn step(bodies: &mut Encounter, h: f64);
///
/// let at_rest = |mass, x, y| Body { mass, x: [x, y, 0.0], v: [0.0; 3] };
/// let bodies = [at_rest(3.0, 1.0, 3.0), at_rest(4.0, -2.0, -1.0), at_rest(5.0, 1.0, -1.0)];
/// let end = step::start_adaptive(Encounter::new(&bodies)?, 0.25)?.state_at(10.0)?;
/// assert!((end.bodies()[0].x[0] - 0.778480410138).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Encounter {
    bodies: Vec<Body>,
    /// B.
    binding: f64,
    time: f64,
}

impl Encounter {
    /// The bodies at time 0.
    ///
    /// # Errors
    ///
    /// If fewer than two have mass, or one is not finite, has a negative mass, or is where another is.
    pub fn new(bodies: &[Body]) -> Result<Self, Error> {
        validate(bodies)?;
        let strength = force_function(bodies, 0.0);
        let encounter =
            Self { bodies: bodies.to_vec(), binding: strength - kinetic_energy(bodies), time: 0.0 };
        if strength > 0.0 { Ok(encounter) } else { Err(Error::TooFewMasses) }
    }

    /// Moves the positions, and advances the time.
    #[inline(never)]
    pub fn drift(&mut self, h: f64) {
        self.time += match self.bodies.len() {
            3 => drift(&mut self.bodies[..3], h, self.binding),
            _ => drift(&mut self.bodies, h, self.binding),
        };
    }

    /// Changes the velocities.
    #[inline(never)]
    pub fn kick(&mut self, h: f64) {
        match self.bodies.len() {
            // With the count known, the pairs are unrolled and their roots overlap.
            3 => kick(&mut self.bodies[..3], h, &mut [[0.0; 3]; 3]),
            count @ ..=FEW => kick(&mut self.bodies, h, &mut [[0.0; 3]; FEW][..count]),
            count => kick(&mut self.bodies, h, &mut vec![[0.0; 3]; count]),
        }
    }

    /// The physical time.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The bodies, in their order.
    pub fn bodies(&self) -> &[Body] {
        &self.bodies
    }

    /// The total energy.
    pub fn energy(&self) -> f64 {
        kinetic_energy(&self.bodies) - force_function(&self.bodies, 0.0)
    }
}

// Each flow waits for the one before it, so the speed is set by the longest chain of dependent
// operations. The sums and products below are grouped to keep that chain short.

/// Returns the physical time that the drift took.
#[inline(always)]
fn drift(bodies: &mut [Body], h: f64, binding: f64) -> f64 {
    // This is 2(K + B).
    let twice =
        bodies.iter().fold(2.0 * binding, |sum, body| sum + dot(scaled(body.mass, body.v), body.v));
    let duration = 2.0 * h / twice;
    bodies.iter_mut().for_each(|body| add_scaled(&mut body.x, duration, body.v));
    duration
}

#[inline(always)]
fn kick(bodies: &mut [Body], h: f64, pulls: &mut [[f64; 3]]) {
    // The compiler may drop an addition of −0, but not one of +0.
    let mut strength = -0.0;
    for i in 1..bodies.len() {
        for j in 0..i {
            let (a, b) = (bodies[i].mass, bodies[j].mass);
            let line = minus(bodies[j].x, bodies[i].x);
            // Two test particles may be in one place.
            let square = (line[0] * line[0] + line[1] * line[1]) + (line[2] * line[2] + 1e-150);
            let inverse_square = square.recip();
            let inverse = square.sqrt() * inverse_square;
            strength += a * b * inverse_square * square.sqrt();
            add_scaled(&mut pulls[i], b * inverse_square * inverse, line);
            add_scaled(&mut pulls[j], -a * inverse_square * inverse, line);
        }
    }
    let duration = h / strength;
    bodies.iter_mut().zip(pulls).for_each(|(body, pull)| add_scaled(&mut body.v, duration, *pull));
}

impl Coordinates for Encounter {
    fn coordinates(&self, visit: &mut dyn FnMut(f64)) {
        self.bodies.coordinates(visit);
        visit(self.time);
    }
}
