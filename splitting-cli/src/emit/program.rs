//! The functions to print and their statements, in no particular language.

use super::flows::Flow;
use super::method::Chosen;
use crate::arguments::{Emit, Precision, Start};
use anyhow::Result;
use splitting_core::{Call, Preprocessor, Schedule};

/// The most coefficients in one table. At two on a line they stay within Fortran's limit of 255
/// continuation lines.
const MAX_TABLE: usize = 500;

/// The parameters and local variables of the printed functions.
const VARIABLES: [&str; 7] =
    ["state", "h", "steps", "context", "status", "steps_left", "table_offset"];

/// The name of a loop's table of coefficients.
pub const TABLE: &str = "coefficient_table";

pub struct Program {
    pub chosen: Chosen,
    pub flows: Vec<Flow>,
    pub schedule: Schedule,
    name: String,
    precision: Precision,
    unroll: bool,
}

pub struct Function<'a> {
    pub name: String,
    pub comment: &'static str,
    pub body: Body<'a>,
    /// Flows to name in a call that never runs, so that no compiler warns of a flow or a parameter
    /// that is not used.
    pub never_called: Vec<&'a str>,
}

pub enum Body<'a> {
    Straight(Vec<Statement<'a>>),
    /// The pieces of a run, as [`Schedule`] names them.
    Run {
        enter: Vec<Statement<'a>>,
        interior: Vec<Statement<'a>>,
        seam: Vec<Statement<'a>>,
        leave: Vec<Statement<'a>>,
    },
}

/// A coefficient here is the shortest decimal that reads back as the macro's number.
pub enum Statement<'a> {
    Call {
        function: &'a str,
        coefficient: String,
    },
    /// The functions of `round` in turn, over and over, each call with the next coefficient.
    Loop {
        round: Vec<&'a str>,
        coefficients: Vec<String>,
    },
}

impl Program {
    pub fn new(arguments: &Emit, chosen: Chosen, flows: Vec<Flow>) -> Result<Self> {
        let kinds: Vec<_> = flows.iter().map(Flow::kind).collect();
        let start = match arguments.preprocessor {
            Start::Adjoint => Preprocessor::Adjoint,
            Start::Inverse => Preprocessor::Inverse,
        };
        Ok(Self {
            schedule: Schedule::new(&chosen.method, &kinds, start)?,
            chosen,
            flows,
            name: arguments.name.clone(),
            precision: arguments.precision,
            unroll: !arguments.no_unroll,
        })
    }

    pub fn functions(&self) -> [Function<'_>; 4] {
        let Schedule { preprocess, kernel, postprocess, enter, interior, seam, leave, .. } =
            &self.schedule;
        let part = |suffix: &str, comment, calls: &[Call]| Function {
            name: format!("{}_{suffix}", self.name),
            comment,
            body: Body::Straight(self.statements(calls)),
            never_called: self.user_functions().into_iter().take(calls.is_empty().into()).collect(),
        };
        let [enter, interior, seam, leave] =
            [enter, interior, seam, leave].map(|calls| self.statements(calls));
        // A method that is not symmetric may call only one function of a pair.
        let mut never_called = self.user_functions();
        never_called.retain(|name| kernel.iter().all(|call| self.function(call) != *name));
        [
            part(
                "preprocess",
                "The preprocessor alone. The state that it leaves is not physical.",
                preprocess,
            ),
            part("kernel", "One kernel, on a preprocessed state.", kernel),
            part(
                "postprocess",
                "The processor alone, which makes a state physical again.",
                postprocess,
            ),
            Function {
                name: format!("{}_integrate", self.name),
                comment: "Takes `steps` steps of size h: the preprocessor once, `steps` kernels, \
                          and the processor once. Zero steps call no flow.",
                body: Body::Run { enter, interior, seam, leave },
                never_called,
            },
        ]
    }

    /// The functions that the flows name, each once.
    pub fn user_functions(&self) -> Vec<&str> {
        let mut distinct = Vec::new();
        for name in self.flows.iter().flat_map(Flow::functions) {
            if !distinct.contains(&name.as_str()) {
                distinct.push(name);
            }
        }
        distinct
    }

    /// The names that the printed code declares, in either language.
    pub fn own_names(&self) -> Vec<String> {
        let variables = VARIABLES.into_iter().chain([TABLE]).map(str::to_owned);
        variables.chain(self.functions().map(|function| function.name)).collect()
    }

    fn statements(&self, calls: &[Call]) -> Vec<Statement<'_>> {
        let call = |call: &Call| Statement::Call {
            function: self.function(call),
            coefficient: self.coefficient(call),
        };
        let period = Schedule::period(calls);
        if self.unroll || calls.len() < 2 * period || !(1..=MAX_TABLE).contains(&period) {
            return calls.iter().map(call).collect();
        }
        let (rounds, rest) = calls.split_at(calls.len() - calls.len() % period);
        let loops = rounds.chunks(MAX_TABLE - MAX_TABLE % period).map(|calls| Statement::Loop {
            round: calls[..period].iter().map(|call| self.function(call)).collect(),
            coefficients: calls.iter().map(|call| self.coefficient(call)).collect(),
        });
        loops.chain(rest.iter().map(call)).collect()
    }

    fn function(&self, call: &Call) -> &str {
        self.flows[call.flow].function(call.side)
    }

    fn coefficient(&self, call: &Call) -> String {
        let double = call.coefficient.to_f64();
        match self.precision {
            Precision::Double => format!("{double:?}"),
            // Rounded twice, as the macro's literal is when it meets an `f32` step.
            Precision::Single => format!("{:?}", double as f32),
        }
    }
}
