//! The calls that end a chain of options for one state.

use super::arguments::{expect_ahead, expect_interval, plan, start_time};
use super::{Alone, NotGiven, Options, Started};
use crate::adaptive::Stepping;
use crate::engine::{Engine, Single, Stepper};
use crate::fates::{
    Driver, EveryMut, Fate, Functions, Invariant, Member, OneTracked, Tick, Tracked, Tracking, Work,
};
use crate::pace::{Pace, Paced};
use crate::run::{Checkpoint, Run};
use crate::scheme::Scheme;
use core::borrow::BorrowMut;
use core::cell::RefCell;
use core::convert::Infallible;
use core::fmt::Debug;

/// The options and calls of one state, from `step::bind`. They mean what those of a swarm do.
impl<I: Scheme, U, W, K, V, const N: usize> Options<Alone<I>, U, W, K, N, V> {
    /// Calls `work` after the steps n, 2n, 3n and so on. It may change what it has captured.
    ///
    /// # Panics
    ///
    /// If `n` is 0.
    #[track_caller]
    pub fn every<F: FnMut(&mut I::State, Tick)>(
        self,
        n: u64,
        work: F,
    ) -> Options<Alone<I>, U, EveryMut<F>, K, N, V>
    where
        W: NotGiven,
    {
        expect_interval(n);
        self.with(|functions, _, invariant| (functions, EveryMut(n, RefCell::new(work)), invariant))
    }
}

impl<I, U, W, K, V, const N: usize> Options<Alone<I>, U, W, K, N, V>
where
    I: Scheme,
    U: Functions<I::State, N>,
    W: Work<I::State>,
    V: Invariant<I::State>,
    K: Stepping<I::Step>,
{
    /// Integrates `state` from time 0, in place, and returns how it ended.
    ///
    /// # Panics
    ///
    /// As `integrate` of a swarm does.
    #[track_caller]
    pub fn integrate<S: BorrowMut<I::State> + Clone>(
        &self,
        state: &mut S,
        h: I::Step,
        span: K::Span,
    ) -> Fate<I::Error> {
        let (scheme, (clock, goal)) = (&mut *self.target.0.borrow_mut(), plan::<_, K>(h, span));
        expect_ahead::<_, K>(&mut *scheme, state.borrow_mut(), h, goal);
        let mut driver =
            Driver::new(Engine::new(Single::<_, S, K>::new(scheme), h), &self.rules, goal);
        let mut member = driver
            .follow(0, Member::new(Paced { state: state.clone(), pace: Pace::new(h) }, clock));
        core::mem::swap(state, &mut member.inner.state);
        member.fate_at(goal)
    }

    /// Starts a run whose state is a [`Tracked`].
    ///
    /// # Errors
    ///
    /// If the step is zero or not finite.
    pub fn start<S: BorrowMut<I::State> + Clone>(
        self,
        mut state: S,
        h: I::Step,
    ) -> Started<impl Stepper<State = Tracked<S>, Step = I::Step, Error = Infallible>>
    where
        I::Error: Debug,
    {
        let mut scheme = self.target.0.into_inner();
        let origin = start_time::<_, K>(&mut scheme, state.borrow_mut(), h);
        Run::new(
            Tracking(OneTracked::<_, S, K, _, N>::new(scheme, self.rules)),
            state.into(),
            h,
            origin,
        )
    }

    /// Continues a run that was started with the same options, bit for bit.
    ///
    /// # Errors
    ///
    /// If it had another method, another kind of step or another interval.
    pub fn resume<S: BorrowMut<I::State> + Clone>(
        self,
        saved: Checkpoint<Tracked<S>, I::Step>,
    ) -> Started<impl Stepper<State = Tracked<S>, Step = I::Step, Error = Infallible>>
    where
        I::Error: Debug,
    {
        saved.resume(Tracking(OneTracked::<_, S, K, _, N>::new(
            self.target.0.into_inner(),
            self.rules,
        )))
    }
}
