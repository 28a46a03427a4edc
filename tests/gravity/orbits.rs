//! One body about a centre, against the closed forms of its conic.

use approx::assert_abs_diff_eq;
use splitting_lab::distance;
use splitting_physics::gravity::{Elements, Error, Orbit};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// A conic with μ = 1 and its pericentre at 1, at an eccentric or hyperbolic anomaly: the time and the state.
fn conic(e: f64, anomaly: f64) -> (f64, Orbit) {
    // 1 − cos is written as 2 sin², since e near 1 would leave few digits of 1 − e cos.
    let (sign, sin, half) = if e < 1.0 {
        (1.0, anomaly.sin(), (anomaly / 2.0).sin())
    } else {
        (-1.0, anomaly.sinh(), (anomaly / 2.0).sinh())
    };
    let (a, versine) = (1.0 / (1.0 - e).abs(), 2.0 * half * half);
    let (motion, b) = (a.powf(-1.5), (a * (1.0 + e)).sqrt());
    let rate = motion * a / (1.0 + a * e * versine);
    let (x, v) = (
        [1.0 - a * versine, b * sin, 0.0],
        [-a * sin * rate, b * (1.0 - sign * versine) * rate, 0.0],
    );
    (sign * (anomaly - e * sin) / motion, Orbit { x, v })
}

#[test]
fn the_kepler_solver_follows_every_conic_both_ways() {
    let mut random = fastrand::Rng::with_seed(1);
    for e in [0.0, 0.05, 0.5, 0.9, 0.999, 1.001, 1.5, 30.0] {
        for _ in 0..300 {
            let (from, reach) = (6.0 * random.f64() - 3.0, if e < 0.95 { 60.0 } else { 5.0 });
            let to = from + reach * (2.0 * random.f64() - 1.0).powi(3);
            let ((start, body), (end, exact)) = (conic(e, from), conic(e, to));
            let mut bodies = [body; 2];
            match random.bool() {
                true => bodies[0].advance(end - start, 1.0),
                false => Orbit::advance_all(&mut bodies, end - start, 1.0),
            }
            let size = |vector: [f64; 3]| distance(&vector, &[0.0; 3]);
            let error = distance(&bodies[0].x, &exact.x) / size(exact.x)
                + distance(&bodies[0].v, &exact.v) / size(exact.v);
            // One rounding of the start changes the period by a/r ulp, and so shifts the end in time.
            let rate =
                size(exact.v) / size(exact.x) + 1.0 / (size(exact.x).powi(2) * size(exact.v));
            let condition =
                (1.0 + (end - start).abs() * rate) * (1.0 + 1.0 / ((1.0 - e).abs() * size(body.x)));
            assert!(error < 100.0 * f64::EPSILON * condition, "e = {e}, {from} to {to}: {error:e}");
        }
    }
    // A parabola, by Barker's equation: a quarter turn from the pericentre at ½ takes the time ⅔.
    let mut bodies = [Orbit { x: [0.5, 0.0, 0.0], v: [0.0, 2.0, 0.0] }];
    Orbit::advance_all(&mut bodies, 2.0 / 3.0, 1.0);
    assert!(distance(&bodies[0].x, &[0.0, 1.0, 0.0]) < 1e-14);
}

#[test]
fn a_hyperbola_is_followed_from_far_away_through_its_pericentre() {
    // These ends were worked out with 60 digits.
    for (from, time, end) in [
        (-1e4, 2e3, [-2.4324e-7, -10_000.243_242_448]),
        (-1e6, 2e5, [-3.3e-9, -1_000_000.335_345_1]),
    ] {
        let mut body = Orbit { x: [from, 0.01, 0.0], v: [10.0, 0.0, 0.0] };
        body.advance(time, 1.0);
        assert_abs_diff_eq!(body.x[..2], end, epsilon = 1e-13 * -from);
    }
    for (e, from, to) in
        [(1.5, -12.0, 11.0), (30.0, 14.0, -3.0), (1.001, -9.0, 20.0), (2.0, -15.0, -9.0)]
    {
        let ((start, far), (end, exact), (_, near)) =
            (conic(e, from), conic(e, to), conic(0.1, 1.0));
        let mut bodies = [near, far];
        Orbit::advance_all(&mut bodies, end - start, 1.0);
        // The rounding of the start moves the line of approach by an ulp of its distance.
        let tolerance = 100.0
            * f64::EPSILON
            * distance(&far.x, &[0.0; 3])
            * (1.0 + distance(&exact.x, &[0.0; 3]));
        assert!(distance(&bodies[1].x, &exact.x) < tolerance, "e = {e}, {from} to {to}");
        assert!((0.999..1.223).contains(&distance(&bodies[0].x, &[0.0; 3])));
    }
}

#[test]
fn an_ellipse_is_followed_for_any_number_of_turns() {
    for turns in [20.0, -1e4, 1e9] {
        let ((start, mut body), (end, exact)) = (conic(0.5, 1.0), conic(0.5, 2.5));
        let time = end - start + turns * TAU * 8_f64.sqrt();
        body.advance(time, 1.0);
        assert!(distance(&body.x, &exact.x) < 10.0 * f64::EPSILON * time.abs(), "{turns}");
    }
}

fn list(
    Elements { pericentre, eccentricity, inclination, node, argument, true_anomaly }: Elements,
) -> [f64; 6] {
    [pericentre, eccentricity, inclination, node, argument, true_anomaly]
}

