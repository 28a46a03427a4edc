//! What an instruction set is, as a value and as a type. `sets` chooses one.

use super::{Packet, Vector};
use core::fmt;

/// The set of vector instructions that an ensemble runs on.
///
/// All sets give bit for bit the same results, except that the sign and the payload of a NaN may
/// differ.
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

impl fmt::Display for InstructionSet {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            Self::Baseline => "baseline",
            Self::Avx2 => "AVX2",
            Self::Avx512 => "AVX-512",
        })
    }
}

/// An instruction set as a type.
#[doc(hidden)]
pub trait Instructions: 'static {
    const SET: InstructionSet;
    /// The next narrower set. For the baseline it is the baseline itself.
    type Narrower: Instructions;
    type F64: Vector<Float = f64>;
    type F32: Vector<Float = f32>;
    /// Eight `f64`.
    type Few: Packet;
    /// Four `f64`.
    type Half: Packet;

    /// Whether the processor has this set and the narrower ones.
    fn detect() -> bool;

    /// Runs `work` with this set's instructions enabled. They apply only to code that is inlined
    /// into `work`.
    fn enable<R>(work: impl FnOnce() -> R) -> R;

    /// Like `enable`, in a function that has each of `parts` as a separate parameter. That tells the
    /// compiler that a store to one of them changes neither the others nor any table.
    fn enable_on<D, R>(parts: [&mut D; 4], work: impl FnOnce([&mut D; 4]) -> R) -> R;
}
