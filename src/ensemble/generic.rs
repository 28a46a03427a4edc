//! Flows that are generic in `Real`, on a state that is made of a lane type.

use super::stages::{Stage, Stages};
use super::{Batch, Borrower, Ensemble, Group, Layout, Short, Steps, Whole};
use crate::integrator::{Sealed, Stretch};
use crate::state::holds_only_numbers;
use crate::vector::{Candidate, Choice, Detected, Instructions, TrustedCaller, Widest};
use crate::vector::{Lanewise, Packed, lanes_have_agreed, watch_agreement};
use crate::{Element, Integrator, Real, State};
use core::marker::PhantomData;

/// The most bytes in a batch and its shared parameters. Several copies of them can be on a
/// thread's stack at once, and many more in an unoptimised build.
const MAX_BYTES: usize = if cfg!(debug_assertions) { 16 << 10 } else { 96 << 10 };

/// The widest state that is packed by an unrolled transposition, whose code grows with the state.
const MAX_TRANSPOSED_BYTES: usize = 128;

/// The lane type of `S` in the instructions `I`.
type Lanes<S, I> = <<S as State>::Number as Packed>::Lanes<I>;

/// The states of a batch while the flows act on them: one state, made of the lane type `L`.
#[doc(hidden)]
pub struct OnLanes<S: State, L: Lanewise<S::Number>> {
    state: [S::With<L>; 1],
    fractions: Option<L>,
}

impl<S: State, L: Lanewise<S::Number>> OnLanes<S, L> {
    /// Does `stage` with each `N` of the coefficients. `None` if a flow failed.
    #[inline(always)]
    pub fn sweep<C: Copy, const N: usize>(
        &mut self,
        coefficients: &[C],
        stage: impl Fn(&mut Group<S::With<L>, 1>, [C; N]),
    ) -> Option<()> {
        for &row in coefficients.as_chunks().0 {
            Group::pass(&mut self.state, None, row, &stage).then_some(())?;
        }
        Some(())
    }

    /// The step in every lane.
    #[inline(always)]
    pub fn step(&self, h: S::Number) -> L {
        if let Some(fractions) = self.fractions { L::splat(h) * fractions } else { L::splat(h) }
    }

    /// A function that copies a shared number into every lane.
    #[inline(always)]
    pub fn splat(&self) -> impl FnMut(S::Number) -> L + use<S, L> {
        #[inline(always)]
        |number| L::splat(number)
    }
}

/// A request for a batch that runs on the instruction set `I`, if that set is chosen.
///
/// The flows must be compiled once for each set, but a closure cannot have a type parameter. Nor can
/// the attribute implement a trait with a generic method, because inside an `impl` it cannot name
/// the user's type. So it generates a function that is generic in `I`. That function offers a closure
/// with the flows, and calls itself if it gets back a request for a narrower set.
#[doc(hidden)]
pub struct Request<'a, S, H, I, K> {
    candidate: Candidate<I>,
    work: Borrower<'a, S, H>,
    kind: PhantomData<K>,
}

impl<'a, S: State<Number: Element>, H: Copy, I: Instructions, K: Steps> Request<'a, S, H, I, K> {
    /// Answers that there is no batch. Short steps have none if the step is not of the state's number
    /// type, because it cannot differ between lanes then.
    pub fn decline(self) {
        (self.work)(None);
    }

    /// Offers `apply`, which does one stage and copies parameters of `shared_bytes` into every lane.
    /// It is called only if `I` is chosen. Otherwise the request for the next set is returned.
    pub fn offer<C>(
        self,
        stages: &'static Stages<C>,
        shared_bytes: usize,
        apply: impl Fn(&mut OnLanes<S, Lanes<S, I>>, H, Stage<C>) -> Option<()> + Copy,
    ) -> Option<Request<'a, S, H, I::Narrower, K>> {
        let Self { candidate, work, kind } = self;
        if const { !holds_only_numbers::<S>() } {
            work(None);
            return None;
        }
        let fits = size_of::<S>() + shared_bytes <= MAX_BYTES / Lanes::<S, I>::LANES;
        match candidate.choose(fits) {
            Choice::Narrower(candidate) => return Some(Request { candidate, work, kind }),
            Choice::Chosen if fits => InLanes::<S, I, K, C, _>::lend(stages, apply, work),
            Choice::Chosen => work(None),
        }
        None
    }
}

