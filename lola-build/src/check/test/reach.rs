//! What the streams can do on events that carry only some of the inputs, whatever the values are.
//!
//! It may allow more than can happen, but never less. Only signals are looked into, since only they can be unknown.
//! Any other stream can have any value once its pacing is met.

use crate::ir::{Access, BinaryOp, Expr, ExprKind, Instant, Pacing, Role, Spec, StreamId, UnaryOp, Value};
use std::collections::{BTreeSet, HashSet};

/// The different sets of inputs that events have, each input by its head.
pub type EventKinds = HashSet<BTreeSet<StreamId>>;

/// The values that a stream or an expression may have. For a number, both are set if it may have any.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Values {
    may_be_true: bool,
    may_be_false: bool,
}

impl Values {
    const NONE: Self = Self { may_be_true: false, may_be_false: false };
    const ANY: Self = Self { may_be_true: true, may_be_false: true };

    fn only(value: bool) -> Self {
        Self { may_be_true: value, may_be_false: !value }
    }

    fn union(self, other: Self) -> Self {
        Self {
            may_be_true: self.may_be_true || other.may_be_true,
            may_be_false: self.may_be_false || other.may_be_false,
        }
    }

    fn provided(self, is_possible: bool) -> Self {
        if is_possible { self } else { Self::NONE }
    }

    /// The values of `if self then … else …`.
    fn choose(self, then: Self, otherwise: Self) -> Self {
        then.provided(self.may_be_true).union(otherwise.provided(self.may_be_false))
    }
}

pub struct Reach<'a> {
    spec: &'a Spec,
    end: u64,
    /// By stream.
    values: Vec<Values>,
}

impl<'a> Reach<'a> {
    /// What `events` can bring about until the time `end`. Without them, any event may come at any time.
    pub fn new(spec: &'a Spec, events: Option<&EventKinds>, end: u64) -> Self {
        let mut reach = Self { spec, end, values: vec![Values::ANY; spec.streams.len()] };
        let Some(events) = events.filter(|_| spec.is_timed) else { return reach };
        for (id, _) in spec.iter() {
            reach.values[id.0] = Values::ANY.provided(reach.is_paced(id, events));
        }
        reach.follow_signals();
        reach
    }

    pub fn has(&self, id: StreamId) -> bool {
        self.values[id.0] != Values::NONE
    }

    pub fn may_be(&self, id: StreamId, value: bool) -> bool {
        let Values { may_be_true, may_be_false } = self.values[id.0];
        if value { may_be_true } else { may_be_false }
    }

    /// Whether the pacing of a stream that is no signal is ever met.
    fn is_paced(&self, id: StreamId, events: &EventKinds) -> bool {
        let spec = self.spec;
        let carries = |inputs: &BTreeSet<StreamId>, input: StreamId| inputs.contains(&spec.head(input));
        match spec[id].clock.as_ref().map(|clock| &clock.pacing) {
            None => spec[id].role != Role::Input || events.iter().any(|inputs| carries(inputs, id)),
            Some(Pacing::Events(activation)) => events.iter().any(|inputs| {
                activation.groups().all(|group| group.iter().any(|&input| carries(inputs, input)))
            }),
            Some(Pacing::Periods(periods) | Pacing::Local(periods)) => {
                periods.is_empty() || periods.iter().any(|period| period.whole_nanos() <= self.end)
            }
            Some(Pacing::Signal) => false,
        }
    }

    /// Adds to the values of the signals until none gets more.
    fn follow_signals(&mut self) {
        let spec = self.spec;
        let mut pending =
            BTreeSet::from_iter(spec.iter().filter(|(_, each)| each.is_signal()).map(|(id, _)| id));
        let mut readers = vec![Vec::new(); spec.streams.len()];
        for &signal in &pending {
            for expr in spec[signal].expressions() {
                expr.walk(&mut |inner| match inner.kind {
                    ExprKind::Access(read, _) => readers[read.0].push(signal),
                    ExprKind::Instant(Instant::RunsOut(timer)) => readers[spec[timer].setter.0].push(signal),
                    _ => {}
                });
            }
        }
        while let Some(signal) = pending.pop_first() {
            let values = self.of_signal(signal);
            if std::mem::replace(&mut self.values[signal.0], values) != values {
                pending.extend(&readers[signal.0]);
            }
        }
    }

    fn of_signal(&self, id: StreamId) -> Values {
        let stream = &self.spec[id];
        let is_evaluated = stream.clock.as_ref().is_none_or(|clock| self.of(&clock.condition).may_be_true);
        // A fault leaves a value that the expression need not have.
        let faultless = stream.expr.as_ref().filter(|expr| !expr.may_fault());
        faultless.map_or(Values::ANY, |expr| self.of(expr)).provided(is_evaluated)
    }

    fn of(&self, expr: &Expr) -> Values {
        let [yes, no] = [true, false].map(Values::only);
        match &expr.kind {
            ExprKind::Literal(Value::Bool(value)) => Values::only(*value),
            ExprKind::Access(stream, Access::Present { .. }) => self.values[stream.0],
            ExprKind::Access(stream, Access::Offset { default, .. }) => {
                self.values[stream.0].union(self.of(default))
            }
            ExprKind::Access(stream, Access::IsFresh) => no.union(yes.provided(self.has(*stream))),
            ExprKind::Instant(Instant::RunsOut(timer)) => {
                let timer = &self.spec[*timer];
                no.union(yes.provided(timer.first <= self.end || self.has(timer.setter)))
            }
            ExprKind::Unary(UnaryOp::Not, operand) => self.of(operand).choose(no, yes),
            ExprKind::Chain(first, links) => links.iter().fold(self.of(first), |left, link| match link.op {
                BinaryOp::And => left.choose(self.of(&link.operand), no),
                BinaryOp::Or => left.choose(yes, self.of(&link.operand)),
                BinaryOp::Implies => left.choose(self.of(&link.operand), yes),
                _ => Values::ANY,
            }),
            ExprKind::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.of(part));
                condition.choose(then, otherwise)
            }
            _ => Values::ANY,
        }
    }
}
