//! Independent states, packed into vector lanes and spread over threads.

use crate::integrator::{Description, Failure, Outcome, Part, Stretch};
use crate::vector::{Lanewise, Packed, watched};
use crate::{Element, InstructionSet, State, StepSize};
use core::marker::PhantomData;

pub type Baseline<S> = <<S as State>::Number as Packed>::Baseline;
pub type Avx2<S> = <<S as State>::Number as Packed>::Avx2;
pub type Avx512<S> = <<S as State>::Number as Packed>::Avx512;

/// A generated integrator on lanes, with its extra parameters bound.
#[doc(hidden)]
pub trait Swarm: Sync {
    type State: State<Number: Element>;
    type Step: StepSize + Sync;
    type Outcome: Outcome<Error: Send>;

    fn description(&self) -> &'static Description;
    fn baseline(
        &self,
        batch: &mut Batch<Self, Baseline<Self::State>>,
        h: Self::Step,
        stretch: Stretch,
    ) -> Walked<Self>;
    fn avx2(
        &self,
        batch: &mut Batch<Self, Avx2<Self::State>>,
        h: Self::Step,
        stretch: Stretch,
    ) -> Walked<Self>;
    fn avx512(
        &self,
        batch: &mut Batch<Self, Avx512<Self::State>>,
        h: Self::Step,
        stretch: Stretch,
    ) -> Walked<Self>;
}

/// As many states as `L` has lanes.
pub type Batch<W, L> = <<W as Swarm>::State as State>::With<L>;
pub type Walked<W> = Result<(), Failure<<<W as Swarm>::Outcome as Outcome>::Error>>;

/// The one [`Swarm`]. A closure cannot be generic, so it has one for each lane type.
#[doc(hidden)]
pub struct OnLanes<S, H, A, B, C> {
    description: &'static Description,
    closures: (A, B, C),
    signature: PhantomData<fn(&mut S, H)>,
}

#[doc(hidden)]
impl<S: State<Number: Element>, H, R, A, B, C> OnLanes<S, H, A, B, C>
where
    A: Fn(&mut S::With<Baseline<S>>, H, Part) -> R,
    B: Fn(&mut S::With<Avx2<S>>, H, Part) -> R,
    C: Fn(&mut S::With<Avx512<S>>, H, Part) -> R,
{
    pub fn new(description: &'static Description, baseline: A, avx2: B, avx512: C) -> Self {
        Self { description, closures: (baseline, avx2, avx512), signature: PhantomData }
    }
}

macro_rules! walk_on {
    ($method:ident, $lanes:ident, $closure:tt) => {
        fn $method(&self, batch: &mut S::With<$lanes<S>>, h: H, stretch: Stretch) -> Walked<Self> {
            let apply = &self.closures.$closure;
            walk::<S, $lanes<S>, H, R>(self.description, batch, h, stretch, apply)
        }
    };
}

impl<S, H, R, A, B, C> Swarm for OnLanes<S, H, A, B, C>
where
    S: State<Number: Element>,
    H: StepSize + Sync,
    R: Outcome<Error: Send>,
    A: Fn(&mut S::With<Baseline<S>>, H, Part) -> R + Sync,
    B: Fn(&mut S::With<Avx2<S>>, H, Part) -> R + Sync,
    C: Fn(&mut S::With<Avx512<S>>, H, Part) -> R + Sync,
{
    type State = S;
    type Step = H;
    type Outcome = R;

    fn description(&self) -> &'static Description {
        self.description
    }

    walk_on!(baseline, Baseline, 0);
    walk_on!(avx2, Avx2, 1);
    walk_on!(avx512, Avx512, 2);
}

