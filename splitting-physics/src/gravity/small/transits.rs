//! The times at which the planets of a small system pass in front of their star.
//!
//! A general search for events would apply the postprocessor, which costs 31 steps, at least twice
//! for each transit. This module recovers the physical orbit by interpolation instead.
//!
//! During each drift a planet follows a Kepler orbit with constant elements. Each kick changes
//! those elements by h times their true rate of change, so the elements of successive drifts are
//! the midpoint-rule sums of that rate. Take the polynomial through the elements of neighbouring
//! drifts. To first order in the masses, the true elements at any time are its mean over one step
//! centred on that time.
//!
//! With five drifts, the error is of fifth order in the step. It does not accumulate, because the
//! interpolation does not change the run.

use super::super::clock::Interval;
use super::super::pair::inverse_cube;
use super::super::unresolved::{is_near, passage};
use super::single::{Forces, advance, drift, enclosed, modified_kick, preprocess};
use super::{Body, Error, Orbit, SmallSystem};
use crate::vectors::{add_scaled, dot, norm, plus, scaled, splat};
use core::array::from_fn;
use core::slice::from_mut;
use splitting::{Real, State};

/// A planet's passage in front of its star.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Transit<T = f64> {
    /// The time at which the planet and the star are closest on the sky.
    pub time: T,
    /// The planet's position and velocity at that time, relative to the star. They determine
    /// whether it crosses the star's disc, and for how long.
    pub orbit: Orbit<T>,
}

/// The number of drifts in the interpolation. The transit is in the middle one.
const DRIFTS: usize = 5;

/// The limit on hv/r, which bounds the angle in radians through which a planet moves in one step.
/// The distance on the sky has an extremum every quarter of an orbit, and no step may contain two.
const MAX_ANGLE: f64 = 0.8;

/// A search with this many steps would already take hours.
const MAX_STEPS: f64 = 1e10;

/// Newton's method converges quadratically, so once a correction is below this fraction of a step,
/// the remaining error is below 10⁻⁸ of a step.
const CONVERGED: f64 = 1e-4;

/// The initial guess is within a step of the root, so this limit is several times the number of
/// iterations needed.
const MAX_ITERATIONS: usize = 20;

/// A planet is checked for close encounters when the square of its perturbing acceleration has
/// grown by this factor in one step. That happens on the approach to any unresolved passage.
const SUDDEN_CHANGE: f64 = 2.0;

/// It is also checked once in this many steps, to catch two planets that stay close together.
const PERIOD: i64 = 32;

impl<T: Real, const N: usize> SmallSystem<T, N> {
    /// Finds the transits of each planet between time 0 and `span`, which may be negative. With
    /// dual numbers, each transit time comes with its derivatives.
    ///
    /// `h` is the step. Start with 20 steps per shortest orbital period. The error falls as h⁴, so
    /// a second call with half the step gives an estimate of it. `observer` is the direction from
    /// the star to the observer, usually `[0.0, 0.0, 1.0]`. The light travel time across the system
    /// is neglected.
    ///
    /// # Errors
    ///
    /// If the step is too long for a pericentre passage or an encounter. If `h` is not positive,
    /// `span` or `observer` is not finite, `observer` is zero, or the search would take more than
    /// 10¹⁰ steps.
    pub fn transits(
        &self,
        h: f64,
        span: f64,
        observer: [f64; 3],
    ) -> Result<[Vec<Transit<T>>; N], Error> {
        self.transits_with(h, span, observer, |_, _| ())
    }

    /// Like [`transits`](Self::transits), with additional forces. `forces` receives the system and
    /// a time interval, and should call [`apply`](Self::apply) for that interval.
    ///
    /// # Errors
    ///
    /// As `transits`.
    pub fn transits_with(
        &self,
        h: f64,
        span: f64,
        observer: [f64; 3],
        forces: impl Fn(&mut Self, T),
    ) -> Result<[Vec<Transit<T>>; N], Error> {
        if !(h > 0.0 && h.is_finite() && (span / h).abs() <= MAX_STEPS) {
            let fault = "the step must be positive and finite, and the span at most 1e10 steps";
            return Err(Error::Invalid(fault));
        }
        if !norm(observer).is_normal() {
            return Err(Error::Invalid("the observer's direction must be finite, and not zero"));
        }
        search(*self, h.copysign(span), span, scaled(norm(observer).recip(), observer), &forces)
    }
}

