//! The accelerations in a cluster.
//!
//! For a few bodies, each pair is evaluated once, in arrays on the stack. For many bodies, the sums
//! use vector instructions and threads.

use super::super::pair::inverse_cube;
use super::super::{Body, Orbit, columns};
use crate::vectors::{add_scaled, dot, minus, plus};
use splitting::for_each_pair;

/// Up to this many bodies, a plain loop is faster than setting up the vectorised sum.
pub const FEW: usize = 24;

/// All pairs of [`FEW`] bodies, ordered so that for every n the pairs of the first n bodies come
/// first.
const PAIRS: [[usize; 2]; FEW * (FEW - 1) / 2] = {
    let (mut pairs, mut next) = ([[1, 0]; FEW * (FEW - 1) / 2], 1);
    while next < pairs.len() {
        let [i, j] = pairs[next - 1];
        pairs[next] = if j + 1 < i { [i, j + 1] } else { [i + 1, 0] };
        next += 1;
    }
    pairs
};

/// A computation on at most [`FEW`] bodies, with array sizes that are known at compile time.
pub trait FewWork {
    type Output;

    /// Runs it for `count` bodies. `N` is at least `count`, and `P` is at least the number of
    /// pairs.
    fn run<const N: usize, const P: usize>(self, count: usize) -> Self::Output;
}

/// Runs `work` for `count` bodies. A small count becomes a compile-time constant, so that the loops
/// are unrolled.
#[inline(always)]
pub fn by_count<W: FewWork>(count: usize, work: W) -> W::Output {
    #[inline(never)]
    fn exactly<W: FewWork, const N: usize, const P: usize>(work: W) -> W::Output {
        work.run::<N, P>(N)
    }
    #[inline(never)]
    fn at_most<W: FewWork, const N: usize, const P: usize>(work: W, count: usize) -> W::Output {
        work.run::<N, P>(count.min(N))
    }
    match count {
        2 => exactly::<W, 2, 1>(work),
        3 => exactly::<W, 3, 3>(work),
        4 => exactly::<W, 4, 6>(work),
        5 => exactly::<W, 5, 10>(work),
        ..=10 => at_most::<W, 10, 45>(work, count),
        _ => at_most::<W, FEW, { PAIRS.len() }>(work, count),
    }
}

#[inline(always)]
pub fn pairs(count: usize) -> &'static [[usize; 2]] {
    &PAIRS[..count * count.saturating_sub(1) / 2]
}

/// Applies v += h·a. `remainders` holds the rounding errors of the bodies' coordinates, and
/// `softening` is ε².
#[inline(always)]
pub fn kick(bodies: &mut [Body], remainders: &mut [Orbit], softening: f64, h: f64) {
    if bodies.len() <= FEW {
        return by_count(bodies.len(), Kick { bodies, remainders, softening, h });
    }
    let pulls = pulls_of_many(bodies, softening);
    for (place, (body, remainder)) in bodies.iter_mut().zip(remainders).enumerate() {
        add_compensated(&mut body.v, &mut remainder.v, h, columns::get(&pulls, place));
    }
}

struct Kick<'a> {
    bodies: &'a mut [Body],
    remainders: &'a mut [Orbit],
    softening: f64,
    h: f64,
}

impl FewWork for Kick<'_> {
    type Output = ();

    #[inline(always)]
    fn run<const N: usize, const P: usize>(self, count: usize) {
        let (bodies, remainders) = (&mut self.bodies[..count], &mut self.remainders[..count]);
        let pulls = pulls_of_few::<N, P>(bodies, remainders, self.softening);
        for place in 0..count {
            let (mut v, mut remainder) = (bodies[place].v, remainders[place].v);
            add_compensated(&mut v, &mut remainder, self.h, pulls[place]);
            (bodies[place].v, remainders[place].v) = (v, remainder);
        }
    }
}

/// Computes `sum += h × slope` by Kahan's compensated summation, which keeps the rounding error in
/// `remainder`.
#[inline(always)]
pub fn add_compensated(sum: &mut [f64; 3], remainder: &mut [f64; 3], h: f64, slope: [f64; 3]) {
    add_scaled(remainder, h, slope);
    let new = plus(*sum, *remainder);
    (*remainder, *sum) = (plus(minus(*sum, new), *remainder), new);
}

/// Returns the vector from body `i` to body `j`. It includes the remainders, so that the separation
/// of a close pair is accurate even far from the origin.
#[inline(always)]
pub fn line(bodies: &[Body], remainders: &[Orbit], i: usize, j: usize) -> [f64; 3] {
    plus(minus(bodies[j].x, bodies[i].x), minus(remainders[j].x, remainders[i].x))
}

