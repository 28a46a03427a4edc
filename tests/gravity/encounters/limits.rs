//! Bodies that cross a limit, or that the user removes.

use super::*;
use approx::assert_abs_diff_eq;
use splitting_lab::distance;
use splitting_lab::encounters::budget_error;
use splitting_lab::planets::position_error;
use splitting_physics::gravity::{Cause, Difficulty, Limits, Removal};
use std::f64::consts::PI;

#[processed_method(wh_7_4, flows = [System::kepler, System::interaction])]
fn quiet_fourth(system: &mut System, h: f64);

#[processed_method(wh_7_4, flows = [Hybrid::kepler, Hybrid::interaction])]
fn hybrid_fourth(bodies: &mut Hybrid, h: f64);

/// The removals by `time`, on both states and with two methods.
fn removals(bodies: &[Body], limits: Limits, h: f64, time: f64) -> [Vec<Removal>; 4] {
    let system = || System::new(bodies).unwrap().with_limits(limits).unwrap();
    let mixed = || Hybrid::new(bodies, h).unwrap().with_limits(limits).unwrap();
    [
        quiet::start(system(), h).unwrap().state_at(time).unwrap().removals().to_vec(),
        quiet_fourth::start(system(), h).unwrap().state_at(time).unwrap().removals().to_vec(),
        hybrid::start(mixed(), h).unwrap().state_at(time).unwrap().removals().to_vec(),
        hybrid_fourth::start(mixed(), h).unwrap().state_at(time).unwrap().removals().to_vec(),
    ]
}

#[test]
fn a_particle_escapes_at_its_time_in_either_direction_and_not_before() {
    let bodies = [SUN, Body { mass: 0.0, x: [2.0, 0.0, 0.0], v: [0.0, 1.05, 0.0] }];
    // r = a (e cosh H − 1), and t = a^1.5 (e sinh H − H).
    let (axis, e) = (1.0 / 0.1025_f64, 1.205);
    let anomaly = ((50.0 / axis + 1.0) / e).acosh();
    let exact = axis.powf(1.5) * (e * anomaly.sinh() - anomaly);
    let limits = Limits { outer: 50.0, ..Limits::default() };
    for sign in [1.0, -1.0] {
        for delay in [-0.5, -0.2, -1e-3, 1e-3, 0.2, 10.0] {
            for found in removals(&bodies, limits, 0.2 * sign, sign * (exact + delay)) {
                assert_eq!(found.len(), usize::from(delay > 0.0), "{sign} {delay}");
                assert!(found.iter().all(|removal| (removal.time - sign * exact).abs() < 1e-9));
            }
        }
    }
}

#[test]
fn a_limit_that_is_crossed_only_between_two_kicks_removes_the_particle() {
    let comets = |pericentre: f64, first: f64| {
        let each = (0..100)
            .map(|n| on_conic(0.0, pericentre, 1.0 - pericentre, first - 0.01 * f64::from(n)));
        [SUN].into_iter().chain(each).collect::<Vec<_>>()
    };
    let inner = Limits { inner: 0.00465, ..Limits::default() };
    for found in removals(&comets(0.003, -1.0), inner, 0.3, 3.0) {
        assert!(
            found
                .iter()
                .map(|removal| (removal.index, removal.cause))
                .eq((1..=100).map(|index| (index, Cause::Star)))
        );
        assert!(
            found
                .iter()
                .all(|removal| (distance(&removal.body.x, &[0.0; 3]) - 0.00465).abs() < 1e-9)
        );
    }
    assert!(removals(&comets(0.0047, -1.0), inner, 0.3, 3.0).iter().all(Vec::is_empty));
    let outer = Limits { outer: 1.499_999, ..Limits::default() };
    assert!(removals(&comets(0.5, 2.0), outer, 0.3, 3.0).iter().all(|found| found.len() == 100));

    // A Hill sphere of radius 0.001, which is crossed at a speed of 2. The first three are at its very
    // centre at a kick.
    for angle in [2.1, 2.1 + 1e-12, 2.1 + 1e-9, 2.11] {
        let mut oncoming = on_conic(0.0, 1.0, 0.0, angle);
        oncoming.v = oncoming.v.map(|v| -v);
        let hill = Limits { hill_radii: 1.0, ..Limits::default() };
        for found in removals(&[SUN, on_conic(3e-9, 1.0, 0.0, 0.0), oncoming], hill, 0.3, 3.0) {
            assert_eq!(found[0].cause, Cause::Planet(1));
            assert_abs_diff_eq!(found[0].time, 0.5 * (angle - 0.001), epsilon = 2e-3);
        }
    }
}

