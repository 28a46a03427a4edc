//! The report that a constant step has failed, and the estimates that it rests on.

use super::clock::Interval;
use super::conic::{apsides, inverse_axis};
use super::{Body, Orbit};
use crate::vectors::{cross, dot, norm, plus, scaled};
use splitting::math;
use std::collections::BTreeSet;
use std::f64::consts::TAU;
use std::fmt;

/// A step has failed if its estimated error is above this share of a body's orbital energy. A
/// hundred random errors just below it add up to 1e-3.
pub const TOLERANCE: f64 = 1e-4;

/// A passage at a distance r and a speed v is resolved while hv/r is below this. The kicks then sum
/// its force to a few parts in a thousand.
pub const RESOLVED_TRAVEL: f64 = 0.7;

/// A change of the total energy above this share is reported whatever its cause. It is half of 1e-3,
/// so that no way of measuring finds 1e-3 in a state that is silent.
const ENERGY_TOLERANCE: f64 = 5e-4;

/// Within a Hill sphere, h²(m + m′)/r³ is the square of the angle that a satellite turns in a step.
/// Its phase is off by a twelfth of that for each radian, which this keeps below 1e-5.
const SATELLITE_TURN: f64 = 1e-4;

/// A body that is not bound passes once, and this keeps the error of its deflection below 1e-3.
const PASSING_TURN: f64 = 1e-2;

/// What a step could not follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Difficulty {
    /// Two bodies passed each other too quickly for the step.
    Encounter,
    /// Two bodies moved about each other more than about the star, as a moon and its planet do.
    Satellite,
    /// A body passed the star too quickly for the step.
    Pericentre,
    /// Two point masses came so close that rounding spoiled their passage.
    Collision,
    /// The total energy has changed by more than 5e-4 of itself, and no one step was to blame.
    Energy,
    /// A planet crossed the [`Limits`](super::Limits) of a state that removes only test particles.
    Limit,
}

/// The first step that failed to resolve the motion. Printed, it also says what to use instead.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Unresolved {
    /// The indices of the two bodies, the lower first. One may be the star.
    pub bodies: [usize; 2],
    /// The state's time then. For [`Difficulty::Energy`], it is the time of the state that was asked.
    pub time: f64,
    /// What went wrong.
    pub cause: Difficulty,
    /// The index of each body that this or a later step has failed. If they are all test particles,
    /// the other bodies are not affected.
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

/// What a state remembers for its report.
#[derive(Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Failures {
    first: Option<Unresolved>,
    /// The energy that should be conserved, and the change of it that is reported.
    energy: Option<[f64; 2]>,
}

impl Failures {
    /// `energy` includes `bulk`, the kinetic energy of the centre of mass, which could hide an error.
    pub fn new(energy: f64, bulk: f64) -> Self {
        // Where the terms of the energy cancel, as in a parabola, their rounding is no failure.
        let size = energy.abs().min((energy - bulk).abs()).max(1e-9 * bulk);
        Self { first: None, energy: (size > 0.0).then_some([energy, ENERGY_TOLERANCE * size]) }
    }

    /// A force of the user's own need not conserve the energy.
    pub fn forget_energy(&mut self) {
        self.energy = None;
    }

    /// A removal has taken `energy` away.
    pub fn discount(&mut self, energy: f64) {
        self.energy.iter_mut().for_each(|[expected, _]| *expected -= energy);
    }

    /// A step has failed `body`, as it met `other`.
    #[cold]
    pub fn add(&mut self, body: usize, other: usize, time: f64, cause: Difficulty) {
        let (bodies, affected) = ([body.min(other), body.max(other)], BTreeSet::new());
        self.first
            .get_or_insert(Unresolved { bodies, time, cause, affected })
            .affected
            .insert(body);
    }

    /// The first failure, or else one of the `energy`, for which `planets` about the `star` are named.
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

/// The share of a passage's effect that the kicks get wrong, if they are `travel` = hv/r apart.
///
/// The kicks are the trapezoidal rule, whose error falls as exp(−2π/travel) for a force with a pole
/// at the imaginary time r/v. The factor makes it a bound for a straight passage.
pub fn missed_share(travel: f64) -> f64 {
    if travel <= RESOLVED_TRAVEL { 0.0 } else { (30.0 * math::exp(-TAU / travel)).min(1.0) }
}

/// The least distance within `interval` of two bodies in straight `relative` motion.
fn least_distance(relative: &Orbit, interval: &Interval) -> f64 {
    let Interval { from, to, .. } = *interval;
    let time = (-dot(relative.x, relative.v) / dot(relative.v, relative.v)).max(from.min(to));
    norm(plus(relative.x, scaled(time.min(from.max(to)), relative.v)))
}

/// Whether two bodies are near enough for the step to fail their [`passage`]: within the travel that
/// a step resolves, or within about a Hill radius.
#[inline(always)]
pub fn is_near(a: &Body, b: &Body, star: f64, interval: &Interval) -> bool {
    let Orbit { x, v } = a.orbit().seen_from(&b.orbit());
    let (time, square) = (interval.step / RESOLVED_TRAVEL + interval.extent(), dot(x, x));
    // Their pull (m + m′)/d³ against the star's tide 3M/r³, with d halved for the travel in a step.
    let (radius, pull) = (dot(a.x, a.x), 8.0 * (a.mass + b.mass));
    let is_pulled =
        pull * pull * radius * radius * radius > 9.0 * star * star * square * square * square;
    (square <= 2.0 * time * time * dot(v, v)) | is_pulled
}

/// Why the step fails `body`, as `planet` passes. Both are seen from the star.
pub fn passage(body: &Body, planet: &Body, star: f64, interval: &Interval) -> Option<Difficulty> {
    let (relative, h) = (planet.orbit().seen_from(&body.orbit()), interval.step);
    let (distance, speed) = (least_distance(&relative, interval), norm(relative.v));
    // The passage changes the velocity by 2m/rv.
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

/// Whether an error of `energy` for each unit of its mass spoils an `orbit` about the mass `mu`.
pub fn spoils(energy: f64, orbit: &Orbit, mu: f64) -> bool {
    energy > TOLERANCE * 0.5 * mu * inverse_axis(orbit, mu).abs()
}

/// A body is passing a sharp pericentre if h²(v² − μ/r)/r² is above this. On a parabola, the kick
/// nearest to a pericentre that is shorter than the step has at least 8/9, and a circle has 0.
pub const SHARP_PERICENTRE: f64 = 0.5;

/// The step over the imaginary time at which the conic reaches the centre, if the body is passing a
/// sharp pericentre, and else 0. It is to [`missed_share`] what hv/r is for a straight passage.
pub fn pericentre_travel(orbit: &Orbit, mu: f64, step: f64) -> f64 {
    let Orbit { x, v } = *orbit;
    if step * step * (dot(v, v) - mu / norm(x)) <= SHARP_PERICENTRE * dot(x, x) {
        return 0.0;
    }
    let ([pericentre, _], spin) = (apsides(orbit, mu), norm(cross(x, v)));
    if pericentre == 0.0 {
        return f64::INFINITY;
    }
    // That time is q/v times 4/3 for a parabola, and grows about as e^(−1/4) for an ellipse.
    let eccentricity = (spin * spin / (mu * pericentre) - 1.0).max(0.0);
    step * spin / (pericentre * pericentre) * (0.75 * eccentricity.sqrt().sqrt()).min(1.0)
}
