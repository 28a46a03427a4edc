use super::*;
use crate::{Chaos, Fate};
use approx::assert_relative_eq;

const START: f64 = 7e-6;

/// A regular orbit, 500 steps into 9000.
fn record() -> Record {
    let new = Shadowed::new(|| 0.0, 9000).record;
    Record { share: 1e-6, steps: 500, interval: 8, start: START, previous: START, ..new }
}

/// Exponential growth at `rate` for 400 steps, whose MEGNO is 200 times the rate.
fn growing(rate: f64) -> Option<Growth> {
    let mut growth = Growth::default();
    growth.add(400.0, 400.0 * rate);
    Some(growth)
}

#[test]
fn the_shadow_starts_as_far_off_as_leaves_room_for_linear_growth() {
    let share = |steps| Shadowed::new(|| [0.7; 2], steps).record.share;
    assert_relative_eq!(share(1_000_000), 3e-9, max_relative = 1e-12);
    assert_relative_eq!(share(0), 1.490e-8, max_relative = 1e-3);
    assert_relative_eq!(share(u64::MAX), 3.667e-11, max_relative = 1e-3);
    // One `f32` sets the precision of the whole state.
    assert_relative_eq!(
        Shadowed::new(|| (0.7_f32, 0.7), 0).record.share,
        3.453e-4,
        max_relative = 1e-3
    );
}

#[test]
fn the_directions_come_from_the_squares_times_the_golden_ratio() {
    // 1.6180, 6.4721, 14.5623, 25.8885 and 40.4508
    let mut next = directions();
    for expected in [0.6180, -0.5279, 0.5623, 0.8885, -0.5492] {
        assert_relative_eq!(next(), expected, epsilon = 1e-4);
    }
}

#[test]
fn states_of_different_lengths_have_no_distance() {
    assert_eq!(distance(&[7.0, 5.0], &mut [4.0, 9.0]), 5.0);
    assert!(distance(&[7.0], &mut [4.0, 9.0]).is_nan());
    assert!(distance(&[7.0, 5.0], &mut [4.0]).is_nan());
}

#[test]
fn each_number_moves_by_its_own_size_and_a_zero_by_the_smallest() {
    // Below 3e-9, a number is negligible beside 3000.
    for (state, sizes) in [
        ([3e3, -0.5, 0.0, 2.9e-9], [3e3, 0.5, 0.5, 0.5]),
        ([3e3, -0.5, 0.0, 3.1e-9], [3e3, 0.5, 3.1e-9, 3.1e-9]),
        ([0.0; 4], [1.0; 4]),
    ] {
        let (mut record, mut shadow) = (Record { steps: 1, ..record() }, state);
        assert!(record.sample(&mut { state }, &mut shadow, &mut Vec::new()));
        let mut direction = directions();
        for ((moved, own), size) in shadow.into_iter().zip(state).zip(sizes) {
            assert_relative_eq!((moved - own) / size / direction(), 1e-6, max_relative = 1e-8);
        }
        // The growth is counted from here.
        assert_relative_eq!(record.growth.unwrap().megno(), 0.0);
    }
}

#[test]
fn slow_chaos_is_not_believed_if_rounding_has_outgrown_the_first_distance() {
    // The rounding is 1e-6 · 30 · √400 = 6e-4.
    let rounded = Record { epsilon: 1e-6, largest: 30.0, steps: 400, ..record() };
    let is_believed =
        |start, rate| Record { start, growth: growing(rate), ..rounded }.growth().is_some();
    let rates = [0.012, 0.013, 0.049, 0.051];
    assert_eq!(rates.map(|rate| is_believed(5.9e-4, rate)), [true, false, false, true]);
    assert_eq!(rates.map(|rate| is_believed(6.1e-4, rate)), [true; 4]);
}

#[test]
fn a_sample_is_due_at_its_step_unless_the_run_is_over_or_has_failed() {
    let mut record = Record { next: 512, ..record() };
    assert!(!record.count(5));
    assert_eq!(record.steps_to_sample(), 7);
    let mut failed = record;
    failed.fail();
    assert!(record.count(7) && !failed.count(7));
    assert_eq!(record.steps_to_sample(), u64::MAX);
}

