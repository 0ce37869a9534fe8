//! The tokens of a spec, each with the part that the grammar gives it. Only the grammar can tell a sign from a
//! subtraction, or the `<` of `cast<Int8>` from a comparison.

use super::grammar::{Grammar, Rule};
use super::piece::Piece;
use super::split;
use super::test::{self, Test};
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

/// The lexemes of a text in which `parse` has found no error.
pub fn lexemes(source: &Source) -> Vec<Lexeme> {
    let mut rest = tokens(source, source.file_span(0)).peekable();
    let mut all = Vec::new();
    loop {
        if let Some(keyword) = rest.next_if(|&first| test::starts_a_test(source, first)) {
            all.extend(of_test(source, &test::read(source, keyword, &mut rest, &mut Vec::new())));
        } else if let Some(piece) = split::next_piece(source, &mut rest) {
            all.extend(of_piece(source, &piece, Rule::declaration));
        } else {
            return all;
        }
    }
}

/// `rule` is that of a declaration or of an expression.
fn of_piece(source: &Source, piece: &Piece, rule: Rule) -> Vec<Lexeme> {
    let is_declaration = rule == Rule::declaration;
    let mut walk = Walk {
        piece,
        tokens: Vec::from_iter(tokens(source, piece.span)).into_iter().peekable(),
        starts: is_declaration.then_some(Part::Declaration),
        lexemes: Vec::new(),
    };
    // The `}` that ends a `for` is a piece too, and has no rule.
    for pair in Grammar::parse(rule, &piece.text).into_iter().flatten() {
        walk.starts = walk.starts.or(is_declaration.then_some(Part::Head));
        walk.pair(pair, rule);
    }
    walk.take_up_to(piece.span.end, |token| attachment(token, rule, rule));
    walk.lexemes
}

/// The grammar reads only the expressions of a test. Each line of it, and its closing brace, counts as a declaration.
fn of_test(source: &Source, test: &Test) -> Vec<Lexeme> {
    let mut expressions = Vec::from_iter(test.lines.iter().flat_map(|line| line.kind.expressions()));
    expressions.sort_by_key(|expr| expr.span);
    let mut expressions = expressions.into_iter().peekable();
    let mut line_starts = test.lines.iter().map(|line| line.span.start).peekable();
    let mut rest = tokens(source, test.span).peekable();
    let mut lexemes = Vec::new();
    while let Some(token) = rest.next() {
        if let Some(expr) = expressions.next_if(|expr| expr.span.start <= token.span.start) {
            let mut piece = Piece::starting_at(token.span.start);
            piece.push(token);
            while let Some(next) = rest.next_if(|next| next.span.start < expr.span.end) {
                piece.push(next);
            }
            lexemes.extend(of_piece(source, &piece, Rule::expression));
            continue;
        }
        let next = rest.peek().map(|next| next.text);
        let starts_line =
            lexemes.is_empty() || next.is_none() || line_starts.next_if_eq(&token.span.start).is_some();
        let attachment = match (token.text, next) {
            ("=", Some("=")) => PREFIX,
            // A key follows the name of its stream as arguments do.
            (text, _) => attachment(text, Rule::operands, Rule::operands),
        };
        lexemes.push(Lexeme {
            span: token.span,
            attachment,
            starts: starts_line.then_some(Part::Declaration),
        });
    }
    lexemes
}

struct Walk<'a> {
    piece: &'a Piece,
    tokens: Peekable<vec::IntoIter<Token<'a>>>,
    /// What the next token starts.
    starts: Option<Part>,
    lexemes: Vec<Lexeme>,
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
