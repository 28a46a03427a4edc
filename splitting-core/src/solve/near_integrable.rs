//! Kernels and processors for A + εB, seen as kicks of B at times along the flow of A.
//!
//! Let a part of B turn by the angle θ in a step, and the kernel kick with the weights bⱼ at the
//! times cⱼ. To first order in ε it answers with R(θ) = Σ bⱼ cos θ(cⱼ − ½). A processor removes
//! that order, but for the resonances at θ = 2πk, which vanish only if R(2πk) does. To second order
//! the motion drifts by F(θ) = Σᵢ<ⱼ bᵢbⱼ sin θ(cⱼ − cᵢ) + ½R(θ)² cot(θ/2) − 1/θ, which no
//! processor removes. F′(0) = 0 is order 4.

use super::least_squares::{Problem, descend, solve, squared};
use super::linear::damped_step;
use super::processor::within;
use super::random::Random;
use super::{coefficients, length, power};
use crate::algebra::{self, Scalar};
use crate::method::{alphas_of_calls, palindrome};
use crate::{Class, Coefficient, Error, FlowKind, Method, Preprocessor, Schedule};
use f256::f256;

/// A time, and a weight.
type Kick<S> = (S, S);

/// The pairs of kicks in a processor, for the order εh¹⁰. More gain nothing at a step that is
/// short enough to keep clear of resonances.
const PAIRS: usize = 4;

/// The calls of A and B in turn that make `kicks`, from the time 0 to the last of them.
fn calls<S: Scalar>(kicks: &[Kick<S>]) -> Vec<S> {
    let before = [S::from(0.0)].into_iter().chain(kicks.iter().map(|kick| kick.0));
    kicks.iter().zip(before).flat_map(|(&(time, weight), before)| [time - before, weight]).collect()
}

/// Derives a processor for `kernel`, and returns the method for `[integrable part, small
/// perturbation]`.
///
/// It has the orders (10, 4, 4) if the kernel has effective order 4 for two flows, or else (10, 2, 2).
pub fn near_integrable_processor(kernel: &Method) -> Result<Method, Error> {
    let schedule = Schedule::new(kernel, &[FlowKind::Exact; 2], Preprocessor::Adjoint)?;
    let (mut time, mut kicks) = (f256::ZERO, Vec::new());
    for call in &schedule.kernel {
        match f256::from_coefficient(call.coefficient) {
            duration if call.flow == 0 => time += duration,
            weight => kicks.push((time, weight)),
        }
    }
    // Close kicks reach high frequencies, but need weights that are large beside their spacing.
    let spacings =
        (1..=kicks.len().max(1)).rev().map(|parts| f256::from(0.5) / f256::from(parts as f64));
    let tried: Vec<_> = spacings.map(|spacing| (spacing, weights(&kicks, spacing))).collect();
    let is_mild = |(spacing, weights): &&(f256, Vec<f256>)| {
        weights.iter().fold(f256::ZERO, |sum, p| sum + p.abs()) < *spacing
    };
    let (spacing, weights) = tried.iter().find(is_mild).unwrap_or(&tried[tried.len() - 1]);

    // There and back with half the weights, so that the processor has no term in ε² of its own.
    let at = |pair: usize, sign: f64| {
        (*spacing * f256::from(sign * (pair + 1) as f64), weights[pair] * f256::from(0.5 * sign))
    };
    let there: Vec<_> = (0..PAIRS)
        .rev()
        .map(|pair| at(pair, -1.0))
        .chain((0..PAIRS).map(|pair| at(pair, 1.0)))
        .collect();
    let mut all = palindrome(&there);
    let (_, turn) = all.remove(2 * PAIRS);
    all[2 * PAIRS - 1].1 += turn;
    let exact = calls(&all).into_iter().map(|call| format!("{call:e}").parse());
    let processor = alphas_of_calls(exact.collect::<Result<Vec<Coefficient>, _>>()?);

    let with = |order| {
        Method::near_integrable([2 * PAIRS + 2, order, order], kernel.half_kernel(), &processor)
    };
    with(4).or_else(|_| with(2))
}

