use super::super::planets::{Planet, Planets};
use super::super::tests::{CIRCLE, STAR, on_axis};
use super::*;
use crate::gravity::Limits;
use crate::vectors::plus;
use approx::assert_relative_eq;

/// At this distance, the star's gravity is negligible.
const FAR: f64 = 5e3;

/// Returns the cause and the affected bodies that are reported for one link, after a kick of 0.3.
/// The link joins the test particle 4, on `CIRCLE`, and the planet 6, which passes at the speed 7.
fn verdict(mass: f64, reach: f64, least: f64, lag: f64) -> Option<(Difficulty, Vec<usize>)> {
    let mut state = Hybrid::new(&[STAR], 0.3).unwrap();
    state.clock.kick(0.3);
    state.clock.lag = lag;
    state.examine_links(&passage(mass, reach, least), 1);
    state.unresolved().map(|report| (report.cause, report.affected.into_iter().collect()))
}

fn passage(mass: f64, reach: f64, least: f64) -> Group {
    let planet = Body { mass, x: CIRCLE.x, v: plus(CIRCLE.v, [2.0, 3.0, 6.0]) };
    let members = [(4, Body::on(CIRCLE, 0.0)), (6, planet)];
    Group {
        members: members.map(|(index, body)| Member { index, radius: 0.0, body }).to_vec(),
        links: vec![Link { least, ..Link::new([0, 1], reach, 0.0, 0.0) }],
        contacts: Vec::new(),
    }
}

#[test]
fn planets_that_are_connected_by_encounters_form_one_chain() {
    let found = chains(9, &[[0, 5], [2, 7], [3, 8], [5, 8], [0, 3]]);
    let found: Vec<_> = found.into_iter().map(|chain| (chain.places, chain.pairs)).collect();
    let first = (vec![0, 5, 3, 8], vec![[0, 1], [2, 3], [1, 3], [0, 2]]);
    assert_eq!(found, [first, (vec![2, 7], vec![[0, 1]])]);
}

#[test]
fn a_passage_is_reported_once_the_kicks_miss_a_ten_thousandth_of_the_orbital_energy() {
    // The force varies over a length of 1.5, and a step covers 2.1. The passage changes the energy
    // by 3 × 2m/(1.5 × 7) = m/1.75, and the orbital energy is 4.5.
    let critical = 4.5e-4 * 1.75 / missed_share(1.4);
    for (reach, least) in [(1.875, 0.3), (0.3, 1.5)] {
        let report = Some((Difficulty::Encounter, vec![4]));
        assert_eq!(verdict(1.01 * critical, reach, least, -0.15), report);
        assert_eq!(verdict(0.99 * critical, reach, least, -0.15), None);
    }
}

#[test]
fn a_passage_is_not_reported_a_whole_step_away_from_the_kicks() {
    for (lag, is_reported) in [(0.29, true), (0.3, false), (-0.3, false), (0.7, false)] {
        assert_eq!(verdict(0.5, 1.875, 0.3, lag).is_some(), is_reported);
    }
}

#[test]
fn a_collision_is_reported_once_rounding_spoils_the_orbital_energy() {
    // A position is rounded by 5ε, which changes the energy by 0.3 × 5ε/r².
    let critical = (1.5 * f64::EPSILON / 4.5e-4).sqrt();
    let report = Some((Difficulty::Collision, vec![4]));
    assert_eq!(verdict(0.3, 70.0, 1.01 * critical, -0.15), None);
    assert_eq!(verdict(0.3, 70.0, 0.99 * critical, -0.15), report);
    assert_eq!(verdict(0.0, 70.0, 0.0, -0.15), report);
}

#[test]
fn both_ends_of_a_link_between_planets_are_examined() {
    let mut state = Hybrid::new(&[STAR], 0.3).unwrap();
    state.examine_links(&passage(0.3, 70.0, 0.0), 0);
    assert_eq!(state.unresolved().unwrap().affected, [4, 6].into());
}

