//! Builds the expressions that a piece of sugar becomes.

use super::desugarer::{Desugarer, Limited};
use super::tree::{Call, Expr, ExprKind, Link};
use crate::diagnostic::Span;
use crate::ir::BinaryOp;
use crate::resolve::BuiltIn;
use crate::syntax::{Literal, Name};

/// Writes expressions that all have the span of the sugar. It clones its operands, so one may be used twice.
/// [`Desugarer::adopt`] numbers the result.
#[derive(Clone, Copy)]
pub struct ExprWriter(pub Span);

impl ExprWriter {
    pub fn node(self, kind: ExprKind) -> Expr {
        Expr { id: 0, kind, span: self.0 }
    }

    pub fn name(self, text: &str) -> Name {
        Name { text: text.into(), span: self.0 }
    }

    pub fn float(self, digits: &str) -> Expr {
        self.node(ExprKind::Literal(Literal::Float(digits.into())))
    }

    /// A call of the built-in `function`, with the types in its `<…>`.
    pub fn call(self, function: &str, types: &[&str], argument: &Expr) -> Expr {
        let call = BuiltIn::named(function).map(|built_in| Call {
            function: built_in,
            name: self.name(function),
            type_names: types.iter().map(|ty| self.name(ty)).collect(),
            bounds: Vec::new(),
            arguments: vec![argument.clone()],
        });
        self.node(ExprKind::Call(Box::new(call.expect("sugar calls only built-in functions"))))
    }

    pub fn binary(self, left: &Expr, op: BinaryOp, right: &Expr) -> Expr {
        let link = Link::new(0, op, self.0, right.clone());
        self.node(ExprKind::Chain(Box::new(left.clone()), vec![link]))
    }

    pub fn choice(self, condition: &Expr, then: &Expr, otherwise: &Expr) -> Expr {
        self.node(ExprKind::If(Box::new([condition, then, otherwise].map(Expr::clone))))
    }
}

impl Desugarer<'_> {
    /// Numbers what an [`ExprWriter`] has made. It counts toward the limit on expansion, as it may repeat its operands.
    pub fn adopt(&mut self, expr: Expr) -> Limited<Expr> {
        self.copying(|this| this.numbered(expr))
    }

    /// One flat chain with `op` between the operands, of which there is at least one.
    pub fn joined(&mut self, op: BinaryOp, mut operands: Vec<Expr>, span: Span) -> Expr {
        let first = operands.remove(0);
        if operands.is_empty() {
            return first;
        }
        let links = operands.into_iter().map(|operand| Link::new(self.id(), op, span, operand)).collect();
        self.node(ExprKind::Chain(Box::new(first), links), span)
    }
}
