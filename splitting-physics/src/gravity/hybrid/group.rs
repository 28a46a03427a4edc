//! The Kepler flow for bodies that come within each other's reach. It then has no closed form, so
//! it is integrated numerically, with adaptive substeps whose error is far below that of the
//! splitting.

use super::super::body::{force_function, kinetic_energy};
use super::super::conic::after;
use super::super::pair::{inverse_cube, merged_radius, survivor_first};
use super::super::{Body, Orbit};
use super::changeover::near_share;
use crate::vectors::{add_scaled, dot, minus, norm};
use splitting::{Real, processed_method};

/// A substep is `SUBSTEP` × θ^(1/4) times the shortest time scale, where θ is the orbital angle
/// covered in the whole drift. So its error falls with the step, as that of the splitting does.
const SUBSTEP: f64 = 0.55;

/// The lower limit on θ. At this angle the error of a substep is already close to rounding error.
const LEAST_ANGLE: f64 = 1e-4;

/// The substeps shrink further once a pair's potential exceeds 1/`DEEP` of the star's potential.
const DEEP: f64 = 1e3;

/// If a substep would be shorter than this fraction of the drift, two point masses have collided.
const SHORTEST: f64 = 1e-13;

/// Two bodies touch when the gap between them is below this fraction of the sum of their radii.
const TOUCHING: f64 = 1e-9;

/// A body in a group. Its position is relative to the star, and its velocity is relative to the
/// centre of mass.
#[derive(Clone, Copy)]
pub struct Member {
    /// Its index among the state's bodies.
    pub index: usize,
    pub radius: f64,
    pub body: Body,
}

/// A pair of members whose mutual force is at least partly in the Kepler flow.
#[derive(Clone, Copy)]
pub struct Link {
    /// Their indices in the group's `members`.
    pub ends: [usize; 2],
    pub inverse_reach: f64,
    /// The sum of their radii.
    pub radii: f64,
    /// The distance within which a test particle is removed even without touching the planet.
    pub limit: f64,
    /// The smallest separation at the start of any substep.
    pub least: f64,
}

/// The record of a member, `lost`, that merged into or was removed by another, `kept`. From then on
/// it is massless, and at the end of the drift it gets the coordinates of `kept`.
#[derive(Clone, Copy)]
pub struct Contact {
    /// The time since the start of the drift.
    pub time: f64,
    pub kept: usize,
    pub lost: usize,
    /// The lost member just before the contact.
    pub body: Body,
    /// Whether the two touched. Otherwise the lost member came within the link's `limit`.
    pub touched: bool,
    /// The energy that the group lost in the merger.
    pub energy: f64,
}

#[derive(Clone, Default)]
pub struct Group {
    pub members: Vec<Member>,
    pub links: Vec<Link>,
    pub contacts: Vec<Contact>,
}

#[processed_method(rkn_11_6, flows = [drift, kick])]
fn substep(members: &mut [Member], h: f64, links: &[Link], star: f64);

#[inline(always)]
fn drift(members: &mut [Member], h: f64, _: &[Link], _: f64) {
    for Member { body, .. } in members {
        add_scaled(&mut body.x, h, body.v);
    }
}

#[inline(always)]
fn kick(members: &mut [Member], h: f64, links: &[Link], star: f64) {
    for Member { body, .. } in &mut *members {
        add_scaled(&mut body.v, -h * star * inverse_cube(dot(body.x, body.x)), body.x);
    }
    for link in links {
        let [a, b] = link.ends.map(|end| members[end].body);
        let line = minus(b.x, a.x);
        let strength = link.strength(dot(line, line));
        add_scaled(&mut members[link.ends[0]].body.v, h * b.mass * strength, line);
        add_scaled(&mut members[link.ends[1]].body.v, -h * a.mass * strength, line);
    }
}

