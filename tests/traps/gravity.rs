use super::quietly;
use splitting::{Ensemble, Real, processed_method};
use splitting_lab::encounters::{self, SUN};
use splitting_lab::planets;
use splitting_physics::gravity::{
    Body, Cluster, Elements, Encounter, Hybrid, Limits, Migration, SmallSystem, System,
};

/// Planets, asteroids, and a comet on an open orbit.
fn bodies() -> Vec<Body> {
    let visitor = Elements { eccentricity: 1.5, true_anomaly: -1.0, ..Elements::circular(3.0) };
    [planets::asteroids(5), vec![SUN.satellite(0.0, &visitor).unwrap()]].concat()
}

const LIMITS: Limits = Limits { inner: 0.01, outer: 35.0, hill_radii: 1.0 };

#[test]
fn a_system_with_test_particles_and_limits() {
    #[processed_method(wisdom_holman, flows = [System::kepler, System::interaction])]
    fn step(system: &mut System, h: f64);

    let end = quietly("a system", || {
        let mut system = System::new(&bodies()).unwrap().with_limits(LIMITS).unwrap();
        step::integrate(&mut system, 0.5, 200);
        (system.unresolved(), system.removals().len())
    });
    assert_eq!(end, (None, 1));
}

#[test]
fn a_hybrid_through_encounters_and_mergers() {
    #[processed_method(wisdom_holman, flows = [Hybrid::kepler, Hybrid::interaction])]
    fn step(bodies: &mut Hybrid, h: f64);

    let (embryos, radii) = encounters::embryos(12, 1);
    let radii: Vec<_> = radii.iter().map(|radius| 30.0 * radius.min(2e-3)).collect();
    let removed = quietly("a hybrid", || {
        let open = Hybrid::new(&bodies(), 0.5).unwrap().with_limits(LIMITS);
        let crowded = Hybrid::new(&embryos, 0.1).unwrap().with_radii(&radii);
        [(open, 0.5), (crowded, 0.1)].map(|(state, h)| {
            let mut state = state.unwrap();
            step::integrate(&mut state, h, 200);
            state.unresolved();
            state.removals().len()
        })
    });
    assert!(removed.iter().all(|&count| count > 0), "{removed:?}");
}

#[test]
fn clusters_and_encounters() {
    #[processed_method(bcm_13_8, flows = [Cluster::drift, Cluster::kick], timescale = Cluster::timescale)]
    fn few(cluster: &mut Cluster, h: f64);
    #[processed_method(bcm_13_8, flows = [Encounter::drift, Encounter::kick], time = Encounter::time)]
    fn close(bodies: &mut Encounter, h: f64);

    for start in [bodies(), planets::asteroids(30), planets::PYTHAGOREAN.to_vec()] {
        let cluster = || Cluster::new(&start, 0.0).unwrap();
        quietly("a cluster", || {
            few::start_adaptive(cluster(), 0.2).unwrap().state_at(2.0).unwrap()
        });
    }
    let start = || Encounter::new(&planets::PYTHAGOREAN).unwrap();
    quietly("an encounter", || close::start_adaptive(start(), 0.2).unwrap().state_at(2.0).unwrap());
}

#[test]
fn a_map_with_a_force_and_transits() {
    fn kick<T: Real>(system: &mut SmallSystem<T, 2>, h: T) {
        let [axis_time, eccentricity_time] = [1e5, f64::INFINITY].map(T::from_f64);
        system.interaction(h);
        system.apply(h, Migration { axis_time, eccentricity_time }, ..);
    }
    #[processed_method(strang, flows = [SmallSystem::kepler, kick], ensemble)]
    fn step<T: Real>(system: &mut SmallSystem<T, 2>, h: T);

    let systems = [1.7, 2.0, 2.3]
        .map(|ratio| SmallSystem::<f64, 2>::new(&planets::chain(2, 1e-4, ratio)).unwrap());
    let found = quietly("a map", || step::bind_ensemble().chaos(&systems, 0.3, 100));
    assert!(found.iter().all(|chaos| chaos.megno < 3.0));
    let found = quietly("transits", || systems[0].transits(0.3, 20.0, [1.0, 0.0, 0.0]).unwrap());
    assert_eq!(found[0].len(), 3);
}
