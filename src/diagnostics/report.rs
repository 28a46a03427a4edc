//! What `check` found, and what to do about it.

use core::fmt;
use std::string::String;
use std::vec::Vec;

/// The result of [`check`](crate::check). Print it to see each finding with its remedy.
#[derive(Clone, Debug, PartialEq)]
#[must_use = "a report does nothing until it is read: call `assert_ok`"]
#[non_exhaustive]
pub struct Report {
    /// The faults that were found, in the order of the flows.
    pub findings: Vec<Finding>,
    /// The method's order.
    pub promised_order: usize,
    /// The order at the shortest steps whose error is above round-off, if there are any.
    pub measured_order: Option<f64>,
}

/// One fault that [`check`](crate::check) found. Each defect is a Euclidean distance between two
/// states.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Finding {
    /// A flow that is listed as exact is not.
    NotExact {
        /// The flow's path, as the attribute lists it.
        flow: &'static str,
        /// The distance between the results of two half steps and of one whole step, if it is above
        /// round-off.
        halves: Option<f64>,
        /// The distance from the start after a step and a step back, if it is above round-off.
        back: Option<f64>,
    },
    /// The second function of a pair is not the adjoint of the first.
    NotAdjoint {
        /// The path of the first function.
        map: &'static str,
        /// The path of the second function.
        adjoint: &'static str,
        /// The distance from the start after `map(h)` and then `adjoint(−h)`.
        defect: f64,
    },
    /// The dτ/dt of the `timescale` is not the derivative of its τ.
    WrongSlope {
        /// The derivative that the function returns, at the state where it is most wrong.
        given: f64,
        /// The real rate of change of τ along the solution at that state.
        measured: f64,
    },
    /// The error shrinks more slowly than the method promises.
    OrderLost {
        /// The method's order.
        promised: usize,
        /// The order that was measured.
        measured: f64,
    },
    /// The check could not be finished.
    Untestable {
        /// The reason.
        cause: String,
    },
}

impl Report {
    /// Returns `true` if no fault was found.
    pub fn is_ok(&self) -> bool {
        self.findings.is_empty()
    }

    /// Asserts that no fault was found. Call it in a `#[test]`.
    ///
    /// # Panics
    ///
    /// If a fault was found, it panics with the text of the report.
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
            Some(order) => write!(
                f,
                "the measured order is {order:.1}, and the method's is {}",
                self.promised_order
            ),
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
                "the time scale gives dτ/dt = {given:.3e}, but τ changes at the rate {measured:.3e}.\n  \
                 Return the derivative along the solution, ∇τ · f, or the step will not follow τ."
            ),
            Self::OrderLost { promised, measured } => write!(
                f,
                "the order is {measured:.1}, and should be {promised}.\n  Correct any flow that is \
                 named above. Otherwise try a shorter step, and make sure that the forces are smooth \
                 and that the time is part of the state. A method for exactly two flows needs them \
                 in the order that the catalogue gives."
            ),
            Self::Untestable { cause } => write!(
                f,
                "the check stopped: {cause}.\n  Give a state and a step on which every flow works, \
                 forwards and backwards."
            ),
        }
    }
}
