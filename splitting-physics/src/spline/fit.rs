//! Computes the B-spline coefficients from the values at the nodes, one axis at a time.
//!
//! Along each grid line, the value at node i must equal cᵢ + 26cᵢ₊₁ + 66cᵢ₊₂ + 26cᵢ₊₃ + cᵢ₊₄. The
//! solution factors into two recursive filters, each run forwards and backwards (Unser, Aldroubi
//! and Eden 1993). Four homogeneous solutions, which decay away from the ends, are then added to
//! satisfy the boundary conditions.

use super::grid::Axis;

pub fn coefficients(axes: &[Axis], values: Vec<f64>) -> Vec<f64> {
    axes.iter().fold(values, |table, axis| {
        // Fit the first axis and transpose it to the last position. After all passes, the axes are
        // in their original order again.
        let (lines, fit) = (table.len() / axis.nodes, Fit::new(*axis));
        let line = |line: usize| fit.line(|node| table[node % axis.nodes * lines + line]);
        let mut fitted = Vec::with_capacity(lines * axis.coefficients());
        fitted.extend((0..lines).flat_map(line));
        fitted
    })
}

/// The roots of z² + 26z + 66 + 26/z + 1/z² that are inside the unit circle.
fn poles() -> [f64; 2] {
    [-13.0 + 105_f64.sqrt(), -13.0 - 105_f64.sqrt()]
        .map(|sum| 2.0 / (sum - (sum * sum - 4.0).sqrt()))
}

struct Fit {
    axis: Axis,
    /// The homogeneous solutions, which are zero at all nodes. The k-th has the residual 1 in the
    /// k-th boundary condition, and 0 in the others.
    corrections: [Vec<f64>; 4],
}

impl Fit {
    fn new(axis: Axis) -> Self {
        let decaying = |pole: f64| {
            core::iter::successors(Some(1.0), move |power| Some(power * pole))
                .take(axis.coefficients())
        };
        let [first, second]: [Vec<f64>; 2] = poles().map(|pole| decaying(pole).collect());
        let mirrored = |line: &[f64]| line.iter().rev().copied().collect();
        let mut fit =
            Self { axis, corrections: [mirrored(&first), mirrored(&second), first, second] };
        // Gauss–Jordan elimination with pivoting.
        for condition in 0..4 {
            let size = |line: &Vec<f64>| fit.conditions(line)[condition];
            let pivot = (condition..4).max_by(|&a, &b| {
                size(&fit.corrections[a]).abs().total_cmp(&size(&fit.corrections[b]).abs())
            });
            let pivot = pivot.expect("one is left");
            let unit: Vec<_> =
                fit.corrections[pivot].iter().map(|c| c / size(&fit.corrections[pivot])).collect();
            fit.corrections.swap(condition, pivot);
            for other in 0..4 {
                let excess = fit.conditions(&fit.corrections[other])[condition];
                subtract(&mut fit.corrections[other], excess, &unit);
            }
            fit.corrections[condition] = unit;
        }
        fit
    }

    /// Returns the residuals of the four boundary conditions. On a periodic axis, the coefficients
    /// must repeat. Otherwise the condition is "not-a-knot": the three cells at each end share one
    /// polynomial, so two sixth differences vanish at each end.
    fn conditions(&self, line: &[f64]) -> [f64; 4] {
        if self.axis.is_periodic {
            return [0, 1, 2, 3].map(|k| line[k] - line[k + self.axis.nodes]);
        }
        let sixth = |start: usize| {
            [1.0, -6.0, 15.0, -20.0, 15.0, -6.0, 1.0]
                .iter()
                .zip(&line[start..])
                .map(|(a, b)| a * b)
                .sum()
        };
        [0, 1, line.len() - 8, line.len() - 7].map(sixth)
    }

    fn line(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let values = (0..=self.axis.cells()).map(value);
        let mut line: Vec<f64> = [0.0; 2].into_iter().chain(values).chain([0.0; 2]).collect();
        for pole in poles() {
            let mut last = 0.0;
            let mut filter = |c: &mut f64| {
                *c += pole * last;
                last = *c;
            };
            line.iter_mut().for_each(&mut filter);
            line.iter_mut().rev().for_each(filter);
            line.iter_mut().for_each(|c| *c *= -pole);
        }
        for (excess, correction) in self.conditions(&line).into_iter().zip(&self.corrections) {
            subtract(&mut line, excess, correction);
        }
        line
    }
}

fn subtract(line: &mut [f64], factor: f64, other: &[f64]) {
    line.iter_mut().zip(other).for_each(|(c, other)| *c -= factor * other);
}
