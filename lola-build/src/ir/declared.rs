//! The structs and enums that a spec declares.

use super::{IntType, Interval, Value};
use crate::diagnostic::Span;
use std::fmt;

/// A struct. The types of its fields are in the [`Tree`](super::Tree) that names it.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct StructType {
    pub name: String,
    pub fields: Vec<String>,
    pub span: Span,
}

/// An enum. Its streams and expressions are integers that hold the number of a variant.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct EnumType {
    pub name: String,
    pub number_type: IntType,
    /// There is at least one, and no two have the same number.
    pub variants: Vec<EnumVariant>,
    /// The last variant is written `= _`, and stands for every number that no other has.
    pub is_open: bool,
    pub span: Span,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct EnumVariant {
    pub name: String,
    pub number: i128,
}

impl StructType {
    pub fn position(&self, field: &str) -> Option<usize> {
        self.fields.iter().position(|name| name == field)
    }
}

impl EnumType {
    pub fn with_number(&self, number: i128) -> Option<&EnumVariant> {
        self.variants.iter().find(|variant| variant.number == number)
    }

    /// The numbers of the variants as intervals without gaps, in rising order.
    pub fn intervals(&self) -> Vec<Interval> {
        let mut numbers: Vec<i128> = self.variants.iter().map(|variant| variant.number).collect();
        numbers.sort_unstable();
        let runs = numbers.chunk_by(|earlier, later| earlier + 1 == *later);
        runs.map(|run| Interval::new(run[0], run[run.len() - 1])).collect()
    }

    /// The variant with the number `value`, or else the one whose number is nearest.
    pub fn nearest(&self, value: i128) -> &EnumVariant {
        self.variants.iter().min_by_key(|variant| variant.number.abs_diff(value)).unwrap_or(self.fallback())
    }

    /// The variant that a number without one becomes. Unless the enum is open, that is a fault.
    pub fn fallback(&self) -> &EnumVariant {
        &self.variants[if self.is_open { self.variants.len() - 1 } else { 0 }]
    }
}

/// A value as a report prints it. If it is of an enum, that is the name of its variant.
pub struct Shown<'a>(pub Value, pub Option<&'a EnumType>);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.1.and_then(|declared| declared.with_number(self.0.bits())) {
            Some(variant) => f.write_str(&variant.name),
            None => self.0.fmt(f),
        }
    }
}
