//! A star with planets and test particles, split as Wisdom and Holman do.

mod field;
mod planets;
#[cfg(feature = "serde")]
mod stored;
mod watch;

use super::body::{force_function, kinetic_energy, validate};
use super::clock::{Clock, Interval};
use super::force::{Force, changes, chosen};
use super::order::{self, Order};
use super::pair::{hill_ratio, inverse_cube};
use super::particles::Particles;
use super::removal::{coordinates, remaining};
use super::screen::StarScreen;
use super::unresolved::Failures;
use super::{Body, Cause, Difficulty, Error, Limits, Orbit, Removal, Unresolved};
use crate::vectors::{add_scaled, dot, minus, norm, plus, scaled};
use field::{Field, Kick, Source};
use planets::Planets;
use splitting::Coordinates;
use std::fmt;
use std::ops::RangeBounds;
use watch::Schedule;

/// A star with any number of planets and test particles that stay apart.
///
/// Its two exact flows are [`kepler`](Self::kepler) and the small [`interaction`](Self::interaction),
/// in that order. The bodies lie on vector lanes, and many test particles on threads too. The result
/// has the same bits on all.
///
/// The planets are in Jacobi's coordinates, ordered by the size of their orbits at the start. In
/// democratic heliocentric ones the star's own motion would make the perturbation far larger. Each
/// test particle orbits the star and the planets inside its pericentre. A kick takes time in
/// proportion to the planets times all bodies.
///
/// The step is constant, so a close encounter is not followed. Ask [`unresolved`](Self::unresolved)
/// whether there was one.
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(into = "stored::Stored", try_from = "stored::Stored"))]
pub struct System {
    clock: Clock,
    /// The centre of mass.
    centre: Orbit,
    /// The star's index among the bodies.
    star: usize,
    planets: Planets,
    /// Each planet's index among the bodies, and its Hill radius over its distance.
    about_planets: Vec<(usize, f64)>,
    groups: Vec<Group>,
    limits: Limits,
    /// The indices of the planets that were beyond the limits when those were set.
    exempt: Vec<usize>,
    removals: Vec<Removal>,
    failures: Failures,
    schedule: Schedule,
}

impl Clone for System {
    fn clone(&self) -> Self {
        Self {
            planets: self.planets.clone(),
            about_planets: self.about_planets.clone(),
            groups: self.groups.clone(),
            exempt: self.exempt.clone(),
            removals: self.removals.clone(),
            failures: self.failures.clone(),
            ..*self
        }
    }

    /// A search for events copies the state at each step. This reuses the memory of the copy.
    fn clone_from(&mut self, other: &Self) {
        let Self {
            clock,
            centre,
            star,
            planets,
            about_planets,
            groups,
            limits,
            exempt,
            removals,
            failures,
            schedule,
        } = other;
        (self.clock, self.centre, self.star, self.limits) = (*clock, *centre, *star, *limits);
        self.planets.clone_from(planets);
        self.about_planets.clone_from(about_planets);
        self.groups.clone_from(groups);
        self.exempt.clone_from(exempt);
        self.removals.clone_from(removals);
        self.failures.clone_from(failures);
        self.schedule = *schedule;
    }
}

/// Test particles that orbit one centre.
#[derive(Clone)]
struct Group {
    /// The planets inside their orbits.
    inside: usize,
    particles: Particles,
}

impl System {
    /// The system of `bodies` at time 0. The first is the star, unless a heavier body pulls harder
    /// on all the others. The rest may be in any order.
    ///
    /// # Errors
    ///
    /// If the first has no mass, or a body is not finite, has a negative mass, or is where another is.
    pub fn new(bodies: &[Body]) -> Result<Self, Error> {
        validate(bodies)?;
        bodies.first().filter(|star| star.mass > 0.0).ok_or(Error::NoStar)?;
        let star = order::star(bodies);
        let order = Order::new(bodies, star);
        let about = |index: usize, inside: usize| {
            let orbit = bodies[index].orbit().seen_from(&order.centres[inside].orbit());
            if norm(orbit.x) > 0.0 { Ok(orbit) } else { Err(Error::AtTheCentre(index)) }
        };
        let orbits = order.planets.iter().enumerate().map(|(inside, &index)| about(index, inside));
        let masses: Vec<_> = order.planets.iter().map(|&index| bodies[index].mass).collect();
        let planets =
            Planets::new(bodies[star].mass, &masses, &orbits.collect::<Result<Vec<_>, _>>()?);

        let mut members = vec![Vec::new(); order.centres.len()];
        for (index, body) in bodies.iter().enumerate().filter(|(_, body)| body.mass == 0.0) {
            members[order.inside(body)].push(index);
        }
        let members = members.into_iter().enumerate().filter(|(_, indices)| !indices.is_empty());
        let groups = members.map(|(inside, indices)| {
            let orbits = indices.iter().map(|&index| about(index, inside));
            let orbits = orbits.collect::<Result<Vec<_>, _>>()?;
            Ok(Group { inside, particles: Particles::new(indices, &orbits) })
        });
        let (groups, whole) = (groups.collect::<Result<_, _>>()?, order.centres[masses.len()]);
        let system = Self::assemble(whole.orbit(), star, planets, order.planets, groups);
        Ok(Self { failures: Failures::new(system.energy(), kinetic_energy(&[whole])), ..system })
    }

