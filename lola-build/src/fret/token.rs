//! Cuts FRETish or Lustre into tokens, and walks over them.

use crate::diagnostic::quoted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// A name or a keyword. FRET's names may hold `.` and `%`.
    Word,
    /// A name in double quotes.
    Quoted,
    Number,
    Symbol,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    /// No white space stands before it.
    pub is_attached: bool,
}

/// The symbols of more than one character, each before those that it starts with.
const LONG_SYMBOLS: [&str; 8] = ["<=>", "<->", "=>", "->", "<=", ">=", "!=", "<>"];

/// A position in a list of tokens.
pub struct Cursor<'a> {
    tokens: Vec<Token<'a>>,
    next: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut tokens = Vec::new();
        let mut rest = text;
        loop {
            let trimmed = rest.trim_start();
            let Some((kind, length)) = cut(trimmed) else { return Self { tokens, next: 0 } };
            tokens.push(Token { kind, text: &trimmed[..length], is_attached: trimmed.len() == rest.len() });
            rest = &trimmed[length..];
        }
    }

    /// The token that comes after skipping `ahead` of them.
    pub fn peek(&self, ahead: usize) -> Option<Token<'a>> {
        self.tokens.get(self.next + ahead).copied()
    }

    pub fn advance(&mut self) {
        self.next += 1;
    }

    pub fn position(&self) -> usize {
        self.next
    }

    /// The tokens from `start` up to here, with a space after each comma and between two words.
    pub fn text_since(&self, start: usize) -> String {
        let mut text = String::new();
        let mut is_after_word = false;
        for token in &self.tokens[start..self.next] {
            let is_word = token.kind != TokenKind::Symbol;
            if text.ends_with(',') || (is_word && is_after_word) {
                text.push(' ');
            }
            text.push_str(token.text);
            is_after_word = is_word;
        }
        text
    }

    /// Whether the words and symbols of `phrase`, in any case, come next.
    pub fn sees(&self, phrase: &str) -> bool {
        let mut words = phrase.split(' ').enumerate();
        words.all(|(ahead, word)| self.peek(ahead).is_some_and(|token| token.text.eq_ignore_ascii_case(word)))
    }

    /// Moves past `phrase`, if it comes next.
    pub fn take(&mut self, phrase: &str) -> bool {
        let is_next = self.sees(phrase);
        if is_next {
            self.next += phrase.split(' ').count();
        }
        is_next
    }

    pub fn take_any(&mut self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| self.take(phrase))
    }

    pub fn expect(&mut self, phrase: &str) -> Result<(), String> {
        if self.take(phrase) { Ok(()) } else { Err(self.expected(&format!("`{phrase}`"))) }
    }

    pub fn expect_end(&self) -> Result<(), String> {
        if self.peek(0).is_none() { Ok(()) } else { Err(self.expected("an operator or the end")) }
    }

    /// Takes a name, with or without quotes. An error calls it `what`.
    pub fn name(&mut self, what: &str) -> Result<String, String> {
        let token = self.peek(0).filter(|token| matches!(token.kind, TokenKind::Word | TokenKind::Quoted));
        let token = token.ok_or_else(|| self.expected(what))?;
        self.advance();
        Ok(unquoted(token.text))
    }

    /// The error for finding the next token in place of `what`.
    pub fn expected(&self, what: &str) -> String {
        let found = self.peek(0).map_or("the end".to_owned(), |token| quoted(token.text));
        match self.next.checked_sub(1) {
            Some(previous) => {
                format!("expected {what} after {}, but found {found}", quoted(self.tokens[previous].text))
            }
            None => format!("expected {what}, but found {found}"),
        }
    }
}

/// `name` without the quotes that FRET allows around one.
pub fn unquoted(name: &str) -> String {
    match name.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) => inner.replace("\\\"", "\"").replace("\\\\", "\\"),
        None => name.to_owned(),
    }
}

/// The kind and the length of the token that `text` starts with.
fn cut(text: &str) -> Option<(TokenKind, usize)> {
    let first = text.chars().next()?;
    if first.is_alphabetic() || first == '_' {
        let rest = text.trim_start_matches(|c: char| c.is_alphanumeric() || matches!(c, '_' | '.' | '%'));
        return Some((TokenKind::Word, text.len() - rest.len()));
    }
    if first.is_ascii_digit() {
        return Some((TokenKind::Number, number_length(text)));
    }
    if let Some(length) = quoted_length(text) {
        return Some((TokenKind::Quoted, length));
    }
    let long = LONG_SYMBOLS.iter().find(|symbol| text.starts_with(**symbol));
    Some((TokenKind::Symbol, long.map_or(first.len_utf8(), |symbol| symbol.len())))
}

fn number_length(text: &str) -> usize {
    /// What follows the digits that `text` starts with, if it starts with any.
    fn after_digits(text: &str) -> Option<&str> {
        Some(text.trim_start_matches(|c: char| c.is_ascii_digit())).filter(|rest| rest.len() < text.len())
    }
    let rest = after_digits(text).unwrap_or(text);
    let rest = rest.strip_prefix('.').and_then(after_digits).unwrap_or(rest);
    let exponent =
        rest.strip_prefix(['e', 'E']).map(|signed| signed.strip_prefix(['+', '-']).unwrap_or(signed));
    text.len() - exponent.and_then(after_digits).unwrap_or(rest).len()
}

fn quoted_length(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    let end = text.strip_prefix('"')?.bytes().position(|byte| {
        let is_end = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        is_end
    })?;
    Some(end + 2)
}
