//! The flows for a single system, which the search for transits uses.
//!
//! Each flow is compiled once for each instruction set. With `f64`, the planets share the lanes of
//! a vector. With dual numbers, the derivatives of one number already fill the lanes.

use super::super::columns::Block;
use super::{Orbit, SmallSystem};
use crate::vectors::{plus, splat};
use core::any::TypeId;
use core::array::from_fn;
use splitting::{LaneWork, Packet, Real, State, on_lanes, processed_method};

/// The number of lanes in a packet when [`LaneWork::FEW`] is set.
const WIDTH: usize = 8;

/// A function that applies additional forces for a given time.
pub type Forces<'a, T, const N: usize> = &'a dyn Fn(&mut SmallSystem<T, N>, T);

#[processed_method(wisdom_holman, flows = [drift, kick], unroll = false)]
fn leapfrog<T: Real, const N: usize>(
    system: &mut SmallSystem<T, N>,
    h: T,
    forces: Forces<'_, T, N>,
);

/// The preprocessor of `wisdom_holman`.
pub fn preprocess<T: Real, const N: usize>(
    system: &mut SmallSystem<T, N>,
    h: T,
    forces: Forces<T, N>,
) {
    leapfrog::preprocess(system, h, forces);
}

/// Returns the central mass of each planet's Kepler orbit, which includes the planet's own mass.
pub fn enclosed<T: Real, const N: usize>(system: &SmallSystem<T, N>) -> [T; N] {
    let mut enclosed = system.star;
    from_fn(|i| {
        enclosed += system.planets[i].mass;
        enclosed
    })
}

/// [`SmallSystem::kepler`] for the planets.
#[inline(never)]
pub fn drift<T: Real, const N: usize>(system: &mut SmallSystem<T, N>, h: T, _: Forces<T, N>) {
    let (enclosed, mut orbits): (_, [_; N]) =
        (enclosed(system), from_fn(|i| system.planets[i].orbit));
    advance(&mut orbits, &|i| (h, enclosed[i]));
    system.planets.iter_mut().zip(&orbits).for_each(|(planet, orbit)| planet.orbit = *orbit);
}

fn kick<T: Real, const N: usize>(system: &mut SmallSystem<T, N>, h: T, forces: Forces<T, N>) {
    let half = T::from_f64(0.5) * h;
    forces(system, half);
    interact(system, h);
    forces(system, half);
}

/// Applies the modified kick of Wisdom, Holman and Touma (1996), which evaluates the force at
/// x + h²a/12, where a is the perturbing acceleration. This removes the error term that is of
/// second order in both the masses and the step. Returns the displacements h²a/12.
///
/// The displacements are so small that their derivatives are neglected.
pub fn modified_kick<T: Real, const N: usize>(
    system: &mut SmallSystem<T, N>,
    h: f64,
    forces: Forces<T, N>,
) -> [[f64; 3]; N] {
    let mut trial = system.convert(&mut T::nearest_f64);
    trial.planets.iter_mut().for_each(|planet| planet.orbit.v = [0.0; 3]);
    interact(&mut trial, h * h / 12.0);
    let (shifts, half) = (trial.planets.map(|planet| planet.orbit.v), T::from_f64(0.5 * h));

    forces(system, half);
    let places: [_; N] = from_fn(|i| system.planets[i].orbit.x);
    for (planet, shift) in system.planets.iter_mut().zip(shifts) {
        planet.orbit.x = plus(planet.orbit.x, splat(shift));
    }
    interact(system, T::from_f64(h));
    system.planets.iter_mut().zip(places).for_each(|(planet, x)| planet.orbit.x = x);
    forces(system, half);
    shifts
}

/// [`SmallSystem::interaction`].
#[inline(never)]
fn interact<T: Real, const N: usize>(system: &mut SmallSystem<T, N>, h: T) {
    on_lanes(Interaction(system, h));
}

struct Interaction<'a, T, const N: usize>(&'a mut SmallSystem<T, N>, T);

#[splitting::flows]
impl<T: Real, const N: usize> LaneWork for Interaction<'_, T, N> {
    fn run<P: Packet>(self) {
        self.0.interaction(self.1);
    }
}

/// Calls [`Orbit::advance`] on each of `orbits`. `motion(i)` returns the time and the central mass
/// for orbit i.
#[inline(never)]
pub fn advance<T: Real>(orbits: &mut [Orbit<T>], motion: &dyn Fn(usize) -> (T, T)) {
    if TypeId::of::<T>() != TypeId::of::<f64>() || orbits.len() == 1 {
        for (place, orbit) in orbits.iter_mut().enumerate() {
            on_lanes(OneOrbit(orbit, motion(place)));
        }
        return;
    }
    for (first, orbits) in (0..).step_by(WIDTH).zip(orbits.chunks_mut(WIDTH)) {
        // Unused lanes repeat the last orbit.
        let (mut block, mut motions) = (Block::of(&[Orbit::ZERO]), [[0.0; WIDTH]; 2]);
        let [times, masses] = &mut motions;
        for (lane, slots) in times.iter_mut().zip(masses).enumerate() {
            let place = lane.min(orbits.len() - 1);
            let (time, mu) = motion(first + place);
            (*slots.0, *slots.1) = (time.nearest_f64(), mu.nearest_f64());
            block.set(lane, orbits[place].nearest());
        }
        on_lanes(Orbits(&mut block, &motions));
        orbits.iter_mut().enumerate().for_each(|(lane, orbit)| *orbit = block.get(lane).splat());
    }
}

struct OneOrbit<'a, T>(&'a mut Orbit<T>, (T, T));

#[splitting::flows]
impl<T: Real> LaneWork for OneOrbit<'_, T> {
    fn run<P: Packet>(self) {
        let Self(orbit, (time, mu)) = self;
        orbit.advance(time, mu);
    }
}

struct Orbits<'a>(&'a mut Block<WIDTH>, &'a [[f64; WIDTH]; 2]);

#[splitting::flows]
impl LaneWork for Orbits<'_> {
    const FEW: bool = true;

    fn run<P: Packet>(self) {
        let Self(block, [times, masses]) = self;
        block.advance(0, P::load(times), P::load(masses));
    }
}
