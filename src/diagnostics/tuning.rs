//! What `tune` found.

use core::fmt;
use std::format;
use std::string::String;
use std::vec::Vec;

/// The most steps that the reference solution may take.
pub(super) const MAX_STEPS: u64 = 1 << 18;

/// The result of [`tune`](crate::tune). Print it to see a ranked table and the attribute to paste.
#[derive(Clone, Debug, PartialEq)]
#[must_use = "print it, or read its `best`"]
#[non_exhaustive]
pub struct Tuning {
    /// Each method with its best order of flows, the cheapest first. Methods that cost over three
    /// times as much as the cheapest are left out.
    pub ranking: Vec<Candidate>,
    /// The cost of one call of each flow. It is in seconds, unless you gave the costs yourself.
    pub costs: Vec<f64>,
    /// How many orders of the flows were tried.
    pub orders_tried: usize,
    /// Whether those orders are only a sample of all possible ones.
    pub sampled: bool,
}

/// A method, an order of flows and a step that reach the tolerance.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// The method's name.
    pub method: &'static str,
    /// The flows and pairs, as the attribute lists them.
    pub flows: Vec<String>,
    /// The number of steps.
    pub steps: u64,
    /// The step.
    pub h: f64,
    /// The error at the end.
    pub error: f64,
    /// The total cost of the calls of the flows, including those in the processors.
    pub cost: f64,
}

impl Candidate {
    /// Returns the attribute for this candidate, ready to paste.
    pub fn attribute(&self) -> String {
        format!("#[processed_method({}, flows = [{}])]", self.method, self.flows.join(", "))
    }
}

impl Tuning {
    /// Returns the cheapest candidate.
    pub fn best(&self) -> &Candidate {
        &self.ranking[0]
    }
}

impl fmt::Display for Tuning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "{:<26}{:>6}{:>9}{:>10}  flows", "method", "cost", "steps", "error")?;
        let best = self.best();
        for Candidate { method, flows, steps, error, cost, .. } in &self.ranking {
            writeln!(
                f,
                "{method:<26}{:>6.2}{steps:>9}{error:>10.1e}  {}",
                cost / best.cost,
                flows.join(", ")
            )?;
        }
        if self.sampled {
            writeln!(
                f,
                "only a sample of {} orders of the flows was tried; `Tuner::orders` sets its size",
                self.orders_tried
            )?;
        }
        write!(f, "\n{}\nwith {} steps of h = {:?}", best.attribute(), best.steps, best.h)
    }
}

/// Why [`tune`](crate::tune) has no answer.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum TuneError {
    /// An argument is out of range, as the text says.
    Invalid(&'static str),
    /// A flow failed even at the shortest step, with this error.
    Flow(String),
    /// No reference solution converged to the tolerance.
    NoReference {
        /// The least distance between two successive reference solutions.
        closest: f64,
    },
    /// The round-off of large coordinates, such as speeds in m/s, is above a tolerance that suits
    /// the small ones.
    Scales {
        /// The size of the largest coordinates.
        large: f64,
        /// The size of the largest coordinates among those that are far smaller.
        small: f64,
        /// The least distance between two successive reference solutions.
        closest: f64,
    },
}

impl fmt::Display for TuneError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Invalid(fault) => f.write_str(fault),
            Self::Flow(error) => write!(f, "a flow failed even at the shortest step: {error}"),
            Self::Scales { large, small, closest } => write!(
                f,
                "the coordinates have different scales, {large:.0e} and {small:.0e}, and the \
                 round-off of the large ones keeps solutions {closest:.1e} apart; wrap the state in \
                 `WithCoordinates`, and either rescale the coordinates or list only those that the \
                 tolerance applies to"
            ),
            Self::NoReference { closest } => write!(
                f,
                "no reference solution converged within {MAX_STEPS} steps: the closest two are \
                 {closest:.1e} apart; test the flows with `splitting::check`, shorten the span, or \
                 raise the tolerance"
            ),
        }
    }
}

impl core::error::Error for TuneError {}