/// The pₘ of kicks ±pₘ at the times ±tₘ = ±m × `spacing` that cancel the kernel's first order:
/// 2 Σ pₘ tₘⁿ⁻¹ = −Σ bⱼ Bₙ(cⱼ)/n for even n, with Bernoulli's polynomials.
fn weights(kicks: &[Kick<f256>], spacing: f256) -> Vec<f256> {
    let number = |n: usize| f256::from(n as f64);
    let raised = |x: f256, n: usize| (0..n).fold(f256::ONE, |product, _| product * x);
    // Σₖ≤ₙ C(n + 1, k) Bₖ(c) = (n + 1) cⁿ.
    let bernoulli = |c: f256, degree: usize| {
        let mut lower: Vec<f256> = Vec::new();
        for n in 0..=degree {
            let (mut rest, mut binomial) = (number(n + 1) * raised(c, n), f256::ONE);
            for (k, &value) in lower.iter().enumerate() {
                rest -= binomial * value;
                binomial = binomial * number(n + 1 - k) / number(k + 1);
            }
            lower.push(rest / number(n + 1));
        }
        lower[degree]
    };
    let degrees = (1..=PAIRS).map(|k| 2 * k);
    let row =
        |n: usize| (1..=PAIRS).map(|m| number(2) * raised(spacing * number(m), n - 1)).collect();
    let moment = |n: usize| {
        kicks.iter().fold(f256::ZERO, |sum, &(c, b)| sum + b * bernoulli(c, n)) / number(n)
    };
    let (matrix, moments): (Vec<_>, Vec<_>) = degrees.map(|n| (row(n), moment(n))).unzip();
    damped_step(&[f256::ZERO; PAIRS], &matrix, &moments, f256::ZERO)
}

/// Palindromes of an odd number of kicks. The unknowns are the times of those before the middle
/// one, and then their weights.
struct Resonances {
    stages: usize,
}

impl Resonances {
    fn kicks(&self, x: &[f64]) -> Vec<Kick<f64>> {
        let (times, weights) = x.split_at(self.stages / 2);
        let half = times.iter().copied().zip(weights.iter().copied());
        let middle = (0.5, 1.0 - 2.0 * weights.iter().sum::<f64>());
        half.clone().chain([middle]).chain(half.rev().map(|(c, b)| (1.0 - c, b))).collect()
    }

    /// Two kicks go to order 4. With the rest, a kernel can be as free of resonances as so many leapfrog steps.
    fn leapfrogs(&self) -> usize {
        self.stages - 2
    }

    /// The terms of F in θ and θ³, for the θ of one leapfrog step.
    fn drift(&self, x: &[f64]) -> [f64; 2] {
        let kicks = self.kicks(x);
        let moment = |n| kicks.iter().map(|&(c, b)| b * power(c - 0.5, n)).sum::<f64>();
        let pairs = |n| {
            let with_earlier = |(j, &(c, b)): (usize, &Kick<f64>)| {
                kicks[..j]
                    .iter()
                    .map(|&(earlier, weight)| b * weight * power(c - earlier, n))
                    .sum::<f64>()
            };
            kicks.iter().enumerate().map(with_earlier).sum::<f64>()
        };
        let (second, fourth, unit) = (moment(2), moment(4), self.leapfrogs() as f64);
        let cubic = second * second / 4.0 + (fourth + second) / 12.0 - 1.0 / 720.0 - pairs(3) / 6.0;
        [(pairs(1) - second - 1.0 / 12.0) * power(unit, 2), cubic * power(unit, 4)]
    }
}

impl Problem for Resonances {
    fn equations(&self, x: &[f64]) -> Vec<f64> {
        let kicks = self.kicks(x);
        let response =
            |k: usize| kicks.iter().map(|&(c, b)| b * cos_of_turns(k as f64 * (c - 0.5))).sum();
        (1..self.leapfrogs()).map(response).chain([self.drift(x)[0]]).collect()
    }

    /// Large weights make the terms in ε³ large.
    fn errors(&self, x: &[f64]) -> Vec<f64> {
        let weights: Vec<_> = self.kicks(x).iter().map(|kick| kick.1).collect();
        vec![self.drift(x)[1], length(&weights) - 1.0]
    }
}

