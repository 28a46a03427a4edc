//! Loops over a struct of arrays, on vector lanes and threads.

use crate::threads::{Divisible, Sharing, for_tuples, spread};
use crate::vector::{self, Detected, InstructionSet, MAX_ROW_BYTES, Slices};

/// Threads get narrow rows in multiples of this number, so that the vector loops have no remainder.
const BATCH_ROWS: usize = 256;

/// A wide row holds the work of many narrow ones, so a batch of them is measured in bytes. This is
/// the size of a batch of rows with eight numbers each.
const BATCH_BYTES: usize = BATCH_ROWS * 64;

/// A struct of arrays: several borrowed arrays of equal length, such as the positions and the
/// velocities of particles. A *row* consists of the elements at one index.
///
/// | Arrays | A row |
/// | --- | --- |
/// | `&mut [T]`, `&mut Vec<T>`, `&mut [T; N]` | `T`, which is written back to the array |
/// | `&[T]`, `&Vec<T>`, `&[T; N]` | `&T` |
/// | An array of these, or a tuple of up to eight, nested as you like | An array or a tuple of their rows |
///
/// So a row of `([&mut x, &mut y], &mass)` is a `([f64; 2], &f64)`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a struct of arrays",
    note = "give slices or `Vec`s by reference, in an array or a tuple: `[&mut x, &mut v]`, `(&mut v, &x)`"
)]
pub trait Arrays {
    /// One element of each array.
    type Row: Copy;

    #[doc(hidden)]
    type Slices: Slices<Row = Self::Row>;

    #[doc(hidden)]
    fn into_slices(self) -> Self::Slices;

    /// Returns the rows as a slice if there is only one mutable array, so that they can be changed
    /// in place.
    #[doc(hidden)]
    #[inline(always)]
    fn rows(_slices: &mut Self::Slices) -> Option<&mut [Self::Row]>
    where
        Self: Sized,
    {
        None
    }
}

/// [`Arrays`] whose rows are states of type `S`, or convert to them and back with `From`.
#[diagnostic::on_unimplemented(
    message = "the rows of `{Self}` do not convert to `{S}` and back",
    note = "a row of `[&mut x, &mut v]` is a `[f64; 2]`; implement `From` both ways for any other state"
)]
pub trait ArraysOf<S>: Arrays<Row: Into<S> + From<S>> {}

impl<S, A: Arrays<Row: Into<S> + From<S>>> ArraysOf<S> for A {}

macro_rules! one_array {
    ($([$($generics:tt)*] $array:ty),*) => {$(
        impl<'a, T: Copy + Send, $($generics)*> Arrays for &'a mut $array {
            type Row = T;
            type Slices = &'a mut [T];

            fn into_slices(self) -> &'a mut [T] {
                self
            }

            #[inline(always)]
            fn rows(slices: &mut Self::Slices) -> Option<&mut [T]> {
                Some(slices)
            }
        }

        impl<'a, T: Sync, $($generics)*> Arrays for &'a $array {
            type Row = &'a T;
            type Slices = &'a [T];

            fn into_slices(self) -> &'a [T] {
                self
            }
        }
    )*};
}

one_array!([] [T], [const N: usize] [T; N]);
#[cfg(feature = "std")]
one_array!([] std::vec::Vec<T>);

impl<A: Arrays, const K: usize> Arrays for [A; K] {
    type Row = [A::Row; K];
    type Slices = [A::Slices; K];

    fn into_slices(self) -> Self::Slices {
        self.map(A::into_slices)
    }
}

macro_rules! tuple {
    ($($part:ident $index:tt),*) => {
        impl<$($part: Arrays),*> Arrays for ($($part),*) {
            type Row = ($($part::Row),*);
            type Slices = ($($part::Slices),*);

            fn into_slices(self) -> Self::Slices {
                ($(self.$index.into_slices()),*)
            }
        }
    };
}

for_tuples!(tuple);

