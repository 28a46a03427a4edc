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

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::gravity::conic::after;
    use Difficulty::{Encounter, Energy, Pericentre, Satellite};
    use approx::assert_relative_eq;

    /// The verdicts just below and just above `limit`.
    pub fn around<T>(limit: f64, verdict: impl FnMut(f64) -> T) -> [T; 2] {
        [0.999 * limit, 1.001 * limit].map(verdict)
    }

    pub fn interval(from: f64, to: f64, step: f64) -> Interval {
        Interval { from, to, step, follows_processor: false }
    }

    /// The travel at which the kicks miss a tenth of a passage: 30 exp(−2π/travel) = 0.1.
    pub fn travel_that_misses_a_tenth() -> f64 {
        TAU / 300_f64.ln()
    }

    /// An orbit whose eccentricity is 75/μ − 1.
    pub const AT_PERICENTRE: Orbit = Orbit { x: [3.0, 0.0, 0.0], v: [0.0, 5.0, 0.0] };

    /// A body on the x axis that moves parallel to the y axis.
    pub fn body(mass: f64, x: f64, v: f64) -> Body {
        Body { mass, x: [x, 0.0, 0.0], v: [0.0, v, 0.0] }
    }

    fn is_reported(failures: &Failures, energy: f64) -> bool {
        failures.clone().report(0.3, Some(energy), 0, [4].into_iter()).is_some()
    }

    #[test]
    fn the_motion_of_the_centre_of_mass_does_not_inflate_the_tolerance_of_the_energy() {
        for (energy, bulk, size) in [(-7.0, 3.0, 7.0), (5.0, 8.0, 3.0), (0.0, 8.0, 8e-9)] {
            let failures = Failures::new(energy, bulk);
            for limit in [5e-4 * size, -5e-4 * size] {
                let verdicts = around(limit, |change| is_reported(&failures, energy + change));
                assert_eq!(verdicts, [false, true], "{energy} {bulk}");
            }
        }
        assert!(!is_reported(&Failures::new(0.0, 0.0), 3.0), "there is no scale to compare with");
    }

    #[test]
    fn the_expected_energy_follows_removals_until_it_is_forgotten() {
        let mut failures = Failures::new(-7.0, 0.0);
        failures.discount(3.0);
        let verdicts = |failures: &_| [-10.0, -7.0, f64::NAN].map(|now| is_reported(failures, now));
        assert_eq!(verdicts(&failures), [false, true, true]);
        failures.forget_energy();
        assert_eq!(verdicts(&failures), [false; 3]);
    }

    #[test]
    fn the_report_names_the_first_failure_and_every_affected_body() {
        let mut failures = Failures::new(-7.0, 0.0);
        let report = |failures: Failures| failures.report(9.0, Some(-8.0), 3, [4].into_iter());
        assert_eq!(report(failures.clone()).map(|first| first.cause), Some(Energy));
        failures.add(8, 5, 0.3, Encounter);
        failures.add(6, 3, 0.4, Pericentre);
        let expected =
            Unresolved { bodies: [5, 8], time: 0.3, cause: Encounter, affected: [4, 6, 8].into() };
        assert!(expected.to_string().starts_with("at time 0.3, body 5 and body 8 passed each"));
        assert_eq!(report(failures), Some(expected));
    }

    #[test]
    fn the_missed_share_bounds_the_error_of_the_kicks_on_a_straight_passage() {
        for travel in [0.71, 0.9, 1.3, 1.7] {
            // The transverse force at the distance 1 and the speed 1 has the integral 2.
            let force = |k: i32| (1.0 + (travel * f64::from(k)).powi(2)).powf(-1.5);
            let error = (travel * (-999..1000).map(force).sum::<f64>() / 2.0 - 1.0).abs();
            assert!((error..10.0 * error).contains(&missed_share(travel)), "{travel}: {error}");
        }
        assert_eq!([missed_share(0.7), missed_share(30.0)], [0.0, 1.0]);
    }

    #[test]
    fn the_least_distance_is_at_the_closest_approach_or_at_an_end_of_the_interval() {
        let relative = Orbit { x: [-21.0, 5.0, 0.0], v: [3.0, 0.0, 0.0] };
        for (from, to, least) in [(-4.0, 3.0, 13.0), (3.0, 9.0, 5.0), (11.0, 15.0, 13.0)] {
            assert_eq!(least_distance(&relative, &interval(from, to, 0.3)), least);
            assert_eq!(least_distance(&relative, &interval(to, from, 0.3)), least);
        }
    }

    #[test]
    fn bodies_are_near_if_they_may_pass_within_a_step_or_are_two_hill_radii_apart() {
        let interval = interval(-0.4, 0.1, 0.21);
        let near = |a, b| is_near(&a, &b, 5.0, &interval);
        // At the speed 5 they cover 3.5 in the time 0.21/0.7 + 0.4, and the margin is √2.
        let passing = |gap| near(body(0.0, 7.0, 3.0), body(0.0, 7.0 + gap, 8.0));
        assert_eq!(around(3.5 * 2_f64.sqrt(), passing), [true, false]);
        // The Hill radius is 7 ∛(0.015/15) = 0.7.
        let resting = |gap| near(body(0.006, 7.0, 3.0), body(0.009, 7.0 + gap, 3.0));
        assert_eq!(around(1.4, resting), [true, false]);
        assert!(near(body(0.006, 7.0, 3.0), body(0.009, 7.3, 8.0)), "both hold");
    }

    #[test]
    fn a_fast_passage_fails_if_the_missed_impulse_spoils_the_energy() {
        // The circular orbit has the energy −4.5. The impulse is 2m/(0.3 × 5), and a tenth of it
        // changes the energy by 0.4m at the speed 3.
        let interval = interval(-0.03, 0.03, travel_that_misses_a_tenth() * 0.3 / 5.0);
        let verdict = |mass| passage(&body(0.0, 7.0, 3.0), &body(mass, 7.3, 8.0), 63.0, &interval);
        assert_eq!(around(4.5e-4 / 0.4, verdict), [None, Some(Encounter)]);
    }

    #[test]
    fn a_slow_passage_fails_if_it_turns_too_far_in_a_step_within_the_hill_sphere() {
        let verdict = |gap: f64, speed: f64, h| {
            let (a, b) = (body(0.006, 7.0, 0.8), body(0.009, 7.0 + gap, 0.8 + speed));
            passage(&a, &b, 5.0, &interval(-0.1, 0.1, h))
        };
        // The Hill radius is 7 ∛(0.015/15) = 0.7.
        assert_eq!(around(0.7, |gap| verdict(gap, 0.03, 0.3)), [Some(Satellite), None]);
        // At the distance 0.3, the squared escape speed is 0.1, and r³/(m + m′) is 1.8.
        let by_speed = around(0.1_f64.sqrt(), |speed| verdict(0.3, speed, 0.3));
        assert_eq!(by_speed, [Some(Satellite), Some(Encounter)]);
        assert_eq!(around(1.8e-4_f64.sqrt(), |h| verdict(0.3, 0.1, h)), [None, Some(Satellite)]);
        assert_eq!(around(1.8e-2_f64.sqrt(), |h| verdict(0.3, 0.5, h)), [None, Some(Encounter)]);
    }

    #[test]
    fn an_error_spoils_an_orbit_if_it_exceeds_a_ten_thousandth_of_the_energy() {
        // The energy is 12.5 − μ/3.
        for (mu, size) in [(60.0, 7.5), (21.0, 5.5)] {
            assert_eq!(
                around(1e-4 * size, |error| spoils(error, &AT_PERICENTRE, mu)),
                [false, true]
            );
        }
    }

    #[test]
    fn a_pericentre_is_sharp_only_for_a_long_step() {
        // 0.6² (25 − 37.5/3)/3² = 0.5.
        let is_sharp = |h| pericentre_travel(&AT_PERICENTRE, 37.5, h) > 0.0;
        assert_eq!(around(0.6, is_sharp), [false, true]);
    }

    #[test]
    fn the_travel_at_a_pericentre_depends_on_the_conic_and_not_on_the_place() {
        // With q/v = 0.6, a parabola takes the time 0.8, an ellipse with e = 0.8⁴ takes 0.8/0.8,
        // and a nearly straight passage takes 0.6.
        for (eccentricity, time) in [(1.0, 0.8), (0.4096, 1.0), (16.0, 0.6)] {
            let mu = 75.0 / (1.0 + eccentricity);
            for orbit in [AT_PERICENTRE, after(AT_PERICENTRE, 0.3, mu)] {
                assert_relative_eq!(
                    pericentre_travel(&orbit, mu, 7.0),
                    7.0 / time,
                    epsilon = 1e-12
                );
            }
        }
        let radial = Orbit { v: [-5.0, 0.0, 0.0], ..AT_PERICENTRE };
        assert_eq!(pericentre_travel(&radial, 37.5, 7.0), f64::INFINITY);
    }
}
