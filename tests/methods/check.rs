//! `check` finds wrong flows, and passes right ones.

use splitting::{Finding, Real, check, processed_method};
use splitting_lab::black_hole::{self, a, b, c, d, e, e_as_printed};
use splitting_lab::lorentz::{
    START, boris_rotate, drift, explicit_euler, implicit_euler, kick, rotate,
};

macro_rules! check_lorentz {
    ($h:expr, $($arguments:tt)*) => {{
        #[processed_method($($arguments)*)]
        fn step(y: &mut [f64; 6], h: f64, alpha: f64);
        check(step::bind(0.07), &START, $h)
    }};
}

#[test]
fn the_misprinted_flow_of_the_black_hole_is_caught() {
    #[processed_method(psi_8_4, flows = [a, b, c, d, e_as_printed])]
    fn misprinted(y: &mut [f64; 4], h: f64);
    #[processed_method(psi_8_4, flows = [a, b, c, d, e])]
    fn corrected(y: &mut [f64; 4], h: f64);

    for h in [1.0, 5.0, 20.0] {
        let report = check(misprinted::bind(), &black_hole::start(18.0), h);
        assert!(
            matches!(
                report.findings[0],
                Finding::NotExact { flow: "e_as_printed", halves: Some(_), back: Some(_) }
            ),
            "{h}: {report}"
        );
        check(corrected::bind(), &black_hole::start(18.0), h).assert_ok();
    }
}

#[test]
fn a_boris_rotation_is_caught_unless_it_is_a_pair() {
    let report = check_lorentz!(0.2, psi_8_4, flows = [drift, kick, boris_rotate]);
    assert!(matches!(
        report.findings[..],
        [
            Finding::NotExact { flow: "boris_rotate", back: None, .. },
            Finding::OrderLost { promised: 4, .. }
        ]
    ));
    assert!((report.measured_order.unwrap() - 2.0).abs() < 0.1);
    assert!(report.to_string().contains("list it as the pair `(boris_rotate, boris_rotate)`"));
    check_lorentz!(0.2, psi_8_4, flows = [drift, kick, (boris_rotate, boris_rotate)]).assert_ok();
}

#[test]
fn a_pair_that_is_not_adjoint_is_caught() {
    let report = check_lorentz!(0.1, psi_8_4, flows = [(explicit_euler, explicit_euler)]);
    assert!(matches!(report.findings[0], Finding::NotAdjoint { map: "explicit_euler", .. }));
    check_lorentz!(0.1, psi_8_4, flows = [(explicit_euler, implicit_euler)]).assert_ok();
}

#[test]
fn a_method_for_drift_and_kick_shows_when_they_are_swapped() {
    use splitting_lab::kepler::{Body, drift, kick, pericentre};
    #[processed_method(rkn_11_6, flows = [kick, drift])]
    fn swapped(body: &mut Body<f64>, h: f64);
    let report = check(swapped::bind(), &pericentre(0.3), 0.2);
    assert!(matches!(report.findings[..], [Finding::OrderLost { promised: 6, .. }]), "{report}");
}

#[test]
fn round_off_is_no_lost_order() {
    #[processed_method(psi_10_6, flows = [drift, kick, rotate])]
    fn generic<T: Real>(y: &mut [T; 6], h: T, alpha: f64);
    for h in splitting_lab::sweep::geometric(1e-9, 1.0, 19) {
        check_lorentz!(h, lie_trotter, flows = [drift, kick, rotate]).assert_ok();
        check_lorentz!(-h, psi_8_4, flows = [drift, kick, rotate]).assert_ok();
        check_lorentz!(h, bcm_23_10, flows = [drift, kick, rotate]).assert_ok();
        check(generic::bind(0.07), &START, h).assert_ok();
        check(generic::bind(0.07), &START.map(|x| x as f32), h as f32).assert_ok();
    }
    assert_eq!(check(generic::bind(0.07), &START, 1e-6).measured_order, None);
    assert!((check(generic::bind(0.07), &START, 0.4).measured_order.unwrap() - 6.0).abs() < 0.3);
}

#[test]
#[should_panic(expected = "the step must be finite and not zero")]
fn a_step_of_zero_is_no_pass() {
    check_lorentz!(0.0, psi_8_4, flows = [drift, kick, rotate]).assert_ok();
}

#[test]
fn a_flow_that_gives_nan_is_no_pass() {
    fn broken(y: &mut [f64; 6], _: f64, _: f64) {
        y[0] = f64::NAN;
    }
    let report = check_lorentz!(0.1, psi_8_4, flows = [drift, broken]);
    assert!(report.to_string().contains("`broken` gave a state that is not finite"));
}

#[test]
fn speeds_in_si_units_hide_no_fault_of_the_positions_and_invent_none() {
    use splitting_lab::solovev::{self, Alpha, CONFINED};
    fn wrong_drift(y: &mut Alpha, h: f64) {
        solovev::drift(y, h * (1.0 + 1e-5 * h / 1e-9));
    }
    #[processed_method(psi_8_4, flows = [solovev::drift, solovev::rotate])]
    fn right(y: &mut Alpha, h: f64);
    #[processed_method(psi_8_4, flows = [wrong_drift, solovev::rotate])]
    fn wrong(y: &mut Alpha, h: f64);

    check(right::bind(), &CONFINED, 1e-9).assert_ok();
    let findings = check(wrong::bind(), &CONFINED, 1e-9).findings;
    assert!(matches!(findings[0], Finding::NotExact { flow: "wrong_drift", .. }));
}

#[test]
fn a_small_coordinate_may_carry_the_round_off_of_a_large_one() {
    fn drift([x, v, small]: &mut [f64; 3], h: f64) {
        *small = (*small + *x + 1e-9 * h) - *x;
        *x += h * *v;
    }
    fn kick([x, v, _]: &mut [f64; 3], h: f64) {
        *v -= h * *x;
    }
    #[processed_method(psi_8_4, flows = [drift, kick])]
    fn step(y: &mut [f64; 3], h: f64);

    (1..20).for_each(|n| check(step::bind(), &[0.3 * f64::from(n), 1.0, 0.0], 0.1).assert_ok());
}
