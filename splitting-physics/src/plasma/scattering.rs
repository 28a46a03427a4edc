//! Pitch-angle scattering at a given rate.

use super::divisor::NEGLIGIBLE;
use super::random::Random;
use crate::vectors::{norm, plus, scaled};
use splitting::math;

/// Deflects `v` in a random direction, by the angle whose cosine is exp(−|`rate` × `h`|). The speed
/// does not change.
///
/// The mean of the pitch ξ = v∥/v therefore decays at exactly `rate`, which is the ν of the Lorentz
/// operator (ν/2) ∂/∂ξ (1 − ξ²) ∂/∂ξ. The higher moments are correct to first order in νh.
///
/// A method of order above 2 has stages that go backwards in time, which collisions cannot do. So
/// call this in the function that you pass to the option `every`, and not in a flow.
#[splitting::flows]
pub fn scatter(v: &mut [f64; 3], h: f64, rate: f64, random: &mut Random) {
    let versine = -math::exp_m1(-(rate * h).abs());
    let (speed, (sin, cos)) = (norm(*v), math::sin_cos(std::f64::consts::TAU * random.uniform()));
    let [x, y, z] = scaled(if speed > 0.0 { (speed + NEGLIGIBLE).recip() } else { 0.0 }, *v);
    // Two unit vectors perpendicular to v, by a formula that has no singular direction (Duff and
    // others 2017).
    let sign = 1_f64.copysign(z);
    let a = -(sign + z).recip();
    let (first, second) =
        ([1.0 + sign * x * x * a, sign * x * y * a, -sign * x], [x * y * a, sign + y * y * a, -y]);
    let across = plus(scaled(cos, first), scaled(sin, second));
    *v =
        plus(scaled(1.0 - versine, *v), scaled(speed * (versine * (2.0 - versine)).sqrt(), across));
}
