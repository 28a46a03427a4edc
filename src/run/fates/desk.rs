//! The searches of many states on one thread. Each leaves its next piece of work at a desk, and
//! waits. Whenever all wait, the longest queue is served, on lanes.
//!
//! Lanes give the bits of one state alone. So no search can tell who else there is, or was served.

use super::super::RunError;
use super::super::clock::Clock;
use super::super::engine::Leg;
use super::super::events::{Reading, Trends, Walker};
use super::serve::Server;
use crate::Breakdown;
use crate::ensemble::Ensemble;
use crate::threads::{self, Sharing, spread};
use crate::vector::Detected;
use core::cell::RefCell;
use core::pin::Pin;
use core::task::{Context, Poll, Waker};
use std::boxed::Box;
use std::sync::Mutex;
use std::vec::Vec;

/// The most searches that a thread has going. Enough to fill a batch from the few that go on when
/// most have stopped, and few enough to stay in the cache.
const MAX_SEARCHES: usize = 256;

/// How a swarm's states are read.
pub trait Gauge<E: Ensemble>: Sync {
    const ADAPTIVE: bool;

    fn read(&self, one: &mut E::One, state: &mut E::State) -> Reading<1>;

    fn breakdown(_state: &E::State) -> Option<Breakdown> {
        None
    }
}

/// The kinds of work, each with its queue.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Skim,
    FirstStep,
    Step,
    Process,
    FirstStepAndProcess,
    StepAndProcess,
    Short,
}

const KINDS: [Kind; 7] = {
    use Kind::*;
    [Skim, FirstStep, Step, Process, FirstStepAndProcess, StepAndProcess, Short]
};

/// What one search has left at the desk. States are boxed, so that wide ones stay off the stack.
pub struct Tray<S, E> {
    pub state: Option<Box<S>>,
    pub leg: Option<Leg>,
    pub trends: Trends<1>,
    /// The steps that a skim may still take.
    pub left: u64,
    pub error: Option<E>,
}

pub struct Desk<S, E> {
    pub trays: Vec<Tray<S, E>>,
    pub queues: [Vec<usize>; KINDS.len()],
    /// The searches that have been served, and can go on.
    pub served: Vec<usize>,
}

/// One search's place at the desk.
pub struct Client<'a, E: Ensemble, G> {
    ensemble: &'a E,
    gauge: &'a G,
    desk: &'a RefCell<Desk<E::State, E::Error>>,
    seat: usize,
}

impl<E: Ensemble, G: Gauge<E>> Client<'_, E, G> {
    pub fn one(&self) -> E::One {
        self.ensemble.one()
    }

    fn tray(&self) -> core::cell::RefMut<'_, Tray<E::State, E::Error>> {
        core::cell::RefMut::map(self.desk.borrow_mut(), |desk| &mut desk.trays[self.seat])
    }

    async fn wait(&self, kind: Kind, state: &mut Option<Box<E::State>>) {
        self.tray().state = state.take();
        self.desk.borrow_mut().queues[kind as usize].push(self.seat);
        let mut is_served = false;
        core::future::poll_fn(|_| {
            if core::mem::replace(&mut is_served, true) { Poll::Ready(()) } else { Poll::Pending }
        })
        .await;
        *state = self.tray().state.take();
    }
}

/// A state in a search. It is away only while that waits.
pub struct Held<S>(Option<Box<S>>);

impl<S> Held<S> {
    pub fn new(state: S) -> Self {
        Self(Some(Box::new(state)))
    }

    pub fn get(&mut self) -> &mut S {
        self.0.as_mut().expect("it is back")
    }
}

