//! The choice of instruction set: the widest that the processor has, found at run time.

use super::{Lanes, Packet, Vector};
use core::fmt;

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub use super::x86::Avx512 as Widest;
#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
pub use Baseline as Widest;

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
    static LIMIT: core::cell::Cell<InstructionSet> = const { core::cell::Cell::new(Widest::SET) };
}

impl InstructionSet {
    /// The set that an ensemble started on this thread would use.
    pub fn current() -> Self {
        let widest = Self::widest_from::<Widest>();
        #[cfg(feature = "std")]
        let widest = widest.min(LIMIT.get());
        widest
    }

    /// The sets that this processor has, the narrowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let widest = Self::widest_from::<Widest>();
        [Self::Baseline, Self::Avx2, Self::Avx512].into_iter().filter(move |&set| set <= widest)
    }

    /// Runs `work`. The ensembles that it starts on this thread use no wider set than this, nor
    /// than a limit that already holds.
    #[cfg(feature = "std")]
    pub fn limit<R>(self, work: impl FnOnce() -> R) -> R {
        struct Restore(InstructionSet);
        impl Drop for Restore {
            fn drop(&mut self) {
                LIMIT.set(self.0);
            }
        }
        let _restore = Restore(LIMIT.replace(self.min(LIMIT.get())));
        work()
    }

    fn widest_from<I: Instructions>() -> Self {
        if I::detect() { I::SET } else { Self::widest_from::<I::Narrower>() }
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

/// An instruction set as a type. The sets form a chain from [`Widest`] to the baseline, and code
/// that is written once for all of them goes down it until [`Detected::allows`] one.
///
/// No user can name these types, so none can reach the registers of a set that was not detected.
#[doc(hidden)]
pub trait Instructions: 'static {
    const SET: InstructionSet;
    /// The next in the chain. The baseline is its own.
    type Narrower: Instructions;
    type F64: Vector<Float = f64>;
    type F32: Vector<Float = f32>;
    /// Eight `f64`.
    type Few: Packet;

    /// Whether the processor has this set and the narrower ones.
    fn detect() -> bool;

    /// Runs `work` compiled for this set. That reaches only the code that is inlined into it.
    fn enable<R>(work: impl FnOnce() -> R) -> R;

    /// The same, in a function of its own that has each of `parts` as a parameter. Only so does the
    /// compiler know that a store to one changes neither the others nor any table.
    fn enable_on<D, R>(parts: [&mut D; 4], work: impl FnOnce([&mut D; 4]) -> R) -> R;
}

/// Its registers are plain numbers, which the compiler packs for the target.
pub enum Baseline {}

impl Instructions for Baseline {
    const SET: InstructionSet = InstructionSet::Baseline;
    type Narrower = Self;
    type F64 = f64;
    type F32 = f32;
    type Few = Lanes<Lanes<f64>, 2>;

    fn detect() -> bool {
        true
    }

    #[inline(always)]
    fn enable_on<D, R>([a, b, c, d]: [&mut D; 4], work: impl FnOnce([&mut D; 4]) -> R) -> R {
        #[inline(never)]
        fn apart<D, R>(
            a: &mut D,
            b: &mut D,
            c: &mut D,
            d: &mut D,
            work: impl FnOnce([&mut D; 4]) -> R,
        ) -> R {
            work([a, b, c, d])
        }
        apart(a, b, c, d, work)
    }

    #[inline(always)]
    fn enable<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
}

/// A set that this processor is known to have.
#[derive(Clone, Copy)]
pub struct Detected(InstructionSet);

impl Detected {
    pub fn current() -> Self {
        Self(InstructionSet::current())
    }

    pub fn allows<I: Instructions>(self) -> bool {
        I::SET <= self.0
    }

    /// [`Instructions::enable_on`] for this set. `work` must be `#[inline(always)]`.
    #[inline]
    pub fn enable_on<D, R>(self, parts: [&mut D; 4], work: impl FnOnce([&mut D; 4]) -> R) -> R {
        self.descend::<Widest, D, R>(parts, work)
    }

    #[inline]
    pub fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        self.enable_on(
            [(); 4].each_mut(),
            #[inline(always)]
            |_| work(),
        )
    }

    fn descend<I: Instructions, D, R>(
        self,
        parts: [&mut D; 4],
        work: impl FnOnce([&mut D; 4]) -> R,
    ) -> R {
        if self.allows::<I>() {
            I::enable_on(parts, work)
        } else {
            self.descend::<I::Narrower, D, R>(parts, work)
        }
    }
}