/// A substep specialised for two members, whose data then stay in registers.
#[inline(never)]
fn substep_of_two(members: &mut [Member], h: f64, link: Link, star: f64) {
    let mut two = [members[0], members[1]];
    substep(&mut two, h, &[Link { ends: [0, 1], ..link }], star);
    members.copy_from_slice(&two);
}

impl Link {
    pub fn new(ends: [usize; 2], reach: f64, radii: f64, limit: f64) -> Self {
        Self { ends, inverse_reach: reach.recip(), radii, limit, least: f64::INFINITY }
    }

    /// Computes the Kepler flow's part of 1/r³ from r².
    ///
    /// Two bodies can overlap only during a processor, which does not merge them. The force is
    /// smoothly softened there, so that even a head-on passage can be integrated and then reversed.
    #[inline(always)]
    fn strength(&self, mut square: f64) -> f64 {
        let surface = self.radii * self.radii;
        if square < surface {
            square += 0.1 * surface * Real::powi(1.0 - square / surface, 6);
        }
        near_share(square.sqrt(), self.inverse_reach) * inverse_cube(square)
    }
}

impl Group {
    pub fn clear(&mut self) {
        self.members.clear();
        self.links.clear();
        self.contacts.clear();
    }

    /// Advances the group by the time `h` about the mass `star`. It looks for contacts only if
    /// `merges` is true.
    pub fn advance(&mut self, h: f64, star: f64, merges: bool) {
        let x = self.members[0].body.x;
        let angle = h.abs() * (star * inverse_cube(dot(x, x))).sqrt();
        let (share, mut rest) = (SUBSTEP * angle.clamp(LEAST_ANGLE, 1.0).sqrt().sqrt(), h);
        loop {
            if merges && let Some(link) = self.links.iter().position(|link| self.touches(link)) {
                self.merge(link, h - rest, star);
                continue;
            }
            if rest == 0.0 {
                break;
            }
            let mut longest = share / self.rate(star).sqrt();
            if longest.is_nan() || longest < SHORTEST * h.abs() {
                self.give_up(rest, star);
                break;
            }
            if merges {
                let safe = self.links.iter().map(|link| self.time_to_contact(link, h, star));
                longest = safe.fold(longest, f64::min).max(SHORTEST * h.abs());
            }
            let count = (rest.abs() / longest).ceil();
            let time = if count > 1.0 { rest / count } else { rest };
            match (&mut self.members[..], &self.links[..]) {
                (two @ [_, _], &[link]) => substep_of_two(two, time, link, star),
                (members, links) => substep(members, time, links, star),
            }
            rest -= time;
        }
        for &Contact { kept, lost, .. } in self.contacts.iter().rev() {
            self.members[lost].body = Body { mass: 0.0, ..self.members[kept].body };
        }
    }

    /// Handles a collision of point masses. It sets `least` of the closest link to 0, so that the
    /// collision is reported, and finishes the drift on unperturbed Kepler orbits.
    #[cold]
    fn give_up(&mut self, h: f64, star: f64) {
        let closest = self.links.iter_mut().min_by(|a, b| a.least.total_cmp(&b.least));
        closest.into_iter().for_each(|link| link.least = 0.0);
        for Member { body, .. } in &mut self.members {
            *body = Body::on(after(body.orbit(), h, star), body.mass);
        }
    }

    fn relative(&self, link: &Link) -> Orbit {
        let [a, b] = link.ends.map(|end| self.members[end].body.orbit());
        b.seen_from(&a)
    }

    fn mass(&self, link: &Link) -> f64 {
        self.members[link.ends[0]].body.mass + self.members[link.ends[1]].body.mass
    }

