//! Stage 1: text to [`Ast`].

mod advice;
mod ast;
mod declaration;
mod expression;
mod include;
mod life;
mod literal;
mod method;
mod mirror;
mod operator;
mod piece;
mod rtlola;
mod split;
mod suffix;
mod timing;
mod token;
mod trigger;
mod unexpected;

pub use ast::*;
pub use expression::{PROBABILITY, wrong_delta};
pub use include::is_in_standard_library;
pub use method::with_amount;
pub use operator::PrefixOp;
pub use rtlola::needs_a_heap;
pub use timing::quantity;
pub use token::is_keyword;
pub use token::one_line;

use crate::diagnostic::{Diagnostic, Source, Span, limits};
use include::{Include, Includer};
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
/// the text has too many streams or errors, or a file cannot be included.
pub fn parse(source: &mut Source, diagnostics: &mut Vec<Diagnostic>) -> Option<Ast> {
    let (mut ast, whole) = (Ast::default(), Span::new(0, source.text().len()));
    with_includes(&mut Includer::inside(source), source, whole, &mut ast, diagnostics)?;
    mirror::share_lives(&mut ast);
    let needless = ast.defaulted_names.iter().filter(|name| !ast.optional_inputs.contains(&name.text));
    diagnostics.extend(needless.map(|name| suffix::needless_default(name.span)));
    diagnostics.append(&mut ast.warnings);
    Some(ast)
}

fn with_includes(
    includer: &mut Includer,
    source: &mut Source,
    text: Span,
    ast: &mut Ast,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<()> {
    for include in file(source, text, ast, diagnostics)? {
        // Without the file, each use of what it declares would be one more error.
        if let Some(included) =
            includer.open(source, &include).map_err(|error| diagnostics.push(*error)).ok()?
        {
            with_includes(includer, source, included, ast, diagnostics)?;
            includer.close();
        }
    }
    Some(())
}

fn file(
    source: &Source,
    text: Span,
    ast: &mut Ast,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Vec<Include>> {
    let mut includes = Vec::new();
    let mut after_misused_keyword = false;
    let mut streams = 0;
    let mut tokens = tokens(source, text).peekable();
    while let Some(piece) = split::next_piece(source, &mut tokens, diagnostics) {
        let earlier = ast.declarations.len();
        let skipped = std::mem::take(&mut after_misused_keyword) || piece.broken;
        let parsed =
            (!skipped).then(|| match grammar::Grammar::parse(grammar::Rule::declaration, &piece.text) {
                Ok(pairs) => {
                    declaration::build(source, &piece, pairs, ast).map(|include| includes.extend(include))
                }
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
    Some(includes)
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
