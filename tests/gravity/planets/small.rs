use super::{bodies, step, stored};
use splitting::{Compensated, Ensemble, Fate, InstructionSet, Integrator, processed_method};
use splitting_lab::encounters::SUN;
use splitting_lab::planets::{self, position_error};
use splitting_lab::solar_system::{EXACT, MASSES, SPAN, START};
use splitting_physics::gravity::{Body, Cluster, Elements, Error, SmallSystem};

#[processed_method(bcm_13_8, flows = [Cluster::drift, Cluster::kick], timescale = Cluster::timescale)]
fn direct(cluster: &mut Cluster, h: f64);

#[test]
fn the_giant_planets_reach_their_reference_in_any_order_and_any_frame() {
    let (masses, order) = ([&[1.0][..], &MASSES].concat(), [0, 3, 1, 4, 2]);
    let moving = |orbits: [splitting_physics::gravity::Orbit; 5], time: f64| {
        order.map(|index| {
            let ([x, y, z], [u, v, w]) = (orbits[index].x, orbits[index].v);
            Body { mass: masses[index], x: [x + 3.0 + 1e-3 * time, y, z], v: [u + 1e-3, v, w] }
        })
    };
    let mut system = SmallSystem::<f64, 4>::new(&moving(START, 0.0)).unwrap();
    assert!(position_error(&system.bodies(), &moving(START, 0.0)) < 1e-13);
    let energy = Cluster::new(&moving(START, 0.0), 0.0).unwrap().energy();
    assert!((system.energy() / energy - 1.0).abs() < 1e-14);

    step::integrate(&mut system, 1.0, SPAN as u64);
    let (end, exact) = (system.bodies(), moving(EXACT, SPAN));
    assert!(position_error(&end, &exact) < 1e-5, "{:e}", position_error(&end, &exact));
    assert!(end.iter().zip(exact).all(|(a, b)| a.mass == b.mass && (a.v[0] - b.v[0]).abs() < 1e-6));
    assert!((system.energy() / energy - 1.0).abs() < 1e-9);
}

#[test]
fn planets_with_no_mass_and_a_lone_planet_agree_with_direct_summation() {
    fn check<const N: usize>(orbits: [(f64, f64); N]) {
        let start = [vec![SUN], planets::scattered(&SUN, orbits, 0.1)].concat();
        let exact =
            direct::start_adaptive(Cluster::new(&start, 0.0).unwrap(), 0.1).unwrap().state_at(50.0);
        let found =
            step::bind().solve(&SmallSystem::<f64, N>::new(&start).unwrap(), 50.0, 1e-7).unwrap();
        assert!(position_error(&found.state.bodies(), exact.unwrap().bodies()) < 1e-7);
    }
    check([(0.0, 4.0), (1e-3, 2.0), (0.0, 1.0)]);
    check([(0.3, 1.0)]);
}

#[test]
fn a_system_that_flies_apart_or_collides_leaves_its_neighbours_bits_alone() {
    let quiet = planets::chain(2, 1e-3, 1.8);
    let with_second = |body: Body| [quiet[0], quiet[1], body];
    let [x, y, z] = quiet[1].x;
    let starts = [
        with_second(quiet[2]),
        with_second(Body { v: [30.0, 0.0, 1.0], ..quiet[2] }),
        with_second(Body { x: [x + 1e-9, y, z], ..quiet[1] }),
        with_second(Body { v: [0.0; 3], ..quiet[2] }),
        with_second(SUN.satellite(1e-5, &Elements::circular(0.003)).unwrap()),
        [quiet[0], quiet[2], quiet[1]],
    ];
    let starts = starts.map(|bodies| SmallSystem::<f64, 2>::new(&bodies).unwrap());
    let mut alone = starts;
    alone.iter_mut().for_each(|system| step::integrate(system, 0.3, 100));
    for set in InstructionSet::available() {
        let mut together = starts;
        set.limit(|| step::ensemble(&mut together, 0.3, 100));
        assert_eq!(format!("{together:?}"), format!("{alone:?}"), "{set}");
    }
    assert!(position_error(&alone[0].bodies()[2..], &alone[5].bodies()[1..2]) < 1e-12);

    let fates = step::bind_ensemble().watch_invariant(SmallSystem::energy, 1e-4).integrate(
        &mut starts.clone(),
        0.3,
        100,
    );
    assert!(
        matches!(fates[..3], [Fate::Finished { .. }, Fate::Finished { .. }, Fate::Drift { .. }]),
        "{fates:?}"
    );
}

