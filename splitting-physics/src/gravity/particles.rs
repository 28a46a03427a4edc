//! Test particles in blocks, which are worked on by vector lanes and threads.

use super::Orbit;
use super::columns::Block;
use splitting::{InstructionSet, LaneWork, Mask, Packet, for_each, on_lanes};
use std::hint::black_box;

pub const WIDTH: usize = 32;

/// A block of particles, with a bit for each that the last pass over them picked out.
#[derive(Clone, Copy)]
struct Row {
    orbits: Block<WIDTH>,
    picked: u32,
}

#[derive(Clone)]
pub struct Particles {
    /// Each one's index among the state's bodies.
    pub indices: Vec<usize>,
    rows: Vec<Row>,
}

/// Work on each packet of particles.
pub trait Pass: Sync {
    /// Whether the work is one long chain of operations, as Kepler's equation is.
    const IS_LONG: bool = false;

    /// Works on the packet that starts at `lane`, and picks those that need a closer look.
    fn packet<P: Packet>(&self, block: &mut Block<WIDTH>, lane: usize) -> Option<P::Mask>;
}

impl Particles {
    pub fn new(indices: Vec<usize>, orbits: &[Orbit]) -> Self {
        let rows = orbits.chunks(WIDTH).map(|orbits| Row { orbits: Block::of(orbits), picked: 0 });
        Self { indices, rows: rows.collect() }
    }

    pub fn orbit(&self, place: usize) -> Orbit {
        self.rows[place / WIDTH].orbits.get(place % WIDTH)
    }

    /// Each one's index and orbit.
    pub fn iter(&self) -> impl Iterator<Item = (usize, Orbit)> {
        self.indices.iter().enumerate().map(|(place, &index)| (index, self.orbit(place)))
    }

    pub fn set(&mut self, place: usize, orbit: Orbit) {
        self.rows[place / WIDTH].orbits.set(place % WIDTH, orbit);
    }

    /// Replaces each orbit by what `change` makes of it and its index.
    pub fn change(&mut self, mut change: impl FnMut(usize, Orbit) -> Orbit) {
        for place in 0..self.indices.len() {
            self.set(place, change(self.indices[place], self.orbit(place)));
        }
        self.fill_spare_lanes();
    }

    /// The last takes its place.
    pub fn remove(&mut self, place: usize) {
        self.indices.swap_remove(place);
        let count = self.indices.len();
        self.set(place, self.orbit(count));
        self.rows.truncate(count.div_ceil(WIDTH));
        self.fill_spare_lanes();
    }

    /// Spare lanes follow a particle that is still there, so that no iteration stalls on them.
    pub fn fill_spare_lanes(&mut self) {
        for spare in self.indices.len()..self.rows.len() * WIDTH {
            self.set(spare, self.orbit(spare / WIDTH * WIDTH));
        }
    }

    /// Moves each along its conic about the mass `mu`.
    pub fn kepler(&mut self, h: f64, mu: f64) {
        self.pass(&Kepler { h, mu });
    }

    pub fn pass<W: Pass>(&mut self, pass: &W) {
        // Eight particles at a time stay in registers. Only AVX-512 has enough of those for more, and
        // needs more to keep busy on a long chain.
        if W::IS_LONG && InstructionSet::current() == InstructionSet::Avx512 {
            for_each(&mut self.rows, |row| on_lanes(OnRow::<_, false>(row, pass)));
        } else {
            for_each(&mut self.rows, |row| on_lanes(OnRow::<_, true>(row, pass)));
        }
    }

    /// The places of those that the last pass picked, in order.
    pub fn picked(&self) -> Vec<usize> {
        let mut places = Vec::new();
        for (number, row) in self.rows.iter().enumerate() {
            let mut bits = row.picked;
            while bits != 0 {
                places.push(number * WIDTH + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
        places.retain(|&place| place < self.indices.len());
        places
    }
}

struct OnRow<'a, W, const FEW: bool>(&'a mut Row, &'a W);

#[splitting::flows]
impl<W: Pass, const FEW: bool> LaneWork for OnRow<'_, W, FEW> {
    const FEW: bool = FEW;

    fn run<P: Packet>(self) {
        let Self(Row { orbits, picked }, pass) = self;
        if const { !FEW && !(W::IS_LONG && P::LANES == WIDTH) } {
            unreachable!("`pass` does not choose this, so it need not be compiled");
        }
        // The packets jump about in the row. Reading it once in order lets the cache fetch ahead.
        let numbers = [orbits.x.as_flattened(), orbits.v.as_flattened()];
        black_box(
            numbers.map(|numbers| numbers.iter().step_by(8).fold(0, |all, x| all | x.to_bits())),
        );
        *picked = 0;
        for lane in (0..WIDTH / P::LANES).map(|packet| packet * P::LANES) {
            if let Some(mask) = pass.packet::<P>(orbits, lane).filter(|mask| mask.any()) {
                *picked |= bits::<P>(mask) << lane;
            }
        }
    }
}

/// A bit for each lane in which `mask` holds.
#[splitting::flows]
pub fn bits<P: Packet>(mask: P::Mask) -> u32 {
    let mut flags = [0.0; WIDTH];
    P::select(mask, P::from_f64(1.0), P::from_f64(0.0)).store(&mut flags);
    (0..P::LANES).fold(0, |bits, lane| bits | u32::from(flags[lane] != 0.0) << lane)
}

struct Kepler {
    h: f64,
    mu: f64,
}

#[splitting::flows]
impl Pass for Kepler {
    const IS_LONG: bool = true;

    fn packet<P: Packet>(&self, block: &mut Block<WIDTH>, lane: usize) -> Option<P::Mask> {
        block.advance(lane, P::from_f64(self.h), P::from_f64(self.mu));
        None
    }
}
