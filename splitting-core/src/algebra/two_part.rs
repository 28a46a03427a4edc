//! Order conditions of methods for two flows A and B, on the words in those letters.

use super::conditions::tolerance;
use super::{Condition, Scalar};
use crate::{Class, FlowKind, Method, Preprocessor, Schedule};
use std::collections::BTreeMap;

/// Each word that the class cares about must have the coefficient 1/n! that exp(A + B) gives it.
pub(super) fn conditions<S: Scalar>(method: &Method) -> Vec<Condition> {
    let schedule = Schedule::new(method, &[FlowKind::Exact; 2], Preprocessor::Adjoint)
        .expect("every method takes two exact flows");
    let calls: Vec<(u8, S)> = (schedule.kernel.iter())
        .map(|call| (b"AB"[call.flow], S::from_coefficient(call.coefficient)))
        .collect();
    let order_of = |word: &str| match method.class() {
        Class::NearIntegrable(orders) => orders[word.matches('B').count().clamp(1, 3) - 1],
        _ => method.order(),
    };

    let mut all = Vec::new();
    for n in 1..=order_of("B") {
        let mut errors: BTreeMap<String, S> = (0..1_usize << n)
            .map(|bits| (0..n).map(|i| ['A', 'B'][bits >> i & 1]).collect::<String>())
            .filter(|word| n <= order_of(word))
            .map(|word| (word.clone(), error(word.as_bytes(), &calls)))
            .collect();
        if method.class() == Class::Nystrom {
            reduce(&mut errors);
        }
        let allowed = tolerance(method.kernel(), n);
        all.extend(errors.into_iter().map(|(word, residual)| Condition {
            equation: format!("the word {word} is exact"),
            weight: n,
            on_processor: false,
            residual: residual.to_f64(),
            tolerance: allowed,
        }));
    }
    all
}

/// The word's coefficient in the product of exponentials, less 1/n!.
fn error<S: Scalar>(word: &[u8], calls: &[(u8, S)]) -> S {
    let mut prefixes = vec![S::from(0.0); word.len() + 1];
    prefixes[0] = S::from(1.0);
    for &(letter, time) in calls {
        for end in (1..=word.len()).rev() {
            let mut factor = S::from(1.0);
            for start in (0..end).rev().take_while(|&start| word[start] == letter) {
                factor = factor * time / S::from((end - start) as f64);
                let term = prefixes[start] * factor;
                prefixes[end] += term;
            }
        }
    }
    let exact = (1..=word.len()).fold(S::from(1.0), |value, n| value / S::from(n as f64));
    prefixes[word.len()] - exact
}

/// For y″ = f(y), [B,[B,[B,A]]] = 0: that is, BBBA = 3 BBAB − 3 BABB + ABBB.
fn reduce<S: Scalar>(errors: &mut BTreeMap<String, S>) {
    while let Some(word) = errors.keys().rfind(|word| word.contains("BBBA")).cloned() {
        let value = errors.remove(&word).expect("the key was just found");
        for (lower, factor) in [("BBAB", 3.0), ("BABB", -3.0), ("ABBB", 1.0)] {
            let entry = errors.entry(word.replacen("BBBA", lower, 1)).or_insert(S::from(0.0));
            *entry += S::from(factor) * value;
        }
    }
}
