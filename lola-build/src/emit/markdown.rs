//! Keeps the text of a spec's `///` comment from being taken for Markdown.

/// One line as Markdown that has no code block, link, list or HTML, since rustdoc tests or lints those.
/// Words between single backticks stay code.
pub fn plain_text(line: &str) -> String {
    // rustc refuses the characters that turn text around.
    let is_harmless =
        |c: char| !c.is_control() && !matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let line: String = line.chars().map(|c| if is_harmless(c) { c } else { ' ' }).collect();
    let line = line.trim();
    let pieces: Vec<&str> = line.split('`').collect();
    let has_code = pieces.len() % 2 == 1 && !line.contains("``");
    let escaped = pieces.iter().enumerate().map(|(place, piece)| match has_code && place % 2 == 1 {
        true => (*piece).to_owned(),
        false => without_marks(piece, place == 0),
    });
    escaped.collect::<Vec<_>>().join(if has_code { "`" } else { "\\`" })
}

fn without_marks(text: &str, starts_the_line: bool) -> String {
    let after_number = text.len() - text.trim_start_matches(|c: char| c.is_ascii_digit()).len();
    let mut plain = String::new();
    for (at, c) in text.char_indices() {
        let opens_a_block = starts_the_line && at == after_number && c.is_ascii_punctuation();
        if opens_a_block || "\\*_[]<>#|~&$".contains(c) || text[at..].starts_with("://") {
            plain.push('\\');
        }
        plain.push(c);
    }
    plain
}
