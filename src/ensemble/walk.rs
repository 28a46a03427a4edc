//! A swarm's walk, batch by batch. Each state's outcome is the one that it would have alone.

use super::{Batch, Ensemble, Layout};
use crate::arrays::{ArraysOf, even};
use crate::integrator::{Failure, Outcome, Stretch};
use crate::threads::{Divisible, Sharing, spread};
use crate::vector::{Detected, MAX_ROW_BYTES, for_each_chunk};
use crate::{Integrator, for_each};

/// Flows that can fail take this many steps at a time. After a failure, each state of the batch
/// takes them again alone.
const BLOCK: u64 = 8;

/// The most states in a batch.
const MAX_CAPACITY: usize = 128;

/// A wider state is not copied on the stack, and so is not put back after a failure.
const MAX_COPIED_BYTES: usize = 64 << 10;

/// Of several failures, the earliest in time and then in the slice.
type Walked<E> = Result<(), Failure<<E as Ensemble>::Error>>;

fn earlier<E>(a: Result<(), Failure<E>>, b: Result<(), Failure<E>>) -> Result<(), Failure<E>> {
    match (a, b) {
        (Err(a), Err(b)) if b.steps < a.steps => Err(b),
        (a, b) => a.and(b),
    }
}

/// `step::ensemble`.
pub fn ensemble<E: Ensemble, R: Outcome<Error = E::Error>>(
    ensemble: E,
    states: &mut [E::State],
    h: E::Step,
    steps: u64,
) -> R {
    R::from_result(
        walk(&ensemble, Detected::current(), states, h, Stretch::whole(steps))
            .map_err(|failure| failure.error),
    )
}

/// `step::ensemble_arrays`.
#[track_caller]
pub fn ensemble_arrays<E, A, R>(ensemble: E, arrays: A, h: E::Step, steps: u64) -> R
where
    E: Ensemble,
    A: ArraysOf<E::State>,
    R: Outcome<Error = E::Error>,
{
    if const { E::ONE_PASS } && steps == 1 {
        for_each(
            arrays,
            #[inline(always)]
            move |row| {
                let mut state = (*row).into();
                let _cannot_fail = Stretch::whole(1).inlined(&mut ensemble.one(), &mut state, h);
                *row = A::Row::from(state);
            },
        );
        return R::from_result(Ok(()));
    }
    let (set, stretch) = (Detected::current(), Stretch::whole(steps));
    let walked = on_threads(&ensemble, set, even(arrays), stretch, |slices| {
        if const { size_of::<A::Row>() > MAX_ROW_BYTES } {
            walk_rows::<E, A, 1>(&ensemble, set, slices, h, stretch)
        } else {
            walk_rows::<E, A, MAX_CAPACITY>(&ensemble, set, slices, h, stretch)
        }
    });
    R::from_result(walked.map_err(|failure| failure.error))
}

/// Turns `N` rows at a time into states and back.
fn walk_rows<E, A, const N: usize>(
    ensemble: &E,
    set: Detected,
    slices: A::Slices,
    h: E::Step,
    stretch: Stretch,
) -> Walked<E>
where
    E: Ensemble,
    A: ArraysOf<E::State>,
{
    let mut walked = Ok(());
    for_each_chunk::<_, N>(slices, |rows, count| {
        let mut states = rows.map(Into::into);
        let chunk = walk_on_this_thread(ensemble, set, &mut states[..count], h, stretch);
        walked = earlier(core::mem::replace(&mut walked, Ok(())), chunk);
        states.map(A::Row::from)
    });
    walked
}

/// Walks every state. One that fails is left as it was. Each thread packs one batch at a time, so
/// the swarm is never copied.
pub fn walk<E: Ensemble>(
    ensemble: &E,
    set: Detected,
    states: &mut [E::State],
    h: E::Step,
    stretch: Stretch,
) -> Walked<E> {
    on_threads(ensemble, set, states, stretch, |states| {
        walk_on_this_thread(ensemble, set, states, h, stretch)
    })
}

