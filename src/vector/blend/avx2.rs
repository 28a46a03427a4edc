//! The sums of rows with AVX2, which also serves for AVX-512.

#![allow(unsafe_code)]

use super::blocks::Blocks;
use crate::vector::{Float, Vector};
use core::arch::x86_64::*;
use core::hint::black_box;
use core::mem::{MaybeUninit, transmute};

/// The most lanes in a lane type: four vectors of sixteen `f32`.
const MAX_LANES: usize = 64;

/// The sums for each lane, of which there is a multiple of four.
#[inline]
#[target_feature(enable = "avx2")]
pub fn blend<V: Vector, const J: usize, const K: usize, const N: usize, const M: usize>(
    blocks: Blocks<J, K, N>,
    corner: &[V; 3],
    weights: &[[[V; K]; J]; M],
) -> [[V; N]; M] {
    assert!(V::LANES.is_multiple_of(4));
    if blocks.starts == 0 {
        return [[V::splat(V::Float::narrow(f64::NAN)); N]; M];
    }
    let (mut starts, mut inside) = ([[0; 4]; MAX_LANES / 4], [_mm256_setzero_pd(); MAX_LANES / 4]);
    for group in 0..V::LANES / 4 {
        (inside[group], starts[group]) = locate(blocks, corner, 4 * group);
    }
    let mut results = MaybeUninit::<[[V; N]; M]>::uninit();
    let numbers = results.as_mut_ptr().cast::<V::Float>();
    // The increment is hidden from the compiler so that it does not unroll the loop, which would
    // overflow the instruction cache.
    let (mut group, step) = (0, black_box(true));
    while group < V::LANES / 4 {
        let first = 4 * group;
        // SAFETY: `locate` gives the start of a block inside the table. The results are M × N
        // vectors, each of which is its lanes and nothing else, and this stores four of those.
        unsafe {
            let sum = |n: usize| add_rows(blocks, starts[group][n] as usize, weights, first + n);
            let sums = [sum(0), sum(1), sum(2), sum(3)];
            let store = |index: usize, column: __m256d| {
                let [a, b, c, d] = transmute::<__m256d, [f64; 4]>(column);
                let narrow = V::Float::narrow;
                let lanes = numbers.add(index * V::LANES + first).cast::<[V::Float; 4]>();
                lanes.write([narrow(a), narrow(b), narrow(c), narrow(d)]);
            };
            transpose(sums.as_ptr().cast(), M * N, store);
            let inside = _mm256_movemask_pd(inside[group]);
            if inside != 0b1111 {
                set_outside_to_nan(numbers.add(first), inside, V::LANES, M * N);
            }
        }
        group += usize::from(step);
    }
    // SAFETY: every lane of every vector was stored.
    unsafe { results.assume_init() }
}

/// `Blocks::locate` for the four lanes from `first` on.
#[inline]
#[target_feature(enable = "avx2")]
fn locate<V: Vector, const J: usize, const K: usize, const N: usize>(
    blocks: Blocks<J, K, N>,
    corner: &[V; 3],
    first: usize,
) -> (__m256d, [i32; 4]) {
    let offset = |axis: usize| {
        let at = |n: usize| corner[axis].lane(first + n).widen();
        let index = _mm256_setr_pd(at(0), at(1), at(2), at(3));
        _mm256_mul_pd(index, _mm256_set1_pd(blocks.strides[axis] as f64))
    };
    let position = _mm256_add_pd(_mm256_add_pd(offset(0), offset(1)), offset(2));
    let inside = _mm256_and_pd(
        _mm256_cmp_pd::<_CMP_LE_OQ>(_mm256_setzero_pd(), position),
        _mm256_cmp_pd::<_CMP_LT_OQ>(position, _mm256_set1_pd(blocks.starts as f64)),
    );
    let starts = _mm256_cvttpd_epi32(_mm256_and_pd(position, inside));
    // SAFETY: the register is four integers.
    (inside, unsafe { transmute::<__m128i, [i32; 4]>(starts) })
}

