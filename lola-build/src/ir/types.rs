//! Lola's types.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum IntType {
    Int8,
    Int16,
    Int32,
    Int64,
    UInt8,
    UInt16,
    UInt32,
    UInt64,
}

impl IntType {
    pub fn is_signed(self) -> bool {
        self <= Self::Int64
    }

    pub fn bits(self) -> u32 {
        8 << (self as u32 % 4)
    }

    #[inline]
    pub fn least(self) -> i128 {
        if self.is_signed() { -(1 << (self.bits() - 1)) } else { 0 }
    }

    #[inline]
    pub fn greatest(self) -> i128 {
        (1 << (self.bits() - u32::from(self.is_signed()))) - 1
    }

    #[inline]
    pub fn holds(self, value: i128) -> bool {
        (self.least()..=self.greatest()).contains(&value)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Type {
    Bool,
    Int(IntType),
    Float32,
    Float64,
}

impl Type {
    pub const ALL: [Self; 11] = [
        Self::Bool,
        Self::Int(IntType::Int8),
        Self::Int(IntType::Int16),
        Self::Int(IntType::Int32),
        Self::Int(IntType::Int64),
        Self::Int(IntType::UInt8),
        Self::Int(IntType::UInt16),
        Self::Int(IntType::UInt32),
        Self::Int(IntType::UInt64),
        Self::Float32,
        Self::Float64,
    ];

    /// The place in [`Self::ALL`].
    pub fn index(self) -> usize {
        match self {
            Self::Bool => 0,
            Self::Int(int) => 1 + int as usize,
            Self::Float32 => 9,
            Self::Float64 => 10,
        }
    }

    pub fn name(self) -> &'static str {
        [
            "Bool", "Int8", "Int16", "Int32", "Int64", "UInt8", "UInt16", "UInt32", "UInt64", "Float32",
            "Float64",
        ][self.index()]
    }

    /// The Rust type that holds it.
    pub fn rust_name(self) -> &'static str {
        ["bool", "i8", "i16", "i32", "i64", "u8", "u16", "u32", "u64", "f32", "f64"][self.index()]
    }

    pub fn from_name(name: &str) -> Option<Self> {
        match name {
            "Int" => Some(Self::Int(IntType::Int64)),
            "UInt" => Some(Self::Int(IntType::UInt64)),
            "Float" => Some(Self::Float64),
            _ => Self::ALL.into_iter().find(|ty| ty.name() == name),
        }
    }

    pub fn bytes(self) -> u64 {
        match self {
            Self::Bool => 1,
            Self::Int(int) => u64::from(int.bits() / 8),
            Self::Float32 => 4,
            Self::Float64 => 8,
        }
    }

    pub fn as_int(self) -> Option<IntType> {
        if let Self::Int(int) = self { Some(int) } else { None }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::Float32 | Self::Float64)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
