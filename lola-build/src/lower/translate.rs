//! Translates one stream's expression to a formula.

use super::formula::{Formulas, LoweredScope, NodeId, NodeOp, Outcome};
use super::latest::Latest;
use super::phase::Phase;
use super::predictable::Predictable;
use super::range::Ranges;
use crate::ir::{
    Access, BinaryOp, Binder, Expr, ExprKind, Instant, Link, OpId, Role, Scope, Stream, StreamId, TableId,
    Type, Value, WindowId,
};
use crate::plan::Plan;

/// Up to this cost it is cheaper to compute a branch in vain than to risk mispredicting it.
const CHEAP: u32 = 16;

/// Where accesses find their values.
#[derive(Clone, Copy)]
pub enum ValueSource<'a> {
    Memory {
        ranges: &'a Ranges,
        predictable: &'a Predictable,
        latest: &'a Latest,
        reader: StreamId,
        phase: Phase,
    },
    History,
    /// As `History`, but histories start as zeros, so that a default of zero needs no test.
    ZeroedHistory,
}

pub struct Translator<'a> {
    pub formulas: &'a mut Formulas,
    plan: &'a Plan,
    source: ValueSource<'a>,
    /// Whether to try the rewrite in `extreme`.
    pub may_test_extremes: bool,
    /// Whether that rewrite has applied.
    pub tests_extremes: bool,
    /// Whether some access has a default that the zeros in memory cannot stand for.
    pub needs_defaults: bool,
    /// The step from which on every past access with such a default finds its value.
    pub last_tested_step: u64,
    /// Whether the stream is a hidden one, as the counters of temporal operators are.
    is_hidden: bool,
    /// The tables of the reader, and of the instance that an aggregation is testing.
    own: Option<TableId>,
    visited: Option<TableId>,
}

impl<'a> Translator<'a> {
    pub fn new(formulas: &'a mut Formulas, plan: &'a Plan, source: ValueSource<'a>) -> Self {
        Self {
            formulas,
            plan,
            source,
            may_test_extremes: false,
            tests_extremes: false,
            needs_defaults: false,
            last_tested_step: 0,
            is_hidden: false,
            own: if let ValueSource::Memory { reader, .. } = source { plan[reader].table } else { None },
            visited: None,
        }
    }

    pub fn stream(&mut self, stream: &Stream) -> Outcome {
        self.is_hidden = stream.owner().is_some();
        let outcome = stream.expr.as_ref().map_or(Outcome::faultless(NodeId::FALSE), |expr| self.expr(expr));
        match &stream.role {
            Role::Trigger(trigger) if trigger.is_assumption => {
                Outcome { value: self.formulas.not(outcome.value), ..outcome }
            }
            _ => outcome,
        }
    }

    pub fn is_safe(&self, operation: OpId) -> bool {
        matches!(self.source, ValueSource::Memory { ranges, .. } if ranges.cannot_fault(operation))
    }

