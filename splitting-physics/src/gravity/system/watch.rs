//! The checks that a `System` makes at the kicks on its trajectory. They find test particles beyond
//! the limits, and motion that the step does not resolve.

use super::super::clock::Interval;
use super::super::conic::{after, first_exit};
use super::super::pair::straight_contact;
use super::super::unresolved::{is_near, missed_share, passage, pericentre_travel, spoils};
use super::super::{Body, Cause, Difficulty, Orbit, Removal};
use super::System;
use super::field::{Field, Source};
use crate::vectors::{add_scaled, minus, norm, plus, scaled};

/// The planets are examined at least once in this many kicks. An examination costs as much as a few
/// steps.
const PERIOD: u32 = 1024;

/// An *alarm* starts an extra examination when the sum of 1/r³ over a planet's pairs has grown by
/// this factor since the last kick. That happens on the approach to any unresolved passage, but not
/// on circular orbits with 20 steps per period.
const SUDDEN_GROWTH: f64 = 2.3;

/// Each alarm multiplies the threshold by this factor, and each regular examination divides it
/// again. This keeps a stable system with a long step from being examined at every kick.
const BACK_OFF: f64 = 1.1;

/// The closest approach follows an alarm within this many kicks, so all of them are examined.
const ALARMED_KICKS: u32 = 3;

/// Decides when the pairs of planets are examined next. It has no effect on the trajectory.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Schedule {
    /// The growth of 1/r³ that raises an alarm.
    pub growth: f64,
    alarmed: u32,
    until_next: u32,
    /// The time up to which the planets' distances have been compared with the limits.
    compared: Option<f64>,
}

impl Default for Schedule {
    fn default() -> Self {
        Self { growth: SUDDEN_GROWTH, alarmed: 0, until_next: 0, compared: None }
    }
}

impl Schedule {
    /// Schedules examinations because a pair has suddenly come closer.
    pub fn alarm(&mut self) {
        self.alarmed = ALARMED_KICKS;
    }

    /// Counts a kick on the trajectory, and returns whether the planets must be examined at it.
    #[inline(always)]
    pub fn is_due(&mut self, interval: &Interval) -> bool {
        if self.alarmed == 0 && self.until_next > 0 {
            self.until_next -= 1;
            return false;
        }
        // The long drifts of a processor raise false alarms, which must not raise the threshold.
        if self.alarmed == ALARMED_KICKS && !interval.follows_processor {
            self.growth *= BACK_OFF;
        }
        if self.until_next == 0 {
            (self.until_next, self.growth) = (PERIOD, SUDDEN_GROWTH.max(self.growth / BACK_OFF));
        }
        (self.alarmed, self.until_next) = (self.alarmed.saturating_sub(1), self.until_next - 1);
        true
    }
}

/// Returns the reason, if any, why the step fails for `body` as `planet` passes it. Both orbits are
/// relative to the star.
fn fails_passage(
    body: &Source,
    planet: &Source,
    star: f64,
    interval: &Interval,
) -> Option<Difficulty> {
    let [body, planet] = [body, planet].map(|source| Body::on(source.orbit, source.mass));
    is_near(&body, &planet, star, interval).then(|| passage(&body, &planet, star, interval))?
}

/// Whether the step fails for a body at its pericentre. `perturbation` returns the magnitude of the
/// acceleration that the Kepler flow does not include.
fn fails_pericentre(orbit: &Orbit, star: f64, h: f64, perturbation: impl FnOnce() -> f64) -> bool {
    let share = missed_share(pericentre_travel(orbit, star, h));
    share > 0.0 && spoils(share * h * perturbation() * norm(orbit.v), orbit, star)
}

impl System {
    #[cold]
    pub(super) fn examine_planets(&mut self, interval: &Interval) {
        let (sources, time, star) = (self.sources(), self.clock.time, self.planets.star());
        let planets = &sources[1..];
        for (place, body) in planets.iter().enumerate() {
            for other in planets.iter().filter(|other| other.index != body.index) {
                if let Some(cause) = fails_passage(body, other, star, interval) {
                    self.failures.add(body.index, other.index, time, cause);
                }
            }
            let perturbation = || {
                let mut kicked = self.planets.clone();
                kicked.interaction(1.0, f64::INFINITY);
                let change = kicked.orbits().zip(self.planets.orbits()).nth(place);
                change.map_or(0.0, |(after, before)| norm(minus(after.v, before.v)))
            };
            if fails_pericentre(&body.orbit, star + body.mass, interval.step, perturbation) {
                self.failures.add(body.index, self.star, time, Difficulty::Pericentre);
            }
        }
        for (index, time) in self.planets_beyond_limits() {
            self.failures.add(index, self.star, time, Difficulty::Limit);
        }
        self.schedule.compared = Some(time);
    }

