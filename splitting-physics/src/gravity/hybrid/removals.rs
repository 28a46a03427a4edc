//! The removal of bodies from a `Hybrid`, and the change of coordinates when a removed body has
//! mass.

use super::super::conic::{Exit, after, first_exit};
use super::super::pair::merged_radius;
use super::super::screen::StarScreen;
use super::super::unresolved::pericentre_travel;
use super::super::{Body, Cause, Orbit, Removal};
use super::Hybrid;
use super::changeover::reach;
use super::group::Group;
use super::planets::Planets;
use crate::vectors::{add_scaled, minus, plus, scaled};

impl Hybrid {
    /// Returns the range of distances from the star in which a body of this `radius` may stay, or
    /// `None` if there are no limits.
    pub(super) fn range(&self, radius: f64) -> Option<[f64; 2]> {
        let range = [self.limits.inner.max(self.star.radius + radius), self.limits.outer];
        (range != [0.0, f64::INFINITY]).then_some(range)
    }

    pub(super) fn cause_of_exit(&self, exit: &Exit, radius: f64) -> Cause {
        match exit.is_inward {
            true if self.limits.inner > self.star.radius + radius => Cause::Star,
            true => Cause::Merged(0),
            false => Cause::Escape,
        }
    }

    /// Records the removal of `body`, which is given in democratic heliocentric coordinates.
    /// `delay` is the time since the start of the drift that the planets have just completed.
    pub(super) fn record(
        &mut self,
        index: usize,
        delay: f64,
        cause: Cause,
        body: Body,
        energy: f64,
    ) {
        let planets = self.planets.all().iter().enumerate();
        let then = planets.map(|(place, planet)| {
            (planet.mass, after(self.planets.start(place), delay, self.star.mass))
        });
        let mut frame = self.frame_of(then);
        add_scaled(&mut frame.x, delay, frame.v);
        let (time, body) =
            (self.clock.time + delay, Body::on(body.orbit().about(&frame), body.mass));
        self.push(Removal { index, time, cause, body, energy });
    }

    fn push(&mut self, removal: Removal) {
        self.failures.discount(removal.energy);
        self.removals.push(removal);
    }

    /// Makes a `change` to the forces with the positions and the velocities synchronised. Within a
    /// step, the kicks lag behind the drifts in time, or run ahead of them. So this kicks by the
    /// lag with the old forces, makes the change, and kicks back with the new forces.
    fn while_level(&mut self, change: impl FnOnce(&mut Self)) {
        let lag = self.clock.lag;
        self.kick(lag, 0.0);
        change(self);
        self.kick(-lag, 0.0);
    }

    /// Copies the masses and radii that result from the mergers in `groups` into the state, and
    /// drops the planets that were absorbed.
    #[cold]
    pub(super) fn adopt_mergers(&mut self, groups: &[Group]) {
        let mut planets: Vec<_> = self.planets.iter().collect();
        let mut survivors = Vec::new();
        for (group, contact) in groups
            .iter()
            .flat_map(|group| group.contacts.iter().map(move |contact| (group, contact)))
        {
            let [kept, lost] = [contact.kept, contact.lost].map(|end| group.members[end]);
            let [place, other] = [kept, lost].map(|member| {
                planets
                    .iter()
                    .position(|(planet, _)| planet.index == member.index)
                    .expect("it has not left")
            });
            let (reach, planet) = (planets[other].0.reach, &mut planets[place].0);
            (planet.mass, planet.radius, planet.reach) =
                (kept.body.mass, kept.radius, planet.reach.max(reach));
            planets.remove(other);
            survivors.push(kept.index);
        }
        if !survivors.is_empty() {
            self.planets = Planets::new(&planets);
            self.while_level(|state| state.widen_reaches(|index| survivors.contains(&index)));
        }
    }

