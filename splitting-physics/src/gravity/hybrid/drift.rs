//! The Kepler flow of a `Hybrid`. First all bodies move along their Kepler orbits, in vectorised
//! code. Those that may have come within each other's reach are then integrated again from the
//! start of the drift, numerically and in groups.

use super::super::conic::{Exit, after, first_exit};
use super::super::pair::hill_ratio;
use super::super::screen::StarScreen;
use super::super::unresolved::{missed_share, spoils};
use super::super::{Body, Cause, Difficulty, Orbit, Removal};
use super::Hybrid;
use super::changeover::WIDTH;
use super::group::{Group, Link, Member};
use super::passes::{Drift, Path};
use super::planets::meets;
use crate::vectors::{add_scaled, minus, norm};

/// If an encounter displaces a planet from its Kepler orbit by this fraction of its reach, the
/// search for encounters is repeated. A shallower entry into another planet's reach neglects less
/// than 1e-4 of the force.
const DEFLECTED: f64 = 0.05;

/// A set of planets that are connected, directly or indirectly, by encounters.
#[derive(Default)]
struct Chain {
    places: Vec<usize>,
    /// The pairs that have an encounter, as indices into `places`.
    pairs: Vec<[usize; 2]>,
}

/// Groups `count` planets into the connected components of `pairs`, by union–find. Planets that are
/// in no pair are left out.
fn chains(count: usize, pairs: &[[usize; 2]]) -> Vec<Chain> {
    fn root(parents: &mut [usize], mut place: usize) -> usize {
        while parents[place] != place {
            parents[place] = parents[parents[place]];
            place = parents[place];
        }
        place
    }
    let mut parents: Vec<_> = (0..count).collect();
    for &[a, b] in pairs {
        let (a, b) = (root(&mut parents, a), root(&mut parents, b));
        parents[a] = b;
    }
    // `numbers[i]` holds the number of the chain if planet i is a root, and the position of planet
    // i within its chain.
    let (mut chains, mut numbers) = (Vec::<Chain>::new(), vec![[None; 2]; count]);
    for pair in pairs {
        let number = *numbers[root(&mut parents, pair[0])][0].get_or_insert_with(|| {
            chains.push(Chain::default());
            chains.len() - 1
        });
        let Chain { places, pairs } = &mut chains[number];
        pairs.push(pair.map(|place| {
            *numbers[place][1].get_or_insert_with(|| {
                places.push(place);
                places.len() - 1
            })
        }));
    }
    chains
}

impl Hybrid {
    /// Applies the Kepler flow for the time `h`, which is at most one step. Bodies merge or are
    /// removed only if `removes` is true.
    pub(super) fn drift(&mut self, h: f64, removes: bool) {
        self.planets.kepler(h, self.star.mass);
        let pairs = self.planets.meetings(h);
        let (chains, groups) = if pairs.is_empty() {
            Default::default()
        } else {
            self.drift_chains(pairs, h, removes)
        };
        let removed = self.removals.len();
        if !self.particles.indices.is_empty() {
            self.drift_particles(&chains, h, removes);
        }
        for group in &groups {
            self.examine_links(group, 0);
            self.record_contacts(group, |_| true);
        }
        self.clock.drift(h);
        add_scaled(&mut self.centre.x, h, self.centre.v);
        if self.removals.len() > removed {
            Removal::sort(&mut self.removals[removed..], h);
            self.adopt_mergers(&groups);
        }
    }

    /// Integrates the planets that have encounters, and stores their new orbits. Their masses are
    /// not yet updated for mergers.
    #[inline(never)]
    fn drift_chains(
        &mut self,
        mut pairs: Vec<[usize; 2]>,
        h: f64,
        removes: bool,
    ) -> (Vec<Chain>, Vec<Group>) {
        loop {
            let (chains, mut is_deflected) = (chains(self.planets.all().len(), &pairs), false);
            let mut groups = vec![Group::default(); chains.len()];
            for (chain, group) in chains.iter().zip(&mut groups) {
                self.enlist(&chain.places, &chain.pairs, group);
                group.advance(h, self.star.mass, removes);
                for (&place, Member { body, .. }) in chain.places.iter().zip(&group.members) {
                    let deflection = norm(minus(body.x, self.planets.orbit(place).x));
                    is_deflected |= deflection > DEFLECTED * self.planets.all()[place].reach;
                    self.planets.set(place, body.orbit());
                }
            }
            let known = pairs.len();
            if is_deflected {
                pairs.extend(self.planets.meetings(h));
                pairs.sort_unstable();
                pairs.dedup();
            }
            if pairs.len() == known {
                return (chains, groups);
            }
        }
    }

