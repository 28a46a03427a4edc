//! The order of the bodies in Jacobi coordinates.
//!
//! Each body follows a Kepler orbit about the centre of mass of the bodies before it. The remaining
//! perturbation is small only if those are the bodies that stay inside its orbit.

use super::Body;
use super::conic::{apsides, bound_axis, inverse_axis};
use crate::vectors::{dot, minus, norm};

/// Returns the index of the star. That is 0, unless the heaviest body attracts every other body
/// more strongly than body 0 does. With only two bodies it is always 0.
pub fn star(bodies: &[Body]) -> usize {
    let heavier = |best: usize, index: usize| {
        if bodies[index].mass > bodies[best].mass { index } else { best }
    };
    let heaviest = (0..bodies.len()).fold(0, heavier);
    let pull = |source: usize, on: usize| {
        let line = minus(bodies[source].x, bodies[on].x);
        bodies[source].mass / dot(line, line)
    };
    let mut others = (1..bodies.len()).filter(|&index| index != heaviest);
    if bodies.len() > 2 && others.all(|on| pull(heaviest, on) > pull(0, on)) { heaviest } else { 0 }
}

/// The planets, innermost first.
pub struct Order {
    /// Their indices among the bodies.
    pub planets: Vec<usize>,
    /// Their semi-major axes, lowered where necessary to keep the list in ascending order.
    sizes: Vec<f64>,
    /// Entry k has the total mass and the centre of mass of the star and the first k planets.
    pub centres: Vec<Body>,
}

impl Order {
    /// Sorts the planets by semi-major axis. A planet whose pericentre is inside the orbits of
    /// heavier planets is placed before them.
    pub fn new(bodies: &[Body], star: usize) -> Self {
        let mut order =
            Self { planets: Vec::new(), sizes: Vec::new(), centres: vec![bodies[star]] };
        let massive = (0..bodies.len()).filter(|&index| index != star && bodies[index].mass > 0.0);
        let mut planets: Vec<_> =
            massive.map(|index| (order.size(&bodies[index]), index)).collect();
        planets.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (size, index) in planets {
            let is_no_heavier = |&other: &usize| bodies[other].mass <= bodies[index].mass;
            let least = order.planets.iter().rposition(is_no_heavier).map_or(0, |place| place + 1);
            let place = order.inside_from(order.planets.len(), &bodies[index]).max(least);
            order.planets.insert(place, index);
            order.sizes.insert(place, order.sizes.get(place).copied().unwrap_or(size));
            order.centres.truncate(place + 1);
            for (inside, &planet) in order.planets.iter().enumerate().skip(place) {
                order.centres.push(order.centres[inside].merged_with(&bodies[planet]));
            }
        }
        order
    }

    /// Returns the number of planets whose orbits lie inside that of a test particle.
    pub fn inside(&self, particle: &Body) -> usize {
        let own = self.size(particle);
        self.inside_from(self.sizes.partition_point(|&size| size < own), particle)
    }

    /// Returns how many of the first `count` planets have orbits inside that of `body`.
    fn inside_from(&self, count: usize, body: &Body) -> usize {
        let stays_outside = |&count: &usize| {
            let (centre, within) = (&self.centres[count], &self.centres[count - 1]);
            let orbit = body.orbit().seen_from(&centre.orbit());
            let [pericentre, _] = apsides(&orbit, centre.mass + body.mass);
            pericentre.min(norm(minus(body.x, within.x))) >= self.sizes[count - 1]
        };
        (1..=count).rev().find(stays_outside).unwrap_or(0)
    }

    /// Returns the semi-major axis about the star, or infinity for an unbound orbit.
    fn size(&self, body: &Body) -> f64 {
        let star = &self.centres[0];
        bound_axis(inverse_axis(&body.orbit().seen_from(&star.orbit()), star.mass + body.mass))
    }
}
