//! A star with planets and test particles, in the splitting of Wisdom and Holman.
//!
//! A kick is *on the trajectory* if it belongs to a step of the method, and not to a processor.
//! Only those kicks remove particles or report failures. The module `clock` tells the two kinds
//! apart.

mod field;
mod planets;
#[cfg(feature = "serde")]
mod stored;
mod watch;

use super::body::{force_function, kinetic_energy, validate};
use super::clock::{Clock, Interval};
use super::force::{Force, Impulse, changes, chosen};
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
use std::ops::{Range, RangeBounds};
use watch::Schedule;

/// A star with any number of planets and test particles that have no close encounters.
///
/// Its two exact flows are [`kepler`](Self::kepler) and the small perturbation
/// [`interaction`](Self::interaction), in that order. They use vector (SIMD) instructions, and also
/// threads if there are many test particles. The result is bitwise the same for every instruction
/// set and number of threads.
///
/// The planets are in Jacobi coordinates, ordered by the initial size of their orbits. In
/// democratic heliocentric coordinates, the star's own motion would make the perturbation far
/// larger. Each test particle orbits the centre of mass of the star and the planets inside its
/// pericentre. The cost of `interaction` is proportional to the number of planets times the number
/// of all bodies.
///
/// The step is constant, so a close encounter is not resolved. Call
/// [`unresolved`](Self::unresolved) to find out whether there was one.
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(into = "stored::Stored", try_from = "stored::Stored"))]
pub struct System {
    clock: Clock,
    /// The centre of mass.
    centre: Orbit,
    /// The star's index among the bodies.
    star: usize,
    planets: Planets,
    /// For each planet, its index among the bodies, and the ratio of its Hill radius to its
    /// distance from the star.
    about_planets: Vec<(usize, f64)>,
    groups: Vec<Group>,
    limits: Limits,
    /// The indices of the planets that were already outside the limits when the limits were set.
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

    /// A search for events copies the state at every step, so this reuses the existing allocations.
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

/// Test particles that orbit the same centre of mass.
#[derive(Clone)]
struct Group {
    /// The number of planets interior to their orbits.
    inside: usize,
    particles: Particles,
}

impl System {
    /// Creates the system of `bodies` at time 0. The first body is the star, unless a heavier body
    /// attracts all the others more strongly. The other bodies may be in any order.
    ///
    /// # Errors
    ///
    /// If the first body has no mass. If a body is not finite, has a negative mass, or has the same
    /// position as a massive body or as the centre of mass of the bodies interior to it.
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

    /// Sets the `limits` beyond which test particles are removed, whether the run goes forwards or
    /// backwards. A crossing between two steps is found from the particle's Kepler orbit.
    ///
    /// A `System` never removes a planet. If a planet that is now between `inner` and `outer` later
    /// crosses one of them, [`unresolved`](Self::unresolved) reports it. A `Hybrid` removes planets
    /// too.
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

    /// The first flow: moves each body along its Kepler orbit, and advances the time by `h`.
    #[inline(never)]
    pub fn kepler(&mut self, h: f64) {
        self.clock.drift(h);
        add_scaled(&mut self.centre.x, h, self.centre.v);
        self.planets.kepler(h);
        for group in &mut self.groups {
            group.particles.kepler(h, self.planets.enclosed(group.inside));
        }
    }

    /// The second flow: changes the velocities by the forces that the Kepler orbits do not include.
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

    /// Returns the star and the planets, with coordinates relative to the star.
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
        Removal::sort(&mut self.removals[removed..], h);
    }

