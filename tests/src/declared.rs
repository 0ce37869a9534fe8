//! The structs and enums that a spec declares.

use crate::{Type, Value};

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct StructType {
    pub name: String,
    pub fields: Vec<(String, Type)>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct EnumType {
    pub name: String,
    pub number_type: Type,
    pub variants: Vec<Variant>,
    /// The last variant is written `= _`, and takes every number that has no variant.
    pub is_open: bool,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Variant {
    pub name: String,
    pub number: i128,
}

impl EnumType {
    /// Its values in the order written.
    pub fn values(&'static self) -> impl DoubleEndedIterator<Item = Value> {
        self.variants.iter().map(move |variant| Value::Enum(self, variant))
    }

    pub fn with_number(&'static self, number: i128) -> Option<Value> {
        self.variants.iter().find(|variant| variant.number == number).map(|found| Value::Enum(self, found))
    }

    pub fn with_name(&'static self, name: &str) -> Option<Value> {
        self.variants.iter().find(|variant| variant.name == name).map(|found| Value::Enum(self, found))
    }
}
