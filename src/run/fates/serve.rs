//! One queue of a desk, done on lanes.

use super::super::events::{Reading, Trends};
use super::desk::{Client, Desk, Gauge, Kind, Tray};
use crate::ensemble::{Batch, Ensemble};
use crate::integrator::Stretch;
use crate::vector::{Columns, Detected};
use core::mem::{swap, take};
use std::vec::Vec;

/// So few states are faster one by one.
const FEW: usize = 2;

type Lanes<'a, 'b, E> =
    Option<&'a mut (dyn Batch<<E as Ensemble>::State, <E as Ensemble>::Step> + 'b)>;
type Trays<E> = [Tray<<E as Ensemble>::State, <E as Ensemble>::Error>];

/// A skim in a lane.
#[derive(Clone, Copy)]
struct Skim {
    trends: Trends<1>,
    /// The steps that it may still take. It is negated by a step that is not clear.
    left: f64,
}

pub struct Server<'a, E: Ensemble, G> {
    ensemble: &'a E,
    set: Detected,
    gauge: &'a G,
    h: E::Step,
    /// The states of a batch side by side, before and after a step. Beyond those, spare ones.
    before: Vec<E::State>,
    after: Vec<E::State>,
}

impl<'a, E: Ensemble, G: Gauge<E>> Server<'a, E, G> {
    pub fn new(ensemble: &'a E, set: Detected, gauge: &'a G, h: E::Step) -> Self {
        Self { ensemble, set, gauge, h, before: Vec::new(), after: Vec::new() }
    }

    pub fn serve(&mut self, kind: Kind, desk: &mut Desk<E::State, E::Error>) {
        let (ensemble, set, mut queue) =
            (self.ensemble, self.set, take(&mut desk.queues[kind as usize]));
        let mut work = |batch: Lanes<E>| {
            if kind == Kind::Skim {
                self.skim(batch, &mut queue, desk);
            } else {
                self.walk(batch, &queue, &mut desk.trays);
                desk.served.append(&mut queue);
            }
        };
        if kind == Kind::Short {
            ensemble.with_short_batch(set, &mut work);
        } else {
            ensemble.with_batch(set, &mut work);
        }
        desk.queues[kind as usize] = queue;
    }

    /// Exchanges the state in a tray with that at a place of `before`.
    fn exchange(&mut self, tray: &mut Tray<E::State, E::Error>, place: usize) {
        let state = &mut **tray.state.as_mut().expect("its search waits");
        if place == self.before.len() {
            self.before.push(E::duplicate(state));
            self.after.push(E::duplicate(state));
        }
        swap(state, &mut self.before[place]);
    }

    /// The legs of a queue differ only in their fractions of the step.
    fn walk(&mut self, mut batch: Lanes<E>, queue: &[usize], trays: &mut Trays<E>) {
        let leg = |tray: &Tray<_, _>| tray.leg.expect("its search waits");
        let capacity = batch.as_ref().map_or(1, |batch| batch.layout().capacity);
        for seats in queue.chunks(capacity) {
            let (count, stretch) = (seats.len(), leg(&trays[seats[0]]).stretch);
            seats
                .iter()
                .enumerate()
                .for_each(|(place, &seat)| self.exchange(&mut trays[seat], place));
            let on_lanes = batch.as_deref_mut().filter(|_| count > FEW).is_some_and(|batch| {
                batch.load(&mut self.before[..count]);
                batch.shorten(&mut seats.iter().filter_map(|&seat| leg(&trays[seat]).fraction));
                batch.walk(self.h, stretch) && {
                    batch.unload(&mut self.before[..count]);
                    true
                }
            });
            for (place, &seat) in seats.iter().enumerate() {
                if !on_lanes {
                    let (one, h) = (&mut self.ensemble.one(), leg(&trays[seat]).step(self.h));
                    let walked = stretch.of(one, &mut self.before[place], h);
                    trays[seat].error = walked.err().map(|failure| failure.error);
                }
                self.exchange(&mut trays[seat], place);
            }
        }
    }

