//! A look-up in a table that the compiler can turn into a gather.
//!
//! `table[x as usize]` cannot be compiled to a gather instruction, because its bounds check may
//! exit the loop, and the saturating cast has no vector instruction.

#![allow(unsafe_code)]

use super::Float;

/// The `N` entries from ⌊position⌋ on, or NaNs if one of them is outside the table.
#[inline(always)]
pub fn lookup<F: Float, const N: usize>(table: &[F], position: F) -> [F; N] {
    const { assert!(1 <= N && N <= 64, "a look-up reads from 1 to 64 entries") };
    let zero = F::narrow(0.0);
    let starts = (table.len() + 1).saturating_sub(N).min(i32::MAX as usize);
    let inside = zero.is_less_or_equal(position) & position.is_less(F::narrow(starts as f64));
    // An unconditional load needs no mask, so a position outside the table reads its first entries,
    // which are replaced by NaN below.
    let table = if starts > 0 { table } else { F::NANS };
    // SAFETY: the selected position is either 0, or is at least 0 and less than the float nearest
    // to `starts`. Any float less than that one is also less than `starts` itself. So the index
    // fits an `i32`, and the table has `N` entries from there on.
    let mut entries = unsafe {
        let first = F::select(inside, position, zero).widen().to_int_unchecked::<i32>();
        table.as_ptr().add(first as usize).cast::<[F; N]>().read()
    };
    for entry in &mut entries {
        *entry = F::select(inside, *entry, F::narrow(f64::NAN));
    }
    entries
}
