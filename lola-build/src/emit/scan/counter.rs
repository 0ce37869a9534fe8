//! Takes the overflow tests of counters out of their sequential loop.
//!
//! `n[-1] + 1` can overflow only if `n` is at the edge of its type. One vector loop over the finished
//! column rules that out, whatever the conditions around the addition were.

use crate::check::{StreamId, UnaryOp, Value};
use crate::lower::{Formulas, NodeId, Op};
use crate::syntax::BinaryOp;
use std::collections::HashSet;

/// A narrower counter may well rest at the edge on purpose, and then every block would seem to fault.
const LEAST_BYTES: u64 = 4;
/// The same holds for a counter that takes greater strides.
const MOST_STRIDE: i128 = 1 << 16;
/// A deeper formula is not a counter's.
const MOST_DEPTH: usize = 12;

/// An addition or subtraction that faults on some value of the counter whenever the counter's own does.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stride {
    pub op: BinaryOp,
    pub by: Value,
}

/// Strides of which one faults whenever `fault` holds, applied to a past value of `stream` at an age below `steps`.
pub fn strides(formulas: &Formulas, stream: StreamId, fault: NodeId, steps: u64) -> Option<Vec<Stride>> {
    let mut strides = Search { formulas, stream, steps }.causes(fault, MOST_DEPTH)?;
    let mut seen = HashSet::new();
    strides.retain(|stride| seen.insert(*stride));
    Some(strides)
}

struct Search<'a> {
    formulas: &'a Formulas,
    stream: StreamId,
    steps: u64,
}

impl Search<'_> {
    fn causes(&self, fault: NodeId, depth: usize) -> Option<Vec<Stride>> {
        let depth = depth.checked_sub(1)?;
        let both = |a, b| Some([self.causes(a, depth)?, self.causes(b, depth)?].concat());
        match self.formulas[fault].op {
            _ if fault == NodeId::FALSE => Some(Vec::new()),
            Op::Binary(BinaryOp::Or, a, b) | Op::Select(_, a, b) => both(a, b),
            Op::Binary(BinaryOp::And, a, b) => self.causes(b, depth).or_else(|| self.causes(a, depth)),
            Op::FaultOf(checked) => match self.formulas[checked].op {
                Op::Branch(_, [a, b]) => both(a.fault, b.fault),
                Op::Binary(op @ BinaryOp::Add, a, b) => {
                    Some(vec![self.stride(op, a, b).or_else(|| self.stride(op, b, a))?])
                }
                Op::Binary(op @ BinaryOp::Sub, a, b) => Some(vec![self.stride(op, a, b)?]),
                _ => None,
            },
            _ => None,
        }
    }

    fn stride(&self, op: BinaryOp, counter: NodeId, amount: NodeId) -> Option<Stride> {
        let ty = self.formulas[counter].ty;
        let Op::Read { stream, age } = self.formulas[counter].op else { return None };
        let by = match self.formulas[amount].op {
            Op::Const(Value::Int(_, by)) if by.abs() <= MOST_STRIDE => by,
            Op::Unary(UnaryOp::FromBool, _) => 1,
            _ => return None,
        };
        // An unsigned counter that counts down rests at zero.
        let may_rest = ty.bytes() < LEAST_BYTES || (op == BinaryOp::Sub && !ty.as_int()?.is_signed());
        let is_own = stream == self.stream && age < self.steps;
        (is_own && !may_rest).then_some(Stride { op, by: Value::Int(ty.as_int()?, by) })
    }
}
