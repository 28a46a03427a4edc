//! States with fates inside a [`Run`](crate::Run).

use super::course::{Driver, Goal, Member, Record};
use super::fate::Fate;
use super::packing::{Owned, Packing, RulesOf};
use super::rules::RulesFor;
use super::swarm::Swarm;
use crate::StepSize;
use crate::adaptive::Stepping;
use crate::engine::{Clock, Engine, Inner, Sealed, Segment, Single, Stepper};
use crate::ensemble::Batched;
use crate::pace::{Pace, Paced};
use crate::scheme::{Description, Scheme};
use crate::step_range::Failure;
use crate::vector::Detected;
use core::borrow::BorrowMut;
use core::convert::Infallible;
use core::fmt::{self, Debug};
use core::marker::PhantomData;
use std::boxed::Box;
use std::string::String;
use std::vec::Vec;

/// A state together with its fate, in a run that was started with [`Options`](crate::Options).
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Tracked<S> {
    /// The state at the requested time, or at the time of its fate if it has ended.
    pub state: S,
    /// How the state ended, or `None` if it has not ended. A flow's error is stored as its `Debug`
    /// text, so that a checkpoint can hold it.
    pub fate: Option<Fate<String>>,
    #[cfg_attr(feature = "serde", serde(default))]
    record: Record,
    /// For an adaptive step, the state's own count of steps and its pace.
    #[cfg_attr(feature = "serde", serde(default))]
    own: Option<(u64, Pace<f64>)>,
}

impl<S> From<S> for Tracked<S> {
    /// Wraps a state that has not ended. Use it to add a state to the swarm in a restart.
    fn from(state: S) -> Self {
        Self { state, fate: None, record: Record::default(), own: None }
    }
}

impl<S: PartialEq> PartialEq for Tracked<S> {
    fn eq(&self, other: &Self) -> bool {
        self.state == other.state && self.fate == other.fate
    }
}

impl<S: Debug> Debug for Tracked<S> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Tracked").field("state", &self.state).field("fate", &self.fate).finish()
    }
}

/// One call of the stepper.
#[derive(Clone, Copy)]
pub struct Call<H> {
    h: H,
    /// The clock that all states have if the step is constant.
    clock: Clock,
    interval: Option<u64>,
    goal: Goal,
}

impl<S: Clone> Tracked<S> {
    /// Copies the state into a member for this call, or returns `None` if it has ended. `own`
    /// converts the copy to the stepper's state type.
    fn load<K: Stepping<M::Step>, M: Stepper>(
        &self,
        call: &Call<M::Step>,
        own: impl Fn(S) -> M::State,
    ) -> Option<Member<M>> {
        let Call { h, clock, interval, .. } = *call;
        let (steps, pace) = self.own.map_or((clock.steps, Pace::new(h)), |(steps, pace)| {
            (steps, pace.map(|&number| K::restore(number, h)))
        });
        let physical_at = interval.map_or(0, |interval| steps - steps % interval);
        let clock = Clock { steps, physical_at, now: clock.at(steps), ..clock };
        self.fate.is_none().then(|| Member {
            inner: Box::new(Paced { state: own(self.state.clone()), pace }),
            clock,
            record: self.record,
            fate: None,
            events: Vec::new(),
        })
    }

    fn store<M: Stepper<Error: Debug>>(
        &mut self,
        member: Member<M>,
        release: impl Fn(M::State) -> S,
    ) {
        let Paced { state, pace } = *member.inner;
        (self.state, self.record) = (release(state), member.record);
        self.fate = member.fate.map(|fate| fate.map_error(|error| std::format!("{error:?}")));
        self.own = M::ADAPTIVE.then(|| (member.clock.steps, pace.map(|number| number.duration())));
    }
}

/// One state or a swarm, with its scheme and its rules.
pub trait Subject {
    type Item: Clone;
    /// What holds the tracked states.
    type State: Clone;
    type Step: StepSize;
    const ADAPTIVE: bool;
    const HAS_WORK: bool;

    fn description(&self) -> &'static Description;
    fn interval(&self) -> Option<u64>;
    fn items(state: &mut Self::State) -> &mut [Tracked<Self::Item>];
    fn follow(&mut self, state: &mut Self::State, call: Call<Self::Step>);
}

pub struct OneTracked<I, S, K, R, const N: usize>(I, R, PhantomData<fn(S, K) -> S>);

impl<I, S, K, R, const N: usize> OneTracked<I, S, K, R, N> {
    pub(crate) fn new(scheme: I, rules: R) -> Self {
        Self(scheme, rules, PhantomData)
    }
}

