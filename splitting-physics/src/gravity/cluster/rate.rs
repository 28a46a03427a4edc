//! The squared rate 1/τ² of a cluster's motion, which sets its step.
//!
//! It combines two sums over the pairs. F = Σ (m + m′)/r³ measures free fall and orbital motion,
//! and U = Σ v²/r² measures flybys. Bound pairs have U ≤ 2F, and then 1/τ² is F alone. For larger
//! U, it changes smoothly to a multiple of U.

use super::super::{Body, Orbit, columns};
use super::forces::{FEW, FewWork, NEVER_ZERO, by_count, line, pairs, pulls_of_few, pulls_of_many};
use crate::vectors::{dot, minus, plus};
use splitting::for_each_pair;

/// Flybys contribute once U/F exceeds this value, which is a little above the maximum for a bound
/// pair. Below it, the derivative of the rate needs no accelerations, which halves its cost.
const FLYBY_ONSET: f64 = 2.5;

/// The weight w of U where it dominates. With this value, a step of h·τ moves a pair by at most
/// about 2h times its separation, however fast and light the two bodies are.
const FLYBY_WEIGHT: f64 = 0.25;

/// The step stops shrinking when the gap between two surfaces is this fraction of the sum of their
/// radii. The error of a merger is of the order of the square of this fraction.
const LEAST_GAP: f64 = 1e-5;

/// A squared rate, and its derivative in time.
pub type Rate = [f64; 2];

/// The inputs of the sums over the pairs.
#[derive(Clone, Copy)]
pub struct Pairs<'a> {
    pub bodies: &'a [Body],
    pub remainders: &'a [Orbit],
    /// Empty for point masses.
    pub radii: &'a [f64],
    /// ε².
    pub softening: f64,
}

/// F and U, each with its derivative.
type Sums = [Rate; 2];

#[splitting::flows]
impl Pairs<'_> {
    /// Returns 1/τ² and its time derivative. Every step waits for this result, so it is a tuple,
    /// which is returned in registers.
    pub fn rate(self) -> (f64, f64) {
        if self.bodies.len() > FEW || !self.radii.is_empty() {
            return self.rate_in_general();
        }
        by_count(self.bodies.len(), PointMasses(&self))
    }

    /// Computes F + w·F·g(y), where y = U/F − `FLYBY_ONSET` and g = y⁷/(2 + y)⁶. The first six
    /// derivatives of g vanish at y = 0, so the method keeps its accuracy there. For large y, g/y
    /// tends to 1.
    #[inline(never)]
    fn rate_in_general(self) -> (f64, f64) {
        let [fall, flyby] = if self.bodies.len() <= FEW {
            by_count(self.bodies.len(), self)
        } else {
            self.of_many()
        };
        if flyby[0] <= FLYBY_ONSET * fall[0] {
            return fall.into();
        }
        let ratio = flyby[0] / fall[0];
        let (y, inverse) = (ratio - FLYBY_ONSET, (ratio - FLYBY_ONSET + 2.0).recip());
        let cube = (y * inverse) * (y * inverse) * (y * inverse);
        let (g, slope) = (y * cube * cube, cube * cube * (1.0 + 12.0 * inverse));
        let factor = 1.0 + FLYBY_WEIGHT * g;
        (factor * fall[0], factor * fall[1] + FLYBY_WEIGHT * slope * (flyby[1] - ratio * fall[1]))
    }

    #[inline(never)]
    fn of_many(self) -> Sums {
        let pulls = pulls_of_many(self.bodies, self.softening);
        let each = self.bodies.iter().enumerate();
        let all: Vec<_> = each.map(|(i, body)| (i, *body, columns::get(&pulls, i))).collect();
        let sources: Vec<_> = all.iter().copied().filter(|(_, body, _)| body.mass > 0.0).collect();
        let mut sums = vec![[[0.0; 2]; 2]; all.len()];
        for_each_pair((&mut sums, &all), &sources, |(sums, (i, a, own)), (j, b, other)| {
            // Vectorised code also evaluates the pair of a body with itself, which must not divide
            // by zero.
            let line = plus(minus(b.x, a.x), [f64::from(i == j), 0.0, 0.0]);
            // A pair of massive bodies is counted once, from the body with the higher index.
            if a.mass == 0.0 || i > j {
                let motion = [line, minus(b.v, a.v), minus(*other, *own)];
                let contact = self.radius(*i) + self.radius(*j);
                *sums = added(*sums, self.terms(a.mass + b.mass, motion, contact));
            }
        });
        sums.into_iter().fold([[0.0; 2]; 2], added)
    }

    fn radius(self, place: usize) -> f64 {
        self.radii.get(place).copied().unwrap_or(0.0)
    }

    /// Returns the terms of one pair, from its relative position, velocity and acceleration.
    ///
    /// If the two touch at the distance R, the terms are multiplied by 1 + R²/(gap² + δ²), with
    /// δ = `LEAST_GAP` × R. So the steps shrink with the gap. At the contact they are so short that
    /// every stage of a step or a processor is close to the true trajectory, and the merger can be
    /// made in whichever stage finds it.
    fn terms(self, mass: f64, [x, v, a]: [[f64; 3]; 3], contact: f64) -> Sums {
        let square = dot(x, x) + self.softening;
        let inverse_square = square.recip();
        let fall = (mass * square.sqrt()) * (inverse_square * inverse_square);
        let (flyby, opening) = (dot(v, v) * inverse_square, dot(x, v) * inverse_square);
        let turning = dot(v, a) * inverse_square;
        let terms = [[fall, -3.0 * opening * fall], [flyby, 2.0 * (turning - opening * flyby)]];
        if contact == 0.0 {
            return terms;
        }
        let distance = dot(x, x).sqrt();
        let (gap, least) = (distance - contact, LEAST_GAP * contact);
        let inverse = (gap * gap + least * least).recip();
        let boost = contact * contact * inverse;
        let growth = -2.0 * boost * inverse * gap * dot(x, v) / distance;
        terms.map(|[term, change]| [term * (1.0 + boost), change * (1.0 + boost) + term * growth])
    }
}

