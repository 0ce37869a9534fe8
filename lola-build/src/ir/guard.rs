//! Faults that `check` writes as a division, so that no later stage needs a case for them.
//!
//! A computed index becomes `index / int(is_inside)`, and a cast to a closed enum `number / int(is_a_variant)`.
//! Either divides by zero exactly where it faults. Only what describes a fault to a user has to know better.

use super::{Cause, EnumType, OpId};
use std::collections::HashMap;
use std::sync::Arc;

/// What a division that nobody wrote demands of its left operand.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Guard {
    /// It is an index into an array of this length.
    Index { length: usize },
    /// It is the number of a variant.
    Variant(Arc<EnumType>),
    /// The left operand means nothing. The division demands that the bounds of a `clamp` are in order.
    ClampBounds,
}

/// The divisions that stand for another fault, by the id of their [`Link`](super::Link).
pub type Guards = HashMap<OpId, Guard>;

impl Guard {
    /// What is wrong with a left operand of `value`, as a noun.
    pub fn violation(&self, value: i128) -> String {
        match self {
            Self::Index { length } => format!("index {value} outside an array of {length}"),
            Self::Variant(declared) => format!("number {value} without a variant of {}", declared.name),
            Self::ClampBounds => Cause::ClampBounds.name().to_owned(),
        }
    }
}
