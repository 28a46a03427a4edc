//! The same generic flows on other numbers.

use num_dual::DualSVec64;
use qd::Quad;
use splitting::{Compensated, Real, State, processed_method};
use splitting_lab::kepler::{self, Body};
use splitting_lab::lorentz::{EXACT, START, drift, kick, rotate};
use splitting_lab::{distance, sweep};

#[processed_method(psi_10_6, flows = [drift, kick, rotate], ensemble)]
fn step<T: Real>(y: &mut [T; 6], h: T, alpha: f64);

#[processed_method(psi_8_6, flows = [kepler::drift, kepler::kick], ensemble)]
fn orbit<T: Real>(body: &mut Body<T>, h: T);

#[test]
fn f32_reaches_its_own_precision() {
    let mut swarm = [START.map(|x| x as f32)];
    step::ensemble(&mut swarm, 0.4, 500, 0.07);
    assert!(distance(&swarm[0].map(f64::from), &EXACT[0].1) < 1e-3);
}

#[test]
fn double_doubles_reach_1e_25() {
    // At t = 1, from mpmath's Taylor method at 40 digits, with the `f64` values of the start and of α.
    let exact = [
        Quad(0.0680503724335167, 5.363607078869681e-18),
        Quad(-0.9129272594408564, 1.6720996320693813e-17),
        Quad::ZERO,
        Quad(0.013274270303723489, 2.451337915695228e-19),
        Quad(0.1511700169883427, -3.764929142820546e-19),
        Quad::ZERO,
    ];
    let mut y = START.map(Quad::from);
    step::integrate(&mut y, Quad::from(1.0 / 2048.0), 2048, 0.07);
    assert!(
        y.iter().zip(exact).all(|(&ours, exact)| ours.sub_accurate(exact).0.abs() < 1e-25),
        "{y:?}"
    );
}

#[test]
fn the_functions_of_double_doubles_have_30_digits() {
    // From mpmath.
    type Case = (fn(Quad) -> Quad, f64, Quad);
    let cases: [Case; 16] = [
        (Real::sqrt, 2.0, Quad(std::f64::consts::SQRT_2, -9.667293313452913e-17)),
        (Real::cbrt, 2.0, Quad(1.2599210498948732, -2.589933375300507e-17)),
        (Real::exp, 10.25, Quad(28282.541920334977, 1.6137346351068288e-12)),
        (Real::ln, 0.3, Quad(-1.2039728043259361, 8.935521583403776e-17)),
        (Real::sin, 100.0, Quad(-0.5063656411097588, -3.050947053792115e-18)),
        (Real::cos, 100.0, Quad(0.8623188722876839, 4.334809858136501e-17)),
        (Real::tan, -2.0, Quad(2.185039863261519, 1.0289483692188619e-16)),
        (Real::asin, 0.75, Quad(0.848062078981481, 3.5058948874954465e-18)),
        (Real::acos, -0.75, Quad(2.4188584057763776, 6.473823484486311e-17)),
        (Real::atan, 3.0, Quad(1.2490457723982544, -2.196203799612311e-18)),
        (Real::sinh, 0.125, Quad(0.12532577524111546, -4.318309886229614e-18)),
        (Real::sinh, 3.0, Quad(10.017874927409903, -6.97789774734877e-16)),
        (Real::cosh, 3.0, Quad(10.067661995777765, 5.150335194797485e-16)),
        (Real::tanh, 1.5, Quad(0.9051482536448664, 4.1992024501810215e-17)),
        (|x| x.powf(1.25.into()), 2.5, Quad(3.1435835742073386, -6.154588490997748e-17)),
        (|x| Quad(x.0, -1e-20).floor(), 3.0, Quad(2.0, 0.0)),
    ];
    for (index, (function, x, exact)) in cases.into_iter().enumerate() {
        assert!((function(x.into()).sub_accurate(exact).0 / exact.0).abs() < 1e-30, "case {index}");
    }
}

#[test]
fn the_jacobian_of_a_symplectic_problem_is_symplectic() {
    let (start, mut index) = (kepler::pericentre(0.5), 0);
    let mut body = start.convert(&mut |x| {
        index += 1;
        DualSVec64::<6>::from_re(x).derivative(index - 1)
    });
    // So long a step that the error is large, and only the structure is exact.
    orbit::integrate(&mut body, 0.4.into(), 30);
    let rows = [body.x, body.v].concat().into_iter().flat_map(|dual| dual.eps.0.unwrap().data.0[0]);
    let jacobian = nalgebra::Matrix6::from_row_iterator(rows);
    let form = nalgebra::Matrix6::from_fn(|i, j| f64::from(j == i + 3) - f64::from(i == j + 3));
    assert!(jacobian.amax() > 10.0);
    assert!((jacobian.transpose() * form * jacobian - form).amax() < 1e-10);

    let moved = |shift: f64| {
        let mut body = Body { x: [start.x[0] + shift, 0.0, 0.0], ..start };
        orbit::integrate(&mut body, 0.4, 30);
        body.v[1]
    };
    assert!(((moved(1e-7) - moved(-1e-7)) / 2e-7 / jacobian[(4, 0)] - 1.0).abs() < 1e-6);
}

#[test]
fn compensated_sums_lose_less_to_round_off() {
    fn end<T: Real>(eccentricity: f64) -> Body<T> {
        let mut body = kepler::pericentre(eccentricity).convert(&mut T::from_f64);
        orbit::integrate(&mut body, T::from_f64(1.0 / 512.0), 1_000);
        body
    }
    fn error<T: Real>() -> f64 {
        sweep::typical(
            [0.1, 0.2, 0.3, 0.4]
                .map(|e| distance(&end::<T>(e).x.map(T::nearest_f64), &end::<f64>(e).x)),
        )
    }
    // In `f32`, with `f64` for the truth.
    assert!(error::<Compensated<f32>>() < error::<f32>() / 5.0);
}

#[test]
fn compensated_sums_run_on_lanes() {
    let mut swarm = [0.1, 0.5].map(|e| kepler::pericentre(Compensated::new(e)));
    let mut expected = swarm;
    expected.iter_mut().for_each(|body| orbit::integrate(body, Compensated::new(0.01), 5));
    orbit::ensemble(&mut swarm, Compensated::new(0.01), 5);
    assert_eq!(swarm, expected);
}
