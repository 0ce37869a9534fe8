//! How a monitor keeps a stream's earlier values.

use crate::ir::{IntType, Type};
use lola_core::BITS_PER_WORD;

/// Above this many values, moving them all at each step costs more than an index does.
const MOST_FIELDS: u64 = 4;
const INDEX_BYTES: u64 = 8;
const REGISTER_BYTES: u64 = 8;
const WORD_BYTES: u64 = BITS_PER_WORD as u64 / 8;

/// How a stream's earlier values are stored, with their number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum History {
    /// A field for each age, and so nothing for a stream whose past is not read.
    Fields(u64),
    Ring(u64, Slots),
}

/// Where a ring has its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slots {
    Array,
    /// Bools, as the bits of one integer.
    Register(IntType),
    /// Bools, as the bits of a register and of so many words.
    Bits(u64),
    /// Only what [`Access::Ahead`](crate::ir::Access::Ahead) asks of `eventually`.
    Eventually,
    /// The same for `until`, in so many words.
    Until(u64),
}

/// The words that `Bits` needs for so many values, beside its register.
fn words(values: u64) -> u64 {
    values.saturating_sub(8 * REGISTER_BYTES).div_ceil(BITS_PER_WORD as u64)
}

impl History {
    pub(super) fn of(depth: u64, ty: Type) -> Self {
        use IntType::*;
        let register = [UInt8, UInt16, UInt32, UInt64].into_iter().find(|int| depth <= int.bits().into());
        match (ty, register) {
            _ if depth <= MOST_FIELDS => Self::Fields(depth),
            (Type::Bool, Some(int)) => Self::Ring(depth, Slots::Register(int)),
            (Type::Bool, None) => Self::Ring(depth, Slots::Bits(words(depth))),
            _ => Self::Ring(depth, Slots::Array),
        }
    }

    pub(super) fn ahead(bound: u64, ty: Type) -> Self {
        Self::Ring(bound, if ty == Type::Bool { Slots::Eventually } else { Slots::Until(words(bound)) })
    }

    pub fn looks_ahead(self) -> bool {
        matches!(self, Self::Ring(_, Slots::Eventually | Slots::Until(_)))
    }

    pub fn depth(self) -> u64 {
        let (Self::Fields(depth) | Self::Ring(depth, _)) = self;
        depth
    }

    /// The ages that have a field of their own. Only for those can a contract state a range.
    pub fn fields(self) -> Option<std::ops::RangeInclusive<u64>> {
        match self {
            Self::Fields(depth) => Some(1..=depth),
            Self::Ring(..) => None,
        }
    }

    /// The history's size on a 64-bit target, without padding.
    pub fn bytes(self, ty: Type) -> u64 {
        match self {
            Self::Fields(depth) => depth * ty.bytes(),
            Self::Ring(depth, Slots::Array) => depth * ty.bytes() + INDEX_BYTES,
            Self::Ring(_, Slots::Register(int)) => Type::Int(int).bytes(),
            Self::Ring(_, Slots::Bits(words)) => REGISTER_BYTES + (words + 1) * WORD_BYTES,
            Self::Ring(_, Slots::Eventually) => WORD_BYTES,
            Self::Ring(_, Slots::Until(words)) => REGISTER_BYTES + (words + 3) * WORD_BYTES,
        }
    }

    pub fn alignment(self, ty: Type) -> u64 {
        match self {
            Self::Fields(0) => 1,
            Self::Fields(_) => ty.bytes(),
            Self::Ring(_, Slots::Array) => INDEX_BYTES,
            Self::Ring(_, Slots::Register(_)) => self.bytes(ty),
            Self::Ring(_, Slots::Eventually) => WORD_BYTES,
            Self::Ring(_, Slots::Bits(_) | Slots::Until(_)) => REGISTER_BYTES,
        }
    }

    /// The history's size with the padding that no other field can use.
    pub fn padded_bytes(self, ty: Type) -> u64 {
        self.bytes(ty).next_multiple_of(self.alignment(ty))
    }
}
