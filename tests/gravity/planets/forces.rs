use super::{bodies, stored};
use splitting::{InstructionSet, Real, processed_method};
use splitting_lab::encounters::SUN;
use splitting_lab::planets::{self, position_error};
use splitting_physics::gravity::{
    Acceleration, Body, Cluster, Drag, Elements, Force, Hybrid, Migration, Oblateness, Orbit,
    Relativity, SmallSystem, System, Units,
};
use std::f64::consts::TAU;

/// A planet's elements after `span`, with a force and nothing else beside its star.
fn after(force: impl Force + Copy, star: f64, start: Elements, span: f64, steps: u64) -> Elements {
    fn kepler<F>(system: &mut SmallSystem<f64, 1>, h: f64, _: F) {
        system.kepler(h);
    }
    fn kick<F: Force>(system: &mut SmallSystem<f64, 1>, h: f64, force: F) {
        system.apply(h, force, ..);
    }
    #[processed_method(aba_864, flows = [kepler, kick])]
    fn step<F: Force + Copy>(system: &mut SmallSystem<f64, 1>, h: f64, force: F);

    let mut system = SmallSystem::from_orbits(star, [0.0], [start.orbit(star).unwrap()]).unwrap();
    step::integrate(&mut system, span / steps as f64, steps, force);
    Elements::of(&system.orbits()[0], star).unwrap()
}

#[test]
fn relativity_turns_mercury_by_43_seconds_of_arc_in_a_century() {
    let Units { sun, speed_of_light, .. } = Units::AU_DAY;
    let mercury = Elements { eccentricity: 0.205_63, argument: 1.0, ..Elements::circular(1.0) };
    let mercury = mercury.with_period(87.969, sun).unwrap();
    let end = after(Relativity { speed_of_light }, sun, mercury, 50.0 * 87.969, 500);
    let turn = 3_600.0 * (end.argument - 1.0).to_degrees() * 36_525.0 / (50.0 * 87.969);
    assert!((turn - 42.98).abs() < 0.01, "{turn}");
}

#[test]
fn oblateness_turns_the_node_and_the_pericentre_at_the_classical_rates() {
    let (j2, radius, e, i) = (4e-5, 0.5, 0.3, 0.6_f64);
    let start = Elements {
        eccentricity: e,
        inclination: i,
        node: 2.0,
        argument: 1.0,
        ..Elements::circular(1.0)
    };
    let end = after(Oblateness { j2, radius }, 3.0, start, 20.0 * start.period(3.0), 400);
    let rate = 20.0 * TAU * 1.5 * j2 * (radius / (1.0 + e)).powi(2);
    assert!(((end.node - 2.0) / (-rate * i.cos()) - 1.0).abs() < 1e-3);
    assert!(((end.argument - 1.0) / (rate * (2.0 - 2.5 * i.sin().powi(2))) - 1.0).abs() < 2e-3);
}

#[test]
fn migration_and_damping_have_their_time_scales() {
    let start = Elements { eccentricity: 0.02, inclination: 0.4, ..Elements::circular(0.98) };
    let end = after(
        Migration { axis_time: 3e3, eccentricity_time: f64::INFINITY },
        1.0,
        start,
        600.0,
        600,
    );
    assert!((end.semi_major_axis().ln() / -0.2 - 1.0).abs() < 3e-3, "{end:?}");
    let end = after(
        Migration { axis_time: f64::INFINITY, eccentricity_time: 300.0 },
        1.0,
        start,
        600.0,
        600,
    );
    assert!(((end.eccentricity / 0.02).ln() / -2.0 - 1.0).abs() < 3e-3, "{end:?}");
    // The angular momentum is kept.
    let parameter = |orbit: Elements| orbit.pericentre * (1.0 + orbit.eccentricity);
    assert!((parameter(end) / parameter(start) - 1.0).abs() < 1e-12);
}

