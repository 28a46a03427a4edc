//! Lists of coefficients as people copy them from papers and programs.

use super::word::{has_data, number, patterns, shown};
use anyhow::{Context, Result, bail, ensure};
use regex_lite::Regex;
use splitting_core::Coefficient;
use std::sync::LazyLock;

patterns! {
    COMMENT = r"/\*.*?\*/|(#|//|%|!|^\s*```).*";
    /// What a spreadsheet or a program leaves for a missing number. It is no title and no comment.
    MISSING = r#"(?i)(^|[,;\t])\s*"?(nan|[+-]?inf(inity)?|n/?a|null|#(n/a|div/0!|value!|num!|ref!|name\?))"?\s*($|[,;])"#;
    EMPTY_CELL = r"\d\s*[,;]\s*[,;][,;\s]*[-+.\d]";
    /// `a3 =`, `alpha(3) =`, `\alpha_{3} =`, `α3 =`, `kernel =`: the stem, then the index.
    LABEL = r"(\\?[A-Za-zα-ω][A-Za-zα-ω_]*)[(\[{]?(\d*)[)\]}]?\s*[=:]";
    /// The start of an array in a program, up to its bracket.
    DECLARATION = r"^\s*[A-Za-z][^=.]*=\s*[\w.!]*\s*[\[({]";
    DECIMAL_COMMA = r"(?:^|[^\d./eEdD+-]|(?:^|[^eEdD])[+-])(\d+,\d+)(?:$|[^\d./])";
    SLASH = r"\s*/\s*";
}

fn is_separator(character: char) -> bool {
    " ,;[](){}\"'&$|\\".contains(character)
}

/// The numbers in `text`, in order. Whatever could be read in two ways is an error.
pub fn parse(text: &str) -> Result<Vec<Coefficient>> {
    let text: String = text.replace("\r\n", "\n").chars().filter_map(plain).collect();
    let reader = Reader::of(&text).or_else(|refusal| match super::table::column(&text)? {
        Some(column) => Reader::of(&column),
        None => Err(refusal),
    })?;
    reader
        .titles
        .iter()
        .for_each(|line| crate::tell(&format!("note: line {line} is taken as a title")));
    Ok(reader.numbers)
}

/// The ASCII character that a typeset one stands for.
fn plain(character: char) -> Option<char> {
    Some(match character {
        '\u{feff}' | '\u{200b}' => return None,
        '−' | '–' | '‐' | '‑' | '－' => '-',
        '\r' | '\u{85}' | '\u{2028}' => '\n',
        '“' | '”' | '‘' | '’' => '"',
        '₀'..='₉' => char::from(b'0' + (u32::from(character) - u32::from('₀')) as u8),
        _ if !matches!(character, '\n' | '\t') && character.is_whitespace() => ' ',
        _ => character,
    })
}

#[derive(Default)]
struct Reader {
    numbers: Vec<Coefficient>,
    /// The stem and the index of the last label.
    label: Option<(String, Option<usize>)>,
    /// Whether a bracket has closed the list.
    closed: bool,
    /// The lines that were taken as titles.
    titles: Vec<usize>,
}

impl Reader {
    fn of(text: &str) -> Result<Self> {
        let mut reader = Self::default();
        for (index, line) in text.split('\n').enumerate() {
            let line = line.replace('\t', " ");
            reader.line(index + 1, &line).with_context(|| format!("line {}", index + 1))?;
        }
        ensure!(!reader.numbers.is_empty(), "it holds no coefficients");
        super::within_limit(reader.numbers.len())?;
        Ok(reader)
    }

    fn line(&mut self, number: usize, line: &str) -> Result<()> {
        if let Some(found) = MISSING.captures(line).filter(|_| !line.trim_start().starts_with("# "))
        {
            bail!("`{}` stands where a number is missing\nfill it in", &found[2]);
        }
        let line = line.replace("vec![", "[").replace("(/", "(").replace("/)", ")");
        let line = COMMENT.replace_all(&line, " ");
        let line = match DECLARATION.captures(&line).filter(|_| self.numbers.is_empty()) {
            Some(declaration) => {
                let name = LABEL.captures(&declaration[0]).map(|label| label[1].to_owned());
                self.label = name.map(|name| (name, None));
                &line[declaration[0].len()..]
            }
            None => &line,
        };
        if self.numbers.is_empty() && line.contains(char::is_alphabetic) && !has_data(line) {
            self.titles.push(number);
            return Ok(());
        }
        let mut rest = 0;
        for label in LABEL.captures_iter(line) {
            let whole = label.get(0).expect("group 0 is the match");
            let before = self.numbers.len();
            self.values(&line[rest..whole.start()])?;
            ensure!(
                rest == 0 || self.numbers.len() > before,
                "several names share one value\nwrite the value once for each"
            );
            self.follow(&label[1], label[2].parse().ok())?;
            rest = whole.end();
        }
        self.values(&line[rest..])
    }

    /// Labels may be dropped only if they name one list, in order.
    fn follow(&mut self, stem: &str, index: Option<usize>) -> Result<()> {
        if let Some((last_stem, last_index)) = self.label.replace((stem.to_owned(), index)) {
            ensure!(
                last_stem == stem,
                "`{stem}` starts a second list after `{last_stem}`\ngive each list its own file"
            );
            ensure!(
                index.is_some() && last_index.and_then(|last| last.checked_add(1)) == index,
                "the entries of `{stem}` are not numbered one after another\nlist them in order"
            );
        }
        Ok(())
    }

    fn values(&mut self, text: &str) -> Result<()> {
        if let Some(found) = DECIMAL_COMMA.captures(text) {
            bail!(
                "`{}` has a decimal comma, or is two numbers\nuse a decimal point, or put a space \
                 after the comma",
                shown(&found[1])
            );
        }
        ensure!(
            !EMPTY_CELL.is_match(text),
            "there is an empty cell between two numbers\nfill it in, or remove it"
        );
        let text = SLASH.replace_all(text, "/");
        for piece in text.split_inclusive(is_separator) {
            let word = piece.trim_end_matches(is_separator);
            if !word.is_empty() {
                ensure!(
                    !self.closed,
                    "a second list in brackets follows the first\ngive each list its own file"
                );
                self.numbers.push(number(word)?);
            }
            self.closed |= piece.ends_with([']', ')', '}']) && !self.numbers.is_empty();
        }
        Ok(())
    }
}
