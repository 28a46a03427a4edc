//! The times at which the planets of a small system pass in front of their star.
//!
//! A general search for events applies the postprocessor, of 31 steps, at least twice for each. Here
//! the leapfrog's own conics give the physical orbit instead. Each kick changes a planet's elements
//! by h times their true rate, so the elements in drift j are the midpoint sum of that rate. To first
//! order in the masses, the true elements at any time are then the mean over one step, centred there,
//! of the polynomial through those of the neighbouring drifts. With five drifts the error is of
//! fifth order in the step. It does not add up, because the run itself is not changed.

use super::super::clock::Interval;
use super::super::unresolved::{is_near, passage};
use super::{Body, Error, Orbit, SmallSystem};
use crate::vectors::{add_scaled, dot, norm, scaled, splat};
use core::array::from_fn;
use splitting::{LaneWork, Packet, Real, on_lanes, processed_method};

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

/// Newton's method converges quadratically, so after a change of this many radians the time is right
/// to rounding.
const CONVERGED: f64 = 1e-7;

/// The start is within a step of the root, so this is several times what is needed.
const MAX_ITERATIONS: usize = 20;

type Flow<'a, T, const N: usize> = &'a dyn Fn(&mut SmallSystem<T, N>, T);

#[processed_method(wisdom_holman, flows = [drift, kick], unroll = false)]
fn leapfrog<T: Real, const N: usize>(system: &mut SmallSystem<T, N>, h: T, flow: Flow<'_, T, N>);

#[inline(never)]
fn drift<T: Real, const N: usize>(system: &mut SmallSystem<T, N>, h: T, _: Flow<T, N>) {
    system.kepler(h);
}

fn kick<T: Real, const N: usize>(system: &mut SmallSystem<T, N>, h: T, flow: Flow<T, N>) {
    flow(system, h);
}

impl<T: Real, const N: usize> SmallSystem<T, N> {
    /// The transits of each planet from time 0 to `span`, which may be negative. With dual numbers,
    /// each time has its derivatives.
    ///
    /// The method is `wisdom_holman` with steps of the length `h`. Its second flow is `interaction`,
    /// which is [`SmallSystem::interaction`] or a function that adds forces to it. `observer` is the
    /// direction from the star to the observer, and usually `[0.0, 0.0, 1.0]`.
    ///
    /// The error of the times falls as h², so a second call with half the step shows it. The time
    /// that light takes to cross the system is left out.
    ///
    /// # Errors
    ///
    /// If the step is too long for a planet's pericentre or for an encounter. If `h` is not positive,
    /// `span` or `observer` is not finite, `observer` is zero, or there would be over 10¹⁰ steps.
    pub fn transits(
        &self,
        interaction: impl Fn(&mut Self, T),
        h: f64,
        span: f64,
        observer: [f64; 3],
    ) -> Result<[Vec<Transit<T>>; N], Error> {
        if !(h > 0.0 && h.is_finite() && (span / h).abs() <= MAX_STEPS) {
            let fault = "the step must be positive and finite, and the span at most 1e10 steps";
            return Err(Error::Invalid(fault));
        }
        if !norm(observer).is_normal() {
            return Err(Error::Invalid("the observer's direction must be finite, and not zero"));
        }
        let (h, observer) = (h.copysign(span), scaled(norm(observer).recip(), observer));
        let step = |system: &mut Self| {
            on_lanes(Step { system, h: T::from_f64(h), interaction: &interaction });
        };

        // Drift j is centred on the time jh. A system is kept as it is at the end of its drift.
        let mut system = *self;
        leapfrog::preprocess(&mut system, T::from_f64(h), &interaction);
        for share in [-0.5, -1.0, -1.0] {
            drift(&mut system, T::from_f64(share * h), &interaction);
            interaction(&mut system, T::from_f64(-h));
        }
        let (mut drifts, mut readings) = ([system; DRIFTS], [Reading::of(&system); DRIFTS]);
        let mut transits = from_fn(|_| Vec::new());
        for (count, latest) in (-2..=(span / h).ceil() as i64 + 2).enumerate() {
            step(&mut system);
            (drifts[count % DRIFTS], readings[count % DRIFTS]) = (system, Reading::of(&system));
            readings[count % DRIFTS].check(h, (latest as f64 + 0.5) * h)?;
            if latest < 2 {
                continue;
            }
            let (middle, at) = ((latest - 2) as f64 * h, |drift| (count + 1 + drift) % DRIFTS);
            let [before, after] = [&readings[at(1)], &readings[at(2)]];
            for planet in 0..N {
                let Some(delay) = before.transit_until(after, planet, h, observer) else { continue };
                let window = from_fn(|drift| &drifts[at(drift)]);
                let (rest, orbit) = interpolate(window, planet, h, delay / h)
                    .nearest_transit(system.star + system.planets[planet].mass, observer);
                let (time, index) = (T::from_f64(middle + delay) + rest, after.indices[planet]);
                if rest.nearest_f64().is_nan() || rest.nearest_f64().abs() > h.abs() {
                    return Err(Error::StepTooLong { bodies: [0, index], time: middle });
                }
                if (0.0..=1.0).contains(&(time.nearest_f64() / span)) {
                    transits[index - 1].push(Transit { time, orbit });
                }
            }
        }
        Ok(transits)
    }
}

/// A kick and a drift. They need no packet, but dual numbers gain from the wide instructions.
struct Step<'a, T, F, const N: usize> {
    system: &'a mut SmallSystem<T, N>,
    h: T,
    interaction: &'a F,
}

