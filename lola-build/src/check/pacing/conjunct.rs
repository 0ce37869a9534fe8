//! Takes a filter apart at its `&&`s and `||`s.

use crate::desugar::{Expr, ExprKind, Link, NodeId};
use crate::diagnostic::Span;
use crate::ir::BinaryOp;
use crate::syntax::Infix;

/// A part of a filter. It may be only the start of a chain, as `a > 0` is of `a > 0 && p`, and so no [`Expr`] of its own.
#[derive(Clone, Copy)]
pub struct Subformula<'a> {
    pub first: &'a Expr,
    pub links: &'a [Link],
}

/// The conjuncts of `filter` from left to right, through parentheses too.
pub fn conjuncts(filter: &Expr) -> Vec<Subformula<'_>> {
    Subformula::whole(filter).split(AND)
}

/// The spellings of a conjunction. A filter is a Bool, on which `&` is `&&` and `|` is `||`.
pub const AND: [BinaryOp; 2] = [BinaryOp::And, BinaryOp::BitAnd];
pub const OR: [BinaryOp; 2] = [BinaryOp::Or, BinaryOp::BitOr];

impl<'a> Subformula<'a> {
    pub fn whole(expr: &'a Expr) -> Self {
        Self { first: expr, links: &[] }
    }

    /// The operands of the outermost `operator`, which is [`AND`] or [`OR`].
    pub fn split(self, operator: [BinaryOp; 2]) -> Vec<Self> {
        let (first, links) = match (&self.first.kind, self.links) {
            (ExprKind::Chain(first, links), []) => (&**first, &links[..]),
            (_, []) => return vec![self],
            (_, links) => (self.first, links),
        };
        let is_operator = |link: &&Link| operator.map(Infix::Binary).contains(&link.written);
        let (inner, outer) = links.split_at(links.len() - links.iter().rev().take_while(is_operator).count());
        let mut operands = if inner.is_empty() {
            Self::whole(first).split(operator)
        } else {
            vec![Self { first, links: inner }]
        };
        operands.extend(outer.iter().flat_map(|link| Self::whole(&link.operand).split(operator)));
        operands
    }

    pub fn id(self) -> NodeId {
        self.links.last().map_or(self.first.id, |last| last.id)
    }

    pub fn span(self) -> Span {
        self.first.span.to(self.links.last().map_or(self.first.span, |last| last.operand.span))
    }
}
