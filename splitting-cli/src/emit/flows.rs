//! The list of `--flows`, which is written as in the attribute: `drift, (map, adjoint)`.

use crate::input::shown;
use anyhow::{Result, bail, ensure};
use splitting_core::{FlowKind, Side};

/// The names of the user's functions for one part of the equation. Whether they are valid names is
/// for the language to say.
pub struct Flow {
    map: String,
    adjoint: Option<String>,
}

impl Flow {
    pub fn kind(&self) -> FlowKind {
        if self.adjoint.is_some() { FlowKind::Pair } else { FlowKind::Exact }
    }

    pub fn function(&self, side: Side) -> &str {
        self.adjoint.as_ref().filter(|_| side == Side::Adjoint).unwrap_or(&self.map)
    }

    pub fn functions(&self) -> impl Iterator<Item = &String> {
        std::iter::once(&self.map).chain(&self.adjoint)
    }
}

pub fn parse(list: &str) -> Result<Vec<Flow>> {
    split_list(inside(list.trim(), '[', ']').unwrap_or(list)).into_iter().map(flow).collect()
}

fn flow(entry: &str) -> Result<Flow> {
    ensure!(!entry.is_empty(), "a name is missing\nwrite the list as `drift,kick`");
    if !entry.starts_with('(') {
        return Ok(Flow { map: entry.to_owned(), adjoint: None });
    }
    match inside(entry, '(', ')').map(split_list).as_deref() {
        Some(&[map, adjoint]) if !map.is_empty() && !adjoint.is_empty() => {
            Ok(Flow { map: map.to_owned(), adjoint: Some(adjoint.to_owned()) })
        }
        _ => bail!(
            "`{}` is not a map with its adjoint\nwrite `(map,adjoint)`, or `(map,map)` for a map \
             that is its own adjoint",
            shown(entry)
        ),
    }
}

fn inside(text: &str, open: char, close: char) -> Option<&str> {
    text.strip_prefix(open)?.strip_suffix(close)
}

/// The entries between the commas that are outside all `()` and `<>`, without their outer spaces.
pub fn split_list(list: &str) -> Vec<&str> {
    let mut depth = 0;
    let separates = |character| {
        depth += i32::from(matches!(character, '(' | '<'));
        depth -= i32::from(matches!(character, ')' | '>'));
        character == ',' && depth == 0
    };
    list.split(separates).map(str::trim).collect()
}
