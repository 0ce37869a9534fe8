//! The time of a timed monitor.

use core::fmt;
use core::time::Duration;

const NANOS_PER_SECOND: u64 = 1_000_000_000;

/// Whole nanoseconds since a monitor's start. A conversion from a later time gives [`Time::MAX`].
///
/// ```
/// use lola_core::Time;
///
/// assert_eq!(Time::from_millis(1500).as_nanos(), 1_500_000_000);
/// assert_eq!(Time::from(core::time::Duration::from_micros(20)), Time::from_micros(20));
/// assert_eq!(Time::from_millis(1500).to_string(), "1.5 s");
/// assert_eq!(Time::from_secs(u64::MAX), Time::MAX);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(u64);

impl Time {
    /// The monitor's start.
    pub const ZERO: Self = Self(0);
    /// About 584 years after the start. Events may have this time, but every deadline lies before it.
    pub const MAX: Self = Self(u64::MAX);

    /// So many nanoseconds after the start.
    #[inline(always)]
    pub const fn from_nanos(nanos: u64) -> Self {
        Self(nanos)
    }

    /// So many microseconds after the start.
    #[inline(always)]
    pub const fn from_micros(micros: u64) -> Self {
        Self(micros.saturating_mul(1_000))
    }

    /// So many milliseconds after the start.
    #[inline(always)]
    pub const fn from_millis(millis: u64) -> Self {
        Self(millis.saturating_mul(1_000_000))
    }

    /// So many seconds after the start.
    #[inline(always)]
    pub const fn from_secs(secs: u64) -> Self {
        Self(secs.saturating_mul(NANOS_PER_SECOND))
    }

    /// The nanoseconds since the start.
    #[inline(always)]
    pub const fn as_nanos(self) -> u64 {
        self.0
    }

    /// The microseconds since the start, rounded down.
    #[inline]
    pub const fn as_micros(self) -> u64 {
        self.0 / 1_000
    }

    /// The milliseconds since the start, rounded down.
    #[inline]
    pub const fn as_millis(self) -> u64 {
        self.0 / 1_000_000
    }
}

impl From<Duration> for Time {
    fn from(since_start: Duration) -> Self {
        Self(u64::try_from(since_start.as_nanos()).unwrap_or(u64::MAX))
    }
}

impl From<Time> for Duration {
    fn from(time: Time) -> Self {
        Self::from_nanos(time.0)
    }
}

/// In seconds, with as many decimals as it takes to be exact.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let seconds = self.0 / NANOS_PER_SECOND;
        let mut fraction = self.0 % NANOS_PER_SECOND;
        let mut digits = 9;
        if fraction == 0 {
            return write!(f, "{seconds} s");
        }
        while fraction.is_multiple_of(10) {
            fraction /= 10;
            digits -= 1;
        }
        write!(f, "{seconds}.{fraction:0digits$} s")
    }
}

/// In nanoseconds, which spares the board a division.
#[cfg(feature = "defmt")]
impl defmt::Format for Time {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{=u64} ns", self.0);
    }
}