/// Returns the accelerations of at most `N` bodies with at most `P` pairs. The square roots are in
/// a separate loop, so that the compiler vectorises them.
#[inline(always)]
pub fn pulls_of_few<const N: usize, const P: usize>(
    bodies: &[Body],
    remainders: &[Orbit],
    softening: f64,
) -> [[f64; 3]; N] {
    let pairs = pairs(bodies.len());
    let (mut lines, mut strengths, mut pulls) = ([[0.0; 3]; P], [0.0; P], [[0.0; 3]; N]);
    for (pair, &[i, j]) in pairs.iter().enumerate() {
        lines[pair] = line(bodies, remainders, i, j);
        strengths[pair] = dot(lines[pair], lines[pair]) + (softening + NEVER_ZERO);
    }
    for strength in &mut strengths[..pairs.len()] {
        *strength = inverse_cube(*strength);
    }
    for (pair, &[i, j]) in pairs.iter().enumerate() {
        add_scaled(&mut pulls[i], bodies[j].mass * strengths[pair], lines[pair]);
        add_scaled(&mut pulls[j], -bodies[i].mass * strengths[pair], lines[pair]);
    }
    pulls
}

/// This is added to r² to keep 1/r³ finite, because two test particles may have the same position.
pub const NEVER_ZERO: f64 = 1e-150;

/// Returns the accelerations, as one array for each component.
#[splitting::flows]
#[inline(never)]
pub fn pulls_of_many(bodies: &[Body], softening: f64) -> [Vec<f64>; 3] {
    let x = [0, 1, 2].map(|axis| bodies.iter().map(|body| body.x[axis]).collect::<Vec<_>>());
    let mut pulls = [(); 3].map(|()| vec![0.0; bodies.len()]);
    let sources: Vec<_> = bodies.iter().copied().filter(|body| body.mass > 0.0).collect();
    for_each_pair((pulls.each_mut(), x.each_ref()), &sources, |(pull, [x, y, z]), source| {
        let line = minus(source.x, [**x, **y, **z]);
        let square = dot(line, line);
        // Each body is also paired with itself. That adds nothing, because `line` is then zero.
        add_scaled(pull, source.mass * inverse_cube(square + (softening + NEVER_ZERO)), line);
    });
    pulls
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::vectors::{norm, scaled};

    /// Bodies in a cube of side 3. Every third one is a test particle.
    pub fn scattered(count: usize) -> Vec<Body> {
        let mut random = fastrand::Rng::with_seed(7);
        let body = |place| {
            let [x, v] = [(); 2].map(|()| [(); 3].map(|()| 3.0 * random.f64()));
            Body { mass: if place % 3 == 1 { 0.0 } else { 0.3 + random.f64() }, x, v }
        };
        (0..count).map(body).collect()
    }

    /// The acceleration of `body`, by direct summation.
    pub fn pull(body: &Body, bodies: &[Body], softening: f64) -> [f64; 3] {
        bodies.iter().filter(|other| other.x != body.x).fold([0.0; 3], |sum, other| {
            let line = minus(other.x, body.x);
            plus(sum, scaled(other.mass * (dot(line, line) + softening).powf(-1.5), line))
        })
    }

    #[test]
    fn a_kick_is_the_direct_sum_even_if_two_test_particles_coincide() {
        for count in [1, 2, 3, 4, 5, 6, 10, 11, FEW, FEW + 1] {
            for softening in [0.0, 0.3] {
                let mut start = scattered(count);
                if count > 4 {
                    start[4].x = start[1].x;
                }
                let mut bodies = start.clone();
                kick(&mut bodies, &mut vec![Orbit::ZERO; count], softening, 0.7);
                for (body, old) in bodies.iter().zip(&start) {
                    let expected = plus(old.v, scaled(0.7, pull(old, &start, softening)));
                    assert!(norm(minus(body.v, expected)) < 1e-11, "{count} bodies");
                }
            }
        }
    }

    #[test]
    fn changes_below_the_rounding_error_add_up() {
        // The numbers near 10¹⁶ are 2 apart.
        let (mut sum, mut remainder) = ([1e16; 3], [0.0; 3]);
        (0..16).for_each(|_| add_compensated(&mut sum, &mut remainder, 0.25, [0.5, 1.5, -2.5]));
        assert_eq!(minus(sum, [1e16; 3]), [2.0, 6.0, -10.0]);
    }

    #[test]
    fn the_line_between_two_bodies_includes_their_remainders() {
        let bodies = [1e16, 1e16 + 6.0].map(|x| Body { mass: 3.0, x: [x; 3], v: [0.0; 3] });
        let remainders = [0.25, 0.75].map(|x| Orbit { x: [x; 3], v: [0.0; 3] });
        assert_eq!(line(&bodies, &remainders, 0, 1), [6.5; 3]);
    }
}
