//! Newton's method in 71 digits, from coefficients that are nearly right.
//!
//! Coefficients of equal size stay equal. So a composition of Strang steps remains one, and the
//! conditions that it meets by its structure stay met.

use super::kernel::effective_errors;
use super::linear::{damped_step, differences};
use super::processor::{highest_weight, ideal};
use crate::algebra::{self, Basis, Parts, Scalar, dot, numbers};
use crate::method::palindrome;
use crate::{Coefficient, Error, Method};
use f256::f256;

/// The most that polishing may move a coefficient. More would make it another method.
const REACH: f64 = 1e-3;

/// Moves kernel and processor as little as possible, until the order holds to over 30 digits.
pub fn polish(method: &Method) -> Result<Method, Error> {
    let method = polish_kernel(method)?;
    if method.processor().is_empty() {
        return Ok(method);
    }
    // Keep the weights beyond the order that the processor was built to cancel.
    let order = method.order();
    let mut weights = (order - 1..=highest_weight(order)).rev();
    weights.find_map(|weight| polish_processor(&method, weight).ok()).ok_or(Error::NoSolutionNearby)
}

/// Polishes the kernel alone.
pub fn polish_kernel(method: &Method) -> Result<Method, Error> {
    let method = Method::unchecked(method.order(), method.half_kernel(), method.processor())?;
    let basis = Basis::new(method.order() - 1);
    let half = newton(method.half_kernel(), 1e-45, |half| effective_errors(&basis, half, 1, 1.0))?;
    Ok(Method { kernel: palindrome(&half), ..method })
}

/// Polishes the processor alone, on its equations up to `weight`. Where those outnumber the
/// coefficients, the result is only as good as the kernel's digits.
pub fn polish_processor(method: &Method, weight: usize) -> Result<Method, Error> {
    super::processor::within("exact weights", weight, 1..=algebra::MAX_ORDER)?;
    let parts = Parts::suiting(method.order(), &[method.kernel(), method.processor()].concat());
    let basis = Basis::<f256>::of(parts, weight);
    let ideal = ideal(method, &basis);
    let processor = newton(method.processor(), 1e-14, |betas| {
        let mut series = parts.composition(&parts.sizes(betas), weight);
        series.add_scaled(-f256::ONE, &ideal);
        (1..=weight).flat_map(|n| basis.coordinates(&series, n)).collect()
    })?;
    let polished = Method { processor, ..method.clone() };
    algebra::verify(&polished).map(|()| polished)
}

/// The nearest least-squares solution, if its residual is below `tolerance`.
fn newton(
    start: &[Coefficient],
    tolerance: f64,
    equations: impl Fn(&[f256]) -> Vec<f256>,
) -> Result<Vec<Coefficient>, Error> {
    let mut sizes: Vec<Coefficient> = start.iter().map(|c| c.abs()).collect();
    sizes.retain(|&size| size != Coefficient::ZERO);
    sizes.sort();
    sizes.dedup();
    let expand = |x: &[f256]| -> Vec<f256> {
        let value = |c: &Coefficient| match sizes.binary_search(&c.abs()) {
            Ok(i) if *c < Coefficient::ZERO => -x[i],
            Ok(i) => x[i],
            Err(_) => f256::ZERO,
        };
        start.iter().map(value).collect()
    };
    let residuals = |x: &[f256]| equations(&expand(x));
    let norm = |values: &[f256]| dot(values, values).to_f64().sqrt();

    let first: Vec<f256> = numbers(&sizes);
    let (mut x, mut left) = (first.clone(), residuals(&first));
    for _ in 0..12 {
        let size = norm(&left);
        if size < 1e-45 {
            break;
        }
        // Damping by the residual keeps dependent equations from throwing the step far.
        let jacobian = differences(&x, f256::from(1e-24), residuals);
        let moved = damped_step(&x, &jacobian, &left, f256::from((size * size).max(1e-50)));
        let within_reach = moved.iter().zip(&first).all(|(&a, &b)| (a - b).abs() < REACH.into());
        if !within_reach {
            return Err(Error::NoSolutionNearby);
        }
        (left, x) = (residuals(&moved), moved);
        if (norm(&left) / size - 1.0).abs() < 1e-3 {
            break;
        }
    }
    if norm(&left) < tolerance {
        expand(&x).iter().map(|value| format!("{value:e}").parse()).collect()
    } else {
        Err(Error::NoSolutionNearby)
    }
}
