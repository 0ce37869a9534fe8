//! The text of one declaration, as the grammar gets it.

use super::token::{Token, tokens};
use crate::diagnostic::{Diagnostic, Source, Span};

/// A declaration's tokens, with one space wherever they stood apart, so that no comment or gap is read twice.
pub struct Piece {
    pub span: Span,
    pub text: String,
    /// What is wrong with one of its tokens or with its nesting. The grammar must not see such a piece.
    pub error: Option<Box<Diagnostic>>,
    pub stage: Stage,
    /// Places in `text` and in the source that match: the start, and the token after each wide gap.
    anchors: Vec<(usize, usize)>,
}

/// How far a declaration has got. That decides what its unreserved words mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// Nothing but annotations has come.
    BeforeKeyword,
    /// The last token is the keyword `signal` or `assert`.
    AfterKeyword,
    /// It is a requirement whose `:` is still to come.
    BeforeColon,
    Rest,
}

impl Piece {
    pub fn starting_at(start: usize) -> Self {
        let span = Span::new(start, start);
        Self {
            span,
            text: String::new(),
            error: None,
            stage: Stage::BeforeKeyword,
            anchors: vec![(0, start)],
        }
    }

    pub fn push(&mut self, token: Token) {
        let gap = token.span.start - self.span.end;
        if gap > 0 {
            self.text.push(' ');
        }
        if gap > 1 {
            self.anchors.push((self.text.len(), token.span.start));
        }
        self.text.push_str(token.text);
        self.span.end = token.span.end;
    }

    /// Whether it starts with `for`, after any annotations, and ends with the `{` of the body.
    pub fn is_head_of_for(&self) -> bool {
        let after_annotations = self.text.rsplit_once("] for ").filter(|_| self.text.starts_with('#'));
        self.text.ends_with('{') && (self.text.starts_with("for ") || after_annotations.is_some())
    }

    /// The place in the source of byte `at` of the text.
    pub fn locate(&self, at: usize) -> usize {
        let (in_text, in_source) = self.anchors[self.anchors.partition_point(|anchor| anchor.0 <= at) - 1];
        in_source + at - in_text
    }
}

/// The text of `span` without comments, and with one space wherever tokens stood apart.
pub fn one_line(source: &Source, span: Span) -> String {
    start_of_one_line(source, span, usize::MAX)
}

/// The same, but it may end at any token after the first `characters`. Each element of a long array has the whole
/// array's span.
pub fn start_of_one_line(source: &Source, span: Span, characters: usize) -> String {
    let mut piece = Piece::starting_at(span.start);
    let mut count = 0;
    for token in tokens(source, span) {
        if count > characters {
            break;
        }
        count += token.text.chars().count();
        piece.push(token);
    }
    piece.text.trim_start().to_owned()
}

/// As [`one_line`], with other text for each token for whose place `replacement` gives some.
pub fn one_line_with(source: &Source, span: Span, replacement: &dyn Fn(Span) -> Option<String>) -> String {
    let mut piece = Piece::starting_at(span.start);
    for token in tokens(source, span) {
        let text = replacement(token.span);
        piece.push(Token { text: text.as_deref().unwrap_or(token.text), ..token });
    }
    piece.text.trim_start().to_owned()
}
