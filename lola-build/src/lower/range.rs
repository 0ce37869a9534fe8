//! Infers a range for each integer stream, and from those the operations that cannot fault.
//!
//! The ranges hold on every trace. They do not rely on an `assume`, since a monitor goes on when one fails.

use super::interval::{self, Operand};
use crate::ir::{Access, BinaryOp, Expr, ExprKind, Interval, Link, OpId, Spec, StreamId, UnaryOp, Value};
use crate::plan::Plan;
use std::collections::{HashSet, VecDeque};

/// Longer expressions keep all their checks, which keeps this analysis and their proof quick.
const MOST_NODES: usize = 64;

#[derive(Debug)]
pub struct Ranges {
    /// The range of each integer stream. It includes 0, which memory has where a stream has no value.
    streams: Vec<Option<Interval>>,
    safe: HashSet<OpId>,
}

impl Ranges {
    /// The range of a stream, or `None` if it is no integer.
    pub fn of(&self, id: StreamId) -> Option<Interval> {
        self.streams[id.0]
    }

    pub fn cannot_fault(&self, operation: OpId) -> bool {
        self.safe.contains(&operation)
    }

    pub(super) fn infer(spec: &Spec, plan: &Plan) -> Self {
        let short: Vec<(StreamId, &Expr)> = plan
            .order()
            .filter_map(|id| Some((id, spec[id].expr.as_ref().filter(|expr| is_short(expr))?)))
            .collect();
        let mut solver = RangeSolver {
            ranges: spec.streams.iter().map(|stream| stream.ty.as_int().map(Interval::of)).collect(),
            definitions: vec![None; spec.streams.len()],
            readers: plan.readers(),
            order: Vec::new(),
        };
        // The contract of a ring or a table says nothing of a range, so a stream in one keeps its type's.
        for &(id, expr) in short.iter().filter(|(id, expr)| {
            expr.ty.as_int().is_some() && plan[*id].history.fields().is_some() && spec[*id].table.is_none()
        }) {
            solver.ranges[id.0] = Some(Interval::point(0));
            solver.definitions[id.0] = Some(expr);
            solver.order.push(id);
        }
        solver.widen();
        solver.narrow();
        // Narrowing is only a guess. This makes the ranges inductive again, whatever it did.
        solver.widen();

        let mut evaluator =
            RangeEvaluator { streams: &solver.ranges, known: Vec::new(), safe: Some(HashSet::new()) };
        let conditions = spec.streams.iter().filter_map(|stream| Some(&stream.clock.as_ref()?.condition));
        for expr in
            short.iter().map(|(_, expr)| *expr).chain(conditions.filter(|condition| is_short(condition)))
        {
            evaluator.expr(expr);
        }
        Self { safe: evaluator.safe.unwrap_or_default(), streams: solver.ranges }
    }
}

pub(super) fn is_short(expr: &Expr) -> bool {
    let mut nodes = 0;
    expr.walk(&mut |_| nodes += 1);
    nodes <= MOST_NODES
}

struct RangeSolver<'a> {
    ranges: Vec<Option<Interval>>,
    definitions: Vec<Option<&'a Expr>>,
    readers: Vec<Vec<StreamId>>,
    order: Vec<StreamId>,
}

impl RangeSolver<'_> {
    fn evaluate(&self, id: StreamId) -> Option<Interval> {
        let mut evaluator = RangeEvaluator { streams: &self.ranges, known: Vec::new(), safe: None };
        Some(evaluator.expr(self.definitions[id.0]?).range?.hull(Interval::point(0)))
    }

    /// Grows the ranges until each covers its expression's. An end that moves again goes to its type's end.
    fn widen(&mut self) {
        let mut queue: VecDeque<StreamId> = self.order.iter().copied().collect();
        let mut is_queued: Vec<bool> = self.definitions.iter().map(Option::is_some).collect();
        let mut has_grown = vec![false; self.ranges.len()];
        while let Some(id) = queue.pop_front() {
            is_queued[id.0] = false;
            let ty = self.definitions[id.0].and_then(|expr| expr.ty.as_int());
            let (Some(ty), Some(old), Some(found)) = (ty, self.ranges[id.0], self.evaluate(id)) else {
                continue;
            };
            if old.covers(found) {
                continue;
            }
            let least = if found.least < old.least { ty.least() } else { old.least };
            let greatest = if found.greatest > old.greatest { ty.greatest() } else { old.greatest };
            let again = std::mem::replace(&mut has_grown[id.0], true);
            self.ranges[id.0] = Some(if again { Interval::new(least, greatest) } else { old.hull(found) });
            queue.extend(
                self.readers[id.0].iter().filter(|reader| !std::mem::replace(&mut is_queued[reader.0], true)),
            );
        }
    }

    fn narrow(&mut self) {
        for &id in &self.order {
            self.ranges[id.0] = self.evaluate(id);
        }
    }
}

/// An access that has the same value wherever one expression repeats it: stream, offset and default.
type Subject = (StreamId, i64, Option<Value>);
type Fact = (Subject, Interval);

/// What is known of an expression's value.
#[derive(Default)]
struct Knowledge {
    range: Option<Interval>,
    literal: Option<i128>,
    subject: Option<Subject>,
    /// What follows if it is false, and if it is true.
    follows: [Vec<Fact>; 2],
}

impl Knowledge {
    fn within(range: Option<Interval>) -> Self {
        Self { range, ..Self::default() }
    }

    fn operand(&self) -> Option<Operand> {
        Some(Operand { range: self.range?, literal: self.literal })
    }
}