    /// Adds planets to `group` in their state at the start of the drift, with a link for each of
    /// the `pairs`.
    fn enlist(&self, places: &[usize], pairs: &[[usize; 2]], group: &mut Group) {
        let (first, all) = (group.members.len(), self.planets.all());
        group.members.extend(places.iter().map(|&place| Member {
            index: all[place].index,
            radius: all[place].radius,
            body: Body::on(self.planets.start(place), all[place].mass),
        }));
        group.links.extend(pairs.iter().map(|&[i, j]| {
            let (a, b) = (&all[places[i]], &all[places[j]]);
            Link::new([first + i, first + j], a.reach.max(b.reach), a.radius + b.radius, 0.0)
        }));
    }

    /// Returns the distance from a planet within which `Limits::hill_radii` removes a test
    /// particle.
    fn hill_limit(&self, place: usize) -> f64 {
        if self.limits.hill_radii == 0.0 {
            return 0.0;
        }
        let ratio = hill_ratio(self.planets.all()[place].mass, self.star.mass);
        self.limits.hill_radii * ratio * norm(self.planets.start(place).x)
    }

    #[inline(never)]
    fn drift_particles(&mut self, chains: &[Chain], h: f64, removes: bool) {
        let paths = self.planets.all().iter().enumerate().map(|(place, planet)| Path {
            start: self.planets.start(place),
            end: self.planets.orbit(place),
            range: planet
                .reach
                .max(planet.radius + self.largest_particle)
                .max(self.hill_limit(place)),
        });
        let (paths, star): (Vec<_>, _) = (paths.collect(), self.star.mass);
        let range = self.range(self.largest_particle).filter(|_| removes);
        let limits = range.map(|range| StarScreen::new(star, range, h.abs(), 0.0));
        self.particles.pass(&Drift { h, star, paths: &paths, limits: limits.as_ref() });

        let (mut group, picked) = (Group::default(), self.particles.picked());
        // Go backwards, because a removal moves the last particle into the gap.
        for &place in picked.iter().rev() {
            match self.drift_particle(place, (&paths, chains), h, removes, &mut group) {
                Some(orbit) => self.particles.set(place, orbit),
                None => self.particles.remove(place),
            }
        }
        if !picked.is_empty() {
            self.particles.fill_spare_lanes();
        }
    }

    /// Returns a particle's orbit at the end of the drift, or `None` if it is removed.
    fn drift_particle(
        &mut self,
        place: usize,
        planets: (&[Path], &[Chain]),
        h: f64,
        removes: bool,
        group: &mut Group,
    ) -> Option<Orbit> {
        let (index, start, star) =
            (self.particles.indices[place], self.particles.orbit(place), self.star.mass);
        let radius = self.particle_radii.get(index).copied().unwrap_or(0.0);
        let particle = Member { index, radius, body: Body::on(start, 0.0) };
        let range = self.range(radius).filter(|_| removes);
        let mut exit = range.and_then(|range| first_exit(start, star, h, range));
        let mut follow = |this: &mut Self, exit: &Option<Exit>| {
            let until = exit.as_ref().map(|exit| exit.time);
            this.follow_particle(particle, planets, (h, until), removes, group)
        };
        let (mut end, has_met) = follow(self, &exit)?;

        // A planet may have turned the particle away from the limit, or delayed it.
        if has_met
            && let Some(Exit { time, .. }) = exit
            && let Some([inner, outer]) = range
            && (inner..outer).contains(&norm(end.x))
        {
            let later = first_exit(end, star, h - time, [inner, outer]);
            exit = later.map(|later| Exit { time: time + later.time, ..later });
            (end, _) = follow(self, &exit)?;
        }
        let Some(exit) = exit else { return Some(end) };
        self.record(index, exit.time, self.cause_of_exit(&exit, radius), Body::on(end, 0.0), 0.0);
        None
    }

