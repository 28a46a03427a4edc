//! The vector code: registers, the lane type, its functions, and the choice of instruction set.
//!
//! One number is a vector of one lane here. So `f64`, `f32` and every lane type run the same
//! operations in the same order, none of them fused, and give the same bits.
//!
//! The SIMD libraries do not serve: `wide` cannot dispatch at run time, and `pulp` and
//! `fearless_simd` need a token to make a constant, which `T::from_f64` does not have. Each of
//! those two would also about double a user's clean build.

mod dispatch;
mod functions;
mod inlining;
mod lanes;
mod real;
mod scalar;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use dispatch::{Element, InstructionSet, Lanewise, Packed};

pub use inlining::watched;

use crate::Mask;
use core::ops::{Add, Div, Mul, Sub};
use scalar::Float;

/// What the hardware does to each lane in one instruction.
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
    type Flags: Mask;
    const LANES: usize;

    /// Runs `work`, which must be `#[inline(always)]`, compiled for this vector's instructions.
    fn enabled<R>(work: impl FnOnce() -> R) -> R;

    fn splat(value: Self::Float) -> Self;
    fn lane(&self, index: usize) -> Self::Float;
    fn lane_mut(&mut self, index: usize) -> &mut Self::Float;

    fn root(self) -> Self;
    fn fused(self, factor: Self, term: Self) -> Self;

    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    fn shift_left(self, bits: u32) -> Self;
    fn shift_right(self, bits: u32) -> Self;

    fn below(self, other: Self) -> Self::Flags;
    fn at_most(self, other: Self) -> Self::Flags;
    fn equals(self, other: Self) -> Self::Flags;
    fn blend(flags: Self::Flags, yes: Self, no: Self) -> Self;
}
