//! The order conditions of a method, and the verdict on them.

use super::tolerance::tolerance;
use super::{Analysis, Basis, Parts, Scalar, numbers, two_part};
use crate::condition::Condition;
use crate::limits::MAX_ORDER;
use crate::{Class, Coefficient, Error, Method};

/// The paper's two processors meet their conditions above weight 1 to 1e-12 only. That is harmless,
/// as a processor's error is made once. A wrong digit still shows in their sum, at weight 1.
const PROCESSOR_SLACK: f64 = 2e-12;

/// Lists the conditions for the method's order. Those of the kernel come first, by weight, and then
/// those of the processor.
pub fn conditions<S: Scalar>(method: &Method) -> Vec<Condition> {
    match method.class() {
        // The even weights of a palindrome vanish, so an even order needs the weights below it.
        Class::General => composition_conditions::<S>(
            method.kernel(),
            method.processor(),
            method.order().max(2) - 1,
        ),
        _ => two_part::conditions::<S>(method),
    }
}

fn composition_conditions<S: Scalar>(
    kernel: &[Coefficient],
    processor: &[Coefficient],
    weight: usize,
) -> Vec<Condition> {
    let basis = Basis::<S>::new(weight);
    let analysis = Analysis::in_basis(&basis, &numbers(kernel));
    let actual = Parts::Maps.composition(&numbers(processor), weight).log();
    let (mut on_kernel, mut on_processor) = (Vec::new(), Vec::new());
    for n in 1..=weight {
        let of_kernel = tolerance(kernel, n);
        for (j, error) in analysis.errors(n).iter().enumerate() {
            if !basis.correctable(n).contains(&j) {
                on_kernel.push(Condition {
                    equation: kernel_equation(n, j + 1, &basis.labels(n)[j]),
                    weight: n,
                    on_processor: false,
                    residual: error.to_f64(),
                    tolerance: of_kernel,
                });
            }
        }
        // Pₙ cancels terms of weight n + 1 in the kernel. For the last n that weight is even, so
        // there is nothing to cancel.
        let allowed = tolerance(processor, n) + tolerance(kernel, n + 1);
        let allowed = if n > 1 { allowed.max(PROCESSOR_SLACK) } else { allowed };
        for (j, &term) in basis.coordinates(&actual, n).iter().enumerate() {
            let ideal = analysis.processor(n).get(j).copied().unwrap_or(S::from(0.0));
            on_processor.push(Condition {
                equation: processor_equation(n, j + 1),
                weight: n,
                on_processor: true,
                residual: (term - ideal).to_f64(),
                tolerance: allowed,
            });
        }
    }
    on_kernel.append(&mut on_processor);
    on_kernel
}

fn kernel_equation(n: usize, j: usize, element: &str) -> String {
    match (n, j) {
        (1, _) => "k[1,1] = 1 (the first half sums to 1/2)".to_owned(),
        (5, 6) => "k[5,6] = -k[3,2]^2/2".to_owned(),
        (7, 12..=14) => format!("k[7,{j}] = -k[3,2] k[5,{}]", j - 10),
        (7, 16) => "k[7,16] = k[3,2]^3/6".to_owned(),
        (..=7, _) => format!("k[{n},{j}] = 0"),
        _ => format!("f[{n},{j}] = 0 (the term in {element})"),
    }
}

fn processor_equation(n: usize, j: usize) -> String {
    match (n, j) {
        (1, _) => "p[1,1] = 0 (the coefficients sum to 0)".to_owned(),
        _ if n % 2 == 1 => format!("p[{n},{j}] = 0"),
        (6, 7..=9) => format!("p[6,{j}] = -k[7,{}] + k[3,2] k[5,{}]/2", j + 1, [4, 2, 3][j - 7]),
        (..=6, _) => format!("p[{n},{j}] = -k[{},{}]", n + 1, j + 1),
        _ => format!("p[{n},{j}] cancels the term in E[{},{}]", n + 1, j + 1),
    }
}

/// Proves the method's order, or names the first condition that fails.
pub fn verify(method: &Method) -> Result<(), Error> {
    match conditions::<f64>(method).into_iter().find(|condition| !condition.holds()) {
        None => Ok(()),
        Some(failed) if failed.on_processor && method.processor().is_empty() => {
            Err(Error::NeedsProcessor(method.order()))
        }
        Some(failed) => Err(Error::Violated(failed)),
    }
}

/// Proves the kernel's effective order, whatever the processor.
pub(crate) fn verify_kernel(method: &Method) -> Result<(), Error> {
    match verify(method) {
        Err(Error::Violated(failed)) if !failed.on_processor => Err(Error::Violated(failed)),
        _ => Ok(()),
    }
}

/// The orders that coefficients reach for any flows, up to [`MAX_ORDER`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Orders {
    /// The order with the given processor, or of the kernel alone if the processor is empty.
    pub order: usize,
    /// The effective order, which an ideal processor would give.
    pub effective: usize,
}

/// Finds the orders of any composition χ*(α₁h), χ(α₂h), …. They are 0 unless the α sum to 1.
pub fn orders(kernel: &[Coefficient], processor: &[Coefficient]) -> Orders {
    let all = composition_conditions::<f64>(kernel, processor, MAX_ORDER);
    // A kernel's error of weight n adds up to hⁿ⁻¹ over a run. A processor's is made once.
    let reached = |on_processor: bool| {
        let failed = all.iter().find(|c| c.on_processor == on_processor && !c.holds());
        failed.map_or(MAX_ORDER, |condition| condition.weight - usize::from(!on_processor))
    };
    Orders { order: reached(false).min(reached(true)), effective: reached(false) }
}
