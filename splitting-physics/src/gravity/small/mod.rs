//! A star and a few planets, as a state of fixed size that can occupy one lane of a SIMD vector.

mod single;
#[cfg(feature = "serde")]
mod stored;
mod transits;

pub use transits::Transit;

use super::body::validate;
use super::force::{Force, Satellite, chosen};
use super::order::{self, Order};
use super::pair::inverse_cube;
use super::{Body, Error, Orbit};
use crate::vectors::{add_scaled, dot, minus, norm, plus, scaled};
use core::array::from_fn;
use core::ops::RangeBounds;
use splitting::{Coordinates, Interpolate, Mask, Real, State};

/// Up to this many planets, `as_given` always reorders them, without first testing whether it needs
/// to.
const MAX_WITHOUT_BRANCH: usize = 4;

/// A star and `N` planets, with numbers of any [`Real`] type. An ensemble integrates several
/// systems at once, one in each *lane* of a SIMD vector. With dual numbers, a run also computes
/// derivatives.
///
/// Its two exact flows are [`kepler`](Self::kepler) and [`interaction`](Self::interaction), in that
/// order. They are the same as those of a [`System`](super::System), in Jacobi coordinates. The
/// systems of an ensemble may differ in their masses and in the order of their planets. A planet
/// may be massless.
///
/// ```
/// use splitting::{Ensemble, Real, processed_method};
/// use splitting_physics::gravity::{Body, Elements, SmallSystem};
///
/// #[processed_method(wisdom_holman, flows = [SmallSystem::kepler, SmallSystem::interaction], ensemble)]
/// fn step<T: Real>(system: &mut SmallSystem<T, 2>, h: T);
///
/// let sun = Body { mass: 1.0, x: [0.0; 3], v: [0.0; 3] };
/// let with_saturn_at = |radius| {
///     let jupiter = sun.satellite(1e-3, &Elements::circular(5.2))?;
///     let saturn = sun.satellite(3e-4, &Elements { true_anomaly: 2.0, ..Elements::circular(radius) })?;
///     SmallSystem::<f64, 2>::new(&[sun, jupiter, saturn])
/// };
/// let megno = step::bind_ensemble().megno(&[with_saturn_at(6.3)?, with_saturn_at(11.5)?], 3.0, 2_000);
/// assert!(megno[0] > 4.0 && megno[1] < 2.5);
/// # Ok::<(), splitting_physics::gravity::Error>(())
/// ```
///
/// The step is constant, so a close encounter is not resolved, and this state does not report one.
/// Stop a system before its planets meet, or give the ensemble the option
/// `watch_invariant(SmallSystem::energy, 1e-4)`. A system that fails has no effect on the results
/// of the others.
#[derive(Clone, Copy, Debug, PartialEq, State)]
pub struct SmallSystem<T, const N: usize> {
    /// The centre of mass.
    centre: Orbit<T>,
    /// The star's mass.
    star: T,
    /// Innermost first.
    planets: [Planet<T>; N],
}

#[derive(Clone, Copy, Debug, PartialEq, State)]
struct Planet<T> {
    /// The orbit relative to the centre of mass of the star and the interior planets.
    orbit: Orbit<T>,
    mass: T,
    /// m/η, the planet's weight in the next centre of mass. η is the mass of the star, the interior
    /// planets and this planet.
    share: T,
    /// The planet's position in the user's list of planets, from 0. It may differ between lanes.
    place: T,
}

