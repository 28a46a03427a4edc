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
        let mut orbit = self.load::<P>(lane);
        orbit.advance(h, mu);
        store(orbit.x, &mut self.x, lane);
        store(orbit.v, &mut self.v, lane);
    }
}
