//! A whole swarm, in chunks and on threads.

use super::course::{Driver, Goal, Member};
use super::lanes::Lanes;
use super::packing::{One, Packing, RulesOf};
use crate::engine::{Engine, Single};
use crate::ensemble::Batched;
use crate::threads::{Divisible, Sharing, spread};
use crate::vector::{Detected, Slices, read_row, write_row};
use std::vec::Vec;

/// The most states that a thread integrates at a time. It is large enough that batches can still be
/// filled after most states have stopped. Each state needs about 500 bytes in addition to its own
/// size.
const MAX_CHUNK: usize = 2_048;

/// The most bytes in the copies of those states.
const MAX_CHUNK_BYTES: usize = 1 << 20;

/// A thread's piece of the swarm is a multiple of this many states, if that leaves no thread idle.
const PIECE: usize = 512;

/// The collection that holds a swarm: a slice, or [`Rows`].
pub trait States<E: Batched>: Divisible {
    fn get(&self, place: usize) -> E::State;
    fn put(&mut self, place: usize, state: E::State);
}

impl<E: Batched> States<E> for &mut [E::State] {
    fn get(&self, place: usize) -> E::State {
        E::duplicate(&self[place])
    }

    fn put(&mut self, place: usize, state: E::State) {
        self[place] = state;
    }
}

/// A struct of arrays.
pub struct Rows<A>(pub A);

impl<A: Divisible> Divisible for Rows<A> {
    fn len(&self) -> usize {
        self.0.len()
    }

    fn split_at(self, middle: usize) -> (Self, Self) {
        let (left, right) = self.0.split_at(middle);
        (Self(left), Self(right))
    }
}

impl<E: Batched, A: Slices<Row: Into<E::State> + From<E::State>>> States<E> for Rows<A> {
    fn get(&self, place: usize) -> E::State {
        read_row(&self.0, place).into()
    }

    fn put(&mut self, place: usize, state: E::State) {
        write_row(&mut self.0, place, state.into());
    }
}

/// A piece of a collection, with the index of its first item in the whole.
struct Numbered<D>(usize, D);

impl<D: Divisible> Divisible for Numbered<D> {
    fn len(&self) -> usize {
        self.1.len()
    }

    fn split_at(self, middle: usize) -> (Self, Self) {
        let (left, right) = self.1.split_at(middle);
        (Self(self.0, left), Self(self.0 + middle, right))
    }
}

/// One call on a swarm.
pub struct Swarm<'a, E: Batched, R> {
    pub ensemble: &'a E,
    pub set: Detected,
    pub rules: &'a R,
    pub h: E::Step,
    pub goal: Goal,
}

impl<E: Batched, R> Swarm<'_, E, R> {
    /// Calls `load` for each index of `items`, and advances each member that it returns to the goal
    /// or to its fate. Then calls `store` on each member, and returns the results in the order of
    /// `items`.
    pub fn follow<K: Packing<E>, D: Divisible, T: Send, const N: usize>(
        &self,
        items: D,
        load: impl Fn(&D, usize) -> Option<Member<One<E, K>>> + Sync,
        store: impl Fn(&mut D, usize, Member<One<E, K>>) -> T + Sync,
    ) -> Vec<T>
    where
        R: RulesOf<E, N>,
    {
        let Self { ensemble, set, rules, goal, .. } = *self;
        let mut sharing = Sharing { batch: 1, grain: 1, maybe_brief: false };
        K::with_batch(ensemble, set, &mut |batch| {
            if let Some(batch) = batch {
                (sharing.batch, sharing.grain) = (PIECE, batch.layout().grain);
            }
        });
        let piece = |Numbered(first, mut items): Numbered<D>| {
            let driver =
                || Driver::new(Engine::new(Single::new(ensemble.one()), self.h), rules, goal);
            let (count, mut results) = (items.len(), Vec::with_capacity(items.len()));
            K::with_batch(ensemble, set, &mut |batch| {
                let mut alone = driver();
                // States that fit no batch may own much memory, so they are copied one at a time.
                let Some(batch) = batch else {
                    for place in 0..count {
                        let Some(member) = load(&items, place) else { continue };
                        let member = alone.follow(first + place, member);
                        results.push(store(&mut items, place, member));
                    }
                    return;
                };
                let mut lanes = Lanes::new(ensemble, set, driver());
                let chunk = MAX_CHUNK.min(MAX_CHUNK_BYTES / size_of::<E::State>().max(1));
                let mut courses = Vec::with_capacity(chunk.min(count));
                for start in (0..count).step_by(chunk) {
                    for place in start..count.min(start + chunk) {
                        if let Some(member) = load(&items, place) {
                            courses.push(alone.course(first + place, member));
                        }
                    }
                    lanes.follow(batch, &mut courses);
                    for course in courses.drain(..) {
                        results.push(store(&mut items, course.index - first, course.into_member()));
                    }
                }
            });
            results
        };
        spread(Numbered(0, items), sharing, piece, |mut left, mut right| {
            left.append(&mut right);
            left
        })
    }
}
