//! The calls that end a chain of options for a swarm.

use super::arguments::{expect_ahead, expect_interval, plan, start_time};
use super::{NotGiven, Options, Started, Together};
use crate::adaptive::Constant;
use crate::arrays::{ArraysOf, even};
use crate::chaos::{Chaos, OfState, Shadowed, Shadowing};
use crate::engine::Stepper;
use crate::ensemble::Batched;
use crate::events::{Crossing, Event};
use crate::fates::{
    Every, Fate, Functions, Invariant, Member, Owned, Packing, Rows, Rules, States, Swarm,
    SwarmTracked, Tick, Tracked, Tracking, Until, Work,
};
use crate::pace::{Pace, Paced};
use crate::run::{Checkpoint, Run};
use crate::vector::Detected;
use crate::{Interpolate, StepSize};
use core::convert::Infallible;
use core::fmt::Debug;
use core::marker::PhantomData;
use std::vec::Vec;

/// The options and calls of a swarm, from `step::bind_ensemble`.
impl<E: Batched, U, W, K, V, const N: usize> Options<Together<E>, U, W, K, N, V> {
    /// Calls `work` on each state that still moves, after its steps n, 2n, 3n and so on. That includes
    /// the last step, if it is one of those.
    ///
    /// The state is physical then, and `work` may change it. `work` runs exactly once for each state and
    /// interval, and never for a spare lane or for an output, so it may tally.
    ///
    /// # Panics
    ///
    /// If `n` is 0.
    #[track_caller]
    pub fn every<F: Fn(&mut E::State, Tick) + Sync>(
        self,
        n: u64,
        work: F,
    ) -> Options<Together<E>, U, Every<F>, K, N, V>
    where
        W: NotGiven,
    {
        expect_interval(n);
        self.with(|functions, _, invariant| (functions, Every(n, work), invariant))
    }
}

impl<E, U, W, K, V, const N: usize> Options<Together<E>, U, W, K, N, V>
where
    E: Batched,
    U: Functions<E::State, N> + Sync,
    W: Work<E::State> + Sync,
    V: Invariant<E::State> + Sync,
    K: Packing<E>,
{
    /// Integrates each of `states` from time 0, in place, and returns how each ended.
    ///
    /// `span` is the number of steps, a `u64`, for which `u64::MAX` means until all have stopped. After
    /// [`adaptive`](Self::adaptive) it is the physical time of the end, an `f64`.
    ///
    /// # Panics
    ///
    /// If the step is not finite. With an adaptive step, also if it is zero, or if the time is not
    /// finite or is behind a state.
    #[track_caller]
    pub fn integrate(
        &self,
        states: &mut [E::State],
        h: E::Step,
        span: K::Span,
    ) -> Vec<Fate<E::Error>> {
        self.follow(states, h, span, |_, fate| fate)
    }

    /// [`integrate`](Self::integrate) for a struct of arrays, whose rows convert to states and back.
    ///
    /// # Panics
    ///
    /// As `integrate` does, or if the arrays differ in length.
    #[track_caller]
    pub fn integrate_arrays(
        &self,
        arrays: impl ArraysOf<E::State>,
        h: E::Step,
        span: K::Span,
    ) -> Vec<Fate<E::Error>> {
        self.follow(Rows(even(arrays)), h, span, |_, fate| fate)
    }

    /// Starts a run, for outputs on the way, progress and checkpoints. Each state in it is a [`Tracked`].
    ///
    /// # Errors
    ///
    /// If the step is zero or not finite.
    pub fn start(
        self,
        mut states: Vec<E::State>,
        h: E::Step,
    ) -> Started<impl Stepper<State = Vec<Tracked<E::State>>, Step = E::Step, Error = Infallible>>
    where
        E: Batched<State: Clone, Error: Debug>,
    {
        let origin = states
            .first_mut()
            .map_or(0.0, |first| start_time::<_, K>(self.target.0.one(), first, h));
        let stepper = SwarmTracked::<_, K, _, N>::new(self.target.0, self.rules);
        Run::new(Tracking(stepper), states.into_iter().map(Tracked::from).collect(), h, origin)
    }

    /// Continues a run that was started with the same options, bit for bit.
    ///
    /// # Errors
    ///
    /// If it had another method, another kind of step or another interval.
    pub fn resume(
        self,
        saved: Checkpoint<Vec<Tracked<E::State>>, E::Step>,
    ) -> Started<impl Stepper<State = Vec<Tracked<E::State>>, Step = E::Step, Error = Infallible>>
    where
        E: Batched<State: Clone, Error: Debug>,
    {
        saved.resume(Tracking(SwarmTracked::<_, K, _, N>::new(self.target.0, self.rules)))
    }

    /// `result` gets each state's events and its fate.
    #[track_caller]
    fn follow<D: States<E>, T: Send>(
        &self,
        states: D,
        h: E::Step,
        span: K::Span,
        result: impl Fn(Vec<Event<Owned<E::State, E>>>, Fate<E::Error>) -> T + Sync,
    ) -> Vec<T> {
        let (ensemble, (clock, goal)) = (&self.target.0, plan::<_, K>(h, span));
        for place in (0..states.len()).filter(|_| K::ADAPTIVE) {
            expect_ahead::<_, K>(ensemble.one(), &mut states.get(place), h, goal);
        }
        let swarm = Swarm { ensemble, set: Detected::current(), rules: &self.rules, h, goal };
        swarm.follow::<K, _, _, N>(
            states,
            |states, place| {
                Some(Member::new(
                    Paced { state: Owned::new(states.get(place)), pace: Pace::new(h) },
                    clock,
                ))
            },
            |states, place, mut member| {
                let fate = member.fate_at(goal);
                states.put(place, member.inner.state.0);
                result(member.events, fate)
            },
        )
    }
}

