//! The planets in democratic heliocentric coordinates: positions are relative to the star, and
//! velocities are relative to the centre of mass. They are processed in vectors of eight lanes on
//! every instruction set, so that sums always have the same order.

use super::super::Orbit;
use super::super::columns::{Block, load, store};
use super::super::pair::inverse_cube;
use super::super::particles::bits;
use super::changeover::{are_all_apart, far_share, may_meet};
use crate::vectors::{add_scaled, dot, minus, plus, scaled, splat};
use splitting::{LaneWork, Mask, Packet, Real, on_lanes};

const WIDTH: usize = 8;

/// The index of each lane.
const LANES: [f64; WIDTH] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];

/// With this many planets or fewer, most lanes would be idle, so the pairs are processed one by
/// one.
const FEW: usize = 4;

/// The properties of a planet that do not change as it moves.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Planet {
    /// Its index among the state's bodies.
    pub index: usize,
    pub mass: f64,
    pub radius: f64,
    pub reach: f64,
}

/// Eight planets, one in each vector lane. An unused lane has no mass, and follows the Kepler orbit
/// of the first planet.
#[derive(Clone)]
struct Octet {
    orbits: Block<WIDTH>,
    /// The orbits before the last drift.
    starts: Block<WIDTH>,
    mass: [f64; WIDTH],
    reach: [f64; WIDTH],
}

#[derive(Clone)]
pub struct Planets {
    all: Vec<Planet>,
    octets: Vec<Octet>,
}

impl Planets {
    pub fn new(planets: &[(Planet, Orbit)]) -> Self {
        let octet = |planets: &[(Planet, Orbit)]| {
            let orbits = Block::of(&planets.iter().map(|planet| planet.1).collect::<Vec<_>>());
            let column = |number: fn(&Planet) -> f64| {
                std::array::from_fn(|lane| {
                    planets.get(lane).map_or(0.0, |planet| number(&planet.0))
                })
            };
            let (mass, reach) = (column(|planet| planet.mass), column(|planet| planet.reach));
            Octet { orbits, starts: orbits, mass, reach }
        };
        let all = planets.iter().map(|planet| planet.0).collect();
        Self { all, octets: planets.chunks(WIDTH).map(octet).collect() }
    }

    pub fn all(&self) -> &[Planet] {
        &self.all
    }

    pub fn iter(&self) -> impl Iterator<Item = (Planet, Orbit)> {
        self.all.iter().enumerate().map(|(place, &planet)| (planet, self.orbit(place)))
    }

    #[inline(always)]
    pub fn orbit(&self, place: usize) -> Orbit {
        self.octets[place / WIDTH].orbits.get(place % WIDTH)
    }

    /// The orbit before the last drift.
    #[inline(always)]
    pub fn start(&self, place: usize) -> Orbit {
        self.octets[place / WIDTH].starts.get(place % WIDTH)
    }

    #[inline(always)]
    pub fn set(&mut self, place: usize, orbit: Orbit) {
        self.octets[place / WIDTH].orbits.set(place % WIDTH, orbit);
    }

    /// Returns the total momentum Σ mv of the planets.
    pub fn momentum(&self) -> [f64; 3] {
        let mut sum = [0.0; 3];
        self.iter().for_each(|(planet, orbit)| add_scaled(&mut sum, planet.mass, orbit.v));
        sum
    }

    /// Moves each planet along its Kepler orbit about the mass `star`.
    pub fn kepler(&mut self, h: f64, star: f64) {
        on_lanes(Kepler { planets: self, h, star });
    }

    /// Returns the pairs of planets that may have come within reach during the last drift, which
    /// lasted for the time `h`.
    pub fn meetings(&self, h: f64) -> Vec<[usize; 2]> {
        let mut pairs = Vec::new();
        if self.all.len() > FEW {
            on_lanes(Meetings { planets: self, h, pairs: &mut pairs });
            return pairs;
        }
        for i in 1..self.all.len() {
            for j in 0..i {
                let start = self.start(j).seen_from(&self.start(i));
                let end = self.orbit(j).seen_from(&self.orbit(i));
                if meets(&start, &end, self.all[i].reach.max(self.all[j].reach), h) == Some(true) {
                    pairs.push([j, i]);
                }
            }
        }
        pairs
    }

    /// Applies the kick's part of the forces between the planets, and adds `shift` to all
    /// positions.
    pub fn kick(&mut self, h: f64, shift: [f64; 3]) {
        on_lanes(Kick { planets: self, h, shift });
    }
}

