//! The report that a constant step was too long, and the error estimates behind it.

use super::clock::Interval;
use super::conic::{apsides, inverse_axis};
use super::{Body, Orbit};
use crate::vectors::{cross, dot, norm, plus, scaled};
use splitting::math;
use std::collections::BTreeSet;
use std::f64::consts::TAU;
use std::fmt;

/// A step fails if its estimated error exceeds this fraction of a body's orbital energy. A hundred
/// random errors of this size add up to 1e-3.
pub const TOLERANCE: f64 = 1e-4;

/// A passage at the distance r and the speed v is resolved if hv/r is below this value. The kicks
/// then integrate its force to a few parts in a thousand.
pub const RESOLVED_TRAVEL: f64 = 0.7;

/// A relative change of the total energy above this value is reported, whatever its cause. It is
/// half of 1e-3, so that an error of 1e-3 is reported however the user measures it.
const ENERGY_TOLERANCE: f64 = 5e-4;

/// Within a Hill sphere, h²(m + m′)/r³ is the square of the angle through which a satellite moves
/// in one step. The phase error per radian is a twelfth of that, so this limit keeps it below 1e-5.
const SATELLITE_TURN: f64 = 1e-4;

/// The corresponding limit for an unbound body, which passes only once. It keeps the error of the
/// deflection below 1e-3.
const PASSING_TURN: f64 = 1e-2;

/// The kind of motion that a step failed to resolve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Difficulty {
    /// Two bodies passed each other too quickly for the step.
    Encounter,
    /// Two bodies orbited each other rather than the star, as a moon and its planet do.
    Satellite,
    /// A body passed the star too quickly for the step.
    Pericentre,
    /// Two point masses came so close that rounding spoiled their passage.
    Collision,
    /// The total energy has a relative error above 5e-4, and no single step was found to have
    /// failed.
    Energy,
    /// A planet crossed the [`Limits`](super::Limits) of a state that removes only test particles.
    Limit,
}

/// A report of the first step that failed to resolve the motion. When printed, it also suggests a
/// remedy.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Unresolved {
    /// The indices of the two bodies, the lower first. One may be the star.
    pub bodies: [usize; 2],
    /// The time of the failure. For [`Difficulty::Energy`], it is the time of the state on which
    /// `unresolved` was called.
    pub time: f64,
    /// What went wrong.
    pub cause: Difficulty,
    /// The indices of all bodies for which this step or a later one failed. If they are all test
    /// particles, the other bodies are still correct.
    pub affected: BTreeSet<usize>,
}

impl fmt::Display for Unresolved {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (what, remedy) = match self.cause {
            Difficulty::Encounter => (
                "passed each other too quickly for the step",
                "use a `Cluster`, or a `Hybrid` that is made for this step or a longer one",
            ),
            Difficulty::Satellite => (
                "moved about each other more than about the star",
                "use a `Cluster` for a moon or a second star, and a `Hybrid` for planets that meet",
            ),
            Difficulty::Pericentre => (
                "passed a pericentre too quickly for the step",
                "take a shorter step, or use a `Cluster`",
            ),
            Difficulty::Collision => {
                ("collided as point masses", "give the `Hybrid` radii, so that they merge")
            }
            Difficulty::Energy => (
                "or others have changed the energy by more than 5e-4 of itself",
                "take a shorter step, or use a `Cluster`",
            ),
            Difficulty::Limit => (
                "were at a distance beyond the limits, but a `System` cannot remove a planet",
                "use a `Hybrid`",
            ),
        };
        let Self { bodies: [a, b], time, .. } = self;
        write!(f, "at time {time}, body {a} and body {b} {what}; {remedy}")
    }
}

impl std::error::Error for Unresolved {}

/// The data that a state keeps in order to report failures.
#[derive(Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Failures {
    first: Option<Unresolved>,
    /// The expected total energy, and the largest deviation from it that is not reported.
    energy: Option<[f64; 2]>,
}

impl Failures {
    /// `energy` is the initial total energy. It includes `bulk`, the kinetic energy of the centre
    /// of mass, which must not inflate the tolerance.
    pub fn new(energy: f64, bulk: f64) -> Self {
        // If the terms of the energy cancel, as on a parabola, their rounding error must not count
        // as a failure.
        let size = energy.abs().min((energy - bulk).abs()).max(1e-9 * bulk);
        Self { first: None, energy: (size > 0.0).then_some([energy, ENERGY_TOLERANCE * size]) }
    }

    /// Turns off the check of the energy, which an added force need not conserve.
    pub fn forget_energy(&mut self) {
        self.energy = None;
    }

    /// Subtracts the `energy` that was lost in a removal from the expected energy.
    pub fn discount(&mut self, energy: f64) {
        self.energy.iter_mut().for_each(|[expected, _]| *expected -= energy);
    }

    /// Records that a step failed for `body` during its passage by `other`.
    #[cold]
    pub fn add(&mut self, body: usize, other: usize, time: f64, cause: Difficulty) {
        let (bodies, affected) = ([body.min(other), body.max(other)], BTreeSet::new());
        self.first
            .get_or_insert(Unresolved { bodies, time, cause, affected })
            .affected
            .insert(body);
    }

