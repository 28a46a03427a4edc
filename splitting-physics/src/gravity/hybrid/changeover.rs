//! The changeover function, which divides the force of a pair between the two flows (Chambers
//! 1999).
//!
//! Each planet has a changeover distance, called its *reach*, and a pair uses the larger of its
//! two. Beyond the reach, the whole force of the pair is in the kick. Within a tenth of the reach,
//! it is all in the Kepler flow. In between, the fractions change smoothly.

use super::super::Orbit;
use super::super::pair::hill_ratio;
use crate::vectors::{dot, minus, norm, plus, scaled};
use splitting::{Mask, Real};

/// The reach is at least this many Hill radii, because closer in a planet's gravity is not a small
/// perturbation. With 5 instead of the usual 3, runs with comets or scattering giant planets
/// achieve the same error in less time.
const HILL_RADII: f64 = 5.0;

/// The reach is also at least a multiple of the distance that the planet travels in one step, so
/// that the kicks resolve the changeover as another body crosses it. These are the smallest and the
/// largest multiple. The largest suffices even for a head-on passage.
const TRAVELS: [f64; 2] = [0.5, 2.5];

/// The smallest multiple is used if the planet deflects a body by less than this angle from a
/// distance of one step's travel, because missing so small a deflection does no harm. Above this
/// angle, the multiple grows as the fourth root of the deflection.
const SLIGHT_DEFLECTION: f64 = 1e-6;

/// The reach is at least this many planetary radii, so that at contact none of the force is in the
/// kick.
const RADII: f64 = 16.0;

/// Within this fraction of the reach, none of the force is in the kick.
const CORE: f64 = 0.1;

/// The approximate width of the changeover region, as a fraction of the reach.
pub const WIDTH: f64 = 0.8;

/// Returns the reach of a planet on `orbit` about the mass `star`.
pub fn reach(orbit: &Orbit, mass: f64, radius: f64, star: f64, step: f64) -> f64 {
    let distance = norm(orbit.x);
    let speed = norm(orbit.v).max((star / distance).sqrt());
    let deflection = mass / (speed * speed * speed * step);
    let travels = TRAVELS[0] * (deflection / SLIGHT_DEFLECTION).sqrt().sqrt();
    (HILL_RADII * hill_ratio(mass, star) * distance)
        .max(travels.clamp(TRAVELS[0], TRAVELS[1]) * speed * step)
        .max(RADII * radius)
}

/// Returns the fraction of the force that is in the kick at `distance`.
#[splitting::flows]
pub fn far_share<T: Real>(distance: T, inverse_reach: T) -> T {
    let number = T::from_f64;
    smooth_step(
        distance * (inverse_reach * number(1.0 / (1.0 - CORE))) - number(CORE / (1.0 - CORE)),
    )
}

/// Returns the fraction of the force that is in the Kepler flow. It is exactly 0 beyond the reach.
#[splitting::flows]
pub fn near_share<T: Real>(distance: T, inverse_reach: T) -> T {
    let number = T::from_f64;
    smooth_step(
        number(1.0 / (1.0 - CORE)) - distance * (inverse_reach * number(1.0 / (1.0 - CORE))),
    )
}

/// A polynomial that rises from 0 at y = 0 to 1 at y = 1. Its first four derivatives vanish at both
/// ends.
#[splitting::flows]
fn smooth_step<T: Real>(y: T) -> T {
    let (number, zero, one) = (T::from_f64, T::from_f64(0.0), T::from_f64(1.0));
    let y = T::select(y.is_less(zero), zero, T::select(y.is_greater(one), one, y));
    let square = y * y;
    let low = (number(126.0) - number(420.0) * y) + square * (number(540.0) - number(315.0) * y);
    (square * square * y) * (low + number(70.0) * (square * square))
}

/// Whether a pair may have come within `reach` during the time `h`, given its relative position and
/// velocity at the start and the end.
///
/// The path is approximated by its chord. If the velocity changes by Δv, the path deviates from the
/// chord by at most Δv·h/4.
#[splitting::flows]
pub fn may_meet<T: Real>(start: &Orbit<T>, end: &Orbit<T>, reach: T, h: f64) -> T::Mask {
    let (number, chord) = (T::from_f64, minus(end.x, start.x));
    // The chord of a body paired with itself is zero, and the calling program may trap on 0/0.
    let length = dot(chord, chord) + number(f64::MIN_POSITIVE);
    let along = (-dot(start.x, chord) / length).max(number(0.0)).min(number(1.0));
    let nearest = plus(start.x, scaled(along, chord));
    let bound = reach + number(0.25 * h.abs()) * norm(minus(end.v, start.v));
    dot(nearest, nearest).is_less(bound * bound)
}

