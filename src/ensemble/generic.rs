//! Batches for flows that are generic in `Real`. A batch is stored as one state whose numbers are
//! vectors, with one lane for each original state.

use super::batch::{Batch, Batched, Borrower, Group, Layout, NumberRow};
use super::sequences::{SequenceRequest, SequenceWork};
use super::stages::{Stage, Stages};
use crate::adaptive::HasTimescale;
use crate::pace::Paced;
use crate::scheme::Scheme;
use crate::state::holds_only_numbers;
use crate::step_range::StepRange;
use crate::vector::{Candidate, Choice, Detected, Instructions, TrustedCaller, Widest};
use crate::vector::{Columns, Lanewise, Packed, lanes_have_agreed, watch_agreement};
use crate::{Element, Real, State};

/// The most bytes in a batch and its shared parameters. Several copies of them can be on a
/// thread's stack at once, and many more in an unoptimised build.
const MAX_BYTES: usize = if cfg!(debug_assertions) { 16 << 10 } else { 96 << 10 };

/// The widest state that is packed by an unrolled transposition, whose code grows with the state.
const MAX_TRANSPOSED_BYTES: usize = 128;

/// The largest state that is copied to a local variable while the flows run, so that the compiler
/// can keep much of it in registers. A larger one is changed in place, because copying it in and
/// out would cost as much as a step.
const MAX_LOCAL_BYTES: usize = 128;

/// The most numbers that a state may have for [`Batch::numbers`] to be used. The compiler does not
/// unroll longer loops.
const MAX_ROWS: usize = 128;

/// The lane type of `S` in the instructions `I`.
type Lanes<S, I> = <<S as State>::Number as Packed>::Lanes<I>;

/// The same type as `S::With<Lanes<S, I>>`, written in the form that `pair_with` requires of its
/// argument.
type Backup<S, I> = <<S as State>::With<Lanes<S, I>> as State>::With<Lanes<S, I>>;

/// The states of a batch while the flows act on them: one state, made of the lane type `L`.
#[doc(hidden)]
pub struct OnLanes<S: State, L: Lanewise<S::Number>> {
    state: [S::With<L>; 1],
}

impl<S: State, L: Lanewise<S::Number>> OnLanes<S, L> {
    /// Calls `stage` once for each chunk of `N` coefficients. Returns `None` if a flow failed.
    #[inline(always)]
    pub fn sweep<C: Copy, const N: usize>(
        &mut self,
        coefficients: &[C],
        stage: impl Fn(&mut Group<S::With<L>, 1>, [C; N]),
    ) -> Option<()> {
        for &row in coefficients.as_chunks().0 {
            Group::pass(&mut self.state, row, &stage).then_some(())?;
        }
        Some(())
    }

    /// The step in every lane.
    #[inline(always)]
    pub fn step(&self, h: S::Number) -> L {
        L::splat(h)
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
pub struct Request<'a, S, H, I> {
    candidate: Candidate<I>,
    work: Borrower<'a, S, H>,
}

impl<S, H, I> Request<'_, S, H, I> {
    /// Answers that there is no batch.
    pub fn decline(self) {
        (self.work)(None);
    }
}

impl<'a, S: State<Number: Element>, H: Copy, I: Instructions> Request<'a, S, H, I> {
    /// Supplies the flows compiled for `I`. `apply` performs one stage, and `shared_bytes` is the
    /// size of the parameters that it copies into every lane.
    ///
    /// `apply` is called only if `I` is chosen. If a narrower set has to be tried, this returns the
    /// request for that set.
    pub fn offer<C>(
        self,
        stages: &'static Stages<C>,
        shared_bytes: usize,
        apply: impl Fn(&mut OnLanes<S, Lanes<S, I>>, H, Stage<C>) -> Option<()> + Copy,
    ) -> Option<Request<'a, S, H, I::Narrower>> {
        let Self { candidate, work } = self;
        if const { !holds_only_numbers::<S>() } {
            work(None);
            return None;
        }
        let fits = size_of::<S>() + shared_bytes <= MAX_BYTES / Lanes::<S, I>::LANES;
        match candidate.choose(fits) {
            Choice::Narrower(candidate) => return Some(Request { candidate, work }),
            Choice::Chosen if fits => InLanes::<S, I, C, _>::lend(stages, apply, work),
            Choice::Chosen => work(None),
        }
        None
    }
}

