//! Evaluates expressions on ranges, narrowed by the assumptions and by the conditions around them.

use crate::faults::model::Model;
use crate::faults::range;
use crate::ir::{
    Access, BinaryOp, Expr, ExprKind, Interval, Link, Op, OpId, Operator, StreamId, Type, UnaryOp,
};
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

/// Conditions say no more than this, which keeps a long chain of `&&` quick.
const MOST_BOUNDS: usize = 256;

/// The hash of an expression's shape. A collision only spoils a guess.
pub type Subject = u64;
type Bound = (Subject, Interval);

fn hash(shape: impl Hash) -> Subject {
    let mut hasher = DefaultHasher::new();
    shape.hash(&mut hasher);
    hasher.finish()
}

pub fn subject_of(id: StreamId) -> Subject {
    hash(id)
}

#[derive(Default)]
struct Estimate {
    /// `None` if it has no value: it is never reached, or reads a stream that has none yet.
    range: Option<Interval>,
    subject: Subject,
    /// For `abs(x)`, the subject of `x`.
    magnitude_of: Option<Subject>,
    /// What follows if it is false, and if it is true.
    follows: [Vec<Bound>; 2],
}

pub struct Evaluator<'a> {
    model: &'a Model<'a>,
    pub streams: Vec<Option<Interval>>,
    /// As of the last evaluation of each operation.
    pub operands: HashMap<OpId, [Interval; 2]>,
    /// What each Bool stream's value implies.
    follows: Vec<[Vec<Bound>; 2]>,
    pub granted: HashMap<Subject, Interval>,
    guards: Vec<Bound>,
}

impl<'a> Evaluator<'a> {
    pub fn new(model: &'a Model) -> Self {
        let count = model.spec.streams.len();
        Self {
            model,
            streams: vec![None; count],
            operands: HashMap::new(),
            follows: vec![Default::default(); count],
            granted: HashMap::new(),
            guards: Vec::new(),
        }
    }

    pub fn grant(&mut self, (subject, range): Bound) {
        let known = self.granted.entry(subject).or_insert(range);
        *known = known.meet(range).unwrap_or(range);
    }

    pub fn assume(&mut self, assumption: StreamId) {
        self.follows[assumption.0][1].clone().into_iter().for_each(|bound| self.grant(bound));
    }

    pub fn stream(&mut self, id: StreamId) -> Option<Interval> {
        let stream = &self.model.spec[id];
        let mut range = Some(range::whole(stream.ty));
        if let Some(expr) = &stream.expr {
            let estimate = self.expr(expr);
            (range, self.follows[id.0]) = (estimate.range, estimate.follows);
        }
        self.narrowed(Estimate { range, subject: subject_of(id), ..Estimate::default() }).range
    }

    fn narrowed(&self, estimate: Estimate) -> Estimate {
        let guards =
            self.guards.iter().filter(|(about, _)| *about == estimate.subject).map(|(_, bound)| bound);
        let mut bounds = guards.chain(self.granted.get(&estimate.subject));
        let range =
            estimate.range.and_then(|range| bounds.try_fold(range, |range, &bound| range.meet(bound)));
        Estimate { range, ..estimate }
    }

    fn guarded(&mut self, bounds: &[Bound], expr: &Expr) -> Estimate {
        let outer = self.guards.len();
        self.guards.extend(bounds);
        let estimate = self.expr(expr);
        self.guards.truncate(outer);
        estimate
    }

    fn expr(&mut self, expr: &Expr) -> Estimate {
        let estimate = match &expr.kind {
            ExprKind::Literal(value) => {
                let range = Some(Interval::point(range::key(*value)));
                Estimate { range, subject: hash((value, value.ty())), ..Estimate::default() }
            }
            ExprKind::Access(stream, access) => self.access(*stream, access),
            ExprKind::Instant(_) | ExprKind::Local(_) | ExprKind::Scope(_) => {
                unreachable!("`find` refuses timed specs")
            }
            ExprKind::Unary(op, operand) => self.unary(*op, operand, expr),
            ExprKind::Chain(first, links) => {
                let start = (self.expr(first), first.ty);
                return links.iter().fold(start, |(left, ty), link| (self.link(left, ty, link), link.ty)).0;
            }
            ExprKind::If(parts) => {
                let condition = self.expr(&parts[0]);
                let then = self.guarded(&condition.follows[1], &parts[1]);
                let otherwise = self.guarded(&condition.follows[0], &parts[2]);
                let subject = hash([condition.subject, then.subject, otherwise.subject]);
                Estimate { range: either(then.range, otherwise.range), subject, ..Estimate::default() }
            }
        };
        self.narrowed(estimate)
    }

