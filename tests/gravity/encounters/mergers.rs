//! Bodies that touch.

use super::*;
use approx::assert_abs_diff_eq;
use splitting_lab::distance;
use splitting_lab::encounters::{self, budget_error};
use splitting_lab::planets::position_error;
use splitting_physics::gravity::{Cause, Error, Removal};
use std::f64::consts::PI;

/// Two bodies on one circle that meet head on, and an onlooker.
fn head_on(mass: f64) -> [Body; 4] {
    let mut oncoming = on_conic(mass, 1.0, 0.0, 2.0);
    oncoming.v = oncoming.v.map(|v| -v);
    [SUN, oncoming, on_conic(1e-4, 1.0, 0.0, 0.0), on_conic(1e-4, 2.0, 0.1, 3.0)]
}

const RADII: [f64; 4] = [5e-3, 1e-4, 3e-4, 3e-4];

fn with_radii(bodies: &[Body], radii: &[f64], h: f64) -> (Hybrid, Cluster) {
    let cluster = Cluster::new(bodies, 0.0).unwrap().with_radii(radii).unwrap();
    (Hybrid::new(bodies, h).unwrap().with_radii(radii).unwrap(), cluster)
}

fn mass_and_momentum(bodies: &[Body]) -> [f64; 4] {
    let sum = |term: &dyn Fn(&Body) -> f64| bodies.iter().map(|body| body.mass * term(body)).sum();
    [sum(&|_| 1.0), sum(&|body| body.v[0]), sum(&|body| body.v[1]), sum(&|body| body.v[2])]
}

/// The time at which point masses 1 and 2 first come within `contact`, by the search for events.
fn time_of_contact(bodies: &[Body], contact: f64, h: f64) -> f64 {
    let mut run = few::start_adaptive(Cluster::new(bodies, 0.0).unwrap(), h).unwrap();
    let gap =
        |cluster: &Cluster| distance(&cluster.bodies()[1].x, &cluster.bodies()[2].x) - contact;
    run.next_event(100.0 * h, splitting::Crossing::Either, gap).unwrap().unwrap().time
}

#[test]
fn two_masses_that_fall_together_merge_when_and_as_theory_says() {
    let bodies = [
        Body { mass: 1.0, x: [3.0, 0.0, 0.0], ..SUN },
        Body { mass: 3.0, x: [-1.0, 0.0, 0.0], ..SUN },
    ];
    let start = Cluster::new(&bodies, 0.0).unwrap().with_radii(&[0.5, 1.5]).unwrap();
    let mut run = few::start_adaptive(start, 0.1).unwrap();
    let end = run.state_at(1e3).unwrap();
    // A radial fall from 4 to 2 under a mass of 4 takes √2 (π/2 + 1). All the energy of −3/4 leaves.
    let [merger] = end.removals() else { panic!("{end:?}") };
    assert_eq!((merger.index, merger.cause, end.indices()), (0, Cause::Merged(1), vec![1]));
    assert_abs_diff_eq!(
        [merger.time, merger.energy][..],
        [2_f64.sqrt() * (PI / 2.0 + 1.0), -0.75],
        epsilon = 1e-8
    );
    assert!(end.bodies()[0].mass == 4.0 && distance(&end.bodies()[0].x, &[0.0; 3]) < 1e-10);
    // The steps have grown back.
    assert!(run.steps() < 500, "{}", run.steps());
}

#[test]
fn bodies_that_touch_between_two_steps_merge_and_conserve_what_they_should() {
    for (mass, sign) in [(1e-5, 1.0), (0.0, 1.0), (1e-5, -1.0)] {
        let bodies = head_on(mass).map(|body| Body { v: body.v.map(|v| sign * v), ..body });
        let (start, cluster) = with_radii(&bodies, &RADII, 0.02);
        let time = time_of_contact(&bodies, 4e-4, 0.1 * sign);
        let mixed =
            hybrid::start(start.clone(), 0.02 * sign).unwrap().state_at(1.5 * sign).unwrap();
        let direct =
            few::start_adaptive(cluster, 0.1 * sign).unwrap().state_at(1.5 * sign).unwrap();
        for (end, energy, removals, tolerance) in [
            (mixed.bodies(), mixed.energy(), mixed.removals(), 2e-6),
            (direct.bodies().to_vec(), direct.energy(), direct.removals(), 1e-9),
        ] {
            let [merger] = removals else { panic!("{removals:?}") };
            assert_eq!((merger.index, merger.cause, merger.body.mass), (1, Cause::Merged(2), mass));
            assert_abs_diff_eq!(merger.time, time, epsilon = tolerance);
            assert_abs_diff_eq!(
                mass_and_momentum(&end)[..],
                mass_and_momentum(&bodies),
                epsilon = 1e-15
            );
            assert!(budget_error(start.energy(), energy, removals) < tolerance);
        }
        assert!(position_error(&mixed.bodies(), direct.bodies()) < 1e-5);
        assert!(distance(&mixed.removals()[0].body.x, &direct.removals()[0].body.x) < 1e-5);
        assert_eq!(
            (mixed.indices(), direct.indices(), mixed.unresolved()),
            (vec![0, 2, 3], vec![0, 2, 3], None)
        );
    }
}

