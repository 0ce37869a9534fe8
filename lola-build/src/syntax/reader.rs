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
    pub has_array: bool,
}

impl<'a> PairReader<'a> {
    pub fn new(piece: &'a Piece, warnings: &'a mut Vec<Diagnostic>) -> Self {
        Self { piece, warnings, depth: 0, has_array: false }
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

    /// The type among the children of `pair`, if there is one.
    pub fn type_in(&mut self, pair: &Pair<Rule>) -> Diagnosed<Option<TypeName>> {
        pair.clone().into_inner().find(is_type).map(|part| self.type_name(part)).transpose()
    }

    pub fn type_name(&mut self, pair: Pair<Rule>) -> Diagnosed<TypeName> {
        let span = self.span(&pair);
        Ok(match pair.as_rule() {
            Rule::tuple_type => {
                let parts = pair.into_inner().filter(is_type).map(|part| self.type_name(part));
                TypeName::Tuple(parts.collect::<Diagnosed<_>>()?, span)
            }
            Rule::array_type => {
                self.has_array = true;
                let element = self.type_in(&pair)?.ok_or_else(|| self.incomplete())?;
                let length = self.expression(self.child(&pair, Rule::expression)?)?;
                TypeName::Array(Box::new(element), Box::new(length), span)
            }
            _ => TypeName::Plain(self.name(&pair)),
        })
    }

    /// The parameters in a list, or the one that `pair` is itself.
    pub fn parameters(&mut self, pair: Pair<Rule>) -> Diagnosed<Vec<Parameter>> {
        if pair.as_rule() == Rule::parameter {
            return Ok(vec![self.parameter(pair)?]);
        }
        self.children(&pair, Rule::parameter).map(|part| self.parameter(part)).collect()
    }

    fn parameter(&mut self, pair: Pair<Rule>) -> Diagnosed<Parameter> {
        Ok(Parameter { name: self.name(&self.child(&pair, Rule::name)?), type_name: self.type_in(&pair)? })
    }
}

fn is_type(pair: &Pair<Rule>) -> bool {
    matches!(pair.as_rule(), Rule::type_name | Rule::tuple_type | Rule::array_type)
}
