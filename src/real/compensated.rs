//! Compensated summation, as a number type.

use super::{Real, assigning_operators};
use core::ops::{Add, Div, Mul, Neg, Sub};

/// A number whose sums keep their rounding error, and give it back in the next sum.
///
/// A flow adds small increments to a large state, and over a long run the bits lost in those sums
/// are most of the round-off. Run the same generic flows on `Compensated<f64>` and they are kept.
/// Products and functions are rounded as usual, so write an update as `x += dx`, not `x *= 1 + d`.
///
/// ```
/// use splitting::Compensated;
///
/// let mut sum = Compensated::new(1.0);
/// for _ in 0..1_000 {
///     sum += Compensated::new(1e-17);
/// }
/// assert_eq!(sum.value(), 1.0 + 1e-14);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Compensated<T = f64> {
    pub(crate) value: T,
    pub(crate) lost: T,
}

impl<T: Real> Compensated<T> {
    /// `value`, with nothing lost yet.
    #[inline(always)]
    pub fn new(value: T) -> Self {
        // x + (−0) is x for every x, so the compiler drops the sum for a fresh number.
        Self { value, lost: T::from_f64(-0.0) }
    }

    /// The number, rounded.
    #[inline(always)]
    pub fn value(self) -> T {
        self.value
    }
}

impl<T: Real> Add for Compensated<T> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        // What was lost joins the smaller term, where it is not rounded away again.
        let swap = self.value.abs().is_less(other.value.abs());
        let large = T::select(swap, other.value, self.value);
        let small = T::select(swap, self.value, other.value) + (self.lost + other.lost);
        let value = large + small;
        // Dekker's error of a sum. An infinite sum has none, and must not turn into NaN.
        let lost = (large - value) + small;
        let finite = value.abs().is_less(T::from_f64(f64::INFINITY));
        Self { value, lost: T::select(finite, lost, T::from_f64(0.0)) }
    }
}

impl<T: Real> Neg for Compensated<T> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { value: -self.value, lost: -self.lost }
    }
}

impl<T: Real> Sub for Compensated<T> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

/// Methods that act on the rounded values.
macro_rules! rounded {
    ($($method:ident($($other:ident),*))*) => {$(
        #[inline(always)]
        fn $method(self, $($other: Self),*) -> Self {
            Self::new(self.value.$method($($other.value),*))
        }
    )*};
}

impl<T: Real> Mul for Compensated<T> {
    type Output = Self;
    rounded!(mul(other));
}

impl<T: Real> Div for Compensated<T> {
    type Output = Self;
    rounded!(div(other));
}

assigning_operators!([T: Real] Compensated<T>);

impl<T: Real> Real for Compensated<T> {
    type Mask = T::Mask;
    const EPSILON: f64 = T::EPSILON;

    #[inline(always)]
    fn from_f64(value: f64) -> Self {
        Self::new(T::from_f64(value))
    }

    #[inline(always)]
    fn from_double_double(high: f64, low: f64) -> Self {
        Self::new(T::from_double_double(high, low))
    }

    fn nearest_f64(self) -> f64 {
        self.value.nearest_f64()
    }

    #[inline(always)]
    fn is_less(self, other: Self) -> T::Mask {
        self.value.is_less(other.value)
    }

    #[inline(always)]
    fn is_less_or_equal(self, other: Self) -> T::Mask {
        self.value.is_less_or_equal(other.value)
    }

    #[inline(always)]
    fn is_equal(self, other: Self) -> T::Mask {
        self.value.is_equal(other.value)
    }

    #[inline(always)]
    fn select(mask: T::Mask, yes: Self, no: Self) -> Self {
        Self {
            value: T::select(mask, yes.value, no.value),
            lost: T::select(mask, yes.lost, no.lost),
        }
    }

    /// An update written as `h.mul_add(v, x)` is compensated too.
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        let (a, b, c, zero) = (self.value, factor.value, term.value, T::from_f64(0.0));
        let sum = a.mul_add(b, c);
        // The larger part cancels against the sum first, which is exact.
        let error = T::select(
            c.abs().is_less((a * b).abs()),
            a.mul_add(b, -sum) + c,
            a.mul_add(b, c - sum),
        );
        let finite = sum.abs().is_less(T::from_f64(f64::INFINITY));
        let rest = error + term.lost;
        let value = T::select(finite & !term.lost.is_equal(zero), sum + rest, sum);
        Self { value, lost: T::select(finite, (sum - value) + rest, zero) }
    }

    #[inline(always)]
    fn sin_cos(self) -> (Self, Self) {
        let (sin, cos) = self.value.sin_cos();
        (Self::new(sin), Self::new(cos))
    }

    rounded!(abs() floor() powf(exponent) sqrt() cbrt() exp() ln());
    rounded!(asin() acos() atan2(x) sinh() cosh() tanh());

    #[inline(always)]
    fn blend_rows<const J: usize, const K: usize, const N: usize, const M: usize>(
        table: &[f64],
        strides: [usize; 3],
        corner: [Self; 3],
        weights: &[[[Self; K]; J]; M],
    ) -> [[Self; N]; M] {
        let weights = weights.map(|block| block.map(|line| line.map(Self::value)));
        T::blend_rows(table, strides, corner.map(Self::value), &weights)
            .map(|sums| sums.map(Self::new))
    }
}
