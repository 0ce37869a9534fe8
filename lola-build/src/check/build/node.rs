//! Makes the expressions that a rewrite adds.

use super::Builder;
use crate::diagnostic::Span;
use crate::ir::{
    Access, BinaryOp, Clock, Expr, ExprKind, Link, OpId, Operator, Role, Stream, StreamId, Type, UnaryOp,
    Value,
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

    pub(super) fn not(&mut self, operand: Expr) -> Expr {
        self.unary(UnaryOp::Not, operand, Type::Bool)
    }

    pub(super) fn unary(&mut self, op: UnaryOp, operand: Expr, ty: Type) -> Expr {
        let span = operand.span;
        self.node(ExprKind::Unary(op, Box::new(operand)), ty, span)
    }

    pub(super) fn cast(&mut self, number: Expr, ty: Type) -> Expr {
        if number.ty == ty { number } else { self.unary(UnaryOp::Cast, number, ty) }
    }

    pub(super) fn binary(&mut self, left: Expr, op: BinaryOp, right: Expr) -> Expr {
        let span = left.span;
        self.joined(op, [left, right], span)
    }

    /// A literal of any number type.
    pub(super) fn number(&mut self, value: i32, ty: Type, span: Span) -> Expr {
        let value = match ty {
            Type::Bool => Value::Bool(value != 0),
            Type::Int(int) => Value::Int(int, value.into()),
            Type::Float32 => Value::Float32(value as f32),
            Type::Float64 => Value::Float64(value.into()),
        };
        self.literal(value, span)
    }

    pub(super) fn with_number(&mut self, left: Expr, op: BinaryOp, number: i32) -> Expr {
        let right = self.number(number, left.ty, left.span);
        self.binary(left, op, right)
    }

    /// The value before the present one, or `default`.
    pub(super) fn earlier(&mut self, stream: StreamId, back: u64, default: Value, span: Span) -> Expr {
        let access =
            Access::Offset { offset: -(back as i64), default: Box::new(self.literal(default, span)) };
        self.node(ExprKind::Access(stream, access), default.ty(), span)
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
