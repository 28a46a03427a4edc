//! The formats `f64` and `f32`, and the constants of their functions.
//!
//! The polynomials are Chebyshev fits, with the lowest power first. A "split" constant is stored as
//! a sum of several floats. Its leading terms have so few significant bits that their products with
//! the integers of the argument reduction are exact.

use super::Vector;

pub trait Float: Vector<Float = Self, Mask = bool> {
    /// The number of stored bits of the significand.
    const FRACTION_BITS: u32;
    const BITS: u32;
    /// What a look-up reads in place of a table that is too short.
    const NANS: &[Self; 64];
    /// The exponent field of 1.
    const BIAS: i32;

    /// π/2, split for angles up to `MAX_ACCURATE_ANGLE`.
    const HALF_PI: [f64; 4];
    /// Up to this angle, argument reduction loses no accuracy. For larger angles its first product
    /// is rounded.
    const MAX_ACCURATE_ANGLE: f64;
    /// The largest angle that can be reduced. The reduction counts quarter turns in the
    /// significand, which can hold 2^(`FRACTION_BITS` − 1) of them. Neighbouring floats of this
    /// size are half a radian apart.
    const MAX_ANGLE: f64;
    /// (sin x − x)/x³, in x², for |x| ≤ π/4.
    const SIN: &[f64];
    /// (cos x − 1 + x²/2)/x⁴, in x², for |x| ≤ π/4.
    const COS: &[f64];
    /// π/4, split.
    const QUARTER_PI: [f64; 2];
    /// (arctan t − t)/t³, in t², for |t| ≤ ½.
    const ATAN: &[f64];

    /// ln 2, split.
    const LN_2: [f64; 2];
    /// (eˣ − 1 − x)/x², for |x| ≤ ½ ln 2.
    const EXP: &[f64];
    /// (2 artanh s − 2s)/s³, in s², for |s| ≤ 3 − 2√2.
    const LN: &[f64];
    /// ⅔, rounded, and its error.
    const TWO_THIRDS: [f64; 2];
    /// (2 artanh s − 2s − ⅔s³)/s⁵, in s², on the same range.
    const LONG_LN: &[f64];
    /// (sinh x − x)/x³, in x², for |x| ≤ 1.
    const SINH: &[f64];

    /// ∛a to 1e-3, for 0.35 ≤ a ≤ 2.83.
    #[rustfmt::skip]
    const CBRT: &[f64] = &[0.42962953, 0.97988693, -0.63730898, 0.29392751, -0.07281793, 0.00729917];

    fn narrow(value: f64) -> Self;
    fn widen(self) -> f64;
}

#[rustfmt::skip]
impl Float for f64 {
    const FRACTION_BITS: u32 = 52;
    const BITS: u32 = 64;
    const NANS: &[Self; 64] = &[f64::NAN; 64];
    const BIAS: i32 = 1023;
    const HALF_PI: [f64; 4] =
        [1.5707963267341256, 6.077100506303966e-11, 2.0222662487111665e-21, 8.4784276603689e-32];
    const MAX_ACCURATE_ANGLE: f64 = 1e6;
    const MAX_ANGLE: f64 = 3.5e15;
    const SIN: &[f64] = &[
        -0.16666666666666666, 0.008333333333330936, -0.00019841269836740532,
        2.7557316093198404e-06, -2.505112989645018e-08, 1.5917988979397204e-10,
    ];
    const COS: &[f64] = &[
        0.041666666666666664, -0.0013888888888887389, 2.48015872987544e-05,
        -2.755731726587808e-07, 2.087614504941318e-09, -1.1382544645349108e-11,
    ];
    const LN_2: [f64; 2] = [0.6931471803691238, 1.9082149292705877e-10];
    const EXP: &[f64] = &[
        0.5000000000000001, 0.16666666666666669, 0.04166666666662374, 0.008333333333330032,
        0.0013888888917406447, 0.00019841269863201828, 2.4801520996825697e-05,
        2.7557268229963227e-06, 2.76202305675069e-07, 2.5100494788905042e-08,
    ];
    const LN: &[f64] = &[
        0.666666666666667, 0.3999999999989931, 0.2857142862606338, 0.22222211120449295,
        0.1818289017031413, 0.15331686868634076, 0.1461687891907532,
    ];
    const QUARTER_PI: [f64; 2] = [core::f64::consts::FRAC_PI_4, 3.061616997868383e-17];
    const ATAN: &[f64] = &[
        -0.3333333333333333, 0.19999999999999488, -0.14285714285599188, 0.11111111100917376,
        -0.09090908620322523, 0.07692294712540285, -0.06666435677235948, 0.05879578429582425,
        -0.05240099507994713, 0.04628024868570153, -0.03806653672057366, 0.025006503566489507,
        -0.009215792047089858,
    ];
    const TWO_THIRDS: [f64; 2] = [0.6666666666666666, 3.700743415417188e-17];
    const LONG_LN: &[f64] = &[
        0.4, 0.28571428571429364, 0.22222222221655907, 0.181818183353876, 0.1538459496307413,
        0.13334804663624544, 0.11706237148811655, 0.11723170160841832,
    ];
    const SINH: &[f64] = &[
        0.16666666666666666, 0.008333333333333299, 0.00019841269841324198, 2.7557319191381816e-06,
        2.5052117695907823e-08, 1.6057679623801638e-10, 7.746178593018827e-13,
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
    const NANS: &[Self; 64] = &[f32::NAN; 64];
    const BIAS: i32 = 127;
    const HALF_PI: [f64; 4] =
        [1.5703125, 0.0004837512969970703, 7.549533620476723e-08, 2.5633440682570896e-12];
    const MAX_ACCURATE_ANGLE: f64 = 4e3;
    const MAX_ANGLE: f64 = 6.5e6;
    const SIN: &[f64] = &[-0.16666664656312208, 0.008332747104664527, -0.0001958763909873721];
    const COS: &[f64] = &[0.04166666465348879, -0.0013888301867562365, 2.454768977245962e-05];
    const LN_2: [f64; 2] = [0.693115234375, 3.194618329871446e-05];
    const EXP: &[f64] = &[
        0.5, 0.16666576583158002, 0.041666554109346714, 0.008363246669753728, 0.0013926268052570573,
    ];
    const LN: &[f64] =
        &[0.6666666655435334, 0.40000121957356194, 0.28550807482039614, 0.23330829986155596];
    const QUARTER_PI: [f64; 2] = [0.785400390625, -2.2272275516903845e-06];
    const ATAN: &[f64] = &[
        -0.33333332901484686, 0.1999987524978264, -0.14279801095810957, 0.11006880681346318,
        -0.08235505763636282, 0.04225685963021552,
    ];
    const TWO_THIRDS: [f64; 2] = [0.6666666865348816, -1.9868214925130207e-08];
    const LONG_LN: &[f64] =
        &[0.3999999990493529, 0.2857153182016693, 0.2220476232956584, 0.19120448361189374];
    const SINH: &[f64] =
        &[0.16666666646842135, 0.00833333967591706, 0.00019838101968683888, 2.8062802582276946e-06];

    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value as f32
    }

    #[inline(always)]
    fn widen(self) -> f64 {
        self.into()
    }
}
