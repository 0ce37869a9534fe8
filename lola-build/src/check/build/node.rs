//! Makes the expressions that a rewrite adds.

use super::builder::Builder;
use crate::diagnostic::Span;
use crate::ir::{
    Access, BinaryOp, Binder, Clock, Expr, ExprKind, Guard, Link, OpId, Operator, Pacing, Role, Scope,
    Stream, StreamId, Type, UnaryOp, Value,
};

impl Builder<'_> {
    pub fn id(&mut self) -> OpId {
        self.nodes += 1;
        OpId(self.nodes)
    }

    pub fn node(&mut self, kind: ExprKind, ty: Type, span: Span) -> Expr {
        Expr { id: self.id(), kind, ty, span }
    }

    /// Adds a hidden stream with the owner and the table of the stream `of`. Its expression is still to be set.
    pub fn add_hidden(&mut self, of: StreamId, ty: Type, clock: Option<Clock>, span: Span) -> StreamId {
        let name = self.spec.name(of).to_owned();
        let owner = self.spec.shown_as(of);
        let role = Role::Hidden { owner };
        let table = self.spec[of].table;
        self.spec.streams.push(Stream { name, role, ty, expr: None, clock, table, span });
        StreamId(self.spec.streams.len() - 1)
    }

    pub fn literal(&mut self, value: Value, span: Span) -> Expr {
        self.node(ExprKind::Literal(value), value.ty(), span)
    }

    pub fn is_fresh(&mut self, stream: StreamId, span: Span) -> Expr {
        self.node(ExprKind::Access(stream, Access::IsFresh), Type::Bool, span)
    }

    pub fn present(&mut self, stream: StreamId, span: Span) -> Expr {
        self.at_offset(stream, 0, Value::zero(self.spec[stream].ty), span)
    }

    /// The latest value of `stream`, this instant's included, or `default` if it has had none.
    pub fn latest_or(&mut self, stream: StreamId, default: Value, span: Span) -> Expr {
        let is_fresh = self.is_fresh(stream, span);
        let present = self.present(stream, span);
        let earlier = self.at_offset(stream, -1, default, span);
        self.choice(is_fresh, present, earlier, span)
    }

    pub fn not(&mut self, operand: Expr) -> Expr {
        self.unary(UnaryOp::Not, operand, Type::Bool)
    }

    pub fn unary(&mut self, op: UnaryOp, operand: Expr, ty: Type) -> Expr {
        let span = operand.span;
        self.node(ExprKind::Unary(op, Box::new(operand)), ty, span)
    }

    pub fn cast(&mut self, number: Expr, ty: Type) -> Expr {
        if number.ty == ty { number } else { self.unary(UnaryOp::Cast, number, ty) }
    }

    pub fn binary(&mut self, left: Expr, op: BinaryOp, right: Expr) -> Expr {
        let span = left.span;
        self.joined(op, [left, right], span)
    }

    /// A literal of any number type.
    pub fn number(&mut self, value: impl Into<i128>, ty: Type, span: Span) -> Expr {
        let value = value.into();
        let value = match ty {
            Type::Bool => Value::Bool(value != 0),
            Type::Int(int) => Value::Int(int, value),
            Type::Float32 => Value::Float32(value as f32),
            Type::Float64 => Value::Float64(value as f64),
        };
        self.literal(value, span)
    }

    pub fn with_number(&mut self, left: Expr, op: BinaryOp, number: impl Into<i128>) -> Expr {
        let right = self.number(number, left.ty, left.span);
        self.binary(left, op, right)
    }

    /// `stream` at `offset`, or `default` outside the trace.
    pub fn at_offset(&mut self, stream: StreamId, offset: i64, default: Value, span: Span) -> Expr {
        let access = match offset {
            0 => Access::Present { idle_default: None },
            _ => Access::Offset { offset, default: Box::new(self.literal(default, span)) },
        };
        self.node(ExprKind::Access(stream, access), default.ty(), span)
    }

    /// The clock that holds where `stream` has a value. Without a pacing the spec is not timed, or has an error.
    pub fn clock_of(&mut self, stream: StreamId, pacing: Option<Pacing>, span: Span) -> Option<Clock> {
        pacing.map(|pacing| Clock { pacing, condition: self.is_fresh(stream, span) })
    }

    /// `body`, which reads `stream`, for the instance with this key.
    pub fn lookup(&mut self, stream: StreamId, key: Vec<Expr>, body: Expr) -> Expr {
        let Expr { ty, span, .. } = body;
        let scope = Scope { binder: Binder::Lookup(stream), operands: key, body };
        self.node(ExprKind::Scope(Box::new(scope)), ty, span)
    }

    pub fn choice(&mut self, condition: Expr, then: Expr, otherwise: Expr, span: Span) -> Expr {
        let ty = then.ty;
        self.node(ExprKind::If(Box::new([condition, then, otherwise])), ty, span)
    }

    /// An expression that is true, and faults unless `holds`. `guard` says what that demands of the integer `value`.
    pub fn true_after_guard(&mut self, guard: Guard, value: Expr, holds: Expr, span: Span) -> Expr {
        let ty = value.ty;
        let divisor = self.unary(UnaryOp::FromBool, holds, ty);
        let link = Link { id: self.id(), op: BinaryOp::Div, op_span: span, operand: divisor, ty };
        self.spec.guards.insert(link.id, guard);
        let division = self.node(ExprKind::Chain(Box::new(value), vec![link]), ty, span);
        self.true_after(division)
    }

    /// `op` between each two of `operands`. Without any it is `true`, the conjunction of nothing.
    pub fn joined(&mut self, op: BinaryOp, operands: impl IntoIterator<Item = Expr>, span: Span) -> Expr {
        let mut operands = operands.into_iter();
        let Some(first) = operands.next() else { return self.literal(Value::Bool(true), span) };
        let ty = Operator::binary(op, first.ty, first.ty).result;
        let links: Vec<Link> =
            operands.map(|operand| Link { id: self.id(), op, op_span: span, operand, ty }).collect();
        if links.is_empty() { first } else { self.node(ExprKind::Chain(Box::new(first), links), ty, span) }
    }
}
