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
    let bound = (T::from_f64(6.0) * mean / mu_e).cbrt().min(mean / linear);
    let mut anomaly = bound.min(asinh((mean + mu * bound) / mu_e) + T::from_f64(CONVERGED));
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
