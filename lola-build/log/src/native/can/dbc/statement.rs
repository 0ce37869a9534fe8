//! Splits a DBC file into its statements, and each of those into tokens.
//!
//! A statement starts with a keyword at the start of a line, or after a `;`. So a missing `;` or a stray quote in a comment,
//! as real files have, does not swallow the definitions after it.

use std::str::FromStr;

/// The keywords of the statements that are read, and of those that commonly stand between them.
const KEYWORDS: [&str; 19] = [
    "BO_",
    "SG_",
    "VAL_",
    "VAL_TABLE_",
    "SIG_VALTYPE_",
    "SG_MUL_VAL_",
    "BA_",
    "BA_DEF_",
    "BA_DEF_DEF_",
    "BA_REL_",
    "BA_DEF_REL_",
    "BA_DEF_DEF_REL_",
    "BO_TX_BU_",
    "BU_",
    "BS_",
    "CM_",
    "EV_",
    "ENVVAR_DATA_",
    "SIG_GROUP_",
];
const MARKS: &str = ":|@(),[];";

/// The tokens of a statement that are still to be read.
#[derive(Clone, Copy)]
pub struct Tokens<'a>(&'a str);

/// Each stretch of `text` from one line that starts with a keyword to the next, with the number of that line.
pub fn statements(text: &str) -> impl Iterator<Item = (usize, Tokens<'_>)> {
    let mut starts = Vec::new();
    let mut offset = 0;
    let mut number = 1;
    for line in text.split_inclusive(['\n', '\r']) {
        if Tokens(line).word().is_some_and(|word| KEYWORDS.contains(&word)) {
            starts.push((number, offset));
        }
        offset += line.len();
        number += usize::from(!(line.ends_with('\r') && text[offset..].starts_with('\n')));
    }
    let ends: Vec<usize> = starts.iter().skip(1).map(|&(_, start)| start).chain([text.len()]).collect();
    starts.into_iter().zip(ends).map(|((number, start), end)| (number, Tokens(&text[start..end])))
}

impl<'a> Tokens<'a> {
    fn skip_space(&mut self) {
        self.0 = self.0.trim_start();
        while self.0.starts_with("//") {
            self.0 = self.0.trim_start_matches(|c| c != '\n' && c != '\r').trim_start();
        }
    }

    /// Whether the statement has no more tokens.
    pub fn is_at_end(&mut self) -> bool {
        self.skip_space();
        self.0.is_empty() || self.0.starts_with(';')
    }

    /// Takes the next token if it is a name or a number.
    pub fn word(&mut self) -> Option<&'a str> {
        self.skip_space();
        let end = self.0.find(|c: char| c.is_whitespace() || c == '"' || MARKS.contains(c));
        let (word, rest) = self.0.split_at(end.unwrap_or(self.0.len()));
        self.0 = rest;
        (!word.is_empty()).then_some(word)
    }

    pub fn number<T: FromStr>(&mut self) -> Option<T> {
        self.word()?.parse().ok()
    }

    /// Takes the next token if it is `mark`.
    pub fn mark(&mut self, mark: char) -> Option<()> {
        self.skip_space();
        self.0 = self.0.strip_prefix(mark)?;
        Some(())
    }

    /// Takes the next token if it is a text in quotes.
    pub fn text(&mut self) -> Option<String> {
        self.mark('"')?;
        let is_closing = |&place: &usize| !self.0[..place].ends_with('\\');
        let quotes = || self.0.match_indices('"').map(|(place, _)| place);
        let end = quotes().find(is_closing).or_else(|| quotes().next_back());
        let (text, rest) = self.0.split_at(end.unwrap_or(self.0.len()));
        self.0 = rest.strip_prefix('"').unwrap_or(rest);
        Some(text.replace("\\\"", "\""))
    }

    /// Moves on to the next statement of the stretch, and returns its keyword.
    pub fn next_keyword(&mut self) -> Option<&'a str> {
        while self.mark(';').is_none() {
            if self.word().is_none() && self.text().is_none() {
                self.0 = self.0.strip_prefix(|_| true)?;
            }
        }
        self.word()
    }

    /// Whether nothing is left but words that could be keywords.
    pub fn is_list_of_keywords(mut self) -> bool {
        let is_keyword = |word: &str| word.chars().all(|c| c.is_ascii_uppercase() || c == '_');
        std::iter::from_fn(|| self.word()).all(is_keyword) && self.is_at_end()
    }

    /// Whether one of the remaining words is `keyword`.
    pub fn has_word(mut self, keyword: &str) -> bool {
        std::iter::from_fn(|| self.mark(',').map(|()| "").or_else(|| self.word())).any(|word| word == keyword)
    }
}
