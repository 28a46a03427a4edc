//! The choice of instruction set: the widest that the processor has, found at run time.
//!
//! Each set is a type, and the types form a chain from [`Widest`] down to the baseline. A
//! [`Candidate`] moves down that chain, and [`Candidate::choose`] alone decides where it stops.
//!
//! # Safety
//!
//! Any code that has the type of a set can run its instructions, because `Real::from_f64` takes no
//! argument that could prove that the processor supports them. Requiring a token to obtain the type
//! would not help, since type inference can take a type from code that never runs. So code outside
//! this crate gets such a type in only two ways:
//!
//! - As the type argument of a generic function, such as a flow, that is called after the choice.
//! - From a function that asks for a [`TrustedCaller`], which safe code cannot supply.
//!
//! No other `pub` signature may mention [`Widest`], not even that of a method of a private type.
//! Like any macro that writes `unsafe`, the attribute relies on `crate = ..` naming this library.

use super::{InstructionSet, Instructions};
use core::marker::PhantomData;

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
pub use super::scalar::Baseline as Widest;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub use super::x86::Avx512 as Widest;

#[cfg(feature = "std")]
std::thread_local! {
    static LIMIT: core::cell::Cell<InstructionSet> = const { core::cell::Cell::new(Widest::SET) };
}

impl InstructionSet {
    /// Returns the instruction set that an ensemble started on this thread would use.
    #[inline]
    pub fn current() -> Self {
        let widest = Self::widest_from::<Widest>();
        #[cfg(feature = "std")]
        let widest = widest.min(LIMIT.get());
        widest
    }

    /// Returns the instruction sets that this processor supports, from the narrowest to the widest.
    pub fn available() -> impl Iterator<Item = Self> {
        let widest = Self::widest_from::<Widest>();
        [Self::Baseline, Self::Avx2, Self::Avx512].into_iter().filter(move |&set| set <= widest)
    }

    /// Runs `work` with this instruction set as an upper limit for the ensembles that it starts on
    /// this thread. If a narrower limit is already in force, that limit still applies.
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

/// Code that may be given the type of an instruction set before that set is chosen.
///
/// The attribute implements it for a type that is local to the generated code.
///
/// # Safety
///
/// Code that holds a value of this type must not use the type of a set, or its lane types, except
/// inside the closure that it passes to `offer` for that set.
#[allow(unsafe_code)]
#[doc(hidden)]
pub unsafe trait TrustedCaller: Sized {}

/// Work that is compiled once for each instruction set. It is a trait, because a closure cannot
/// have a type parameter.
pub(super) trait SetWork {
    type Output;

    /// Does the work. The processor has the set `I`.
    fn run<I: Instructions>(self) -> Self::Output;
}

/// A set that this processor is known to have.
#[derive(Clone, Copy)]
pub struct Detected(InstructionSet);

impl Detected {
    #[inline]
    pub fn current() -> Self {
        Self(InstructionSet::current())
    }

    /// The start of the chain. It must not be `pub`: see the module's note on safety.
    #[inline]
    pub(crate) fn first_candidate(self) -> Candidate<Widest> {
        Candidate { detected: self, set: PhantomData }
    }

    /// Runs `work` with the type of this set.
    #[inline(always)]
    pub(super) fn dispatch<W: SetWork>(self, work: W) -> W::Output {
        self.first_candidate().dispatch(work)
    }

    /// [`Instructions::enable_on`] for this set. `work` must be `#[inline(always)]`.
    #[inline]
    pub fn enable_on<D, R>(self, parts: [&mut D; 4], work: impl FnOnce([&mut D; 4]) -> R) -> R {
        struct EnableOn<'a, D, F> {
            parts: [&'a mut D; 4],
            work: F,
        }
        impl<D, R, F: FnOnce([&mut D; 4]) -> R> SetWork for EnableOn<'_, D, F> {
            type Output = R;

            #[inline(always)]
            fn run<I: Instructions>(self) -> R {
                I::enable_on(self.parts, self.work)
            }
        }
        self.dispatch(EnableOn { parts, work })
    }

    #[inline]
    pub fn enable<R>(self, work: impl FnOnce() -> R) -> R {
        self.enable_on(
            [(); 4].each_mut(),
            #[inline(always)]
            |_| work(),
        )
    }
}

/// The set `I`, which has yet to be chosen. The processor may lack it.
pub(crate) struct Candidate<I> {
    detected: Detected,
    set: PhantomData<I>,
}

pub(crate) enum Choice<I: Instructions> {
    /// The processor has `I`, and no narrower set is to be tried.
    Chosen,
    Narrower(Candidate<I::Narrower>),
}

impl<I: Instructions> Candidate<I> {
    /// Chooses `I` if the processor has it and it `suits` the work. The baseline is always chosen.
    #[inline]
    pub(crate) fn choose(self, suits: bool) -> Choice<I> {
        if I::SET == InstructionSet::Baseline || (suits && I::SET <= self.detected.0) {
            Choice::Chosen
        } else {
            Choice::Narrower(Candidate { detected: self.detected, set: PhantomData })
        }
    }

    #[inline]
    fn dispatch<W: SetWork>(self, work: W) -> W::Output {
        match self.choose(true) {
            Choice::Chosen => work.run::<I>(),
            Choice::Narrower(next) => next.dispatch(work),
        }
    }
}
