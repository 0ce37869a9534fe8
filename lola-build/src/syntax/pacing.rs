//! Builds what follows an `@`.

use super::grammar::Rule;
use super::operator::Infix;
use super::reader::PairReader;
use super::tree::{Expr, ExprKind, Link, Literal, Pacing};
use super::{literal, quantity};
use crate::diagnostic::{Diagnosed, Diagnostic};
use crate::ir::BinaryOp;
use pest::iterators::Pair;

impl PairReader<'_> {
    pub fn pacing(&self, pair: Pair<Rule>) -> Diagnosed<Pacing<Expr>> {
        let span = self.span(&pair);
        let parts = pair.clone().into_inner().flatten();
        let origin = parts.clone().find(|part| part.as_rule() == Rule::origin);
        let mut leaves =
            parts.filter(|part| matches!(part.as_rule(), Rule::number | Rule::name | Rule::boolean));
        match (leaves.next(), leaves.next()) {
            (Some(only), None) if only.as_rule() == Rule::number => {
                let period = quantity::period(only.as_str(), self.span(&only))?;
                Ok(match origin.map(|origin| origin.as_str()) {
                    None => Pacing::Period(period),
                    Some("Global") => Pacing::Global(period),
                    Some(_) => Pacing::Local(period, span),
                })
            }
            _ => self.events(pair).map(|inputs| Pacing::Events(Expr { span, ..inputs })),
        }
    }

    /// Reads inputs that are joined by `&&` and `||`.
    fn events(&self, pair: Pair<Rule>) -> Diagnosed<Expr> {
        let span = self.span(&pair);
        let op = match pair.as_rule() {
            Rule::name => return Ok(Expr { kind: ExprKind::Name(self.name(&pair)), span }),
            Rule::boolean if literal::is_true(pair.as_str()) => {
                return Ok(Expr { kind: ExprKind::Literal(Literal::Bool(true)), span });
            }
            Rule::boolean => {
                return Diagnostic::error(span, "this pacing never holds")
                    .help("`@true` is every event")
                    .into();
            }
            Rule::number => {
                let error = Diagnostic::error(span, "a period cannot be joined with anything else");
                return error
                    .help("pace by the period alone, and read the inputs with `.hold(or: …)`")
                    .into();
            }
            Rule::all_of => Infix::Binary(BinaryOp::And),
            _ => Infix::Binary(BinaryOp::Or),
        };
        let mut parts =
            pair.into_inner().filter(|part| !matches!(part.as_rule(), Rule::close_paren | Rule::origin));
        let first = self.events(parts.next().ok_or_else(|| self.incomplete())?)?;
        let links = parts.map(|part| Ok(Link { op, op_span: span, operand: self.events(part)? }));
        let links = links.collect::<Diagnosed<Vec<Link>>>()?;
        if links.is_empty() {
            return Ok(first);
        }
        Ok(Expr { kind: ExprKind::Chain(Box::new(first), links), span })
    }
}
