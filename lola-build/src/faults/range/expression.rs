//! The range of an integer expression, from those of the streams that it reads. It ignores all conditions.
//!
//! That proves many operations safe without the solver, such as the additions in the sum of an array.

use super::{image, whole};
use crate::ir::{Access, Expr, ExprKind, Interval, OpId, Operator, Spec, StreamId};

pub struct ExpressionRanges<'a> {
    spec: &'a Spec,
    /// A range that holds every value of a stream, if one is known.
    of_stream: &'a mut dyn FnMut(StreamId) -> Option<Interval>,
    /// The operations so far that cannot fault.
    pub safe: Vec<OpId>,
}

impl<'a> ExpressionRanges<'a> {
    pub fn new(spec: &'a Spec, of_stream: &'a mut dyn FnMut(StreamId) -> Option<Interval>) -> Self {
        Self { spec, of_stream, safe: Vec::new() }
    }

    /// A range that holds every value of `expr`. For a Bool or a float, that is all of its type.
    pub fn of(&mut self, expr: &Expr) -> Interval {
        let range = match &expr.kind {
            ExprKind::Literal(value) => value.as_int().map(Interval::point),
            // In a timed spec, a stream that has no value reads as 0.
            ExprKind::Access(stream, Access::Present { .. }) => {
                let range = (self.of_stream)(*stream);
                range.map(|range| if self.spec.is_timed { range.hull(Interval::point(0)) } else { range })
            }
            ExprKind::Access(stream, Access::Offset { default, .. }) => {
                let default = self.of(default);
                (self.of_stream)(*stream).map(|range| range.hull(default))
            }
            ExprKind::Unary(op, operand) => {
                let range = self.of(operand);
                Some(self.applied(expr.id, Operator::unary(*op, operand.ty, expr.ty), [range; 2]))
            }
            ExprKind::Chain(first, links) => {
                let mut left = self.of(first);
                for (operator, link) in Operator::of_links(first, links) {
                    let right = self.of(&link.operand);
                    left = self.applied(link.id, operator, [left, right]);
                }
                Some(left)
            }
            ExprKind::If(parts) => {
                let [_, then, otherwise] = parts.each_ref().map(|part| self.of(part));
                Some(then.hull(otherwise))
            }
            ExprKind::Access(_, Access::IsFresh | Access::Window(..) | Access::Ahead(_)) => None,
            ExprKind::Instant(_) | ExprKind::Local(_) | ExprKind::Scope(_) => None,
        };
        range.filter(|_| expr.ty.as_int().is_some()).unwrap_or(whole(expr.ty))
    }

    fn applied(&mut self, id: OpId, operator: Operator, operands: [Interval; 2]) -> Interval {
        if operator.result.as_int().is_none() {
            return whole(operator.result);
        }
        let image = image(operator, operands);
        self.safe.extend((!image.may_fault).then_some(id));
        image.range
    }
}
