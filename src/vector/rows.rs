//! Loops over the rows of several slices of one length.
//!
//! The compiler cannot tell that a store to one slice leaves the others, and any table, unchanged.
//! So the loop that does the work stores only to a small block on the stack, and a plain copy
//! takes that to the slices.

#![allow(unsafe_code)]

use super::Slices;
use core::ops::Range;

/// The number of rows in a block of `for_each_row`. It is small enough for the block to stay in
/// registers.
const SHORT: usize = 16;
/// The number of rows in a block of `for_each_pair`, which passes over each block many times.
const LONG: usize = 64;

/// Rows larger than this are processed one at a time, because a block of them could overflow the
/// stack.
pub const MAX_ROW_BYTES: usize = 1024;

/// Calls `work` on each row.
#[inline(always)]
pub fn for_each_row<S: Slices>(mut slices: S, work: impl Fn(&mut S::Row)) {
    /// Does the whole blocks from `start` on, and returns where they end.
    #[inline(always)]
    fn blocks<S: Slices, const N: usize>(
        slices: &mut S,
        mut start: usize,
        work: &impl Fn(&mut S::Row),
    ) -> usize {
        let length = checked_length(slices);
        while length - start >= N {
            // SAFETY: the rows are inside every slice, and `fill` sets them.
            unsafe {
                let block = fill::<S, N>(slices, start..start + N, work);
                slices.commit(start, N, &block);
            }
            start += N;
        }
        start
    }
    let rest = if const { size_of::<S::Row>() > MAX_ROW_BYTES } {
        0
    } else {
        blocks::<S, SHORT>(&mut slices, 0, &work)
    };
    blocks::<S, 1>(&mut slices, rest, &work);
}

/// Calls `work` on each row with each of `others`. The inner loop is over the rows, so vectorising
/// it does not reorder a sum over `others`.
#[inline(always)]
pub fn for_each_pair<S: Slices, O>(slices: S, others: &[O], work: impl Fn(&mut S::Row, &O)) {
    #[inline(always)]
    fn blocks<S: Slices, O, const N: usize>(
        mut slices: S,
        others: &[O],
        work: impl Fn(&mut S::Row, &O),
    ) {
        let length = checked_length(&slices);
        for start in (0..length).step_by(N) {
            let count = N.min(length - start);
            // SAFETY: the rows are inside every slice, and `fill` sets them.
            unsafe {
                let mut block = fill::<S, N>(&slices, start..start + count, &|_| {});
                for other in others {
                    for index in 0..count {
                        let mut row = slices.get(start, &block, index);
                        work(&mut row, other);
                        S::set(&mut block, index, row);
                    }
                }
                slices.commit(start, count, &block);
            }
        }
    }
    if const { size_of::<S::Row>() > MAX_ROW_BYTES } {
        blocks::<S, O, 1>(slices, others, work);
    } else {
        blocks::<S, O, LONG>(slices, others, work);
    }
}

/// Replaces each chunk of `N` rows by the result of `work`, which also gets the number of valid
/// rows. If the last chunk is shorter, it is padded with copies of its last row.
pub fn for_each_chunk<S: Slices, const N: usize>(
    mut slices: S,
    mut work: impl FnMut([S::Row; N], usize) -> [S::Row; N],
) {
    let length = checked_length(&slices);
    for start in (0..length).step_by(N) {
        let count = N.min(length - start);
        // SAFETY: the index is below the length of every slice.
        let rows =
            core::array::from_fn(|index| unsafe { slices.read(start + index.min(count - 1)) });
        let mut block = S::block::<N>();
        work(rows, count)
            .into_iter()
            .enumerate()
            .for_each(|(index, row)| S::set(&mut block, index, row));
        // SAFETY: all rows were set.
        unsafe { slices.commit(start, count, &block) }
    }
}

/// One row. It panics if there is none at `index`.
#[cfg(feature = "std")]
pub fn read_row<S: Slices>(slices: &S, index: usize) -> S::Row {
    assert!(index < checked_length(slices));
    // SAFETY: the index is inside every slice.
    unsafe { slices.read(index) }
}

/// Overwrites one row. It panics if there is none at `index`.
#[cfg(feature = "std")]
pub fn write_row<S: Slices>(slices: &mut S, index: usize, row: S::Row) {
    let mut block = S::block::<1>();
    S::set(&mut block, 0, row);
    // SAFETY: the block's row is set.
    unsafe { slices.commit(index, 1, &block) }
}

/// A block of `rows`, as `work` leaves them.
///
/// # Safety
///
/// The rows are inside every slice.
#[inline(always)]
unsafe fn fill<S: Slices, const N: usize>(
    slices: &S,
    rows: Range<usize>,
    work: &impl Fn(&mut S::Row),
) -> S::Block<N> {
    let mut block = S::block();
    for index in 0..rows.len().min(N) {
        // SAFETY: the caller's promise.
        let mut row = unsafe { slices.read(rows.start + index) };
        (*work)(&mut row);
        S::set(&mut block, index, row);
    }
    block
}

#[inline(always)]
fn checked_length(slices: &impl Slices) -> usize {
    assert!(slices.is_even(slices.len()));
    slices.len()
}
