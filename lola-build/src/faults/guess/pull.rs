//! Follows a difference through the operations that damp it; see [`range::dampers`].

use super::evaluate::{Estimate, Subject};
use crate::faults::range;
use crate::ir::{BinaryOp, Interval, Op, Operator};

/// A value between 0 and the first of `ends` less the second. A lone value has 0, without a subject, for the second.
#[derive(Clone, Copy)]
pub struct Pull {
    ends: [(Option<Subject>, Interval); 2],
    is_damped: bool,
}

impl Pull {
    /// What the result of `operator` is.
    pub fn after(operator: Operator, operands: [&Estimate; 2]) -> Option<Self> {
        let end = |side: usize| Some((Some(operands[side].subject), operands[side].range?));
        let finite = range::finite(operator.result);
        if operator.op == Op::Binary(BinaryOp::Sub) {
            let ends = [end(0)?, end(1)?];
            let is_finite = finite.covers(range::image(operator, ends.map(|(_, range)| range)).range);
            return is_finite.then_some(Self { ends, is_damped: false });
        }
        let damped = [0, 1].into_iter().filter(|&side| {
            range::dampers(operator, side)
                .zip(operands[1 - side].range)
                .is_some_and(|(dampers, by)| dampers.covers(by))
        });
        let side = damped.max_by_key(|&side| {
            (operands[side].pull.is_some(), operands[side].range.map(|all| all.least < all.greatest))
        })?;
        let alone =
            || Some([end(side).filter(|&(_, range)| finite.covers(range))?, (None, Interval::point(0))]);
        Some(Self { ends: operands[side].pull.map(|pull| pull.ends).or_else(alone)?, is_damped: true })
    }

    /// If `operator` moves one end towards the other, the range between them.
    pub fn ending(operator: Operator, [a, b]: [&Estimate; 2]) -> Option<Interval> {
        let towards = |from: &Estimate, by: &Estimate, end: usize| {
            let Self { ends, .. } =
                by.pull.filter(|pull| pull.is_damped && pull.ends[end].0 == Some(from.subject))?;
            Some(ends[0].1.hull(ends[1].1))
        };
        match operator.op {
            Op::Binary(BinaryOp::Add) => towards(a, b, 1).or_else(|| towards(b, a, 1)),
            Op::Binary(BinaryOp::Sub) => towards(a, b, 0),
            _ => None,
        }
    }
}
