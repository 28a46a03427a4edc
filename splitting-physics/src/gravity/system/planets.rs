//! The planets in Jacobi coordinates. Planet i is measured from the centre of mass of the star and
//! the planets interior to it. Its Kepler orbit has the central mass ηᵢ, which is the mass of those
//! bodies plus its own.

use super::super::Orbit;
use super::super::columns::{Block, get, load, set, store};
use super::super::pair::inverse_cube;
use crate::vectors::{add_scaled, dot, minus, plus, scaled};
use splitting::{LaneWork, Mask, Packet, on_lanes};

const WIDTH: usize = 8;

/// Eight planets, one in each vector lane. An unused lane has no mass, and follows the Kepler orbit
/// of the first planet.
#[derive(Clone)]
struct Octet {
    orbits: Block<WIDTH>,
    mass: [f64; WIDTH],
    /// ηᵢ, the central mass of the Kepler orbit.
    enclosed: [f64; WIDTH],
    /// mᵢ/ηᵢ, the weight of the planet in the centre of mass of itself and the interior bodies.
    share: [f64; WIDTH],
    /// 1/ηᵢ₋₁.
    inverse_inside: [f64; WIDTH],
    /// The sum of 1/r³ at the last kick, over the star and the planets that are paired with this
    /// lane. A sudden increase signals a close approach.
    nearness: [f64; WIDTH],
}

pub struct Planets {
    octets: Vec<Octet>,
    star: f64,
    masses: Vec<f64>,
}

impl Clone for Planets {
    fn clone(&self) -> Self {
        Self { octets: self.octets.clone(), star: self.star, masses: self.masses.clone() }
    }

    fn clone_from(&mut self, Self { octets, star, masses }: &Self) {
        self.octets.clone_from(octets);
        self.masses.clone_from(masses);
        self.star = *star;
    }
}

impl Planets {
    /// Creates the planets from their masses and Jacobi orbits, innermost first.
    pub fn new(star: f64, masses: &[f64], orbits: &[Orbit]) -> Self {
        let mut inside = star;
        let octet = |(masses, orbits): (&[f64], &[Orbit])| {
            let (zeros, enclosed) = ([0.0; WIDTH], [inside + masses[0]; WIDTH]);
            let mut octet = Octet {
                orbits: Block::of(orbits),
                mass: zeros,
                enclosed,
                share: zeros,
                inverse_inside: zeros,
                nearness: [f64::INFINITY; WIDTH],
            };
            for (lane, &mass) in masses.iter().enumerate() {
                (octet.mass[lane], octet.inverse_inside[lane]) = (mass, inside.recip());
                inside += mass;
                (octet.enclosed[lane], octet.share[lane]) = (inside, mass / inside);
            }
            octet
        };
        let octets = masses.chunks(WIDTH).zip(orbits.chunks(WIDTH)).map(octet).collect();
        Self { octets, star, masses: masses.to_vec() }
    }

    pub fn star(&self) -> f64 {
        self.star
    }

    pub fn masses(&self) -> &[f64] {
        &self.masses
    }

    /// Returns the total mass of the star and the given number of innermost planets.
    pub fn enclosed(&self, planets: usize) -> f64 {
        planets
            .checked_sub(1)
            .map_or(self.star, |last| self.octets[last / WIDTH].enclosed[last % WIDTH])
    }

    pub fn orbits(&self) -> impl Iterator<Item = Orbit> {
        (0..self.masses.len()).map(|planet| self.octets[planet / WIDTH].orbits.get(planet % WIDTH))
    }

    /// Item k is the centre of mass of the star and the first k planets, relative to the star.
    pub fn centres(&self) -> impl Iterator<Item = Orbit> {
        let mut centre = Orbit { x: [0.0; 3], v: [0.0; 3] };
        let later = self.orbits().zip(self.octets.iter().flat_map(|octet| octet.share)).map(
            move |(orbit, share)| {
                add_scaled(&mut centre.x, share, orbit.x);
                add_scaled(&mut centre.v, share, orbit.v);
                centre
            },
        );
        [centre].into_iter().chain(later)
    }

    pub fn add_velocity(&mut self, planet: usize, change: [f64; 3]) {
        let (v, lane) = (&mut self.octets[planet / WIDTH].orbits.v, planet % WIDTH);
        set(plus(get(v, lane), change), v, lane);
    }

    pub fn kepler(&mut self, h: f64) {
        on_lanes(Kepler(self, h));
    }

    /// Kicks the planets. Returns whether the sum of 1/r³ of any planet has grown by more than the
    /// factor `growth` since the last kick.
    pub fn interaction(&mut self, h: f64, growth: f64) -> bool {
        let mut is_sudden = false;
        // The Kepler orbit of a single planet is exact, so there is no perturbation.
        if self.masses.len() > 1 {
            on_lanes(Interaction { planets: self, h, growth, is_sudden: &mut is_sudden });
        }
        is_sudden
    }
}

struct Kepler<'a>(&'a mut Planets, f64);

