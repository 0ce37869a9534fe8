//! The values of literals and constants.

use crate::diagnostic::{Diagnosed, Diagnostic, Lint, Span, quoted};
use crate::ir::{
    Cause, Expr, Fault, Guards, Leaf, Op, StreamId, Surroundings, Term, Type, UnaryOp, Value, Word,
};

pub fn integer_literal(value: i128, ty: Type, span: Span) -> Diagnosed<Value> {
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
    Diagnostic::error(span, format!("{shown} does not fit {ty}")).help(help).into()
}

/// The value of a float literal. It warns if the type turns that into zero or infinity.
pub fn float_literal(text: &str, ty: Type, span: Span, warnings: &mut Vec<Diagnostic>) -> Value {
    // The grammar lets only numbers through.
    let wide: f64 = match ty {
        Type::Float32 => text.parse::<f32>().unwrap_or_default().into(),
        _ => text.parse().unwrap_or_default(),
    };
    let is_written_zero =
        text.chars().take_while(|c| !matches!(c, 'e' | 'E')).all(|c| !matches!(c, '1'..='9'));
    let mut warn = |what: &str, help: &str| {
        let message = format!("{} is {what} in {ty}", quoted(text));
        warnings.push(Lint::FloatOutOfRange.warning(span, message).help(help));
    };
    if wide == 0.0 && !is_written_zero {
        warn("0", "the least positive Float32 is 1.4e-45, and the least Float64 4.9e-324");
    } else if wide.is_infinite() {
        warn("infinite", "Float32 reaches 3.4e38 and Float64 1.7e308; `1.0 / 0.0` is infinity");
    }
    if ty == Type::Float32 { Value::Float32(wide as f32) } else { Value::Float64(wide) }
}

/// Evaluates an expression without accesses. A fault is an error.
pub fn evaluate(expr: &Expr, guards: &Guards) -> Diagnosed<Value> {
    let mut first = FirstFault(None);
    let value = Value::of_word(expr.ty, Term::new(expr).value(&mut first));
    let Some(fault) = first.0 else { return Ok(value) };
    let [left, right] = fault.operands;
    let ty = fault.result.ty();
    let cause = match fault.cause(guards) {
        cause @ (Cause::Index(_) | Cause::Variant(_)) => format!("it has the {}", cause.describe(guards)),
        Cause::ClampBounds => "the bounds of `clamp` are not in order".into(),
        Cause::DivisionByZero => "it divides by zero".into(),
        Cause::ShiftCount => format!("{ty} cannot be shifted by {right}"),
        _ if fault.op == Op::Unary(UnaryOp::Cast) => format!("{left} does not fit {ty}"),
        Cause::Overflow | Cause::CastOfNan | Cause::FullTable => format!("it overflows {ty}"),
    };
    let culprit = expr.operations().into_iter().find(|operation| operation.id == fault.operation);
    let span = culprit.map_or(expr.span, |operation| operation.whole.1);
    Diagnostic::error(span, format!("this constant faults: {cause}")).into()
}

/// The surroundings of a constant, in which `uses` lets no stream be read.
struct FirstFault(Option<Fault>);

impl Surroundings for FirstFault {
    fn present(&self, _: StreamId) -> Word {
        0
    }

    fn at(&self, _: StreamId, _: i64) -> Option<Word> {
        None
    }

    fn leaf(&self, _: Leaf) -> Word {
        0
    }

    fn report(&mut self, fault: Fault) {
        self.0.get_or_insert(fault);
    }
}
