use super::{bodies, stored};
use splitting::{Crossing, Dual, Real, State, processed_method};
use splitting_lab::encounters::SUN;
use splitting_physics::gravity::{
    Body, Cluster, Elements, Error, Relativity, SmallSystem, Transit, TransitElements,
};
use std::f64::consts::{FRAC_PI_2, TAU};

const SECOND: f64 = 1.0 / 86_400.0;
const FROM_ABOVE: [f64; 3] = [0.0, 0.0, 1.0];

/// The stored transits are seen from here.
const FROM_BELOW: [f64; 3] = [0.0, 0.0, -2.0];

#[test]
fn seven_planets_transit_within_a_tenth_of_a_second_of_ias15() {
    let system = SmallSystem::<f64, 7>::new(&bodies(stored("transits", "start"))).unwrap();
    let found = system.transits(0.07, stored("transits", "span"), FROM_BELOW).unwrap();
    for (ours, theirs) in found.iter().zip(stored::<Vec<Vec<f64>>>("transits", "times")) {
        assert_eq!(ours.len(), theirs.len());
        for (transit, time) in ours.iter().zip(theirs) {
            assert!((transit.time - time).abs() < 0.1 * SECOND, "{transit:?}, not {time}");
            assert!(transit.orbit.x[0].abs() < 1e-14 && transit.orbit.x[2] < -0.01);
        }
    }
}

#[test]
fn the_gradient_for_seven_masses_is_that_of_central_differences_with_ias15() {
    let start = bodies(stored("transits", "start"));
    let orbits = SmallSystem::<f64, 7>::new(&start).unwrap().orbits().convert(&mut Dual::from);
    let masses =
        Dual::variables(std::array::from_fn(|planet| start[planet + 1].mass.ln())).map(Real::exp);
    let system = SmallSystem::from_orbits(Dual::<7>::from(start[0].mass), masses, orbits).unwrap();
    let found =
        system.transits(0.05, stored("transits", "gradient_span"), FROM_BELOW).unwrap().concat();
    for (mass, row) in stored::<Vec<Vec<f64>>>("transits", "gradient").into_iter().enumerate() {
        assert_eq!(found.len(), row.len());
        let largest = row.iter().fold(0.0, |most, slope| slope.abs().max(most));
        for (transit, slope) in found.iter().zip(row) {
            assert!(
                (transit.time.derivatives[mass] - slope).abs() < 2e-4 * largest,
                "{mass}: {transit:?}"
            );
        }
    }
}

/// Two heavy, eccentric and tilted planets, the outer one first. `p` changes that one and a mass.
fn giants<T: Real>(p: [T; 7]) -> SmallSystem<T, 2> {
    let number = T::from_f64;
    let elements = |[period, transit_time, e_cos, e_sin, inclination, node]: [T; 6]| {
        TransitElements { period, transit_time, e_cos, e_sin, inclination, node }
    };
    let outer = [2.31, 0.9, 0.0, 0.0, 1.55, 0.05].map(number);
    let outer = elements(std::array::from_fn(|k| outer[k] + p[k]));
    let inner = elements([1.0, -0.004, 0.12, -0.08, 1.53, 0.0].map(number));
    let masses = [number(1e-3), number(5e-4) * p[6].exp()];
    let orbits = [outer.orbit(number(1.0) + masses[0]), inner.orbit(number(1.0) + masses[1])];
    SmallSystem::from_orbits(number(1.0), masses, orbits.map(Result::unwrap)).unwrap()
}

#[test]
fn heavy_planets_transit_where_a_search_for_events_finds_them_in_both_directions() {
    const LIGHT: Relativity = Relativity { speed_of_light: 300.0 };
    fn kick(cluster: &mut Cluster, h: f64) {
        cluster.kick(h);
        cluster.apply(h, LIGHT, 0, ..);
    }
    #[processed_method(bcm_13_8, flows = [Cluster::drift, kick])]
    fn direct(cluster: &mut Cluster, h: f64);

    let system = giants([0.0; 7]);
    for span in [20.0, -20.0_f64] {
        let found = system
            .transits_with(0.0125, span, FROM_ABOVE, |system, h| system.apply(h, LIGHT, ..))
            .unwrap();
        for (planet, found) in (1..).zip(found) {
            let relative = |cluster: &Cluster| {
                let (star, body) = (cluster.bodies()[0], cluster.bodies()[planet]);
                [0, 1, 2].map(|axis| (body.x[axis] - star.x[axis], body.v[axis] - star.v[axis]))
            };
            let receding =
                |cluster: &Cluster| relative(cluster)[..2].iter().map(|(x, v)| span * x * v).sum();
            let mut run =
                direct::start(Cluster::new(&system.bodies(), 0.0).unwrap(), span / 1e3).unwrap();
            let events = run.events(span, Crossing::Rising, receding).map(Result::unwrap);
            let exact: Vec<_> = events.filter(|event| relative(&event.state)[2].0 > 0.0).collect();
            assert_eq!(found.len(), exact.len());
            for (Transit { time, orbit, .. }, event) in found.into_iter().zip(exact) {
                assert!((time - event.time).abs() < 1e-7, "{time}, not {}", event.time);
                let (y, u) = (relative(&event.state)[1].0, relative(&event.state)[0].1);
                assert!((orbit.x[1] - y).abs() < 1e-7 && (orbit.v[0] - u).abs() < 1e-6);
            }
        }
    }
}