fn on_threads<E: Ensemble, D: Divisible>(
    ensemble: &E,
    set: Detected,
    states: D,
    stretch: Stretch,
    work: impl Fn(D) -> Walked<E> + Sync,
) -> Walked<E> {
    let mut sharing = Sharing { batch: 1, grain: 1, maybe_brief: false };
    ensemble.with_batch(set, &mut |batch| {
        if let Some(Layout { capacity, grain, .. }) = batch.map(|batch| batch.layout()) {
            let maybe_brief = stretch.steps.saturating_mul(states.len() as u64) < 1 << 17;
            sharing = Sharing { batch: capacity, grain, maybe_brief };
        }
    });
    spread(states, sharing, work, earlier)
}

pub fn walk_on_this_thread<E: Ensemble>(
    ensemble: &E,
    set: Detected,
    states: &mut [E::State],
    h: E::Step,
    stretch: Stretch,
) -> Walked<E> {
    let (mut one, mut walked) = (ensemble.one(), None);
    ensemble.with_batch(set, &mut |batch| {
        walked = match batch {
            Some(batch) => (states.chunks_mut(batch.layout().capacity))
                .map(|states| together::<E>(&mut one, batch, states, h, stretch))
                .reduce(earlier),
            None => states
                .iter_mut()
                .map(|state| alone::<E>(&mut one, state, h, stretch))
                .reduce(earlier),
        };
    });
    walked.unwrap_or(Ok(()))
}

fn alone<E: Ensemble>(
    one: &mut E::One,
    state: &mut E::State,
    h: E::Step,
    stretch: Stretch,
) -> Walked<E> {
    #[inline(never)]
    fn on_a_copy<E: Ensemble>(
        one: &mut E::One,
        state: &mut E::State,
        h: E::Step,
        stretch: Stretch,
    ) -> Walked<E> {
        let mut copy = E::duplicate(state);
        stretch.of(one, &mut copy, h).map(|()| *state = copy)
    }
    if const { E::One::FALLIBLE && size_of::<E::State>() <= MAX_COPIED_BYTES } {
        on_a_copy::<E>(one, state, h, stretch)
    } else {
        stretch.of(one, state, h)
    }
}

fn together<E: Ensemble>(
    one: &mut E::One,
    batch: &mut dyn Batch<E::State, E::Step>,
    states: &mut [E::State],
    h: E::Step,
    stretch: Stretch,
) -> Walked<E> {
    batch.load(states);
    let lanes = states.len().next_multiple_of(batch.layout().grain);
    let (mut walked, mut failed, mut done) = (Ok(()), [false; MAX_CAPACITY], 0);
    for block in stretch.blocks(if E::One::FALLIBLE { BLOCK } else { u64::MAX }) {
        if !batch.walk(h, block) {
            for (lane, failed) in
                failed[..states.len()].iter_mut().enumerate().filter(|lane| !*lane.1)
            {
                batch.with_lane(lane, &states[0], &mut |state| {
                    let outcome = block.of(one, state, h).map_err(|failure| failure.after(done));
                    *failed = outcome.is_err();
                    walked = earlier(core::mem::replace(&mut walked, Ok(())), outcome);
                });
            }
            // The lanes of no state, or of one that failed, follow a sound one from here on.
            let Some(sound) = failed[..states.len()].iter().position(|failed| !failed) else {
                return walked;
            };
            let mut leader = E::duplicate(&states[0]);
            batch.with_lane(sound, &states[0], &mut |state| leader = E::duplicate(state));
            for lane in (0..lanes).filter(|&lane| lane >= states.len() || failed[lane]) {
                batch.with_lane(lane, &leader, &mut |state| *state = E::duplicate(&leader));
            }
        }
        done += block.steps;
    }
    if walked.is_err() {
        for lane in (0..states.len()).filter(|&lane| failed[lane]) {
            batch.with_lane(lane, &states[lane], &mut |state| *state = E::duplicate(&states[lane]));
        }
    }
    batch.unload(states);
    walked
}
