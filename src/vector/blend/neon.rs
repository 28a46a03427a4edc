//! The weighted sums for one lane with NEON, two entries of a row at a time. The compiler does not
//! vectorise the portable version in `blocks`.

use super::Blocks;
use crate::vector::neon::F64x2;
use crate::vector::{Float, Vector};

/// [`Blocks::blend_one`], with the same operations on each entry.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "the indices also give the place of a row")]
pub fn blend_one<F: Float, const J: usize, const K: usize, const N: usize, const M: usize>(
    blocks: Blocks<J, K, N>,
    corner: [F; 3],
    weights: &[[[F; K]; J]; M],
) -> [[F; N]; M] {
    let mut results = [[F::narrow(f64::NAN); N]; M];
    let (true, start) = blocks.locate(corner.map(F::widen)) else { return results };
    let [a, b, _] = blocks.strides;
    for pair in 0..N.div_ceil(2) {
        // The last entry of an odd row is in both lanes.
        let places = [2 * pair, (2 * pair + 1).min(N - 1)];
        // Adding to −0 changes no number.
        let mut sums = [F64x2::splat(-0.0); M];
        for j in 0..J {
            for k in 0..K {
                // SAFETY: the block at `start` is inside the table, and j < J and k < K.
                let row = unsafe {
                    &*blocks.table.as_ptr().add(start as usize + j * a + k * b).cast::<[f64; N]>()
                };
                let mut entries = F64x2::splat(row[places[0]]);
                entries.set_lane(1, row[places[1]]);
                for m in 0..M {
                    sums[m] = sums[m] + entries * F64x2::splat(weights[m][j][k].widen());
                }
            }
        }
        for m in 0..M {
            results[m][places[0]] = F::narrow(sums[m].lane(0));
            results[m][places[1]] = F::narrow(sums[m].lane(1));
        }
    }
    results
}
