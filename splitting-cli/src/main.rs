//! The command line over `splitting-core`.

mod arguments;
mod catalogue;
mod check;
mod emit;
mod input;
mod report;
mod search;

use arguments::{Arguments, Command};
use clap::Parser;
use report::Report;
use std::io::{ErrorKind, Write};
use std::process::ExitCode;

fn main() -> ExitCode {
    let Arguments { command, json } = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        // The help and the version.
        Err(request) if !request.use_stderr() => request.exit(),
        Err(mistake) => {
            let message =
                anyhow::anyhow!("{}", mistake.to_string().trim_start_matches("error: ").trim_end());
            let mut options = std::env::args_os().take_while(|argument| argument != "--");
            return finish(Report::failure(&message), options.any(|option| option == "--json"));
        }
    };
    let outcome = match command {
        Command::List { markdown } => Ok(catalogue::list(markdown)),
        Command::Show { name } => catalogue::show(&name),
        Command::Check(arguments) => check::check(&arguments),
        Command::Derive(arguments) => search::derive(&arguments),
        Command::Search(arguments) => search::search(&arguments),
        Command::Emit(arguments) => emit::emit(&arguments),
    };
    finish(outcome.unwrap_or_else(|error| Report::failure(&error)), json)
}

fn finish(report: Report, json: bool) -> ExitCode {
    let text = if json { format!("{:#}\n", report.json) } else { report.text };
    let written = std::io::stdout().write_all(text.as_bytes());
    // A reader that has seen enough, such as `head`, is no failure.
    let unwritten = written.err().filter(|error| error.kind() != ErrorKind::BrokenPipe);
    match report.error.or(unwritten.map(|error| format!("cannot write the result: {error}"))) {
        Some(error) => {
            tell(&format!("error: {error}"));
            ExitCode::FAILURE
        }
        None => ExitCode::SUCCESS,
    }
}

/// A line on standard error. If that is closed there is nobody to tell, and the work goes on.
fn tell(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}
