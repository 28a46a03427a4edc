//! The paper's search for kernels: the least effective error under the order conditions.

use super::least_squares::{Problem, descend, solve, squared};
use super::processor::within;
use super::random::Random;
use super::{coefficients, length, power};
use crate::algebra::{Analysis, Basis, Scalar};
use crate::method::palindrome;
use crate::{Error, Method};

/// The longest kernel that a search takes on. The effective error of order 4 is least at 19.
pub const MAX_STAGES: usize = 32;

/// The errors of odd weight, from `lowest` up, that no processor can remove from a palindrome.
/// Those of weight n are in units of `unit`ⁿ⁻¹.
pub(super) fn effective_errors<S: Scalar>(
    basis: &Basis<S>,
    half: &[S],
    lowest: usize,
    unit: f64,
) -> Vec<S> {
    let analysis = Analysis::in_basis(basis, &palindrome(half));
    let mut errors = Vec::new();
    for n in (lowest..=basis.weight()).step_by(2) {
        let scale = S::from(power(unit, n - 1));
        let terms = analysis.errors(n).iter().enumerate();
        errors.extend(
            terms.filter(|(j, _)| !basis.correctable(n).contains(j)).map(|(_, &e)| e / scale),
        );
    }
    errors
}

struct Efficiency {
    conditions: Basis<f64>,
    leading: Basis<f64>,
    stages: usize,
    max_norm: f64,
}

impl Efficiency {
    /// The first half of the kernel. With fewer unknowns than stages, the outer stages are equal.
    fn half(&self, unknowns: &[f64]) -> Vec<f64> {
        let mut half = vec![unknowns[0]; self.stages - unknowns.len()];
        half.extend(unknowns);
        half
    }

    fn norm(&self, unknowns: &[f64]) -> f64 {
        2.0 * length(&self.half(unknowns))
    }

    fn unit(&self) -> f64 {
        self.conditions.weight() as f64 / self.stages as f64
    }
}

impl Problem for Efficiency {
    fn equations(&self, x: &[f64]) -> Vec<f64> {
        effective_errors(&self.conditions, &self.half(x), 1, self.unit())
    }

    fn errors(&self, x: &[f64]) -> Vec<f64> {
        effective_errors(&self.leading, &self.half(x), self.leading.weight(), self.unit())
    }

    fn admits(&self, x: &[f64]) -> bool {
        self.norm(x) <= self.max_norm
    }
}

/// A search for a palindromic kernel of effective order 4 or 6.
///
/// Each attempt follows McLachlan's rule of thumb: it sets the outer stages equal, solves the order
/// conditions with the rest, and from there lessens the effective error with all stages free.
/// The 1-norm is capped, since the leading error alone can be driven to zero by long steps back.
pub struct KernelSearch {
    efficiency: Efficiency,
    order: usize,
    /// The number of effective order conditions.
    equations: usize,
    random: Random,
    attempts: usize,
    best: Option<(f64, Vec<f64>)>,
}

impl KernelSearch {
    /// A search among kernels whose 1-norm is at most `max_norm`. By default that is 3% above the
    /// least that the rule of thumb gives.
    pub fn new(
        order: usize,
        stages: usize,
        max_norm: Option<f64>,
        seed: u64,
    ) -> Result<Self, Error> {
        let (equations, least) = match order {
            // Two stages have complex solutions only.
            4 => (2, 3),
            6 => (5, 5),
            _ => return Err(Error::UnsolvableOrder(order)),
        };
        within("stages", stages, least..=MAX_STAGES)?;
        let (conditions, leading) = (Basis::new(order - 1), Basis::new(order + 1));
        let efficiency = Efficiency { conditions, leading, stages, max_norm: f64::INFINITY };
        let mut search =
            Self { efficiency, order, equations, random: Random(seed), attempts: 0, best: None };
        search.efficiency.max_norm = max_norm.unwrap_or_else(|| {
            let norms =
                (0..100).filter_map(|i| search.thumb(i % 2)).map(|half| 2.0 * length(&half));
            1.03 * norms.fold(f64::INFINITY, f64::min)
        });
        Ok(search)
    }

    /// A solution whose outer stages are equal, with `spare` more unknowns than conditions.
    fn thumb(&mut self, spare: usize) -> Option<Vec<f64>> {
        let stages = self.efficiency.stages;
        let unknowns = (self.equations + spare).min(stages);
        // Good kernels have equal stages but for one step back (order 4), or two steps back and a
        // long one forwards (order 6). Half of the starts have that shape, and the rest are random.
        let mut shape = vec![1.0; unknowns];
        let long = 2.2 + 1.2 * self.random.signed();
        let turn = &[-long, -long, 1.1 * long][..self.order - 3];
        let at = 1 + self.random.below(unknowns - turn.len());
        shape[at..at + turn.len()].copy_from_slice(turn);
        let noise = [0.2, 2.0][self.random.below(2)];
        let typical = 0.57 / ((stages - self.equations) as f64 + 0.6);
        shape[1..].iter_mut().for_each(|alpha| *alpha += noise * self.random.signed());
        let start = shape.iter().map(|alpha| typical * alpha).collect();
        solve(&self.efficiency, start, 1.0, 60).ok().map(|x| self.efficiency.half(&x))
    }

    /// One more start.
    pub fn attempt(&mut self) {
        self.attempts += 1;
        let spare = self.attempts % 4;
        let starts: Vec<_> = (0..20).filter_map(|_| self.thumb(spare)).collect();
        let admitted = starts.into_iter().filter(|half| self.efficiency.admits(half));
        let rated = admitted.map(|half| (squared(&self.efficiency.errors(&half)), half));
        let Some((_, start)) = rated.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        let half = if self.efficiency.stages > self.equations {
            descend(&self.efficiency, start, 150)
        } else {
            // Nothing is free. The root may be a double one, which Newton's method nears slowly.
            (0..10).fold(start, |half, _| {
                solve(&self.efficiency, half, 1e-18, 1).unwrap_or_else(|near| near)
            })
        };
        let error = squared(&self.efficiency.errors(&half));
        if self.best.as_ref().is_none_or(|(least, _)| error < *least) {
            self.best = Some((error, half));
        }
    }

    /// The best kernel so far, right to about 15 digits and with no processor.
    pub fn best(&self) -> Option<Method> {
        let (_, half) = self.best.as_ref()?;
        Method::unchecked(self.order, &coefficients(half).ok()?, &[]).ok()
    }
}
