//! A star with planets and test particles, split as Wisdom and Holman do.

#[cfg(feature = "serde")]
mod stored;

use super::body::{force_function, kinetic_energy, validate};
use super::particles::{Field, Particles, Source};
use super::planets::Planets;
use super::{Body, Cause, Error, Limits, Orbit, Removal};
use crate::vectors::{add_scaled, dot, inverse_cube, minus, norm, plus, scaled};
use splitting::Coordinates;
use std::fmt;

/// A star with any number of planets and test particles.
///
/// Its two exact flows are [`kepler`](Self::kepler) and the small [`interaction`](Self::interaction),
/// in that order. The bodies lie on vector lanes, and from 16,384 test particles on threads too.
/// The result has the same bits on all.
///
/// The planets are in Jacobi's coordinates, ordered by the size of their orbits at the start. In
/// democratic heliocentric ones the star's own motion would make the perturbation far larger. Each
/// test particle orbits the star and the planets inside its own orbit. A kick takes time in
/// proportion to the planets times all bodies.
///
/// The step is constant, so a close encounter is not followed: remove test particles before one,
/// with [`Limits`].
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(into = "stored::Stored", try_from = "stored::Stored"))]
pub struct System {
    time: f64,
    /// The centre of mass.
    centre: Orbit,
    planets: Planets,
    /// Each planet's index among the bodies, and the square of its Hill radius over that of its distance.
    about_planets: Vec<(usize, f64)>,
    particles: Vec<Particles>,
    limits: Limits,
    removals: Vec<Removal>,
}

impl System {
    /// The system of `bodies` at time 0. The first is the star. The rest may be in any order.
    ///
    /// # Errors
    ///
    /// If there is no star, or a body is not finite, has a negative mass, or is where another is.
    pub fn new(bodies: &[Body]) -> Result<Self, Error> {
        validate(bodies)?;
        let star = *bodies.first().filter(|star| star.mass > 0.0).ok_or(Error::NoStar)?;
        let size = |index: usize| orbit_size(&bodies[index], &star);
        let (mut order, massless): (Vec<_>, Vec<_>) =
            (1..bodies.len()).partition(|&index| bodies[index].mass > 0.0);
        order.sort_by(|&a, &b| size(a).total_cmp(&size(b)));

        let mut centres = vec![star];
        let about = |index: usize, centre: &Body| {
            let orbit = bodies[index].orbit().seen_from(&centre.orbit());
            if norm(orbit.x) > 0.0 { Ok(orbit) } else { Err(Error::AtTheCentre(index)) }
        };
        let mut orbits = Vec::new();
        for &index in &order {
            let mut centre = centres[orbits.len()];
            let orbit = about(index, &centre)?;
            centre.mass += bodies[index].mass;
            add_scaled(&mut centre.x, bodies[index].mass / centre.mass, orbit.x);
            add_scaled(&mut centre.v, bodies[index].mass / centre.mass, orbit.v);
            centres.push(centre);
            orbits.push(orbit);
        }

        let sizes: Vec<_> = order.iter().map(|&index| size(index)).collect();
        let mut groups = vec![Vec::new(); centres.len()];
        for index in massless {
            let own = size(index);
            groups[sizes.partition_point(|&planet| planet < own)].push(index);
        }
        let groups = groups.into_iter().enumerate().filter(|(_, indices)| !indices.is_empty());
        let particles = groups.map(|(inside, indices)| {
            let orbits = indices.iter().map(|&index| about(index, &centres[inside]));
            let orbits = orbits.collect::<Result<Vec<_>, _>>()?;
            Ok(Particles::new(inside, indices, &orbits))
        });
        let particles = particles.collect::<Result<_, _>>()?;
        let masses: Vec<_> = order.iter().map(|&index| bodies[index].mass).collect();
        let planets = Planets::new(star.mass, &masses, &orbits);
        Ok(Self::assemble(centres[order.len()].orbit(), planets, order, particles))
    }

    fn assemble(
        centre: Orbit,
        planets: Planets,
        order: Vec<usize>,
        particles: Vec<Particles>,
    ) -> Self {
        let hill = |mass: &f64| splitting::math::cbrt(mass / (3.0 * planets.star())).powi(2);
        let about_planets = order.into_iter().zip(planets.masses().iter().map(hill)).collect();
        let (limits, removals) = (Limits::default(), Vec::new());
        Self { time: 0.0, centre, planets, about_planets, particles, limits, removals }
    }