    /// Returns the first failure. If `energy` is too far from the expected value, that counts as a
    /// further failure of all `planets`, each paired with the `star`.
    pub fn report(
        mut self,
        time: f64,
        energy: Option<f64>,
        star: usize,
        planets: impl Iterator<Item = usize>,
    ) -> Option<Unresolved> {
        let change =
            energy.zip(self.energy).map(|(now, [start, most])| ((now - start).abs(), most));
        if change.is_some_and(|(change, most)| change > most || change.is_nan()) {
            planets.for_each(|planet| self.add(planet, star, time, Difficulty::Energy));
        }
        self.first
    }
}

/// Estimates the relative error with which the kicks integrate a passage. `travel` is hv/r, the
/// distance covered in one step divided by the distance of closest approach.
///
/// The kicks amount to the trapezoidal rule. Its error falls as exp(−2π/travel) for a force with a
/// pole at the imaginary time r/v. The factor 30 makes this an upper bound for a passage along a
/// straight line.
pub fn missed_share(travel: f64) -> f64 {
    if travel <= RESOLVED_TRAVEL { 0.0 } else { (30.0 * math::exp(-TAU / travel)).min(1.0) }
}

/// Returns the least distance of two bodies during `interval`, if their `relative` motion is a
/// straight line.
fn least_distance(relative: &Orbit, interval: &Interval) -> f64 {
    let Interval { from, to, .. } = *interval;
    let time = (-dot(relative.x, relative.v) / dot(relative.v, relative.v)).max(from.min(to));
    norm(plus(relative.x, scaled(time.min(from.max(to)), relative.v)))
}

/// A cheap test of whether [`passage`] needs to be checked. It is true if two bodies are close
/// enough to pass each other in about a step, or are within about two Hill radii.
#[inline(always)]
pub fn is_near(a: &Body, b: &Body, star: f64, interval: &Interval) -> bool {
    let Orbit { x, v } = a.orbit().seen_from(&b.orbit());
    let (time, square) = (interval.step / RESOLVED_TRAVEL + interval.extent(), dot(x, x));
    // Compare their attraction (m + m′)/d³ with the star's tidal field 3M/r³. The distance d is
    // halved to allow for the motion during a step.
    let (radius, pull) = (dot(a.x, a.x), 8.0 * (a.mass + b.mass));
    let is_pulled =
        pull * pull * radius * radius * radius > 9.0 * star * star * square * square * square;
    (square <= 2.0 * time * time * dot(v, v)) | is_pulled
}

/// Returns the reason, if any, why the step fails for `body` as `planet` passes it. Both have
/// coordinates relative to the star.
pub fn passage(body: &Body, planet: &Body, star: f64, interval: &Interval) -> Option<Difficulty> {
    let (relative, h) = (planet.orbit().seen_from(&body.orbit()), interval.step);
    let (distance, speed) = (least_distance(&relative, interval), norm(relative.v));
    // In the impulse approximation, the passage changes the velocity by 2m/(rv).
    let error = missed_share(h * speed / distance) * 2.0 * planet.mass / (distance * speed);
    if spoils(error * norm(body.v), &body.orbit(), star) {
        return Some(Difficulty::Encounter);
    }
    let mutual = (body.mass + planet.mass) / distance.powi(3);
    let tide = 3.0 * star / norm(body.x).min(norm(planet.x)).powi(3);
    let (turn, cause) = match speed * speed < 2.0 * mutual * distance * distance {
        true => (SATELLITE_TURN, Difficulty::Satellite),
        false => (PASSING_TURN, Difficulty::Encounter),
    };
    (mutual > tide && h * h * mutual > turn).then_some(cause)
}

/// Whether an error of `energy` per unit mass exceeds the tolerance for `orbit` about the mass
/// `mu`.
pub fn spoils(energy: f64, orbit: &Orbit, mu: f64) -> bool {
    energy > TOLERANCE * 0.5 * mu * inverse_axis(orbit, mu).abs()
}

/// A body is passing a *sharp* pericentre, one that the step may not resolve, if h²(v² − μ/r)/r²
/// exceeds this value. On a circle that quantity is 0. On a parabola whose pericentre passage is
/// shorter than the step, it is at least 8/9 at the nearest kick.
pub const SHARP_PERICENTRE: f64 = 0.5;

/// Returns the argument of [`missed_share`] for a sharp pericentre, or 0 if the body is not passing
/// one. It is the step divided by the imaginary time at which the Kepler orbit reaches r = 0, and
/// corresponds to hv/r for a straight passage.
pub fn pericentre_travel(orbit: &Orbit, mu: f64, step: f64) -> f64 {
    let Orbit { x, v } = *orbit;
    if step * step * (dot(v, v) - mu / norm(x)) <= SHARP_PERICENTRE * dot(x, x) {
        return 0.0;
    }
    let ([pericentre, _], spin) = (apsides(orbit, mu), norm(cross(x, v)));
    if pericentre == 0.0 {
        return f64::INFINITY;
    }
    // That time is (4/3) q/v for a parabola. For an ellipse it grows roughly as e^(−1/4), where e
    // is the eccentricity.
    let eccentricity = (spin * spin / (mu * pericentre) - 1.0).max(0.0);
    step * spin / (pericentre * pericentre) * (0.75 * eccentricity.sqrt().sqrt()).min(1.0)
}
