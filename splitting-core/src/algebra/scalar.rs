//! The numbers that the algebra computes with.

use crate::Coefficient;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

/// `f64`, or with the feature `polish` the 71 digits of `f256::f256`.
pub trait Scalar:
    Copy
    + PartialOrd
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
{
    /// The nearest number to `coefficient`.
    fn from_coefficient(coefficient: Coefficient) -> Self;

    /// The nearest `f64`.
    fn to_f64(self) -> f64;

    /// The absolute value.
    fn magnitude(self) -> Self {
        if self < Self::from(0.0) { -self } else { self }
    }
}

impl Scalar for f64 {
    fn from_coefficient(coefficient: Coefficient) -> Self {
        coefficient.to_f64()
    }

    fn to_f64(self) -> f64 {
        self
    }
}

#[cfg(feature = "polish")]
impl Scalar for f256::f256 {
    fn from_coefficient(coefficient: Coefficient) -> Self {
        coefficient.to_string().parse().expect("a coefficient prints as a decimal")
    }

    fn to_f64(self) -> f64 {
        format!("{self:e}").parse().unwrap_or(f64::NAN)
    }
}

pub(crate) fn numbers<S: Scalar>(coefficients: &[Coefficient]) -> Vec<S> {
    coefficients.iter().copied().map(S::from_coefficient).collect()
}

pub(crate) fn dot<S: Scalar>(left: &[S], right: &[S]) -> S {
    left.iter().zip(right).fold(S::from(0.0), |sum, (&a, &b)| sum + a * b)
}