/// Returns the result of [`may_meet`], or `None` if a cheaper test rules out an encounter in every
/// lane.
#[splitting::flows]
pub fn meets<T: Real>(start: &Orbit<T>, end: &Orbit<T>, reach: T, h: f64) -> Option<T::Mask> {
    let middle = scaled(T::from_f64(0.5), plus(start.x, end.x));
    if are_all_apart(middle, minus(end.x, start.x), reach) {
        None
    } else {
        Some(may_meet(start, end, reach, h))
    }
}

/// Computes the kick's part of 1/r³ from r².
#[splitting::flows]
pub fn far_strength<T: Real>(square: T, reach: T) -> T {
    let (strength, is_near) = (inverse_cube(square), square.is_less(reach * reach));
    if !is_near.any() {
        return strength;
    }
    let share = far_share(square.sqrt(), reach.recip());
    let near = T::select(share.is_greater(T::from_f64(0.0)), share * strength, T::from_f64(0.0));
    T::select(is_near, near, strength)
}

struct Kepler<'a> {
    planets: &'a mut Planets,
    h: f64,
    star: f64,
}

#[splitting::flows]
impl LaneWork for Kepler<'_> {
    const FEW: bool = true;

    fn run<P: Packet>(self) {
        for octet in &mut self.planets.octets {
            octet.starts = octet.orbits;
            octet.orbits.advance(0, P::from_f64(self.h), P::from_f64(self.star));
        }
    }
}

struct Meetings<'a> {
    planets: &'a Planets,
    h: f64,
    pairs: &'a mut Vec<[usize; 2]>,
}

#[splitting::flows]
impl LaneWork for Meetings<'_> {
    const FEW: bool = true;

    fn run<P: Packet>(self) {
        let Self { planets, h, pairs } = self;
        for (number, octet) in planets.octets.iter().enumerate() {
            let (start, end) = (octet.starts.load::<P>(0), octet.orbits.load::<P>(0));
            let (middle, chord) =
                (scaled(P::from_f64(0.5), plus(start.x, end.x)), minus(end.x, start.x));
            for i in number * WIDTH + 1..planets.all.len() {
                let (from, to) = (planets.start(i), planets.orbit(i));
                let reach = larger(P::load(&octet.reach), P::from_f64(planets.all[i].reach));
                let own = [scaled(0.5, plus(from.x, to.x)), minus(to.x, from.x)];
                if are_all_apart(minus(middle, splat(own[0])), minus(chord, splat(own[1])), reach) {
                    continue;
                }
                let (from, to) = (start.seen_from(&from.splat()), end.seen_from(&to.splat()));
                let mut near = bits::<P>(may_meet(&from, &to, reach, h));
                while near != 0 {
                    let j = number * WIDTH + near.trailing_zeros() as usize;
                    pairs.extend((j < i).then_some([j, i]));
                    near &= near - 1;
                }
            }
        }
    }
}

/// A faster `max`, which has no special handling of NaN.
#[inline(always)]
fn larger<T: Real>(a: T, b: T) -> T {
    T::select(a.is_less(b), b, a)
}

struct Kick<'a> {
    planets: &'a mut Planets,
    h: f64,
    shift: [f64; 3],
}

#[splitting::flows]
impl LaneWork for Kick<'_> {
    const FEW: bool = true;

    fn run<P: Packet>(self) {
        let Self { planets, h, shift } = self;
        let is_few = planets.all.len() <= FEW;
        for i in 1..planets.all.len() {
            let pull =
                if is_few { pull_of_few(planets, i, h) } else { pull_on_lanes::<P>(planets, i, h) };
            let v = &mut planets.octets[i / WIDTH].orbits.v;
            for axis in 0..3 {
                v[axis][i % WIDTH] += h * pull[axis];
            }
        }
        for octet in &mut planets.octets {
            store(plus(load::<P>(&octet.orbits.x, 0), splat(shift)), &mut octet.orbits.x, 0);
        }
    }
}

/// Returns the acceleration of planet `i` by the planets before it, and kicks those planets with
/// the reaction.
#[splitting::flows]
fn pull_of_few(planets: &mut Planets, i: usize, h: f64) -> [f64; 3] {
    let (Octet { orbits, mass, reach, .. }, mut pull) = (&mut planets.octets[0], [0.0; 3]);
    for j in 0..i {
        let line = minus(orbits.get(j).x, orbits.get(i).x);
        let strength = far_strength(dot(line, line), larger(reach[i], reach[j]));
        add_scaled(&mut pull, mass[j] * strength, line);
        for (v, along) in orbits.v.iter_mut().zip(line) {
            v[j] -= h * mass[i] * strength * along;
        }
    }
    pull
}

