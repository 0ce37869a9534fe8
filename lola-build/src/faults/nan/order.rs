//! In which direction an operation goes when one of its operands rises.

use super::graph::{NanGraph, Node, NodeId, NodeKind, Trend};
use crate::faults::range;
use crate::ir::{BinaryOp, Interval, MathFunction, Op, Operator, UnaryOp};

/// How far into two expressions [`is_at_least`] looks.
const MOST_DEPTH: usize = 6;

/// The trend of `node`, which applies `operator`, in its operand on `side`. It speaks of numbers and Bools only.
pub fn of_operator(graph: &NanGraph, node: &Node, operator: Operator, side: usize) -> Trend {
    use BinaryOp::*;
    use Trend::{Falling, Rising, Unknown};
    let own = &graph[node.operands[side]];
    let op = match operator.op {
        Op::Unary(op) => return of_unary(op, own),
        Op::Binary(op) => op,
    };
    let other = graph[node.operands[1 - side]].bounds.numbers;
    let by_side = |trends: [Trend; 2]| trends[side];
    match op {
        And | Or | Add | Min | Max | AtLeast | AtMost => Rising,
        Sub | Gt | Ge => by_side([Rising, Falling]),
        Implies | Lt | Le => by_side([Falling, Rising]),
        Eq => of_equality(own, other),
        Ne => of_equality(own, other).reversed(),
        Mul => of_sign(other),
        // The zero of a float has either sign.
        Div if side == 0 && !(node.ty.is_float() && other.holds(0)) => of_sign(other),
        BitOr if sets_bits_or_none(graph, own) => Rising,
        Div | Rem | Pow | Shl | Shr | BitOr | BitXor | BitAnd => Unknown,
        Atan2 | Hypot | WrappingAdd | WrappingSub => Unknown,
    }
}

fn of_unary(op: UnaryOp, operand: &Node) -> Trend {
    use MathFunction::{Ceil, Floor, Sqrt};
    match op {
        UnaryOp::Neg | UnaryOp::Not | UnaryOp::BitNot => Trend::Falling,
        UnaryOp::FromBool | UnaryOp::Cast | UnaryOp::Math(Floor | Ceil | Sqrt) => Trend::Rising,
        UnaryOp::Abs => of_sign(operand.bounds.numbers),
        UnaryOp::IsNan | UnaryOp::CountOnes | UnaryOp::Math(_) => Trend::Unknown,
    }
}

/// The trend of a product with a factor within `numbers`.
fn of_sign(numbers: Interval) -> Trend {
    match numbers {
        Interval { least: 0.., .. } => Trend::Rising,
        Interval { greatest: ..=0, .. } => Trend::Falling,
        _ => Trend::Unknown,
    }
}

/// `count == 0` falls as the count rises, and `p == true` rises with `p`.
fn of_equality(own: &Node, other: Interval) -> Trend {
    let all = range::numbers(own.ty);
    match other {
        _ if other == Interval::point(all.least) => Trend::Falling,
        _ if other == Interval::point(all.greatest) => Trend::Rising,
        _ => Trend::Unknown,
    }
}

/// Whether it is `if c then BITS else 0`, as the rewrite of `until` has.
fn sets_bits_or_none(graph: &NanGraph, node: &Node) -> bool {
    let (NodeKind::If, &[_, then, otherwise]) = (node.kind, &node.operands[..]) else { return false };
    matches!(graph[then].kind, NodeKind::Literal(bits) if bits.bits() >= 0)
        && matches!(graph[otherwise].kind, NodeKind::Literal(none) if none.bits() == 0)
}

/// The trend of an `if` in its condition.
pub fn of_choice(graph: &NanGraph, then: NodeId, otherwise: NodeId) -> Trend {
    if graph[then].bounds.can_be_nan || graph[otherwise].bounds.can_be_nan {
        Trend::Unknown
    } else if is_at_least(graph, then, otherwise, 0, MOST_DEPTH) {
        Trend::Rising
    } else if is_at_least(graph, otherwise, then, 0, MOST_DEPTH) {
        Trend::Falling
    } else {
        Trend::Unknown
    }
}

/// Whether `high + slack >= low` is sure. Only integers get a slack, which is never negative.
fn is_at_least(graph: &NanGraph, high: NodeId, low: NodeId, slack: i128, depth: usize) -> bool {
    if high == low || graph[high].bounds.numbers.least + slack >= graph[low].bounds.numbers.greatest {
        return true;
    }
    let node = graph.definition(high);
    match (node.kind, &node.operands[..]) {
        (NodeKind::Time, _) => graph.past_times.contains(&low),
        (NodeKind::Apply(Operator { op: Op::Binary(op), .. }, _), &[left, right])
            if depth > 0 && node.ty.as_int().is_some() =>
        {
            let step = graph[right].bounds.numbers.least;
            match op {
                BinaryOp::Add => step >= 0 && is_at_least(graph, left, low, slack + step, depth - 1),
                BinaryOp::Min => {
                    [left, right].iter().all(|&side| is_at_least(graph, side, low, slack, depth - 1))
                }
                _ => false,
            }
        }
        _ => false,
    }
}
