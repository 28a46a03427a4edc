//! The kick of a group of test particles. All of them orbit the same *centre*: the centre of mass
//! of the star and the planets interior to them.

use super::super::Orbit;
use super::super::clock::Interval;
use super::super::columns::{Block, load, store};
use super::super::pair::inverse_cube;
use super::super::particles::{Pass, WIDTH};
use super::super::screen::StarScreen;
use super::super::unresolved::RESOLVED_TRAVEL;
use crate::vectors::{add_scaled, dot, minus, plus, scaled, splat};
use splitting::{Mask, Packet, Real};

/// The star or a planet, as a source of gravity.
#[derive(Clone, Copy)]
pub struct Source {
    pub index: usize,
    pub mass: f64,
    pub orbit: Orbit,
    /// A planet's Hill radius.
    pub hill: f64,
    /// The squared distance from the planet within which a particle at rest needs a closer check.
    pub near: f64,
}

/// The sources of gravity, with coordinates relative to the particles' centre.
pub struct Field<'a> {
    /// The star comes first.
    pub sources: &'a [Source],
    /// The acceleration of the centre itself.
    pub recoil: [f64; 3],
    /// The central mass of the particles' Kepler orbits, or `None` if they orbit the star alone.
    pub keplerian: Option<f64>,
}

#[splitting::flows]
impl Field<'_> {
    /// Returns the part of the acceleration at `x` that the Kepler flow does not include. It calls
    /// `visit` with each planet and its squared distance from `x`.
    pub fn perturbation<T: Real>(&self, x: [T; 3], mut visit: impl FnMut(&Source, T)) -> [T; 3] {
        let (number, star) = (T::from_f64, &self.sources[0]);
        let mut sum = splat(scaled(-1.0, self.recoil));
        if let Some(mu) = self.keplerian {
            let to_star = minus(splat(star.orbit.x), x);
            let whole = scaled(number(star.mass) * inverse_cube(dot(to_star, to_star)), to_star);
            sum = plus(sum, plus(whole, scaled(number(mu) * inverse_cube(dot(x, x)), x)));
        }
        for planet in &self.sources[1..] {
            let line = minus(splat(planet.orbit.x), x);
            let square = dot(line, line);
            visit(planet, square);
            add_scaled(&mut sum, number(planet.mass) / (square * square.sqrt()), line);
        }
        sum
    }
}

/// Kicks the particles. It also flags those that may have crossed a limit during `interval`, or
/// whose motion the step may not have resolved. It may flag a particle needlessly, but never misses
/// one.
pub struct Kick<'a> {
    pub h: f64,
    pub field: &'a Field<'a>,
    pub interval: Interval,
    pub star: StarScreen,
    /// A particle within this many Hill radii of a planet is flagged, whatever its speed.
    pub hill_radii: f64,
}

/// Multiplied by a squared speed, this bounds the squared distance within which a passage at that
/// speed needs a check. The factor 2 comes from |v − v′|² ≤ 2v² + 2v′².
#[inline(always)]
fn time_squared(interval: &Interval) -> f64 {
    2.0 * (interval.step / RESOLVED_TRAVEL + interval.extent()).powi(2)
}

impl Source {
    /// Converts this source from coordinates relative to the star to coordinates relative to
    /// `centre`, and sets `near` for the kick.
    pub fn for_kick(&self, centre: &Orbit, interval: &Interval, hill_radii: f64) -> Self {
        let (reach, v) = (hill_radii * self.hill, self.orbit.v);
        let near = (2.0 * reach * reach).max(time_squared(interval) * dot(v, v));
        Self { orbit: self.orbit.seen_from(centre), near, ..*self }
    }
}

