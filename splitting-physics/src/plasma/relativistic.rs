//! Relativistic motion, in laboratory time or in proper time. `light` is c, and u is γv.
//!
//! Each push takes E and B together. Apart, they would give a particle that drifts with E × B a
//! force that is not there.

use super::divisor::NEGLIGIBLE;
use super::rotation::turn_by_tangent;
use crate::vectors::{add_scaled, cross, dot, plus, scaled};
use splitting::math;

/// γ = √(1 + u²/c²).
#[inline(always)]
pub fn gamma(u: [f64; 3], light: f64) -> f64 {
    (1.0 + dot(u, u) / (light * light)).sqrt()
}

/// In laboratory time: the exact flow of ẋ = u/γ.
#[inline(always)]
pub fn drift(x: &mut [f64; 3], h: f64, u: [f64; 3], light: f64) {
    add_scaled(x, h / gamma(u, light), u);
}

/// In laboratory time: Higuera and Cary's push (2017) for u̇ = (q/m)(E + u × B/γ).
///
/// It is its own adjoint and no exact flow, so list it as `(push, push)`. Any method then has its order.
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
    // γ of the mean of the momenta before and after the turn.
    let turn = scaled(half, magnetic);
    let (square, along) = (dot(turn, turn), dot(*u, turn) / light);
    let excess = 1.0 + dot(*u, *u) / (light * light) - square;
    let mean = (0.5 * (excess + (excess * excess + 4.0 * (square + along * along)).sqrt())).sqrt();
    turn_by_tangent(u, scaled(mean.recip(), turn));
    add_scaled(u, half, electric);
}

/// In proper time: the exact flow of dx/dτ = u and dt/dτ = γ. Name `t` with the attribute's `time`.
#[inline(always)]
pub fn proper_drift(x: &mut [f64; 3], t: &mut f64, h: f64, u: [f64; 3], light: f64) {
    add_scaled(x, h, u);
    *t += h * gamma(u, light);
}

/// In proper time: the exact flow of du/dτ = (q/m)(γE + u × B), a Lorentz transformation.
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
    // The generator F has the eigenvalues ±√boost and ±i√turn, so exp F is a cubic in F.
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

/// (1 − cos √z)/z and (1 − sin √z/√z)/z. In a light wave z is 0, and only their series hold.
#[inline(always)]
fn remainders(z: f64, cos: f64, sinc: f64) -> [f64; 2] {
    let (even, odd) = crate::series::stumpff_near_zero(z);
    let divisor = z + NEGLIGIBLE;
    if z.abs() <= 1.0 { [even, odd] } else { [(1.0 - cos) / divisor, (1.0 - sinc) / divisor] }
}
