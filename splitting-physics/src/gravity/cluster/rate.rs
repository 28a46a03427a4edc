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
