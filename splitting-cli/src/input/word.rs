//! One word of a list, or one cell of a table: a number or a label.

use anyhow::{Result, bail, ensure};
use regex_lite::Regex;
use splitting_core::Coefficient;
use std::sync::LazyLock;

macro_rules! patterns {
    ($($(#[$doc:meta])* $name:ident = $pattern:literal;)*) => {$(
        $(#[$doc])*
        static $name: LazyLock<Regex> = LazyLock::new(|| Regex::new($pattern).expect("a valid pattern"));
    )*};
}
pub(crate) use patterns;

patterns! {
    /// What only a line of data has: a decimal or a fraction.
    DATA = r"\d[.,/]\d|(^|[^\w.])\.\d|\d[eEdD]-\d";
    /// A decimal, its exponent after any of the letters in use, and a suffix that names its type.
    LITERAL = r"^([+-]?[\d_]*\.?[\d_]*)(?:[eEdDqQ]([+-]?\d+))?(?:_?f(?:32|64)|_[a-zA-Z]\w*|[fFlL])?$";
    /// `a3`, `alpha_3`, `α(3)`: a cell that names an entry.
    NAME = r"^\\?[A-Za-zα-ω][A-Za-zα-ω_]*[(\[{]?\d+[)\]}]?$";
    KIND = r"_(4|8|10|16)$";
}

/// Whether `text` has a decimal or a fraction in it.
pub fn has_data(text: &str) -> bool {
    DATA.is_match(text)
}

/// Whether a cell is a number, and cannot be a row number.
pub fn is_coefficient(cell: &str) -> bool {
    has_data(cell) && number(cell).is_ok()
}

pub fn is_label(cell: &str) -> bool {
    NAME.is_match(cell)
}

pub fn number(word: &str) -> Result<Coefficient> {
    ensure!(
        !matches!(word, "-" | "+"),
        "a lone `{word}` could be a sign, a bullet or arithmetic\nput a sign next to its number"
    );
    let digits = word.trim_start_matches(['-', '+']).trim_end_matches('.');
    ensure!(
        digits.is_empty() || digits == "0" || !digits.bytes().all(|byte| byte.is_ascii_digit()),
        "the whole number `{}` could be a row number or a group of digits\nremove it, join it to \
         its number, or write it with `.0`",
        shown(word)
    );
    let decimal = |part: &str| {
        let part = KIND.replace(part, "");
        let literal = LITERAL.captures(&part)?;
        let exponent = literal.get(2).map_or(String::new(), |power| format!("e{}", power.as_str()));
        Some(format!("{}{exponent}", literal[1].replace('_', "")))
    };
    let Some(parts) = word.split('/').map(decimal).collect::<Option<Vec<_>>>() else {
        bail!(
            "`{}` is not a number\nif this line is a title or a comment, start it with `#`",
            shown(word)
        );
    };
    Ok(parts.join("/").parse()?)
}

/// The start of a user's text, safe to print on a terminal.
pub fn shown(text: &str) -> String {
    text.chars().take(60).flat_map(char::escape_debug).collect()
}
