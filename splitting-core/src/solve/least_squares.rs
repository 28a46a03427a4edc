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

#[cfg(test)]
mod tests {
    use super::*;
    /// A problem that is given by its equation and its errors.
    struct Given(fn(&[f64]) -> f64, fn(&[f64]) -> Vec<f64>);

    impl Problem for Given {
        fn equations(&self, x: &[f64]) -> Vec<f64> {
            vec![self.0(x)]
        }

        fn errors(&self, x: &[f64]) -> Vec<f64> {
            self.1(x)
        }
    }

    fn equation(equation: fn(&[f64]) -> f64) -> Given {
        Given(equation, |_| Vec::new())
    }

    #[track_caller]
    fn assert_close(found: f64, expected: f64) {
        super::super::assert_close(&[found], &[expected], 1e-8);
    }

    // Where the slope is 1, a step with the damping λ multiplies the residual by λ/(1 + λ).

    #[test]
    fn solving_divides_the_damping_by_5_after_a_success() {
        // λ is 3 and then 0.6, so 8 becomes 6 and then 2.25.
        assert_close(solve(&equation(|x| x[0]), vec![8.0], 3.0, 2).unwrap_err()[0], 2.25);
    }

    #[test]
    fn solving_quadruples_the_damping_after_a_step_that_gains_nothing() {
        // λ = 0.75 leads to 3.4, where the residual is 8 again. λ = 3 leads to 6.
        let problem = equation(|x| if x[0] > 5.0 { x[0] } else { 8.0 });
        assert_close(solve(&problem, vec![8.0], 0.75, 1).unwrap_err()[0], 6.0);
    }

    #[test]
    fn a_residual_below_3e_12_is_a_solution_and_gets_one_more_step() {
        let problem = equation(|x| x[0]);
        assert!(solve(&problem, vec![4e-12], 3.0, 0).is_err());
        assert_close(1e12 * solve(&problem, vec![3e-12], 3.0, 50).unwrap()[0], 2.25);
    }

    #[test]
    fn a_descent_starts_with_100_times_the_squared_error_as_its_damping_and_then_relaxes_it() {
        // λ is 9 and then 3.6.
        let problem = Given(|x| x[1], |x| vec![x[0]]);
        assert_close(descend(&problem, vec![0.3, 0.0], 2)[0], 0.3 * 0.9 * 3.6 / 4.6);
    }

    #[test]
    fn a_descent_quadruples_the_damping_after_a_step_that_gains_nothing() {
        // λ = 9 leads to 0.27, where the error is 0.3 again. So λ = 36 is used.
        let problem = Given(|x| x[1], |x| vec![if x[0] > 0.28 { x[0] } else { 0.3 }]);
        assert_close(descend(&problem, vec![0.3, 0.0], 1)[0], 0.3 * 36.0 / 37.0);
    }

    #[test]
    fn a_descent_stops_when_a_step_gains_less_than_1e_8_of_the_squared_error() {
        // λ is 900, so a step gains about 2x²/900 of 9. That is 1e-8 at x = 0.0064.
        let problem = Given(|x| x[1], |x| vec![x[0], 3.0]);
        let stops = |x| descend(&problem, vec![x, 0.0], 1) == descend(&problem, vec![x, 0.0], 5);
        assert!(stops(0.006) && !stops(0.007));
    }

    #[test]
    fn a_descent_follows_a_circle_to_the_point_nearest_to_its_target() {
        let problem = Given(|x| squared(x) - 25.0, |x| vec![x[0] - 3.3, x[1] - 4.4]);
        let x = descend(&problem, vec![5.0, 0.0], 100);
        assert!((x[0] - 3.0).hypot(x[1] - 4.0) < 1e-4, "{x:?}");
    }
}
