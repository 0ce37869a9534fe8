//! Turns the readings of a hardware counter into a monitor's [`Time`], and back.

use crate::Time;

const NANOS_PER_SECOND: u64 = 1_000_000_000;

/// A monitor's time, from a counter of `BITS` bits that counts up and wraps.
///
/// A monitor starts at time 0 and its time never wraps. A chip's counter has run since power-on, and does wrap.
/// Give each reading to [`time`](Self::time), and set the timer to [`reading_at`](Self::reading_at):
///
/// ```
/// use lola_core::{Clock, Time};
///
/// // A 32-bit counter at 32,768 Hz, one second before it wraps.
/// let mut clock = Clock::<32>::new(32_768, 0xFFFF_8000);
/// assert_eq!(clock.time(0xFFFF_C000), Time::from_millis(500));
/// assert_eq!(clock.time(0x0000_8000), Time::from_secs(2));
///
/// // A sample that waited in a queue was stamped before the wrap.
/// assert_eq!(clock.time(0xFFFF_E000), Time::from_millis(750));
///
/// // The value for the timer's compare register.
/// assert_eq!(clock.reading_at(Time::from_secs(3)), 0x0001_0000);
/// ```
///
/// The clock must see a reading at least once in half the counter's range, or it takes the next for an earlier one.
/// A device that wakes whenever the counter reaches `reading_at` does that.
///
/// No method panics, and each ignores the bits of a reading above `BITS`. Counters have 16 to 64 bits:
///
/// ```compile_fail
/// let clock = lola_core::Clock::<8>::new(1_000, 0);
/// ```
#[derive(Clone, Debug)]
pub struct Clock<const BITS: u32>(Ticks);

impl<const BITS: u32> Clock<BITS> {
    const WIDTH: Width = Width::of(BITS);

    /// A clock for a counter with this rate, whose reading `start` is time 0. A rate of 0 counts as 1.
    pub const fn new(ticks_per_second: u64, start: u64) -> Self {
        const { assert!(Width::is_allowed(BITS), "a counter has 16 to 64 bits") };
        Self(Ticks::new(if ticks_per_second == 0 { 1 } else { ticks_per_second }, start))
    }

    /// The time of `reading`, rounded down. It is computed from all ticks since the start, so it never drifts.
    ///
    /// A reading less than half the counter's range behind the latest is an earlier one, and leaves the clock as it is.
    /// Any other becomes the latest. A time before the start is [`Time::ZERO`], and one past the end [`Time::MAX`].
    pub fn time(&mut self, reading: u64) -> Time {
        self.0.time(Self::WIDTH, reading)
    }

    /// The first reading whose time is `deadline` or later, to set a timer to.
    ///
    /// It is at most a quarter of the counter's range ahead of the latest reading, so that a sleeping device wakes
    /// before it could miss a wrap. With no deadline, ask for [`Time::MAX`].
    ///
    /// For a deadline that the latest reading has reached, it is that reading. A compare register would match it
    /// only after a whole wrap, so read the counter again after setting the timer, and sleep only if
    /// [`has_reached`](Self::has_reached) says no.
    pub fn reading_at(&self, deadline: Time) -> u64 {
        self.0.reading_at(Self::WIDTH, deadline)
    }

    /// Whether a counter that shows `reading` is at `target`, or less than half its range past it.
    pub const fn has_reached(reading: u64, target: u64) -> bool {
        Self::WIDTH.has_reached(reading, target)
    }
}

/// A [`Clock`] whose counter's width is known only at run time, as it is to the C interface.
#[derive(Clone, Debug)]
pub struct AnyClock {
    ticks: Ticks,
    width: Width,
}

impl AnyClock {
    /// As [`Clock::new`]. `None` unless the counter has 16 to 64 bits and a rate of at least 1.
    pub const fn new(bits: u32, ticks_per_second: u64, start: u64) -> Option<Self> {
        if !Width::is_allowed(bits) || ticks_per_second == 0 {
            return None;
        }
        Some(Self { ticks: Ticks::new(ticks_per_second, start), width: Width::of(bits) })
    }

    /// As [`Clock::time`].
    pub fn time(&mut self, reading: u64) -> Time {
        self.ticks.time(self.width, reading)
    }

    /// As [`Clock::reading_at`].
    pub fn reading_at(&self, deadline: Time) -> u64 {
        self.ticks.reading_at(self.width, deadline)
    }

    /// As [`Clock::has_reached`].
    pub const fn has_reached(&self, reading: u64, target: u64) -> bool {
        self.width.has_reached(reading, target)
    }
}

