//! Each state of a swarm with an end of its own. It has the very search that a run of it would have.

mod desk;
mod serve;
mod tracked;

pub use tracked::{Tracked, start_ensemble_until};

use super::clock::{Clock, MAX_STEPS, Place};
use super::events::{Position, Reading, Search, Stop, Walker};
use super::{Crossing, Event, RunError};
use crate::ensemble::Ensemble;
use crate::pace::{Pace, Paced};
use crate::vector::Detected;
use crate::{Breakdown, StepSize};
use core::convert::Infallible;
use core::mem::swap;
use desk::{Client, Gauge, Held, for_each};
use std::vec::Vec;

/// How one state of a swarm ended. The state is left physical, as it was at `time`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Fate<E = Infallible> {
    /// It reached the end.
    #[non_exhaustive]
    Finished {
        /// The time of the end.
        time: f64,
    },
    /// The function rose through zero, or was not below it at the start.
    #[non_exhaustive]
    Stopped {
        /// When it did.
        time: f64,
    },
    /// The function was NaN within the next step.
    #[non_exhaustive]
    NotFinite {
        /// The time of the last good step.
        time: f64,
    },
    /// A flow returned an error within the next step.
    #[non_exhaustive]
    Failed {
        /// The flow's error.
        error: E,
        /// The time of the last good step.
        time: f64,
    },
    /// An adaptive step could not follow the motion any further.
    #[non_exhaustive]
    Breakdown {
        /// Why not.
        cause: Breakdown,
        /// The time of the last good step.
        time: f64,
    },
}

impl<E> Fate<E> {
    /// The time at which the state was left.
    pub fn time(&self) -> f64 {
        let (Self::Finished { time }
        | Self::Stopped { time }
        | Self::NotFinite { time }
        | Self::Failed { time, .. }
        | Self::Breakdown { time, .. }) = *self;
        time
    }

    /// `stopped` is whether the search ended at an event.
    fn new(stopped: Result<bool, RunError<E>>, time: f64) -> Self {
        match stopped {
            Ok(false) => Self::Finished { time },
            Ok(true) => Self::Stopped { time },
            Err(RunError::Flow { error, .. }) => Self::Failed { error, time },
            Err(RunError::Breakdown { cause, .. }) => Self::Breakdown { cause, time },
            Err(_) => Self::NotFinite { time },
        }
    }
}

/// A function of states that have a constant step.
struct Function<F>(F);

impl<E: Ensemble, F: Fn(&E::State) -> f64 + Sync> Gauge<E> for Function<F> {
    const ADAPTIVE: bool = false;

    #[inline(always)]
    fn read(&self, _: &mut E::One, state: &mut E::State) -> Reading<1> {
        Reading::of([self.0(state)])
    }
}

/// A function of paced states, and the physical time at which they end.
struct Horizon<F, H> {
    function: F,
    h: H,
    until: f64,
}

impl<S, H: StepSize + Sync, E, F> Gauge<E> for Horizon<F, H>
where
    E: Ensemble<State = Paced<S, H>, Step = H>,
    F: Fn(&S) -> f64 + Sync,
{
    const ADAPTIVE: bool = true;

    #[inline(always)]
    fn read(&self, one: &mut E::One, paced: &mut E::State) -> Reading<1> {
        let values = [(self.function)(&paced.state)];
        Reading::timed(values, paced.time(one, self.h), self.until, self.h.duration().signum())
    }

    fn breakdown(paced: &E::State) -> Option<Breakdown> {
        paced.pace.breakdown()
    }
}

/// One state on its way.
type Course<S> = Position<Held<S>, 1>;

/// What to do at an event.
enum Policy<F> {
    Stop,
    Collect(Crossing, F),
}

type JustStop<S> = Policy<fn(Event<&mut S>)>;

impl<S> Course<S> {
    fn of(state: S, clock: Clock) -> Self {
        Self::new(Held::new(state), clock)
    }

    /// Follows the state up to the grid's point `steps`, or to its horizon. Returns the physical
    /// state at the clock's time then, and whether it has stopped.
    async fn follow<E: Ensemble<State = S>, G: Gauge<E>>(
        &mut self,
        client: &mut Client<'_, E, G>,
        steps: u64,
        mut policy: Policy<impl FnMut(Event<&mut S>)>,
    ) -> (Held<S>, Result<bool, RunError<E::Error>>) {
        let Self { inner, clock, .. } = self;
        let direction = match policy {
            Policy::Stop if clock.steps == 0 && client.read(inner).values[0] >= 0.0 => {
                return (client.copy(inner), Ok(true));
            }
            Policy::Stop => Crossing::Rising,
            Policy::Collect(direction, _) => direction,
        };
        let (until, end) = (clock.at(steps), Place { steps, fraction: 0.0 });
        let mut search = Search::new(client, self, [direction]);
        let outcome = loop {
            match (search.next(until, end).await, &mut policy) {
                (Ok(Stop::Event { state, .. }), Policy::Stop) => return (state, Ok(true)),
                (Ok(Stop::Event { index, crossing, mut state }), Policy::Collect(_, collect)) => {
                    let time = search.clock().now;
                    collect(Event { time, state: state.get(), crossing, index });
                }
                (Ok(Stop::End), _) => break Ok(false),
                (Err(error), _) => break Err(error),
            }
        };
        match search.state().await {
            Ok(state) => (state, outcome),
            // Only a flow that fails where it did not before gets here.
            Err(error) => (client.copy(&self.inner), Err(error)),
        }
    }
}

