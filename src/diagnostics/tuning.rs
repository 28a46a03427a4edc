//! What `tune` found.

use core::fmt;
use std::format;
use std::string::String;
use std::vec::Vec;

/// The most steps that the reference solution may take.
pub(super) const MAX_STEPS: u64 = 1 << 18;

/// The result of [`tune`](crate::tune). It prints as a ranked table and the attribute to paste.
#[derive(Clone, Debug, PartialEq)]
#[must_use = "print it, or read its `best`"]
#[non_exhaustive]
pub struct Tuning {
    /// Each method with its best order of flows, the cheapest first, up to three times its cost.
    pub ranking: Vec<Candidate>,
    /// The cost of one call of each flow: seconds, unless they were given.
    pub costs: Vec<f64>,
    /// How many orders of the flows were tried.
    pub orders_tried: usize,
    /// Whether those are only a sample.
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
    /// The cost of all its flow calls, the processors' too.
    pub cost: f64,
}

impl Candidate {
    /// The attribute, ready to paste.
    pub fn attribute(&self) -> String {
        format!("#[processed_method({}, flows = [{}])]", self.method, self.flows.join(", "))
    }
}

impl Tuning {
    /// The cheapest candidate.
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
        /// The least distance between two successive ones.
        closest: f64,
    },
    /// The round-off of large coordinates, such as speeds in m/s, is above a tolerance that suits
    /// the small ones.
    Scales {
        /// The size of the largest.
        large: f64,
        /// The size of the next that are far smaller.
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
                 `WithCoordinates`, and scale them alike or list only those that the tolerance is for"
            ),
            Self::NoReference { closest } => write!(
                f,
                "no reference solution converged within {MAX_STEPS} steps: the closest two are \
                 {closest:.1e} apart; `check` the flows, shorten the span or widen the tolerance"
            ),
        }
    }
}

impl core::error::Error for TuneError {}
