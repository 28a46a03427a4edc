//! The general N-body problem, with direct summation of the forces.

mod forces;
mod mergers;
mod rate;
#[cfg(feature = "serde")]
mod stored;

use super::body::{force_function, kinetic_energy, validate, validate_radii};
use super::force::{Force, Impulse, changes, chosen};
use super::removal::{coordinates, remaining};
use super::{Body, Cause, Error, Orbit, Removal};
use forces::add_compensated;
use mergers::{Recent, Recovery};
use rate::Pairs;
use splitting::Coordinates;
use std::ops::{Range, RangeBounds};

/// Any set of bodies, all treated alike: moons, triples, scattering, or a star cluster.
///
/// Its two exact flows are [`drift`](Self::drift) and [`kick`](Self::kick), in that order. With
/// [`timescale`](Self::timescale), the step adapts to the closest pair. Each step then lasts h
/// times that time scale. Use h from 0.1 to 0.2.
///
/// ```
/// use splitting::processed_method;
/// use splitting_physics::gravity::{Body, Cluster, Elements};
///
/// #[processed_method(bcm_13_8, flows = [Cluster::drift, Cluster::kick], timescale = Cluster::timescale)]
/// fn step(cluster: &mut Cluster, h: f64);
///
/// let sun = Body { mass: 1.0, x: [0.0; 3], v: [0.0; 3] };
/// let earth = sun.satellite(3e-6, &Elements::circular(1.0))?;
/// let moon = earth.satellite(3.7e-8, &Elements::circular(0.00257))?;
/// let start = Cluster::new(&[sun, earth, moon], 0.0)?;
/// let end = step::start_adaptive(start.clone(), 0.15)?.state_at(10.0)?;
/// assert!((end.energy() / start.energy() - 1.0).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// Many bodies with a softened force can use a constant step, with a Runge–Kutta–Nyström method
/// such as `rkn_11_6`. A kick takes N² operations. With more than 24 bodies, it uses vector (SIMD)
/// instructions and threads.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(into = "stored::Stored", try_from = "stored::Stored"))]
pub struct Cluster {
    bodies: Vec<Body>,
    /// The rounding errors of each body's position and velocity, for compensated summation.
    remainders: Vec<Orbit>,
    softening: f64,
    time: f64,
    /// The total time of the drifts minus the total time of the kicks.
    lag: f64,
    /// Empty for point masses.
    radii: Vec<f64>,
    recovery: Option<Recovery>,
    recent: Vec<Recent>,
    removals: Vec<Removal>,
}

impl Cluster {
    /// Creates the cluster of `bodies` at time 0, with Plummer softening: the potential energy of a
    /// pair is −mm′/√(r² + `softening`²). Give 0 for point masses.
    ///
    /// # Errors
    ///
    /// If `softening` is negative or not finite, or if a body is not finite or has a negative mass.
    /// Without softening, also if a body has the same position as a massive body.
    pub fn new(bodies: &[Body], softening: f64) -> Result<Self, Error> {
        if !(softening >= 0.0 && softening.is_finite()) {
            return Err(Error::Invalid("the softening must be finite, and 0 or more"));
        }
        match validate(bodies) {
            Err(Error::SamePlace(..)) if softening > 0.0 => {}
            verdict => verdict?,
        }
        Ok(Self {
            bodies: bodies.to_vec(),
            remainders: vec![Orbit::ZERO; bodies.len()],
            softening,
            time: 0.0,
            lag: 0.0,
            radii: Vec::new(),
            recovery: None,
            recent: Vec::new(),
            removals: Vec::new(),
        })
    }

    /// Gives each of the [`bodies`](Self::bodies) a radius, so that two bodies merge when they
    /// touch. Bodies that already touch merge immediately.
    ///
    /// The heavier body keeps its index, and gets the mass, the momentum and the volume of both.
    /// The other is listed in [`removals`](Self::removals). A test particle does not change the
    /// body that it hits, and passes through other test particles.
    ///
    /// An adaptive step shrinks as two bodies approach contact, so a merger has the accuracy of the
    /// method. With a constant step, the contact is found on the straight path of a drift, and the
    /// merger is accurate to second order.
    ///
    /// # Errors
    ///
    /// If there is not one radius for each body, or one is negative or not finite.
    pub fn with_radii(mut self, radii: &[f64]) -> Result<Self, Error> {
        validate_radii(radii, self.bodies.len())?;
        self.radii = radii.to_vec();
        self.recent.clear();
        self.drift_and_merge(0.0);
        (self.recovery, self.recent) = (None, Vec::new());
        Ok(self)
    }

    /// The first flow: moves each body in a straight line, ẋ = v, and advances the time by `h`.
    #[inline]
    pub fn drift(&mut self, h: f64) {
        if self.radii.is_empty() { self.move_straight(h) } else { self.drift_and_merge(h) }
    }

    #[inline]
    fn move_straight(&mut self, h: f64) {
        (self.time, self.lag) = (self.time + h, self.lag + h);
        for (body, remainder) in self.bodies.iter_mut().zip(&mut self.remainders) {
            let (mut x, mut rest) = (body.x, remainder.x);
            add_compensated(&mut x, &mut rest, h, body.v);
            (body.x, remainder.x) = (x, rest);
        }
    }

