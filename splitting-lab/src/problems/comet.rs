//! A comet of eccentricity 0.99 in the potential −1/r − k/r³ − F·x, for about 100 revolutions.

use super::kepler::{Body, add_scaled, dot};
use splitting::Real;

const K: f64 = 1e-9;
const FORCE: [f64; 3] = [6e-5, 0.0, 8e-5];

/// The apocentre of the unperturbed orbit with a = 1.
pub const START: Body<f64> = Body { x: [1.99, 0.0, 0.0], v: [0.0, 0.07088812050083362, 0.0] };

/// The final time.
pub const SPAN: f64 = 628.0;

/// The state then. heyoka in quadruple precision agrees to 1e-14.
pub const END: Body<f64> = Body {
    x: [1.9696232307430213, -0.0028598287123816277, -0.007960159052030438],
    v: [0.09446634137367965, 0.0713089441362243, 0.03742582751612797],
};

/// v̇ = −(1/r³ + 3k/r⁵) x + F. The other flow is [`drift`](super::kepler::drift).
#[inline(always)]
pub fn kick<T: Real>(body: &mut Body<T>, h: T) {
    let inverse = dot(body.x, body.x).recip();
    let pull = inverse * inverse.sqrt() * (T::from_f64(1.0) + T::from_f64(3.0 * K) * inverse);
    add_scaled(&mut body.v, -h * pull, body.x);
    add_scaled(&mut body.v, h, FORCE.map(T::from_f64));
}

/// The energy per mass.
pub fn energy(body: &Body<f64>) -> f64 {
    super::kepler::energy(body) - K * dot(body.x, body.x).powf(-1.5) - dot(FORCE, body.x)
}