#[test]
fn the_search_for_encounters_is_repeated_after_a_deflection_by_a_twentieth_of_the_reach() {
    // The first planet falls by ½ (m/3²) 0.6² = m/50 towards the second, and its reach is 0.2. The
    // third is found only by a new search.
    for (mass, count) in [(0.49, 2), (0.51, 3)] {
        let planets = [(1, 1e-9, 0.2, 0.0), (2, mass, 70.0, 3.0), (3, 1e-9, 0.2, 50.0)];
        let planets = planets.map(|(index, mass, reach, x)| {
            (Planet { index, mass, radius: 0.0, reach }, on_axis(mass, FAR + x, 0.0).orbit())
        });
        let mut state = Hybrid::new(&[STAR], 0.6).unwrap();
        state.planets = Planets::new(&planets);
        state.planets.kepler(0.6, STAR.mass);
        assert_eq!(state.drift_chains(vec![[0, 1]], 0.6, false).0[0].places.len(), count);
    }
}

#[test]
fn the_hill_limit_is_a_multiple_of_the_hill_radius() {
    // m/3M = 0.02³, so the Hill radius is 0.1.
    let state = Hybrid::new(&[STAR, Body::on(CIRCLE, 1.08e-3)], 0.3).unwrap();
    assert_eq!(state.hill_limit(0), 0.0);
    let state = state.with_limits(Limits { hill_radii: 7.0, ..Limits::default() }).unwrap();
    assert_relative_eq!(state.hill_limit(0), 0.7, epsilon = 1e-12);
}

#[test]
fn the_removals_of_one_drift_are_listed_in_the_order_in_which_they_happen() {
    for sign in [1.0, -1.0] {
        let [a, b, c] = [0.6, 0.3, 0.9].map(|gap| on_axis(0.0, FAR - gap, 3.0 * sign));
        let limits = Limits { outer: FAR, ..Limits::default() };
        let mut state = Hybrid::new(&[STAR, a, b, c], 0.4).unwrap().with_limits(limits).unwrap();
        state.drift(0.4 * sign, true);
        let order: Vec<_> = state.removals.iter().map(|removal| removal.index).collect();
        assert_eq!(order, [2, 1, 3]);
    }
}

#[test]
fn a_large_test_particle_hits_a_planet_from_beyond_its_reach() {
    let bodies = [STAR, on_axis(1e-20, FAR, 0.0), on_axis(0.0, FAR + 1.01, -3.0)];
    let mut state = Hybrid::new(&bodies, 0.1).unwrap().with_radii(&[0.0, 0.01, 0.7]).unwrap();
    state.drift(0.101, true);
    assert_eq!(state.removals[0].cause, Cause::Merged(1));
    assert_relative_eq!(state.removals[0].time, 0.1, epsilon = 1e-7);
    assert!(state.particles.indices.is_empty());
}

#[test]
fn a_planet_delays_the_escape_of_a_test_particle() {
    // Alone, the particle would escape at the time 0.3. The planet holds it back by about 0.02.
    let bodies = [STAR, on_axis(4.5, FAR - 3.0, 0.0), on_axis(0.0, FAR, 3.0)];
    let limits = Limits { outer: FAR + 0.9, ..Limits::default() };
    let after = |h| {
        let mut state = Hybrid::new(&bodies, 0.4).unwrap().with_limits(limits).unwrap();
        state.drift(h, true);
        state.removals
    };
    assert_eq!(after(0.303), []);
    let escape = after(0.32)[0];
    assert_eq!(escape.cause, Cause::Escape);
    assert_relative_eq!(escape.body.x[0], FAR + 0.9, epsilon = 1e-4);
}

#[test]
fn a_chain_that_joins_a_group_keeps_its_links_and_the_sums_of_its_radii() {
    let bodies =
        [STAR, on_axis(1e-9, 30.0, 0.0), on_axis(1e-9, 50.0, 0.0), on_axis(1e-9, 70.0, 0.0)];
    let state = Hybrid::new(&bodies, 0.3).unwrap().with_radii(&[0.0, 0.25, 0.5, 1.5]).unwrap();
    let mut group = passage(0.3, 70.0, 0.3);
    state.enlist(&[2, 0], &[[0, 1]], &mut group);
    let Link { ends, radii, inverse_reach, .. } = group.links[1];
    assert_eq!(ends.map(|end| group.members[end].index), [3, 1]);
    // The larger reach is 16 times the radius 1.5.
    assert_eq!((radii, inverse_reach), (1.75, 1.0 / 24.0));
}
