//! Systems, clusters and encounters, against heyoka's ends and against each other.

use approx::assert_abs_diff_eq;
use splitting::{Checkpoint, Crossing, InstructionSet, Tuner, check, processed_method};
use splitting_lab::distance;
use splitting_lab::planets::{
    self, EIGHT, EIGHT_END, EIGHT_SPAN, PYTHAGOREAN, PYTHAGOREAN_END, position_error,
};
use splitting_physics::gravity::{
    Body, Cause, Cluster, Elements, Encounter, Error, Limits, System,
};
use std::f64::consts::{PI, TAU};

#[processed_method(wisdom_holman, flows = [System::kepler, System::interaction])]
fn second(system: &mut System, h: f64);

#[processed_method(wh_7_4, flows = [System::kepler, System::interaction])]
fn fourth(system: &mut System, h: f64);

#[processed_method(aba_1064, flows = [System::kepler, System::interaction])]
fn unprocessed(system: &mut System, h: f64);

#[processed_method(sofroniou_spaletta_35_10, flows = [Cluster::drift, Cluster::kick])]
fn direct(cluster: &mut Cluster, h: f64);

#[processed_method(bcm_13_8, flows = [Encounter::drift, Encounter::kick], time = Encounter::time)]
fn close(bodies: &mut Encounter, h: f64);

const SUN: Body = Body { mass: 1.0, x: [0.0; 3], v: [0.0; 3] };

fn end(bodies: &[Body], integrate: fn(&mut System, f64, u64), span: f64, steps: u64) -> Vec<Body> {
    let mut system = System::new(bodies).unwrap();
    integrate(&mut system, span / steps as f64, steps);
    system.bodies()
}

fn gap(a: &[Body], b: &[Body]) -> f64 {
    let flat = |bodies: &[Body]| {
        bodies.iter().flat_map(|body| [body.x, body.v].concat()).collect::<Vec<_>>()
    };
    assert!(a.iter().map(|body| body.mass).eq(b.iter().map(|body| body.mass)));
    distance(&flat(a), &flat(b))
}

#[test]
fn the_eight_planets_reach_heyokas_end_and_the_processed_methods_do_so_more_cheaply() {
    let error =
        |integrate, steps| position_error(&end(&EIGHT, integrate, EIGHT_SPAN, steps), &EIGHT_END);
    // 140,000 kicks each.
    let errors = [
        error(second::integrate, 140_000),
        error(fourth::integrate, 20_000),
        error(unprocessed::integrate, 17_500),
    ];
    assert!(errors[0] < 2e-7 && errors[1] < 2e-8 && errors[1] < errors[2] / 10.0, "{errors:?}");
}

/// `planets` in a shuffled order, with test particles between and beyond them, all in a moving frame.
fn mixed(planets: i32, particles: u32) -> Vec<Body> {
    let between = (0..particles)
        .map(|n| (0.0, 0.8 * 1.5_f64.powi(n as i32 % (planets + 2)) + 1e-6 * f64::from(n)));
    let mut bodies =
        [planets::chain(planets, 1e-4, 1.5), planets::scattered(&SUN, between, 0.05)].concat();
    fastrand::Rng::with_seed(1).shuffle(&mut bodies[1..]);
    bodies.iter_mut().for_each(|body| (body.x[0], body.v[2]) = (body.x[0] + 3.0, body.v[2] - 0.2));
    bodies
}

#[test]
fn any_number_of_planets_and_particles_moves_as_a_direct_sum_does() {
    for (planets, particles) in
        [(0, 0), (0, 3), (1, 5), (2, 0), (7, 40), (8, 0), (9, 12), (17, 0), (33, 0)]
    {
        let bodies = mixed(planets, particles);
        let size = 1.5_f64.powi(planets);
        assert!(gap(&System::new(&bodies).unwrap().bodies(), &bodies) < 1e-14 * size);
        let mut cluster = Cluster::new(&bodies, 0.0).unwrap();
        direct::integrate(&mut cluster, -0.1, 30);
        let error = gap(&end(&bodies, fourth::integrate, -3.0, 60), cluster.bodies());
        assert!(error < 1e-10 + 1e-13 * size, "{planets} and {particles}: {error}");
    }
}

#[test]
fn the_bits_depend_on_neither_the_lanes_nor_the_threads_nor_the_test_particles() {
    let (bodies, limits) =
        (mixed(10, 17_000), Limits { inner: 0.79, outer: 45.0, hill_radii: 5.0 });
    let bodies =
        [&bodies[..], &planets::scattered(&bodies[0], vec![(0.0, 0.8); 17_000], 0.03)].concat();
    let after = |set: InstructionSet, threads| {
        let mut system = System::new(&bodies).unwrap().with_limits(limits).unwrap();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| set.limit(|| unprocessed::integrate(&mut system, 0.3, 1)));
        (system.bodies(), system.removals().to_vec())
    };
    let expected = after(InstructionSet::Baseline, 1);
    assert!(
        !expected.1.is_empty() && InstructionSet::available().all(|set| after(set, 2) == expected)
    );
    let massive =
        |bodies: &[Body]| bodies.iter().copied().filter(|body| body.mass > 0.0).collect::<Vec<_>>();
    assert_eq!(end(&massive(&bodies), unprocessed::integrate, 0.3, 1), massive(&expected.0));
}

