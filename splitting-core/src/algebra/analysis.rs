//! A composition in the paper's basis: its terms, its ideal processor and its effective errors.

use super::{Basis, Scalar, Series, dot, numbers};
use crate::Coefficient;

/// The highest weight that [`Analysis::new`] reaches.
pub const MAX_WEIGHT: usize = 11;

/// The terms of a composition χ*(α₁h), χ(α₂h), …, weight by weight.
///
/// Each list is in the order of the paper's basis: entry j − 1 of weight n belongs to Eₙ,ⱼ.
/// A weight that was not computed has an empty list.
#[derive(Clone, Debug)]
pub struct Analysis<S = f64> {
    maps: usize,
    terms: Vec<Vec<S>>,
    processor: Vec<Vec<S>>,
    errors: Vec<Vec<S>>,
}

impl<S: Scalar> Analysis<S> {
    /// Expands the composition up to `weight`, which is clamped between 1 and [`MAX_WEIGHT`]. The
    /// processor and the errors are meaningful only if the coefficients sum to 1.
    pub fn new(coefficients: &[Coefficient], weight: usize) -> Self {
        Self::in_basis(&Basis::new(weight.clamp(1, MAX_WEIGHT)), &numbers(coefficients))
    }

    pub(crate) fn in_basis(basis: &Basis<S>, alphas: &[S]) -> Self {
        let mut k = basis.parts.composition(&basis.parts.sizes(alphas), basis.weight()).log();
        let mut p = Series::zero(basis.weight());
        let mut analysis = Self {
            maps: alphas.iter().filter(|&&alpha| alpha != S::from(0.0)).count(),
            terms: vec![Vec::new()],
            processor: Vec::new(),
            errors: vec![Vec::new()],
        };
        for n in 1..=basis.weight() {
            // The part Pₙ₋₁ adds [Y₁, Pₙ₋₁] at weight n: choose it to cancel those terms.
            let mut errors = basis.coordinates(&k.resized(n).conjugated(&p.resized(n)), n);
            let mut correction = Vec::new();
            for (j, error) in errors[basis.correctable(n)].iter_mut().enumerate() {
                p.add_scaled(-*error, &basis.elements(n - 1)[j]);
                correction.push(-*error);
                *error = S::from(0.0);
            }
            match n {
                1 => errors[0] -= S::from(1.0),
                2 => correction.push(S::from(0.0)),
                _ => {}
            }
            analysis.terms.push(basis.coordinates(&k, n));
            // As in the paper's table, each weight is judged as if the conditions below it held.
            for (&error, element) in errors.iter().zip(basis.elements(n)) {
                k.add_scaled(-error, element);
            }
            analysis.processor.push(correction);
            analysis.errors.push(errors);
        }
        analysis
    }

    /// Returns the paper's kₙ,ⱼ, which are the coefficients of weight n in the logarithm of the
    /// composition.
    pub fn terms(&self, n: usize) -> &[S] {
        self.terms.get(n).map_or(&[], Vec::as_slice)
    }

    /// Returns the paper's pₙ,ⱼ, which are the coefficients of weight n in the logarithm of the
    /// ideal processor. They are known only below the highest weight that was computed.
    pub fn processor(&self, n: usize) -> &[S] {
        self.processor.get(n).map_or(&[], Vec::as_slice)
    }

    /// Returns the residuals of the effective order conditions. At the lowest weight where they do
    /// not vanish, they are the paper's fₙ,ⱼ, which is the error that no processor can remove.
    pub fn errors(&self, n: usize) -> &[S] {
        self.errors.get(n).map_or(&[], Vec::as_slice)
    }

    /// Returns the effective error E_ef⁽ⁿ⁾ = s ‖fₙ‖^(1/(n − 1)) for n ≥ 2. It is proportional to
    /// the cost of reaching a given error.
    pub fn effective_error(&self, n: usize) -> f64 {
        self.cost_of(self.errors(n), n)
    }

    /// Returns the effective error of the kernel without a processor, s ‖kₙ‖^(1/(n − 1)).
    pub fn unprocessed_error(&self, n: usize) -> f64 {
        self.cost_of(self.terms(n), n)
    }

    fn cost_of(&self, terms: &[S], n: usize) -> f64 {
        let norm = if terms.is_empty() { f64::NAN } else { dot(terms, terms).to_f64().sqrt() };
        self.maps.div_ceil(2) as f64 * norm.powf(1.0 / (n as f64 - 1.0))
    }
}

/// Returns Σ |cᵢ|, which is the total time that a composition covers forwards and backwards, in
/// units of the step.
pub fn one_norm(coefficients: &[Coefficient]) -> f64 {
    coefficients.iter().map(|coefficient| coefficient.abs().to_f64()).sum()
}
