//! The names that a spec can call without defining them.

pub use crate::ir::TemporalOperator as Temporal;
use crate::ir::{BinaryOp, MathFunction, UnaryOp};
use crate::syntax::is_function_of_array;

/// A function or a temporal operator that every spec has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BuiltIn {
    Unary(UnaryOp),
    Binary(BinaryOp),
    Ite,
    Now,
    Temporal(Temporal),
    Rewritten(Rewritten),
    Timer(TimerFunction),
}

/// A function that waits for a duration, which is its last argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TimerFunction {
    /// `held(p, D)`
    Held,
    /// `silent(s, D)`
    Silent,
    /// `lasts(start, scope, D)`, which only the rewrite of `upon … for` writes. It is true from the latest `start`
    /// until `D` has run out or `scope` is false. The events of that last time count, or without time the last position.
    Lasts,
}

crate::ir::spelled! {
    /// A function that `check` rewrites into other operations, once it knows the types.
    Rewritten: Radians "radians", Degrees "degrees", IsFinite "is_finite", Clamp "clamp"
}

/// The one built-in constant: its name, and more digits than any float holds. A name that the spec defines hides it.
pub const PI: (&str, &str) = ("PI", "3.14159265358979323846264338327950288");

impl BuiltIn {
    pub fn all() -> impl Iterator<Item = (&'static str, Self)> {
        let plain = [
            ("int", Self::Unary(UnaryOp::FromBool)),
            ("abs", Self::Unary(UnaryOp::Abs)),
            ("cast", Self::Unary(UnaryOp::Cast)),
            ("is_nan", Self::Unary(UnaryOp::IsNan)),
            ("min", Self::Binary(BinaryOp::Min)),
            ("max", Self::Binary(BinaryOp::Max)),
            ("asin", Self::Unary(UnaryOp::Math(MathFunction::Arcsin))),
            ("acos", Self::Unary(UnaryOp::Math(MathFunction::Arccos))),
            ("atan", Self::Unary(UnaryOp::Math(MathFunction::Arctan))),
            ("atan2", Self::Binary(BinaryOp::Atan2)),
            ("hypot", Self::Binary(BinaryOp::Hypot)),
            ("wrapping_add", Self::Binary(BinaryOp::WrappingAdd)),
            ("wrapping_sub", Self::Binary(BinaryOp::WrappingSub)),
            ("count_ones", Self::Unary(UnaryOp::CountOnes)),
            ("ite", Self::Ite),
            ("now", Self::Now),
            ("held", Self::Timer(TimerFunction::Held)),
            ("silent", Self::Timer(TimerFunction::Silent)),
        ];
        let math = MathFunction::ALL.iter().map(|&op| (op.symbol(), Self::Unary(UnaryOp::Math(op))));
        let temporal = Temporal::ALL.iter().map(|&op| (op.symbol(), Self::Temporal(op)));
        let rewritten = Rewritten::ALL.iter().map(|&function| (function.symbol(), Self::Rewritten(function)));
        plain.into_iter().chain(math).chain(rewritten).chain(temporal)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().find_map(|(known, function)| (known == name).then_some(function))
    }

    /// Whether a call of `name` needs no definition. RTLola's functions are sugar, and so no `BuiltIn`.
    pub fn is_callable(name: &str) -> bool {
        Self::named(name).is_some()
            || matches!(name, "delta" | "round" | "widen")
            || is_function_of_array(name)
    }

    /// Whether no function of a spec may have this name. The list is closed: a spec's own function hides every other
    /// built-in one, so that a new one breaks no spec.
    pub fn is_taken(name: &str) -> bool {
        Temporal::ALL.iter().any(|op| op.symbol() == name)
            || matches!(name, "int" | "abs" | "cast" | "is_nan" | "min" | "max" | "ite" | "now" | "delta")
            || matches!(name, "floor" | "ceil" | "sqrt" | "exp" | "ln")
            || matches!(name, "sin" | "cos" | "tan" | "arcsin" | "arccos" | "arctan")
    }

    pub fn arity(self) -> usize {
        match self {
            Self::Now => 0,
            Self::Binary(_) | Self::Temporal(Temporal::Since | Temporal::Until) => 2,
            Self::Timer(TimerFunction::Held | TimerFunction::Silent) => 2,
            Self::Ite | Self::Rewritten(Rewritten::Clamp) | Self::Timer(TimerFunction::Lasts) => 3,
            Self::Unary(_) | Self::Temporal(_) | Self::Rewritten(_) => 1,
        }
    }
}