    /// Reports the first step that failed to resolve the motion, if there was one. The bodies in
    /// the report are inaccurate from then on. When printed, the report suggests a remedy.
    ///
    /// A step fails if an encounter or a pericentre passage causes an estimated relative error
    /// above 1e-4 in a body's orbital energy, or if one body is a satellite of another.
    ///
    /// This method also compares the total energy with its initial value, so a relative error of
    /// 1e-3 is always reported. That comparison is turned off once you call [`apply`](Self::apply)
    /// or [`accelerate`](Self::accelerate).
    pub fn unresolved(&self) -> Option<Unresolved> {
        let mut failures = self.failures.clone();
        for (index, time) in self.planets_beyond_limits() {
            failures.add(index, self.star, time, Difficulty::Limit);
        }
        let energy = self.clock.is_level().then(|| self.energy());
        let planets = self.about_planets.iter().map(|planet| planet.0);
        failures.report(self.clock.time, energy, self.star, planets)
    }

    /// Applies a [`Force`] for the time `h`. `bodies` is a range of indices into the original list
    /// of bodies, and `..` selects all of them.
    ///
    /// # Panics
    ///
    /// If the range `bodies` is empty, or extends beyond the last body.
    #[track_caller]
    pub fn apply(&mut self, h: f64, force: impl Force, bodies: impl RangeBounds<usize>) {
        let chosen = chosen(bodies, self.count() + self.removals.len());
        self.apply_to(&|body, recoil| body.kick(h, &force, recoil), chosen);
    }

    fn apply_to(&mut self, impulse: Impulse, chosen: Range<usize>) {
        let indices = self.indices();
        let star = indices.partition_point(|&index| index < self.star);
        let changes = changes(impulse, (&self.bodies(), &indices), star, chosen);
        self.change_velocities(&indices, &changes);
    }

    /// Applies a force of your own, which may depend on the positions of all bodies, for the time
    /// `h`. Call it in a flow, after [`interaction`](Self::interaction).
    ///
    /// `accelerations` receives the [`bodies`](Self::bodies), and a slice of zeros in which to
    /// write the acceleration of each. The flow is exact if the force depends only on the positions
    /// and the [`time`](Self::time). A force that depends on a velocity would lower any method to
    /// order 1, so pass such a force to [`apply`](Self::apply) as an
    /// [`Acceleration`](super::Acceleration).
    pub fn accelerate(&mut self, h: f64, accelerations: impl FnOnce(&[Body], &mut [[f64; 3]])) {
        let bodies = self.bodies();
        let mut all = vec![[0.0; 3]; bodies.len()];
        accelerations(&bodies, &mut all);
        all.iter_mut().for_each(|acceleration| *acceleration = scaled(h, *acceleration));
        self.change_velocities(&self.indices(), &all);
    }

    /// Adds `changes` to the inertial velocities. `indices` holds the original index of each body.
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

    /// Removes the test particles for which `is_chosen(index, &body)` is true. During a run, call
    /// it inside `restart`.
    ///
    /// Planets cannot be removed, because the Jacobi coordinates depend on them. Use a `Hybrid` or
    /// a `Cluster` for that.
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

    /// The test particles that have been removed, in the order of their removal.
    pub fn removals(&self) -> &[Removal] {
        &self.removals
    }

    /// The time since [`new`](Self::new), which is the sum of the times passed to `kepler`.
    pub fn time(&self) -> f64 {
        self.clock.time
    }

    /// Returns the remaining bodies in the inertial frame, in their original order.
    pub fn bodies(&self) -> Vec<Body> {
        // A negative mass marks the entries of removed bodies.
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

    /// Returns the original index of each of the remaining [`bodies`](Self::bodies).
    pub fn indices(&self) -> Vec<usize> {
        remaining(self.count(), &self.removals)
    }

    /// The energy of the star and the planets.
    pub fn energy(&self) -> f64 {
        let bodies: Vec<_> = self.masses(&self.centres()).map(|(_, body)| body).collect();
        kinetic_energy(&bodies) - force_function(&bodies, 0.0)
    }

    /// Entry k is the centre of mass of the star and the first k planets, in the inertial frame.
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

/// The positions and velocities of the bodies, with zeros for those that were removed.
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
