//! Values of any type, held as columns of machine words.
//!
//! A loop that gathers a value from one row, changes it and puts it back reads and writes each
//! column in order. The compiler turns that into vector loads and stores, and the ordinary code
//! between them into vector instructions. Where it cannot, the loop is merely scalar.

#![allow(unsafe_code)]

use super::Detected;
use core::marker::PhantomData;
use core::mem::{MaybeUninit, needs_drop, take};

/// The number of values that one iteration of the loop works on, each from a different page. Their
/// operations are independent, so the processor can overlap them, as it does for the four vectors
/// of a lane type.
///
/// For ARM, LLVM 21 leaves a loop scalar if its vectors would not all fit the registers. Two
/// particles in three dimensions do fit, and four do not.
pub const GROUP: usize = if cfg!(target_arch = "aarch64") { 2 } else { PAGES };

/// The values are divided among this many *pages*. Each page is passed as a separate parameter of
/// `enable_on`, which takes four.
const PAGES: usize = 4;

/// The rows of a page.
const ROWS: usize = 32;

/// The number of iterations is a multiple of this, so the loop needs no scalar remainder. A debug
/// build has no vector loop, so there spare rows would only cost time.
const TURNS: usize = if cfg!(debug_assertions) { 1 } else { 8 };

/// The most words in a value. To prove that no table overlaps a page, the compiler follows at most
/// 100 uses of the page's address, and each word needs three. A larger value would not fit in the
/// registers either.
const MAX_WORDS: usize = 32;

/// Copies of values whose arithmetic is mostly in `Number`.
pub struct Columns<S, Number> {
    pages: [Page<S, Number>; PAGES],
    /// The number of rows in each page that hold a value. It is 0 while a value is moved out, so
    /// that no value can be used twice after a panic.
    turns: usize,
    set: Detected,
}

/// Storage for `ROWS` values, transposed: word w of row r is at the word index `ROWS`·w + r. The
/// array provides only the size and the alignment, and its elements are not values of `S`.
#[repr(C, align(64))]
pub(super) struct Page<S, Number>([MaybeUninit<S>; ROWS], PhantomData<Number>);

/// `$body` for each `$index` below the constant `$count`, which is at most 32. The compiler unrolls
/// only short loops, and a value stays in registers only if all its words have constant indices.
macro_rules! unrolled {
    ($index:ident < $count:expr => $body:expr) => {
        unrolled!(@eights [0 8 16 24] $index, $count, $body)
    };
    (@eights [$($eight:literal)*] $index:ident, $count:expr, $body:expr) => {
        $(if const { $count > $eight } {
            unrolled!(@ones $eight [0 1 2 3 4 5 6 7] $index, $count, $body);
        })*
    };
    (@ones $eight:literal [$($one:literal)*] $index:ident, $count:expr, $body:expr) => {
        $(if const { $count > $eight + $one } {
            let $index: usize = $eight + $one;
            $body;
        })*
    };
}

impl<S, Number> Columns<S, Number> {
    pub const CAPACITY: usize = PAGES * ROWS;

    /// It works on a multiple of this many values.
    pub const GRAIN: usize = PAGES * TURNS;

    /// Whether columns can hold this type. They never drop a value.
    pub const FITS: bool = !needs_drop::<S>() && Page::<S, Number>::WORDS <= MAX_WORDS;

    pub fn empty(set: Detected) -> Self {
        assert!(Self::FITS);
        let pages = [const { Page::empty() }; PAGES];
        Self { pages, turns: 0, set }
    }

    /// Takes copies of `values`, at least one. Spare rows get copies of the first.
    pub fn load(&mut self, values: &[S])
    where
        S: Clone,
    {
        assert!((1..=Self::CAPACITY).contains(&values.len()));
        let turns = values.len().next_multiple_of(Self::GRAIN) / PAGES;
        self.turns = 0;
        on_pages(
            self.set,
            self.pages.each_mut(),
            #[inline(always)]
            |pages| {
                for (page, values) in pages.into_iter().zip(values.chunks(turns)) {
                    for (row, value) in values.iter().enumerate() {
                        // SAFETY: `turns` is at most `ROWS`.
                        unsafe { page.write(row, value.clone()) };
                    }
                }
            },
        );
        for place in values.len()..PAGES * turns {
            // SAFETY: the same.
            unsafe { self.pages[place / turns].write(place % turns, values[0].clone()) };
        }
        self.turns = turns;
    }

