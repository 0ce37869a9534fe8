//! What is guessed of the value of one expression.

use crate::faults::range;
use crate::ir::{BinaryOp, Interval, Op, Operator, Reading, StreamId, Type, UnaryOp, Window, WindowId};
use std::hash::{DefaultHasher, Hash, Hasher};

/// The hash of an expression's shape. A collision only spoils a guess.
pub type ShapeHash = u64;
pub type ShapeBound = (ShapeHash, Interval);

pub fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

pub fn shape_of_stream(id: StreamId) -> ShapeHash {
    hash(id)
}

/// The shape of `abs(x)`, where `x` has `shape` and the type `ty`.
pub fn shape_of_magnitude(shape: ShapeHash, ty: Type) -> ShapeHash {
    hash((Operator::unary(UnaryOp::Abs, ty, ty), shape, shape))
}

pub fn shape_of_window(window: &Window, reading: Reading) -> ShapeHash {
    hash((window.stream, window.aggregation, window.extent, reading))
}

#[derive(Clone, Default)]
pub struct Estimate {
    /// The range of the expression. `None` if it is never reached, or reads a stream that has no range yet.
    pub range: Option<Interval>,
    pub shape: ShapeHash,
    /// For `abs(x)`, the shape of `x`.
    pub magnitude_of: Option<ShapeHash>,
    pub difference: Option<Difference>,
    /// The window that it is the result of, perhaps after a cast.
    pub window: Option<WindowId>,
    /// The bounds that follow if the expression is false, and those that follow if it is true.
    pub follows: [Vec<ShapeBound>; 2],
}

impl Estimate {
    pub fn new(range: Option<Interval>, shape: ShapeHash) -> Self {
        Self { range, shape, ..Self::default() }
    }
}

/// Says that a value lies between 0 and the first of `ends` minus the second; see [`range::dampers`]. A value that
/// comes from no subtraction has 0, without a shape, as its second end.
#[derive(Clone, Copy)]
pub struct Difference {
    ends: [(Option<ShapeHash>, Interval); 2],
    is_damped: bool,
}

impl Difference {
    /// The difference that the result of `operator` is, if it subtracts or damps.
    pub fn after(operator: Operator, operands: [&Estimate; 2]) -> Option<Self> {
        let end = |side: usize| Some((Some(operands[side].shape), operands[side].range?));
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
            (operands[side].difference.is_some(), operands[side].range.map(|all| all.least < all.greatest))
        })?;
        let alone =
            || Some([end(side).filter(|&(_, range)| finite.covers(range))?, (None, Interval::point(0))]);
        Some(Self {
            ends: operands[side].difference.map(|difference| difference.ends).or_else(alone)?,
            is_damped: true,
        })
    }

    /// If `operator` moves one end towards the other, the range between them.
    pub fn ending(operator: Operator, [a, b]: [&Estimate; 2]) -> Option<Interval> {
        let towards = |from: &Estimate, by: &Estimate, end: usize| {
            let Self { ends, .. } = by
                .difference
                .filter(|difference| difference.is_damped && difference.ends[end].0 == Some(from.shape))?;
            Some(ends[0].1.hull(ends[1].1))
        };
        match operator.op {
            Op::Binary(BinaryOp::Add) => towards(a, b, 1).or_else(|| towards(b, a, 1)),
            Op::Binary(BinaryOp::Sub) => towards(a, b, 0),
            _ => None,
        }
    }
}
