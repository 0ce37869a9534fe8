//! Applies an operator to terms: exactly, or as an unknown with lemmas about its range.

use super::arithmetic::{WIDEST, exact_fault, exact_value, widened};
use super::script::{CheckedTerm, Precision, Script, Term};
use crate::faults::range;
use crate::ir::BinaryOp::*;
use crate::ir::UnaryOp::*;
use crate::ir::{BinaryOp, Interval, Op, Operator, Type, Value};

/// The most operations that damp one difference.
const MOST_DAMPINGS: usize = 4;
/// The most operations that are compared with each other.
const MOST_EQUATED: usize = 48;

impl Script {
    /// Applies `operator`. For a costly one, it also tells the solver the image of each pair of operand ranges in
    /// `likely`. The operands need not lie in those.
    pub fn apply(
        &mut self,
        operator: Operator,
        operands: [Term; 2],
        likely: &[[Interval; 2]],
    ) -> CheckedTerm {
        if let [Term::Known(a), Term::Known(b)] = operands {
            let result = operator.apply([a, b]);
            return CheckedTerm {
                value: Term::Known(result.value),
                fault: Term::Known(Value::Bool(result.fault)),
            };
        }
        let is_costly = is_costly(operator);
        let exact =
            exact_value(operator, operands).filter(|_| self.precision == Precision::Exact || !is_costly);
        let outcome = match exact {
            Some(value) => CheckedTerm {
                value: self.define(operator.result, value),
                fault: self.fault(operator, operands),
            },
            None => self.uninterpreted(operator, operands),
        };
        self.note_origin(operator, operands, outcome.value);
        for (number, &likely) in likely.iter().enumerate().filter(|_| is_costly) {
            let parts = match operator.op {
                _ if number > 0 => vec![Interval::new(i128::MIN, i128::MAX)],
                // Taken apart by sign, the lemmas also give the result's sign, as that of a square.
                Op::Binary(Mul | Div) => vec![Interval::new(i128::MIN, -1), Interval::new(0, i128::MAX)],
                // A range with NaN has no upper end, which the result of a finite operand may have.
                Op::Unary(Math(_)) | Op::Binary(Atan2 | Hypot) => {
                    vec![range::finite(operator.result), range::whole(operator.result)]
                }
                _ => vec![Interval::new(i128::MIN, i128::MAX)],
            };
            let [lefts, rights] =
                likely.map(|range| Vec::from_iter(parts.iter().filter_map(|&part| range.meet(part))));
            for &left in &lefts {
                let rights = if matches!(operator.op, Op::Unary(_)) { &[left][..] } else { &rights };
                rights.iter().for_each(|&right| self.lemma(operator, operands, [left, right], outcome));
            }
        }
        outcome
    }

    /// Whether [`Precision::Exact`] would tell the solver more.
    pub fn is_coarse(&self) -> bool {
        self.omits_definitions
            || self
                .uninterpreted
                .keys()
                .any(|&(operator, operands)| exact_value(operator, operands).is_some())
    }

    pub fn compare(&mut self, op: BinaryOp, a: Term, b: Term) -> Term {
        self.apply(Operator::binary(op, a.ty(), b.ty()), [a, b], &[]).value
    }

    /// Whether two values of one type are the same. Unlike `==`, it equates two NaNs and tells the zeros apart.
    pub fn is_identical(&mut self, a: Term, b: Term) -> Term {
        if a == b { Term::TRUE } else { self.define(Type::Bool, format!("(= {a} {b})")) }
    }

    /// `a <= b`, for integers of any two types.
    pub fn is_integer_at_most(&mut self, a: Term, b: Term) -> Term {
        self.define(Type::Bool, format!("(bvsle {} {})", widened(a, WIDEST), widened(b, WIDEST)))
    }

    /// Asserts that an operation that the solver sees as an unknown gives equal results for equal operands.
    pub fn equate_equal_operations(&mut self) {
        let all = self
            .uninterpreted
            .iter()
            .map(|(&(operator, operands), outcome)| (operator, operands, outcome.value));
        let mut all = Vec::from_iter(all);
        all.sort_by_cached_key(|(.., result)| result.to_string());
        all.truncate(MOST_EQUATED);
        for (index, &(operator, operands, result)) in all.iter().enumerate() {
            for &(_, other_operands, other_result) in
                all[..index].iter().filter(|(other, ..)| *other == operator)
            {
                let sides = [0, 1].map(|side| self.is_identical(operands[side], other_operands[side]));
                let have_equal_operands = self.all(sides);
                let are_equal = self.is_identical(result, other_result);
                self.assert_if(have_equal_operands, are_equal);
            }
        }
    }

