//! `splitting::math`, against the 71 digits of `f256` and the edge cases of the standard library.

use f256::f256;
use splitting::{InstructionSet, math, processed_method};

/// Where a function's arguments are drawn from: any float, and these sizes of either sign.
#[derive(Clone, Copy)]
enum Domain {
    All,
    Angles,
    SmallAngles,
    SmallSquares,
    Powers,
}

struct Function {
    name: &'static str,
    ulps: f64,
    domain: Domain,
    exact: fn(f256, f256) -> f256,
    standard: fn(f64, f64) -> f64,
}

/// A flow that applies a function to the first number of a pair.
type Flow<F> = fn(&mut [F; 2], F);

fn each<F: Copy>(pairs: &mut [[F; 2]], h: F, flow: Flow<F>) {
    pairs.iter_mut().for_each(|pair| flow(pair, h));
}

#[cfg(debug_assertions)]
fn call<F>(pair: &mut [F; 2], h: F, flow: Flow<F>) {
    flow(pair, h);
}

#[cfg(debug_assertions)]
#[processed_method(lie_trotter, flows = [(call, call)], ensemble = plain)]
fn any_function<F: splitting::Real>(pair: &mut [F; 2], h: F, flow: Flow<F>);

macro_rules! functions {
    ($($name:ident within $ulps:literal on $domain:ident: |$x:ident, $y:ident| $ours:expr, $exact:expr, $standard:expr;)*) => {
        const FUNCTIONS: &[Function] = &[$(Function {
            name: stringify!($name),
            ulps: $ulps,
            domain: Domain::$domain,
            exact: |$x, $y| $exact,
            standard: |$x, $y| $standard,
        }),*];

        /// In an optimised build each function has its own loop, which is vectorised. A debug build
        /// vectorises nothing, so there one loop serves them all.
        fn evaluate<F: math::Float + splitting::Real>(name: &str, pairs: &mut [[F; 2]], together: bool) {
            $(if name == stringify!($name) {
                #[splitting::flows]
                fn flow<F: math::Float>(pair: &mut [F; 2], _: F) {
                    let [$x, $y] = *pair;
                    pair[0] = $ours;
                }
                #[cfg(not(debug_assertions))]
                #[processed_method(lie_trotter, flows = [(flow, flow)], ensemble = plain)]
                fn step<F: math::Float + splitting::Real>(pair: &mut [F; 2], h: F);

                let h = F::from_f64(1.0);
                if !together {
                    return each(pairs, h, flow);
                }
                #[cfg(not(debug_assertions))]
                step::ensemble(pairs, h, 1);
                #[cfg(debug_assertions)]
                any_function::ensemble(pairs, h, 1, flow);
            })*
        }
    };
}

/// `f256` loses the sine of a tiny angle.
fn sin(x: f256) -> f256 {
    if x.abs() < f256::from(1e-20) { x } else { x.sin() }
}

/// The standard angle, corrected by the tangent of what is left after turning the point back by it.
/// `f256`'s own is wrong on a diagonal.
fn atan2(y: f256, x: f256) -> f256 {
    let [y_near, x_near] = [y, x].map(|side| format!("{side:e}").parse::<f64>().unwrap());
    let rough = f256::from(y_near.atan2(x_near));
    let (sin, cos) = (sin(rough), rough.cos());
    rough + (y * cos - x * sin) / (x * cos + y * sin)
}

fn sinh(x: f256) -> f256 {
    (x.exp_m1() - (-x).exp_m1()) / f256::TWO
}

fn cosh(x: f256) -> f256 {
    (x.exp() + (-x).exp()) / f256::TWO
}

