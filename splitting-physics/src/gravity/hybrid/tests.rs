pub use super::super::body::on_axis;
use super::*;
use approx::assert_relative_eq;

pub const STAR: Body = Body { mass: 45.0, x: [0.0; 3], v: [0.0; 3] };
/// A circle of radius 5 about `STAR`, with a speed of 3. Its energy per unit mass is −4.5.
pub const CIRCLE: Orbit = Orbit { x: [3.0, 4.0, 0.0], v: [-2.4, 1.8, 0.0] };
/// The pericentre of a hyperbola about `STAR`. Its energy per unit mass is 15.5.
const FLYBY: Orbit = Orbit { x: [0.0, -5.0, 0.0], v: [0.0, 0.0, 7.0] };

/// A planet and two test particles, for steps of 0.3.
pub fn system() -> Hybrid {
    let bodies = [STAR, Body::on(CIRCLE, 0.03), Body::on(FLYBY, 0.0), on_axis(0.0, -30.0, -7.0)];
    Hybrid::new(&bodies, 0.3).unwrap()
}

fn with_outer_limit(outer: f64) -> Hybrid {
    system().with_limits(Limits { outer, ..Limits::default() }).unwrap()
}

#[test]
fn a_planet_may_be_as_heavy_as_the_star_but_no_heavier() {
    let error = |mass| Hybrid::new(&[STAR, Body::on(CIRCLE, mass)], 0.3).err();
    assert_eq!((error(45.0), error(45.1)), (None, Some(Error::HeavierThanStar(1))));
    assert_eq!(Hybrid::new(&[Body { mass: 0.0, ..STAR }], 0.3).err(), Some(Error::NoStar));
}

#[test]
fn the_step_must_be_finite_and_not_zero() {
    for h in [0.0, f64::INFINITY, f64::NAN] {
        assert!(matches!(Hybrid::new(&[STAR], h), Err(Error::Invalid(_))));
    }
}

#[test]
fn a_drift_is_examined_to_its_end_only_if_it_joins_two_steps() {
    // The kick covers the time up to 0.15 from now, so a drift of 0.3 ± 3e-7 joins two steps.
    for sign in [1.0, -1.0] {
        for (h, unexamined) in [(0.300_000_2, 0.0), (0.300_000_4, 0.150_000_4), (0.7, 0.55)] {
            let mut state = Hybrid { rest_of_kick: Some(0.15 * sign), ..with_outer_limit(70.0) };
            state.kepler(h * sign);
            assert_relative_eq!(state.clock.unexamined, unexamined * sign, epsilon = 1e-12);
            assert_relative_eq!(state.time(), h * sign, epsilon = 1e-12);
        }
    }
}

#[test]
fn a_long_drift_is_divided_into_pieces_of_at_most_a_step_and_a_millionth() {
    for (h, count) in [(0.2, 1), (0.900_000_8, 3), (0.900_001, 4), (-0.900_001, 4)] {
        let (mut whole, mut pieces) = (system(), system());
        whole.kepler(h);
        (0..count).for_each(|_| pieces.drift(h / f64::from(count), false));
        assert_eq!(whole.bodies(), pieces.bodies());
    }
}

#[test]
fn a_crossing_counts_only_once_a_kick_shows_that_its_drift_was_on_the_trajectory() {
    for (kick, removals) in [(0.3, 1), (0.1, 0), (-0.3, 0)] {
        let mut state = with_outer_limit(30.7);
        state.kepler(0.15);
        assert_eq!(state.removals(), []);
        state.interaction(kick);
        assert_eq!(state.removals().len(), removals);
        assert_relative_eq!(state.time(), 0.15, epsilon = 1e-15);
    }
}

#[test]
fn a_drift_is_not_repeated_or_divided_if_nothing_can_be_removed() {
    let (mut state, mut expected) = (system(), system());
    state.kepler(0.15);
    state.interaction(0.3);
    state.kepler(0.2);
    expected.drift(0.15, false);
    expected.kick(0.3, 0.3);
    expected.drift(0.2, false);
    assert_eq!(state.bodies(), expected.bodies());
}

#[test]
fn a_pericentre_is_reported_once_the_kicks_miss_a_ten_thousandth_of_the_orbital_energy() {
    // The term v·recoil changes by at most 2 × 7 × recoil.
    let critical = 15.5e-4 / 14.0 / missed_share(pericentre_travel(&FLYBY, STAR.mass, 0.8));
    for (factor, expected) in [(0.99, None), (1.01, Some(([0, 2], Difficulty::Pericentre)))] {
        let mut state = system();
        state.examine_pericentre(2, &FLYBY, [0.0, factor * critical, 0.0], 0.8);
        assert_eq!(state.unresolved().map(|report| (report.bodies, report.cause)), expected);
    }
}

#[test]
fn only_a_kick_on_the_trajectory_removes_a_test_particle_that_is_not_finite() {
    for (step, expected) in [(0.0, vec![]), (0.3, vec![(3, Cause::NotFinite)])] {
        let mut state = system();
        state.particles.set(1, Orbit { v: [f64::NAN; 3], ..FLYBY });
        state.kick(0.3, step);
        let found: Vec<_> = state.removals.iter().map(|gone| (gone.index, gone.cause)).collect();
        assert_eq!(found, expected);
    }
}

#[test]
fn radii_that_are_given_after_a_removal_go_to_the_bodies_that_remain() {
    let mut state = system();
    state.remove(|index, _| index == 2);
    let state = state.with_radii(&[0.7, 0.03, 0.05]).unwrap();
    assert_eq!(state.indices(), [0, 1, 3]);
    assert_eq!((state.star.radius, state.planets.all()[0].radius), (0.7, 0.03));
    assert_eq!(state.particle_radii, [0.0, 0.0, 0.0, 0.05]);
}

#[test]
fn giving_radii_keeps_the_limits_but_does_not_apply_them() {
    let state = with_outer_limit(20.0).with_radii(&[0.03; 4]).unwrap();
    assert_eq!((state.limits.outer, state.removals.len()), (20.0, 0));
}

#[test]
fn the_debug_output_shows_the_time_and_the_bodies() {
    let text = format!("{:?}", Hybrid::new(&[STAR], 0.3).unwrap());
    assert_eq!(text, format!("Hybrid {{ time: 0.0, bodies: [{STAR:?}], removals: [] }}"));
}

#[test]
fn a_long_drift_on_the_trajectory_covers_its_whole_time() {
    let mut state = with_outer_limit(70.0);
    state.drift_in_pieces(0.8, true);
    assert_relative_eq!(state.time(), 0.8, epsilon = 1e-15);
}
