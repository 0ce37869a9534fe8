//! Copies expressions from the spec with one element into the outer spec, or into that of an element.

use crate::diagnostic::Span;
use crate::ir::{
    Access, BinaryOp, Expr, ExprKind, Instant, IntType, Link, OpId, Spec, StreamId, Type, UnaryOp, Value,
    Window, WindowId,
};
use std::collections::HashMap;

/// What differs between the two kinds of copy.
pub trait Target {
    /// The stream that a read of `stream` becomes. Gives `None` if the target cannot read it so.
    fn stream(&mut self, stream: StreamId, access: &Access) -> Option<StreamId>;
    /// What a read of the instant becomes.
    fn instant(&mut self, instant: Instant, ty: Type, span: Span) -> Option<ExprKind>;
    /// Whether a condition is to be taken as true.
    fn is_sure(&self, condition: &Expr) -> bool;
}

/// Numbers the nodes and the windows of one new spec.
pub struct Copier<'a> {
    original: &'a Spec,
    nodes: usize,
    window_ids: HashMap<WindowId, WindowId>,
    pub windows: Vec<Window>,
}

impl<'a> Copier<'a> {
    pub fn new(original: &'a Spec) -> Self {
        Self { original, nodes: 0, window_ids: HashMap::new(), windows: Vec::new() }
    }

    fn id(&mut self) -> OpId {
        self.nodes += 1;
        OpId(self.nodes)
    }

    pub fn node(&mut self, kind: ExprKind, ty: Type, span: Span) -> Expr {
        Expr { id: self.id(), kind, ty, span }
    }

    pub fn zero(&mut self, ty: Type, span: Span) -> Expr {
        self.node(ExprKind::Literal(Value::zero(ty)), ty, span)
    }

    /// The present value of an input, or with time zero where the event lacks it.
    pub fn input(&mut self, input: StreamId, ty: Type, span: Span) -> Expr {
        let is_fresh = self
            .original
            .is_timed
            .then(|| self.node(ExprKind::Access(input, Access::IsFresh), Type::Bool, span));
        let value = self.node(ExprKind::Access(input, Access::Present { idle_default: None }), ty, span);
        let Some(is_fresh) = is_fresh else { return value };
        let zero = self.zero(ty, span);
        self.node(ExprKind::If(Box::new([is_fresh, value, zero])), ty, span)
    }

    /// A zero that faults where the input `flag` is true.
    pub fn zero_with_fault(&mut self, flag: StreamId, ty: Type, span: Span) -> Expr {
        let byte = Type::Int(IntType::UInt8);
        let has_faulted = self.input(flag, Type::Bool, span);
        let dividend = self.zero(byte, span);
        let divisor = self.zero(byte, span);
        let division = self.link(dividend, BinaryOp::Div, divisor, byte);
        let faulting = match ty {
            Type::Bool => {
                let zero = self.zero(byte, span);
                self.link(division, BinaryOp::Ne, zero, ty)
            }
            _ => self.node(ExprKind::Unary(UnaryOp::Cast, Box::new(division)), ty, span),
        };
        let zero = self.zero(ty, span);
        self.node(ExprKind::If(Box::new([has_faulted, faulting, zero])), ty, span)
    }

    fn link(&mut self, left: Expr, op: BinaryOp, operand: Expr, ty: Type) -> Expr {
        let span = left.span;
        let link = Link { id: self.id(), op, op_span: span, operand, ty };
        self.node(ExprKind::Chain(Box::new(left), vec![link]), ty, span)
    }

    /// `expr` as a part of the new stream `reader`. Gives `None` if `target` cannot have it.
    pub fn copy(&mut self, expr: &Expr, reader: StreamId, target: &mut dyn Target) -> Option<Expr> {
        let kind = match &expr.kind {
            ExprKind::Access(_, Access::IsFresh) if target.is_sure(expr) => {
                ExprKind::Literal(Value::Bool(true))
            }
            ExprKind::If(parts) if target.is_sure(&parts[0]) => return self.copy(&parts[1], reader, target),
            ExprKind::Literal(value) => ExprKind::Literal(*value),
            ExprKind::Access(stream, access) => {
                let stream = target.stream(*stream, access)?;
                ExprKind::Access(stream, self.access(stream, access, reader, target)?)
            }
            ExprKind::Instant(instant) => target.instant(*instant, expr.ty, expr.span)?,
            ExprKind::Local(_) | ExprKind::Scope(_) => return None,
            ExprKind::Unary(op, operand) => {
                ExprKind::Unary(*op, Box::new(self.copy(operand, reader, target)?))
            }
            ExprKind::Chain(first, links) => {
                let first = Box::new(self.copy(first, reader, target)?);
                let mut copies = Vec::new();
                for link in links {
                    let operand = self.copy(&link.operand, reader, target)?;
                    copies.push(Link { id: self.id(), operand, ..*link });
                }
                ExprKind::Chain(first, copies)
            }
            ExprKind::If(parts) => {
                let [condition, then, otherwise] =
                    parts.each_ref().map(|part| self.copy(part, reader, target));
                ExprKind::If(Box::new([condition?, then?, otherwise?]))
            }
        };
        Some(self.node(kind, expr.ty, expr.span))
    }

    /// `access` to what has become `stream`.
    fn access(
        &mut self,
        stream: StreamId,
        access: &Access,
        reader: StreamId,
        target: &mut dyn Target,
    ) -> Option<Access> {
        Some(match access {
            Access::Present { idle_default: None } => Access::Present { idle_default: None },
            Access::Present { idle_default: Some(default) } => {
                Access::Present { idle_default: Some(Box::new(self.copy(default, reader, target)?)) }
            }
            Access::Offset { offset, default } => {
                Access::Offset { offset: *offset, default: Box::new(self.copy(default, reader, target)?) }
            }
            Access::IsFresh => Access::IsFresh,
            Access::Ahead(bound) => Access::Ahead(*bound),
            Access::Window(window, reading) => {
                let id = *self.window_ids.entry(*window).or_insert_with(|| {
                    self.windows.push(Window { stream, asked_by: reader, ..self.original.windows[window.0] });
                    WindowId(self.windows.len() - 1)
                });
                Access::Window(id, *reading)
            }
        })
    }
}
