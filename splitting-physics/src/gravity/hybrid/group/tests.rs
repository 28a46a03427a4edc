use super::*;
use crate::vectors::plus;
use approx::assert_relative_eq;

const STAR: f64 = 45.0;
/// A circle of radius 5 about `STAR`, with a speed of 3 and an angular velocity of 0.6.
const CIRCLE: Orbit = Orbit { x: [3.0, 4.0, 0.0], v: [-2.4, 1.8, 0.0] };

/// A body that is at the `height` above `CIRCLE`, and rises at the `speed`.
fn above(index: usize, mass: f64, height: f64, speed: f64) -> Member {
    let (x, v) = (plus(CIRCLE.x, [0.0, 0.0, height]), plus(CIRCLE.v, [0.0, 0.0, speed]));
    Member { index, radius: 0.0, body: Body { mass, x, v } }
}

/// Two linked bodies that share the `mass` in the ratio 1:3. The lighter one is on `CIRCLE`.
fn pair(mass: f64, height: f64, speed: f64, link: Link) -> Group {
    let members = vec![above(7, 0.25 * mass, 0.0, 0.0), above(4, 0.75 * mass, height, speed)];
    Group { members, links: vec![link], contacts: Vec::new() }
}

fn link(radii: f64, limit: f64) -> Link {
    Link::new([0, 1], 70.0, radii, limit)
}

#[test]
fn the_force_is_softened_only_inside_the_bodies() {
    // With R² = 9, r² gains 0.9 at the centre, and 0.9/2⁶ at r² = R²/2.
    for (square, softened) in [(9.5, 9.5), (16.0, 16.0), (4.5, 4.514_062_5), (0.0, 0.9_f64)] {
        assert_relative_eq!(link(3.0, 0.0).strength(square), softened.powf(-1.5), epsilon = 1e-12);
    }
    assert_eq!(link(3.0, 0.0).strength(71.0 * 71.0), 0.0);
}

#[test]
fn the_rate_of_a_circular_orbit_is_its_angular_velocity() {
    let mut group = Group { members: vec![above(3, 0.0, 0.0, 0.0)], ..Group::default() };
    assert_relative_eq!(group.rate(STAR), 0.36, epsilon = 1e-12);
}

#[test]
fn the_rate_of_a_pair_grows_with_its_depth() {
    // At r = 0.05 the pair's potential is 0.72 and the star's is 9, so the rate is multiplied by
    // (1 + 80)^¼ = 3. Without that it is (0.3² + 0.72)/0.05² = 324.
    let outside = pair(0.036, 0.05, 0.3, link(0.0, 0.0));
    // An overlapping pair counts as a third of its radii apart.
    let inside = pair(0.036, 0.01, 0.3, link(0.15, 0.0));
    // A pair beyond its reach counts as at its reach: (0.3² + 1.44)/0.025² = 2448.
    let beyond = pair(0.036, 0.05, 0.3, Link::new([0, 1], 0.025, 0.0, 0.0));
    for (mut group, rate) in [(outside, 324.0), (inside, 324.0), (beyond, 2448.0)] {
        assert_relative_eq!(group.rate(STAR), 3.0 * rate, max_relative = 1e-12);
        assert_relative_eq!(group.links[0].least, 0.05, epsilon = 1e-15);
    }
}

#[test]
fn a_drift_is_divided_into_the_fewest_equal_substeps_that_are_short_enough() {
    // A substep covers at most the angle 0.55 θ^¼, which is θ for θ = 0.4506, and at most 0.55.
    for (angle, count) in [(0.44, 1), (0.46, 2), (-0.46, 2), (1.6, 3), (1.7, 4)] {
        let (h, mut expected) = (angle / 0.6, [above(3, 0.0, 0.0, 0.0)]);
        let mut group = Group { members: expected.to_vec(), ..Group::default() };
        group.advance(h, STAR, false);
        (0..count).for_each(|_| substep(&mut expected, h / f64::from(count), &[], STAR));
        assert!(norm(minus(group.members[0].body.x, expected[0].body.x)) < 1e-13, "{angle}");
    }
}

#[test]
fn a_pair_that_needs_too_short_a_substep_has_collided_and_ends_on_kepler_orbits() {
    // θ = 0.3⁴, so a substep is 0.55 × 0.3 × r/v = 0.55 r. That is 10⁻¹³ h at r = 2.45e-15.
    for (height, has_collided) in [(2.4e-15, true), (2.5e-15, false)] {
        let mut group = pair(0.0, height, 0.3, link(0.0, 0.0));
        let expected = after(group.members[1].body.orbit(), 0.0135, STAR);
        group.advance(0.0135, STAR, false);
        assert_eq!(group.links[0].least == 0.0, has_collided);
        assert!(norm(minus(group.members[1].body.x, expected.x)) < 1e-12);
    }
}

