//! A header in the part of C99 that is also C++, CUDA and OpenCL C.

mod names;

use super::heading::heading;
use super::layout::{indented, wrapped, wrapped_at};
use super::program::{Body, Function, Program, Statement, TABLE};
use crate::arguments::{Emit, Precision};
use anyhow::{Result, ensure};
use names::Interface;

/// A macro serves where `<stdint.h>` is missing, because it cannot clash with a `typedef` of the
/// user's or of another printed header.
const DEFINE_UINT64: &str = "\
/* OpenCL C and NVRTC have no <stdint.h>. */
#if !defined(__OPENCL_VERSION__) && !defined(__OPENCL_C_VERSION__) && !defined(__CUDACC_RTC__)
#include <stdint.h>
#elif !defined(uint64_t)
#define SPLITTING_DEFINED_UINT64_T
#ifdef __CUDACC_RTC__
#define uint64_t unsigned long long
#else
#define uint64_t unsigned long
#endif
#endif";

const UNDEFINE_UINT64: &str = "\
#ifdef SPLITTING_DEFINED_UINT64_T
#undef SPLITTING_DEFINED_UINT64_T
#undef uint64_t
#endif";

pub fn print(arguments: &Emit, program: &Program) -> Result<String> {
    ensure!(
        arguments.used_module.is_none(),
        "`--use` names a Fortran module\nin C, declare the flows before you include the header"
    );
    let printer = Printer { interface: Interface::new(arguments, program)?, arguments };
    let functions = program.functions().map(|function| printer.function(&function).join("\n"));
    let code = functions.join("\n\n");

    let mut lines = heading(arguments, program);
    let advice =
        "Declare the flows before you include this file. Small ones should be `static inline`.";
    lines.extend(["", advice].map(str::to_owned));
    let flows = program.user_functions().into_iter();
    lines.extend(indented(flows.map(|flow| printer.signature(flow, "") + ";")));
    let comment: String =
        lines.iter().map(|line| format!(" * {line}").trim_end().to_owned() + "\n").collect();

    // With the name alone in the guard, a second method of the same name would be skipped silently.
    let guard = format!("SPLITTING_{:016X}_H", const_fnv1a_hash::fnv1a_hash_str_64(&code));
    Ok(format!(
        "/*\n{comment} */\n#ifndef {guard}\n#define {guard}\n\n{DEFINE_UINT64}\n\n{code}\n\n\
         {UNDEFINE_UINT64}\n\n#endif\n"
    ))
}

struct Printer<'a> {
    interface: Interface,
    arguments: &'a Emit,
}

impl Printer<'_> {
    /// The type of the step, and the suffix of a literal of that type.
    fn real(&self) -> (&str, &str) {
        match self.arguments.precision {
            Precision::Single => ("float", "f"),
            Precision::Double => ("double", ""),
        }
    }

    fn signature(&self, name: &str, steps: &str) -> String {
        let Interface { state, context, .. } = &self.interface;
        let result = if self.arguments.status { "int" } else { "void" };
        let context = context.as_ref().map_or(String::new(), |ty| format!(", {ty} *context"));
        format!("{result} {name}({state} *state, {} h{steps}{context})", self.real().0)
    }

    fn function(&self, function: &Function) -> Vec<String> {
        let (steps, statements) = match &function.body {
            Body::Straight(statements) => ("", self.statements(statements)),
            Body::Run { enter, interior, seam, leave } => {
                let stop = if self.arguments.status { "return 0" } else { "return" };
                let mut lines = vec![format!("if (steps == 0) {stop};")];
                lines.extend(self.statements(enter));
                lines.push("for (;;) {".to_owned());
                lines.extend(indented(self.statements(interior)));
                lines.push("    if (--steps == 0) break;".to_owned());
                lines.extend(indented(self.statements(seam)));
                lines.push("}".to_owned());
                lines.extend(self.statements(leave));
                (", uint64_t steps", lines)
            }
        };
        let never = function.never_called.iter().map(|flow| {
            format!("if (0) {{ {} }} /* Avoids warnings of unused names. */", self.call(flow, "h"))
        });
        let [declaration, success] =
            ["int status;", "return 0;"].map(|line| self.arguments.status.then(|| line.to_owned()));

        let head =
            format!("{} {}", self.interface.qualifier, self.signature(&function.name, steps));
        let comment = format!("/* {} */", wrapped(function.comment).join("\n * "));
        let mut lines = vec![comment, head.trim_start().to_owned(), "{".to_owned()];
        lines.extend(indented(
            declaration.into_iter().chain(never).chain(statements).chain(success),
        ));
        lines.push("}".to_owned());
        lines
    }

    fn statements(&self, statements: &[Statement]) -> Vec<String> {
        let suffix = self.real().1;
        let lines = statements.iter().flat_map(|statement| match statement {
            Statement::Call { function, coefficient } => {
                vec![self.call(function, &format!("h * {coefficient}{suffix}"))]
            }
            Statement::Loop { round, coefficients } => self.table_loop(round, coefficients),
        });
        lines.collect()
    }

    fn table_loop(&self, round: &[&str], coefficients: &[String]) -> Vec<String> {
        let ((real, suffix), count, period) = (self.real(), coefficients.len(), round.len());
        let literals: Vec<_> = coefficients.iter().map(|c| format!("{c}{suffix},")).collect();
        let calls = (round.iter().enumerate())
            .map(|(place, flow)| self.call(flow, &format!("h * {TABLE}[table_offset + {place}]")));
        // OpenCL C 1.2 has no `static` variables in functions.
        let mut lines = vec![format!("const {real} {TABLE}[{count}] = {{")];
        lines.extend(indented(wrapped_at(&literals.join(" "), 84)));
        lines.push("};".to_owned());
        lines.push(format!(
            "for (int table_offset = 0; table_offset < {count}; table_offset += {period}) {{"
        ));
        lines.extend(indented(calls));
        lines.push("}".to_owned());
        ["{".to_owned()].into_iter().chain(indented(lines)).chain(["}".to_owned()]).collect()
    }

    fn call(&self, flow: &str, time: &str) -> String {
        let context = if self.interface.context.is_some() { ", context" } else { "" };
        let call = format!("{flow}(state, {time}{context})");
        if self.arguments.status {
            format!("if ((status = {call}) != 0) return status;")
        } else {
            format!("{call};")
        }
    }
}
