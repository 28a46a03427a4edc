//! `f64` and `f32` as vectors of one lane, and the constants of their functions.
//!
//! The polynomials are Chebyshev fits, lowest power first. A "split" constant is a sum whose
//! leading terms are so short that their products with the integers in range are exact.

use super::Vector;

pub trait Float: Vector<Float = Self, Flags = bool> {
    /// The number of stored bits of the significand.
    const FRACTION_BITS: u32;
    const BITS: u32;
    /// The exponent field of 1.
    const BIAS: f64;
    const MIN_POSITIVE: f64;

    /// π/2, split for arguments up to `TURN_LIMIT`.
    const HALF_PI: [f64; 4];
    const TURN_LIMIT: f64;
    /// (sin x − x)/x³, in x², for |x| ≤ π/4.
    const SIN: &[f64];
    /// (cos x − 1 + x²/2)/x⁴, in x², for |x| ≤ π/4.
    const COS: &[f64];

    /// ln 2, split.
    const LN_2: [f64; 2];
    /// eˣ is a normal number for |x| up to this.
    const EXP_LIMIT: f64;
    /// (eˣ − 1 − x)/x², for |x| ≤ ½ ln 2.
    const EXP: &[f64];
    /// (2 artanh s − 2s)/s³, in s², for |s| ≤ 3 − 2√2.
    const LN: &[f64];

    fn narrow(value: f64) -> Self;
    fn widen(self) -> f64;
}

#[rustfmt::skip]
impl Float for f64 {
    const FRACTION_BITS: u32 = 52;
    const BITS: u32 = 64;
    const BIAS: f64 = 1023.0;
    const MIN_POSITIVE: f64 = f64::MIN_POSITIVE;
    const HALF_PI: [f64; 4] =
        [1.5707963267341256, 6.077100506303966e-11, 2.0222662487111665e-21, 8.4784276603689e-32];
    const TURN_LIMIT: f64 = 1e6;
    const SIN: &[f64] = &[
        -0.16666666666666666, 0.008333333333330936, -0.00019841269836740532,
        2.7557316093198404e-06, -2.505112989645018e-08, 1.5917988979397204e-10,
    ];
    const COS: &[f64] = &[
        0.041666666666666664, -0.0013888888888887389, 2.48015872987544e-05,
        -2.755731726587808e-07, 2.087614504941318e-09, -1.1382544645349108e-11,
    ];
    const LN_2: [f64; 2] = [0.6931471803691238, 1.9082149292705877e-10];
    const EXP_LIMIT: f64 = 700.0;
    const EXP: &[f64] = &[
        0.5000000000000001, 0.16666666666666669, 0.04166666666662374, 0.008333333333330032,
        0.0013888888917406447, 0.00019841269863201828, 2.4801520996825697e-05,
        2.7557268229963227e-06, 2.76202305675069e-07, 2.5100494788905042e-08,
    ];
    const LN: &[f64] = &[
        0.666666666666667, 0.3999999999989931, 0.2857142862606338, 0.22222211120449295,
        0.1818289017031413, 0.15331686868634076, 0.1461687891907532,
    ];

    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn widen(self) -> f64 {
        self
    }
}

#[rustfmt::skip]
impl Float for f32 {
    const FRACTION_BITS: u32 = 23;
    const BITS: u32 = 32;
    const BIAS: f64 = 127.0;
    const MIN_POSITIVE: f64 = f32::MIN_POSITIVE as f64;
    const HALF_PI: [f64; 4] =
        [1.5703125, 0.0004837512969970703, 7.549533620476723e-08, 2.5633440682570896e-12];
    const TURN_LIMIT: f64 = 4e3;
    const SIN: &[f64] = &[-0.16666664656312208, 0.008332747104664527, -0.0001958763909873721];
    const COS: &[f64] = &[0.04166666465348879, -0.0013888301867562365, 2.454768977245962e-05];
    const LN_2: [f64; 2] = [0.693115234375, 3.194618329871446e-05];
    const EXP_LIMIT: f64 = 86.0;
    const EXP: &[f64] = &[
        0.5, 0.16666576583158002, 0.041666554109346714, 0.008363246669753728, 0.0013926268052570573,
    ];
    const LN: &[f64] =
        &[0.6666666655435334, 0.40000121957356194, 0.28550807482039614, 0.23330829986155596];

    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value as f32
    }

    #[inline(always)]
    fn widen(self) -> f64 {
        self.into()
    }
}

/// Methods whose body is one expression, always inlined.
macro_rules! inlined {
    ($(fn $name:ident($($parameters:tt)*) -> $output:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name($($parameters)*) -> $output {
            $body
        }
    )*};
}
pub(super) use inlined;

macro_rules! one_lane {
    ($float:ident) => {
        impl Vector for $float {
            type Float = Self;
            type Flags = bool;
            const LANES: usize = 1;

            #[inline(always)]
            fn enabled<R>(work: impl FnOnce() -> R) -> R {
                work()
            }

            #[cfg(feature = "std")]
            inlined! {
                fn root(self) -> Self = $float::sqrt(self);
                fn fused(self, factor: Self, term: Self) -> Self = $float::mul_add(self, factor, term);
            }

            #[cfg(not(feature = "std"))]
            inlined! {
                fn root(self) -> Self = libm::Libm::<$float>::sqrt(self);
                fn fused(self, factor: Self, term: Self) -> Self = libm::Libm::<$float>::fma(self, factor, term);
            }

            inlined! {
                fn splat(value: Self) -> Self = value;
                fn lane(&self, _index: usize) -> Self = *self;
                fn lane_mut(&mut self, _index: usize) -> &mut Self = self;
                fn and(self, other: Self) -> Self = Self::from_bits(self.to_bits() & other.to_bits());
                fn or(self, other: Self) -> Self = Self::from_bits(self.to_bits() | other.to_bits());
                fn xor(self, other: Self) -> Self = Self::from_bits(self.to_bits() ^ other.to_bits());
                fn shift_left(self, bits: u32) -> Self = Self::from_bits(self.to_bits() << bits);
                fn shift_right(self, bits: u32) -> Self = Self::from_bits(self.to_bits() >> bits);
                fn below(self, other: Self) -> bool = self < other;
                fn at_most(self, other: Self) -> bool = self <= other;
                fn equals(self, other: Self) -> bool = self == other;
                fn blend(flag: bool, yes: Self, no: Self) -> Self = if flag { yes } else { no };
            }
        }
    };
}

one_lane!(f64);
one_lane!(f32);
