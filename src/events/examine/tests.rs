//! Examinations of one step from time 4 to time 10, in which the state equals the time.

use super::*;
use crate::engine::Engine;
use crate::events::fixtures::{Uniform, clock, criteria, point, rising_root};
use crate::events::{Cache, Reported, Trajectory};
use crate::pace::{Pace, Paced};
use approx::assert_abs_diff_eq;
use core::cell::{Cell, RefCell};
use std::vec::Vec;

type Fixed = Uniform<false>;
type Adaptive = Uniform<true>;
type Functions<'a, const N: usize> = &'a dyn Fn(&f64) -> [f64; N];

/// With this coefficient, a Strang step to the middle has the error `MIDDLE_ERROR`.
const STRANG_ERROR: f64 = 1.0 / 64.0;
const MIDDLE_ERROR: f64 = 27.0 / 64.0;

fn from(time: f64) -> Position<1> {
    Position::new(criteria(None), clock(4.0, 6.0).moved_to(time, None), Reported::NONE)
}

fn with_horizon<const N: usize>(horizon: Option<f64>) -> Position<N> {
    Position::new(criteria(horizon), clock(4.0, 6.0), Reported::NONE)
}

/// Gives `inspect` an examination from `at` to the end of the step, or as far as it can get.
fn examine<const ADAPTIVE: bool, const N: usize, R>(
    stepper: Uniform<ADAPTIVE>,
    at: Position<N>,
    functions: Functions<N>,
    inspect: impl FnOnce(&mut Examination<(), N>) -> R,
) -> R {
    examine_with(&mut Engine::new(stepper, 6.0), at, functions, inspect)
}

fn examine_with<const ADAPTIVE: bool, const N: usize, R>(
    engine: &mut Engine<Uniform<ADAPTIVE>>,
    mut at: Position<N>,
    mut functions: Functions<N>,
    inspect: impl FnOnce(&mut Examination<(), N>) -> R,
) -> R {
    let state_at = |time| {
        let mut inner = Paced { state: time, pace: Pace::new(6.0) };
        inner.pace.show(time);
        inner
    };
    at.here = at.criteria.read(&mut functions, &state_at(at.clock.now));
    let is_passable = engine.stepper.wall >= 10.0;
    let (mut inner, mut cache) = (state_at(4.0), Cache::EMPTY);
    let mut trajectory = Trajectory { engine, inner: &mut inner, cache: &mut cache };
    let mut sampler = (&mut trajectory, &mut functions);
    let mut examination = Examination::new(&mut sampler, &at);
    assert_eq!(examination.extend_to(10.0).is_ok(), is_passable);
    inspect(&mut examination)
}

#[test]
fn a_step_that_fails_is_examined_until_just_before_the_failure() {
    let mut stepper = Fixed::of_order_2();
    stepper.wall = 8.3;
    let end = examine(stepper, from(4.0), &|&t| [t], |it| it.end().time);
    assert!(end <= 8.3 && end > 8.3 - 6e-6);
}

#[test]
fn the_middle_is_the_mean_of_two_estimates_and_half_their_difference_is_its_error() {
    // The parabola is 1 and 25 at the ends, and (2 ± e)² on the two estimates.
    let (parabola, e) = (|&t: &f64| [(t - 5.0) * (t - 5.0)], MIDDLE_ERROR);
    for start in [4.0, 5.5] {
        let stepper = Fixed::of_order_4(STRANG_ERROR);
        let middle = examine(stepper, from(start), &parabola, |it| it.read_middle().unwrap());
        assert_eq!((middle.time, middle.values, middle.errors), (7.0, [4.0 + e * e], [4.0 * e]));
        assert_eq!(middle.second_differences, [18.0 - 2.0 * e * e + 4.0 * e]);
    }
}

#[test]
fn the_curvature_is_the_second_difference_over_whole_steps_or_infinite() {
    let functions = |&t: &f64| [3.0 * t * t, if t < 9.0 { 5.0 } else { f64::INFINITY }];
    let found = examine(Fixed::of_order_2(), with_horizon(None), &functions, |it| it.findings());
    assert_eq!(found.unwrap().curvatures, [6.0 * 36.0, f64::INFINITY]);
}

