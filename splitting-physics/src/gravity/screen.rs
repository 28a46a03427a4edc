//! A quick test on lanes for the bodies whose distance from the star needs a closer look.

use super::Orbit;
use super::unresolved::SHARP_PERICENTRE;
use crate::vectors::dot;
use splitting::{Mask, Real, math};

/// Picks a body that may leave a range of distances within some time, before or after the present.
/// It also picks one that is passing a sharp pericentre, or is not finite. It may pick too many, but
/// not too few.
#[derive(Clone, Copy)]
pub struct StarScreen {
    mu: f64,
    step: f64,
    extent: f64,
    inner: f64,
    /// The squares of the distances between which a body is safe, but for its present speed.
    near: f64,
    far: f64,
    /// The square of a time that bounds both the `extent` and the step of a sharp pericentre.
    time_squared: f64,
}

impl StarScreen {
    /// For a time of `extent`, and kicks that are `step` apart.
    #[inline]
    pub fn new(mu: f64, [inner, outer]: [f64; 2], extent: f64, step: f64) -> Self {
        // While a body is beyond `clear`, (r²)″ = 2v² − 2μ/r is above −2μ/`clear`. Any distance would
        // do for `clear`, and this one makes `near` smallest.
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
        // Most bodies travel less than 0.36 of their distance, and are well within the range.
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
        // Both tests have the form a > b/r, which is squared to spare the root.
        let exceeds =
            |a: T, b: f64| a.is_greater(number(0.0)) & (a * a * square).is_greater(number(b * b));
        // The conic reaches `inner` if the radial speed there is real: v² + 2μ/i − 2μ/r > L²/i².
        let spin = square * speed - radial * radial;
        let room = number(inner * inner) * speed + number(2.0 * mu * inner) - spin;
        let reaches =
            exceeds(room, 2.0 * mu * inner * inner) | square.is_less(number(inner * inner));
        is_far | (is_near & reaches) | exceeds(excess, step * step * mu)
    }
}
