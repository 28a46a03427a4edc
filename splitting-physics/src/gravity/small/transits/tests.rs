use super::*;
use crate::vectors::minus;
use approx::assert_relative_eq;
use std::f64::consts::{PI, TAU};

const OBSERVER: [f64; 3] = [0.0, 0.6, 0.8];
/// The star and the planet, which give a circle of radius 5 the angular velocity `RATE`.
const MASSES: [f64; 2] = [42e6, 3e6];
const RATE: f64 = 600.0;
const PERIOD_OF_ORBIT: f64 = TAU / RATE;
const STEP: f64 = 9e-4;

/// The planet on its circle, seen edge-on, at the `time` after a transit.
fn circle(time: f64) -> Orbit {
    let (sin, cos) = (RATE * time).sin_cos();
    let x = plus(scaled(5.0 * cos, OBSERVER), [5.0 * sin, 0.0, 0.0]);
    Orbit { x, v: scaled(RATE, plus(scaled(-5.0 * sin, OBSERVER), [5.0 * cos, 0.0, 0.0])) }
}

fn transiting_at(time: f64) -> SmallSystem<f64, 1> {
    SmallSystem::from_orbits(MASSES[0], [MASSES[1]], [circle(-time)]).unwrap()
}

/// The readings before and after a drift of `h`, for a transit at the `time` after its middle.
fn readings(time: f64, h: f64) -> [Reading<1>; 2] {
    [-0.5, 0.5].map(|share| Reading::of(&transiting_at(time - share * h), h, OBSERVER))
}

/// The Jacobi orbits at the ends of five unperturbed drifts, which are centred on the present.
fn ends<const N: usize>(system: &SmallSystem<f64, N>, h: f64) -> [[Orbit; N]; DRIFTS] {
    [-1.5, -0.5, 0.5, 1.5, 2.5].map(|steps| {
        let mut system = *system;
        system.kepler(steps * h);
        system.planets.map(|planet| planet.orbit)
    })
}

/// The planet 3 passes the massless planet 5 at the speed 3, at the `time` from now. The passage
/// spoils the orbit of planet 5 if they come within 1.3e-3, and the least distance is 1e-3.
fn passing_at(time: f64, perturbation: f64) -> Reading<2> {
    let light = Body { mass: 0.0, x: [3.0, 4.0, 0.0], v: [-2.4, 1.8, 0.0] };
    let heavy = Body { mass: 3e-7, x: [3.0006, 4.0008, -3.0 * time], v: [-2.4, 1.8, 3.0] };
    let (planets, perturbations) = ([light, heavy], [perturbation; 2]);
    Reading { star: 45.0, planets, indices: [5, 3], receding: [0.0; 2], perturbations }
}

#[test]
fn a_planet_may_move_by_at_most_four_fifths_of_a_radian_in_a_step() {
    let check = |h, time| {
        let reading = Reading::of(&transiting_at(0.0), h, OBSERVER);
        Reading { planets: [Body::on(circle(time), 3e6)], ..reading }.check(&reading, h, 7)
    };
    for sign in [1.0, -1.0] {
        let [short, long] = [0.79, 0.81].map(|angle| sign * angle / RATE);
        assert_eq!(check(short, 0.3), Ok(()));
        assert_eq!(check(long, 0.3), Err(Error::StepTooLong { bodies: [0, 1], time: 6.5 * long }));
        assert!(check(short, f64::NAN).is_err());
    }
}

#[test]
fn encounters_are_sought_when_the_perturbation_doubles_and_in_every_thirty_second_drift() {
    let cases =
        [(9.9, 7, false), (10.0, 7, true), (30.0, 7, true), (3.0, 16, false), (3.0, 96, true)];
    for (perturbation, drift, is_found) in cases {
        let verdict = passing_at(0.0, perturbation).check(&passing_at(0.0, 5.0), 0.03, drift);
        assert_eq!(verdict.is_err(), is_found, "{perturbation} in drift {drift}");
    }
}

#[test]
fn an_encounter_belongs_to_the_kick_that_is_within_half_a_step_of_it() {
    for h in [0.03, -0.03] {
        let check = |steps: f64| passing_at(steps * h, 30.0).check(&passing_at(0.0, 5.0), h, 7);
        let error = || Err(Error::StepTooLong { bodies: [3, 5], time: 6.5 * h });
        assert_eq!([-0.6, -0.49, 0.49, 0.6].map(check), [Ok(()), error(), error(), Ok(())]);
    }
}

#[test]
fn the_first_estimate_of_a_transit_is_good_to_a_hundred_thousandth_of_a_step() {
    // Linear interpolation alone is wrong by 0.02 steps.
    for (time, h) in [(2e-4, STEP), (-3e-4, STEP), (2e-4, -STEP)] {
        let [before, after] = readings(time, h);
        let found = before.transit_before(&after, 0, h, OBSERVER).unwrap();
        assert_relative_eq!(found, time, epsilon = 1e-5 * STEP);
    }
}

#[test]
fn no_transit_is_found_in_another_drift_or_beside_the_star_or_behind_it() {
    for time in [0.6 * STEP, -0.6 * STEP, 0.49 * PI / RATE, -0.49 * PI / RATE, PI / RATE] {
        let [before, after] = readings(time, STEP);
        assert_eq!(before.transit_before(&after, 0, STEP, OBSERVER), None);
    }
}

