//! The numbers that generic flows are written for.

mod compensated;
mod dual;
#[cfg(feature = "qd")]
mod quad;

pub use compensated::Compensated;
pub use dual::Dual;

use core::fmt::Debug;
use core::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};
use core::ops::{BitAnd, BitOr, Not};

/// A real number, or one for each of several vector lanes.
///
/// Write a flow once, as `fn flow<T: Real>`, and it runs on `f64`, on `f32`, on the lanes of an
/// ensemble, on [`Compensated`] sums, on [`Dual`] numbers, and with the features of those names on `qd`'s double-doubles
/// and `num-dual`'s dual numbers.
///
/// Lanes give the same bits as `f64` and `f32` do through this trait, on every instruction set,
/// except for the sign and the payload of a NaN. The functions are those of [`math`](crate::math),
/// with its errors, but the sine and the cosine keep their full accuracy for any angle. Beyond 10⁶
/// (4,000 in `f32`) they run lane by lane, as `asin` and `acos` always do.
///
/// There is no `<`, since lanes may disagree. Compare into a [`Mask`], then [`select`](Self::select):
///
/// ```
/// use splitting::{Mask, Real};
///
/// /// Solves Kepler's equation E − e sin E = M by Newton's method.
/// #[inline(always)]
/// fn eccentric_anomaly<T: Real>(mean: T, e: T) -> T {
///     let (one, tolerance) = (T::from_f64(1.0), T::from_f64(T::EPSILON.sqrt()));
///     let (mut anomaly, mut active) = (mean, mean.is_equal(mean));
///     while active.any() {
///         let (sin, cos) = anomaly.sin_cos();
///         let change = (anomaly - e * sin - mean) / (one - e * cos);
///         // A finished lane stands still, so its result does not depend on its neighbours.
///         anomaly = T::select(active, anomaly - change, anomaly);
///         active = active & change.abs().is_greater(tolerance);
///     }
///     anomaly
/// }
///
/// let anomaly = eccentric_anomaly(1.0_f64, 0.3);
/// assert!((anomaly - 0.3 * anomaly.sin() - 1.0).abs() < 1e-15);
/// ```
pub trait Real:
    Copy
    + Debug
    + Send
    + Sync
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
    + DivAssign
{
    /// The result of a comparison: `bool` for one number.
    type Mask: Mask;

    /// The distance from 1 to the next number.
    const EPSILON: f64;

    /// The nearest number to `value`, in every lane.
    fn from_f64(value: f64) -> Self;

    /// The nearest number to `high + low`, where `high` is the nearest `f64` to that sum.
    #[inline(always)]
    fn from_double_double(high: f64, _low: f64) -> Self {
        Self::from_f64(high)
    }

    /// The nearest `f64`, for reports.
    ///
    /// Lanes that hold different numbers have none. A flow that asks for it gets the number of the
    /// first lane. The ensemble then discards that work and integrates the states again one by one,
    /// which is right but slow.
    ///
    /// If the wrong number makes the flow panic, the panic is discarded too, but its message is still
    /// printed, and with `panic = "abort"` the program ends. So write a flow that needs the number in
    /// plain `f64`. In [`on_lanes`](crate::on_lanes), or without `std`, lanes that differ always panic.
    fn nearest_f64(self) -> f64;

    /// `self < other`.
    fn is_less(self, other: Self) -> Self::Mask;

    /// `self <= other`.
    fn is_less_or_equal(self, other: Self) -> Self::Mask;

    /// `self == other`.
    fn is_equal(self, other: Self) -> Self::Mask;

    /// `self > other`.
    #[inline(always)]
    fn is_greater(self, other: Self) -> Self::Mask {
        other.is_less(self)
    }

    /// `self >= other`.
    #[inline(always)]
    fn is_greater_or_equal(self, other: Self) -> Self::Mask {
        other.is_less_or_equal(self)
    }

    /// `if mask { yes } else { no }`, lane by lane. A NaN on the side not taken does no harm.
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;

    /// The smaller of the two. If one is NaN, the other.
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self::select(other.is_less(self) | !self.is_equal(self), other, self)
    }

    /// The larger of the two. If one is NaN, the other.
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self::select(self.is_less(other) | !self.is_equal(self), other, self)
    }

    /// The absolute value.
    fn abs(self) -> Self;

    /// The largest integer that is not above `self`.
    fn floor(self) -> Self;

    /// `self * factor + term`, rounded once: for a dual number its value, and for a double-double
    /// its high part. It is slow on x86 outside an ensemble, unless the build enables FMA.
    fn mul_add(self, factor: Self, term: Self) -> Self;

    /// `1 / self`.
    #[inline(always)]
    fn recip(self) -> Self {
        Self::from_f64(1.0) / self
    }

    /// An integer power, by repeated squaring.
    #[inline(always)]
    fn powi(self, exponent: i32) -> Self {
        by_squaring(self, exponent)
    }

    /// A real power.
    fn powf(self, exponent: Self) -> Self;

    /// The square root.
    fn sqrt(self) -> Self;

    /// The cube root.
    fn cbrt(self) -> Self;

    /// e to this power.
    fn exp(self) -> Self;

    /// The natural logarithm.
    fn ln(self) -> Self;

    /// The sine and the cosine, for the price of one.
    fn sin_cos(self) -> (Self, Self);

    /// The sine.
    #[inline(always)]
    fn sin(self) -> Self {
        self.sin_cos().0
    }

    /// The cosine.
    #[inline(always)]
    fn cos(self) -> Self {
        self.sin_cos().1
    }

    /// The tangent.
    #[inline(always)]
    fn tan(self) -> Self {
        let (sin, cos) = self.sin_cos();
        sin / cos
    }

    /// The inverse sine.
    fn asin(self) -> Self;

    /// The inverse cosine.
    fn acos(self) -> Self;

    /// The inverse tangent.
    #[inline(always)]
    fn atan(self) -> Self {
        self.atan2(Self::from_f64(1.0))
    }

    /// The angle of the point (`x`, `self`), from −π to π.
    fn atan2(self, x: Self) -> Self;

    /// The hyperbolic sine.
    fn sinh(self) -> Self;

    /// The hyperbolic cosine.
    fn cosh(self) -> Self;

    /// The hyperbolic tangent.
    fn tanh(self) -> Self;

    /// Weighted sums of rows of a table, for interpolation on a grid. Each lane reads its own rows.
    ///
    /// The table has three axes, and `strides` has the distance between neighbouring entries along
    /// each. `corner` holds a whole number for each axis. Row (j, k) is the `N` consecutive entries,
    /// at most 64, from the index `corner` + (j, k, 0) on. Result m is the sum over j and k of
    /// `weights[m][j][k]` times that row. For fewer axes, give strides of 0.
    ///
    /// The results are NaN if `corner` is, or if a row is outside the table or the first one starts
    /// beyond 2³¹ entries. An index that overruns only its own axis is not noticed.
    ///
    /// ```
    /// use splitting::Real;
    ///
    /// /// Interpolates linearly in a table of pairs.
    /// fn interpolate<T: Real>(pairs: &[f64], x: T) -> [T; 2] {
    ///     let (zero, share) = (T::from_f64(0.0), x - x.floor());
    ///     let weights = [[[T::from_f64(1.0) - share, share]]];
    ///     let [pair] = T::blend_rows(pairs, [0, 2, 0], [zero, x.floor(), zero], &weights);
    ///     pair
    /// }
    ///
    /// let pairs = [0.0, 1.0, 10.0, 2.0, 30.0, 4.0];
    /// assert_eq!(interpolate(&pairs, 1.5), [20.0, 3.0]);
    /// assert!(interpolate(&pairs, 2.5_f64)[0].is_nan());
    /// ```
    #[inline]
    fn blend_rows<const J: usize, const K: usize, const N: usize, const M: usize>(
        table: &[f64],
        strides: [usize; 3],
        corner: [Self; 3],
        weights: &[[[Self; K]; J]; M],
    ) -> [[Self; N]; M] {
        let position: f64 =
            (0..3).map(|axis| corner[axis].nearest_f64() * strides[axis] as f64).sum();
        let start = (0.0..f64::from(i32::MAX)).contains(&position).then_some(position as usize);
        let row = |j: usize, k: usize| {
            let offset = j.checked_mul(strides[0])?.checked_add(k.checked_mul(strides[1])?)?;
            table.get(start?.checked_add(offset)?..)?.first_chunk::<N>()
        };
        let mut sums = [[Self::from_f64(-0.0); N]; M];
        for (j, k) in (0..J).flat_map(|j| (0..K).map(move |k| (j, k))) {
            let row = row(j, k).unwrap_or(&[f64::NAN; N]);
            for (sums, weights) in sums.iter_mut().zip(weights) {
                for (sum, &entry) in sums.iter_mut().zip(row) {
                    *sum += Self::from_f64(entry) * weights[j][k];
                }
            }
        }
        sums
    }
}

