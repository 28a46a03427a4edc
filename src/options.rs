//! The options of a bound integrator, and the calls that end a chain of them.

use crate::StepSize;
use crate::adaptive::{Adaptive, Constant, HasTimescale, Stepping, WithPace};
use crate::arrays::{ArraysOf, even};
use crate::engine::{Clock, Engine, MAX_STEPS, RunError, Single, Stepper};
use crate::ensemble::Batched;
use crate::events::{Crossing, Event};
use crate::fates::{
    Driver, Every, EveryMut, Fate, Functions, Goal, Invariant, Member, OneTracked, Owned, Packing,
    Rows, Rules, States, Swarm, SwarmTracked, Tick, Tracked, Tracking, Until, UntilAny, Watch,
    Work,
};
use crate::pace::{Pace, Paced};
use crate::run::{Checkpoint, Run};
use crate::scheme::Scheme;
use crate::step_size::expect_finite;
use crate::vector::Detected;
use core::borrow::BorrowMut;
use core::cell::RefCell;
use core::convert::Infallible;
use core::fmt::Debug;
use core::marker::PhantomData;
use std::vec::Vec;

#[doc = include_str!("../docs/options.md")]
#[must_use = "options do nothing until `integrate`, `start` or `resume` is called"]
pub struct Options<T: Target, U = (), W = (), K = Constant, const N: usize = 0, V = ()> {
    target: T,
    rules: Rules<T::State, U, W, V>,
    stepping: PhantomData<fn(K)>,
}

/// What options are given to: [`Alone`] or [`Together`].
pub trait Target {
    type State: ?Sized;
}

/// The type of an option that has not been given.
#[diagnostic::on_unimplemented(
    message = "this kind of option has been given already",
    note = "for several stopping conditions, call `until_any` once with an array of them",
    note = "for several jobs, call `every` once with the shortest interval, and look at `tick.count`"
)]
pub trait NotGiven {}

impl NotGiven for () {}

/// The scheme of one state. Its closure may change its extra parameters.
pub struct Alone<I>(pub(crate) RefCell<I>);

/// The scheme of a swarm.
pub struct Together<E>(pub(crate) E);

impl<I: Scheme> Target for Alone<I> {
    type State = I::State;
}

impl<E: Batched> Target for Together<E> {
    type State = E::State;
}

impl<I: HasTimescale> HasTimescale for Alone<I> {}
impl<E: HasTimescale> HasTimescale for Together<E> {}

impl<T: Target> Options<T> {
    pub(crate) fn new(target: T) -> Self {
        Self { target, rules: Rules::new((), (), ()), stepping: PhantomData }
    }
}

impl<T: Target, U, W, K, V, const N: usize> Options<T, U, W, K, N, V> {
    /// The same options, with others in the place of some.
    fn with<U2, W2, K2, V2, const N2: usize>(
        self,
        change: impl FnOnce(U, W, V) -> (U2, W2, V2),
    ) -> Options<T, U2, W2, K2, N2, V2> {
        let Rules { functions, work, invariant, .. } = self.rules;
        let (functions, work, invariant) = change(functions, work, invariant);
        Options {
            target: self.target,
            rules: Rules::new(functions, work, invariant),
            stepping: PhantomData,
        }
    }
}

impl<T: Target, U, W, K, V, const N: usize> Options<T, U, W, K, N, V> {
    /// Ends a state with [`Fate::Drift`] if a conserved quantity changes by more than `limit` times its
    /// value at the start. If that value is zero, or zero but for rounding, `limit` is an absolute change.
    ///
    /// The quantity is read at least every 256 steps, and wherever the state ends. A jump that the work
    /// of [`every`](Self::every) makes is no drift.
    ///
    /// # Panics
    ///
    /// If `limit` is negative or NaN.
    #[track_caller]
    pub fn watch_invariant<F: Fn(&T::State) -> f64>(
        self,
        invariant: F,
        limit: f64,
    ) -> Options<T, U, W, K, N, Watch<F>>
    where
        V: NotGiven,
    {
        assert!(
            limit >= 0.0,
            "the limit of an invariant must be zero or positive, but is {limit:?}"
        );
        self.with(|functions, work, _| (functions, work, Watch(invariant, limit)))
    }
}

