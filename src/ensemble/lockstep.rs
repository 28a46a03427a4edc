//! A batch from which states drop out, because a flow fails on them or because they have ended.
//!
//! The flows run on every lane. So an idle lane holds a copy of one active state, the *leader*, and
//! no flow ever sees a state that has dropped out.

use super::batch::{Batch, MAX_CAPACITY};
use crate::scheme::Scheme;
use crate::step_range::{Failure, StepRange};

/// A set of lanes, with one bit for each.
type LaneSet = u128;

const _: () = assert!(MAX_CAPACITY <= LaneSet::BITS as usize);

pub struct Lockstep<'a, S, H> {
    pub batch: &'a mut dyn Batch<S, H>,
    /// The lanes that the flows run on.
    lanes: LaneSet,
    active: LaneSet,
    leader: usize,
    /// The idle lanes that hold a copy of the leader.
    following: LaneSet,
}

impl<'a, S, H: Copy> Lockstep<'a, S, H> {
    pub fn load(batch: &'a mut dyn Batch<S, H>, states: &mut [S]) -> Self {
        batch.load(states);
        let first = |count: usize| LaneSet::MAX >> (LaneSet::BITS as usize - count);
        let (lanes, active) =
            (first(states.len().next_multiple_of(batch.layout().grain)), first(states.len()));
        Self { batch, lanes, active, leader: 0, following: lanes & !active }
    }

    pub fn active(&self) -> impl Iterator<Item = usize> + use<S, H> {
        members(self.active)
    }

    #[cfg(feature = "std")]
    pub fn is_active(&self, lane: usize) -> bool {
        self.active >> lane & 1 == 1
    }

    /// The number of lanes that the flows run on.
    #[cfg(feature = "std")]
    pub fn count(&self) -> usize {
        self.lanes.trailing_ones() as usize
    }

    /// Makes a lane idle. Its state can be read until the next `advance`.
    pub fn retire(&mut self, lane: usize) {
        self.active &= !(1 << lane);
    }

    /// Advances the active states. If the batch fails, `one` advances each of them separately. If a
    /// flow fails on a state, its lane is retired with the state unchanged, and `failed` gets the
    /// lane and the failure.
    pub fn advance<I: Scheme<State = S, Step = H>>(
        &mut self,
        one: &mut I,
        h: H,
        range: StepRange,
        mut failed: impl FnMut(usize, Failure<I::Error>),
    ) {
        if self.active == 0 {
            return;
        }
        self.fill_idle_lanes();
        if self.batch.advance(h, range) {
            return;
        }
        self.following = 0;
        for lane in self.active() {
            let mut state = self.batch.get(lane);
            match range.apply(one, &mut state, h) {
                Ok(()) => self.batch.set(lane, state),
                Err(failure) => {
                    self.retire(lane);
                    failed(lane, failure);
                }
            }
        }
    }

    fn fill_idle_lanes(&mut self) {
        if self.active >> self.leader & 1 == 0 {
            (self.leader, self.following) = (self.active.trailing_zeros() as usize, 0);
        }
        let idle = self.lanes & !self.active;
        for lane in members(idle & !self.following) {
            let copy = self.batch.get(self.leader);
            self.batch.set(lane, copy);
        }
        self.following = idle;
    }
}

fn members(mut set: LaneSet) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let lane = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lane)
    })
}