/// cos 2πx by its series, whose bits are the same on every machine.
fn cos_of_turns(x: f64) -> f64 {
    let angle = std::f64::consts::TAU * (x - x.round());
    (1..=16).rev().fold(1.0, |tail, n| 1.0 - tail * angle * angle / f64::from(2 * n * (2 * n - 1)))
}

/// A search for a kernel of effective order 4 for A + εB, with s kicks and the resonances of s − 2
/// leapfrog steps. Each attempt starts near those steps with three kicks shuffled, and lessens the
/// term in ε²h⁴.
pub struct NearIntegrableSearch {
    problem: Resonances,
    random: Random,
    attempts: usize,
    best: Option<(f64, Vec<f64>)>,
}

impl NearIntegrableSearch {
    /// Prepares a search. The number of `stages` must be odd, from 5 to 13.
    pub fn new(stages: usize, seed: u64) -> Result<Self, Error> {
        within("stages", stages, 5..=13)?;
        if stages.is_multiple_of(2) {
            return Err(Error::EvenStages(stages));
        }
        Ok(Self { problem: Resonances { stages }, random: Random(seed), attempts: 0, best: None })
    }

    /// Returns the next starting point, and counts it as an attempt.
    fn next_start(&mut self) -> Vec<f64> {
        // Of three kicks in a row, a share β of the last comes before the middle one, and as much
        // of the first after it. For n steps, 48β(1 + β) = −n is order 4.
        let (steps, before) = (self.problem.leapfrogs() as f64, self.problem.leapfrogs() / 2);
        let share = 0.5 * ((1.0 - steps / 12.0).sqrt() - 1.0);
        let times = (0..before).chain([before + 1]).map(|step| step as f64 + 0.5);
        let weights = (1..before).map(|_| 1.0).chain([1.0 - share, share]);
        let noise = [0.0, 0.1, 0.3, 1.0][self.attempts % 4];
        let start =
            times.chain(weights).map(|x| (x + noise * self.random.signed()) / steps).collect();
        self.attempts += 1;
        start
    }

    /// Tries one more starting point.
    pub fn attempt(&mut self) {
        let start = self.next_start();
        let Ok(solved) = solve(&self.problem, start, 1.0, 100) else { return };
        let x = descend(&self.problem, solved, 100);
        let error = squared(&self.problem.errors(&x));
        if self.best.as_ref().is_none_or(|(least, _)| error < *least) {
            self.best = Some((error, x));
        }
    }

    /// Returns the best kernel so far. It is right to about 15 digits, and has no processor.
    pub fn best(&self) -> Option<Method> {
        let kicks = self.problem.kicks(&self.best.as_ref()?.1);
        let half = alphas_of_calls(coefficients(&calls(&kicks)[..self.problem.stages]).ok()?);
        let method = Method::unchecked(2, &half, &[]).ok()?;
        algebra::verify(&method)
            .is_ok()
            .then_some(Method { class: Class::NearIntegrable([2; 3]), ..method })
    }
}

#[cfg(test)]
mod tests {
    use super::super::assert_close;
    use super::*;
    use std::f64::consts::TAU;

    const PROBLEM: Resonances = Resonances { stages: 7 };
    const UNKNOWNS: [f64; 6] = [0.07, 0.23, 0.41, 0.3, -0.15, 0.45];
    const KICKS: [Kick<f64>; 7] = [
        (0.07, 0.3),
        (0.23, -0.15),
        (0.41, 0.45),
        (0.5, -0.2),
        (0.59, 0.45),
        (0.77, -0.15),
        (0.93, 0.3),
    ];

    /// R(θ), as the module defines it.
    fn response(angle: f64) -> f64 {
        KICKS.iter().map(|(c, b)| b * (angle * (c - 0.5)).cos()).sum()
    }

    /// The terms of F in θ and θ³, from its definition at two small angles. They are scaled for five
    /// leapfrog steps.
    fn drift() -> [f64; 2] {
        let over_angle = |angle: f64| {
            let pairs = (0..7).flat_map(|j| (0..j).map(move |i| (KICKS[i], KICKS[j])));
            let sum: f64 = pairs.map(|(i, j)| i.1 * j.1 * (angle * (j.0 - i.0)).sin()).sum();
            (sum + 0.5 * response(angle).powi(2) / (0.5 * angle).tan() - 1.0 / angle) / angle
        };
        let (near, far) = (over_angle(0.02), over_angle(0.04));
        [25.0 * (4.0 * near - far) / 3.0, 625.0 * (far - near) / 0.0012]
    }

