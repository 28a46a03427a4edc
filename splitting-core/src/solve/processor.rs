//! A composition χ*(β₁), χ(β₂), … whose series agrees with the ideal processor exp P.

use super::least_squares::{Problem, descend, solve, squared};
use super::linear::{Matrix, transpose};
use super::random::Random;
use super::{coefficients, length, power};
use crate::algebra::{self, Analysis, Basis, Parts, Scalar, Series, numbers};
use crate::{Error, Method};
use std::ops::RangeInclusive;

/// The largest number of maps in a processor that a search accepts.
pub const MAX_MAPS: usize = 255;

/// The size of a processor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// The number of coefficients.
    pub maps: usize,
    /// The weight up to which the processor is exact. It is the order or up to two more, and at
    /// most 9.
    pub weight: usize,
}

impl Shape {
    /// Returns the size that the catalogue uses at this order.
    ///
    /// At order 6 the processor's own error of weight 7 would dominate, so it is cancelled too.
    /// That takes 40 equations, and leaves 9 maps to spare. At order 8 the maps form 26 Strang
    /// steps, for 16 equations.
    pub fn recommended(order: usize) -> Self {
        match order {
            ..=4 => Self { maps: 7, weight: 4 },
            5..=7 => Self { maps: 49, weight: 7 },
            _ => Self { maps: 52, weight: 8 },
        }
    }
}

/// A processor's first error, one weight up, answers the kernel's term of the weight above that.
pub(super) fn highest_weight(order: usize) -> usize {
    (order + 2).min(algebra::MAX_WEIGHT - 2)
}

/// exp P for a kernel, to the weight of `basis`.
pub(super) fn ideal<S: Scalar>(method: &Method, basis: &Basis<S>) -> Series<S> {
    let analysis =
        Analysis::in_basis(&Basis::of(basis.parts, basis.weight() + 1), &numbers(method.kernel()));
    let mut p = Series::zero(basis.weight());
    for n in 2..=basis.weight() {
        for (&term, element) in analysis.processor(n).iter().zip(basis.elements(n)) {
            p.add_scaled(term, element);
        }
    }
    p.exp()
}

/// The weight that a descent gives to small coefficients, which keep all higher terms small.
const RESTRAINT: f64 = 0.5;

/// The unknowns β are the sizes of the parts. The equations are the weights up to `exact`, and the
/// errors are the next weight and the β.
struct Matching {
    basis: Basis<f64>,
    ideal: Series<f64>,
    exact: usize,
    /// The size of a typical coefficient, whose n-th power is the unit of weight n.
    unit: f64,
}

impl Matching {
    fn read(&self, series: &Series<f64>, weights: RangeInclusive<usize>) -> Vec<f64> {
        let scaled = |n: usize| {
            let unit = power(self.unit, n);
            self.basis.coordinates(series, n).into_iter().map(move |term| term / unit)
        };
        weights.flat_map(scaled).collect()
    }

    fn mismatch(&self, betas: &[f64], weights: RangeInclusive<usize>) -> Vec<f64> {
        let mut series = self.basis.parts.composition(betas, *weights.end());
        series.add_scaled(-1.0, &self.ideal);
        self.read(&series, weights)
    }

    /// Column i is (the maps before i) × (the derivative of map i) × (the maps after i).
    fn slopes(&self, betas: &[f64], weights: RangeInclusive<usize>) -> Matrix<f64> {
        let (top, parts) = (*weights.end(), self.basis.parts);
        let maps: Vec<_> = (0..betas.len()).map(|i| parts.series(i, betas[i], top)).collect();
        let mut afters = vec![Series::one(top)];
        for (done, map) in maps[1..].iter().rev().enumerate() {
            afters.push(map * &afters[done]);
        }
        let (mut before, mut columns) = (Series::one(top), Vec::new());
        for (i, after) in afters.iter().rev().enumerate() {
            let derivative = parts.derivative(i, betas[i], top);
            columns.push(self.read(&(&(&before * &derivative) * after), weights.clone()));
            before = &before * &maps[i];
        }
        transpose(&columns)
    }