impl<I, S, K, R, const N: usize> Subject for OneTracked<I, S, K, R, N>
where
    I: Scheme<Error: Debug>,
    S: BorrowMut<I::State> + Clone,
    K: Stepping<I::Step>,
    R: RulesFor<S, N>,
{
    type Item = S;
    type State = Tracked<S>;
    type Step = I::Step;
    const ADAPTIVE: bool = K::ADAPTIVE;
    const HAS_WORK: bool = R::HAS_WORK;

    fn description(&self) -> &'static Description {
        self.0.description()
    }

    fn interval(&self) -> Option<u64> {
        self.1.interval()
    }

    fn items(state: &mut Tracked<S>) -> &mut [Tracked<S>] {
        core::slice::from_mut(state)
    }

    fn follow(&mut self, tracked: &mut Tracked<S>, call: Call<I::Step>) {
        let Some(member) = tracked.load::<K, _>(&call, |state| state) else { return };
        let engine = Engine::new(Single::<_, S, K>::new(&mut self.0), call.h);
        tracked.store(Driver::new(engine, &self.1, call.goal).follow(0, member), |state| state);
    }
}

/// The [`Subject`] for a swarm. It keeps the instruction set that was current when it was created.
pub struct SwarmTracked<E, K, R, const N: usize>(E, R, Detected, PhantomData<fn(K)>);

impl<E, K, R, const N: usize> SwarmTracked<E, K, R, N> {
    pub(crate) fn new(ensemble: E, rules: R) -> Self {
        Self(ensemble, rules, Detected::current(), PhantomData)
    }
}

impl<E, K, R, const N: usize> Subject for SwarmTracked<E, K, R, N>
where
    E: Batched<State: Clone, Error: Debug>,
    K: Packing<E>,
    R: RulesOf<E, N>,
{
    type Item = E::State;
    type State = Vec<Tracked<E::State>>;
    type Step = E::Step;
    const ADAPTIVE: bool = K::ADAPTIVE;
    const HAS_WORK: bool = <R as RulesFor<E::State, N>>::HAS_WORK;

    fn description(&self) -> &'static Description {
        self.0.one().description()
    }

    fn interval(&self) -> Option<u64> {
        RulesFor::<E::State, N>::interval(&self.1)
    }

    fn items(states: &mut Self::State) -> &mut [Tracked<E::State>] {
        states
    }

    fn follow(&mut self, states: &mut Self::State, call: Call<E::Step>) {
        let swarm =
            Swarm { ensemble: &self.0, set: self.2, rules: &self.1, h: call.h, goal: call.goal };
        swarm.follow::<K, _, _, N>(
            states.as_mut_slice(),
            |states, place| states[place].load::<K, _>(&call, Owned::new),
            |states, place, member| states[place].store(member, |owned| owned.0),
        );
    }
}

/// The stepper of tracked states. It never returns an error, because a failure is recorded as the
/// fate of that state.
pub struct Tracking<T>(pub(crate) T);

impl<T> Sealed for Tracking<T> {}

impl<T: Subject> Stepper for Tracking<T> {
    type State = T::State;
    type Step = T::Step;
    type Error = Infallible;
    const FALLIBLE: bool = false;
    const OWN_STEPS: bool = T::ADAPTIVE;
    const HAS_WORK: bool = T::HAS_WORK;

    fn description(&self) -> &'static Description {
        self.0.description()
    }

    fn interval(&self) -> Option<u64> {
        self.0.interval()
    }

    fn begin(&mut self, inner: &mut Inner<Self>, h: T::Step, time: f64) {
        for tracked in T::items(&mut inner.state) {
            (tracked.own, tracked.record.offset) = (None, None);
        }
        let Ok(clock) = Clock::new::<()>(time, h) else { return };
        let goal = Goal { steps: 0, time, physical: true, works: false };
        self.0.follow(&mut inner.state, Call { h, clock, interval: None, goal });
    }

    fn advance(
        &mut self,
        inner: &mut Inner<Self>,
        h: T::Step,
        segment: Segment,
    ) -> Result<(), Failure<Infallible>> {
        let Segment { clock, range, fraction, time } = segment;
        // A short step is taken as the first step of a new grid. With an adaptive step the clock
        // counts only fictitious time, so its origin is 0.
        let clock = match fraction {
            _ if T::ADAPTIVE => Clock::new::<()>(0.0, h),
            Some(_) => Clock::new(clock.at(clock.steps), h),
            None => Ok(clock),
        };
        let Ok(clock) = clock else { return Ok(()) };
        let steps = if T::ADAPTIVE { u64::MAX } else { clock.steps + range.steps };
        let goal = Goal { steps, time, physical: range.to_physical, works: !range.to_physical };
        let interval = self.0.interval();
        self.0.follow(&mut inner.state, Call { h, clock, interval, goal });
        Ok(())
    }
}
