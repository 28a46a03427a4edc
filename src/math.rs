//! Elementary functions that the compiler can vectorise, for `f64` and `f32`.
//!
//! The standard library's `x.sin()` is a call, and one call in a flow keeps a whole ensemble off
//! the vector lanes. These are inlined arithmetic. They need no `std`, and give the same bits on
//! every processor, except for the sign and the payload of a NaN.
//!
//! | Function | Error, in ulp | Range in `f64` | Range in `f32` |
//! | --- | --- | --- | --- |
//! | [`sin_cos`], [`sin`], [`cos`] | 2.5 | ±10⁶ | ±4,000 |
//! | [`tan`] | 4.5 | ±10⁶ | ±4,000 |
//! | The same, for larger angles | see below | ±3.5·10¹⁵ | ±6.5·10⁶ |
//! | [`sin_cos_near_zero`] | 1.5 | ±0.78 | ±0.78 |
//! | [`sinc_cos_of_square`] | 1.5 | 0 to 0.78² | 0 to 0.78² |
//! | [`sqrt`], [`floor`] | 0.5, 0 | all | all |
//! | [`cbrt`] | 1 | all | all |
//! | [`exp`], [`exp_m1`], [`ln`], [`ln_1p`], [`powf`], [`hypot`] | 1.5 | all | all |
//! | [`atan2`], [`sinh`], [`cosh`] | 2 | all | all |
//! | [`tanh`] | 3 | all | all |
//!
//! An ulp is the distance between neighbouring floats. Outside its range a function gives NaN. "All"
//! includes the subnormal numbers, and the zeros, infinities and NaNs of IEEE 754.
//!
//! For the larger angles, the sine and the cosine have an absolute error of at most one ulp of the
//! angle, and the tangent is their quotient. That is about as much as the rounding of the angle has
//! lost already. The range ends where neighbouring angles are half a radian apart.
//!
//! The standard `sqrt`, `abs` and `copysign` vectorise as they are, and are exactly specified. Rust
//! does not specify the rounding of its `powi`, nor which of +0 and −0 its `min` and `max` return, so
//! their bits may differ between an ensemble and `integrate`. Write a product, or call
//! [`Real::powi(x, 3)`](crate::Real::powi), [`Real::min(x, y)`](crate::Real::min) and
//! [`Real::max(x, y)`](crate::Real::max) in this form: on an `f64`, `x.powi(3)` is the standard one.
//!
//! ```
//! use splitting::math;
//!
//! let (sin, cos) = math::sin_cos(0.5_f64);
//! assert!((math::atan2(sin, cos) - 0.5).abs() < 1e-15);
//! assert!((math::sin(1e7_f64) - 0.420_547_793_190_782_5).abs() < 2e-9);
//! assert!(math::sin(1e16_f64).is_nan());
//! ```

use crate::vector::{self, Vector, functions};

/// `f64` or `f32`.
pub trait Float: Copy + sealed::Sealed {}

mod sealed {
    /// `Same` is the type itself. As a supertrait, its methods would show in users' generic code.
    pub trait Sealed: Sized {
        type Same: crate::vector::Float;

        fn into_same(number: Self) -> Self::Same;
        fn from_same(number: Self::Same) -> Self;
        fn same_slice(numbers: &[Self]) -> &[Self::Same];
    }
}

macro_rules! floats {
    ($($float:ty),*) => {$(
        impl Float for $float {}

        impl sealed::Sealed for $float {
            type Same = Self;

            vector::inlined! {
                fn into_same(number: Self) -> Self = number;
                fn from_same(number: Self) -> Self = number;
                fn same_slice(numbers: &[Self]) -> &[Self] = numbers;
            }
        }
    )*};
}

floats!(f64, f32);

