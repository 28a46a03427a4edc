//! Blocks of rows in a table, and their sums for one number.

#![allow(unsafe_code)]

use crate::vector::Float;

/// A table, from which blocks of `J` × `K` rows of `N` entries are read.
#[derive(Clone, Copy)]
pub struct Blocks<'a, const J: usize, const K: usize, const N: usize> {
    pub(super) table: &'a [f64],
    pub(super) strides: [usize; 3],
    /// The number of places at which a whole block fits into the table.
    pub(super) starts: usize,
}

impl<'a, const J: usize, const K: usize, const N: usize> Blocks<'a, J, K, N> {
    #[inline(always)]
    pub fn new(table: &'a [f64], strides: [usize; 3]) -> Self {
        const { assert!(J >= 1 && K >= 1 && 1 <= N && N <= 64, "a block has rows of 1 to 64 entries") };
        let span = strides[0]
            .saturating_mul(J - 1)
            .saturating_add(strides[1].saturating_mul(K - 1))
            .saturating_add(N);
        Self {
            table,
            strides,
            starts: (table.len() + 1).saturating_sub(span).min(i32::MAX as usize),
        }
    }

    /// Returns whether the block at `corner` is inside the table, and the index at which it starts.
    /// The index is 0 for a block outside.
    #[inline(always)]
    pub(super) fn locate(&self, corner: [f64; 3]) -> (bool, i32) {
        let [a, b, c] = self.strides;
        let position = corner[0] * a as f64 + corner[1] * b as f64 + corner[2] * c as f64;
        let is_inside = (0.0 <= position) & (position < self.starts as f64);
        // SAFETY: the number is at least 0 and fits an `i32`.
        (is_inside, unsafe { if is_inside { position } else { 0.0 }.to_int_unchecked() })
    }

    /// The sums for one number. It has no branch, so the compiler can vectorise a loop around it.
    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "the indices also give the place of a row")]
    pub fn blend_one<F: Float, const M: usize>(
        self,
        corner: [F; 3],
        weights: &[[[F; K]; J]; M],
    ) -> [[F; N]; M] {
        let (is_inside, start) =
            self.locate([corner[0].widen(), corner[1].widen(), corner[2].widen()]);
        // The loads are unconditional, so a table that is too short is replaced by one of NaNs. The
        // strides are kept if the block fits in that table, because they may be compile-time
        // constants.
        let [a, b, _] = self.strides;
        let keeps_strides = self.starts > 0 || Self::new(f64::NANS, self.strides).starts > 0;
        let table = if self.starts > 0 { self.table } else { f64::NANS };
        let (a, b) = if keeps_strides { (a, b) } else { (0, 0) };
        // SAFETY: the block at `start` is inside the table, and j < J and k < K.
        let row = |j: usize, k: usize| unsafe {
            &*table.as_ptr().add(start as usize + j * a + k * b).cast::<[f64; N]>()
        };
        let mut results = [[F::narrow(0.0); N]; M];
        for m in 0..M {
            // Outside the table, the first weight makes every sum NaN.
            let first = if is_inside { weights[m][0][0].widen() } else { f64::NAN };
            let mut sums = *row(0, 0);
            for sum in &mut sums {
                *sum *= first;
            }
            for j in 0..J {
                for k in 0..K {
                    if j + k > 0 {
                        let (weight, row) = (weights[m][j][k].widen(), row(j, k));
                        for n in 0..N {
                            sums[n] += row[n] * weight;
                        }
                    }
                }
            }
            for n in 0..N {
                results[m][n] = F::narrow(sums[n]);
            }
        }
        results
    }
}
