//! The extrapolation of ψ beyond the plasma, for a file that has no values there.
//!
//! Fixed-boundary codes, such as JETTO and SCENE, fill the rest of the grid with a constant, the
//! *filler*. A spline would spread the resulting kink into the plasma. So each filler node instead
//! takes the value of a polynomial that is fitted around the nearest node with data.

use std::collections::{HashMap, VecDeque};

/// The degree of the polynomials. It is the lowest that is exact for Solov'ev equilibria.
const DEGREE: i32 = 4;
const TERMS: usize = ((DEGREE + 1) * (DEGREE + 2) / 2) as usize;

/// A fit uses the data within this many cells, which gives about four nodes for each term.
const FIT_RADIUS: isize = 6;

/// A polynomial is extrapolated for this many cells, and is held constant beyond. The effect of
/// that kink on a quintic spline decays by a factor of 0.43 per cell, so it is 4e-5 at the data.
const MAX_DISTANCE: f64 = 12.0;

/// The relative size of a term that is added to the diagonal of the normal equations, so that a
/// coefficient that the data do not determine stays zero.
const DAMPING: f64 = 1e-13;

/// A column and a row.
type Node = [isize; 2];

#[derive(Clone, Copy)]
struct Grid([usize; 2]);

impl Grid {
    fn node(self, index: usize) -> Node {
        [index % self.0[0], index / self.0[0]].map(|n| n as isize)
    }

    fn index(self, node: Node) -> Option<usize> {
        let [column, row] =
            [0, 1].map(|axis| usize::try_from(node[axis]).ok().filter(|&n| n < self.0[axis]));
        Some(row? * self.0[0] + column?)
    }

    fn neighbours(self, index: usize) -> impl Iterator<Item = usize> {
        let [column, row] = self.node(index);
        [[1, 0], [-1, 0], [0, 1], [0, -1]]
            .into_iter()
            .filter_map(move |[a, b]| self.index([column + a, row + b]))
    }
}

/// Replaces the filler in `psi`, and returns the indices of those nodes.
pub fn replace_filler(psi: &mut [f64], nodes: [usize; 2]) -> Vec<usize> {
    let grid = Grid(nodes);
    let is_filler = find_filler(psi, grid);
    if !is_filler.contains(&true) {
        return Vec::new();
    }
    // A breadth-first search outwards from the data finds the nearest data node for each filler
    // node.
    let mut nearest: Vec<_> = (0..psi.len()).map(|n| (!is_filler[n]).then_some(n)).collect();
    let mut queue: VecDeque<_> = nearest.iter().flatten().copied().collect();
    let (mut fits, mut replaced) = (HashMap::new(), Vec::new());
    while let Some(from) = queue.pop_front() {
        let centre = nearest[from].expect("it was set before it was queued");
        for index in grid.neighbours(from) {
            if nearest[index].is_some() {
                continue;
            }
            let fit = fits.entry(centre).or_insert_with(|| fit(psi, &is_filler, grid, centre));
            let [x, y] =
                [0, 1].map(|axis| (grid.node(index)[axis] - grid.node(centre)[axis]) as f64);
            let share = (MAX_DISTANCE / (x * x + y * y).sqrt()).min(1.0);
            psi[index] = psi[centre] + dot(fit, &terms(share * x, share * y));
            nearest[index] = Some(centre);
            queue.push_back(index);
            replaced.push(index);
        }
    }
    replaced
}

