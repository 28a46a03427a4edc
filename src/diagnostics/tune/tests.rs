use super::*;
use crate::accuracy::mock::{METHOD, scheme};
use crate::scheme::{Description, FlowName};
use std::vec;

/// Strang's method, with flows that cost 3 and 7.
fn strang(order: [usize; 2]) -> Plan {
    let method = catalogue::find("strang").unwrap();
    Plan::new(&method, &order, &[FlowKind::Exact; 2], &[3.0, 7.0]).unwrap()
}

#[test]
fn strang_s_method_costs_one_more_call_of_its_outer_flow() {
    assert_eq!([strang([0, 1]).cost(5), strang([1, 0]).cost(5)], [53.0, 57.0]);
    assert_eq!([56.9, 57.0].map(|cost| strang([1, 0]).steps_for(cost)), [4, 5]);
}

#[test]
fn the_settings_are_refused_just_beyond_their_limits() {
    let is_valid = |tuner: Tuner| tuner.validate(2, &Point(vec![30.0, 40.0])).is_ok();
    // Ten roundings of 50.
    let least = 500.0 * f64::EPSILON;
    assert!(is_valid(Tuner::new(-7.0, least)) && !is_valid(Tuner::new(-7.0, 0.99 * least)));
    assert!(!is_valid(Tuner::new(0.0, 0.3)) && !is_valid(Tuner::new(7.0, f64::INFINITY)));
    let tuner = || Tuner::new(7.0, 0.3);
    let budgets = [0, 1, 100_000, 100_001].map(|budget| is_valid(tuner().orders(budget)));
    assert_eq!(budgets, [false, true, true, false]);
    let costs = [&[3.0, 7.0][..], &[3.0], &[3.0, 0.0]].map(|costs| is_valid(tuner().costs(costs)));
    assert_eq!(costs, [true, false, false]);
    assert!(tuner().validate(2, &Point(vec![])).is_err());
    assert!(tuner().validate(2, &Point(vec![f64::NAN])).is_err());
}

/// The steps of the reference, if a run of n steps ends at `result(n)`. It tries 1, 3, 7, 15 and 32.
fn reference(tolerance: f64, result: fn(f64) -> Option<f64>) -> Result<u64, TuneError> {
    let integrator = scheme(METHOD, |y: &mut f64, h, part, _| {
        if let Part::Map(1) = part {
            *y = result((5.0 / h).round()).ok_or("broken")?;
        }
        Ok(())
    });
    let mut trials = Trials { integrator, start: &3.0, span: 5.0 };
    trials.reference(&strang([0, 1]), tolerance).map(|(_, steps)| steps)
}

#[test]
fn the_reference_has_both_its_gap_and_its_error_within_a_tenth_of_the_tolerance() {
    // The gap from 7 steps to 15 is 3.54.
    let lawful = |n: f64| Some(1e9 / n.powi(10));
    assert_eq!([36.0, 35.0].map(|tolerance| reference(tolerance, lawful)), [Ok(15), Ok(32)]);
    // There is no gap from 3 to 7, but order 10 predicts 1000/3¹⁰, for an error of 0.0169/4.44.
    let sudden = |n: f64| Some(if n < 3.0 { 1e3 } else { 0.0 });
    assert_eq!([0.039, 0.037].map(|tolerance| reference(tolerance, sudden)), [Ok(7), Ok(15)]);
}

#[test]
fn the_reference_needs_three_runs_in_a_row_that_do_not_fail() {
    assert_eq!(reference(0.3, |n| (n != 3.0).then_some(0.7)), Ok(32));
    assert_eq!(reference(0.3, |_| None), Err(TuneError::Flow("\"broken\"".into())));
}

#[test]
fn scales_are_blamed_if_the_large_one_has_half_its_digits_and_the_small_one_matters() {
    let why =
        |closest, tolerance| why_no_reference(&Point(vec![0.7, 3e6]), closest, tolerance, 1e-12);
    assert_eq!(why(2.9, 0.6), TuneError::Scales { large: 3e6, small: 0.7, closest: 2.9 });
    assert_eq!(why(3.1, 0.6), TuneError::NoReference { closest: 3.1 });
    assert_eq!(why(2.9, 0.7), TuneError::NoReference { closest: 2.9 });
}

#[test]
fn a_flow_is_timed_on_short_steps_there_and_back() {
    let (mut calls, pause) = (Vec::new(), Duration::from_micros(20));
    let method = Description { flows: &[FlowName(&["map", "adjoint"])], ..METHOD };
    let integrator = scheme(method, |_: &mut f64, h, part, _| {
        calls.push((h, matches!(part, Part::Adjoint(0))));
        let clock = Instant::now();
        while clock.elapsed() < pause {}
        Ok(())
    });
    let clock = Instant::now();
    let seconds = Trials { integrator, start: &3.0, span: 2500.0 }.time_flows().unwrap()[0];
    let mean = clock.elapsed().as_secs_f64() / calls.len() as f64;
    assert!(calls.chunks(2).all(|pair| pair == [(0.25, false), (-0.25, true)]));
    // However busy the machine is, the least of the timings is no more than their mean.
    assert!((pause.as_secs_f64()..=mean).contains(&seconds), "{seconds} and {mean}");
}

/// The counts that are tried from 1005 down, if each has the same error over the tolerance.
fn scanned(winning: u64, ratio: f64) -> Vec<u64> {
    let mut counts = Vec::new();
    fewest_steps(1005, winning, |steps| {
        counts.push(steps);
        ratio
    });
    counts
}

#[test]
fn the_scan_strides_as_far_as_order_ten_would_allow() {
    let second = |ratio| scanned(2000, ratio)[1];
    // A count that passes is lowered by 1% to 30%, and one that fails by 1% to 3%.
    assert_eq!([1.0, 0.9_f64.powi(10), 1e-9].map(second), [995, 905, 704]);
    assert_eq!([1.01, 0.98_f64.powi(-10), 7.0].map(second), [995, 985, 975]);
    // Only a count that fails skips to where the method would win.
    assert_eq!([1.0, 1.01].map(|ratio| scanned(500, ratio)[1]), [995, 500]);
}

#[test]
fn the_scan_ends_sooner_the_more_widely_it_fails() {
    assert_eq!(scanned(2000, 9.9).last(), Some(&1));
    assert_eq!(
        [10.0, 299.0, 300.0, f64::NAN].map(|ratio| scanned(2000, ratio).len()),
        [3, 3, 2, 2]
    );
}

#[test]
fn the_scan_finds_a_dip_beyond_a_spike() {
    let excess = |steps| match steps {
        17.. => 0.99,
        13 => 0.97,
        14 => 5.0,
        _ => 50.0,
    };
    assert_eq!(fewest_steps(30, 30, excess), Some((13, 0.97)));
    assert_eq!(fewest_steps(12, 30, excess), None);
}

#[test]
fn the_orders_are_distinct_and_start_with_the_listed_one() {
    for (budget, count, is_complete) in [(23, 23, false), (24, 24, true), (99, 24, true)] {
        let (mut chosen, complete) = orders(4, budget);
        assert_eq!(chosen[0], [0, 1, 2, 3]);
        chosen.sort();
        chosen.dedup();
        assert_eq!((chosen.len(), complete), (count, is_complete));
    }
}