    /// The second flow: changes the velocities by v̇ = Σ m′ (x′ − x)/(r² + ε²)^1.5, where the sum
    /// is over the other bodies and ε is the softening length.
    #[inline(never)]
    pub fn kick(&mut self, h: f64) {
        self.lag -= h;
        forces::kick(&mut self.bodies, &mut self.remainders, self.softening * self.softening, h);
        if !self.recent.is_empty() {
            self.kick_unmerged(h);
        }
    }

    /// Applies a [`Force`] between the body `centre` and a range of other `bodies`, for the time
    /// `h`. Both are indices into the original list of bodies, and `..` selects all of them. The
    /// force stops acting if the centre is removed, or merges into a heavier body.
    ///
    /// # Panics
    ///
    /// If the range `bodies` is empty or extends beyond the last body, or if `centre` is not the
    /// index of a body with mass.
    #[track_caller]
    pub fn apply(
        &mut self,
        h: f64,
        force: impl Force,
        centre: usize,
        bodies: impl RangeBounds<usize>,
    ) {
        let count = self.bodies.len() + self.removals.len();
        assert!(
            centre < count,
            "a force has body {centre} as its centre, but there are the bodies 0..{count}"
        );
        self.apply_to(&|body, recoil| body.kick(h, &force, recoil), centre, chosen(bodies, count));
    }

    #[track_caller]
    fn apply_to(&mut self, impulse: Impulse, centre: usize, chosen: Range<usize>) {
        for copy in self.recent.iter_mut().filter_map(Recent::unmerged) {
            copy.apply_to(impulse, centre, chosen.clone());
        }
        let indices = self.indices();
        let Ok(star) = indices.binary_search(&centre) else { return };
        assert!(
            self.bodies[star].mass > 0.0,
            "a force has body {centre} as its centre, which has no mass"
        );
        let changes = changes(impulse, (&self.bodies, &indices), star, chosen);
        for ((body, remainder), change) in
            self.bodies.iter_mut().zip(&mut self.remainders).zip(changes)
        {
            add_compensated(&mut body.v, &mut remainder.v, 1.0, change);
        }
    }

    /// Returns the time scale τ of the fastest pairs, and dτ/dt, for
    /// `timescale = Cluster::timescale`.
    ///
    /// 1/τ² is the sum of (m + m′)/r³ over the pairs, which suits free fall and bound orbits. In a
    /// flyby that is faster than any bound orbit, it changes smoothly to the sum of v²/(4r²). If
    /// the bodies have radii, τ also shrinks with the gap between two surfaces, and grows back
    /// smoothly after their merger. A single body has τ = 1.
    #[inline]
    pub fn timescale(&self) -> (f64, f64) {
        let (rate, change) = self.rate();
        if rate == 0.0 {
            return (1.0, 0.0);
        }
        let inverse = rate.recip();
        let scale = rate.sqrt() * inverse;
        (scale, -0.5 * change * inverse * scale)
    }

    #[inline(always)]
    fn rate(&self) -> (f64, f64) {
        let Self { bodies, remainders, radii, softening, .. } = self;
        let (rate, change) =
            Pairs { bodies, remainders, radii, softening: softening * softening }.rate();
        match self.recovery.map(Recovery::rate) {
            Some(more) => (rate + more[0], change + more[1]),
            None => (rate, change),
        }
    }

    /// Removes the bodies, with or without mass, for which `is_chosen(index, &body)` is true.
    /// During a run, call it inside `restart`.
    pub fn remove(&mut self, mut is_chosen: impl FnMut(usize, &Body) -> bool) {
        let mut place = 0;
        for index in self.indices() {
            let body = self.bodies[place];
            if !is_chosen(index, &body) {
                place += 1;
                continue;
            }
            let before = (body.mass > 0.0).then(|| self.energy());
            self.take_out(place);
            self.recent.clear();
            let energy = before.map_or(0.0, |before| before - self.energy());
            let (time, cause) = (self.time, Cause::Chosen);
            self.removals.push(Removal { index, time, cause, body, energy });
        }
    }

    fn take_out(&mut self, place: usize) {
        self.bodies.remove(place);
        self.remainders.remove(place);
        if !self.radii.is_empty() {
            self.radii.remove(place);
        }
    }

    /// The remaining bodies, in their original order.
    pub fn bodies(&self) -> &[Body] {
        &self.bodies
    }

    /// Returns the original index of each of the remaining [`bodies`](Self::bodies).
    pub fn indices(&self) -> Vec<usize> {
        remaining(self.bodies.len(), &self.removals)
    }

    /// The bodies that have merged into others or been removed, in the order of their removal.
    pub fn removals(&self) -> &[Removal] {
        &self.removals
    }

    /// The time since [`new`](Self::new), which is the sum of the times passed to `drift`.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The total energy of the bodies that remain.
    pub fn energy(&self) -> f64 {
        kinetic_energy(&self.bodies) - force_function(&self.bodies, self.softening)
    }
}

/// The positions and velocities of the bodies, with zeros for those that were removed.
impl Coordinates for Cluster {
    fn coordinates(&self, visit: &mut dyn FnMut(f64)) {
        coordinates(&self.bodies, &self.removals, visit);
    }
}
