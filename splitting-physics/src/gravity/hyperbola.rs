//! A long step on a hyperbolic orbit, from far away towards the centre.
//!
//! If the anomaly is measured from such a starting point, Kepler's equation is a difference of
//! exponentials that can be 10¹⁶ times larger than the result. This module measures it from the
//! pericentre, so that all terms have the same sign and nothing cancels.

use crate::series::stumpff;
use crate::vectors::{add_scaled, cross, dot, minus, norm, plus, scaled};
use splitting::{Mask, Real};

/// Newton's method converges quadratically, so after a relative change this small only rounding
/// error remains.
const CONVERGED: f64 = 1e-9;

/// The initial guess is within a factor of 2 of the root, so this limit is several times the number
/// of iterations needed.
const MAX_ITERATIONS: usize = 30;

/// The position and the velocity after a time `h`, on a hyperbola about a centre with GM = `mu`.
#[cold]
#[inline(never)]
pub fn advance<T: Real>([x, v]: [[T; 3]; 2], h: T, mu: T) -> [[T; 3]; 2] {
    let (radius, speed_squared) = (norm(x), dot(v, v));
    // The square of the speed k at infinity.
    let excess = speed_squared - (mu + mu) / radius;
    let k = excess.sqrt();
    // x and v are nearly parallel, so rounding tilts the angular momentum x × v. Make it
    // perpendicular to v again.
    let mut spin = cross(x, v);
    let tilt = dot(spin, v) / speed_squared;
    add_scaled(&mut spin, -tilt, v);

    // The Laplace–Runge–Lenz vector points to the pericentre, and has the length μe.
    let laplace = minus(cross(v, spin), scaled(mu / radius, x));
    let mu_e = norm(laplace);
    let (towards, pericentre) = (scaled(mu_e.recip(), laplace), dot(spin, spin) / (mu + mu_e));
    let across = cross(spin, towards);

    // With the hyperbolic anomaly H, k³t = μe sinh H − μH, and k x·v = μe sinh H.
    let start = k * dot(x, v);
    let mean = (start - mu * asinh(start / mu_e)) + k * excess * h;
    let anomaly = solve(mean.abs(), excess * pericentre, mu_e, mu);
    let anomaly = T::select(mean.is_less(T::from_f64(0.0)), -anomaly, anomaly);

    let (cosh_less_one, sinh_less_anomaly) = remainders(anomaly);
    let (g1, g2) = ((anomaly + sinh_less_anomaly) / k, cosh_less_one / excess);
    let (g0, distance) = (T::from_f64(1.0) + cosh_less_one, pericentre + mu_e * g2);
    [
        plus(scaled(pericentre - mu * g2, towards), scaled(g1, across)),
        plus(scaled(-mu * g1 / distance, towards), scaled(g0 / distance, across)),
    ]
}

/// Solves `linear` H + μe (sinh H − H) = `mean` for H, where `linear` is μ(e − 1) and `mean` is not
/// negative. The left side is convex, so Newton's method converges monotonically from any upper
/// bound.
fn solve<T: Real>(mean: T, linear: T, mu_e: T, mu: T) -> T {
    let mut anomaly = upper_bound(mean, linear, mu_e, mu);
    let mut active = anomaly.is_greater(T::from_f64(0.0));
    for _ in 0..MAX_ITERATIONS {
        if !active.any() {
            break;
        }
        let (cosh_less_one, sinh_less_anomaly) = remainders(anomaly);
        let change =
            (linear * anomaly + mu_e * sinh_less_anomaly - mean) / (linear + mu_e * cosh_less_one);
        anomaly = T::select(active, anomaly - change, anomaly);
        active = active & change.abs().is_greater(T::from_f64(CONVERGED) * anomaly);
    }
    anomaly
}

