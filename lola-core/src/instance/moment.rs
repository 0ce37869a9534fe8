//! Exact times.

/// A time or a length: nanoseconds, and fewer parts of one than the monitor cuts it into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Moment {
    /// The whole nanoseconds. They saturate, and a deadline with the greatest number never comes.
    pub nanos: u64,
    /// The parts of a nanosecond. 0 unless a period of the monitor is no whole number of nanoseconds.
    pub part: u64,
}

impl Moment {
    /// The monitor's start.
    pub const START: Self = Self::new(0, 0);
    /// Later than every deadline that comes.
    pub const NEVER: Self = Self::new(u64::MAX, 0);

    /// From its fields.
    #[inline(always)]
    pub const fn new(nanos: u64, part: u64) -> Self {
        Self { nanos, part }
    }

    /// The moment `length` later, where a nanosecond has `parts` parts.
    #[inline(always)]
    pub(super) fn after(self, length: Self, parts: u64) -> Self {
        let nanos = self.nanos.saturating_add(length.nanos);
        let part = self.part.wrapping_add(length.part);
        if part < parts { Self::new(nanos, part) } else { Self::new(nanos.saturating_add(1), part - parts) }
    }

    /// Its nanoseconds less those of `origin`, but 0 only if it is `origin`.
    #[inline(always)]
    pub fn local_nanos(self, origin: Self) -> u64 {
        self.nanos.saturating_sub(origin.nanos).max((self != origin).into())
    }

    /// The whole nanoseconds since `earlier`.
    #[inline(always)]
    pub fn since(self, earlier: Self) -> u64 {
        self.nanos.saturating_sub(earlier.nanos).saturating_sub((self.part < earlier.part).into())
    }
}