impl<T: Real, const N: usize> SmallSystem<T, N> {
    /// Creates the system of `bodies`. The first is the star, and the `N` planets may be in any
    /// order.
    ///
    /// # Errors
    ///
    /// If there are not `N` + 1 bodies, if the first has no mass, or if a heavier body attracts all
    /// the others more strongly than the first does. If a body is not finite, has a negative mass,
    /// or has the same position as a massive body or as the centre of mass of the bodies interior
    /// to it.
    pub fn new(bodies: &[Body]) -> Result<Self, Error> {
        if bodies.len() != N + 1 {
            return Err(Error::Count { expected: N + 1, given: bodies.len() });
        }
        validate(bodies)?;
        let (star, planets) = (&bodies[0], &bodies[1..]);
        let system = Self::from_orbits(
            T::from_f64(star.mass),
            from_fn(|place| T::from_f64(planets[place].mass)),
            from_fn(|place| planets[place].orbit().seen_from(&star.orbit()).splat()),
        )?;
        Ok(Self { centre: Body::centre_of_mass(bodies)?.orbit().splat(), ..system })
    }

    /// Creates a system from the mass of the `star`, and the planets' `masses` and `orbits`
    /// relative to the star. The centre of mass is at rest at the origin. Dual numbers keep their
    /// derivatives.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new). The star is body 0.
    pub fn from_orbits(star: T, masses: [T; N], orbits: [Orbit<T>; N]) -> Result<Self, Error> {
        let planet = |place: usize| Body::on(orbits[place].nearest(), masses[place].nearest_f64());
        let bodies: Vec<_> = [Body::on(Orbit::ZERO, star.nearest_f64())]
            .into_iter()
            .chain((0..N).map(planet))
            .collect();
        let (mut centre, mut enclosed) = (Orbit::ZERO.splat::<T>(), star);
        let planets = innermost_first::<N>(&bodies)?.map(|place| {
            let (orbit, mass) = (orbits[place].seen_from(&centre), masses[place]);
            enclosed += mass;
            let planet =
                Planet { orbit, mass, share: mass / enclosed, place: T::from_f64(place as f64) };
            planet.move_centre(&mut centre);
            planet
        });
        match planets.iter().find(|planet| norm(planet.orbit.nearest().x) == 0.0) {
            Some(planet) => Err(Error::AtTheCentre(planet.place.nearest_f64() as usize + 1)),
            None => Ok(Self { centre: Orbit::ZERO.splat(), star, planets }),
        }
    }
}

/// Returns the positions of the planets in `bodies[1..]`, in the Jacobi order that a `System` would
/// use.
fn innermost_first<const N: usize>(bodies: &[Body]) -> Result<[usize; N], Error> {
    validate(bodies)?;
    match order::star(bodies) {
        _ if bodies[0].mass == 0.0 => return Err(Error::NoStar),
        0 => {}
        heavier => return Err(Error::HeavierThanStar(heavier)),
    }
    let order = Order::new(bodies, 0);
    // A massless planet comes after the planets whose orbits lie inside its own.
    let rank = |index: usize| match order.planets.iter().position(|&planet| planet == index) {
        Some(inside) => 2 * inside + 1,
        None => 2 * order.inside(&bodies[index]),
    };
    let mut places = from_fn(|place| place);
    places.sort_by_key(|place| rank(place + 1));
    Ok(places)
}

#[splitting::flows]
impl<T: Real> Planet<T> {
    /// Updates `centre`, the centre of mass of the interior bodies, to include this planet.
    fn move_centre(&self, centre: &mut Orbit<T>) {
        add_scaled(&mut centre.x, self.share, self.orbit.x);
        add_scaled(&mut centre.v, self.share, self.orbit.v);
    }
}

#[splitting::flows]
#[allow(clippy::needless_range_loop, reason = "an index into several arrays, which always inlines")]
impl<T: Real, const N: usize> SmallSystem<T, N> {
    /// The first flow: moves each planet along its Kepler orbit.
    pub fn kepler(&mut self, h: T) {
        add_scaled(&mut self.centre.x, h, self.centre.v);
        let mut enclosed = self.star;
        for planet in &mut self.planets {
            enclosed += planet.mass;
            planet.orbit.advance(h, enclosed);
        }
    }

