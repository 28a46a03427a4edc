//! Parallel slices, whose rows a loop can read without bounds checks.

#![allow(unsafe_code)]

use crate::threads::Divisible;
use core::mem::MaybeUninit;

/// Parallel slices, in which a *row* consists of the elements at one index. The methods that take
/// an index are inlined into loops, and do not check the bounds of the slices.
///
/// # Safety
///
/// If `is_even(length)`, every index below `length` is inside every slice.
pub unsafe trait Slices: Divisible {
    type Row: Copy;
    /// Room for `N` rows, column by column.
    type Block<const N: usize>;

    /// Whether all the slices have this length.
    fn is_even(&self, length: usize) -> bool;

    /// A block in which no row is set.
    fn block<const N: usize>() -> Self::Block<N>;

    /// # Safety
    ///
    /// The index is inside every slice.
    unsafe fn read(&self, index: usize) -> Self::Row;

    /// Returns row `index` of `block`, which is a working copy of the rows from `start` on.
    ///
    /// # Safety
    ///
    /// `start + index` is inside every slice, and that row of the block is set.
    unsafe fn get<const N: usize>(
        &self,
        start: usize,
        block: &Self::Block<N>,
        index: usize,
    ) -> Self::Row;

    fn set<const N: usize>(block: &mut Self::Block<N>, index: usize, row: Self::Row);

    /// Copies the first `count` rows of `block` to the slices, from `start` on.
    ///
    /// # Safety
    ///
    /// Those rows are set.
    unsafe fn commit<const N: usize>(&mut self, start: usize, count: usize, block: &Self::Block<N>);
}

/// Aligns a block to a cache line, so that no vector load or store spans two lines.
#[repr(align(64))]
pub struct Aligned<T>(T);

// SAFETY: it is one slice.
unsafe impl<T: Copy + Send> Slices for &mut [T] {
    type Row = T;
    type Block<const N: usize> = Aligned<[MaybeUninit<T>; N]>;

    fn is_even(&self, length: usize) -> bool {
        self.len() == length
    }

    fn block<const N: usize>() -> Self::Block<N> {
        Aligned([const { MaybeUninit::uninit() }; N])
    }

    #[inline(always)]
    unsafe fn read(&self, index: usize) -> T {
        // SAFETY: the caller's promise.
        unsafe { *self.get_unchecked(index) }
    }

    #[inline(always)]
    unsafe fn get<const N: usize>(&self, _: usize, block: &Self::Block<N>, index: usize) -> T {
        // SAFETY: the caller's promise.
        unsafe { block.0[index].assume_init() }
    }

    #[inline(always)]
    fn set<const N: usize>(block: &mut Self::Block<N>, index: usize, row: T) {
        block.0[index].write(row);
    }

    #[inline(always)]
    unsafe fn commit<const N: usize>(
        &mut self,
        start: usize,
        count: usize,
        block: &Self::Block<N>,
    ) {
        let (from, to) = (&block.0[..count], &mut self[start..][..count]);
        // SAFETY: both have `count` elements, and the caller has set the block's.
        unsafe { to.as_mut_ptr().copy_from_nonoverlapping(from.as_ptr().cast(), count) }
    }
}

// SAFETY: it is one slice.
unsafe impl<'a, T: Sync> Slices for &'a [T] {
    type Row = &'a T;
    type Block<const N: usize> = ();

    fn is_even(&self, length: usize) -> bool {
        self.len() == length
    }

    fn block<const N: usize>() {}

    #[inline(always)]
    unsafe fn read(&self, index: usize) -> &'a T {
        // SAFETY: the caller's promise.
        unsafe { self.get_unchecked(index) }
    }

    #[inline(always)]
    unsafe fn get<const N: usize>(&self, start: usize, _: &(), index: usize) -> &'a T {
        // SAFETY: the caller's promise.
        unsafe { self.read(start + index) }
    }

    #[inline(always)]
    fn set<const N: usize>(_: &mut (), _: usize, _: &'a T) {}

    #[inline(always)]
    unsafe fn commit<const N: usize>(&mut self, _: usize, _: usize, _: &()) {}
}

// SAFETY: `is_even` checks every part.
unsafe impl<S: Slices, const K: usize> Slices for [S; K] {
    type Row = [S::Row; K];
    type Block<const N: usize> = [S::Block<N>; K];

    fn is_even(&self, length: usize) -> bool {
        self.iter().all(|part| part.is_even(length))
    }

    fn block<const N: usize>() -> Self::Block<N> {
        core::array::from_fn(|_| S::block())
    }

    #[inline(always)]
    unsafe fn read(&self, index: usize) -> Self::Row {
        // SAFETY: the caller's promise.
        core::array::from_fn(
            #[inline(always)]
            |part| unsafe { self[part].read(index) },
        )
    }

    #[inline(always)]
    unsafe fn get<const N: usize>(
        &self,
        start: usize,
        block: &Self::Block<N>,
        index: usize,
    ) -> Self::Row {
        // SAFETY: the caller's promise.
        core::array::from_fn(
            #[inline(always)]
            |part| unsafe { self[part].get(start, &block[part], index) },
        )
    }

    #[inline(always)]
    fn set<const N: usize>(block: &mut Self::Block<N>, index: usize, row: Self::Row) {
        for part in 0..K {
            S::set(&mut block[part], index, row[part]);
        }
    }

    #[inline(always)]
    unsafe fn commit<const N: usize>(
        &mut self,
        start: usize,
        count: usize,
        block: &Self::Block<N>,
    ) {
        for part in 0..K {
            // SAFETY: the caller's promise.
            unsafe { self[part].commit(start, count, &block[part]) }
        }
    }
}

macro_rules! tuple {
    ($($part:ident $index:tt),*) => {
        // SAFETY: `is_even` checks every part.
        unsafe impl<$($part: Slices),*> Slices for ($($part),*) {
            type Row = ($($part::Row),*);
            type Block<const N: usize> = ($($part::Block<N>),*);

            fn is_even(&self, length: usize) -> bool {
                $(self.$index.is_even(length))&&*
            }

            fn block<const N: usize>() -> Self::Block<N> {
                ($($part::block()),*)
            }

            #[inline(always)]
            unsafe fn read(&self, index: usize) -> Self::Row {
                // SAFETY: the caller's promise.
                unsafe { ($(self.$index.read(index)),*) }
            }

            #[inline(always)]
            unsafe fn get<const N: usize>(&self, start: usize, block: &Self::Block<N>, index: usize) -> Self::Row {
                // SAFETY: the caller's promise.
                unsafe { ($(self.$index.get(start, &block.$index, index)),*) }
            }

            #[inline(always)]
            fn set<const N: usize>(block: &mut Self::Block<N>, index: usize, row: Self::Row) {
                $($part::set(&mut block.$index, index, row.$index);)*
            }

            #[inline(always)]
            unsafe fn commit<const N: usize>(&mut self, start: usize, count: usize, block: &Self::Block<N>) {
                // SAFETY: the caller's promise.
                unsafe { $(self.$index.commit(start, count, &block.$index);)* }
            }
        }
    };
}

crate::threads::for_tuples!(tuple);
