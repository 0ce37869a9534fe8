//! A rough cut of any text into tokens, for the work before and after the grammar.

use crate::diagnostic::{Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// A name, keyword or number.
    Word,
    Message,
    OpenMessage,
    Comment,
    OpenComment,
    /// From `#` to the end of the line, which is a comment in other languages.
    HashComment,
    /// The `#` of `#[`.
    Annotation,
    /// Any other single character.
    Symbol,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    pub span: Span,
}

pub const DECLARATION_KEYWORDS: [&str; 6] = ["input", "output", "constant", "trigger", "assume", "import"];
const NUMBERED: &str = "trigger#";
const OTHER_KEYWORDS: [&str; 9] = ["if", "then", "else", "true", "false", "and", "or", "not", "implies"];

pub fn is_keyword(word: &str) -> bool {
    DECLARATION_KEYWORDS.contains(&word) || OTHER_KEYWORDS.contains(&word)
}

pub fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The tokens within `span`, without white space and comments.
pub fn tokens(source: &Source, span: Span) -> impl Iterator<Item = Token<'_>> {
    tokens_and_comments(source, span).filter(|token| token.kind != TokenKind::Comment)
}

pub fn comments(source: &Source, span: Span) -> impl Iterator<Item = Span> {
    tokens_and_comments(source, span).filter(|token| token.kind == TokenKind::Comment).map(|token| token.span)
}

fn tokens_and_comments(source: &Source, span: Span) -> impl Iterator<Item = Token<'_>> {
    let mut rest = source.slice(span);
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        let (kind, length) = cut(rest)?;
        let start = span.end - rest.len();
        let text = &rest[..length];
        rest = &rest[length..];
        Some(Token { kind, text, span: Span::new(start, start + length) })
    })
}

/// The kind and the length of the token that `text` starts with.
fn cut(text: &str) -> Option<(TokenKind, usize)> {
    let line_end = || text.find(['\n', '\u{85}', '\u{2028}', '\u{2029}']).unwrap_or(text.len());
    let first = text.chars().next()?;
    Some(match first {
        '/' if text.starts_with("//") => (TokenKind::Comment, line_end()),
        '#' if text[1..].strip_prefix('!').unwrap_or(&text[1..]).trim_start_matches(' ').starts_with('[') => {
            (TokenKind::Annotation, 1)
        }
        // Otherwise it is the aggregation `#`.
        '#' if !text[1..].trim_start().starts_with([')', ',']) => (TokenKind::HashComment, line_end()),
        '/' if text.starts_with("/*") => text[2..]
            .find("*/")
            .map_or((TokenKind::OpenComment, text.len()), |end| (TokenKind::Comment, end + 4)),
        '"' => cut_message(text),
        // What a test calls a trigger without a name.
        't' if text
            .strip_prefix(NUMBERED)
            .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit())) =>
        {
            (TokenKind::Word, NUMBERED.len() + word_length(&text[NUMBERED.len()..]))
        }
        _ if is_in_word(first) => (TokenKind::Word, word_length(text)),
        _ => (TokenKind::Symbol, first.len_utf8()),
    })
}

/// `::` joins two words into one, and a name may hold `'`.
fn word_length(text: &str) -> usize {
    let is_name = !text.starts_with(|c: char| c.is_ascii_digit());
    let goes_on = |c| is_in_word(c) || (is_name && c == '\'');
    let mut rest = text.trim_start_matches(goes_on);
    while let Some(next) = rest.strip_prefix("::").filter(|next| next.starts_with(is_in_word)) {
        rest = next.trim_start_matches(goes_on);
    }
    text.len() - rest.len()
}

/// The tokens of a declaration from its keyword on.
pub fn without_annotations<'a>(tokens: impl Iterator<Item = Token<'a>>) -> impl Iterator<Item = Token<'a>> {
    let mut is_inside = false;
    tokens.skip_while(move |token| {
        let is_skipped = is_inside || token.kind == TokenKind::Annotation;
        is_inside = is_skipped && token.text != "]";
        is_skipped
    })
}

/// A message goes on past its line only where that cannot be a forgotten quote: no declaration or comment starts
/// inside it, and nothing but `.format` follows it on its last line.
fn cut_message(text: &str) -> (TokenKind, usize) {
    let mut escaped = false;
    let mut line_end = None;
    for (at, byte) in text.bytes().enumerate().skip(1) {
        let rest = || text[at + 1..].trim_start_matches([' ', '\t']);
        match byte {
            b'\n' => {
                let first = *line_end.get_or_insert(at);
                let next = rest();
                if next.starts_with(['/', '#']) || DECLARATION_KEYWORDS.contains(&&next[..word_length(next)])
                {
                    return (TokenKind::OpenMessage, first);
                }
                escaped = false;
            }
            b'"' if !escaped => {
                let is_last =
                    || rest().is_empty() || ["\n", ".format", "//"].iter().any(|end| rest().starts_with(end));
                return line_end
                    .filter(|_| !is_last())
                    .map_or((TokenKind::Message, at + 1), |first| (TokenKind::OpenMessage, first));
            }
            _ => escaped = byte == b'\\' && !escaped,
        }
    }
    (TokenKind::OpenMessage, line_end.unwrap_or(text.len()))
}

/// The index of the innermost bracket that `tokens` leave open.
pub fn unclosed_bracket(tokens: &[Token]) -> Option<usize> {
    let mut depth = 0_isize;
    tokens.iter().rposition(|token| {
        depth += isize::from(matches!(token.text, ")" | "]" | "}"));
        depth -= isize::from(matches!(token.text, "(" | "[" | "{"));
        depth < 0
    })
}

/// The words within `span` that have a `::` in them, as variants and RTLola's names do.
pub fn names_with_paths(source: &Source, span: Span) -> impl Iterator<Item = &str> {
    let searched = if source.slice(span).contains("::") { span } else { Span::default() };
    let words = tokens(source, searched).filter(|token| token.kind == TokenKind::Word);
    words.map(|token| token.text).filter(|word| word.contains("::"))
}
