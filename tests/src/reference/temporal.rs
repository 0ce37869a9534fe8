//! Each temporal operator, straight from its definition.

use super::expression::Streams;
use crate::Value;
use crate::model::{Bounds, Expr, Temporal};
use std::ops::RangeInclusive;

/// Whether the operator holds at the position or instant of `streams`. Each operand is the name of a stream.
pub fn holds(streams: &mut impl Streams, op: Temporal, bounds: Bounds, operands: &[Expr]) -> bool {
    let tracks = [operands.first(), operands.last()]
        .map(|operand| streams.track(operand.and_then(Expr::stream).expect("an unfolded operand"), &[]));
    let distances = distances(bounds, |back| Some(streams.now() - streams.time_of(tracks[0], back)?));
    let direction = if op.looks_ahead() { 1 } else { -1 };
    holds_on(op, distances, |operand, distance| streams.offset(tracks[operand], direction * distance as i64))
}

/// The distances that `bounds` take in. `age` gives the nanoseconds since the value so many values ago.
pub fn distances(bounds: Bounds, age: impl Fn(usize) -> Option<u64>) -> RangeInclusive<usize> {
    match bounds {
        Bounds::None => 0..=usize::MAX,
        Bounds::Steps(lower, upper) => lower..=upper,
        Bounds::Nanos(nanos) => 0..=(1..).map_while(age).take_while(|&age| age <= nanos).count(),
    }
}

/// `value` gives operand 0 or 1 at a distance, or nothing where the trace has no such position.
pub fn holds_on(
    op: Temporal,
    distances: RangeInclusive<usize>,
    mut value: impl FnMut(usize, usize) -> Option<Value>,
) -> bool {
    let [p, q] = [0, 1];
    let mut at = |operand, distance| value(operand, distance).map(|value| value == Value::Bool(true));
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
