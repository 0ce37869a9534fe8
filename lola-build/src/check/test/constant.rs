//! The Bools, numbers and times of a test: literals, the spec's constants, and arithmetic on them.

use super::Checker;
use super::subject::unknown;
use super::value::mismatch;
use crate::check::constant::{float_literal, integer_literal};
use crate::diagnostic::{Diagnosed, Diagnostic, Span, quoted};
use crate::ir::{BinaryOp, IntType, Period, Tree, Type, UnaryOp, Value};
use crate::resolve::PI;
use crate::syntax::{Expr, ExprKind, Infix, Literal, PrefixOp};
use lola_core::Checked;

impl Checker<'_> {
    /// Every operand has the type `ty` too.
    pub fn scalar(&self, written: &Expr, ty: Type) -> Diagnosed<Value> {
        let written = written.unwrapped();
        let span = written.span;
        match &written.kind {
            ExprKind::Literal(Literal::Bool(value)) if ty == Type::Bool => Ok(Value::Bool(*value)),
            ExprKind::Literal(Literal::Integer(value)) if ty != Type::Bool => {
                integer_literal(*value, ty, span)
            }
            ExprKind::Literal(Literal::Duration(nanos)) if ty.as_int().is_some() => {
                integer_literal(*nanos, ty, span)
            }
            ExprKind::Literal(Literal::Float(digits)) if ty.is_float() => float(digits, ty, span),
            ExprKind::Name(name)
                if name.text == PI.0 && ty.is_float() && !self.spec.constants.contains_key(PI.0) =>
            {
                float(PI.1, ty, span)
            }
            ExprKind::Prefix(op, operand) => {
                let op = match op {
                    PrefixOp::Neg => UnaryOp::Neg,
                    PrefixOp::Not if ty == Type::Bool => UnaryOp::Not,
                    PrefixOp::Not | PrefixOp::BitNot => UnaryOp::BitNot,
                };
                result(self.scalar(operand, ty)?.unary(op, ty), ty, span)
            }
            ExprKind::Chain(first, links) => links.iter().try_fold(self.scalar(first, ty)?, |left, link| {
                let right = self.scalar(&link.operand, ty)?;
                let op = if let Infix::Binary(op) = link.op { op } else { BinaryOp::Eq };
                result(left.binary(op, right), ty, span)
            }),
            _ => match self.constant(written)? {
                Some(Tree::Leaf(value)) => converted(value, ty, span),
                _ => mismatch(span, &Tree::Leaf(ty)).into(),
            },
        }
    }

    /// The value of a constant or of a part of one. `None` if `written` is no name.
    pub fn constant(&self, written: &Expr) -> Diagnosed<Option<Tree<Value>>> {
        let (first, suffixes) = match &written.kind {
            ExprKind::Suffixed(first, suffixes) => (&**first, &suffixes[..]),
            _ => (written, &[][..]),
        };
        let Some(name) = first.as_name() else { return Ok(None) };
        let Some(value) = self.spec.constants.get(&name.text) else {
            let error =
                unknown(name.span, &name.text, "constant", self.spec.constants.keys().map(String::as_str));
            return match name.text.to_lowercase().as_str() {
                "nan" | "inf" | "infinity" => {
                    error.note("`0.0 / 0.0` is NaN, and `1.0 / 0.0` is infinity").into()
                }
                _ if name.text.contains("::") => Ok(None),
                _ => error.into(),
            };
        };
        let (path, _) = self.path(&value.map(|leaf, _| leaf.ty()), suffixes)?;
        Ok(Some(value.part_at(&path).clone()))
    }

    /// An index or a length.
    pub fn whole_number(&self, written: &Expr) -> Diagnosed<i128> {
        Ok(self.scalar(written, Type::Int(IntType::Int64))?.bits())
    }

    /// Nanoseconds, or in a spec that is not timed a position.
    pub fn time(&self, written: &Expr) -> Diagnosed<u64> {
        let refusal = |message: &str, help: &str| Diagnostic::error(written.span, message).help(help).into();
        let has_duration = has_part(written, &|kind| matches!(kind, ExprKind::Literal(Literal::Duration(_))));
        if has_duration && !self.spec.is_timed {
            return refusal(
                "this spec counts steps, so the times of its tests are positions",
                "write a number without a unit, from 0; a test cannot make a spec timed, but `--timed` and `timed = true` do",
            );
        }
        let lacks_a_unit = self.spec.is_timed
            && !has_duration
            && !has_part(written, &|kind| matches!(kind, ExprKind::Name(_)));
        match self.scalar(written, Type::Int(IntType::UInt64)) {
            Ok(time) if !lacks_a_unit || time.bits() == 0 => Ok(time.word()),
            Err(error) if !lacks_a_unit => Err(error),
            _ => refusal(
                "this spec is timed, so the times of its tests need a unit",
                "write a duration, such as `2s` or `150ms`",
            ),
        }
    }

    /// What follows `every`. With time it may be a frequency.
    pub fn period(&self, written: &Expr) -> Diagnosed<u64> {
        let nanos = match &written.kind {
            ExprKind::Frequency(frequency) if self.spec.is_timed => frequency.nanos()?,
            _ => self.time(written)?.into(),
        };
        let period = Period::new(nanos.unsigned_abs(), 1).map(Period::whole_nanos);
        period.ok_or_else(|| {
            Box::new(Diagnostic::error(written.span, "a period is more than zero, and less than 584 years"))
        })
    }
}

fn has_part(expr: &Expr, is_wanted: &dyn Fn(&ExprKind) -> bool) -> bool {
    is_wanted(&expr.kind) || expr.parts().into_iter().any(|part| has_part(part, is_wanted))
}

/// A test changes no warning, so a number that its type turns into zero or infinity is an error.
fn float(digits: &str, ty: Type, span: Span) -> Diagnosed<Value> {
    let mut warnings = Vec::new();
    let value = float_literal(digits, ty, span, &mut warnings);
    warnings.pop().map_or(Ok(value), |warning| {
        Diagnostic { footers: warning.footers, ..Diagnostic::error(span, warning.message) }.into()
    })
}

/// A constant that only tests use has the default type, so any type that holds its value exactly will do.
fn converted(value: Value, ty: Type, span: Span) -> Diagnosed<Value> {
    let cast =
        |value: Value, ty| value.unary(UnaryOp::Cast, ty).filter(|cast| !cast.fault).map(|cast| cast.value);
    let exact = || cast(value, ty).filter(|&converted| cast(converted, value.ty()) == Some(value));
    Some(value).filter(|value| value.ty() == ty).or_else(exact).ok_or_else(|| {
        let message = format!(
            "this constant is the {} {}, which {ty} does not hold",
            value.ty(),
            quoted(&value.to_string())
        );
        Box::new(Diagnostic::error(span, message).help(format!("declare it as `constant name: {ty} := …`")))
    })
}

fn result(result: Option<Checked<Value>>, ty: Type, span: Span) -> Diagnosed<Value> {
    match result.filter(|result| result.value.ty() == ty) {
        Some(Checked { value, fault: false }) => Ok(value),
        Some(_) => Diagnostic::error(span, format!("this has no result in {ty}"))
            .label("it overflows or divides by zero")
            .into(),
        None => mismatch(span, &Tree::Leaf(ty)).into(),
    }
}