    /// Finds the planets whose Kepler orbits have crossed a limit since the last examination.
    /// Returns the index of each, and a time at which it was beyond the limit.
    pub(super) fn planets_beyond_limits(&self) -> Vec<(usize, f64)> {
        let (range, now) = ([self.limits.inner, self.limits.outer], self.clock.time);
        let Some(since) = self.schedule.compared.filter(|_| range != [0.0, f64::INFINITY]) else {
            return Vec::new();
        };
        let crossing = |planet: &Source| {
            let mu = self.planets.star() + planet.mass;
            let exit = first_exit(after(planet.orbit, since - now, mu), mu, now - since, range);
            let is_beyond = !(range[0]..=range[1]).contains(&norm(planet.orbit.x));
            Some((planet.index, exit.map(|exit| since + exit.time).or(is_beyond.then_some(now))?))
        };
        let sources = self.sources();
        let watched = sources[1..].iter().filter(|planet| !self.exempt.contains(&planet.index));
        watched.filter_map(crossing).collect()
    }

    /// Examines the particles of a group that were flagged by its kick of length `h`.
    #[cold]
    pub(super) fn examine_particles(
        &mut self,
        group: usize,
        places: &[usize],
        field: &Field,
        (h, interval): (f64, &Interval),
    ) {
        let (star, sources, now) = (field.sources[0], self.sources(), self.clock.time);
        let inertial = self.centres()[0];
        // Go backwards, because a removal moves the last particle into the gap.
        for &place in places.iter().rev() {
            let particles = &mut self.groups[group].particles;
            let (index, mut orbit) = (particles.indices[place], particles.orbit(place));
            // Undo half of the kick, so that the velocity and the position refer to the same time.
            // Inside a planet's removal distance the kick can be arbitrarily large, so there undo
            // all of it.
            let mut is_within = false;
            let perturbation = field.perturbation(orbit.x, |planet, square| {
                is_within |= square.sqrt() < self.limits.hill_radii * planet.hill;
            });
            add_scaled(&mut orbit.v, if is_within { -h } else { -0.5 * h }, perturbation);
            let body = Source {
                index,
                mass: 0.0,
                orbit: orbit.seen_from(&star.orbit),
                hill: 0.0,
                near: 0.0,
            };

            if let Some((delay, cause)) = self.removal(&body.orbit, &sources, interval) {
                let x = plus(inertial.x, scaled(delay, inertial.v));
                let orbit = after(body.orbit, delay, star.mass).about(&Orbit { x, ..inertial });
                let body = Body::on(orbit, 0.0);
                self.removals.push(Removal { index, time: now + delay, cause, body, energy: 0.0 });
                self.groups[group].particles.remove(place);
                continue;
            }
            for planet in &sources[1..] {
                if let Some(cause) = fails_passage(&body, planet, star.mass, interval) {
                    self.failures.add(index, planet.index, now, cause);
                }
            }
            if fails_pericentre(&body.orbit, star.mass, interval.step, || norm(perturbation)) {
                self.failures.add(index, self.star, now, Difficulty::Pericentre);
            }
        }
    }

