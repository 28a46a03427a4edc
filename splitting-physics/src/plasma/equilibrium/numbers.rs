//! A reader for numbers as Fortran writes them. They may have no space between them, D in place of
//! E, or no letter at all before a three-digit exponent.

use super::error::Error;

/// The width of a number in the format. Fortran fills it with asterisks if the number does not fit.
const FIELD_WIDTH: usize = 16;

pub struct Numbers<'a> {
    rest: &'a str,
    line: usize,
    /// The number of characters in the last number, not counting its sign.
    last_width: usize,
}

impl<'a> Numbers<'a> {
    pub fn new(text: &'a str, line: usize) -> Self {
        Self { rest: text, line, last_width: 0 }
    }

    pub fn refusal(&self, cause: String) -> Error {
        Error::Format { line: self.line, cause }
    }

    /// Skips whitespace and commas, and returns whether it passed the end of a line.
    fn skip_space(&mut self) -> bool {
        let after = self.rest.trim_start_matches(|c: char| c.is_whitespace() || c == ',');
        let space = &self.rest[..self.rest.len() - after.len()];
        let lines = space.matches('\n').count().max(space.matches('\r').count());
        // At the end of the text, an error should name the last line that is not blank.
        self.line += if after.is_empty() { 0 } else { lines };
        self.rest = after;
        lines > 0
    }

    /// Reads the next `count` numbers, which must be finite. `what` names them in error messages.
    pub fn take(&mut self, count: usize, what: &str) -> Result<Vec<f64>, Error> {
        let (numbers, first_gap) = self.take_with_gaps(count, what)?;
        first_gap.map_or(Ok(numbers), Err)
    }

    /// Like `take`, but returns NaN for each *gap*: a NaN, an infinity or a field of asterisks. It
    /// also returns the error for the first gap, for a caller that cannot accept gaps. Memory is
    /// allocated only for numbers that are present, however large `count` is.
    pub fn take_with_gaps(
        &mut self,
        count: usize,
        what: &str,
    ) -> Result<(Vec<f64>, Option<Error>), Error> {
        let (mut numbers, mut first_gap) = (Vec::new(), None);
        while numbers.len() < count {
            self.skip_space();
            let gap = gap_length(self.rest);
            let (number, length) =
                gap.map_or_else(|| first(self.rest), |gap| (Some(f64::NAN), gap));
            let width = self.rest[..length].trim_start_matches(['-', '+']).len();
            if gap.is_none() && length == self.rest.len() && width < self.last_width.max(1) {
                return Err(self.refusal(format!(
                    "the file is cut in {what}, after {} of its {count} numbers",
                    numbers.len()
                )));
            }
            let number = number.ok_or_else(|| self.no_number(what))?;
            if !number.is_finite() && first_gap.is_none() {
                first_gap = Some(self.no_number(what));
            }
            numbers.push(if number.is_finite() { number } else { f64::NAN });
            (self.rest, self.last_width) = (&self.rest[length..], width);
        }
        Ok((numbers, first_gap))
    }

    fn no_number(&self, what: &str) -> Error {
        let word = self.rest.chars().take_while(|c| !c.is_whitespace()).take(20);
        let word: String = word.flat_map(char::escape_debug).collect();
        self.refusal(format!("`{word}` in {what} is no finite number"))
    }

