//! A state as a list of numbers, to measure distances and to see that it is finite.

use crate::Real;
use core::borrow::{Borrow, BorrowMut};

/// A state whose numbers can be listed. `check`, `tune` and [`Run::watch_finite`] need it.
///
/// Numbers, arrays, slices, `Vec`s and tuples have it. Derive it for your own struct, with
/// `#[coordinates(skip)]` on a field that is no part of the solution. For a type of another crate,
/// see [`WithCoordinates`].
///
/// [`Run::watch_finite`]: crate::Run::watch_finite
#[diagnostic::on_unimplemented(
    message = "the numbers in `{Self}` cannot be listed",
    note = "add `#[derive(splitting::Coordinates)]`, or wrap the state in `splitting::WithCoordinates`",
    note = "a field that is no part of the solution takes `#[coordinates(skip)]`"
)]
pub trait Coordinates {
    /// Calls `visit` with each number, always in the same order.
    fn coordinates(&self, visit: &mut dyn FnMut(f64));

    /// The first item of a `Vec` that is not finite, or 0 for any other such state.
    #[doc(hidden)]
    fn first_not_finite(&self) -> Option<usize> {
        let mut finite = true;
        self.coordinates(&mut |coordinate| finite &= coordinate.is_finite());
        (!finite).then_some(0)
    }
}

impl<T: Real> Coordinates for T {
    fn coordinates(&self, visit: &mut dyn FnMut(f64)) {
        visit(self.nearest_f64());
    }
}

impl<S: Coordinates> Coordinates for [S] {
    fn coordinates(&self, visit: &mut dyn FnMut(f64)) {
        self.iter().for_each(|part| part.coordinates(visit));
    }
}

impl<S: Coordinates, const N: usize> Coordinates for [S; N] {
    fn coordinates(&self, visit: &mut dyn FnMut(f64)) {
        self.as_slice().coordinates(visit);
    }
}

#[cfg(feature = "std")]
impl<S: Coordinates> Coordinates for std::vec::Vec<S> {
    fn coordinates(&self, visit: &mut dyn FnMut(f64)) {
        self.as_slice().coordinates(visit);
    }

    fn first_not_finite(&self) -> Option<usize> {
        self.iter().position(|part| part.first_not_finite().is_some())
    }
}

macro_rules! tuple {
    ($($part:ident $index:tt),*) => {
        impl<$($part: Coordinates),*> Coordinates for ($($part),*) {
            fn coordinates(&self, visit: &mut dyn FnMut(f64)) {
                $(self.$index.coordinates(visit);)*
            }
        }
    };
}

tuple!(A 0, B 1);
tuple!(A 0, B 1, C 2);
tuple!(A 0, B 1, C 2, D 3);

/// Gives [`Coordinates`] to a state from another crate. It stands wherever the state does.
///
/// ```
/// use num_complex::Complex64;
/// use splitting::WithCoordinates;
///
/// let state = WithCoordinates(Complex64::new(1.0, 0.0), |z, visit| {
///     visit(z.re);
///     visit(z.im);
/// });
/// ```
#[derive(Clone)]
pub struct WithCoordinates<S>(pub S, pub fn(&S, &mut dyn FnMut(f64)));

impl<S> Coordinates for WithCoordinates<S> {
    fn coordinates(&self, visit: &mut dyn FnMut(f64)) {
        (self.1)(&self.0, visit);
    }
}

impl<S> Borrow<S> for WithCoordinates<S> {
    fn borrow(&self) -> &S {
        &self.0
    }
}

impl<S> BorrowMut<S> for WithCoordinates<S> {
    fn borrow_mut(&mut self) -> &mut S {
        &mut self.0
    }
}
