//! Makes the expressions that a rewrite adds.

use super::Builder;
use crate::diagnostic::Span;
use crate::ir::{
    Access, BinaryOp, Clock, Expr, ExprKind, Link, OpId, Operator, Role, Stream, StreamId, Type, Value,
};

impl Builder<'_> {
    pub(super) fn id(&mut self) -> OpId {
        self.ids += 1;
        OpId(self.ids)
    }

    pub(super) fn node(&mut self, kind: ExprKind, ty: Type, span: Span) -> Expr {
        Expr { id: self.id(), kind, ty, span }
    }

    /// Adds a part of `of`, or of that stream's owner, in the same table. Its expression is still to be set.
    pub(super) fn add_hidden(
        &mut self,
        of: StreamId,
        ty: Type,
        clock: Option<Clock>,
        span: Span,
    ) -> StreamId {
        let (name, owner) = (self.spec.name(of).to_owned(), self.spec.shown_as(of));
        let (role, table) = (Role::Hidden { owner }, self.spec[of].table);
        self.spec.streams.push(Stream { name, role, ty, expr: None, clock, table, span });
        StreamId(self.spec.streams.len() - 1)
    }

    pub(super) fn literal(&mut self, value: Value, span: Span) -> Expr {
        self.node(ExprKind::Literal(value), value.ty(), span)
    }

    pub(super) fn is_fresh(&mut self, stream: StreamId, span: Span) -> Expr {
        self.node(ExprKind::Access(stream, Access::IsFresh), Type::Bool, span)
    }

    pub(super) fn present(&mut self, stream: StreamId, span: Span) -> Expr {
        self.node(
            ExprKind::Access(stream, Access::Present { idle_default: None }),
            self.spec[stream].ty,
            span,
        )
    }

    pub(super) fn choice(&mut self, condition: Expr, then: Expr, otherwise: Expr, span: Span) -> Expr {
        let ty = then.ty;
        self.node(ExprKind::If(Box::new([condition, then, otherwise])), ty, span)
    }

    /// `op` between each two of `operands`. Without any it is `true`, the conjunction of nothing.
    pub(super) fn joined(
        &mut self,
        op: BinaryOp,
        operands: impl IntoIterator<Item = Expr>,
        span: Span,
    ) -> Expr {
        let mut operands = operands.into_iter();
        let Some(first) = operands.next() else { return self.literal(Value::Bool(true), span) };
        let ty = Operator::binary(op, first.ty, first.ty).result;
        let links: Vec<Link> =
            operands.map(|operand| Link { id: self.id(), op, op_span: span, operand, ty }).collect();
        if links.is_empty() { first } else { self.node(ExprKind::Chain(Box::new(first), links), ty, span) }
    }
}
