//! The names that a spec can call without defining them.

use crate::ir::{BinaryOp, MathFunction, UnaryOp};

/// A function or a temporal operator that every spec has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BuiltIn {
    Unary(UnaryOp),
    Binary(BinaryOp),
    Ite,
    Now,
    Temporal(Temporal),
}

crate::ir::spelled! {
    Temporal: Once "once", Historically "historically", Since "since",
    Eventually "eventually", Always "always", Until "until", Rise "rise", Fall "fall"
}

impl Temporal {
    pub fn looks_ahead(self) -> bool {
        matches!(self, Self::Eventually | Self::Always | Self::Until)
    }
}

impl BuiltIn {
    pub fn all() -> impl Iterator<Item = (&'static str, Self)> {
        let plain = [
            ("int", Self::Unary(UnaryOp::FromBool)),
            ("abs", Self::Unary(UnaryOp::Abs)),
            ("cast", Self::Unary(UnaryOp::Cast)),
            ("is_nan", Self::Unary(UnaryOp::IsNan)),
            ("min", Self::Binary(BinaryOp::Min)),
            ("max", Self::Binary(BinaryOp::Max)),
            ("ite", Self::Ite),
            ("now", Self::Now),
        ];
        let math = MathFunction::ALL.iter().map(|&op| (op.symbol(), Self::Unary(UnaryOp::Math(op))));
        let temporal = Temporal::ALL.iter().map(|&op| (op.symbol(), Self::Temporal(op)));
        plain.into_iter().chain(math).chain(temporal)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().find_map(|(known, function)| (known == name).then_some(function))
    }

    /// Whether a call of `name` needs no definition. RTLola's functions are sugar, and so no `BuiltIn`.
    pub fn is_callable(name: &str) -> bool {
        Self::named(name).is_some() || matches!(name, "delta" | "round" | "widen")
    }

    pub fn arity(self) -> usize {
        match self {
            Self::Now => 0,
            Self::Binary(_) | Self::Temporal(Temporal::Since | Temporal::Until) => 2,
            Self::Unary(_) | Self::Temporal(_) => 1,
            Self::Ite => 3,
        }
    }
}
