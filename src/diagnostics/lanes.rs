//! Measures what vector lanes gain on a set of flows, and names the causes if that is little.

use crate::ensemble::{Batched, advance_on_this_thread};
use crate::scheme::Scheme;
use crate::step_range::StepRange;
use crate::vector::Detected;
use crate::{Ensemble, InstructionSet};
use core::fmt;
use core::hint::black_box;
use std::time::{Duration, Instant};
use std::vec::Vec;

/// The number of states that are timed, which fills whole batches on any instruction set.
const SAMPLE: usize = 128;
const STEPS: u64 = 16;

/// Timings are repeated for this long, and the least counts.
const BUDGET: Duration = Duration::from_millis(50);

/// The result of [`time_lanes`]. Print it to see the gain, and advice if that is small.
#[derive(Clone, Debug, PartialEq)]
#[must_use = "a timing does nothing until it is read: print it"]
pub struct LaneTiming {
    /// The speed of the ensemble on one thread, divided by that of `integrate`.
    pub speedup: f64,
    /// The instruction set that the ensemble used.
    pub instruction_set: InstructionSet,
    path: Path,
}

/// How the ensemble integrated the states: on which kind of lanes, or why one by one.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Path {
    Columns,
    Lanes,
    OwnsMemory,
    TooWide,
    /// A hand-written `State` has a field beside its numbers.
    OtherField,
    FlowFailed,
    LanesDiffer,
}

/// Measures how much faster an ensemble is than `integrate`, on one thread.
///
/// Only the speed shows whether the compiler has vectorised your flows. This function times 16
/// steps on 128 copies drawn from `states`, which takes about a twentieth of a second for ordinary
/// flows. If the vector lanes gain little, the result names the usual causes.
///
/// ```
/// # use splitting::{math, processed_method};
/// # fn drift(y: &mut [f64; 2], h: f64) { y[0] += h * y[1] }
/// # fn kick(y: &mut [f64; 2], h: f64) { y[1] -= h * math::sin(y[0]) }
/// #[processed_method(psi_8_4, flows = [drift, kick], ensemble)]
/// fn step(y: &mut [f64; 2], h: f64);
///
/// println!("{}", splitting::time_lanes(step::bind_ensemble(), &[[1.0, 0.0]], 0.1));
/// ```
///
/// # Panics
///
/// It panics if `states` is empty.
#[track_caller]
pub fn time_lanes<E: Ensemble>(ensemble: E, states: &[E::State], h: E::Step) -> LaneTiming {
    assert!(!states.is_empty(), "`time_lanes` needs at least one state to time");
    time(ensemble.as_batched(), states, h)
}

fn time<E: Batched>(ensemble: &E, states: &[E::State], h: E::Step) -> LaneTiming {
    let (set, range, mut one) = (Detected::current(), StepRange::whole(STEPS), ensemble.one());
    let sample = |count: usize| -> Vec<E::State> {
        (0..count).map(|index| E::duplicate(&states[index * states.len() / count])).collect()
    };

    let mut path = if core::mem::needs_drop::<E::State>() {
        Path::OwnsMemory
    } else if E::HAS_OTHER_FIELD {
        Path::OtherField
    } else {
        Path::TooWide
    };
    ensemble.with_batch(set, &mut |batch| {
        let Some(batch) = batch else { return };
        let layout = batch.layout();
        path = if E::COLUMNS { Path::Columns } else { Path::Lanes };
        for states in sample(SAMPLE).chunks_mut(layout.capacity) {
            batch.load(states);
            if !batch.advance(h, range) {
                let fails = E::One::FALLIBLE
                    && states.iter_mut().any(|state| range.apply(&mut one, state, h).is_err());
                path = if fails { Path::FlowFailed } else { Path::LanesDiffer };
                return;
            }
        }
    });

    // States that get no lanes may be large, and timing one of them is enough.
    let count = if matches!(path, Path::OwnsMemory | Path::TooWide | Path::OtherField) {
        1
    } else {
        SAMPLE
    };
    let seconds = |work: &mut dyn FnMut(&mut [E::State])| {
        let (mut states, clock) = (sample(count), Instant::now());
        work(black_box(&mut states));
        clock.elapsed().as_secs_f64()
    };
    let (mut alone, mut together, clock) = (f64::INFINITY, f64::INFINITY, Instant::now());
    while alone.is_infinite() || clock.elapsed() < BUDGET {
        alone = alone.min(seconds(&mut |states| {
            states.iter_mut().for_each(|state| drop(range.apply(&mut one, state, h)))
        }));
        together = together.min(seconds(&mut |states| {
            drop(advance_on_this_thread(ensemble, set, states, h, range))
        }));
    }
    LaneTiming { speedup: alone / together, instruction_set: InstructionSet::current(), path }
}

