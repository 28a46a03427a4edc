//! The two flows for the test particles, in vectorised form.

use super::super::Orbit;
use super::super::columns::{Block, store};
use super::super::particles::{Pass, WIDTH};
use super::super::screen::StarScreen;
use super::planets::{Planets, far_strength, meets};
use crate::vectors::{add_scaled, dot, minus, plus, scaled, splat};
use splitting::{Mask, Packet};

/// The state of a planet at the start and the end of one drift.
pub struct Path {
    pub start: Orbit,
    pub end: Orbit,
    /// The distance within which a test particle is integrated numerically together with this
    /// planet.
    pub range: f64,
}

/// Moves the particles along their Kepler orbits. Those that may meet a planet or cross a limit are
/// flagged instead, and keep their initial state.
pub struct Drift<'a> {
    pub h: f64,
    pub star: f64,
    pub paths: &'a [Path],
    /// A reference, because the compiler may compute with the undefined fields of a `None` before it
    /// tests for one. That can raise a floating-point trap.
    pub limits: Option<&'a StarScreen>,
}

#[splitting::flows]
impl Pass for Drift<'_> {
    const IS_LONG: bool = true;

    fn packet<P: Packet>(&self, block: &mut Block<WIDTH>, lane: usize) -> Option<P::Mask> {
        let (number, start) = (P::from_f64, block.load::<P>(lane));
        let mut end = start;
        end.advance(number(self.h), number(self.star));
        let mut is_picked = match self.limits {
            Some(limits) => limits.picks(&start),
            None => number(0.0).is_less(number(0.0)),
        };
        for path in self.paths {
            let (from, to) =
                (start.seen_from(&path.start.splat()), end.seen_from(&path.end.splat()));
            if let Some(is_near) = meets(&from, &to, number(path.range), self.h) {
                is_picked = is_picked | is_near;
            }
        }
        if is_picked.any() {
            for axis in 0..3 {
                end.x[axis] = P::select(is_picked, start.x[axis], end.x[axis]);
                end.v[axis] = P::select(is_picked, start.v[axis], end.v[axis]);
            }
        }
        store(end.x, &mut block.x, lane);
        store(end.v, &mut block.v, lane);
        Some(is_picked)
    }
}

/// Applies the kick's part of the planets' forces, and adds `shift`, from the star's recoil, to all
/// positions. It flags the particles that are not finite, or are passing a pericentre too sharp for
/// the step.
pub struct Kick<'a> {
    pub h: f64,
    pub planets: &'a Planets,
    pub shift: [f64; 3],
    pub star: StarScreen,
}

#[splitting::flows]
impl Pass for Kick<'_> {
    fn packet<P: Packet>(&self, block: &mut Block<WIDTH>, lane: usize) -> Option<P::Mask> {
        let (number, orbit) = (P::from_f64, block.load::<P>(lane));
        let mut pull = [number(0.0); 3];
        for (place, planet) in self.planets.all().iter().enumerate() {
            let line = minus(splat(self.planets.orbit(place).x), orbit.x);
            let strength = far_strength(dot(line, line), number(planet.reach));
            add_scaled(&mut pull, number(planet.mass) * strength, line);
        }
        store(plus(orbit.x, splat(self.shift)), &mut block.x, lane);
        store(plus(orbit.v, scaled(number(self.h), pull)), &mut block.v, lane);
        Some(self.star.picks(&orbit))
    }
}
