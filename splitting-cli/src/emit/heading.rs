//! The comment at the top of the output. It is ASCII, and holds no text of the user's but accepted names.

use super::layout::wrapped;
use super::method::Chosen;
use super::program::Program;
use crate::arguments::{Emit, Start};
use crate::report::strings;
use splitting_core::{Class, Side};

const PAPER: &str = "S. Blanes, F. Casas and A. Escorihuela-Tomas, \"Families of efficient low \
                     order processed composition methods\"";

/// The lines that cite the method and say what it assumes.
pub fn heading(arguments: &Emit, program: &Program) -> Vec<String> {
    let method = &program.chosen.method;
    let order = match method.class() {
        Class::NearIntegrable([first, second, rest]) => format!("({first}, {second}, {rest})"),
        _ => method.order().to_string(),
    };
    let (name, stages) = (method.name(), method.stages());
    let calls = program.schedule.interior.len() + program.schedule.seam.len();
    let mut paragraphs = vec![
        format!(
            "Method: {name}. Order: {order}. Stages: {stages}. Calls of flows in a step: {calls}."
        ),
        source(&program.chosen),
    ];
    if method.name() == "custom" {
        paragraphs.push(format!("Kernel, first half: {}", strings(method.half_kernel()).join(" ")));
        if !method.processor().is_empty() {
            paragraphs.push(format!("Processor: {}", strings(method.processor()).join(" ")));
        }
    }
    paragraphs.push(
        match (method.processor().is_empty(), arguments.preprocessor) {
            (true, _) => "The method has no processor, so the state is physical after each kernel.",
            (false, Start::Adjoint) => "The preprocessor is the adjoint of the processor.",
            (false, Start::Inverse) => "The preprocessor is the inverse of the processor.",
        }
        .to_owned(),
    );
    paragraphs.push(assumptions(program));
    paragraphs.push(format!(
        "Printed by `splitting emit`, version {}. To change it, print it again.",
        env!("CARGO_PKG_VERSION")
    ));
    paragraphs.iter().flat_map(|paragraph| wrapped(paragraph)).collect()
}

fn source(Chosen { method, entry }: &Chosen) -> String {
    let proved = "Its order was proved from the coefficients below.";
    let Some(entry) = entry else { return format!("Source: your own method. {proved}") };
    let authors = match entry.authors() {
        "This project" => "the splitting project".to_owned(),
        "Blanes, Casas and Escorihuela-Tomàs" => PAPER.to_owned(),
        authors => authors.replace('é', "e"),
    };
    if method.name() != entry.name() {
        format!("Source of the kernel, {}: {authors}. {proved}", entry.name())
    } else if entry.has_derived_processor() {
        format!("Source: {authors}. The processor was derived with `splitting derive`.")
    } else {
        format!("Source: {authors}.")
    }
}

/// What must be true of the flows for the order to hold.
fn assumptions(program: &Program) -> String {
    let flows: Vec<_> = (program.flows.iter())
        .map(|flow| match flow.functions().collect::<Vec<_>>()[..] {
            [map, adjoint] => format!("the map {map} with its adjoint {adjoint}"),
            _ => format!("the exact flow {}", flow.function(Side::Map)),
        })
        .collect();
    let roles = program.chosen.method.class().roles().map_or(String::new(), |roles| {
        format!(" The order holds only if they are {}.", roles.replace('`', ""))
    });
    format!("Flows: {}.{roles}", flows.join(", "))
}