    fn access(&mut self, id: StreamId, access: &Access) -> Estimate {
        let range = self.streams[id.0];
        match access {
            Access::Ahead(_) => {
                return Estimate { range: Some(range::whole(Type::Bool)), ..Estimate::default() };
            }
            Access::IsFresh | Access::Window(..) => unreachable!("`find` refuses timed specs and windows"),
            Access::Present { .. } => Estimate {
                range,
                subject: subject_of(id),
                magnitude_of: None,
                follows: self.follows[id.0].clone(),
            },
            Access::Offset { offset, default } => {
                let default = self.expr(default);
                let subject = hash((id, offset, default.subject));
                Estimate { range: either(range, default.range), subject, ..Estimate::default() }
            }
        }
    }

    fn operation(&mut self, operator: Operator, key: OpId, [a, b]: [&Estimate; 2]) -> Estimate {
        let operands = a.range.zip(b.range).map(<[Interval; 2]>::from);
        match operands {
            Some(operands) => self.operands.insert(key, operands),
            None => self.operands.remove(&key),
        };
        let mut range = operands.map(|operands| range::image(operator, operands).range);
        if operator.op == Op::Binary(BinaryOp::Mul) && a.subject == b.subject {
            range = range.and_then(|range| range.meet(Interval::new(0, i128::MAX)));
        }
        Estimate { range, subject: hash((operator, a.subject, b.subject)), ..Estimate::default() }
    }

    fn unary(&mut self, op: UnaryOp, operand: &Expr, expr: &Expr) -> Estimate {
        let inner = self.expr(operand);
        let mut result = self.operation(Operator::unary(op, operand.ty, expr.ty), expr.id, [&inner; 2]);
        match op {
            UnaryOp::Not => {
                result.follows = inner.follows;
                result.follows.reverse();
            }
            UnaryOp::IsNan => result.follows[0].push((inner.subject, range::numbers(operand.ty))),
            UnaryOp::Abs => result.magnitude_of = Some(inner.subject),
            UnaryOp::Neg | UnaryOp::BitNot | UnaryOp::FromBool | UnaryOp::Cast | UnaryOp::Math(_) => {}
        }
        result
    }

    fn link(&mut self, mut left: Estimate, ty: Type, link: &Link) -> Estimate {
        if let Some((deciding, decided)) = link.op.short_circuit() {
            let mut bounds = std::mem::take(&mut left.follows[usize::from(!deciding)]);
            let mut right = self.guarded(&bounds, &link.operand);
            bounds.append(&mut right.follows[usize::from(!decided)]);
            bounds.truncate(MOST_BOUNDS);
            let subject = hash((link.op, left.subject, right.subject));
            let mut result =
                Estimate { range: Some(range::whole(Type::Bool)), subject, ..Estimate::default() };
            result.follows[usize::from(!decided)] = bounds;
            return result;
        }
        let right = self.expr(&link.operand);
        let mut result = self.operation(Operator::link(ty, link), link.id, [&left, &right]);
        for (outcome, bounds) in [false, true].into_iter().zip(&mut result.follows) {
            if let Some(ordering) = Orderings::of(link.op, outcome) {
                bounds.extend(ordering.bounds(&left, &right, ty));
                bounds.extend(ordering.mirrored().bounds(&right, &left, ty));
            }
        }
        self.narrowed(result)
    }
}

fn either(a: Option<Interval>, b: Option<Interval>) -> Option<Interval> {
    a.into_iter().chain(b).reduce(Interval::hull)
}

/// The ways in which one value may lie to another, after a comparison of them.
#[derive(Clone, Copy)]
struct Orderings {
    below: bool,
    equal: bool,
    above: bool,
    /// One of them is NaN.
    apart: bool,
}

impl Orderings {
    fn of(op: BinaryOp, outcome: bool) -> Option<Self> {
        use BinaryOp::{Eq, Ge, Gt, Le, Lt, Ne};
        op.is_comparison().then_some(Self {
            below: matches!(op, Lt | Le | Ne) == outcome,
            equal: matches!(op, Le | Eq | Ge) == outcome,
            above: matches!(op, Gt | Ge | Ne) == outcome,
            apart: (op == Ne) == outcome,
        })
    }

    fn mirrored(self) -> Self {
        Self { below: self.above, above: self.below, ..self }
    }

    /// What follows for `this`.
    fn bounds(self, this: &Estimate, other: &Estimate, ty: Type) -> Vec<Bound> {
        let numbers = range::numbers(ty);
        let (Some(own), Some(others)) = (this.range, other.range) else { return Vec::new() };
        if self.apart && !numbers.covers(own.hull(others)) {
            return Vec::new();
        }
        let ways = [(self.below, BinaryOp::Lt), (self.equal, BinaryOp::Eq), (self.above, BinaryOp::Gt)];
        let parts = ways.into_iter().filter(|(is_open, _)| *is_open);
        let parts = parts.filter_map(|(_, op)| others.satisfying(op).meet(numbers)?.meet(own));
        // No value meets a bound outside the type, so what it guards counts as never reached.
        let bound = parts.reduce(Interval::hull).unwrap_or(Interval::point(i128::MAX));
        let mirrored = this.magnitude_of.map(|inner| (inner, Interval::new(-bound.greatest, bound.greatest)));
        std::iter::once((this.subject, bound)).chain(mirrored).collect()
    }
}
