//! Operators, their spellings and their precedence.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Implies,
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Shl,
    Shr,
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Pow,
    /// Written as a function, like `Max`.
    Min,
    Max,
}

impl BinaryOp {
    /// The operator with this spelling, and its precedence: a higher one binds tighter.
    pub(super) fn from_spelling(text: &str) -> Option<(Self, u8)> {
        Some(match text {
            "->" | "→" | "implies" => (Self::Implies, 0),
            "||" | "∨" | "or" => (Self::Or, 1),
            "&&" | "∧" | "and" => (Self::And, 2),
            "|" => (Self::BitOr, 3),
            "^" => (Self::BitXor, 4),
            "&" => (Self::BitAnd, 5),
            "==" | "=" => (Self::Eq, 6),
            "!=" | "≠" => (Self::Ne, 6),
            "<" => (Self::Lt, 7),
            "<=" | "≤" => (Self::Le, 7),
            ">" => (Self::Gt, 7),
            ">=" | "≥" => (Self::Ge, 7),
            "<<" => (Self::Shl, 8),
            ">>" => (Self::Shr, 8),
            "+" => (Self::Add, 9),
            "-" => (Self::Sub, 9),
            "*" => (Self::Mul, 10),
            "/" => (Self::Div, 10),
            "%" => (Self::Rem, 10),
            "**" => (Self::Pow, 11),
            _ => return None,
        })
    }

    /// Its plainest spelling.
    pub fn symbol(self) -> &'static str {
        [
            "->", "||", "&&", "|", "^", "&", "==", "!=", "<", "<=", ">", ">=", "<<", ">>", "+", "-", "*",
            "/", "%", "**", "min", "max",
        ][self as usize]
    }

    pub fn is_comparison(self) -> bool {
        matches!(self, Self::Eq | Self::Ne | Self::Lt | Self::Le | Self::Gt | Self::Ge)
    }

    /// For `&&`, `||` and `->`: the left value that decides the result, and that result.
    pub fn short_circuit(self) -> Option<(bool, bool)> {
        match self {
            Self::And => Some((false, false)),
            Self::Or => Some((true, true)),
            Self::Implies => Some((false, true)),
            _ => None,
        }
    }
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