#[test]
fn two_bodies_touch_within_a_billionth_of_their_radii_or_their_limit() {
    for link in [link(0.3, 0.1), link(0.1, 0.3)] {
        assert!(pair(0.5, 0.3 + 2e-10, 0.0, link).touches(&link));
        assert!(!pair(0.5, 0.3 + 4e-10, 0.0, link).touches(&link));
    }
}

#[test]
fn the_time_to_contact_is_that_of_a_fall_with_the_strongest_possible_pull() {
    // At contact, the pair pulls with 0.27/0.3² = 3, and the tide with 4 × 45 × 0.3/5³ = 0.432.
    let link = link(0.3, 0.0);
    for (speed, h, closing) in [(-0.7, 5.0, 0.7), (0.7, 5.0, -0.7), (0.7, -5.0, 0.7)] {
        let time = pair(0.27, 0.59, speed, link).time_to_contact(&link, h, STAR);
        assert!(time > 0.0);
        assert_relative_eq!(closing * time + 0.5 * 3.432 * time * time, 0.29, epsilon = 1e-12);
    }
    assert_eq!(pair(0.27, 0.61, -0.7, link).time_to_contact(&link, 5.0, STAR), f64::INFINITY);
}

#[test]
fn a_contact_is_found_at_its_time_in_either_direction_but_only_if_bodies_may_merge() {
    // The masses are negligible, so the gap of 0.21 closes at the speed 0.7.
    for (sign, link, touched) in [(1.0, link(0.3, 0.1), true), (-1.0, link(0.1, 0.3), false)] {
        let start = pair(1e-20, 0.51, -0.7 * sign, link);
        let [mut merging, mut passing] = [start.clone(), start];
        merging.advance(0.5 * sign, 1e-12, true);
        passing.advance(0.5 * sign, 1e-12, false);
        assert!(passing.contacts.is_empty());
        let [contact] = merging.contacts[..] else { panic!("there is one contact") };
        assert_eq!((contact.kept, contact.lost, contact.touched), (1, 0, touched));
        assert_relative_eq!(contact.time, 0.3 * sign, epsilon = 1e-8);
        assert_eq!(merging.members[0].body, Body { mass: 0.0, ..merging.members[1].body });
    }
}

#[test]
fn a_merger_loses_the_energy_of_the_relative_motion_and_of_the_tide() {
    let mut group = pair(12.0, 12.0, 7.0, link(12.0, 0.0));
    group.merge(0, 0.3, STAR);
    // The masses 3 and 9 are 5 and 13 from the star. Their centre is √(25 + 81) from it.
    let relative = 0.5 * 2.25 * 49.0 - 27.0 / 12.0;
    let tide = STAR * (12.0 / 106_f64.sqrt() - 3.0 / 5.0 - 9.0 / 13.0);
    assert_relative_eq!(group.contacts[0].energy, relative + tide, epsilon = 1e-11);
    assert_eq!((group.members[0].body.mass, group.members[1].body.mass), (0.0, 12.0));
}

#[test]
fn the_survivor_inherits_the_links_of_a_planet_but_not_those_of_a_test_particle() {
    let links_after_losing = |mass| {
        let bodies = [(mass, 0.3), (7.0, 0.4), (5.0, 0.7), (3.0, 0.9)].into_iter().enumerate();
        let members =
            bodies.map(|(i, (m, radius))| Member { radius, ..above(i, m, i as f64, 0.3) });
        let links = [([0, 1], 32.0), ([1, 2], 4.0), ([0, 2], 16.0), ([0, 3], 8.0)];
        let links = links.map(|(ends, reach)| Link::new(ends, reach, 0.0, 0.0)).to_vec();
        let mut group = Group { members: members.collect(), links, contacts: Vec::new() };
        group.merge(0, 0.3, STAR);
        let rounded = |link: &Link| (link.radii * 1e3).round();
        let each = group.links.iter();
        each.map(|link| (link.ends, link.inverse_reach.recip(), rounded(link))).collect::<Vec<_>>()
    };
    // The merged radius is ∛(0.3³ + 0.4³) = 0.450.
    assert_eq!(links_after_losing(0.5), [([1, 2], 16.0, 1150.0), ([1, 3], 8.0, 1350.0)]);
    assert_eq!(links_after_losing(0.0), [([1, 2], 4.0, 1100.0)]);
}

#[test]
fn a_contact_is_found_at_its_time_even_in_a_very_short_drift() {
    let mut group = pair(1e-20, 0.51, -7e7, link(0.3, 0.0));
    group.advance(3.1e-9, STAR, true);
    assert_relative_eq!(group.contacts[0].time, 3e-9, max_relative = 1e-8);
}