impl LaneTiming {
    /// Scalar code gains up to about 2.5 from working on many states at once.
    fn gains_little(&self) -> bool {
        self.speedup
            < match self.instruction_set {
                InstructionSet::Baseline => 1.5,
                InstructionSet::Avx2 => 3.0,
                InstructionSet::Avx512 => 4.0,
            }
    }

    fn causes(&self, is_debug_build: bool) -> &'static [&'static str] {
        const NOT_INLINED: &str = "a flow, or a function or closure that it calls, is not inlined: put `#[splitting::flows]` on them";
        match self.path {
            Path::OwnsMemory => &[
                "the state owns memory, as a `Vec` does, so it gets threads and no lanes: use arrays, or `splitting::for_each` inside the flows",
            ],
            Path::TooWide => &[
                "the state, with any parameters made of its number type, is too wide for a batch, so it gets threads and no lanes: use `splitting::for_each` inside the flows",
            ],
            Path::OtherField => &[
                "a hand-written `State` has a field beside its numbers, which lanes of generic flows cannot hold, so it gets threads and no lanes: give that field the number type, or give the attribute `ensemble = plain`",
            ],
            Path::FlowFailed => &[
                "a flow failed, which makes its batch repeat those steps one state at a time: measure with states that do not fail",
            ],
            Path::LanesDiffer => &[
                "a flow calls `nearest_f64` on lanes that differ, so the states are integrated one by one: write it in plain `f64`, with `splitting::math::lookup` for a table",
            ],
            _ if is_debug_build => {
                &["this build has debug assertions, and inlines no flow: measure with `--release`"]
            }
            _ if !self.gains_little() => &[],
            Path::Lanes => &[
                "a generic flow, or a generic function that it calls, is not inlined: put `#[splitting::flows]` on them",
                "a flow is a long sum of independent terms, such as Fourier modes, so one state already keeps the CPU busy and lanes gain at most their width: use fewer operations, for example a recurrence for sin kx and cos kx",
                "`sin_cos` of one state skips the reduction of a small angle, and lanes do so only if all their angles are small",
                "`asin`, `acos` and `sin_cos` of a huge angle run lane by lane",
                "an iteration goes on until its slowest lane has finished",
            ],
            Path::Columns => &[
                NOT_INLINED,
                "a flow calls `sin`, `exp`, `powf` or the like, of `std` or of `Real`: use `splitting::math`",
                "a flow can panic, as indexing a table can: use `splitting::math::lookup`",
                "a flow has a loop that the compiler does not unroll: make a flow that iterates generic in `T: Real`",
                "a flow allocates, prints, locks or counts in an atomic",
            ],
        }
    }
}

impl fmt::Display for LaneTiming {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { speedup, instruction_set, .. } = self;
        write!(
            f,
            "on one thread and {instruction_set}, the ensemble is {speedup:.1} times as fast as `integrate`"
        )?;
        match self.causes(cfg!(debug_assertions)) {
            [] => Ok(()),
            [cause] => write!(f, "\n  {cause}"),
            causes => {
                write!(f, "\nlanes gain little, and the usual causes are:")?;
                causes.iter().try_for_each(|cause| write!(f, "\n  - {cause}"))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use InstructionSet::{Avx2, Avx512, Baseline};
    use std::string::ToString;

    #[test]
    fn wider_vectors_must_gain_more_to_need_no_advice() {
        for (instruction_set, enough) in [(Baseline, 1.5), (Avx2, 3.0), (Avx512, 4.0)] {
            for (path, advice) in [(Path::Lanes, "a generic flow"), (Path::Columns, "a flow, or")] {
                let causes = |speedup| LaneTiming { speedup, instruction_set, path }.causes(false);
                assert!(causes(enough - 0.1)[0].starts_with(advice));
                assert!(causes(enough).is_empty() && causes(enough + 0.1).is_empty());
            }
        }
    }

    #[test]
    fn a_debug_build_is_blamed_only_if_the_states_got_lanes() {
        let timing = |path| LaneTiming { speedup: 7.0, instruction_set: Avx2, path };
        assert!(timing(Path::Columns).causes(true)[0].contains("--release"));
        for (path, cause) in [
            (Path::OwnsMemory, "owns memory"),
            (Path::TooWide, "too wide"),
            (Path::OtherField, "a field beside"),
            (Path::FlowFailed, "a flow failed"),
            (Path::LanesDiffer, "lanes that differ"),
        ] {
            let text = timing(path).to_string();
            assert!(text.contains("7.0 times as fast") && text.contains(cause), "{text}");
        }
    }
}
