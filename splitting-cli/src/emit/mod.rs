//! `splitting emit`: one more printer of the schedule, in C and in Fortran.
//!
//! [`method`] and [`flows`] read the arguments, [`program`] lays the schedule out as functions and
//! statements, and [`c`] and [`fortran`] spell those. A user's text reaches the output only as a
//! name or a type that the language's `names` module has accepted.

mod c;
mod flows;
mod fortran;
mod heading;
mod layout;
mod method;
mod program;

use crate::arguments::{Emit, Language};
use crate::report::Report;
use anyhow::{Context, Result, ensure};
use program::Program;
use serde_json::json;

/// The longest name, type or qualifier. It also bounds how deeply a type can be nested.
const MAX_TEXT: usize = 255;

pub fn emit(arguments: &Emit) -> Result<Report> {
    let flows = flows::parse(&arguments.flows).context("in `--flows`")?;
    let texts = [
        ("name", Some(&arguments.name)),
        ("state", Some(&arguments.state)),
        ("context", arguments.context.as_ref()),
        ("qualifier", arguments.qualifier.as_ref()),
    ];
    let functions = flows.iter().flat_map(flows::Flow::functions).map(|name| ("flows", Some(name)));
    for (option, text) in texts.into_iter().chain(functions) {
        ensure!(
            text.is_none_or(|text| text.len() <= MAX_TEXT),
            "in `--{option}`: a name or a type may have at most {MAX_TEXT} characters"
        );
    }

    let program = Program::new(arguments, method::choose(arguments)?, flows)?;
    let source = match arguments.language {
        Language::C => c::print(arguments, &program)?,
        Language::Fortran => fortran::print(arguments, &program)?,
    };
    let method = &program.chosen.method;
    let json = json!({
        "method": method.name(),
        "order": method.order(),
        "stages": method.stages(),
        "source": source,
    });
    Ok(Report { text: source, json, error: None })
}
