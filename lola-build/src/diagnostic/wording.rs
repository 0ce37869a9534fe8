//! Pieces of messages: quoting the user's text, counting, and guessing what was meant.

use std::borrow::Cow;
use std::fmt::Display;

/// At most `most` characters of `text`, with `…` where it was cut.
pub fn clip(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

/// The user's `text` in backticks, short and on one line.
pub fn quoted(text: &str) -> String {
    format!("`{}`", clip(text, 60).replace(char::is_control, " "))
}

/// `text` on one line, with escapes for the characters that would steer a terminal.
pub fn printable(text: &str) -> Cow<'_, str> {
    let steers = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(steers) {
        return text.into();
    }
    text.chars().map(|c| if steers(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// A number with its noun, as in `1 alarm` and `2 alarms`.
pub fn counted<N: Display + PartialEq + From<u8>>(count: N, noun: &str) -> String {
    format!("{count} {noun}{}", if count == N::from(1) { "" } else { "s" })
}

/// The one of `known` that `wrong` most likely means, if any is close.
pub fn closest<'a>(wrong: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    Suggester::default().closest(wrong, known)
}

/// The help that names it.
pub fn did_you_mean<'a>(wrong: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    closest(wrong, known).map(|meant| format!("did you mean `{meant}`?"))
}

/// Finds the name that a misspelt one most likely means.
#[derive(Debug)]
pub struct Suggester {
    /// Each comparison spends from this, so that many errors among many names stay quick.
    budget: usize,
}

impl Default for Suggester {
    fn default() -> Self {
        Self { budget: 20_000_000 }
    }
}

impl Suggester {
    pub fn closest<'a>(&mut self, wrong: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
        let tolerance = (wrong.len() / 3).max(1);
        let mut best = None;
        for name in known {
            self.budget = self.budget.checked_sub(1)?;
            if name.len().abs_diff(wrong.len()) > tolerance {
                continue;
            }
            self.budget = self.budget.checked_sub(name.len().saturating_mul(wrong.len()))?;
            let distance = strsim::osa_distance(&wrong.to_lowercase(), &name.to_lowercase());
            if distance <= tolerance
                && distance < wrong.len()
                && best.is_none_or(|(least, _)| distance < least)
            {
                best = Some((distance, name));
            }
        }
        best.map(|(_, name)| name)
    }
}
