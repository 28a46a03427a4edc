//! Everything that this crate refuses, with the cause and the remedy.

use crate::condition::Condition;
use crate::limits::{COEFFICIENT_BOUND, MAX_COEFFICIENTS, MAX_FLOWS, MAX_ORDER};
use std::fmt;

/// Why a method, a schedule or a search was refused.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// The catalogue has no method of this name.
    UnknownMethod {
        /// The name that was asked for.
        name: String,
        /// The nearest names, if any are near.
        suggestions: Vec<&'static str>,
    },
    /// This text is neither a decimal nor a fraction.
    NotANumber(String),
    /// This coefficient is too large.
    OutOfRange(String),
    /// The kernel has no coefficients.
    EmptyKernel,
    /// The kernel and the processor together have this many coefficients, which is above the limit.
    TooManyCoefficients(usize),
    /// The order is not even, or is above [`MAX_ORDER`].
    UncheckableOrder(usize),
    /// The coefficients fail this order condition.
    Violated(Condition),
    /// The kernel has this effective order, but reaches it only with a processor.
    NeedsProcessor(usize),
    /// The solvers work at orders 4, 6 and 8, not at this one.
    UnsolvableOrder(usize),
    /// A search was asked for a size outside its range.
    SearchSize {
        /// What is counted: stages or maps.
        unit: &'static str,
        /// The size asked for.
        asked: usize,
        /// The smallest size that can work.
        least: usize,
        /// The largest size supported.
        most: usize,
    },
    /// No coefficients near the given ones meet the order conditions.
    NoSolutionNearby,
    /// There is no flow, or only a single exact one.
    NothingToSplit,
    /// There are this many flows, which is above the limit.
    TooManyFlows(usize),
    /// One of the orders for a small perturbation is above the one before it, or is too high to be
    /// checked.
    UncheckableOrders([usize; 3]),
    /// A search for a small perturbation's kernel got an even number of stages.
    EvenStages(usize),
    /// This method is valid for two exact flows only.
    TwoFlowsOnly {
        /// The method's name.
        method: String,
        /// The roles of the two flows, in their order.
        roles: &'static str,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::UnknownMethod { name, suggestions } => {
                writeln!(f, "unknown method `{}`", name.escape_debug())?;
                match suggestions.as_slice() {
                    [] => write!(
                        f,
                        "`splitting list` shows all methods; `psi_8_4` is a good first choice"
                    ),
                    names => write!(f, "did you mean `{}`?", names.join("` or `")),
                }
            }
            Self::NotANumber(text) => write!(
                f,
                "`{}` is not a number\nwrite a decimal such as `-0.25` or a fraction such as `2/3`",
                text.escape_debug()
            ),
            Self::OutOfRange(text) => write!(
                f,
                "`{text}` is out of range\na coefficient is a fraction of the step: below {COEFFICIENT_BOUND} \
                 in size, with at most 37 digits in a denominator"
            ),
            Self::EmptyKernel => {
                write!(
                    f,
                    "the kernel is empty\nlist the first half of its symmetric sequence of coefficients"
                )
            }
            Self::TooManyCoefficients(count) => write!(
                f,
                "{count} coefficients are too many\nkernel and processor together may have \
                 {MAX_COEFFICIENTS}"
            ),
            Self::UncheckableOrder(order) => write!(
                f,
                "order {order} cannot be checked\na symmetric kernel has an even order, and the \
                 conditions are known from 2 to {MAX_ORDER}"
            ),
            Self::Violated(condition) => write!(
                f,
                "the order condition {condition}\ncompare the coefficients with their source; if \
                 they have fewer than 15 digits, `splitting check --polish` extends them"
            ),
            Self::NeedsProcessor(order) => {
                write!(f, "this kernel reaches order {order} only with a processor")
            }
            Self::UnsolvableOrder(order) => {
                write!(f, "the solvers work at orders 4, 6 and 8, not at order {order}")
            }
            Self::SearchSize { unit, asked, least, most } => {
                write!(f, "cannot search with {asked} {unit}\nchoose from {least} to {most}")
            }
            Self::NoSolutionNearby => write!(
                f,
                "no coefficients near these meet the order conditions\ncheck the order, and \
                 compare the coefficients with their source"
            ),
            Self::NothingToSplit => write!(
                f,
                "a splitting needs two flows or more\nlist every part of the equation, or a \
                 first-order map with its adjoint: `[(map, adjoint)]`"
            ),
            Self::TooManyFlows(count) => write!(
                f,
                "{count} flows are too many\nthe limit is {MAX_FLOWS}: join flows that commute \
                 into one"
            ),
            Self::UncheckableOrders(orders) => write!(
                f,
                "the orders {orders:?} cannot be checked\nthey are the orders of the errors in ε, ε² \
                 and ε³: the first is at most 18, the others are at most 10, and none is above the \
                 one before"
            ),
            Self::EvenStages(stages) => {
                write!(f, "this search needs an odd number of stages, not {stages}")
            }
            Self::TwoFlowsOnly { method, roles } => write!(
                f,
                "`{method}` is valid for two exact flows only: {roles}\nfor other splittings \
                 choose a general method, such as `psi_8_4`"
            ),
        }
    }
}

impl std::error::Error for Error {}