#[splitting::flows]
impl<T: Real, F: Fn(&mut SmallSystem<T, N>, T), const N: usize> LaneWork for Step<'_, T, F, N> {
    fn run<P: Packet>(self) {
        (self.interaction)(self.system, self.h);
        self.system.kepler(self.h);
    }
}

/// The planets at the end of a drift, innermost first and seen from the star, in `f64`.
#[derive(Clone, Copy)]
struct Reading<const N: usize> {
    star: f64,
    planets: [Body; N],
    /// Each one's index among the bodies.
    indices: [usize; N],
}

impl<const N: usize> Reading<N> {
    fn of<T: Real>(system: &SmallSystem<T, N>) -> Self {
        let system = splitting::State::convert(system, &mut T::nearest_f64);
        let orbits = system.about_the_star().0;
        Self {
            star: system.star,
            planets: from_fn(|i| Body::on(orbits[i], system.planets[i].mass)),
            indices: from_fn(|i| system.planets[i].place as usize + 1),
        }
    }

    /// Refuses a step that is too long for a planet, or for a pair of them.
    fn check(&self, h: f64, time: f64) -> Result<(), Error> {
        let step = h.abs();
        let interval = Interval { from: -0.5 * h, to: 0.5 * h, step, follows_processor: false };
        for (i, (body, &index)) in self.planets.iter().zip(&self.indices).enumerate() {
            let (square, travel) = (dot(body.x, body.x), h * h * dot(body.v, body.v));
            if travel.is_nan() || travel > MAX_ANGLE * MAX_ANGLE * square {
                return Err(Error::StepTooLong { bodies: [0, index], time });
            }
            for (other, &inner) in self.planets[..i].iter().zip(&self.indices) {
                let fails = |a, b| passage(a, b, self.star, &interval).is_some();
                if is_near(body, other, self.star, &interval)
                    && (fails(body, other) || fails(other, body))
                {
                    let bodies = [inner.min(index), inner.max(index)];
                    return Err(Error::StepTooLong { bodies, time });
                }
            }
        }
        Ok(())
    }

