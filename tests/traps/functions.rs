//! `math`, wherever the arguments are in its range and the result is finite.

use crate::quietly;
use splitting::{Real, for_each, math};

/// Zeros, whole numbers, the ends of each branch, and sizes up to `largest`, of either sign.
fn arguments(smallest: f64, largest: f64) -> Vec<f64> {
    let sizes = [0.0, smallest, 1e-25, 0.3, 0.5, 1.0, 2.0, 3.0, 30.0, 80.0, 700.0, 1e5, 1e25];
    let sizes = sizes.into_iter().chain([largest.sqrt(), largest]);
    sizes.flat_map(|size| [size, -size]).collect()
}

/// The x and the y of the `pairs` on which `function` is finite. They are kept apart, because in an array
/// of pairs the compiler may apply a function of x to the lanes of y too.
fn healthy<T: Copy>(pairs: &[[T; 2]], function: fn([T; 2]) -> f64) -> [Vec<T>; 2] {
    let healthy: Vec<_> = pairs.iter().filter(|&&pair| function(pair).is_finite()).collect();
    assert!(healthy.len() > 100);
    [0, 1].map(|n| healthy.iter().map(|pair| pair[n]).collect())
}

/// A debug build vectorises nothing, so there the functions become pointers and share one loop.
#[cfg(debug_assertions)]
fn as_function<T>(function: fn([T; 2]) -> [T; 2]) -> fn([T; 2]) -> [T; 2] {
    function
}

#[cfg(not(debug_assertions))]
fn as_function<T, F: Fn([T; 2]) -> [T; 2]>(function: F) -> F {
    function
}

fn assert_quiet_on<T: Copy + Send + Sync>(
    what: &str,
    arguments: &[Vec<T>; 2],
    function: impl Fn([T; 2]) -> [T; 2] + Sync,
) {
    quietly(what, || {
        let [mut xs, mut ys] = arguments.clone();
        for_each(
            [&mut xs, &mut ys],
            #[inline(always)]
            |pair| *pair = function(*pair),
        );
        xs
    });
}

macro_rules! cases {
    ($($test:ident: $float:ident;)*) => {$(
        #[test]
        fn $test() {
            // The sum of two arguments, and their product with a logarithm, have to be finite.
            let largest = f64::from($float::MAX) / 1e3;
            let sizes = arguments($float::from_bits(1).into(), largest);
            let pairs = sizes.iter().flat_map(|&x| sizes.iter().map(move |&y| [x as $float, y as $float]));
            let pairs: Vec<[$float; 2]> = pairs.collect();
            // Optimised for one `f32`, the two divisions of `ln_1p` can become one instruction on four
            // lanes, with 0/0 in the spare ones. The manual warns of that.
            if size_of::<$float>() == 8 || cfg!(debug_assertions) {
                cases!(@each pairs: $float, |x, y| math::ln_1p(x));
            }
            cases!(@each pairs: $float, |x, y|
                math::sin(x), math::cos(x), math::tan(x), math::sin_cos_near_zero(x).0,
                math::sinc_cos_of_square(x).0,
                math::atan2(y, x), math::exp(x), math::exp_m1(x), math::ln(x),
                math::powf(x, y), math::sqrt(x), math::cbrt(x), math::hypot(x, y), math::sinh(x),
                math::cosh(x), math::tanh(x), math::floor(x), math::lookup::<_, 2>(&[y; 4], x)[0],
                Real::sin(x), Real::asin(x), Real::acos(x)
            );
        }
    )*};
    (@each $pairs:ident: $float:ident, |$x:ident, $y:ident| $($call:expr),*) => {$(
        let finite = healthy(&$pairs, |[$x, $y]| { let _ = $y; f64::from($call) });
        let function = as_function(#[inline(always)] |[$x, $y]: [$float; 2]| [$call, $y]);
        assert_quiet_on(stringify!($call), &finite, function);
    )*};
}

cases! {
    in_double_precision: f64;
    in_single_precision: f32;
}
