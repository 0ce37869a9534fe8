//! The sum and the average of elements. Floats add from the left, and integers exactly.
//!
//! Integers of up to 32 bits add in a wider type. There is none for 64 bits, so a sum adds their two halves apart,
//! and an average their quotients and their remainders.

use super::builder::Builder;
use super::swept::Elements;
use crate::desugar;
use crate::diagnostic::Span;
use crate::ir::BinaryOp::{self, Add, And, BitAnd, Div, Gt, Lt, Mul, Rem, Shr, Sub};
use crate::ir::{Expr, IntType, Type, UnaryOp, Value};
use crate::syntax::Reduction;

const HALF_BITS: u32 = 32;
const HALF: i128 = 1 << HALF_BITS;

/// The elements, which are of the type `ty`.
#[derive(Clone, Copy)]
struct Terms<'a> {
    elements: &'a [desugar::Expr],
    /// Of a long array, in which one element stands for all.
    swept: Option<Elements>,
    ty: Type,
    span: Span,
}

impl Terms<'_> {
    fn count(self) -> i128 {
        self.swept.map_or(self.elements.len(), |swept| swept.length) as i128
    }

    /// The type in which they can be added as they are, if there is one.
    fn wide_type(self) -> Option<Type> {
        let Some(int) = self.ty.as_int().filter(|_| self.count() > 1) else { return Some(self.ty) };
        let holds_any_sum = |wide: &IntType| {
            wide.holds(int.least() * self.count()) && wide.holds(int.greatest() * self.count())
        };
        [IntType::Int32, IntType::Int64].into_iter().find(holds_any_sum).map(Type::Int)
    }

    fn is_signed(self) -> bool {
        self.ty.as_int().is_some_and(IntType::is_signed)
    }
}

impl Builder<'_> {
    /// The sum or the average of `elements` of the type `ty`. It may be in a wider type. Gives `None` after an error.
    pub fn sum_or_average(
        &mut self,
        reduction: Reduction,
        elements: &[desugar::Expr],
        swept: Option<Elements>,
        ty: Type,
        span: Span,
    ) -> Option<Expr> {
        let terms = Terms { elements, swept, ty, span };
        let is_sum = reduction == Reduction::Sum;
        let Some(wide) = terms.wide_type() else {
            return self.copying(|builder| {
                if is_sum { builder.sum_by_halves(terms) } else { builder.average_by_quotients(terms) }
            });
        };
        let sum = self.sum_of(terms, &|builder, term| builder.cast(term, wide))?;
        Some(if is_sum { sum } else { self.with_number(sum, Div, terms.count()) })
    }

    /// The sum of `part` of each element, which for integers must not overflow.
    fn sum_of(&mut self, terms: Terms, part: &dyn Fn(&mut Self, Expr) -> Expr) -> Option<Expr> {
        let mut parts: Vec<Expr> =
            self.exprs(terms.elements).into_iter().map(|term| part(self, term)).collect();
        let Some(elements) = terms.swept else { return Some(self.joined(Add, parts, terms.span)) };
        let term = parts.pop()?;
        // Only the negative zero changes no float that it is added to.
        let (op, neutral) = match term.ty {
            Type::Float32 => (Add, Value::Float32(-0.0)),
            Type::Float64 => (Add, Value::Float64(-0.0)),
            ty => (BinaryOp::WrappingAdd, Value::zero(ty)),
        };
        self.fold_elements(elements, op, neutral, term)
    }

    /// The sum of `element op number` over the elements.
    fn sum_of_each(&mut self, terms: Terms, op: BinaryOp, number: i128) -> Option<Expr> {
        self.sum_of(terms, &|builder, term| builder.with_number(term, op, number))
    }

    /// Only the product with the upper half can overflow, and it does exactly if the sum does not fit.
    fn sum_by_halves(&mut self, terms: Terms) -> Option<Expr> {
        let span = terms.span;
        let upper = self.upper_half_of_sum(terms)?;
        let shifted = self.with_number(upper, Mul, HALF);
        let lower = self.sum_of_each(terms, BitAnd, HALF - 1)?;
        let mut lower = self.with_number(lower, BitAnd, HALF - 1);
        if terms.is_signed() {
            // Once the product has saturated downward, nothing may be added to it.
            let upper = self.upper_half_of_sum(terms)?;
            let has_saturated = self.with_number(upper, Lt, -HALF / 2);
            let zero = self.number(0, terms.ty, span);
            lower = self.choice(has_saturated, zero, lower, span);
        }
        Some(self.joined(Add, [shifted, lower], span))
    }

    fn upper_half_of_sum(&mut self, terms: Terms) -> Option<Expr> {
        let uppers = self.sum_of_each(terms, Shr, HALF_BITS.into())?;
        let lowers = self.sum_of_each(terms, BitAnd, HALF - 1)?;
        let carry = self.with_number(lowers, Shr, HALF_BITS);
        Some(self.binary(uppers, Add, carry))
    }

    fn average_by_quotients(&mut self, terms: Terms) -> Option<Expr> {
        let mut average = self.whole_part_of_average(terms)?;
        if terms.is_signed() {
            // A fraction of the other sign is left out away from zero, which takes a step back.
            let is_too_great = self.has_signs(terms, Gt, Lt)?;
            average = self.binary(average, Sub, is_too_great);
            let is_too_small = self.has_signs(terms, Lt, Gt)?;
            average = self.binary(average, Add, is_too_small);
        }
        Some(average)
    }

    /// The average but for a fraction, which may have either sign.
    fn whole_part_of_average(&mut self, terms: Terms) -> Option<Expr> {
        let quotients = self.sum_of_each(terms, Div, terms.count())?;
        let remainders = self.sum_of_each(terms, Rem, terms.count())?;
        let carry = self.with_number(remainders, Div, terms.count());
        Some(self.binary(quotients, Add, carry))
    }

    /// 1 if the whole part and the fraction of the average compare so with zero, and else 0.
    fn has_signs(&mut self, terms: Terms, of_whole: BinaryOp, of_fraction: BinaryOp) -> Option<Expr> {
        let whole = self.whole_part_of_average(terms)?;
        let whole_fits = self.with_number(whole, of_whole, 0);
        let remainders = self.sum_of_each(terms, Rem, terms.count())?;
        let fraction = self.with_number(remainders, Rem, terms.count());
        let fraction_fits = self.with_number(fraction, of_fraction, 0);
        let both = self.binary(whole_fits, And, fraction_fits);
        Some(self.unary(UnaryOp::FromBool, both, terms.ty))
    }
}
