//! The paper's search for kernels: the least effective error under the order conditions.

use super::least_squares::{Problem, descend, solve, squared};
use super::processor::within;
use super::random::Random;
use super::{coefficients, length, power};
use crate::algebra::{Analysis, Basis, Parts, Scalar};
use crate::method::palindrome;
use crate::{Error, Method};

/// The largest number of stages that a search accepts. At order 4 the effective error is least with
/// 19 stages.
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
    /// The sizes that a palindrome leaves free: those of the parts up to and with the middle one.
    fn free(&self) -> usize {
        self.stages.div_ceil(self.conditions.parts.maps())
    }

    /// All free sizes. With fewer unknowns, the outer parts are equal.
    fn sizes(&self, unknowns: &[f64]) -> Vec<f64> {
        [&vec![unknowns[0]; self.free() - unknowns.len()], unknowns].concat()
    }

    /// The first half of the kernel's α.
    fn half(&self, unknowns: &[f64]) -> Vec<f64> {
        let mut half = self.conditions.parts.alphas(&self.sizes(unknowns));
        half.truncate(self.stages);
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

/// A search for a palindromic kernel of effective order 4, 6 or 8. At order 8 it is made of Strang steps.
///
/// Each attempt starts from McLachlan's rule of thumb: it makes the outer stages equal, and solves
/// the order conditions with the others. From there it reduces the effective error with all stages
/// free. The 1-norm is limited, because long backward steps could otherwise remove the leading
/// error at the cost of all higher ones.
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
    /// Prepares a search among the kernels whose 1-norm is at most `max_norm`. By default that is
    /// 3% above the least that the rule of thumb gives.
    pub fn new(
        order: usize,
        stages: usize,
        max_norm: Option<f64>,
        seed: u64,
    ) -> Result<Self, Error> {
        let (parts, equations, least) = match order {
            // Two stages have complex solutions only.
            4 => (Parts::Maps, 2, 3),
            6 => (Parts::Maps, 5, 5),
            8 => (Parts::StrangSteps, 5, 9),
            _ => return Err(Error::UnsolvableOrder(order)),
        };
        within("stages", stages, least..=MAX_STAGES)?;
        let (conditions, leading) = (Basis::of(parts, order - 1), Basis::new(order + 1));
        let efficiency = Efficiency { conditions, leading, stages, max_norm: f64::INFINITY };
        let mut search =
            Self { efficiency, order, equations, random: Random(seed), attempts: 0, best: None };
        search.efficiency.max_norm = max_norm.unwrap_or_else(|| {
            let starts: Vec<_> = (0..100).filter_map(|i| search.thumb(i % 2)).collect();
            let norms = starts.iter().map(|sizes| search.efficiency.norm(sizes));
            1.03 * norms.fold(f64::INFINITY, f64::min)
        });
        Ok(search)
    }

    /// A solution whose outer stages are equal, with `spare` more unknowns than conditions.
    fn thumb(&mut self, spare: usize) -> Option<Vec<f64>> {
        let unknowns = (self.equations + spare).min(self.efficiency.free());
        let start =
            if self.order < 8 { self.with_a_turn(unknowns) } else { self.with_two_turns(unknowns) };
        solve(&self.efficiency, start, 1.0, 60).ok().map(|x| self.efficiency.sizes(&x))
    }

    /// Good kernels have equal stages but for one step back (order 4), or two steps back and a
    /// long one forwards (order 6). Half of the starts have that shape, and the rest are random.
    fn with_a_turn(&mut self, unknowns: usize) -> Vec<f64> {
        let mut shape = vec![1.0; unknowns];
        let long = 2.2 + 1.2 * self.random.signed();
        let turn = &[-long, -long, 1.1 * long][..self.order - 3];
        let at = 1 + self.random.below(unknowns - turn.len());
        shape[at..at + turn.len()].copy_from_slice(turn);
        let noise = [0.2, 2.0][self.random.below(2)];
        let typical = 0.57 / ((self.efficiency.stages - self.equations) as f64 + 0.6);
        shape[1..].iter_mut().for_each(|alpha| *alpha += noise * self.random.signed());
        shape.iter().map(|alpha| typical * alpha).collect()
    }

    /// The best kernels of order 8 end their half as `bcm_13_8` does: a long step, one back, two
    /// short ones, and the middle one back. Half of the starts have that shape.
    fn with_two_turns(&mut self, unknowns: usize) -> Vec<f64> {
        let stages = self.efficiency.stages as f64;
        let turns = [1.7, -1.35, 0.5, 0.5, -1.85].map(|share| share / stages.sqrt());
        let mut start = vec![1.0 / (stages - 6.5); unknowns];
        let noise = [0.1, 2.0][self.random.below(2)] / stages.sqrt();
        for (size, turn) in start[1..].iter_mut().rev().zip(turns.iter().rev()) {
            *size = turn + noise * self.random.signed();
        }
        start
    }

    /// Tries one more starting point.
    pub fn attempt(&mut self) {
        self.attempts += 1;
        let spare = self.attempts % 4;
        let starts: Vec<_> = (0..20).filter_map(|_| self.thumb(spare)).collect();
        let admitted = starts.into_iter().filter(|sizes| self.efficiency.admits(sizes));
        let rated = admitted.map(|sizes| (squared(&self.efficiency.errors(&sizes)), sizes));
        let Some((_, start)) = rated.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        let sizes = if self.efficiency.free() > self.equations {
            descend(&self.efficiency, start, 150)
        } else {
            // Nothing is free. The root may be a double one, which Newton's method nears slowly.
            (0..10).fold(start, |sizes, _| {
                solve(&self.efficiency, sizes, 1e-18, 1).unwrap_or_else(|near| near)
            })
        };
        let error = squared(&self.efficiency.errors(&sizes));
        if self.best.as_ref().is_none_or(|(least, _)| error < *least) {
            self.best = Some((error, sizes));
        }
    }

    /// Returns the best kernel so far. It is right to about 15 digits, and has no processor.
    pub fn best(&self) -> Option<Method> {
        let half = self.efficiency.half(&self.best.as_ref()?.1);
        Method::unchecked(self.order, &coefficients(&half).ok()?, &[]).ok()
    }
}