/// Returns the initial guess for [`solve`]. Either term of the equation alone bounds the root, and
/// μe sinh H = `mean` + μH then tightens that bound for a large H.
fn upper_bound<T: Real>(mean: T, linear: T, mu_e: T, mu: T) -> T {
    let bound = (T::from_f64(6.0) * mean / mu_e).cbrt().min(mean / linear);
    bound.min(asinh((mean + mu * bound) / mu_e) + T::from_f64(CONVERGED))
}

/// Returns cosh H − 1 and sinh H − H, without cancellation for small H.
fn remainders<T: Real>(anomaly: T) -> (T, T) {
    let square = anomaly * anomaly;
    let (c2, c3) = stumpff(-square);
    (square * c2, square * anomaly * c3)
}

fn asinh<T: Real>(x: T) -> T {
    let size = (x.abs() + (x * x + T::from_f64(1.0)).sqrt()).ln();
    T::select(x.is_less(T::from_f64(0.0)), -size, size)
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    /// The initial guess and the solution of the equation that has the given root, in units of it.
    fn guess_and_solution(root: f64, eccentricity: f64, mu: f64) -> [f64; 2] {
        let (mut term, mut tail) = (root, 0.0);
        for k in 1..60 {
            term *= root * root / f64::from(2 * k * (2 * k + 1));
            tail += term;
        }
        let (linear, mu_e) = (mu * (eccentricity - 1.0), mu * eccentricity);
        [upper_bound, solve].map(|find| find(linear * root + mu_e * tail, linear, mu_e, mu) / root)
    }

    #[test]
    fn the_iteration_starts_within_twice_the_root_and_ends_at_the_root() {
        for root in [1e-12, 1e-4, 0.03, 0.7, 3.0, 25.0] {
            for eccentricity in [1.0 + 1e-9, 1.003, 1.4, 50.0] {
                for mu in [0.003, 700.0] {
                    let [guess, solution] = guess_and_solution(root, eccentricity, mu);
                    assert!((1.0 - 1e-14..2.0).contains(&guess), "{root} {eccentricity}: {guess}");
                    assert_relative_eq!(solution, 1.0, epsilon = 1e-14);
                }
            }
        }
    }

    #[test]
    fn the_guess_is_tight_where_the_equation_is_linear_or_cubic_or_exponential() {
        for (root, eccentricity) in [(1e-4, 1.4), (0.03, 1.0 + 1e-9), (25.0, 1.4)] {
            for mu in [0.003, 700.0] {
                assert!(guess_and_solution(root, eccentricity, mu)[0] < 1.001, "{root}");
            }
        }
    }

    #[test]
    fn the_energy_is_kept_even_if_rounding_tilts_the_angular_momentum() {
        let (v, time) = ([0.3, -1.1, 0.7], 1e14 / 3.0);
        let start = [plus(scaled(-time, v), [3.0, 5.0, 7.0]), v];
        let energy = |[x, v]: [[f64; 3]; 2]| 0.5 * dot(v, v) - 5.0 / norm(x);
        assert_relative_eq!(energy(advance(start, time, 5.0)), energy(start), epsilon = 1e-13);
    }

    #[test]
    fn a_step_from_far_away_arrives_at_the_right_place() {
        // The semi-axes are 3 and 4, so e = 5/3. With μ = 75, the speed at infinity is 5.
        let tilted = |x: f64, y: f64| [x, 0.6 * y, 0.8 * y];
        let state = |at: f64| {
            let rate = 5.0 / (5.0 * at.cosh() - 3.0);
            let v = scaled(rate, tilted(-3.0 * at.sinh(), 4.0 * at.cosh()));
            [tilted(5.0 - 3.0 * at.cosh(), 4.0 * at.sinh()), v]
        };
        let time = |at: f64| at.sinh() - 0.6 * at;
        for (from, to) in [(-9.0, -0.7), (-9.0, 3.0), (9.0, 0.3)] {
            let end = advance(state(from), time(to) - time(from), 75.0);
            assert_relative_eq!(end.as_flattened(), state(to).as_flattened(), epsilon = 1e-9);
        }
    }
}
