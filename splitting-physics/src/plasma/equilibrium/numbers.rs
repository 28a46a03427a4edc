//! Numbers as Fortran writes them: with no space between, with D for E, or with no letter at all
//! before an exponent of three digits.

use super::Error;

pub struct Numbers<'a> {
    rest: &'a str,
    line: usize,
    /// The characters of the last number, less its sign.
    last_width: usize,
}

impl<'a> Numbers<'a> {
    pub fn new(text: &'a str, line: usize) -> Self {
        Self { rest: text, line, last_width: 0 }
    }

    pub fn refusal(&self, cause: String) -> Error {
        Error::Format { line: self.line, cause }
    }

    /// Tells whether a line has ended on the way.
    fn skip_space(&mut self) -> bool {
        let after = self.rest.trim_start_matches(|c: char| c.is_whitespace() || c == ',');
        let space = &self.rest[..self.rest.len() - after.len()];
        let lines = space.matches('\n').count().max(space.matches('\r').count());
        // At the end of the text, the last line that has something on it is the one to name.
        self.line += if after.is_empty() { 0 } else { lines };
        self.rest = after;
        lines > 0
    }

    /// The next `count`, which are `what`. The list grows only as far as the text goes.
    pub fn take(&mut self, count: usize, what: &str) -> Result<Vec<f64>, Error> {
        let mut numbers = Vec::new();
        while numbers.len() < count {
            self.skip_space();
            let (number, length) = first(self.rest);
            let width = self.rest[..length].trim_start_matches(['-', '+']).len();
            if length == self.rest.len() && width < self.last_width.max(1) {
                return Err(self.refusal(format!(
                    "the file is cut in {what}, after {} of its {count} numbers",
                    numbers.len()
                )));
            }
            let Some(number) = number.filter(|number| number.is_finite()) else {
                let word: String = self
                    .rest
                    .chars()
                    .take_while(|c| !c.is_whitespace())
                    .take(20)
                    .flat_map(char::escape_debug)
                    .collect();
                return Err(self.refusal(format!("`{word}` in {what} is no finite number")));
            };
            numbers.push(number);
            (self.rest, self.last_width) = (&self.rest[length..], width);
        }
        Ok(numbers)
    }

    /// The whole of the next line that has something on it. `before` must have ended its own.
    pub fn next_line(&mut self, before: &str) -> Result<Option<&'a str>, Error> {
        let whole = self.rest;
        if !self.skip_space() && !self.rest.is_empty() {
            return Err(self.refusal(format!(
                "the numbers do not fit the grid's sizes: {before} ends within this line"
            )));
        }
        let start =
            whole[..whole.len() - self.rest.len()].rfind(['\n', '\r']).map_or(0, |end| end + 1);
        let length = self.rest.find(['\n', '\r']).unwrap_or(self.rest.len());
        let line = &whole[start..whole.len() - self.rest.len() + length];
        self.rest = &self.rest[length..];
        Ok((length > 0).then_some(line))
    }
}

/// The number at the start of `text`, and its length.
fn first(text: &str) -> (Option<f64>, usize) {
    let at = |index: usize| text.as_bytes().get(index).copied().unwrap_or(b' ');
    let after_digits =
        |from: usize| (from..).find(|&index| !at(index).is_ascii_digit()).expect("the text ends");
    let after_sign = |index: usize| index + usize::from(matches!(at(index), b'+' | b'-'));

    let whole = after_digits(after_sign(0));
    let mantissa = if at(whole) == b'.' { after_digits(whole + 1) } else { whole };
    let has_letter = matches!(at(mantissa), b'e' | b'E' | b'd' | b'D');
    let exponent = mantissa + usize::from(has_letter);
    let digits = after_sign(exponent);
    let mut end = after_digits(digits);
    // Before a point, the last digit is the next number's first.
    end -= usize::from(at(end) == b'.' && end - digits > if has_letter { 2 } else { 3 });
    let is_bare = digits > exponent && end - digits == 3 && at(end) != b'.';
    if !has_letter && !is_bare {
        // A point right after the digits would make it anyone's guess where the next one starts.
        return (
            text[..mantissa]
                .parse()
                .ok()
                .filter(|_| !at(mantissa).is_ascii_alphabetic() && at(mantissa) != b'.'),
            mantissa,
        );
    }
    (format!("{}e{}", &text[..mantissa], &text[exponent..end]).parse().ok(), end)
}
