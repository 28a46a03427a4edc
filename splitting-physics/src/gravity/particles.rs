//! Test particles, stored in blocks that are processed with vector instructions and threads.

use super::Orbit;
use super::columns::Block;
use splitting::{InstructionSet, LaneWork, Mask, Packet, for_each, on_lanes};
use std::hint::black_box;

pub const WIDTH: usize = 32;

/// A block of particles. `picked` has one bit for each, which is set if the last pass flagged that
/// particle for a closer check.
#[derive(Clone, Copy)]
struct Row {
    orbits: Block<WIDTH>,
    picked: u32,
}

#[derive(Clone)]
pub struct Particles {
    /// The index of each particle among the state's bodies.
    pub indices: Vec<usize>,
    rows: Vec<Row>,
}

/// An operation that is applied to all particles, one packet (SIMD vector) at a time.
pub trait Pass: Sync {
    /// Whether the operation is a long chain of dependent instructions, as the solution of Kepler's
    /// equation is.
    const IS_LONG: bool = false;

    /// Processes the packet that starts at `lane`, and flags the particles that need a closer
    /// check.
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

    /// Iterates over the index and the orbit of each particle.
    pub fn iter(&self) -> impl Iterator<Item = (usize, Orbit)> {
        self.indices.iter().enumerate().map(|(place, &index)| (index, self.orbit(place)))
    }

    pub fn set(&mut self, place: usize, orbit: Orbit) {
        self.rows[place / WIDTH].orbits.set(place % WIDTH, orbit);
    }

    /// Replaces each orbit by `change(index, orbit)`.
    pub fn change(&mut self, mut change: impl FnMut(usize, Orbit) -> Orbit) {
        for place in 0..self.indices.len() {
            self.set(place, change(self.indices[place], self.orbit(place)));
        }
        self.fill_spare_lanes();
    }

    /// Removes the particle at `place`, and moves the last particle there.
    pub fn remove(&mut self, place: usize) {
        self.indices.swap_remove(place);
        let count = self.indices.len();
        self.set(place, self.orbit(count));
        self.rows.truncate(count.div_ceil(WIDTH));
        self.fill_spare_lanes();
    }

    /// Copies a remaining particle into the unused lanes, so that iterations converge in them too.
    pub fn fill_spare_lanes(&mut self) {
        for spare in self.indices.len()..self.rows.len() * WIDTH {
            self.set(spare, self.orbit(spare / WIDTH * WIDTH));
        }
    }

    /// Advances each particle along its Kepler orbit about the mass `mu`.
    pub fn kepler(&mut self, h: f64, mu: f64) {
        self.pass(&Kepler { h, mu });
    }

    pub fn pass<W: Pass>(&mut self, pass: &W) {
        // The data of eight particles fit in the registers. Only AVX-512 has enough registers for
        // more, and it needs more particles to hide the latency of a long chain of instructions.
        if W::IS_LONG && InstructionSet::current() == InstructionSet::Avx512 {
            for_each(&mut self.rows, |row| on_lanes(OnRow::<_, false>(row, pass)));
        } else {
            for_each(&mut self.rows, |row| on_lanes(OnRow::<_, true>(row, pass)));
        }
    }

    /// Returns the positions in this list of the particles that the last pass flagged, in ascending
    /// order.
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
        // The packets access the row out of order. Reading it once in order lets the CPU prefetch
        // it into the cache.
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

/// Converts `mask` to an integer with one bit for each lane.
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