    /// Updates the reach of each planet that `has_grown` selects for its current mass and radius. A
    /// reach never shrinks.
    pub(super) fn widen_reaches(&mut self, has_grown: impl Fn(usize) -> bool) {
        let mut planets: Vec<_> = self.planets.iter().collect();
        for (planet, orbit) in planets.iter_mut().filter(|(planet, _)| has_grown(planet.index)) {
            let new = reach(orbit, planet.mass, planet.radius, self.star.mass, self.step);
            planet.reach = planet.reach.max(new);
        }
        self.planets = Planets::new(&planets);
    }

    /// Performs a drift on the trajectory. It pauses to remove each planet that touches the star or
    /// crosses a limit.
    pub(super) fn drift_and_remove(&mut self, mut h: f64) {
        while let Some((index, radius, exit)) = self.first_planet_to_exit(h) {
            let cause = self.cause_of_exit(&exit, radius);
            // The star's recoil is part of the kick, which cannot resolve an infall that takes less
            // than a step. So such a planet is removed now, before the infall. If it merges with
            // the star, the star receives all the remaining recoil at once.
            let is_sharp =
                exit.is_inward && pericentre_travel(&exit.orbit, self.star.mass, self.step) > 0.0;
            let wait = if is_sharp { 0.0 } else { exit.time };
            self.drift(wait, true);
            h -= wait;
            self.while_level(|state| state.remove_planet(index, cause, exit.time - wait));
        }
        self.drift(h, true);
    }

    fn first_planet_to_exit(&self, h: f64) -> Option<(usize, f64, Exit)> {
        let largest =
            self.planets.all().iter().fold(0.0, |largest, planet| planet.radius.max(largest));
        let screen = StarScreen::new(self.star.mass, self.range(largest)?, h.abs(), 0.0);
        let exits = self.planets.iter().filter(|(_, orbit)| screen.picks(orbit)).filter_map(
            |(planet, orbit)| {
                let exit = first_exit(orbit, self.star.mass, h, self.range(planet.radius)?)?;
                Some((planet.index, planet.radius, exit))
            },
        );
        exits
            .filter(|(.., exit)| exit.orbit.x[0].is_finite())
            .min_by(|a, b| a.2.time.abs().total_cmp(&b.2.time.abs()))
    }

    /// Removes a planet, or merges it with the star. The removal is recorded for the time `delay`
    /// from now.
    #[cold]
    pub(super) fn remove_planet(&mut self, index: usize, cause: Cause, delay: f64) {
        let mut planets: Vec<_> = self.planets.iter().collect();
        // The planet may have merged with another one during the drift.
        let Some(place) = planets.iter().position(|(planet, _)| planet.index == index) else {
            return;
        };
        let (frame, before, mut star) = (self.frame(), self.energy(), self.masses()[0].1);
        let (planet, orbit) = planets.remove(place);
        if cause == Cause::Merged(0) {
            star = star.merged_with(&Body::on(orbit.about(&frame), planet.mass));
            self.star.radius = merged_radius(self.star.radius, planet.radius);
        }
        let inertial =
            planets.iter().map(|(planet, orbit)| Body::on(orbit.about(&frame), planet.mass));
        self.centre = inertial.fold(star, |whole, body| whole.merged_with(&body)).orbit();
        let change = Orbit { x: minus(frame.x, star.x), v: minus(frame.v, self.centre.v) };
        planets.iter_mut().for_each(|(_, orbit)| *orbit = orbit.about(&change));
        self.particles.change(|_, orbit| orbit.about(&change));

        let then = Orbit { x: plus(frame.x, scaled(delay, frame.v)), ..frame };
        let body = Body::on(after(orbit, delay, self.star.mass).about(&then), planet.mass);
        (self.star.mass, self.planets) = (star.mass, Planets::new(&planets));
        let (time, energy) = (self.clock.time + delay, before - self.energy());
        self.push(Removal { index, time, cause, body, energy });
    }

