//! One representation for every method: the coefficients of χ* and χ.

use crate::limits::{MAX_COEFFICIENTS, MAX_ORDER};
use crate::{Coefficient, Error};

/// Chooses between the basic method χ and its adjoint χ*. For a pair of functions, χ calls the
/// first and χ* the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// χ, which runs the flows from the last to the first.
    Map,
    /// χ*, which runs the flows in the order listed.
    Adjoint,
}

impl Side {
    /// Kernels and processors start with χ*, and alternate.
    pub(crate) fn at(position: usize) -> Self {
        if position.is_multiple_of(2) { Self::Adjoint } else { Self::Map }
    }
}

/// The kind of equation for which a method reaches its order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Class {
    /// The method suits any number of flows and pairs.
    General,
    /// The method suits y″ = f(y), split into a drift and a kick.
    Nystrom,
    /// The method suits an integrable part A with a small perturbation εB. The orders `[r, s, t]`
    /// mean an error of εhʳ + ε²hˢ + ε³hᵗ.
    NearIntegrable([usize; 3]),
}

impl Class {
    /// Describes the roles of the two flows, if the class allows exactly two.
    pub fn roles(self) -> Option<&'static str> {
        match self {
            Self::General => None,
            Self::Nystrom => Some("`[drift, kick]` of y'' = f(y)"),
            Self::NearIntegrable(_) => Some("`[integrable part, small perturbation]`"),
        }
    }
}

/// A kernel and its processor.
#[derive(Clone, Debug, PartialEq)]
pub struct Method {
    pub(crate) name: &'static str,
    pub(crate) order: usize,
    pub(crate) class: Class,
    pub(crate) kernel: Vec<Coefficient>,
    pub(crate) processor: Vec<Coefficient>,
}

impl Method {
    /// Builds a method without proving its order, as input for [`verify`](crate::algebra::verify)
    /// or for the solvers.
    pub fn unchecked(
        order: usize,
        half_kernel: &[Coefficient],
        processor: &[Coefficient],
    ) -> Result<Self, Error> {
        let count = half_kernel.len() + processor.len();
        if count > MAX_COEFFICIENTS {
            return Err(Error::TooManyCoefficients(count));
        }
        if !(2..=MAX_ORDER).contains(&order) || !order.is_multiple_of(2) {
            return Err(Error::UncheckableOrder(order));
        }
        if half_kernel.is_empty() {
            return Err(Error::EmptyKernel);
        }
        let (kernel, processor) = (palindrome(half_kernel), processor.to_vec());
        Ok(Self { name: "custom", order, class: Class::General, kernel, processor })
    }

    /// Returns the method's name in the catalogue, or `custom`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Returns the order that the kernel and the processor reach together.
    pub fn order(&self) -> usize {
        self.order
    }

    /// Returns the kind of equation for which that order holds.
    pub fn class(&self) -> Class {
        self.class
    }

    /// Returns the number s of stages, which is the number of pairs χ*, χ in the kernel.
    pub fn stages(&self) -> usize {
        self.kernel.iter().filter(|&&alpha| alpha != Coefficient::ZERO).count().div_ceil(2)
    }

    /// Returns α₁, α₂, …. The kernel applies χ*(α₁h), then χ(α₂h), and so on.
    pub fn kernel(&self) -> &[Coefficient] {
        &self.kernel
    }

    /// Returns the first half of the kernel's coefficients, as `custom(..)` takes them. The second
    /// half is their mirror image.
    pub fn half_kernel(&self) -> &[Coefficient] {
        &self.kernel[..self.kernel.len().div_ceil(2)]
    }

    /// Returns β₁, β₂, …. The processor applies χ*(β₁h), then χ(β₂h), and so on. The list is empty
    /// if there is no processor.
    pub fn processor(&self) -> &[Coefficient] {
        &self.processor
    }
}

/// Converts the times of the alternating calls of two flows, without the last call, to the
/// coefficients of χ* and χ. After merging, the j-th call has the time αⱼ₋₁ + αⱼ (McLachlan 1995).
pub(crate) fn alphas_of_calls(calls: Vec<Coefficient>) -> Vec<Coefficient> {
    let next = |alpha: &mut Coefficient, call| {
        *alpha = call - *alpha;
        Some(*alpha)
    };
    calls.into_iter().scan(Coefficient::ZERO, next).collect()
}

/// `half`, then its mirror image.
pub(crate) fn palindrome<T: Copy>(half: &[T]) -> Vec<T> {
    half.iter().chain(half.iter().rev()).copied().collect()
}
