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