impl<E: Ensemble, G: Gauge<E>> Walker<1> for Client<'_, E, G> {
    type State = Held<E::State>;
    type Error = E::Error;
    const ADAPTIVE: bool = G::ADAPTIVE;

    fn copy(&self, state: &Self::State) -> Self::State {
        Held::new(E::duplicate(state.0.as_ref().expect("it is back")))
    }

    fn read(&mut self, state: &mut Self::State) -> Reading<1> {
        self.gauge.read(&mut self.one(), state.get())
    }

    async fn walk(&mut self, state: &mut Self::State, leg: Leg) -> Result<(), RunError<E::Error>> {
        let Leg { stretch, fraction, time, .. } = leg;
        let kind = match (stretch.from_physical, stretch.steps, stretch.to_physical) {
            _ if leg.is_empty() => return Ok(()),
            _ if fraction.is_some() => Kind::Short,
            (_, 0, _) => Kind::Process,
            (true, _, false) => Kind::FirstStep,
            (false, _, false) => Kind::Step,
            (true, _, true) => Kind::FirstStepAndProcess,
            (false, _, true) => Kind::StepAndProcess,
        };
        self.tray().leg = Some(leg);
        self.wait(kind, &mut state.0).await;
        match (self.tray().error.take(), G::breakdown(state.get())) {
            (Some(error), _) => Err(RunError::Flow { error, time }),
            (None, Some(cause)) => Err(RunError::Breakdown { cause, time }),
            (None, None) => Ok(()),
        }
    }

    async fn skim(
        &mut self,
        inner: &mut Self::State,
        _: Clock,
        trends: &mut Trends<1>,
        most: u64,
    ) -> u64 {
        self.tray().trends = *trends;
        self.tray().left = most;
        self.wait(Kind::Skim, &mut inner.0).await;
        let tray = self.tray();
        *trends = tray.trends;
        most - tray.left
    }
}

/// Does `job` for each of `items`. The threads take them as their desks have room.
pub fn for_each<E: Ensemble, G: Gauge<E>, I: ExactSizeIterator + Send>(
    (ensemble, set): (&E, Detected),
    gauge: &G,
    h: E::Step,
    items: I,
    job: impl AsyncFn(I::Item, Client<'_, E, G>) + Sync,
) {
    let threads = threads::count().min(items.len().div_ceil(8)).max(1);
    // Half of a thread's share is left for whoever is done first.
    let share = items.len().div_ceil(threads);
    let seats = if threads == 1 { share } else { (share / 2).max(share.min(128)) };
    let (items, room) = (Mutex::new(items), (4 << 20) / size_of::<E::State>().max(1));
    let work = |_: &mut [()]| {
        let seats = seats.min(MAX_SEARCHES).min(room.max(1));
        let tray =
            |_| Tray { state: None, leg: None, trends: Trends::UNKNOWN, left: 0, error: None };
        let trays = (0..seats).map(tray).collect();
        let desk = RefCell::new(Desk { trays, queues: Default::default(), served: Vec::new() });
        let start = |item, seat| job(item, Client { ensemble, gauge, desk: &desk, seat });
        let next = || items.lock().ok()?.next();
        let mut server = Server::new(ensemble, set, gauge, h);
        run(seats, &desk, next, start, |kind| server.serve(kind, &mut desk.borrow_mut()));
    };
    let sharing = Sharing { batch: 1, grain: 1, maybe_brief: false };
    spread(&mut std::vec![(); threads][..], sharing, work, |(), ()| ());
}

/// Keeps every seat taken, until there are no more items and all searches have ended.
fn run<S, E, T, F: Future<Output = ()>>(
    seats: usize,
    desk: &RefCell<Desk<S, E>>,
    mut next: impl FnMut() -> Option<T>,
    start: impl Fn(T, usize) -> F,
    mut serve: impl FnMut(Kind),
) {
    let mut context = Context::from_waker(Waker::noop());
    let seat = |seat| Some(Box::pin(start(next()?, seat)));
    let mut searches: Vec<Pin<Box<F>>> = (0..seats).map_while(seat).collect();
    let mut ready: Vec<usize> = (0..searches.len()).collect();
    loop {
        for seat in ready.drain(..) {
            while searches[seat].as_mut().poll(&mut context).is_ready()
                && let Some(item) = next()
            {
                searches[seat].set(start(item, seat));
            }
        }
        let length = |kind: &Kind| desk.borrow().queues[*kind as usize].len();
        let Some(kind) = KINDS.into_iter().max_by_key(length).filter(|kind| length(kind) > 0)
        else {
            return;
        };
        serve(kind);
        core::mem::swap(&mut ready, &mut desk.borrow_mut().served);
    }
}
