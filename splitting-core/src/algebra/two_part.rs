//! Order conditions of methods for two flows A and B, on the words in those letters.

use super::Scalar;
use super::tolerance::tolerance;
use crate::condition::Condition;
use crate::{Call, Class, FlowKind, Method, Preprocessor, Schedule};
use std::collections::BTreeMap;

/// Each word that the class cares about must have the coefficient 1/n! that exp(A + B) gives it.
///
/// A processor must be undone by its adjoint too. Then what holds for one step holds for many.
pub(super) fn conditions<S: Scalar>(method: &Method) -> Vec<Condition> {
    let schedule = Schedule::new(method, &[FlowKind::Exact; 2], Preprocessor::Adjoint)
        .expect("every method takes two exact flows");
    let Schedule { preprocess, kernel, postprocess, .. } = &schedule;
    let mut all = of_calls::<S>(method, &[preprocess, kernel, postprocess], true);
    if !postprocess.is_empty() {
        all.extend(of_calls::<S>(method, &[postprocess, preprocess], false));
    }
    all
}

/// The conditions that `parts`, applied in a row, equal one step if `is_step` is true, and
/// otherwise the identity.
fn of_calls<S: Scalar>(method: &Method, parts: &[&Vec<Call>], is_step: bool) -> Vec<Condition> {
    let calls: Vec<(u8, S)> = (parts.iter().copied().flatten())
        .map(|call| (b"AB"[call.flow], S::from_coefficient(call.coefficient)))
        .collect();
    let order_with = |kicks: u32| match method.class() {
        Class::NearIntegrable(orders) => orders[kicks.clamp(1, 3) as usize - 1],
        _ => method.order(),
    };

    let mut all = Vec::new();
    for n in 1..=order_with(1) {
        let exact = (1..=n)
            .fold(S::from(f64::from(u8::from(is_step))), |value, k| value / S::from(k as f64));
        let mut errors: BTreeMap<String, S> = (0..1_usize << n)
            .filter(|bits| n <= order_with(bits.count_ones()))
            .map(|bits| (0..n).map(|i| ['A', 'B'][bits >> i & 1]).collect::<String>())
            .map(|word| (word.clone(), coefficient(word.as_bytes(), &calls) - exact))
            .collect();
        if method.class() == Class::Nystrom {
            reduce(&mut errors);
        }
        let allowed = tolerance(method.kernel(), n) + tolerance(method.processor(), n);
        all.extend(errors.into_iter().map(|(word, residual)| Condition {
            equation: format!("the word {word} is exact"),
            weight: n,
            on_processor: !is_step,
            residual: residual.to_f64(),
            tolerance: allowed,
        }));
    }
    all
}

/// The word's coefficient in the product of exponentials.
fn coefficient<S: Scalar>(word: &[u8], calls: &[(u8, S)]) -> S {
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
    prefixes[word.len()]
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
