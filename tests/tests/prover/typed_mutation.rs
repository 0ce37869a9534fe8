//! Plants a bug in a typed spec, as a wrong rewrite would have left it. The later stages then compile it faithfully.

use lola_build::internal::ir::{
    Access, BinaryOp, Expr, ExprKind, PatternKind, Spec, StreamId, Type, UnaryOp, Value,
};
use lola_build::internal::plan::{self, Analysis};
use lola_build::internal::prove;
use std::collections::BTreeSet;

/// A wrong edit of one node.
#[derive(Clone, Copy, Debug)]
pub enum Change {
    /// Any Bool becomes this literal.
    Always(bool),
    /// An `is_fresh` becomes this literal.
    Freshness(bool),
    /// A Bool literal, such as the default of an offset, becomes its opposite.
    FlipLiteral,
    /// This is added to an integer literal.
    Number(i128),
    /// This is added to an offset, or to how far a future operator looks.
    Reach(i64),
    DropNot,
    SwapBranches,
    Operator(BinaryOp, BinaryOp),
}

impl Change {
    pub const ALL: [Self; 17] = [
        Self::Always(false),
        Self::Always(true),
        Self::FlipLiteral,
        Self::Number(-1),
        Self::Number(1),
        Self::Reach(-1),
        Self::Reach(1),
        Self::DropNot,
        Self::SwapBranches,
        Self::Operator(BinaryOp::And, BinaryOp::Or),
        Self::Operator(BinaryOp::Or, BinaryOp::And),
        Self::Operator(BinaryOp::Gt, BinaryOp::Ge),
        Self::Operator(BinaryOp::Ge, BinaryOp::Gt),
        Self::Operator(BinaryOp::Eq, BinaryOp::Ne),
        Self::Operator(BinaryOp::Sub, BinaryOp::Add),
        Self::Operator(BinaryOp::Max, BinaryOp::Min),
        Self::Operator(BinaryOp::BitOr, BinaryOp::BitAnd),
    ];

    fn fits(self, expr: &Expr) -> bool {
        match (self, &expr.kind) {
            (Self::Always(_), kind) => expr.ty == Type::Bool && !matches!(kind, ExprKind::Literal(_)),
            (Self::Freshness(_), ExprKind::Access(_, Access::IsFresh))
            | (Self::FlipLiteral, ExprKind::Literal(Value::Bool(_)))
            | (Self::DropNot, ExprKind::Unary(UnaryOp::Not, _))
            | (Self::SwapBranches, ExprKind::If(_))
            | (Self::Reach(_), ExprKind::Access(_, Access::Ahead(_))) => true,
            (Self::Number(by), ExprKind::Literal(Value::Int(ty, int))) => ty.holds(int + by),
            (Self::Reach(by), ExprKind::Access(_, Access::Offset { offset, .. })) => offset + by != 0,
            (Self::Operator(old, _), ExprKind::Chain(_, links)) => links.iter().any(|link| link.op == old),
            _ => false,
        }
    }

    fn apply(self, expr: &mut Expr) {
        match (self, &mut expr.kind) {
            (Self::Always(truth) | Self::Freshness(truth), kind) => {
                *kind = ExprKind::Literal(Value::Bool(truth));
            }
            (Self::FlipLiteral, ExprKind::Literal(Value::Bool(truth))) => *truth = !*truth,
            (Self::Number(by), ExprKind::Literal(Value::Int(_, int))) => *int += by,
            (Self::Reach(by), ExprKind::Access(_, Access::Offset { offset, .. })) => *offset += by,
            (Self::Reach(by), ExprKind::Access(_, Access::Ahead(bound))) => {
                *bound = bound.saturating_add_signed(by);
            }
            (Self::DropNot, ExprKind::Unary(_, operand)) => {
                expr.kind = std::mem::replace(&mut operand.kind, ExprKind::Literal(Value::Bool(false)));
            }
            (Self::SwapBranches, ExprKind::If(parts)) => parts.swap(1, 2),
            (Self::Operator(old, new), ExprKind::Chain(_, links)) => {
                links.iter_mut().filter(|link| link.op == old).for_each(|link| link.op = new);
            }
            _ => unreachable!("{self:?} does not fit"),
        }
    }
}

/// The expressions in which a bug is planted.
#[derive(Clone, Copy, Debug)]
pub enum Part {
    /// The values of the streams that make up the spec's operators, timers and requirements.
    Values,
    /// The clocks of those streams.
    Clocks,
    /// The clock of the stream that marks the monitor's first instant.
    FirstInstant,
    /// The clocks that say when each signal is evaluated.
    Evaluations,
    ValueOf(&'static str),
    ClockOf(&'static str),
}

impl Part {
    fn streams(self, spec: &Spec) -> BTreeSet<StreamId> {
        match self {
            Self::Values | Self::Clocks => {
                spec.patterns.iter().flat_map(|pattern| prove::inner_streams(spec, pattern)).collect()
            }
            Self::FirstInstant => {
                let firsts = spec.patterns.iter().filter(|it| matches!(it.kind, PatternKind::FirstInstant));
                firsts.map(|pattern| pattern.result).collect()
            }
            Self::Evaluations => spec.signals.values().map(|signal| signal.evaluated).collect(),
            Self::ValueOf(name) | Self::ClockOf(name) => {
                spec.named().filter(|(_, stream)| stream.name == name).map(|(id, _)| id).collect()
            }
        }
    }

    fn expression(self, spec: &mut Spec, id: StreamId) -> Option<&mut Expr> {
        let stream = &mut spec.streams[id.0];
        match self {
            Self::Values | Self::ValueOf(_) => stream.expr.as_mut(),
            Self::Clocks | Self::FirstInstant | Self::Evaluations | Self::ClockOf(_) => {
                Some(&mut stream.clock.as_mut()?.condition)
            }
        }
    }
}

/// Makes `change` at the place with this number among those that it fits. Says whether there is such a place.
pub fn plant(spec: &mut Spec, part: Part, change: Change, mut place: usize) -> bool {
    let mut streams = part.streams(spec).into_iter();
    streams.any(|id| part.expression(spec, id).is_some_and(|expr| plant_in(expr, change, &mut place)))
}

fn plant_in(expr: &mut Expr, change: Change, places_left: &mut usize) -> bool {
    if change.fits(expr) {
        if *places_left == 0 {
            change.apply(expr);
            return true;
        }
        *places_left -= 1;
    }
    let parts: Vec<&mut Expr> = match &mut expr.kind {
        ExprKind::Access(_, Access::Offset { default: inner, .. }) | ExprKind::Unary(_, inner) => vec![inner],
        ExprKind::Chain(first, links) => {
            std::iter::once(&mut **first).chain(links.iter_mut().map(|link| &mut link.operand)).collect()
        }
        ExprKind::If(parts) => parts.iter_mut().collect(),
        _ => Vec::new(),
    };
    parts.into_iter().any(|part| plant_in(part, change, places_left))
}

/// Plans a changed spec anew. Gives `None` if the compiler refuses it, as for a cycle.
pub fn replanned(mut analysis: Analysis) -> Option<Analysis> {
    analysis.plan = plan::plan(&analysis.spec, u64::MAX, &mut Vec::new())?;
    Some(analysis)
}
