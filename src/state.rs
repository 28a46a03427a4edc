//! States that an ensemble can pack into lanes.

use crate::{Compensated, Real};

/// A state that consists of numbers of one type, and can be converted to the same structure with
/// another number type.
///
/// An ensemble needs this trait if its flows are generic in [`Real`]. It converts several states
/// into one state of SIMD vectors, in which each original state occupies one position, or *lane*.
/// Flows that are written for plain `f64` do not need it.
///
/// It is implemented for every [`Real`], and for arrays and tuples of states. For your own struct,
/// derive it:
///
/// ```
/// #[derive(splitting::State)]
/// struct Particle<T> {
///     x: [T; 3],
///     v: [T; 3],
///     mass: T,
/// }
/// ```
///
/// If you implement it by hand, [`convert`](Self::convert) and [`pair_with`](Self::pair_with) must
/// both visit every number. Lanes hold numbers only. So if the state has any other field, such as
/// an integer, a plain `f64` or a `Vec`, an ensemble integrates the states one by one, on threads
/// but without lanes. The results are still those of `integrate`.
#[diagnostic::on_unimplemented(
    message = "an ensemble cannot pack `{Self}` into vector lanes",
    note = "use `T`, an array, a tuple, or a struct generic in `T` with `#[derive(splitting::State)]`",
    note = "or give the attribute `ensemble = plain`, which takes any state that is `Clone + Send`"
)]
pub trait State: Send + Sized {
    /// The type of its numbers.
    type Number: Real;

    /// The same structure with numbers of type `U`.
    type With<U: Real>: State<Number = U>;

    /// Builds a state of the same structure by applying `convert` to each number.
    fn convert<U: Real>(&self, convert: &mut impl FnMut(Self::Number) -> U) -> Self::With<U>;

    /// Returns a copy. An ensemble uses this so that the state need not implement `Clone`.
    fn duplicate(&self) -> Self;

    /// Calls `visit` on each number together with the corresponding number of `other`.
    fn pair_with<U: Real>(
        &mut self,
        other: &mut Self::With<U>,
        visit: &mut impl FnMut(&mut Self::Number, &mut U),
    );
}

/// Whether `S` holds nothing but its numbers, so that lanes can hold all that differs between states.
///
/// A state with n numbers of size w, and b other bytes, has the size n·w + b. Doubling w doubles
/// that size only if b = 0. The two number types that are compared are so wide that a state of
/// numbers alone needs no padding, even if it is aligned to a cache line. With a still larger
/// alignment, padding could hide b, so the result is then `false`.
pub(crate) const fn holds_only_numbers<S: State>() -> bool {
    type Bytes128 = Compensated<Compensated<Compensated<Compensated<f64>>>>;
    type Bytes256 = Compensated<Bytes128>;
    align_of::<S>() <= size_of::<Bytes128>()
        && size_of::<S::With<Bytes256>>() == 2 * size_of::<S::With<Bytes128>>()
}

#[diagnostic::do_not_recommend]
impl<T: Real> State for T {
    type Number = T;
    type With<U: Real> = U;

    #[inline(always)]
    fn convert<U: Real>(&self, convert: &mut impl FnMut(T) -> U) -> U {
        convert(*self)
    }

    #[inline(always)]
    fn duplicate(&self) -> Self {
        *self
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn pair_with<U: Real>(&mut self, other: &mut U, visit: &mut impl FnMut(&mut T, &mut U)) {
        visit(self, other);
    }
}

impl<S: State, const N: usize> State for [S; N] {
    type Number = S::Number;
    type With<U: Real> = [S::With<U>; N];

    #[inline(always)]
    fn convert<U: Real>(&self, convert: &mut impl FnMut(S::Number) -> U) -> Self::With<U> {
        core::array::from_fn(|index| self[index].convert(convert))
    }

    #[inline]
    fn duplicate(&self) -> Self {
        core::array::from_fn(|index| self[index].duplicate())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn pair_with<U: Real>(
        &mut self,
        other: &mut Self::With<U>,
        visit: &mut impl FnMut(&mut S::Number, &mut U),
    ) {
        for index in 0..N {
            self[index].pair_with(&mut other[index], visit);
        }
    }
}

macro_rules! tuple {
    ($($part:ident $index:tt),*) => {
        impl<A: State, $($part: State<Number = A::Number>),*> State for (A, $($part),*) {
            type Number = A::Number;
            type With<U: Real> = (A::With<U>, $($part::With<U>),*);

            #[inline(always)]
            fn convert<U: Real>(&self, convert: &mut impl FnMut(A::Number) -> U) -> Self::With<U> {
                (self.0.convert(convert), $(self.$index.convert(convert)),*)
            }

            fn duplicate(&self) -> Self {
                (self.0.duplicate(), $(self.$index.duplicate()),*)
            }

            #[cfg_attr(not(debug_assertions), inline(always))]
            fn pair_with<U: Real>(
                &mut self,
                other: &mut Self::With<U>,
                visit: &mut impl FnMut(&mut A::Number, &mut U),
            ) {
                self.0.pair_with(&mut other.0, visit);
                $(self.$index.pair_with(&mut other.$index, visit);)*
            }
        }
    };
}

tuple!(B 1);
tuple!(B 1, C 2);
tuple!(B 1, C 2, D 3);

/// Wraps a field or a parameter that should implement [`State`]. If it does not, method resolution
/// falls back to [`NoState`], and the compiler reports one error instead of many.
#[doc(hidden)]
pub struct Probe<R>(pub R);

impl<S: State> Probe<&S> {
    #[inline(always)]
    pub fn convert<U: Real>(self, convert: &mut impl FnMut(S::Number) -> U) -> S::With<U> {
        self.0.convert(convert)
    }
}

impl<S: State> Probe<&mut S> {
    #[inline(always)]
    pub fn pair_with<U: Real>(
        self,
        other: &mut S::With<U>,
        visit: &mut impl FnMut(&mut S::Number, &mut U),
    ) {
        self.0.pair_with(other, visit);
    }
}

#[doc(hidden)]
pub trait NoState<S>: Sized {
    fn convert<F, Converted>(self, _: F) -> Converted
    where
        S: Packable,
    {
        unreachable!("no type is `Packable`")
    }

    fn pair_with<O, F>(self, _: O, _: F) {}
}

impl<S, R: core::ops::Deref<Target = S>> NoState<S> for Probe<R> {}

#[diagnostic::on_unimplemented(
    message = "an ensemble cannot pack `{Self}` into vector lanes",
    label = "this is no `splitting::State`",
    note = "use `T`, an array, a tuple, or a struct generic in `T` with `#[derive(splitting::State)]`",
    note = "or give the attribute `ensemble = plain`, which needs no derive"
)]
#[doc(hidden)]
pub trait Packable {}