#[test]
fn a_removal_says_who_when_and_why() {
    let at = |mass, pericentre, eccentricity, mean| {
        let elements = Elements { eccentricity, ..Elements::circular(pericentre) };
        SUN.satellite(mass, &elements.at_mean_anomaly(mean).unwrap()).unwrap()
    };
    let (planet, falling, leaving) =
        (at(3e-9, 10.0, 0.0, 0.0), at(0.0, 0.1, 0.9, PI), at(0.0, 3.0, 2.0, 0.0));
    let mut oncoming = at(0.0, 10.001, 0.0, 0.4);
    oncoming.v = oncoming.v.map(|v| -v);
    let bodies =
        [SUN, at(0.0, 2.0, 0.0, 1.0), falling, planet, leaving, oncoming, at(0.0, 3.0, 0.0, 0.0)];
    let limits = Limits { inner: 0.5, outer: 15.0, hill_radii: 10.0 };
    let mut run =
        second::start(System::new(&bodies).unwrap().with_limits(limits).unwrap(), 0.01).unwrap();
    run.advance_to(30.0).unwrap();
    run.restart(|system, _| system.remove(|index, _| index == 1)).unwrap();
    let system = run.state().unwrap();

    // r = 1 − e cos E on the ellipse, and r = 3 (2 cosh H − 1) on the hyperbola.
    let (ellipse, hyperbola) = ((0.5_f64 / 0.9).acos(), 3_f64.acosh());
    let times = [
        PI - (ellipse - 0.9 * ellipse.sin()),
        0.195 * 10_f64.powf(1.5),
        27_f64.sqrt() * (2.0 * hyperbola.sinh() - hyperbola),
        30.0,
    ];
    let expected =
        [(2, Cause::Star), (5, Cause::Planet(3)), (4, Cause::Escape), (1, Cause::Chosen)];
    assert!(system.removals().iter().map(|removal| (removal.index, removal.cause)).eq(expected));
    for (removal, time) in system.removals().iter().zip(times) {
        assert_abs_diff_eq!(removal.time, time, epsilon = 0.011);
    }
    assert_abs_diff_eq!(distance(&system.removals()[2].body.x, &[0.0; 3]), 15.0, epsilon = 0.01);
    assert_eq!((system.indices(), system.bodies().len()), (vec![0, 3, 6], 3));
}

#[test]
fn a_checkpoint_keeps_the_limits_and_the_time() {
    let comet = SUN.satellite(0.0, &Elements { eccentricity: 2.0, ..Elements::circular(3.0) });
    let limits = Limits { outer: 15.0, ..Limits::default() };
    let system = System::new(&[SUN, comet.unwrap()]).unwrap().with_limits(limits).unwrap();
    let mut run = second::start(system, 0.01).unwrap();
    run.advance(100).unwrap();
    let saved: Checkpoint<System> =
        serde_json::from_str(&serde_json::to_string(&run.checkpoint()).unwrap()).unwrap();
    let end = second::resume(saved).unwrap().state_at(30.0).unwrap();
    // r = 3 (2 cosh H − 1) is 15 at cosh H = 3.
    let escape = 27_f64.sqrt() * (2.0 * 8_f64.sqrt() - 3_f64.acosh());
    assert_abs_diff_eq!(end.removals()[0].time, escape, epsilon = 0.011);
}

#[test]
fn a_test_particle_that_is_not_finite_is_removed_and_harms_no_other() {
    let at = |radius| SUN.satellite(0.0, &Elements::circular(radius)).unwrap();
    let mut system = System::new(&[SUN, at(1.0), at(2.0)]).unwrap();
    system.accelerate(0.1, |_, accelerations| accelerations[1][0] = f64::NAN);
    second::integrate(&mut system, 0.1, 10);
    let removed = system.removals().iter().map(|removal| (removal.index, removal.cause));
    assert!(removed.eq([(1, Cause::NotFinite)]));
    assert_abs_diff_eq!(distance(&system.bodies()[1].x, &[0.0; 3]), 2.0, epsilon = 1e-12);
}

