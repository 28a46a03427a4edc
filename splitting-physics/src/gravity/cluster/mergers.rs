//! The mergers of bodies that touch in a `Cluster`.

use super::super::pair::{merged_radius, straight_contact, survivor_first};
use super::super::{Cause, Orbit, Removal};
use super::Cluster;
use super::forces::line;
use super::rate::Rate;
use crate::vectors::minus;

/// A term 1/(τ₀² + t²) that replaces a merged pair in the squared rate 1/τ², where t is the time
/// since the merger.
///
/// The step controller sees only the derivative of the time scale τ. If τ jumped when the pair
/// vanished, the controller would miss the jump, and the steps would stay as short as they were at
/// the contact.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Recovery {
    /// τ₀², chosen so that the rate is continuous at the merger.
    scale_squared: f64,
    since: f64,
}

impl Recovery {
    #[inline(always)]
    pub fn rate(self) -> Rate {
        let rate = (self.scale_squared + self.since * self.since).recip();
        [rate, -2.0 * self.since * rate * rate]
    }
}

/// A merger can be undone for this many kicks, which is more than any built-in processor has.
const UNDOABLE_KICKS: u32 = 64;

/// A recent merger, which may have happened during a processor. A processor moves ahead of the run
/// and back again. So a merger is undone if the time returns to before it, and is repeated if the
/// time passes it again.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Recent {
    time: f64,
    /// The sign of the drift that found it.
    direction: f64,
    /// The indices of the two bodies.
    pair: [usize; 2],
    kicks: u32,
    /// A copy of the cluster without this merger, which is advanced by the same flows. It is `None`
    /// while the merger is undone.
    unmerged: Option<Cluster>,
}

impl Recent {
    /// The cluster as it would be without the merger, while that can still be undone.
    pub(super) fn unmerged(&mut self) -> Option<&mut Cluster> {
        self.unmerged.as_mut()
    }
}

impl Cluster {
    /// Performs a drift, and pauses at each contact to merge the two bodies.
    #[inline(never)]
    pub(super) fn drift_and_merge(&mut self, mut h: f64) {
        self.undo_mergers_after(self.time + h);
        let direction = h.signum();
        loop {
            let contact = self.first_contact(h, direction);
            let time = contact.map_or(h, |(time, _)| time);
            self.coast(time);
            let Some((_, places)) = contact else { return };
            let (mut recent, indices) = (std::mem::take(&mut self.recent), self.indices());
            let (pair, unmerged) = (places.map(|place| indices[place]), Some(self.clone()));
            recent.retain(|merger| merger.pair != pair);
            recent.push(Recent { time: self.time, direction, pair, kicks: 0, unmerged });
            self.merge(places);
            (self.recent, h) = (recent, h - time);
        }
    }

    fn coast(&mut self, h: f64) {
        self.move_straight(h);
        if let Some(recovery) = &mut self.recovery {
            recovery.since += h;
        }
        self.recent
            .iter_mut()
            .flat_map(|merger| &mut merger.unmerged)
            .for_each(|copy| copy.coast(h));
    }

    #[cold]
    pub(super) fn kick_unmerged(&mut self, h: f64) {
        self.recent.retain_mut(|merger| {
            merger.unmerged.iter_mut().for_each(|copy| copy.kick(h));
            merger.kicks = merger.kicks.saturating_add(1);
            merger.kicks < UNDOABLE_KICKS
        });
    }

    fn undo_mergers_after(&mut self, time: f64) {
        let is_ahead = |merger: &Recent| {
            merger.unmerged.is_some() && (merger.time - time) * merger.direction > 0.0
        };
        let Some(first) = self.recent.iter().position(is_ahead) else { return };
        let mut recent = std::mem::take(&mut self.recent);
        for merger in recent[first..].iter_mut().rev() {
            merger.unmerged.take().into_iter().for_each(|copy| *self = copy);
        }
        self.recent = recent;
    }