/// The width of a counter, as its greatest reading.
#[derive(Clone, Copy, Debug)]
struct Width(u64);

impl Width {
    const fn is_allowed(bits: u32) -> bool {
        16 <= bits && bits <= 64
    }

    const fn of(bits: u32) -> Self {
        Self(u64::MAX.wrapping_shr(u64::BITS.wrapping_sub(bits)))
    }

    const fn wrapped(self, reading: u64) -> u64 {
        reading & self.0
    }

    const fn quarter_range(self) -> u64 {
        self.0 / 4 + 1
    }

    const fn has_reached(self, reading: u64, target: u64) -> bool {
        self.wrapped(reading.wrapping_sub(target)) <= self.0 / 2
    }
}

/// The ticks that a counter has made since the start. It needs no more alignment than C has for a `uint64_t`.
#[derive(Clone, Debug)]
#[repr(Rust, packed(8))]
struct Ticks {
    /// The length of a tick in lowest terms: `ticks` of them take `nanos` nanoseconds.
    nanos: u64,
    ticks: u64,
    /// The reading that is time 0.
    start: u64,
    /// The ticks from there to the latest reading. Above 1 GHz, 64 bits would end before [`Time::MAX`].
    latest: u128,
}

impl Ticks {
    const fn new(rate: u64, start: u64) -> Self {
        let common = greatest_common_divisor(NANOS_PER_SECOND, rate);
        Self { nanos: divided(NANOS_PER_SECOND, common), ticks: divided(rate, common), start, latest: 0 }
    }

    #[inline]
    fn time(&mut self, width: Width, reading: u64) -> Time {
        let latest_reading = self.reading_after(width, self.latest);
        if width.has_reached(latest_reading, reading) {
            let behind = width.wrapped(latest_reading.wrapping_sub(reading));
            return self.time_after(self.latest.saturating_sub(behind.into()));
        }
        let ahead = width.wrapped(reading.wrapping_sub(latest_reading));
        self.latest = self.latest.saturating_add(ahead.into());
        self.time_after(self.latest)
    }

    #[inline]
    fn reading_at(&self, width: Width, deadline: Time) -> u64 {
        let furthest = self.latest.saturating_add(width.quarter_range().into());
        self.reading_after(width, self.ticks_until(deadline).max(self.latest).min(furthest))
    }

    fn reading_after(&self, width: Width, ticks: u128) -> u64 {
        width.wrapped(self.start.wrapping_add(ticks as u64))
    }

    fn time_after(&self, ticks: u128) -> Time {
        let nanos = scaled(ticks, self.nanos, 0, self.ticks);
        Time::from_nanos(u64::try_from(nanos).unwrap_or(u64::MAX))
    }

    /// The ticks from the start to `time`, rounded up.
    fn ticks_until(&self, time: Time) -> u128 {
        scaled(time.as_nanos().into(), self.ticks, self.nanos.saturating_sub(1), self.nanos)
    }
}

/// `(count * factor + addend) / divisor`, rounded down. A dividend past 128 bits saturates, and still gives 2^64 or more.
///
/// A Cortex-M divides wide numbers in software. So a divisor that is a power of two takes a shift, and a rate of up to
/// 18 GHz at most two divisions of 64 bits.
fn scaled(count: u128, factor: u64, addend: u64, divisor: u64) -> u128 {
    let widely = |count: u128| count.saturating_mul(factor.into()).saturating_add(addend.into());
    let narrowly = |count: u64| Some(divided(count.checked_mul(factor)?.checked_add(addend)?, divisor));
    if let Ok(count) = u64::try_from(count) {
        if divisor.is_power_of_two() {
            return widely(count.into()) >> divisor.trailing_zeros();
        }
        if let Some(quotient) = narrowly(count) {
            return quotient.into();
        }
        let whole = divided(count, divisor);
        if let Some(of_rest) = narrowly(count.wrapping_sub(whole.wrapping_mul(divisor))) {
            return (u128::from(whole) * u128::from(factor)).saturating_add(of_rest.into());
        }
    }
    widely(count).checked_div(divisor.into()).unwrap_or(0)
}

/// The quotient. No divisor here is 0, but a plain `/` would link a panic for that case.
const fn divided(dividend: u64, divisor: u64) -> u64 {
    match dividend.checked_div(divisor) {
        Some(quotient) => quotient,
        None => 0,
    }
}

const fn greatest_common_divisor(mut a: u64, mut b: u64) -> u64 {
    while let Some(remainder) = a.checked_rem(b) {
        a = b;
        b = remainder;
    }
    a
}
