//! How a value differs between a run with a NaN and one without, and what each operation makes of that.

use super::graph::{NanGraph, Node, NodeId, NodeKind, ReadKind, Trend};
use super::order;
use crate::faults::range;
use crate::ir::{BinaryOp, Op, Operator, Type, UnaryOp, Value};
use Deviation::{FromNan, Higher, Lower, ToNan};

/// How a value in the run with the NaN differs from that in the run without. `false` is lower than `true`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Deviation {
    Lower,
    Higher,
    ToNan,
    /// It is a number, and would have been NaN.
    FromNan,
}

pub const EITHER: &[Deviation] = &[Lower, Higher];
pub const ANY: &[Deviation] = &[Lower, Higher, ToNan, FromNan];

/// Where a deviation comes from, for the report.
#[derive(Clone, Copy, Debug)]
pub struct Provenance {
    /// Where the NaN arose.
    pub origin: NodeId,
    /// The comparison that it went into, and on which side.
    pub comparison: Option<(NodeId, usize)>,
    /// Whether the opposite change on the way would have had the same result.
    pub is_two_way: bool,
}

/// All that a NaN may do to one node.
#[derive(Clone, Copy, Default)]
pub struct Effect {
    /// The cause of each deviation that is possible, in the order of [`ANY`]. That the value stays the same is always
    /// possible.
    causes: [Option<Provenance>; 4],
    /// Its value in the run with the NaN.
    pub known: Option<Value>,
}

impl Deviation {
    pub fn is_about_nan(self) -> bool {
        matches!(self, ToNan | FromNan)
    }

    pub fn is_possible_in(self, node: &Node) -> bool {
        node.bounds.can_be_nan || !self.is_about_nan()
    }
}

impl Trend {
    /// What `change` does to the result of an operation that has this trend and passes a NaN on.
    pub fn results(self, change: Deviation) -> &'static [Deviation] {
        match (change, self) {
            (ToNan, _) => &[ToNan],
            (FromNan, _) => &[FromNan],
            (Lower | Higher, Self::Unknown) => EITHER,
            (Lower, Self::Rising) | (Higher, Self::Falling) => &[Lower],
            (Higher, Self::Rising) | (Lower, Self::Falling) => &[Higher],
        }
    }
}

/// What `change` does to a maximum, which is `Rising`, or to a minimum. Each skips a NaN unless it has nothing else.
pub fn extreme(direction: Trend, change: Deviation) -> &'static [Deviation] {
    match (change, direction == Trend::Rising) {
        (Lower | Higher, _) => Trend::Rising.results(change),
        (ToNan, true) => &[Lower, ToNan],
        (ToNan, false) => &[Higher, ToNan],
        (FromNan, true) => &[Higher, FromNan],
        (FromNan, false) => &[Lower, FromNan],
    }
}

impl Provenance {
    pub fn at(origin: NodeId) -> Self {
        Self { origin, comparison: None, is_two_way: false }
    }

    /// The provenance after an operation that gave these `results`.
    pub fn through(self, results: &[Deviation]) -> Self {
        Self {
            is_two_way: self.is_two_way || (results.contains(&Lower) && results.contains(&Higher)),
            ..self
        }
    }
}

fn nan(ty: Type) -> Value {
    range::nearest(ty, f64::NAN)
}

fn is_nan(value: Value) -> bool {
    range::approximate(value).is_nan()
}

impl Effect {
    /// The effect on a node that has `value` in both runs.
    pub fn constant(value: Value) -> Self {
        Self { known: Some(value), ..Self::default() }
    }

    /// The effect on a node of type `ty` that has changed in just this way.
    pub fn certain(ty: Type, change: Deviation, cause: Provenance) -> Self {
        let known = match change {
            ToNan => Some(nan(ty)),
            Lower | Higher if ty == Type::Bool => Some(Value::Bool(change == Higher)),
            Lower | Higher | FromNan => None,
        };
        let mut effect = Self { known, ..Self::default() };
        effect.causes[change as usize] = Some(cause);
        effect
    }

    pub fn cause(&self, change: Deviation) -> Option<Provenance> {
        self.causes[change as usize]
    }

    pub fn changes(&self) -> impl Iterator<Item = (Deviation, Provenance)> {
        ANY.iter().filter_map(|&change| Some((change, self.cause(change)?)))
    }

    pub fn is_unchanged(&self) -> bool {
        self.changes().next().is_none()
    }

    pub fn without(mut self, change: Deviation) -> Self {
        self.causes[change as usize] = None;
        self
    }

    /// Its value, if that is known and the same in both runs.
    fn fixed(&self) -> Option<Value> {
        self.known.filter(|_| self.is_unchanged())
    }

    /// The effect on the node `id`, from those on its `operands`.
    pub fn on(graph: &NanGraph, id: NodeId, operands: &[Self]) -> Self {
        let node = &graph[id];
        let mut effect = Self { known: known(graph, node, operands), ..Self::default() };
        for (side, operand) in operands.iter().enumerate() {
            for (change, cause) in operand.changes() {
                let results = results(graph, node, operands, side, change);
                let mut cause = cause.through(results);
                if change == ToNan && matches!(node.kind, NodeKind::Apply(_, Some(_))) {
                    cause = Provenance { comparison: Some((id, side)), is_two_way: false, ..cause };
                }
                for &result in results {
                    if result.is_possible_in(node) && effect.agrees_with(result) {
                        effect.causes[result as usize].get_or_insert(cause);
                    }
                }
            }
        }
        effect
    }

