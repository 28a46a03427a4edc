//! The registers of AVX2 and AVX-512.
//!
//! An intrinsic is sound only on a processor that has it. No user can name these types, and code
//! that is generic over them runs only from `ensemble`, after [`InstructionSet::current`] has found
//! their features. Every `unsafe` block marked "detected" rests on that.
//!
//! [`InstructionSet::current`]: super::InstructionSet::current

#![allow(unsafe_code)]

use super::Vector;
use super::scalar::inlined;
use crate::Mask;
use core::arch::x86_64::*;
use core::mem::transmute;
use core::ops::{Add, BitAnd, BitOr, Div, Mul, Not, Sub};

#[inline]
#[target_feature(enable = "avx2,fma")]
fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[inline]
#[target_feature(enable = "avx2,fma,avx512f,avx512dq,avx512vl,avx512bw")]
fn with_avx512<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// A binary operator that is one intrinsic.
macro_rules! operators {
    ($name:ident: $($operator:ident $method:ident $intrinsic:ident),*) => {$(
        impl $operator for $name {
            type Output = Self;
            // SAFETY: detected.
            inlined!(fn $method(self, other: Self) -> Self = Self(unsafe { $intrinsic(self.0, other.0) }););
        }
    )*};
}

macro_rules! register {
    (
        $name:ident($register:ty) = [$float:ty; $lanes:literal], $flags:ident, $with:ident;
        $add:ident $sub:ident $mul:ident $div:ident $sqrt:ident $fma:ident;
        $and:ident $or:ident $xor:ident $left:ident $right:ident [$bits:ty] $integers:ty;
        $compare:ident, |$mask:ident, $yes:ident, $no:ident| $blend:expr
    ) => {
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub struct $name($register);

        operators!($name: Add add $add, Sub sub $sub, Mul mul $mul, Div div $div);

        impl $name {
            /// The register as integers, and a shift count for each.
            #[inline(always)]
            fn shifted(self, bits: u32, shift: impl FnOnce($integers, $integers) -> $integers) -> Self {
                // SAFETY: the types have one size, and all their bit patterns are valid.
                unsafe {
                    let counts = transmute::<[$bits; $lanes], $integers>([bits.into(); $lanes]);
                    transmute::<$integers, Self>(shift(transmute::<Self, $integers>(self), counts))
                }
            }
        }

        impl Vector for $name {
            type Float = $float;
            type Flags = $flags;
            const LANES: usize = $lanes;

            #[inline(always)]
            fn enabled<R>(work: impl FnOnce() -> R) -> R {
                // SAFETY: detected.
                unsafe { $with(work) }
            }

            // SAFETY: the register has the size of the array and a stricter alignment, and all
            // bit patterns of both are valid.
            inlined! {
                fn splat(value: $float) -> Self = unsafe { transmute::<[$float; $lanes], Self>([value; $lanes]) };
                fn lane(&self, index: usize) -> $float = unsafe { transmute::<&Self, &[$float; $lanes]>(self)[index] };
                fn lane_mut(&mut self, index: usize) -> &mut $float =
                    unsafe { &mut transmute::<&mut Self, &mut [$float; $lanes]>(self)[index] };
            }

            // SAFETY: detected.
            inlined! {
                fn root(self) -> Self = Self(unsafe { $sqrt(self.0) });
                fn fused(self, factor: Self, term: Self) -> Self = Self(unsafe { $fma(self.0, factor.0, term.0) });
                fn and(self, other: Self) -> Self = Self(unsafe { $and(self.0, other.0) });
                fn or(self, other: Self) -> Self = Self(unsafe { $or(self.0, other.0) });
                fn xor(self, other: Self) -> Self = Self(unsafe { $xor(self.0, other.0) });
                fn shift_left(self, bits: u32) -> Self = self.shifted(bits, #[inline(always)] |x, n| unsafe { $left(x, n) });
                fn shift_right(self, bits: u32) -> Self = self.shifted(bits, #[inline(always)] |x, n| unsafe { $right(x, n) });
                fn below(self, other: Self) -> $flags = $flags(unsafe { $compare::<_CMP_LT_OQ>(self.0, other.0) });
                fn at_most(self, other: Self) -> $flags = $flags(unsafe { $compare::<_CMP_LE_OQ>(self.0, other.0) });
                fn equals(self, other: Self) -> $flags = $flags(unsafe { $compare::<_CMP_EQ_OQ>(self.0, other.0) });
                fn blend($mask: $flags, $yes: Self, $no: Self) -> Self = Self(unsafe { $blend });
            }
        }
    };
}

register! {
    F64x4(__m256d) = [f64; 4], Wide4, with_avx2;
    _mm256_add_pd _mm256_sub_pd _mm256_mul_pd _mm256_div_pd _mm256_sqrt_pd _mm256_fmadd_pd;
    _mm256_and_pd _mm256_or_pd _mm256_xor_pd _mm256_sllv_epi64 _mm256_srlv_epi64 [u64] __m256i;
    _mm256_cmp_pd, |mask, yes, no| _mm256_blendv_pd(no.0, yes.0, mask.0)
}

register! {
    F32x8(__m256) = [f32; 8], Wide8, with_avx2;
    _mm256_add_ps _mm256_sub_ps _mm256_mul_ps _mm256_div_ps _mm256_sqrt_ps _mm256_fmadd_ps;
    _mm256_and_ps _mm256_or_ps _mm256_xor_ps _mm256_sllv_epi32 _mm256_srlv_epi32 [u32] __m256i;
    _mm256_cmp_ps, |mask, yes, no| _mm256_blendv_ps(no.0, yes.0, mask.0)
}

register! {
    F64x8(__m512d) = [f64; 8], Bits8, with_avx512;
    _mm512_add_pd _mm512_sub_pd _mm512_mul_pd _mm512_div_pd _mm512_sqrt_pd _mm512_fmadd_pd;
    _mm512_and_pd _mm512_or_pd _mm512_xor_pd _mm512_sllv_epi64 _mm512_srlv_epi64 [u64] __m512i;
    _mm512_cmp_pd_mask, |mask, yes, no| _mm512_mask_blend_pd(mask.0, no.0, yes.0)
}

register! {
    F32x16(__m512) = [f32; 16], Bits16, with_avx512;
    _mm512_add_ps _mm512_sub_ps _mm512_mul_ps _mm512_div_ps _mm512_sqrt_ps _mm512_fmadd_ps;
    _mm512_and_ps _mm512_or_ps _mm512_xor_ps _mm512_sllv_epi32 _mm512_srlv_epi32 [u32] __m512i;
    _mm512_cmp_ps_mask, |mask, yes, no| _mm512_mask_blend_ps(mask.0, no.0, yes.0)
}

/// A mask of AVX2: a register whose lanes are all ones or all zeros.
macro_rules! wide_flags {
    ($name:ident($register:ty), $and:ident $or:ident $xor:ident $signs:ident) => {
        #[derive(Clone, Copy)]
        pub struct $name($register);

        operators!($name: BitAnd bitand $and, BitOr bitor $or);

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

wide_flags!(Wide4(__m256d), _mm256_and_pd _mm256_or_pd _mm256_xor_pd _mm256_movemask_pd);
wide_flags!(Wide8(__m256), _mm256_and_ps _mm256_or_ps _mm256_xor_ps _mm256_movemask_ps);

/// A mask of AVX-512: one bit a lane.
macro_rules! bit_flags {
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

bit_flags!(Bits8(u8));
bit_flags!(Bits16(u16));