#[test]
fn without_functions_the_middle_is_not_read() {
    let stepper = Fixed::of_order_2();
    assert!(examine(stepper, with_horizon(None), &|_| [], |it| it.read_middle().is_none()));
}

#[test]
fn an_estimate_is_used_if_it_exceeds_eight_times_an_error_that_grows_as_the_cube() {
    let estimate = |stepper: Fixed, time, zero: f64| {
        examine(stepper, from(4.0), &|&t| [t - zero], |it| {
            it.middle = it.read_middle().unwrap();
            it.estimate(0, time).map(|point| point.value)
        })
    };
    // 4.75 and 9.25 are a quarter as far from an end as the middle is.
    let small = MIDDLE_ERROR / 64.0;
    for (time, state, error) in
        [(7.0, 7.0, MIDDLE_ERROR), (4.75, 4.75 + small, small), (9.25, 9.25 - small, small)]
    {
        let at = |value| estimate(Fixed::of_order_4(STRANG_ERROR), time, state - value);
        assert_eq!([at(8.25 * error), at(8.0 * error)], [Some(8.25 * error), None]);
    }
    assert_eq!(estimate(Fixed::of_order_2(), 7.0, -50.0), None);
}

#[test]
fn the_curvature_grows_as_the_square_of_the_interval_but_never_shrinks() {
    // The intervals are 2, 1.5 and 0.5 times as long as the spacing of the second difference.
    for (start, factor) in [(4.0, 4.0), (5.5, 2.25), (8.5, 1.0)] {
        let is_halved = |second_difference| {
            let calls = Cell::new(0);
            let constant = |_: &f64| {
                calls.set(calls.get() + 1);
                [9.0]
            };
            examine(Fixed::of_order_2(), from(start), &constant, |it| {
                let second_differences = [second_difference];
                it.middle = Middle { time: 7.0, second_differences, ..Middle::UNKNOWN };
                calls.set(0);
                it.isolate(0).unwrap();
            });
            calls.get() > 0
        };
        assert!(is_halved(9.1 / factor) && !is_halved(8.9 / factor));
    }
}

#[test]
fn only_a_function_that_starts_at_zero_or_has_a_band_departs() {
    let departs = |band, start: f64| {
        let mut at = from(4.0);
        at.reported.add(0, at.clock, start, rising_root(4.0, band));
        let found = examine(Fixed::of_order_2(), at, &|&t| [t - 4.0 + start], |it| it.findings());
        found.unwrap().departures[0].is_some()
    };
    assert!(departs(0.0, 0.0) && departs(0.25, 0.125) && !departs(0.0, 0.125));
}

#[test]
fn a_crossing_is_expected_on_the_chord_and_is_past_once_the_sign_has_changed() {
    examine(Fixed::of_order_2(), from(4.0), &|&t| [t], |it| {
        let interval = [point(5.5, -3.0), point(9.5, 9.0)];
        assert_eq!(it.expected(interval), 6.5 - 4.0);
        let has_crossed = |time, value| it.has_crossed(interval, point(time, value));
        assert!(has_crossed(7.0, 3.0) && has_crossed(9.5, -3.0));
        assert!(!has_crossed(7.0, -3.0) && !has_crossed(5.5, 3.0) && !has_crossed(4.5, 3.0));
    });
}

#[test]
fn only_the_first_crossing_is_solved_and_all_functions_that_share_it_have_roots() {
    let times = RefCell::new(Vec::new());
    let functions = |&t: &f64| {
        times.borrow_mut().push(t);
        [t - 9.0, t - 5.5, 5.5 - t, t - 3.0]
    };
    let found = examine(Fixed::of_order_2(), with_horizon(None), &functions, |it| it.findings());
    let Findings { first, roots, .. } = found.unwrap();
    assert_eq!(first.unwrap().time, 5.5);
    let are_rising = roots.map(|root| root.map(|root| root.is_rising()));
    assert_eq!(are_rising, [None, Some(true), Some(false), None]);
    assert!(times.borrow().iter().all(|t| (t - 9.0).abs() > 0.5));
}

