//! Builds a `parameter` declaration: a stream whose clauses are its default and the ends of its range.

use super::grammar::Rule;
use super::reader::PairReader;
use super::tree::{Clause, ClauseKind, Expr, ExprKind, Keyword, Stream};
use crate::diagnostic::{Diagnosed, Diagnostic};
use pest::iterators::Pair;

impl PairReader<'_> {
    pub fn tunable(&mut self, pair: Pair<Rule>) -> Diagnosed<Stream> {
        let default = self.expression(self.child(&pair, Rule::expression)?)?;
        let is_bool = self.children(&pair, Rule::type_name).any(|name| name.as_str() == "Bool");
        if let ExprKind::Membership(sides) = &default.kind
            && !is_bool
        {
            let error =
                Diagnostic::error(sides[1].span, "the range of a parameter stands before its default");
            return error.help("write `parameter name: Int32 in 0..=100 := 10`").into();
        }
        let mut clauses = vec![value_clause(default)];
        let mut excludes_end = false;
        if let Some(allowed) = self.children(&pair, Rule::allowed).next() {
            let written = self.expression(self.child(&allowed, Rule::expression)?)?;
            let ExprKind::Range(range) = written.kind else {
                let error = Diagnostic::error(written.span, "a parameter takes a range after `in`");
                return error.help("write both its ends, as in `in 3000..=4350`").into();
            };
            excludes_end = !range.is_inclusive;
            clauses.extend([range.start, range.end].map(value_clause));
        }
        Ok(Stream {
            keyword: Keyword::Tunable { excludes_end },
            name: Some(self.name(&self.child(&pair, Rule::name)?)),
            alarm_name: None,
            parameters: Vec::new(),
            type_name: self.type_in(&pair)?,
            clauses,
        })
    }
}

fn value_clause(value: Expr) -> Clause {
    let span = value.span;
    Clause { kind: ClauseKind::Short, pacing: None, filter: None, value: Some(value), message: None, span }
}
