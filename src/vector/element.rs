//! Which numbers have lane types, and how they get in and out of them.

use super::lanes::Lanes;
use super::{Instructions, Vector, inlined};
use crate::{Compensated, Real};

/// A number type that an ensemble can store in the lanes of a SIMD vector: `f64` or `f32`, plain or
/// [`Compensated`].
#[diagnostic::on_unimplemented(
    message = "an ensemble cannot pack `{Self}` into vector lanes",
    note = "lanes hold `f64` or `f32`; in generic code, add the bound `splitting::Element`",
    note = "`ensemble = plain` takes any state that is `Clone + Send`"
)]
pub trait Element: Real + Packed {}

impl Element for f64 {}
impl Element for f32 {}

/// The lane type of a number in each instruction set. A user's `T: Element` can name `T::Lanes`,
/// but cannot obtain an `I` that was not detected.
pub trait Packed: Sized {
    type Lanes<I: Instructions>: Lanewise<Self>;
}

impl Packed for f64 {
    type Lanes<I: Instructions> = Lanes<I::F64>;
}

impl Packed for f32 {
    type Lanes<I: Instructions> = Lanes<I::F32>;
}

/// A [`Real`] that holds a `T` in each lane.
pub trait Lanewise<T>: Real {
    const LANES: usize;

    fn splat(value: T) -> Self;
    fn lane(&self, index: usize) -> T;
    fn set_lane(&mut self, index: usize, value: T);
}

impl<V: Vector> Lanewise<V::Float> for Lanes<V> {
    const LANES: usize = <Self as Vector>::LANES;

    inlined! {
        fn splat(value: V::Float) -> Self = Vector::splat(value);
        fn lane(&self, index: usize) -> V::Float = Vector::lane(self, index);
        fn set_lane(&mut self, index: usize, value: V::Float) = Vector::set_lane(self, index, value);
    }
}

impl<T: Element> Element for Compensated<T> {}

impl<T: Element> Packed for Compensated<T> {
    type Lanes<I: Instructions> = Compensated<T::Lanes<I>>;
}

impl<T, L: Lanewise<T>> Lanewise<Compensated<T>> for Compensated<L> {
    const LANES: usize = L::LANES;

    #[inline(always)]
    fn splat(Compensated { value, lost }: Compensated<T>) -> Self {
        Self { value: L::splat(value), lost: L::splat(lost) }
    }

    fn lane(&self, index: usize) -> Compensated<T> {
        Compensated { value: self.value.lane(index), lost: self.lost.lane(index) }
    }

    fn set_lane(&mut self, index: usize, number: Compensated<T>) {
        self.value.set_lane(index, number.value);
        self.lost.set_lane(index, number.lost);
    }
}