#[test]
fn a_map_of_two_planets_agrees_with_whfast() {
    let starts: Vec<_> = stored::<Vec<_>>("map_of_two", "starts").into_iter().map(bodies).collect();
    let systems: Vec<_> =
        starts.iter().map(|bodies| SmallSystem::<f64, 2>::new(bodies).unwrap()).collect();
    let (h, radius): (f64, f64) =
        (stored("map_of_two", "h"), stored("map_of_two", "escape_radius"));
    let escape = |system: &SmallSystem<f64, 2>| {
        system.orbits().map(|orbit| orbit.x.iter().map(|x| x * x).sum::<f64>() - radius * radius)
    };
    let ours =
        step::bind_ensemble().until_any(escape).megno(&systems, h, stored("map_of_two", "steps"));
    let is_regular = |megno: f64| (0.0..3.0).contains(&megno);
    let theirs: Vec<f64> = stored("map_of_two", "megno");
    let differ = ours.iter().zip(&theirs).filter(|(a, b)| is_regular(**a) != is_regular(**b));
    assert!(differ.count() <= theirs.len() / 10, "{ours:?}");
}

#[test]
fn other_numbers_give_the_same_motion() {
    let start = planets::chain(2, 1e-3, 1.8);
    let mut plain = SmallSystem::<f64, 2>::new(&start).unwrap();
    let mut single = SmallSystem::<f32, 2>::new(&start).unwrap();
    let mut compensated = SmallSystem::<Compensated, 2>::new(&start).unwrap();
    step::integrate(&mut plain, 0.25, 50);
    step::integrate(&mut single, 0.25, 50);
    step::integrate(&mut compensated, Compensated::new(0.25), 50);
    assert!(position_error(&single.bodies(), &plain.bodies()) < 1e-3);
    assert!(position_error(&compensated.bodies(), &plain.bodies()) < 1e-11);
}

#[test]
fn bodies_that_make_no_small_system_are_refused_by_name() {
    let new = SmallSystem::<f64, 2>::new;
    let [sun, a, b] = planets::chain(2, 1e-3, 1.8)[..] else { panic!() };
    assert_eq!(new(&[sun, a]), Err(Error::Count { expected: 3, given: 2 }));
    assert!(new(&[]).unwrap_err().to_string().contains("holds 3 bodies, the star included, but 0"));
    assert_eq!(new(&[a, sun, b]), Err(Error::HeavierThanStar(1)));
    assert_eq!(new(&[Body { mass: 0.0, ..sun }, a, b]), Err(Error::NoStar));
    assert_eq!(new(&[sun, a, a]), Err(Error::SamePlace(1, 2)));
    assert_eq!(new(&[sun, a, Body { mass: -1.0, ..b }]), Err(Error::NegativeMass(2)));
    assert_eq!(new(&[sun, Body { v: [f64::NAN; 3], ..a }, b]), Err(Error::NotFinite(1)));
}

#[test]
fn a_checkpoint_resumes_bit_for_bit_and_a_damaged_one_is_refused() {
    let [sun, a, b] = planets::chain(2, 1e-3, 1.8)[..] else { panic!() };
    let mut run = step::start(SmallSystem::<f64, 2>::new(&[sun, b, a]).unwrap(), 0.3).unwrap();
    run.advance(7).unwrap();
    let text = serde_json::to_string(&run.checkpoint()).unwrap();
    let mut resumed =
        step::resume::<f64, 2, SmallSystem<f64, 2>>(serde_json::from_str(&text).unwrap()).unwrap();
    assert_eq!(resumed.state_at(10.0), run.state_at(10.0));

    let text = serde_json::to_string(&run.state().unwrap()).unwrap();
    let error = serde_json::from_str::<SmallSystem<f64, 3>>(&text).unwrap_err().to_string();
    assert!(error.contains("has 2 planets, and not 3"), "{error}");
    for (good, bad) in [
        ("\"place\":1", "\"place\":0"),
        ("\"star\":1", "\"star\":-1"),
        ("\"mass\":0", "\"mass\":-0"),
    ] {
        let error =
            serde_json::from_str::<SmallSystem<f64, 2>>(&text.replace(good, bad)).unwrap_err();
        assert!(error.to_string().contains("damaged"), "{error}");
    }
}

/// Later releases must go on reading this form.
#[test]
fn a_stored_system_opens() {
    let text = r#"{"centre": {"x": [0, 0, 1], "v": [0, 0, 0]}, "star": 3, "planets": [
        {"place": 1, "mass": 1, "orbit": {"x": [4, 0, 0], "v": [0, 1, 0]}},
        {"place": 0, "mass": 0, "orbit": {"x": [0, 9, 0], "v": [1, 0, 0]}}]}"#;
    let expected = vec![
        [3.0, -1.0, 0.0, 1.0, 0.0, -0.25, 0.0],
        [0.0, 0.0, 9.0, 1.0, 1.0, 0.0, 0.0],
        [1.0, 3.0, 0.0, 1.0, 0.0, 0.75, 0.0],
    ];
    assert_eq!(
        serde_json::from_str::<SmallSystem<f64, 2>>(text).unwrap().bodies(),
        bodies(expected)
    );
}
