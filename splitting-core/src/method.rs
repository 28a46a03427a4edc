//! One representation for every method: the coefficients of χ* and χ.

use crate::limits::{MAX_COEFFICIENTS, MAX_ORDER};
use crate::{Coefficient, Error};

/// The basic method χ or its adjoint χ*; for one flow, the first or the second of a pair.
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

/// The equations on which a method has its order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Class {
    /// Any number of flows and pairs.
    General,
    /// y″ = f(y), split into drift and kick.
    Nystrom,
    /// A + εB. The error of size εᵐ has the m-th of these orders, the last standing for all above.
    NearIntegrable([usize; 3]),
}

impl Class {
    /// Which flow is which, for a class that has exactly two.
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
    /// A method whose order is only claimed: input for [`verify`](crate::algebra::verify) and for
    /// the solvers.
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

    /// The name in the catalogue, or `custom`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The order, with the processor.
    pub fn order(&self) -> usize {
        self.order
    }

    /// The equations on which the order holds.
    pub fn class(&self) -> Class {
        self.class
    }

    /// The paper's s: the number of pairs χ*, χ in the kernel.
    pub fn stages(&self) -> usize {
        self.kernel.iter().filter(|&&alpha| alpha != Coefficient::ZERO).count().div_ceil(2)
    }

    /// α₁, α₂, …: the kernel applies χ*(α₁h), then χ(α₂h), and so on.
    pub fn kernel(&self) -> &[Coefficient] {
        &self.kernel
    }

    /// The first half of the kernel's palindrome, as `custom(..)` takes it.
    pub fn half_kernel(&self) -> &[Coefficient] {
        &self.kernel[..self.kernel.len().div_ceil(2)]
    }

    /// β₁, β₂, …: the processor applies χ*(β₁h), then χ(β₂h), and so on. Empty if there is none.
    pub fn processor(&self) -> &[Coefficient] {
        &self.processor
    }
}

/// The coefficients of χ* and χ from the calls of two flows in turn, but for the last. Merged, the
/// j-th call has αⱼ₋₁ + αⱼ (McLachlan 1995).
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
