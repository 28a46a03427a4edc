//! Fortran 2008 in free form: subroutines to include after `contains`, or a whole module.

mod names;

use super::heading::heading;
use super::layout::{indented, wrapped, wrapped_at};
use super::program::{Body, Function, Program, Statement, TABLE};
use crate::arguments::{Emit, Precision};
use anyhow::Result;
use names::Interface;

/// Where a statement is broken. The standard allows 132 columns, and no word is wider than this.
const WIDTH: usize = 100;

pub fn print(arguments: &Emit, program: &Program) -> Result<String> {
    let printer = Printer { interface: Interface::new(arguments, program)?, arguments };
    let functions = program.functions();
    let subroutines = functions.each_ref().map(|function| printer.subroutine(function));
    let mut code = subroutines.join(&String::new());

    let mut comment = heading(arguments, program);
    comment.push(String::new());
    comment.extend(wrapped(&match &arguments.used_module {
        Some(module) => format!("The module {module} holds the flows, each declared like this:"),
        None => "Include this file after `contains`, in a module that has the flows. Each is \
                 declared like this:"
            .to_owned(),
    }));
    let example = printer.head(program.user_functions()[0], false, false);
    comment.extend(indented(example).flat_map(|line| continued(&line)));

    if let Some(used) = &arguments.used_module {
        let module = names::module(arguments);
        let declarations = [
            format!("use {used}, only: {}", printer.interface.user_names.join(", ")),
            "implicit none".to_owned(),
            "private".to_owned(),
            format!("public :: {}", functions.map(|function| function.name).join(", ")),
        ];
        let mut lines = vec![format!("module {module}")];
        lines.extend(indented(declarations));
        lines.extend(["", "contains", ""].map(str::to_owned));
        lines.extend(indented(code));
        lines.push(format!("end module {module}"));
        code = lines;
    }
    let comment = comment.iter().map(|line| format!("! {line}").trim_end().to_owned());
    let lines = comment.chain([String::new()]).chain(code.iter().flat_map(|line| continued(line)));
    Ok(lines.map(|line| line + "\n").collect())
}

/// One statement, on as many lines as it needs. Comments are short enough already.
fn continued(line: &str) -> Vec<String> {
    let statement = line.trim_start();
    if line.len() <= WIDTH || statement.starts_with('!') {
        return vec![line.to_owned()];
    }
    let margin = &line[..line.len() - statement.len()];
    let parts = wrapped_at(statement, WIDTH - margin.len() - "     &".len());
    let text = format!("{margin}{}", parts.join(&format!(" &\n{margin}    ")));
    text.lines().map(str::to_owned).collect()
}

struct Printer<'a> {
    interface: Interface,
    arguments: &'a Emit,
}

