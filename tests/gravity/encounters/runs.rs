//! Checkpoints, events, lanes and threads.

use super::*;
use serde::{Serialize, de::DeserializeOwned};
use splitting::{Crossing, InstructionSet, check};
use splitting_lab::encounters;
use splitting_lab::planets::{self, position_error};
use splitting_physics::gravity::Limits;

fn through_json<T: Serialize + DeserializeOwned>(value: &T) -> T {
    serde_json::from_str(&serde_json::to_string(value).unwrap()).unwrap()
}

#[test]
fn the_checkpoints_of_the_first_release_open_and_reach_its_ends() {
    fn read<T: DeserializeOwned>(state: &str, key: &str) -> T {
        let all: serde_json::Value =
            serde_json::from_str(include_str!("../../data/gravity_checkpoints_v2.json")).unwrap();
        serde_json::from_value(all[state][key].clone()).unwrap()
    }
    let system: System =
        quiet::resume(read("system", "checkpoint")).unwrap().state_at(60.0).unwrap();
    let cluster: Cluster =
        many::resume(read("cluster", "checkpoint")).unwrap().state_at(60.0).unwrap();
    let encounter: Encounter =
        close::resume_adaptive(read("encounter", "checkpoint")).unwrap().state_at(60.0).unwrap();
    for (name, bodies) in [
        ("system", &system.bodies()[..]),
        ("cluster", cluster.bodies()),
        ("encounter", encounter.bodies()),
    ] {
        let end: Vec<Body> = read(name, "end");
        assert!(bodies.len() == end.len() && position_error(bodies, &end) < 1e-11, "{name}");
    }
    // One had left before the checkpoint. That release dated a removal at the next kick.
    let removed: [(usize, f64); 2] = read("system", "removed");
    assert_eq!((system.removals().len(), system.unresolved()), (2, None));
    for (removal, (index, time)) in system.removals().iter().zip(removed) {
        assert!(removal.index == index && (removal.time - time).abs() < 0.1);
    }
}

#[test]
fn a_checkpoint_among_mergers_resumes_bit_for_bit() {
    let (mut bodies, radii) = encounters::embryos(12, 1);
    bodies[7..].iter_mut().for_each(|body| body.mass = 0.0);
    let radii: Vec<_> =
        radii.iter().map(|radius| if *radius < 4e-3 { 50.0 * radius } else { *radius }).collect();
    let limits = Limits { outer: 1.45, ..Limits::default() };

    let start =
        Hybrid::new(&bodies, 0.1).unwrap().with_radii(&radii).unwrap().with_limits(limits).unwrap();
    let mut run = hybrid::start(start, 0.1).unwrap().watch_finite();
    run.advance(3).unwrap();
    let mut resumed = hybrid::resume::<Hybrid>(through_json(&run.checkpoint())).unwrap();
    let [a, b] = [resumed.state_at(60.0), run.state_at(60.0)].map(Result::unwrap);
    assert!(a.removals().last().unwrap().time > 1.0);
    assert_eq!(
        (a.bodies(), a.removals(), a.unresolved()),
        (b.bodies(), b.removals(), b.unresolved())
    );

    let start = Cluster::new(&bodies, 0.0).unwrap().with_radii(&radii).unwrap();
    let mut run = few::start_adaptive(start.clone(), 0.3).unwrap().watch_finite();
    let merger = *few::start_adaptive(start, 0.3)
        .unwrap()
        .state_at(30.0)
        .unwrap()
        .removals()
        .last()
        .unwrap();
    run.advance_to(merger.time + 1e-6).unwrap();
    let mut resumed = few::resume_adaptive::<Cluster>(through_json(&run.checkpoint())).unwrap();
    assert_eq!(resumed.state_at(merger.time + 1.0), run.state_at(merger.time + 1.0));

    let mut run = quiet::start(System::new(&problem("moon").0).unwrap(), 0.02).unwrap();
    run.advance(5).unwrap();
    let report = quiet::resume::<System>(through_json(&run.checkpoint()))
        .unwrap()
        .state()
        .unwrap()
        .unresolved();
    assert!(report.is_some() && report == run.state().unwrap().unresolved());
}

#[test]
fn a_damaged_hybrid_or_cluster_is_refused() {
    let bodies = planets::chain(2, 1e-3, 2.0);
    // JSON has no infinity.
    let state =
        Hybrid::new(&bodies, 0.1).unwrap().with_limits(Limits { outer: 9.0, ..Limits::default() });
    let stored = serde_json::to_string(&state.unwrap()).unwrap();
    let error =
        serde_json::from_str::<Hybrid>(&stored.replace("\"index\":2", "\"index\":7")).unwrap_err();
    assert!(error.to_string().contains("damaged"));
    let stored = serde_json::to_string(&Cluster::new(&bodies, 0.0).unwrap()).unwrap();
    let error = serde_json::from_str::<Cluster>(&stored.replace("\"radii\":[]", "\"radii\":[1.0]"))
        .unwrap_err();
    assert!(error.to_string().contains("damaged"));
}

#[test]
fn a_hybrid_has_exact_flows_and_finds_events() {
    check(hybrid::bind(), &Hybrid::new(&planets::chain(3, 1e-4, 1.5), 0.1).unwrap(), 0.1)
        .assert_ok();
    let (start, ..) = problem("scattering_0");
    let height = |bodies: &[Body]| bodies[2].x[1] - bodies[0].x[1];
    let mut mixed = hybrid::start(Hybrid::new(&start, 0.02).unwrap(), 0.02).unwrap();
    let mut direct = few::start_adaptive(Cluster::new(&start, 0.0).unwrap(), 0.1).unwrap();
    let found = mixed.next_event(20.0, Crossing::Falling, |state| height(&state.bodies()));
    let exact = direct.next_event(20.0, Crossing::Falling, |state| height(state.bodies()));
    assert!((found.unwrap().unwrap().time - exact.unwrap().unwrap().time).abs() < 1e-5);
}

#[test]
fn a_hybrids_bits_depend_on_neither_the_lanes_nor_the_threads_nor_the_test_particles() {
    let (planets, _) = encounters::embryos(20, 1);
    let bodies = [&planets[..], &encounters::comets(1_000, 1.0..4.0)[2..]].concat();
    let after = |bodies: &[Body], set: InstructionSet, threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| set.limit(|| hybrid_at(bodies, 0.125, 1.0).bodies()))
    };
    let expected = after(&bodies, InstructionSet::Baseline, 1);
    assert!(InstructionSet::available().all(|set| after(&bodies, set, 2) == expected));
    let last = [&planets[..], &bodies[bodies.len() - 1..]].concat();
    let alone = after(&last, InstructionSet::current(), 1);
    assert_eq!((&alone[..22], alone.last()), (&expected[..22], expected.last()));
}
