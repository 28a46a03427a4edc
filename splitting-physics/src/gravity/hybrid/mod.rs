//! A star with planets and test particles that may have close encounters (Chambers 1999).
//!
//! In democratic heliocentric coordinates, the Hamiltonian has three parts: the Kepler motion about
//! a fixed star, the forces between the planets, and the star's recoil. The last two commute, so
//! together they form one exact flow, the *kick*. The module `changeover` moves the force of a
//! close pair from the kick to the Kepler flow, or *drift*.
//!
//! A drift or a kick is *on the trajectory* if it belongs to a step of the method, and not to a
//! processor. Bodies merge or cross limits only there. The module `clock` tells the two kinds
//! apart.

mod changeover;
mod drift;
mod group;
mod passes;
mod planets;
mod removals;
#[cfg(feature = "serde")]
mod stored;

use super::body::{force_function, kinetic_energy, validate, validate_radii};
use super::clock::Clock;
use super::force::{Force, Impulse, changes, chosen};
use super::particles::Particles;
use super::removal::{coordinates, remaining};
use super::screen::StarScreen;
use super::unresolved::{Failures, missed_share, pericentre_travel, spoils};
use super::{Body, Cause, Difficulty, Error, Limits, Orbit, Removal, Unresolved};
use crate::vectors::{add_scaled, minus, norm, plus, scaled};
use passes::Kick;
use planets::{Planet, Planets};
use splitting::Coordinates;
use std::fmt;
use std::ops::{Range, RangeBounds};

/// Two times whose relative difference is below this are treated as equal.
const SAME_TIME: f64 = 1e-6;

/// A star with planets and test particles that may have close encounters, merge or be removed.
///
/// Its two flows are [`kepler`](Self::kepler) and the small perturbation
/// [`interaction`](Self::interaction), in that order. Both count as exact flows. As two bodies
/// approach each other, their mutual force moves smoothly from `interaction` to `kepler`, which
/// then integrates them numerically in short substeps. So `wisdom_holman` keeps its constant step,
/// and its processor (the symplectic corrector) still applies. Use 30 to 50 steps per shortest
/// orbital period.
///
/// Test particles affect neither each other nor the planets. They are integrated with vector (SIMD)
/// instructions, and also with threads if there are many. The result is bitwise the same for every
/// instruction set and number of threads.
///
/// A pericentre passage that takes less than a step is not resolved. Call
/// [`unresolved`](Self::unresolved) to find out whether one has spoiled an orbit.
///
/// ```
/// use splitting::processed_method;
/// use splitting_physics::gravity::{Body, Cause, Elements, Hybrid};
///
/// #[processed_method(wisdom_holman, flows = [Hybrid::kepler, Hybrid::interaction])]
/// fn step(bodies: &mut Hybrid, h: f64);
///
/// // Two planets on one circle, in opposite directions.
/// let sun = Body { mass: 1.0, x: [0.0; 3], v: [0.0; 3] };
/// let backwards = Elements { inclination: std::f64::consts::PI, node: 2.0, ..Elements::circular(1.0) };
/// let bodies = [sun, sun.satellite(1e-4, &Elements::circular(1.0))?, sun.satellite(1e-6, &backwards)?];
///
/// let h = 0.1;
/// let start = Hybrid::new(&bodies, h)?.with_radii(&[5e-3, 3e-4, 4e-5])?;
/// let end = step::start(start.clone(), h)?.state_at(10.0)?;
/// let merger = end.removals()[0];
/// assert_eq!((merger.index, merger.cause), (2, Cause::Merged(1)));
/// assert!(((end.energy() + merger.energy) / start.energy() - 1.0).abs() < 1e-5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(into = "stored::Stored", try_from = "stored::Stored"))]
pub struct Hybrid {
    clock: Clock,
    /// After a kick on the trajectory, the time from the present to the end of the interval that
    /// the kick covers.
    rest_of_kick: Option<f64>,
    /// The step for which the changeover distances were chosen.
    step: f64,
    /// The centre of mass.
    centre: Orbit,
    star: Star,
    planets: Planets,
    particles: Particles,
    /// The radii of the test particles, indexed by body, with 0 for massive bodies. It is empty if
    /// no radii were given.
    particle_radii: Vec<f64>,
    largest_particle: f64,
    limits: Limits,
    removals: Vec<Removal>,
    failures: Failures,
}

#[derive(Clone, Copy)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Star {
    mass: f64,
    radius: f64,
}