    fn next(&self) -> RangeInclusive<usize> {
        self.exact + 1..=self.exact + 1
    }

    /// Lower is better: the error of the next weight, times the 1-norm to stand for all above it.
    fn score(&self, betas: &[f64]) -> f64 {
        squared(&self.mismatch(betas, self.next())).sqrt() * power(length(betas), self.exact + 1)
    }
}

impl Problem for Matching {
    fn equations(&self, betas: &[f64]) -> Vec<f64> {
        self.mismatch(betas, 1..=self.exact)
    }

    fn errors(&self, betas: &[f64]) -> Vec<f64> {
        let mut errors = self.mismatch(betas, self.next());
        errors.extend(betas.iter().map(|beta| RESTRAINT * beta / self.unit));
        errors
    }

    fn equations_jacobian(&self, betas: &[f64]) -> Matrix<f64> {
        self.slopes(betas, 1..=self.exact)
    }

    fn errors_jacobian(&self, betas: &[f64]) -> Matrix<f64> {
        let mut slopes = self.slopes(betas, self.next());
        for i in 0..betas.len() {
            let mut row = vec![0.0; betas.len()];
            row[i] = RESTRAINT / self.unit;
            slopes.push(row);
        }
        slopes
    }
}

/// A search for the processor of a kernel of effective order 4, 6 or 8. At order 8, a kernel of
/// Strang steps gets a processor of Strang steps, each of which is two maps.
///
/// Spare coefficients are used to reduce the processor's error at the first weight that is not
/// exact. Solutions are ranked by that error and by their 1-norm, and never by their error on a
/// differential equation.
pub struct ProcessorSearch {
    method: Method,
    matching: Matching,
    unknowns: usize,
    spare: usize,
    random: Random,
    attempts: usize,
    /// Where restarts begin: the best solution, or before there is one, the nearest miss.
    leader: Option<Leader>,
}

struct Leader {
    betas: Vec<f64>,
    /// Whether it is a miss, then its residual or its score.
    rank: (bool, f64),
}

impl ProcessorSearch {
    /// Prepares a search for a processor of the kernel of `method`. The method's own processor is
    /// ignored.
    pub fn new(method: &Method, shape: Shape, seed: u64) -> Result<Self, Error> {
        let order = method.order();
        if !matches!(order, 4 | 6 | 8) {
            return Err(Error::UnsolvableOrder(order));
        }
        within("exact weights", shape.weight, order..=highest_weight(order))?;
        let method = Method::unchecked(order, method.half_kernel(), &[])?;
        let parts = Parts::suiting(order, method.kernel());
        let basis = Basis::of(parts, shape.weight + 1);
        let equations: usize = (1..=shape.weight).map(|n| basis.elements(n).len()).sum();
        within("maps", shape.maps, parts.maps() * equations..=MAX_MAPS)?;
        algebra::verify_kernel(&method)?;

        let sizes = parts.sizes(&numbers::<f64>(method.kernel()));
        let unit = sizes.iter().fold(0.0, |most, size| size.abs().max(most));
        let matching = Matching { ideal: ideal(&method, &basis), basis, exact: shape.weight, unit };
        let unknowns = shape.maps / parts.maps();
        let (spare, random) = (unknowns - equations, Random(seed));
        Ok(Self { method, matching, unknowns, spare, random, attempts: 0, leader: None })
    }

    /// Tries one more starting point. Every second one is near the best solution so far, and the
    /// others are random.
    pub fn attempt(&mut self) {
        self.attempts += 1;
        let near = self.leader.as_ref().filter(|_| self.attempts.is_multiple_of(2));
        let reach = if near.is_some() { 0.3 } else { 1.0 } * self.matching.unit;
        let spread = reach * (1.0 + 0.6 * self.random.signed());
        let start = (0..self.unknowns)
            .map(|i| near.map_or(0.0, |leader| leader.betas[i]) + spread * self.random.signed())
            .collect();
        let found = match solve(&self.matching, start, 1.0, 12 * self.unknowns.min(50)) {
            Ok(betas) => {
                let betas = descend(&self.matching, betas, 5 * self.spare.min(12));
                Leader { rank: (false, self.matching.score(&betas)), betas }
            }
            Err(betas) => Leader { rank: (true, squared(&self.matching.equations(&betas))), betas },
        };
        if self.leader.as_ref().is_none_or(|leader| found.rank < leader.rank) {
            self.leader = Some(found);
        }
    }

