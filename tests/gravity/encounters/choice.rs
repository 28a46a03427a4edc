//! Each row of the table of states, and the choice of the centre that a body orbits.

use super::*;
use splitting::check;
use splitting_lab::distance;
use splitting_lab::encounters::{self, jacobi_errors, percentile};
use splitting_lab::planets::{self, EIGHT, EIGHT_END, EIGHT_SPAN, position_error};
use splitting_physics::gravity::{Error, Orbit};

#[test]
fn planets_that_stay_apart_are_right_on_a_system() {
    let end = system_at(&EIGHT, 0.05, EIGHT_SPAN);
    assert!(position_error(&end.bodies(), &EIGHT_END) < 1e-6);
    assert_eq!(end.unresolved(), None);
}

#[test]
fn comets_that_meet_jupiter_are_right_on_a_hybrid() {
    let (start, span, exact) = problem("comets");
    let end = hybrid_at(&start, 0.2, span).bodies();
    let gaps: Vec<_> = end.iter().zip(&exact).map(|(a, b)| distance(&a.x, &b.x)).collect();
    assert!(percentile(&gaps, 100) < 1e-4, "{gaps:?}");
    let end = hybrid_at(&start, 0.5, 6_283.0);
    assert!(percentile(&jacobi_errors(&start, &end.bodies()), 100) < 1e-5);
    assert_eq!(end.unresolved(), None);
}

#[test]
fn planets_that_scatter_are_right_on_a_hybrid_and_on_a_cluster() {
    for number in 0..4 {
        let (start, span, exact) = problem(&format!("scattering_{number}"));
        assert!(position_error(cluster_at(&start, 0.05, span).bodies(), &exact) < 1e-7);
        // The error is of second order in the step, and the chaos magnifies it.
        assert!(position_error(&hybrid_at(&start, 0.01, span).bodies(), &exact) < 1e-3);
        let (energy, end) =
            (Hybrid::new(&start, 0.1).unwrap().energy(), hybrid_at(&start, 0.1, 1_885.0));
        assert!((end.energy() / energy - 1.0).abs() < 1e-5 && end.unresolved().is_none());
    }
}

#[test]
fn a_hybrid_of_any_number_of_planets_moves_as_a_direct_sum_does() {
    for count in [0, 1, 4, 5, 8, 9, 30] {
        let particles =
            planets::scattered(&SUN, (0..9).map(|n| (0.0, 1.2 - 0.03 * f64::from(n))), 0.1);
        let mut start = [planets::chain(count, 1e-5, 1.02), particles].concat();
        start
            .iter_mut()
            .for_each(|body| (body.x[1], body.v[2]) = (body.x[1] + 2.0, body.v[2] - 0.1));
        let error = position_error(
            &hybrid_at(&start, -0.01, -6.0).bodies(),
            cluster_at(&start, -0.2, -6.0).bodies(),
        );
        assert!(error < 1e-5, "{count}: {error:e}");
    }
}

#[test]
fn a_triple_a_moon_and_two_hosts_are_right_on_a_cluster() {
    for (name, tolerance) in [("kozai", 1e-8), ("moon", 1e-10), ("two_hosts", 1e-9)] {
        let (start, span, exact) = problem(name);
        let error = position_error(cluster_at(&start, 0.12, span).bodies(), &exact);
        assert!(error < tolerance, "{name}: {error:e}");
    }
}

#[test]
fn sungrazers_are_right_on_a_cluster() {
    let start = encounters::comets(4, 0.01..0.1);
    let errors = jacobi_errors(&start, cluster_at(&start, 0.1, 200.0).bodies());
    assert!(percentile(&errors, 100) < 1e-9, "{errors:?}");
}

#[test]
fn a_fast_flyby_of_light_bodies_is_right_on_a_cluster() {
    for mass in [1.0, 1e-6] {
        let (x, v) = ([-10.0, 1.0, 0.0], [40.0, 0.0, 0.0]);
        let end = cluster_at(&[Body { mass, ..SUN }, Body { mass, x, v }], 0.2, 0.5);
        let mut exact = Orbit { x, v };
        exact.advance(0.5, 2.0 * mass);
        let found = [0, 1, 2].map(|axis| end.bodies()[1].x[axis] - end.bodies()[0].x[axis]);
        assert!(distance(&found, &exact.x) < 1e-6 * mass, "{found:?}");
    }
}