    /// Moves a particle through a drift of length `h`, or only `until` an earlier time. Returns its
    /// orbit and whether it met a planet, or `None` if a planet removed it.
    ///
    /// The particle is integrated with copies of the planets that it meets and of their chains, so
    /// it has no effect on any other body.
    fn follow_particle(
        &mut self,
        particle: Member,
        (paths, chains): (&[Path], &[Chain]),
        (h, until): (f64, Option<f64>),
        removes: bool,
        group: &mut Group,
    ) -> Option<(Orbit, bool)> {
        let (start, star, h) = (particle.body.orbit(), self.star.mass, until.unwrap_or(h));
        let (mut end, mut linked) = (after(start, h, star), Vec::new());
        loop {
            let known = linked.len();
            for (planet, path) in paths.iter().enumerate() {
                let planets_end = until.map_or(path.end, |time| after(path.start, time, star));
                let (from, to) = (start.seen_from(&path.start), end.seen_from(&planets_end));
                if !linked.contains(&planet) && meets(&from, &to, path.range, h) == Some(true) {
                    linked.push(planet);
                }
            }
            if linked.len() == known {
                break;
            }
            group.clear();
            group.members.push(particle);
            linked.iter().for_each(|&planet| self.link_particle(planet, chains, group));
            group.advance(h, star, removes);
            end = group.members[0].body.orbit();
        }
        if !linked.is_empty() {
            self.examine_links(group, 1);
            if self.record_contacts(group, |lost| lost == 0) {
                return None;
            }
        }
        Some((end, !linked.is_empty()))
    }

    /// Links the group's first member, a test particle, to a planet. If necessary, it first adds
    /// that planet and its whole chain to the group.
    fn link_particle(&self, place: usize, chains: &[Chain], group: &mut Group) {
        let planet = &self.planets.all()[place];
        let find =
            |group: &Group| group.members.iter().position(|member| member.index == planet.index);
        if find(group).is_none() {
            match chains.iter().find(|chain| chain.places.contains(&place)) {
                Some(chain) => self.enlist(&chain.places, &chain.pairs, group),
                None => self.enlist(&[place], &[], group),
            }
        }
        let (end, radii) =
            (find(group).expect("it was added"), group.members[0].radius + planet.radius);
        group.links.push(Link::new([0, end], planet.reach, radii, self.hill_limit(place)));
    }

    /// Reports collisions of point masses, and passages so fast that the kicks do not resolve the
    /// changeover. It checks the first `only` members, or all of them if `only` is 0.
    fn examine_links(&mut self, group: &Group, only: usize) {
        // If the drifts are more than a step away from the kicks, this drift belongs to a
        // processor, and no kick can miss the passage.
        let step = if self.clock.lag.abs() < self.clock.step() { self.clock.step() } else { 0.0 };
        for link in &group.links {
            let [a, b] = link.ends;
            for (own, other) in
                [(a, b), (b, a)].into_iter().filter(|ends| only == 0 || ends.0 < only)
            {
                let (Member { index, body, .. }, other) =
                    (group.members[own], group.members[other]);
                let (mass, speed) = (other.body.mass, norm(minus(body.v, other.body.v)));
                // An error δx in a position changes the energy by m·δx/r².
                let rounding = mass * f64::EPSILON * norm(body.x) / (link.least * link.least);
                let scale = link.least.max(WIDTH / link.inverse_reach);
                let missed = missed_share(step * speed / scale) * 2.0 * mass / (scale * speed);
                let cause = if spoils(rounding, &body.orbit(), self.star.mass) || link.least == 0.0
                {
                    Difficulty::Collision
                } else if spoils(missed * norm(body.v), &body.orbit(), self.star.mass) {
                    Difficulty::Encounter
                } else {
                    continue;
                };
                self.failures.add(index, other.index, self.clock.time, cause);
            }
        }
    }

    /// Records a removal for each contact whose lost member satisfies `counts`. Returns whether
    /// there was any.
    fn record_contacts(&mut self, group: &Group, counts: impl Fn(usize) -> bool) -> bool {
        let before = self.removals.len();
        for contact in group.contacts.iter().filter(|contact| counts(contact.lost)) {
            let [kept, lost] = [contact.kept, contact.lost].map(|end| group.members[end].index);
            let cause = if contact.touched { Cause::Merged(kept) } else { Cause::Planet(kept) };
            self.record(lost, contact.time, cause, contact.body, contact.energy);
        }
        self.removals.len() > before
    }
}

#[cfg(test)]
mod tests;
