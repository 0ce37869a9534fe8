//! Typed expressions.

use super::{BinaryOp, Instant, Local, Operator, Reading, Scope, StreamId, Type, UnaryOp, Value, WindowId};
use crate::diagnostic::Span;

/// Tells an expression or a link from every other in the spec, as a span cannot: copies share one.
/// Each is numbered after its parts, from left to right, so the ids inside an expression form a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OpId(pub usize);

#[derive(Debug)]
pub struct Expr {
    pub id: OpId,
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Literal(Value),
    Access(StreamId, Access),
    /// Only in a timed spec.
    Instant(Instant),
    /// Like `Scope`, this occurs only in a spec with tables.
    Local(Local),
    Scope(Box<Scope>),
    Unary(UnaryOp, Box<Expr>),
    /// Operators applied from left to right. On Bool, `&`, `|` and `^` have become `&&`, `||` and `!=`.
    Chain(Box<Expr>, Vec<Link>),
    /// The condition and the two branches.
    If(Box<[Expr; 3]>),
}

/// Which value of a stream is read.
#[derive(Debug)]
pub enum Access {
    /// The value at this position or instant. The default of `s[0, d]` is never evaluated, but its accesses count as
    /// dependencies.
    Present {
        idle_default: Option<Box<Expr>>,
    },
    /// The value at an offset other than 0. In a timed spec the offset is negative, and counts the stream's own
    /// values before this instant.
    Offset {
        offset: i64,
        default: Box<Expr>,
    },
    /// Whether the stream has a value at this instant. Only in a timed spec, and only between streams that
    /// [can meet](super::Stream::can_meet).
    IsFresh,
    Window(WindowId, Reading),
    /// Looks at the stream's values from this position to so many later, and is true if the first one that decides is
    /// a goal, as in [`lola_core::ahead::Outlook`]. It is its reader's whole expression, and nothing else reads that
    /// stream.
    Ahead(u64),
}

#[derive(Debug)]
pub struct Link {
    pub id: OpId,
    pub op: BinaryOp,
    pub op_span: Span,
    pub operand: Expr,
    /// The type of the chain up to and with this link.
    pub ty: Type,
}

/// A unary expression or a link, as it stands in the spec.
#[derive(Clone, Copy, Debug)]
pub struct Operation {
    pub id: OpId,
    pub operator: Operator,
    /// The operator of a link, or a whole unary expression.
    pub op_span: Span,
    /// The first id and the span of the operation with its operands.
    pub whole: (OpId, Span),
    /// The first id and the span of its only operand, or of its right one.
    pub last_operand: (OpId, Span),
}

impl Expr {
    /// The expressions directly inside this one, defaults included.
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        let (parts, links): (&[Expr], &[Link]) = match &self.kind {
            ExprKind::Literal(_) | ExprKind::Access(_, Access::Present { idle_default: None }) => (&[], &[]),
            ExprKind::Instant(_)
            | ExprKind::Access(_, Access::IsFresh | Access::Window(..) | Access::Ahead(_)) => (&[], &[]),
            ExprKind::Access(_, Access::Present { idle_default: Some(inner) })
            | ExprKind::Access(_, Access::Offset { default: inner, .. })
            | ExprKind::Unary(_, inner) => (std::slice::from_ref(inner), &[]),
            ExprKind::Chain(first, links) => (std::slice::from_ref(first), links),
            ExprKind::If(parts) => (&parts[..], &[]),
            ExprKind::Local(_) => (&[], &[]),
            ExprKind::Scope(scope) => (&scope.operands, &[]),
        };
        let body = if let ExprKind::Scope(scope) = &self.kind { Some(&scope.body) } else { None };
        parts.iter().chain(links.iter().map(|link| &link.operand)).chain(body)
    }

    /// Calls `visit` on this expression and on all inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        self.parts().for_each(|part| part.walk(visit));
    }

    /// Whether it is the literal `false`, `0` or `0.0`.
    pub fn is_zero(&self) -> bool {
        matches!(self.kind, ExprKind::Literal(value) if value == Value::zero(self.ty))
    }

    pub fn may_fault(&self) -> bool {
        self.operations().iter().any(|operation| operation.operator.can_fault())
    }

    fn start(&self) -> (OpId, Span) {
        (self.parts().next().map_or(self.id, |first| first.start().0), self.span)
    }

    /// Every operation inside it, in the order of evaluation.
    pub fn operations(&self) -> Vec<Operation> {
        let mut all = Vec::new();
        self.walk(&mut |expr| match &expr.kind {
            ExprKind::Unary(op, operand) => all.push(Operation {
                id: expr.id,
                operator: Operator::unary(*op, operand.ty, expr.ty),
                op_span: expr.span,
                whole: expr.start(),
                last_operand: operand.start(),
            }),
            ExprKind::Chain(first, links) => {
                let (start, _) = first.start();
                all.extend(Operator::of_links(first, links).map(|(operator, link)| Operation {
                    id: link.id,
                    operator,
                    op_span: link.op_span,
                    whole: (start, first.span.to(link.operand.span)),
                    last_operand: link.operand.start(),
                }));
            }
            ExprKind::Literal(_) | ExprKind::Access(..) | ExprKind::Instant(_) | ExprKind::If(_) => {}
            ExprKind::Local(_) | ExprKind::Scope(_) => {}
        });
        all.sort_by_key(|operation| operation.id);
        all
    }
}