#[test]
fn a_particle_meets_a_planet_just_before_it_would_cross_a_limit() {
    // Both are at (1, 0, 0) at t = 0.02, and the particle would be at the limit at t = 0.03.
    let planet = on_conic(3e-9, 1.0, 0.0, -0.02);
    let particle = Body { mass: 0.0, x: [0.8, 0.0, 0.2], v: [10.0, 0.0, -10.0] };
    let limits = Limits { outer: 1.1, hill_radii: 1.0, ..Limits::default() };
    let [_, _, on_hybrids @ ..] = removals(&[SUN, planet, particle], limits, 0.3, 0.9);
    for found in on_hybrids {
        assert_eq!(found[0].cause, Cause::Planet(1));
        assert_abs_diff_eq!(found[0].time, 0.02, epsilon = 2e-4);
    }
}

#[test]
fn a_particle_that_a_planet_turns_back_from_a_limit_stays() {
    // Alone it would be at the limit at t = 0.007, but it swings round the planet and returns.
    let particle = Body { mass: 0.0, x: [0.997, 2e-4, 0.0], v: [1.0, 1.0, 0.0] };
    let bodies = [SUN, on_conic(1e-3, 1.0, 0.0, 0.0), particle];
    let limits = Limits { outer: 1.004, ..Limits::default() };
    let start = Hybrid::new(&bodies, 0.02).unwrap().with_limits(limits).unwrap();
    let end = hybrid::start(start, 0.02).unwrap().state_at(0.04).unwrap();
    assert_eq!(end.removals(), []);
    let mut direct = few::start_adaptive(Cluster::new(&bodies, 0.0).unwrap(), 0.1).unwrap();
    assert!(position_error(&end.bodies(), direct.state_at(0.04).unwrap().bodies()) < 1e-4);
}

#[test]
fn a_particle_that_was_beyond_a_limit_before_the_start_stays() {
    let leaving = on_conic(0.0, 0.003, 0.997, 0.2);
    let found = removals(&[SUN, leaving], Limits { inner: 0.00465, ..Limits::default() }, 0.3, 3.0);
    assert!(found.iter().all(Vec::is_empty));
}

#[test]
fn a_planet_beyond_the_limits_leaves_a_hybrid_and_is_reported_by_a_system() {
    let bodies = [
        SUN,
        on_conic(1e-3, 3.0, 2.0, 0.0),
        on_conic(1e-3, 1.0, 0.0, PI),
        on_conic(0.0, 2.0, 0.0, PI),
    ];
    let limits = Limits { outer: 15.0, ..Limits::default() };
    let start = Hybrid::new(&bodies, 0.1).unwrap().with_limits(limits).unwrap();
    let end = hybrid::start(start.clone(), 0.1).unwrap().state_at(40.0).unwrap();
    let [escape] = end.removals() else { panic!("{end:?}") };
    assert_eq!((escape.index, escape.cause, end.indices()), (1, Cause::Escape, vec![0, 2, 3]));
    assert!(budget_error(start.energy(), end.energy(), end.removals()) < 1e-5);

    let mut run = few::start_adaptive(Cluster::new(&bodies, 0.0).unwrap(), 0.1).unwrap();
    let beyond =
        |cluster: &Cluster| distance(&cluster.bodies()[1].x, &cluster.bodies()[0].x) - 15.0;
    let time = run.next_event(40.0, splitting::Crossing::Rising, beyond).unwrap().unwrap().time;
    run.restart(|cluster, _| cluster.remove(|index, _| index == 1)).unwrap();
    let direct = run.state_at(40.0).unwrap();
    assert_abs_diff_eq!(escape.time, time, epsilon = 1e-3);
    assert!(position_error(&end.bodies(), direct.bodies()) < 1e-3);
    assert!(budget_error(start.energy(), direct.energy(), direct.removals()) < 1e-9);

    let mut run =
        quiet::start(System::new(&bodies).unwrap().with_limits(limits).unwrap(), 0.1).unwrap();
    assert_eq!(run.state_at(time - 1.0).unwrap().unresolved(), None);
    let report = run.state_at(time + 1.0).unwrap().unresolved().unwrap();
    assert_eq!((report.bodies, report.cause), ([0, 1], Difficulty::Limit));
    assert!(report.to_string().contains("Hybrid") && (report.time - time).abs() < 0.5);
}

#[test]
fn removing_a_planet_leaves_the_others_where_they_were() {
    let bodies = [
        SUN,
        on_conic(1e-3, 1.0, 0.1, 1.0),
        on_conic(0.0, 2.0, 0.0, 2.0),
        on_conic(1e-3, 3.0, 0.0, 3.0),
        on_conic(0.0, 4.0, 0.0, 0.0),
    ];
    let mut state = Hybrid::new(&bodies, 0.1).unwrap();
    let energy = state.energy();
    state.remove(|index, _| index <= 2);
    assert_eq!(state.indices(), [0, 3, 4]);
    for (found, given) in state.bodies().iter().zip([bodies[0], bodies[3], bodies[4]]) {
        assert!(distance(&[found.x, found.v].concat(), &[given.x, given.v].concat()) < 1e-15);
    }
    assert!(
        budget_error(energy, state.energy(), state.removals()) < 1e-15
            && state.unresolved().is_none()
    );
}