    fn assemble(
        centre: Orbit,
        star: usize,
        planets: Planets,
        order: Vec<usize>,
        groups: Vec<Group>,
    ) -> Self {
        let ratios = planets.masses().iter().map(|&mass| hill_ratio(mass, planets.star()));
        Self {
            clock: Clock::default(),
            centre,
            star,
            about_planets: order.into_iter().zip(ratios).collect(),
            planets,
            groups,
            limits: Limits::default(),
            exempt: Vec::new(),
            removals: Vec::new(),
            failures: Failures::default(),
            schedule: Schedule::default(),
        }
    }

    /// Removes each test particle when it goes beyond `limits`, in a run of either direction. Its
    /// conic shows a crossing between two kicks.
    ///
    /// A `System` keeps its planets. If one that is now within `inner` and `outer` crosses them,
    /// [`unresolved`](Self::unresolved) says so. A `Hybrid` removes planets too.
    ///
    /// # Errors
    ///
    /// If a limit is negative or NaN, or `inner` is not below `outer`.
    pub fn with_limits(self, limits: Limits) -> Result<Self, Error> {
        Ok(Self { limits: limits.validated()?, exempt: self.planets_outside(&limits), ..self })
    }

    fn planets_outside(&self, limits: &Limits) -> Vec<usize> {
        let is_outside =
            |planet: &Source| !(limits.inner..=limits.outer).contains(&norm(planet.orbit.x));
        self.sources().into_iter().skip(1).filter(is_outside).map(|planet| planet.index).collect()
    }

    /// The first flow: each body follows its conic, and the time moves.
    #[inline(never)]
    pub fn kepler(&mut self, h: f64) {
        self.clock.drift(h);
        add_scaled(&mut self.centre.x, h, self.centre.v);
        self.planets.kepler(h);
        for group in &mut self.groups {
            group.particles.kepler(h, self.planets.enclosed(group.inside));
        }
    }

    /// The second flow: the bodies feel what their conics leave out.
    #[inline(never)]
    pub fn interaction(&mut self, h: f64) {
        let interval = self.clock.kick(h);
        if let Some(interval) = &interval
            && self.schedule.is_due(interval)
        {
            self.examine_planets(interval);
        }
        if !self.groups.is_empty() {
            self.kick_particles(h, interval);
        }
        if self.planets.interaction(h, self.schedule.growth) {
            self.schedule.alarm();
            if let Some(interval) = &interval {
                self.examine_planets(interval);
            }
        }
    }

    /// The star and the planets, seen from the star.
    fn sources(&self) -> Vec<Source> {
        let star = Source {
            index: self.star,
            mass: self.planets.star(),
            orbit: Orbit::ZERO,
            hill: 0.0,
            near: 0.0,
        };
        let planets = self.planets.orbits().zip(self.planets.centres()).zip(self.planets.masses());
        let planets =
            planets.zip(&self.about_planets).map(|(((orbit, centre), &mass), &(index, ratio))| {
                let orbit = orbit.about(&centre);
                Source { index, mass, orbit, hill: ratio * norm(orbit.x), near: 0.0 }
            });
        [star].into_iter().chain(planets).collect()
    }

