//! A look-up in a table that the compiler can turn into a gather.
//!
//! `table[x as usize]` cannot become one: its bounds check may leave the loop, and the saturating
//! cast has no vector instruction.

#![allow(unsafe_code)]

use super::Float;

/// The `N` entries from ⌊position⌋ on, or NaNs if one of them is outside the table.
#[inline(always)]
pub fn lookup<F: Float, const N: usize>(table: &[F], position: F) -> [F; N] {
    const { assert!(1 <= N && N <= 64, "a look-up reads from 1 to 64 entries") };
    let zero = F::narrow(0.0);
    let starts = (table.len() + 1).saturating_sub(N).min(i32::MAX as usize);
    let inside = zero.is_less_or_equal(position) & position.is_less(F::narrow(starts as f64));
    // A load that happens in any case needs no mask, so a position outside reads the start.
    let table = if starts > 0 { table } else { F::NANS };
    // SAFETY: the number is 0, or at least 0 and below the float nearest to `starts`. A float below
    // that one is below `starts` itself, so it fits an `i32`, and `N` entries follow it.
    let mut entries = unsafe {
        let first = F::select(inside, position, zero).widen().to_int_unchecked::<i32>();
        table.as_ptr().add(first as usize).cast::<[F; N]>().read()
    };
    for entry in &mut entries {
        *entry = F::select(inside, *entry, F::narrow(f64::NAN));
    }
    entries
}