/// Indicators of chaos. They need a constant step, and no work at intervals.
impl<E, U, V, const N: usize> Options<Together<E>, U, (), Constant, N, V>
where
    E: Batched<State: Interpolate>,
    U: Functions<E::State, N> + Sync,
    V: Invariant<E::State> + Sync,
{
    /// [`Ensemble::megno`](crate::Ensemble::megno). It is NaN for a state that has stopped or drifted.
    ///
    /// # Panics
    ///
    /// If the step is not finite.
    #[track_caller]
    pub fn megno(&self, states: &[E::State], h: E::Step, steps: u64) -> Vec<f64> {
        self.chaos(states, h, steps).into_iter().map(|chaos| chaos.megno).collect()
    }

    /// [`Ensemble::chaos`](crate::Ensemble::chaos). Each fate is the one that
    /// [`integrate`](Self::integrate) gives.
    ///
    /// # Panics
    ///
    /// If the step is not finite.
    #[track_caller]
    pub fn chaos(&self, states: &[E::State], h: E::Step, steps: u64) -> Vec<Chaos<E::Error>> {
        let Rules { functions, invariant, .. } = &self.rules;
        let options = Options::<_, _, _, Constant, N, _> {
            target: Together(Shadowing(&self.target.0)),
            rules: Rules::new(OfState(functions), (), OfState(invariant)),
            stepping: PhantomData,
        };
        let pair = |state| Shadowed::new(|| E::duplicate(state), steps);
        let mut pairs: Vec<_> = states.iter().map(pair).collect();
        let fates = options.integrate(&mut pairs, h, steps);
        pairs.iter().zip(fates).map(|(pair, fate)| Chaos::of(pair, fate, h.duration())).collect()
    }
}

/// One state's events, and its fate.
pub type Section<S, E> = (Vec<Event<S>>, Fate<E>);

impl<E: Batched, F: Fn(&E::State) -> f64 + Sync> Options<Together<E>, Until<F>, (), Constant, 1> {
    /// Collects the crossings of the function in `direction`, and stops at none.
    #[track_caller]
    pub(crate) fn events(
        mut self,
        states: &mut [E::State],
        h: E::Step,
        steps: u64,
        direction: Crossing,
    ) -> Vec<Section<E::State, E::Error>> {
        self.rules.collect = Some(direction);
        self.follow(states, h, steps, |events, fate| {
            let release = |Event { time, state, crossing, index }: Event<Owned<_, E>>| Event {
                time,
                state: state.0,
                crossing,
                index,
            };
            (events.into_iter().map(release).collect(), fate)
        })
    }
}
