//! The lane type: four vectors side by side.
//!
//! A flow is a chain of dependent operations, each several cycles long. Four independent chains
//! keep the processor's units busy while each one waits.

use super::Vector;
use super::scalar::{Float, inlined};
use crate::Mask;
use crate::real::assigning_operators;
use core::fmt;
use core::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

#[derive(Clone, Copy)]
pub struct Lanes<V>([V; 4]);

#[derive(Clone, Copy)]
pub struct LaneFlags<V: Vector>([V::Flags; 4]);

/// `$body` for each of the four vectors.
///
/// Each operation enables its own instructions. Inlined into an ensemble, that costs nothing.
/// In a flow that was not inlined, it makes one call an operation and not one a vector.
macro_rules! each {
    ($wrapper:ident, |$i:ident| $body:expr) => {
        V::enabled(
            #[inline(always)]
            || {
                $wrapper([
                    {
                        let $i = 0;
                        $body
                    },
                    {
                        let $i = 1;
                        $body
                    },
                    {
                        let $i = 2;
                        $body
                    },
                    {
                        let $i = 3;
                        $body
                    },
                ])
            },
        )
    };
}

macro_rules! operators {
    ($wrapper:ident: $($operator:ident $method:ident),*) => {$(
        impl<V: Vector> $operator for $wrapper<V> {
            type Output = Self;
            inlined!(fn $method(self, other: Self) -> Self = each!($wrapper, |i| self.0[i].$method(other.0[i])););
        }
    )*};
}

operators!(Lanes: Add add, Sub sub, Div div);
operators!(LaneFlags: BitAnd bitand, BitOr bitor);
assigning_operators!([V: Vector] Lanes<V>);

impl<V: Vector> Mul for Lanes<V> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        // The baseline needs no instructions enabled, so it loses little in a flow that is called.
        if V::LANES > 1 {
            super::inlining::note_frame();
        }
        each!(Lanes, |i| self.0[i] * other.0[i])
    }
}

impl<V: Vector> Neg for Lanes<V> {
    type Output = Self;
    inlined!(fn neg(self) -> Self = self.xor(Self::splat(Float::narrow(-0.0))););
}

impl<V: Vector> Not for LaneFlags<V> {
    type Output = Self;
    inlined!(fn not(self) -> Self = each!(LaneFlags, |i| !self.0[i]););
}

impl<V: Vector> Mask for LaneFlags<V> {
    #[inline(always)]
    fn any(self) -> bool {
        let [a, b, c, d] = self.0;
        V::enabled(
            #[inline(always)]
            || ((a | b) | (c | d)).any(),
        )
    }
}

impl<V: Vector> Vector for Lanes<V> {
    type Float = V::Float;
    type Flags = LaneFlags<V>;
    const LANES: usize = 4 * V::LANES;

    #[inline(always)]
    fn enabled<R>(work: impl FnOnce() -> R) -> R {
        V::enabled(work)
    }

    inlined! {
        fn splat(value: V::Float) -> Self = each!(Lanes, |_i| V::splat(value));
        fn lane(&self, index: usize) -> V::Float = self.0[index / V::LANES].lane(index % V::LANES);
        fn lane_mut(&mut self, index: usize) -> &mut V::Float = self.0[index / V::LANES].lane_mut(index % V::LANES);
        fn root(self) -> Self = each!(Lanes, |i| self.0[i].root());
        fn fused(self, factor: Self, term: Self) -> Self = each!(Lanes, |i| self.0[i].fused(factor.0[i], term.0[i]));
        fn and(self, other: Self) -> Self = each!(Lanes, |i| self.0[i].and(other.0[i]));
        fn or(self, other: Self) -> Self = each!(Lanes, |i| self.0[i].or(other.0[i]));
        fn xor(self, other: Self) -> Self = each!(Lanes, |i| self.0[i].xor(other.0[i]));
        fn shift_left(self, bits: u32) -> Self = each!(Lanes, |i| self.0[i].shift_left(bits));
        fn shift_right(self, bits: u32) -> Self = each!(Lanes, |i| self.0[i].shift_right(bits));
        fn below(self, other: Self) -> Self::Flags = each!(LaneFlags, |i| self.0[i].below(other.0[i]));
        fn at_most(self, other: Self) -> Self::Flags = each!(LaneFlags, |i| self.0[i].at_most(other.0[i]));
        fn equals(self, other: Self) -> Self::Flags = each!(LaneFlags, |i| self.0[i].equals(other.0[i]));
        fn blend(flags: Self::Flags, yes: Self, no: Self) -> Self = each!(Lanes, |i| V::blend(flags.0[i], yes.0[i], no.0[i]));
    }
}

impl<V: Vector> fmt::Debug for Lanes<V> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_list().entries((0..Self::LANES).map(|index| self.lane(index).widen())).finish()
    }
}