    /// Whether `change` can end in the known value.
    fn agrees_with(&self, change: Deviation) -> bool {
        match self.known {
            None => true,
            Some(Value::Bool(value)) => change == if value { Higher } else { Lower },
            Some(value) => (change == ToNan) == is_nan(value),
        }
    }
}

/// The value of `node` in the run with the NaN.
fn known(graph: &NanGraph, node: &Node, operands: &[Effect]) -> Option<Value> {
    match (node.kind, operands) {
        (NodeKind::Value(_), [expression]) => expression.known,
        (NodeKind::If, [condition, then, otherwise]) => match condition.known {
            Some(Value::Bool(true)) => then.known,
            Some(_) => otherwise.known,
            None => then.known.filter(|_| then.known == otherwise.known),
        },
        (NodeKind::Apply(operator, _), [left @ right] | [left, right]) => match (left.known, right.known) {
            (Some(left), Some(right)) => Some(operator.apply([left, right]).value),
            (Some(value), None) => decided(operator, 0, value, &graph[node.operands[1]]),
            (None, Some(value)) => decided(operator, 1, value, &graph[node.operands[0]]),
            (None, None) => None,
        },
        _ => None,
    }
}

/// The result of a binary `operator`, if `value` on `side` decides it whatever the `other` operand is.
fn decided(operator: Operator, side: usize, value: Value, other: &Node) -> Option<Value> {
    use BinaryOp::*;
    let Op::Binary(op) = operator.op else { return None };
    match (op, value) {
        (And, Value::Bool(false)) | (Or, Value::Bool(true)) => Some(value),
        (Implies, Value::Bool(holds)) if holds == (side == 1) => Some(Value::Bool(true)),
        _ if !is_nan(value) => None,
        (Eq | Ne | Lt | Le | Gt | Ge, _) => Some(Value::Bool(op == Ne)),
        (Add | Sub | Mul | Div | Rem | Atan2, _) => Some(value),
        (AtLeast | AtMost, _) if side == 0 => Some(value),
        // `hypot` of an infinity and NaN is infinite.
        (Hypot, _) if range::finite(other.ty).covers(other.bounds.numbers) => Some(value),
        // `NaN ** 0.0` is 1.
        (Pow, _) if side == 0 && !other.bounds.numbers.holds(0) => Some(value),
        _ => None,
    }
}

/// What `change` of the operand on `side` can do to `node`.
fn results(
    graph: &NanGraph,
    node: &Node,
    operands: &[Effect],
    side: usize,
    change: Deviation,
) -> &'static [Deviation] {
    let same = Trend::Rising.results(change);
    match (node.kind, operands) {
        (NodeKind::Value(_), _) => same,
        (NodeKind::Read(_, ReadKind::Offset(_) | ReadKind::Latest | ReadKind::Settled), _) if side == 0 => {
            same
        }
        (NodeKind::If, [condition, ..]) if side > 0 => {
            let is_other_branch_taken = condition.known == Some(Value::Bool(side == 2));
            if is_other_branch_taken { &[] } else { same }
        }
        (NodeKind::If, [_, then, otherwise])
            if then.fixed().is_some() && then.fixed() == otherwise.fixed() =>
        {
            &[]
        }
        (NodeKind::If, _) => match order::of_choice(graph, node.operands[1], node.operands[2]) {
            Trend::Unknown => ANY,
            trend => trend.results(change),
        },
        (NodeKind::Apply(operator, _), _) if is_overruled(graph, node, operator, operands, side) => &[],
        (NodeKind::Apply(operator, _), _) if change.is_about_nan() => of_nan_operand(operator, side, change),
        (NodeKind::Apply(operator, _), _) if operator.op == Op::Unary(UnaryOp::IsNan) => &[],
        // Beside a NaN, one number can decide whether the result is NaN, as in `hypot(NaN, ∞)` and `NaN ** 0.0`.
        (NodeKind::Apply(Operator { op: Op::Binary(BinaryOp::Hypot | BinaryOp::Pow), .. }, _), _)
            if graph[node.operands[1 - side]].bounds.can_be_nan =>
        {
            ANY
        }
        (NodeKind::Apply(operator, _), _) if !node.makes_nan => {
            order::of_operator(graph, node, operator, side).results(change)
        }
        _ => ANY,
    }
}

/// Whether the other operand decides the result in both runs, as `false` does in an `&&`.
fn is_overruled(graph: &NanGraph, node: &Node, operator: Operator, operands: &[Effect], side: usize) -> bool {
    let other = operands.get(1 - side).and_then(Effect::fixed);
    other.is_some_and(|value| decided(operator, 1 - side, value, &graph[node.operands[side]]).is_some())
}

/// What it does to the result of `operator` that `change` makes the operand on `side` NaN, or a number.
fn of_nan_operand(operator: Operator, side: usize, change: Deviation) -> &'static [Deviation] {
    let nan_is = |answer: bool| -> &'static [Deviation] {
        if answer == (change == ToNan) { &[Higher] } else { &[Lower] }
    };
    match operator.op {
        Op::Unary(UnaryOp::IsNan) | Op::Binary(BinaryOp::Ne) => nan_is(true),
        Op::Binary(op) if op.is_comparison() => nan_is(false),
        Op::Binary(BinaryOp::Max) => extreme(Trend::Rising, change),
        Op::Binary(BinaryOp::Min) => extreme(Trend::Falling, change),
        Op::Binary(BinaryOp::AtLeast) if side == 1 => extreme(Trend::Rising, change),
        Op::Binary(BinaryOp::AtMost) if side == 1 => extreme(Trend::Falling, change),
        _ if operator.result.is_float() => Trend::Rising.results(change),
        // A cast to an integer gives 0.
        _ => EITHER,
    }
}
