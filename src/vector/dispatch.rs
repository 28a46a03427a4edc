//! The choice of instruction set: the widest that the processor has, found at run time.

use super::lanes::Lanes;
use super::{Float, Vector};
use crate::Real;
use core::fmt;

/// The instructions that an ensemble runs on. All give the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum InstructionSet {
    /// What every processor of the target has: SSE2 on x86-64, NEON on 64-bit ARM.
    Baseline,
    /// AVX2 with FMA.
    Avx2,
    /// AVX-512 F, DQ, VL and BW.
    Avx512,
}

#[cfg(feature = "std")]
std::thread_local! {
    static LIMIT: core::cell::Cell<Option<InstructionSet>> = const { core::cell::Cell::new(None) };
}

/// Without `std` nothing can be detected, so only the build's own features count.
#[cfg(target_arch = "x86_64")]
macro_rules! has {
    ($($feature:tt),*) => {{
        #[cfg(feature = "std")]
        let found = $(std::is_x86_feature_detected!($feature))&&*;
        #[cfg(not(feature = "std"))]
        let found = cfg!(all($(target_feature = $feature),*));
        found
    }};
}

impl InstructionSet {
    /// The set that an ensemble started on this thread would use.
    pub fn current() -> Self {
        #[cfg(feature = "std")]
        if let Some(limit) = LIMIT.get() {
            return limit.min(Self::widest());
        }
        Self::widest()
    }

    /// The sets that this processor has, the narrowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        [Self::Baseline, Self::Avx2, Self::Avx512].into_iter().filter(|&set| set <= Self::widest())
    }

    /// Runs `work`. The ensembles that it starts on this thread use no wider set than this.
    #[cfg(feature = "std")]
    pub fn limit<R>(self, work: impl FnOnce() -> R) -> R {
        struct Restore(Option<InstructionSet>);
        impl Drop for Restore {
            fn drop(&mut self) {
                LIMIT.set(self.0);
            }
        }
        let _restore = Restore(LIMIT.replace(Some(self)));
        work()
    }

    fn widest() -> Self {
        #[cfg(target_arch = "x86_64")]
        if has!("avx2", "fma") {
            return if has!("avx512f", "avx512dq", "avx512vl", "avx512bw") {
                Self::Avx512
            } else {
                Self::Avx2
            };
        }
        Self::Baseline
    }
}

impl fmt::Display for InstructionSet {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Baseline => "baseline",
            Self::Avx2 => "AVX2",
            Self::Avx512 => "AVX-512",
        })
    }
}

/// A number that an ensemble packs into lanes: `f64` or `f32`, plain or [`Compensated`](crate::Compensated).
#[diagnostic::on_unimplemented(
    message = "an ensemble cannot pack `{Self}` into vector lanes",
    note = "lanes hold `f64` or `f32`; in generic code, add the bound `splitting::Element`"
)]
pub trait Element: Real + Packed {}

impl Element for f64 {}
impl Element for f32 {}

/// The lane types of a number.
pub trait Packed: Sized {
    type Baseline: Lanewise<Self>;
    type Avx2: Lanewise<Self>;
    type Avx512: Lanewise<Self>;
}

/// What packing needs of a lane type.
pub trait Lanewise<T>: Real {
    const WIDTH: usize;

    fn repeat(value: T) -> Self;
    fn get(&self, index: usize) -> T;
    fn set(&mut self, index: usize, value: T);
    fn compiled<R>(work: impl FnOnce() -> R) -> R;
}

impl<T: Float, V: Vector<Float = T>> Lanewise<T> for Lanes<V> {
    const WIDTH: usize = Self::LANES;

    #[inline(always)]
    fn repeat(value: T) -> Self {
        Self::splat(value)
    }

    #[inline(always)]
    fn get(&self, index: usize) -> T {
        self.lane(index)
    }

    #[inline(always)]
    fn set(&mut self, index: usize, value: T) {
        *self.lane_mut(index) = value;
    }

    #[inline(always)]
    fn compiled<R>(work: impl FnOnce() -> R) -> R {
        Self::enabled(work)
    }
}

/// The baseline is plain numbers side by side, which the compiler packs for the target.
macro_rules! packed {
    ($float:ty, $avx2:ident, $avx512:ident) => {
        impl Packed for $float {
            type Baseline = Lanes<$float>;
            #[cfg(target_arch = "x86_64")]
            type Avx2 = Lanes<super::x86::$avx2>;
            #[cfg(target_arch = "x86_64")]
            type Avx512 = Lanes<super::x86::$avx512>;
            #[cfg(not(target_arch = "x86_64"))]
            type Avx2 = Self::Baseline;
            #[cfg(not(target_arch = "x86_64"))]
            type Avx512 = Self::Baseline;
        }
    };
}

packed!(f64, F64x4, F64x8);
packed!(f32, F32x8, F32x16);
