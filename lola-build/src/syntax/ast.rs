//! A spec as it was written.

use super::PrefixOp;
use crate::diagnostic::Span;
use crate::ir::{Aggregation, BinaryOp, Period};
use std::collections::HashSet;

#[derive(Debug, Default)]
pub struct Ast {
    pub declarations: Vec<Declaration>,
    pub functions: Vec<Function>,
    /// How many [`NodeId`]s were given out.
    pub nodes: usize,
    /// These may be names that failed to be declared, so their uses are not reported as well.
    pub names_in_broken_declarations: HashSet<String>,
    /// Whether it uses anything that only a timed spec has.
    pub is_timed: bool,
    /// The keys of every `#[key="value"]`.
    pub annotation_keys: Vec<Name>,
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
    /// Inputs have none, and a definition without `eval` is one.
    pub clauses: Vec<Clause>,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct Clause {
    pub pacing: Option<Pacing>,
    /// What follows `when`, or a trigger's condition.
    pub filter: Option<Expr>,
    /// Only triggers have none.
    pub value: Option<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Pacing {
    Period(Period),
    /// Names and `true`, joined by `&&` and `||`.
    Events(Expr),
}

impl Declaration {
    pub fn owner(&self) -> Option<Owner> {
        if let DeclarationKind::Hidden(owner) = self.kind { Some(owner) } else { None }
    }
}

impl Clause {
    /// Its filter and its value.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.filter.iter().chain(&self.value)
    }
}

#[derive(Debug)]
pub struct Function {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Expr,
}

/// The clause that a hidden stream was taken out of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Owner {
    pub declaration: usize,
    pub clause: usize,
    pub is_in_filter: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DeclarationKind {
    Input,
    Constant,
    Output,
    /// An output that `check` has added.
    Hidden(Owner),
    Trigger {
        message: String,
        is_assumption: bool,
    },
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
    /// In nanoseconds, with its sign.
    Duration(i128),
    Access {
        stream: Name,
        access: Access,
        default: Option<Box<Expr>>,
        /// The offset or the window's size, where it is no literal. `access` then holds a stand-in for it.
        amount: Option<Box<Expr>>,
    },
    /// An offset on what is not a name, until `check` gives it one.
    Shifted {
        operand: Box<Expr>,
        offset: i64,
        default: Option<Box<Expr>>,
        amount: Option<Box<Expr>>,
    },
    /// An error in it is reported.
    Broken,
    Prefix(PrefixOp, Box<Expr>),
    /// Operators applied from left to right. A list, so that a long sum is not a deep tree.
    Chain(Box<Expr>, Vec<Link>),
    If(Box<[Expr; 3]>),
    Call {
        function: Name,
        type_names: Vec<Name>,
        /// Those of a temporal operator.
        bounds: Vec<Expr>,
        arguments: Vec<Expr>,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Access {
    Offset(i64),
    Hold,
    Get,
    IsFresh,
    Window(Window),
}

#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub aggregation: Aggregation,
    /// It is `sd`, the root of the variance.
    pub takes_root: bool,
    pub reach: Reach,
    /// It has no value until it is full.
    pub is_exact: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Reach {
    Values(u64),
    Nanos(u64),
}

impl Access {
    /// Whether the stream must have a value whenever the reader is evaluated.
    pub fn is_synchronous(self) -> bool {
        match self {
            Self::Offset(_) => true,
            Self::Window(window) => matches!(window.reach, Reach::Values(_)),
            Self::Hold | Self::Get | Self::IsFresh => false,
        }
    }

    /// When it finds no value, if it ever does not.
    pub fn gap(self) -> Option<&'static str> {
        match self {
            Self::Offset(0) | Self::IsFresh => None,
            Self::Offset(..0) => Some("before the trace starts"),
            Self::Offset(1..) => Some("after the trace ends"),
            Self::Hold => Some("until the stream has had one"),
            Self::Get => Some("where the stream has none"),
            Self::Window(window) if window.is_exact => Some("until the window is full"),
            Self::Window(window) => window.may_be_empty().then_some("while the window is empty"),
        }
    }
}

impl Window {
    /// Whether it can lack the values that its aggregation needs. A discrete window always has the present one.
    pub fn may_be_empty(self) -> bool {
        self.aggregation.needs_values() && matches!(self.reach, Reach::Nanos(_))
    }
}

/// One operator of a chain and its right operand.
#[derive(Debug)]
pub struct Link {
    pub id: NodeId,
    pub op: BinaryOp,
    /// The same as `op`, but where a chain of `->` has become one of `&&`.
    pub written: BinaryOp,
    /// It is `<->`.
    pub is_equivalence: bool,
    pub op_span: Span,
    pub operand: Expr,
}

impl Expr {
    /// 1 or -1, and what follows the minus signs. In an offset they are no operations, so an unsigned constant can take them.
    pub fn without_signs(&self) -> (i128, &Self) {
        let ExprKind::Prefix(PrefixOp::Neg, operand) = &self.kind else { return (1, self) };
        let (sign, magnitude) = operand.without_signs();
        (-sign, magnitude)
    }

    /// Calls `visit` on this expression and on all inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match &self.kind {
            ExprKind::Bool(_) | ExprKind::Integer(_) | ExprKind::Float(_) => {}
            ExprKind::Duration(_) | ExprKind::Name(_) | ExprKind::Broken => {}
            ExprKind::Access { default, amount, .. } => {
                amount.iter().chain(default).for_each(|inner| inner.walk(visit))
            }
            ExprKind::Shifted { operand, default, amount, .. } => {
                [operand].into_iter().chain(amount).chain(default).for_each(|inner| inner.walk(visit));
            }
            ExprKind::Prefix(_, inner) => inner.walk(visit),
            ExprKind::Chain(first, links) => {
                first.walk(visit);
                links.iter().for_each(|link| link.operand.walk(visit));
            }
            ExprKind::If(parts) => parts.iter().for_each(|inner| inner.walk(visit)),
            ExprKind::Call { bounds, arguments, .. } => {
                bounds.iter().chain(arguments).for_each(|inner| inner.walk(visit))
            }
        }
    }
}
