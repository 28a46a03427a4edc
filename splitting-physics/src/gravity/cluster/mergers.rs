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
