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

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    fn efficiency(parts: Parts, stages: usize) -> Efficiency {
        Efficiency {
            conditions: Basis::of(parts, 3),
            leading: Basis::new(5),
            stages,
            max_norm: 7.0,
        }
    }

    /// A search that is good only for its starting points. It spares the large bases of a real one.
    fn search(order: usize, stages: usize, equations: usize) -> KernelSearch {
        let efficiency = efficiency(Parts::Maps, stages);
        KernelSearch { efficiency, order, equations, random: Random(7), attempts: 0, best: None }
    }

    /// Asserts that `values` stay between `low` and `high`, and come within a tenth of that range of
    /// both ends.
    #[track_caller]
    fn assert_spans(values: impl Iterator<Item = f64>, low: f64, high: f64) {
        let mut shares: Vec<_> = values.map(|value| (value - low) / (high - low)).collect();
        shares.sort_by(f64::total_cmp);
        let (least, most) = (shares[0], shares[shares.len() - 1]);
        assert!((0.0..0.1).contains(&least) && (0.9..1.0).contains(&most), "{least} to {most}");
    }

    #[test]
    fn the_outer_parts_repeat_the_first_unknown_and_the_middle_strang_step_is_halved() {
        assert_eq!(efficiency(Parts::Maps, 5).half(&[3.0, -5.0, 7.0]), [3.0, 3.0, 3.0, -5.0, 7.0]);
        assert_eq!(
            efficiency(Parts::StrangSteps, 5).half(&[3.0, -5.0]),
            [1.5, 1.5, 1.5, 1.5, -2.5]
        );
    }

    #[test]
    fn a_kernel_is_admitted_up_to_the_limit_on_the_norm_of_both_halves() {
        let efficiency = efficiency(Parts::Maps, 5);
        assert_eq!(efficiency.norm(&[0.5, -1.5]), 7.0);
        assert!(efficiency.admits(&[0.5, -1.5]) && !efficiency.admits(&[0.5, -1.51]));
    }

    #[test]
    fn the_equations_are_the_sums_of_first_and_third_powers_in_their_units() {
        // The kernel has ten coefficients of 0.3, and the unit is 3/5.
        let equations = efficiency(Parts::Maps, 5).equations(&[0.3]);
        assert_eq!(equations.len(), 2);
        assert!((equations[0] - (3.0 - 1.0)).abs() < 1e-12, "{equations:?}");
        assert!((equations[1] - 0.27 / 0.36).abs() < 1e-12, "{equations:?}");
    }

    #[test]
    fn the_rule_of_thumb_frees_one_more_stage_for_each_spare_unknown() {
        let mut search = search(4, 7, 2);
        for (spare, equal) in [(0, 6), (3, 3), (9, 1)] {
            let sizes = (0..5).find_map(|_| search.thumb(spare)).unwrap();
            assert_eq!(sizes.iter().filter(|&&size| size == sizes[0]).count(), equal);
        }
    }

    /// Draws 2,000 starts of 7 unknowns, and returns the place and the sizes of the turn in those whose
    /// other stages are nearly equal. The sizes are in units of the outer stage.
    fn turns(order: usize, length: usize) -> Vec<(usize, Vec<f64>)> {
        let mut search = search(order, 14, 5);
        let turn = |_| {
            let start = search.with_a_turn(7);
            // 0.57/(14 − 5 + 0.6).
            assert!((start[0] - 0.059_375).abs() < 1e-15);
            let mut shape: Vec<_> = start.iter().map(|alpha| alpha / start[0]).collect();
            let at = shape.iter().position(|&size| size < 0.8).filter(|at| at + length <= 7)?;
            let turn = shape.drain(at..at + length).collect();
            shape.iter().all(|size| (size - 1.0).abs() <= 0.2).then_some((at, turn))
        };
        (0..2_000).filter_map(turn).collect()
    }

    #[test]
    fn half_of_the_starts_of_order_4_have_one_step_back_at_any_inner_stage() {
        let turns = turns(4, 1);
        assert!((900..1_100).contains(&turns.len()), "{}", turns.len());
        assert_eq!(turns.iter().map(|turn| turn.0).collect::<BTreeSet<_>>(), (1..=6).collect());
        // −2.2 ± 1.2, and noise of ±0.2.
        assert_spans(turns.iter().map(|turn| turn.1[0]), -3.6, -0.8);
    }

    #[test]
    fn half_of_the_starts_of_order_6_have_two_equal_steps_back_and_a_longer_one_forwards() {
        let is_shaped = |turn: &[f64]| {
            (turn[0] - turn[1]).abs() < 0.4 && (turn[2] + 1.1 * turn[0]).abs() < 0.42
        };
        let turns: Vec<_> = turns(6, 3).into_iter().filter(|turn| is_shaped(&turn.1)).collect();
        assert!((900..1_100).contains(&turns.len()), "{}", turns.len());
        assert_eq!(turns.iter().map(|turn| turn.0).collect::<BTreeSet<_>>(), (1..=4).collect());
    }

    #[test]
    fn half_of_the_starts_of_order_8_are_close_to_two_turns_and_the_rest_are_scattered() {
        // With 25 stages, the turns and the noise are divided by 5.
        let (mut search, turns) = (search(8, 25, 5), [0.34, -0.27, 0.1, 0.1, -0.37]);
        let offsets = |_| {
            let start = search.with_two_turns(7);
            assert_eq!(start[..2], [2.0 / 37.0; 2]);
            [0, 1, 2, 3, 4].map(|n| start[n + 2] - turns[n])
        };
        let (close, scattered): (Vec<_>, Vec<_>) =
            (0..1_000).map(offsets).partition(|offsets| offsets.iter().all(|x| x.abs() < 0.03));
        assert!((440..560).contains(&close.len()), "{}", close.len());
        assert_spans(close.into_iter().flatten(), -0.02, 0.02);
        assert_spans(scattered.into_iter().flatten(), -0.4, 0.4);
    }
}
