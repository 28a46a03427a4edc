//! Events on x = cos t, whose zeros are known.

use splitting::{Crossing, RunError, processed_method};
use std::f64::consts::FRAC_PI_2;

fn drift(y: &mut [f64; 2], h: f64) {
    y[0] += h * y[1];
}

fn kick(y: &mut [f64; 2], h: f64) {
    y[1] -= h * y[0];
}

#[processed_method(psi_8_4, flows = [drift, kick])]
fn step(y: &mut [f64; 2], h: f64);

/// The times of the zeros up to 12, in quarter periods.
fn zeros(h: f64, direction: Crossing) -> Vec<f64> {
    let mut run = step::start([1.0, 0.0], h).unwrap();
    let until = 12.0 * h.signum();
    let times = run
        .events(until, direction, |y| y[0])
        .map(|event| event.unwrap().time / FRAC_PI_2)
        .collect();
    assert_eq!(run.time(), until);
    times
}

#[test]
fn each_crossing_in_the_chosen_direction_is_found_once() {
    let rounded = |h, direction| {
        zeros(h, direction).iter().map(|time| (time * 1e6).round() / 1e6).collect::<Vec<_>>()
    };
    assert_eq!(rounded(0.07, Crossing::Either), [1.0, 3.0, 5.0, 7.0]);
    assert_eq!(rounded(0.07, Crossing::Rising), [3.0, 7.0]);
    assert_eq!(rounded(0.07, Crossing::Falling), [1.0, 5.0]);
    assert_eq!(rounded(-0.07, Crossing::Falling), [-1.0, -5.0]);
}

#[test]
fn the_times_have_the_methods_order() {
    let error = |h| (zeros(h, Crossing::Either)[3] - 7.0).abs();
    assert!((error(0.2) / error(0.1)).log2() > 3.8);
}

#[test]
fn a_search_leaves_the_trajectory_alone() {
    let (mut run, mut expected) = (step::start([1.0, 0.0], 0.125).unwrap(), [1.0, 0.0]);
    assert_eq!(
        run.events(9.99, Crossing::Either, |y| y[1]).count(),
        3,
        "the zero at the start is no event"
    );
    step::integrate(&mut expected, 0.125, 80);
    assert_eq!(run.state_at(10.0), Ok(expected));
}

#[test]
fn a_run_stops_at_an_event_and_can_bounce_there() {
    let mut run = step::start([1.0, 0.0], 0.1).unwrap();
    for quarters in [1.0, 3.0, 5.0] {
        let event = run.next_event(100.0, Crossing::Falling, |y| y[0]).unwrap().unwrap();
        assert!((event.time - quarters * FRAC_PI_2).abs() < 1e-7 && event.state[0].abs() < 1e-14);
        assert_eq!(
            (run.time(), run.state().unwrap(), event.crossing),
            (event.time, event.state, Crossing::Falling)
        );
        run.restart(|y, _| y[1] = -y[1]).unwrap();
    }
}

#[test]
fn a_zero_on_the_grid_and_a_jump_are_found_once() {
    fn tick(t: &mut f64, h: f64) {
        *t += h;
    }
    #[processed_method(strang, flows = [(tick, tick)])]
    fn clock(t: &mut f64, h: f64);

    let times = |function: fn(&f64) -> f64| {
        let mut run = clock::start(0.0, 0.25).unwrap();
        run.events(2.0, Crossing::Either, function)
            .map(|event| event.unwrap().time)
            .collect::<Vec<_>>()
    };
    assert_eq!(times(|t| t - 1.0), [1.0]);
    let jump = times(|&t| if t < 0.6 { -1e-9 } else { 1e9 });
    assert!(jump.len() == 1 && (jump[0] - 0.6).abs() < 1e-14);
}

#[test]
fn a_function_that_gives_nan_is_an_error() {
    let mut run = step::start([1.0, 0.0], 0.5).unwrap();
    assert_eq!(
        run.next_event(9.0, Crossing::Either, |y| y[0].sqrt()),
        Err(RunError::EventNotANumber { time: 2.0 })
    );
}
