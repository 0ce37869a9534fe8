//! The ways to write an operator, a type, a literal and an offset.

use super::{Rng, pick};
use crate::model::Binary;
use crate::{Type, Value};

/// A spelling of `op` on operands of type `ty`, and how tightly it binds.
pub fn operator(rng: &mut Rng, op: Binary, ty: Type) -> (&'static str, i8) {
    let on_bool_as_on_bits = ty == Type::Bool && rng.u8(..4) == 0;
    let (spellings, level): (&[&str], i8) = match op {
        Binary::Or if on_bool_as_on_bits => (&["|"], 3),
        Binary::Ne if on_bool_as_on_bits => (&["^"], 4),
        Binary::And if on_bool_as_on_bits => (&["&"], 5),
        Binary::Iff => (&["<->", "↔"], -1),
        Binary::Implies => (&["->", "→", "implies"], 0),
        Binary::Or => (&["||", "∨", "or"], 1),
        Binary::And => (&["&&", "∧", "and"], 2),
        Binary::BitOr => (&["|"], 3),
        Binary::BitXor => (&["^"], 4),
        Binary::BitAnd => (&["&"], 5),
        Binary::Eq => (&["==", "="], 6),
        Binary::Ne => (&["!=", "≠"], 6),
        Binary::Lt => (&["<"], 7),
        Binary::Le => (&["<=", "≤"], 7),
        Binary::Gt => (&[">"], 7),
        Binary::Ge => (&[">=", "≥"], 7),
        Binary::Shl => (&["<<"], 8),
        Binary::Shr => (&[">>"], 8),
        Binary::Add => (&["+"], 9),
        Binary::Sub => (&["-"], 9),
        Binary::Mul => (&["*"], 10),
        Binary::Div => (&["/"], 10),
        Binary::Rem => (&["%"], 10),
        Binary::Pow => (&["**"], 11),
        Binary::Min | Binary::Max => unreachable!("these are written as functions"),
    };
    (pick(rng, spellings), level)
}

pub fn type_name(rng: &mut Rng, ty: Type) -> String {
    let name = ty.to_string();
    if rng.bool() { name.trim_end_matches("64").to_owned() } else { name }
}

pub fn literal(rng: &mut Rng, value: Value) -> String {
    match value {
        Value::Bool(true) => pick(rng, &["true", "true", "⊤"]).into(),
        Value::Bool(false) => pick(rng, &["false", "false", "⊥"]).into(),
        Value::Int(value) => {
            let (sign, size) = (if value < 0 { "-" } else { "" }, value.abs());
            match rng.u8(..8) {
                0 => format!("{sign}0x{size:x}"),
                1 if size >= 1000 => format!("{sign}{}_{:03}", size / 1000, size % 1000),
                _ => value.to_string(),
            }
        }
        Value::Tuple(fields) => {
            format!("({})", Vec::from_iter(fields.iter().map(|&field| literal(rng, field))).join(", "))
        }
        Value::Float32(float) if rng.u8(..4) == 0 => format!("{float:e}"),
        Value::Float64(float) if rng.u8(..4) == 0 => format!("{float:e}"),
        _ => {
            let text = value.to_string();
            // An integer literal fits a float type too, but has no negative zero.
            let whole =
                text.strip_suffix(".0").filter(|whole| whole.len() < 7 && *whole != "-0" && rng.bool());
            whole.unwrap_or(&text).to_owned()
        }
    }
}

pub fn access(rng: &mut Rng, name: &str, offset: &str, default: &str) -> String {
    match rng.u8(..8) {
        0 => format!("{name}.offset(by: {offset}).defaults(to: {default})"),
        1 => format!("{name}.offset(by: {offset}, or: {default})"),
        2 => format!("{name}[{offset}].defaults(to: {default})"),
        3 if offset == "-1" => format!("{name}.prev(or: {default})"),
        4 if offset == "-1" => format!("{name}.last(or: {default})"),
        _ => format!("{name}[{offset}, {default}]"),
    }
}

pub fn message(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n").replace('\t', "\\t")
    )
}
