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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gravity::conic::{apsides, first_exit};
    use crate::gravity::unresolved::pericentre_travel;
    use crate::vectors::{norm, plus, scaled};
    use approx::assert_relative_eq;

    /// Random bodies and screens in random units, each with the screen's range of distances.
    fn cases(count: usize) -> impl Iterator<Item = (Orbit, StarScreen, [f64; 2])> {
        let mut random = fastrand::Rng::with_seed(7);
        (0..count).map(move |_| {
            let mut between = |low: f64, high: f64| low * (high / low).powf(random.f64());
            let (length, time) = (between(0.01, 100.0), between(0.01, 100.0));
            let range = [length * between(0.1, 1.1), length * between(1.1, 5.0)];
            let mu = between(0.01, 3.0) * length.powi(3) / time.powi(2);
            let [extent, step] = [(); 2].map(|()| time * between(0.1, 1.0));
            let [x, v] = [length, between(0.1, 3.0) * length / time].map(|size| {
                let direction = [(); 3].map(|()| random.f64() - 0.5);
                scaled(size / norm(direction), direction)
            });
            (Orbit { x, v }, StarScreen::new(mu, range, extent, step), range)
        })
    }

    #[test]
    fn a_body_that_is_not_flagged_stays_within_the_limits() {
        let passed: Vec<_> =
            cases(2000).filter(|(orbit, screen, _)| !screen.picks(orbit)).collect();
        assert!(passed.len() > 500);
        for (orbit, screen, range) in passed {
            for h in [screen.extent, -screen.extent] {
                assert!(first_exit(orbit, screen.mu, h, range).is_none(), "{orbit:?}");
            }
        }
    }

    #[test]
    fn a_body_is_flagged_only_if_it_may_escape_or_fall_or_has_a_sharp_pericentre() {
        for (orbit, screen, [inner, outer]) in cases(5000) {
            let Orbit { x, v } = orbit;
            let moves = [screen.extent, -screen.extent].map(|time| scaled(time, v));
            let escapes = moves.iter().any(|&shift| norm(plus(x, shift)) > outer);
            // The tangent to r² as a function of time, which lies below r² for a straight line.
            let nears =
                moves.iter().any(|&shift| dot(x, plus(x, scaled(2.0, shift))) < screen.near);
            let falls = nears && apsides(&orbit, screen.mu)[0] < inner;
            let is_sharp = pericentre_travel(&orbit, screen.mu, screen.step) > 0.0;
            assert_eq!(screen.picks(&orbit), escapes || falls || is_sharp, "{orbit:?}");
        }
    }

    #[test]
    fn the_bound_on_a_fall_from_rest_is_the_best_of_its_family() {
        for inner in [0.3_f64, 7.0] {
            for strength in [0.4, 1.7, 2.4, 9.0] {
                let (mu, extent) = (strength * inner.powi(3) / 25.0, 5.0);
                // Above `clear`, r² has an acceleration of at most 2μ/`clear`.
                let bound = |clear: f64| clear.powi(2) + 0.5 * (2.0 * mu / clear) * 25.0;
                let bounds = (1000..2000).map(|k| bound(inner * f64::from(k) / 1000.0));
                let near = StarScreen::new(mu, [inner, 50.0], extent, 3.0).near;
                assert_relative_eq!(near, bounds.fold(f64::MAX, f64::min), max_relative = 1e-6);
            }
        }
        assert!(StarScreen::new(3.0, [0.0, 50.0], 5.0, 3.0).near < 0.0, "there is no inner limit");
    }

    #[test]
    fn a_slow_body_travels_a_third_of_its_distance_and_has_no_sharp_pericentre() {
        let time =
            |extent, step| StarScreen::new(3.0, [0.3, 50.0], extent, step).time_squared.sqrt();
        assert_relative_eq!(5.0 / time(5.0, 3.0), 0.355, epsilon = 0.005);
        assert_relative_eq!((7.0 / time(0.3, 7.0)).powi(2), SHARP_PERICENTRE, epsilon = 1e-15);
    }

    #[test]
    fn a_body_that_is_not_finite_is_flagged_even_without_limits() {
        let screen = StarScreen::new(3.0, [0.0, f64::INFINITY], 0.3, 0.6);
        assert!(!screen.picks::<f64>(&Orbit { x: [7.0; 3], v: [0.3; 3] }));
        for bad in [f64::NAN, f64::INFINITY] {
            assert!(screen.picks::<f64>(&Orbit { x: [7.0, bad, 7.0], v: [0.3; 3] }));
            assert!(screen.picks::<f64>(&Orbit { x: [7.0; 3], v: [0.3, bad, 0.3] }));
        }
    }
}
