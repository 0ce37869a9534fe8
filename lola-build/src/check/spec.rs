//! A spec with every name resolved, every type known and every constant replaced by its value.

use super::{Type, UnaryOp, Value};
use crate::source::Span;
use crate::syntax::BinaryOp;
use std::ops::Index;

/// A stream's place in [`Spec::streams`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StreamId(pub usize);

#[derive(Debug, Default)]
pub struct Spec {
    /// Inputs, outputs, triggers and assumptions, in the order written.
    pub streams: Vec<Stream>,
}

#[derive(Debug)]
pub struct Stream {
    /// `trigger#K` for a trigger or an assumption.
    pub name: String,
    pub role: Role,
    pub ty: Type,
    /// Inputs have none. An assumption's is its condition, as written.
    pub expr: Option<Expr>,
    /// The whole declaration; for an input, its name.
    pub span: Span,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    Output,
    Trigger(Trigger),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Trigger {
    /// In the numbering that triggers and assumptions share.
    pub index: usize,
    pub message: String,
    /// An assumption raises its alarm when its condition is false.
    pub is_assumption: bool,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Literal(Value),
    Access(Access),
    Unary(UnaryOp, Box<Expr>),
    /// Operators applied from left to right. On Bool, `&`, `|` and `^` have become `&&`, `||` and `!=`.
    Chain(Box<Expr>, Vec<Link>),
    /// The condition and the two branches.
    If(Box<[Expr; 3]>),
}

#[derive(Debug)]
pub struct Access {
    pub stream: StreamId,
    pub offset: i64,
    /// There is one whenever the offset is not 0. At 0 it is never evaluated, but its accesses are edges.
    pub default: Option<Box<Expr>>,
}

#[derive(Debug)]
pub struct Link {
    pub op: BinaryOp,
    pub op_span: Span,
    pub operand: Expr,
    /// The type of the chain up to and with this link.
    pub ty: Type,
}

impl Spec {
    pub fn iter(&self) -> impl Iterator<Item = (StreamId, &Stream)> + Clone {
        self.streams.iter().enumerate().map(|(index, stream)| (StreamId(index), stream))
    }

    pub fn inputs(&self) -> impl Iterator<Item = (StreamId, &Stream)> + Clone {
        self.iter().filter(|(_, stream)| stream.role == Role::Input)
    }

    pub fn outputs(&self) -> impl Iterator<Item = (StreamId, &Stream)> + Clone {
        self.iter().filter(|(_, stream)| stream.role == Role::Output)
    }

    /// Triggers and assumptions, by index.
    pub fn triggers(&self) -> impl Iterator<Item = (StreamId, &Trigger)> + Clone {
        self.iter().filter_map(|(id, stream)| match &stream.role {
            Role::Trigger(trigger) => Some((id, trigger)),
            _ => None,
        })
    }
}

impl Index<StreamId> for Spec {
    type Output = Stream;

    fn index(&self, id: StreamId) -> &Stream {
        &self.streams[id.0]
    }
}

impl Expr {
    /// Calls `visit` on this expression and on all inside it, defaults included.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match &self.kind {
            ExprKind::Literal(_) => {}
            ExprKind::Access(access) => access.default.iter().for_each(|inner| inner.walk(visit)),
            ExprKind::Unary(_, inner) => inner.walk(visit),
            ExprKind::Chain(first, links) => {
                first.walk(visit);
                links.iter().for_each(|link| link.operand.walk(visit));
            }
            ExprKind::If(parts) => parts.iter().for_each(|inner| inner.walk(visit)),
        }
    }
}
