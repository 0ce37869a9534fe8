//! The types of a spec, and the sets of types through which inference finds them.

use crate::ir::{IntType, Tree, Type};
use std::fmt;

/// The inferred types. `None` stands where an error was reported.
pub struct Types {
    pub of_declaration: Vec<Option<Tree<Type>>>,
    pub of_node: Vec<Option<Tree<Type>>>,
    /// Whether each declaration's expression has a type error.
    pub has_error: Vec<bool>,
}

/// The types that an expression can still have: one bit for each of [`Type::ALL`], and one each for all
/// tuples, arrays, structs and enums.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TypeSet(u16);

impl TypeSet {
    pub const BOOL: Self = Self(0b1);
    pub const UINT64: Self = Self(0b1_0000_0000);
    pub const INTEGERS: Self = Self(0b1_1111_1110);
    pub const FLOATS: Self = Self(0b110_0000_0000);
    pub const NUMBERS: Self = Self(Self::INTEGERS.0 | Self::FLOATS.0);
    pub const NUMBERS_AND_BOOL: Self = Self(Self::NUMBERS.0 | Self::BOOL.0);
    pub const SIGNED: Self = Self(0b1_1110 | Self::FLOATS.0);
    pub const BITS: Self = Self(Self::BOOL.0 | Self::INTEGERS.0);
    pub const TUPLE: Self = Self(0b1000_0000_0000);
    pub const ARRAY: Self = Self(Self::TUPLE.0 << 1);
    pub const STRUCT: Self = Self(Self::TUPLE.0 << 2);
    pub const ENUM: Self = Self(Self::TUPLE.0 << 3);
    const COMPOUND: Self = Self(Self::TUPLE.0 | Self::ARRAY.0 | Self::STRUCT.0 | Self::ENUM.0);
    pub const NUMBERS_AND_ENUMS: Self = Self(Self::NUMBERS.0 | Self::ENUM.0);
    /// What a `match` can be on.
    pub const DISCRETE: Self = Self(Self::BITS.0 | Self::ENUM.0);
    pub const KEYS: Self = Self(Self::BITS.0 | Self::COMPOUND.0);
    pub const ANY: Self = Self(Self::BOOL.0 | Self::NUMBERS.0 | Self::COMPOUND.0);

    pub fn only(ty: Type) -> Self {
        Self(1 << ty.index())
    }

    /// The types in both, if there are any.
    pub fn meet(self, other: Self) -> Option<Self> {
        Some(Self(self.0 & other.0)).filter(|both| both.0 != 0)
    }

    /// The type to take when nothing narrows the set further.
    pub fn choice(self) -> Type {
        let preferred = [Type::Int(IntType::Int64), Type::Float64];
        let mut candidates = preferred.into_iter().chain(Type::ALL);
        candidates.find(|&ty| self.meet(Self::only(ty)).is_some()).unwrap_or(Type::Bool)
    }

    pub fn single(self) -> Option<Type> {
        (self.0.is_power_of_two() && !self.is_compound()).then(|| self.choice())
    }

    /// Whether it has no Bool and no number.
    pub fn is_compound(self) -> bool {
        self.0 & !Self::COMPOUND.0 == 0
    }

    pub fn may_be_compound(self) -> bool {
        self.meet(Self::COMPOUND).is_some()
    }
}

impl fmt::Display for TypeSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match (*self, self.single()) {
            (_, Some(ty)) => ty.name(),
            (Self::INTEGERS, _) => "an integer",
            (Self::FLOATS, _) => "a float",
            (Self::NUMBERS | Self::NUMBERS_AND_ENUMS, _) => "a number",
            (Self::NUMBERS_AND_BOOL, _) => "a number or Bool",
            (Self::SIGNED, _) => "a signed number",
            (Self::TUPLE, _) => "a tuple",
            (Self::ARRAY, _) => "an array",
            (Self::STRUCT, _) => "a struct",
            (Self::ENUM, _) => "an enum",
            (Self::DISCRETE, _) => "an enum, an integer or Bool",
            (Self::BITS | Self::KEYS, _) => "an integer or Bool",
            (Self::ANY, _) => "any type",
            _ if self.meet(Self::UINT64).is_some() => "an integer",
            _ => "a signed integer",
        })
    }
}
