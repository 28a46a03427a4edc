//! Physical states within the current step.
//!
//! An *anchor* is a state with the method's accuracy: either end of the step, or a *trial*, which is
//! one accurate step from the start. Any other state is one Strang step from an anchor. Very near the
//! anchor that is as accurate as the anchor, and further away it is a cheap estimate.

use crate::engine::{Anchor, Clock, Engine, Inner, Outcome, Segment, Stepper};

/// The share of a step within which a Strang step from an anchor counts as accurate. Its error is
/// about (ωδ)³/12 for a frequency ω and a duration δ. That is 4e-15 at 20 steps to a period.
pub const RADIUS: f64 = 1.0 / 8_192.0;

/// The weights of `kahan_li_17_8`. It has no processor, so a trial with it costs a third of a complete
/// step of a processed method of order 6, and is more accurate.
const ORDER_8: [f64; 17] = palindrome([
    0.130_202_483_088_890_08,
    0.561_162_981_775_108_4,
    -0.389_474_962_644_847_3,
    0.158_841_906_555_155_6,
    -0.395_903_894_133_237_6,
    0.184_539_640_978_315_7,
    0.258_374_387_686_322_05,
    0.295_011_723_609_310_3,
    -0.605_508_533_830_034_5,
]);

const fn palindrome(half: [f64; 9]) -> [f64; 17] {
    let (mut whole, mut index) = ([0.0; 17], 0);
    while index < half.len() {
        (whole[index], whole[16 - index]) = (half[index], half[index]);
        index += 1;
    }
    whole
}

/// A search holds several states, which could be too wide for the stack.
#[cfg(feature = "std")]
pub type Boxed<S> = std::boxed::Box<S>;

#[cfg(not(feature = "std"))]
#[derive(Clone)]
pub struct Boxed<S>(S);

#[cfg(not(feature = "std"))]
const _: () = {
    impl<S> Boxed<S> {
        pub fn new(state: S) -> Self {
            Self(state)
        }
    }

    impl<S> core::ops::Deref for Boxed<S> {
        type Target = S;

        fn deref(&self) -> &S {
            &self.0
        }
    }

    impl<S> core::ops::DerefMut for Boxed<S> {
        fn deref_mut(&mut self) -> &mut S {
            &mut self.0
        }
    }
};

/// The states of the current step that have been computed. A run keeps them from one event to the
/// next. They save work, and never change a result.
pub struct Cache<M: Stepper> {
    /// The physical states at the step's start and end.
    start: Option<Boxed<Inner<M>>>,
    end: Option<Boxed<Inner<M>>>,
    /// The state between kernels at the step's end.
    next: Option<Boxed<Inner<M>>>,
    /// The most recently used first. A search may be between two trials, and at work on a third.
    trials: [Option<(Anchor, Boxed<Inner<M>>)>; 3],
    /// The latest state that is a Strang step from an anchor, with its time and that anchor.
    nearby: Option<(Option<(f64, Anchor)>, Boxed<Inner<M>>)>,
}

impl<M: Stepper> Cache<M> {
    pub const EMPTY: Self =
        Self { start: None, end: None, next: None, trials: [None, None, None], nearby: None };
}

/// A state at a point of the grid, and the means to follow it through the next step.
pub struct Trajectory<'a, M: Stepper> {
    pub engine: &'a mut Engine<M>,
    pub inner: &'a mut Inner<M>,
    pub cache: &'a mut Cache<M>,
}

