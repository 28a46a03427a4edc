//! `f64` and `f32` as vectors of one lane, and the instruction set that uses them.

use super::{InstructionSet, Instructions, Lanes, Vector, inlined};

/// The set that every processor has. Its vectors are plain numbers, which the compiler packs.
pub enum Baseline {}

impl Instructions for Baseline {
    const SET: InstructionSet = InstructionSet::Baseline;
    type Narrower = Self;
    type F64 = f64;
    type F32 = f32;
    type Few = Lanes<Lanes<f64>, 2>;
    type Half = Lanes<f64>;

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

    #[inline(always)]
    fn enable<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
}

macro_rules! one_lane {
    ($float:ident, root: |$x:ident| $sse_root:expr) => {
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

            /// `core` has no square root, and the compiler cannot vectorise that of `libm`.
            #[cfg(not(feature = "std"))]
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
                #[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
                return libm::Libm::<$float>::sqrt(self);
            }

            #[cfg(not(feature = "std"))]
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

one_lane!(f64, root: |x| _mm_cvtsd_f64(_mm_sqrt_pd(_mm_set1_pd(x))));
one_lane!(f32, root: |x| _mm_cvtss_f32(_mm_sqrt_ps(_mm_set1_ps(x))));