#[splitting::flows]
impl FewWork for Pairs<'_> {
    type Output = Sums;

    fn run<const N: usize, const P: usize>(self, count: usize) -> Sums {
        let (bodies, remainders) = (&self.bodies[..count], &self.remainders[..count]);
        let (pulls, mut sums) =
            (pulls_of_few::<N, P>(bodies, remainders, self.softening), [[0.0; 2]; 2]);
        for &[i, j] in pairs(count) {
            let (a, b) = (&bodies[i], &bodies[j]);
            if a.mass + b.mass > 0.0 {
                let motion =
                    [line(bodies, remainders, i, j), minus(b.v, a.v), minus(pulls[j], pulls[i])];
                let contact = self.radius(i) + self.radius(j);
                sums = added(sums, self.terms(a.mass + b.mass, motion, contact));
            }
        }
        sums
    }
}

/// Computes the rate for bodies without radii, which needs no accelerations unless there is a
/// flyby.
struct PointMasses<'a>(&'a Pairs<'a>);

#[splitting::flows]
impl FewWork for PointMasses<'_> {
    type Output = (f64, f64);

    fn run<const N: usize, const P: usize>(self, count: usize) -> (f64, f64) {
        let (bodies, pairs) = (&self.0.bodies[..count], pairs(count));
        let [mut squares, mut falls, mut changes, mut flybys] = [[0.0; P]; 4];
        for (pair, &[i, j]) in pairs.iter().enumerate() {
            let (x, v) = (minus(bodies[j].x, bodies[i].x), minus(bodies[j].v, bodies[i].v));
            (squares[pair], falls[pair]) =
                (dot(x, x) + (self.0.softening + NEVER_ZERO), bodies[i].mass + bodies[j].mass);
            (changes[pair], flybys[pair]) =
                (dot(x, v), if falls[pair] > 0.0 { dot(v, v) } else { 0.0 });
        }
        // The square roots are in a separate loop, so that the compiler vectorises them.
        for pair in 0..pairs.len() {
            let inverse = squares[pair].recip();
            falls[pair] = (falls[pair] * inverse * inverse) * squares[pair].sqrt();
            (changes[pair], flybys[pair]) =
                (changes[pair] * inverse * falls[pair], flybys[pair] * inverse);
        }
        let mut sums = [0.0; 3];
        for pair in 0..pairs.len() {
            sums = plus(sums, [falls[pair], changes[pair], flybys[pair]]);
        }
        let [fall, change, flyby] = sums;
        if flyby > FLYBY_ONSET * fall { self.0.rate_in_general() } else { (fall, -3.0 * change) }
    }
}

#[inline(always)]
fn added([a, b]: Sums, [c, d]: Sums) -> Sums {
    [[a[0] + c[0], a[1] + c[1]], [b[0] + d[0], b[1] + d[1]]]
}

#[cfg(test)]
mod tests {
    use super::super::forces::tests::{pull, scattered};
    use super::*;
    use crate::vectors::{norm, scaled};
    use approx::assert_relative_eq;

    fn rate(bodies: &[Body], radii: &[f64], softening: f64) -> (f64, f64) {
        Pairs { bodies, remainders: &vec![Orbit::ZERO; bodies.len()], radii, softening }.rate()
    }

