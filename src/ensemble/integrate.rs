//! Advances every state of a swarm by the same steps, batch by batch. Each state gets the same
//! result as if it were integrated alone.

use super::batch::{Batch, Batched, Layout, MAX_CAPACITY};
use super::lockstep::Lockstep;
use crate::arrays::{ArraysOf, even};
use crate::for_each;
use crate::scheme::{Outcome, Scheme};
use crate::step_range::{Failure, StepRange};
use crate::step_size::expect_finite;
use crate::threads::{Divisible, Sharing, spread};
use crate::vector::{Detected, for_each_chunk};

/// If flows can fail, a batch takes this many steps at a time. After a failure, each state of the
/// batch repeats those steps separately.
const BLOCK: u64 = 8;

/// A larger state is not backed up on the stack, and so is not restored after a failure.
const MAX_COPIED_BYTES: usize = 64 << 10;

/// The most bytes of rows, or of the states made from them, in one chunk on the stack. An
/// unoptimised build holds several copies of a chunk.
const MAX_CHUNK_BYTES: usize = 128 << 10;

/// If the number of states times the number of steps is below this, the job may take less time than
/// waking a thread.
const MAYBE_BRIEF: u64 = 1 << 17;

/// The result of advancing a swarm. If several states fail, it holds the failure at the earliest
/// step, and among those the first in the slice.
type Advanced<E> = Result<(), Failure<<E as Batched>::Error>>;

fn earlier<E>(a: Result<(), Failure<E>>, b: Result<(), Failure<E>>) -> Result<(), Failure<E>> {
    match (a, b) {
        (Err(a), Err(b)) if b.steps < a.steps => Err(b),
        (a, b) => a.and(b),
    }
}

fn keep_earlier<E>(kept: &mut Result<(), Failure<E>>, next: Result<(), Failure<E>>) {
    *kept = earlier(core::mem::replace(kept, Ok(())), next);
}

/// `step::ensemble`.
#[track_caller]
pub fn integrate<E: Batched, R: Outcome<Error = E::Error>>(
    ensemble: &E,
    states: &mut [E::State],
    h: E::Step,
    steps: u64,
) -> R {
    expect_finite(h);
    let advanced = advance(ensemble, Detected::current(), states, h, StepRange::whole(steps));
    R::from_result(advanced.map_err(|failure| failure.error))
}

/// `step::ensemble_arrays`.
#[track_caller]
pub fn integrate_arrays<E, A, R>(ensemble: &E, arrays: A, h: E::Step, steps: u64) -> R
where
    E: Batched,
    A: ArraysOf<E::State>,
    R: Outcome<Error = E::Error>,
{
    expect_finite(h);
    let range = StepRange::whole(steps);
    if const { E::ONE_PASS } && steps == 1 {
        for_each(
            arrays,
            #[inline(always)]
            move |row| {
                let mut state = (*row).into();
                let _cannot_fail =
                    StepRange::whole(1).apply_inlined(&mut ensemble.one(), &mut state, h);
                *row = A::Row::from(state);
            },
        );
        return R::from_result(Ok(()));
    }
    let set = Detected::current();
    let advanced = on_threads(ensemble, set, even(arrays), range, |slices| {
        if const { fit::<A::Row, E::State>(MAX_CAPACITY) } {
            advance_rows::<E, A, MAX_CAPACITY>(ensemble, set, slices, h, range)
        } else if const { fit::<A::Row, E::State>(MAX_CAPACITY / 4) } {
            advance_rows::<E, A, { MAX_CAPACITY / 4 }>(ensemble, set, slices, h, range)
        } else {
            advance_rows::<E, A, 1>(ensemble, set, slices, h, range)
        }
    });
    R::from_result(advanced.map_err(|failure| failure.error))
}

const fn fit<Row, State>(count: usize) -> bool {
    size_of::<Row>() <= MAX_CHUNK_BYTES / count && size_of::<State>() <= MAX_CHUNK_BYTES / count
}

