//! A run's calls that find events. The search itself is in `crate::events`.

use super::{Run, until_error};
use crate::engine::{MAX_STEPS, Outcome, RunError, Stepper};
use crate::events::{
    Boxed, Criteria, Crossing, Event, Halt, MAX_FUNCTIONS, Position, Reported, Search, Trajectory,
};

impl<M: Stepper> Run<M> {
    /// Advances the run to the next *event*, which is a time at which `function` reaches zero in
    /// the given `direction`. If there is no event by the time `until`, the run stops there and the
    /// result is `None`.
    ///
    /// A zero at the start of the search is not an event. An event is not reported a second time if
    /// a [`restart`](Self::restart) reverses the motion there, as at a bounce.
    ///
    /// `function` should have no side effects. The search also calls it on states that are not
    /// physical, and not in order of time.
    pub fn next_event(
        &mut self,
        until: f64,
        direction: Crossing,
        mut function: impl FnMut(&M::State) -> f64,
    ) -> Outcome<Option<Event<M::State>>, M> {
        self.next_event_among(until, [direction], |state| [function(state)])
    }

    /// Finds the [next event](Self::next_event) of up to 64 functions, each with its own direction.
    ///
    /// Events come in order of time, and [`Event::index`] says which function reached zero. If
    /// several do so at the same time, the next calls return the others. Keep each function at the
    /// same index from call to call.
    pub fn next_event_among<const N: usize>(
        &mut self,
        until: f64,
        directions: [Crossing; N],
        functions: impl FnMut(&M::State) -> [f64; N],
    ) -> Outcome<Option<Event<M::State>>, M> {
        const { assert!(N <= MAX_FUNCTIONS, "a search takes at most 64 functions") };
        const {
            assert!(
                !M::HAS_WORK && !M::OWN_STEPS,
                "a run with the option `every` or `adaptive` cannot search for events: use `until`"
            )
        };
        self.search(until, directions, functions)
    }

    /// Returns an iterator that calls [`next_event`](Self::next_event) up to the time `until`. To
    /// stop at an event, drop the iterator.
    pub fn events(
        &mut self,
        until: f64,
        direction: Crossing,
        mut function: impl FnMut(&M::State) -> f64,
    ) -> impl Iterator<Item = Outcome<Event<M::State>, M>> {
        self.events_among(until, [direction], move |state| [function(state)])
    }

    /// Returns an iterator that calls [`next_event_among`](Self::next_event_among) up to the time
    /// `until`.
    pub fn events_among<const N: usize>(
        &mut self,
        until: f64,
        directions: [Crossing; N],
        mut functions: impl FnMut(&M::State) -> [f64; N],
    ) -> impl Iterator<Item = Outcome<Event<M::State>, M>> {
        until_error(move || self.next_event_among(until, directions, &mut functions).transpose())
    }

    pub(super) fn search<const N: usize>(
        &mut self,
        until: f64,
        directions: [Crossing; N],
        functions: impl FnMut(&M::State) -> [f64; N],
    ) -> Outcome<Option<Event<M::State>>, M> {
        if M::ADAPTIVE {
            self.clock.check_ahead(until, self.time(), 2.0 * f64::EPSILON * until.abs())?;
        } else {
            self.clock.steps_until(until)?;
        }
        // A checkpoint of format 1 may have the time of the next grid point, although the step to
        // that point has not been taken.
        self.take_steps(self.clock.place(self.clock.now).steps - self.clock.steps)?;
        self.check_movable()?;

        let mut reported = Reported::<N>::NONE;
        reported.update(&self.reported);
        let criteria = Criteria::new(&self.engine, directions, until - self.physical.offset);
        let mut at = Position::new(criteria, self.clock, reported);
        // The search moves a copy, so that a panic leaves the run as it was.
        let (mut inner, mut cache) = (Boxed::new(self.inner.clone()), self.take_cache());
        let trajectory =
            Trajectory { engine: &mut self.engine, inner: &mut inner, cache: &mut cache };
        let found =
            next_event(Search { trajectory, functions, at: &mut at }, until, self.physical.offset);

        core::mem::swap(&mut self.inner, &mut inner);
        self.keep_cache(cache);
        self.clock = at.clock;
        self.reported.update(&at.reported);
        match &found {
            Ok(event) => self.physical.now = event.as_ref().map_or(until, |event| event.time),
            // The earlier events are forgotten, so that a caller who continues does not get this
            // error for ever.
            Err(RunError::EventsPileUp { .. }) => self.reported = Reported::NONE,
            Err(_) => {}
        }
        found.map_err(|error| self.in_physical_time(error))
    }
}

/// Advances to the next event, or to `until` if there is none. The time of an adaptive run is the
/// state's own time plus `offset`.
fn next_event<M: Stepper, const N: usize>(
    mut search: Search<M, impl FnMut(&M::State) -> [f64; N], N>,
    until: f64,
    offset: f64,
) -> Outcome<Option<Event<M::State>>, M> {
    search.start()?;
    let searched = if M::ADAPTIVE {
        search.advance_to_step(MAX_STEPS)
    } else {
        let end = search.at.clock.place(until);
        let searched = search.advance_to_step(end.steps);
        searched.and_then(|()| {
            if end.fraction > 0.0 { search.advance_within_step(until) } else { Ok(()) }
        })
    };
    // The grid's last point may differ from `until` by rounding.
    let clock = search.at.clock;
    if !M::ADAPTIVE
        && clock.now != until
        && (searched.is_ok() || clock.lead(clock.now, until) > 0.0)
    {
        search.at.set_time(until);
    }
    match searched {
        Ok(()) | Err(Halt::Horizon) => Ok(None),
        Err(Halt::Error(error)) => Err(error),
        Err(Halt::Event { index, crossing }) => {
            let now = search.at.clock.now;
            let inner = search.state()?;
            let time = if M::ADAPTIVE { offset + inner.own_time() } else { now };
            Ok(Some(Event { time, state: inner.state.clone(), crossing, index }))
        }
    }
}