    /// If the planet transits in the drift from this reading to the `next`, about how long after the
    /// middle of that drift.
    fn transit_until(&self, next: &Self, planet: usize, h: f64, observer: [f64; 3]) -> Option<f64> {
        let (start, end) = (self.planets[planet], next.planets[planet]);
        let [before, after] = [start, end].map(|body| h * body.orbit().on_the_sky(0.0, observer).0);
        if !(before < 0.0 && after >= 0.0) {
            return None;
        }
        let (mu, guess, mut orbit) = (self.star + end.mass, h * after / (before - after), end.orbit());
        orbit.advance(guess, mu);
        let (rate, slope) = orbit.on_the_sky(mu, observer);
        let delay = 0.5 * h + guess - rate / slope;
        (dot(orbit.x, observer) > 0.0).then_some(delay.clamp(-h.abs(), h.abs()))
    }
}

/// The physical orbit of a planet about the star, `share` of a step after the middle of the middle drift.
fn interpolate<T: Real, const N: usize>(
    drifts: [&SmallSystem<T, N>; DRIFTS],
    planet: usize,
    h: f64,
    share: f64,
) -> Orbit<T> {
    let mut enclosed = drifts[0].star;
    let mut sum = Orbit::ZERO.splat();
    let mut add = |weight: T, drift: usize, planet: usize, enclosed: T| {
        let mut orbit = drifts[drift].planets[planet].orbit;
        advance(&mut orbit, (share + 1.5 - drift as f64) * h, enclosed);
        add_scaled(&mut sum.x, weight, orbit.x);
        add_scaled(&mut sum.v, weight, orbit.v);
    };
    // The inner planets only displace the star, by so little that one conic serves.
    for (place, inner) in drifts[0].planets[..planet].iter().enumerate() {
        enclosed += inner.mass;
        add(inner.share, DRIFTS / 2, place, enclosed);
    }
    enclosed += drifts[0].planets[planet].mass;
    for (drift, weight) in weights(share).into_iter().enumerate() {
        add(T::from_f64(weight), drift, planet, enclosed);
    }
    sum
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

/// [`Orbit::advance`], compiled once and with the wide instructions.
#[inline(never)]
fn advance<T: Real>(orbit: &mut Orbit<T>, h: f64, mu: T) {
    struct Advance<'a, T>(&'a mut Orbit<T>, T, T);

    #[splitting::flows]
    impl<T: Real> LaneWork for Advance<'_, T> {
        fn run<P: Packet>(self) {
            self.0.advance(self.1, self.2);
        }
    }
    on_lanes(Advance(orbit, T::from_f64(h), mu));
}

impl<T: Real> Orbit<T> {
    /// The first two derivatives in time of half the square of the distance on the sky, on the conic
    /// about the mass `mu`.
    #[inline(always)]
    fn on_the_sky(&self, mu: T, observer: [f64; 3]) -> (T, T) {
        let Self { x, v } = *self;
        let (depth, approach, square) = (dot(x, splat(observer)), dot(v, splat(observer)), dot(x, x));
        let pull = mu * (square - depth * depth) / (square * square.sqrt());
        (dot(x, v) - depth * approach, dot(v, v) - approach * approach - pull)
    }

    /// The time to the transit that is near on this conic, and the orbit then. It is NaN if none is near.
    fn nearest_transit(mut self, mu: T, observer: [f64; 3]) -> (T, Self) {
        let mut time = 0.0;
        for _ in 0..MAX_ITERATIONS {
            let (rate, slope) = self.on_the_sky(mu, observer);
            let (change, Orbit { x, v }) = (-rate / slope, self.nearest());
            // Only the last change carries derivatives. They are those of the root, whatever led to it.
            if change.nearest_f64().abs() * norm(v) <= CONVERGED * norm(x) {
                let pull = -mu / (dot(self.x, self.x) * norm(self.x));
                let start = self;
                add_scaled(&mut self.x, change, start.v);
                add_scaled(&mut self.v, change * pull, start.x);
                return (T::from_f64(time) + change, self);
            }
            advance(&mut self, change.nearest_f64(), mu);
            time += change.nearest_f64();
        }
        (T::from_f64(f64::NAN), self)
    }
}