impl Hybrid {
    /// Creates the state of `bodies` at time 0, for steps of about `h`, which may be negative. The
    /// first body is the star, and the others may be in any order.
    ///
    /// `h` sets the distance at which the force of a pair starts to move from one flow to the
    /// other. The run may use a shorter step.
    ///
    /// # Errors
    ///
    /// If `h` is 0 or not finite, or if the first body has no mass or is lighter than another. If a
    /// body is not finite, has a negative mass, or has the same position as a massive body.
    pub fn new(bodies: &[Body], h: f64) -> Result<Self, Error> {
        validate(bodies)?;
        let star = *bodies.first().filter(|star| star.mass > 0.0).ok_or(Error::NoStar)?;
        if let Some(index) = bodies.iter().position(|body| body.mass > star.mass) {
            return Err(Error::HeavierThanStar(index));
        }
        if h == 0.0 || !h.is_finite() {
            return Err(Error::Invalid("the step must be finite, and not 0"));
        }
        let (massive, massless): (Vec<_>, Vec<_>) =
            (1..bodies.len()).partition(|&index| bodies[index].mass > 0.0);
        let whole = massive.iter().fold(star, |whole, &index| whole.merged_with(&bodies[index]));
        let orbit =
            |&index: &usize| bodies[index].orbit().seen_from(&Orbit { x: star.x, v: whole.v });
        let planet = |&index: &usize| {
            (Planet { index, mass: bodies[index].mass, radius: 0.0, reach: 0.0 }, orbit(&index))
        };
        let orbits: Vec<_> = massless.iter().map(orbit).collect();
        let mut state = Self {
            clock: Clock::default(),
            rest_of_kick: None,
            step: h.abs(),
            centre: whole.orbit(),
            star: Star { mass: star.mass, radius: 0.0 },
            planets: Planets::new(&massive.iter().map(planet).collect::<Vec<_>>()),
            particles: Particles::new(massless, &orbits),
            particle_radii: Vec::new(),
            largest_particle: 0.0,
            limits: Limits::default(),
            removals: Vec::new(),
            failures: Failures::default(),
        };
        state.widen_reaches(|_| true);
        Ok(Self { failures: Failures::new(state.energy(), kinetic_energy(&[whole])), ..state })
    }

    /// Gives each of the [`bodies`](Self::bodies), including the star, a radius. Two bodies then
    /// merge at the moment when they touch. Bodies that already touch merge immediately.
    ///
    /// The heavier body keeps its index, and gets the mass, the momentum and the volume of both.
    /// The other is listed in [`removals`](Self::removals). A test particle does not change the
    /// body that it hits, and passes through other test particles.
    ///
    /// # Errors
    ///
    /// If there is not one radius for each body, or one is negative or not finite.
    pub fn with_radii(mut self, radii: &[f64]) -> Result<Self, Error> {
        let indices = self.indices();
        validate_radii(radii, indices.len())?;
        let mut by_index = vec![0.0; indices.len() + self.removals.len()];
        indices.into_iter().zip(radii).for_each(|(index, &radius)| by_index[index] = radius);
        let mut take = |index: usize| std::mem::take(&mut by_index[index]);
        self.star.radius = take(0);
        let planets = self
            .planets
            .iter()
            .map(|(planet, orbit)| (Planet { radius: take(planet.index), ..planet }, orbit));
        self.planets = Planets::new(&planets.collect::<Vec<_>>());
        self.largest_particle = by_index.iter().copied().fold(0.0, f64::max);
        self.particle_radii = by_index;
        self.widen_reaches(|_| true);
        let limits = std::mem::take(&mut self.limits);
        self.drift_and_remove(0.0);
        Ok(Self { limits, ..self })
    }

    /// Sets the `limits` beyond which planets and test particles are removed. A crossing is found
    /// even between two steps.
    ///
    /// # Errors
    ///
    /// If a limit is negative or NaN, or `inner` is not below `outer`.
    pub fn with_limits(self, limits: Limits) -> Result<Self, Error> {
        Ok(Self { limits: limits.validated()?, ..self })
    }

    fn can_remove(&self) -> bool {
        !self.particle_radii.is_empty() || self.limits != Limits::default()
    }

    /// The first flow: moves each body under the gravity of the star and of any nearby planets, and
    /// advances the time by `h`.
    #[inline(never)]
    pub fn kepler(&mut self, h: f64) {
        // After a kick on the trajectory, the drift is on the trajectory too, up to the end of the
        // interval that the kick covers. A drift of twice that length joins two steps, so all of it
        // is on the trajectory. See `clock`.
        let rest = self.rest_of_kick.take().filter(|_| self.can_remove());
        let joins = |rest: f64| (h - 2.0 * rest).abs() <= SAME_TIME * h.abs();
        let certain = rest.map(|rest| if joins(rest) { h } else { rest });
        if let Some(certain) = certain {
            self.drift_in_pieces(certain, true);
        }
        self.drift_in_pieces(h - certain.unwrap_or(0.0), false);
    }

