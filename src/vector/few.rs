//! Eight values of any type, stored as columns. Extrapolation uses them to integrate one small
//! system with eight step sizes at once.

#![allow(unsafe_code)]

use super::columns::Page;
use super::{Columns, Detected};

/// The lanes of a short packet, on every instruction set.
pub const FEW: usize = 8;

/// The lanes of half such a packet.
pub const HALF: usize = FEW / 2;

/// The rows of a page that hold a value.
pub struct FewRows<'a, S, Number> {
    page: &'a mut Page<S, Number>,
    /// It is [`FEW`], or 0 while a value is moved out. If the compiler knew the number, it would
    /// unroll a short loop over the rows before it tries to vectorise it.
    count: usize,
}

impl<S: Clone, Number> FewRows<'_, S, Number> {
    /// Calls `work` on copies of `value`, compiled for `set`. It must be `#[inline(always)]`.
    #[inline(always)]
    pub fn with_copies<R>(
        set: Detected,
        value: &S,
        work: impl FnOnce(FewRows<S, Number>) -> R,
    ) -> R {
        assert!(Columns::<S, Number>::FITS);
        // SAFETY: it reads a constant. The read is volatile to hide its value from the compiler.
        let count = unsafe { core::ptr::read_volatile(&FEW) };
        set.enable(
            #[inline(always)]
            || {
                let mut page = Page::empty();
                for row in 0..FEW {
                    // SAFETY: a page has more than `FEW` rows.
                    unsafe { page.write(row, value.clone()) };
                }
                work(FewRows { page: &mut page, count })
            },
        )
    }

    /// Calls `work` on each value with its two `numbers`, skipping the first half of the values
    /// unless `with_first_half` is set. Returns whether every call returned `true`.
    #[inline(always)]
    pub fn each(
        &mut self,
        with_first_half: bool,
        numbers: [&[f64; FEW]; 2],
        mut work: impl FnMut(&mut S, [f64; 2]) -> bool,
    ) -> bool {
        let [first, second] = [numbers[0].as_ptr(), numbers[1].as_ptr()];
        let (count, mut sound) = (core::mem::take(&mut self.count), true);
        // The upper bound equals `count`. This form shows the compiler that no scalar remainder
        // loop is needed. It allows 16 iterations, because the compiler does not vectorise a loop
        // that it knows to be shorter.
        for row in if with_first_half { 0 } else { HALF }..count.min(2 * FEW) / FEW * FEW {
            // SAFETY: the row is below `FEW`, and filled. Its value is moved out, and back in.
            let (mut value, numbers) =
                unsafe { (self.page.read(row), [*first.add(row), *second.add(row)]) };
            sound &= work(&mut value, numbers);
            unsafe { self.page.write(row, value) };
        }
        self.count = count;
        sound
    }

    /// Moves the values into `values`.
    #[inline(always)]
    pub fn unload(self, values: &mut [S; FEW]) {
        assert!(self.count == FEW);
        for (row, value) in values.iter_mut().enumerate() {
            // SAFETY: the row is filled, and is not read again.
            *value = unsafe { self.page.read(row) };
        }
    }
}
