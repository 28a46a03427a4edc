//! Test particles that orbit one centre: that of the star and the planets inside their orbits.

use super::columns::{Block, load, store};
use super::{Cause, Orbit};
use crate::vectors::{add_scaled, dot, inverse_cube, minus, plus, scaled, splat};
use splitting::{LaneWork, Mask, Packet, Real, for_each, on_lanes};

const WIDTH: usize = 32;

/// A body that pulls, seen from the particles' centre.
#[derive(Clone, Copy)]
pub struct Source {
    pub x: [f64; 3],
    pub mass: f64,
    /// The square of the distance within which a particle is removed.
    pub reach: f64,
    pub cause: Cause,
}

/// All that a kick needs to know.
pub struct Field<'a> {
    /// The star comes first.
    pub sources: &'a [Source],
    /// The centre's own acceleration.
    pub recoil: [f64; 3],
    /// The mass that Kepler's flow has at the centre, or `None` if that is just the star.
    pub keplerian: Option<f64>,
    /// The square of the distance from the star beyond which a particle is removed.
    pub outer: f64,
}

/// A block of particles, with a bit for each that the last pass over them picked out.
#[derive(Clone, Copy)]
struct Row {
    orbits: Block<WIDTH>,
    picked: u32,
}

#[derive(Clone)]
pub struct Particles {
    /// The planets inside their orbits.
    pub inside: usize,
    /// Each one's index among the system's bodies.
    pub indices: Vec<usize>,
    rows: Vec<Row>,
}

impl Particles {
    pub fn new(inside: usize, indices: Vec<usize>, orbits: &[Orbit]) -> Self {
        let rows = orbits.chunks(WIDTH).map(|orbits| Row { orbits: Block::of(orbits), picked: 0 });
        Self { inside, indices, rows: rows.collect() }
    }

    pub fn orbit(&self, place: usize) -> Orbit {
        self.rows[place / WIDTH].orbits.get(place % WIDTH)
    }

    pub fn set(&mut self, place: usize, orbit: Orbit) {
        self.rows[place / WIDTH].orbits.set(place % WIDTH, orbit);
    }

    /// The last takes its place. Spare lanes follow a particle that is still there.
    pub fn remove(&mut self, place: usize) {
        self.indices.swap_remove(place);
        let count = self.indices.len();
        self.set(place, self.orbit(count));
        self.rows.truncate(count.div_ceil(WIDTH));
        self.fill_spare_lanes();
    }

    pub fn fill_spare_lanes(&mut self) {
        for spare in self.indices.len()..self.rows.len() * WIDTH {
            self.set(spare, self.orbit(spare / WIDTH * WIDTH));
        }
    }

    pub fn kepler(&mut self, h: f64, mu: f64) {
        for_each(&mut self.rows, |row| on_lanes(Kepler { block: &mut row.orbits, h, mu }));
    }

    /// Returns the places of those that are beyond a limit, in order, with the cause.
    pub fn kick(&mut self, h: f64, field: &Field) -> Vec<(usize, Cause)> {
        for_each(&mut self.rows, |row| on_lanes(Kick { row, h, field }));
        let rows = self.rows.iter().enumerate().filter(|(_, row)| row.picked != 0);
        let places = rows.flat_map(|(number, row)| {
            let lanes = (0..WIDTH).filter(|lane| row.picked >> lane & 1 == 1);
            lanes.map(move |lane| number * WIDTH + lane)
        });
        let places = places.filter(|&place| place < self.indices.len());
        places.filter_map(|place| Some((place, field.cause(self.orbit(place).x)?))).collect()
    }
}

impl Field<'_> {
    fn cause(&self, x: [f64; 3]) -> Option<Cause> {
        let square = |source: &Source| dot(minus(source.x, x), minus(source.x, x));
        match square(&self.sources[0]) {
            from_star if !from_star.is_finite() => Some(Cause::NotFinite),
            from_star if from_star > self.outer => Some(Cause::Escape),
            _ => self
                .sources
                .iter()
                .find(|source| square(source) < source.reach)
                .map(|source| source.cause),
        }
    }
}

struct Kepler<'a> {
    block: &'a mut Block<WIDTH>,
    h: f64,
    mu: f64,
}

#[splitting::flows]
impl LaneWork for Kepler<'_> {
    fn run<P: Packet>(self) {
        for packet in 0..WIDTH / P::LANES {
            self.block.advance(packet * P::LANES, self.h, P::from_f64(self.mu));
        }
    }
}

/// It picks the packets of which a lane is beyond a limit.
struct Kick<'a> {
    row: &'a mut Row,
    h: f64,
    field: &'a Field<'a>,
}

#[splitting::flows]
impl LaneWork for Kick<'_> {
    fn run<P: Packet>(self) {
        let Row { orbits: block, picked } = self.row;
        *picked = 0;
        for lane in (0..WIDTH / P::LANES).map(|packet| packet * P::LANES) {
            let (acceleration, is_out) = perturbation(load::<P>(&block.x, lane), self.field);
            store(
                plus(load(&block.v, lane), scaled(P::from_f64(self.h), acceleration)),
                &mut block.v,
                lane,
            );
            if is_out.any() {
                *picked |= u32::MAX >> (WIDTH - P::LANES) << lane;
            }
        }
    }
}

/// The acceleration at `x` that Kepler's flow leaves out, and whether `x` is beyond a limit.
#[splitting::flows]
fn perturbation<T: Real>(x: [T; 3], field: &Field) -> ([T; 3], T::Mask) {
    let (number, star) = (T::from_f64, &field.sources[0]);
    let to_star = minus(splat(star.x), x);
    let square = dot(to_star, to_star);
    let mut is_out = !(square.is_less_or_equal(number(field.outer.min(f64::MAX)))
        & square.is_greater_or_equal(number(star.reach)));
    let mut sum = splat(scaled(-1.0, field.recoil));
    if let Some(mu) = field.keplerian {
        let whole = scaled(number(star.mass) * inverse_cube(square), to_star);
        sum = plus(sum, plus(whole, scaled(number(mu) * inverse_cube(dot(x, x)), x)));
    }
    for planet in &field.sources[1..] {
        let line = minus(splat(planet.x), x);
        let square = dot(line, line);
        is_out = is_out | square.is_less(number(planet.reach));
        add_scaled(&mut sum, number(planet.mass) / (square * square.sqrt()), line);
    }
    (sum, is_out)
}