#[test]
fn a_graze_merges_and_a_near_miss_does_not() {
    let mut bodies = head_on(1e-5);
    bodies[1] = Body { x: bodies[1].x.map(|x| 1.003 * x), ..bodies[1] };
    let mut run = few::start_adaptive(Cluster::new(&bodies, 0.0).unwrap(), 0.1).unwrap();
    let radial = |cluster: &Cluster| {
        let [a, b] = [cluster.bodies()[1], cluster.bodies()[2]];
        (0..3).map(|axis| (a.x[axis] - b.x[axis]) * (a.v[axis] - b.v[axis])).sum()
    };
    let nearest = run.next_event(2.0, splitting::Crossing::Rising, radial).unwrap().unwrap().state;
    let least = distance(&nearest.bodies()[1].x, &nearest.bodies()[2].x);
    for (share, mergers) in [(1.001, 1), (0.999, 0)] {
        let (start, cluster) = with_radii(&bodies, &[0.0, 0.0, share * least, 0.0], 0.05);
        assert_eq!(
            hybrid::start(start, 0.05).unwrap().state_at(2.0).unwrap().removals().len(),
            mergers
        );
        assert_eq!(
            few::start_adaptive(cluster, 0.2).unwrap().state_at(2.0).unwrap().removals().len(),
            mergers
        );
    }
}

#[test]
fn a_state_that_is_read_shows_just_the_mergers_before_its_time() {
    let bodies = head_on(1e-5);
    let (time, (start, cluster)) =
        (time_of_contact(&bodies, 4e-4, 0.1), with_radii(&bodies, &RADII, 0.1));
    let mut mixed = hybrid::start(start.clone(), 0.1).unwrap();
    let mut adaptive = few::start_adaptive(cluster.clone(), 0.2).unwrap();
    for delay in [-0.35, -0.2, -0.1, -0.03, -1e-4, 1e-4, 0.03, 0.1, 0.3] {
        let (mixed, direct) =
            (mixed.state_at(time + delay).unwrap(), adaptive.state_at(time + delay).unwrap());
        assert_eq!(
            [mixed.removals().len(), direct.removals().len()],
            [usize::from(delay > 0.0); 2],
            "{delay}"
        );
        assert!(budget_error(start.energy(), mixed.energy(), mixed.removals()) < 1e-5, "{delay}");
    }
    let unread = hybrid::start(start, 0.1).unwrap().state_at(2.0).unwrap();
    let read = mixed.state_at(2.0).unwrap();
    assert_eq!((read.bodies(), read.removals()), (unread.bodies(), unread.removals()));
    assert_eq!(adaptive.state_at(2.0), few::start_adaptive(cluster, 0.2).unwrap().state_at(2.0));
}

#[test]
fn a_processor_merges_nothing_on_a_cluster_with_a_constant_step() {
    let light = |x: f64, v: f64| Body { mass: 1e-9, x: [x, 0.0, 0.0], v: [v, 0.0, 0.0] };
    let start = |x, v| {
        Cluster::new(&[light(0.0, 0.0), light(x, v)], 0.0).unwrap().with_radii(&[0.01; 2]).unwrap()
    };
    // They touch at 3.05, just after a step, or touched at −0.05, just before the start.
    let mut run = few::start(start(3.07, -1.0), 1.0).unwrap();
    for (time, mergers) in [(2.0, 0), (3.0, 0), (3.04, 0), (3.06, 1), (4.0, 1), (20.0, 1)] {
        let state = run.state_at(time).unwrap();
        assert_eq!(state.removals().len(), mergers, "{time}");
        assert!(state.removals().iter().all(|merger| (merger.time - 3.05).abs() < 1e-4));
    }
    assert!(
        few::start(start(0.07, 1.0), 1.0).unwrap().state_at(20.0).unwrap().removals().is_empty()
    );
}

#[test]
fn the_preprocessor_does_not_merge_bodies_that_are_parting() {
    // They were in contact a step before the start.
    let before = cluster_at(&head_on(1e-5), 0.1, 0.9);
    let bodies: Vec<_> =
        before.bodies().iter().map(|body| Body { v: body.v.map(|v| -v), ..*body }).collect();
    let (start, cluster) = with_radii(&bodies, &RADII, 0.1);
    let mixed = hybrid::start(start, 0.1).unwrap().state_at(0.9).unwrap();
    let direct = few::start_adaptive(cluster, 0.1).unwrap().state_at(0.9).unwrap();
    assert!(mixed.removals().is_empty() && direct.removals().is_empty());
    assert!(position_error(&mixed.bodies(), &head_on(1e-5)) < 1e-3);
}

