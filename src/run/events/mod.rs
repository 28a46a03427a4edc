//! The times at which functions of the state cross zero.
//!
//! Reading the physical state costs a processor, so `search` takes most steps without. It gives the
//! functions the state between kernels, and `trend` judges from those rough values which steps may
//! hold a crossing. `scan` looks inside such a step, on physical states alone. `handled` remembers
//! what was reported, so that nothing is reported twice. `at_once` is the `walker` of a run.

mod at_once;
mod handled;
mod scan;
mod search;
#[cfg(test)]
mod tests;
mod trend;
mod walker;

pub(super) use handled::Handled;
#[cfg(feature = "serde")]
pub(super) use handled::Mark;
#[cfg(feature = "std")]
pub(super) use {
    search::{Position, Search, Stop},
    trend::Trends,
    walker::{Reading, Walker},
};

use super::{Outcome, Run, Stepper, until_error};

/// The direction of a crossing, as the run proceeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Crossing {
    /// From negative to positive.
    Rising,
    /// From positive to negative.
    Falling,
    /// Both.
    Either,
}

impl Crossing {
    fn of(rising: bool) -> Self {
        if rising { Self::Rising } else { Self::Falling }
    }

    fn admits(self, rising: bool) -> bool {
        self != Self::of(!rising)
    }
}

/// A crossing that a run found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event<S> {
    /// When it happened.
    pub time: f64,
    /// The physical state then. The function is zero on it, or just past zero. One that only
    /// touches zero may be short of it by rounding.
    pub state: S,
    /// [`Crossing::Rising`] or [`Crossing::Falling`].
    pub crossing: Crossing,
    /// Which of several functions it was, from 0.
    pub index: usize,
}

impl<M: Stepper> Run<M> {
    /// Moves to the next time at which `function` reaches zero, and stops there. If there is none
    /// by `until`, it stops at `until` and returns `None`.
    ///
    /// A zero where the search starts is no event, nor is the way back from an event that a
    /// [`restart`](Self::restart) has turned round. `function` also sees states between kernels,
    /// which are not physical, and times out of order. So it should only compute its value.
    pub fn next_event(
        &mut self,
        until: f64,
        direction: Crossing,
        mut function: impl FnMut(&M::State) -> f64,
    ) -> Outcome<Option<Event<M::State>>, M> {
        self.next_event_among(until, [direction], |state| [function(state)])
    }

    /// [`next_event`](Self::next_event) for up to 64 functions, each with its direction.
    ///
    /// Events come in order of time, and [`Event::index`] says whose each is. Of several at one
    /// time, the next calls return the others. Keep each function at its index from call to call.
    pub fn next_event_among<const N: usize>(
        &mut self,
        until: f64,
        directions: [Crossing; N],
        functions: impl FnMut(&M::State) -> [f64; N],
    ) -> Outcome<Option<Event<M::State>>, M> {
        const { assert!(N <= handled::MAX_FUNCTIONS, "a search takes at most 64 functions") };
        self.search(until, directions, functions)
    }

    /// Every [`next_event`](Self::next_event) up to `until`. To stop at one, drop the iterator.
    pub fn events(
        &mut self,
        until: f64,
        direction: Crossing,
        mut function: impl FnMut(&M::State) -> f64,
    ) -> impl Iterator<Item = Outcome<Event<M::State>, M>> {
        self.events_among(until, [direction], move |state| [function(state)])
    }

    /// Every [`next_event_among`](Self::next_event_among) up to `until`.
    pub fn events_among<const N: usize>(
        &mut self,
        until: f64,
        directions: [Crossing; N],
        mut functions: impl FnMut(&M::State) -> [f64; N],
    ) -> impl Iterator<Item = Outcome<Event<M::State>, M>> {
        until_error(move || self.next_event_among(until, directions, &mut functions).transpose())
    }
}
