//! The spellings of operators, and their precedence.

use crate::ir::BinaryOp;

/// An operator between two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Binary(BinaryOp),
    /// `<->`, which is `==` for Bools alone.
    Equivalence,
}

/// The precedence of the operator with this spelling: a higher one binds tighter.
pub fn precedence(text: &str) -> Option<u8> {
    let binds_like = if text == "in" { "<" } else { text };
    infix(binds_like).map(|(_, precedence)| precedence)
}

/// The operator with this spelling, and its precedence. `in` is none of these, as a list follows it and no operand.
pub fn infix(text: &str) -> Option<(Infix, u8)> {
    use BinaryOp::*;
    let (op, precedence) = match text {
        "<->" | "↔" => return Some((Infix::Equivalence, 0)),
        "->" | "→" | "implies" => (Implies, 1),
        "||" | "∨" | "or" => (Or, 2),
        "&&" | "∧" | "and" => (And, 3),
        "|" => (BitOr, 4),
        "^" => (BitXor, 5),
        "&" => (BitAnd, 6),
        "==" | "=" => (Eq, 7),
        "!=" | "≠" => (Ne, 7),
        "<" => (Lt, 8),
        "<=" | "≤" => (Le, 8),
        ">" => (Gt, 8),
        ">=" | "≥" => (Ge, 8),
        "<<" => (Shl, 9),
        ">>" => (Shr, 9),
        "+" => (Add, 10),
        "-" => (Sub, 10),
        "*" => (Mul, 11),
        "/" => (Div, 11),
        "%" => (Rem, 11),
        "**" => (Pow, 12),
        _ => return None,
    };
    Some((Infix::Binary(op), precedence))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PrefixOp {
    Neg,
    Not,
    BitNot,
}

impl PrefixOp {
    /// The operator's plainest spelling.
    pub fn symbol(self) -> &'static str {
        ["-", "!", "~"][self as usize]
    }
}
