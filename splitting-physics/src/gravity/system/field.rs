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