#[test]
fn a_transit_exactly_at_a_kick_belongs_to_the_drift_before_it() {
    let [before, after] = readings(0.0, STEP);
    let finds = |a: &Reading<1>, b| a.transit_before(b, 0, STEP, OBSERVER).is_some();
    let [early, late] = [before, after].map(|reading| Reading { receding: [0.0], ..reading });
    assert!(finds(&before, &late));
    assert!(!finds(&early, &after));
}

#[test]
fn a_correction_of_more_than_half_a_step_to_the_linear_estimate_is_discarded() {
    // A line from −7 to 3 crosses zero 0.2 steps after the middle.
    for h in [3e-5, -3e-5] {
        for (steps, expected) in [(0.65, 0.65), (0.75, 0.2), (-0.25, -0.25), (-0.35, 0.2)] {
            let [mut before, mut after] = readings(steps * h, h);
            (before.receding, after.receding) = ([-7.0], [3.0]);
            let found = before.transit_before(&after, 0, h, OBSERVER).unwrap();
            assert_relative_eq!(found / h, expected, epsilon = 1e-3);
        }
    }
}

#[test]
fn a_transit_is_refined_from_a_poor_guess_but_only_within_one_step() {
    for h in [STEP, -STEP] {
        let refined = |steps: f64, guess: f64| {
            let system = transiting_at(steps * h);
            locate(&system, ends(&system, h).each_ref(), 0, h, guess * h, OBSERVER)
        };
        for (steps, guess) in [(0.3, -0.3), (-0.9, -0.4), (0.9, 0.4), (0.3, 0.300_09)] {
            let (time, orbit) = refined(steps, guess).unwrap();
            assert_relative_eq!(time / h, steps, epsilon = 1e-8);
            assert!(norm(minus(orbit.x, circle(0.0).x)) < 1e-7);
            assert!(norm(minus(orbit.v, circle(0.0).v)) < 1e-7 * RATE);
        }
        assert_eq!([refined(1.1, 0.7), refined(-1.1, -0.7)], [None; 2]);
    }
}

#[test]
fn the_interpolated_orbit_includes_the_displacement_of_the_star_by_an_inner_planet() {
    let outer = Orbit { x: [30.0, 7.0, 0.0], v: [-300.0, 1100.0, 500.0] };
    let system = SmallSystem::from_orbits(42e6, [3e6, 5e5], [circle(3e-3), outer]).unwrap();
    let at = |time| {
        let mut system = system;
        system.kepler(time);
        system.orbits()[1]
    };
    let (orbit, acceleration) = interpolate(&system, ends(&system, STEP).each_ref(), 1, STEP, 0.3);
    let [before, now, after] = [-1e-7, 0.0, 1e-7].map(|offset| at(0.3 * STEP + offset));
    assert!(norm(minus(orbit.x, now.x)) < 1e-11);
    let expected = scaled(5e6, minus(after.v, before.v));
    assert!(norm(minus(acceleration, expected)) < 1e-7 * norm(expected));
}

#[test]
fn a_search_finds_exactly_the_transits_between_the_start_and_the_end() {
    // The time of a transit and the span are in periods. A step is 0.086 periods.
    let cases = [(0.01, 1.02, 0..2), (0.01, 1.005, 0..1), (-0.01, 1.1, 1..2), (0.06, 0.07, 0..1)];
    for (first, span, expected) in cases {
        for period in [PERIOD_OF_ORBIT, -PERIOD_OF_ORBIT] {
            let system = transiting_at(first * period);
            let [found] = system.transits(STEP, span * period, scaled(7.0, OBSERVER)).unwrap();
            assert_eq!(found.len(), expected.len());
            for (transit, orbits) in found.iter().zip(expected.clone()) {
                assert_relative_eq!(
                    transit.time / period,
                    first + f64::from(orbits),
                    epsilon = 1e-9
                );
            }
        }
    }
}

#[test]
fn a_search_needs_a_positive_step_at_most_ten_billion_of_them_and_an_observer() {
    let is_invalid = |h, span, observer| {
        matches!(transiting_at(0.0).transits(h, span, observer), Err(Error::Invalid(_)))
    };
    for (h, span) in [(0.0, 0.0), (-STEP, 0.03), (f64::INFINITY, 0.03), (0.3, -3.1e9)] {
        assert!(is_invalid(h, span, OBSERVER));
    }
    assert!(is_invalid(STEP, 0.03, [0.0; 3]));
    // This search starts, and stops at once because its step is too long.
    assert!(!is_invalid(0.3, 2.9e9, OBSERVER));
}

#[test]
fn a_newton_step_uses_only_the_motion_on_the_sky() {
    // On the sky, x·v = 6 − 20, and its derivative is v² + x·a = 29 + 2.5.
    let orbit = Orbit { x: [3.0, 4.0, 12.0], v: [2.0, -5.0, 7.0] };
    assert_relative_eq!(orbit.newton_step([0.5, 0.25, 3.0], [0.0, 0.0, 1.0]), 14.0 / 31.5);
}

/// The weights are tested directly, because a wrong one would add only a small error to each
/// transit time.
#[test]
fn the_weights_give_the_mean_of_each_power_over_one_step() {
    for (share, power) in
        [-0.4, 0.3].into_iter().flat_map(|share| (0..5).map(move |power| (share, power)))
    {
        let sum: f64 =
            (-2..).zip(weights(share)).map(|(j, weight)| weight * f64::from(j).powi(power)).sum();
        let integral = |s: f64| s.powi(power + 1) / f64::from(power + 1);
        assert!((sum - (integral(share + 0.5) - integral(share - 0.5))).abs() < 1e-14);
    }
}
