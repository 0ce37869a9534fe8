//! Bounds that follow from the shape of a recursion, and that induction over a few steps does not find.
//!
//! The reasoning here is trusted. The ranges that it starts from are guesses, so each is a premise
//! that the solver must confirm.

mod drift;
mod linear;
mod sliding;

pub use drift::drift;
pub use linear::linear_filter;
pub use sliding::sliding_sum;

use super::claim::Claim;
use crate::ir::{Expr, ExprKind, Interval, Link, OpId, Value};
use std::collections::HashMap;

/// Premises and what follows from them. A conclusion holds for a value if the premises hold for that value and for
/// those that it depends on. [`Claim::OffsetWithin`] needs only the latter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lemma {
    pub premises: Vec<Claim>,
    pub conclusions: Vec<Claim>,
}

/// The guessed range of each expression and link that seems to be evaluated at all.
pub type PartRanges = HashMap<OpId, Interval>;

pub fn literal(expr: &Expr) -> Option<Value> {
    if let ExprKind::Literal(value) = expr.kind { Some(value) } else { None }
}

/// An expression, or the start of a chain.
#[derive(Clone, Copy)]
struct SubExpr<'a> {
    first: &'a Expr,
    links: &'a [Link],
}

impl<'a> SubExpr<'a> {
    /// A chain with more links is not taken apart, which bounds the recursion.
    const MOST_LINKS: usize = 64;

    fn of(expr: &'a Expr) -> Self {
        match &expr.kind {
            ExprKind::Chain(first, links) if links.len() <= Self::MOST_LINKS => Self { first, links },
            // Rewrites put accesses that only count for delays into a branch that is never taken.
            ExprKind::If(parts) if literal(&parts[0]) == Some(Value::Bool(true)) => Self::of(&parts[1]),
            _ => Self { first: expr, links: &[] },
        }
    }

    fn id(self) -> OpId {
        self.links.last().map_or(self.first.id, |link| link.id)
    }

    /// The left operand of its last operation, that operation, and the right operand.
    fn split(self) -> Option<(Self, &'a Link, Self)> {
        let (last, links) = self.links.split_last()?;
        let left = if links.is_empty() { Self::of(self.first) } else { Self { links, ..self } };
        Some((left, last, Self::of(&last.operand)))
    }

    /// The expression itself. `None` if this is an operation with two operands.
    fn single(self) -> Option<&'a ExprKind> {
        self.links.is_empty().then_some(&self.first.kind)
    }
}