    /// F and U, by direct summation.
    fn sums(bodies: &[Body], radii: &[f64], softening: f64) -> [f64; 2] {
        let [mut fall, mut flyby] = [0.0; 2];
        for (i, a) in bodies.iter().enumerate() {
            for (j, b) in bodies[..i].iter().enumerate().filter(|(_, b)| a.mass + b.mass > 0.0) {
                let distance = norm(minus(a.x, b.x));
                let contact = if radii.is_empty() { 0.0 } else { radii[i] + radii[j] };
                let factor = 1.0 + (contact / (distance - contact).hypot(1e-5 * contact)).powi(2);
                let softened = distance.hypot(softening.sqrt());
                fall += factor * (a.mass + b.mass) / softened.powi(3);
                flyby += factor * (norm(minus(a.v, b.v)) / softened).powi(2);
            }
        }
        [fall, flyby]
    }

    /// Calls `check` with the bodies, radii and softening of clusters in which U/F is `ratio`.
    fn for_each_cluster(ratio: f64, check: impl Fn(&[Body], &[f64], f64)) {
        for count in [2, 5, 7, FEW + 1] {
            let radii: Vec<_> = (0..count).map(|place| 0.03 + 1e-3 * place as f64).collect();
            for (radii, softening) in [(&[][..], 0.0), (&[][..], 0.3), (&radii[..], 0.3)] {
                let mut bodies = scattered(count);
                let [fall, flyby] = sums(&bodies, radii, softening);
                for body in &mut bodies {
                    body.v = scaled((ratio * fall / flyby).sqrt(), body.v);
                }
                check(&bodies, radii, softening);
            }
        }
    }

    #[test]
    fn the_rate_is_that_of_free_fall_until_flybys_take_over() {
        // At y = 0.5, g = 0.5/5⁶. At y = 6, g = 6 × 0.75⁶. The weight of g is a quarter.
        for (ratio, factor) in [(2.4, 1.0), (3.0, 1.000_008), (8.5, 1.266_967_773_437_5)] {
            for_each_cluster(ratio, |bodies, radii, softening| {
                let expected = factor * sums(bodies, radii, softening)[0];
                let found = rate(bodies, radii, softening).0;
                assert_relative_eq!(found, expected, max_relative = 1e-12);
            });
        }
    }

    #[test]
    fn the_derivative_is_that_of_the_rate_along_the_motion() {
        for ratio in [1.3, 8.5] {
            for_each_cluster(ratio, |bodies, radii, softening| {
                let rate_at = |time| {
                    let moved = bodies.iter().map(|body| Body {
                        x: plus(body.x, scaled(time, body.v)),
                        v: plus(body.v, scaled(time, pull(body, bodies, softening))),
                        ..*body
                    });
                    rate(&moved.collect::<Vec<_>>(), radii, softening).0
                };
                let expected = (rate_at(1e-6) - rate_at(-1e-6)) / 2e-6;
                let found = rate(bodies, radii, softening).1;
                assert_relative_eq!(found, expected, max_relative = 1e-6);
            });
        }
    }

    #[test]
    fn the_rate_stops_growing_at_a_gap_of_a_hundred_thousandth_of_the_radii() {
        // R²/(gap² + δ²) is 10¹⁰ at contact, and a tenth of that at a gap of 3δ.
        for (distance, factor) in [(5.0, 1e10), (5.000_15, 1e9)] {
            let bodies = [0.0, distance].map(|x| Body { mass: 3.0, x: [x, 0.0, 0.0], v: [0.0; 3] });
            let ratio = rate(&bodies, &[1.5, 3.5], 0.0).0 / rate(&bodies, &[], 0.0).0;
            assert_relative_eq!(ratio, factor, max_relative = 1e-8);
        }
    }

    #[test]
    fn two_test_particles_at_the_same_position_add_nothing_to_the_rate() {
        let [star, particle] = scattered(2)[..] else { unreachable!() };
        let [star, particle] = [star, particle].map(|body| Body { v: [0.0; 3], ..body });
        let single = rate(&[star, particle], &[], 0.0).0;
        assert_relative_eq!(rate(&[star, particle, particle], &[], 0.0).0, 2.0 * single);
    }

    #[test]
    fn a_close_and_fast_flyby_sets_the_rate() {
        // U = 700²/0.01² = 4.9e9 is 6125 times F, so the rate is within 0.3% of U/4.
        let bodies = [(0.0, 0.0), (0.01, 700.0)].map(|(x, v)| Body {
            mass: 0.4,
            x: [x, 0.0, 0.0],
            v: [0.0, v, 0.0],
        });
        assert_relative_eq!(rate(&bodies, &[], 0.0).0, 4.9e9 / 4.0, max_relative = 3e-3);
    }
}