    /// Overwrites `values` with copies of the first ones.
    pub fn unload(&mut self, values: &mut [S])
    where
        S: Clone,
    {
        let turns = take(&mut self.turns);
        assert!(values.len() <= PAGES * turns);
        on_pages(
            self.set,
            self.pages.each_mut(),
            #[inline(always)]
            |pages| {
                for (page, values) in pages.into_iter().zip(values.chunks_mut(turns)) {
                    for (row, copy) in values.iter_mut().enumerate() {
                        // SAFETY: the row is filled. Its value is moved out, and back in.
                        unsafe {
                            let value = page.read(row);
                            *copy = value.clone();
                            page.write(row, value);
                        }
                    }
                }
            },
        );
        self.turns = turns;
    }

    /// Calls `work` on each value, and stores result n for the value at index i in `numbers[n][i]`.
    #[cfg(feature = "std")]
    #[inline(always)]
    pub fn map<const N: usize>(
        &mut self,
        numbers: &mut [[f64; PAGES * ROWS]; N],
        mut work: impl FnMut(&mut S) -> [f64; N],
    ) {
        let turns = take(&mut self.turns);
        on_pages(
            self.set,
            self.pages.each_mut(),
            #[inline(always)]
            |pages| {
                for (index, page) in pages.into_iter().enumerate() {
                    // The compiler knows that a store to this local array changes nothing that `work` reads.
                    let mut results = [[0.0; ROWS]; N];
                    #[allow(clippy::needless_range_loop, reason = "the row indexes the page too")]
                    for row in 0..turns.min(ROWS) / TURNS * TURNS {
                        // SAFETY: the row is filled. Its value is moved out, and back in.
                        let mut value = unsafe { page.read(row) };
                        let result = work(&mut value);
                        unsafe { page.write(row, value) };
                        (0..N).for_each(|column| results[column][row] = result[column]);
                    }
                    // If this page is not full, the results of the next page overwrite the unused
                    // entries.
                    for (numbers, results) in numbers.iter_mut().zip(&results) {
                        numbers[index * turns..][..ROWS].copy_from_slice(results);
                    }
                }
            },
        );
        self.turns = turns;
    }

    /// Calls `work` on the value at index `place`.
    pub fn with<R>(&mut self, place: usize, work: impl FnOnce(&mut S) -> R) -> R {
        let turns = take(&mut self.turns);
        let (page, row) = (&mut self.pages[place / turns], place % turns);
        // SAFETY: the row is filled. Its value is moved out, and back in.
        let mut value = unsafe { page.read(row) };
        let result = work(&mut value);
        unsafe { page.write(row, value) };
        self.turns = turns;
        result
    }

    /// Makes `other` a copy.
    pub fn copy_to(&mut self, other: &mut Self)
    where
        S: Clone,
    {
        let turns = take(&mut self.turns);
        other.turns = 0;
        on_pages(
            self.set,
            other.pages.each_mut(),
            #[inline(always)]
            |copies| {
                for (page, copy) in self.pages.iter_mut().zip(copies) {
                    for row in 0..turns {
                        // SAFETY: the row is filled. Its value is moved out, and back in.
                        unsafe {
                            let value = page.read(row);
                            copy.write(row, value.clone());
                            page.write(row, value);
                        }
                    }
                }
            },
        );
        (self.turns, other.turns) = (turns, turns);
    }