impl<M: Stepper> Trajectory<'_, M> {
    /// Whether Strang steps may stand in for the method. One of order 1 or 2 with no processor is as
    /// cheap itself, and its flows may be unable to run backwards.
    pub fn takes_strang_steps(&self) -> bool {
        let method = self.engine.stepper.description();
        M::COMPOSES && (method.order > 2 || method.processor > 0)
    }

    /// The anchor of an accurate state at `time`: the nearest of `known` if that is near enough.
    pub fn anchor_for(&self, clock: Clock, time: f64, known: &[Anchor]) -> Anchor {
        let method = self.engine.stepper.description();
        if !self.takes_strang_steps() || clock.place(time).fraction == 0.0 {
            return Anchor { time, by_method: true };
        }
        let near =
            nearest(known, time).filter(|near| (time - near.time).abs() <= RADIUS * clock.h.abs());
        let is_costly = method.processor > 0 && method.stages + method.processor > ORDER_8.len();
        near.unwrap_or(Anchor { time, by_method: !is_costly || method.order > 8 })
    }

    /// The physical state at `time`, by way of `anchor`.
    pub fn state(&mut self, clock: Clock, time: f64, anchor: Anchor) -> Outcome<&Inner<M>, M> {
        if time == anchor.time {
            return self.anchored(clock, anchor).map(|state| &**state);
        }
        let key = Some((time, anchor));
        let state = match self.cache.nearby.take() {
            Some((known, state)) if known == key => state,
            spare => {
                let from = self.anchored(clock, anchor)?;
                let mut state = match spare {
                    Some((_, mut state)) => {
                        copy_into::<M>(&mut state, from);
                        state
                    }
                    None => from.clone(),
                };
                self.engine.compose(&mut state, (time - anchor.time) / clock.h, &[1.0], time)?;
                state
            }
        };
        Ok(&self.cache.nearby.insert((key, state)).1)
    }

    fn anchored(&mut self, clock: Clock, anchor: Anchor) -> Outcome<&Boxed<Inner<M>>, M> {
        let place = clock.place(anchor.time);
        if place.steps > clock.steps {
            return self.end(clock);
        }
        if place.fraction == 0.0 {
            return self.start(clock);
        }
        let is_it =
            |trial: &Option<(Anchor, _)>| trial.as_ref().is_some_and(|trial| trial.0 == anchor);
        let known = self.cache.trials.iter().position(is_it);
        let slot = known.unwrap_or(self.cache.trials.len() - 1);
        let trial = match self.cache.trials[slot].take().filter(|_| known.is_some()) {
            Some(trial) => trial,
            None => {
                let mut state = self.start(clock)?.clone();
                if anchor.by_method {
                    self.engine.advance(&mut state, Segment::short(clock, anchor.time))?;
                } else {
                    self.engine.compose(&mut state, place.fraction, &ORDER_8, anchor.time)?;
                }
                (anchor, state)
            }
        };
        self.cache.trials[..=slot].rotate_right(1);
        Ok(&self.cache.trials[0].insert(trial).1)
    }

    fn start(&mut self, clock: Clock) -> Outcome<&Boxed<Inner<M>>, M> {
        let start = match self.cache.start.take() {
            Some(start) => start,
            None => self.processed(Boxed::new(self.inner.clone()), clock)?,
        };
        Ok(self.cache.start.insert(start))
    }

    fn end(&mut self, clock: Clock) -> Outcome<&Boxed<Inner<M>>, M> {
        let end = match self.cache.end.take() {
            Some(end) => end,
            None => {
                let next = self.next(clock)?.clone();
                self.processed(next, clock.after(1))?
            }
        };
        Ok(self.cache.end.insert(end))
    }

    /// The state between kernels at the end of the step.
    pub fn next(&mut self, clock: Clock) -> Outcome<&Boxed<Inner<M>>, M> {
        let next = match self.cache.next.take() {
            Some(next) => next,
            None => {
                let mut next = Boxed::new(self.inner.clone());
                self.engine.advance(&mut next, Segment::onward(clock, 1))?;
                next
            }
        };
        Ok(self.cache.next.insert(next))
    }

    /// `state`, which stands at the clock's point of the grid, after the postprocessor.
    pub fn processed(
        &mut self,
        mut state: Boxed<Inner<M>>,
        clock: Clock,
    ) -> Outcome<Boxed<Inner<M>>, M> {
        self.engine.advance(&mut state, Segment::processed(clock, 0)).map(|()| state)
    }

    /// Moves to the end of the step, which has been computed.
    pub fn step(&mut self) {
        let (next, end) =
            (self.cache.next.take().expect("the step was taken"), self.cache.end.take());
        self.jump(next, end);
    }

    /// Moves to a later point of the grid, where the state is `inner`.
    pub fn jump(&mut self, mut inner: Boxed<Inner<M>>, physical: Option<Boxed<Inner<M>>>) {
        core::mem::swap(self.inner, &mut inner);
        // Its memory can serve again.
        let nearby = self.cache.nearby.take().map(|(_, state)| (None, state));
        *self.cache = Cache { start: physical, nearby, ..Cache::EMPTY };
    }

    /// Notes the state between kernels at the end of the step.
    pub fn set_next(&mut self, next: Option<Boxed<Inner<M>>>) {
        self.cache.next = next;
    }
}

pub fn nearest(anchors: &[Anchor], time: f64) -> Option<Anchor> {
    anchors.iter().copied().min_by(|a, b| (a.time - time).abs().total_cmp(&(b.time - time).abs()))
}

/// A copy that can use the memory that the state owns already.
#[inline(always)]
pub fn copy_into<M: Stepper>(copy: &mut Inner<M>, original: &Inner<M>) {
    copy.state.clone_from(&original.state);
    copy.pace = original.pace;
}