/// The ensemble of generic flows. `one` makes the integrator of one state. `whole` answers requests
/// for a batch that takes whole steps, and `short` those for one that takes short steps.
///
/// Their argument has the type of an instruction set that the processor may lack, so only a
/// [`TrustedCaller`] can call this function, or even name it.
#[doc(hidden)]
pub fn generic<I>(
    _: impl TrustedCaller,
    one: impl Fn() -> I + Sync,
    whole: impl Fn(Request<'_, I::State, I::Step, Widest, Whole>) + Sync,
    short: impl Fn(Request<'_, I::State, I::Step, Widest, Short>) + Sync,
) -> impl Ensemble<State = I::State, Step = I::Step, Error = I::Error>
where
    I: Integrator<State: State, Step: Sync, Error: Send>,
{
    Generic { one, whole, short }
}

struct Generic<O, A, B> {
    one: O,
    whole: A,
    short: B,
}

impl<O, A, B> Sealed for Generic<O, A, B> {}

impl<I, O, A, B> Ensemble for Generic<O, A, B>
where
    I: Integrator<State: State, Step: Sync, Error: Send>,
    O: Fn() -> I + Sync,
    A: Fn(Request<'_, I::State, I::Step, Widest, Whole>) + Sync,
    B: Fn(Request<'_, I::State, I::Step, Widest, Short>) + Sync,
{
    type State = I::State;
    type Step = I::Step;
    type Error = I::Error;
    type One = I;
    const ONE_PASS: bool = false;

    fn one(&self) -> I {
        (self.one)()
    }

    fn duplicate(state: &I::State) -> I::State {
        state.duplicate()
    }

    fn with_batch(&self, set: Detected, work: Borrower<'_, I::State, I::Step>) {
        (self.whole)(Request { candidate: set.first_candidate(), work, kind: PhantomData });
    }

    fn with_short_batch(&self, set: Detected, work: Borrower<'_, I::State, I::Step>) {
        (self.short)(Request { candidate: set.first_candidate(), work, kind: PhantomData });
    }
}

struct InLanes<S: State<Number: Element>, I: Instructions, K: Steps, C: 'static, A> {
    packed: Option<S::With<Lanes<S, I>>>,
    fractions: Option<Lanes<S, I>>,
    stages: &'static Stages<C>,
    apply: A,
    /// Whether a flow has panicked on a number from the wrong lane. Each such panic prints a
    /// message, so the lanes are not tried again.
    has_panicked: bool,
    kind: PhantomData<K>,
}

impl<S: State<Number: Element>, I: Instructions, K: Steps, C, A> InLanes<S, I, K, C, A> {
    /// Calls `work` with an empty batch. It is not inlined, so that no stack space is reserved for a
    /// batch that is too wide to be used.
    #[inline(never)]
    fn lend<H>(stages: &'static Stages<C>, apply: A, work: Borrower<'_, S, H>)
    where
        Self: Batch<S, H>,
    {
        work(Some(&mut Self {
            packed: None,
            fractions: None,
            stages,
            apply,
            has_panicked: false,
            kind: PhantomData,
        }));
    }

    fn packed(&mut self) -> &mut S::With<Lanes<S, I>> {
        self.packed.as_mut().expect("a batch is loaded before it is used")
    }

    /// Visits each number of `states` with the vector that holds it, and its lane there.
    #[inline(always)]
    fn pair(
        &mut self,
        first: usize,
        states: &mut [S],
        visit: impl Fn(&mut S::Number, &mut Lanes<S, I>, usize),
    ) {
        let packed = self.packed();
        for (lane, state) in (first..).zip(states) {
            state.pair_with(packed, &mut |number, lanes| visit(number, lanes, lane));
        }
    }

    /// Like `pair`, from lane 0 on. If the batch is full, the number of lanes is a constant, and the
    /// compiler transposes whole vectors.
    #[inline(always)]
    fn pair_all(
        &mut self,
        states: &mut [S],
        visit: impl Fn(&mut S::Number, &mut Lanes<S, I>, usize),
    ) {
        match states.get_mut(..Lanes::<S, I>::LANES) {
            Some(all) if size_of::<S>() <= MAX_TRANSPOSED_BYTES => I::enable(
                #[inline(always)]
                || self.pair(0, &mut all[..Lanes::<S, I>::LANES], visit),
            ),
            _ => self.pair(0, states, visit),
        }
    }
}

#[inline(always)]
fn read<T, L: Lanewise<T>>(number: &mut T, lanes: &mut L, lane: usize) {
    *number = lanes.lane(lane);
}

#[inline(always)]
fn write<T: Copy, L: Lanewise<T>>(number: &mut T, lanes: &mut L, lane: usize) {
    lanes.set_lane(lane, *number);
}

impl<S: State<Number: Element>, H: Copy, I: Instructions, K: Steps, C, A> Batch<S, H>
    for InLanes<S, I, K, C, A>
where
    A: Fn(&mut OnLanes<S, Lanes<S, I>>, H, Stage<C>) -> Option<()> + Copy,
{
    fn layout(&self) -> Layout {
        Layout { capacity: Lanes::<S, I>::LANES, grain: Lanes::<S, I>::LANES, explicit: true }
    }

    fn load(&mut self, states: &mut [S]) {
        self.packed = Some(states[0].convert(&mut Lanes::<S, I>::splat));
        self.pair_all(states, write);
    }

    fn unload(&mut self, states: &mut [S]) {
        self.pair_all(states, read);
    }

    fn shorten(&mut self, fractions: &mut dyn Iterator<Item = f64>) {
        for (lane, fraction) in fractions.map(Real::from_f64).enumerate() {
            if lane == 0 {
                self.fractions = Some(Lanes::<S, I>::splat(fraction));
            }
            self.fractions.iter_mut().for_each(|all| all.set_lane(lane, fraction));
        }
    }

    fn with_lane(&mut self, lane: usize, like: &S, work: &mut dyn FnMut(&mut S)) {
        let mut state = [like.duplicate()];
        self.pair(lane, &mut state, read);
        work(&mut state[0]);
        self.pair(lane, &mut state, write);
    }

    fn walk(&mut self, h: H, stretch: Stretch) -> bool {
        if self.has_panicked {
            return false;
        }
        let Self { stages, apply, .. } = *self;
        let fractions = &self.fractions;
        let packed = self.packed.as_mut().expect("a batch is loaded before it is used");
        let mut moved = false;
        // The instructions are enabled inside the watch, because the function that catches a panic
        // is compiled for the baseline.
        let watched = watch_agreement(&mut || {
            moved = I::enable(
                #[inline(always)]
                || {
                    let fractions =
                        if K::SHORT { Some(fractions.expect("it was shortened")) } else { None };
                    // Nothing can alias these local copies. So they stay in registers, and the
                    // compiler shares common terms between flows.
                    let mut local = OnLanes { state: [packed.duplicate()], fractions };
                    let (apply, h) = (apply, h);
                    let succeeded = stages.walk(
                        stretch,
                        #[inline(always)]
                        |stage| apply(&mut local, h, stage),
                    );
                    let is_valid = succeeded && lanes_have_agreed();
                    if is_valid {
                        *packed = local.state[0].duplicate();
                    }
                    is_valid
                },
            );
        });
        self.has_panicked = watched.is_err();
        moved
    }
}