/// Does the same as `pull_of_few`, for eight planets at a time.
#[splitting::flows]
fn pull_on_lanes<P: Packet>(planets: &mut Planets, i: usize, h: f64) -> [f64; 3] {
    let (number, Planet { mass, reach, .. }, x) = (P::from_f64, planets.all[i], planets.orbit(i).x);
    let mut pull = [number(0.0); 3];
    for (first, octet) in (0..i).step_by(WIDTH).zip(&mut planets.octets) {
        let line = minus(load::<P>(&octet.orbits.x, 0), splat(x));
        let mut square = dot(line, line);
        if first + WIDTH > i {
            let is_before = P::load(&LANES).is_less(number((i - first) as f64));
            square = P::select(is_before, square, number(f64::INFINITY));
        }
        let force =
            scaled(far_strength(square, larger(P::load(&octet.reach), number(reach))), line);
        add_scaled(&mut pull, P::load(&octet.mass), force);
        let v = plus(load(&octet.orbits.v, 0), scaled(number(-h * mass), force));
        store(v, &mut octet.orbits.v, 0);
    }
    [total(pull[0]), total(pull[1]), total(pull[2])]
}

#[splitting::flows]
fn total<P: Packet>(packet: P) -> f64 {
    let mut lanes = [0.0; WIDTH];
    packet.store(&mut lanes);
    let [a, b, c, d, e, f, g, h] = lanes;
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vectors::norm;

    /// Planets in a cube of side 3, in which some of the pairs are within reach.
    fn scattered(count: usize) -> Planets {
        let mut random = fastrand::Rng::with_seed(7);
        let planet = |index| {
            let (mass, reach) = (random.f64(), 0.3 + random.f64());
            let [x, v] = [5.0, -1.5].map(|least| [(); 3].map(|()| least + 3.0 * random.f64()));
            (Planet { index, mass, radius: 0.0, reach }, Orbit { x, v })
        };
        Planets::new(&(1..=count).map(planet).collect::<Vec<_>>())
    }

    #[test]
    fn the_search_finds_each_pair_that_may_meet_exactly_once() {
        for (count, h) in [(4, 0.9), (5, 0.9), (19, 0.03), (19, -0.9)] {
            let mut planets = scattered(count);
            planets.kepler(h, 45.0);
            let pairs = (0..count).flat_map(|j| (j + 1..count).map(move |i| [j, i]));
            let expected = pairs.filter(|&[j, i]| {
                let start = planets.start(j).seen_from(&planets.start(i));
                let end = planets.orbit(j).seen_from(&planets.orbit(i));
                may_meet(&start, &end, planets.all[i].reach.max(planets.all[j].reach), h)
            });
            let mut found = planets.meetings(h);
            found.sort_unstable();
            assert_eq!(found, expected.collect::<Vec<_>>());
        }
    }

    #[test]
    fn a_kick_is_the_sum_of_the_far_shares_of_all_forces() {
        for count in [3, 4, 5, 8, 19] {
            let (start, mut kicked) = (scattered(count), scattered(count));
            kicked.kick(0.3, [0.5, 0.7, 0.9]);
            for ((own, Orbit { x, mut v }), (_, found)) in start.iter().zip(kicked.iter()) {
                for (other, orbit) in start.iter().filter(|(other, _)| other.index != own.index) {
                    let line = minus(orbit.x, x);
                    let share = far_share(norm(line), own.reach.max(other.reach).recip());
                    add_scaled(&mut v, 0.3 * share * other.mass / norm(line).powi(3), line);
                }
                assert!(norm(minus(found.v, v)) < 1e-11);
                assert_eq!(found.x, plus(x, [0.5, 0.7, 0.9]));
            }
        }
    }

    #[test]
    fn bodies_at_the_same_position_get_no_kick() {
        assert_eq!(far_strength(0.0, 0.3), 0.0);
    }

    #[test]
    fn the_kick_has_half_of_the_force_in_the_middle_of_the_changeover() {
        // With a reach of 20, the changeover is between the distances 2 and 20.
        approx::assert_relative_eq!(far_strength(121.0, 20.0), 0.5 / 1331.0, epsilon = 1e-15);
    }
}
