//! The alarms and faults of a timed monitor, which have a time in place of a position.

use crate::{FaultSet, FaultSource, FlagSet, Time, TriggerSource};
use core::fmt;
use core::iter::FusedIterator;

#[doc(hidden)]
pub use crate::checked::rarely;

/// Calls `work` if `is_needed`, which is rare, and gives back `event`.
///
/// On a PC the event waits in memory meanwhile. Its values would else keep their registers, and
/// spill on the usual path too.
#[doc(hidden)]
#[inline(always)]
pub fn after<E: Copy>(is_needed: bool, work: impl FnOnce(), event: E) -> E {
    if !is_needed {
        return event;
    }
    rarely();
    let aside = event;
    let waits = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));
    let stored = if waits { core::hint::black_box(&aside) } else { &aside };
    work();
    *stored
}

/// Calls `work`. An optimised build for a PC has a second copy of it, which counts on `is_usual`.
#[doc(hidden)]
#[inline(always)]
pub fn usually(is_usual: bool, work: impl FnOnce()) {
    #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(debug_assertions)))]
    if !is_usual {
        rarely();
        return work();
    }
    let _ = is_usual;
    work();
}

/// A trigger fired, or an assumption failed. `T` is the monitor's `Trigger` enum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Alarm<T> {
    /// The time of the instant that raised it.
    pub time: Time,
    /// Which trigger or assumption it is.
    pub trigger: T,
    /// Its message in the spec.
    pub message: &'static str,
}

impl<T> fmt::Display for Alarm<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "alarm at {}: {}", self.time, self.message)
    }
}

/// An integer operation overflowed, divided by zero or shifted too far, or an event came late.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Fault {
    /// The time of the instant at which it happened.
    pub time: Time,
    /// The name of the stream, `trigger#K` for trigger number K, or `time` for a late event.
    pub stream: &'static str,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "fault at {} in {}", self.time, self.stream)
    }
}

/// The alarms of one instant, in the order of the spec's triggers.
#[derive(Clone, Debug)]
pub struct Alarms<T: 'static, const N: usize>(crate::Alarms<T, N>);

impl<T, const N: usize> Alarms<T, N> {
    /// The alarms that `flags` raise at `nanos`. Every source has the delay 0.
    #[inline(always)]
    pub fn new(flags: &[bool; N], sources: &'static [TriggerSource<T>; N], nanos: u64) -> Self {
        Self(crate::Alarms::new(flags, sources, nanos))
    }
}

impl<T: Copy, const N: usize> Iterator for Alarms<T, N> {
    type Item = Alarm<T>;

    #[inline(always)]
    fn next(&mut self) -> Option<Alarm<T>> {
        let crate::Alarm { position, trigger, message } = self.0.next()?;
        Some(Alarm { time: Time::from_nanos(position), trigger, message })
    }
}

impl<T: Copy, const N: usize> FusedIterator for Alarms<T, N> {}

/// The same for a spec with signals, whose verdicts have their alarms as bits.
#[derive(Clone, Debug)]
pub struct PackedAlarms<T: 'static, const N: usize, const WORDS: usize> {
    flags: FlagSet<N, WORDS>,
    /// The first slot that is not yet given out. A quiet verdict starts at the end, and so costs one test.
    next: usize,
    sources: &'static [TriggerSource<T>; N],
    time: Time,
}

impl<T, const N: usize, const WORDS: usize> PackedAlarms<T, N, WORDS> {
    /// The alarms that `flags` raise at `nanos`.
    #[inline(always)]
    pub fn new(flags: &FlagSet<N, WORDS>, sources: &'static [TriggerSource<T>; N], nanos: u64) -> Self {
        let next = if flags.is_empty() { N } else { 0 };
        Self { flags: *flags, next, sources, time: Time::from_nanos(nanos) }
    }
}

impl<T: Copy, const N: usize, const WORDS: usize> Iterator for PackedAlarms<T, N, WORDS> {
    type Item = Alarm<T>;

    #[inline(always)]
    fn next(&mut self) -> Option<Alarm<T>> {
        if self.next >= N {
            return None;
        }
        rarely();
        let slot = self.flags.first_from(self.next).unwrap_or(N);
        self.next = slot.saturating_add(1);
        let &(trigger, message, _) = self.sources.get(slot)?;
        Some(Alarm { time: self.time, trigger, message })
    }
}

impl<T: Copy, const N: usize, const WORDS: usize> FusedIterator for PackedAlarms<T, N, WORDS> {}

/// The faults of one instant: those of streams in the order of the spec, and then that of a late event.
#[derive(Clone, Debug)]
pub struct Faults<const N: usize, const WORDS: usize>(crate::Faults<N, WORDS>);

impl<const N: usize, const WORDS: usize> Faults<N, WORDS> {
    /// The faults that `set` reports at `nanos`. Every source has the delay 0.
    #[inline(always)]
    pub fn new(set: &FaultSet<N, WORDS>, sources: &'static [FaultSource; N], nanos: u64) -> Self {
        Self(crate::Faults::new(set, sources, nanos))
    }
}

impl<const N: usize, const WORDS: usize> Iterator for Faults<N, WORDS> {
    type Item = Fault;

    #[inline(always)]
    fn next(&mut self) -> Option<Fault> {
        let crate::Fault { position, stream } = self.0.next()?;
        Some(Fault { time: Time::from_nanos(position), stream })
    }
}

impl<const N: usize, const WORDS: usize> FusedIterator for Faults<N, WORDS> {}