    #[inline(never)]
    fn kick_particles(&mut self, h: f64, on_trajectory: Option<Interval>) {
        let (heliocentric, removed) = (self.sources(), self.removals.len());
        let interval = on_trajectory.unwrap_or_default();
        let (range, hill_radii) =
            ([self.limits.inner, self.limits.outer], self.limits.hill_radii.max(1.0));
        let star = StarScreen::new(self.planets.star(), range, interval.extent(), interval.step);
        for group in 0..self.groups.len() {
            let inside = self.groups[group].inside;
            let (centre, mu) = (
                self.planets.centres().nth(inside).expect("there is one for each planet"),
                self.planets.enclosed(inside),
            );
            let (within, without) = heliocentric.split_at(inside + 1);
            let mut recoil = [0.0; 3];
            for (pulled, pulling) in within.iter().flat_map(|a| without.iter().map(move |b| (a, b)))
            {
                let line = minus(pulling.orbit.x, pulled.orbit.x);
                let strength = pulled.mass / mu * pulling.mass * inverse_cube(dot(line, line));
                add_scaled(&mut recoil, strength, line);
            }
            let sources: Vec<_> = heliocentric
                .iter()
                .map(|source| source.for_kick(&centre, &interval, hill_radii))
                .collect();
            let field = &Field { sources: &sources, recoil, keplerian: (inside > 0).then_some(mu) };
            let particles = &mut self.groups[group].particles;
            particles.pass(&Kick { h, field, interval, star, hill_radii });
            let picked = if on_trajectory.is_some() { particles.picked() } else { Vec::new() };
            if !picked.is_empty() {
                self.examine_particles(group, &picked, field, (h, &interval));
            }
        }
        self.removals[removed..].sort_by(|a, b| (a.time * h).total_cmp(&(b.time * h)));
    }

    /// The first step that failed to resolve the motion, if one has. The bodies that it names are
    /// wrong from then on. Printed, the report says which state to use instead.
    ///
    /// A step fails if it puts an estimated error of 1e-4 into a body's orbital energy, in an
    /// encounter or at a pericentre, or if a body is another's satellite. The state also compares its
    /// total energy with that at the start, so it is never silent when that is 1e-3 off. It stops
    /// doing so once you [`apply`](Self::apply) a force, or [`accelerate`](Self::accelerate) the bodies.
    pub fn unresolved(&self) -> Option<Unresolved> {
        let mut failures = self.failures.clone();
        for (index, time) in self.planets_beyond_limits() {
            failures.add(index, self.star, time, Difficulty::Limit);
        }
        let energy = self.clock.is_level().then(|| self.energy());
        let planets = self.about_planets.iter().map(|planet| planet.0);
        failures.report(self.clock.time, energy, self.star, planets)
    }

    /// The flow of a [`Force`] on some of the `bodies`, for a time `h`. They are named by their indices
    /// among those that were given, and `..` is all of them.
    ///
    /// # Panics
    ///
    /// If `bodies` is empty, or goes beyond the last one.
    #[track_caller]
    pub fn apply(&mut self, h: f64, force: impl Force, bodies: impl RangeBounds<usize>) {
        let (indices, chosen) =
            (self.indices(), chosen(bodies, self.count() + self.removals.len()));
        let star = indices.partition_point(|&index| index < self.star);
        let changes = changes(h, &force, (&self.bodies(), &indices), star, chosen);
        self.change_velocities(&indices, &changes);
    }

    /// A force of your own that depends on the positions of all bodies, for a time `h`. Call it in a
    /// flow, after [`interaction`](Self::interaction).
    ///
    /// `accelerations` gets the [`bodies`](Self::bodies), and a zero to overwrite for each. If it
    /// depends on positions and the [`time`](Self::time) alone, that flow is exact. One that depends on
    /// a velocity would lower any method to order 1, so give that to [`apply`](Self::apply) as an
    /// [`Acceleration`](super::Acceleration).
    pub fn accelerate(&mut self, h: f64, accelerations: impl FnOnce(&[Body], &mut [[f64; 3]])) {
        let bodies = self.bodies();
        let mut all = vec![[0.0; 3]; bodies.len()];
        accelerations(&bodies, &mut all);
        all.iter_mut().for_each(|acceleration| *acceleration = scaled(h, *acceleration));
        self.change_velocities(&self.indices(), &all);
    }

    /// Adds `changes` to the inertial velocities of the bodies, which have the `indices`.
    fn change_velocities(&mut self, indices: &[usize], changes: &[[f64; 3]]) {
        self.failures.forget_energy();
        let kick = |index: usize| changes[indices.partition_point(|&other| other < index)];

        let mut centres = vec![kick(self.star)];
        for (planet, &(index, _)) in self.about_planets.iter().enumerate() {
            let (change, mut centre) = (minus(kick(index), centres[planet]), centres[planet]);
            self.planets.add_velocity(planet, change);
            add_scaled(
                &mut centre,
                self.planets.masses()[planet] / self.planets.enclosed(planet + 1),
                change,
            );
            centres.push(centre);
        }
        self.centre.v = plus(self.centre.v, centres[self.about_planets.len()]);
        for Group { inside, particles } in &mut self.groups {
            particles.change(|index, Orbit { x, v }| Orbit {
                x,
                v: plus(v, minus(kick(index), centres[*inside])),
            });
        }
    }

