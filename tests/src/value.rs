//! The reference's own types and values.

use crate::declared::{EnumType, StructType, Variant};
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
    Array(&'static Type, usize),
    Struct(&'static StructType),
    Enum(&'static EnumType),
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

    pub fn array(element: Self, length: usize) -> Self {
        Self::Array(Box::leak(Box::new(element)), length)
    }

    /// The types of the fields of a tuple or a struct, or of the elements of an array.
    pub fn parts(self) -> Option<Vec<Self>> {
        match self {
            Self::Tuple(fields) => Some(fields.to_vec()),
            Self::Array(element, length) => Some(vec![*element; length]),
            Self::Struct(declared) => Some(declared.fields.iter().map(|(_, ty)| *ty).collect()),
            _ => None,
        }
    }

    pub fn has_parts(self) -> bool {
        matches!(self, Self::Tuple(_) | Self::Array(..) | Self::Struct(_))
    }

    /// This type and all inside it. An array's element is there once for each position.
    pub fn nested(self) -> Vec<Self> {
        std::iter::once(self).chain(self.parts().into_iter().flatten().flat_map(Self::nested)).collect()
    }

    /// What follows a name to reach the part at `position`: `.0`, `[0]` or `.x`.
    pub fn step(self, position: usize) -> String {
        match self {
            Self::Array(..) => format!("[{position}]"),
            Self::Struct(declared) => format!(".{}", declared.fields[position].0),
            _ => format!(".{position}"),
        }
    }

    /// The tuple, array or struct of this type that has these parts.
    pub fn assemble(self, parts: impl IntoIterator<Item = Value>) -> Value {
        let parts = Vec::from_iter(parts).leak();
        match self {
            Self::Tuple(_) => Value::Tuple(parts),
            Self::Array(..) => Value::Array(parts),
            Self::Struct(declared) => Value::Struct(declared, parts),
            _ => panic!("{self} has no parts"),
        }
    }

    /// Bool and the number types.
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

    pub fn is_number(self) -> bool {
        self.is_integer() || self.is_float()
    }

    pub fn bits(self) -> u32 {
        match self {
            Self::Bool => 8,
            Self::Int(bits) | Self::UInt(bits) => bits,
            Self::Float32 => 32,
            Self::Float64 => 64,
            Self::Enum(declared) => declared.number_type.bits(),
            Self::Tuple(_) | Self::Array(..) | Self::Struct(_) => {
                self.parts().into_iter().flatten().map(Self::bits).sum()
            }
        }
    }

    /// The columns of a log that hold the stream `name` of this type.
    pub fn columns(self, name: &str) -> Vec<String> {
        let Some(parts) = self.parts().filter(|parts| !parts.is_empty()) else {
            return vec![name.to_owned()];
        };
        parts
            .iter()
            .enumerate()
            .flat_map(|(at, part)| part.columns(&format!("{name}{}", self.step(at))))
            .collect()
    }

    /// The value of this type that is nearest to `number`.
    pub fn nearest(self, number: i128) -> Value {
        if let Some(parts) = self.parts() {
            return self.assemble(parts.iter().map(|part| part.nearest(number)));
        }
        match (self, self.range()) {
            (_, Some((least, greatest))) => Value::Int(number.clamp(least, greatest)),
            (Self::Float32, _) => Value::Float32(number as f32),
            (Self::Float64, _) => Value::Float64(number as f64),
            (Self::Enum(declared), _) => {
                let nearest = declared.variants.iter().min_by_key(|variant| variant.number.abs_diff(number));
                Value::Enum(declared, nearest.expect("a variant"))
            }
            _ => Value::Bool(number > 0),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(bits) => write!(f, "Int{bits}"),
            Self::UInt(bits) => write!(f, "UInt{bits}"),
            Self::Tuple(fields) => {
                write!(f, "({})", Vec::from_iter(fields.iter().map(Self::to_string)).join(", "))
            }
            Self::Array(element, length) => write!(f, "[{element}; {length}]"),
            Self::Struct(declared) => f.write_str(&declared.name),
            Self::Enum(declared) => f.write_str(&declared.name),
            _ => write!(f, "{self:?}"),
        }
    }
}

/// A value of any type. Equality tells `0.0` from `-0.0`, and takes every NaN for the same value.
#[derive(Clone, Copy, Debug)]
pub enum Value {
    Bool(bool),
    Int(i128),
    Float32(f32),
    Float64(f64),
    Tuple(&'static [Value]),
    Array(&'static [Value]),
    Struct(&'static StructType, &'static [Value]),
    Enum(&'static EnumType, &'static Variant),
}

impl Value {
    /// A tuple. Its fields are leaked, so that values stay `Copy`.
    pub fn tuple(fields: impl IntoIterator<Item = Self>) -> Self {
        Self::Tuple(Vec::from_iter(fields).leak())
    }

    /// The fields of a tuple or a struct, or the elements of an array.
    pub fn parts(self) -> Option<&'static [Self]> {
        match self {
            Self::Tuple(parts) | Self::Array(parts) | Self::Struct(_, parts) => Some(parts),
            _ => None,
        }
    }

    /// An integer's value, or the number of a variant.
    pub fn integer(self) -> i128 {
        match self {
            Self::Int(number) => number,
            Self::Enum(_, variant) => variant.number,
            _ => panic!("{self} is no integer"),
        }
    }

    /// Its cells in a log: the Bools, numbers and variants in it from left to right, and `true` for a `()`.
    pub fn scalars(self) -> Vec<Self> {
        match self.parts() {
            Some([]) => vec![Self::Bool(true)],
            Some(parts) => parts.iter().flat_map(|part| part.scalars()).collect(),
            None => vec![self],
        }
    }

    /// As a spec writes it, with `scalar` giving the text of each Bool, number and variant.
    pub fn written(self, scalar: &mut dyn FnMut(Self) -> String) -> String {
        let Some(parts) = self.parts() else { return scalar(self) };
        let parts = Vec::from_iter(parts.iter().map(|part| part.written(scalar)));
        match self {
            Self::Array(_) => format!("[{}]", parts.join(", ")),
            Self::Struct(declared, _) => {
                let fields =
                    declared.fields.iter().zip(parts).map(|((name, _), part)| format!("{name}: {part}"));
                format!("{} {{ {} }}", declared.name, Vec::from_iter(fields).join(", "))
            }
            _ => format!("({})", parts.join(", ")),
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
            (Self::Tuple(a), Self::Tuple(b))
            | (Self::Array(a), Self::Array(b))
            | (Self::Struct(_, a), Self::Struct(_, b)) => a == b,
            (Self::Enum(_, a), Self::Enum(_, b)) => a == b,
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
            Self::Enum(_, variant) => f.write_str(&variant.name),
            Self::Tuple(_) | Self::Array(_) | Self::Struct(..) => {
                f.write_str(&self.written(&mut |scalar| scalar.to_string()))
            }
        }
    }
}
