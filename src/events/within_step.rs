//! Physical states within the current step.
//!
//! An *anchor* is a state that has the method's accuracy. It is either an end of the step or a
//! *trial*, which is computed by one accurate step from the start. Any other state is computed by
//! one Strang step from an anchor. Very near the anchor the result is as accurate as the anchor,
//! and further away it is a cheap estimate.

use crate::engine::{Anchor, Clock, Engine, Inner, Outcome, Segment, Stepper};

/// A Strang step from an anchor counts as accurate if it is no longer than this fraction of a step.
/// Its error is about (ωδ)³/12 for a frequency ω and a duration δ, which is 4e-15 at 20 steps per
/// period.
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

/// A search holds several states. With `std` they are boxed, because they could be too large for
/// the stack.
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
pub struct Cache<S> {
    /// The physical states at the step's start and end.
    start: Option<Boxed<S>>,
    end: Option<Boxed<S>>,
    /// The state between kernels at the step's end.
    next: Option<Boxed<S>>,
    /// Three are kept: one on each side of a root, and the one that is being computed.
    trials: Recent<S, 3>,
    /// The two estimates of the step's middle.
    middle: Recent<S, 2>,
    /// Other states that are a Strang step from an anchor. The last two are the sides of a root.
    nearby: Recent<S, 2>,
}

impl<S> Cache<S> {
    pub const EMPTY: Self = Self {
        start: None,
        end: None,
        next: None,
        trials: Recent::EMPTY,
        middle: Recent::EMPTY,
        nearby: Recent::EMPTY,
    };
}

/// A time, and the anchor from which the state then is computed.
type Key = (f64, Anchor);

/// A cache of the `K` most recently used states, the latest first. An entry without a key is kept
/// only to reuse its allocation.
struct Recent<S, const K: usize> {
    keys: [Option<Key>; K],
    states: [Option<Boxed<S>>; K],
}

impl<S, const K: usize> Recent<S, K> {
    const EMPTY: Self = Self { keys: [None; K], states: [const { None }; K] };

    /// Removes and returns the state with this key. If there is none, `Err` holds the oldest state,
    /// whose allocation can be reused.
    fn take(&mut self, key: Key) -> Result<Boxed<S>, Option<Boxed<S>>> {
        let found = place_of(key, &self.keys);
        // `rotate_right` would do this too, but is long and is compiled for each type of state.
        for place in (0..found.unwrap_or(K - 1)).rev() {
            self.keys[place + 1] = self.keys[place];
            self.states.swap(place, place + 1);
        }
        self.keys[0] = None;
        match self.states[0].take() {
            Some(state) if found.is_some() => Ok(state),
            spare => Err(spare),
        }
    }

    /// Fills the place that `take` has left.
    fn put(&mut self, key: Key, state: Boxed<S>) -> &Boxed<S> {
        self.keys[0] = Some(key);
        self.states[0].insert(state)
    }

    fn forget(&mut self) {
        self.keys = [None; K];
    }
}

#[inline]
fn place_of(key: Key, keys: &[Option<Key>]) -> Option<usize> {
    keys.iter().position(|known| *known == Some(key))
}

/// How the states within a step are computed, which depends on the method.
#[derive(Clone, Copy)]
pub struct Anchoring {
    /// Whether they are computed by Strang steps. They are not if the method has order 1 or 2 and no
    /// processor: such a method is just as cheap, and its flows may be unable to run backwards.
    pub takes_strang_steps: bool,
    /// Whether a trial is a step of the method itself, or else of [`ORDER_8`].
    by_method: bool,
}

impl Anchoring {
    pub fn of<M: Stepper>(stepper: &M) -> Self {
        let method = stepper.description();
        let is_costly = method.processor > 0 && method.stages + method.processor > ORDER_8.len();
        Self {
            takes_strang_steps: M::COMPOSES && (method.order > 2 || method.processor > 0),
            by_method: !is_costly || method.order > 8,
        }
    }

    /// Chooses the anchor for an accurate state at `time`. It is the nearest of `known` if that is
    /// within [`RADIUS`], and otherwise a new anchor at `time` itself.
    #[inline]
    pub fn anchor_for(self, clock: Clock, time: f64, known: &[Anchor]) -> Anchor {
        if !self.takes_strang_steps || clock.place(time).fraction == 0.0 {
            return Anchor { time, by_method: true };
        }
        let near =
            nearest(known, time).filter(|near| (time - near.time).abs() <= RADIUS * clock.h.abs());
        near.unwrap_or(Anchor { time, by_method: self.by_method })
    }
}

/// A state at a point of the grid, and the means to follow it through the next step.
pub struct Trajectory<'a, M: Stepper> {
    pub engine: &'a mut Engine<M>,
    pub inner: &'a mut Inner<M>,
    pub cache: &'a mut Cache<Inner<M>>,
}