    /// Removes the test particles that `is_chosen` picks by their index and state. In a run, call
    /// it inside `restart`.
    ///
    /// The planets are not offered to it, since Jacobi's coordinates are built on them. A `Hybrid`
    /// or a `Cluster` can remove those.
    pub fn remove(&mut self, mut is_chosen: impl FnMut(usize, &Body) -> bool) {
        let (centres, time, cause) = (self.centres(), self.clock.time, Cause::Chosen);
        for Group { inside, particles } in &mut self.groups {
            let each = particles
                .iter()
                .map(|(index, orbit)| (index, Body::on(orbit.about(&centres[*inside]), 0.0)));
            let chosen: Vec<_> =
                each.enumerate().filter(|(_, (index, body))| is_chosen(*index, body)).collect();
            for (place, (index, body)) in chosen.into_iter().rev() {
                self.removals.push(Removal { index, time, cause, body, energy: 0.0 });
                particles.remove(place);
            }
        }
    }

    /// The test particles that were removed, in the order in which they were.
    pub fn removals(&self) -> &[Removal] {
        &self.removals
    }

    /// The time since [`new`](Self::new): the sum of the times of Kepler's flow.
    pub fn time(&self) -> f64 {
        self.clock.time
    }

    /// The bodies in the inertial frame and in the order in which they were given, but for those
    /// that were removed.
    pub fn bodies(&self) -> Vec<Body> {
        // The place of a body that was removed keeps its negative mass.
        let absent = Body { mass: -1.0, x: [0.0; 3], v: [0.0; 3] };
        let (centres, mut bodies) =
            (self.centres(), vec![absent; self.count() + self.removals.len()]);
        self.masses(&centres).for_each(|(index, body)| bodies[index] = body);
        for Group { inside, particles } in &self.groups {
            for (index, orbit) in particles.iter() {
                bodies[index] = Body::on(orbit.about(&centres[*inside]), 0.0);
            }
        }
        bodies.retain(|body| body.mass != absent.mass);
        bodies
    }

    /// For each of the [`bodies`](Self::bodies), its index among those that were given.
    pub fn indices(&self) -> Vec<usize> {
        remaining(self.count(), &self.removals)
    }

    /// The energy of the star and the planets.
    pub fn energy(&self) -> f64 {
        let bodies: Vec<_> = self.masses(&self.centres()).map(|(_, body)| body).collect();
        kinetic_energy(&bodies) - force_function(&bodies, 0.0)
    }

    /// The centre of mass of the star and the first 0, 1, 2, … planets.
    fn centres(&self) -> Vec<Orbit> {
        let mut centres = Vec::with_capacity(1 + self.about_planets.len());
        self.planets.centres().for_each(|centre| centres.push(centre));
        let star = self.centre.seen_from(&centres[self.about_planets.len()]);
        centres.iter_mut().for_each(|centre| *centre = centre.about(&star));
        centres
    }

    fn count(&self) -> usize {
        let particles = self.groups.iter().map(|group| group.particles.indices.len());
        1 + self.about_planets.len() + particles.sum::<usize>()
    }

    /// The star and the planets in the inertial frame, with their indices.
    fn masses(&self, centres: &[Orbit]) -> impl Iterator<Item = (usize, Body)> {
        let planets = self.planets.orbits().enumerate().map(|(planet, orbit)| {
            let body = Body::on(orbit.about(&centres[planet]), self.planets.masses()[planet]);
            (self.about_planets[planet].0, body)
        });
        [(self.star, Body::on(centres[0], self.planets.star()))].into_iter().chain(planets)
    }
}

/// The positions and velocities of the bodies. One that was removed counts as zeros.
impl Coordinates for System {
    fn coordinates(&self, visit: &mut dyn FnMut(f64)) {
        coordinates(&self.bodies(), &self.removals, visit);
    }
}

impl fmt::Debug for System {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = f.debug_struct("System");
        fields
            .field("time", &self.clock.time)
            .field("bodies", &self.bodies())
            .field("removals", &self.removals)
            .finish()
    }
}
