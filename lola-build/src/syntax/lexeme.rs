//! The tokens of a spec, each with the part that the grammar gives it. Only the grammar can tell a sign from a
//! subtraction, or the `<` of `cast<Int8>` from a comparison.

use super::grammar::{Grammar, Rule};
use super::piece::Piece;
use super::split;
use super::token::{Token, tokens};
use crate::diagnostic::{Source, Span};
use pest::Parser;
use pest::iterators::Pair;
use std::iter::Peekable;
use std::vec;

#[derive(Clone, Copy, Debug)]
pub struct Lexeme {
    pub span: Span,
    pub attachment: Attachment,
    pub starts: Option<Part>,
}

/// The neighbours that a token belongs to, as a comma does to what stands before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Attachment {
    pub to_previous: bool,
    pub to_next: bool,
}

/// What a token is the first of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Declaration,
    /// A later annotation of a declaration, or the keyword after its annotations.
    Head,
    /// One of several things in a row with no comma between them: a clause, or an arm of a `match`.
    Item,
    /// An `if` with two branches, and no guard of an arm.
    Conditional,
}

const FREE: Attachment = Attachment { to_previous: false, to_next: false };
const PREFIX: Attachment = Attachment { to_previous: false, to_next: true };
const SUFFIX: Attachment = Attachment { to_previous: true, to_next: false };
const JOINT: Attachment = Attachment { to_previous: true, to_next: true };

/// The lexemes of a text in which [`super::parse`] has found no error.
pub fn lexemes(source: &Source) -> Vec<Lexeme> {
    let mut rest = tokens(source, source.file_span(0)).peekable();
    let mut all = Vec::new();
    while let Some(piece) = split::next_piece(source, &mut rest) {
        let own_tokens = Vec::from_iter(tokens(source, piece.span)).into_iter().peekable();
        let mut walk =
            Walk { piece: &piece, tokens: own_tokens, starts: Some(Part::Declaration), lexemes: &mut all };
        // The `}` that ends a `for` is a piece too, and has no rule.
        for pair in Grammar::parse(Rule::declaration, &piece.text).into_iter().flatten() {
            walk.starts.get_or_insert(Part::Head);
            walk.pair(pair, Rule::declaration);
        }
        walk.take_up_to(piece.span.end, |token| attachment(token, Rule::declaration, Rule::declaration));
    }
    all
}

struct Walk<'a> {
    piece: &'a Piece,
    tokens: Peekable<vec::IntoIter<Token<'a>>>,
    /// What the next token starts.
    starts: Option<Part>,
    lexemes: &'a mut Vec<Lexeme>,
}

impl Walk<'_> {
    fn pair(&mut self, pair: Pair<Rule>, parent: Rule) {
        let rule = pair.as_rule();
        let span = pair.as_span();
        if span.as_str().is_empty() {
            return;
        }
        self.starts = self.starts.or(match rule {
            Rule::clause | Rule::spawn | Rule::close | Rule::timing | Rule::arm => Some(Part::Item),
            Rule::conditional => Some(Part::Conditional),
            _ => None,
        });
        let first = self.lexemes.len();
        let end = self.piece.locate(span.end() - 1) + 1;
        let children = pair.into_inner();
        if children.is_empty() {
            let whole = leaf_attachment(span.as_str(), rule, parent);
            self.take_up_to(end, |_| JOINT);
            self.set_ends(first, whole);
            return;
        }
        for child in children {
            self.take_up_to(self.piece.locate(child.as_span().start()), |token| {
                attachment(token, rule, parent)
            });
            self.pair(child, rule);
        }
        self.take_up_to(end, |token| attachment(token, rule, parent));
        // The dots of an open range, as in `..0 | 10.. =>`, belong only to its bound.
        if rule == Rule::pattern {
            self.set_ends(first, FREE);
        }
    }

    fn take_up_to(&mut self, end: usize, attachment: impl Fn(&str) -> Attachment) {
        while let Some(token) = self.tokens.next_if(|token| token.span.start < end) {
            let mut lexeme =
                Lexeme { span: token.span, attachment: attachment(token.text), starts: self.starts.take() };
            let next = self.tokens.peek().filter(|next| next.span.start < end);
            // Each character of an operator is a token.
            lexeme.attachment.to_next |= next
                .is_some_and(|next| matches!([token.text, next.text], ["|", "|"] | ["&", "&"] | ["=", ">"]));
            self.lexemes.push(lexeme);
        }
    }

    /// Attaches the lexemes from `first` on to their neighbours, as one.
    fn set_ends(&mut self, first: usize, whole: Attachment) {
        let own = &mut self.lexemes[first..];
        if let Some(start) = own.first_mut() {
            start.attachment.to_previous = whole.to_previous;
        }
        if let Some(end) = own.last_mut() {
            end.attachment.to_next = whole.to_next;
        }
    }
}

/// For the text of a rule that has no other rule inside it.
fn leaf_attachment(text: &str, rule: Rule, parent: Rule) -> Attachment {
    match rule {
        Rule::prefix if text == "not" => FREE,
        Rule::prefix | Rule::origin => PREFIX,
        Rule::dots => JOINT,
        Rule::infix if text.starts_with("..") => JOINT,
        Rule::infix => FREE,
        Rule::field | Rule::parameters => SUFFIX,
        _ => attachment(text, rule, parent),
    }
}

/// For a token that `rule` spells out itself.
fn attachment(token: &str, rule: Rule, parent: Rule) -> Attachment {
    let opens_arguments = matches!(rule, Rule::call | Rule::operands | Rule::open_paren)
        || (rule == Rule::parameters && parent != Rule::lambda);
    match (token, rule) {
        ("(", _) if opens_arguments => JOINT,
        ("[", Rule::index) | (".", Rule::method | Rule::member) => JOINT,
        ("<", Rule::call | Rule::method) | ("=", Rule::annotation) => JOINT,
        (">", Rule::call | Rule::method) => SUFFIX,
        ("(" | "[" | "@" | "." | "+", _) | ("#" | "!", Rule::annotation) => PREFIX,
        (")" | "]" | "," | ";" | ":" | "?", _) => SUFFIX,
        _ => FREE,
    }
}
