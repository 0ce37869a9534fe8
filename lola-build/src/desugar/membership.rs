//! Rewrites `x in [a, b]` as comparisons.
//!
//! | written | becomes |
//! | --- | --- |
//! | `x in [a, b]` | `x == a \|\| x == b` |
//! | `x in [a, b / c]` | `(int(x == a) \| int(x == b / c)) != 0` |
//!
//! The second form evaluates every element, where `||` would skip the fault of one after a match. The first is kept
//! where nothing can fault, since the checks of filters and the search for faults can take it apart.

use super::desugarer::{Desugarer, Limited};
use super::frame::Frame;
use super::tree::{Call, Expr, ExprKind, Link};
use crate::diagnostic::Span;
use crate::ir::BinaryOp::{self, BitOr, Eq, Ne, Or};
use crate::ir::UnaryOp;
use crate::resolve::BuiltIn;
use crate::syntax::{self, Literal, Name};

impl Desugarer<'_> {
    pub fn membership(
        &mut self,
        value: &syntax::Expr,
        elements: &[syntax::Expr],
        span: Span,
        frame: &Frame,
    ) -> Limited<ExprKind> {
        let value = self.expr(value, frame)?;
        let elements = self.exprs(elements, frame)?;
        let may_stop_at_a_match = elements.iter().skip(1).all(cannot_fault);
        let mut comparisons = Vec::new();
        for element in elements {
            // Each copy counts toward the limit before the next is made.
            let copy = self.adopt(value.clone())?;
            comparisons.push(self.joined(Eq, vec![copy, element], span));
        }
        if may_stop_at_a_match {
            return Ok(self.joined(Or, comparisons, span).kind);
        }
        let bits = comparisons.into_iter().map(|comparison| self.bit(comparison)).collect();
        let any_bit = self.joined(BitOr, bits, span);
        let zero = self.node(ExprKind::Literal(Literal::Integer(0)), span);
        Ok(self.joined(Ne, vec![any_bit, zero], span).kind)
    }

    /// One flat chain with `op` between the operands, of which there is at least one.
    fn joined(&mut self, op: BinaryOp, mut operands: Vec<Expr>, span: Span) -> Expr {
        let first = operands.remove(0);
        if operands.is_empty() {
            return first;
        }
        let links = operands.into_iter().map(|operand| Link::new(self.id(), op, span, operand)).collect();
        self.node(ExprKind::Chain(Box::new(first), links), span)
    }

    /// `int(condition)`.
    fn bit(&mut self, condition: Expr) -> Expr {
        let span = condition.span;
        let call = Call {
            function: BuiltIn::Unary(UnaryOp::FromBool),
            name: Name { text: "int".into(), span },
            type_names: Vec::new(),
            bounds: Vec::new(),
            arguments: vec![condition],
        };
        self.node(ExprKind::Call(Box::new(call)), span)
    }
}

/// Whether `element` only names values, and computes nothing.
fn cannot_fault(element: &Expr) -> bool {
    match &element.kind {
        ExprKind::Literal(_) | ExprKind::Name(_) | ExprKind::Parameter { .. } => true,
        ExprKind::Tuple(fields) => fields.iter().all(cannot_fault),
        ExprKind::Field(tuple, _) => cannot_fault(tuple),
        _ => false,
    }
}
