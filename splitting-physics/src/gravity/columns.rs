//! Orbits stored as a structure of arrays, so that vector (SIMD) instructions can load them.
//!
//! A *packet* is one vector of numbers, and each of its *lanes* belongs to a different body.

use super::Orbit;
use splitting::Packet;

/// A three-component vector for each of `N` bodies, stored as one array for each component.
pub type Triples<const N: usize> = [[f64; N]; 3];

#[inline(always)]
pub fn load<P: Packet>([x, y, z]: &[impl AsRef<[f64]>; 3], at: usize) -> [P; 3] {
    [P::load(&x.as_ref()[at..]), P::load(&y.as_ref()[at..]), P::load(&z.as_ref()[at..])]
}

#[inline(always)]
pub fn store<P: Packet>(vector: [P; 3], [x, y, z]: &mut [impl AsMut<[f64]>; 3], at: usize) {
    vector[0].store(&mut x.as_mut()[at..]);
    vector[1].store(&mut y.as_mut()[at..]);
    vector[2].store(&mut z.as_mut()[at..]);
}

#[inline(always)]
pub fn get([x, y, z]: &[impl AsRef<[f64]>; 3], at: usize) -> [f64; 3] {
    [x.as_ref()[at], y.as_ref()[at], z.as_ref()[at]]
}

#[inline(always)]
pub fn set(vector: [f64; 3], [x, y, z]: &mut [impl AsMut<[f64]>; 3], at: usize) {
    [x.as_mut()[at], y.as_mut()[at], z.as_mut()[at]] = vector;
}

/// `N` orbits, aligned to a cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Block<const N: usize> {
    pub x: Triples<N>,
    pub v: Triples<N>,
}

impl<const N: usize> Block<N> {
    /// Packs between 1 and `N` orbits. Unused lanes get a copy of the first orbit, so that the
    /// iteration for Kepler's equation converges in them too.
    pub fn of(orbits: &[Orbit]) -> Self {
        let mut block = Self { x: [[0.0; N]; 3], v: [[0.0; N]; 3] };
        (0..N).for_each(|lane| block.set(lane, *orbits.get(lane).unwrap_or(&orbits[0])));
        block
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> Orbit {
        Orbit { x: get(&self.x, lane), v: get(&self.v, lane) }
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, orbit: Orbit) {
        set(orbit.x, &mut self.x, lane);
        set(orbit.v, &mut self.v, lane);
    }

    /// Loads the packet of orbits that starts at `lane`.
    #[inline(always)]
    pub fn load<P: Packet>(&self, lane: usize) -> Orbit<P> {
        Orbit { x: load(&self.x, lane), v: load(&self.v, lane) }
    }

    /// Advances the packet that starts at `lane` along its Kepler orbits for the time `h`.
    #[inline(always)]
    pub fn advance<P: Packet>(&mut self, lane: usize, h: P, mu: P) {
        let orbit = advanced(self.load::<P>(lane), h, mu);
        store(orbit.x, &mut self.x, lane);
        store(orbit.v, &mut self.v, lane);
    }
}

/// The most lanes in a packet.
const MAX_LANES: usize = 32;

/// [`Orbit::advance`] for a packet. A rare step that goes far is taken lane by lane, which gives the
/// same bits, and spares compiling that long code for each instruction set.
#[inline(always)]
pub fn advanced<P: Packet>(orbit: Orbit<P>, h: P, mu: P) -> Orbit<P> {
    let mut orbits = [orbit];
    if Orbit::advance_unless_far(&mut orbits, h, mu) { orbits[0] } else { by_lane(orbit, h, mu) }
}

#[cold]
#[inline(never)]
fn by_lane<P: Packet>(orbit: Orbit<P>, h: P, mu: P) -> Orbit<P> {
    let mut block = Block::<MAX_LANES>::of(&[Orbit::ZERO]);
    let (mut times, mut masses) = ([0.0; MAX_LANES], [0.0; MAX_LANES]);
    store(orbit.x, &mut block.x, 0);
    store(orbit.v, &mut block.v, 0);
    h.store(&mut times);
    mu.store(&mut masses);
    for lane in 0..P::LANES {
        block.set(lane, block.get(lane).after(times[lane], masses[lane]));
    }
    block.load(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gravity::conic::tests::Ellipse;
    use splitting::{InstructionSet, LaneWork, on_lanes};

    struct Advance<'a>(&'a mut Block<MAX_LANES>, [f64; MAX_LANES], [f64; MAX_LANES]);

    impl LaneWork for Advance<'_> {
        fn run<P: Packet>(self) {
            for lane in (0..MAX_LANES).step_by(P::LANES) {
                self.0.advance(lane, P::load(&self.1[lane..]), P::load(&self.2[lane..]));
            }
        }
    }

    #[test]
    fn each_lane_reaches_its_own_end_when_some_go_round_a_thousand_times() {
        let ellipse = |lane: usize| Ellipse { mu: 60.0 + lane as f64 };
        let turns = |lane: usize| if lane % 5 == 3 { 1e3 * std::f64::consts::TAU } else { 0.0 };
        let start = |lane: usize| 0.1 * lane as f64;
        let orbits: Vec<_> = (0..MAX_LANES).map(|n| ellipse(n).orbit(start(n))).collect();
        let times = std::array::from_fn(|n| ellipse(n).time(start(n), 4.0 + turns(n)));
        let masses = std::array::from_fn(|n| ellipse(n).mu);
        for set in InstructionSet::available() {
            let mut block = Block::of(&orbits);
            set.limit(|| on_lanes(Advance(&mut block, times, masses)));
            for lane in 0..MAX_LANES {
                let (end, exact) = (block.get(lane), ellipse(lane).orbit(4.0));
                approx::assert_abs_diff_eq!(end.x[..], exact.x[..], epsilon = 1e-9);
                approx::assert_abs_diff_eq!(end.v[..], exact.v[..], epsilon = 1e-9);
            }
        }
    }
}
