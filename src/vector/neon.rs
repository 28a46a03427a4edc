//! The registers of NEON, which every 64-bit ARM processor has.
//!
//! On ARM they are the vectors of the baseline instruction set. They are used explicitly, because
//! whether the compiler vectorises plain numbers there varies between its versions.

#![allow(unsafe_code)]

use super::scalar::Baseline;
use super::{Vector, inlined, intrinsic_operators};
use crate::Mask;
use core::arch::aarch64::*;
use core::mem::transmute;
use core::ops::{Add, BitAnd, BitOr, Div, Mul, Not, Sub};

macro_rules! register {
    (
        $name:ident($register:ty) = [$float:ty; $lanes:literal],
        $mask:ident($bits:ty) = [$signed:ty; _],
        add: $add:ident, sub: $sub:ident, mul: $mul:ident, div: $div:ident,
        sqrt: $sqrt:ident, floor: $floor:ident, add_product: $add_product:ident,
        less: $less:ident, less_or_equal: $less_or_equal:ident, equal: $equal:ident,
        and: $and:ident, or: $or:ident, xor: $xor:ident, shift: $shift:ident, select: $select:ident,
    ) => {
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub struct $name($register);

        /// A register whose lanes are all ones or all zeros.
        #[derive(Clone, Copy)]
        pub struct $mask($bits);

        intrinsic_operators!($name: Add::add = $add, Sub::sub = $sub, Mul::mul = $mul, Div::div = $div);
        intrinsic_operators!($mask: BitAnd::bitand = $and, BitOr::bitor = $or);

        // SAFETY, for all that follows: the build has NEON. Each `transmute` is between types of 16
        // bytes, of which all bit patterns are valid, and no reference gets a stricter alignment.
        #[allow(clippy::missing_transmute_annotations, reason = "the intrinsics give the types")]
        const _: () = {
            impl Vector for $name {
                type Float = $float;
                type Mask = $mask;
                type Instructions = Baseline;
                const LANES: usize = $lanes;

                inlined! {
                    fn splat(value: $float) -> Self = unsafe { transmute([value; $lanes]) };
                    fn lane(&self, index: usize) -> $float = unsafe { transmute::<&Self, &[$float; $lanes]>(self)[index] };
                    fn set_lane(&mut self, index: usize, value: $float) =
                        unsafe { transmute::<&mut Self, &mut [$float; $lanes]>(self)[index] = value };
                    fn sqrt(self) -> Self = Self(unsafe { $sqrt(self.0) });
                    fn floor(self) -> Self = Self(unsafe { $floor(self.0) });
                    fn mul_add(self, factor: Self, term: Self) -> Self = Self(unsafe { $add_product(term.0, self.0, factor.0) });
                    fn and(self, other: Self) -> Self = unsafe { transmute($and(transmute(self), transmute(other))) };
                    fn or(self, other: Self) -> Self = unsafe { transmute($or(transmute(self), transmute(other))) };
                    fn xor(self, other: Self) -> Self = unsafe { transmute($xor(transmute(self), transmute(other))) };
                    fn shift_left(self, bits: u32) -> Self = unsafe { transmute($shift(transmute(self), transmute([bits as $signed; $lanes]))) };
                    fn shift_right(self, bits: u32) -> Self = unsafe { transmute($shift(transmute(self), transmute([-(bits as $signed); $lanes]))) };
                    fn is_less(self, other: Self) -> $mask = $mask(unsafe { $less(self.0, other.0) });
                    fn is_less_or_equal(self, other: Self) -> $mask = $mask(unsafe { $less_or_equal(self.0, other.0) });
                    fn is_equal(self, other: Self) -> $mask = $mask(unsafe { $equal(self.0, other.0) });
                    fn select(mask: $mask, yes: Self, no: Self) -> Self = Self(unsafe { $select(mask.0, yes.0, no.0) });
                }
            }

            impl Not for $mask {
                type Output = Self;
                inlined!(fn not(self) -> Self = Self(unsafe { $xor(self.0, transmute(u128::MAX)) }););
            }

            impl Mask for $mask {
                inlined!(fn any(self) -> bool = unsafe { vmaxvq_u32(transmute(self)) != 0 };);
            }
        };
    };
}

register! {
    F64x2(float64x2_t) = [f64; 2], Wide2(uint64x2_t) = [i64; _],
    add: vaddq_f64, sub: vsubq_f64, mul: vmulq_f64, div: vdivq_f64,
    sqrt: vsqrtq_f64, floor: vrndmq_f64, add_product: vfmaq_f64,
    less: vcltq_f64, less_or_equal: vcleq_f64, equal: vceqq_f64,
    and: vandq_u64, or: vorrq_u64, xor: veorq_u64, shift: vshlq_u64, select: vbslq_f64,
}

register! {
    F32x4(float32x4_t) = [f32; 4], Wide4(uint32x4_t) = [i32; _],
    add: vaddq_f32, sub: vsubq_f32, mul: vmulq_f32, div: vdivq_f32,
    sqrt: vsqrtq_f32, floor: vrndmq_f32, add_product: vfmaq_f32,
    less: vcltq_f32, less_or_equal: vcleq_f32, equal: vceqq_f32,
    and: vandq_u32, or: vorrq_u32, xor: veorq_u32, shift: vshlq_u32, select: vbslq_f32,
}