    /// Removes each test particle at the first kick after time 0 at which it is beyond `limits`.
    ///
    /// A particle can pass through a small limit between two kicks.
    ///
    /// A processor steps a little ahead. So a state that is read may lack a particle whose removal
    /// is dated a few steps later.
    ///
    /// # Errors
    ///
    /// If a limit is negative or NaN, or `inner` is not below `outer`.
    pub fn with_limits(self, limits: Limits) -> Result<Self, Error> {
        let is_valid =
            0.0 <= limits.inner && limits.inner < limits.outer && limits.hill_radii >= 0.0;
        let fault = "limits cannot be negative or NaN, and `inner` must be below `outer`";
        is_valid.then_some(Self { limits, ..self }).ok_or(Error::Invalid(fault))
    }

    /// The first flow: each body follows its conic, and the time moves.
    #[inline(never)]
    pub fn kepler(&mut self, h: f64) {
        self.time += h;
        add_scaled(&mut self.centre.x, h, self.centre.v);
        self.planets.kepler(h);
        for particles in &mut self.particles {
            particles.kepler(h, self.planets.enclosed(particles.inside));
        }
    }

    /// The second flow: the bodies feel what their conics leave out.
    #[inline(never)]
    pub fn interaction(&mut self, h: f64) {
        if !self.particles.is_empty() {
            self.kick_particles(h);
        }
        self.planets.interaction(h);
    }

    fn kick_particles(&mut self, h: f64) {
        let Limits { inner, outer, hill_radii } =
            if self.time >= 0.0 { self.limits } else { Limits::default() };
        let star = Source {
            x: [0.0; 3],
            mass: self.planets.star(),
            reach: inner * inner,
            cause: Cause::Star,
        };
        let planets = self.planets.orbits().zip(self.planets.centres()).zip(self.planets.masses());
        let planets =
            planets.zip(&self.about_planets).map(|(((orbit, centre), &mass), &(index, hill))| {
                let x = plus(orbit.x, centre.x);
                Source {
                    x,
                    mass,
                    reach: hill_radii * hill_radii * hill * dot(x, x),
                    cause: Cause::Planet(index),
                }
            });
        let heliocentric: Vec<_> = [star].into_iter().chain(planets).collect();

        for group in 0..self.particles.len() {
            let inside = self.particles[group].inside;
            let (centre, mu) = (
                self.planets.centres().nth(inside).expect("there is one for each planet"),
                self.planets.enclosed(inside),
            );
            let (within, without) = heliocentric.split_at(inside + 1);
            let mut recoil = [0.0; 3];
            for (pulled, pulling) in within.iter().flat_map(|a| without.iter().map(move |b| (a, b)))
            {
                let line = minus(pulling.x, pulled.x);
                add_scaled(
                    &mut recoil,
                    pulled.mass / mu * pulling.mass * inverse_cube(dot(line, line)),
                    line,
                );
            }
            let sources: Vec<_> = heliocentric
                .iter()
                .map(|source| Source { x: minus(source.x, centre.x), ..*source })
                .collect();
            let field = Field {
                sources: &sources,
                recoil,
                keplerian: (inside > 0).then_some(mu),
                outer: outer * outer,
            };
            let lost = self.particles[group].kick(h, &field);
            self.take_out(group, &lost);
        }
    }

    /// `lost` are places in a group, in order.
    fn take_out(&mut self, group: usize, lost: &[(usize, Cause)]) {
        if lost.is_empty() {
            return;
        }
        let centre = self.centres()[self.particles[group].inside];
        let particles = &mut self.particles[group];
        for &(place, cause) in lost.iter().rev() {
            let (index, body) =
                (particles.indices[place], Body::on(particles.orbit(place).about(&centre), 0.0));
            self.removals.push(Removal { index, time: self.time, cause, body });
            particles.remove(place);
        }
    }

