//! Lagrange's polynomial through equally spaced nodes, between the middle two.

use crate::threads::{Sharing, spread};
use crate::vector::Detected;
use std::vec::Vec;

pub const NODES: usize = 16;

/// The places that one pass over the nodes serves.
pub const BATCH: usize = 4;

/// The numbers that are worked on at once: two AVX-512 registers.
const WIDTH: usize = 16;

/// The error of the polynomial through 14 nodes is at most this times the 14th difference:
/// (½ · 1½ ⋯ 6½)²/14!. That through 16 is smaller still.
const ERROR_CONSTANT: f64 = 3_432.0 / (1_u64 << 28) as f64;

/// The 14th difference: (−1)ᵏ C(14, k).
const DIFFERENCE: [f64; NODES - 1] = {
    let (mut row, mut k) = ([1.0; NODES - 1], 1);
    while k < NODES - 1 {
        row[k] = -row[k - 1] * (NODES - 1 - k) as f64 / k as f64;
        k += 1;
    }
    row
};

/// The weight of each node, by the barycentric formula with the factors (−1)ᵏ C(15, k).
fn weights(fraction: f64) -> [f64; NODES] {
    let terms: [f64; NODES] = core::array::from_fn(|k| {
        let entry = |k: usize| DIFFERENCE.get(k).copied().unwrap_or(0.0);
        (entry(k) - entry(k.wrapping_sub(1))) / (fraction + (NODES / 2 - 1) as f64 - k as f64)
    });
    let scale = terms.iter().sum::<f64>().recip();
    terms.map(|term| term * scale)
}

/// For each number of the nodes, its `values` at `fractions` of the middle step, and its error.
pub fn evaluate(
    nodes: [&[f64]; NODES],
    fractions: [f64; BATCH],
    values: &mut [Vec<f64>; BATCH],
    errors: &mut Vec<f64>,
) {
    values.iter_mut().chain([&mut *errors]).for_each(|list| list.resize(nodes[0].len(), 0.0));
    let (weights, set) = (fractions.map(weights), Detected::current());
    let lists = (nodes, values.each_mut().map(Vec::as_mut_slice), errors.as_mut_slice());
    let sharing = Sharing { batch: 1 << 12, grain: 1 << 12, maybe_brief: true };
    let work = |(nodes, mut values, errors): ([&[f64]; NODES], [&mut [f64]; BATCH], &mut [f64])| {
        set.enable(
            #[inline(always)]
            || {
                let whole = errors.len() / WIDTH * WIDTH;
                for start in (0..whole).step_by(WIDTH) {
                    block::<WIDTH>(start, &nodes, &weights, &mut values, errors);
                }
                for start in whole..errors.len() {
                    block::<1>(start, &nodes, &weights, &mut values, errors);
                }
            },
        );
    };
    spread(lists, sharing, work, |(), ()| ());
}

/// Sums of the changes from the middle node, which keeps a constant exact and round-off small.
#[inline(always)]
fn block<const W: usize>(
    start: usize,
    nodes: &[&[f64]; NODES],
    weights: &[[f64; NODES]; BATCH],
    values: &mut [&mut [f64]; BATCH],
    errors: &mut [f64],
) {
    let row = |node: usize| -> [f64; W] { *nodes[node][start..].first_chunk().expect("whole") };
    let add = |sums: &mut [f64; W], weight: f64, changes: &[f64; W]| {
        (0..W).for_each(|lane| sums[lane] += weight * changes[lane]);
    };
    let (middle, mut sums, [mut early, mut late]) =
        (row(NODES / 2 - 1), [[0.0; W]; BATCH], [[0.0; W]; 2]);
    for node in 0..NODES {
        let mut changes = row(node);
        add(&mut changes, -1.0, &middle);
        (0..BATCH).for_each(|place| add(&mut sums[place], weights[place][node], &changes));
        // One difference may vanish by accident, but not two neighbours.
        add(&mut early, DIFFERENCE.get(node).copied().unwrap_or(0.0), &changes);
        add(&mut late, DIFFERENCE.get(node.wrapping_sub(1)).copied().unwrap_or(0.0), &changes);
    }
    for (values, mut sums) in values.iter_mut().zip(sums) {
        add(&mut sums, 1.0, &middle);
        values[start..start + W].copy_from_slice(&sums);
    }
    for (lane, error) in errors[start..start + W].iter_mut().enumerate() {
        *error = 0.5 * ERROR_CONSTANT * (early[lane].abs() + late[lane].abs());
    }
}
