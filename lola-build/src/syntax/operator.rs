//! The spellings of operators, and their precedence.

use crate::ir::BinaryOp;

/// The precedence of `<->`, which is `==` on Bools.
pub const EQUIVALENCE: u8 = 0;

/// The operator with this spelling, and its precedence: a higher one binds tighter.
pub fn infix(text: &str) -> Option<(BinaryOp, u8)> {
    use BinaryOp::*;
    Some(match text {
        "<->" | "↔" => (Eq, EQUIVALENCE),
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
