//! Lagrange interpolation on equally spaced nodes, evaluated between the two middle nodes.

use crate::threads::{Sharing, spread};
use crate::vector::Detected;
use std::vec::Vec;

pub const NODES: usize = 16;

/// This many nodes are tried first, and are usually enough.
const FEW: usize = 10;

/// The number of output times that one pass over the nodes serves.
pub const BATCH: usize = 4;

/// The count of numbers that are interpolated at once, which fills an AVX-512 register.
const WIDTH: usize = 8;

/// The coefficients (−1)ᵏ C(n, k) of the nth finite difference, for each k.
const fn difference<const K: usize>(n: usize) -> [f64; K] {
    let (mut row, mut k) = ([1.0; K], 1);
    while k < K {
        row[k] = -row[k - 1] * (n + 1 - k) as f64 / k as f64;
        k += 1;
    }
    row
}

/// The polynomial through the middle `K` nodes.
struct Stencil<const K: usize> {
    weights: [[f64; K]; BATCH],
}

impl<const K: usize> Stencil<K> {
    /// The weights of the error estimate. With n = K − 2, the error of the polynomial through n
    /// nodes is at most C(n, n/2)/4ⁿ times the nth difference. The polynomial through all K nodes
    /// is more accurate than that.
    const ERROR: [f64; K] = {
        let (mut row, mut k) = (difference::<K>(K - 2), 0);
        let constant = row[K / 2 - 1] / (1_u64 << (2 * K - 4)) as f64;
        while k < K {
            (row[k], k) = (row[k] * constant, k + 1);
        }
        row
    };

    /// Computes the weights for each of `fractions` by the barycentric formula.
    fn new(fractions: &[f64]) -> Self {
        let (mut weights, factors) = ([[0.0; K]; BATCH], const { difference::<K>(K - 1) });
        for (weights, fraction) in weights.iter_mut().zip(fractions) {
            *weights =
                core::array::from_fn(|k| factors[k] / (fraction + (K / 2 - 1) as f64 - k as f64));
            let scale = weights.iter().sum::<f64>().recip();
            *weights = weights.map(|weight| weight * scale);
        }
        Self { weights }
    }

    /// Interpolates the `W` numbers from index `start` on, and stores their error estimates. If an
    /// estimate exceeds `limit`, it returns `false` and stores no values.
    ///
    /// It interpolates the differences from the middle node, which keeps a constant exact and the
    /// round-off small.
    #[inline(always)]
    fn block<const W: usize>(
        &self,
        start: usize,
        limit: f64,
        lists: &mut Lists,
        places: usize,
    ) -> bool {
        let (nodes, values, errors) = lists;
        let row = |node: usize| -> [f64; W] { *nodes[node][start..].first_chunk().expect("whole") };
        let (middle, mut changes) = (row(NODES / 2 - 1), [[0.0; W]; K]);
        for (node, changes) in changes.iter_mut().enumerate() {
            let row = row((NODES - K) / 2 + node);
            (0..W).for_each(|lane| changes[lane] = row[lane] - middle[lane]);
        }
        // One difference may vanish by accident, so the estimate is the sum of two neighbouring
        // ones. This also leaves a safety margin.
        let early = sum(&Self::ERROR[..K - 1], &changes[..K - 1]);
        let late = sum(&Self::ERROR[..K - 1], &changes[1..]);
        let error: [f64; W] = core::array::from_fn(|lane| early[lane].abs() + late[lane].abs());
        errors[start..start + W].copy_from_slice(&error);
        if error.iter().fold(false, |any, &error| any | (error > limit)) {
            return false;
        }
        for (values, weights) in values.iter_mut().zip(&self.weights).take(places) {
            let change = sum(weights, &changes);
            let value: [f64; W] = core::array::from_fn(|lane| middle[lane] + change[lane]);
            values[start..start + W].copy_from_slice(&value);
        }
        true
    }
}

#[inline(always)]
fn sum<const W: usize>(weights: &[f64], rows: &[[f64; W]]) -> [f64; W] {
    let mut sums = [-0.0; W];
    for (weight, row) in weights.iter().zip(rows) {
        (0..W).for_each(|lane| sums[lane] += weight * row[lane]);
    }
    sums
}

/// The nodes, the values and the errors.
type Lists<'a> = ([&'a [f64]; NODES], [&'a mut [f64]; BATCH], &'a mut [f64]);

/// Interpolates each number of the nodes at the given `fractions` of the middle step. It writes the
/// results to `values`, and an error estimate for each number to `errors`.
pub fn evaluate(
    nodes: [&[f64]; NODES],
    fractions: &[f64],
    tolerance: f64,
    values: &mut [Vec<f64>; BATCH],
    errors: &mut Vec<f64>,
) {
    values.iter_mut().chain([&mut *errors]).for_each(|list| list.resize(nodes[0].len(), 0.0));
    let (few, all) = (Stencil::<FEW>::new(fractions), Stencil::<NODES>::new(fractions));
    let (set, places) = (Detected::current(), fractions.len());
    let work = |mut lists: Lists| {
        set.enable(
            #[inline(always)]
            || {
                let (count, lists) = (lists.2.len(), &mut lists);
                for start in (0..count / WIDTH).map(|block| block * WIDTH) {
                    let _ = few.block::<WIDTH>(start, tolerance, lists, places)
                        || all.block::<WIDTH>(start, f64::INFINITY, lists, places);
                }
                for start in count / WIDTH * WIDTH..count {
                    all.block::<1>(start, f64::INFINITY, lists, places);
                }
            },
        );
    };
    let lists = (nodes, values.each_mut().map(Vec::as_mut_slice), errors.as_mut_slice());
    spread(lists, Sharing { batch: 1 << 12, grain: 1 << 12, maybe_brief: true }, work, |(), ()| ());
}
