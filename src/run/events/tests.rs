//! The parts of a search on their own. A run hides their faults: it is still right, but slower, or
//! wrong only within rounding.

use super::super::clock::Clock;
use super::Crossing::{Either, Falling, Rising};
use super::at_once::complete;
use super::handled::{Handled, Mark};
use super::scan::{Bracket, Point, Scan};
use core::cell::Cell;

fn point(time: f64, value: f64) -> Point {
    Point { time, value }
}

/// The first crossing of `function` in the step from 1 to 2, and the evaluations that it took. The
/// same must hold backwards, from −1 to −2.
fn first(
    function: impl Fn(f64) -> f64,
    direction: super::Crossing,
    bend: f64,
) -> (Option<f64>, u32) {
    let [forwards, backwards] = [1.0, -1.0].map(|sign| {
        let (clock, calls) = (Clock::new::<()>(sign, sign).unwrap(), Cell::new(0));
        let mut scan = Scan::new(clock, direction, async |time: f64| {
            calls.update(|calls| calls + 1);
            Ok::<_, ()>(function(sign * time))
        });
        let [start, end] = [1.0, 2.0].map(|time| point(sign * time, function(time)));
        let found = complete(scan.first(start, end, bend)).unwrap();
        assert!(found.is_none_or(|found| (found.far.time - found.near.time).abs() < 1e-13));
        (found.map(|found| sign * found.far.time), calls.get())
    });
    assert_eq!(forwards, backwards);
    forwards
}

#[test]
fn a_root_takes_as_few_values_as_its_smoothness_allows() {
    // Secants have the order 1.6, and bisection needs 52 halvings.
    let line: fn(f64) -> f64 = |t| 3.0 * t - 4.0;
    let cases = [
        (line, 4.0 / 3.0, 5),
        (|t| t * t - 2.0, core::f64::consts::SQRT_2, 9),
        (|t| -t.cos(), core::f64::consts::FRAC_PI_2, 7),
        (|t| (8.0 * (t - 1.3)).exp_m1(), 1.3, 16),
        (|t| if t < 1.7 { -1.0 } else { 1.0 }, 1.7, 60),
    ];
    for (function, root, most) in cases {
        let (found, calls) = first(function, Rising, 0.0);
        assert!((found.unwrap() - root).abs() < 1e-15 && calls <= most, "{root}: {calls}");
        assert_eq!(first(function, Falling, 0.0), (None, 0));
    }
}

#[test]
fn a_step_is_halved_only_while_its_bend_leaves_room_for_a_crossing() {
    let dip = |least: f64| move |t: f64| least + (t - 1.3) * (t - 1.3);
    assert_eq!(first(dip(2.0), Either, 2.0), (None, 0));
    assert_eq!(first(dip(1.0), Either, 2.0), (None, 1));
    assert_eq!(first(dip(2.0), Either, f64::NAN), (None, 1));
    // Each halving quarters the bend, so 1e-12 takes 20 levels, with up to four pieces near the tip.
    assert!(matches!(first(dip(1e-12), Either, 2.0), (None, 20..=80)));
    for (direction, root) in [(Falling, 1.299), (Rising, 1.301)] {
        assert!((first(dip(-1e-6), direction, 2.0).0.unwrap() - root).abs() < 1e-15);
    }
}

#[test]
fn a_touch_is_an_event_and_a_near_miss_is_none() {
    for (power, near_miss) in [(1, 1e-12), (2, 1e-24)] {
        let tip = |gap: f64| move |t: f64| gap + (t - 1.3 - 1e-17).abs().powi(power);
        assert!((first(tip(0.0), Either, 2.0).0.unwrap() - 1.3).abs() < 1e-13);
        assert_eq!(first(tip(near_miss), Either, 2.0).0, None);
    }
    // It is all but zero at the end, and the next step will cross.
    assert_eq!(first(|t| 2.0 - t + 1e-17, Either, 0.0).0, None);
}

#[test]
fn a_departure_is_beyond_the_band_and_soon_after() {
    for band in [0.0, 1e-9, 0.9, 1.1] {
        let clock = Clock::new::<()>(1.0, 1.0).unwrap();
        let mut scan = Scan::new(clock, Either, async |time: f64| Ok::<_, ()>(time - 1.0));
        let found = complete(scan.departure(point(1.0, 0.0), point(2.0, 1.0), band)).unwrap();
        assert_eq!(found.is_some(), band < 1.0);
        let least = band.max(256.0 * f64::EPSILON);
        assert!(found.is_none_or(|found| least < found.value && found.value <= 4.0 * least));
    }
}

const RISING: Bracket = Bracket {
    near: Point { time: 3.0, value: -1.0 },
    far: Point { time: 5.0, value: 3.0 },
    noise: 0.1,
};

#[test]
fn a_bracket_places_its_zero_on_a_line() {
    assert_eq!(RISING.zero_after(5.0), -1.5);
    assert_eq!(Bracket { far: point(5.0, -0.5), ..RISING }.zero_after(4.0), 1.0);
}

#[test]
fn a_mark_holds_while_its_function_stays_in_the_band() {
    let fresh = Mark::new(None, RISING, point(5.0, 0.01), 3.0);
    assert_eq!(Mark::new(None, RISING, point(5.0, 0.01), 0.15).band, 0.0, "a jump");
    let mut restarted = Handled { marks: [Some(fresh); _], ..Handled::NONE };
    restarted.restart();
    let band =
        |mark: Mark, time, value| mark.seen_from(point(time, value), -2.0).map(|mark| mark.band);
    assert_eq!(band(fresh, 5.0, 0.01), Some(0.1));
    assert_eq!(band(fresh, 5.0, 0.02), None, "another function");
    assert_eq!(band(restarted.marks[0].unwrap(), 5.0, 0.02), Some(0.1));
    assert_eq!(band(restarted.marks[0].unwrap(), 5.0, 0.2), Some(0.0));
    assert_eq!([3.0, 2.9].map(|time| band(fresh, time, -0.1)), [Some(0.1), Some(0.0)]);
    assert_eq!(band(fresh, 4.0, 0.2), Some(0.0));
}

#[test]
fn a_function_has_sunk_only_after_a_brief_bounce_and_a_restart() {
    let sunk = |first_leaves_at: f64, flight: f64, restarts: bool, leaves_at: f64| {
        let before = Mark::new(None, RISING, point(5.0, 0.0), 3.0);
        let before = before.seen_from(point(5.0 + flight / 2.0, first_leaves_at), 1e9);
        let mark = Mark::new(before, RISING, point(5.0 + flight, 0.0), 3.0);
        let mut handled = Handled { marks: [Some(mark); _], ..Handled::NONE };
        if restarts {
            handled.restart();
        }
        handled.marks[0].unwrap().has_sunk(point(5.5 + flight, leaves_at))
    };
    assert!(sunk(-1.0, 2_047.0, true, 1.0));
    assert!(!sunk(-1.0, 2_048.0, true, 1.0) && !sunk(1.0, 1.0, true, 1.0));
    assert!(!sunk(-1.0, 1.0, false, 1.0) && !sunk(-1.0, 1.0, true, -1.0));
}

#[test]
fn the_4_097th_event_within_a_step_is_one_too_many() {
    for (last, is_crowded) in [(7.4, true), (7.5, false)] {
        let mut handled = Handled::NONE;
        assert!((0..4_096).all(|_| !handled.is_crowded(7.0, 0.5)));
        assert_eq!(handled.is_crowded(last, 0.5), is_crowded);
    }
}
