//! Reads literals.

use super::names::scalar_named;
use super::{ExprKind, Fallible, refuse};
use crate::ir::{Type, Value};
use syn::Lit;

/// An integer literal without a suffix, such as a length or an index.
pub fn number(written: &syn::Expr) -> Fallible<u64> {
    match written {
        syn::Expr::Paren(inner) if inner.attrs.is_empty() => number(&inner.expr),
        syn::Expr::Lit(syn::ExprLit { attrs, lit: Lit::Int(int) })
            if attrs.is_empty() && int.suffix().is_empty() =>
        {
            Ok(int.base10_parse()?)
        }
        _ => refuse(written),
    }
}

pub fn literal(written: &Lit, is_negative: bool) -> Fallible<ExprKind> {
    let (digits, suffix) = match written {
        Lit::Bool(truth) if !is_negative => return Ok(ExprKind::Literal(Value::Bool(truth.value))),
        Lit::Int(int) if int.suffix().is_empty() && !is_negative => {
            return Ok(ExprKind::Number(int.base10_parse()?));
        }
        Lit::Int(int) if int.suffix() == "i128" && !is_negative => {
            return Ok(ExprKind::Wide(int.base10_parse()?));
        }
        Lit::Int(int) => (int.base10_digits(), int.suffix()),
        Lit::Float(float) => (float.base10_digits(), float.suffix()),
        _ => return refuse(written),
    };
    let text = format!("{}{digits}", if is_negative { "-" } else { "" });
    let value = match scalar_named(suffix) {
        Some(Type::Int(ty)) => {
            text.parse().ok().filter(|&value| ty.holds(value)).map(|value| Value::Int(ty, value))
        }
        Some(Type::Float32) => text.parse().ok().map(Value::Float32),
        Some(Type::Float64) => text.parse().ok().map(Value::Float64),
        _ => None,
    };
    value.map_or_else(|| refuse(written), |value| Ok(ExprKind::Literal(value)))
}
