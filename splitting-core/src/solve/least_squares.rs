//! The Levenberg–Marquardt method, used first to solve some equations, and then to reduce the
//! errors among their solutions.

use super::linear::{Matrix, damped_step, differences, project_out};
use crate::algebra::dot;

/// Equations to meet and errors to lessen, each scaled to be about 1 at a random point.
pub(super) trait Problem {
    fn equations(&self, x: &[f64]) -> Vec<f64>;

    fn errors(&self, x: &[f64]) -> Vec<f64>;

    fn equations_jacobian(&self, x: &[f64]) -> Matrix<f64> {
        differences(x, 1e-6, |x| self.equations(x))
    }

    fn errors_jacobian(&self, x: &[f64]) -> Matrix<f64> {
        differences(x, 1e-6, |x| self.errors(x))
    }

    /// Whether a descent may pass through `x`.
    fn admits(&self, _x: &[f64]) -> bool {
        true
    }
}

/// The squared norm of the equations below which Newton's method is sure to finish.
const SOLVED: f64 = 1e-23;

pub(super) fn squared(values: &[f64]) -> f64 {
    dot(values, values)
}

/// A solution of the equations, or the point where the iteration gave up.
pub(super) fn solve(
    problem: &impl Problem,
    mut x: Vec<f64>,
    mut damping: f64,
    iterations: usize,
) -> Result<Vec<f64>, Vec<f64>> {
    let mut residuals = problem.equations(&x);
    for _ in 0..iterations {
        let (jacobian, size) = (problem.equations_jacobian(&x), squared(&residuals));
        let improved = (0..12).find_map(|_| {
            let trial = damped_step(&x, &jacobian, &residuals, damping);
            let left = problem.equations(&trial);
            let better = squared(&left) < size;
            damping *= if better { 0.2 } else { 4.0 };
            better.then_some((trial, left))
        });
        let Some(improved) = improved else { break };
        (x, residuals) = improved;
        // One step beyond the threshold reaches round-off.
        if size < SOLVED {
            break;
        }
    }
    if squared(&residuals) < SOLVED { Ok(x) } else { Err(x) }
}

/// From the solution `x` to a solution with smaller errors: a step in the tangent space of the
/// equations, then back onto them.
pub(super) fn descend(problem: &impl Problem, mut x: Vec<f64>, iterations: usize) -> Vec<f64> {
    let mut errors = problem.errors(&x);
    let mut damping = 100.0 * squared(&errors);
    for _ in 0..iterations {
        let (mut slopes, size) = (problem.errors_jacobian(&x), squared(&errors));
        project_out(&mut slopes, &problem.equations_jacobian(&x));
        let improved = (0..10).find_map(|_| {
            let trial = solve(problem, damped_step(&x, &slopes, &errors, damping), 1e-12, 8).ok();
            let trial = trial.filter(|x| problem.admits(x)).map(|x| (problem.errors(&x), x));
            let better = trial.filter(|(left, _)| squared(left) < size);
            damping *= if better.is_some() { 0.4 } else { 4.0 };
            better
        });
        let Some(improved) = improved else { break };
        (errors, x) = improved;
        if squared(&errors) > size * (1.0 - 1e-8) {
            break;
        }
    }
    x
}