/// Turns `N` rows at a time into states and back.
fn advance_rows<E, A, const N: usize>(
    ensemble: &E,
    set: Detected,
    slices: A::Slices,
    h: E::Step,
    range: StepRange,
) -> Advanced<E>
where
    E: Batched,
    A: ArraysOf<E::State>,
{
    let mut advanced = Ok(());
    for_each_chunk::<_, N>(slices, |rows, count| {
        let mut states = rows.map(Into::into);
        let chunk = advance_on_this_thread(ensemble, set, &mut states[..count], h, range);
        keep_earlier(&mut advanced, chunk);
        states.map(A::Row::from)
    });
    advanced
}

/// Advances every state. A state on which a flow fails is left unchanged, unless it is larger than
/// [`MAX_COPIED_BYTES`]. Each thread packs one batch at a time, so the whole swarm is never copied.
pub fn advance<E: Batched>(
    ensemble: &E,
    set: Detected,
    states: &mut [E::State],
    h: E::Step,
    range: StepRange,
) -> Advanced<E> {
    on_threads(ensemble, set, states, range, |states| {
        advance_on_this_thread(ensemble, set, states, h, range)
    })
}

fn on_threads<E: Batched, D: Divisible>(
    ensemble: &E,
    set: Detected,
    states: D,
    range: StepRange,
    work: impl Fn(D) -> Advanced<E> + Sync,
) -> Advanced<E> {
    // A state that is too large for a batch may take long by itself. So without batches, the
    // threads start at once and no piece is timed first.
    let mut sharing = Sharing { batch: 1, grain: 1, maybe_brief: false };
    ensemble.with_batch(set, &mut |batch| {
        if let Some(Layout { capacity, grain }) = batch.map(|batch| batch.layout()) {
            let maybe_brief = range.steps.saturating_mul(states.len() as u64) < MAYBE_BRIEF;
            sharing = Sharing { batch: capacity, grain, maybe_brief };
        }
    });
    spread(states, sharing, work, earlier)
}

pub fn advance_on_this_thread<E: Batched>(
    ensemble: &E,
    set: Detected,
    states: &mut [E::State],
    h: E::Step,
    range: StepRange,
) -> Advanced<E> {
    let (mut one, mut advanced) = (ensemble.one(), Ok(()));
    ensemble.with_batch(set, &mut |batch| match batch {
        Some(batch) => {
            for states in states.chunks_mut(batch.layout().capacity) {
                keep_earlier(&mut advanced, together::<E>(&mut one, batch, states, h, range));
            }
        }
        None => {
            for state in &mut *states {
                keep_earlier(&mut advanced, alone::<E>(&mut one, state, h, range));
            }
        }
    });
    advanced
}

fn alone<E: Batched>(
    one: &mut E::One,
    state: &mut E::State,
    h: E::Step,
    range: StepRange,
) -> Advanced<E> {
    #[inline(never)]
    fn on_a_copy<E: Batched>(
        one: &mut E::One,
        state: &mut E::State,
        h: E::Step,
        range: StepRange,
    ) -> Advanced<E> {
        let mut copy = E::duplicate(state);
        range.apply(one, &mut copy, h).map(|()| *state = copy)
    }
    if const { E::One::FALLIBLE && size_of::<E::State>() <= MAX_COPIED_BYTES } {
        on_a_copy::<E>(one, state, h, range)
    } else {
        range.apply(one, state, h)
    }
}

fn together<E: Batched>(
    one: &mut E::One,
    batch: &mut dyn Batch<E::State, E::Step>,
    states: &mut [E::State],
    h: E::Step,
    range: StepRange,
) -> Advanced<E> {
    let (mut lanes, mut advanced, mut done) = (Lockstep::load(batch, states), Ok(()), 0);
    for block in range.blocks(if E::One::FALLIBLE { BLOCK } else { u64::MAX }) {
        lanes.advance(one, h, block, |_, Failure { error, steps }| {
            keep_earlier(&mut advanced, Err(Failure { error, steps: done + steps }));
        });
        if lanes.active().next().is_none() {
            break;
        }
        done += block.steps;
    }
    match advanced {
        Ok(()) => lanes.batch.unload(states),
        Err(_) => lanes.active().for_each(|lane| states[lane] = lanes.batch.get(lane)),
    }
    advanced
}
