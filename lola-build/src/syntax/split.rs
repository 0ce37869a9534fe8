//! Cuts a spec into declarations, and refuses what the grammar must never see.

use super::token::{DECLARATION_KEYWORDS, Kind, Token, tokens};
use crate::diagnostic::{Diagnostic, quoted};
use crate::limits;
use crate::source::{Source, Span};

pub struct Split {
    /// The text with spaces for all that is not a token. Every token keeps its place.
    pub blanked: String,
    pub pieces: Vec<Piece>,
}

/// The text from one declaration keyword up to the next.
pub struct Piece {
    pub span: Span,
    /// An error in it is already reported.
    pub broken: bool,
}

pub fn split(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Split {
    let mut blanked = String::with_capacity(source.text().len());
    let mut pieces: Vec<Piece> = Vec::new();
    let mut nesting = Nesting::default();
    for token in tokens(source, Span::new(0, source.text().len())) {
        while blanked.len() < token.span.start {
            blanked.push(' ');
        }
        blanked.push_str(token.text);
        if pieces.is_empty() || (token.kind == Kind::Word && DECLARATION_KEYWORDS.contains(&token.text)) {
            pieces.push(Piece { span: token.span, broken: false });
            nesting = Nesting::default();
        }
        let Some(piece) = pieces.last_mut() else { continue };
        piece.span.end = token.span.end;
        if !piece.broken
            && let Some(error) = malformed(token).or_else(|| nesting.enter(token))
        {
            diagnostics.push(error);
            piece.broken = true;
        }
    }
    Split { blanked, pieces }
}

fn malformed(token: Token) -> Option<Diagnostic> {
    let opening = |length: usize| Span::new(token.span.start, token.span.start + length);
    Some(match token.kind {
        Kind::OpenMessage => Diagnostic::error(opening(1), "this message has no closing quote")
            .help("end it with `\"` on the same line; write `\\n` for a line break"),
        Kind::OpenComment => {
            Diagnostic::error(opening(2), "this comment is never closed").help("end it with `*/`")
        }
        Kind::Word if !token.text.is_ascii() => {
            Diagnostic::error(token.span, format!("{} is not a name that Lola accepts", quoted(token.text)))
                .help(
                    "names consist of ASCII letters, digits and `_`; messages and comments may hold any text",
                )
        }
        Kind::Symbol if "“”„‟‘’‚«»'`".contains(token.text) => {
            Diagnostic::error(token.span, format!("{} is not the quote that Lola uses", token.text))
                .help("put a message between straight double quotes: \"like this\"")
        }
        _ => return None,
    })
}

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(
        span,
        format!("this expression is past the limit of {} levels of nesting", limits::NESTING),
    )
    .help("give a part of it a name, as an output of its own")
}

/// Follows the constructs on which the grammar recurses.
#[derive(Default)]
struct Nesting {
    open: Vec<Open>,
    brackets: usize,
}

#[derive(PartialEq)]
enum Open {
    Bracket,
    If,
    /// An `if` in its last branch, which lasts until something around it ends.
    Else,
}

impl Nesting {
    fn enter(&mut self, token: Token) -> Option<Diagnostic> {
        if matches!(token.text, ")" | "]" | "," | "then" | "else") {
            while self.open.pop_if(|open| *open == Open::Else).is_some() {}
        }
        match token.text {
            "(" | "[" => {
                self.open.push(Open::Bracket);
                self.brackets += 1;
            }
            ")" | "]" if self.open.pop_if(|open| *open == Open::Bracket).is_some() => self.brackets -= 1,
            "if" => self.open.push(Open::If),
            "else" if self.open.pop_if(|open| *open == Open::If).is_some() => self.open.push(Open::Else),
            _ => {}
        }
        let deepest = self.brackets.max(self.open.len() - self.brackets);
        (deepest > limits::NESTING).then(|| too_deep(token.span))
    }
}