    /// Returns the kernel with the best processor so far, which is right to about 15 digits.
    pub fn best(&self) -> Option<Method> {
        let leader = self.leader.as_ref().filter(|leader| !leader.rank.0)?;
        // P is even in h, so −β is as good a solution as β. Take the one that starts backwards.
        let sign = -leader.betas[0].signum();
        let betas: Vec<f64> = leader.betas.iter().map(|beta| sign * beta).collect();
        let betas = self.matching.basis.parts.alphas(&betas);
        Some(Method { processor: coefficients(&betas).ok()?, ..self.method.clone() })
    }
}

pub(super) fn within(
    unit: &'static str,
    asked: usize,
    range: RangeInclusive<usize>,
) -> Result<(), Error> {
    let (least, most) = (*range.start(), *range.end());
    range.contains(&asked).then_some(()).ok_or(Error::SearchSize { unit, asked, least, most })
}

/// The search that runs at compile time. Some kernels have no real processor of 7 maps.
///
/// Programs depend on its result: the seed, the sizes and the solver are part of the interface.
pub(crate) fn with_quick_processor(method: &Method) -> Result<Method, Error> {
    for (maps, attempts) in [(7, 60), (9, 10), (15, 10)] {
        let mut search = ProcessorSearch::new(method, Shape { maps, weight: 4 }, 0)?;
        (0..attempts).for_each(|_| search.attempt());
        if let Some(found) = search.best().filter(|found| algebra::verify(found).is_ok()) {
            return Ok(found);
        }
    }
    Err(Error::NeedsProcessor(method.order()))
}

#[cfg(test)]
mod tests {
    use super::super::linear::differences;
    use super::*;

    const BETAS: [f64; 4] = [0.3, -0.7, 0.5, 0.4];

    /// The problem of matching the identity up to weight 3.
    fn matching(unit: f64) -> Matching {
        Matching { basis: Basis::new(4), ideal: Series::one(4), exact: 3, unit }
    }

    #[test]
    fn the_jacobians_agree_with_differences() {
        let problem = matching(0.7);
        for (exact, estimate) in [
            (
                problem.equations_jacobian(&BETAS),
                differences(&BETAS, 1e-6, |x| problem.equations(x)),
            ),
            (problem.errors_jacobian(&BETAS), differences(&BETAS, 1e-6, |x| problem.errors(x))),
        ] {
            let (exact, estimate) = (exact.concat(), estimate.concat());
            assert_eq!(exact.len(), estimate.len());
            assert!(exact.iter().zip(estimate).all(|(a, b)| (a - b).abs() < 1e-7));
        }
    }

    #[test]
    fn the_errors_depend_only_on_the_coefficients_in_units_of_a_typical_one() {
        let (small, large) =
            (matching(0.7).errors(&BETAS), matching(2.1).errors(&BETAS.map(|b| 3.0 * b)));
        assert!(small.iter().zip(large).all(|(a, b)| (a - b).abs() < 1e-12));
        // The last is half of 0.4/0.7.
        assert!((small[small.len() - 1] - 2.0 / 7.0).abs() < 1e-15);
    }

    #[test]
    fn the_score_grows_with_the_coefficients_to_twice_the_first_inexact_weight() {
        let problem = matching(0.7);
        let ratio = problem.score(&BETAS.map(|beta| 3.0 * beta)) / problem.score(&BETAS);
        assert!((ratio - 3_f64.powi(8)).abs() < 1e-8, "{ratio}");
    }

    #[test]
    fn a_processor_can_be_exact_to_two_weights_above_its_order_and_at_most_to_9() {
        assert_eq!([4, 6, 8].map(highest_weight), [6, 8, 9]);
    }
}
