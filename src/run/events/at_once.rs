//! A run's search, whose work is done as soon as it is asked for.

use super::super::clock::{Clock, Place};
use super::super::engine::{Engine, Inner, Leg};
use super::super::{Outcome, Run, RunError, Stepper};
use super::handled::Handled;
use super::search::{Position, Search, Stop};
use super::trend::Trends;
use super::walker::{Reading, Walker};
use super::{Crossing, Event};
use core::borrow::BorrowMut;
use core::marker::PhantomData;
use core::mem::swap;
use core::task::{Context, Poll, Waker};

/// A search holds several states, and an unoptimised build copies it about. So wider ones are boxed.
const MAX_UNBOXED_BYTES: usize = 1 << 10;

#[cfg(feature = "std")]
type Boxed<S> = std::boxed::Box<S>;
#[cfg(not(feature = "std"))]
type Boxed<S> = S;

/// It holds each state in a `B`.
struct AtOnce<'a, M: Stepper, F, B> {
    engine: &'a mut Engine<M>,
    functions: F,
    /// For an adaptive run, the end of the search in the state's own time, and the step's sign.
    until: f64,
    sign: f64,
    holder: PhantomData<B>,
}

impl<M: Stepper, F: FnMut(&M::State) -> [f64; N], B, const N: usize> AtOnce<'_, M, F, B> {
    #[inline(always)]
    fn reading(&mut self, inner: &mut Inner<M>) -> Reading<N> {
        let values = (self.functions)(&inner.state);
        if !M::ADAPTIVE {
            return Reading::of(values);
        }
        Reading::timed(
            values,
            self.engine.stepper.elapsed(inner, self.engine.h),
            self.until,
            self.sign,
        )
    }
}

impl<M: Stepper, F, B, const N: usize> Walker<N> for AtOnce<'_, M, F, B>
where
    F: FnMut(&M::State) -> [f64; N],
    B: BorrowMut<Inner<M>> + Clone,
{
    type State = B;
    type Error = M::Error;
    const ADAPTIVE: bool = M::ADAPTIVE;

    fn copy(&self, state: &B) -> B {
        state.clone()
    }

    fn read(&mut self, state: &mut B) -> Reading<N> {
        self.reading(state.borrow_mut())
    }

    async fn walk(&mut self, state: &mut B, leg: Leg) -> Outcome<(), M> {
        self.engine.walk(state.borrow_mut(), leg)
    }

    async fn skim(
        &mut self,
        inner: &mut B,
        clock: Clock,
        trends: &mut Trends<N>,
        most: u64,
    ) -> u64 {
        let inner: &mut Inner<M> = inner.borrow_mut();
        let (mut ahead, mut later, h) = (inner.clone(), *trends, self.engine.h);
        for steps in 0..most {
            let stepped =
                self.engine.stepper.step(&mut ahead, h, Leg::onward(clock.after(steps), 1));
            if !stepped || !later.are_clear::<Self>(self.reading(&mut ahead)) {
                return steps;
            }
            inner.state.clone_from(&ahead.state);
            (inner.pace, *trends) = (ahead.pace, later);
        }
        most
    }
}

impl<M: Stepper> Run<M> {
    pub(super) fn search<const N: usize>(
        &mut self,
        until: f64,
        directions: [Crossing; N],
        functions: impl FnMut(&M::State) -> [f64; N],
    ) -> Outcome<Option<Event<M::State>>, M> {
        let now = self.time();
        let mut end = self.clock.place(self.clock.now);
        // A checkpoint of format 1 may stand on the next point of the grid without having taken its step.
        let missing = end.steps - self.clock.steps;
        if M::ADAPTIVE {
            self.clock.check_ahead(until, now, 2.0 * f64::EPSILON * until.abs())?;
        } else {
            self.clock.steps_until(until)?;
            end = self.clock.place(until);
        }
        self.take_steps(missing)?;
        self.fit_to_move()?;

        if const { size_of::<Inner<M>>() > MAX_UNBOXED_BYTES } {
            self.search_in::<Boxed<Inner<M>>, N>(until, end, directions, functions)
        } else {
            self.search_in::<Inner<M>, N>(until, end, directions, functions)
        }
    }

    /// It works on copies, so a panic leaves the run as it was.
    fn search_in<B: BorrowMut<Inner<M>> + From<Inner<M>> + Clone, const N: usize>(
        &mut self,
        until: f64,
        end: Place,
        directions: [Crossing; N],
        functions: impl FnMut(&M::State) -> [f64; N],
    ) -> Outcome<Option<Event<M::State>>, M> {
        let (engine, sign, horizon) =
            (&mut self.engine, self.clock.h.signum(), until - self.physical.offset);
        let mut walker = AtOnce { engine, functions, until: horizon, sign, holder: PhantomData };
        let marks = self.handled.marks.first_chunk_mut().expect("there are no more functions");
        let mut at =
            Position { marks: *marks, ..Position::new(B::from(self.inner.clone()), self.clock) };
        let stop = complete(Search::new(&mut walker, &mut at, directions).next(until, end));
        swap(&mut self.inner, at.inner.borrow_mut());
        (self.clock, *marks) = (at.clock, at.marks);
        drop(at);

        let (index, crossing, mut held) = match stop {
            Ok(Stop::Event { index, crossing, state }) => (index, crossing, state),
            Ok(Stop::End) => {
                self.physical.now = until;
                return Ok(None);
            }
            Err(error) => return Err(self.give_up(error)),
        };
        if self.handled.is_crowded(self.clock.now, self.clock.h) {
            return Err(self.give_up(RunError::EventsPileUp { time: self.clock.now }));
        }
        let inner: &mut Inner<M> = held.borrow_mut();
        self.physical.now = self.physical.offset + self.engine.elapsed(inner);
        Ok(Some(Event { time: self.time(), state: inner.state.clone(), crossing, index }))
    }

    fn give_up(&mut self, error: RunError<M::Error>) -> RunError<M::Error> {
        if let RunError::EventsPileUp { .. } = error {
            // They are forgotten, so that a caller who goes on does not get the error for ever.
            self.handled = Handled::NONE;
        }
        self.in_physical_time(error)
    }
}

pub(super) fn complete<T>(work: impl Future<Output = T>) -> T {
    match core::pin::pin!(work).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(result) => result,
        Poll::Pending => unreachable!("a run's work never waits"),
    }
}