    #[test]
    fn the_series_of_the_cosine_is_right_to_rounding_over_many_turns() {
        for x in [0.03, 0.3, 0.49, -0.41, 0.77] {
            assert_close(&[x, x + 7.0].map(cos_of_turns), &[(TAU * x).cos(); 2], 1e-14);
        }
    }

    #[test]
    fn the_calls_are_the_intervals_between_the_kicks_and_their_weights() {
        assert_eq!(calls(&[(3.0, 5.0), (10.0, -4.0)]), [3.0, 5.0, 7.0, -4.0]);
    }

    #[test]
    fn the_equations_are_four_resonances_and_the_linear_term_of_the_drift() {
        let resonances = [1.0, 2.0, 3.0, 4.0].map(|k| response(TAU * k));
        assert_close(
            &PROBLEM.equations(&UNKNOWNS),
            &[&resonances[..], &drift()[..1]].concat(),
            1e-8,
        );
    }

    #[test]
    fn the_errors_are_the_cubic_term_of_the_drift_and_twice_the_negative_weights() {
        let (errors, negative) = (PROBLEM.errors(&UNKNOWNS), 0.15 + 0.2 + 0.15);
        assert_close(&errors, &[drift()[1], 2.0 * negative], 1e-4);
    }

    #[test]
    fn the_processors_weights_cancel_the_moments_of_a_kick() {
        // For n = 2, 4, 6 and 8, these are Bₙ(½). Bₙ(¼) is 2⁻ⁿ times as large.
        let bernoulli = [-1.0 / 12.0, 7.0 / 240.0, -31.0 / 1344.0, 127.0 / 3840.0];
        let weights = weights(&[(0.25.into(), 3.0.into())], 0.3.into());
        for (n, at_half) in [2, 4, 6, 8].into_iter().zip(bernoulli) {
            let terms = weights.iter().zip([0.3_f64, 0.6, 0.9, 1.2]);
            let moment: f64 = terms.map(|(p, t)| 2.0 * p.to_f64() * t.powi(n - 1)).sum();
            assert_close(&[moment], &[-3.0 * at_half * 0.5_f64.powi(n) / f64::from(n)], 1e-14);
        }
    }

    #[test]
    fn the_first_start_already_has_order_4_and_no_resonances() {
        for stages in [5, 7, 9, 11, 13] {
            let mut search = NearIntegrableSearch::new(stages, 7).unwrap();
            let start = search.next_start();
            assert_close(&search.problem.equations(&start), &vec![0.0; stages - 2], 1e-12);
            // Of the two roots for β, the one that is nearer to 0 is taken.
            assert!((-0.5..0.0).contains(&(start[stages - 2] * (stages - 2) as f64)));
        }
    }

    #[test]
    fn the_starts_cycle_through_four_levels_of_noise() {
        let mut search = NearIntegrableSearch::new(7, 7).unwrap();
        let starts: Vec<_> = (0..80).map(|_| search.next_start()).collect();
        // 0, 0.1, 0.3 and 1 times a leapfrog step, which is 0.2.
        for (level, noise) in [0.0, 0.02, 0.06, 0.2].into_iter().enumerate() {
            let pairs =
                starts[level..].iter().step_by(4).flat_map(|start| start.iter().zip(&starts[0]));
            let largest = pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
            assert!((0.9 * noise..=noise).contains(&largest), "{largest} for {noise}");
        }
    }

    #[test]
    fn an_attempt_replaces_the_best_kernel_only_by_a_better_one() {
        let is_replaced = |error| {
            let mut search = NearIntegrableSearch::new(5, 7).unwrap();
            search.best = Some((error, Vec::new()));
            search.attempt();
            !search.best.unwrap().1.is_empty()
        };
        assert!(is_replaced(1e9) && !is_replaced(1e-9));
    }
}