#[splitting::flows]
impl LaneWork for Kepler<'_> {
    const FEW: bool = true;

    fn run<P: Packet>(self) {
        for octet in &mut self.0.octets {
            octet.orbits.advance(0, P::from_f64(self.1), P::load(&octet.enclosed));
        }
    }
}

struct Interaction<'a> {
    planets: &'a mut Planets,
    h: f64,
    growth: f64,
    is_sudden: &'a mut bool,
}

#[splitting::flows]
impl LaneWork for Interaction<'_> {
    const FEW: bool = true;

    fn run<P: Packet>(self) {
        let Self { planets: Planets { octets, star, masses }, h, growth, is_sudden } = self;
        let (zero, star) = (P::from_f64(0.0), *star);
        let blank = Sums { x: [zero; 3], pull: [zero; 3], near: zero, keplerian: zero };
        *is_sudden = match octets.len() {
            // With one octet, all intermediate values stay in registers.
            1 if masses.len() <= WIDTH / 2 => {
                ring::kick::<P, { WIDTH / 2 }>(&mut octets[..1], star, h, growth, &mut [blank])
            }
            1 => ring::kick::<P, WIDTH>(&mut octets[..1], star, h, growth, &mut [blank]),
            count => {
                let (mut few, mut many) = ([blank; 4], Vec::new());
                let space = few.get_mut(..count).unwrap_or_else(|| {
                    many.resize(count, blank);
                    &mut many
                });
                ring::kick::<P, { usize::MAX }>(octets, star, h, growth, space)
            }
        };
    }
}

/// The intermediate results of a kick for one octet.
#[derive(Clone, Copy)]
struct Sums<P> {
    /// The positions relative to the star.
    x: [P; 3],
    pull: [P; 3],
    /// The new value of [`Octet::nearness`].
    near: P,
    /// ηᵢ/r³, the coefficient of the acceleration that the Kepler flow already includes.
    keplerian: P,
}

/// The forces between the planets. The eight lanes form a ring, and lane i is paired with lane
/// i + k for each shift k. Both bodies of a pair then share one computation of their distance, and
/// the order of every sum is independent of the instruction set.
#[splitting::flows]
mod ring {
    use super::*;

    /// Distant positions for the unused lanes, so that no distance is zero.
    const FAR: [f64; WIDTH] = [1e60, 2e60, 3e60, 4e60, 5e60, 6e60, 7e60, 8e60];

    /// Kicks with the full acceleration minus the part that the Kepler flow includes. Returns
    /// whether any `nearness` has grown by more than the factor `growth`.
    ///
    /// There are at most `MOST` planets, so the code for pairs that cannot exist is not compiled.
    pub fn kick<P: Packet, const MOST: usize>(
        octets: &mut [Octet],
        star: f64,
        h: f64,
        growth: f64,
        space: &mut [Sums<P>],
    ) -> bool {
        let zero = P::from_f64(0.0);
        let (mut centre, mut is_sudden) = ([zero; 3], zero.is_less(zero));
        for (octet, Sums { x, pull, near, keplerian }) in octets.iter().zip(&mut *space) {
            let (jacobi, mass) = (load::<P>(&octet.orbits.x, 0), P::load(&octet.mass));
            // This square root does not depend on the sums below, so the CPU overlaps it with them.
            *keplerian = P::load(&octet.enclosed) * inverse_cube(dot(jacobi, jacobi));
            let sums = plus(centre, sums_upward(scaled(P::load(&octet.share), jacobi)));
            *x = plus(jacobi, moved(sums, centre, |lane| lane.checked_sub(1)));
            x[0] = P::select(mass.is_equal(zero), P::load(&FAR), x[0]);
            centre = moved(sums, centre, |_| Some(WIDTH - 1));

            *near = inverse_cube(dot(*x, *x));
            *pull = scaled(P::from_f64(-star) * *near, *x);
            let own = plus(both::<P, 1>(*x, mass, near), both::<P, 2>(*x, mass, near));
            *pull = plus(plus(*pull, own), both::<P, 3>(*x, mass, near));
            // A shift of four visits each pair from both sides, so the reaction is not added.
            if const { MOST > WIDTH / 2 } {
                *pull = plus(*pull, meet::<P, 4>(*x, mass, *x, mass, near)[0]);
            }
        }
        if const { MOST > WIDTH } {
            pull_between_octets(octets, space);
        }
        // The bodies interior to a planet feel the reaction to the total force on that planet and
        // on all planets outside it.
        let mut outside = [zero; 3];
        for (octet, &mut Sums { pull, near, keplerian, .. }) in octets.iter_mut().zip(space).rev() {
            is_sudden = is_sudden | near.is_greater(P::from_f64(growth) * P::load(&octet.nearness));
            near.store(&mut octet.nearness);
            let (jacobi, mass) = (load::<P>(&octet.orbits.x, 0), P::load(&octet.mass));
            let time = P::select(mass.is_equal(zero), zero, P::from_f64(h));
            let keplerian = scaled(keplerian, jacobi);
            let sums = plus(outside, sums_downward(scaled(mass, pull)));
            outside = moved(sums, outside, |_| Some(0));
            let acceleration =
                plus(plus(pull, keplerian), scaled(P::load(&octet.inverse_inside), sums));
            store(
                plus(load(&octet.orbits.v, 0), scaled(time, acceleration)),
                &mut octet.orbits.v,
                0,
            );
        }
        is_sudden.any()
    }

