//! The values of literals and constants.

use super::{Expr, ExprKind, Type, UnaryOp, Value};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::BinaryOp;
use lola_core::Checked;

type Evaluated = Result<Value, Box<Diagnostic>>;

pub fn integer_literal(value: i128, ty: Type, span: Span) -> Evaluated {
    // A literal past `i128` was clamped to its end, where the round trip through a float saturates too.
    let is_exact = |rounded: i128| rounded == value && value.abs() != i128::MAX;
    let help = match ty {
        Type::Int(int) if int.holds(value) => return Ok(Value::Int(int, value)),
        Type::Float32 if is_exact(value as f32 as i128) => return Ok(Value::Float32(value as f32)),
        Type::Float64 if is_exact(value as f64 as i128) => return Ok(Value::Float64(value as f64)),
        Type::Int(int) => format!(
            "{ty} holds {} to {}; use a type that holds it, with a `cast` if needed",
            int.least(),
            int.greatest()
        ),
        _ => "it would be rounded; add `.0` to accept that".into(),
    };
    let shown = if value.abs() == i128::MAX { "this number".into() } else { format!("`{value}`") };
    Err(Box::new(Diagnostic::error(span, format!("{shown} does not fit {ty}")).help(help)))
}

pub fn float_literal(text: &str, ty: Type, span: Span) -> Evaluated {
    let value = match ty {
        Type::Float32 => text.parse().ok().filter(|value: &f32| value.is_finite()).map(Value::Float32),
        _ => text.parse().ok().filter(|value: &f64| value.is_finite()).map(Value::Float64),
    };
    value.ok_or_else(|| {
        let error = Diagnostic::error(span, format!("this number is too large for {ty}"));
        Box::new(error.help("Float32 reaches 3.4e38 and Float64 1.7e308; `1.0 / 0.0` is infinity"))
    })
}

/// Evaluates an expression without accesses. A fault is an error.
pub fn evaluate(expr: &Expr) -> Evaluated {
    match &expr.kind {
        ExprKind::Literal(value) => Ok(*value),
        ExprKind::Access(_) => Err(Box::new(Diagnostic::error(expr.span, "a constant cannot use a stream"))),
        ExprKind::Unary(op, operand) => {
            let operand = evaluate(operand)?;
            faultless(operand.unary(*op, expr.ty), expr.span, || match op {
                UnaryOp::Cast => format!("{operand} does not fit {}", expr.ty),
                _ => format!("it overflows {}", expr.ty),
            })
        }
        ExprKind::Chain(first, links) => links.iter().try_fold(evaluate(first)?, |left, link| {
            if let Some((deciding, decided)) = link.op.short_circuit()
                && left == Value::Bool(deciding)
            {
                return Ok(Value::Bool(decided));
            }
            let right = evaluate(&link.operand)?;
            faultless(left.binary(link.op, right), first.span.to(link.operand.span), || match link.op {
                BinaryOp::Div | BinaryOp::Rem if right.as_int() == Some(0) => "it divides by zero".into(),
                BinaryOp::Shl | BinaryOp::Shr => format!("{} cannot be shifted by {right}", link.ty),
                _ => format!("it overflows {}", link.ty),
            })
        }),
        ExprKind::If(parts) => {
            evaluate(&parts[if evaluate(&parts[0])? == Value::Bool(true) { 1 } else { 2 }])
        }
    }
}

fn faultless(result: Option<Checked<Value>>, span: Span, cause: impl FnOnce() -> String) -> Evaluated {
    match result {
        Some(Checked { value, fault: false }) => Ok(value),
        _ => Err(Box::new(Diagnostic::error(span, format!("this constant faults: {}", cause())))),
    }
}
