//! The built-in functions that other operations compute exactly.
//!
//! | written | becomes |
//! | --- | --- |
//! | `radians(x)`, `degrees(x)` | `x` times the factor that Rust uses for its type |
//! | `is_finite(x)` | `abs(x) < ∞` |
//! | `clamp(x, low, high)` | `min(max(x, low), high)`, and for floats the same with operators that keep a NaN |
//! | `count_ones(x)` | the count as a `UInt8`, and a cast |

use super::builder::Builder;
use crate::check::constant;
use crate::desugar;
use crate::diagnostic::{Diagnostic, Span};
use crate::ir::{BinaryOp, Expr, ExprKind, Guard, Guards, IntType, Type, UnaryOp, Value};
use crate::resolve::Rewritten;

const BYTE: Type = Type::Int(IntType::UInt8);

impl Builder<'_> {
    /// Gives `None` after an error.
    pub fn rewritten(&mut self, function: Rewritten, operands: &[desugar::Expr], span: Span) -> Option<Expr> {
        match (function, operands) {
            (Rewritten::Radians, [angle]) => {
                let angle = self.expr(angle);
                self.with_float(angle, BinaryOp::Mul, 1_f32.to_radians(), 1_f64.to_radians())
            }
            (Rewritten::Degrees, [angle]) => {
                let angle = self.expr(angle);
                self.with_float(angle, BinaryOp::Mul, 1_f32.to_degrees(), 1_f64.to_degrees())
            }
            (Rewritten::IsFinite, [number]) => {
                let number = self.expr(number);
                let ty = number.ty;
                let magnitude = self.unary(UnaryOp::Abs, number, ty);
                self.with_float(magnitude, BinaryOp::Lt, f32::INFINITY, f64::INFINITY)
            }
            (Rewritten::Clamp, [value, low, high]) => self.clamp(value, [low, high], span),
            _ => None,
        }
    }

    /// The count in the integer type `ty`. Gives `None` after an error.
    pub fn count_ones(&mut self, operand: &desugar::Expr, ty: Type) -> Option<Expr> {
        let operand = self.expr(operand);
        let mut count = self.unary(UnaryOp::CountOnes, operand, BYTE);
        if ty.as_int()? == IntType::Int8 {
            // The mask changes no count. It shows `lower` and the prover that the cast needs no check.
            count = self.with_number(count, BinaryOp::BitAnd, i8::MAX);
        }
        Some(self.cast(count, ty))
    }

    /// `left op` the one of two floats that has its type.
    fn with_float(&mut self, left: Expr, op: BinaryOp, narrow: f32, wide: f64) -> Option<Expr> {
        let value = match left.ty {
            Type::Float32 => Value::Float32(narrow),
            Type::Float64 => Value::Float64(wide),
            Type::Bool | Type::Int(_) => return None,
        };
        let right = self.literal(value, left.span);
        Some(self.binary(left, op, right))
    }

    fn clamp(&mut self, value: &desugar::Expr, bounds: [&desugar::Expr; 2], span: Span) -> Option<Expr> {
        let value = self.expr(value);
        let [low, high] = bounds.map(|bound| self.expr(bound));
        // A stand-in for an error may have any type, and is no bound that the user wrote.
        if self.has_stand_in {
            return None;
        }
        self.refuse_element_index([&low, &high], span);
        let ty = value.ty;
        let constant_bounds = constant_value(&low).zip(constant_value(&high));
        let (raise, lower) = if ty.is_float() {
            (BinaryOp::AtLeast, BinaryOp::AtMost)
        } else {
            (BinaryOp::Max, BinaryOp::Min)
        };
        let raised = self.joined(raise, [value, low], span);
        let clamped = self.joined(lower, [raised, high], span);
        let Some((low, high)) = constant_bounds else {
            let is_checked = self.copying(|builder| builder.true_after_checking(bounds, span));
            let never = self.literal(Value::zero(ty), span);
            return Some(self.choice(is_checked, clamped, never, span));
        };
        let is_in_order = low.binary(BinaryOp::Le, high)?.value == Value::Bool(true);
        if !is_in_order {
            let message = format!("the bounds of `clamp` are not in order: {low} and {high}");
            let error = Diagnostic::error(bounds[0].span.to(bounds[1].span), message);
            return self
                .fail(error.help("write `clamp(x, low, high)` with `low <= high`; neither may be NaN"));
        }
        Some(clamped)
    }

    /// An expression that is true, and faults unless `low <= high`. It is a [`Guard`].
    fn true_after_checking(&mut self, bounds: [&desugar::Expr; 2], span: Span) -> Expr {
        let bounds = bounds.map(|bound| self.expr(bound));
        let one = self.number(1, BYTE, span);
        let is_in_order = self.joined(BinaryOp::Le, bounds, span);
        self.true_after_guard(Guard::ClampBounds, one, is_in_order, span)
    }
}

/// The value of an expression that is made of literals alone, unless it faults.
pub fn constant_value(expr: &Expr) -> Option<Value> {
    is_made_of_literals(expr).then(|| constant::evaluate(expr, &Guards::new()).ok())?
}

fn is_made_of_literals(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Literal(_) => true,
        ExprKind::Unary(_, operand) => is_made_of_literals(operand),
        ExprKind::Chain(first, links) => {
            is_made_of_literals(first) && links.iter().all(|link| is_made_of_literals(&link.operand))
        }
        ExprKind::If(parts) => parts.iter().all(is_made_of_literals),
        _ => false,
    }
}