    /// The second flow: changes the velocities by the forces that the Kepler orbits do not include.
    pub fn interaction(&mut self, h: T) {
        // The Kepler orbit of a single planet is exact, so there is no perturbation.
        let &[first, _, ..] = &self.planets[..] else { return };
        // Adding −0 changes no number, unlike adding +0, so the compiler can omit the addition.
        let zero = [T::from_f64(-0.0); 3];
        let (mut x, mut centre) = ([first.orbit.x; N], scaled(first.share, first.orbit.x));

        // The force between the star and the first planet is entirely in the Kepler flow.
        let (mut on_star, mut on_planets) = (zero, [zero; N]);
        for i in 1..N {
            let Planet { orbit, mass, share, .. } = self.planets[i];
            x[i] = plus(orbit.x, centre);
            add_scaled(&mut centre, share, orbit.x);
            let strength = inverse_cube(dot(x[i], x[i]));
            add_scaled(&mut on_star, mass * strength, x[i]);
            let mut on_this = scaled(-self.star * strength, x[i]);
            for j in 0..i {
                let line = minus(x[i], x[j]);
                let strength = inverse_cube(dot(line, line));
                add_scaled(&mut on_planets[j], mass * strength, line);
                on_this = minus(on_this, scaled(self.planets[j].mass * strength, line));
            }
            on_planets[i] = on_this;
        }
        // Accelerations transform to Jacobi coordinates in the same way as positions.
        let (mut centre, mut enclosed) = (on_star, self.star + first.mass);
        let mut relative = minus(on_planets[0], centre);
        add_scaled(&mut self.planets[0].orbit.v, h, relative);
        for i in 1..N {
            add_scaled(&mut centre, self.planets[i - 1].share, relative);
            let Planet { orbit: Orbit { x, v }, mass, .. } = &mut self.planets[i];
            (relative, enclosed) = (minus(on_planets[i], centre), enclosed + *mass);
            add_scaled(v, h, plus(relative, scaled(enclosed * inverse_cube(dot(*x, *x)), *x)));
        }
    }

    /// Applies a [`Force`] for the time `h`. `bodies` is a range of indices, in which the first
    /// planet that you listed is body 1. `..` selects all of them.
    ///
    /// # Panics
    ///
    /// If the range `bodies` is empty, or extends beyond the last body.
    #[track_caller]
    pub fn apply(&mut self, h: T, force: impl Force<T>, bodies: impl RangeBounds<usize>) {
        let (zero, bodies) = ([T::from_f64(0.0); 3], chosen(bodies, N + 1));
        let (orbits, masses) = (self.orbits(), self.masses());
        let (mut recoil, mut changes) = (zero, [zero; N]);
        for place in 0..N {
            if bodies.contains(&(place + 1)) {
                let body = Satellite { orbit: orbits[place], mass: masses[place], star: self.star };
                changes[place] = body.kick(h, &force, &mut recoil);
            }
        }
        let (mut centre, is_in_order) = (recoil, self.is_in_order());
        for (i, planet) in self.planets.iter_mut().enumerate() {
            let mut change = changes[i];
            for place in (0..N).filter(|_| !is_in_order) {
                change = select(
                    planet.place.is_equal(T::from_f64(place as f64)),
                    changes[place],
                    change,
                );
            }
            change = minus(change, centre);
            planet.orbit.v = plus(planet.orbit.v, change);
            add_scaled(&mut centre, planet.share, change);
        }
        self.centre.v = plus(self.centre.v, centre);
    }

    /// Returns each planet's position and velocity relative to the star, in the original order.
    pub fn orbits(&self) -> [Orbit<T>; N] {
        let orbits = self.about_the_star().0;
        let (mut x, mut v) = ([[self.star; 3]; N], [[self.star; 3]; N]);
        for i in 0..N {
            (x[i], v[i]) = (orbits[i].x, orbits[i].v);
        }
        let (x, v, mut orbits) = (self.as_given(x), self.as_given(v), orbits);
        for i in 0..N {
            orbits[i] = Orbit { x: x[i], v: v[i] };
        }
        orbits
    }

