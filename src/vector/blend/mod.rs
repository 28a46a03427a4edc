//! Weighted sums of the rows of a table, which is the work of an interpolation on a grid.
//!
//! Each lane reads a different part of the table, and gathering every entry across the lanes is
//! slow. So the rows of each lane are summed separately, with vectors that run along a row, and
//! only the sums are transposed into lanes. Every implementation adds the rows in the same order,
//! in `f64`, and so gives the same bits.

#![allow(unsafe_code)]

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod avx2;
mod blocks;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon;

pub use blocks::Blocks;

use super::{Instructions, Vector};

impl<const J: usize, const K: usize, const N: usize> Blocks<'_, J, K, N> {
    /// The sums for each lane.
    #[inline(always)]
    pub fn blend_lanes<V: Vector, const M: usize>(
        self,
        corner: [V; 3],
        weights: &[[[V; K]; J]; M],
    ) -> [[V; N]; M] {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        if const { !matches!(V::Instructions::SET, super::InstructionSet::Baseline) } {
            // SAFETY: the type of a wider set exists only if it was detected, and each has AVX2.
            return unsafe { avx2::blend(self, &corner, weights) };
        }
        V::Instructions::enable(|| self.lane_by_lane(&corner, weights))
    }

    #[inline]
    fn lane_by_lane<V: Vector, const M: usize>(
        self,
        corner: &[V; 3],
        weights: &[[[V; K]; J]; M],
    ) -> [[V; N]; M] {
        use core::array::from_fn;
        let mut results = [[corner[0]; N]; M];
        for lane in 0..V::LANES {
            let weights: [_; M] =
                from_fn(|m| from_fn(|j| from_fn(|k| weights[m][j][k].lane(lane))));
            let corner = from_fn(|axis| corner[axis].lane(lane));
            #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
            let sums = neon::blend_one(self, corner, &weights);
            #[cfg(not(all(
                target_arch = "aarch64",
                target_feature = "neon",
                target_endian = "little"
            )))]
            let sums = self.blend_one(corner, &weights);
            for (result, sum) in results.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
                result.set_lane(lane, *sum);
            }
        }
        results
    }
}