functions! {
    sin within 2.5 on Angles: |x, _y| math::sin(x), sin(x), x.sin();
    cos within 2.5 on Angles: |x, _y| math::cos(x), x.cos(), x.cos();
    tan within 4.5 on Angles: |x, _y| math::tan(x), sin(x) / x.cos(), x.tan();
    small_sin within 1.5 on SmallAngles: |x, _y| math::sin_cos_near_zero(x).0, sin(x), x.sin();
    small_cos within 1.5 on SmallAngles: |x, _y| math::sin_cos_near_zero(x).1, x.cos(), x.cos();
    sinc_of_square within 1.5 on SmallSquares: |x, _y| math::sinc_cos_of_square(x).0, sin(x.sqrt()) / x.sqrt(), if x == 0.0 { 1.0 } else { x.sqrt().sin() / x.sqrt() };
    cos_of_square within 1.5 on SmallSquares: |x, _y| math::sinc_cos_of_square(x).1, x.sqrt().cos(), x.sqrt().cos();
    atan2 within 2.0 on All: |y, x| math::atan2(y, x), atan2(y, x), y.atan2(x);
    exp within 1.5 on All: |x, _y| math::exp(x), x.exp(), x.exp();
    exp_m1 within 1.5 on All: |x, _y| math::exp_m1(x), x.exp_m1(), x.exp_m1();
    ln within 1.5 on All: |x, _y| math::ln(x), x.ln(), x.ln();
    ln_1p within 1.5 on All: |x, _y| math::ln_1p(x), if x.abs() < f256::from(1e-30) { x } else { (f256::ONE + x).ln() }, x.ln_1p();
    powf within 1.5 on Powers: |x, y| math::powf(x, y), (y * x.abs().ln()).exp(), x.powf(y);
    sqrt within 0.5 on All: |x, _y| math::sqrt(x), x.sqrt(), x.sqrt();
    cbrt within 1.0 on All: |x, _y| math::cbrt(x), (x.abs().ln() / f256::from(3)).exp(), x.cbrt();
    hypot within 1.5 on All: |x, y| math::hypot(x, y), (x * x + y * y).sqrt(), x.hypot(y);
    sinh within 2.0 on All: |x, _y| math::sinh(x), sinh(x), x.sinh();
    cosh within 2.0 on All: |x, _y| math::cosh(x), cosh(x), x.cosh();
    tanh within 3.0 on All: |x, _y| math::tanh(x), if x.abs() > f256::from(99) { f256::ONE } else { sinh(x) / cosh(x) }, x.tanh();
    floor within 0.0 on All: |x, _y| math::floor(x), x.floor(), x.floor();
}

struct Format {
    smallest: f64,
    largest: f64,
    /// The largest angle with the full accuracy, and the largest that gives a number.
    angles: f64,
    large_angles: f64,
}

const DOUBLE: Format =
    Format { smallest: 5e-324, largest: f64::MAX, angles: 1e6, large_angles: 3.5e15 };
const SINGLE: Format = Format {
    smallest: f32::from_bits(1) as f64,
    largest: f32::MAX as f64,
    angles: 4e3,
    large_angles: 6.5e6,
};

fn arguments(domain: Domain, format: &Format) -> Vec<[f64; 2]> {
    let (low, high) = (format.smallest.ln(), format.largest.ln());
    let mut random = fastrand::Rng::with_seed(1);
    let mut draw = |kind: usize| {
        let (unit, sign) = (random.f64(), if random.bool() { 1.0 } else { -1.0 });
        sign * match kind % 6 {
            0 => (low + unit * (high - low)).exp(),
            1 => unit * 1.5,
            2 => (16.0 * unit - 2.0).exp(),
            3 => 1.0 + (2.0 * random.f64() - 1.0) * (-30.0 * unit).exp(),
            4 => (format.angles.powf(unit) / 2.0).round() * std::f64::consts::FRAC_PI_2,
            _ => high + unit * unit * (if sign > 0.0 { 1.0 } else { -low - high }) - 0.2,
        }
    };
    let mut pairs: Vec<_> = (0..360).map(|index| [draw(index), draw(index / 6)]).collect();
    if let Domain::Powers = domain {
        // Powers of every size that the format has.
        pairs
            .iter_mut()
            .step_by(2)
            .for_each(|[x, y]| (*x, *y) = (x.abs(), draw(1) / 1.5 * high / x.abs().ln()));
    }
    let edges = [
        0.0,
        0.5,
        1.0,
        2.0,
        3.0,
        1e3,
        format.angles,
        format.smallest,
        format.largest,
        f64::INFINITY,
        f64::NAN,
    ];
    let edges = edges.map(|x| [x, -x]).concat();
    pairs.extend(edges.iter().flat_map(|&x| edges.iter().map(move |&y| [x, y])));
    pairs
}

/// A NaN's payload means nothing.
fn bits(x: f64) -> Option<u64> {
    (!x.is_nan()).then_some(x.to_bits())
}

fn assert_bounds<F: math::Float + splitting::Real>(format: &Format) {
    for &Function { name, ulps, domain, exact, standard } in FUNCTIONS {
        let pairs: Vec<_> =
            arguments(domain, format).iter().map(|pair| pair.map(F::from_f64)).collect();
        let results = |together| {
            let mut results = pairs.clone();
            evaluate(name, &mut results, together);
            results.iter().map(|pair| pair[0].nearest_f64()).collect::<Vec<_>>()
        };
        let scalars = results(false);
        for set in InstructionSet::available() {
            let lanes = set.limit(|| results(true));
            assert!(
                lanes.into_iter().map(bits).eq(scalars.iter().copied().map(bits)),
                "{name} on {set}"
            );
        }
        let range = match domain {
            Domain::Angles => format.large_angles,
            Domain::SmallAngles => F::from_f64(0.78).nearest_f64(),
            Domain::SmallSquares => F::from_f64(0.78 * 0.78).nearest_f64(),
            _ => f64::INFINITY,
        };
        for ([x, y], ours) in pairs.iter().map(|pair| pair.map(F::nearest_f64)).zip(scalars) {
            if matches!(domain, Domain::Angles) && format.angles < x.abs() && x.abs() <= range {
                // These have another bound, which `assert_large_angles` tests.
                continue;
            }
            let rough =
                if x.abs() > range { f64::NAN } else { F::from_f64(standard(x, y)).nearest_f64() };
            if rough == 0.0 || !rough.is_finite() {
                assert_eq!(
                    bits(ours),
                    bits(rough),
                    "{name}({x:e}, {y:e}) is {ours:e}, not {rough:e}"
                );
                continue;
            }
            // The size comes from `f256` where it has one, and the sign from the standard library.
            let ordinary = [x, y].iter().all(|x| x.is_finite() && *x != 0.0)
                && !(name == "exp_m1" && x < -99.0);
            let size = if ordinary { exact(x.into(), y.into()).abs() } else { rough.abs().into() };
            let ulp =
                (F::EPSILON * rough.abs().log2().floor().min(1023.0).exp2()).max(format.smallest);
            let error = (f256::from(ours * rough.signum()) - size).abs() / f256::from(ulp);
            assert!(
                error <= f256::from(ulps),
                "{name}({x:e}, {y:e}) is {ours:e}, {error:.2} ulp off"
            );
        }
    }
}

