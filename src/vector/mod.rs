//! SIMD vectors and the loops that use them. This module does not depend on the integrators.
//!
//! A *lane* is one element of a vector. Code is vectorised in one of two ways. Code that is generic
//! in [`Real`] is called with a *lane type*, a number type that holds several lanes (`lanes`, built
//! on the registers of `x86` or `neon`). Ordinary code is put in a loop over `columns`, which the
//! compiler vectorises. `sets` chooses the instruction set for both.
//!
//! One number is a vector of one lane here. So `f64`, `f32` and every lane type run the same
//! `functions`: the same operations in the same order, none of them fused. The results have the
//! same bits, except for the sign and the payload of a NaN, which Rust leaves unspecified.

mod agreement;
mod blend;
mod columns;
mod element;
mod few;
mod float;
pub mod functions;
mod instructions;
mod lanes;
mod lookup;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon;
mod packet;
mod real;
mod rows;
mod scalar;
mod sets;
mod slices;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod x86;

pub use agreement::{lanes_have_agreed, watch_agreement};
pub use columns::{Columns, GROUP};
pub use element::{Element, Lanewise, Packed};
pub use few::{FEW, FewRows, HALF};
pub use float::Float;
pub use instructions::{InstructionSet, Instructions};
pub use lanes::Lanes;
pub use lookup::lookup;
pub use packet::{LaneWork, on_lanes};
pub use rows::{MAX_ROW_BYTES, for_each_chunk, for_each_pair, for_each_row};
#[cfg(feature = "std")]
pub use rows::{read_row, write_row};
pub(crate) use sets::{Candidate, Choice};
pub use sets::{Detected, TrustedCaller, Widest};
pub use slices::Slices;

use crate::{Mask, Real};
use core::ops::{Add, Div, Mul, Sub};

/// A SIMD vector, with the operations that the hardware applies to all lanes at once.
pub trait Vector:
    Copy
    + Send
    + Sync
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    type Float: Float;
    type Mask: Mask;
    type Instructions: Instructions;
    const LANES: usize;

    fn splat(value: Self::Float) -> Self;
    fn lane(&self, index: usize) -> Self::Float;
    fn set_lane(&mut self, index: usize, value: Self::Float);

    fn sqrt(self) -> Self;
    fn mul_add(self, factor: Self, term: Self) -> Self;

    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    fn shift_left(self, bits: u32) -> Self;
    fn shift_right(self, bits: u32) -> Self;

    fn is_less(self, other: Self) -> Self::Mask;
    fn is_less_or_equal(self, other: Self) -> Self::Mask;
    fn is_equal(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;

    /// Rounds down to an integer. Instruction sets that can do so directly override this, with
    /// identical results.
    #[inline(always)]
    fn floor(self) -> Self {
        functions::floor(self)
    }
}

/// A SIMD vector that implements [`Real`], and holds consecutive numbers of an array, one in each
/// lane. [`on_lanes`] chooses the concrete type.
pub trait Packet: Real + Sealed {
    /// The number of lanes. It is a divisor of 32, and is 8 if [`LaneWork::FEW`] is `true`.
    const LANES: usize;

    /// Loads the first `LANES` elements of `numbers`. It panics if there are fewer.
    fn load(numbers: &[f64]) -> Self;

    /// Overwrites the first `LANES` of `numbers`. It panics if there are fewer.
    fn store(self, numbers: &mut [f64]);
}

pub trait Sealed {}

/// Methods whose body is one expression, always inlined.
macro_rules! inlined {
    ($(fn $name:ident($($parameters:tt)*) $(-> $output:ty)? = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name($($parameters)*) $(-> $output)? {
            $body
        }
    )*};
}
pub(crate) use inlined;

/// Binary operators of a register that are one intrinsic each.
#[allow(unused_macros, reason = "only x86 and ARM have registers of their own")]
macro_rules! intrinsic_operators {
    ($name:ident: $($operator:ident::$method:ident = $intrinsic:ident),*) => {$(
        impl $operator for $name {
            type Output = Self;
            // SAFETY: a register's type is in use only on a processor that has its instructions.
            inlined!(fn $method(self, other: Self) -> Self = Self(unsafe { $intrinsic(self.0, other.0) }););
        }
    )*};
}
#[allow(unused_imports, reason = "the same")]
use intrinsic_operators;
