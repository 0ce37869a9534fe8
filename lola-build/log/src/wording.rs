//! Pieces of messages: quoting text, counting, and guessing what a wrong name meant.

use std::fmt::Display;

/// A message lists at most this many names.
pub const MOST_LISTED: usize = 30;

/// At most `most` characters of `text`, with `…` where it was cut.
pub fn clip(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or(text.to_owned(), |(cut, _)| format!("{}…", &text[..cut]))
}

/// `text` with escapes for the characters that would steer a terminal.
fn printable(text: &str) -> String {
    let steers = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|c| if steers(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// `text` in backticks, short and safe for a terminal.
pub fn shown(text: &str) -> String {
    format!("`{}`", printable(&clip(text, 60)))
}

/// `text` as a shell needs it in the value of an option.
pub fn option_value(text: &str) -> String {
    let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || "_@./".contains(c));
    printable(&if is_plain { text.to_owned() } else { format!("'{}'", text.replace('\'', r"'\''")) })
}

/// The first of `names` in backticks, and the number of the others.
pub fn listed<'a>(mut names: impl Iterator<Item = &'a str>) -> String {
    let mut listed: Vec<String> = names.by_ref().take(MOST_LISTED).map(shown).collect();
    if let more @ 1.. = names.count() {
        listed.push(format!("and {more} more"));
    }
    if listed.is_empty() { "none".to_owned() } else { listed.join(", ") }
}

/// `1 row`, `2 rows`.
pub fn counted<N: Display + PartialEq + From<u8>>(count: N, noun: &str) -> String {
    format!("{count} {noun}{}", if count == N::from(1) { "" } else { "s" })
}

/// Finds the name that a misspelt one most likely means.
pub struct Suggester {
    /// Each comparison spends from this, so that a search among many long names stays quick.
    budget: usize,
}

impl Suggester {
    pub fn new() -> Self {
        Self { budget: 20_000_000 }
    }

    pub fn closest<'a>(&mut self, wrong: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
        let tolerance = (wrong.len() / 3).max(1);
        let mut close = Vec::new();
        for name in known {
            self.budget = self.budget.checked_sub(1)?;
            if name.len().abs_diff(wrong.len()) <= tolerance {
                self.budget = self.budget.checked_sub(name.len().saturating_mul(wrong.len()))?;
                let distance = strsim::osa_distance(&wrong.to_lowercase(), &name.to_lowercase());
                close.extend((distance <= tolerance && distance < wrong.len()).then_some((distance, name)));
            }
        }
        close.into_iter().min_by_key(|&(distance, _)| distance).map(|(_, name)| name)
    }
}
