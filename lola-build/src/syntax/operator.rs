//! The spellings of operators, and their precedence.

use crate::ir::BinaryOp;

/// An operator between two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Infix {
    Binary(BinaryOp),
    /// `<->`, which is `==` for Bools alone.
    Equivalence,
}

/// A range binds tighter than `in`, and looser than all arithmetic.
const RANGE: u8 = 9;

/// The precedence of the operator with this spelling: a higher one binds tighter.
pub fn precedence(text: &str) -> Option<u8> {
    match text {
        ".." | "..=" => Some(RANGE),
        "in" => precedence("<"),
        _ => infix(text).map(|(_, precedence)| precedence),
    }
}

/// The operator with this spelling, and its precedence. `in` and the ranges have nodes of their own.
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
        "<<" => (Shl, 10),
        ">>" => (Shr, 10),
        "+" => (Add, 11),
        "-" => (Sub, 11),
        "*" => (Mul, 12),
        "/" => (Div, 12),
        "%" => (Rem, 12),
        "**" => (Pow, 13),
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