struct RangeEvaluator<'a> {
    streams: &'a [Option<Interval>],
    /// What the conditions around the current place say.
    known: Vec<Fact>,
    /// The operations that cannot fault. They are collected only once the ranges are final.
    safe: Option<HashSet<OpId>>,
}

impl RangeEvaluator<'_> {
    fn given(&mut self, facts: &[Fact], expr: &Expr) -> Knowledge {
        let outer = self.known.len();
        self.known.extend(facts);
        let result = self.expr(expr);
        self.known.truncate(outer);
        result
    }

    fn operation(&mut self, id: OpId, (range, is_safe): (Interval, bool)) -> Knowledge {
        if is_safe && let Some(safe) = &mut self.safe {
            safe.insert(id);
        }
        Knowledge::within(Some(range))
    }

    fn expr(&mut self, expr: &Expr) -> Knowledge {
        match &expr.kind {
            ExprKind::Literal(value) => Knowledge {
                literal: value.as_int(),
                ..Knowledge::within(value.as_int().map(Interval::point))
            },
            ExprKind::Access(stream, access) => {
                let (default_range, subject) = match access {
                    Access::IsFresh | Access::Window(..) | Access::Ahead(_) => {
                        return Knowledge::within(expr.ty.as_int().map(Interval::of));
                    }
                    Access::Present { .. } => (None, Some((*stream, 0, None))),
                    Access::Offset { offset, default } => {
                        let literal =
                            if let ExprKind::Literal(value) = default.kind { Some(value) } else { None };
                        (self.expr(default).range, literal.map(|_| (*stream, *offset, literal)))
                    }
                };
                let range = self.streams[stream.0].map(|range| range.hull(default_range.unwrap_or(range)));
                let facts = self.known.iter().filter(|(about, _)| Some(*about) == subject);
                let range = range
                    .map(|range| facts.fold(range, |range, (_, fact)| range.meet(*fact).unwrap_or(range)));
                Knowledge { subject, ..Knowledge::within(range) }
            }
            // What is known of one instance says nothing of another, so a scope keeps all its checks.
            ExprKind::Instant(_) | ExprKind::Local(_) | ExprKind::Scope(_) => {
                Knowledge::within(expr.ty.as_int().map(Interval::of))
            }
            ExprKind::Unary(op, operand) => self.unary(*op, operand, expr),
            ExprKind::Chain(first, links) => {
                let first = self.expr(first);
                links.iter().fold(first, |left, link| self.link(left, link))
            }
            ExprKind::If(parts) => {
                let [if_false, if_true] = self.expr(&parts[0]).follows;
                let then = self.given(&if_true, &parts[1]);
                let otherwise = self.given(&if_false, &parts[2]);
                Knowledge::within(then.range.zip(otherwise.range).map(|(a, b)| a.hull(b)))
            }
        }
    }

    fn unary(&mut self, op: UnaryOp, operand: &Expr, expr: &Expr) -> Knowledge {
        use UnaryOp::*;
        let Knowledge { range, follows: [if_false, if_true], .. } = self.expr(operand);
        let Some(ty) = expr.ty.as_int() else {
            return Knowledge {
                follows: if op == Not { [if_true, if_false] } else { <_>::default() },
                ..Knowledge::default()
            };
        };
        let exact = match (op, range) {
            (FromBool, _) => Interval::new(0, 1),
            (Neg, Some(range)) => range.negated(),
            (Abs, Some(range)) => range.magnitude(),
            (Cast, Some(range)) => range,
            (Neg | Abs | Cast, None) | (Not | BitNot | IsNan | CountOnes | Math(_), _) => {
                return Knowledge::within(Some(Interval::of(ty)));
            }
        };
        self.operation(expr.id, (exact.saturated(ty), Interval::of(ty).covers(exact)))
    }

    fn link(&mut self, mut left: Knowledge, link: &Link) -> Knowledge {
        let mut result = Knowledge::default();
        if let Some((deciding, decided)) = link.op.short_circuit() {
            let mut facts = std::mem::take(&mut left.follows[usize::from(!deciding)]);
            facts.append(&mut self.given(&facts, &link.operand).follows[usize::from(!decided)]);
            result.follows[usize::from(!decided)] = facts;
            return result;
        }
        let right = self.expr(&link.operand);
        let (Some(a), Some(b)) = (left.operand(), right.operand()) else { return result };
        if let Some(ty) = link.ty.as_int() {
            return self.operation(link.id, interval::apply(link.op, a, b, ty));
        }
        let Some((negated, _)) = relatives(link.op) else { return result };
        for (facts, op) in result.follows.iter_mut().zip([negated, link.op]) {
            let Some((_, mirrored)) = relatives(op) else { continue };
            facts.extend(left.subject.map(|subject| (subject, b.range.satisfying(op))));
            facts.extend(right.subject.map(|subject| (subject, a.range.satisfying(mirrored))));
        }
        result
    }
}

/// For a comparison of integers: the one that holds when it does not, and itself with swapped operands.
fn relatives(op: BinaryOp) -> Option<(BinaryOp, BinaryOp)> {
    use BinaryOp::*;
    let all = [(Lt, Ge, Gt), (Le, Gt, Ge), (Gt, Le, Lt), (Ge, Lt, Le), (Eq, Ne, Eq), (Ne, Eq, Ne)];
    all.into_iter()
        .find_map(|(comparison, negated, mirrored)| (comparison == op).then_some((negated, mirrored)))
}