    /// A force of your own, for a time `h`. Call it in a flow, after [`interaction`](Self::interaction).
    ///
    /// `accelerations` gets the [`bodies`](Self::bodies), and a zero to overwrite for each. If it
    /// depends on positions and the [`time`](Self::time) alone, that flow is exact. Going through
    /// that list is several times slower than the flows here.
    pub fn accelerate(&mut self, h: f64, accelerations: impl FnOnce(&[Body], &mut [[f64; 3]])) {
        let (bodies, indices) = (self.bodies(), self.indices());
        let mut all = vec![[0.0; 3]; bodies.len()];
        accelerations(&bodies, &mut all);
        let kick = |index: usize| scaled(h, all[indices.partition_point(|&other| other < index)]);

        let mut centres = vec![kick(0)];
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
        for particles in &mut self.particles {
            for place in 0..particles.indices.len() {
                let Orbit { x, v } = particles.orbit(place);
                particles.set(
                    place,
                    Orbit {
                        x,
                        v: plus(
                            v,
                            minus(kick(particles.indices[place]), centres[particles.inside]),
                        ),
                    },
                );
            }
            particles.fill_spare_lanes();
        }
    }

    /// Removes the test particles that `is_chosen` picks by their index and state. In a run, call
    /// it inside `restart`.
    pub fn remove(&mut self, mut is_chosen: impl FnMut(usize, &Body) -> bool) {
        let centres = self.centres();
        for group in 0..self.particles.len() {
            let particles = &self.particles[group];
            let body =
                |place| Body::on(particles.orbit(place).about(&centres[particles.inside]), 0.0);
            let chosen = particles
                .indices
                .iter()
                .enumerate()
                .filter(|&(place, &index)| is_chosen(index, &body(place)));
            let lost: Vec<_> = chosen.map(|(place, _)| (place, Cause::Chosen)).collect();
            self.take_out(group, &lost);
        }
    }

    /// The test particles that were removed, in the order in which they were.
    pub fn removals(&self) -> &[Removal] {
        &self.removals
    }

    /// The time since [`new`](Self::new): the sum of the times of Kepler's flow.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The bodies in the inertial frame and in the order in which they were given, but for those
    /// that were removed.
    pub fn bodies(&self) -> Vec<Body> {
        self.each_body().into_iter().flatten().collect()
    }

    /// For each of the [`bodies`](Self::bodies), its index among those that were given.
    pub fn indices(&self) -> Vec<usize> {
        self.each_body()
            .iter()
            .enumerate()
            .filter_map(|(index, body)| body.map(|_| index))
            .collect()
    }

    /// The energy of the star and the planets.
    pub fn energy(&self) -> f64 {
        let bodies = self.bodies();
        kinetic_energy(&bodies) - force_function(&bodies, 0.0)
    }

    /// The centre of mass of the star and the first 0, 1, 2, … planets.
    fn centres(&self) -> Vec<Orbit> {
        let heliocentric: Vec<_> = self.planets.centres().collect();
        let star = self.centre.seen_from(&heliocentric[self.about_planets.len()]);
        heliocentric.iter().map(|centre| centre.about(&star)).collect()
    }

    fn each_body(&self) -> Vec<Option<Body>> {
        let particles: usize = self.particles.iter().map(|particles| particles.indices.len()).sum();
        let mut bodies = vec![None; 1 + self.about_planets.len() + particles + self.removals.len()];
        let centres = self.centres();
        bodies[0] = Some(Body::on(centres[0], self.planets.star()));
        for (planet, orbit) in self.planets.orbits().enumerate() {
            bodies[self.about_planets[planet].0] =
                Some(Body::on(orbit.about(&centres[planet]), self.planets.masses()[planet]));
        }
        for particles in &self.particles {
            for (place, &index) in particles.indices.iter().enumerate() {
                bodies[index] =
                    Some(Body::on(particles.orbit(place).about(&centres[particles.inside]), 0.0));
            }
        }
        bodies
    }
}

/// The semi-major axis about the star, or for an open orbit infinity.
fn orbit_size(body: &Body, star: &Body) -> f64 {
    let Orbit { x, v } = body.orbit().seen_from(&star.orbit());
    (2.0 / norm(x) - dot(v, v) / (star.mass + body.mass)).max(0.0).recip()
}

/// The positions and velocities of the bodies. One that was removed counts as zeros.
impl Coordinates for System {
    fn coordinates(&self, visit: &mut dyn FnMut(f64)) {
        for body in self.each_body() {
            body.map_or([[0.0; 3]; 2], |body| [body.x, body.v]).coordinates(visit);
        }
    }
}

impl fmt::Debug for System {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = f.debug_struct("System");
        fields
            .field("time", &self.time)
            .field("bodies", &self.bodies())
            .field("removals", &self.removals)
            .finish()
    }
}