fn search<T: Real, const N: usize>(
    mut system: SmallSystem<T, N>,
    h: f64,
    span: f64,
    observer: [f64; 3],
    forces: Forces<T, N>,
) -> Result<[Vec<Transit<T>>; N], Error> {
    // Drift j is centred on the time jh. The interpolation needs the drifts from j = −2 on, so step
    // back to there.
    preprocess(&mut system, T::from_f64(h), forces);
    for share in [-0.5, -1.0, -1.0] {
        drift(&mut system, T::from_f64(share * h), forces);
        modified_kick(&mut system, -h, forces);
    }
    // Ring buffers for the latest drifts: the orbits at the end of each, and the reading at its
    // start.
    let mut ends = [system.planets.map(|planet| planet.orbit); DRIFTS];
    let mut starts = [Reading::of(&system, h, observer); DRIFTS];
    let mut transits = from_fn(|_| Vec::new());
    for (count, latest) in (-2..=(span / h).ceil() as i64 + 2).enumerate() {
        let at = |drift: usize| (count + 1 + drift) % DRIFTS;
        let mut reading = Reading::of(&system, h, observer);
        reading.perturbations =
            modified_kick(&mut system, h, forces).map(|shift| dot(shift, shift));
        reading.check(&starts[at(DRIFTS - 2)], h, latest)?;
        drift(&mut system, T::from_f64(h), forces);
        starts[at(DRIFTS - 1)] = reading;
        for (end, planet) in ends[at(DRIFTS - 1)].iter_mut().zip(&system.planets) {
            *end = planet.orbit;
        }

        let ([before, after], middle) =
            ([2, 3].map(|drift| &starts[at(drift)]), (latest - 2) as f64 * h);
        for planet in (0..N).filter(|_| latest >= 2) {
            let Some(delay) = before.transit_before(after, planet, h, observer) else { continue };
            let index = after.indices[planet];
            let Some((delay, orbit)) =
                locate(&system, from_fn(|drift| &ends[at(drift)]), planet, h, delay, observer)
            else {
                return Err(Error::StepTooLong { bodies: [0, index], time: middle });
            };
            let time = T::from_f64(middle) + delay;
            if (0.0..=1.0).contains(&(time.nearest_f64() / span)) {
                transits[index - 1].push(Transit { time, orbit });
            }
        }
    }
    Ok(transits)
}

/// A snapshot of the planets at a kick, in `f64`. They are innermost first, and relative to the
/// star.
#[derive(Clone, Copy)]
struct Reading<const N: usize> {
    star: f64,
    planets: [Body; N],
    /// The index of each planet among the bodies.
    indices: [usize; N],
    /// h times the rate of change of d²/2, where d is the distance from the star on the sky.
    receding: [f64; N],
    /// The square of the perturbing acceleration, in arbitrary units.
    perturbations: [f64; N],
}

impl<const N: usize> Reading<N> {
    fn of<T: Real>(system: &SmallSystem<T, N>, h: f64, observer: [f64; 3]) -> Self {
        let system = system.convert(&mut T::nearest_f64);
        let orbits = system.about_the_star().0;
        Self {
            star: system.star,
            planets: from_fn(|i| Body::on(orbits[i], system.planets[i].mass)),
            indices: from_fn(|i| system.planets[i].place as usize + 1),
            receding: from_fn(|i| h * orbits[i].receding(observer)),
            perturbations: [0.0; N],
        }
    }

    /// Returns an error if the step is too long for a planet or a pair of planets. This reading was
    /// taken at the start of the drift with the number `drift`.
    fn check(&self, previous: &Self, h: f64, drift: i64) -> Result<(), Error> {
        let (step, time) = (h.abs(), (drift as f64 - 0.5) * h);
        let interval = Interval { from: -0.5 * h, to: 0.5 * h, step, follows_processor: false };
        for (i, (body, &index)) in self.planets.iter().zip(&self.indices).enumerate() {
            let (square, travel) = (dot(body.x, body.x), h * h * dot(body.v, body.v));
            if travel.is_nan() || travel > MAX_ANGLE * MAX_ANGLE * square {
                return Err(Error::StepTooLong { bodies: [0, index], time });
            }
            let (now, then) = (self.perturbations[i], previous.perturbations[i]);
            if now < SUDDEN_CHANGE * then && drift % PERIOD != 0 {
                continue;
            }
            let fails = |&(planet, &other): &(&Body, &usize)| {
                other != index
                    && is_near(body, planet, self.star, &interval)
                    && passage(body, planet, self.star, &interval).is_some()
            };
            if let Some((_, &other)) = self.planets.iter().zip(&self.indices).find(fails) {
                return Err(Error::StepTooLong {
                    bodies: [other.min(index), other.max(index)],
                    time,
                });
            }
        }
        Ok(())
    }

    /// If the planet transits in the drift between this reading and `next`, estimates the time of
    /// the transit, measured from the middle of that drift.
    #[inline]
    fn transit_before(
        &self,
        next: &Self,
        planet: usize,
        h: f64,
        observer: [f64; 3],
    ) -> Option<f64> {
        let (before, after, end) =
            (self.receding[planet], next.receding[planet], &next.planets[planet]);
        let depth = || dot(plus(self.planets[planet].x, end.x), observer);
        if !(before < 0.0 && after >= 0.0 && depth() > 0.0) {
            return None;
        }
        let (mu, linear, mut orbit) =
            (self.star + end.mass, h * after / (before - after), end.orbit());
        advance(from_mut(&mut orbit), &|_| (linear, mu));
        // A Newton step on the Kepler orbit improves the linear estimate. It is discarded if it is
        // large, as when a heavy companion accelerates the star.
        let change = orbit.newton_step(orbit.pull(mu), observer);
        Some(0.5 * h + linear + if change.abs() < 0.5 * h.abs() { change } else { 0.0 })
    }
}