#[splitting::flows]
impl Pass for Kick<'_> {
    fn packet<P: Packet>(&self, block: &mut Block<WIDTH>, lane: usize) -> Option<P::Mask> {
        let (number, x) = (P::from_f64, load::<P>(&block.x, lane));
        let mut clearance = number(f64::INFINITY);
        let acceleration = self.field.perturbation(x, |planet, square| {
            let own = square - number(planet.near);
            clearance = P::select(own.is_less(clearance), own, clearance);
        });
        let v = load::<P>(&block.v, lane);
        store(plus(v, scaled(number(self.h), acceleration)), &mut block.v, lane);

        let mut about_star = Orbit { x, v };
        if self.field.keplerian.is_some() {
            about_star = about_star.seen_from(&self.field.sources[0].orbit.splat());
        }
        let rough = number(time_squared(&self.interval)) * dot(about_star.v, about_star.v);
        let mut is_picked = self.star.picks(&about_star);
        if clearance.is_less(rough).any() {
            // A passage is resolved if its distance exceeds the distance travelled in this time.
            let passage = self.interval.step / RESOLVED_TRAVEL;
            for planet in &self.field.sources[1..] {
                let line = minus(splat(planet.orbit.x), x);
                if dot(line, line).is_less(rough + number(planet.near)).any() {
                    let (relative, reach) =
                        (minus(v, splat(planet.orbit.v)), self.hill_radii * planet.hill);
                    let least = dot(line, line)
                        - number(2.0 * self.interval.extent()) * dot(line, relative).abs();
                    let travel = number(passage * passage) * dot(relative, relative);
                    is_picked =
                        is_picked | least.is_less(travel) | least.is_less(number(reach * reach));
                }
            }
        }
        Some(is_picked)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gravity::particles::Particles;
    use crate::gravity::unresolved::tests::{around, interval};
    use approx::assert_relative_eq;

    /// It reaches 0.3 from the present, and a passage that lasts 0.28/0.7 = 0.4 is just resolved.
    fn step(unit: f64) -> Interval {
        interval(-0.3 * unit, 0.1 * unit, 0.28 * unit)
    }

    fn source(orbit: Orbit, hill: f64) -> Source {
        Source { index: 0, mass: 0.3, orbit, hill, near: 0.0 }
    }

    /// The verdicts on a particle with the velocity `v`, just inside and just outside the distance
    /// `gap` along x from a planet. Neither the units nor the centre may change them.
    fn flags(gap: f64, v: [f64; 3], planet_v: [f64; 3], hill: f64) -> [bool; 2] {
        let is_flagged = |gap: f64, unit: f64, time: f64, centre: Orbit| {
            let orbit = |x, v| Orbit { x: scaled(unit, [x, 70.0, 0.0]), v: scaled(unit / time, v) };
            let (interval, hill_radii) = (step(time), 3.0);
            let sources = [source(Orbit::ZERO, 0.0), source(orbit(90.0, planet_v), unit * hill)]
                .map(|source| source.for_kick(&centre, &interval, hill_radii));
            let keplerian = (centre != Orbit::ZERO).then_some(0.6);
            let field = &Field { sources: &sources, recoil: [0.0; 3], keplerian };
            let star = StarScreen::new(0.3, [0.0, f64::INFINITY], interval.extent(), interval.step);
            let mut particles = Particles::new(vec![5], &[orbit(90.0 + gap, v).seen_from(&centre)]);
            particles.pass(&Kick { h: 0.28, field, interval, star, hill_radii });
            particles.picked() == [0]
        };
        around(gap, |gap| {
            let verdict = is_flagged(gap, 300.0, 40.0, Orbit::ZERO);
            assert_eq!(is_flagged(gap, 0.003, 0.05, Orbit { x: [0.3; 3], v: [5.0; 3] }), verdict);
            verdict
        })
    }

    #[test]
    fn a_particle_at_rest_is_flagged_within_the_given_hill_radii() {
        assert_eq!(flags(3.0 * 1.7, [0.0; 3], [0.0; 3], 1.7), [true, false]);
    }

    #[test]
    fn a_passage_is_flagged_if_it_is_too_brief_whichever_body_moves() {
        for (v, planet_v) in [(7.0, 0.0), (0.0, 7.0), (3.0, -4.0), (12.0, 5.0)] {
            assert_eq!(flags(7.0 * 0.4, [0.0, v, 0.0], [0.0, planet_v, 0.0], 0.1), [true, false]);
        }
    }

    #[test]
    fn a_particle_is_flagged_if_it_may_be_close_at_an_end_of_the_interval() {
        for v in [7.0, -7.0] {
            // The bound on the squared distance is 5.6² − 2 × 0.3 × 5.6 × 7 = (7 × 0.4)².
            assert_eq!(flags(5.6, [v, 0.0, 0.0], [0.0; 3], 0.1), [true, false]);
        }
        // Head on, they come within 7 × 0.4 from the distance 7 × (0.4 + 0.3).
        assert!(flags(4.9, [-3.0, 0.0, 0.0], [4.0, 0.0, 0.0], 0.1)[0]);
    }

    #[test]
    fn a_planet_is_near_within_its_hill_radii_or_its_travel() {
        let orbit = Orbit { x: [90.0; 3], v: [3.0, 0.0, 4.0] };
        // It travels 5 × (0.4 + 0.3), and the square has a margin of 2.
        for (hill, distance) in [(0.1, 3.5_f64), (1.7, 5.1)] {
            let near = source(orbit, hill).for_kick(&orbit, &step(1.0), 3.0).near;
            assert_relative_eq!(near, 2.0 * distance.powi(2), max_relative = 1e-14);
        }
    }
}
