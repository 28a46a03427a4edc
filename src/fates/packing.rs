//! How a state of an ensemble gets into a lane and back, for either kind of step.

use super::rules::RulesFor;
use crate::Real;
use crate::adaptive::{Adaptive, Constant, Stepping, WithPace};
use crate::engine::{Inner, Single};
use crate::ensemble::{Batched, Borrower};
use crate::pace::{Pace, Paced};
use crate::scheme::Scheme;
use crate::vector::Detected;
use core::borrow::{Borrow, BorrowMut};
use core::marker::PhantomData;

/// The stepper of one state of the ensemble `E`.
pub type One<E, K> = Single<<E as Batched>::One, Owned<<E as Batched>::State, E>, K>;

/// Wraps a state of the ensemble `E`, and implements `Clone` for it with `Batched::duplicate`.
pub struct Owned<S, E>(pub S, PhantomData<fn(E)>);

impl<S, E> Owned<S, E> {
    pub fn new(state: S) -> Self {
        Self(state, PhantomData)
    }
}

impl<E: Batched> Clone for Owned<E::State, E> {
    fn clone(&self) -> Self {
        Self::new(E::duplicate(&self.0))
    }
}

impl<S, E> Borrow<S> for Owned<S, E> {
    fn borrow(&self) -> &S {
        &self.0
    }
}

impl<S, E> BorrowMut<S> for Owned<S, E> {
    fn borrow_mut(&mut self) -> &mut S {
        &mut self.0
    }
}

/// The rules of a swarm, which apply to its states both in lanes and out of them.
pub trait RulesOf<E: Batched, const N: usize>:
    RulesFor<E::State, N> + RulesFor<Owned<E::State, E>, N> + Sync
{
}

impl<E: Batched, R, const N: usize> RulesOf<E, N> for R where
    R: RulesFor<E::State, N> + RulesFor<Owned<E::State, E>, N> + Sync
{
}

/// How states are stored in the batches of `E`, for a constant or an adaptive step.
pub trait Packing<E: Batched>: Stepping<E::Step> + Sized {
    /// What a lane holds.
    type Lane;
    type Scheme: Scheme<State = Self::Lane, Step = E::Step, Error = E::Error>;

    fn scheme(one: E::One) -> Self::Scheme;
    fn with_batch(ensemble: &E, set: Detected, work: Borrower<'_, Self::Lane, E::Step>);
    fn pack(inner: &Inner<One<E, Self>>) -> Self::Lane;
    fn unpack(scheme: &mut Self::Scheme, lane: Self::Lane, h: E::Step) -> Inner<One<E, Self>>;
    fn state(lane: &Self::Lane) -> &E::State;

    /// The state's own time, as a sum of two parts.
    fn time(scheme: &mut Self::Scheme, lane: &mut Self::Lane, h: E::Step) -> [f64; 2];
}

impl<E: Batched> Packing<E> for Constant {
    type Lane = E::State;
    type Scheme = E::One;

    fn scheme(one: E::One) -> E::One {
        one
    }

    fn with_batch(ensemble: &E, set: Detected, work: Borrower<'_, E::State, E::Step>) {
        ensemble.with_batch(set, work);
    }

    fn pack(inner: &Inner<One<E, Self>>) -> E::State {
        E::duplicate(&inner.state.0)
    }

    fn unpack(_: &mut E::One, lane: E::State, h: E::Step) -> Inner<One<E, Self>> {
        Paced { state: Owned::new(lane), pace: Pace::new(h) }
    }

    #[inline(always)]
    fn state(lane: &E::State) -> &E::State {
        lane
    }

    fn time(_: &mut E::One, _: &mut E::State, _: E::Step) -> [f64; 2] {
        [0.0; 2]
    }
}

impl<E: Batched<Step: Real>> Packing<E> for Adaptive {
    type Lane = Paced<E::State, E::Step>;
    type Scheme = WithPace<E::One, E::State>;

    fn scheme(one: E::One) -> Self::Scheme {
        WithPace::new(one)
    }

    fn with_batch(ensemble: &E, set: Detected, work: Borrower<'_, Self::Lane, E::Step>) {
        ensemble.with_paced_batch(set, work);
    }

    fn pack(inner: &Inner<One<E, Self>>) -> Self::Lane {
        Paced { state: E::duplicate(&inner.state.0), pace: inner.pace }
    }

    fn unpack(scheme: &mut Self::Scheme, mut lane: Self::Lane, h: E::Step) -> Inner<One<E, Self>> {
        scheme.time(&mut lane, h);
        Paced { state: Owned::new(lane.state), pace: lane.pace }
    }

    #[inline(always)]
    fn state(lane: &Self::Lane) -> &E::State {
        &lane.state
    }

    #[inline(always)]
    fn time(scheme: &mut Self::Scheme, lane: &mut Self::Lane, h: E::Step) -> [f64; 2] {
        scheme.time(lane, h)
    }
}