    fn masses(&self) -> [T; N] {
        let mut masses = [[self.star]; N];
        for (mass, planet) in masses.iter_mut().zip(&self.planets) {
            *mass = [planet.mass];
        }
        *self.as_given(masses).as_flattened().first_chunk().expect("there is one for each planet")
    }

    /// Returns the planets, innermost first, and the centre of mass, all relative to the star.
    fn about_the_star(&self) -> ([Orbit<T>; N], Orbit<T>) {
        let mut centre = Orbit::ZERO.splat();
        let mut orbits = [centre; N];
        for (orbit, planet) in orbits.iter_mut().zip(&self.planets) {
            *orbit = planet.orbit.about(&centre);
            planet.move_centre(&mut centre);
        }
        (orbits, centre)
    }

    /// Whether the planets were given innermost first, in every lane.
    fn is_in_order(&self) -> bool {
        let mut is_in_order = true;
        for i in 1..N {
            is_in_order &= self.planets[i - 1].place.is_less(self.planets[i].place).all();
        }
        is_in_order
    }

    /// Reorders `K` numbers for each planet from the Jacobi order to the original order.
    fn as_given<const K: usize>(&self, numbers: [[T; K]; N]) -> [[T; K]; N] {
        let mut given = numbers;
        // Without a branch, the compiler can vectorise a stopping function. But the reordering
        // takes N² operations, so for many planets it is skipped where possible.
        if N <= MAX_WITHOUT_BRANCH || !self.is_in_order() {
            for place in 0..N {
                for i in 0..N {
                    let is_here = self.planets[i].place.is_equal(T::from_f64(place as f64));
                    given[place] = select(is_here, numbers[i], given[place]);
                }
            }
        }
        given
    }

    /// Returns the star and the planets in the inertial frame, in the original order.
    ///
    /// The result holds `f64`, so a flow that runs on vector lanes must use
    /// [`orbits`](Self::orbits) instead.
    pub fn bodies(&self) -> Vec<Body> {
        let star = self.centre.seen_from(&self.about_the_star().1);
        let (orbits, masses) = (self.orbits(), self.masses());
        let mut bodies = vec![Body::on(star.nearest(), self.star.nearest_f64()); N + 1];
        for place in 0..N {
            bodies[place + 1] =
                Body::on(orbits[place].about(&star).nearest(), masses[place].nearest_f64());
        }
        bodies
    }

    /// The total energy.
    pub fn energy(&self) -> T {
        let (orbits, centre) = self.about_the_star();
        let (half, star) = (T::from_f64(0.5), minus(self.centre.v, centre.v));
        let mut energy = half * self.star * dot(star, star);
        for (i, (planet, orbit)) in self.planets.iter().zip(&orbits).enumerate() {
            let v = plus(orbit.v, star);
            let mut own = half * dot(v, v) - self.star / norm(orbit.x);
            for (inner, other) in self.planets.iter().zip(&orbits).take(i) {
                own -= inner.mass / norm(minus(orbit.x, other.x));
            }
            energy += planet.mass * own;
        }
        energy
    }
}

#[splitting::flows]
fn select<T: Real, const K: usize>(mask: T::Mask, yes: [T; K], mut no: [T; K]) -> [T; K] {
    for k in 0..K {
        no[k] = T::select(mask, yes[k], no[k]);
    }
    no
}

/// The positions and velocities of the bodies.
impl<T: Real, const N: usize> Coordinates for SmallSystem<T, N> {
    fn coordinates(&self, visit: &mut dyn FnMut(f64)) {
        self.bodies().coordinates(visit);
    }
}

/// The Jacobi coordinates, and the position and velocity of the centre of mass.
impl<T: Real + Interpolate, const N: usize> Interpolate for SmallSystem<T, N> {
    #[inline]
    fn numbers(&mut self, visit: &mut impl FnMut(&mut f64)) {
        self.planets.iter_mut().for_each(|planet| planet.orbit.numbers(visit));
        self.centre.numbers(visit);
    }
}
