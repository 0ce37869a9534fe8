//! The Bool formulas from which the clocks of signals are made. Unlike an expression, one can be copied, compared and
//! simplified. It never faults, and has a value at every instant.

use crate::check::build::builder::Builder;
use crate::diagnostic::Span;
use crate::ir::{BinaryOp, Expr, ExprKind, Instant, StreamId, Type, Value};
use std::collections::HashSet;

/// A larger condition is not copied, but becomes a stream. That keeps the rewrite linear in size.
const LARGEST_COPIED: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    /// The stream has a value at this instant.
    IsFresh(StreamId),
    /// The Bool stream has a value at this instant, and that is true.
    IsTrue(StreamId),
    /// The integer stream has a value at this instant, and that is 0.
    IsZero(StreamId),
    /// The last value of the Bool stream before this instant was true.
    WasTrue(StreamId),
    /// The latest value of the Bool stream, this instant's included, is true.
    IsLatestTrue(StreamId),
    /// The stream has had at least so many values before this instant.
    HasHad(StreamId, u64),
    /// The stream has a value at this instant, or has had one.
    HasLatest(StreamId),
    Instant(Instant),
    IsTimeZero,
    Not(Box<Condition>),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

impl Condition {
    pub const TRUE: Self = Self::All(Vec::new());
    pub const FALSE: Self = Self::Any(Vec::new());

    pub fn of(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    pub fn all(conditions: impl IntoIterator<Item = Self>) -> Self {
        let parts = conditions.into_iter().flat_map(|each| match each {
            Self::All(parts) => parts,
            other => vec![other],
        });
        let mut parts = without_repeats(parts);
        let implied: HashSet<Self> = parts.iter().filter_map(Self::consequence).collect();
        parts.retain(|part| !implied.contains(part));
        match parts.len() {
            _ if parts.contains(&Self::FALSE) => Self::FALSE,
            1 => parts.remove(0),
            _ => Self::All(parts),
        }
    }

    pub fn any(conditions: impl IntoIterator<Item = Self>) -> Self {
        let parts = conditions.into_iter().flat_map(|each| match each {
            Self::Any(parts) => parts,
            other => vec![other],
        });
        let mut parts = without_repeats(parts);
        match parts.len() {
            _ if parts.contains(&Self::TRUE) => Self::TRUE,
            1 => parts.remove(0),
            _ => Self::Any(parts),
        }
    }

    pub fn and(&self, other: &Self) -> Self {
        Self::all([self.clone(), other.clone()])
    }

    pub fn or(&self, other: &Self) -> Self {
        Self::any([self.clone(), other.clone()])
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Not(inner) => (**inner).clone(),
            _ if *self == Self::TRUE => Self::FALSE,
            _ if *self == Self::FALSE => Self::TRUE,
            _ => Self::Not(Box::new(self.clone())),
        }
    }

    /// This condition, or its negation if `value` is false.
    pub fn is(&self, value: bool) -> Self {
        if value { self.clone() } else { self.negated() }
    }

    /// `then` where this condition holds, and else `otherwise`.
    pub fn choose(&self, then: Self, otherwise: Self) -> Self {
        match (then, otherwise) {
            (then, otherwise) if then == otherwise => then,
            (then, otherwise) if then == Self::TRUE => Self::any([self.clone(), otherwise]),
            (then, otherwise) if otherwise == Self::TRUE => Self::any([self.negated(), then]),
            (then, otherwise) => {
                Self::any([Self::all([self.clone(), then]), Self::all([self.negated(), otherwise])])
            }
        }
    }

    /// This condition where `fact` is sure to hold.
    pub fn given(self, fact: &Self) -> Self {
        let is_implied =
            fact.conjuncts().iter().any(|each| *each == self || each.consequence().as_ref() == Some(&self));
        if is_implied { Self::TRUE } else { self }
    }

    pub fn is_small(&self) -> bool {
        self.size() <= LARGEST_COPIED
    }

    fn conjuncts(&self) -> &[Self] {
        if let Self::All(parts) = self { parts } else { std::slice::from_ref(self) }
    }

    /// A weaker condition that this one tests anyway.
    fn consequence(&self) -> Option<Self> {
        match *self {
            Self::IsTrue(stream) | Self::IsZero(stream) => Some(Self::IsFresh(stream)),
            Self::IsLatestTrue(stream) => Some(Self::HasLatest(stream)),
            _ => None,
        }
    }

    fn size(&self) -> usize {
        match self {
            Self::Not(inner) => inner.size(),
            Self::All(parts) | Self::Any(parts) => parts.iter().map(Self::size).sum(),
            _ => 1,
        }
    }
}

fn without_repeats(conditions: impl Iterator<Item = Condition>) -> Vec<Condition> {
    let mut seen = HashSet::new();
    conditions.filter(|condition| seen.insert(condition.clone())).collect()
}

impl Builder<'_> {
    /// The expression that computes `condition`.
    pub fn condition(&mut self, condition: &Condition, span: Span) -> Expr {
        match *condition {
            Condition::IsFresh(stream) => self.is_fresh(stream, span),
            Condition::IsTrue(stream) => {
                let parts = [self.is_fresh(stream, span), self.present(stream, span)];
                self.joined(BinaryOp::And, parts, span)
            }
            Condition::IsZero(stream) => {
                let is_fresh = self.is_fresh(stream, span);
                let value = self.present(stream, span);
                let is_zero = self.with_number(value, BinaryOp::Eq, 0);
                self.binary(is_fresh, BinaryOp::And, is_zero)
            }
            Condition::WasTrue(stream) => self.at_offset(stream, -1, Value::Bool(false), span),
            Condition::IsLatestTrue(stream) => {
                self.latest_or(stream, Value::zero(self.spec[stream].ty), span)
            }
            Condition::HasHad(_, 0) => self.literal(Value::Bool(true), span),
            Condition::HasHad(stream, count) => {
                let marks = self.marks_of(stream);
                self.at_offset(marks, -(count as i64), Value::Bool(false), span)
            }
            Condition::HasLatest(stream) => {
                self.condition(&Condition::IsFresh(stream).or(&Condition::HasHad(stream, 1)), span)
            }
            Condition::Instant(instant) => self.node(ExprKind::Instant(instant), Type::Bool, span),
            Condition::IsTimeZero => {
                let now = self.node(ExprKind::Instant(Instant::Time), super::NANOS, span);
                self.with_number(now, BinaryOp::Eq, 0)
            }
            Condition::Not(ref inner) => {
                let inner = self.condition(inner, span);
                self.not(inner)
            }
            Condition::Any(ref parts) if parts.is_empty() => self.literal(Value::Bool(false), span),
            Condition::All(ref parts) | Condition::Any(ref parts) => {
                let op = if matches!(condition, Condition::All(_)) { BinaryOp::And } else { BinaryOp::Or };
                let parts: Vec<Expr> = parts.iter().map(|part| self.condition(part, span)).collect();
                self.joined(op, parts, span)
            }
        }
    }
}
