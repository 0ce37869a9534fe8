//! The parts of the syntax tree for structs, enums, arrays, blocks and `match`.

use super::tree::{Declaration, Expr, Name, TypeName};
use crate::diagnostic::Span;

#[derive(Debug)]
pub struct Struct {
    pub name: Name,
    pub members: Vec<Members>,
}

/// Fields that share a type, as in `x, y: Float32`.
#[derive(Debug)]
pub struct Members {
    pub names: Vec<Name>,
    pub type_name: TypeName,
}

#[derive(Debug)]
pub struct Enum {
    pub name: Name,
    pub number_type: Option<Name>,
    /// There is at least one.
    pub variants: Vec<Variant>,
}

#[derive(Debug)]
pub struct Variant {
    pub name: Name,
    pub number: VariantNumber,
}

#[derive(Debug)]
pub enum VariantNumber {
    /// One more than that of the variant before it.
    Next,
    Written(Expr),
    /// `= _`.
    AnyOther,
}

/// `for variable in domain { body }`, around declarations.
#[derive(Debug)]
pub struct Repeat {
    pub variable: Name,
    pub domain: Expr,
    pub body: Vec<Declaration>,
}

#[derive(Debug)]
pub struct Range {
    pub start: Expr,
    pub end: Expr,
    pub is_inclusive: bool,
}

/// `[for variable in domain: body]`, or as an argument `variable in domain: body`.
#[derive(Debug)]
pub struct Generator {
    pub variable: Name,
    pub domain: Expr,
    pub body: Expr,
    pub has_brackets: bool,
}

/// `Name { field: value, ..base }`.
#[derive(Debug)]
pub struct StructValue {
    pub name: Name,
    pub fields: Vec<(Name, Expr)>,
    pub base: Option<Expr>,
}

#[derive(Debug)]
pub struct Let {
    pub name: Name,
    pub type_name: Option<TypeName>,
    pub value: Expr,
}

#[derive(Debug)]
pub struct Arm {
    /// The alternatives between the `|`s.
    pub patterns: Vec<Pattern>,
    pub guard: Option<Expr>,
    pub value: Expr,
    /// From the first pattern to the last.
    pub span: Span,
}

#[derive(Debug)]
pub enum Pattern {
    Value(Expr),
    /// `_` is the range without ends.
    Range {
        start: Option<Expr>,
        end: Option<Expr>,
        is_inclusive: bool,
    },
}

impl Arm {
    /// The expressions in it, from left to right.
    pub fn parts(&self) -> Vec<&Expr> {
        let mut parts = Vec::new();
        for pattern in &self.patterns {
            match pattern {
                Pattern::Value(value) => parts.push(value),
                Pattern::Range { start, end, .. } => parts.extend(start.iter().chain(end)),
            }
        }
        parts.extend(&self.guard);
        parts.push(&self.value);
        parts
    }
}

crate::ir::spelled! {
    Reduction: Min "min", Max "max", Sum "sum", Average "avg", Any "any", All "all", Count "count",
    ArgMin "argmin", ArgMax "argmax"
}

impl Reduction {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|reduction| reduction.symbol() == name)
    }
}

/// Whether a built-in function of this name takes one whole array.
pub fn is_function_of_array(name: &str) -> bool {
    name == "len" || Reduction::named(name).is_some()
}
