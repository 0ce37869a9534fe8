//! A spec as it was written.

use super::PrefixOp;
use crate::diagnostic::Span;
use crate::ir::BinaryOp;
use std::collections::HashSet;

#[derive(Debug, Default)]
pub struct Ast {
    pub declarations: Vec<Declaration>,
    /// How many [`NodeId`]s were given out.
    pub nodes: usize,
    /// These may be names that failed to be declared, so their uses are not reported as well.
    pub names_in_broken_declarations: HashSet<String>,
}

/// Numbers each expression and link, so that later stages can keep facts about them in a table.
pub type NodeId = usize;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub struct Declaration {
    pub kind: DeclarationKind,
    /// Triggers and assumptions have none.
    pub name: Option<Name>,
    pub type_name: Option<Name>,
    /// Inputs have none.
    pub expr: Option<Expr>,
    pub span: Span,
}

#[derive(Debug, PartialEq, Eq)]
pub enum DeclarationKind {
    Input,
    Constant,
    Output,
    Trigger { message: String, is_assumption: bool },
}

#[derive(Debug)]
pub struct Expr {
    pub id: NodeId,
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Bool(bool),
    /// With its sign. A value too large for every type is clamped.
    Integer(i128),
    /// Kept as text, so that it is rounded only once, to its own type.
    Float(String),
    Name(Name),
    Offset {
        stream: Name,
        offset: i64,
        default: Option<Box<Expr>>,
    },
    Prefix(PrefixOp, Box<Expr>),
    /// Operators applied from left to right. A list, so that a long sum is not a deep tree.
    Chain(Box<Expr>, Vec<Link>),
    If(Box<[Expr; 3]>),
    Call {
        function: Name,
        type_names: Vec<Name>,
        arguments: Vec<Expr>,
    },
}

/// One operator of a chain and its right operand.
#[derive(Debug)]
pub struct Link {
    pub id: NodeId,
    pub op: BinaryOp,
    /// The same as `op`, but where a chain of `->` has become one of `&&`.
    pub written: BinaryOp,
    pub op_span: Span,
    pub operand: Expr,
}

impl Expr {
    /// Calls `visit` on this expression and on all inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match &self.kind {
            ExprKind::Bool(_) | ExprKind::Integer(_) | ExprKind::Float(_) | ExprKind::Name(_) => {}
            ExprKind::Offset { default, .. } => default.iter().for_each(|inner| inner.walk(visit)),
            ExprKind::Prefix(_, inner) => inner.walk(visit),
            ExprKind::Chain(first, links) => {
                first.walk(visit);
                links.iter().for_each(|link| link.operand.walk(visit));
            }
            ExprKind::If(parts) => parts.iter().for_each(|inner| inner.walk(visit)),
            ExprKind::Call { arguments, .. } => arguments.iter().for_each(|inner| inner.walk(visit)),
        }
    }
}
