//! Saving a run as plain data, and resuming it.

use super::{Physical, Run};
use crate::engine::{Baseline, Clock, MAX_INVARIANTS, Name, Outcome, RunError, Stepper};
use crate::events::{MAX_FUNCTIONS, Reported};
use crate::pace::{Pace, Paced};
use crate::scheme::Description;
use core::fmt;

/// A saved [`Run`], from which `step::resume` continues bit for bit.
///
/// With the feature `serde` it can be stored in any format that the state can be stored in. It does
/// not hold the extra parameters or any function, so give the same parameters, options and watched
/// quantities again when you resume.
///
/// Saving fails if the state holds `Some(None)`, `Some(())` or `Some` of a unit struct, because
/// these would be read back as `None`.
///
/// # Stored format, version 3
///
/// | Field | Holds |
/// | --- | --- |
/// | `version` | 3 |
/// | `method` | The method's name |
/// | `checksum` | FNV-1a of the text of `payload`, in 16 hexadecimal digits |
/// | `payload` | Base64 of a CBOR map with the fields below. CBOR keeps every bit of a float, which JSON readers often do not |
///
/// | Field of `payload` | Holds | Since version |
/// | --- | --- | --- |
/// | `fingerprint` | A hash of the coefficients, the kinds of the flows and the preprocessor | 1 |
/// | `flows` | Hashes of the flows' names | 1 |
/// | `origin`, `duration`, `steps`, `now` | The grid t₀ + n·h, and the time | 1 |
/// | `h`, `inner` | The step, and the state between kernels | 1 |
/// | `floats` | The counts of `f32` and `f64` in those two | 2 |
/// | `events`, `crowd` | Each function's latest event, and the count of those within a step | 2 |
/// | `pace` | An adaptive run's step density and physical time | 2 |
/// | `anchor` | How the state at an event was reached from the start of its step | 3 |
/// | `invariants` | The values that `watch_invariant` measures changes from | 3 |
/// | `interval`, `own_steps` | The options `every` and `adaptive` | 3 |
///
/// Checkpoints of versions 1 and 2 can still be read, and later releases will read all three.
/// Version 1 does not record the number type. So reading it with a different number type is an
/// error only if that would lose precision.
#[derive(Clone)]
pub struct Checkpoint<S, H = f64> {
    pub(super) method: Name,
    pub(super) fingerprint: u64,
    pub(super) flows: FlowHashes,
    pub(super) clock: Clock,
    pub(super) reported: Reported<MAX_FUNCTIONS>,
    pub(super) h: H,
    pub(super) inner: S,
    /// The state of the step control and the physical time, if the run is adaptive.
    pub(super) pace: Option<(Pace<H>, Physical)>,
    pub(super) baselines: [Option<Baseline>; MAX_INVARIANTS],
    pub(super) interval: Option<u64>,
    pub(super) own_steps: bool,
    pub(super) torn: bool,
}

/// Two hashes of the flows' names: one depends on their order, and the other does not. Together
/// they detect the same names in a different order, which is a mistake, and still allow flows to be
/// renamed between saving and resuming.
#[derive(Clone, Copy)]
pub(super) struct FlowHashes {
    pub ordered: u64,
    pub unordered: u64,
}

impl FlowHashes {
    fn of(description: &Description) -> Self {
        let names = || description.flows.iter().flat_map(|flow| flow.0);
        Self {
            ordered: hash(names().flat_map(|name| name.bytes().chain([0]))),
            unordered: names().map(|name| hash(name.bytes())).fold(0, u64::wrapping_add),
        }
    }
}

/// FNV-1a.
pub(super) fn hash(bytes: impl IntoIterator<Item = u8>) -> u64 {
    let mix = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    bytes.into_iter().fold(0xcbf2_9ce4_8422_2325, mix)
}

