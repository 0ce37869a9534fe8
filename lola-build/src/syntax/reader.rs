//! What every part of a declaration needs of the grammar's pairs: places, children, names and types.

use super::grammar::Rule;
use super::literal;
use super::piece::Piece;
use super::tree::{Name, Parameter, Text, TypeName};
use crate::diagnostic::{Diagnosed, Diagnostic, Span};
use pest::iterators::Pair;

/// Turns the pairs of one declaration into its tree.
pub struct PairReader<'a> {
    pub piece: &'a Piece,
    warnings: &'a mut Vec<Diagnostic>,
    /// The prefixes, powers, fields and functions around the current place. `split` has counted brackets and `if`s.
    pub depth: usize,
}

impl<'a> PairReader<'a> {
    pub fn new(piece: &'a Piece, warnings: &'a mut Vec<Diagnostic>) -> Self {
        Self { piece, warnings, depth: 0 }
    }

    pub fn span(&self, pair: &Pair<Rule>) -> Span {
        let span = pair.as_span();
        Span::new(self.piece.locate(span.start()), self.piece.locate(span.end()))
    }

    /// The error for what the grammar rules out. It stands in for a panic, which no text may cause.
    pub fn incomplete(&self) -> Box<Diagnostic> {
        Box::new(Diagnostic::error(self.piece.span, "this declaration is incomplete"))
    }

    pub fn children<'p>(
        &self,
        pair: &Pair<'p, Rule>,
        rule: Rule,
    ) -> impl Iterator<Item = Pair<'p, Rule>> + use<'p> {
        pair.clone().into_inner().filter(move |part| part.as_rule() == rule)
    }

    pub fn child<'p>(&self, pair: &Pair<'p, Rule>, rule: Rule) -> Diagnosed<Pair<'p, Rule>> {
        self.children(pair, rule).next().ok_or_else(|| self.incomplete())
    }

    /// A name, or a label without its colon.
    pub fn name(&self, pair: &Pair<Rule>) -> Name {
        Name { text: pair.as_str().trim_end_matches([':', ' ']).to_owned(), span: self.span(pair) }
    }

    pub fn text(&mut self, pair: &Pair<Rule>) -> Text {
        let span = self.span(pair);
        Text { value: literal::text(pair.as_str(), span, self.warnings), span }
    }

    /// Gives `None` if `pair` is no type.
    pub fn type_name(&self, pair: Pair<Rule>) -> Option<TypeName> {
        let span = self.span(&pair);
        match pair.as_rule() {
            Rule::type_name => Some(TypeName::Plain(self.name(&pair))),
            Rule::tuple_type => Some(TypeName::Tuple(
                pair.into_inner().filter_map(|part| self.type_name(part)).collect(),
                span,
            )),
            _ => None,
        }
    }

    /// The parameters in a list, or the one that `pair` is itself.
    pub fn parameters(&self, pair: Pair<Rule>) -> Vec<Parameter> {
        if pair.as_rule() != Rule::parameter {
            return pair.into_inner().flat_map(|part| self.parameters(part)).collect();
        }
        let mut parts = pair.into_inner();
        let name = parts.next().map(|name| self.name(&name));
        let type_name = parts.find_map(|part| self.type_name(part));
        Vec::from_iter(name.map(|name| Parameter { name, type_name }))
    }
}
