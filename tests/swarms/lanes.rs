//! The functions of `Real`, on every instruction set of this machine, against the standard library.

use splitting::{Element, InstructionSet, Mask, Real, processed_method};

macro_rules! functions {
    ($($name:ident within $ulps:literal: |$x:ident, $y:ident| $value:expr;)*) => {
        const FUNCTIONS: &[(&str, f64, fn(f64, f64) -> f64)] = &[$((stringify!($name), $ulps, |$x, $y| $value)),*];

        fn evaluate<T: Real>(state: &mut [T; 2], _: T, name: &str) {
            state[0] = match name {
                $(stringify!($name) => { let [$x, $y] = *state; $value })*
                _ => unreachable!(),
            };
        }
    };
}

// On `f64` these are the standard library's own methods, and on `T` they are ours.
functions! {
    sin within 2.0: |x, _y| x.sin_cos().0;
    cos within 2.0: |x, _y| x.cos();
    tan within 4.0: |x, _y| x.tan();
    exp within 2.0: |x, _y| x.exp();
    ln within 2.0: |x, _y| x.ln();
    sqrt within 0.0: |x, _y| x.sqrt();
    abs within 0.0: |x, _y| x.abs();
    floor within 0.0: |x, _y| x.floor();
    neg within 0.0: |x, _y| -x;
    div within 0.0: |x, y| x / y;
    mul_add within 1.0: |x, y| x.mul_add(y, x);
    min within 0.0: |x, y| x.abs().min(y.abs());
    max within 0.0: |x, y| x.abs().max(y.abs());
    powi within 2.0: |x, _y| x.powi(3);
    cbrt within 2.0: |x, _y| x.cbrt();
    powf within 2.0: |x, y| x.powf(y);
    asin within 2.0: |x, _y| x.asin();
    acos within 2.0: |x, _y| x.acos();
    atan within 2.0: |x, _y| x.atan();
    atan2 within 2.0: |x, y| x.atan2(y);
    sinh within 3.0: |x, _y| x.sinh();
    cosh within 3.0: |x, _y| x.cosh();
    tanh within 3.0: |x, _y| x.tanh();
}

#[processed_method(lie_trotter, flows = [(evaluate, evaluate)], ensemble)]
fn step<T: Real>(state: &mut [T; 2], h: T, name: &str);

fn arguments() -> Vec<[f64; 2]> {
    let mut random = fastrand::Rng::with_seed(1);
    let special = [
        0.0,
        1.0,
        0.78,
        86.0,
        88.7,
        103.0,
        700.0,
        709.7,
        745.0,
        4e3,
        1e6,
        1e22,
        2e-45,
        5e-324,
        f64::MIN_POSITIVE,
        f64::MAX,
        f64::INFINITY,
        f64::NAN,
    ];
    let special: Vec<f64> = special.into_iter().flat_map(|x| [x, -x]).collect();
    // Whole vectors of small arguments take the short cuts. The later ones are mixed.
    let mut xs: Vec<f64> = (0..256).map(|_| 1.5 * random.f64() - 0.75).collect();
    for _ in 0..400 {
        let sign = if random.bool() { 1.0 } else { -1.0 };
        let quarter_turns = 2_f64.powf(21.0 * random.f64()).round() * std::f64::consts::FRAC_PI_2;
        let near_one = 1.0 + sign * 2_f64.powf(-50.0 * random.f64());
        xs.extend([
            sign * quarter_turns,
            near_one,
            sign * 2_f64.powf(40.0 * random.f64() - 15.0),
            f64::from_bits(random.u64(..)),
        ]);
    }
    let mut pairs: Vec<_> = xs.into_iter().map(|x| [x, 6.0 * random.f64() - 3.0]).collect();
    pairs.extend(special.iter().flat_map(|&x| special.iter().map(move |&y| [x, y])));
    pairs
}

/// A NaN's payload means nothing.
fn bits(x: impl Real) -> u64 {
    if x.nearest_f64().is_nan() { 0 } else { !x.nearest_f64().to_bits() }
}

fn assert_agreement<T: Element>(smallest: f64) {
    let arguments: Vec<[T; 2]> =
        arguments().into_iter().map(|pair| pair.map(T::from_f64)).collect();
    for &(name, ulps, standard) in FUNCTIONS {
        let mut scalars = arguments.clone();
        for (state, [x, y]) in scalars.iter_mut().zip(&arguments) {
            evaluate(state, *x, name);
            let (ours, theirs) = (
                state[0].nearest_f64(),
                T::from_f64(standard(x.nearest_f64(), y.nearest_f64())).nearest_f64(),
            );
            let ulp = (T::EPSILON * theirs.abs().log2().floor().exp2()).max(smallest);
            let near = theirs.is_finite() && theirs != 0.0 && (ours - theirs).abs() <= ulps * ulp;
            assert!(
                near || bits(ours) == bits(theirs),
                "{name}({x:?}, {y:?}) is {ours:e}, not {theirs:e}"
            );
        }
        for set in InstructionSet::available() {
            let mut lanes = arguments.clone();
            set.limit(|| step::ensemble(&mut lanes, T::from_f64(1.0), 1, name));
            for ((lane, scalar), argument) in lanes.iter().zip(&scalars).zip(&arguments) {
                assert_eq!(bits(lane[0]), bits(scalar[0]), "{name}({argument:?}) on {set}");
            }
        }
    }
}

#[test]
fn f64_is_within_a_few_ulp_and_its_lanes_have_the_same_bits() {
    assert_agreement::<f64>(5e-324);
}

#[test]
fn f32_is_within_a_few_ulp_and_its_lanes_have_the_same_bits() {
    assert_agreement::<f32>(f32::from_bits(1).into());
}

#[test]
fn comparisons_and_masks_follow_ieee_754() {
    fn compare<T: Real>([x, y]: &mut [T; 2], _: T) {
        let masks = [
            x.is_less(*y),
            x.is_less_or_equal(*y),
            x.is_equal(*y),
            x.is_greater_or_equal(*y),
            x.is_greater(*y),
        ];
        assert!((masks[0] | !masks[0]).all() && !(masks[0] & masks[4]).any());
        let digit = |sum: T, mask| {
            sum * T::from_f64(10.0) + T::select(mask, T::from_f64(1.0), T::from_f64(0.0))
        };
        *x = masks.into_iter().fold(T::from_f64(0.0), digit);
    }
    #[processed_method(lie_trotter, flows = [(compare, compare)], ensemble)]
    fn step<T: Real>(state: &mut [T; 2], h: T);

    for set in InstructionSet::available() {
        let mut double = [[1.0, 2.0], [-0.0, 0.0], [2.0, 1.0], [f64::NAN, 1.0]];
        let mut single = double.map(|pair| pair.map(|x| x as f32));
        set.limit(|| (step::ensemble(&mut double, 1.0, 1), step::ensemble(&mut single, 1.0, 1)));
        assert_eq!(double.map(|pair| pair[0]), [11000.0, 1110.0, 11.0, 0.0], "{set}");
        assert_eq!(single.map(|pair| pair[0]), [11000.0, 1110.0, 11.0, 0.0], "{set}");
    }
}
