//! Every method of `Real` on every number type, against the standard library's `f64`.

use approx::relative_eq;
use num_dual::{Dual64, DualSVec64};
use qd::Quad;
use splitting::{Compensated, Dual, Real, processed_method};
use splitting_physics::plasma::rotate_generic;

/// Each is an `f32` too, but for the four sizes that only `f64` has.
fn arguments(wide: bool) -> Vec<f64> {
    let sizes = [0.0, 0.0009765625, 0.375, 0.5, 1.0, 1.5, 2.0, 3.0, 20.0, 800.0, f64::INFINITY];
    let extremes = [5e-324, 1e-200, 709.5, 710.25, 1e18, 1e200, f64::MAX];
    let sizes = sizes.into_iter().chain(extremes.into_iter().filter(|_| wide));
    sizes.flat_map(|size| [size, -size]).chain([f64::NAN]).collect()
}

/// A name, our method, and the standard one.
type Method<T> = (&'static str, fn(T, T) -> T, fn(f64, f64) -> f64);

fn methods<T: Real<Mask = bool>>() -> Vec<Method<T>> {
    macro_rules! unary {
        ($($name:ident)*) => { [$((stringify!($name), |x, _| Real::$name(x), |x, _| f64::$name(x))),*] };
    }
    macro_rules! comparisons {
        ($($name:ident $sign:tt),*) => { [$((
            stringify!($name),
            |x, y| T::select(x.$name(y), T::from_f64(1.0), T::from_f64(2.0)),
            |x, y| if x $sign y { 1.0 } else { 2.0 },
        )),*] };
    }
    let unary: [Method<T>; 16] =
        unary!(abs floor recip sqrt cbrt exp ln sin cos tan asin acos atan sinh cosh tanh);
    let comparisons: [Method<T>; 5] = comparisons!(
        is_less <, is_less_or_equal <=, is_equal ==, is_greater >, is_greater_or_equal >=
    );
    let others: [Method<T>; 12] = [
        ("sin_cos.0", |x, _| x.sin_cos().0, |x, _| x.sin()),
        ("sin_cos.1", |x, _| x.sin_cos().1, |x, _| x.cos()),
        ("powi(0)", |x, _| x.powi(0), |x, _| x.powi(0)),
        ("powi(1)", |x, _| x.powi(1), |x, _| x),
        ("powi(3)", |x, _| x.powi(3), |x, _| x.powi(3)),
        ("powi(-2)", |x, _| x.powi(-2), |x, _| x.powi(-2)),
        ("powf", Real::powf, f64::powf),
        ("atan2", Real::atan2, f64::atan2),
        ("min", Real::min, f64::min),
        ("max", Real::max, f64::max),
        ("mul_add", |x, y| x.mul_add(y, T::from_f64(0.25)), |x, y| x.mul_add(y, 0.25)),
        ("mul_add of 2", |x, y| x.mul_add(T::from_f64(2.0), y), |x, y| x.mul_add(2.0, y)),
    ];
    [&unary[..], &comparisons, &others].concat()
}

/// `number` makes an argument. The result is finite wherever that of `f64` is, and NaN where it is.
fn agrees_with_f64<T: Real<Mask = bool>>(number: fn(f64) -> T) {
    let (wide, mut wrong) = (T::EPSILON < 1e-10, Vec::<(&str, f64, f64, f64, f64)>::new());
    let (tolerance, least, most) =
        if wide { (1e-15, 1e-322, f64::MAX) } else { (5e-7, 1e-37, 3e38) };
    for (name, ours, standard) in methods::<T>() {
        for (x, y) in arguments(wide)
            .into_iter()
            .flat_map(|x| arguments(wide).into_iter().map(move |y| (x, y)))
        {
            let (actual, expected) = (ours(number(x), number(y)).nearest_f64(), standard(x, y));
            let agrees = match expected {
                _ if expected.is_nan() => actual.is_nan(),
                _ if expected.abs() > most => actual == expected.signum() * f64::INFINITY,
                _ => relative_eq!(actual, expected, epsilon = least, max_relative = tolerance),
            };
            if !agrees && !wrong.iter().any(|&(seen, a, ..)| seen == name && a == x) {
                wrong.push((name, x, y, actual, expected));
            }
        }
    }
    assert!(wrong.is_empty(), "{}: {wrong:?}", std::any::type_name::<T>());
}

#[test]
fn plain_and_compensated_numbers_give_the_value_of_f64() {
    agrees_with_f64(|x| x);
    agrees_with_f64(|x| x as f32);
    agrees_with_f64(Compensated::new);
    agrees_with_f64(|x| Compensated::new(x as f32));
}

#[test]
fn double_doubles_give_the_value_of_f64() {
    agrees_with_f64(Quad::from);
}

#[test]
fn dual_numbers_give_the_value_of_f64() {
    agrees_with_f64(|x| Dual::variables([x])[0]);
    agrees_with_f64(|x| Dual64::new(x, 1.0));
    agrees_with_f64(|x| DualSVec64::<2>::from_re(x).derivative(1));
}

#[test]
fn derivatives_are_those_of_central_differences() {
    let (single, vector) = (methods::<Dual64>(), methods::<DualSVec64<2>>());
    let others = vector.into_iter().zip(methods::<Dual<2>>());
    for ((name, single, standard), ((_, vector, _), (_, own, _))) in single.into_iter().zip(others)
    {
        for (x, y) in [(0.3, 1.7), (-0.6, 0.4), (2.5, -1.2)] {
            let slopes = [(1e-6, 0.0), (0.0, 1e-6)]
                .map(|(dx, dy)| (standard(x + dx, y + dy) - standard(x - dx, y - dy)) / 2e-6);
            let by_each = [(1.0, 0.0), (0.0, 1.0)]
                .map(|(dx, dy)| single(Dual64::new(x, dx), Dual64::new(y, dy)).eps);
            let [a, b] =
                [(x, 0), (y, 1)].map(|(at, axis)| DualSVec64::from_re(at).derivative(axis));
            let at_once = vector(a, b).eps.0.map_or([0.0; 2], |slopes| slopes.data.0[0]);
            let [a, b] = Dual::variables([x, y]);
            let all = [by_each, at_once, own(a, b).derivatives];
            for (actual, expected) in all.concat().into_iter().zip(slopes.repeat(3)) {
                let agrees = relative_eq!(actual, expected, epsilon = 1e-8, max_relative = 1e-8);
                assert!(agrees || expected.is_nan(), "{name}({x}, {y}): {actual}, not {expected}");
            }
        }
    }
}

#[test]
fn derivatives_are_finite_at_the_edges() {
    let (moving, fixed) = (|x| Dual64::new(x, 1.0), Dual64::from);
    let slopes = [
        (moving(0.0).powf(fixed(1.5)), 0.0),
        (moving(0.0).powf(fixed(1.0)), 1.0),
        (moving(0.0).powf(fixed(0.0)), 0.0),
        (moving(-2.0).powf(fixed(3.0)), 12.0),
        (fixed(0.0).powf(moving(2.0)), 0.0),
        (moving(0.0).powi(2), 0.0),
        (moving(800.0).tanh(), 0.0),
        (moving(1.0).atan2(fixed(0.0)), 0.0),
        (fixed(1.0).atan2(moving(0.0)), -1.0),
        (moving(f64::INFINITY).atan(), 0.0),
        (fixed(0.0).sqrt(), 0.0),
        (fixed(0.0).cbrt(), 0.0),
        (fixed(1.0).acos(), 0.0),
    ];
    for (case, (number, slope)) in slopes.into_iter().enumerate() {
        assert_eq!(number.eps, slope, "case {case}");
    }
}

#[test]
fn a_derivative_passes_through_a_field_of_zero() {
    fn drift([x, v]: &mut [[Dual64; 3]; 2], h: Dual64) {
        (0..3).for_each(|axis| x[axis] += h * v[axis]);
    }
    fn rotate([_, v]: &mut [[Dual64; 3]; 2], h: Dual64) {
        rotate_generic(v, h, 1.0.into(), [0.0.into(); 3]);
    }
    #[processed_method(psi_8_4, flows = [drift, rotate])]
    fn step(y: &mut [[Dual64; 3]; 2], h: Dual64);

    let mut y = [[0.0.into(); 3], [Dual64::new(1.0, 1.0), 0.0.into(), 0.0.into()]];
    step::integrate(&mut y, 0.1.into(), 10);
    approx::assert_abs_diff_eq!(y[0][0].eps, 1.0, epsilon = 1e-14);
}

#[test]
fn mul_add_is_rounded_once() {
    fn check<T: Real>() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2_000 {
            let (a, b) = (random.f64(), random.f64() - 0.5);
            let c =
                [-a * b, random.f64(), 1e-9 * random.f64(), 1e9 * random.f64()][random.usize(..4)];
            let [x, y, z] = [a, b, c].map(T::from_f64);
            assert_eq!(x.mul_add(y, z).nearest_f64(), a.mul_add(b, c));
        }
    }
    check::<f64>();
    check::<Compensated>();
    check::<Dual<1>>();
    check::<Dual64>();
    check::<DualSVec64<1>>();
    check::<Quad>();

    let [tiny, one] = [1e-17, 1.0].map(Compensated::new);
    let sum = (0..1_000).fold(one, |sum, _| tiny.mul_add(one, sum));
    assert_eq!(sum.value(), 1.0 + 1e-14, "and it is still compensated");

    // With the product the larger part, the 3 is kept too: with 63 more it is over half an ulp.
    let [large, three, more] = [1e9, 3.0, 63.0].map(Compensated::new);
    assert_eq!((large.mul_add(large, three) + more).value(), 1e18 + 128.0);
}

