//! Dormand and Prince's method of order 8, which gives solutions that owe nothing to splitting.
//!
//! The coefficients and the control of the step are those of Hairer, Nørsett and Wanner. To make it a
//! fair peer in the benchmarks, its stages are unrolled, the zeros of its tableau are left out, and
//! it allocates nothing.

/// The tolerance of a reference solution: the tightest that still lessens the error.
pub const TIGHTEST: f64 = 1e-15;

/// The weights of the slopes in stages 2 to 12, and then in the step.
#[rustfmt::skip]
const TABLEAU: [&[f64]; 12] = [
    &[0.05260015195876773],
    &[0.0197250569845379, 0.0591751709536137],
    &[0.02958758547680685, 0.0, 0.08876275643042054],
    &[0.2413651341592667, 0.0, -0.8845494793282861, 0.924834003261792],
    &[0.037037037037037035, 0.0, 0.0, 0.17082860872947386, 0.12546768756682242],
    &[0.037109375, 0.0, 0.0, 0.17025221101954405, 0.06021653898045596, -0.017578125],
    &[0.03709200011850479, 0.0, 0.0, 0.17038392571223998, 0.10726203044637328,
      -0.015319437748624402, 0.008273789163814023],
    &[0.6241109587160757, 0.0, 0.0, -3.3608926294469414, -0.868219346841726, 27.59209969944671,
      20.154067550477894, -43.48988418106996],
    &[0.47766253643826434, 0.0, 0.0, -2.4881146199716677, -0.590290826836843, 21.230051448181193,
      15.279233632882423, -33.28821096898486, -0.020331201708508627],
    &[-0.9371424300859873, 0.0, 0.0, 5.186372428844064, 1.0914373489967295, -8.149787010746927,
      -18.52006565999696, 22.739487099350505, 2.4936055526796523, -3.0467644718982196],
    &[2.273310147516538, 0.0, 0.0, -10.53449546673725, -2.0008720582248625, -17.9589318631188,
      27.94888452941996, -2.8589982771350235, -8.87285693353063, 12.360567175794303,
      0.6433927460157636],
    &[0.054293734116568765, 0.0, 0.0, 0.0, 0.0, 4.450312892752409, 1.8915178993145003,
      -5.801203960010585, 0.3111643669578199, -0.1521609496625161, 0.20136540080403034,
      0.04471061572777259],
];

/// Their weights in the estimates of the error, of orders 5 and 3.
#[rustfmt::skip]
const ESTIMATES: [&[f64]; 2] = [
    &[0.01312004499419488, 0.0, 0.0, 0.0, 0.0, -1.2251564463762044, -0.4957589496572502,
      1.6643771824549864, -0.35032884874997366, 0.3341791187130175, 0.08192320648511571,
      -0.022355307863886294],
    &[-0.18980075407240762, 0.0, 0.0, 0.0, 0.0, 4.450312892752409, 1.8915178993145003,
      -5.801203960010585, -0.4226823213237919, -0.1521609496625161, 0.20136540080403034,
      0.02265179219836082],
];

/// Σ weight × slope. Once inlined the weights are constants.
#[inline(always)]
fn weighted<const N: usize>(weights: &[f64], slopes: &[[f64; N]; 13]) -> [f64; N] {
    let mut sum = [-0.0; N];
    macro_rules! terms {
        ($($stage:literal)*) => {$(
            if let Some(&weight) = weights.get($stage) && weight != 0.0 {
                (0..N).for_each(|i| sum[i] += weight * slopes[$stage][i]);
            }
        )*};
    }
    terms!(0 1 2 3 4 5 6 7 8 9 10 11);
    sum
}

/// The solution of y′ = `derivative(y)` after the positive time `span`. It is NaN if the solver
/// gives up.
pub fn solve<const N: usize>(
    derivative: impl Fn(&[f64; N]) -> [f64; N],
    mut y: [f64; N],
    span: f64,
    tolerance: f64,
) -> [f64; N] {
    let (mut left, mut h, mut slopes) = (span, 1e-4 * span, [derivative(&y); 13]);
    while left > 0.0 {
        h = h.min(left);
        let mut next;
        macro_rules! stages {
            ($($stage:literal)*) => {$(
                let slope = weighted(TABLEAU[$stage - 1], &slopes);
                next = std::array::from_fn(|i| y[i] + h * slope[i]);
                slopes[$stage] = derivative(&next);
            )*};
        }
        stages!(1 2 3 4 5 6 7 8 9 10 11 12);
        let unit: [f64; N] = std::array::from_fn(|i| 1.0 / (1.0 + y[i].abs().max(next[i].abs())));
        let squared = |gaps: [f64; N]| (0..N).map(|i| (gaps[i] * unit[i]).powi(2)).sum::<f64>();
        let fifth = squared(weighted(ESTIMATES[0], &slopes));
        let both = (fifth + 0.01 * squared(weighted(ESTIMATES[1], &slopes))) * N as f64;
        let error = h * fifth / (tolerance * (both + f64::MIN_POSITIVE).sqrt());
        if error.is_nan() || left - h == left {
            return [f64::NAN; N];
        }
        if error <= 1.0 {
            (y, slopes[0], left) = (next, slopes[12], left - h);
        }
        h *= (0.9 / error.sqrt().sqrt().sqrt()).clamp(0.333, 6.0);
    }
    y
}