#[inline(always)]
fn by_squaring<T: Real>(base: T, exponent: i32) -> T {
    let (mut power, mut square, mut bits) = (T::from_f64(1.0), base, exponent.unsigned_abs());
    while bits > 0 {
        if bits & 1 == 1 {
            power *= square;
        }
        square *= square;
        bits >>= 1;
    }
    if exponent < 0 { power.recip() } else { power }
}

/// A truth value for each lane of a [`Real`].
pub trait Mask: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    /// Whether any lane is true.
    fn any(self) -> bool;

    /// Whether every lane is true.
    #[inline(always)]
    fn all(self) -> bool {
        !(!self).any()
    }
}

impl Mask for bool {
    #[inline(always)]
    fn any(self) -> bool {
        self
    }
}

/// `+=`, `-=`, `*=` and `/=` from `+`, `-`, `*` and `/`.
macro_rules! assigning_operators {
    ([$($generics:tt)*] $number:ty) => {
        $crate::real::assigning_operators!(@one [$($generics)*] $number, AddAssign add_assign +);
        $crate::real::assigning_operators!(@one [$($generics)*] $number, SubAssign sub_assign -);
        $crate::real::assigning_operators!(@one [$($generics)*] $number, MulAssign mul_assign *);
        $crate::real::assigning_operators!(@one [$($generics)*] $number, DivAssign div_assign /);
    };
    (@one [$($generics:tt)*] $number:ty, $operator:ident $method:ident $sign:tt) => {
        impl<$($generics)*> core::ops::$operator for $number {
            #[inline(always)]
            fn $method(&mut self, other: Self) {
                *self = *self $sign other;
            }
        }
    };
}
pub(crate) use assigning_operators;
