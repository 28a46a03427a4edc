//! Relativistic motion, in laboratory time or in proper time. `light` is the speed of light c, and
//! u = γv is the momentum per unit mass.
//!
//! Each push treats E and B together. If they were split, a particle that moves at the E × B drift
//! velocity would feel a spurious force.

use super::divisor::NEGLIGIBLE;
use super::rotation::turn_by_tangent;
use crate::vectors::{add_scaled, cross, dot, plus, scaled};
use splitting::math;

/// Returns the Lorentz factor γ = √(1 + u²/c²).
#[inline(always)]
pub fn gamma(u: [f64; 3], light: f64) -> f64 {
    (1.0 + dot(u, u) / (light * light)).sqrt()
}

/// The exact flow of ẋ = u/γ, in laboratory time.
#[inline(always)]
pub fn drift(x: &mut [f64; 3], h: f64, u: [f64; 3], light: f64) {
    add_scaled(x, h / gamma(u, light), u);
}

/// The push of Higuera and Cary (2017) for u̇ = (q/m)(E + u × B/γ), in laboratory time.
///
/// It is not an exact flow, but it is symmetric in time, and so is its own adjoint. List it as the
/// pair `(push, push)`, and every method keeps its order.
#[inline(always)]
pub fn push(
    u: &mut [f64; 3],
    h: f64,
    charge_over_mass: f64,
    electric: [f64; 3],
    magnetic: [f64; 3],
    light: f64,
) {
    let half = 0.5 * h * charge_over_mass;
    add_scaled(u, half, electric);
    // Find γ of the mean of the momenta before and after the rotation.
    let turn = scaled(half, magnetic);
    let (square, along) = (dot(turn, turn), dot(*u, turn) / light);
    let excess = 1.0 + dot(*u, *u) / (light * light) - square;
    let mean = (0.5 * (excess + (excess * excess + 4.0 * (square + along * along)).sqrt())).sqrt();
    turn_by_tangent(u, scaled(mean.recip(), turn));
    add_scaled(u, half, electric);
}

/// The exact flow of dx/dτ = u and dt/dτ = γ, in proper time τ. To run to a given laboratory time,
/// let the attribute's option `time` return `t`.
#[inline(always)]
pub fn proper_drift(x: &mut [f64; 3], t: &mut f64, h: f64, u: [f64; 3], light: f64) {
    add_scaled(x, h, u);
    *t += h * gamma(u, light);
}

/// The exact flow of du/dτ = (q/m)(γE + u × B), in proper time τ. It is a Lorentz transformation.
#[splitting::flows]
pub fn proper_push(
    u: &mut [f64; 3],
    h: f64,
    charge_over_mass: f64,
    electric: [f64; 3],
    magnetic: [f64; 3],
    light: f64,
) {
    let (e, b) =
        (scaled(h * charge_over_mass / light, electric), scaled(h * charge_over_mass, magnetic));
    // The generator F has the eigenvalues ±√boost and ±i√turn, so exp F is a cubic polynomial in F.
    let (difference, product) = (dot(e, e) - dot(b, b), dot(e, b));
    let sum = (difference * difference + 4.0 * product * product).sqrt();
    let (boost, turn) = (0.5 * (sum + difference).abs(), 0.5 * (sum - difference).abs());
    let share = if sum > 0.0 { boost / (sum + NEGLIGIBLE) } else { 0.5 };
    let (rapidity, angle) = (boost.sqrt(), turn.sqrt());
    let [even, odd] =
        remainders(-boost, math::cosh(rapidity), math::sinh(rapidity) / (rapidity + NEGLIGIBLE));
    let (sin, cos) = math::sin_cos(angle);
    let [circular_even, circular_odd] = remainders(turn, cos, sin / (angle + NEGLIGIBLE));

    let apply =
        |(time, space): (f64, [f64; 3])| (dot(e, space), plus(scaled(time, e), cross(space, b)));
    let once = apply((light * gamma(*u, light), *u));
    let twice = apply(once);
    let mut change = scaled(share * turn * (even - circular_even), *u);
    add_scaled(&mut change, 1.0 + share * turn * (odd - circular_odd), once.1);
    add_scaled(&mut change, circular_even + share * (even - circular_even), twice.1);
    add_scaled(&mut change, circular_odd + share * (odd - circular_odd), apply(twice).1);
    *u = plus(*u, change);
}

/// Returns (1 − cos √z)/z and (1 − sin √z/√z)/z. Near z = 0, as in a light wave, these forms
/// cancel, so their series are used.
#[inline(always)]
fn remainders(z: f64, cos: f64, sinc: f64) -> [f64; 2] {
    let (even, odd) = crate::series::stumpff_near_zero(z);
    let divisor = z + NEGLIGIBLE;
    if z.abs() <= 1.0 { [even, odd] } else { [(1.0 - cos) / divisor, (1.0 - sinc) / divisor] }
}
