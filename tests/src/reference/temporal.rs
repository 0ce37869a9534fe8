//! Each temporal operator, straight from its definition.

use super::expression::Streams;
use crate::Value;
use crate::model::{Bounds, Expr, Temporal};

/// Whether the operator holds at the position or instant of `streams`. Each operand is the name of a stream.
pub fn holds(streams: &mut impl Streams, op: Temporal, bounds: Bounds, operands: &[Expr]) -> bool {
    let [p, q] = [operands.first(), operands.last()]
        .map(|operand| streams.track(operand.and_then(Expr::stream).expect("an unfolded operand"), &[]));
    let distances = match bounds {
        Bounds::None => 0..=usize::MAX,
        Bounds::Steps(lower, upper) => lower..=upper,
        Bounds::Nanos(nanos) => {
            let is_recent =
                |&back: &usize| streams.time_of(p, back).is_some_and(|then| streams.now() - then <= nanos);
            0..=(1..).take_while(is_recent).count()
        }
    };
    let direction = if op.looks_ahead() { 1 } else { -1 };
    // Nothing where the trace has no such position.
    let mut at = |stream: usize, distance: usize| {
        streams.offset(stream, direction * distance as i64).map(|value| value == Value::Bool(true))
    };
    match op {
        Temporal::Rise => at(p, 0) == Some(true) && at(p, 1) != Some(true),
        Temporal::Fall => at(p, 0) == Some(false) && at(p, 1) == Some(true),
        Temporal::Once | Temporal::Eventually => distances.map_while(|j| at(p, j)).any(|holds| holds),
        Temporal::Historically | Temporal::Always => distances.map_while(|j| at(p, j)).all(|holds| holds),
        Temporal::Since | Temporal::Until => {
            let starts: Vec<usize> =
                distances.map_while(|j| Some(at(q, j)?.then_some(j))).flatten().collect();
            starts.into_iter().any(|j| (0..j).all(|between| at(p, between) == Some(true)))
        }
    }
}
