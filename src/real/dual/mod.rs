//! Dual numbers, which carry derivatives through a run.

mod functions;
#[cfg(feature = "num-dual")]
mod num_dual;

use super::{Real, assigning_operators};
use core::ops::{Add, Div, Mul, Neg, Sub};
use functions::{Tangents, by_base, real_dual, scale, unary};

/// A number with its derivatives with respect to `N` parameters. Flows that are generic in [`Real`]
/// then give the gradient of a result from one run.
///
/// The values have the bits of `f64`. The derivatives are a plain array, so their arithmetic becomes
/// vector code. That is about twice as fast as `DualSVec64` of `num-dual`, which is a [`Real`] too.
///
/// ```
/// use splitting::{Dual, Real};
///
/// let [x, y] = Dual::variables([3.0, 4.0]);
/// let length = (x * x + y * y).sqrt();
/// assert_eq!(length.value, 5.0);
/// assert!((length.derivatives[0] - 0.6).abs() < 1e-15);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Dual<const N: usize> {
    /// The derivative with respect to each parameter.
    pub derivatives: [f64; N],
    /// The number itself.
    pub value: f64,
}

impl<const N: usize> Dual<N> {
    /// The parameters themselves: each has the derivative 1 in its own place.
    pub fn variables(values: [f64; N]) -> [Self; N] {
        core::array::from_fn(|place| {
            let mut variable = Self::from(values[place]);
            variable.derivatives[place] = 1.0;
            variable
        })
    }

    /// The number `value`, whose derivatives `rule` makes from those of the two operands.
    #[inline(always)]
    fn combine(mut self, other: Self, value: f64, rule: impl Fn(f64, f64) -> f64) -> Self {
        for place in 0..N {
            self.derivatives[place] = rule(self.derivatives[place], other.derivatives[place]);
        }
        Self { value, ..self }
    }
}

/// A constant.
impl<const N: usize> From<f64> for Dual<N> {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self { value, derivatives: [0.0; N] }
    }
}

/// The operators on the numbers `x` and `y`, whose derivatives are `dx` and `dy`.
macro_rules! operators {
    ($($operator:ident $method:ident: |$x:pat_param, $y:pat_param, $dx:ident, $dy:ident| $slope:expr;)*) => {$(
        impl<const N: usize> $operator for Dual<N> {
            type Output = Self;

            #[inline(always)]
            #[allow(clippy::suspicious_arithmetic_impl, reason = "the rules of differentiation")]
            fn $method(self, other: Self) -> Self {
                let ($x, $y) = (self.value, other.value);
                self.combine(other, self.value.$method(other.value), |$dx, $dy| $slope)
            }
        }
    )*};
}

operators! {
    Add add: |_, _, dx, dy| dx + dy;
    Sub sub: |_, _, dx, dy| dx - dy;
    Mul mul: |x, y, dx, dy| dx * y + x * dy;
    Div div: |x, y, dx, dy| (dx - x / y * dy) * (1.0 / y);
}

assigning_operators!([const N: usize] Dual<N>);

impl<const N: usize> Neg for Dual<N> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.combine(self, -self.value, |derivative, _| -derivative)
    }
}

impl<const N: usize> Tangents for Dual<N> {
    #[inline(always)]
    fn value(self) -> f64 {
        self.value
    }

    #[inline(always)]
    fn chain(mut self, value: f64, slope: f64) -> Self {
        for derivative in &mut self.derivatives {
            scale(derivative, slope);
        }
        Self { value, ..self }
    }
}

real_dual!([const N: usize] Dual<N>);