    fn latest(&self) -> Option<&'a Latest> {
        if let ValueSource::Memory { latest, .. } = self.source { Some(latest) } else { None }
    }

    fn through_extreme(&mut self, outcome: Outcome) -> Outcome {
        let value = self.may_test_extremes.then(|| self.formulas.test_of_extreme(outcome.value)).flatten();
        self.tests_extremes |= value.is_some();
        Outcome { value: value.unwrap_or(outcome.value), ..outcome }
    }

    fn after(&mut self, earlier_fault: NodeId, outcome: Outcome) -> Outcome {
        Outcome { fault: self.formulas.or(earlier_fault, outcome.fault), ..outcome }
    }

    pub fn expr(&mut self, expr: &Expr) -> Outcome {
        match &expr.kind {
            ExprKind::Literal(value) => Outcome::faultless(self.formulas.constant(*value)),
            ExprKind::Access(stream, Access::Present { .. }) => self.read(*stream, 0, expr.ty),
            ExprKind::Access(stream, Access::Offset { offset, default }) => {
                self.offset(*stream, *offset, default)
            }
            ExprKind::Access(stream, Access::IsFresh) => self.leaf(NodeOp::IsFresh(*stream), expr.ty),
            ExprKind::Access(_, Access::Window(WindowId(window), reading)) => {
                self.leaf(NodeOp::Fold(self.plan.fold_of[*window], *reading), expr.ty)
            }
            ExprKind::Access(stream, Access::Ahead(bound)) => {
                self.leaf(NodeOp::Ahead(*stream, *bound), expr.ty)
            }
            ExprKind::Instant(Instant::Time) => self.leaf(NodeOp::Time, expr.ty),
            ExprKind::Instant(Instant::IsDue(period)) => {
                let number = self.plan.schedule.as_ref().map_or(0, |schedule| schedule.number(*period));
                self.leaf(NodeOp::IsDue(number), expr.ty)
            }
            ExprKind::Instant(Instant::RunsOut(timer)) => self.leaf(NodeOp::RunsOut(*timer), expr.ty),
            ExprKind::Instant(Instant::IsDeadline) => self.leaf(NodeOp::IsDeadline, expr.ty),
            ExprKind::Instant(Instant::Tunable(id)) => self.leaf(NodeOp::Tunable(*id), expr.ty),
            ExprKind::Local(local) => self.leaf(NodeOp::Local(*local), expr.ty),
            ExprKind::Scope(scope) => self.scope(scope),
            ExprKind::Unary(op, operand) => {
                let operand = self.expr(operand);
                let result = self.formulas.unary(*op, operand.value, expr.ty);
                let result = if self.is_safe(expr.id) { Outcome::faultless(result.value) } else { result };
                self.after(operand.fault, result)
            }
            ExprKind::Chain(first, links) => self.chain(first, links),
            ExprKind::If(parts) if self.latest().is_some_and(|latest| latest.is_in_memory(parts)) => {
                self.expr(&parts[2])
            }
            ExprKind::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.expr(part));
                let can_fault = [then, otherwise].iter().any(|arm| arm.can_fault());
                let must_branch = match self.source {
                    // A branch that the processor predicts is cheaper than a check made in vain.
                    ValueSource::Memory { predictable, .. } => can_fault && predictable.holds_for(&parts[0]),
                    ValueSource::History | ValueSource::ZeroedHistory => true,
                };
                let chosen = self.choose(condition.value, then, otherwise, must_branch);
                self.after(condition.fault, chosen)
            }
        }
    }

    pub fn chain(&mut self, first: &Expr, links: &[Link]) -> Outcome {
        if self.latest().is_some_and(|latest| latest.starts_in_memory(first, links)) {
            return self.chain(&links[0].operand, &links[1..]);
        }
        let first = self.expr(first);
        links.iter().fold(first, |left, link| {
            let linked = self.link(left, link);
            self.through_extreme(linked)
        })
    }

    fn scope(&mut self, Scope { binder, operands, body }: &Scope) -> Outcome {
        let own = self.own;
        let visited = self.visited;
        if let Binder::Gather { stream, .. } = binder {
            self.visited = self.plan[*stream].table;
        }
        let operands = operands.iter().map(|operand| self.expr(operand)).collect();
        self.visited = visited;
        let scoped = LoweredScope { binder: *binder, operands, body: self.expr(body), own, visited };
        self.formulas.scope(scoped, body.ty)
    }

    /// `left op right` for `&&`, `||` and `->`, where the right side counts only if the left does not decide.
    pub fn lazy(&mut self, op: BinaryOp, left: Outcome, right: Outcome) -> Outcome {
        let (deciding, decided) = op.short_circuit().unwrap_or_default();
        let decided = Outcome::faultless(self.formulas.constant(Value::Bool(decided)));
        let (then, otherwise) = if deciding { (decided, right) } else { (right, decided) };
        let chosen = self.choose(left.value, then, otherwise, false);
        self.after(left.fault, chosen)
    }

    fn link(&mut self, left: Outcome, link: &Link) -> Outcome {
        let right = self.expr(&link.operand);
        if link.op.short_circuit().is_some() {
            return self.lazy(link.op, left, right);
        }
        let result = if self.is_safe(link.id) {
            let (a, b) = self.countdown(link, left.value, right.value).unwrap_or((left.value, right.value));
            Outcome::faultless(self.formulas.safe_binary(link.op, a, b, link.ty))
        } else {
            self.formulas.binary(link.op, left.value, right.value, link.ty)
        };
        let operands_fault = self.formulas.or(left.fault, right.fault);
        self.after(operands_fault, result)
    }

    /// The operands of `n - min(n, 1)` for `max(n, 1) - 1`, which is how a temporal operator counts down.
    ///
    /// LLVM takes the second for a saturating subtraction. It puts two of those into one vector, and
    /// the way there and back costs more than all the rest of such a step.
    fn countdown(&mut self, link: &Link, left: NodeId, right: NodeId) -> Option<(NodeId, NodeId)> {
        let NodeOp::Binary(BinaryOp::Max, count, floor) = self.formulas[left].op else { return None };
        let is_one = self.formulas.as_constant(right).and_then(Value::as_int) == Some(1);
        let is_unsigned = link.ty.as_int().is_some_and(|int| !int.is_signed());
        (self.is_hidden && link.op == BinaryOp::Sub && floor == right && is_one && is_unsigned)
            .then(|| (count, self.formulas.binary(BinaryOp::Min, count, right, link.ty).value))
    }

    fn choose(&mut self, condition: NodeId, then: Outcome, otherwise: Outcome, must_branch: bool) -> Outcome {
        if must_branch || [then, otherwise].iter().any(|arm| self.formulas[arm.value].cost > CHEAP) {
            return self.formulas.branch(condition, then, otherwise);
        }
        Outcome {
            value: self.formulas.select(condition, then.value, otherwise.value),
            fault: self.formulas.select(condition, then.fault, otherwise.fault),
        }
    }

    fn read(&mut self, stream: StreamId, offset: i64, ty: Type) -> Outcome {
        let read = match self.source {
            ValueSource::Memory { reader, .. } => {
                NodeOp::Read { stream, age: self.plan.age(reader, offset, stream) }
            }
            ValueSource::History | ValueSource::ZeroedHistory => NodeOp::History { stream, offset },
        };
        self.leaf(read, ty)
    }

    fn leaf(&mut self, op: NodeOp, ty: Type) -> Outcome {
        Outcome::faultless(self.formulas.node(op, ty))
    }

    fn offset(&mut self, stream: StreamId, offset: i64, default: &Expr) -> Outcome {
        let read = self.read(stream, offset, default.ty);
        let ty = default.ty;
        let Some(test) = self.existence_test(stream, offset, default) else { return read };
        let default = self.expr(default);
        if test == NodeOp::ExtraBelow(0) {
            return Outcome { value: self.formulas.node(NodeOp::Fallback(default.value), ty), ..default };
        }
        let exists = self.formulas.node(test, Type::Bool);
        self.formulas.branch(exists, read, default)
    }

    /// The test of whether an access finds its value, or `None` where memory always holds the right one.
    fn existence_test(&mut self, stream: StreamId, offset: i64, default: &Expr) -> Option<NodeOp> {
        let (reader, phase) = match self.source {
            ValueSource::Memory { .. } | ValueSource::ZeroedHistory if default.is_zero() => return None,
            _ if self.plan.schedule.is_some() => return Some(NodeOp::HasHad(stream, offset.unsigned_abs())),
            ValueSource::History | ValueSource::ZeroedHistory => return Some(NodeOp::Exists(offset)),
            ValueSource::Memory { reader, phase, .. } => (reader, phase),
        };
        self.needs_defaults = true;
        let steps_behind = self.plan[reader].delay.saturating_add_signed(-offset);
        if offset < 0 {
            self.last_tested_step = self.last_tested_step.max(steps_behind);
            (phase != Phase::Loop).then_some(NodeOp::StepAtLeast(steps_behind))
        } else {
            (phase == Phase::Postfix).then_some(NodeOp::ExtraBelow(steps_behind))
        }
    }
}