#[test]
fn a_force_of_ones_own_turns_mercury_by_43_seconds_a_century() {
    const LIGHT: f64 = 10_065.32;
    fn relativity(system: &mut System, h: f64) {
        system.interaction(h);
        system.accelerate(h, |bodies, accelerations| {
            for (body, acceleration) in bodies.iter().zip(accelerations).skip(1) {
                let line = [0, 1, 2].map(|axis| body.x[axis] - bodies[0].x[axis]);
                *acceleration =
                    line.map(|x| -6.0 * x / (LIGHT * distance(&line, &[0.0; 3]).powi(2)).powi(2));
            }
        });
    }
    #[processed_method(wisdom_holman, flows = [System::kepler, relativity])]
    fn step(system: &mut System, h: f64);

    for mass in [EIGHT[1].mass, 0.0] {
        let start = [EIGHT[0], Body { mass, ..EIGHT[1] }];
        // Whole orbits, since the osculating perihelion swings by 0.2″ along each.
        let span = 415.0 * TAU * start[1].elements(&start[0]).unwrap().semi_major_axis().powf(1.5);
        let [before, after] = [start.to_vec(), end(&start, step::integrate, span, 10_000)]
            .map(|bodies| bodies[1].elements(&bodies[0]).unwrap());
        assert_abs_diff_eq!(
            3_600.0 * (after.argument - before.argument).to_degrees() * 100.0 * TAU / span,
            42.98,
            epsilon = 0.02
        );
    }
}

#[test]
fn a_push_on_any_body_changes_its_own_velocity_alone() {
    let (mut bodies, mut system) = (mixed(9, 12), System::new(&mixed(9, 12)).unwrap());
    system.accelerate(0.5, |_, all| {
        all.iter_mut().zip(1..).for_each(|(push, n)| push[1] = f64::from(n))
    });
    bodies.iter_mut().zip(1..).for_each(|(body, n)| body.v[1] += 0.5 * f64::from(n));
    assert!(gap(&system.bodies(), &bodies) < 1e-13);
}

#[test]
fn a_system_works_with_events_checkpoints_check_and_tune() {
    let mut system = System::new(&mixed(3, 4)).unwrap();
    system.remove(|_, body| body.x[0] > 3.0);
    assert!(!system.removals().is_empty());
    check(fourth::bind(), &system, 0.3).assert_ok();
    let tuning = Tuner::new(30.0, 1e-7).costs(&[1.0, 1.0]).run(second::bind(), &system).unwrap();
    assert!(
        tuning
            .ranking
            .iter()
            .any(|candidate| ["wisdom_holman", "wh_7_4"].contains(&candidate.method)),
        "{tuning}"
    );

    let mut run = second::start(system, 0.1).unwrap().watch_finite();
    run.advance(77).unwrap();
    let saved: Checkpoint<System> =
        serde_json::from_str(&serde_json::to_string(&run.checkpoint()).unwrap()).unwrap();
    let [resumed, unbroken] =
        [second::resume(saved).unwrap().state_at(20.0), run.state_at(20.0)].map(Result::unwrap);
    assert_eq!((resumed.bodies(), resumed.removals()), (unbroken.bodies(), unbroken.removals()));

    let pair = [SUN, SUN.satellite(0.1, &Elements::circular(1.0)).unwrap()];
    let mut run = second::start(System::new(&pair).unwrap(), 0.3).unwrap();
    let transit = run.next_event(9.0, Crossing::Falling, |system| {
        system.bodies()[1].x[1] - system.bodies()[0].x[1]
    });
    assert_abs_diff_eq!(transit.unwrap().unwrap().time, PI / 1.1_f64.sqrt(), epsilon = 1e-12);
}

#[test]
fn a_stored_system_keeps_opening_and_a_damaged_one_is_refused() {
    let stored = r#"{"time": 2.0, "centre": {"x": [0, 0, 0], "v": [0, 0, 0]}, "star": 3.0,
        "planets": [[2, 1.0, {"x": [4, 0, 0], "v": [0, 1, 0]}]], "particles": [[1, [[1, {"x": [9, 0, 0], "v": [0, 0, 1]}]]]],
        "limits": {"inner": 0.0, "outer": 99.0, "hill_radii": 0.0}, "removals": []}"#;
    let system: System = serde_json::from_str(stored).unwrap();
    let places: Vec<_> = system.bodies().iter().map(|body| (body.mass, body.x[0])).collect();
    assert_eq!((system.time(), places), (2.0, vec![(3.0, -1.0), (0.0, 9.0), (1.0, 3.0)]));
    for (right, wrong) in [("[[2, 1.0", "[[7, 1.0"), ("[[1, [[1", "[[2, [[1")] {
        assert!(
            serde_json::from_str::<System>(&stored.replace(right, wrong))
                .unwrap_err()
                .to_string()
                .contains("damaged")
        );
    }
}