/// A cheaper test than `may_meet` that rules out most pairs from their relative positions alone. It
/// assumes that the path stays within 0.8 chord lengths of the chord's midpoint.
#[splitting::flows]
pub fn are_all_apart<T: Real>(middle: [T; 3], chord: [T; 3], reach: T) -> bool {
    // The bound on (reach + 0.8 chord)² follows from (a + b)² ≤ 2a² + 2b².
    let bound = T::from_f64(2.0) * reach * reach + T::from_f64(1.28) * dot(chord, chord);
    !dot(middle, middle).is_less(bound).any()
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    /// At a distance of 5 from this mass, the circular speed is 3.
    const STAR: f64 = 45.0;
    /// At a distance of 5, with a speed of 7.
    const FAST: Orbit = Orbit { x: [3.0, 0.0, 4.0], v: [2.0, 3.0, 6.0] };

    #[test]
    fn a_heavy_planet_reaches_five_hill_radii_and_a_large_one_sixteen_radii() {
        // m/3M = 0.02³, so the Hill radius is 0.1.
        assert_relative_eq!(reach(&FAST, 1.08e-3, 0.0, STAR, 0.01), 0.5, epsilon = 1e-12);
        assert_relative_eq!(reach(&FAST, 1.08e-3, 0.3, STAR, 0.01), 4.8, epsilon = 1e-12);
    }

    #[test]
    fn the_reach_in_steps_grows_as_the_fourth_root_of_the_deflection_between_its_limits() {
        // The planet travels 2.1 in a step. From there, it deflects a body by m/(2.1 × 7²).
        for (deflection, steps) in [(1e-8, 0.5), (1e-6, 0.5), (81e-6, 1.5), (1e-3, 2.5)] {
            let found = reach(&FAST, deflection * 102.9, 0.0, STAR, 0.3);
            assert_relative_eq!(found, steps * 2.1, epsilon = 1e-12);
        }
    }

    #[test]
    fn a_slow_planet_has_the_reach_of_one_on_a_circle() {
        let slow = Orbit { v: [0.2, 0.3, 0.6], ..FAST };
        assert_relative_eq!(reach(&slow, 1e-9, 0.0, STAR, 0.3), 0.45, epsilon = 1e-12);
    }

    #[test]
    fn the_force_moves_into_the_kick_between_a_tenth_of_the_reach_and_the_reach() {
        // The smooth step is the probability of at least five successes in nine trials.
        let majority = |p: f64| -> f64 {
            let each = (5..).zip([126.0, 84.0, 36.0, 9.0, 1.0]);
            each.map(|(k, ways)| ways * p.powi(k) * (1.0 - p).powi(9 - k)).sum()
        };
        for (distance, p) in [(0.3, 0.0), (0.5, 0.0), (1.85, 0.3), (4.1, 0.8), (5.3, 1.0)] {
            assert_relative_eq!(far_share(distance, 0.2), majority(p), epsilon = 1e-12);
            assert_relative_eq!(near_share(distance, 0.2), majority(1.0 - p), epsilon = 1e-12);
        }
    }

    #[test]
    fn a_pair_may_meet_if_its_chord_comes_within_the_reach_plus_the_bend_of_its_path() {
        // The chords are nearest within, at the start, at the end, and everywhere.
        let chords = [(-4.0, 9.0, 3.0), (4.0, 9.0, 5.0), (-9.0, -4.0, 5.0), (4.0, 4.0, 5.0_f64)];
        for (from, to, nearest) in chords {
            // The velocity changes by 7, so the path bends by at most 7 × 0.4/4 = 0.7.
            let start = Orbit { x: [from, 3.0, 0.0], v: [5.0, 4.0, -3.0] };
            let end = Orbit { x: [to, 3.0, 0.0], v: [7.0, 7.0, 3.0] };
            for h in [0.4, -0.4] {
                assert!(may_meet(&start, &end, nearest - 0.699, h));
                assert!(!may_meet(&start, &end, nearest - 0.701, h));
            }
        }
    }

    #[test]
    fn the_cheap_test_is_exact_when_the_reach_equals_the_allowance_for_the_path() {
        // The chord has the length 7, and 0.8 × 7 = 5.6.
        let are_apart = |distance| are_all_apart([0.0, distance, 0.0], [2.0, 3.0, 6.0], 5.6);
        assert!(are_apart(11.201));
        assert!(!are_apart(11.199));
    }
}
