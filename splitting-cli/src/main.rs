//! The command line over `splitting-core`.

mod arguments;
mod catalogue;
mod check;
mod input;
mod report;
mod search;

use arguments::{Arguments, Command};
use clap::Parser;
use std::io::{ErrorKind, Write};
use std::process::ExitCode;

fn main() -> ExitCode {
    let Arguments { command, json } = Arguments::parse();
    let outcome = match command {
        Command::List { markdown } => Ok(catalogue::list(markdown)),
        Command::Show { name } => catalogue::show(&name),
        Command::Check(arguments) => check::check(&arguments),
        Command::Derive(arguments) => search::derive(&arguments),
        Command::Search(arguments) => search::search(&arguments),
    };
    let report = outcome.unwrap_or_else(|error| report::Report::failure(&error));
    let text = if json { format!("{:#}\n", report.json) } else { report.text };
    let written = std::io::stdout().write_all(text.as_bytes());
    // A reader that has seen enough, such as `head`, is no failure.
    let unwritten = written.err().filter(|error| error.kind() != ErrorKind::BrokenPipe);
    match report.error.or(unwritten.map(|error| format!("cannot write the result: {error}"))) {
        Some(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
        None => ExitCode::SUCCESS,
    }
}
