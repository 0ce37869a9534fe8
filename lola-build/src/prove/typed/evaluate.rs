//! The value of a typed expression as a formula, with the condition under which each of its parts is evaluated.

use super::Formula;
use crate::ir::{BinaryOp, Expr, ExprKind, UnaryOp, Value};
use crate::prove::logic::{Term, TypedOp};

/// Gives the operators their meaning. An implementation adds that of the leaves.
pub trait Evaluator<'a> {
    /// The value of an access, an instant, a local or a scope, which is evaluated where `reached` holds.
    fn leaf(&mut self, expr: &Expr, reached: Formula<'a>) -> Formula<'a>;

    /// Takes note that there is a fault where `condition` holds.
    fn fault(&mut self, condition: Formula<'a>);

    /// The value of `expr`, if the implementation knows more of it than the operators say.
    fn exact(&mut self, _expr: &Expr) -> Option<Formula<'a>> {
        None
    }

    /// Takes note of the right operand of an `&&`, which is evaluated where `reached` holds.
    fn conjunct(&mut self, _operand: &Expr, _reached: Formula<'a>, _holds: Formula<'a>) {}

    fn evaluate(&mut self, expr: &Expr, reached: Formula<'a>) -> Formula<'a> {
        let logic = reached.logic;
        if reached.term == Term::FALSE {
            return logic.value(Value::zero(expr.ty));
        } else if let Some(value) = self.exact(expr) {
            return value;
        }
        match &expr.kind {
            ExprKind::Literal(value) => logic.value(*value),
            ExprKind::Access(..) | ExprKind::Instant(_) | ExprKind::Local(_) | ExprKind::Scope(_) => {
                self.leaf(expr, reached)
            }
            ExprKind::Unary(op, operand) => {
                let value = self.evaluate(operand, reached);
                let from = Some(operand.ty).filter(|ty| *op != UnaryOp::Cast || ty.is_float());
                self.apply(TypedOp::Unary { op: *op, from, to: expr.ty }, [value; 2], reached)
            }
            ExprKind::Chain(first, links) => {
                let mut left = self.evaluate(first, reached);
                let mut ty = first.ty;
                for link in links {
                    left = if let Some((deciding, decided)) = link.op.short_circuit() {
                        let is_decided = if deciding { left } else { !left };
                        let right = self.evaluate(&link.operand, reached & !is_decided);
                        if link.op == BinaryOp::And {
                            self.conjunct(&link.operand, reached & !is_decided, right);
                        }
                        if decided { is_decided | right } else { !is_decided & right }
                    } else {
                        let right = self.evaluate(&link.operand, reached);
                        self.apply(TypedOp::Binary(link.op, ty), [left, right], reached)
                    };
                    ty = link.ty;
                }
                left
            }
            ExprKind::If(parts) => {
                let condition = self.evaluate(&parts[0], reached);
                let then = self.evaluate(&parts[1], reached & condition);
                let otherwise = self.evaluate(&parts[2], reached & !condition);
                condition.choose(then, otherwise)
            }
        }
    }

    fn apply(&mut self, operation: TypedOp, [a, b]: [Formula<'a>; 2], reached: Formula<'a>) -> Formula<'a> {
        let faults = reached.logic.build(|terms| terms.apply(operation, a.term, b.term).1);
        self.fault(reached & faults);
        reached.logic.build(|terms| terms.apply(operation, a.term, b.term).0)
    }
}
