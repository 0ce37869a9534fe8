//! Builds a `parameter` declaration: a stream whose clauses are its default and the ends of its range.

use super::grammar::Rule;
use super::reader::PairReader;
use super::tree::{Clause, ClauseKind, Keyword, Stream};
use crate::diagnostic::Diagnosed;
use pest::iterators::Pair;

impl PairReader<'_> {
    pub fn tunable(&mut self, pair: Pair<Rule>) -> Diagnosed<Stream> {
        let mut clauses = vec![self.value_clause(self.child(&pair, Rule::expression)?)?];
        let mut excludes_end = false;
        if let Some(range) = self.children(&pair, Rule::allowed).next() {
            excludes_end = self.child(&range, Rule::dots)?.as_str() == "..";
            for end in self.children(&range, Rule::expression) {
                clauses.push(self.value_clause(end)?);
            }
        }
        Ok(Stream {
            keyword: Keyword::Tunable { excludes_end },
            name: Some(self.name(&self.child(&pair, Rule::name)?)),
            parameters: Vec::new(),
            type_name: pair.into_inner().find_map(|part| self.type_name(part)),
            clauses,
        })
    }

    fn value_clause(&mut self, expression: Pair<Rule>) -> Diagnosed<Clause> {
        let span = self.span(&expression);
        let value = Some(self.expression(expression)?);
        Ok(Clause { kind: ClauseKind::Short, pacing: None, filter: None, value, message: None, span })
    }
}