    /// Encounters are detected from the end points of a drift, so the long drifts of a processor
    /// are divided into pieces of at most one step.
    fn drift_in_pieces(&mut self, h: f64, removes: bool) {
        let count =
            if h.is_finite() { (h.abs() / self.step * (1.0 - SAME_TIME)).ceil() } else { 1.0 };
        for _ in 0..count as u64 {
            if removes { self.drift_and_remove(h / count) } else { self.drift(h / count, false) }
        }
        if removes {
            self.clock.unexamined = 0.0;
        }
    }

    /// The second flow: applies the forces of the planets that are not nearby, and the star's
    /// recoil.
    #[inline(never)]
    pub fn interaction(&mut self, h: f64) {
        let unexamined = self.clock.unexamined;
        let interval = { self.clock }.kick(h);
        // Only now is it known that the preceding drift was on the trajectory. So undo that drift,
        // and repeat it with mergers and removals.
        if interval.is_some() && self.can_remove() && unexamined != 0.0 {
            self.drift_in_pieces(-unexamined, false);
            self.drift_in_pieces(unexamined, true);
        }
        self.clock.kick(h);
        if let Some(interval) = interval {
            (self.rest_of_kick, self.clock.unexamined) = (Some(interval.to), 0.0);
        }
        self.kick(h, interval.map_or(0.0, |interval| interval.step));
    }

    /// Applies the second flow. `step` is the length of the kick if it is on the trajectory, and 0
    /// otherwise.
    fn kick(&mut self, h: f64, step: f64) {
        let recoil = scaled(self.star.mass.recip(), self.planets.momentum());
        let (shift, star) =
            (scaled(h, recoil), StarScreen::new(self.star.mass, [0.0, f64::INFINITY], 0.0, step));
        if !self.particles.indices.is_empty() {
            self.particles.pass(&Kick { h, planets: &self.planets, shift, star });
            let picked = if step > 0.0 { self.particles.picked() } else { Vec::new() };
            for &place in picked.iter().rev() {
                let orbit = self.particles.orbit(place);
                if (norm(orbit.x) + norm(orbit.v)).is_finite() {
                    self.examine_pericentre(self.particles.indices[place], &orbit, recoil, step);
                } else {
                    self.remove_particle(place, Cause::NotFinite);
                }
            }
        }
        for place in 0..self.planets.all().len() {
            let orbit = self.planets.orbit(place);
            if star.picks(&orbit) {
                self.examine_pericentre(self.planets.all()[place].index, &orbit, recoil, step);
            }
        }
        self.planets.kick(h, shift);
    }

    /// Checks whether the kicks resolve a pericentre passage. The star's recoil adds v·`recoil` to
    /// a body's energy per unit mass, and that term changes quickly near the pericentre.
    #[cold]
    fn examine_pericentre(&mut self, index: usize, orbit: &Orbit, recoil: [f64; 3], step: f64) {
        let share = missed_share(pericentre_travel(orbit, self.star.mass, step));
        if spoils(2.0 * share * norm(recoil) * norm(orbit.v), orbit, self.star.mass) {
            self.failures.add(index, 0, self.clock.time, Difficulty::Pericentre);
        }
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
        let (indices, bodies) = (self.indices(), self.bodies());
        let changes = changes(impulse, (&bodies, &indices), 0, chosen);
        self.failures.forget_energy();

        // The velocities are measured from the centre of mass.
        let (mass, mut shift) = (bodies.iter().map(|body| body.mass).sum::<f64>(), [0.0; 3]);
        for (body, &change) in bodies.iter().zip(&changes) {
            add_scaled(&mut shift, body.mass / mass, change);
        }
        self.centre.v = plus(self.centre.v, shift);
        let kicked = |index: usize, Orbit { x, v }| {
            let change = changes[indices.partition_point(|&other| other < index)];
            Orbit { x, v: plus(v, minus(change, shift)) }
        };
        for place in 0..self.planets.all().len() {
            let orbit = kicked(self.planets.all()[place].index, self.planets.orbit(place));
            self.planets.set(place, orbit);
        }
        self.particles.change(kicked);
    }

