//! A spreadsheet's table: one column of coefficients, beside row numbers or notes.

use super::word::{is_coefficient, is_label, number};
use anyhow::{Context, Result, ensure};

/// The column of coefficients alone, each on its line, if `text` is a table with just one.
pub fn column(text: &str) -> Result<Option<String>> {
    let tables = b"\t;,|".map(|delimiter| rows(text, delimiter));
    let found = tables.iter().find_map(|rows| Some((rows, coefficients(rows)?)));
    let Some((rows, column)) = found else { return Ok(None) };
    let first = rows[0].cell(column);
    let has_header = first.contains(char::is_alphabetic) && !is_coefficient(first);
    let (header, body) = rows.split_at(has_header.into());
    let others = || (0..body[0].cells.len()).filter(|&other| other != column);
    for other in others() {
        in_order(body, other)?;
    }
    let labels = others().find(|&other| body.iter().all(|row| is_label(row.cell(other))));
    let mut lines = vec![String::new(); text.split('\n').count()];
    for row in header {
        lines[row.line - 1] = row.cell(column).into();
    }
    for row in body {
        ensure!(
            !row.cell(column).is_empty(),
            "line {}: the cell of the coefficient is empty\nfill it in, or remove the row",
            row.line
        );
        number(row.cell(column)).with_context(|| format!("line {}", row.line))?;
        let label = labels.map_or(String::new(), |labels| format!("{} = ", row.cell(labels)));
        lines[row.line - 1] = label + row.cell(column);
    }
    Ok(Some(lines.join("\n")))
}

struct Row {
    line: usize,
    cells: Vec<String>,
}

impl Row {
    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

/// Empty lines and comments are left out, and so is a title above the table.
fn rows(text: &str, delimiter: u8) -> Vec<Row> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).trim(csv::Trim::All);
    let row = |record: csv::StringRecord| {
        // The position is before the empty lines that the reader has skipped.
        let position = record.position()?;
        let skipped =
            text.as_bytes()[position.byte() as usize..].iter().take_while(|&&b| b == b'\n');
        let cells = record.iter().map(|cell| cell.replace('\n', " ")).collect();
        Some(Row { line: position.line() as usize + skipped.count(), cells })
    };
    let is_blank =
        |row: &Row| row.cells.iter().all(|cell| cell.trim_matches(['-', ':']).is_empty());
    let is_comment = |row: &Row| ["#", "```"].iter().any(|mark| row.cell(0).starts_with(mark));
    let rows = builder.from_reader(text.as_bytes()).into_records().flatten().filter_map(row);
    let mut rows: Vec<_> = rows.filter(|row| !is_blank(row) && !is_comment(row)).collect();
    rows.drain(..titles(&rows));
    rows
}

/// How many rows are titles. A spreadsheet pads those with empty cells, and only a header below
/// tells such a row from one whose coefficient is missing.
fn titles(rows: &[Row]) -> usize {
    let is_bare = |row: &&Row| row.cells.len() == 1 && !is_coefficient(row.cell(0));
    let has_no_number = |row: &&Row| row.cells.iter().all(|cell| number(cell).is_err());
    let is_header = |row: &Row| {
        row.cells.len() > 1 && row.cells.iter().all(|cell| cell.starts_with(char::is_alphabetic))
    };
    let header = rows.iter().take_while(has_no_number).position(is_header);
    header.unwrap_or_else(|| rows.iter().take_while(is_bare).count())
}

/// The one column in which at least half the cells are coefficients, if there are others too.
fn coefficients(rows: &[Row]) -> Option<usize> {
    let width = rows.first()?.cells.len();
    let count = |column| rows.iter().filter(|row| is_coefficient(row.cell(column))).count();
    let mut columns = (0..width.min(64)).filter(|&column| 2 * count(column) >= rows.len());
    let is_even = rows.len() > 1 && width > 1 && rows.iter().all(|row| row.cells.len() <= width);
    columns.next().filter(|_| is_even && columns.next().is_none())
}

/// A column of whole numbers may be dropped only if it counts the rows.
fn in_order(body: &[Row], column: usize) -> Result<()> {
    let numbers: Option<Vec<i64>> = body.iter().map(|row| row.cell(column).parse().ok()).collect();
    for (pair, row) in numbers.unwrap_or_default().windows(2).zip(&body[1..]) {
        ensure!(
            pair[0].checked_add(1) == Some(pair[1]),
            "line {}: the rows are not numbered one after another\nlist them in order, or remove \
             that column",
            row.line
        );
    }
    Ok(())
}
