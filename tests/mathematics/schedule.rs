//! The schedule against the definition of a composition, written out with no merging.

use splitting_core::FlowKind::{Exact, Pair};
use splitting_core::{
    Coefficient, Error, FlowKind, Method, Preprocessor, Schedule, Side, catalogue,
};

/// A flow, whether the call is to the adjoint of a pair, and the coefficient.
type Letter = (usize, bool, Coefficient);

fn unmerged(method: &Method, flows: &[FlowKind], start: Preprocessor, steps: u64) -> Vec<Letter> {
    let basic = |adjoint: bool, time: Coefficient| {
        let mut letters: Vec<_> =
            (0..flows.len()).map(|flow| (flow, adjoint && flows[flow] == Pair, time)).collect();
        if !adjoint {
            letters.reverse();
        }
        letters
    };
    let forwards = |list: &[Coefficient]| {
        list.iter().enumerate().flat_map(|(i, &c)| basic(i % 2 == 0, c)).collect::<Vec<_>>()
    };
    let sign = |beta: Coefficient| if start == Preprocessor::Inverse { -beta } else { beta };
    let before = method
        .processor()
        .iter()
        .enumerate()
        .rev()
        .flat_map(|(i, &beta)| basic(i % 2 == 1, sign(beta)));
    [
        before.collect(),
        forwards(method.kernel()).repeat(steps as usize),
        forwards(method.processor()),
    ]
    .concat()
}

/// The shortest word that is equal by φ(s)φ(t) = φ(s + t), for exact flows.
fn reduced(mut word: Vec<Letter>, flows: &[FlowKind]) -> Vec<Letter> {
    loop {
        let length = word.len();
        word.retain(|letter| letter.2 != Coefficient::ZERO);
        word.dedup_by(|later, earlier| {
            let joins = later.0 == earlier.0 && flows[later.0] == Exact;
            if joins {
                earlier.2 = earlier.2 + later.2;
            }
            joins
        });
        if word.len() == length {
            return word;
        }
    }
}

fn calls(schedule: &Schedule, steps: u64) -> Vec<Letter> {
    let mut made = Vec::new();
    schedule.integrate(2.0, steps, |call, time| {
        assert_eq!(time, 2.0 * call.coefficient.to_f64());
        made.push((call.flow, call.side == Side::Adjoint, call.coefficient));
    });
    made
}

#[test]
fn the_merged_schedule_equals_the_unmerged_one() {
    let mut random = fastrand::Rng::with_seed(1);
    for method in catalogue::entries().iter().map(catalogue::Entry::method) {
        for _ in 0..20 {
            let mut flows: Vec<_> =
                (0..random.usize(1..7)).map(|_| [Exact, Exact, Pair][random.usize(..3)]).collect();
            if flows == [Exact] || method.class().roles().is_some() {
                flows = vec![Exact; 2];
            }
            let start = [Preprocessor::Adjoint, Preprocessor::Inverse][random.usize(..2)];
            let (schedule, steps) =
                (Schedule::new(&method, &flows, start).unwrap(), random.u64(1..4));
            let expected = reduced(unmerged(&method, &flows, start, steps), &flows);
            assert_eq!(calls(&schedule, steps), expected, "{} on {flows:?}", method.name());
            assert_eq!(calls(&schedule, 0), []);
        }
    }
}

#[test]
fn the_flows_run_in_the_order_listed() {
    let made = |name| {
        let schedule =
            Schedule::new(&catalogue::find(name).unwrap(), &[Exact; 3], Preprocessor::Adjoint)
                .unwrap();
        calls(&schedule, 1).iter().map(|letter| (letter.0, letter.2.to_f64())).collect::<Vec<_>>()
    };
    assert_eq!(made("strang"), [(0, 0.5), (1, 0.5), (2, 1.0), (1, 0.5), (0, 0.5)]);
    assert_eq!(made("lie_trotter"), [(0, 1.0), (1, 1.0), (2, 1.0)]);
}

#[test]
fn flows_that_a_method_cannot_take_are_refused() {
    let refusal = |name, flows: &[_]| {
        Schedule::new(&catalogue::find(name).unwrap(), flows, Preprocessor::Adjoint).err()
    };
    assert_eq!(refusal("strang", &[]), Some(Error::NothingToSplit));
    assert_eq!(refusal("strang", &[Exact]), Some(Error::NothingToSplit));
    assert_eq!(refusal("strang", &[Exact; 64]), None);
    assert_eq!(refusal("strang", &[Exact; 65]), Some(Error::TooManyFlows(65)));
    assert!(matches!(refusal("rkn_6_4", &[Exact; 3]), Some(Error::TwoFlowsOnly { .. })));
    assert!(matches!(refusal("aba_864", &[Exact, Pair]), Some(Error::TwoFlowsOnly { .. })));
}