/// Refines the time of a transit by Newton's method, starting from `delay`. Returns that time,
/// measured from the middle of the central drift, and the orbit then. Returns `None` if it finds no
/// transit within one step.
fn locate<T: Real, const N: usize>(
    system: &SmallSystem<T, N>,
    ends: [&[Orbit<T>; N]; DRIFTS],
    planet: usize,
    h: f64,
    mut delay: f64,
    observer: [f64; 3],
) -> Option<(T, Orbit<T>)> {
    for _ in 0..MAX_ITERATIONS {
        let (Orbit { x, v }, acceleration) = interpolate(system, ends, planet, h, delay / h);
        let change = Orbit { x, v }.newton_step(acceleration, observer);
        // Only the last correction carries derivatives. These are the derivatives of the root,
        // whichever iterations led to it.
        if change.nearest_f64().abs() <= CONVERGED * h.abs() {
            let orbit =
                Orbit { x: plus(x, scaled(change, v)), v: plus(v, scaled(change, acceleration)) };
            return Some((T::from_f64(delay) + change, orbit));
        }
        delay = (delay + change.nearest_f64()).clamp(-h.abs(), h.abs());
    }
    None
}

/// Returns the physical orbit of a planet relative to the star, at the time `share` × `h` after the
/// middle of the central drift. It also returns the acceleration, in the Kepler approximation.
fn interpolate<T: Real, const N: usize>(
    system: &SmallSystem<T, N>,
    ends: [&[Orbit<T>; N]; DRIFTS],
    planet: usize,
    h: f64,
    share: f64,
) -> (Orbit<T>, [T; 3]) {
    let time = |drift: usize| T::from_f64((share + 1.5 - drift as f64) * h);
    let (enclosed, mut sum) = (enclosed(system), Orbit::ZERO.splat());
    let mut add = |weight: T, orbit: &Orbit<T>| {
        add_scaled(&mut sum.x, weight, orbit.x);
        add_scaled(&mut sum.v, weight, orbit.v);
    };
    let mut own: [_; DRIFTS] = from_fn(|drift| ends[drift][planet]);
    advance(&mut own, &|drift| (time(drift), enclosed[planet]));
    own.iter().zip(weights(share)).for_each(|(orbit, weight)| add(T::from_f64(weight), orbit));
    let mut acceleration = own[DRIFTS / 2].pull(enclosed[planet]);

    // The interior planets only displace the star, so their Kepler orbits in the central drift are
    // accurate enough.
    let inner = &mut { *ends[DRIFTS / 2] }[..planet];
    advance(inner, &|inner| (time(DRIFTS / 2), enclosed[inner]));
    for ((orbit, inner), mu) in inner.iter().zip(&system.planets).zip(enclosed) {
        add(inner.share, orbit);
        add_scaled(&mut acceleration, inner.share, orbit.pull(mu));
    }
    (sum, acceleration)
}

/// Returns the mean, from s − ½ to s + ½, of each Lagrange basis polynomial on the nodes −2 to 2.
fn weights(s: f64) -> [f64; DRIFTS] {
    // The means of s², s³ and s⁴.
    let (second, third) = (s * s + 1.0 / 12.0, s * (s * s + 0.25));
    let fourth = s * s * (s * s + 0.5) + 1.0 / 80.0;
    let (near, near_odd) = ((4.0 * second - fourth) / 6.0, (4.0 * s - third) / 6.0);
    let (far, far_odd) = ((fourth - second) / 24.0, (third - s) / 12.0);
    [far - far_odd, near - near_odd, 1.0 - 2.0 * (near + far), near + near_odd, far + far_odd]
}

impl<T: Real> Orbit<T> {
    /// Returns the rate of change of d²/2, where d is the distance from the star on the sky.
    #[inline(always)]
    fn receding(&self, observer: [f64; 3]) -> T {
        dot(self.x, self.v) - dot(self.x, splat(observer)) * dot(self.v, splat(observer))
    }

    /// Estimates the time until `receding` is zero, by one step of Newton's method.
    #[inline(always)]
    fn newton_step(&self, acceleration: [T; 3], observer: [f64; 3]) -> T {
        let Self { x, v } = *self;
        let slope =
            Self { x: v, v }.receding(observer) + Self { x, v: acceleration }.receding(observer);
        -self.receding(observer) / slope
    }

    /// Returns the Keplerian acceleration towards the mass `mu`.
    #[inline(always)]
    fn pull(&self, mu: T) -> [T; 3] {
        scaled(-mu * inverse_cube(dot(self.x, self.x)), self.x)
    }
}

#[cfg(test)]
mod tests;