fn elements(
    [pericentre, eccentricity, inclination, node, argument, true_anomaly]: [f64; 6],
) -> Elements {
    Elements { pericentre, eccentricity, inclination, node, argument, true_anomaly }
}

#[test]
fn elements_are_those_of_orbits_that_can_be_worked_out_by_hand() {
    for (x, v, expected) in [
        ([0.0, 1.0, 0.0], [-2.0, 0.0, 0.0], [1.0, 0.0, 0.0, 0.0, 0.0, FRAC_PI_2]),
        ([0.0, 1.0, 0.0], [2.0, 0.0, 0.0], [1.0, 0.0, PI, 0.0, 0.0, -FRAC_PI_2]),
        ([0.0, 1.0, 0.0], [0.0, 0.0, 4.0], [1.0, 3.0, FRAC_PI_2, FRAC_PI_2, 0.0, 0.0]),
        ([0.0, 0.0, 2.0], [-2.0, 0.0, 0.0], [2.0, 1.0, FRAC_PI_2, 0.0, FRAC_PI_2, 0.0]),
        ([0.0, -2.0, 0.0], [1.0, 0.0, 0.0], [2.0 / 3.0, 0.5, 0.0, 0.0, FRAC_PI_2, PI]),
    ] {
        assert_abs_diff_eq!(
            list(Elements::of(&Orbit { x, v }, 4.0).unwrap())[..],
            expected,
            epsilon = 1e-15
        );
        let orbit = elements(expected).orbit(4.0).unwrap();
        assert_abs_diff_eq!([orbit.x, orbit.v].concat()[..], [x, v].concat(), epsilon = 2e-15);
    }
}

#[test]
fn elements_and_orbits_convert_both_ways_at_every_edge() {
    let mut random = fastrand::Rng::with_seed(1);
    for e in [0.0, 1e-12, 0.3, 0.999_999, 1.0, 1.5, 40.0] {
        for i in [0.0, 1e-12, 1.0, PI - 1e-12, PI].repeat(20) {
            let given =
                [0.7, e, i, TAU * random.f64(), TAU * random.f64(), 3.0 * random.f64() - 1.5];
            let orbit = elements(given).orbit(2.0).unwrap();
            let found = Elements::of(&orbit, 2.0).unwrap();
            let again = found.orbit(2.0).unwrap();
            assert!(
                distance(&[orbit.x, orbit.v].concat(), &[again.x, again.v].concat()) < 2e-13,
                "{given:?}"
            );
            let defined = if e > 0.1 && i == 1.0 { 6 } else { 3 };
            assert_abs_diff_eq!(list(found)[..defined], given[..defined], epsilon = 1e-12);
        }
    }
}

#[test]
fn an_angle_that_is_zero_but_for_rounding_is_not_a_whole_turn() {
    let orbit = elements([0.7, 0.3, 1.0, -2e-15, -2e-15, 0.5]).orbit(2.0).unwrap();
    let found = Elements::of(&orbit, 2.0).unwrap();
    assert_abs_diff_eq!([found.node, found.argument][..], [0.0; 2], epsilon = 1e-14);
}

#[test]
fn a_mean_anomaly_solves_keplers_equation() {
    for (e, anomaly) in [(0.0, 2.0), (0.6, -2.5), (0.99, 0.3), (2.0, -1.5), (2.0, 6.0)] {
        let (time, exact) = conic(e, anomaly);
        let plane = Elements { eccentricity: e, ..Elements::circular(1.0) };
        let mean =
            time * plane.semi_major_axis().abs().powf(-1.5) + if e < 1.0 { 5.0 * TAU } else { 0.0 };
        let found = plane.at_mean_anomaly(mean).unwrap().true_anomaly;
        assert_abs_diff_eq!(found, exact.x[1].atan2(exact.x[0]), epsilon = 1e-11);
    }
}

#[test]
fn what_has_no_orbit_or_no_elements_is_refused() {
    for (bad, cause) in [
        ([f64::NAN, 0.0, 0.0, 0.0, 0.0, 0.0], "finite"),
        ([0.0, 0.0, 0.0, 0.0, 0.0, 0.0], "positive"),
        ([1.0, -0.1, 0.0, 0.0, 0.0, 0.0], "eccentricity"),
        ([1.0, 2.0, 0.0, 0.0, 0.0, 2.2], "asymptotes"),
    ] {
        assert!(elements(bad).orbit(1.0).unwrap_err().to_string().contains(cause));
    }
    for (place, bad) in (0..6).flat_map(|place| [(place, f64::NAN), (place, f64::INFINITY)]) {
        let mut numbers = [1.0, 0.5, 0.0, 0.0, 0.0, 0.0];
        numbers[place] = bad;
        assert!(elements(numbers).orbit(1.0).unwrap_err().to_string().contains("finite"));
    }
    let circle = Elements::circular(1.0);
    for mass in [0.0, -1.0, f64::INFINITY, f64::NAN] {
        assert!(
            circle.orbit(mass).is_err() && Elements::of(&circle.orbit(1.0).unwrap(), mass).is_err()
        );
    }
    let radial = Elements::of(&Orbit { x: [1.0, 0.0, 0.0], v: [2.0, 0.0, 0.0] }, 1.0);
    assert!(matches!(radial, Err(Error::Invalid(cause)) if cause.contains("angular momentum")));
    assert!(elements([1.0, 1.0, 0.0, 0.0, 0.0, 0.0]).at_mean_anomaly(1.0).is_err());
}
