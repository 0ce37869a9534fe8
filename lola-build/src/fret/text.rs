//! The two ways in which a project's text enters a spec. Neither lets any of it become code.

use crate::diagnostic::printable;

/// Whether Lola or an editor ends a line at `c`.
fn ends_a_line(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

fn lines(text: &str) -> Vec<String> {
    text.replace("\r\n", "\n")
        .split(ends_a_line)
        .map(|line| printable(&line.replace('\t', " ")).into_owned())
        .collect()
}

/// `text` with `mark`, which starts a comment, before each of its lines.
pub fn comment(mark: &str, text: &str) -> String {
    lines(text).iter().map(|line| format!("{mark} {line}").trim_end().to_owned() + "\n").collect()
}

/// `text` as a message, with its quotes.
pub fn literal(text: &str) -> String {
    let escaped: Vec<String> =
        lines(text).iter().map(|line| line.replace('\\', "\\\\").replace('"', "\\\"")).collect();
    format!("\"{}\"", escaped.join("\\n"))
}
