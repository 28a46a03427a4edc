//! The times at which the planets of a small system pass in front of their star.
//!
//! A general search for events applies the postprocessor, of 31 steps, at least twice for each. Here
//! the leapfrog's own conics give the physical orbit instead. Each kick changes a planet's elements
//! by h times their true rate, so the elements in drift j are the midpoint sum of that rate. To first
//! order in the masses, the true elements at any time are then the mean over one step, centred there,
//! of the polynomial through those of the neighbouring drifts. With five drifts the error is of
//! fifth order in the step. It does not add up, because the run itself is not changed.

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
    /// When the two are closest on the sky.
    pub time: T,
    /// The planet's position and velocity then, relative to the star. They show whether it crosses
    /// the star's disc, and for how long.
    pub orbit: Orbit<T>,
}

/// The drifts that are interpolated. A transit is in the middle one.
const DRIFTS: usize = 5;

/// The most radians that a planet may go round the star in one step. The distance on the sky has an
/// extremum every quarter of a turn, and no step may hold two of them.
const MAX_ANGLE: f64 = 0.8;

/// It takes hours.
const MAX_STEPS: f64 = 1e10;

/// Newton's method converges quadratically, so after a change of this share of a step the error is
/// below 10⁻⁸ of one.
const CONVERGED: f64 = 1e-4;

/// The start is within a step of the root, so this is several times what is needed.
const MAX_ITERATIONS: usize = 20;

/// The pairs of a planet are examined when the square of its perturbation has changed by this factor
/// in one step, which happens on the way to any passage that the step does not resolve.
const SUDDEN_CHANGE: f64 = 2.0;

/// They are examined this often in any case, for two planets that stay close.
const PERIOD: i64 = 32;

impl<T: Real, const N: usize> SmallSystem<T, N> {
    /// The transits of each planet from time 0 to `span`, which may be negative. With dual numbers,
    /// each time has its derivatives.
    ///
    /// `h` is the length of a step. Start with 20 steps to the shortest period. The error falls as
    /// h⁴, so a second call with half the step shows it. `observer` is the direction from the star to
    /// the observer, and usually `[0.0, 0.0, 1.0]`. The time that light takes to cross the system is
    /// left out.
    ///
    /// # Errors
    ///
    /// If the step is too long for a planet's pericentre or for an encounter. If `h` is not positive,
    /// `span` or `observer` is not finite, `observer` is zero, or there would be over 10¹⁰ steps.
    pub fn transits(
        &self,
        h: f64,
        span: f64,
        observer: [f64; 3],
    ) -> Result<[Vec<Transit<T>>; N], Error> {
        self.transits_with(h, span, observer, |_, _| ())
    }

    /// [`transits`](Self::transits) with further forces. `forces` gets the system and a time, and
    /// calls [`apply`](Self::apply).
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
    // Drift j is centred on the time jh. The first that is needed is −2.
    preprocess(&mut system, T::from_f64(h), forces);
    for share in [-0.5, -1.0, -1.0] {
        drift(&mut system, T::from_f64(share * h), forces);
        modified_kick(&mut system, -h, forces);
    }
    // Of the latest drifts, the orbits at their ends and the readings at their starts.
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

/// The planets at a kick, innermost first and seen from the star, in `f64`.
#[derive(Clone, Copy)]
struct Reading<const N: usize> {
    star: f64,
    planets: [Body; N],
    /// Each one's index among the bodies.
    indices: [usize; N],
    /// The change within a step of half the square of the distance on the sky.
    receding: [f64; N],
    /// The square of the acceleration in the kick, in any unit.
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

    /// Refuses a step that is too long for a planet or for a pair of them, at the start of a `drift`.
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

    /// If the planet transits in the drift from this reading to the `next`, about how long after the
    /// middle of that drift.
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
        // The conic improves that guess, unless a heavy companion shakes the star.
        let change = orbit.newton_step(orbit.pull(mu), observer);
        Some(0.5 * h + linear + if change.abs() < 0.5 * h.abs() { change } else { 0.0 })
    }
}

/// The time of a transit after the middle of the middle drift, and the orbit then, by Newton's method
/// from `delay`. It is `None` if there is none within a step.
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
        // Only the last change carries derivatives. They are those of the root, whatever led to it.
        if change.nearest_f64().abs() <= CONVERGED * h.abs() {
            let orbit =
                Orbit { x: plus(x, scaled(change, v)), v: plus(v, scaled(change, acceleration)) };
            return Some((T::from_f64(delay) + change, orbit));
        }
        delay = (delay + change.nearest_f64()).clamp(-h.abs(), h.abs());
    }
    None
}

/// The physical orbit of a planet about the star, `share` of a step after the middle of the middle
/// drift. The acceleration beside it is that of the conics.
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

    // The inner planets only displace the star, for which one conic serves.
    let inner = &mut { *ends[DRIFTS / 2] }[..planet];
    advance(inner, &|inner| (time(DRIFTS / 2), enclosed[inner]));
    for ((orbit, inner), mu) in inner.iter().zip(&system.planets).zip(enclosed) {
        add(inner.share, orbit);
        add_scaled(&mut acceleration, inner.share, orbit.pull(mu));
    }
    (sum, acceleration)
}

/// The mean from s − ½ to s + ½ of each of Lagrange's polynomials on the points −2 to 2.
fn weights(s: f64) -> [f64; DRIFTS] {
    // The means of s², s³ and s⁴.
    let (second, third) = (s * s + 1.0 / 12.0, s * (s * s + 0.25));
    let fourth = s * s * (s * s + 0.5) + 1.0 / 80.0;
    let (near, near_odd) = ((4.0 * second - fourth) / 6.0, (4.0 * s - third) / 6.0);
    let (far, far_odd) = ((fourth - second) / 24.0, (third - s) / 12.0);
    [far - far_odd, near - near_odd, 1.0 - 2.0 * (near + far), near + near_odd, far + far_odd]
}

impl<T: Real> Orbit<T> {
    /// The rate of change of half the square of the distance on the sky.
    #[inline(always)]
    fn receding(&self, observer: [f64; 3]) -> T {
        dot(self.x, self.v) - dot(self.x, splat(observer)) * dot(self.v, splat(observer))
    }

    /// The time to where that is zero, by one step of Newton's method.
    #[inline(always)]
    fn newton_step(&self, acceleration: [T; 3], observer: [f64; 3]) -> T {
        let Self { x, v } = *self;
        let slope =
            Self { x: v, v }.receding(observer) + Self { x, v: acceleration }.receding(observer);
        -self.receding(observer) / slope
    }

    /// The acceleration on the conic about the mass `mu`.
    #[inline(always)]
    fn pull(&self, mu: T) -> [T; 3] {
        scaled(-mu * inverse_cube(dot(self.x, self.x)), self.x)
    }
}

/// A wrong weight would only add a small error to each time.
#[cfg(test)]
mod tests {
    #[test]
    fn the_weights_give_the_mean_of_each_power_over_one_step() {
        for (share, power) in
            [-0.4, 0.3].into_iter().flat_map(|share| (0..5).map(move |power| (share, power)))
        {
            let sum: f64 = (-2..)
                .zip(super::weights(share))
                .map(|(j, weight)| weight * f64::from(j).powi(power))
                .sum();
            let integral = |s: f64| s.powi(power + 1) / f64::from(power + 1);
            assert!((sum - (integral(share + 0.5) - integral(share - 0.5))).abs() < 1e-14);
        }
    }
}