/// Marks the nodes that hold the filler and are connected through it to the edge of the grid. The
/// filler is NaN in a corner, or a value that a corner shares with its three neighbours. A value
/// that is constant only along the edge represents a conducting wall, and is not a filler.
fn find_filler(psi: &[f64], grid: Grid) -> Vec<bool> {
    let [across, up] = grid.0;
    let is_same = |a: usize, b: usize| psi[a] == psi[b] || (psi[a].is_nan() && psi[b].is_nan());
    let corners = [0, across - 1, psi.len() - across, psi.len() - 1];
    let diagonals =
        [across + 1, 2 * across - 2, psi.len() - 2 * across + 1, psi.len() - across - 2];
    let is_flat = |&(corner, diagonal): &(usize, usize)| {
        psi[corner].is_nan()
            || grid.neighbours(corner).chain([diagonal]).all(|n| is_same(corner, n))
    };
    let mut is_filler = vec![false; psi.len()];
    for (corner, _) in corners.into_iter().zip(diagonals).filter(is_flat) {
        let is_on_edge = |n: usize| {
            n.is_multiple_of(across)
                || n % across == across - 1
                || (n / across).is_multiple_of(up - 1)
        };
        let mut stack: Vec<_> = (0..psi.len()).filter(|&n| is_on_edge(n)).collect();
        while let Some(index) = stack.pop() {
            if !is_filler[index] && is_same(index, corner) {
                is_filler[index] = true;
                stack.extend(grid.neighbours(index));
            }
        }
    }
    is_filler
}

