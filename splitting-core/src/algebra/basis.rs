//! The paper's basis of the free Lie algebra, extended to any weight.
//!
//! Weight n has Yₙ, then the brackets [Yₖ, E] with E in the basis of weight n − k, by k and then by
//! E, each kept if it is independent of those before. Up to weight 7 that is the paper's table.
//!
//! The paper gives no basis of weight 9. In this one, E_ef⁽⁹⁾ is within 0.0002 of the printed value
//! for 11 of its 14 kernels. The other three have the largest k₃,₂:
//!
//! | Kernel | Printed | Here |
//! | --- | --- | --- |
//! | `psi_4_4` | 1.8304 | 1.8162 |
//! | `psi_5_6` | 6.2573 | 5.8974 |
//! | `psi_6_6` | 3.6818 | 3.6812 |

use super::{Parts, Scalar, Series, dot};
use std::ops::Range;

pub(crate) struct Basis<S> {
    pub parts: Parts,
    /// Weight n stands at n − 1.
    grades: Vec<Grade<S>>,
}

struct Grade<S> {
    elements: Vec<Series<S>>,
    labels: Vec<String>,
    /// Words whose coefficients determine a Lie element of this weight.
    pivots: Vec<usize>,
    /// Row j takes the coefficients of the pivots to the coordinate on element j.
    readers: Vec<Vec<S>>,
}

impl<S: Scalar> Basis<S> {
    pub fn new(weight: usize) -> Self {
        Self::of(Parts::Maps, weight)
    }

    /// The basis on the generators that `parts` have.
    pub fn of(parts: Parts, weight: usize) -> Self {
        let mut basis = Self { parts, grades: Vec::new() };
        for n in 1..=weight {
            let generator =
                parts.has_generator(n).then(|| (Series::generator(n, n), format!("Y{n}")));
            let brackets = (1..n).filter(|&k| parts.has_generator(k)).flat_map(|k| {
                let lower = &basis.grades[n - k - 1];
                lower.elements.iter().zip(&lower.labels).map(move |(element, label)| {
                    (
                        Series::generator(k, n).bracket(&element.resized(n)),
                        format!("[Y{k},{label}]"),
                    )
                })
            });
            let grade = Grade::spanning(n, generator.into_iter().chain(brackets));
            basis.grades.push(grade);
        }
        basis
    }

    pub fn weight(&self) -> usize {
        self.grades.len()
    }

    pub fn labels(&self, n: usize) -> &[String] {
        &self.grades[n - 1].labels
    }

    pub fn elements(&self, n: usize) -> &[Series<S>] {
        &self.grades[n - 1].elements
    }

    /// Where the elements [Y₁, E] stand in weight n, in the order of E. [Y₁, Y₁] vanishes.
    pub fn correctable(&self, n: usize) -> Range<usize> {
        let first = usize::from(self.parts.has_generator(n));
        first..first + if n > 2 { self.elements(n - 1).len() } else { 0 }
    }

    /// The coordinates of the part of weight n, if that part is a Lie element.
    pub fn coordinates(&self, series: &Series<S>, n: usize) -> Vec<S> {
        let (grade, words) = (&self.grades[n - 1], series.part(n));
        let at_pivots: Vec<S> = grade.pivots.iter().map(|&word| words[word]).collect();
        grade.readers.iter().map(|reader| dot(reader, &at_pivots)).collect()
    }
}

impl<S: Scalar> Grade<S> {
    /// Gauss–Jordan elimination. A row holds its words, then its recipe from the kept elements.
    fn spanning(n: usize, candidates: impl Iterator<Item = (Series<S>, String)>) -> Self {
        let (mut elements, mut labels, mut pivots) = (Vec::new(), Vec::new(), Vec::<usize>::new());
        let mut rows: Vec<Vec<S>> = Vec::new();
        let words = 1 << (n - 1);
        for (element, label) in candidates {
            if rows.len() == dimension(n) {
                break;
            }
            let mut row = element.part(n).to_vec();
            row.resize(words + dimension(n), S::from(0.0));
            row[words + rows.len()] = S::from(1.0);
            for (earlier, &pivot) in rows.iter().zip(&pivots) {
                eliminate(&mut row, earlier, pivot);
            }
            let larger =
                |a: usize, b: usize| if row[b].magnitude() > row[a].magnitude() { b } else { a };
            let pivot = (1..words).fold(0, larger);
            // The elements have small integer coefficients: what is left is zero or far above this.
            if row[pivot].magnitude() < S::from(1e-7) {
                continue;
            }
            let scale = row[pivot];
            row.iter_mut().for_each(|entry| *entry = *entry / scale);
            rows.iter_mut().for_each(|earlier| eliminate(earlier, &row, pivot));
            rows.push(row);
            pivots.push(pivot);
            elements.push(element);
            labels.push(label);
        }
        let reader = |j: usize| rows.iter().map(|row| row[words + j]).collect();
        Self { readers: (0..rows.len()).map(reader).collect(), elements, labels, pivots }
    }
}

/// Witt's formula: Σ d · dimension(d) = 2ⁿ − 1, over the divisors d of n.
fn dimension(n: usize) -> usize {
    let lower: usize = (1..n).filter(|&d| n.is_multiple_of(d)).map(|d| d * dimension(d)).sum();
    ((1 << n) - 1 - lower) / n
}

fn eliminate<S: Scalar>(row: &mut [S], by: &[S], pivot: usize) {
    let factor = row[pivot];
    if factor != S::from(0.0) {
        row.iter_mut().zip(by).for_each(|(entry, &other)| *entry -= factor * other);
    }
}