    /// Reports the first step that failed to resolve the motion, if there was one. The bodies in
    /// the report are inaccurate from then on. When printed, the report suggests a remedy.
    ///
    /// A step fails if it causes an estimated relative error above 1e-4 in a body's orbital energy,
    /// which happens mostly close to the star.
    ///
    /// This method also compares the total energy, including what was lost in removals, with its
    /// initial value. So a relative error of 1e-3 is always reported. That comparison is turned off
    /// once you [`apply`](Self::apply) a force.
    pub fn unresolved(&self) -> Option<Unresolved> {
        let energy = self.clock.is_level().then(|| self.energy());
        let planets = self.planets.all().iter().map(|planet| planet.index);
        self.failures.clone().report(self.clock.time, energy, 0, planets)
    }

    /// Removes the planets and test particles for which `is_chosen(index, &body)` is true. During a
    /// run, call it inside `restart`.
    pub fn remove(&mut self, mut is_chosen: impl FnMut(usize, &Body) -> bool) {
        let each = self.indices().into_iter().zip(self.bodies()).skip(1);
        let chosen: Vec<_> =
            each.filter_map(|(index, body)| is_chosen(index, &body).then_some(index)).collect();
        let is_among = |index: usize| chosen.binary_search(&index).is_ok();
        for place in (0..self.particles.indices.len()).rev() {
            if is_among(self.particles.indices[place]) {
                self.remove_particle(place, Cause::Chosen);
            }
        }
        for planet in
            self.planets.all().to_vec().into_iter().filter(|planet| is_among(planet.index))
        {
            self.remove_planet(planet.index, Cause::Chosen, 0.0);
        }
    }

    /// The bodies that have merged into others or been removed, in the order of their removal.
    pub fn removals(&self) -> &[Removal] {
        &self.removals
    }

    /// The time since [`new`](Self::new), which is the sum of the times passed to `kepler`.
    pub fn time(&self) -> f64 {
        self.clock.time
    }

    /// Returns the remaining bodies in the inertial frame, in their original order.
    pub fn bodies(&self) -> Vec<Body> {
        let (frame, mut bodies) = (self.frame(), vec![None; self.count() + self.removals.len()]);
        let particles =
            self.particles.iter().map(|(index, orbit)| (index, Body::on(orbit.about(&frame), 0.0)));
        for (index, body) in self.masses().into_iter().chain(particles) {
            bodies[index] = Some(body);
        }
        bodies.into_iter().flatten().collect()
    }

    /// Returns the original index of each of the remaining [`bodies`](Self::bodies).
    pub fn indices(&self) -> Vec<usize> {
        remaining(self.count(), &self.removals)
    }

    /// The energy of the star and the planets that remain.
    pub fn energy(&self) -> f64 {
        let bodies: Vec<_> = self.masses().into_iter().map(|(_, body)| body).collect();
        kinetic_energy(&bodies) - force_function(&bodies, 0.0)
    }

    fn count(&self) -> usize {
        1 + self.planets.all().len() + self.particles.indices.len()
    }

    /// The star and the planets in the inertial frame, with their indices.
    fn masses(&self) -> Vec<(usize, Body)> {
        let frame = self.frame();
        let v = minus(frame.v, scaled(self.star.mass.recip(), self.planets.momentum()));
        let planets = self
            .planets
            .iter()
            .map(|(planet, orbit)| (planet.index, Body::on(orbit.about(&frame), planet.mass)));
        [(0, Body { mass: self.star.mass, x: frame.x, v })].into_iter().chain(planets).collect()
    }

    /// Returns the origin of the coordinates: the position of the star, and the velocity of the
    /// centre of mass.
    fn frame(&self) -> Orbit {
        self.frame_of(self.planets.iter().map(|(planet, orbit)| (planet.mass, orbit)))
    }

    fn frame_of(&self, planets: impl Iterator<Item = (f64, Orbit)>) -> Orbit {
        let (mut total, mut moment) = (self.star.mass, [0.0; 3]);
        for (mass, orbit) in planets {
            total += mass;
            add_scaled(&mut moment, mass, orbit.x);
        }
        Orbit { x: minus(self.centre.x, scaled(total.recip(), moment)), v: self.centre.v }
    }
}

/// The positions and velocities of the bodies, with zeros for those that were removed.
impl Coordinates for Hybrid {
    fn coordinates(&self, visit: &mut dyn FnMut(f64)) {
        coordinates(&self.bodies(), &self.removals, visit);
    }
}

impl fmt::Debug for Hybrid {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Hybrid")
            .field("time", &self.clock.time)
            .field("bodies", &self.bodies())
            .field("removals", &self.removals)
            .finish()
    }
}

#[cfg(test)]
mod tests;
