//! The types that an input can have, and their values.

use std::fmt;

/// The type of an integer, by its sign and its number of bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names say it all")]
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
    /// The integer type with a name like `uint16`, as ROS and ULog write it.
    pub(crate) fn from_lowercase(name: &str) -> Option<Self> {
        use IntType::*;
        let all = [Int8, Int16, Int32, Int64, UInt8, UInt16, UInt32, UInt64];
        all.into_iter().find(|&int| Type::Int(int).to_string().to_lowercase() == name)
    }

    #[inline]
    pub(crate) fn is_signed(self) -> bool {
        self as u32 <= Self::Int64 as u32
    }

    #[inline]
    pub(crate) fn bits(self) -> u32 {
        8 << (self as u32 % 4)
    }

    #[inline]
    pub(crate) fn least(self) -> i128 {
        if self.is_signed() { -(1 << (self.bits() - 1)) } else { 0 }
    }

    #[inline]
    pub(crate) fn greatest(self) -> i128 {
        (1 << (self.bits() - u32::from(self.is_signed()))) - 1
    }

    #[inline]
    pub(crate) fn holds(self, value: i128) -> bool {
        (self.least()..=self.greatest()).contains(&value)
    }
}

/// The type of an input or of a field. It prints as `Bool`, `UInt8` or `Float32`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Type {
    Bool,
    Int(IntType),
    Float32,
    Float64,
}

impl Type {
    #[inline]
    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::Bool => 1,
            Self::Int(int) => int.bits() as usize / 8,
            Self::Float32 => 4,
            Self::Float64 => 8,
        }
    }

    #[inline]
    pub(crate) fn as_int(self) -> Option<IntType> {
        if let Self::Int(int) = self { Some(int) } else { None }
    }

    pub(crate) fn is_float(self) -> bool {
        matches!(self, Self::Float32 | Self::Float64)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(int) => fmt::Debug::fmt(int, f),
            _ => fmt::Debug::fmt(self, f),
        }
    }
}

/// A value without its type: a Bool as 0 or 1, an integer with its sign extended, or the bits of a float.
pub type Word = u64;

/// A value with its type. An integer is always within the range of that type.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "the names say it all")]
pub enum Value {
    Bool(bool),
    Int(IntType, i128),
    Float32(f32),
    Float64(f64),
}

impl Value {
    #[inline]
    pub(crate) fn of_word(ty: Type, word: Word) -> Self {
        match ty {
            Type::Bool => Self::Bool(word != 0),
            Type::Int(int) if int.is_signed() => Self::Int(int, (word as i64).into()),
            Type::Int(int) => Self::Int(int, word.into()),
            Type::Float32 => Self::Float32(f32::from_bits(word as u32)),
            Type::Float64 => Self::Float64(f64::from_bits(word)),
        }
    }

    #[inline]
    pub(crate) fn word(self) -> Word {
        match self {
            Self::Bool(value) => value.into(),
            Self::Int(_, value) => value as Word,
            Self::Float32(value) => value.to_bits().into(),
            Self::Float64(value) => value.to_bits(),
        }
    }

    #[inline]
    pub(crate) fn ty(self) -> Type {
        match self {
            Self::Bool(_) => Type::Bool,
            Self::Int(int, _) => Type::Int(int),
            Self::Float32(_) => Type::Float32,
            Self::Float64(_) => Type::Float64,
        }
    }

    #[inline]
    pub(crate) fn is_nan(self) -> bool {
        matches!(self, Self::Float32(x) if x.is_nan()) || matches!(self, Self::Float64(x) if x.is_nan())
    }

    /// The integer that it is, unless it has a fraction or is not finite.
    #[inline]
    pub(crate) fn whole(self) -> Option<i128> {
        match self {
            Self::Int(_, value) => Some(value),
            _ => (self.to_f64().fract() == 0.0).then(|| self.to_f64() as i128),
        }
    }

    /// The nearest `f64`. A Bool is 0 or 1.
    #[inline]
    pub fn to_f64(self) -> f64 {
        match self {
            Self::Bool(value) => u8::from(value).into(),
            Self::Int(_, value) => value as f64,
            Self::Float32(value) => value.into(),
            Self::Float64(value) => value,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(value) => value.fmt(f),
            Self::Int(_, value) => value.fmt(f),
            Self::Float32(value) => fmt::Debug::fmt(value, f),
            Self::Float64(value) => fmt::Debug::fmt(value, f),
        }
    }
}
