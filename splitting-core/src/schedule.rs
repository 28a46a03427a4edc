//! From a method to flow calls. Only this module knows about order, adjoints and merging.

use crate::{Coefficient, Error, MAX_FLOWS, Method, Side};
use std::convert::Infallible;

/// How one part of the equation is solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FlowKind {
    /// Exactly. Neighbouring calls are merged.
    Exact,
    /// By a first-order map and its adjoint. Calls are never merged.
    Pair,
}

/// What runs before the first kernel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Preprocessor {
    /// The processor's adjoint, which keeps a run time-symmetric.
    #[default]
    Adjoint,
    /// The processor's exact inverse.
    Inverse,
}

/// One call of one flow.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Call {
    /// The flow's position in the list.
    pub flow: usize,
    /// Which function of a pair to call. Always [`Side::Map`] for an exact flow.
    pub side: Side,
    /// The fraction of the step.
    pub coefficient: Coefficient,
}

/// The merged flow calls of a method.
///
/// A run of n ≥ 1 steps is `enter, interior, (seam, interior) × (n − 1), leave`. That equals
/// `preprocess, kernel × n, postprocess`, with the calls at the joints merged.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Schedule {
    /// The preprocessor alone.
    pub preprocess: Vec<Call>,
    /// One kernel alone.
    pub kernel: Vec<Call>,
    /// The processor alone.
    pub postprocess: Vec<Call>,
    /// The preprocessor, and the call that opens the first kernel.
    pub enter: Vec<Call>,
    /// A kernel without the calls that it shares with its neighbours.
    pub interior: Vec<Call>,
    /// The call that closes one kernel and opens the next. Empty if kernels share none.
    pub seam: Vec<Call>,
    /// The call that closes the last kernel, and the processor.
    pub leave: Vec<Call>,
    /// A hash of the method's coefficients, the kinds of the flows and the preprocessor.
    /// Checkpoints store it, so it is the same in every release.
    pub fingerprint: u64,
}

/// A run of n steps as `enter`, `kernel` n times, and `leave`.
#[doc(hidden)]
pub struct Stages {
    pub enter: Vec<Vec<Call>>,
    pub kernel: Vec<Vec<Call>>,
    /// The calls at the start of the first kernel that `enter` has taken over.
    pub entered: usize,
    pub leave: Vec<Vec<Call>>,
}

impl Schedule {
    /// The calls of `method` for these flows.
    pub fn new(method: &Method, flows: &[FlowKind], start: Preprocessor) -> Result<Self, Error> {
        validate(method, flows)?;
        let merge = |parts: &[&[Call]]| merged(parts.concat(), flows);
        let kernel = merge(&[&unmerged(method.kernel(), flows)]);
        let postprocess = merge(&[&unmerged(method.processor(), flows)]);
        let preprocess: Vec<Call> =
            postprocess.iter().rev().map(|call| undo(call, flows[call.flow], start)).collect();

        let shared = match kernel.as_slice() {
            [first, .., last] if merges(last, first, flows) => 1,
            _ => 0,
        };
        let (open, rest) = kernel.split_at(shared);
        let (interior, close) = rest.split_at(rest.len() - shared);
        Ok(Self {
            enter: merge(&[&preprocess, open]),
            interior: interior.to_vec(),
            seam: merge(&[close, open]),
            leave: merge(&[close, &postprocess]),
            fingerprint: fingerprint(method, flows, start),
            preprocess,
            kernel,
            postprocess,
        })
    }

    /// The calls for a step that follows a time scale. Its control is one more exact flow, which
    /// comes first, so the user's flows are numbered from 1.
    #[doc(hidden)]
    pub fn with_control(
        method: &Method,
        flows: &[FlowKind],
        start: Preprocessor,
    ) -> Result<Self, Error> {
        Self::new(method, &[&[FlowKind::Exact], flows].concat(), start)
    }

    /// The share of a step by which the first flow is behind the others after a kernel's interior.
    #[doc(hidden)]
    pub fn lag(&self) -> f64 {
        let closing = self.kernel.last().filter(|_| self.interior.len() < self.kernel.len());
        closing.map_or(0.0, |call| call.coefficient.to_f64().abs())
    }

    /// The calls of a run, cut into stages that each begin as a kernel does.
    #[doc(hidden)]
    pub fn stages(&self) -> Stages {
        let opens = |call: &Call| {
            self.kernel
                .first()
                .is_some_and(|first| (first.flow, first.side) == (call.flow, call.side))
        };
        let cut = |parts: &[&[Call]]| {
            parts.concat().chunk_by(|_, next| !opens(next)).map(<[Call]>::to_vec).collect()
        };
        let head = &self.interior[..self.interior.iter().take_while(|call| !opens(call)).count()];
        Stages {
            enter: cut(&[&self.enter, head]),
            kernel: cut(&[&self.seam, &self.interior]),
            entered: self.seam.len() + head.len(),
            leave: cut(&[&self.leave]),
        }
    }

