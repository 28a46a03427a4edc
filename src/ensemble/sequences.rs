//! The step sequences of extrapolation, computed in parallel. Every lane starts from the same
//! state, and covers the same time interval with a different number of Strang steps.

use crate::scheme::{Outcome, Part, Scheme};
use crate::state::holds_only_numbers;
use crate::vector::{
    Candidate, Choice, Columns, Detected, FEW, FewRows, HALF, Instructions, Packet,
};
use crate::vector::{lanes_have_agreed, watch_agreement};
use crate::{Real, State};
use core::marker::PhantomData;

/// The most bytes in a state and its shared parameters. Several packed copies of them are on the
/// stack at once, and many more in an unoptimised build.
const MAX_BYTES: usize = 1 << 10;

/// For each lane, the length of one call as a fraction of the whole interval. It is 0 once the lane
/// has finished.
pub type Shares = [f64; FEW];

/// The calls of all lanes: an opening `Part::StrangSeam`, and then in each round a
/// `Part::StrangInterior` and a `Part::StrangSeam`.
#[derive(Clone, Copy)]
pub struct Calls<'a> {
    pub opening: &'a Shares,
    pub rounds: &'a [[Shares; 2]],
    /// After this many rounds the first half of the lanes has finished, and is skipped.
    pub first_half_rounds: usize,
}

/// The Strang steps of a scheme, compiled for [`FEW`] lanes.
pub trait Sequences<S> {
    /// Makes `calls` on copies of `start`, over the time `h`. It returns `false` if a flow has
    /// failed or cannot run on lanes, and each sequence then has to be computed alone.
    #[must_use]
    fn advance(&mut self, start: &S, h: f64, calls: Calls, ends: &mut [S; FEW]) -> bool;
}

/// A callback that receives the sequences, or `None` if lanes cannot hold such a state.
pub type SequenceWork<'a, S> = &'a mut dyn FnMut(Option<&mut dyn Sequences<S>>);

/// Calls `work` with the sequences of ordinary flows, which run in loops that the compiler
/// vectorises.
pub(super) fn lend_plain<I: Scheme<State: Clone + Sized, Step: Real>>(
    one: impl Fn() -> I,
    set: Detected,
    work: SequenceWork<'_, I::State>,
) {
    if const { Columns::<I::State, I::Step>::FITS } {
        work(Some(&mut InColumns { one, set }));
    } else {
        work(None);
    }
}

struct InColumns<O> {
    one: O,
    set: Detected,
}

impl<I: Scheme<State: Clone + Sized, Step: Real>, O: Fn() -> I> Sequences<I::State>
    for InColumns<O>
{
    fn advance(
        &mut self,
        start: &I::State,
        h: f64,
        calls: Calls,
        ends: &mut [I::State; FEW],
    ) -> bool {
        FewRows::<_, I::Step>::with_copies(
            self.set,
            start,
            #[inline(always)]
            |mut rows| {
                // Nothing can alias this local copy of the parameters, so they stay in registers.
                let (mut one, h) = ((self.one)(), h);
                let mut call = {
                    #[inline(always)]
                    |state: &mut I::State, share: f64, part| {
                        one.apply(state, Real::from_f64(h * share), part).is_ok()
                    }
                };
                let mut sound = rows.each(
                    true,
                    [calls.opening; 2],
                    #[inline(always)]
                    |state, [seam, _]| call(state, seam, Part::StrangSeam),
                );
                for (round, [interior, seam]) in calls.rounds.iter().enumerate() {
                    sound = sound
                        && rows.each(
                            round < calls.first_half_rounds,
                            [interior, seam],
                            #[inline(always)]
                            |state, [interior, seam]| {
                                call(state, interior, Part::StrangInterior)
                                    && call(state, seam, Part::StrangSeam)
                            },
                        );
                }
                rows.unload(ends);
                sound
            },
        )
    }
}

/// A request for the sequences of generic flows on the instruction set `I`, if that set is chosen.
/// It moves down the sets as a [`Request`](super::Request) does.
#[doc(hidden)]
pub struct SequenceRequest<'a, S, I> {
    pub(super) candidate: Candidate<I>,
    pub(super) work: SequenceWork<'a, S>,
}

