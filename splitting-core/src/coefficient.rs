//! Decimal coefficients, which add without rounding.

use crate::Error;
use crate::limits::COEFFICIENT_BOUND;
use std::fmt;
use std::ops::{Add, Neg, Sub};
use std::str::FromStr;

const PLACES: usize = 36;
const ONE: i128 = 10_i128.pow(PLACES as u32);

/// A fraction of the step, with 36 decimal places. Sums are exact.
///
/// It parses from `0.25`, `-2.5e-1` or `1/4`, and must be below 20 in size.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Coefficient(i128);

impl Coefficient {
    /// The coefficient of a call that does nothing.
    pub const ZERO: Self = Self(0);

    /// Returns the nearest `f64`.
    pub fn to_f64(self) -> f64 {
        // 10³⁶ = 2³⁶ 5³⁶. A long division by 5³⁶, which is below 2⁸⁴, gives over 80 bits in two rounds.
        const DIVISOR: u128 = 5_u128.pow(PLACES as u32);
        const SECOND_ROUND: u32 = 40;
        let shift = self.0.unsigned_abs().leading_zeros().min(127);
        let dividend = self.0.unsigned_abs() << shift;
        let rest = (dividend % DIVISOR) << SECOND_ROUND;
        let quotient = ((dividend / DIVISOR) << SECOND_ROUND) + rest / DIVISOR;
        // A remainder sets the last bit, so that the conversion cannot take the quotient for a tie.
        let rounded = (quotient | u128::from(!rest.is_multiple_of(DIVISOR))) as f64;
        let size =
            rounded / (1_u128 << shift) as f64 / (1_u128 << (SECOND_ROUND + PLACES as u32)) as f64;
        if self.0 < 0 { -size } else { size }
    }

    /// Returns the nearest `f64` and the remainder. Together they hold 32 digits.
    pub fn to_double_double(self) -> (f64, f64) {
        let high = self.to_f64();
        let exact = Decimal::parse(&format!("{high:.PLACES$}")).and_then(Decimal::scaled);
        (high, (self - Self(exact.expect("a rounded coefficient is in range"))).to_f64())
    }

    /// Returns half of the coefficient, to 36 decimal places.
    pub fn half(self) -> Self {
        Self(self.0 / 2)
    }

    pub(crate) fn abs(self) -> Self {
        Self(self.0.abs())
    }

    /// The shortest decimal that rounds to `value`.
    pub(crate) fn from_f64(value: f64) -> Result<Self, Error> {
        format!("{value:e}").parse()
    }
}

/// `digits × 10^exponent`, as it was written.
struct Decimal {
    negative: bool,
    digits: String,
    exponent: i64,
}

impl Decimal {
    fn parse(text: &str) -> Option<Self> {
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse::<i32>().ok()?),
            None => (text, 0),
        };
        let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = format!("{whole}{fraction}");
        (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())).then(|| Self {
            negative: mantissa.starts_with('-'),
            digits: digits.trim_start_matches('0').to_owned(),
            exponent: i64::from(exponent) - fraction.len() as i64,
        })
    }

    /// The value in units of the last place, or `None` on overflow.
    fn scaled(self) -> Option<i128> {
        self.over(&Self { negative: false, digits: "1".to_owned(), exponent: 0 })
    }

    /// Long division, in units of the last place and rounded to nearest.
    fn over(self, divisor: &Self) -> Option<i128> {
        let denominator: i128 = divisor.digits.parse().ok()?;
        if self.digits.is_empty() {
            return Some(0);
        }
        let kept = self.digits.len() as i64 + self.exponent - divisor.exponent + PLACES as i64;
        let mut digits = self.digits.bytes().map(|byte| i128::from(byte - b'0'));
        let mut remainder = 0_i128;
        let mut next_digit = || {
            let dividend = remainder.checked_mul(10)?.checked_add(digits.next().unwrap_or(0))?;
            remainder = dividend % denominator;
            Some(dividend / denominator)
        };
        let mut quotient = 0_i128;
        for _ in 0..kept {
            quotient = quotient.checked_mul(10)?.checked_add(next_digit()?)?;
        }
        if kept >= 0 && next_digit()? >= 5 {
            quotient = quotient.checked_add(1)?;
        }
        Some(if self.negative == divisor.negative { quotient } else { -quotient })
    }
}

impl FromStr for Coefficient {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
        let parse = |part: &str| Decimal::parse(part.trim());
        let (numerator, denominator) = parse(numerator)
            .zip(parse(denominator).filter(|decimal| !decimal.digits.is_empty()))
            .ok_or_else(|| Error::NotANumber(text.to_owned()))?;
        numerator
            .over(&denominator)
            .filter(|units| units.abs() < COEFFICIENT_BOUND * ONE)
            .map(Self)
            .ok_or_else(|| Error::OutOfRange(text.to_owned()))
    }
}

impl fmt::Display for Coefficient {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        let fraction = format!("{:0PLACES$}", self.0.abs() % ONE);
        let fraction = fraction.trim_end_matches('0');
        f.pad(&format!("{sign}{}.{fraction:0<1}", self.0.abs() / ONE))
    }
}

impl fmt::Debug for Coefficient {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Add for Coefficient {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Coefficient {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Neg for Coefficient {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}
