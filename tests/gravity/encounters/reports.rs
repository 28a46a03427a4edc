//! What `unresolved` says, and when it is silent.

use super::*;
use splitting_lab::encounters::{self, jacobi_errors};
use splitting_lab::planets::{self, EIGHT};
use splitting_physics::gravity::{Difficulty, Unresolved};

/// Each comet whose Jacobi constant is 1e-3 off is named, and there are some.
fn assert_named(start: &[Body], end: &[Body], report: Option<Unresolved>) {
    let errors = jacobi_errors(start, end);
    let wrong: Vec<_> = (2..start.len()).filter(|index| errors[index - 2] > 1e-3).collect();
    let affected = report.unwrap().affected;
    assert!(
        !wrong.is_empty() && wrong.iter().all(|index| affected.contains(index)),
        "{wrong:?} {affected:?}"
    );
    assert!(!affected.contains(&1));
}

#[test]
fn a_system_names_each_comet_that_it_gets_wrong() {
    for (perihelia, h) in [(1.5..4.0, 1.5), (1.5..4.0, 0.6), (0.05..0.5, 0.6)] {
        let start = encounters::comets(64, perihelia);
        let end = system_at(&start, h, 2_000.0);
        assert_named(&start, &end.bodies(), end.unresolved());
    }
}

#[test]
fn a_hybrid_names_each_sungrazer_that_it_gets_wrong() {
    let start = encounters::comets(64, 0.05..1.0);
    for h in [0.5, 0.1] {
        let end = hybrid_at(&start, h, 500.0);
        assert_named(&start, &end.bodies(), end.unresolved());
        assert_eq!(end.unresolved().unwrap().cause, Difficulty::Pericentre);
    }
}

#[test]
fn a_system_reports_scattering_before_its_energy_is_wrong() {
    for seed in 0..12 {
        let start = System::new(&encounters::scattering(seed)).unwrap();
        let mut run = quiet::start(start.clone(), 0.2).unwrap();
        let mut states = (1..=400).map(|n| run.state_at(5.0 * f64::from(n)).unwrap());
        let wrong =
            states.find(|state| (state.energy() / start.energy() - 1.0).abs() > 1e-3).unwrap();
        let report = wrong.unresolved().unwrap();
        assert!([Difficulty::Encounter, Difficulty::Satellite].contains(&report.cause), "{report}");
        assert!(
            report.time <= wrong.time()
                && report.bodies[0] > 0
                && report.to_string().contains("Hybrid")
        );
    }
}

#[test]
fn a_report_gives_the_bodies_and_the_time_of_the_encounter() {
    for mass in [0.0, 1e-9] {
        let mut oncoming = on_conic(mass, 1.01, 0.0, 2.0);
        oncoming.v = oncoming.v.map(|v| -v);
        let bodies = [SUN, on_conic(1e-6, 3.0, 0.0, 0.0), oncoming, on_conic(1e-4, 1.0, 0.0, 0.0)];
        // The postprocessor passes the encounter, at time 1, and that is no failure of the run.
        assert_eq!(system_at(&bodies, 0.1, 0.7).unresolved(), None);
        let report = system_at(&bodies, 0.1, 2.0).unresolved().unwrap();
        assert_eq!((report.bodies, report.cause), ([2, 3], Difficulty::Encounter));
        assert!(
            (report.time - 1.0).abs() < 0.2 && report.to_string().contains("body 2 and body 3")
        );
    }
}

#[test]
fn a_system_reports_a_moon_and_a_second_host_at_once() {
    for (name, h, bodies) in [("moon", 0.023, [1, 2]), ("two_hosts", 0.3, [2, 3])] {
        let report = system_at(&problem(name).0, h, h).unresolved().unwrap();
        assert_eq!((report.bodies, report.cause), (bodies, Difficulty::Satellite));
        assert!(report.to_string().contains("Cluster"));
    }
    let (start, span, _) = problem("kozai");
    assert_eq!(system_at(&start, 0.3, span).unresolved().unwrap().cause, Difficulty::Pericentre);
}

#[test]
fn an_error_of_the_energy_is_reported_whatever_its_cause() {
    let start = System::new(&EIGHT).unwrap();
    let mut spoiled = start.clone();
    // The flows are called out of step, so that no kick is on a trajectory.
    for (drift, kick) in [(30.0, 0.0), (0.0, -3_000.0), (-30.0, 0.0), (-60.0, 0.0)] {
        spoiled.kepler(drift);
        spoiled.interaction(kick);
    }
    spoiled.kepler(-2_940.0);
    assert!((spoiled.energy() / start.energy() - 1.0).abs() > 1e-3);
    assert_eq!(spoiled.unresolved().unwrap().cause, Difficulty::Energy);
}

#[test]
fn quiet_systems_raise_no_alarm() {
    let giants = [&EIGHT[..1], &EIGHT[5..]].concat();
    for (bodies, h) in [
        (EIGHT.to_vec(), 0.075),
        (giants, 3.7),
        (planets::chain(7, 2e-5, 1.35), 0.3),
        (planets::chain(12, 1e-5, 1.5), -0.6),
        (planets::chain(2, 1e-3, 1.7), 0.3),
        (planets::asteroids(100), 1.0),
        (vec![SUN, on_conic(1e-3, 0.01, 0.99, 0.0)], 1.0),
    ] {
        assert_eq!(system_at(&bodies, h, 5_000.5 * h).unresolved(), None, "{}", bodies.len());
    }
    assert_eq!(hybrid_at(&EIGHT, 0.05, 200.0).unresolved(), None);
}

#[test]
fn a_hybrid_reports_point_masses_that_collide_and_a_step_that_it_is_not_made_for() {
    let mut oncoming = on_conic(1e-4, 1.0, 0.0, 2.0);
    oncoming.v = oncoming.v.map(|v| -v);
    let report =
        hybrid_at(&[SUN, on_conic(1e-4, 1.0, 0.0, 0.0), oncoming], 0.1, 2.0).unresolved().unwrap();
    assert!(
        report.cause == Difficulty::Collision && report.to_string().contains("radii"),
        "{report}"
    );

    oncoming.x = oncoming.x.map(|x| 1.02 * x);
    let start = Hybrid::new(&[SUN, on_conic(1e-4, 1.0, 0.0, 0.0), oncoming], 0.01).unwrap();
    let end = hybrid::start(start, 0.3).unwrap().state_at(2.1).unwrap();
    assert_eq!(end.unresolved().unwrap().cause, Difficulty::Encounter);
}