#[test]
fn f64_is_within_the_stated_bounds_with_the_same_bits_on_lanes() {
    assert_bounds::<f64>(&DOUBLE);
}

#[test]
fn f32_is_within_the_stated_bounds_with_the_same_bits_on_lanes() {
    assert_bounds::<f32>(&SINGLE);
}

fn assert_large_angles<F: math::Float + splitting::Real>(format: &Format) {
    let (mut random, ratio) = (fastrand::Rng::with_seed(1), format.large_angles / format.angles);
    let mut angles: Vec<_> =
        (0..20_000).map(|_| format.angles * ratio.powf(random.f64())).collect();
    // Just below a power of two, the nearest multiple of π/2 can be rounded twice as coarsely.
    let powers = (0..64).map(|n| 2_f64.powi(n)).chain([format.large_angles]);
    for power in powers.filter(|&x| format.angles < x && x <= format.large_angles) {
        angles.extend((0..32).map(|n| power - f64::from(n) / 16.0));
    }
    for x in angles.into_iter().flat_map(|x| [x, -x]).map(F::from_f64) {
        let angle = x.nearest_f64();
        let ulp = F::EPSILON * f64::from_bits(angle.abs().to_bits() >> 52 << 52);
        let [sin, cos, tan] = [math::sin(x), math::cos(x), math::tan(x)].map(F::nearest_f64);
        assert!((sin - angle.sin()).abs() <= ulp && sin.abs() <= 1.0, "sin({angle:e}) is {sin}");
        assert!((cos - angle.cos()).abs() <= ulp && cos.abs() <= 1.0, "cos({angle:e}) is {cos}");
        // The sine of the angle between the true direction and the one whose tangent this is.
        let turn = (tan.atan().sin() * angle.cos() - tan.atan().cos() * angle.sin()).abs();
        assert!(turn <= ulp, "tan({angle:e}) is {tan}");
        let accurate = splitting::Real::sin(x).nearest_f64();
        assert!((accurate - angle.sin()).abs() <= 2.0 * F::EPSILON, "Real::sin({angle:e})");
    }
    assert!(math::sin(F::from_f64(1.01 * format.large_angles)).nearest_f64().is_nan());
}

#[test]
fn a_large_angle_is_off_by_at_most_its_own_ulp() {
    assert_large_angles::<f64>(&DOUBLE);
    assert_large_angles::<f32>(&SINGLE);
}

#[test]
fn results_that_a_float_can_hold_are_exact() {
    for n in (1..200).map(f64::from) {
        assert_eq!(
            [math::cbrt(-n * n * n), math::powf(n, 3.0), math::powf(n * n, 0.5)],
            [-n, n * n * n, n]
        );
        assert_eq!(math::hypot(3.0 * n, 4.0 * n), 5.0 * n);
    }
}

#[test]
fn a_look_up_outside_its_table_is_nan() {
    let table = [10.0, 20.0, 30.0];
    let pair = |position| math::lookup::<f64, 2>(&table, position);
    assert_eq!(
        [pair(-0.0), pair(0.99), pair(1.0), pair(1.999)],
        [[10.0, 20.0], [10.0, 20.0], [20.0, 30.0], [20.0, 30.0]]
    );
    for position in [-1e-300, -1.0, 2.0, 3e9, 1e300, f64::INFINITY, f64::NAN] {
        assert!(pair(position).iter().all(|entry| entry.is_nan()), "{position}");
    }
    assert!(
        math::lookup::<f64, 4>(&table, 0.0)[0].is_nan()
            && math::lookup::<f32, 1>(&[], 0.0)[0].is_nan()
    );
    assert_eq!(math::lookup(&[1.0_f32, 2.0], 1.5), [2.0]);
}
