//! The operators.

use super::{IntType, Type};

/// Declares an enum with the plainest spelling of each variant.
macro_rules! spelled {
    ($(#[$doc:meta])* $name:ident: $($variant:ident $symbol:literal),*) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name { $($variant),* }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn symbol(self) -> &'static str {
                match self { $(Self::$variant => $symbol),* }
            }
        }
    };
}
pub(crate) use spelled;

spelled! {
    /// `AtLeast` and `AtMost` are the two halves of a `clamp` of floats. Unlike `Max` and `Min`, they keep a NaN on their left.
    BinaryOp: Implies "->", Or "||", And "&&", BitOr "|", BitXor "^", BitAnd "&",
    Eq "==", Ne "!=", Lt "<", Le "<=", Gt ">", Ge ">=",
    Shl "<<", Shr ">>", Add "+", Sub "-", Mul "*", Div "/", Rem "%", Pow "**", Min "min", Max "max",
    Atan2 "atan2", Hypot "hypot", AtLeast "at_least", AtMost "at_most",
    WrappingAdd "wrapping_add", WrappingSub "wrapping_sub"
}

spelled! {
    /// A function from a float to a float of the same type. lola-core has it under the same name.
    MathFunction: Floor "floor", Ceil "ceil", Sqrt "sqrt", Exp "exp", Ln "ln", Log2 "log2", Log10 "log10",
    Sin "sin", Cos "cos", Tan "tan", Arcsin "arcsin", Arccos "arccos", Arctan "arctan"
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Neg,
    Not,
    BitNot,
    Abs,
    /// `int(b)`.
    FromBool,
    /// To the type of the expression that it stands in.
    Cast,
    IsNan,
    /// The number of set bits of an integer, as a `UInt8`.
    CountOnes,
    Math(MathFunction),
}

impl UnaryOp {
    /// The type of its result, if that is the same for every operand.
    pub fn fixed_result(self) -> Option<Type> {
        use UnaryOp::*;
        match self {
            Not | IsNan => Some(Type::Bool),
            CountOnes => Some(Type::Int(IntType::UInt8)),
            Neg | BitNot | Abs | FromBool | Cast | Math(_) => None,
        }
    }
}

impl BinaryOp {
    pub fn is_comparison(self) -> bool {
        use BinaryOp::*;
        match self {
            Eq | Ne | Lt | Le | Gt | Ge => true,
            Implies | Or | And | BitOr | BitXor | BitAnd | Shl | Shr => false,
            Add | Sub | Mul | Div | Rem | Pow | Min | Max => false,
            Atan2 | Hypot | AtLeast | AtMost | WrappingAdd | WrappingSub => false,
        }
    }

    /// For `&&`, `||` and `->`: the left value that decides the result, and that result.
    pub fn short_circuit(self) -> Option<(bool, bool)> {
        use BinaryOp::*;
        match self {
            And => Some((false, false)),
            Or => Some((true, true)),
            Implies => Some((false, true)),
            Eq | Ne | Lt | Le | Gt | Ge | BitOr | BitXor | BitAnd | Shl | Shr => None,
            Add | Sub | Mul | Div | Rem | Pow | Min | Max => None,
            Atan2 | Hypot | AtLeast | AtMost | WrappingAdd | WrappingSub => None,
        }
    }
}