#[test]
fn a_planet_that_falls_into_the_star_within_a_step_merges_with_it() {
    let bodies = [
        SUN,
        on_conic(1e-4, 0.002, 0.998, -1.03),
        on_conic(1e-3, 3.0, 0.0, 1.0),
        on_conic(0.0, 0.001, 0.999, -0.5),
    ];
    let (start, cluster) = with_radii(&bodies, &[5e-3, 1e-4, 1e-4, 0.0], 0.1);
    let mixed = hybrid::start(start, 0.1).unwrap().state_at(3.0).unwrap();
    let direct = few::start_adaptive(cluster, 0.1).unwrap().state_at(3.0).unwrap();
    for removals in [mixed.removals(), direct.removals()] {
        assert!(
            removals
                .iter()
                .map(|merger| (merger.index, merger.cause))
                .eq([3, 1].map(|index| (index, Cause::Merged(0))))
        );
        assert_abs_diff_eq!([removals[0].time, removals[1].time][..], [0.5, 1.03], epsilon = 1e-3);
    }
    assert_abs_diff_eq!(
        mass_and_momentum(&mixed.bodies())[..],
        mass_and_momentum(&bodies),
        epsilon = 1e-15
    );
    assert!(position_error(&mixed.bodies(), direct.bodies()) < 1e-5);
}

#[test]
fn embryos_merge_alike_on_both_states_and_keep_the_energy_budget() {
    let (bodies, radii) = encounters::embryos(20, 1);
    let radii: Vec<_> =
        radii.iter().map(|radius| if *radius < 4e-3 { 50.0 * radius } else { *radius }).collect();
    let (start, cluster) = with_radii(&bodies, &radii, 0.1);
    let mixed = hybrid::start(start.clone(), 0.1).unwrap().state_at(40.0).unwrap();
    let direct = few::start_adaptive(cluster, 0.2).unwrap().state_at(40.0).unwrap();
    let who = |removals: &[Removal]| {
        removals.iter().map(|merger| (merger.index, merger.cause)).collect::<Vec<_>>()
    };
    assert!(
        direct.removals().len() >= 3 && who(mixed.removals()) == who(direct.removals()),
        "{:?}",
        direct.removals()
    );
    assert!(position_error(&mixed.bodies(), direct.bodies()) < 1e-3);

    let (bodies, radii) = encounters::embryos(100, 1);
    let start = Hybrid::new(&bodies, 0.1).unwrap().with_radii(&radii).unwrap();
    let end = hybrid::start(start.clone(), 0.1).unwrap().state_at(300.0).unwrap();
    assert!(end.removals().len() >= 3 && end.unresolved().is_none());
    assert!(budget_error(start.energy(), end.energy(), end.removals()) < 1e-7);
}

#[test]
fn bodies_that_overlap_at_the_start_merge_at_once_with_their_volumes() {
    let at = |x: f64| Body { mass: 1e-6, x: [x, 0.0, 0.0], v: [0.0, 1.0, 0.0] };
    // The first two make a radius of ∛2 × 0.01 at 1.005, which then reaches the third.
    let (mixed, direct) = with_radii(
        &[SUN, at(1.0), at(1.01), at(1.0175), at(1.04)],
        &[0.0, 0.01, 0.01, 0.0, 0.0],
        0.1,
    );
    for (removals, indices) in
        [(mixed.removals(), mixed.indices()), (direct.removals(), direct.indices())]
    {
        assert!(removals.iter().all(|merger| merger.time == 0.0));
        assert_eq!(indices.len(), 3);
    }
}

#[test]
fn bad_radii_and_steps_are_refused_by_name() {
    let bodies = head_on(1e-5);
    for (radii, text) in [
        (&[0.0, 0.1, -1.0, 0.0][..], "body 2"),
        (&[f64::NAN; 4], "body 0"),
        (&[0.0; 3], "each body"),
    ] {
        let errors = [
            Hybrid::new(&bodies, 0.1).unwrap().with_radii(radii).err(),
            Cluster::new(&bodies, 0.0).unwrap().with_radii(radii).err(),
        ];
        assert!(errors.iter().all(|error| error.unwrap().to_string().contains(text)));
    }
    assert!([0.0, f64::NAN, f64::INFINITY].iter().all(|&h| Hybrid::new(&bodies, h).is_err()));
    assert_eq!(Hybrid::new(&[], 0.1).err(), Some(Error::NoStar));
}
