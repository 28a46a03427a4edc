//! The options of a bound integrator. The calls that end a chain of them are in `swarm` and `single`.

mod arguments;
mod single;
mod swarm;

pub use swarm::Section;

use crate::adaptive::{Adaptive, Constant, HasTimescale};
use crate::engine::RunError;
use crate::ensemble::Batched;
use crate::fates::{Rules, Until, UntilAny, Watch};
use crate::run::Run;
use crate::scheme::Scheme;
use core::cell::RefCell;
use core::marker::PhantomData;

type Started<M> = Result<Run<M>, RunError>;

#[doc = include_str!("../../docs/options.md")]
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
    /// Ends a state with [`Fate::Drift`](crate::Fate::Drift) if a conserved quantity changes by more than `limit` times its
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
    /// [`Fate::Stopped`](crate::Fate::Stopped) has its `index`.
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
