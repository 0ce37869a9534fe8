//! Tells the solver that a step along a damped difference stays between its ends; see [`range::dampers`].

use super::script::{Script, Term};
use crate::faults::range;
use crate::ir::{BinaryOp, Op, Operator};

/// The most operations that damp one difference.
const MOST_DAMPINGS: usize = 4;

impl Script {
    /// Notes where `result` comes from, and bounds it if it ends a pull.
    pub(super) fn note_pull(&mut self, operator: Operator, operands @ [a, b]: [Term; 2], result: Term) {
        if self.origins.insert(result, (operator, operands)).is_some() {
            return;
        }
        let ways: &[_] = match operator.op {
            Op::Binary(BinaryOp::Add) => &[(a, b, 1), (b, a, 1)],
            Op::Binary(BinaryOp::Sub) => &[(a, b, 0)],
            _ => &[],
        };
        for &(from, by, end) in ways {
            let Some((ends, premise)) = self.pull(by, (from, end), 0) else { continue };
            let between = [ends, [ends[1], ends[0]]].map(|[low, high]| {
                let sides =
                    [self.compare(BinaryOp::Le, low, result), self.compare(BinaryOp::Le, result, high)];
                self.all(sides)
            });
            let is_between = self.any(between);
            self.assert_if(premise, is_between);
        }
    }

    /// The ends of the difference that `term` is after `dampings` more, and under what condition. It must have `from` as its `end`.
    fn pull(&mut self, term: Term, (from, end): (Term, usize), dampings: usize) -> Option<([Term; 2], Term)> {
        let origin = self.origins.get(&term).copied();
        let ends = match origin {
            _ if dampings == 0 => None,
            _ if (term, end) == (from, 0) => Some([term, Term::zero(term.ty())]),
            Some((operator, ends)) if operator.op == Op::Binary(BinaryOp::Sub) && ends[end] == from => {
                Some(ends)
            }
            _ => None,
        };
        if let Some(ends) = ends {
            return Some((ends, self.within(term, range::finite(term.ty()))));
        }
        let (operator, operands) = origin.filter(|_| dampings < MOST_DAMPINGS)?;
        [0, 1].into_iter().find_map(|side| {
            let dampers = range::dampers(operator, side)?;
            let (ends, premise) = self.pull(operands[side], (from, end), dampings + 1)?;
            let damps = self.within(operands[1 - side], dampers);
            Some((ends, self.and(premise, damps)))
        })
    }
}
