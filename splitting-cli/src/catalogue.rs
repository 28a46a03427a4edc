//! `splitting list` and `splitting show`, and the catalogue page of the manual.

use crate::report::{Report, strings};
use anyhow::Result;
use serde_json::Value;
use splitting_core::catalogue::{self, Entry};
use splitting_core::{Class, Method};

fn summary(entry: &Entry, method: &Method) -> Report {
    let mut report = Report::new();
    report.field("name", entry.name());
    report.field("authors", entry.authors());
    report.field("order", method.order());
    report.field("stages", method.stages());
    report.field("flows", method.class().roles().unwrap_or("any"));
    report.field("digits", entry.digits());
    if !entry.note().is_empty() {
        report.field("note", entry.note());
    }
    report.class_and_efficiency(method);
    report
}

pub fn show(name: &str) -> Result<Report> {
    let entry = catalogue::entry(name)?;
    let method = entry.method();
    let mut report = summary(entry, &method);
    for (title, list) in
        [("kernel, first half", method.half_kernel()), ("processor", method.processor())]
    {
        if !list.is_empty() {
            report.text += &format!("\n{title}\n  {}\n", strings(list).join("\n  "));
        }
    }
    report.coefficients(&method);
    Ok(report)
}

const COLUMNS: [&str; 9] =
    ["Method", "Order", "Stages", "Processor", "E_ef", "1-norm", "Digits", "Flows", "Authors"];

pub fn list(markdown: bool) -> Report {
    let (mut rows, mut notes, mut summaries) = (Vec::new(), String::new(), Vec::new());
    for entry in catalogue::entries() {
        let method = entry.method();
        let json = summary(entry, &method).json;
        rows.push(row(entry, &method, &json));
        if !entry.note().is_empty() {
            notes += &format!("- `{}`: {}\n", entry.name(), entry.note());
        }
        summaries.push(json);
    }
    let text = if markdown { page(&rows, &notes) } else { table(&rows) };
    Report { text, json: Value::Array(summaries), error: None }
}

fn row(entry: &Entry, method: &Method, json: &Value) -> [String; 9] {
    let figure =
        |key: &str| json[key].as_f64().map_or(String::new(), |value| format!("{value:.4}"));
    [
        entry.name().to_owned(),
        match method.class() {
            Class::NearIntegrable([first, second, rest]) => format!("({first}, {second}, {rest})"),
            _ => method.order().to_string(),
        },
        method.stages().to_string(),
        match (method.processor().len(), entry.has_derived_processor()) {
            (0, _) => String::new(),
            (maps, true) => format!("{maps}, ours"),
            (maps, false) => maps.to_string(),
        },
        figure(&format!("effective_error_{}", method.order() + 1)),
        figure("kernel_norm"),
        entry.digits().to_string(),
        method.class().roles().unwrap_or("any").to_owned(),
        entry.authors().to_owned(),
    ]
}

fn table(rows: &[[String; 9]]) -> String {
    let header = COLUMNS.map(str::to_owned);
    let all = || std::iter::once(&header).chain(rows);
    let width = |column: usize| all().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let line = |row: &[String; 9]| {
        // The authors make the line too long for a terminal, and `show` has them.
        let cells = (0..8).map(|column| format!("{:<1$}", row[column], width(column) + 2));
        cells.collect::<String>().trim_end().to_owned() + "\n"
    };
    all().map(line).collect()
}

fn page(rows: &[[String; 9]], notes: &str) -> String {
    let mut table = format!("| {} |\n|{}\n", COLUMNS.join(" | "), " --- |".repeat(COLUMNS.len()));
    for [name, rest @ ..] in rows {
        table += &format!("| `{name}` | {} |\n", rest.join(" | "));
    }
    format!(include_str!("catalogue.md"), table = table, notes = notes)
}
