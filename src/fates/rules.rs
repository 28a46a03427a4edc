//! The user's stopping functions, periodic work and invariant. `()` stands for an option that was not given.

use crate::events::Crossing;
use core::borrow::BorrowMut;
use core::cell::RefCell;
use core::marker::PhantomData;

/// The argument that describes each call to the callback of [`every`](crate::Options::every).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tick {
    /// The index of the state in the swarm.
    pub index: usize,
    /// The number of earlier calls for this state.
    pub count: u64,
    /// The physical time.
    pub time: f64,
    /// The time since the previous call, or since the start for the first call. It is negative if
    /// the step is negative.
    pub elapsed: f64,
}

/// `N` functions of a state `S`.
pub trait Functions<S: ?Sized, const N: usize> {
    fn values(&self, state: &S) -> [f64; N];
}

pub struct Until<F>(pub(crate) F);
pub struct UntilAny<F>(pub(crate) F);

impl<S: ?Sized> Functions<S, 0> for () {
    fn values(&self, _: &S) -> [f64; 0] {
        []
    }
}

impl<S: ?Sized, F: Fn(&S) -> f64> Functions<S, 1> for Until<F> {
    #[inline(always)]
    fn values(&self, state: &S) -> [f64; 1] {
        [self.0(state)]
    }
}

impl<S: ?Sized, F: Fn(&S) -> [f64; N], const N: usize> Functions<S, N> for UntilAny<F> {
    #[inline(always)]
    fn values(&self, state: &S) -> [f64; N] {
        self.0(state)
    }
}

/// The *work*: the callback of the option `every`, which may change a state `S` at regular
/// intervals.
pub trait Work<S: ?Sized> {
    const EXISTS: bool = true;

    /// The steps between two calls.
    fn interval(&self) -> Option<u64>;

    fn call(&self, state: &mut S, tick: Tick);
}

/// The work of a swarm, which threads share.
pub struct Every<F>(pub(crate) u64, pub(crate) F);

/// The work of one state, which may change what it has captured.
pub struct EveryMut<F>(pub(crate) u64, pub(crate) RefCell<F>);

impl<S: ?Sized> Work<S> for () {
    const EXISTS: bool = false;

    fn interval(&self) -> Option<u64> {
        None
    }

    fn call(&self, _: &mut S, _: Tick) {}
}

impl<S: ?Sized, F: Fn(&mut S, Tick)> Work<S> for Every<F> {
    fn interval(&self) -> Option<u64> {
        Some(self.0)
    }

    fn call(&self, state: &mut S, tick: Tick) {
        self.1(state, tick);
    }
}

impl<S: ?Sized, F: FnMut(&mut S, Tick)> Work<S> for EveryMut<F> {
    fn interval(&self) -> Option<u64> {
        Some(self.0)
    }

    fn call(&self, state: &mut S, tick: Tick) {
        self.1.borrow_mut()(state, tick);
    }
}

/// A conserved quantity of a state `S`.
pub trait Invariant<S: ?Sized> {
    const EXISTS: bool = true;

    /// Its value, and the limit of its change.
    fn read(&self, state: &S) -> Option<(f64, f64)>;
}

pub struct Watch<F>(pub(crate) F, pub(crate) f64);

impl<S: ?Sized> Invariant<S> for () {
    const EXISTS: bool = false;

    fn read(&self, _: &S) -> Option<(f64, f64)> {
        None
    }
}

impl<S: ?Sized, F: Fn(&S) -> f64> Invariant<S> for Watch<F> {
    fn read(&self, state: &S) -> Option<(f64, f64)> {
        Some((self.0(state), self.1))
    }
}

/// The options for states of the type `S`.
pub struct Rules<S: ?Sized, U, W, V> {
    pub(crate) functions: U,
    pub(crate) work: W,
    pub(crate) invariant: V,
    /// If set, crossings in this direction are collected, and stop nothing.
    pub(crate) collect: Option<Crossing>,
    state: PhantomData<fn(&S)>,
}

impl<S: ?Sized, U, W, V> Rules<S, U, W, V> {
    pub(crate) fn new(functions: U, work: W, invariant: V) -> Self {
        Self { functions, work, invariant, collect: None, state: PhantomData }
    }
}

/// [`Rules`] with `N` functions, for whatever type `O` owns the state.
pub trait RulesFor<O, const N: usize> {
    const HAS_WORK: bool;
    const HAS_INVARIANT: bool;

    fn values(&self, state: &O) -> [f64; N];
    fn collect(&self) -> Option<Crossing>;
    fn interval(&self) -> Option<u64>;
    fn work(&self, state: &mut O, tick: Tick);
    fn invariant(&self, state: &O) -> Option<(f64, f64)>;
}

impl<S: ?Sized, O: BorrowMut<S>, U: Functions<S, N>, W: Work<S>, V: Invariant<S>, const N: usize>
    RulesFor<O, N> for Rules<S, U, W, V>
{
    const HAS_WORK: bool = W::EXISTS;
    const HAS_INVARIANT: bool = V::EXISTS;

    #[inline(always)]
    fn values(&self, state: &O) -> [f64; N] {
        self.functions.values(state.borrow())
    }

    fn collect(&self) -> Option<Crossing> {
        self.collect
    }

    fn interval(&self) -> Option<u64> {
        self.work.interval()
    }

    fn work(&self, state: &mut O, tick: Tick) {
        self.work.call(state.borrow_mut(), tick);
    }

    fn invariant(&self, state: &O) -> Option<(f64, f64)> {
        self.invariant.read(state.borrow())
    }
}
