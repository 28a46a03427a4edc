//! Line breaks and indentation.

/// Leaves room for a comment's mark within 100 columns.
const COMMENT_WIDTH: usize = 96;

/// The lines of a paragraph in a comment.
pub fn wrapped(paragraph: &str) -> Vec<String> {
    wrapped_at(paragraph, COMMENT_WIDTH)
}

/// `text` broken at spaces into lines of at most `width` characters. A longer word stays whole.
pub fn wrapped_at(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + 1 + word.len() <= width => *line += &format!(" {word}"),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

/// `lines`, one level deeper.
pub fn indented(lines: impl IntoIterator<Item = String>) -> impl Iterator<Item = String> {
    lines.into_iter().map(|line| if line.is_empty() { line } else { format!("    {line}") })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_line_is_filled_to_its_width_and_no_further() {
        let wrapped = |width| super::wrapped_at("kick and drift interminably", width);
        assert_eq!(wrapped(8), ["kick and", "drift", "interminably"]);
        assert_eq!(wrapped(7), ["kick", "and", "drift", "interminably"]);
    }
}
