//! The power of an integer, as a product. Each factor saturates with the right sign, so the whole does too.
//!
//! `b ** 3` is `b * b * b`. With an exponent that varies, each of its bits chooses between 1 and so many factors.

use super::builder::Builder;
use crate::desugar;
use crate::diagnostic::Span;
use crate::ir::BinaryOp::{self, Add, BitAnd, Lt, Mul, Ne, Shl};
use crate::ir::{Expr, ExprKind, IntType, Type, Value};

impl Builder<'_> {
    /// Builds `base` with `link` if that is the power of an integer, and else gives `None`.
    pub fn power(&mut self, base: &desugar::Expr, link: &desugar::Link) -> Option<Expr> {
        if link.op != BinaryOp::Pow || self.has_type_error() {
            return None;
        }
        let int = self.types.of_node[link.id].as_ref()?.leaf()?.as_int()?;
        let span = base.span.to(link.operand.span);
        let power = self.copying(|builder| match builder.expr(&link.operand).kind {
            // Past the number of bits, a base other than 0, 1 and -1 overflows anyway, and only the exponent's parity matters.
            ExprKind::Literal(Value::Int(_, exponent @ 1..)) => {
                let count = exponent.min(i128::from(int.bits()) + (exponent & 1));
                builder.product(base, count as i32, link)
            }
            _ => builder.varying_power(base, link, int, span),
        });
        Some(Expr { span, ..power })
    }

    fn varying_power(
        &mut self,
        base: &desugar::Expr,
        link: &desugar::Link,
        int: IntType,
        span: Span,
    ) -> Expr {
        let base_alone = self.expr(base);
        let is_evaluated = self.true_after(base_alone);
        let exponent = self.expr(&link.operand);
        let is_negative = self.with_number(exponent, Lt, 0);
        let is_negative = self.binary(is_evaluated, BinaryOp::And, is_negative);
        // A negative exponent gives 0 and faults, just as a negative shift does.
        let one = self.number(1, Type::Int(int), span);
        let exponent = self.expr(&link.operand);
        let undefined = self.binary(one, Shl, exponent);
        let factors = (0..=int.bits().ilog2()).map(|bit| self.factor(base, link, Type::Int(int), 1 << bit));
        let factors = Vec::from_iter(factors);
        let product = self.joined(Mul, factors, link.op_span);
        self.choice(is_negative, undefined, product, span)
    }

    fn product(&mut self, base: &desugar::Expr, count: i32, link: &desugar::Link) -> Expr {
        let factors: Vec<Expr> = (0..count).map(|_| self.expr(base)).collect();
        self.joined(Mul, factors, link.op_span)
    }

    /// `base ** weight` if the exponent has the bit of that weight, and else 1.
    fn factor(&mut self, base: &desugar::Expr, link: &desugar::Link, ty: Type, weight: i32) -> Expr {
        let bits = ty.bytes() as i32 * 8;
        let span = link.op_span;
        // An exponent past the number of bits is cut down to that number, with its parity kept.
        let tested = self.expr(&link.operand);
        let small = self.expr(&link.operand);
        let large = self.expr(&link.operand);
        let is_small = self.with_number(tested, Lt, bits);
        let parity = self.with_number(large, BitAnd, 1);
        let large = self.with_number(parity, Add, bits);
        let exponent = self.choice(is_small, small, large, span);
        let bit = self.with_number(exponent, BitAnd, weight);
        let is_set = self.with_number(bit, Ne, 0);
        let power = self.product(base, weight, link);
        let one = self.number(1, ty, span);
        self.choice(is_set, power, one, span)
    }
}