impl<T: Target, U, W, K, V, const M: usize> Options<T, U, W, K, M, V> {
    /// Stops a state where `function` rises through zero, or at once if it is not below zero.
    ///
    /// `function` also sees states between kernels and those of spare lanes, so it should only compute
    /// its value. For a second condition, use [`until_any`](Self::until_any).
    pub fn until<F: Fn(&T::State) -> f64>(self, function: F) -> Options<T, Until<F>, W, K, 1, V>
    where
        U: NotGiven,
    {
        self.with(|_, work, invariant| (Until(function), work, invariant))
    }

    /// [`until`](Self::until) for up to 64 functions. The first to reach zero stops the state, and
    /// [`Fate::Stopped`] has its `index`.
    pub fn until_any<F: Fn(&T::State) -> [f64; N], const N: usize>(
        self,
        functions: F,
    ) -> Options<T, UntilAny<F>, W, K, N, V>
    where
        U: NotGiven,
    {
        const { assert!(N <= crate::events::MAX_FUNCTIONS, "`until_any` takes at most 64 functions") };
        self.with(|_, work, invariant| (UntilAny(functions), work, invariant))
    }
}

impl<T: Target, U, W, V, const N: usize> Options<T, U, W, Constant, N, V> {
    /// Lets each state's step follow its motion. The attribute needs `timescale` or `time`.
    ///
    /// `integrate` then takes a physical time in place of a number of steps.
    pub fn adaptive(self) -> Options<T, U, W, Adaptive, N, V>
    where
        T: HasTimescale,
    {
        self.with(|functions, work, invariant| (functions, work, invariant))
    }
}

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

type Started<M> = Result<Run<M>, RunError>;

#[track_caller]
fn expect_interval(steps: u64) {
    assert!(steps > 0, "the interval of `every` must be at least one step");
}

/// The clock and the goal of a call from time 0. Steps of zero are no steps, as in `step::integrate`.
#[track_caller]
fn plan<H: StepSize, K: Stepping<H>>(h: H, span: K::Span) -> (Clock, Goal) {
    expect_finite(h);
    let (steps, time) = K::limits(span);
    let stands_still = h.duration() == 0.0 && !K::ADAPTIVE;
    let clock = or_panic(if stands_still { Clock::new(0.0, 1.0) } else { Clock::new(0.0, h) });
    (
        clock,
        Goal {
            steps: if stands_still { 0 } else { steps.min(MAX_STEPS) },
            time,
            physical: true,
            works: true,
        },
    )
}

/// Refuses a goal that is behind an adaptive state.
#[track_caller]
fn expect_ahead<I: Scheme, K: Stepping<I::Step>>(
    scheme: I,
    state: &mut I::State,
    h: I::Step,
    goal: Goal,
) {
    if K::ADAPTIVE {
        let (clock, now) = (or_panic(Clock::new(0.0, h)), own_time::<_, K>(scheme, state, h));
        or_panic(clock.check_ahead(goal.time, now, 2.0 * f64::EPSILON * goal.time.abs()));
    }
}

/// The time that a state names, or else 0, which is never printed as −0.
fn own_time<I: Scheme, K: Stepping<I::Step>>(scheme: I, state: &mut I::State, h: I::Step) -> f64 {
    let mut paced = Paced { state, pace: Pace::new(h) };
    if K::ADAPTIVE { WithPace::new(scheme).time(&mut paced, h)[0] + 0.0 } else { 0.0 }
}

/// The time at which a run of `state` starts.
fn start_time<I: Scheme, K: Stepping<I::Step>>(scheme: I, state: &mut I::State, h: I::Step) -> f64 {
    const {
        assert!(
            !K::ADAPTIVE || size_of::<I::Step>() <= size_of::<f64>(),
            "a run with the option `adaptive` stores each pace as `f64`, so its step must be `f64` or `f32`"
        )
    };
    own_time::<_, K>(scheme, state, h)
}

#[track_caller]
fn or_panic<T>(result: Result<T, RunError>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}
