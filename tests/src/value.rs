//! The reference's own types and values.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    /// A signed integer with so many bits.
    Int(u32),
    UInt(u32),
    Float32,
    Float64,
    Tuple(&'static [Type]),
}

impl Type {
    pub const INTEGERS: [Self; 8] = {
        use Type::{Int, UInt};
        [Int(8), Int(16), Int(32), Int(64), UInt(8), UInt(16), UInt(32), UInt(64)]
    };

    /// A tuple type. Its fields are leaked, so that types stay `Copy`.
    pub fn tuple(fields: impl IntoIterator<Item = Self>) -> Self {
        Self::Tuple(Vec::from_iter(fields).leak())
    }

    /// All but tuples.
    pub fn all() -> Vec<Self> {
        Self::INTEGERS.into_iter().chain([Self::Bool, Self::Float32, Self::Float64]).collect()
    }

    /// The least and the greatest value of an integer type.
    pub fn range(self) -> Option<(i128, i128)> {
        match self {
            Self::Int(bits) => Some((-(2_i128.pow(bits - 1)), 2_i128.pow(bits - 1) - 1)),
            Self::UInt(bits) => Some((0, 2_i128.pow(bits) - 1)),
            _ => None,
        }
    }

    pub fn is_integer(self) -> bool {
        self.range().is_some()
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::Float32 | Self::Float64)
    }

    pub fn bits(self) -> u32 {
        match self {
            Self::Bool => 8,
            Self::Int(bits) | Self::UInt(bits) => bits,
            Self::Float32 => 32,
            Self::Float64 => 64,
            Self::Tuple(fields) => fields.iter().map(|field| field.bits()).sum(),
        }
    }

    /// The columns of a log that hold the stream `name` of this type.
    pub fn columns(self, name: &str) -> Vec<String> {
        let Self::Tuple(fields @ [_, ..]) = self else { return vec![name.to_owned()] };
        fields.iter().enumerate().flat_map(|(at, field)| field.columns(&format!("{name}.{at}"))).collect()
    }

    /// The value of this type that is nearest to `number`.
    pub fn nearest(self, number: i128) -> Value {
        match (self, self.range()) {
            (_, Some((least, greatest))) => Value::Int(number.clamp(least, greatest)),
            (Self::Float32, _) => Value::Float32(number as f32),
            (Self::Float64, _) => Value::Float64(number as f64),
            (Self::Tuple(fields), _) => Value::tuple(fields.iter().map(|field| field.nearest(number))),
            _ => Value::Bool(number > 0),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(bits) => write!(f, "Int{bits}"),
            Self::UInt(bits) => write!(f, "UInt{bits}"),
            Self::Tuple(fields) => write_tuple(f, fields),
            _ => write!(f, "{self:?}"),
        }
    }
}

fn write_tuple(f: &mut fmt::Formatter<'_>, fields: &[impl ToString]) -> fmt::Result {
    write!(f, "({})", Vec::from_iter(fields.iter().map(ToString::to_string)).join(", "))
}

/// A value of any type. Equality tells `0.0` from `-0.0`, and takes every NaN for the same value.
#[derive(Clone, Copy, Debug)]
pub enum Value {
    Bool(bool),
    Int(i128),
    Float32(f32),
    Float64(f64),
    Tuple(&'static [Value]),
}

impl Value {
    /// A tuple. Its fields are leaked, so that values stay `Copy`.
    pub fn tuple(fields: impl IntoIterator<Item = Self>) -> Self {
        Self::Tuple(Vec::from_iter(fields).leak())
    }

    /// Its cells in a log: the Bools and numbers in it from left to right, and `true` for a `()`.
    pub fn scalars(self) -> Vec<Self> {
        match self {
            Self::Tuple([]) => vec![Self::Bool(true)],
            Self::Tuple(fields) => fields.iter().flat_map(|field| field.scalars()).collect(),
            scalar => vec![scalar],
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Int(a), Self::Int(b)) => a == b,
            (Self::Float32(a), Self::Float32(b)) => a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan(),
            (Self::Float64(a), Self::Float64(b)) => a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan(),
            (Self::Tuple(a), Self::Tuple(b)) => a == b,
            _ => false,
        }
    }
}

impl fmt::Display for Value {
    /// Text that Rust's `parse` reads back exactly.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(value) => write!(f, "{value}"),
            Self::Int(value) => write!(f, "{value}"),
            Self::Float32(value) => write!(f, "{value:?}"),
            Self::Float64(value) => write!(f, "{value:?}"),
            Self::Tuple(fields) => write_tuple(f, fields),
        }
    }
}