    /// Returns the next line that is not blank. The preceding data, which `before` names in an
    /// error message, must end at the end of a line.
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

/// Returns the length of the gap at the start of `text`, if there is one. It recognises the
/// spellings of Fortran, C, Python and MATLAB.
fn gap_length(text: &str) -> Option<usize> {
    let asterisks = text.bytes().take(FIELD_WIDTH).take_while(|&byte| byte == b'*').count();
    let sign = usize::from(text.starts_with(['+', '-']));
    let starts_with = |word: &&str| {
        text.get(sign..sign + word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    let word = ["nan(ind)", "nanq", "nan", "infinity", "inf"].into_iter().find(starts_with);
    word.map(|word| sign + word.len()).or((asterisks > 0).then_some(asterisks))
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
    // If a decimal point follows the exponent, the last digit belongs to the next number.
    end -= usize::from(at(end) == b'.' && end - digits > if has_letter { 2 } else { 3 });
    let is_bare = digits > exponent && end - digits == 3 && at(end) != b'.';
    if !has_letter && !is_bare {
        // If a second decimal point follows the digits, the start of the next number is ambiguous.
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

#[cfg(test)]
mod tests {
    use super::*;
    fn refusal(line: usize, cause: &str) -> Error {
        Error::Format { line, cause: cause.into() }
    }

    #[test]
    fn a_number_ends_where_the_next_one_starts() {
        for (text, next, value) in [
            ("37", " 5", 37.0),
            ("-.5", "-.25", -0.5),
            ("+2.5d2", ",3", 250.0),
            ("-1.5D-03", "-2.5D-03", -0.0015),
            ("1.5E+03", "2.5E+03", 1500.0),
            ("1.5E+03", ".25E+03", 1500.0),
            ("1.5e+103", " 2.5", 1.5e103),
            ("1.5E+103", "2.5E+03", 1.5e103),
            ("1.5-103", "", 1.5e-103),
            ("1.25+103", "2.5-103", 1.25e103),
            ("1.5", "-103.5", 1.5),
            ("1.5", "-25", 1.5),
            ("1.5", "-1034", 1.5),
        ] {
            assert_eq!(first(&format!("{text}{next}")), (Some(value), text.len()), "{text}{next}");
        }
    }

    #[test]
    fn an_ambiguous_or_misspelt_number_is_refused() {
        for text in ["1.52.5", "1.5x", "1.5E", "1.5E+", "E+03", "-", ""] {
            assert_eq!(first(text).0, None, "{text}");
        }
    }

    #[test]
    fn a_gap_is_a_whole_word_or_at_most_one_field_of_asterisks() {
        for gap in ["NaN", "-nan(ind)", "NaNQ", "+Infinity", "-Inf", "*", "***"] {
            assert_eq!(gap_length(&format!("{gap}1.5")), Some(gap.len()), "{gap}");
        }
        assert_eq!(gap_length(&"*".repeat(32)), Some(16));
        assert_eq!(gap_length("-1.5*"), None);
    }

    #[test]
    fn gaps_are_read_as_nan_and_the_first_is_reported_with_its_line() {
        for newline in ["\n", "\r", "\r\n"] {
            let text = "3.5,\n\n-Inf 1E999\n4.5 *".replace('\n', newline);
            let (numbers, gap) = Numbers::new(&text, 5).take_with_gaps(5, "F").unwrap();
            assert_eq!(format!("{numbers:?}"), "[3.5, NaN, NaN, 4.5, NaN]");
            assert_eq!(gap, Some(refusal(7, "`-Inf` in F is no finite number")));
            assert_eq!(Numbers::new(&text, 5).take(5, "F").err(), gap);
        }
    }

    #[test]
    fn the_file_is_cut_if_its_last_number_is_missing_or_shorter_than_the_one_before() {
        let take = |text| Numbers::new(text, 5).take(2, "q");
        assert_eq!(take("-3.25 4.75"), Ok(vec![-3.25, 4.75]));
        assert_eq!(take("3.25 4.5\n"), Ok(vec![3.25, 4.5]));
        for text in ["3.25 -4.7", "3.25\n\n"] {
            assert_eq!(
                take(text),
                Err(refusal(5, "the file is cut in q, after 1 of its 2 numbers"))
            );
        }
    }

    #[test]
    fn the_next_line_keeps_its_indentation_and_must_follow_the_end_of_a_line() {
        let mut numbers = Numbers::new("3.5  \n\n   17  5\r\n 9 4 ", 5);
        assert_eq!(numbers.take(1, "q"), Ok(vec![3.5]));
        for line in [Some("   17  5"), Some(" 9 4 "), None] {
            assert_eq!(numbers.next_line("q"), Ok(line));
        }
        assert!(Numbers::new(" 4.5\n17 5", 5).next_line("q").is_err());
    }
}
