//! A tick, and the order of instants.

pub struct Clock {
    last: u64,
    /// The earliest time of the next event: `last`, or 1 ns later if that was a tick.
    earliest: u64,
    next_tick: u64,
}

impl Clock {
    pub const START: Self = Self { last: 0, earliest: 0, next_tick: 0 };

    #[inline(always)]
    pub fn tick_before(&mut self, nanos: u64, period: u64) -> Option<u64> {
        let tick = self.next_tick;
        (tick < nanos).then(|| {
            *self = Self { last: tick, earliest: tick + 1, next_tick: tick.saturating_add(period) };
            tick
        })
    }

    /// When an event counts as happening, and whether it is late.
    #[inline(always)]
    pub fn arrive(&mut self, claimed: u64) -> (u64, bool) {
        let nanos = claimed.max(self.earliest);
        let is_late = claimed < self.last;
        self.last = nanos;
        self.earliest = nanos;
        (nanos, is_late)
    }
}

/// Picks every `N`th tick, the first included.
pub struct Divider<const N: u8>(u8);

impl<const N: u8> Divider<N> {
    pub const START: Self = Self(0);

    #[inline(always)]
    pub fn is_due(&mut self) -> bool {
        let is_due = self.0 == 0;
        self.0 = if is_due { N - 1 } else { self.0 - 1 };
        is_due
    }
}

/// Whether something happened in the last `LENGTH` nanoseconds: the time at which that stops being so.
pub struct Recently<const LENGTH: u64>(u64);

impl<const LENGTH: u64> Recently<LENGTH> {
    pub const NEVER: Self = Self(0);

    #[inline(always)]
    pub fn note(&mut self, nanos: u64) {
        self.0 = nanos.saturating_add(LENGTH);
    }

    #[inline(always)]
    pub fn holds_at(&self, nanos: u64) -> bool {
        nanos < self.0
    }
}
