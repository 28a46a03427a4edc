//! How a pair's force is shared between the two flows (Chambers 1999).
//!
//! Each planet has a *reach*, and a pair has the larger of its two. Beyond its reach, all of a pair's
//! force is in the kick. Within a tenth of it, all is in Kepler's flow. The share changes smoothly.

use super::super::Orbit;
use super::super::pair::hill_ratio;
use crate::vectors::{dot, minus, norm, plus, scaled};
use splitting::{Mask, Real};

/// Within a few Hill radii, a planet's pull is no small perturbation. With 5 in place of the usual 3,
/// comets and scattering giants reach the same error in less time.
const HILL_RADII: f64 = 5.0;

/// The reach is at least so many times a planet's travel in one step, so that the kicks resolve the
/// changeover as another body crosses it. The most does that even for a head-on passage.
const TRAVELS: [f64; 2] = [0.5, 2.5];

/// The least serves a planet that deflects a body by less than this angle from one step's travel
/// away, since a kick that misses all of that does no harm. The multiple then grows as the fourth root.
const SLIGHT_DEFLECTION: f64 = 1e-6;

/// The reach is at least so many of a planet's radii, so that the kick has no share at a contact.
const RADII: f64 = 16.0;

/// The share of the reach within which the kick has nothing.
const CORE: f64 = 0.1;

/// The kick's share of the force varies over about this part of the reach.
pub const WIDTH: f64 = 0.8;

/// The reach of a planet on `orbit` about the mass `star`.
pub fn reach(orbit: &Orbit, mass: f64, radius: f64, star: f64, step: f64) -> f64 {
    let distance = norm(orbit.x);
    let speed = norm(orbit.v).max((star / distance).sqrt());
    let deflection = mass / (speed * speed * speed * step);
    let travels = TRAVELS[0] * (deflection / SLIGHT_DEFLECTION).sqrt().sqrt();
    (HILL_RADII * hill_ratio(mass, star) * distance)
        .max(travels.clamp(TRAVELS[0], TRAVELS[1]) * speed * step)
        .max(RADII * radius)
}

/// The kick's share of the force at `distance`.
#[splitting::flows]
pub fn far_share<T: Real>(distance: T, inverse_reach: T) -> T {
    let number = T::from_f64;
    smooth_step(
        distance * (inverse_reach * number(1.0 / (1.0 - CORE))) - number(CORE / (1.0 - CORE)),
    )
}

/// The rest, which is exactly 0 beyond the reach.
#[splitting::flows]
pub fn near_share<T: Real>(distance: T, inverse_reach: T) -> T {
    let number = T::from_f64;
    smooth_step(
        number(1.0 / (1.0 - CORE)) - distance * (inverse_reach * number(1.0 / (1.0 - CORE))),
    )
}

/// It rises from 0 at y = 0 to 1 at y = 1, with four derivatives that vanish at both.
#[splitting::flows]
fn smooth_step<T: Real>(y: T) -> T {
    let (number, zero, one) = (T::from_f64, T::from_f64(0.0), T::from_f64(1.0));
    let y = T::select(y.is_less(zero), zero, T::select(y.is_greater(one), one, y));
    let square = y * y;
    let low = (number(126.0) - number(420.0) * y) + square * (number(540.0) - number(315.0) * y);
    (square * square * y) * (low + number(70.0) * (square * square))
}

/// Whether a pair may have come within `reach` in a time `h`, given its relative orbit at both ends.
///
/// The path is taken as its chord. A change Δv of the velocity moves it at most Δv·h/4 from that.
#[splitting::flows]
pub fn may_meet<T: Real>(start: &Orbit<T>, end: &Orbit<T>, reach: T, h: f64) -> T::Mask {
    let (number, chord) = (T::from_f64, minus(end.x, start.x));
    // A body beside itself has no chord, and a host program may trap 0/0.
    let length = dot(chord, chord) + number(f64::MIN_POSITIVE);
    let along = (-dot(start.x, chord) / length).max(number(0.0)).min(number(1.0));
    let nearest = plus(start.x, scaled(along, chord));
    let bound = reach + number(0.25 * h.abs()) * norm(minus(end.v, start.v));
    dot(nearest, nearest).is_less(bound * bound)
}

/// A cheaper test, from the relative positions alone, that rules out most pairs. It allows the path
/// to stray 0.8 of the chord's length from the chord's middle.
#[splitting::flows]
pub fn are_all_apart<T: Real>(middle: [T; 3], chord: [T; 3], reach: T) -> bool {
    // (a + b)² ≤ 2a² + 2b².
    let bound = T::from_f64(2.0) * reach * reach + T::from_f64(1.28) * dot(chord, chord);
    !dot(middle, middle).is_less(bound).any()
}
