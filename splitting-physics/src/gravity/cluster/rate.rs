//! The squared rate 1/τ² of a cluster's motion, which sets its step.
//!
//! Over the pairs, F = Σ (m + m′)/r³ measures falls and orbits, and U = Σ v²/r² measures flybys. A
//! bound pair has U ≤ 2F, and then F alone is the rate. Where U is larger, it takes over smoothly.

use super::super::{Body, Orbit, columns};
use super::forces::{FEW, FewWork, NEVER_ZERO, by_count, line, pairs, pulls_of_few, pulls_of_many};
use crate::vectors::{dot, minus, plus};
use splitting::for_each_pair;

/// Flybys count from this U/F on, a little above the most that a bound pair reaches. Below it the
/// derivative needs no accelerations, which halves its cost.
const FLYBY_ONSET: f64 = 2.5;

/// The weight of U where it dominates. With it, a step of h·τ moves a pair by about 2h of its
/// distance at most, however fast and light the two are.
const FLYBY_WEIGHT: f64 = 0.25;

/// The step stops shrinking when the gap between two surfaces is this share of their radii. The
/// error of a merger is of the order of its square.
const LEAST_GAP: f64 = 1e-5;

/// A squared rate, and its derivative in time.
pub type Rate = [f64; 2];

/// What the sums read.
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
    /// The result is a tuple since that is returned in registers, and each step waits for it.
    pub fn rate(self) -> (f64, f64) {
        if self.bodies.len() > FEW || !self.radii.is_empty() {
            return self.rate_in_general();
        }
        by_count(self.bodies.len(), PointMasses(&self))
    }

    /// F + w·F·g(y), where y = U/F less its onset, and g = y⁷/(2 + y)⁶. That has six derivatives
    /// that vanish at the onset, so the method keeps its accuracy there, and it tends to y.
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
            // Vector code also computes a body's terms with itself, which must not divide by zero.
            let line = plus(minus(b.x, a.x), [f64::from(i == j), 0.0, 0.0]);
            // A pair of two masses is taken from the side of the later one.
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

    /// One pair's terms, from its relative position, velocity and acceleration.
    ///
    /// If the two touch at a distance R, the terms are multiplied by 1 + R²/(gap² + δ²). So the steps
    /// shrink with the gap. At the contact they are so short that every stage of a step, and of a
    /// processor, is on the trajectory, and the merger can be made in whichever finds it.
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

/// The rate without radii, which needs no accelerations unless there is a flyby.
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
        // The roots have a loop of their own, which the compiler vectorises.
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