    /// Adds the forces between planets that are in different octets.
    fn pull_between_octets<P: Packet>(octets: &[Octet], space: &mut [Sums<P>]) {
        for (a, b) in (0..octets.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let (x, y, m, n) =
                (space[a].x, space[b].x, P::load(&octets[a].mass), P::load(&octets[b].mass));
            macro_rules! all_shifts {
                ($($shift:literal)*) => {$(
                    let [on_a, on_b] = meet::<P, $shift>(x, m, y, n, &mut space[a].near);
                    (space[a].pull, space[b].pull) = (plus(space[a].pull, on_a), plus(space[b].pull, on_b));
                )*};
            }
            all_shifts!(0 1 2 3 4 5 6 7);
        }
    }

    /// Pairs each body at `x` with the body `K` lanes further on at `y`. Their masses are `m` and
    /// `n`. Returns the accelerations of both sets of bodies, and adds 1/r³ of each pair to `near`.
    fn meet<P: Packet, const K: usize>(
        x: [P; 3],
        m: P,
        y: [P; 3],
        n: P,
        near: &mut P,
    ) -> [[P; 3]; 2] {
        let on = |lane| Some((lane + K) % WIDTH);
        let line = minus(moved(y, y, on), x);
        let strength = inverse_cube(dot(line, line));
        *near += strength;
        let back = scaled(strength * -m, line);
        [
            scaled(strength * shuffled(n, n, on), line),
            moved(back, back, |lane| Some((lane + WIDTH - K) % WIDTH)),
        ]
    }

    fn both<P: Packet, const K: usize>(x: [P; 3], mass: P, near: &mut P) -> [P; 3] {
        let [ahead, behind] = meet::<P, K>(x, mass, x, mass, near);
        plus(ahead, behind)
    }

    /// Returns the prefix sums: lane i gets the sum of the lanes from 0 to i.
    fn sums_upward<P: Packet>(terms: [P; 3]) -> [P; 3] {
        let zero = [P::from_f64(0.0); 3];
        let pairs = plus(terms, moved(terms, zero, |lane| lane.checked_sub(1)));
        let fours = plus(pairs, moved(pairs, zero, |lane| lane.checked_sub(2)));
        plus(fours, moved(fours, zero, |lane| lane.checked_sub(4)))
    }

    /// Returns the suffix sums: lane i gets the sum of the lanes from i to the last.
    fn sums_downward<P: Packet>(terms: [P; 3]) -> [P; 3] {
        let zero = [P::from_f64(0.0); 3];
        let pairs = plus(terms, moved(terms, zero, |lane| Some(lane + 1)));
        let fours = plus(pairs, moved(pairs, zero, |lane| Some(lane + 2)));
        plus(fours, moved(fours, zero, |lane| Some(lane + 4)))
    }

    fn moved<P: Packet>(
        a: [P; 3],
        rest: [P; 3],
        from: impl Fn(usize) -> Option<usize> + Copy,
    ) -> [P; 3] {
        [
            shuffled(a[0], rest[0], from),
            shuffled(a[1], rest[1], from),
            shuffled(a[2], rest[2], from),
        ]
    }

    /// Lane i of the result is lane `from(i)` of `packet`, or lane i of `rest` if there is no such
    /// lane. The indices are constants, so this compiles to one shuffle instruction.
    fn shuffled<P: Packet>(packet: P, rest: P, from: impl Fn(usize) -> Option<usize>) -> P {
        let (mut source, mut own) = ([0.0; WIDTH], [0.0; WIDTH]);
        packet.store(&mut source);
        rest.store(&mut own);
        let lane = |lane: usize| match from(lane) {
            Some(other @ ..WIDTH) => source[other],
            _ => own[lane],
        };
        // This is inlined hundreds of times, so a loop would cost compile time to unroll in each
        // copy.
        P::load(&[lane(0), lane(1), lane(2), lane(3), lane(4), lane(5), lane(6), lane(7)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gravity::unresolved::tests::around;

    #[test]
    fn an_approach_is_sudden_if_the_sum_of_inverse_cubes_grows_by_the_given_factor() {
        let at = |x| Orbit { x: [x, 0.0, 0.0], v: [0.0; 3] };
        let is_sudden = |growth| {
            let mut planets = Planets::new(5.0, &[1e-9; 2], &[at(3.0), at(9.0)]);
            assert!(!planets.interaction(0.3, growth), "there is no earlier kick to compare with");
            planets.octets[0].orbits.set(1, at(4.0));
            planets.interaction(0.3, growth)
        };
        // The inner planet's sum goes from 1/3³ + 1/6³ = 1/24 to 1/3³ + 1 = 28/27.
        assert_eq!(around(24.0 * 28.0 / 27.0, is_sudden), [true, false]);
    }
}