    /// The least p such that each call is to the same function as the one p calls before.
    #[doc(hidden)]
    pub fn period(calls: &[Call]) -> usize {
        let repeats = |&p: &usize| {
            calls.iter().zip(&calls[p..]).all(|(a, b)| (a.flow, a.side) == (b.flow, b.side))
        };
        (1..calls.len()).find(repeats).unwrap_or(calls.len())
    }

    /// Takes `steps` steps of size `h` at run time, with the same calls as the macro's `integrate`.
    /// `flow` gets each call and its time.
    pub fn integrate(&self, h: f64, steps: u64, mut flow: impl FnMut(&Call, f64)) {
        let Ok(()) = self.try_integrate::<Infallible>(h, steps, |call, time| {
            flow(call, time);
            Ok(())
        });
    }

    /// [`integrate`](Self::integrate) for flows that can fail. The first error ends it.
    pub fn try_integrate<E>(
        &self,
        h: f64,
        steps: u64,
        mut flow: impl FnMut(&Call, f64) -> Result<(), E>,
    ) -> Result<(), E> {
        if steps == 0 {
            return Ok(());
        }
        let [enter, interior, seam, leave] = [&self.enter, &self.interior, &self.seam, &self.leave]
            .map(|calls| calls.iter().map(|call| (*call, h * call.coefficient.to_f64())).collect());
        let mut walk = |calls: &Vec<(Call, f64)>| {
            for (call, time) in calls {
                flow(call, *time)?;
            }
            Ok(())
        };
        walk(&enter)?;
        walk(&interior)?;
        for _ in 1..steps {
            walk(&seam)?;
            walk(&interior)?;
        }
        walk(&leave)
    }
}

fn validate(method: &Method, flows: &[FlowKind]) -> Result<(), Error> {
    if matches!(flows, [] | [FlowKind::Exact]) {
        return Err(Error::NothingToSplit);
    }
    if flows.len() > MAX_FLOWS {
        return Err(Error::TooManyFlows(flows.len()));
    }
    match method.class().roles() {
        Some(roles) if flows != [FlowKind::Exact; 2] => {
            Err(Error::TwoFlowsOnly { method: method.name().to_owned(), roles })
        }
        _ => Ok(()),
    }
}

/// χ*(c₁), χ(c₂), …, flow by flow.
fn unmerged(coefficients: &[Coefficient], flows: &[FlowKind]) -> Vec<Call> {
    let mut calls = Vec::new();
    for (position, &coefficient) in coefficients.iter().enumerate() {
        let side = Side::at(position);
        for turn in 0..flows.len() {
            let flow = if side == Side::Adjoint { turn } else { flows.len() - 1 - turn };
            let side = if flows[flow] == FlowKind::Exact { Side::Map } else { side };
            calls.push(Call { flow, side, coefficient });
        }
    }
    calls
}

/// The adjoint of a call, or its inverse: m(t)⁻¹ = m*(−t).
fn undo(call: &Call, kind: FlowKind, how: Preprocessor) -> Call {
    let side = match (kind, call.side) {
        (FlowKind::Pair, Side::Map) => Side::Adjoint,
        _ => Side::Map,
    };
    let coefficient = match how {
        Preprocessor::Adjoint => call.coefficient,
        Preprocessor::Inverse => -call.coefficient,
    };
    Call { flow: call.flow, side, coefficient }
}

fn merges(earlier: &Call, later: &Call, flows: &[FlowKind]) -> bool {
    earlier.flow == later.flow && flows[later.flow] == FlowKind::Exact
}

/// φ(s) then φ(t) is φ(s + t) for an exact flow, and a call for no time is no call.
fn merged(calls: Vec<Call>, flows: &[FlowKind]) -> Vec<Call> {
    let mut kept: Vec<Call> = Vec::new();
    for mut call in calls {
        if let Some(earlier) = kept.pop_if(|earlier| merges(earlier, &call, flows)) {
            call.coefficient = earlier.coefficient + call.coefficient;
        }
        if call.coefficient != Coefficient::ZERO {
            kept.push(call);
        }
    }
    kept
}

/// FNV-1a of everything that gives the state between kernels its meaning.
fn fingerprint(method: &Method, flows: &[FlowKind], start: Preprocessor) -> u64 {
    let mut words = vec![u64::from(start == Preprocessor::Inverse), flows.len() as u64];
    words.extend(flows.iter().map(|&kind| u64::from(kind == FlowKind::Pair)));
    for list in [method.kernel(), method.processor()] {
        words.push(list.len() as u64);
        words.extend(list.iter().map(|coefficient| coefficient.to_f64().to_bits()));
    }
    let bytes = words.into_iter().flat_map(u64::to_le_bytes);
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}
