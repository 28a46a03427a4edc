use super::*;
use crate::accuracy::mock::{Applied, METHOD, scheme, stepping};
use crate::scheme::{Description, FlowName};
use approx::assert_relative_eq;

const H: f64 = 0.3;

fn report<S: Clone + Coordinates>(
    integrator: impl Scheme<State = S, Step = f64, Error: Debug>,
    start: S,
    h: f64,
) -> Report {
    examine(integrator, &start, h)
}

fn idle<S>() -> impl Scheme<State = S, Step = f64, Error = &'static str> {
    stepping(METHOD, |_, _| Ok(()))
}

/// y′ = 1, with a time scale and its slope. `flow` is the function that is listed as exact.
fn paced(
    timescale: impl Fn(f64) -> (f64, f64),
    flow: impl Fn(f64) -> f64,
) -> impl Scheme<State = f64, Step = f64, Error = &'static str> {
    scheme(METHOD, move |y: &mut f64, h, part, pace| {
        match (part, pace) {
            (Part::Begin, Some(pace)) => pace.begin(timescale(*y)),
            (Part::Control, Some(pace)) => pace.control(h, timescale(*y)),
            (Part::Interior, pace) => *y += pace.map_or(h, |pace| pace.elapse(h)),
            (Part::Map(_), _) => *y += flow(h),
            _ => {}
        }
        Ok(())
    })
}

fn is_wrong(timescale: impl Fn(f64) -> (f64, f64)) -> bool {
    let mut subject = Subject { integrator: paced(timescale, |h| h), start: &0.0, h: H };
    subject.wrong_slope(&0.0).unwrap().is_some()
}

#[test]
fn a_slope_may_be_wrong_by_a_thousandth() {
    let with = |factor: f64| is_wrong(|y| (5.0 + 0.7 * y, 0.7 * factor));
    assert_eq!([0.9989, 0.9991, 1.0009, 1.0011].map(with), [true, false, false, true]);
}

#[test]
fn a_slope_may_be_wrong_by_ten_times_the_error_of_its_measurement() {
    // The differences reach δ = 2^−6.5 · 5 · 0.3 to each side. They give 7δ² = 0.00192, and four times
    // that at twice the width. So a slope of up to 31 · 0.00192 = 0.0596 passes.
    let with = |given| is_wrong(|y| (5.0 + 7.0 * y.powi(3), given));
    assert_eq!([0.059, 0.060].map(with), [false, true]);
    // A hundred roundings of τ over δ are 6.7e-12.
    let with = |given| is_wrong(|_| (5.0, given));
    assert_eq!([6.4e-12, 7e-12].map(with), [false, true]);
}

#[test]
fn the_slope_is_reported_where_it_is_most_wrong() {
    // Four steps from the start, y is 4 · 0.3 · 5 = 6. Four more bring it to 17.04.
    let timescale = |y: f64| (5.0 + 0.7 * y, if (17.0..17.1).contains(&y) { 0.2 } else { 0.9 });
    let findings = report(paced(timescale, |h| h), 0.0, H).findings;
    let [Finding::WrongSlope { given, measured }] = findings[..] else { panic!("{findings:?}") };
    assert_relative_eq!(given, 0.2, max_relative = 1e-9);
    assert_relative_eq!(measured, 0.7, max_relative = 1e-9);
}

#[test]
fn the_flows_are_tested_over_the_physical_time_of_an_adaptive_step() {
    let defects =
        |flow: fn(f64) -> f64| match report(paced(|_| (5.0, 0.0), flow), 0.0, 0.5).findings[..] {
            [Finding::NotExact { flow: "drift", halves, back }] => (halves, back),
            ref other => panic!("{other:?}"),
        };
    // The step is 2.5. Two halves give half of its square, or a quarter of its cube.
    assert_eq!(defects(|h| h * h), (Some(3.125), Some(12.5)));
    assert_eq!(defects(|h| h * h * h), (Some(11.71875), None));
    assert_eq!(defects(f64::abs), (None, Some(5.0)));
}

#[test]
fn an_adjoint_must_undo_its_map() {
    let findings = |factor: f64| {
        let method = Description { flows: &[FlowName(&["there", "back"])], ..METHOD };
        let pair = scheme(method, |y: &mut f64, h, part, _| {
            match part {
                Part::Map(_) => *y += h,
                Part::Adjoint(_) => *y += factor * h,
                _ => {}
            }
            Ok(())
        });
        report(pair, 3.0, 0.25).findings
    };
    assert_eq!(findings(1.0), []);
    assert_eq!(
        findings(4.0),
        [Finding::NotAdjoint { map: "there", adjoint: "back", defect: 0.75 }]
    );
}