#[test]
fn the_derivative_of_a_clusters_time_scale_belongs_to_it() {
    for (count, speed, radius) in [(2, 1.0, 0.0), (4, 3.0, 0.0), (8, 3.0, 0.1), (30, 2.0, 0.05)] {
        let mut bodies = planets::chain(count, 1e-3, 1.4);
        bodies[2].mass = 0.0;
        bodies.iter_mut().for_each(|body| body.v = body.v.map(|v| speed * v));
        let cluster = Cluster::new(&bodies, 0.01).unwrap();
        let cluster = if radius > 0.0 {
            cluster.with_radii(&vec![radius; bodies.len()]).unwrap()
        } else {
            cluster
        };
        let [before, after] = [-1e-5, 1e-5].map(|h| {
            let mut moved = cluster.clone();
            many(&mut moved, h);
            moved.timescale().0
        });
        assert!(((after - before) / 2e-5 - cluster.timescale().1).abs() < 1e-8, "{count}");
    }
    check(few::bind(), &Cluster::new(&planets::chain(3, 1e-3, 1.4), 0.0).unwrap(), 0.1).assert_ok();
}

#[test]
fn many_softened_bodies_keep_their_energy_on_a_cluster_with_a_constant_step() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut vector = || [(); 3].map(|()| random.f64() - 0.5);
    let stars: Vec<_> =
        (0..64).map(|_| Body { mass: 1.0 / 64.0, x: vector(), v: vector() }).collect();
    let mut cluster = Cluster::new(&stars, 0.05).unwrap();
    let energy = cluster.energy();
    many::integrate(&mut cluster, 0.005, 200);
    assert!((cluster.energy() / energy - 1.0).abs() < 1e-8);
}

#[test]
fn like_masses_pass_through_a_collision_on_an_encounter() {
    // Unit masses that fall from rest at a distance of 2 are back after a time of π√2.
    let start = [-1.0, 1.0].map(|x| Body { x: [x, 0.0, 0.0], ..SUN });
    let mut run = close::start_adaptive(Encounter::new(&start).unwrap(), 0.1).unwrap();
    let end = run.state_at(std::f64::consts::PI * 2_f64.sqrt()).unwrap();
    assert!(position_error(end.bodies(), &start) < 1e-9);
}

#[test]
fn a_body_orbits_only_the_masses_inside_its_pericentre() {
    let error = |bodies: &[Body]| {
        position_error(
            &system_at(bodies, 0.3, 20.0).bodies(),
            cluster_at(bodies, 0.1, 20.0).bodies(),
        )
    };
    for mass in [0.0, 1e-12] {
        let passing = Body { mass, x: [-5.0, 1.5, 0.0], v: [0.7, 0.0, 0.0] };
        let companion = Body { mass: 1.0, x: [1e3, 0.0, 0.0], v: [0.0, 0.0447, 0.0] };
        assert!(error(&[SUN, passing, companion]) < 1e-9);
        for axis in [4.75, 5.25] {
            let error = error(&[
                SUN,
                on_conic(1e-3, 5.0, 0.0, 2.0),
                on_conic(mass, 0.1, 1.0 - 0.1 / axis, -0.8),
            ]);
            assert!(error < 2e-4, "{mass} {axis}: {error:e}");
        }
    }
    // A planet about a close pair still orbits both.
    let pair = [SUN, on_conic(0.3, 0.2, 0.1, 0.0)];
    for mass in [0.0, 1e-4] {
        let bodies = [pair[0], pair[1], Body { mass, x: [0.0, 1.0, 0.0], v: [-1.15, 0.6, 0.0] }];
        let end = system_at(&bodies, 0.025, 20.0);
        assert!(position_error(&end.bodies(), cluster_at(&bodies, 0.1, 20.0).bodies()) < 1e-4);
        assert_eq!(end.unresolved(), None);
    }
}

#[test]
fn a_planet_that_is_listed_before_the_star_is_right_or_named() {
    let mut swapped = EIGHT;
    swapped.swap(0, 5);
    let mut end = system_at(&swapped, 0.05, 100.0).bodies();
    end.swap(0, 5);
    assert_eq!(end, system_at(&EIGHT, 0.05, 100.0).bodies());
    let error = Hybrid::new(&swapped, 0.05).unwrap_err();
    assert!(error == Error::HeavierThanStar(5) && error.to_string().contains("body 5"));
}