    /// Returns the largest squared rate v²/r² + m/r³, with weights, over the orbits about the star
    /// and the linked pairs. It also updates `least` of each link.
    fn rate(&mut self, star: f64) -> f64 {
        let rate =
            |mass: f64, distance: f64, v| (dot(v, v) + mass / distance) / (distance * distance);
        let about_star = |member: &Member| 0.5 * rate(star, norm(member.body.x), member.body.v);
        let mut fastest = self.members.iter().map(about_star).fold(0.0, f64::max);
        for place in 0..self.links.len() {
            let link = self.links[place];
            let Orbit { x, v } = self.relative(&link);
            // Inside a body, the softened force varies over a third of its radius.
            let distance = norm(x).max(link.radii / 3.0);
            let own = rate(self.mass(&link), distance.min(link.inverse_reach.recip()), v);
            // The error is proportional to the pair's energy, which in a deep passage far exceeds
            // the orbital energy. So such a passage needs shorter substeps.
            let depth =
                self.mass(&link) * norm(self.members[link.ends[0]].body.x) / (star * distance);
            fastest = fastest.max(own * (1.0 + DEEP * depth).sqrt().sqrt());
            self.links[place].least = link.least.min(distance);
        }
        fastest
    }

    fn touches(&self, link: &Link) -> bool {
        norm(self.relative(link).x) < link.radii.max(link.limit) * (1.0 + TOUCHING)
    }

    /// Returns a lower bound on the time until the pair touches, in the direction of `h`. Substeps
    /// of this length converge quadratically on a contact, and cannot skip a grazing one.
    fn time_to_contact(&self, link: &Link, h: f64, star: f64) -> f64 {
        let (Orbit { x, v }, contact) = (self.relative(link), link.radii.max(link.limit));
        let gap = norm(x) - contact;
        // A substep never halves a separation, so this pair cannot touch in the next one.
        if gap > contact {
            return f64::INFINITY;
        }
        let closing = -dot(x, v) / norm(x) * h.signum();
        let centre = self.members[link.ends[0]].body.x;
        let tide = 4.0 * star * contact * inverse_cube(dot(centre, centre));
        let pull = self.mass(link) / (contact * contact) + tide;
        2.0 * gap / (closing + (closing * closing + 2.0 * pull * gap).sqrt())
    }

    #[cold]
    fn merge(&mut self, link: usize, time: f64, star: f64) {
        let link = self.links[link];
        let touched = link.radii >= link.limit;
        let [a, b] = link.ends.map(|end| (self.members[end].index, self.members[end].body.mass));
        let [kept, lost] =
            if survivor_first(a, b)[0] == a.0 { link.ends } else { [link.ends[1], link.ends[0]] };
        let (Member { body, radius, .. }, before) = (self.members[lost], self.energy(star));
        if body.mass > 0.0 {
            let survivor = &mut self.members[kept];
            survivor.body = survivor.body.merged_with(&body);
            survivor.radius = merged_radius(survivor.radius, radius);
        }
        self.members[lost].body = Body { mass: 0.0, ..self.members[kept].body };
        let energy = if body.mass > 0.0 { before - self.energy(star) } else { 0.0 };
        self.contacts.push(Contact { time, kept, lost, body, touched, energy });

        // The survivor inherits the links of a lost planet. Of two links that then coincide, the
        // one with the larger reach is kept.
        let mut links = std::mem::take(&mut self.links);
        links.retain(|link| body.mass > 0.0 || !link.ends.contains(&lost));
        links.sort_by(|a, b| a.inverse_reach.total_cmp(&b.inverse_reach));
        for mut link in links {
            let [a, b] = link.ends.map(|end| if end == lost { kept } else { end });
            (link.ends, link.radii) =
                ([a.min(b), a.max(b)], self.members[a].radius + self.members[b].radius);
            if a != b && self.links.iter().all(|other| other.ends != link.ends) {
                self.links.push(link);
            }
        }
    }

    /// The members' energy about a fixed star.
    fn energy(&self, star: f64) -> f64 {
        let bodies: Vec<_> = self.members.iter().map(|member| member.body).collect();
        let about_star: f64 = bodies.iter().map(|body| star * body.mass / norm(body.x)).sum();
        kinetic_energy(&bodies) - about_star - force_function(&bodies, 0.0)
    }
}

#[cfg(test)]
mod tests;