impl<S, I> SequenceRequest<'_, S, I> {
    /// Answers that there are no lanes.
    pub fn decline(self) {
        (self.work)(None);
    }
}

impl<'a, S: State, I: Instructions> SequenceRequest<'a, S, I> {
    /// Supplies the flows compiled for `I`. `apply` performs one part of a Strang step, and
    /// `shared_bytes` is the size of the parameters that it copies into every lane.
    ///
    /// `apply` is called only if `I` is chosen. If a narrower set has to be tried, this returns the
    /// request for that set.
    pub fn offer<R: Outcome>(
        self,
        shared_bytes: usize,
        apply: impl Fn(Widen<S::Number, I::Half>, &mut S::With<I::Half>, I::Half, Part) -> R + Copy,
    ) -> Option<SequenceRequest<'a, S, I::Narrower>> {
        let Self { candidate, work } = self;
        if const { !holds_only_numbers::<S>() } || size_of::<S>() + shared_bytes > MAX_BYTES {
            work(None);
            return None;
        }
        match candidate.choose(true) {
            Choice::Narrower(candidate) => return Some(SequenceRequest { candidate, work }),
            Choice::Chosen => work(Some(&mut InPackets { apply, set: PhantomData::<I> })),
        }
        None
    }
}

/// The conversion of a number `T` to the packet `P`, whose lanes are always `f64`.
#[doc(hidden)]
pub struct Widen<T, P>(PhantomData<fn(T) -> P>);

impl<T: Real, P: Real> Widen<T, P> {
    /// A function that copies a shared number into every lane.
    #[inline(always)]
    pub fn splat(&self) -> impl FnMut(T) -> P + use<T, P> {
        #[inline(always)]
        |number| P::from_f64(number.nearest_f64())
    }
}

struct InPackets<A, I> {
    apply: A,
    set: PhantomData<I>,
}

impl<S: State, I: Instructions, R: Outcome, A> Sequences<S> for InPackets<A, I>
where
    A: Fn(Widen<S::Number, I::Half>, &mut S::With<I::Half>, I::Half, Part) -> R + Copy,
{
    fn advance(&mut self, start: &S, h: f64, calls: Calls, ends: &mut [S; FEW]) -> bool {
        let (apply, mut moved) = (self.apply, false);
        let _discarded_panic = watch_agreement(&mut || {
            moved = I::enable(
                #[inline(always)]
                || {
                    let (apply, h) = (apply, I::Half::from_f64(h));
                    let mut first = start.convert(&mut Widen(PhantomData).splat());
                    let mut second = first.duplicate();
                    let call = {
                        #[inline(always)]
                        |packed: &mut _, shares: &[f64], part| {
                            let h = h * I::Half::load(shares);
                            apply(Widen(PhantomData), packed, h, part).into_result().is_ok()
                        }
                    };
                    let mut sound = call(&mut first, calls.opening, Part::StrangSeam)
                        && call(&mut second, &calls.opening[HALF..], Part::StrangSeam);
                    for (round, [interior, seam]) in calls.rounds.iter().enumerate() {
                        sound = sound
                            && call(&mut second, &interior[HALF..], Part::StrangInterior)
                            && call(&mut second, &seam[HALF..], Part::StrangSeam);
                        if round < calls.first_half_rounds {
                            sound = sound
                                && call(&mut first, interior, Part::StrangInterior)
                                && call(&mut first, seam, Part::StrangSeam);
                        }
                    }
                    // Only these copies are indexed by lane, so that the others can stay in registers.
                    unpack(first.duplicate(), &mut ends[..HALF]);
                    unpack(second.duplicate(), &mut ends[HALF..]);
                    sound && lanes_have_agreed()
                },
            );
        });
        moved
    }
}

#[inline(always)]
fn unpack<S: State, P: Packet>(mut packed: S::With<P>, states: &mut [S]) {
    for (lane, state) in states.iter_mut().enumerate() {
        state.pair_with(&mut packed, &mut |number, packet| {
            let mut lanes = [0.0; HALF];
            packet.store(&mut lanes);
            *number = Real::from_f64(lanes[lane]);
        });
    }
}
