//! What a composition is made of, and so which algebra its terms lie in.

use super::{Scalar, Series};
use crate::{Coefficient, Side};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Parts {
    /// χ* and χ in turn.
    Maps,
    /// Strang steps χ*(w/2) χ(w/2) = exp(wY₁ + w³Y₃ + …), with generators of their own. As those of
    /// even weight are missing, effective order 8 has 5 conditions in place of 14.
    StrangSteps,
}

impl Parts {
    /// Strang steps from order 8 on, if the kernel is made of them. Below, maps are cheap enough.
    pub fn suiting(order: usize, kernel: &[Coefficient]) -> Self {
        let in_pairs = kernel.chunks(2).all(|pair| pair.len() == 2 && pair[0] == pair[1]);
        if order >= 8 && in_pairs { Self::StrangSteps } else { Self::Maps }
    }

    /// The number of maps in one part.
    pub fn maps(self) -> usize {
        match self {
            Self::Maps => 1,
            Self::StrangSteps => 2,
        }
    }

    /// Whether the algebra has Yₖ.
    pub fn has_generator(self, k: usize) -> bool {
        self == Self::Maps || k % 2 == 1
    }

    /// The coefficients of the maps, from the sizes of the parts.
    pub fn alphas(self, sizes: &[f64]) -> Vec<f64> {
        sizes.iter().flat_map(|size| vec![size / self.maps() as f64; self.maps()]).collect()
    }

    /// The sizes of the parts, from the coefficients of the maps.
    pub fn sizes<S: Scalar>(self, alphas: &[S]) -> Vec<S> {
        alphas.chunks(self.maps()).map(|part| part[0] * S::from(self.maps() as f64)).collect()
    }

    /// The series of the part at `position`.
    pub fn series<S: Scalar>(self, position: usize, size: S, weight: usize) -> Series<S> {
        self.project(Series::basic(Side::at(position), size, weight))
    }

    /// Its derivative by the size.
    pub fn derivative(self, position: usize, size: f64, weight: usize) -> Series<f64> {
        self.project(Series::basic_derivative(Side::at(position), size, weight))
    }

    /// The product of parts of these sizes.
    pub fn composition<S: Scalar>(self, sizes: &[S], weight: usize) -> Series<S> {
        // Neighbouring sizes are often equal, so the last series of χ* and of χ are kept.
        let mut last = [None, None];
        let (mut product, mut earlier) = (Series::one(weight), Series::zero(weight));
        for (position, &size) in sizes.iter().enumerate() {
            let kept = &mut last[position % 2];
            kept.take_if(|(kept, _)| *kept != size);
            let (_, part) = kept.get_or_insert_with(|| (size, self.series(position, size, weight)));
            std::mem::swap(&mut product, &mut earlier);
            product.set_product(&earlier, part);
        }
        product
    }

    /// With no generator of even weight, χ and χ* both have the series of a Strang step.
    fn project<S: Scalar>(self, map: Series<S>) -> Series<S> {
        match self {
            Self::Maps => map,
            Self::StrangSteps => map.without_even_letters(),
        }
    }
}