    /// For each of `rounds`, calls `work` on every group of values. If a call returns `false`, this
    /// stops after that round and returns `false`. The groups may then have completed different
    /// numbers of rounds.
    #[inline(always)]
    pub fn sweep<C: Copy>(
        &mut self,
        rounds: &[C],
        work: impl Fn(&mut [S; GROUP], C) -> bool,
    ) -> bool {
        let turns = take(&mut self.turns);
        macro_rules! loop_over {
            ($($page:ident: $value:ident),*) => {{
                for &round in rounds {
                    let mut sound = true;
                    // The upper bound equals `turns`. This form shows the compiler that it is at
                    // most `ROWS` and a multiple of `TURNS`.
                    for row in 0..turns.min(ROWS) / TURNS * TURNS {
                        // SAFETY: the rows are filled. Their values are moved out, and back in.
                        unsafe {
                            let mut group = [$($page.read(row)),*];
                            sound &= work(&mut group, round);
                            let [$($value),*] = group;
                            $($page.write(row, $value);)*
                        }
                    }
                    if !sound {
                        return false;
                    }
                }
                true
            }};
        }
        #[cfg(not(target_arch = "aarch64"))]
        let sound = on_pages(
            self.set,
            self.pages.each_mut(),
            #[inline(always)]
            |[a, b, c, d]| loop_over!(a: first, b: second, c: third, d: fourth),
        );
        #[cfg(target_arch = "aarch64")]
        let sound = (0..PAGES).step_by(GROUP).all(|start| {
            let mut pages = self.pages.each_mut();
            pages.rotate_left(start);
            on_pages(
                self.set,
                pages,
                #[inline(always)]
                |[a, b, _, _]| loop_over!(a: first, b: second),
            )
        });
        self.turns = turns;
        sound
    }
}

/// Runs `work` with the instructions of `set`. A debug build vectorises nothing, so it does not compile
/// `work` once for each set.
#[inline(always)]
fn on_pages<P, R>(
    #[cfg_attr(debug_assertions, allow(unused_variables))] set: Detected,
    pages: [&mut P; PAGES],
    work: impl FnOnce([&mut P; PAGES]) -> R,
) -> R {
    // With `if cfg!`, the compiler would still walk through the other branch for each set.
    #[cfg(debug_assertions)]
    return work(pages);
    #[cfg(not(debug_assertions))]
    set.enable_on(pages, work)
}

impl<S, Number> Page<S, Number> {
    /// The bytes in a word. Words of the numbers' own size need no shuffling.
    const BYTES: usize = {
        let word = if size_of::<Number>() == 4 || align_of::<S>() == 4 { 4 } else { 8 };
        if size_of::<S>().is_multiple_of(word) { word } else { align_of::<S>() }
    };
    const WORDS: usize = size_of::<S>() / Self::BYTES;

    #[inline(always)]
    pub(super) const fn empty() -> Self {
        Self([const { MaybeUninit::uninit() }; ROWS], PhantomData)
    }

    /// # Safety
    ///
    /// The row is filled. The result is a second copy of its value, and only one may be used.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) unsafe fn read(&self, row: usize) -> S {
        let mut value = MaybeUninit::<S>::uninit();
        let (from, to) = (self.0.as_ptr().cast::<u8>(), value.as_mut_ptr().cast::<u8>());
        // SAFETY: the words are inside their objects, and together they are the value's bytes.
        unsafe {
            unrolled!(word < Self::WORDS => Self::copy_word(from, ROWS * word + row, to, word));
            value.assume_init()
        }
    }

    /// # Safety
    ///
    /// The row is below `ROWS`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) unsafe fn write(&mut self, row: usize, value: S) {
        let value = MaybeUninit::new(value);
        let (from, to) = (value.as_ptr().cast::<u8>(), self.0.as_mut_ptr().cast::<u8>());
        // SAFETY: the words are inside their objects.
        unsafe {
            unrolled!(word < Self::WORDS => Self::copy_word(from, word, to, ROWS * word + row));
        }
    }

    /// An untyped copy, which carries padding and pointers as they are.
    ///
    /// # Safety
    ///
    /// Both words are inside their objects, which do not overlap.
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn copy_word(from: *const u8, source: usize, to: *mut u8, target: usize) {
        let bytes = Self::BYTES;
        // SAFETY: as above.
        unsafe { to.add(target * bytes).copy_from_nonoverlapping(from.add(source * bytes), bytes) }
    }
}