#[test]
fn the_first_crossing_is_found_although_the_chords_suggest_another() {
    // The chord of the logarithm reaches zero at 6.5.
    let functions = |&t: &f64| [t - 6.0, (t / 5.9).ln()];
    let found = examine(Fixed::of_order_2(), with_horizon(None), &functions, |it| it.findings());
    let Findings { first, roots, .. } = found.unwrap();
    assert_abs_diff_eq!(first.unwrap().time, 5.9, epsilon = 1e-14);
    assert_eq!(roots.map(|root| root.is_some()), [false, true]);
}

#[test]
fn the_horizon_ends_an_examination_unless_a_crossing_comes_first() {
    for (horizon, zero, first) in
        [(6.5, 9.0, Some(6.5)), (6.5, 5.5, Some(5.5)), (10.0, 12.0, Some(10.0)), (11.0, 12.0, None)]
    {
        let at = with_horizon(Some(horizon));
        let found = examine(Adaptive::of_order_2(), at, &|&t| [t - zero], |it| it.findings());
        let time = found.unwrap().first.map(|first| first.time);
        // A time within rounding of a grid point counts as that point.
        assert_abs_diff_eq!(time.as_slice(), first.as_slice(), epsilon = 20.0 * f64::EPSILON);
    }
}

#[test]
fn with_good_estimates_a_crossing_costs_one_short_step() {
    let mut engine = Engine::new(Fixed::of_order_4(1e-9), 6.0);
    examine_with(&mut engine, from(4.0), &|&t| [(t - 7.0) * (t - 7.0) - 3.0], |it| {
        let first = it.findings().unwrap().first.unwrap();
        assert_abs_diff_eq!(first.time, 7.0 - 3_f64.sqrt(), epsilon = 1e-14);
    });
    assert_eq!(engine.stepper.short_steps, 1);
}

#[test]
fn a_change_of_sign_is_a_pole_if_both_sides_are_10_000_times_larger_than_the_ends() {
    examine(Fixed::of_order_2(), from(4.0), &|&t| [t - 9.0], |it| {
        let check = |near, far| it.check_root(0, [point(6.0, near), point(6.5, far)]);
        assert_eq!(check(-5e4, 1e9), Ok(()));
        assert_eq!(check(-5.1e4, 5.1e4), Err(RunError::EventDiverges { time: 6.5 }));
    });
}

fn with_progress(mut sample: Sample<1>, time: f64, progress: f64) -> Sample<1> {
    (sample.time, sample.reading.progress) = (time, progress);
    sample
}

#[test]
fn the_physical_time_may_be_off_by_a_thousandth_of_a_whole_step_and_by_rounding() {
    examine(Adaptive::of_order_2(), with_horizon(Some(50.0)), &|&t| [t], |it| {
        it.start = with_progress(it.start, 4.0, 3.0);
        assert_eq!(it.time_tolerance(with_progress(it.end, 5.5, 3.0)), 192.0 * f64::EPSILON);
        // A quarter of the step lasts 5, so all of it lasts 20.
        it.end = with_progress(it.end, 5.5, 8.0);
        let tolerance = it.time_tolerance(it.end);
        assert_abs_diff_eq!(tolerance, 0.02, epsilon = 1e-12);

        let too_long = Err(RunError::Breakdown { cause: Breakdown::StepTooLong, time: 4.0 });
        for (excess, expected) in [(tolerance, Ok(())), (0.021, too_long)] {
            for progress in [3.0 - excess, 8.0 + excess] {
                let sample = with_progress(it.end, 5.0, progress);
                assert_eq!(it.check_time(sample, it.end).map(drop), expected);
            }
            let across_the_horizon = [point(5.0, -1e-9), point(5.0, excess)];
            assert_eq!(it.check_root(1, across_the_horizon), expected);
        }
    });
}
