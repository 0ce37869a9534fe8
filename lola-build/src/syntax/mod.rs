//! Stage 1: text to [`Ast`].

mod advice;
mod ast;
mod declaration;
mod expression;
mod literal;
mod method;
mod operator;
mod piece;
mod rtlola;
mod split;
mod timing;
mod token;
mod unexpected;

pub use ast::*;
pub use operator::PrefixOp;
pub use rtlola::{needs_a_heap, not_yet};
pub use token::one_line;

use crate::diagnostic::{Diagnostic, Source, Span, limits};
use pest::Parser;
use token::{Kind, tokens};

/// Generated from lola.pest by the test `the_parser_is_that_of_the_grammar`, so that no user builds the generator.
#[allow(dead_code, clippy::all)]
mod grammar {
    pub struct Grammar;
    include!("lola.pest.rs");
}

/// A text with this many syntax errors is hardly a spec, and reading on would only take time.
const MOST_ERRORS: usize = 1000;

/// Parses each declaration on its own, so that one mistake hides no other. `None` if it gave up, as
/// the text has too many streams or errors.
pub fn parse(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Option<Ast> {
    let mut ast = Ast::default();
    let mut after_misused_keyword = false;
    let mut streams = 0;
    let mut tokens = tokens(source, Span::new(0, source.text().len())).peekable();
    while let Some(piece) = split::next_piece(source, &mut tokens, diagnostics) {
        let earlier = ast.declarations.len();
        let skipped = std::mem::take(&mut after_misused_keyword) || piece.broken;
        let parsed =
            (!skipped).then(|| match grammar::Grammar::parse(grammar::Rule::declaration, &piece.text) {
                Ok(pairs) => declaration::build(source, &piece, pairs, &mut ast),
                Err(error) => {
                    after_misused_keyword = unexpected::stops_at_keyword(source, &piece, &error);
                    Err(Box::new(unexpected::explain(source, &piece, &error)))
                }
            });
        if !matches!(parsed, Some(Ok(()))) {
            ast.names_in_broken_declarations.extend(possible_names(source, piece.span).map(str::to_owned));
        }
        if let Some(Err(diagnostic)) = parsed {
            diagnostics.push(*diagnostic);
        }
        let added = ast.declarations[earlier..].iter().filter(|each| each.kind != DeclarationKind::Constant);
        if let Some(excess) = added.clone().nth(limits::STREAMS - streams) {
            let error = Diagnostic::error(excess.span, "this is past the limit of 20,000 streams");
            let error = error.note("inputs, outputs, triggers and assumptions count");
            diagnostics.push(error.help("split the spec into several"));
            return None;
        }
        streams += added.count();
        if diagnostics.len() >= MOST_ERRORS {
            return None;
        }
    }
    Some(ast)
}

/// The words that a broken declaration may have been meant to declare: those before its expression,
/// and all that a missing `*/` swallowed.
fn possible_names(source: &Source, span: Span) -> impl Iterator<Item = &str> {
    let declared = token::without_annotations(tokens(source, span));
    let head = declared.take_while(|token| !matches!(token.text, "=" | "trigger" | "assume"));
    let swallowed = tokens(source, span).filter(|token| token.kind == Kind::OpenComment);
    let words = swallowed.flat_map(|comment| comment.text.split(|c| !token::is_in_word(c)));
    head.filter(|token| token.kind == Kind::Word).map(|token| token.text).chain(words)
}

/// The result of building one piece of the tree.
type Built<T> = Result<T, Box<Diagnostic>>;