/// Returns the monomials of the polynomial at the offset (x, y), which is measured in cells.
fn terms(x: f64, y: f64) -> [f64; TERMS] {
    let power = |x: f64, n| splitting::Real::powi(x / FIT_RADIUS as f64, n);
    let mut all =
        (0..=DEGREE).flat_map(|i| (0..=DEGREE - i).map(move |j| power(x, i) * power(y, j)));
    std::array::from_fn(|_| all.next().expect("there are as many"))
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Fits a polynomial to ψ − ψ(`centre`) by least squares, with weights that fall to zero just
/// beyond `FIT_RADIUS`.
fn fit(psi: &[f64], is_filler: &[bool], grid: Grid, centre: usize) -> [f64; TERMS] {
    let ([column, row], range) = (grid.node(centre), -FIT_RADIUS..=FIT_RADIUS);
    let (mut matrix, mut right) = ([[0.0; TERMS]; TERMS], [0.0; TERMS]);
    for (x, y) in range.clone().flat_map(|x| range.clone().map(move |y| (x, y))) {
        let Some(index) = grid.index([column + x, row + y]).filter(|&n| !is_filler[n]) else {
            continue;
        };
        let closeness =
            (1.0 - (x * x + y * y) as f64 / (FIT_RADIUS * FIT_RADIUS + 1) as f64).max(0.0);
        let (weight, terms) = (closeness * closeness, terms(x as f64, y as f64));
        for i in 0..TERMS {
            right[i] += weight * terms[i] * (psi[index] - psi[centre]);
            (0..TERMS).for_each(|j| matrix[i][j] += weight * terms[i] * terms[j]);
        }
    }
    let damping = DAMPING * matrix[0][0];
    (0..TERMS).for_each(|i| matrix[i][i] += damping);
    // Gaussian elimination, which needs no pivots for a positive definite matrix.
    for i in 0..TERMS {
        let pivot = matrix[i];
        for below in i + 1..TERMS {
            let factor = matrix[below][i] / pivot[i];
            matrix[below].iter_mut().zip(pivot).for_each(|(entry, above)| *entry -= factor * above);
            right[below] -= factor * right[i];
        }
    }
    for i in (0..TERMS).rev() {
        right[i] = (right[i] - dot(&matrix[i][i + 1..], &right[i + 1..])) / matrix[i][i];
    }
    right
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_relative_eq;

    const GRID: Grid = Grid([9, 7]);

    /// The four nodes in each corner of `GRID`, starting with the corner itself.
    const CORNERS: [[usize; 4]; 4] =
        [[0, 1, 9, 10], [8, 7, 17, 16], [54, 45, 55, 46], [62, 53, 61, 52]];

    /// Puts `value` at `nodes`, among values that all differ, and counts the filler nodes.
    fn count_filler(value: f64, nodes: &[usize]) -> usize {
        let psi: Vec<_> =
            (0..63).map(|n| if nodes.contains(&n) { value } else { n as f64 }).collect();
        find_filler(&psi, GRID).into_iter().filter(|&is_filler| is_filler).count()
    }

    fn sample([across, up]: [usize; 2], psi: impl Fn(f64, f64) -> f64) -> Vec<f64> {
        (0..across * up).map(|n| psi((n % across) as f64, (n / across) as f64)).collect()
    }

    #[test]
    fn a_filler_is_nan_in_any_corner_or_a_value_on_all_four_of_its_nodes() {
        for nodes in CORNERS {
            assert_eq!(count_filler(0.5, &nodes), 4);
            assert_eq!(count_filler(f64::NAN, &nodes[..1]), 1);
            for missing in 0..4 {
                assert_eq!(
                    count_filler(0.5, &[&nodes[..missing], &nodes[missing + 1..]].concat()),
                    0
                );
            }
        }
    }

    #[test]
    fn a_separate_node_with_the_fillers_value_counts_only_if_it_is_on_an_edge() {
        for (column, row) in (0..9).flat_map(|column| (0..7).map(move |row| (column, row))) {
            if column > 2 || row > 2 {
                let is_on_edge = [0, 8].contains(&column) || [0, 6].contains(&row);
                let count = count_filler(0.5, &[0, 1, 9, 10, 9 * row + column]);
                assert_eq!(count, 4 + usize::from(is_on_edge), "{column}, {row}");
            }
        }
    }

    #[test]
    fn a_quartic_is_continued_exactly() {
        let quartic = |x: f64, y: f64| (0.3 * x - 0.2 * y + 0.7).powi(4) + x * y;
        let exact = sample(GRID.0, quartic);
        let (mut psi, mut filler) = (exact.clone(), [CORNERS[1], CORNERS[2]].concat());
        filler.iter().for_each(|&index| psi[index] = 0.5);
        let mut replaced = replace_filler(&mut psi, GRID.0);
        replaced.sort();
        filler.sort();
        assert_eq!(replaced, filler);
        assert_relative_eq!(psi[..], exact[..], epsilon = 1e-5);
    }

    #[test]
    fn the_continuation_is_constant_beyond_12_cells_along_either_axis() {
        for nodes in [[23, 6], [6, 23]] {
            let plane = |x: f64, y: f64| 0.3 * x - 0.7 * y;
            let mut psi =
                sample(nodes, |x, y| if x.max(y) <= 6.0 { plane(x, y) } else { f64::NAN });
            replace_filler(&mut psi, nodes);
            let expected = sample(nodes, |x, y| plane(x.min(18.0), y.min(18.0)));
            assert_relative_eq!(psi[..], expected[..], epsilon = 1e-4);
        }
    }

    #[test]
    fn the_residual_of_a_fit_is_orthogonal_to_every_term() {
        // The weight of a node at the distance d is proportional to (37 − d²)², and 0 beyond 6 cells.
        let mut random = fastrand::Rng::with_seed(7);
        let psi: Vec<_> = (0..15 * 15).map(|_| random.f64()).collect();
        let (grid, centre) = (Grid([15, 15]), 7 * 15 + 7);
        let (polynomial, mut overlaps) = (fit(&psi, &[false; 15 * 15], grid, centre), [0.0; 15]);
        for (index, value) in psi.iter().enumerate() {
            let [x, y] = grid.node(index).map(|n| n as f64 - 7.0);
            let residual = value - psi[centre] - dot(&polynomial, &terms(x, y));
            let weight = (37.0 - x * x - y * y).max(0.0).powi(2);
            overlaps
                .iter_mut()
                .zip(terms(x, y))
                .for_each(|(sum, term)| *sum += weight * residual * term);
        }
        assert_relative_eq!(overlaps[..], [0.0; TERMS][..], epsilon = 1e-6);
    }

    #[test]
    fn data_on_one_row_give_a_polynomial_that_is_constant_across_it() {
        let psi = sample([9, 1], |x, _| x * x);
        let polynomial = fit(&psi, &[false; 9], Grid([9, 1]), 4);
        // 7² − 4² = 33.
        assert_relative_eq!(dot(&polynomial, &terms(3.0, 5.0)), 33.0, epsilon = 1e-6);
    }

    #[test]
    fn every_term_is_1_in_the_corner_of_the_fitted_square() {
        assert_eq!(terms(6.0, 6.0), [1.0; 15]);
    }
}
