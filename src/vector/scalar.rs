//! `f64` and `f32` as vectors of one lane, and the instruction set that uses them.

use super::{InstructionSet, Instructions, Lanes, Vector, inlined};

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod vectors {
    pub use crate::vector::neon::{F32x4 as F32, F64x2 as F64};
    pub type Few = super::Lanes<F64>;
    pub type Half = super::Lanes<F64, 2>;
}

#[cfg(not(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")))]
mod vectors {
    pub use {f32 as F32, f64 as F64};
    pub type Few = super::Lanes<Half, 2>;
    pub type Half = super::Lanes<f64>;
}

/// The instruction set that every processor of the target has. On 64-bit ARM its vectors are NEON
/// registers. Elsewhere they are plain numbers, and vectorisation is left to the compiler.
pub enum Baseline {}

impl Instructions for Baseline {
    const SET: InstructionSet = InstructionSet::Baseline;
    type Narrower = Self;
    type F64 = vectors::F64;
    type F32 = vectors::F32;
    type Few = vectors::Few;
    type Half = vectors::Half;

    fn detect() -> bool {
        true
    }

    #[inline(always)]
    fn enable_on<D, R>([a, b, c, d]: [&mut D; 4], work: impl FnOnce([&mut D; 4]) -> R) -> R {
        #[inline(never)]
        fn not_inlined<D, R>(
            a: &mut D,
            b: &mut D,
            c: &mut D,
            d: &mut D,
            work: impl FnOnce([&mut D; 4]) -> R,
        ) -> R {
            work([a, b, c, d])
        }
        not_inlined(a, b, c, d, work)
    }

    // Each operation on lanes calls this. In a debug build they stay calls, as on the other sets,
    // because a flow would otherwise grow to hundreds of kilobytes.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn enable<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
}

macro_rules! one_lane {
    ($float:ident, $vector:ident, root: |$x:ident| $sse_root:expr) => {
        impl Vector for $float {
            type Float = Self;
            type Mask = bool;
            type Instructions = Baseline;
            const LANES: usize = 1;

            #[cfg(feature = "std")]
            inlined! {
                fn sqrt(self) -> Self = $float::sqrt(self);
                fn mul_add(self, factor: Self, term: Self) -> Self = $float::mul_add(self, factor, term);
            }

            // On a GPU `libm` would compute both in software. Its kernels need unstable Rust anyway.
            #[cfg(all(not(feature = "std"), any(target_arch = "nvptx64", target_arch = "amdgpu")))]
            inlined! {
                fn sqrt(self) -> Self = core::$float::math::sqrt(self);
                fn mul_add(self, factor: Self, term: Self) -> Self = core::$float::math::mul_add(self, factor, term);
            }

            /// Stable `core` has no square root, and the compiler cannot vectorise that of `libm`.
            #[cfg(not(any(feature = "std", target_arch = "nvptx64", target_arch = "amdgpu")))]
            #[allow(unsafe_code)]
            #[inline(always)]
            fn sqrt(self) -> Self {
                #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
                // SAFETY: the build has SSE2.
                return unsafe {
                    use core::arch::x86_64::*;
                    let $x = self;
                    $sse_root
                };
                #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
                return <vectors::$vector>::splat(self).sqrt().lane(0);
                #[allow(unreachable_code, reason = "this serves every other processor")]
                libm::Libm::<$float>::sqrt(self)
            }

            #[cfg(not(any(feature = "std", target_arch = "nvptx64", target_arch = "amdgpu")))]
            inlined!(fn mul_add(self, factor: Self, term: Self) -> Self = libm::Libm::<$float>::fma(self, factor, term););

            inlined! {
                fn splat(value: Self) -> Self = value;
                fn lane(&self, _index: usize) -> Self = *self;
                fn set_lane(&mut self, _index: usize, value: Self) = *self = value;
                fn and(self, other: Self) -> Self = Self::from_bits(self.to_bits() & other.to_bits());
                fn or(self, other: Self) -> Self = Self::from_bits(self.to_bits() | other.to_bits());
                fn xor(self, other: Self) -> Self = Self::from_bits(self.to_bits() ^ other.to_bits());
                fn shift_left(self, bits: u32) -> Self = Self::from_bits(self.to_bits() << bits);
                fn shift_right(self, bits: u32) -> Self = Self::from_bits(self.to_bits() >> bits);
                fn is_less(self, other: Self) -> bool = self < other;
                fn is_less_or_equal(self, other: Self) -> bool = self <= other;
                fn is_equal(self, other: Self) -> bool = self == other;
                fn select(mask: bool, yes: Self, no: Self) -> Self = if mask { yes } else { no };
            }
        }
    };
}

one_lane!(f64, F64, root: |x| _mm_cvtsd_f64(_mm_sqrt_pd(_mm_set1_pd(x))));
one_lane!(f32, F32, root: |x| _mm_cvtss_f32(_mm_sqrt_ps(_mm_set1_ps(x))));