    /// Finds the first contact in a drift of length `h`. Returns its time, and the positions of the
    /// two bodies in `self.bodies`.
    fn first_contact(&self, h: f64, direction: f64) -> Option<(f64, [usize; 2])> {
        let mut first = None;
        // A pair whose merger was undone may still overlap as it moves back, and must not merge
        // then.
        let mut returning = Vec::new();
        for merger in self.recent.iter().filter(|merger| merger.unmerged.is_none()) {
            let indices = self.indices();
            let [Ok(i), Ok(j)] = merger.pair.map(|index| indices.binary_search(&index)) else {
                continue;
            };
            let (time, within) = (merger.time - self.time, first.map_or(h, |(time, _)| time));
            if merger.direction != direction {
                returning.push([i, j]);
            } else if (0.0..=within.abs()).contains(&(time * direction)) && i != j {
                first = Some((time, [i, j]));
            }
        }
        for (i, a) in self.bodies.iter().enumerate().filter(|(_, body)| body.mass > 0.0) {
            for (j, b) in self.bodies.iter().enumerate() {
                let distance = self.radii[i] + self.radii[j];
                if (b.mass > 0.0 && j <= i) || distance == 0.0 {
                    continue;
                }
                let (line, within) =
                    (line(&self.bodies, &self.remainders, i, j), first.map_or(h, |(time, _)| time));
                if let Some(time) = straight_contact(line, minus(b.v, a.v), distance, within)
                    && !returning.contains(&[i, j])
                {
                    first = Some((time, [i, j]));
                }
            }
        }
        first
    }