/// The ensemble of generic flows. `one` makes the scheme of one state. `constant` answers requests
/// for a batch with a constant step, and `paced` those for one with an adaptive step. `sequences`
/// answers those of extrapolation.
///
/// These three closures receive the type of an instruction set that the processor may lack. So only
/// a [`TrustedCaller`] can call this function, or even name it.
#[doc(hidden)]
pub fn generic<I, O, A, B, C>(
    _: impl TrustedCaller,
    one: O,
    constant: A,
    paced: B,
    sequences: C,
) -> Generic<O, A, B, C>
where
    I: Scheme<State: State, Step: Sync, Error: Send>,
    O: Fn() -> I + Sync,
    A: Fn(Request<'_, I::State, I::Step, Widest>) + Sync,
    B: Fn(Request<'_, Paced<I::State, I::Step>, I::Step, Widest>) + Sync,
    C: Fn(SequenceRequest<'_, I::State, Widest>) + Sync,
{
    Generic { one, constant, paced, sequences }
}

pub struct Generic<O, A, B, C> {
    one: O,
    constant: A,
    paced: B,
    sequences: C,
}

impl<O, A, B, C> HasTimescale for Generic<O, A, B, C> {}

impl<I, O, A, B, C> Batched for Generic<O, A, B, C>
where
    I: Scheme<State: State, Step: Sync, Error: Send>,
    O: Fn() -> I + Sync,
    A: Fn(Request<'_, I::State, I::Step, Widest>) + Sync,
    B: Fn(Request<'_, Paced<I::State, I::Step>, I::Step, Widest>) + Sync,
    C: Fn(SequenceRequest<'_, I::State, Widest>) + Sync,
{
    type State = I::State;
    type Step = I::Step;
    type Error = I::Error;
    type One = I;
    const COLUMNS: bool = false;
    const NUMBERS: usize = rows::<I::State>();
    const ONE_PASS: bool = false;
    const HAS_OTHER_FIELD: bool = !holds_only_numbers::<I::State>();

    fn one(&self) -> I {
        (self.one)()
    }

    #[inline(always)]
    fn duplicate(state: &I::State) -> I::State {
        state.duplicate()
    }

    #[inline(always)]
    fn set_numbers(state: &mut I::State, rows: &[NumberRow], lane: usize) {
        let (mut unused, mut rows) = (state.convert(&mut |_| 0.0_f64), rows.iter());
        state.pair_with(&mut unused, &mut |number, _| {
            rows.next().into_iter().for_each(|row| *number = Real::from_f64(row[lane]));
        });
    }

    fn with_batch(&self, set: Detected, work: Borrower<'_, I::State, I::Step>) {
        (self.constant)(Request { candidate: set.first_candidate(), work });
    }

    fn with_sequences(&self, set: Detected, work: SequenceWork<'_, I::State>)
    where
        Self::Step: Real,
    {
        (self.sequences)(SequenceRequest { candidate: set.first_candidate(), work });
    }

    fn with_paced_batch(
        &self,
        set: Detected,
        work: Borrower<'_, Paced<I::State, I::Step>, I::Step>,
    ) {
        (self.paced)(Request { candidate: set.first_candidate(), work });
    }
}

/// Computes [`Batched::NUMBERS`]. A row holds an `f64` or an `f32` exactly, but not a compensated
/// sum.
const fn rows<S: State>() -> usize {
    let (width, count) = (size_of::<S::Number>(), size_of::<S>() / size_of::<S::Number>());
    let is_exact = width == 4 || (width == 8 && S::Number::EPSILON == f64::EPSILON);
    if is_exact && count <= MAX_ROWS { count } else { 0 }
}

const LOADED: &str = "a batch is loaded before it is used";

struct InLanes<S: State<Number: Element>, I: Instructions, C: 'static, A> {
    packed: Option<OnLanes<S, Lanes<S, I>>>,
    /// For a state that is moved in place, its copy from before that move.
    backup: Option<Backup<S, I>>,
    saved: Option<S::With<Lanes<S, I>>>,
    /// One of the loaded states. A lane is extracted by writing its numbers into a copy of this.
    template: Option<S>,
    stages: &'static Stages<C>,
    apply: A,
    /// Whether a flow has panicked after `nearest_f64` gave it the number of another lane. Each
    /// such panic prints a message, so this batch does not try the lanes again.
    has_panicked: bool,
}

impl<S: State<Number: Element>, I: Instructions, C, A> InLanes<S, I, C, A> {
    /// Calls `work` with an empty batch. It is not inlined, so that no stack space is reserved for a
    /// batch that is too wide to be used.
    #[inline(never)]
    fn lend<H>(stages: &'static Stages<C>, apply: A, work: Borrower<'_, S, H>)
    where
        Self: Batch<S, H>,
    {
        let (packed, backup, saved, template) = (None, None, None, None);
        work(Some(&mut Self {
            packed,
            backup,
            saved,
            template,
            stages,
            apply,
            has_panicked: false,
        }));
    }

    const IN_PLACE: bool = size_of::<S>() > MAX_LOCAL_BYTES;

    fn extract(template: &Option<S>, packed: &mut S::With<Lanes<S, I>>, lane: usize) -> S {
        let mut state = template.as_ref().expect(LOADED).duplicate();
        state.pair_with(packed, &mut |number, lanes| read(number, lanes, lane));
        state
    }

    /// Copies the lanes into the backup, with no temporary copy on the way.
    fn back_up(&mut self) {
        let packed = &mut self.packed.as_mut().expect(LOADED).state[0];
        let backup = self.backup.get_or_insert_with(|| packed.convert(&mut |lanes| lanes));
        I::enable(
            #[inline(always)]
            || packed.pair_with(backup, &mut |lanes, copy| *copy = *lanes),
        );
    }

    /// Overwrites `state` with the backup.
    fn restore(backup: &mut Option<Backup<S, I>>, state: &mut S::With<Lanes<S, I>>) {
        let backup = backup.as_mut().expect("a backup is made before it is restored");
        I::enable(
            #[inline(always)]
            || state.pair_with(backup, &mut |lanes, copy| *lanes = *copy),
        );
    }

    /// Visits each number of `states` with the vector that holds it, and its lane there.
    #[inline(always)]
    fn pair(
        &mut self,
        first: usize,
        states: &mut [S],
        visit: impl Fn(&mut S::Number, &mut Lanes<S, I>, usize),
    ) {
        let packed = &mut self.packed.as_mut().expect(LOADED).state[0];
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

impl<S: State<Number: Element>, H: Copy, I: Instructions, C, A> Batch<S, H> for InLanes<S, I, C, A>
where
    A: Fn(&mut OnLanes<S, Lanes<S, I>>, H, Stage<C>) -> Option<()> + Copy,
{
    fn layout(&self) -> Layout {
        Layout { capacity: Lanes::<S, I>::LANES, grain: Lanes::<S, I>::LANES }
    }

    fn load(&mut self, states: &mut [S]) {
        self.packed = Some(OnLanes { state: [states[0].convert(&mut Lanes::<S, I>::splat)] });
        self.template = Some(states[0].duplicate());
        self.pair_all(states, write);
    }

    fn unload(&mut self, states: &mut [S]) {
        self.pair_all(states, read);
    }

    fn get(&mut self, lane: usize) -> S {
        Self::extract(&self.template, &mut self.packed.as_mut().expect(LOADED).state[0], lane)
    }

    fn save(&mut self) {
        if const { Self::IN_PLACE } && self.saved.is_some() {
            self.back_up();
            self.saved.iter_mut().for_each(|saved| Self::restore(&mut self.backup, saved));
        } else {
            self.saved = self.packed.as_ref().map(|packed| packed.state[0].duplicate());
        }
    }

    fn get_saved(&mut self, lane: usize) -> S {
        Self::extract(&self.template, self.saved.as_mut().expect(LOADED), lane)
    }

    fn set(&mut self, lane: usize, state: S) {
        self.pair(lane, &mut [state], write);
    }

    fn columns(&mut self) -> Option<&mut Columns<S, H>> {
        None
    }

    fn numbers(&mut self, rows: &mut [NumberRow]) {
        let (template, packed) = (self.template.as_mut(), self.packed.as_mut());
        let (template, packed) = (template.expect(LOADED), &mut packed.expect(LOADED).state[0]);
        I::enable(
            #[inline(always)]
            || {
                let mut rows = rows.iter_mut();
                template.pair_with(packed, &mut |_, lanes| {
                    let (lanes, Some(row)) = (*lanes, rows.next()) else { return };
                    for (lane, number) in row[..Lanes::<S, I>::LANES].iter_mut().enumerate() {
                        *number = lanes.lane(lane).nearest_f64();
                    }
                });
            },
        );
    }

    fn advance(&mut self, h: H, range: StepRange) -> bool {
        if self.has_panicked {
            return false;
        }
        if const { Self::IN_PLACE } {
            self.back_up();
        }
        let Self { stages, apply, .. } = *self;
        let packed = self.packed.as_mut().expect(LOADED);
        let mut moved = false;
        // The instructions are enabled inside `watch_agreement`, because the function that catches
        // a panic is compiled for the baseline instruction set.
        let watched = watch_agreement(&mut || {
            moved = I::enable(
                #[inline(always)]
                || {
                    // Nothing can alias these local copies. So they stay in registers, and the
                    // compiler shares common terms between flows.
                    let (apply, h, mut local) = (apply, h, None);
                    let lanes = if const { Self::IN_PLACE } {
                        &mut *packed
                    } else {
                        local.insert(OnLanes { state: [packed.state[0].duplicate()] })
                    };
                    let succeeded = stages.each(
                        range,
                        #[inline(always)]
                        |stage| apply(lanes, h, stage),
                    );
                    let is_valid = succeeded && lanes_have_agreed();
                    if let Some(local) = local.as_ref().filter(|_| is_valid) {
                        packed.state[0] = local.state[0].duplicate();
                    }
                    is_valid
                },
            );
        });
        if const { Self::IN_PLACE } && !moved {
            Self::restore(&mut self.backup, &mut packed.state[0]);
        }
        self.has_panicked = watched.is_err();
        moved
    }
}
