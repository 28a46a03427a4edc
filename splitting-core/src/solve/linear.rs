//! Dense linear algebra for a few dozen unknowns, in any [`Scalar`]. A matrix is a list of rows.

use crate::algebra::{Scalar, dot};

pub(super) type Matrix<S> = Vec<Vec<S>>;

pub(super) fn transpose<S: Scalar>(matrix: &[Vec<S>]) -> Matrix<S> {
    let width = matrix.first().map_or(0, Vec::len);
    (0..width).map(|j| matrix.iter().map(|row| row[j]).collect()).collect()
}

/// x + d, where d minimises ‖r + J d‖² + λ‖d‖²: d = −Jᵀ (J Jᵀ + λ)⁻¹ r, by an LDLᵀ factorisation.
pub(super) fn damped_step<S: Scalar>(x: &[S], jacobian: &[Vec<S>], r: &[S], damping: S) -> Vec<S> {
    let (mut lower, mut diagonal): (Matrix<S>, Vec<S>) = (Vec::new(), Vec::new());
    let mut y: Vec<S> = Vec::new();
    for (i, row) in jacobian.iter().enumerate() {
        let mut unscaled: Vec<S> = Vec::with_capacity(i);
        for j in 0..i {
            unscaled.push(dot(row, &jacobian[j]) - dot(&unscaled, &lower[j]));
        }
        let scaled: Vec<S> = unscaled.iter().zip(&diagonal).map(|(&u, &d)| u / d).collect();
        diagonal.push(dot(row, row) + damping - dot(&unscaled, &scaled));
        y.push(r[i] - dot(&scaled, &y));
        lower.push(scaled);
    }
    y.iter_mut().zip(&diagonal).for_each(|(y, &d)| *y = *y / d);

    let mut moved = x.to_vec();
    for (row, factors) in jacobian.iter().zip(&lower).rev() {
        let multiplier = y.pop().expect("one multiplier for each row");
        subtract(&mut y, multiplier, factors);
        subtract(&mut moved, multiplier, row);
    }
    moved
}

/// Removes from each of `rows` its part in the span of `normals`, by Gram–Schmidt.
pub(super) fn project_out(rows: &mut [Vec<f64>], normals: &[Vec<f64>]) {
    let mut frame: Matrix<f64> = Vec::new();
    let reduce = |row: &mut Vec<f64>, frame: &Matrix<f64>| {
        for unit in frame {
            let overlap = dot(row, unit);
            subtract(row, overlap, unit);
        }
    };
    for mut normal in normals.iter().cloned() {
        reduce(&mut normal, &frame);
        let norm = dot(&normal, &normal).sqrt();
        frame.push(normal.iter().map(|entry| entry / norm).collect());
    }
    rows.iter_mut().for_each(|row| reduce(row, &frame));
}

fn subtract<S: Scalar>(from: &mut [S], factor: S, row: &[S]) {
    from.iter_mut().zip(row).for_each(|(entry, &other)| *entry -= factor * other);
}

/// The Jacobian of `f` at `x`, by central differences.
pub(super) fn differences<S: Scalar>(x: &[S], step: S, f: impl Fn(&[S]) -> Vec<S>) -> Matrix<S> {
    let column = |j: usize| {
        let [ahead, behind] = [step, -step].map(|shift| {
            let mut moved = x.to_vec();
            moved[j] += shift;
            f(&moved)
        });
        ahead.iter().zip(behind).map(|(&a, b)| (a - b) / (step + step)).collect()
    };
    transpose(&(0..x.len()).map(column).collect::<Vec<_>>())
}

#[cfg(test)]
mod tests {
    use super::super::assert_close;
    use super::*;
    #[test]
    fn a_damped_step_makes_the_gradient_of_the_damped_residual_vanish() {
        let jacobian = [vec![3.0, -5.0, 0.5], vec![7.0, 4.0, -3.0], vec![0.3, 6.0, 5.0]];
        let (x, r) = ([0.7, -0.3, 5.0], [3.0, -7.0, 4.0]);
        let moved = damped_step(&x, &jacobian, &r, 0.7);
        let step = [0, 1, 2].map(|j| moved[j] - x[j]);
        let left = [0, 1, 2].map(|i| r[i] + dot(&jacobian[i], &step));
        let pull: Vec<_> = transpose(&jacobian).iter().map(|column| dot(column, &left)).collect();
        assert_close(&pull, &step.map(|d| -0.7 * d), 1e-12);
    }

    #[test]
    fn projecting_out_a_plane_leaves_the_part_along_its_normal() {
        // The plane is perpendicular to (4, −3, 0), and the row is (4, −3, 0) + (9, 12, 7).
        let mut rows = [vec![13.0, 9.0, 7.0]];
        project_out(&mut rows, &[vec![3.0, 4.0, 5.0], vec![6.0, 8.0, -3.0]]);
        assert_close(&rows[0], &[4.0, -3.0, 0.0], 1e-12);
    }

    #[test]
    fn central_differences_are_exact_for_quadratics() {
        let jacobian = differences(&[3.0, 5.0], 0.25, |x| vec![x[0] * x[1], x[1] * x[1]]);
        assert_eq!(jacobian, [[5.0, 3.0], [0.0, 10.0]]);
    }
}