    /// Removes the test particle at `place`, at the present time.
    pub(super) fn remove_particle(&mut self, place: usize, cause: Cause) {
        let (index, orbit) = (self.particles.indices[place], self.particles.orbit(place));
        let body = Body::on(orbit.about(&self.frame()), 0.0);
        self.push(Removal { index, time: self.clock.time, cause, body, energy: 0.0 });
        self.particles.remove(place);
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::{CIRCLE, STAR, on_axis, system};
    use super::*;
    use crate::gravity::Limits;
    use crate::vectors::norm;
    use approx::assert_relative_eq;

    #[test]
    fn a_body_merges_with_the_star_unless_it_reaches_the_inner_limit_first() {
        assert_eq!(system().range(0.0), None);
        let exit = Exit { time: 0.3, orbit: CIRCLE, is_inward: true };
        let cases = [(0.5, 0.75, Cause::Merged(0)), (0.75, 0.75, Cause::Merged(0))];
        for (inner, least, cause) in cases.into_iter().chain([(0.8, 0.8, Cause::Star)]) {
            let mut state = system();
            (state.star.radius, state.limits.inner) = (0.5, inner);
            assert_eq!(state.range(0.25), Some([least, f64::INFINITY]));
            assert_eq!(state.cause_of_exit(&exit, 0.25), cause);
        }
    }

    #[test]
    fn a_change_sees_the_state_with_its_kicks_level_and_the_lag_is_then_restored() {
        let (mut state, mut level) = (system(), system());
        level.kick(0.3, 0.0);
        state.clock.lag = 0.3;
        state.while_level(|state| assert_eq!(state.bodies(), level.bodies()));
        for (body, start) in state.bodies().iter().zip(system().bodies()) {
            assert!(norm(minus(body.v, start.v)) < 1e-13);
        }
    }

    #[test]
    fn a_planet_is_recorded_at_the_inner_limit_whether_or_not_its_infall_is_resolved() {
        // The whole system moves along z. The planet is so light that the star does not recoil.
        for (step, speed) in [(0.03, 7.0), (0.3, 70.0)] {
            let star = Body { v: [0.0, 0.0, 3.0], ..STAR };
            let planet = Body { mass: 1e-12, x: [5.0, 0.0, 0.0], v: [-speed, 3.0, 3.0] };
            let limits = Limits { inner: 4.9, ..Limits::default() };
            let mut state =
                Hybrid::new(&[star, planet], step).unwrap().with_limits(limits).unwrap();
            state.drift_and_remove(step);
            let Removal { time, body, cause, .. } = state.removals[0];
            assert_eq!(cause, Cause::Star);
            assert_relative_eq!(time, 0.1 / speed, max_relative = 0.01);
            assert_relative_eq!(norm(minus(body.x, scaled(time, star.v))), 4.9, epsilon = 1e-9);
            assert_relative_eq!(state.time(), step, epsilon = 1e-15);
        }
    }

    #[test]
    fn only_a_sharp_infall_is_removed_before_the_planet_has_pulled_on_the_star() {
        for (speed, is_early) in [(-70.0, true), (-7.0, false), (70.0, false)] {
            let planet = Body { mass: 0.03, x: [5.0, 0.0, 0.0], v: [speed, 3.0, 0.0] };
            let mut state = Hybrid::new(&[STAR, planet], 0.3).unwrap();
            (state.limits.inner, state.limits.outer) = (4.9, 5.1);
            state.drift_and_remove(0.3);
            assert_eq!(state.removals.len(), 1);
            assert_eq!(norm(state.bodies()[0].v) < 1e-12, is_early, "{speed}");
        }
    }

    #[test]
    fn a_merged_planet_has_the_mass_and_the_volume_of_both_and_a_reach_to_match() {
        let planets = [(3e-9, 30.0), (5e-9, 30.5)].map(|(mass, x)| on_axis(mass, x, 0.0));
        let state = Hybrid::new(&[STAR, planets[0], planets[1]], 0.3).unwrap();
        let state = state.with_radii(&[0.0, 0.3, 0.4]).unwrap();
        let [planet] = state.planets.all() else { panic!("the two have merged") };
        assert_eq!(planet.index, 2);
        assert_relative_eq!(planet.mass, 8e-9);
        assert_relative_eq!(planet.radius.powi(3), 0.091, epsilon = 1e-14);
        assert_relative_eq!(planet.reach, 16.0 * planet.radius);
    }
}
