//! How a monitor keeps a stream's earlier values.

use crate::ir::Type;

/// Above this many values, moving them all at each step costs more than an index does.
const MOST_FIELDS: u64 = 4;
const INDEX_BYTES: u64 = 8;

/// Each has the number of values that it keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum History {
    /// A field for each age, and so nothing for a stream whose past is not read.
    Fields(u64),
    Ring(u64),
}

impl History {
    pub(super) fn of(depth: u64) -> Self {
        if depth > MOST_FIELDS { Self::Ring(depth) } else { Self::Fields(depth) }
    }

    pub fn depth(self) -> u64 {
        let (Self::Fields(depth) | Self::Ring(depth)) = self;
        depth
    }

    /// The ages that have a field of their own. Only for those can a contract state a range.
    pub fn fields(self) -> Option<std::ops::RangeInclusive<u64>> {
        match self {
            Self::Fields(depth) => Some(1..=depth),
            Self::Ring(_) => None,
        }
    }

    /// On a 64-bit target, without padding.
    pub fn bytes(self, ty: Type) -> u64 {
        match self {
            Self::Fields(depth) => depth * ty.bytes(),
            Self::Ring(depth) => depth * ty.bytes() + INDEX_BYTES,
        }
    }

    /// With the padding that no other field can use.
    pub fn padded_bytes(self, ty: Type) -> u64 {
        self.bytes(ty).next_multiple_of(if self.fields().is_some() { 1 } else { INDEX_BYTES })
    }
}