impl<M: Stepper> Run<M> {
    /// Saves everything that is needed to continue from here. It calls no flow.
    pub fn checkpoint(&self) -> Checkpoint<M::State, M::Step> {
        let description = self.engine.stepper.description();
        Checkpoint {
            method: description.method.into(),
            fingerprint: description.fingerprint,
            flows: FlowHashes::of(description),
            clock: self.clock,
            h: self.engine.h,
            inner: self.inner.state.clone(),
            pace: M::ADAPTIVE.then_some((self.inner.pace, self.physical)),
            reported: self.reported,
            baselines: self.engine.baselines,
            interval: self.engine.stepper.interval(),
            own_steps: M::OWN_STEPS,
            torn: self.torn,
        }
    }

    /// Replaces the run's state and time by those of `saved`. The run keeps its extra parameters.
    ///
    /// Use it to roll a run back. If `saved` is not compatible with this run, it returns an error
    /// and the run is unchanged.
    pub fn restore(&mut self, saved: Checkpoint<M::State, M::Step>) -> Outcome<(), M> {
        saved.verify(&self.engine.stepper)?;
        self.take_cache();
        let (pace, physical) = saved.pace.unwrap_or((Pace::new(saved.h), Physical::default()));
        (self.inner, self.physical) = (Paced { state: saved.inner, pace }, physical);
        (self.engine.h, self.engine.baselines, self.clock) =
            (saved.h, saved.baselines, saved.clock);
        (self.reported, self.torn) = (saved.reported, false);
        Ok(())
    }

    /// [Restores](Self::restore) the run from a checkpoint if there is one, and otherwise returns
    /// it unchanged.
    ///
    /// A program can thus set up its run once, with calls such as
    /// [`watch_finite`](Self::watch_finite), whether or not it finds a checkpoint.
    pub fn or_resume(mut self, saved: Option<Checkpoint<M::State, M::Step>>) -> Outcome<Self, M> {
        saved.map_or(Ok(()), |saved| self.restore(saved))?;
        Ok(self)
    }
}

impl<S, H> Checkpoint<S, H> {
    /// Returns the name of the method that saved the checkpoint.
    pub fn method(&self) -> &str {
        &self.method
    }

    /// Returns the time at which the run was saved.
    pub fn time(&self) -> f64 {
        self.pace.as_ref().map_or(self.clock.now, |(_, physical)| physical.now)
    }

    pub(crate) fn resume<M: Stepper<State = S, Step = H>>(self, stepper: M) -> Outcome<Run<M>, M>
    where
        H: crate::StepSize,
    {
        self.verify(&stepper)?;
        let (pace, physical) = self.pace.unwrap_or((Pace::new(self.h), Physical::default()));
        let mut run =
            Run::with_clock(stepper, Paced { state: self.inner, pace }, self.h, self.clock);
        run.engine.baselines = self.baselines;
        Ok(Run { reported: self.reported, physical, ..run })
    }

    fn verify<M: Stepper>(&self, stepper: &M) -> Outcome<(), M> {
        let description = stepper.description();
        let flows = FlowHashes::of(description);
        if self.torn {
            return Err(RunError::Interrupted);
        }
        if self.fingerprint != description.fingerprint {
            return Err(if self.method() == description.method {
                RunError::OtherCoefficients
            } else {
                RunError::OtherMethod { saved: self.method.clone(), expected: description.method }
            });
        }
        if self.pace.is_some() != M::ADAPTIVE || self.own_steps != M::OWN_STEPS {
            return Err(RunError::OtherKindOfStep);
        }
        if self.interval != stepper.interval() {
            return Err(RunError::OtherInterval {
                saved: self.interval,
                expected: stepper.interval(),
            });
        }
        if self.flows.unordered == flows.unordered && self.flows.ordered != flows.ordered {
            return Err(RunError::OtherFlowOrder);
        }
        Ok(())
    }
}

/// Leaves out the inner state, which is not physical.
impl<S, H> fmt::Debug for Checkpoint<S, H> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Checkpoint")
            .field("method", &self.method())
            .field("clock", &self.clock)
            .finish_non_exhaustive()
    }
}