/// The hot loop. All the flows are inlined into it, and so compiled for the instructions of `L`.
#[inline(never)]
fn walk<S: State, L: Lanewise<S::Number>, H: Copy, R: Outcome>(
    description: &Description,
    batch: &mut S::With<L>,
    h: H,
    stretch: Stretch,
    apply: &impl Fn(&mut S::With<L>, H, Part) -> R,
) -> Result<(), Failure<R::Error>> {
    L::compiled(
        #[inline(always)]
        move || {
            // Nothing can alias a local. So it stays in registers, and flows share what they compute.
            let mut local = core::mem::replace(batch, batch.duplicate());
            let walked = watched(
                description,
                #[inline(always)]
                || {
                    stretch.walk(
                        #[inline(always)]
                        |part| (*apply)(&mut local, h, part).into_result(),
                    )
                },
            );
            *batch = local;
            walked
        },
    )
}

/// A shared value, in every lane of the type that `_batch` is made of.
#[inline(always)]
pub fn broadcast<B: State, S: State>(_batch: &B, shared: &S) -> S::With<B::Number>
where
    B::Number: Lanewise<S::Number>,
{
    shared.convert(&mut B::Number::repeat)
}

/// Spare lanes hold copies of the first state. Zeros could divide by zero or never converge.
pub fn pack<S: State, L: Lanewise<S::Number>>(states: &mut [S]) -> S::With<L> {
    let mut batch = states[0].convert(&mut L::repeat);
    for (index, state) in states.iter_mut().enumerate().skip(1) {
        state.pair_with::<L>(&mut batch, &mut |number, lanes| lanes.set(index, *number));
    }
    batch
}

pub fn unpack<S: State, L: Lanewise<S::Number>>(batch: &mut S::With<L>, states: &mut [S]) {
    for (index, state) in states.iter_mut().enumerate() {
        state.pair_with::<L>(batch, &mut |number, lanes| *number = lanes.get(index));
    }
}

/// Does `work` on every chunk. Of several failures it returns the earliest in time, then in the
/// slice, so that the result does not depend on the threads.
pub fn on_chunks<T: Send, E: Send>(
    items: &mut [T],
    size: usize,
    work: impl Fn(&mut [T]) -> Result<(), Failure<E>> + Sync,
) -> Result<(), Failure<E>> {
    let failure = |chunk: &mut [T]| work(chunk).err();
    let earlier = |a: Failure<E>, b: Failure<E>| if b.steps < a.steps { b } else { a };
    #[cfg(feature = "threads")]
    if items.len() > size {
        use rayon::prelude::*;
        return items
            .par_chunks_mut(size)
            .filter_map(failure)
            .reduce_with(earlier)
            .map_or(Ok(()), Err);
    }
    items.chunks_mut(size).filter_map(failure).reduce(earlier).map_or(Ok(()), Err)
}

/// `step::ensemble`. Each thread packs one batch at a time, so the swarm is never copied.
pub fn ensemble<W: Swarm>(swarm: W, states: &mut [W::State], h: W::Step, steps: u64) -> W::Outcome {
    let stretch = Stretch::whole(steps);
    let walked = match InstructionSet::current() {
        InstructionSet::Baseline => {
            in_place::<_, Baseline<W::State>, _>(states, |batch| swarm.baseline(batch, h, stretch))
        }
        InstructionSet::Avx2 => {
            in_place::<_, Avx2<W::State>, _>(states, |batch| swarm.avx2(batch, h, stretch))
        }
        InstructionSet::Avx512 => {
            in_place::<_, Avx512<W::State>, _>(states, |batch| swarm.avx512(batch, h, stretch))
        }
    };
    Outcome::from_result(walked.map_err(|failure| failure.error))
}

fn in_place<S: State, L: Lanewise<S::Number>, E: Send>(
    states: &mut [S],
    walk: impl Fn(&mut S::With<L>) -> Result<(), Failure<E>> + Sync,
) -> Result<(), Failure<E>> {
    on_chunks(states, L::WIDTH, |states| {
        let mut batch = pack::<S, L>(states);
        walk(&mut batch).map(|()| unpack::<S, L>(&mut batch, states))
    })
}