    /// Finds the first limit that a particle crosses during `interval`. Returns the time of the
    /// crossing, measured from the present, and the cause of the removal.
    fn removal(
        &self,
        orbit: &Orbit,
        sources: &[Source],
        interval: &Interval,
    ) -> Option<(f64, Cause)> {
        if !(norm(orbit.x) + norm(orbit.v)).is_finite() {
            return Some((0.0, Cause::NotFinite));
        }
        let (Interval { from, to, .. }, star) = (*interval, sources[0].mass);
        let range = [self.limits.inner, self.limits.outer];
        let exit = first_exit(after(*orbit, from, star), star, to - from, range)
            .map(|exit| (exit.time, if exit.is_inward { Cause::Star } else { Cause::Escape }));
        let planets = sources[1..].iter().filter(|_| self.limits.hill_radii > 0.0);
        let meetings = planets.filter_map(|planet| {
            let (Orbit { x, v }, reach) =
                (planet.orbit.seen_from(orbit), self.limits.hill_radii * planet.hill);
            let contact = straight_contact(plus(x, scaled(from, v)), v, reach, to - from);
            let time = contact.or((norm(x) < reach).then_some(-from))?;
            Some((time, Cause::Planet(planet.index)))
        });
        let first = exit.into_iter().chain(meetings).min_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
        first.map(|(time, cause)| (from + time, cause))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gravity::Limits;
    use crate::gravity::conic::tests::Ellipse;
    use crate::gravity::unresolved::tests::{
        AT_PERICENTRE, around, body, interval, travel_that_misses_a_tenth,
    };
    use approx::assert_relative_eq;

    const ELLIPSE: Ellipse = Ellipse { mu: 7.0 };

    /// The numbers of the examined kicks among the next `count`.
    fn examined(schedule: &mut Schedule, count: u32) -> Vec<u32> {
        (0..count).filter(|_| schedule.is_due(&Interval::default())).collect()
    }

    fn limited(bodies: &[Body], outer: f64, hill_radii: f64) -> System {
        System::new(bodies).unwrap().with_limits(Limits { inner: 0.0, outer, hill_radii }).unwrap()
    }

    #[test]
    fn an_alarm_adds_three_examinations_to_the_regular_ones() {
        let mut schedule = Schedule::default();
        assert_eq!(examined(&mut schedule, 2100), [0, 1024, 2048]);
        schedule.alarm();
        assert_eq!(examined(&mut schedule, 1000), [0, 1, 2, 3072 - 2100]);
    }

    #[test]
    fn alarms_raise_the_threshold_and_regular_examinations_lower_it_again() {
        let mut schedule = Schedule::default();
        examined(&mut schedule, 5);
        for follows_processor in [false, true, false] {
            schedule.alarm();
            assert!(schedule.is_due(&Interval { follows_processor, ..Interval::default() }));
            examined(&mut schedule, 5);
        }
        for expected in [2.783, 2.53, 2.3, 2.3] {
            assert_relative_eq!(schedule.growth, expected, epsilon = 1e-14);
            examined(&mut schedule, 1024);
        }
    }

    #[test]
    fn a_pericentre_fails_if_the_missed_part_of_the_kick_spoils_the_energy() {
        // With e = 0.8⁴ the travel equals the step. The work of the kick is h × force × 5.
        let (mu, h) = (75.0 / 1.4096, travel_that_misses_a_tenth());
        let force = 1e-4 * (mu / 3.0 - 12.5) / (0.1 * h * 5.0);
        assert_eq!(
            around(force, |force| fails_pericentre(&AT_PERICENTRE, mu, h, || force)),
            [false, true]
        );
        assert!(!fails_pericentre(&AT_PERICENTRE, mu, 0.3, || panic!("the force is not needed")));
    }

    #[test]
    fn a_moon_is_reported_with_its_planet() {
        let bodies = [body(5.0, 0.0, 0.0), body(0.009, 7.0, 0.8), body(0.006, 7.3, 0.9)];
        let mut system = System::new(&bodies).unwrap();
        system.examine_planets(&interval(0.0, 0.3, 0.3));
        let first = system.unresolved().unwrap();
        assert_eq!((first.bodies, first.cause), ([1, 2], Difficulty::Satellite));
    }

    #[test]
    fn a_sharp_pericentre_of_a_planet_fails_only_if_it_is_perturbed() {
        let failure = |perturber, h| {
            let bodies = [body(40.0, 0.0, 0.0), body(10.0, 3.0, 5.0), body(perturber, -12.0, -1.3)];
            let mut system = System::new(&bodies).unwrap();
            system.examine_planets(&interval(0.0, h, h));
            system.unresolved().map(|first| (first.bodies, first.cause))
        };
        // With both masses in μ, h² (25 − 50/3)/3² is 0.5 at h² = 0.54.
        let verdicts = around(0.54_f64.sqrt(), |h| failure(10.0, h));
        assert_eq!(verdicts, [None, Some(([0, 1], Difficulty::Pericentre))]);
        assert_eq!(failure(1e-3, 0.8), None);
    }

    #[test]
    fn a_planet_that_left_the_limits_since_the_last_examination_is_found_unless_it_began_outside() {
        let crossings = |limit: f64, end: f64| {
            let bodies = [body(4.0, 0.0, 0.0), Body::on(ELLIPSE.orbit(0.9), 3.0)];
            let mut system = limited(&bodies, ELLIPSE.distance(limit), 0.0);
            system.kepler(ELLIPSE.time(0.9, 1.5));
            system.examine_planets(&Interval::default());
            system.kepler(ELLIPSE.time(1.5, end));
            system.planets_beyond_limits()
        };
        let [(1, time)] = crossings(2.8, 4.5)[..] else { panic!("the planet was missed") };
        assert_relative_eq!(time, ELLIPSE.time(0.9, 2.8), epsilon = 1e-10);
        assert_eq!(crossings(2.8, 2.7), []);
        assert_eq!(crossings(0.8, 4.5), []);
    }

    #[test]
    fn a_particle_is_removed_at_the_first_limit_that_it_crosses() {
        // The star is too light to bend the path, so the particle is at the distance 10 + 4t.
        let particle = Orbit { x: [10.0, 0.0, 0.0], v: [4.0, 0.0, 0.0] };
        let removal = |outer, [x, y]: [f64; 2], [from, to]: [f64; 2]| {
            let system = limited(&[body(1e-15, 0.0, 0.0)], outer, 4.0);
            let (star, orbit) = (system.sources()[0], Orbit { x: [x, y, 0.0], v: [0.0; 3] });
            let sources = [star, Source { index: 5, orbit, hill: 1.25, ..star }];
            let (time, cause) = system.removal(&particle, &sources, &interval(from, to, 0.3))?;
            Some(((time * 1e9).round() / 1e9, cause))
        };
        // It is 4 × 1.25 from the planet between the distances 16 and 24.
        let planet = [20.0, 3.0];
        assert_eq!(removal(17.0, planet, [-0.7, 3.0]), Some((1.5, Cause::Planet(5))));
        assert_eq!(removal(15.0, planet, [-0.7, 3.0]), Some((1.25, Cause::Escape)));
        assert_eq!(removal(15.0, planet, [-0.7, 1.3]), Some((1.25, Cause::Escape)));
        assert_eq!(removal(15.0, planet, [-0.7, 1.2]), None);
        assert_eq!(removal(90.0, planet, [-0.7, 1.4]), None);
        assert_eq!(removal(90.0, planet, [5.0, -0.7]), Some((3.5, Cause::Planet(5))));
        // The present counts even if it is not in the interval.
        let verdicts = around(5.0, |y| removal(90.0, [10.0, y], [3.0, 4.0]));
        assert_eq!(verdicts, [Some((0.0, Cause::Planet(5))), None]);
    }

    #[test]
    fn removals_have_the_time_and_the_inertial_place_of_the_crossing_in_the_order_of_the_run() {
        let star = Orbit { x: [0.3; 3], v: [3.0, -4.0, 5.0] };
        for sign in [1.0, -1.0] {
            let starts = [2.3, 2.5, 2.4].map(|start| sign * start);
            let mut bodies = vec![Body::on(star, ELLIPSE.mu)];
            bodies.extend(starts.map(|start| Body::on(ELLIPSE.orbit(start).about(&star), 0.0)));
            let mut system = limited(&bodies, ELLIPSE.distance(2.6), 0.0);
            system.kepler(0.3 * sign);
            system.interaction(5.0 * sign);
            assert!(system.removals.iter().map(|removal| removal.index).eq([2, 3, 1]));
            for removal in system.removals {
                let time = ELLIPSE.time(starts[removal.index - 1], 2.6 * sign);
                let x = plus(ELLIPSE.orbit(2.6 * sign).x, plus(star.x, scaled(time, star.v)));
                assert_relative_eq!(removal.time, time, epsilon = 1e-10);
                assert_relative_eq!(removal.body.x[..], x[..], epsilon = 1e-9);
            }
        }
    }

    #[test]
    fn a_removed_particle_keeps_half_of_its_kick_but_none_within_reach_of_a_planet() {
        // The particle is beyond the outer limit, and 3 from a planet whose Hill radius is 0.8.
        let [outside, within] = around(3.0 / 0.8, |hill_radii| {
            let bodies = [body(9.0, 0.0, 0.0), body(0.027, 8.0, 1.1), body(0.0, 5.0, 1.3)];
            let mut system = limited(&bodies, 4.0, hill_radii);
            system.interaction(0.3);
            system.removals[0].body.v[0]
        });
        assert_relative_eq!(outside, 0.15 * (0.027 / 9.0 - 0.027 / 64.0), epsilon = 1e-15);
        assert_relative_eq!(within, 0.0, epsilon = 1e-15);
    }
}
