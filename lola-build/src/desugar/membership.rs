//! Rewrites `in` as comparisons.
//!
//! | written | becomes |
//! | --- | --- |
//! | `x in [a, b]` | `x == a \|\| x == b` |
//! | `x in low..high` | `x >= low && x < high` |
//!
//! `||` and `&&` would skip the fault of a later operand, so where one may fault, `max` and `min` join them.

use super::construct::Construct;
use super::desugarer::{Desugarer, Limited};
use super::frame::Frame;
use super::swept::needs_unrolling;
use super::tree::{Expr, ExprKind};
use crate::diagnostic::{Diagnostic, Span};
use crate::ir::BinaryOp::{self, And, Eq, Ge, Le, Lt, Or};
use crate::syntax::{self, Literal, Range, Reduction};

impl Desugarer<'_> {
    pub fn membership(
        &mut self,
        [value, domain]: &[syntax::Expr; 2],
        span: Span,
        frame: &Frame,
    ) -> Limited<ExprKind> {
        let value = self.expr(value, frame)?;
        let (tests, joined_by) = match &domain.unwrapped().kind {
            syntax::ExprKind::Range(range) => {
                let start = self.expr(&range.start, frame)?;
                let end = self.expr(&range.end, frame)?;
                self.diagnostics.extend(empty_range(range, frame.place(domain.span)));
                (vec![(Ge, start), (if range.is_inclusive { Le } else { Lt }, end)], And)
            }
            // Unlike those of an array, the elements of a plain list may be of any number.
            syntax::ExprKind::Array(elements) => (equal_to_each(self.exprs(elements, frame)?), Or),
            _ => {
                let array = self.expr(domain, frame)?;
                match self.length_of(&array, "`in` without a range")? {
                    Some(length) if self.is_swept(length) => return Ok(self.stand_in(needs_unrolling(span))),
                    Some(length) => (equal_to_each(self.elements(array, length)?), Or),
                    None => return Ok(ExprKind::Broken(vec![value, array])),
                }
            }
        };
        let may_stop_early = tests.iter().skip(1).all(|(_, other)| other.cannot_fault());
        let mut comparisons = Vec::new();
        for (op, other) in tests {
            // Each copy counts toward the limit before the next is made.
            let copy = self.adopt(value.clone())?;
            comparisons.push(self.joined(op, vec![copy, other], span));
        }
        if may_stop_early {
            let mut joined = self.joined(joined_by, comparisons, span).kind;
            if let ExprKind::Chain(_, links) = &mut joined {
                links.iter_mut().for_each(|link| link.needs_both_sides = true);
            }
            return Ok(joined);
        }
        let reduction = if joined_by == Or { Reduction::Max } else { Reduction::Min };
        Ok(ExprKind::Construct(Construct::Reduce(reduction), comparisons))
    }
}

fn equal_to_each(elements: Vec<Expr>) -> Vec<(BinaryOp, Expr)> {
    elements.into_iter().map(|element| (Eq, element)).collect()
}

/// The error for a range between two written numbers that has nothing in it.
fn empty_range(range: &Range, span: Span) -> Option<Diagnostic> {
    let order = match (&range.start.kind, &range.end.kind) {
        (
            syntax::ExprKind::Literal(Literal::Integer(start)),
            syntax::ExprKind::Literal(Literal::Integer(end)),
        ) => start.cmp(end),
        _ => written_number(&range.start)?.partial_cmp(&written_number(&range.end)?)?,
    };
    (order.is_gt() || (order.is_eq() && !range.is_inclusive)).then(|| {
        Diagnostic::error(span, "this range is empty, so nothing is in it")
            .help("write the lower end first; `3..7` stops before 7, and `3..=7` has it")
    })
}

fn written_number(written: &syntax::Expr) -> Option<f64> {
    match &written.kind {
        syntax::ExprKind::Literal(Literal::Integer(value) | Literal::Duration(value)) => Some(*value as f64),
        syntax::ExprKind::Literal(Literal::Float(digits)) => digits.parse().ok(),
        _ => None,
    }
}