#[test]
fn the_gradient_for_the_elements_of_a_circle_is_that_of_central_differences() {
    let times = |p| giants::<f64>(p).transits(0.025, 12.0, FROM_ABOVE).unwrap().concat();
    let found =
        giants(Dual::variables([0.0; 7])).transits(0.025, 12.0, FROM_ABOVE).unwrap().concat();
    for parameter in 0..7 {
        let [less, more] = [-1e-5, 1e-5].map(|change| {
            times(std::array::from_fn(|k| if k == parameter { change } else { 0.0 }))
        });
        let slopes: Vec<_> =
            less.iter().zip(more).map(|(less, more)| (more.time - less.time) / 2e-5).collect();
        let largest = slopes.iter().fold(0.0, |most, slope| slope.abs().max(most));
        for (transit, slope) in found.iter().zip(slopes) {
            let ours = transit.time.derivatives[parameter];
            assert!((ours - slope).abs() < 1e-3 * largest, "{parameter}: {ours}, not {slope}");
        }
    }
}

#[test]
fn a_lone_planet_transits_once_in_each_period_from_the_time_that_it_was_given() {
    let elements = TransitElements {
        period: 3.0,
        transit_time: 7.01,
        e_cos: 0.3,
        e_sin: -0.2,
        inclination: FRAC_PI_2,
        node: 1.0,
    };
    let system = SmallSystem::from_orbits(2.0, [0.5], [elements.orbit(2.5).unwrap()]).unwrap();
    for (span, expected) in
        [(10.011, &[1.01, 4.01, 7.01, 10.01][..]), (4.009, &[1.01]), (-2.0, &[-1.99]), (0.0, &[])]
    {
        let [found] = system.transits(0.1, span, FROM_ABOVE).unwrap();
        assert_eq!(found.len(), expected.len());
        assert!(
            found.iter().zip(expected).all(|(transit, time)| (transit.time - time).abs() < 1e-11)
        );
    }
    assert!(TransitElements { e_cos: 0.99, ..elements }.orbit(1.0).is_err());
    assert!(TransitElements { period: -1.0, ..elements }.orbit(1.0).is_err());
    assert!(TransitElements { node: f64::NAN, ..elements }.orbit(1.0).is_err());
}

#[test]
fn a_planet_about_a_binary_has_the_conjunctions_of_ias15_even_where_the_star_turns_round() {
    let system = SmallSystem::<f64, 2>::new(&bodies(stored("circumbinary", "start"))).unwrap();
    let [_, found] = system.transits(0.01, 23.0, [1.0, 0.3, 0.0]).unwrap();
    let exact = [
        3.424_305_32,
        7.170_664_27,
        11.067_298_39,
        14.851_880_36,
        18.672_352_64,
        19.541_193_92,
        22.537_669_22,
    ];
    assert_eq!(found.len(), exact.len());
    assert!(
        found.iter().zip(exact).all(|(ours, time)| (ours.time - time).abs() < 1e-5),
        "{found:?}"
    );
}

#[test]
fn a_step_that_cannot_follow_the_planets_is_refused() {
    // Two planets go round in opposite directions, and meet after 2.1.
    let edge_on = |inclination, radius, true_anomaly| -> Body {
        let elements = Elements { inclination, true_anomaly, ..Elements::circular(radius) };
        SUN.satellite(1e-4, &elements).unwrap()
    };
    let system = SmallSystem::<f64, 2>::new(&[
        SUN,
        edge_on(-FRAC_PI_2, 1.06, 2.2),
        edge_on(FRAC_PI_2, 1.0, 0.0),
    ])
    .unwrap();
    assert!(matches!(
        system.transits(TAU / 6.0, 5.0, FROM_ABOVE),
        Err(Error::StepTooLong { bodies: [0, 2], .. })
    ));
    assert!(system.transits(0.3, 0.5, FROM_ABOVE).is_ok());
    let error = system.transits(0.3, 40.0, FROM_ABOVE).unwrap_err();
    assert!(
        matches!(error, Error::StepTooLong { bodies: [1, 2], time } if (1.8..2.5).contains(&time)),
        "{error}"
    );

    for (h, span, observer) in [
        (0.0, 1.0, FROM_ABOVE),
        (-0.1, 1.0, FROM_ABOVE),
        (0.1, f64::NAN, FROM_ABOVE),
        (0.1, 1e12, FROM_ABOVE),
        (0.1, 1.0, [0.0; 3]),
    ] {
        assert!(matches!(system.transits(h, span, observer), Err(Error::Invalid(_))));
    }
}