#[test]
fn the_interval_follows_the_change_of_the_distance() {
    let plan = |steps, interval, change| {
        let mut record = Record { steps, interval, ..record() };
        record.plan_next(change);
        (record.interval, record.next)
    };
    let plans = [0.9, 1.0, 4.0, 4.1].map(|change| plan(496, 8, change));
    assert_eq!(plans, [(16, 512), (8, 504), (8, 504), (4, 500)]);
    // It stays within a sixteenth of the steps so far, within 64, and within the run.
    assert_eq!([plan(255, 8, 0.3), plan(256, 8, 0.3)], [(8, 256), (16, 272)]);
    assert_eq!([plan(6400, 64, 0.3), plan(8990, 64, 0.3)], [(64, 6464), (64, 9000)]);
}

/// If a shadow at the distance `now` is brought back: its new distance in units of `START`, and whether
/// the growth still counts as linear.
fn brought_back(record: Record, now: f64) -> Option<(f64, bool)> {
    let (mut record, mut shadow) = (Record { previous: now, offset: 3.0, ..record }, 5.0 + now);
    let has_moved = record.bring_back(30.0, &[5.0], &mut shadow);
    // The growth so far is not forgotten.
    assert_relative_eq!(record.offset + (shadow - 5.0).ln(), 3.0 + now.ln(), epsilon = 1e-6);
    has_moved.then_some((((shadow - 5.0) / START).round(), record.is_linear))
}

#[test]
fn the_shadow_is_brought_back_when_it_outgrows_a_regular_orbit() {
    for (record, most) in [
        (record(), 5000.0),
        // It is then 0.03 of the state.
        (Record { steps: 8000, ..record() }, 30_000.0),
        (Record { steps: 3, ..record() }, 300.0),
        (Record { is_linear: false, ..record() }, 300.0),
    ] {
        assert_eq!(brought_back(record, 0.99 * most * START), None);
        assert_eq!(brought_back(record, 1.01 * most * START), Some((1.0, false)));
    }
}

#[test]
fn the_shadow_is_pushed_away_when_it_comes_too_near() {
    assert_eq!(brought_back(record(), START / 299.0), None);
    assert_eq!(brought_back(record(), START / 301.0), Some((1.0, true)));
    // A hundred roundings of 30 are now 3 `START`, and it is put at four times that.
    let coarse = Record { epsilon: 7e-9, ..record() };
    assert_eq!(brought_back(coarse, 3.1 * START), None);
    assert_eq!(brought_back(coarse, 2.9 * START), Some((12.0, true)));
}

#[test]
fn a_sudden_jump_to_the_size_of_the_state_puts_the_sample_off() {
    let sampled = |mut record: Record, now: f64| {
        record.sample(&mut 5.0, &mut (5.0 + now), &mut Vec::new());
        (record.delays, record.next == 501)
    };
    let (taken, put_off) = ((0, false), (1, true));
    // The state's size is 7, and 0.03 of that is 0.21.
    assert_eq!([0.2, 0.22].map(|now| sampled(record(), now)), [taken, put_off]);
    let far = Record { previous: 0.005, ..record() };
    assert_eq!([0.49, 0.51].map(|now| sampled(far, now)), [taken, put_off]);
    assert_eq!(sampled(Record { delays: 15, ..far }, 3.0), (16, true));
    assert_eq!(sampled(Record { delays: 16, ..far }, 3.0), taken);
    assert_eq!(sampled(Record { is_linear: false, ..far }, 3.0), taken);
}

#[test]
fn a_shadow_that_meets_its_state_or_is_not_finite_ends_the_record() {
    for mut shadow in [5.0, f64::NAN, f64::INFINITY] {
        let mut record = record();
        assert!(!record.sample(&mut 5.0, &mut shadow, &mut Vec::new()));
        assert!(record.growth().is_none());
    }
}

#[test]
fn the_lyapunov_time_is_in_the_units_of_the_step_and_infinite_without_growth() {
    let time = |rate| {
        let record = Record { growth: growing(rate), ..record() };
        let fate = Fate::<()>::Finished { time: -300.0 };
        Chaos::of(&Shadowed { state: (), shadow: (), record }, fate, -0.75).lyapunov_time
    };
    assert_relative_eq!(time(0.25), 3.0, max_relative = 1e-14);
    assert_eq!(time(-0.25), f64::INFINITY);
}