macro_rules! functions {
    ($($(#[$doc:meta])* $home:ident::$name:ident($($argument:ident),*);)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        #[must_use]
        pub fn $name<F: Float>($($argument: F),*) -> F {
            F::from_same($home::$name($(F::into_same($argument)),*))
        }
    )*};
}

functions! {
    /// The tangent.
    functions::tan(x);
    /// The angle of the point (`x`, `y`), from −π to π.
    functions::atan2(y, x);
    /// eˣ.
    functions::exp(x);
    /// eˣ − 1, accurate near 0.
    functions::exp_m1(x);
    /// The natural logarithm.
    functions::ln(x);
    /// ln(1 + x), accurate near 0.
    functions::ln_1p(x);
    /// xʸ. For a power such as 1.5, `x * sqrt(x)` is many times cheaper.
    functions::powf(x, y);
    /// The square root, which `core` lacks.
    Vector::sqrt(x);
    /// The cube root.
    functions::cbrt(x);
    /// √(x² + y²), with no overflow or underflow on the way.
    functions::hypot(x, y);
    /// The hyperbolic sine.
    functions::sinh(x);
    /// The hyperbolic cosine.
    functions::cosh(x);
    /// The hyperbolic tangent.
    functions::tanh(x);
    /// The largest integer that is not above `x`. The standard one is a call on the x86 baseline.
    functions::floor(x);
}

/// The sine and the cosine, for the price of one.
#[inline(always)]
#[must_use]
pub fn sin_cos<F: Float>(x: F) -> (F, F) {
    let (sin, cos) = functions::sin_cos(F::into_same(x));
    (F::from_same(sin), F::from_same(cos))
}

/// [`sin_cos`] with the same bits for |x| ≤ 0.78, and NaN beyond.
///
/// It needs no reduction of the angle, which is over a third of the work. The angle by which one
/// stage turns a velocity is nearly always this small.
#[inline(always)]
#[must_use]
pub fn sin_cos_near_zero<F: Float>(x: F) -> (F, F) {
    let (sin, cos) = functions::sin_cos_near_zero(F::into_same(x));
    (F::from_same(sin), F::from_same(cos))
}

/// (sin x)/x and cos x, from the square of x. Both are NaN unless 0 ≤ x² ≤ 0.78².
///
/// A turn about a vector **w** by the angle ‖**w**‖ needs only these two, so it needs no square root
/// and no division, and **w** = 0 is no special case.
///
/// ```
/// let (sinc, cos) = splitting::math::sinc_cos_of_square(0.25_f64);
/// assert!((0.5 * sinc - 0.5_f64.sin()).abs() < 1e-15 && (cos - 0.5_f64.cos()).abs() < 1e-15);
/// ```
#[inline(always)]
#[must_use]
pub fn sinc_cos_of_square<F: Float>(square: F) -> (F, F) {
    let (sinc, cos) = functions::sinc_cos_of_square(F::into_same(square));
    (F::from_same(sinc), F::from_same(cos))
}

/// The sine.
#[inline(always)]
#[must_use]
pub fn sin<F: Float>(x: F) -> F {
    sin_cos(x).0
}

/// The cosine.
#[inline(always)]
#[must_use]
pub fn cos<F: Float>(x: F) -> F {
    sin_cos(x).1
}

/// The `N` entries of `table` from ⌊`position`⌋ on, or NaNs if one of them is outside it.
///
/// Indexing can panic, and so keeps a loop scalar. This becomes a vector gather. For a grid in more
/// dimensions, compute the position in the flat table: `row * width + column`, of whole numbers.
/// `N` is at most 64. It reaches the first 2³¹ entries, and an `f32` counts exactly up to 2²⁴.
///
/// ```
/// use splitting::math;
///
/// fn interpolate(table: &[f64], x: f64) -> f64 {
///     let [left, right] = math::lookup(table, x);
///     left + (x - math::floor(x)) * (right - left)
/// }
///
/// assert_eq!(interpolate(&[0.0, 10.0, 30.0], 1.5), 20.0);
/// assert!(interpolate(&[0.0, 10.0, 30.0], 2.5).is_nan());
/// ```
#[inline(always)]
#[must_use]
pub fn lookup<F: Float, const N: usize>(table: &[F], position: F) -> [F; N] {
    let entries = vector::lookup::<_, N>(F::same_slice(table), F::into_same(position));
    let mut converted = [position; N];
    for index in 0..N {
        converted[index] = F::from_same(entries[index]);
    }
    converted
}
