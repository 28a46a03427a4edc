//! Planetary systems whose bodies meet. They are chaotic, so their measure is an invariant. G = 1.

use crate::distance;
use splitting_physics::gravity::{Body, Elements, Removal};
use std::f64::consts::TAU;
use std::ops::Range;

/// A unit mass at rest at the origin.
pub const SUN: Body = Body { mass: 1.0, x: [0.0; 3], v: [0.0; 3] };

/// The radius of the circle of Jupiter, whose mass is [`JUPITER_MASS`].
pub const JUPITER_RADIUS: f64 = 5.2;

/// In solar masses.
pub const JUPITER_MASS: f64 = 9.55e-4;

/// A body about the Sun with these apsides, a random inclination up to `tilt`, and random angles.
fn random_body(random: &mut fastrand::Rng, mass: f64, [near, far]: [f64; 2], tilt: f64) -> Body {
    let [node, argument, mean] = [(); 3].map(|()| TAU * random.f64());
    let (eccentricity, inclination) = ((far - near) / (far + near), tilt * random.f64());
    let elements =
        Elements { eccentricity, inclination, node, argument, ..Elements::circular(near) };
    let elements = elements.at_mean_anomaly(mean).expect("it is an ellipse");
    SUN.satellite(mass, &elements).expect("it is an ellipse")
}

fn jupiter() -> Body {
    SUN.satellite(JUPITER_MASS, &Elements::circular(JUPITER_RADIUS)).expect("it is a circle")
}

/// The Sun, Jupiter, and `count` comets with aphelia from 5 to 7 and `perihelia` in a range.
pub fn comets(count: usize, perihelia: Range<f64>) -> Vec<Body> {
    let mut random = fastrand::Rng::with_seed(1);
    let comet = |_| {
        let near = perihelia.start + (perihelia.end - perihelia.start) * random.f64();
        let far = 5.0 + 2.0 * random.f64();
        random_body(&mut random, 0.0, [near, far], 0.25)
    };
    [SUN, jupiter()].into_iter().chain((0..count).map(comet)).collect()
}

/// Jacobi's constant of each comet, from the Sun, Jupiter and the comets in that order.
pub fn jacobi_constants(bodies: &[Body]) -> Vec<f64> {
    let [sun, jupiter] = [bodies[0], bodies[1]];
    let share = jupiter.mass / (sun.mass + jupiter.mass);
    let motion = ((sun.mass + jupiter.mass) / JUPITER_RADIUS.powi(3)).sqrt();
    let constant = |comet: &Body| {
        let x = [0, 1, 2].map(|k| comet.x[k] - sun.x[k] - share * (jupiter.x[k] - sun.x[k]));
        let v = [0, 1, 2].map(|k| comet.v[k] - sun.v[k] - share * (jupiter.v[k] - sun.v[k]));
        let depth: f64 =
            [sun, jupiter].iter().map(|body| body.mass / distance(&body.x, &comet.x)).sum();
        2.0 * (depth + motion * (x[0] * v[1] - x[1] * v[0])) - distance(&v, &[0.0; 3]).powi(2)
    };
    bodies[2..].iter().map(constant).collect()
}

/// The relative change of each comet's Jacobi constant.
pub fn jacobi_errors(start: &[Body], end: &[Body]) -> Vec<f64> {
    let each = jacobi_constants(start).into_iter().zip(jacobi_constants(end));
    each.map(|(start, end)| (end / start - 1.0).abs()).collect()
}

/// The Sun, and three Jupiters from 1 outwards that are too close to be stable.
pub fn scattering(seed: u64) -> Vec<Body> {
    let mut random = fastrand::Rng::with_seed(seed);
    let planet = |axis: f64| random_body(&mut random, 1e-3, [0.98 * axis, 1.02 * axis], 0.05);
    [&[SUN][..], &[1.0, 1.27, 1.615].map(planet)].concat()
}

/// The Sun, Jupiter, and `count` embryos from 0.7 to 1.5 with ten Earth masses in all, and the radii
/// of all. The embryos' radii are 30 times those of rock, so that they merge within a short run.
pub fn embryos(count: usize, seed: u64) -> (Vec<Body>, Vec<f64>) {
    let (mut random, mass) = (fastrand::Rng::with_seed(seed), 3e-5 / count as f64);
    let embryo = |_| {
        let (axis, eccentricity) = (0.7 + 0.8 * random.f64(), 0.05 * random.f64());
        random_body(
            &mut random,
            mass,
            [axis * (1.0 - eccentricity), axis * (1.0 + eccentricity)],
            0.02,
        )
    };
    let bodies = [SUN, jupiter()].into_iter().chain((0..count).map(embryo));
    let radii = [vec![4.65e-3, 4.7e-4], vec![1.5e-3 * (mass / 3e-6).cbrt(); count]];
    (bodies.collect(), radii.concat())
}

/// The relative change from the energy `start` to `end`, with what the `removals` took.
pub fn budget_error(start: f64, end: f64, removals: &[Removal]) -> f64 {
    ((end + removals.iter().map(|removal| removal.energy).sum::<f64>()) / start - 1.0).abs()
}

/// The value that so many percent of `values` are below. A NaN is the largest.
pub fn percentile(values: &[f64], percent: usize) -> f64 {
    let mut values: Vec<_> = values.iter().map(|value| value.abs()).collect();
    values.sort_by(f64::total_cmp);
    values[(values.len() * percent / 100).min(values.len() - 1)]
}