#[test]
fn the_flows_of_strong_damping_are_exact() {
    // One long call does what many short ones of the midpoint rule do.
    let start = SmallSystem::<f64, 2>::new(&planets::chain(2, 1e-3, 1.8)).unwrap();
    let (mut once, mut often) = (start, start);
    once.apply(0.6, Migration { axis_time: 0.5, eccentricity_time: 0.4 }, ..=1);
    once.apply(0.6, Drag { time: 0.5 }, 2..);
    for _ in 0..2_000 {
        let migration = |&Orbit { x, v }: &Orbit| {
            let [radial, square] = [v, x].map(|a| (0..3).map(|k| a[k] * x[k]).sum::<f64>());
            [0, 1, 2].map(|k| -v[k] - 5.0 * radial / square * x[k])
        };
        often.apply(3e-4, Acceleration(migration), 1..2);
        often.apply(3e-4, Acceleration(|orbit: &Orbit| orbit.v.map(|v| -2.0 * v)), 2..=2);
    }
    for (a, b) in once.bodies().iter().zip(often.bodies()) {
        assert!(splitting_lab::distance(&a.v, &b.v) < 3e-8 && a.x == b.x, "{a:?}, {b:?}");
    }
    // The iteration cannot converge with so long a step.
    often.apply(1.0, Acceleration(|orbit: &Orbit| orbit.v.map(|v| -3.0 * v)), ..);
    assert!(often.energy().is_nan());
}

#[test]
fn drag_reaches_the_end_of_ias15_on_every_state() {
    let (start, end) = (bodies(stored("drag", "start")), bodies(stored("drag", "end")));
    let (span, drag): (f64, _) =
        (stored("drag", "span"), Drag { time: stored::<f64>("drag", "tau") });
    macro_rules! error {
        ($method:ident, $steps:expr, $state:ty, $start:expr, $kepler:ident, $kick:ident, $force:expr $(, $centre:literal)?) => {{
            fn drift(state: &mut $state, h: f64, _: Drag) {
                state.$kepler(h);
            }
            fn kick(state: &mut $state, h: f64, drag: Drag) {
                state.apply(0.5 * h, $force(drag), $($centre,)? 2..);
                state.$kick(h);
                state.apply(0.5 * h, $force(drag), $($centre,)? 2..);
            }
            #[processed_method($method, flows = [drift, kick])]
            fn step(state: &mut $state, h: f64, drag: Drag);

            let mut state = $start.unwrap();
            step::integrate(&mut state, span / f64::from($steps), $steps as u64, drag);
            position_error(&state.bodies(), &end)
        }};
    }
    fn own(drag: Drag) -> impl Force {
        Acceleration(move |orbit: &Orbit| orbit.v.map(|v| -v / drag.time))
    }
    let errors = [
        error!(wh_7_4, 20_000, SmallSystem<f64, 2>, SmallSystem::new(&start), kepler, interaction, (|drag| drag)),
        error!(wh_7_4, 20_000, System, System::new(&start), kepler, interaction, own),
        error!(
            aba_1064,
            20_000,
            Hybrid,
            Hybrid::new(&start, 0.01),
            kepler,
            interaction,
            (|drag| drag)
        ),
        error!(bcm_13_8, 90_000, Cluster, Cluster::new(&start, 0.0), drift, kick, (|drag| drag), 0),
    ];
    assert!(errors.iter().all(|&error| error < 1e-8), "{errors:?}");
}