/// Sets the results to NaN in each of four lanes whose bit in `inside` is 0.
///
/// # Safety
///
/// `numbers` points to those four lanes in the first of `vectors` vectors of `lanes` numbers.
#[cold]
unsafe fn set_outside_to_nan<F: Float>(numbers: *mut F, inside: i32, lanes: usize, vectors: usize) {
    for lane in (0..4).filter(|lane| inside >> lane & 1 == 0) {
        for vector in 0..vectors {
            // SAFETY: the caller's promise.
            unsafe { numbers.add(vector * lanes + lane).write(F::narrow(f64::NAN)) }
        }
    }
}

/// The sums of one lane. Each row is read four entries at a time, and any remainder as a pair and a
/// single entry.
///
/// # Safety
///
/// The processor has AVX2, and the block at `start` is inside the table.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "the indices also give the place of a row")]
unsafe fn add_rows<V: Vector, const J: usize, const K: usize, const N: usize, const M: usize>(
    Blocks { table, strides, .. }: Blocks<J, K, N>,
    start: usize,
    weights: &[[[V; K]; J]; M],
    lane: usize,
) -> [[f64; N]; M] {
    let pair_at = N / 4 * 4;
    // SAFETY: the caller's promise. Each load and store is within the N entries of a row.
    unsafe {
        // x + (−0) is x for every x, so these start the sums without changing a bit.
        let mut fours = [[_mm256_set1_pd(-0.0); N]; M];
        let (mut pairs, mut sums) = ([_mm_set1_pd(-0.0); M], [[-0.0; N]; M]);
        for j in 0..J {
            for k in 0..K {
                let row = table.as_ptr().add(start + j * strides[0] + k * strides[1]);
                for m in 0..M {
                    let weight = weights[m][j][k].lane(lane).widen();
                    let wide = _mm256_set1_pd(weight);
                    for (index, sum) in fours[m][..N / 4].iter_mut().enumerate() {
                        let term = _mm256_mul_pd(_mm256_loadu_pd(row.add(4 * index)), wide);
                        *sum = _mm256_add_pd(*sum, term);
                    }
                    if N % 4 >= 2 {
                        let narrow = _mm256_castpd256_pd128(wide);
                        let term = _mm_mul_pd(_mm_loadu_pd(row.add(pair_at)), narrow);
                        pairs[m] = _mm_add_pd(pairs[m], term);
                    }
                    if N % 2 == 1 {
                        sums[m][N - 1] += *row.add(N - 1) * weight;
                    }
                }
            }
        }
        for m in 0..M {
            for (index, &sum) in fours[m][..N / 4].iter().enumerate() {
                _mm256_storeu_pd(sums[m].as_mut_ptr().add(4 * index), sum);
            }
            if N % 4 >= 2 {
                _mm_storeu_pd(sums[m].as_mut_ptr().add(pair_at), pairs[m]);
            }
        }
        sums
    }
}

/// Calls `store` with each column of four rows of `width` numbers.
///
/// # Safety
///
/// The processor has AVX2, and `rows` points to 4 × `width` numbers.
#[inline(always)]
unsafe fn transpose(rows: *const f64, width: usize, mut store: impl FnMut(usize, __m256d)) {
    // SAFETY: the caller's promise.
    unsafe {
        for pair in 0..width / 2 {
            let at = rows.add(2 * pair);
            let even = _mm256_loadu2_m128d(at.add(2 * width), at);
            let odd = _mm256_loadu2_m128d(at.add(3 * width), at.add(width));
            store(2 * pair, _mm256_unpacklo_pd(even, odd));
            store(2 * pair + 1, _mm256_unpackhi_pd(even, odd));
        }
        if width % 2 == 1 {
            let last = |row: usize| *rows.add(row * width + width - 1);
            store(width - 1, _mm256_setr_pd(last(0), last(1), last(2), last(3)));
        }
    }
}
