//! Takes the clock of a stream with instances apart, to find the instances that an instant can leave alone.
//!
//! For `eval when kind == 1 && sender == id`, no instance matters unless the event has both inputs and
//! `kind == 1`. Then only the one with the key `sender` does. `lower` turns the parts into formulas, and
//! `eval` evaluates them.

use crate::ir::{
    Access, BinaryOp, Binder, Expr, ExprKind, Link, Local, OpId, Operator, Period, Scope, Spec, StreamId,
    UnaryOp,
};

/// An expression, or the start of a chain, whose value is the same in all instances.
#[derive(Clone, Copy)]
pub struct CommonExpr<'a> {
    pub first: &'a Expr,
    pub links: &'a [Link],
}

/// A part of a clock's condition, by what it tells from outside the instances.
pub enum ClockPart<'a> {
    Common(CommonExpr<'a>),
    /// The parameter with this number.
    Parameter(usize),
    /// The parameter with this number equals a common value.
    KeyEquals(usize, CommonExpr<'a>),
    /// The instant is a deadline of this period, counted from the spawn.
    IsDue(Period),
    /// The stream has a value in its instance whose key is the reader's, or the start of the reader's.
    HasValue(StreamId),
    Not(Box<Self>),
    /// The operands of `&&`, from left to right.
    All(Vec<Self>),
    /// The operands of `||`, from left to right.
    Any(Vec<Self>),
    If(Box<[Self; 3]>),
    /// Its value tells nothing. It faults only where an operand does, or one of these operations.
    Unknown {
        operands: Vec<Self>,
        faulting: Vec<OpId>,
    },
}

/// What a window outside all tables counts as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WindowReads {
    Common,
    /// For a monitor, where a reading can cost more than the visits that it would spare.
    Unknown,
}

impl<'a> ClockPart<'a> {
    pub fn of(spec: &Spec, expr: &'a Expr, windows: WindowReads) -> Self {
        if is_common(spec, expr, windows) {
            return Self::Common(CommonExpr { first: expr, links: &[] });
        }
        let part = |inner| Self::of(spec, inner, windows);
        match &expr.kind {
            ExprKind::Local(Local::Parameter(index)) => Self::Parameter(*index),
            ExprKind::Local(Local::IsDue(period)) => Self::IsDue(*period),
            ExprKind::Access(stream, Access::IsFresh) => Self::HasValue(*stream),
            ExprKind::Access(_, Access::Offset { default, .. }) => {
                Self::Unknown { operands: vec![part(default)], faulting: Vec::new() }
            }
            ExprKind::Unary(UnaryOp::Not, operand) => Self::Not(Box::new(part(operand))),
            ExprKind::Unary(op, operand) => {
                let can_fault = Operator::unary(*op, operand.ty, expr.ty).can_fault();
                Self::Unknown {
                    operands: vec![part(operand)],
                    faulting: Vec::from_iter(can_fault.then_some(expr.id)),
                }
            }
            ExprKind::Chain(first, links) => Self::of_chain(spec, first, links, windows),
            ExprKind::If(parts) => Self::If(Box::new(parts.each_ref().map(part))),
            ExprKind::Scope(scope) if is_own_instance_fresh(scope) => Self::HasValue(scope.binder.stream()),
            ExprKind::Scope(_) => Self::Unknown { operands: Vec::new(), faulting: faulting_operations(expr) },
            ExprKind::Literal(_)
            | ExprKind::Instant(_)
            | ExprKind::Local(_)
            | ExprKind::Access(_, Access::Present { .. } | Access::Window(..) | Access::Ahead(_)) => {
                Self::Unknown { operands: Vec::new(), faulting: Vec::new() }
            }
        }
    }

    fn of_chain(spec: &Spec, first: &'a Expr, links: &'a [Link], windows: WindowReads) -> Self {
        let mut left = Self::of(spec, first, windows);
        for (place, (operator, link)) in Operator::of_links(first, links).enumerate() {
            let fault = operator.can_fault().then_some(link.id);
            left = match (left, link.op, Self::of(spec, &link.operand, windows)) {
                (Self::Common(_), _, Self::Common(_)) => {
                    Self::Common(CommonExpr { first, links: &links[..=place] })
                }
                (Self::Common(value), BinaryOp::Eq, Self::Parameter(index))
                | (Self::Parameter(index), BinaryOp::Eq, Self::Common(value)) => {
                    Self::KeyEquals(index, value)
                }
                (Self::All(operands), BinaryOp::And, right) => Self::All(with(operands, [right])),
                (Self::Any(operands), BinaryOp::Or, right) => Self::Any(with(operands, [right])),
                (left, BinaryOp::And, right) => Self::All(vec![left, right]),
                (left, BinaryOp::Or, right) => Self::Any(vec![left, right]),
                (left, BinaryOp::Implies, right) => Self::Any(vec![Self::Not(Box::new(left)), right]),
                (Self::Unknown { operands, faulting }, _, right) => {
                    Self::Unknown { operands: with(operands, [right]), faulting: with(faulting, fault) }
                }
                (left, _, right) => {
                    Self::Unknown { operands: vec![left, right], faulting: Vec::from_iter(fault) }
                }
            };
        }
        left
    }

    pub fn can_fault(&self) -> bool {
        match self {
            Self::Common(common) | Self::KeyEquals(_, common) => {
                let mut operands =
                    [common.first].into_iter().chain(common.links.iter().map(|link| &link.operand));
                operands.any(|operand| !faulting_operations(operand).is_empty())
                    || Operator::of_links(common.first, common.links)
                        .any(|(operator, _)| operator.can_fault())
            }
            Self::Parameter(_) | Self::IsDue(_) | Self::HasValue(_) => false,
            Self::Not(operand) => operand.can_fault(),
            Self::All(operands) | Self::Any(operands) => operands.iter().any(Self::can_fault),
            Self::If(parts) => parts.iter().any(Self::can_fault),
            Self::Unknown { operands, faulting } => {
                !faulting.is_empty() || operands.iter().any(Self::can_fault)
            }
        }
    }
}

fn with<T>(mut list: Vec<T>, more: impl IntoIterator<Item = T>) -> Vec<T> {
    list.extend(more);
    list
}

fn is_common(spec: &Spec, expr: &Expr, windows: WindowReads) -> bool {
    let mut is_common = true;
    expr.walk(&mut |inner| match inner.kind {
        ExprKind::Local(_) | ExprKind::Scope(_) => is_common = false,
        ExprKind::Access(_, Access::Window(..)) if windows == WindowReads::Unknown => is_common = false,
        ExprKind::Access(stream, _) => is_common &= spec[stream].table.is_none(),
        _ => {}
    });
    is_common
}

fn parameter(expr: &Expr) -> Option<usize> {
    if let ExprKind::Local(Local::Parameter(index)) = expr.kind { Some(index) } else { None }
}

/// Whether the scope asks if another table's instance has a value, with the reader's parameters as its key.
fn is_own_instance_fresh(Scope { binder, operands, body }: &Scope) -> bool {
    matches!((binder, &body.kind), (Binder::Lookup(found), ExprKind::Access(asked, Access::IsFresh)) if found == asked)
        && operands.iter().map(parameter).eq((0..operands.len()).map(Some))
}

fn faulting_operations(expr: &Expr) -> Vec<OpId> {
    let operations = expr.operations().into_iter();
    operations.filter(|operation| operation.operator.can_fault()).map(|operation| operation.id).collect()
}