#[test]
fn a_strong_force_of_the_velocity_keeps_order_six_as_a_pair() {
    /// Friction that grows as the square of the speed, and a magnetic field.
    fn force(cluster: &mut Cluster, h: f64) {
        let acceleration = |&Orbit { v: [u, v, w], .. }: &Orbit| {
            let friction = 0.3 * (u * u + v * v + w * w).sqrt();
            [v - friction * u, -u - friction * v, -friction * w]
        };
        cluster.apply(h, Acceleration(acceleration), 0, 1..);
    }
    #[processed_method(psi_8_6, flows = [Cluster::drift, Cluster::kick, (force, force)])]
    fn step(cluster: &mut Cluster, h: f64);

    let end = |steps: u32| {
        let mut cluster = Cluster::new(&planets::chain(2, 1e-2, 1.8), 0.0).unwrap();
        step::integrate(&mut cluster, 1.5 / f64::from(steps), steps.into());
        cluster.bodies().to_vec()
    };
    let order = (position_error(&end(24), &end(150)) / position_error(&end(48), &end(150))).log2();
    assert!((5.7..6.6).contains(&order), "{order}");
}

#[test]
fn every_state_gives_the_star_its_recoil_and_a_test_particle_its_force() {
    let orbits = [(0.02, 3.0), (0.0, 2.0), (0.01, 1.0)];
    let start = [vec![SUN], planets::scattered(&SUN, orbits, 0.2)].concat();
    let (force, light) = (Oblateness { j2: 0.1, radius: 0.6 }, Relativity { speed_of_light: 9.0 });
    macro_rules! kicked {
        ($state:expr $(, $centre:literal)?) => {{
            let mut state = $state.unwrap();
            state.apply(0.7, force, $($centre,)? ..);
            state.apply(0.7, light, $($centre,)? 2..);
            state.bodies().to_vec()
        }};
    }
    let direct = kicked!(Cluster::new(&start, 0.0), 0);
    let speed = |bodies: &[Body]| Body::centre_of_mass(bodies).unwrap().v;
    assert!(splitting_lab::distance(&speed(&direct), &speed(&start)) < 1e-16);
    assert!(direct.iter().zip(&start).all(|(a, b)| splitting_lab::distance(&a.v, &b.v) > 1e-4));
    for other in [
        kicked!(System::new(&start)),
        kicked!(Hybrid::new(&start, 0.1)),
        kicked!(SmallSystem::<f64, 3>::new(&start)),
    ] {
        assert!(position_error(&other, &start) < 1e-14);
        assert!(
            other.iter().zip(&direct).all(|(a, b)| splitting_lab::distance(&a.v, &b.v) < 1e-14)
        );
    }
}

#[test]
fn each_lane_has_its_own_force_and_its_own_order_of_the_planets() {
    type Disc<T> = (SmallSystem<T, 2>, T);
    fn kepler<T: Real>((system, _): &mut Disc<T>, h: T) {
        system.kepler(h);
    }
    fn kick<T: Real>((system, time): &mut Disc<T>, h: T) {
        let time = *time;
        system.apply(h, Drag { time }, 1..=1);
        system.apply(h, Acceleration(|orbit: &Orbit<T>| orbit.v.map(|v| v * v / time)), 2..);
    }
    #[processed_method(strang, flows = [kepler, kick], ensemble)]
    fn step<T: Real>(disc: &mut Disc<T>, h: T);

    let [sun, a, b] = planets::chain(2, 1e-3, 1.8)[..] else { panic!() };
    let starts = [([sun, a, b], 1e3), ([sun, b, a], 20.0), ([sun, a, b], 3.0)];
    let starts = starts.map(|(bodies, time)| (SmallSystem::new(&bodies).unwrap(), time));
    let mut alone = starts;
    alone.iter_mut().for_each(|disc| step::integrate(disc, 0.1, 10));
    for set in InstructionSet::available() {
        let mut together = starts;
        set.limit(|| step::ensemble(&mut together, 0.1, 10));
        assert_eq!(together, alone, "{set}");
    }
}

#[test]
#[should_panic(expected = "applied to the bodies 3..4, but there are the bodies 0..3")]
fn a_force_on_a_body_that_does_not_exist_is_refused() {
    System::new(&planets::chain(2, 1e-3, 1.8)).unwrap().apply(0.1, Drag { time: 1.0 }, 3..=3);
}