#[test]
fn a_double_double_keeps_its_low_part() {
    let (one, more) = (Quad::ONE, Quad::from_double_double(1.0, 1e-20));
    assert!(one.is_less(more) && !more.is_less_or_equal(one) && !one.is_equal(more));
    assert_eq!([Real::max(one, more), Real::abs(-more), Real::min(more, one)], [more, more, one]);
    let excess = |x: Quad| x.sub_accurate(one).0 / 1e-20;
    let excesses = [Real::recip(more), more.powi(3), more.mul_add(more, Quad::ZERO)].map(excess);
    approx::assert_abs_diff_eq!(excesses[..], [-1.0, 3.0, 2.0], epsilon = 1e-10);
}

#[test]
fn the_low_part_of_a_huge_angle_turns_it() {
    // 2⁶⁰ + 1/2, by the addition theorems.
    let (large, small) = (2_f64.powi(60), 0.5_f64);
    let turn = |angle| num_complex::Complex::cis(angle);
    let (exact, (sin, cos)) =
        (turn(large) * turn(small), Real::sin_cos(Quad::from_double_double(large, small)));
    approx::assert_abs_diff_eq!([sin.0, cos.0][..], [exact.im, exact.re], epsilon = 1e-15);
}

#[test]
fn a_compensated_number_keeps_what_was_lost_through_a_change_of_sign() {
    let [tiny, one] = [1e-17, 1.0].map(Compensated::new);
    assert_eq!((0..500).fold(one, |sum, _| -(-(sum + tiny) - tiny)).value(), 1.0 + 1e-14);
}