/// Calls `work` on each row of `arrays`, using threads and the widest vector instructions that the
/// processor has.
///
/// Only code that is inlined into the loop is compiled for those instructions. So put
/// [`#[flows]`](macro@crate::flows) on the function that contains the closure, and on the functions
/// that the closure calls.
///
/// To combine [`on_lanes`](crate::on_lanes) with threads, store the numbers as one array of blocks,
/// and call `on_lanes` on each block in `work`. If there is one array and its elements are larger
/// than 1 KiB, they are changed in place and not copied. A limit on the instruction set that
/// applies to the caller also applies in `work`, on every thread.
///
/// ```
/// /// The kick of a particle-in-cell code, from the field at the nodes.
/// #[splitting::flows]
/// fn kick(x: &[f64], v: &mut [f64], h: f64, field: &[f64]) {
///     splitting::for_each((x, v), |(x, v)| {
///         let [left, right] = splitting::math::lookup(field, **x);
///         *v += h * (left + (*x - x.floor()) * (right - left));
///     });
/// }
///
/// let mut v = [0.0; 2];
/// kick(&[0.5, 1.25], &mut v, 0.5, &[0.0, 4.0, 0.0]);
/// assert_eq!(v, [1.0, 1.5]);
/// ```
///
/// # Panics
///
/// If the arrays differ in length. In that case no array is changed.
#[track_caller]
pub fn for_each<A: Arrays>(arrays: A, work: impl Fn(&mut A::Row) + Sync) {
    let (slices, set, limit) = (even(arrays), Detected::current(), InstructionSet::current());
    let is_wide = const { size_of::<A::Row>() > MAX_ROW_BYTES };
    let batch = if is_wide { BATCH_BYTES.div_ceil(size_of::<A::Row>()) } else { BATCH_ROWS };
    let piece = |mut slices| {
        set.enable(
            #[inline(always)]
            || match A::rows(&mut slices).filter(|_| is_wide) {
                Some(rows) => {
                    for row in rows {
                        work(row);
                    }
                }
                None => vector::for_each_row(
                    slices,
                    #[inline(always)]
                    |row| work(row),
                ),
            },
        );
    };
    let sharing = Sharing { batch, grain: batch, maybe_brief: true };
    spread(slices, sharing, |slices| within(limit, || piece(slices)), |(), ()| ());
}

/// Runs `work` under the caller's limit on the instruction set. The limit is thread-local, so it
/// has to be set again on each thread.
#[inline(always)]
fn within(limit: InstructionSet, work: impl FnOnce()) {
    #[cfg(feature = "std")]
    limit.limit(work);
    #[cfg(not(feature = "std"))]
    {
        let _there_are_no_limits = limit;
        work();
    }
}

/// Calls `work` on every pair of a row of `arrays` and an element of `others`. It uses threads and
/// vector instructions as [`for_each`] does.
///
/// For each row, `others` is visited in order. So a sum over `others` is bit for bit the same as in
/// a plain double loop.
///
/// ```
/// /// Softened gravity between unit masses on a line.
/// #[splitting::flows]
/// fn kick(x: &[f64], v: &mut [f64], h: f64) {
///     splitting::for_each_pair((x, v), x, |(x, v), other| {
///         let squared = (other - *x).powi(2) + 9.0;
///         *v += h * (other - *x) / (squared * squared.sqrt());
///     });
/// }
///
/// let mut v = [0.0; 2];
/// kick(&[0.0, 4.0], &mut v, 125.0);
/// assert_eq!(v, [4.0, -4.0]);
/// ```
///
/// # Panics
///
/// If the arrays differ in length. In that case no array is changed.
#[track_caller]
pub fn for_each_pair<A: Arrays, O: Sync>(
    arrays: A,
    others: &[O],
    work: impl Fn(&mut A::Row, &O) + Sync,
) {
    let (slices, set) = (even(arrays), Detected::current());
    let maybe_brief = slices.len().saturating_mul(others.len()) < 1 << 18;
    let piece = |slices| {
        set.enable(
            #[inline(always)]
            || {
                vector::for_each_pair(
                    slices,
                    others,
                    #[inline(always)]
                    |row, other| work(row, other),
                )
            },
        );
    };
    spread(slices, Sharing { batch: 64, grain: 16, maybe_brief }, piece, |(), ()| ());
}

#[track_caller]
pub(crate) fn even<A: Arrays>(arrays: A) -> A::Slices {
    let slices = arrays.into_slices();
    let length = slices.len();
    assert!(
        slices.is_even(length),
        "the arrays differ in length: the first has {length} elements, and another has not"
    );
    slices
}
