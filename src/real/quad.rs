//! [`Real`] for the double-doubles of `qd`, with the functions that `qd` lacks.

use super::{Real, by_squaring};
use qd::Quad;

/// π/2 as a sum of three `f64`.
const HALF_PI: [f64; 3] =
    [core::f64::consts::FRAC_PI_2, 6.123233995736766e-17, -1.4973849048591698e-33];

/// x + sx³/3! + x⁵/5! + sx⁷/7! + …: the sine for s = −1 and sinh for s = 1, to 1e-33 for |x| ≤ 1.
fn odd_series(x: Quad, sign: f64) -> Quad {
    let square = x * x * Quad::from(sign);
    let nested =
        |tail: Quad, n: i32| Quad::ONE + square * tail / Quad::from(f64::from(2 * n * (2 * n + 1)));
    x * (1..=15).rev().fold(Quad::ONE, nested)
}

/// √(1 − x²).
fn complement(x: Quad) -> Quad {
    (Quad::ONE.sub_accurate(x) * Quad::ONE.add_accurate(x)).sqrt()
}

/// The `f64` result where it is zero, infinite or NaN, which a correction would spoil, and where
/// the correction overflows.
fn refined(rough: f64, refine: impl FnOnce(Quad) -> Quad) -> Quad {
    let fine = rough.is_normal().then(|| refine(rough.into()));
    fine.filter(|fine| fine.0.is_finite() && fine.1.is_finite()).unwrap_or(rough.into())
}

/// x 2ᵏ.
fn scaled(x: Quad, k: i32) -> Quad {
    Quad(libm::scalbn(x.0, k), libm::scalbn(x.1, k))
}

/// `root` of x 2^(−nk), times 2ᵏ. Near 1 the low parts of the work neither underflow nor overflow.
fn root_near_one(x: Quad, n: i32, root: impl FnOnce(Quad) -> Quad) -> Quad {
    let k = libm::ilogb(x.0) / n;
    scaled(root(scaled(x, -n * k)), k)
}

impl Real for Quad {
    type Mask = bool;
    const EPSILON: f64 = Quad::EPSILON.0;

    fn from_f64(value: f64) -> Self {
        value.into()
    }

    fn from_double_double(high: f64, low: f64) -> Self {
        Quad(high, low)
    }

    fn nearest_f64(self) -> f64 {
        self.0
    }

    fn is_less(self, other: Self) -> bool {
        self < other
    }

    fn is_less_or_equal(self, other: Self) -> bool {
        self <= other
    }

    fn is_equal(self, other: Self) -> bool {
        self == other
    }

    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }

    fn abs(self) -> Self {
        Quad::abs(self)
    }

    fn floor(self) -> Self {
        let whole = Real::floor(self.0);
        let exact = whole == self.0 && whole.is_finite();
        if exact { Quad::from(whole) + Quad::from(Real::floor(self.1)) } else { whole.into() }
    }

    fn mul_add(self, factor: Self, term: Self) -> Self {
        let fine = (self * factor).add_accurate(term);
        if fine.0.is_finite() { fine } else { Real::mul_add(self.0, factor.0, term.0).into() }
    }

    fn recip(self) -> Self {
        refined(1.0 / self.0, |_| Quad::ONE / self)
    }

    fn powi(self, exponent: i32) -> Self {
        refined(Real::powi(self.0, exponent), |_| by_squaring(self, exponent))
    }

    fn powf(self, exponent: Self) -> Self {
        refined(Real::powf(self.0, exponent.0), |rough| {
            let size = Real::exp(exponent * Real::ln(self.abs()));
            if rough.0 < 0.0 { -size } else { size }
        })
    }

    fn sqrt(self) -> Self {
        refined(Real::sqrt(self.0), |_| root_near_one(self, 2, Quad::sqrt))
    }

    fn cbrt(self) -> Self {
        let root = |x: Quad| {
            let newton = |y: Quad| y + (x / (y * y)).sub_accurate(y) / Quad::from(3.0);
            newton(newton(Real::cbrt(x.0).into()))
        };
        refined(Real::cbrt(self.0), |_| root_near_one(self, 3, root))
    }

    /// eˣ = 2ᵏ (sinh r + cosh r), with x = k ln 2 + r.
    fn exp(self) -> Self {
        refined(Real::exp(self.0), |_| {
            let k = libm::round(self.0 / Quad::LN_2.0);
            let sinh = odd_series(self.sub_accurate(Quad::LN_2 * Quad::from(k)), 1.0);
            scaled(sinh + (Quad::ONE + sinh * sinh).sqrt(), k as i32)
        })
    }

    fn ln(self) -> Self {
        let rough = Real::ln(self.0);
        if !rough.is_finite() {
            return rough.into();
        }
        // Far from 1 the powers of two are taken out, since e^y would lose its low part.
        let k = if rough.abs() > 500.0 { libm::ilogb(self.0) } else { 0 };
        let x = scaled(self, -k);
        let newton = |y: Quad| y + (x / Real::exp(y)).sub_accurate(Quad::ONE);
        newton(newton(Real::ln(x.0).into())) + Quad::LN_2 * Quad::from(f64::from(k))
    }

    fn sin_cos(self) -> (Self, Self) {
        // Beyond 2⁵⁰ quarter turns the count is not exact, and a double-double has no 32 digits of phase.
        let turns = libm::round(self.0 / HALF_PI[0]);
        if turns.abs() > 1e15 {
            let ((s, c), (t, d)) = (Real::sin_cos(self.0), Real::sin_cos(self.1));
            return ((s * d + c * t).into(), (c * d - s * t).into());
        }
        let rest = HALF_PI
            .iter()
            .fold(self, |x, &part| x.sub_accurate(Quad::from(part) * Quad::from(turns)));
        let sin = odd_series(rest, -1.0);
        let cos = complement(sin);
        [(sin, cos), (cos, -sin), (-sin, -cos), (-cos, sin)][(turns as i64).rem_euclid(4) as usize]
    }

    fn asin(self) -> Self {
        self.atan2(complement(self))
    }

    fn acos(self) -> Self {
        complement(self).atan2(self)
    }

    /// Rotates the point back by the `f64` angle. What is left is so small that tan δ = δ.
    fn atan2(self, x: Self) -> Self {
        refined(Real::atan2(self.0, x.0), |rough| {
            let (sin, cos) = rough.sin_cos();
            let rest = (self * cos).sub_accurate(x * sin) / (x * cos + self * sin);
            if rest.0.is_finite() { rough + rest } else { rough }
        })
    }

    fn sinh(self) -> Self {
        if self.0.abs() < 1.0 {
            return odd_series(self, 1.0);
        }
        refined(Real::sinh(self.0), |_| (Real::exp(self) - Real::exp(-self)) * Quad::from(0.5))
    }

    fn cosh(self) -> Self {
        refined(Real::cosh(self.0), |_| (Real::exp(self) + Real::exp(-self)) * Quad::from(0.5))
    }

    fn tanh(self) -> Self {
        if self.0.abs() > 40.0 { Real::tanh(self.0).into() } else { self.sinh() / self.cosh() }
    }
}
