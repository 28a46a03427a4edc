//! Values that were computed without this code, in high precision.

use splitting::processed_method;
use splitting_core::FlowKind;
use splitting_lab::lorentz::{self, EXACT, SPAN, START, drift, kick, rotate};
use splitting_lab::{black_hole, distance, dop853, sweep};
use splitting_optimised::{BLACK_HOLE, LORENTZ};

macro_rules! assert_after_8_steps {
    ($(($method:ident, $expected:expr),)*) => {$({
        #[processed_method($method, flows = [drift, kick, rotate])]
        fn step(y: &mut [f64; 6], h: f64, alpha: f64);
        let mut y = START;
        step::integrate(&mut y, 0.25, 8, 0.07);
        assert!(distance(&y, &$expected) < 1e-13, "{}: {y:?}", stringify!($method));
    })*};
}

#[test]
fn eight_steps_of_the_lorentz_problem() {
    assert_after_8_steps! {
        (lie_trotter, [0.019746024259506244, -0.7653173000372616, 0.0, -0.1549522781607245, 0.18626182530293847, 0.0]),
        (strang, [0.002644914684036437, -0.7316549141517359, 0.0, -0.1431641067670162, 0.20202750272440317, 0.0]),
        (yoshida_3_4, [0.0032933736897058233, -0.7296279346918025, 0.0, -0.14325864122978935, 0.20358255563271072, 0.0]),
        (bm_6_4, [0.0033252631988006844, -0.7296367501138483, 0.0, -0.14325975775220623, 0.20359508661632694, 0.0]),
        (bm_10_6, [0.00332526835333777, -0.729636594473221, 0.0, -0.14325972405986126, 0.2035951860951778, 0.0]),
        (psi_9_4, [0.0033252725862239173, -0.7296366030833762, 0.0, -0.14325972556525585, 0.20359518797539297, 0.0]),
        (psi_11_6_published, [0.0033252688740158234, -0.7296365944108469, 0.0, -0.1432597242061012, 0.20359518631442555, 0.0]),
    }
}

fn lorentz_error(method: &str, (alpha, exact): (f64, [f64; 6]), cost: f64) -> f64 {
    let flow = |y: &mut _, call: &splitting_core::Call, h| LORENTZ[call.flow](y, h, alpha);
    distance(
        &sweep::at_cost(&sweep::method(method), &[FlowKind::Exact; 3], START, (SPAN, cost), flow),
        &exact,
    )
}

fn assert_within_2_percent(method: &str, actual: f64, expected: f64) {
    assert!((actual / expected - 1.0).abs() < 0.02, "{method}: {actual:e} is not {expected:e}");
}

/// Those of order 6 with our own processors come from a plain composition in mpmath, at 25 digits.
#[test]
fn errors_of_the_lorentz_problem_at_equal_cost() {
    let order_4 = [
        ("yoshida_3_4", 5.86e-5),
        ("bm_6_4", 5.66e-6),
        ("bcm_6_4", 1.57e-6),
        ("psi_6_4", 1.22e-6),
        ("psi_8_4", 7.01e-7),
        ("psi_9_4", 1.66e-6),
    ];
    let order_6 = [
        ("bm_10_6", 1e-8),
        ("bcm_9_6", 5.36e-9),
        ("psi_8_6", 1.6e-9),
        ("psi_10_6", 1.42e-9),
        ("psi_11_6", 4.02e-9),
        ("psi_11_6_published", 1.81e-8),
    ];
    for (case, errors) in EXACT.into_iter().zip([order_4, order_6]) {
        for (method, expected) in errors {
            assert_within_2_percent(method, lorentz_error(method, case, 40.0), expected);
        }
    }
}

#[test]
fn our_processors_of_order_6_beat_blanes_and_moan() {
    let typical = |method| {
        sweep::typical([20.0, 30.0, 40.0].map(|cost| lorentz_error(method, EXACT[1], cost)))
    };
    for (method, least) in [("psi_8_6", 4.5), ("psi_10_6", 4.0)] {
        let gain = typical("bm_10_6") / typical(method);
        println!("{method}: {gain:.2}");
        assert!(gain >= least, "{method}: {gain}");
    }
}

#[test]
fn errors_of_the_black_hole_at_equal_cost() {
    let start = black_hole::start(18.0);
    assert!((start[3] - 3.94859186223019).abs() < 1e-13);
    for (method, expected) in
        [("bm_6_4", 1.5e-3), ("bcm_6_4", 5.16e-4), ("psi_6_4", 2.39e-4), ("bm_10_6", 1.31e-5)]
    {
        let flow = |y: &mut _, call: &splitting_core::Call, h| BLACK_HOLE[call.flow](y, h);
        let end = sweep::at_cost(
            &sweep::method(method),
            &[FlowKind::Exact; 5],
            start,
            (black_hole::SPAN, 0.4),
            flow,
        );
        assert_within_2_percent(method, distance(&end, &black_hole::EXACT), expected);
    }
}

#[test]
fn the_reference_solver_agrees_with_the_exact_states() {
    for (alpha, exact) in EXACT {
        let end = dop853::solve(|y| lorentz::derivative(y, alpha), START, SPAN, dop853::TIGHTEST);
        assert!(distance(&end, &exact) < 1e-12);
    }
    let end = dop853::solve(
        black_hole::derivative,
        black_hole::start(18.0),
        black_hole::SPAN,
        dop853::TIGHTEST,
    );
    assert!(distance(&end, &black_hole::EXACT) < 1e-10);
}

#[test]
fn the_corrected_invariants_hold_on_the_exact_states() {
    for (alpha, exact) in EXACT {
        assert!((lorentz::energy(&exact, alpha) - lorentz::energy(&START, alpha)).abs() < 1e-15);
        assert!(
            (lorentz::angular_momentum(&exact) - lorentz::angular_momentum(&START)).abs() < 1e-15
        );
    }
    assert!((black_hole::energy(&black_hole::EXACT) + 0.5).abs() < 1e-15);
}