    /// Whether `term` lies in `interval`.
    pub fn within(&mut self, term: Term, interval: Interval) -> Term {
        let ty = term.ty();
        let mut result = Term::FALSE;
        if interval.covers(range::whole(ty)) {
            return Term::TRUE;
        } else if ty == Type::Bool {
            let [if_false, if_true] = [0, 1].map(|ordinal| Term::Known(Value::Bool(interval.holds(ordinal))));
            return self.ite(term, if_true, if_false);
        } else if let Some(numbers) = interval.meet(range::numbers(ty)) {
            let above = self.compare(Ge, term, Term::Known(range::value(ty, numbers.least)));
            let below = self.compare(Le, term, Term::Known(range::value(ty, numbers.greatest)));
            result = self.and(above, below);
        }
        if ty.is_float() && interval.holds(range::whole(ty).greatest) {
            let is_nan = self.compare(Ne, term, term);
            result = self.or(result, is_nan);
        }
        result
    }

    fn fault(&mut self, operator: Operator, operands: [Term; 2]) -> Term {
        match exact_fault(operator, operands) {
            Some(fault) => self.define(Type::Bool, fault),
            None if operator.can_fault() => self.unknown(Type::Bool),
            None => Term::FALSE,
        }
    }

    fn uninterpreted(&mut self, operator: Operator, operands: [Term; 2]) -> CheckedTerm {
        if let Some(&outcome) = self.uninterpreted.get(&(operator, operands)) {
            return outcome;
        }
        // Only a product's fault costs as much as its value.
        let is_product = operator.op == Op::Binary(Mul) && operator.can_fault();
        let fault = if is_product { self.unknown(Type::Bool) } else { self.fault(operator, operands) };
        let outcome = CheckedTerm { value: self.unknown(operator.result), fault };
        self.uninterpreted.insert((operator, operands), outcome);
        outcome
    }

    /// Asserts that the result lies in the image of `likely`, if the operands lie in `likely`.
    fn lemma(
        &mut self,
        operator: Operator,
        operands: [Term; 2],
        likely: [Interval; 2],
        outcome: CheckedTerm,
    ) {
        let image = range::image(operator, likely);
        if image.range == range::whole(operator.result) && image.may_fault == operator.can_fault() {
            return;
        }
        let [left, right] = [0, 1].map(|side| self.within(operands[side], likely[side]));
        let premise = self.and(left, right);
        let is_in_image = self.within(outcome.value, image.range);
        self.assert_if(premise, is_in_image);
        if !image.may_fault {
            let is_safe = self.not(outcome.fault);
            self.assert_if(premise, is_safe);
        }
    }

    /// Notes the operation that `result` comes from. If that is a step along a damped difference, it asserts that the
    /// result stays between the difference's ends; see [`range::dampers`].
    fn note_origin(&mut self, operator: Operator, operands @ [a, b]: [Term; 2], result: Term) {
        if self.origins.insert(result, (operator, operands)).is_some() {
            return;
        }
        if let Op::Binary(op @ (Min | Max)) = operator.op
            && let Type::Int(_) = operator.result
        {
            self.extremes.push((result, op));
        }
        let ways: &[_] = match operator.op {
            Op::Binary(BinaryOp::Add) => &[(a, b, 1), (b, a, 1)],
            Op::Binary(BinaryOp::Sub) => &[(a, b, 0)],
            _ => &[],
        };
        for &(from, by, end) in ways {
            let Some((ends, premise)) = self.damped_difference(by, from, end, 0) else { continue };
            let between = [ends, [ends[1], ends[0]]].map(|[low, high]| {
                let sides =
                    [self.compare(BinaryOp::Le, low, result), self.compare(BinaryOp::Le, result, high)];
                self.all(sides)
            });
            let is_between = self.any(between);
            self.assert_if(premise, is_between);
        }
    }

    /// If `term` is a damped difference whose operand number `end` is `from`, returns both operands and the condition
    /// under which it is damped. `dampings` counts the operations that have been passed on the way to `term`.
    fn damped_difference(
        &mut self,
        term: Term,
        from: Term,
        end: usize,
        dampings: usize,
    ) -> Option<([Term; 2], Term)> {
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
            let (ends, premise) = self.damped_difference(operands[side], from, end, dampings + 1)?;
            let damps = self.within(operands[1 - side], dampers);
            Some((ends, self.and(premise, damps)))
        })
    }
}

fn is_costly(operator: Operator) -> bool {
    let has_floats = operator.result.is_float() || operator.operands[0].is_float();
    match operator.op {
        Op::Binary(Mul | Div | Rem | Pow | Atan2 | Hypot) | Op::Unary(Math(_) | CountOnes) => true,
        Op::Binary(AtLeast | AtMost | WrappingAdd | WrappingSub) => false,
        Op::Binary(Add | Sub) | Op::Unary(Cast) => has_floats,
        Op::Binary(Implies | Or | And | BitOr | BitXor | BitAnd | Shl | Shr | Min | Max) => false,
        Op::Binary(Eq | Ne | Lt | Le | Gt | Ge) | Op::Unary(Neg | Not | BitNot | Abs | FromBool | IsNan) => {
            false
        }
    }
}
