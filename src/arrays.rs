//! Loops over a struct of arrays, on vector lanes and threads.

use crate::threads::{Divisible, Sharing, for_tuples, spread};
use crate::vector::{self, Detected, InstructionSet, MAX_ROW_BYTES, Slices};

/// Threads share out narrow rows in multiples of this number, which fills whole vector loops.
const BATCH_ROWS: usize = 256;

/// A wide row holds the work of many narrow ones, so a batch of them is measured in bytes. This is
/// the size of a batch of rows with eight numbers each.
const BATCH_BYTES: usize = BATCH_ROWS * 64;

/// Arrays of one length, side by side: the columns of a host code's particles, borrowed in place.
///
/// | Arrays | A row |
/// | --- | --- |
/// | `&mut [T]`, `&mut Vec<T>`, `&mut [T; N]` | `T`, whose changes are kept |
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

    /// The rows themselves, if they lie in one array and so need not be assembled.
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

/// Calls `work` on each row of `arrays`, on the widest instruction set and on threads.
///
/// Only inlined code is compiled for those instructions, so put [`#[flows]`](macro@crate::flows) on
/// the function that holds the closure, and on what it calls.
///
/// To put [`on_lanes`](crate::on_lanes) on threads, keep the numbers in one array of blocks, and call
/// it in `work`. Such wide rows are changed in place. A limit on the instruction set that holds for
/// the caller also holds in `work`, on every thread.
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
/// If the arrays differ in length. None is changed then.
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

/// Carries the caller's limit to the thread that does `work`.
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

/// Calls `work` on each row of `arrays` with each of `others`, as [`for_each`] does.
///
/// Each row meets `others` in their order, so a sum over them has the bits of a plain double loop.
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
/// If the arrays differ in length. None is changed then.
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