    /// Steps a batch, and fills each lane again as its skim ends. Once that cannot keep the batch
    /// three quarters full, the rest go back to the queue, to wait for those that were served.
    fn skim(
        &mut self,
        mut batch: Lanes<E>,
        queue: &mut Vec<usize>,
        desk: &mut Desk<E::State, E::Error>,
    ) {
        let capacity = batch.as_ref().map_or(1, |batch| batch.layout().capacity);
        let (mut seats, mut skims) = (Vec::new(), Vec::new());
        let enough = queue.len().min(capacity) * 3 / 4 + 1;
        loop {
            for seat in queue.drain(queue.len().saturating_sub(capacity - seats.len())..) {
                let tray = &mut desk.trays[seat];
                self.exchange(tray, seats.len());
                seats.push(seat);
                skims.push(Skim { trends: tray.trends, left: tray.left as f64 });
            }
            let goes_on = seats.len() >= enough;
            if goes_on {
                self.step_until_one_ends(
                    batch.as_deref_mut().filter(|_| seats.len() > FEW),
                    &mut skims,
                );
            }
            for place in (0..seats.len()).rev() {
                let Skim { trends, left } = skims[place];
                if goes_on && left > 0.0 {
                    continue;
                }
                let (seat, _) = (seats.swap_remove(place), skims.swap_remove(place));
                let tray = &mut desk.trays[seat];
                (tray.trends, tray.left) = (trends, left.abs() as u64);
                self.exchange(tray, place);
                self.before.swap(place, seats.len());
                if goes_on { &mut desk.served } else { &mut *queue }.push(seat);
            }
            if !goes_on {
                return;
            }
        }
    }

    /// Leaves each state in `before`, at its last clear step.
    fn step_until_one_ends(&mut self, mut batch: Lanes<E>, skims: &mut [Skim]) {
        let (count, mut columns) = (skims.len(), Columns::<Skim, f64>::empty(self.set));
        let (mut values, mut beyond) =
            ([0.0; Columns::<Skim, f64>::CAPACITY], [0.0; Columns::<Skim, f64>::CAPACITY]);
        columns.load(skims);
        batch.iter_mut().for_each(|batch| batch.load(&mut self.before[..count]));
        loop {
            let (before, after) = (&self.before[..count], &mut self.after[..count]);
            let (gauge, ensemble) = (self.gauge, self.ensemble);
            let on_lanes = batch.as_deref_mut().is_some_and(|batch| {
                batch.walk(self.h, Stretch::ONE_MORE) && {
                    batch.unload(after);
                    true
                }
            });
            let mut read = |place: usize, reading: Reading<1>| {
                ([values[place]], beyond[place]) = (reading.values, reading.beyond);
            };
            if on_lanes {
                self.set.enable(
                    #[inline(always)]
                    || {
                        let mut one = ensemble.one();
                        for (place, state) in
                            after.iter_mut().enumerate().take(Columns::<Skim, f64>::CAPACITY)
                        {
                            read(place, gauge.read(&mut one, state));
                        }
                    },
                );
            } else {
                let mut one = ensemble.one();
                for (place, (state, before)) in after.iter_mut().zip(before).enumerate() {
                    *state = E::duplicate(before);
                    let is_sound = Stretch::ONE_MORE.of(&mut one, state, self.h).is_ok();
                    read(
                        place,
                        if is_sound {
                            gauge.read(&mut one, state)
                        } else {
                            Reading::of([f64::NAN])
                        },
                    );
                }
                batch.iter_mut().for_each(|batch| batch.load(after));
            }
            // Spare rows hold copies of the first skim.
            let spare = count..count.next_multiple_of(Columns::<Skim, f64>::GRAIN);
            for column in [&mut values, &mut beyond] {
                let first = column[0];
                column[spare.clone()].fill(first);
            }
            let all_go_on = judge::<E, G>(&mut columns, &values, &beyond);
            swap(&mut self.before, &mut self.after);
            if !all_go_on {
                break;
            }
        }
        columns.unload(skims);
        for place in (0..count).filter(|&place| skims[place].left < 0.0) {
            swap(&mut self.before[place], &mut self.after[place]);
        }
    }
}

/// Gives each skim its reading, and tells whether none has ended.
fn judge<E: Ensemble, G: Gauge<E>>(
    skims: &mut Columns<Skim, f64>,
    values: &Column,
    beyond: &Column,
) -> bool {
    let (values, beyond) = (skims.paged(values), skims.paged(beyond));
    skims.sweep(
        &[()],
        #[inline(always)]
        |group, (), row| {
            let mut go_on = true;
            for (page, skim) in group.iter_mut().enumerate() {
                let reading =
                    Reading { beyond: beyond[page][row], ..Reading::of([values[page][row]]) };
                let mut trends = skim.trends;
                let is_clear = trends.are_clear::<Client<E, G>>(reading);
                *skim = if is_clear {
                    Skim { trends, left: skim.left - 1.0 }
                } else {
                    Skim { left: -skim.left, ..*skim }
                };
                go_on &= skim.left > 0.0;
            }
            go_on
        },
    )
}

type Column = [f64; Columns::<Skim, f64>::CAPACITY];
