//! The lane type: four vectors side by side.
//!
//! A flow is a chain of dependent operations, each several cycles long. Four independent chains
//! keep the processor's units busy while each one waits. Packets for short arrays have fewer vectors.

use super::agreement::report_disagreement;
use super::{Float, Instructions, Vector, inlined};
use crate::Mask;
use crate::real::assigning_operators;
use core::fmt;
use core::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

#[derive(Clone, Copy)]
pub struct Lanes<V, const K: usize = 4>([V; K]);

#[derive(Clone, Copy)]
pub struct LaneMask<V: Vector, const K: usize>([V::Mask; K]);

/// `$body` for each of the vectors.
///
/// Each operation enables its own instructions. Inlined into an ensemble, that costs nothing.
/// In a flow that was not inlined, an operation then costs one call, and not one for each vector.
///
/// It has no loop, not even that of `[first; K]`, because a loop in every operation of a long flow
/// would dominate the compile time.
macro_rules! each {
    (@all $first:ident, |$i:ident| $body:expr, $($index:literal)*) => {
        [$first, $(
            if const { K > $index } {
                let $i = $index % K;
                $body
            } else {
                $first
            }
        ),*]
    };
    ($wrapper:ident, |$i:ident| $body:expr) => {
        V::Instructions::enable(
            #[inline(always)]
            || {
                let $i = 0;
                let first = $body;
                let four = each!(@all first, |$i| $body, 1 2 3);
                $wrapper(*four.first_chunk().expect("there are at most four vectors"))
            },
        )
    };
}

macro_rules! operators {
    ($wrapper:ident: $($operator:ident $method:ident),*) => {$(
        impl<V: Vector, const K: usize> $operator for $wrapper<V, K> {
            type Output = Self;
            inlined!(fn $method(self, other: Self) -> Self = each!($wrapper, |i| self.0[i].$method(other.0[i])););
        }
    )*};
}

operators!(Lanes: Add add, Sub sub, Mul mul, Div div);
operators!(LaneMask: BitAnd bitand, BitOr bitor);
assigning_operators!([V: Vector, const K: usize] Lanes<V, K>);

impl<V: Vector, const K: usize> Neg for Lanes<V, K> {
    type Output = Self;
    inlined!(fn neg(self) -> Self = self.xor(Self::splat(Float::narrow(-0.0))););
}

impl<V: Vector, const K: usize> Not for LaneMask<V, K> {
    type Output = Self;
    inlined!(fn not(self) -> Self = each!(LaneMask, |i| !self.0[i]););
}

impl<V: Vector, const K: usize> Mask for LaneMask<V, K> {
    #[inline(always)]
    fn any(self) -> bool {
        V::Instructions::enable(
            #[inline(always)]
            || ((self.0[0] | self.0[1 % K]) | (self.0[2 % K] | self.0[3 % K])).any(),
        )
    }
}

impl<V: Vector, const K: usize> Vector for Lanes<V, K> {
    type Float = V::Float;
    type Mask = LaneMask<V, K>;
    type Instructions = V::Instructions;
    const LANES: usize = K * V::LANES;

    inlined! {
        fn splat(value: V::Float) -> Self = each!(Lanes, |_i| V::splat(value));
        fn lane(&self, index: usize) -> V::Float = self.numbers()[index];
        fn set_lane(&mut self, index: usize, value: V::Float) = self.numbers_mut()[index] = value;
        fn sqrt(self) -> Self = each!(Lanes, |i| self.0[i].sqrt());
        fn floor(self) -> Self = each!(Lanes, |i| self.0[i].floor());
        fn mul_add(self, factor: Self, term: Self) -> Self = each!(Lanes, |i| self.0[i].mul_add(factor.0[i], term.0[i]));
        fn and(self, other: Self) -> Self = each!(Lanes, |i| self.0[i].and(other.0[i]));
        fn or(self, other: Self) -> Self = each!(Lanes, |i| self.0[i].or(other.0[i]));
        fn xor(self, other: Self) -> Self = each!(Lanes, |i| self.0[i].xor(other.0[i]));
        fn shift_left(self, bits: u32) -> Self = each!(Lanes, |i| self.0[i].shift_left(bits));
        fn shift_right(self, bits: u32) -> Self = each!(Lanes, |i| self.0[i].shift_right(bits));
        fn is_less(self, other: Self) -> Self::Mask = each!(LaneMask, |i| self.0[i].is_less(other.0[i]));
        fn is_less_or_equal(self, other: Self) -> Self::Mask = each!(LaneMask, |i| self.0[i].is_less_or_equal(other.0[i]));
        fn is_equal(self, other: Self) -> Self::Mask = each!(LaneMask, |i| self.0[i].is_equal(other.0[i]));
        fn select(mask: Self::Mask, yes: Self, no: Self) -> Self = each!(Lanes, |i| V::select(mask.0[i], yes.0[i], no.0[i]));
    }
}

/// The lanes as one slice, so that the compiler can vectorise a loop over them.
#[allow(unsafe_code)]
impl<V: Vector, const K: usize> Lanes<V, K> {
    const COUNT: usize = size_of::<Self>() / size_of::<V::Float>();

    #[inline(always)]
    pub fn numbers(&self) -> &[V::Float] {
        // SAFETY: each vector is its lanes and nothing else, and is at least as aligned as one.
        unsafe { core::slice::from_raw_parts(self.0.as_ptr().cast(), Self::COUNT) }
    }

    #[inline(always)]
    pub fn numbers_mut(&mut self) -> &mut [V::Float] {
        // SAFETY: the same, and any bits are a vector.
        unsafe { core::slice::from_raw_parts_mut(self.0.as_mut_ptr().cast(), Self::COUNT) }
    }
}

impl<V: Vector, const K: usize> fmt::Debug for Lanes<V, K> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_list().entries((0..Self::LANES).map(|index| self.lane(index).widen())).finish()
    }
}

impl<V: Vector, const K: usize> Lanes<V, K> {
    /// Returns the number that all lanes hold. If they differ, it reports that to `agreement` and
    /// returns the number in the first lane.
    pub(super) fn common(&self) -> f64 {
        let bits = |index| self.lane(index).widen().to_bits();
        if (1..Self::LANES).any(|index| bits(index) != bits(0)) {
            report_disagreement();
        }
        self.lane(0).widen()
    }
}
