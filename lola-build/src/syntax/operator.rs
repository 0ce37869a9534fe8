//! The spellings of operators, and their precedence.

use crate::ir::BinaryOp;

/// The operator with this spelling, and its precedence: a higher one binds tighter.
pub fn infix(text: &str) -> Option<(BinaryOp, u8)> {
    use BinaryOp::*;
    Some(match text {
        "->" | "→" | "implies" => (Implies, 0),
        "||" | "∨" | "or" => (Or, 1),
        "&&" | "∧" | "and" => (And, 2),
        "|" => (BitOr, 3),
        "^" => (BitXor, 4),
        "&" => (BitAnd, 5),
        "==" | "=" => (Eq, 6),
        "!=" | "≠" => (Ne, 6),
        "<" => (Lt, 7),
        "<=" | "≤" => (Le, 7),
        ">" => (Gt, 7),
        ">=" | "≥" => (Ge, 7),
        "<<" => (Shl, 8),
        ">>" => (Shr, 8),
        "+" => (Add, 9),
        "-" => (Sub, 9),
        "*" => (Mul, 10),
        "/" => (Div, 10),
        "%" => (Rem, 10),
        "**" => (Pow, 11),
        _ => return None,
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PrefixOp {
    Neg,
    Not,
    BitNot,
}

impl PrefixOp {
    /// Its plainest spelling.
    pub fn symbol(self) -> &'static str {
        ["-", "!", "~"][self as usize]
    }
}