#[test]
fn bad_bodies_are_refused_by_name() {
    let with = |index: usize, change: fn(&mut Body)| {
        let mut bodies = EIGHT;
        change(&mut bodies[index]);
        bodies
    };
    for (bodies, error, text) in [
        (with(3, |body| body.v[1] = f64::NAN), Error::NotFinite(3), "body 3"),
        (with(0, |body| body.mass = f64::INFINITY), Error::NotFinite(0), "body 0"),
        (with(8, |body| body.mass = -1e-9), Error::NegativeMass(8), "body 8"),
        (
            with(2, |body| (body.mass, body.x) = (0.0, EIGHT[5].x)),
            Error::SamePlace(2, 5),
            "body 2 and body 5",
        ),
        (with(4, |body| body.x = EIGHT[0].x), Error::SamePlace(0, 4), "body 0 and body 4"),
    ] {
        assert_eq!(
            [
                System::new(&bodies).err(),
                Cluster::new(&bodies, 0.0).err(),
                Encounter::new(&bodies).err()
            ],
            [Some(error); 3]
        );
        assert!(error.to_string().contains(text));
    }
    assert_eq!(
        [System::new(&[]).err(), System::new(&with(0, |body| body.mass = 0.0)).err()],
        [Some(Error::NoStar); 2]
    );
    assert_eq!(Encounter::new(&[SUN]).err(), Some(Error::TooFewMasses));
    assert!(Cluster::new(&EIGHT, f64::NAN).is_err());
    assert!(
        System::new(&EIGHT)
            .unwrap()
            .with_limits(Limits { inner: 2.0, outer: 1.0, hill_radii: 0.0 })
            .is_err()
    );
}

#[test]
fn the_pythagorean_problem_is_reproduced_with_any_number_of_onlookers() {
    for onlookers in [0, 2, 7] {
        let far = Body { mass: 0.0, x: [50.0; 3], v: [0.0; 3] };
        let start = Encounter::new(&[&PYTHAGOREAN[..], &vec![far; onlookers]].concat()).unwrap();
        let end = close::start_adaptive(start.clone(), 0.25).unwrap().state_at(10.0).unwrap();
        assert!(
            gap(&end.bodies()[..3], &PYTHAGOREAN_END) < 1e-9,
            "{:e}",
            gap(&end.bodies()[..3], &PYTHAGOREAN_END)
        );
        assert_abs_diff_eq!(end.energy(), -769.0 / 60.0, epsilon = 1e-9);
    }
}

#[test]
fn a_softened_pair_circles_with_plummers_force() {
    // Unit masses 3 apart, softened by 4: the force is 3/125, on a circle of radius 1.5.
    let speed = (1.5 * 3.0 / 125.0_f64).sqrt();
    let body =
        |side: f64| Body { mass: 1.0, x: [1.5 * side, 0.0, 0.0], v: [0.0, speed * side, 0.0] };
    let mut cluster = Cluster::new(&[body(1.0), body(-1.0)], 4.0).unwrap();
    direct::integrate(&mut cluster, PI * 1.5 / speed / 20.0, 20);
    assert!(gap(cluster.bodies(), &[body(-1.0), body(1.0)]) < 1e-13);
    assert_abs_diff_eq!(cluster.energy(), speed * speed - 0.2, epsilon = 1e-14);
}

#[test]
fn a_method_of_ones_own_for_a_small_perturbation_is_proved_and_runs() {
    // Laskar and Robutel's SABA₂ kicks at Gauss's points.
    #[processed_method(
        custom(order = [4, 2, 2], kernel = [0.21132486540518712, 0.28867513459481288]),
        flows = [System::kepler, System::interaction],
    )]
    fn step(system: &mut System, h: f64);

    assert!(
        gap(
            &end(&EIGHT, step::integrate, 6.0, 200),
            &end(&EIGHT, unprocessed::integrate, 6.0, 200)
        ) < 1e-9
    );
}

#[test]
fn each_state_has_the_energy_that_is_worked_out_by_hand() {
    let body = |mass, x, v| Body { mass, x: [x, 0.0, 0.0], v: [0.0, v, 0.0] };
    let bodies =
        [body(8.0, 1.0, 0.5), body(2.0, 5.0, -1.0), body(0.0, 3.0, 2.0), body(1.0, -3.0, 3.0)];
    let kinetic = 1.0 + 1.0 + 4.5;
    let energies = [
        System::new(&bodies).unwrap().energy(),
        Encounter::new(&bodies).unwrap().energy(),
        Cluster::new(&bodies, 0.0).unwrap().energy(),
    ];
    assert_abs_diff_eq!(energies[..], [kinetic - 4.0 - 2.0 - 0.25; 3], epsilon = 1e-14);
    let softened = kinetic - 24.0 / 5.0 - 2.0 / 73_f64.sqrt();
    assert_abs_diff_eq!(Cluster::new(&bodies, 3.0).unwrap().energy(), softened, epsilon = 1e-14);
}