impl<M: Stepper> Trajectory<'_, M> {
    /// The physical state at `time`, by way of `anchor`.
    pub fn state(&mut self, clock: Clock, time: f64, anchor: Anchor) -> Outcome<&Inner<M>, M> {
        if time == anchor.time {
            return Ok(self.anchored(clock, anchor)?);
        }
        self.strang_step(clock, (time, anchor), |cache| &mut cache.nearby)
    }

    /// Like `state`, for the middle of the step. It has its own cache, because the middle is read
    /// again after each event.
    pub fn middle(&mut self, clock: Clock, time: f64, anchor: Anchor) -> Outcome<&Inner<M>, M> {
        self.strang_step(clock, (time, anchor), |cache| &mut cache.middle)
    }

    fn strang_step(
        &mut self,
        clock: Clock,
        key @ (time, anchor): Key,
        store: fn(&mut Cache<Inner<M>>) -> &mut Recent<Inner<M>, 2>,
    ) -> Outcome<&Inner<M>, M> {
        let state = match store(self.cache).take(key) {
            Ok(known) => known,
            Err(spare) => {
                let mut state = copy_of::<M>(self.anchored(clock, anchor)?, spare);
                self.engine.compose(&mut state, (time - anchor.time) / clock.h, &[1.0], time)?;
                state
            }
        };
        Ok(store(self.cache).put(key, state))
    }

    fn anchored(
        &mut self,
        clock: Clock,
        anchor @ Anchor { time, by_method }: Anchor,
    ) -> Outcome<&Boxed<Inner<M>>, M> {
        let place = clock.place(time);
        if place.steps > clock.steps {
            return self.end(clock);
        }
        if place.fraction == 0.0 {
            return self.start(clock);
        }
        let state = match self.cache.trials.take((time, anchor)) {
            Ok(known) => known,
            Err(spare) => {
                let mut state = copy_of::<M>(self.start(clock)?, spare);
                if by_method {
                    self.engine.advance(&mut state, Segment::short(clock, time))?;
                    self.engine.check_invariants(&state, time)?;
                } else {
                    self.engine.compose(&mut state, place.fraction, &ORDER_8, time)?;
                }
                state
            }
        };
        Ok(self.cache.trials.put((time, anchor), state))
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

    /// Applies the postprocessor to `state`, which is at the clock's grid point, and checks the
    /// invariants.
    pub fn processed(
        &mut self,
        mut state: Boxed<Inner<M>>,
        clock: Clock,
    ) -> Outcome<Boxed<Inner<M>>, M> {
        self.engine.advance(&mut state, Segment::processed(clock, 0))?;
        self.engine.check_invariants(&state, clock.at(clock.steps))?;
        Ok(state)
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
        let Cache { start, end, next, trials, middle, nearby } = &mut *self.cache;
        (*start, *end, *next) = (physical, None, None);
        trials.forget();
        middle.forget();
        nearby.forget();
    }

    /// Notes the state between kernels at the end of the step.
    pub fn set_next(&mut self, next: Option<Boxed<Inner<M>>>) {
        self.cache.next = next;
    }
}

pub fn nearest(anchors: &[Anchor], time: f64) -> Option<Anchor> {
    anchors.iter().copied().min_by(|a, b| (a.time - time).abs().total_cmp(&(b.time - time).abs()))
}

/// A copy, in the memory of `spare` if there is one.
fn copy_of<M: Stepper>(
    original: &Boxed<Inner<M>>,
    spare: Option<Boxed<Inner<M>>>,
) -> Boxed<Inner<M>> {
    let Some(mut copy) = spare else { return original.clone() };
    copy_into::<M>(&mut copy, original);
    copy
}

/// Copies `original` into `copy`, reusing any memory that `copy` owns.
#[inline(always)]
pub fn copy_into<M: Stepper>(copy: &mut Inner<M>, original: &Inner<M>) {
    copy.state.clone_from(&original.state);
    copy.pace = original.pace;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_recently_used_state_makes_room() {
        let mut recent = Recent::<f64, 3>::EMPTY;
        // Each state is its own time.
        let mut visit = |time: f64| {
            let key = (time, Anchor { time: 0.0, by_method: true });
            let found =
                recent.take(key).map(|state| *state).map_err(|spare| spare.map(|state| *state));
            recent.put(key, Boxed::new(time));
            found
        };
        assert_eq!([1.0, 2.0, 3.0].map(&mut visit), [Err(None); 3]);
        assert_eq!([1.0, 3.0, 3.0].map(&mut visit), [Ok(1.0), Ok(3.0), Ok(3.0)]);
        assert_eq!([4.0, 1.0, 2.0].map(&mut visit), [Err(Some(2.0)), Ok(1.0), Err(Some(3.0))]);
    }
}