#[test]
fn a_small_coordinate_is_judged_by_its_own_round_off() {
    let passes = |flow: &dyn Fn(f64, f64) -> f64| {
        let flows = scheme(METHOD, |y: &mut [f64; 2], h, part, _| {
            if let Part::Map(_) = part {
                y[1] = flow(y[1], h);
            }
            Ok(())
        });
        report(flows, [3e9, 0.7], H).is_ok()
    };
    // A hundred roundings of 0.7 are 1.55e-14, and a step there and back has the defect twice.
    assert!(passes(&|y, _| y + 7e-15));
    assert!(!passes(&|y, _| y + 9e-15));
    // The round-off that it takes from a large number is its own too.
    assert!(passes(&|y, h| y + ((6e9 + h) - 6e9)));
}

#[test]
fn a_gap_counts_beyond_a_hundred_times_the_larger_noise() {
    let at = |x: f64, noise| Measured { point: Point::of(&x), noise };
    let gaps = [24.0, 25.0, 26.0].map(|x| at(x, 0.25).gap(&at(0.0, 0.01)));
    assert_eq!(gaps, [None, None, Some(26.0)]);
}

#[test]
fn the_noise_is_the_rounding_and_the_effect_of_a_nudged_step() {
    let mut subject = Subject { integrator: idle::<f64>(), start: &5.0, h: 0.25 };
    let measured = subject.measure("flow", &5.0, &|_, y, h| {
        *y = 12.0 * (h - 0.25);
        Ok(())
    });
    // The nudge is 4ε of the step, so it adds 12ε to the rounding of 5.
    assert_eq!(measured.unwrap().noise / f64::EPSILON, 17.0);
}

#[test]
fn roughness_sees_a_spike_and_not_a_cubic() {
    let mut subject = Subject { integrator: idle::<[f64; 2]>(), start: &[0.0; 2], h: 0.25 };
    let roughness = subject.roughness("flow", &[0.0; 2], &|_, y, h| {
        // The steps fall by ε^¼ = 1/8192 of the first.
        let index = 8192.0 * (1.0 - 4.0 * h);
        *y = [if index == 5.0 { 7.0 } else { 0.0 }, index.powi(3)];
        Ok(())
    });
    // The weights of a fourth difference are 1, −4, 6, −4 and 1.
    assert_eq!(roughness.unwrap().0, [42.0, 0.0]);
}

/// The report on a method whose result is a given function of its step. The steps go from 4H to H/32.
fn with_result(result: impl Fn(f64) -> Result<f64, &'static str>) -> Report {
    report(stepping(METHOD, |y: &mut f64, h| -> Applied { result(h).map(|end| *y = end) }), 3.0, H)
}

#[track_caller]
fn assert_passes_with_order(report: Report, order: f64) {
    report.assert_ok();
    assert_relative_eq!(report.measured_order.unwrap(), order, epsilon = 1e-4);
}

#[test]
fn an_order_is_lost_only_if_it_is_low_twice() {
    assert_passes_with_order(with_result(|h| Ok(h.powf(3.4))), 3.4);
    let findings = with_result(|h| Ok(h.powf(3.2))).findings;
    let [Finding::OrderLost { promised: 4, measured }] = findings[..] else {
        panic!("{findings:?}")
    };
    assert_relative_eq!(measured, 3.2, epsilon = 1e-4);
    // The last three results are as 256, 16 and −14, whose gaps fall eightfold.
    let last_is_off = |h: f64| Ok(h.powi(4) * if h < H / 20.0 { -14.0 } else { 1.0 });
    assert_passes_with_order(with_result(last_is_off), 3.0);
}

#[test]
fn the_order_is_measured_down_to_the_first_results_that_agree() {
    let result = |h: f64| Ok(if h < H / 3.0 { h } else { h.max(H).powi(4) });
    assert_passes_with_order(with_result(result), 4.0);
    assert_eq!(with_result(|_| Ok(0.7)).measured_order, None);
}

#[test]
fn only_steps_longer_than_the_given_one_may_fail_or_agree() {
    assert_passes_with_order(with_result(|h| Ok(h.min(H).powi(4))), 4.0);
    let up_to = |longest| with_result(|h| if h > longest { Err("long") } else { Ok(h.powi(4)) });
    assert_passes_with_order(up_to(1.1 * H), 4.0);
    assert_eq!(up_to(0.9 * H).findings, [untestable("`mock` failed: \"long\"".into())]);
}

#[test]
fn a_step_or_a_state_that_makes_no_sense_is_untestable() {
    let cause = |start: &[f64], h| match &report(idle(), start.to_vec(), h).findings[..] {
        [Finding::Untestable { cause }] => cause.clone(),
        other => panic!("{other:?}"),
    };
    assert!([0.0, f64::NAN].iter().all(|&h| cause(&[3.0], h).starts_with("the step must")));
    assert!(cause(&[], H).starts_with("the state has"));
    assert!(cause(&[f64::NAN], H).starts_with("the state has"));
}
