//! The times at which a function of the state crosses zero.

use super::{Outcome, Run, RunError, Stepper, until_error};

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

/// A crossing that a run found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Event<S> {
    /// When it happened.
    pub time: f64,
    /// The physical state then. The function is zero on it, or just past zero.
    pub state: S,
    /// [`Crossing::Rising`] or [`Crossing::Falling`].
    pub crossing: Crossing,
}

/// The function's value at a time.
#[derive(Clone, Copy)]
struct Sample {
    time: f64,
    value: f64,
}

impl<M: Stepper> Run<M> {
    /// Moves to the next time at which `function` crosses zero, and stops there. If there is none
    /// by `until`, it stops at `until` and returns `None`.
    ///
    /// The state is read after every step, so each step also costs a processor. Two crossings
    /// within one step cancel. A zero at the time where the search starts is no event.
    pub fn next_event(
        &mut self,
        until: f64,
        direction: Crossing,
        mut function: impl FnMut(&M::State) -> f64,
    ) -> Outcome<Option<Event<M::State>>, M> {
        self.clock.steps_until(until)?;
        let mut sample = |time: f64, state: M::State| match function(&state) {
            value if value.is_nan() => Err(RunError::EventNotANumber { time }),
            value => Ok(Sample { time, value }),
        };
        let mut before = sample(self.time(), self.state()?)?;
        while self.clock.lead(until, self.time()) > 0.0 {
            // The step is taken on a copy, since an event inside it is sought from its start.
            let (mut inner, mut clock) = (self.inner.clone(), self.clock);
            if clock.steps_until(until)? > 0 {
                self.one_step(&mut inner, &mut clock)?;
            } else {
                clock.now = until;
            }
            let after = sample(clock.now, self.read(inner.clone(), clock, clock.now)?)?;
            let crossing = crossing(before, after)
                .filter(|&found| direction == found || direction == Crossing::Either);
            let time = match crossing {
                Some(_) => self.root(before, after, &mut sample)?,
                None => after.time,
            };
            if time == after.time {
                (self.inner, self.clock) = (inner, clock);
            }
            self.clock.now = time;
            if let Some(crossing) = crossing {
                return Ok(Some(Event { time, state: self.state()?, crossing }));
            }
            before = after;
        }
        Ok(None)
    }

    /// Every [`next_event`](Self::next_event) up to `until`. To stop at one, drop the iterator.
    pub fn events(
        &mut self,
        until: f64,
        direction: Crossing,
        mut function: impl FnMut(&M::State) -> f64,
    ) -> impl Iterator<Item = Outcome<Event<M::State>, M>> {
        until_error(move || self.next_event(until, direction, &mut function).transpose())
    }

    /// The Illinois method. It returns the far end of the bracket, so the same crossing is not
    /// found again.
    fn root(
        &mut self,
        mut near: Sample,
        mut far: Sample,
        mut sample: impl FnMut(f64, M::State) -> Outcome<Sample, M>,
    ) -> Outcome<f64, M> {
        let (starts_positive, mut last_was_near) = (near.value > 0.0, None);
        for iteration in 0..100 {
            let width = far.time - near.time;
            if far.value == 0.0 || width.abs() <= 2.0 * self.clock.slack(far.time) {
                break;
            }
            // Bisection takes over on a function that the secant does not suit, such as a jump.
            let secant = near.value / (near.value - far.value);
            let fraction =
                if iteration < 20 && secant > 0.0 && secant < 1.0 { secant } else { 0.5 };
            let time = near.time + fraction * width;
            let middle = sample(time, self.read(self.inner.clone(), self.clock, time)?)?;
            let is_near = middle.value != 0.0 && (middle.value > 0.0) == starts_positive;
            let (moved, kept) = if is_near { (&mut near, &mut far) } else { (&mut far, &mut near) };
            *moved = middle;
            if last_was_near.replace(is_near) == Some(is_near) {
                kept.value /= 2.0;
            }
        }
        Ok(far.time)
    }
}

fn crossing(before: Sample, after: Sample) -> Option<Crossing> {
    if before.value < 0.0 && after.value >= 0.0 {
        Some(Crossing::Rising)
    } else if before.value > 0.0 && after.value <= 0.0 {
        Some(Crossing::Falling)
    } else {
        None
    }
}