/// The clock of a call from time 0. Such a call returns no `Result`, so a bad step is a panic.
#[track_caller]
fn clock(h: impl StepSize) -> Clock {
    or_panic(Clock::new(0.0, h))
}

#[track_caller]
fn or_panic<T>(result: Result<T, RunError>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

/// The clock, and the steps that it can count. Steps of zero are no steps, as in `integrate`.
#[track_caller]
fn grid(h: impl StepSize, steps: u64) -> (Clock, u64) {
    if h.duration() == 0.0 { (clock(1.0), 0) } else { (clock(h), steps.min(MAX_STEPS)) }
}

fn unknown_fates<E>(count: usize) -> Vec<Fate<E>> {
    (0..count).map(|_| Fate::NotFinite { time: 0.0 }).collect()
}

/// `step::ensemble_until`.
#[track_caller]
pub fn ensemble_until<E: Ensemble>(
    ensemble: E,
    states: &mut [E::State],
    h: E::Step,
    steps: u64,
    stop: impl Fn(&E::State) -> f64 + Sync,
) -> Vec<Fate<E::Error>> {
    let ((clock, steps), mut fates) = (grid(h, steps), unknown_fates(states.len()));
    let items = states.iter_mut().zip(&mut fates);
    for_each(
        (&ensemble, Detected::current()),
        &Function(stop),
        h,
        items,
        async |(state, fate), mut client| {
            let mut course = Course::of(E::duplicate(state), clock);
            let (mut end, stopped) = course.follow(&mut client, steps, JustStop::Stop).await;
            swap(state, end.get());
            *fate = Fate::new(stopped, course.clock.now);
        },
    );
    fates
}

/// Every crossing of each state in a swarm, as for a Poincaré section, and its fate.
///
/// `ensemble` is `step::bind_ensemble(extra..)`. The states take `steps` steps from time 0, as in
/// `step::ensemble`, and none is stopped. Each one's events are those that
/// [`Run::events`](crate::Run::events) finds.
///
/// # Panics
///
/// If the step is not finite.
#[track_caller]
pub fn ensemble_events<E: Ensemble>(
    ensemble: E,
    states: &mut [E::State],
    h: E::Step,
    steps: u64,
    direction: Crossing,
    function: impl Fn(&E::State) -> f64 + Sync,
) -> Vec<Section<E>> {
    let (clock, steps) = grid(h, steps);
    let mut sections: Vec<_> =
        unknown_fates(states.len()).into_iter().map(|fate| (Vec::new(), fate)).collect();
    let items = states.iter_mut().zip(&mut sections);
    for_each(
        (&ensemble, Detected::current()),
        &Function(function),
        h,
        items,
        async |(state, (events, fate)), mut client| {
            let mut course = Course::of(E::duplicate(state), clock);
            let collect = |Event { time, state, crossing, index }: Event<&mut E::State>| {
                events.push(Event { time, state: E::duplicate(state), crossing, index });
            };
            let (mut end, stopped) =
                course.follow(&mut client, steps, Policy::Collect(direction, collect)).await;
            swap(state, end.get());
            *fate = Fate::new(stopped, course.clock.now);
        },
    );
    sections
}

type Section<E> = (Vec<Event<<E as Ensemble>::State>>, Fate<<E as Ensemble>::Error>);

/// `step::ensemble_adaptive`.
#[track_caller]
pub fn ensemble_adaptive<
    S: Clone + Send,
    H: StepSize + Sync,
    E: Ensemble<State = Paced<S, H>, Step = H>,
>(
    ensemble: E,
    states: &mut [S],
    h: H,
    until: f64,
    stop: impl Fn(&S) -> f64 + Sync,
) -> Vec<Fate<E::Error>> {
    let (clock, mut fates) = (clock(h), unknown_fates(states.len()));
    let paced = |state: &S| Paced { state: state.clone(), pace: Pace::new(h) };
    for state in &*states {
        let [now, _] = paced(state).time(&mut ensemble.one(), h);
        or_panic(clock.check_ahead(until, now, 2.0 * f64::EPSILON * until.abs()));
    }
    let (items, horizon) =
        (states.iter_mut().zip(&mut fates), Horizon { function: stop, h, until });
    for_each(
        (&ensemble, Detected::current()),
        &horizon,
        h,
        items,
        async |(state, fate), mut client| {
            let mut course = Course::of(paced(state), clock);
            let start = course.inner.get();
            start.begin(&mut client.one(), h);
            if let Some(cause) = start.pace.breakdown() {
                *fate = Fate::Breakdown { cause, time: start.time(&mut client.one(), h)[0] };
                return;
            }
            let (mut end, stopped) = course.follow(&mut client, 0, JustStop::Stop).await;
            let [high, low] = end.get().time(&mut client.one(), h);
            swap(state, &mut end.get().state);
            let time = if let Ok(false) = stopped { until } else { high + low };
            *fate = Fate::new(stopped, time);
        },
    );
    fates
}