impl Printer<'_> {
    fn kind(&self) -> &'static str {
        match self.arguments.precision {
            Precision::Single => "real32",
            Precision::Double => "real64",
        }
    }

    /// The arguments of a flow, with `middle` in the place of the step.
    fn argument_list(&self, middle: &str) -> String {
        let context = if self.interface.context.is_some() { ", context" } else { "" };
        let status = if self.arguments.status { ", status" } else { "" };
        format!("(state, {middle}{context}{status})")
    }

    /// The first statement of a subroutine, and the declarations of its arguments.
    fn head(&self, name: &str, has_steps: bool, is_printed: bool) -> Vec<String> {
        let Interface { qualifier, state, context, .. } = &self.interface;
        let mut declarations = Vec::new();
        if is_printed {
            let mut needed = self.interface.intrinsic_names.clone();
            needed.extend([self.kind()].into_iter().chain(has_steps.then_some("int64")));
            declarations.extend(names::use_statements(&needed));
        }
        declarations.push(format!("{state}, intent(inout) :: state"));
        declarations.push(format!("real({}), intent(in) :: h", self.kind()));
        declarations.extend(has_steps.then(|| "integer(int64), intent(in) :: steps".to_owned()));
        // With no intent, the context suits a flow that changes it and a caller with a constant.
        let intent = if self.interface.is_pure { ", intent(in)" } else { "" };
        declarations.extend(context.iter().map(|ty| format!("{ty}{intent} :: context")));
        if self.arguments.status {
            declarations.push("integer, intent(out) :: status".to_owned());
        }

        let prefix = match (is_printed, self.interface.is_pure) {
            (true, _) => qualifier,
            (false, true) => "pure",
            (false, false) => "",
        };
        let list = self.argument_list(if has_steps { "h, steps" } else { "h" });
        let first = format!("{prefix} subroutine {name}{list}").trim_start().to_owned();
        [first].into_iter().chain(indented(declarations)).collect()
    }

    fn subroutine(&self, function: &Function) -> Vec<String> {
        let has_steps = matches!(function.body, Body::Run { .. });
        let mut body = Vec::new();
        body.extend(has_steps.then(|| "integer(int64) :: steps_left".to_owned()));
        body.push(String::new());
        body.extend(self.arguments.status.then(|| "status = 0".to_owned()));
        for flow in &function.never_called {
            body.push("! Avoids warnings of unused names.".to_owned());
            body.push(format!("if (.false.) call {flow}{}", self.argument_list("h")));
        }
        match &function.body {
            Body::Straight(statements) => body.extend(self.statements(statements)),
            Body::Run { enter, interior, seam, leave } => {
                // Fortran 2008 lets no pure procedure stop the program.
                if self.interface.is_pure {
                    body.push("if (steps <= 0) return".to_owned());
                } else {
                    body.push(
                        "if (steps < 0) error stop \"steps < 0: to go back, negate h\"".to_owned(),
                    );
                    body.push("if (steps == 0) return".to_owned());
                }
                body.extend(self.statements(enter));
                body.push("do steps_left = steps, 1, -1".to_owned());
                body.extend(indented(self.statements(interior)));
                body.extend((!seam.is_empty()).then(|| "    if (steps_left == 1) exit".to_owned()));
                body.extend(indented(self.statements(seam)));
                body.push("end do".to_owned());
                body.extend(self.statements(leave));
            }
        }
        let mut lines: Vec<_> =
            wrapped(function.comment).iter().map(|line| format!("! {line}")).collect();
        lines.extend(self.head(&function.name, has_steps, true));
        lines.extend(indented(body));
        lines.push(format!("end subroutine {}", function.name));
        lines
    }

    fn statements(&self, statements: &[Statement]) -> Vec<String> {
        let lines = statements.iter().flat_map(|statement| match statement {
            // The standard lets no sign follow an operator.
            Statement::Call { function, coefficient } if coefficient.starts_with('-') => {
                self.call(function, &format!("h * ({coefficient}_{})", self.kind()))
            }
            Statement::Call { function, coefficient } => {
                self.call(function, &format!("h * {coefficient}_{}", self.kind()))
            }
            Statement::Loop { round, coefficients } => self.table_loop(round, coefficients),
        });
        lines.collect()
    }

    fn table_loop(&self, round: &[&str], coefficients: &[String]) -> Vec<String> {
        let (kind, count, period) = (self.kind(), coefficients.len(), round.len());
        let literals: Vec<_> = coefficients.iter().map(|c| format!("{c}_{kind}")).collect();
        let calls = (round.iter().zip(1..)).flat_map(|(flow, place)| {
            self.call(flow, &format!("h * {TABLE}(table_offset + {place})"))
        });
        let mut lines = vec![
            format!("real({kind}), parameter :: {TABLE}({count}) = [{}]", literals.join(", ")),
            "integer :: table_offset".to_owned(),
            format!("do table_offset = 0, {}, {period}", count - period),
        ];
        lines.extend(indented(calls));
        lines.push("end do".to_owned());
        let block = ["block".to_owned()].into_iter().chain(indented(lines));
        block.chain(["end block".to_owned()]).collect()
    }

    fn call(&self, flow: &str, time: &str) -> Vec<String> {
        let check = self.arguments.status.then(|| "if (status /= 0) return".to_owned());
        [format!("call {flow}{}", self.argument_list(time))].into_iter().chain(check).collect()
    }
}
