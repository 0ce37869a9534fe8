//! Stage 1: text to [`Ast`].

mod ast;
mod declaration;
mod expression;
mod literal;
mod operator;
mod rtlola;
mod split;
mod token;
mod unexpected;

pub use ast::*;
pub use operator::{BinaryOp, PrefixOp};
pub use rtlola::unsupported;
pub use token::one_line;

use crate::diagnostic::Diagnostic;
use crate::source::Source;
use pest::Parser;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "syntax/lola.pest"]
    pub struct Grammar;
}

/// Parses each declaration on its own, so that one mistake hides no other.
pub fn parse(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Ast {
    let split = split::split(source, diagnostics);
    let mut ast = Ast::default();
    let mut after_misused_keyword = false;
    for piece in &split.pieces {
        let text = &split.blanked[piece.span.start..piece.span.end];
        let skipped = std::mem::take(&mut after_misused_keyword) || piece.broken;
        let parsed = (!skipped).then(|| match grammar::Grammar::parse(grammar::Rule::declaration, text) {
            Ok(pairs) => declaration::build(source, piece.span, pairs, &mut ast),
            Err(error) => {
                after_misused_keyword = unexpected::stops_at_keyword(source, piece.span, &error);
                Err(Box::new(unexpected::explain(source, piece.span, &error)))
            }
        });
        if !matches!(parsed, Some(Ok(()))) {
            let words = token::tokens(source, piece.span).filter(|token| token.kind == token::Kind::Word);
            ast.words_in_broken_declarations.extend(words.map(|word| word.text.to_owned()));
        }
        if let Some(Err(diagnostic)) = parsed {
            diagnostics.push(*diagnostic);
        }
    }
    ast
}

/// The result of building one piece of the tree.
type Built<T> = Result<T, Box<Diagnostic>>;
