//! The power of an integer, as a product. Each factor saturates with the right sign, so the whole does too.
//!
//! `b ** 3` is `b * b * b`. With an exponent that varies, each of its bits chooses between 1 and so many factors.

use super::Builder;
use crate::desugar;
use crate::ir::BinaryOp::{self, Add, BitAnd, Lt, Mul, Ne, Shl};
use crate::ir::{Expr, ExprKind, Type, Value};

impl Builder<'_> {
    /// `base` with `link`, if that is the power of an integer.
    pub(super) fn power(&mut self, base: &desugar::Expr, link: &desugar::Link) -> Option<Expr> {
        let ty = self.types.of_node[link.id]
            .as_ref()?
            .leaf()
            .filter(|_| link.op == BinaryOp::Pow && !self.has_type_error)?;
        let (int, span) = (ty.as_int()?, base.span.to(link.operand.span));
        let (bits, before, copies) = (int.bits() as i32, self.ids, self.copies);
        // Past the number of bits, a base other than 0, 1 and -1 overflows anyway, and only the exponent's parity matters.
        let power = match self.expr(&link.operand).kind {
            ExprKind::Literal(Value::Int(_, exponent @ 1..)) => {
                self.product(base, exponent.min(i128::from(bits) + (exponent & 1)) as i32, link)
            }
            _ => {
                let base_alone = self.expr(base);
                let (is_evaluated, exponent) = (self.true_after(base_alone), self.expr(&link.operand));
                let is_negative = self.with_number(exponent, Lt, 0);
                let is_negative = self.binary(is_evaluated, BinaryOp::And, is_negative);
                // As a negative shift, it is 0 and faults.
                let (one, exponent) = (self.number(1, ty, span), self.expr(&link.operand));
                let undefined = self.binary(one, Shl, exponent);
                let factors: Vec<Expr> =
                    (0..=bits.ilog2()).map(|bit| self.factor(base, link, ty, 1 << bit)).collect();
                let product = self.joined(Mul, factors, link.op_span);
                self.choice(is_negative, undefined, product, span)
            }
        };
        self.copies = copies + (self.ids - before);
        Some(Expr { span, ..power })
    }

    fn product(&mut self, base: &desugar::Expr, count: i32, link: &desugar::Link) -> Expr {
        let factors: Vec<Expr> = (0..count).map(|_| self.expr(base)).collect();
        self.joined(Mul, factors, link.op_span)
    }

    /// `base ** weight` if the exponent has the bit of that weight, and else 1.
    fn factor(&mut self, base: &desugar::Expr, link: &desugar::Link, ty: Type, weight: i32) -> Expr {
        let (bits, span) = (ty.bytes() as i32 * 8, link.op_span);
        let [tested, small, large] = [(); 3].map(|()| self.expr(&link.operand));
        let (is_small, parity) = (self.with_number(tested, Lt, bits), self.with_number(large, BitAnd, 1));
        let large = self.with_number(parity, Add, bits);
        let exponent = self.choice(is_small, small, large, span);
        let bit = self.with_number(exponent, BitAnd, weight);
        let (is_set, power, one) =
            (self.with_number(bit, Ne, 0), self.product(base, weight, link), self.number(1, ty, span));
        self.choice(is_set, power, one, span)
    }
}
