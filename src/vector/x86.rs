//! AVX2 and AVX-512, and their registers.
//!
//! Calling an intrinsic is sound only on a processor that supports it. `sets` explains why safe
//! code cannot use these types before their instruction set has been detected. Every `unsafe` block
//! marked "detected" relies on that argument.

#![allow(unsafe_code)]

use super::scalar::Baseline;
use super::{InstructionSet, Instructions, Lanes, Vector, inlined, intrinsic_operators};
use crate::Mask;
use core::arch::x86_64::*;
use core::mem::transmute;
use core::ops::{Add, BitAnd, BitOr, Div, Mul, Not, Sub};

macro_rules! instructions {
    ($set:ident above $narrower:ident: $f64:ident and $f32:ident with $($feature:tt),*) => {
        pub enum $set {}

        impl Instructions for $set {
            const SET: InstructionSet = InstructionSet::$set;
            type Narrower = $narrower;
            type F64 = $f64;
            type F32 = $f32;
            type Few = Lanes<$f64, { 8 / $f64::LANES }>;
            type Half = Lanes<F64x4, 1>;

            /// Without `std` nothing can be detected, so only the build's own features count.
            #[inline]
            fn detect() -> bool {
                #[cfg(feature = "std")]
                return $(std::is_x86_feature_detected!($feature))&&*;
                #[cfg(not(feature = "std"))]
                return cfg!(all($(target_feature = $feature),*));
            }

            #[inline(always)]
            fn enable<R>(work: impl FnOnce() -> R) -> R {
                #[inline]
                $(#[target_feature(enable = $feature)])*
                fn enabled<R>(work: impl FnOnce() -> R) -> R {
                    work()
                }
                // SAFETY: detected.
                unsafe { enabled(work) }
            }

            #[inline(always)]
            fn enable_on<D, R>([a, b, c, d]: [&mut D; 4], work: impl FnOnce([&mut D; 4]) -> R) -> R {
                #[inline(never)]
                $(#[target_feature(enable = $feature)])*
                fn enabled<D, R>(a: &mut D, b: &mut D, c: &mut D, d: &mut D, work: impl FnOnce([&mut D; 4]) -> R) -> R {
                    work([a, b, c, d])
                }
                // SAFETY: detected.
                unsafe { enabled(a, b, c, d, work) }
            }
        }
    };
}

instructions!(Avx2 above Baseline: F64x4 and F32x8 with "avx2", "fma");
instructions!(
    Avx512 above Avx2: F64x8 and F32x16
    with "avx2", "fma", "avx512f", "avx512dq", "avx512vl", "avx512bw"
);

macro_rules! register {
    (
        $name:ident($register:ty) = [$float:ty; $lanes:literal] on $set:ident,
        mask: $mask:ident, bits: $bits:ty,
        add: $add:ident, sub: $sub:ident, mul: $mul:ident, div: $div:ident,
        sqrt: $sqrt:ident, mul_add: $mul_add:ident, compare: $compare:ident,
        and: $and:ident, or: $or:ident, xor: $xor:ident,
        shift_left: $left:ident, shift_right: $right:ident,
        select: |$condition:ident, $yes:ident, $no:ident| $select:expr,
        $(floor: $floor:ident,)?
    ) => {
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub struct $name($register);

        intrinsic_operators!($name: Add::add = $add, Sub::sub = $sub, Mul::mul = $mul, Div::div = $div);

        #[allow(clippy::missing_transmute_annotations, reason = "the intrinsics give the types")]
        impl Vector for $name {
            type Float = $float;
            type Mask = $mask;
            type Instructions = $set;
            const LANES: usize = $lanes;

            // SAFETY: the register has the size of the array and a stricter alignment, and all
            // bit patterns of both are valid.
            inlined! {
                fn splat(value: $float) -> Self = unsafe { transmute([value; $lanes]) };
                fn lane(&self, index: usize) -> $float = unsafe { transmute::<&Self, &[$float; $lanes]>(self)[index] };
                fn set_lane(&mut self, index: usize, value: $float) =
                    unsafe { transmute::<&mut Self, &mut [$float; $lanes]>(self)[index] = value };
            }

            // SAFETY: detected. The shifts view the register as integers of the same size.
            inlined! {
                fn sqrt(self) -> Self = Self(unsafe { $sqrt(self.0) });
                fn mul_add(self, factor: Self, term: Self) -> Self = Self(unsafe { $mul_add(self.0, factor.0, term.0) });
                fn and(self, other: Self) -> Self = Self(unsafe { $and(self.0, other.0) });
                fn or(self, other: Self) -> Self = Self(unsafe { $or(self.0, other.0) });
                fn xor(self, other: Self) -> Self = Self(unsafe { $xor(self.0, other.0) });
                fn shift_left(self, bits: u32) -> Self = unsafe { transmute($left(transmute(self), transmute([<$bits>::from(bits); $lanes]))) };
                fn shift_right(self, bits: u32) -> Self = unsafe { transmute($right(transmute(self), transmute([<$bits>::from(bits); $lanes]))) };
                fn is_less(self, other: Self) -> $mask = $mask(unsafe { $compare::<_CMP_LT_OQ>(self.0, other.0) });
                fn is_less_or_equal(self, other: Self) -> $mask = $mask(unsafe { $compare::<_CMP_LE_OQ>(self.0, other.0) });
                fn is_equal(self, other: Self) -> $mask = $mask(unsafe { $compare::<_CMP_EQ_OQ>(self.0, other.0) });
                fn select($condition: $mask, $yes: Self, $no: Self) -> Self = Self(unsafe { $select });
                $(fn floor(self) -> Self = Self(unsafe { $floor(self.0) });)?
            }
        }
    };
}

register! {
    F64x4(__m256d) = [f64; 4] on Avx2, mask: Wide4, bits: u64,
    add: _mm256_add_pd, sub: _mm256_sub_pd, mul: _mm256_mul_pd, div: _mm256_div_pd,
    sqrt: _mm256_sqrt_pd, mul_add: _mm256_fmadd_pd, compare: _mm256_cmp_pd,
    and: _mm256_and_pd, or: _mm256_or_pd, xor: _mm256_xor_pd,
    shift_left: _mm256_sllv_epi64, shift_right: _mm256_srlv_epi64,
    select: |mask, yes, no| _mm256_blendv_pd(no.0, yes.0, mask.0),
    floor: _mm256_floor_pd,
}

register! {
    F32x8(__m256) = [f32; 8] on Avx2, mask: Wide8, bits: u32,
    add: _mm256_add_ps, sub: _mm256_sub_ps, mul: _mm256_mul_ps, div: _mm256_div_ps,
    sqrt: _mm256_sqrt_ps, mul_add: _mm256_fmadd_ps, compare: _mm256_cmp_ps,
    and: _mm256_and_ps, or: _mm256_or_ps, xor: _mm256_xor_ps,
    shift_left: _mm256_sllv_epi32, shift_right: _mm256_srlv_epi32,
    select: |mask, yes, no| _mm256_blendv_ps(no.0, yes.0, mask.0),
    floor: _mm256_floor_ps,
}

register! {
    F64x8(__m512d) = [f64; 8] on Avx512, mask: Bits8, bits: u64,
    add: _mm512_add_pd, sub: _mm512_sub_pd, mul: _mm512_mul_pd, div: _mm512_div_pd,
    sqrt: _mm512_sqrt_pd, mul_add: _mm512_fmadd_pd, compare: _mm512_cmp_pd_mask,
    and: _mm512_and_pd, or: _mm512_or_pd, xor: _mm512_xor_pd,
    shift_left: _mm512_sllv_epi64, shift_right: _mm512_srlv_epi64,
    select: |mask, yes, no| _mm512_mask_blend_pd(mask.0, no.0, yes.0),
}

register! {
    F32x16(__m512) = [f32; 16] on Avx512, mask: Bits16, bits: u32,
    add: _mm512_add_ps, sub: _mm512_sub_ps, mul: _mm512_mul_ps, div: _mm512_div_ps,
    sqrt: _mm512_sqrt_ps, mul_add: _mm512_fmadd_ps, compare: _mm512_cmp_ps_mask,
    and: _mm512_and_ps, or: _mm512_or_ps, xor: _mm512_xor_ps,
    shift_left: _mm512_sllv_epi32, shift_right: _mm512_srlv_epi32,
    select: |mask, yes, no| _mm512_mask_blend_ps(mask.0, no.0, yes.0),
}

/// A mask of AVX2: a register whose lanes are all ones or all zeros.
macro_rules! wide_mask {
    ($name:ident($register:ty), and: $and:ident, or: $or:ident, xor: $xor:ident, signs: $signs:ident) => {
        #[derive(Clone, Copy)]
        pub struct $name($register);

        intrinsic_operators!($name: BitAnd::bitand = $and, BitOr::bitor = $or);

        impl Not for $name {
            type Output = Self;
            // SAFETY: detected, and all ones are a valid register.
            inlined!(fn not(self) -> Self = Self(unsafe { $xor(self.0, transmute::<[u64; 4], $register>([!0; 4])) }););
        }

        impl Mask for $name {
            // SAFETY: detected.
            inlined!(fn any(self) -> bool = unsafe { $signs(self.0) != 0 };);
        }
    };
}

wide_mask!(Wide4(__m256d), and: _mm256_and_pd, or: _mm256_or_pd, xor: _mm256_xor_pd, signs: _mm256_movemask_pd);
wide_mask!(Wide8(__m256), and: _mm256_and_ps, or: _mm256_or_ps, xor: _mm256_xor_ps, signs: _mm256_movemask_ps);

/// A mask of AVX-512: one bit a lane.
macro_rules! bit_mask {
    ($name:ident($bits:ty)) => {
        #[derive(Clone, Copy)]
        pub struct $name($bits);

        impl BitAnd for $name {
            type Output = Self;
            inlined!(fn bitand(self, other: Self) -> Self = Self(self.0 & other.0););
        }

        impl BitOr for $name {
            type Output = Self;
            inlined!(fn bitor(self, other: Self) -> Self = Self(self.0 | other.0););
        }

        impl Not for $name {
            type Output = Self;
            inlined!(fn not(self) -> Self = Self(!self.0););
        }

        impl Mask for $name {
            inlined!(fn any(self) -> bool = self.0 != 0;);
        }
    };
}

bit_mask!(Bits8(u8));
bit_mask!(Bits16(u16));
