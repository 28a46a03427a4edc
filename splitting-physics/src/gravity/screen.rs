//! A fast, vectorised test for the bodies whose distance from the star needs an exact check.

use super::Orbit;
use super::unresolved::SHARP_PERICENTRE;
use crate::vectors::dot;
use splitting::{Mask, Real, math};

/// Flags a body that may leave a range of distances within a given time before or after the
/// present. It also flags a body that is not finite, or that is passing a pericentre too sharp for
/// the step. It may flag a body needlessly, but never misses one.
#[derive(Clone, Copy)]
pub struct StarScreen {
    mu: f64,
    step: f64,
    extent: f64,
    inner: f64,
    /// `near` and `far` are the squared distances between which a body at rest cannot reach a limit
    /// in that time. `picks` adds the effect of its velocity.
    near: f64,
    far: f64,
    /// The larger of step²/`SHARP_PERICENTRE` and 8 `extent`², so that one comparison of the speed
    /// serves both for the pericentre and for the limits.
    time_squared: f64,
}

impl StarScreen {
    /// Creates the test for times up to `extent` from the present, and kicks that are `step` apart.
    #[inline]
    pub fn new(mu: f64, [inner, outer]: [f64; 2], extent: f64, step: f64) -> Self {
        // While r is above `clear`, d²(r²)/dt² = 2v² − 2μ/r is above −2μ/`clear`. That bounds how
        // far the body can fall. Any `clear` ≥ `inner` is valid, and this choice minimises `near`.
        let fall = mu * extent * extent;
        let near = if inner > 0.0 {
            let clear =
                if 0.5 * fall > inner * inner * inner { math::cbrt(0.5 * fall) } else { inner };
            clear * clear + fall / clear
        } else {
            f64::NEG_INFINITY
        };
        let time_squared = (step * step / SHARP_PERICENTRE).max(8.0 * extent * extent);
        Self { mu, step, extent, inner, near, far: (outer * outer).min(f64::MAX), time_squared }
    }
}

#[splitting::flows]
impl StarScreen {
    pub fn picks<T: Real>(&self, &Orbit { x, v }: &Orbit<T>) -> T::Mask {
        let (number, Self { mu, step, extent, inner, near, far, time_squared }) =
            (T::from_f64, *self);
        let (square, speed) = (dot(x, x), dot(v, v));
        // Most bodies travel less than 0.36 of their distance from the star, and are far from both
        // limits.
        let is_slow = (number(time_squared) * speed).is_less(square);
        let is_within = square.is_greater(number(3.5 * near)) & square.is_less(number(0.5 * far));
        if (is_slow & is_within).all() {
            return !is_slow;
        }
        let radial = dot(x, v);
        let change = number(2.0 * extent) * radial.abs();
        let is_far = !(square + change + number(extent * extent) * speed).is_less(number(far));
        let is_near = (square - change).is_less(number(near));
        let excess = number(step * step) * speed - number(SHARP_PERICENTRE) * square;
        let is_fast = excess.is_greater(number(0.0));
        if !(is_near | is_fast).any() {
            return is_far;
        }
        // Both tests have the form a > b/r, which is squared to avoid the square root.
        let exceeds =
            |a: T, b: f64| a.is_greater(number(0.0)) & (a * a * square).is_greater(number(b * b));
        // The orbit reaches the distance i = `inner` if the radial speed there is real, that is, if
        // v² + 2μ/i − 2μ/r > L²/i², where L is the angular momentum.
        let spin = square * speed - radial * radial;
        let room = number(inner * inner) * speed + number(2.0 * mu * inner) - spin;
        let reaches =
            exceeds(room, 2.0 * mu * inner * inner) | square.is_less(number(inner * inner));
        is_far | (is_near & reaches) | exceeds(excess, step * step * mu)
    }
}
