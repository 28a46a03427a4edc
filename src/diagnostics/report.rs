//! What `check` found, and what to do about it.

use core::fmt;
use std::string::String;
use std::vec::Vec;

/// The result of [`check`](crate::check). It prints as advice.
#[derive(Clone, Debug, PartialEq)]
#[must_use = "a report does nothing until it is read: call `assert_ok`"]
#[non_exhaustive]
pub struct Report {
    /// What is wrong, in the order of the flows.
    pub findings: Vec<Finding>,
    /// The method's order.
    pub promised_order: usize,
    /// The order at the shortest steps whose error is above round-off, if there are any.
    pub measured_order: Option<f64>,
}

/// One thing that is wrong. Defects are distances between states.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Finding {
    /// A flow that is listed as exact is not.
    NotExact {
        /// Its path, as the attribute lists it.
        flow: &'static str,
        /// How far two half steps are from one, if that is above round-off.
        halves: Option<f64>,
        /// How far a step and a step back are from the start, if that is above round-off.
        back: Option<f64>,
    },
    /// The second function of a pair is not the adjoint of the first.
    NotAdjoint {
        /// The first.
        map: &'static str,
        /// The second.
        adjoint: &'static str,
        /// How far `map(h)` and then `adjoint(−h)` are from the start.
        defect: f64,
    },
    /// The dτ/dt of the `timescale` is not the derivative of its τ.
    WrongSlope {
        /// What the function returns, at the state where it is furthest off.
        given: f64,
        /// How τ changes along the solution there.
        measured: f64,
    },
    /// The error shrinks more slowly than the method promises.
    OrderLost {
        /// The method's order.
        promised: usize,
        /// The measured one.
        measured: f64,
    },
    /// The check could not be finished.
    Untestable {
        /// Why not.
        cause: String,
    },
}

impl Report {
    /// Whether nothing was found.
    pub fn is_ok(&self) -> bool {
        self.findings.is_empty()
    }

    /// For a `#[test]`.
    ///
    /// # Panics
    ///
    /// With the advice, if anything was found.
    #[track_caller]
    pub fn assert_ok(&self) {
        assert!(self.is_ok(), "{self}");
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.findings.iter().try_for_each(|finding| writeln!(f, "{finding}"))?;
        if self.is_ok() {
            writeln!(f, "the flows pass")?;
        }
        match self.measured_order {
            Some(order) => write!(f, "measured order {order:.1}, promised {}", self.promised_order),
            None if self.is_ok() => {
                write!(f, "the error is at round-off, so no order was measured")
            }
            None => write!(f, "no order was measured"),
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NotExact { flow, halves, back } => {
                write!(f, "`{flow}` is not an exact flow:")?;
                if let Some(defect) = halves {
                    write!(f, " two half steps differ from one by {defect:.1e};")?;
                }
                match back {
                    Some(defect) => write!(
                        f,
                        " a step back misses the start by {defect:.1e}.\n  Correct its formula, or \
                         list it with its adjoint: `({flow}, {flow}_adjoint)`."
                    ),
                    None => write!(
                        f,
                        " a step back does return.\n  It is its own adjoint, so list it as the \
                         pair `({flow}, {flow})`, which is never merged."
                    ),
                }
            }
            Self::NotAdjoint { map, adjoint, defect } => write!(
                f,
                "`{adjoint}` is not the adjoint of `{map}`: its step back misses the start by \
                 {defect:.1e}.\n  Make `{adjoint}(-h)` undo `{map}(h)`, and solve an implicit \
                 equation to round-off."
            ),
            Self::WrongSlope { given, measured } => write!(
                f,
                "the time scale gives dτ/dt = {given:.3e}, and its τ changes by {measured:.3e}.\n  \
                 Return the derivative along the solution, ∇τ · f, or the step will not follow τ."
            ),
            Self::OrderLost { promised, measured } => write!(
                f,
                "the order is {measured:.1}, and should be {promised}.\n  Mend any flow named \
                 above. Otherwise try a shorter step, and see that the forces are smooth, that the \
                 time is part of the state, and that a method for two flows has them in its order."
            ),
            Self::Untestable { cause } => write!(
                f,
                "the check stopped: {cause}.\n  Give a state and a step on which every flow works, \
                 forwards and backwards."
            ),
        }
    }
}