    #[cold]
    fn merge(&mut self, pair: [usize; 2]) {
        // Within a step, the velocities lag behind the positions in time, or run ahead of them.
        // Synchronise them for the merger, and then restore the lag with the forces between the new
        // bodies.
        let (lag, rate, indices) = (self.lag, self.rate().0, self.indices());
        self.kick(lag);
        let [a, b] = pair.map(|place| (place, self.bodies[place].mass));
        let [kept, lost] = survivor_first(a, b);
        let body = self.bodies[lost];
        let before = (body.mass > 0.0).then(|| self.energy());
        if body.mass > 0.0 {
            self.bodies[kept] = self.bodies[kept].merged_with(&body);
            self.remainders[kept] = Orbit::ZERO;
            self.radii[kept] = merged_radius(self.radii[kept], self.radii[lost]);
        }
        self.take_out(lost);
        self.removals.push(Removal {
            index: indices[lost],
            time: self.time,
            cause: Cause::Merged(indices[kept]),
            body,
            energy: before.map_or(0.0, |before| before - self.energy()),
        });
        self.kick(-lag);

        self.recovery = None;
        let missing = rate - self.rate().0;
        self.recovery =
            (missing > 0.0).then(|| Recovery { scale_squared: missing.recip(), since: 0.0 });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gravity::body::on_axis;
    use crate::vectors::norm;
    use approx::assert_relative_eq;

    /// Two test particles that hit the body 1 at rest: body 2 at the time 0.75 × `sign`, and body 0
    /// at 1.75 × `sign`. The mass is so small that the paths stay straight.
    fn approaching(sign: f64) -> Cluster {
        let [left, right] = [on_axis(0.0, -7.75, 4.0 * sign), on_axis(0.0, 3.75, -4.0 * sign)];
        let cluster = Cluster::new(&[left, on_axis(1e-30, 0.0, 0.0), right], 0.0).unwrap();
        cluster.with_radii(&[0.5, 0.25, 0.5]).unwrap()
    }

    fn mergers(cluster: &Cluster) -> Vec<(usize, f64)> {
        cluster.removals.iter().map(|removal| (removal.index, removal.time)).collect()
    }

    fn triple() -> Cluster {
        let bodies = [on_axis(3.0, 0.0, 0.3), on_axis(5.0, 0.9, -0.7), on_axis(7.0, 4.0, 0.5)];
        Cluster::new(&bodies, 0.0).unwrap().with_radii(&[0.3, 0.4, 0.5]).unwrap()
    }

    #[test]
    fn the_term_of_a_merged_pair_fades_with_the_square_of_the_time() {
        // 1/(16 + t²) is 1/25 at t = 3, and its slope is −6/625.
        let [rate, change] = Recovery { scale_squared: 16.0, since: 3.0 }.rate();
        assert_relative_eq!(rate, 0.04);
        assert_relative_eq!(change, -0.0096);
    }

    #[test]
    fn the_rate_is_continuous_at_a_merger_and_recovers_from_then_on() {
        let mut cluster = triple();
        cluster.merge([0, 1]);
        assert_relative_eq!(cluster.rate().0, triple().rate().0, max_relative = 1e-13);
        cluster.drift(0.25);
        cluster.drift(0.125);
        assert_eq!(cluster.recovery.unwrap().since, 0.375);
    }

    #[test]
    fn a_merger_within_a_step_is_made_with_the_kicks_level_with_the_drifts() {
        let (mut lagging, mut level) = (triple(), triple());
        lagging.kick(-0.3);
        lagging.merge([0, 1]);
        lagging.kick(0.3);
        level.merge([0, 1]);
        for (a, b) in lagging.bodies.iter().zip(&level.bodies) {
            assert!(norm(minus(a.v, b.v)) < 1e-13);
        }
        let total = lagging.energy() + lagging.removals[0].energy;
        assert_relative_eq!(total, triple().energy(), epsilon = 1e-12);
    }

    #[test]
    fn mergers_are_undone_one_by_one_as_the_time_returns_to_before_them() {
        for sign in [1.0, -1.0] {
            let (mut cluster, both) = (approaching(sign), [(2, 0.75 * sign), (0, 1.75 * sign)]);
            for (time, count) in [(1.875, 2), (1.75, 2), (1.625, 1), (3.0, 2), (0.5, 0), (3.0, 2)] {
                cluster.drift(time * sign - cluster.time);
                assert_eq!(mergers(&cluster), both[..count], "at {time}");
            }
            assert_eq!(cluster.recent.len(), 2);
        }
    }

    #[test]
    fn an_undone_merger_is_repeated_at_its_time_even_if_the_bodies_then_miss() {
        for sign in [1.0, -1.0] {
            let (mut cluster, both) = (approaching(sign), [(2, 0.75 * sign), (0, 1.75 * sign)]);
            cluster.drift(3.0 * sign);
            cluster.drift(-2.75 * sign);
            cluster.bodies.iter_mut().for_each(|body| body.v = [0.0; 3]);
            for (h, count) in [(0.375, 0), (0.25, 1), (0.75, 1), (0.25, 2)] {
                cluster.drift(h * sign);
                assert_eq!(mergers(&cluster), both[..count]);
            }
        }
    }

    #[test]
    fn a_merger_can_be_undone_until_the_sixty_fourth_kick() {
        for (kicks, count) in [(63, 0), (64, 1)] {
            let mut cluster = approaching(1.0);
            cluster.drift(0.875);
            (0..kicks).for_each(|_| cluster.kick(0.01));
            cluster.drift(-0.375);
            assert_eq!(cluster.removals.len(), count);
        }
    }

    #[test]
    fn an_undone_merger_leaves_the_bodies_as_the_flows_would_without_it() {
        let (mut merged, mut points) = (triple(), Cluster { radii: Vec::new(), ..triple() });
        for (cluster, removals) in [(&mut merged, 1), (&mut points, 0)] {
            cluster.drift(0.3);
            assert_eq!(cluster.removals.len(), removals);
            cluster.kick(0.01);
            cluster.drift(-0.25);
        }
        assert_eq!(merged.bodies.len(), 3);
        for (a, b) in merged.bodies.iter().zip(&points.bodies) {
            assert!(norm(minus(a.x, b.x)) + norm(minus(a.v, b.v)) < 1e-13);
        }
    }

    #[test]
    fn point_masses_and_pairs_of_test_particles_pass_through_each_other() {
        for (mass, radius) in [(3.0, 0.0), (0.0, 0.5)] {
            let bodies = [on_axis(mass, 0.0, 0.0), on_axis(mass, 3.0, -4.0)];
            let mut cluster = Cluster::new(&bodies, 0.0).unwrap().with_radii(&[radius; 2]).unwrap();
            cluster.drift(1.5);
            assert_eq!(mergers(&cluster), []);
        }
    }
}
