//! Alarms and faults, and the iterators that read them out of a verdict's flags.

use core::fmt;
use core::iter::FusedIterator;

/// A trigger fired, or an assumption failed. `T` is the monitor's `Trigger` enum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Alarm<T> {
    /// The position in the trace that the alarm is about, from 0.
    pub position: u64,
    /// Which trigger or assumption it is.
    pub trigger: T,
    /// Its message in the spec.
    pub message: &'static str,
}

impl<T> fmt::Display for Alarm<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "alarm at position {}: {}", self.position, self.message)
    }
}

/// An integer operation overflowed, divided by zero or shifted too far.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Fault {
    /// The position in the trace whose value is affected, from 0.
    pub position: u64,
    /// The name of the stream, or `trigger#K` for trigger number K.
    pub stream: &'static str,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "fault at position {} in {}", self.position, self.stream)
    }
}

/// What an alarm flag stands for: the trigger, its message and its delay.
pub type TriggerSource<T> = (T, &'static str, u64);

/// What a fault flag stands for: the stream's name and its delay.
pub type FaultSource = (&'static str, u64);

/// Whether any flag is set. It does not stop early, so that it compiles without branches.
#[inline(always)]
pub fn any<const N: usize>(flags: &[bool; N]) -> bool {
    flags.iter().fold(false, |any, flag| any | flag)
}

/// The sources whose flags are set, in order.
#[derive(Clone, Debug)]
struct Raised<S: 'static, const N: usize> {
    flags: [bool; N],
    sources: &'static [S; N],
    next: usize,
}

impl<S, const N: usize> Raised<S, N> {
    #[inline(always)]
    fn new(flags: [bool; N], sources: &'static [S; N]) -> Self {
        // Starting at the end makes a quiet verdict cost one test.
        let next = if any(&flags) { 0 } else { N };
        Self { flags, sources, next }
    }

    #[inline(always)]
    fn next(&mut self) -> Option<&'static S> {
        while let (Some(&raised), Some(source)) = (self.flags.get(self.next), self.sources.get(self.next)) {
            self.next += 1;
            if raised {
                return Some(source);
            }
        }
        None
    }
}

/// The alarms of one verdict, in the order of the spec's triggers.
#[derive(Clone, Debug)]
pub struct Alarms<T: 'static, const N: usize> {
    raised: Raised<TriggerSource<T>, N>,
    step: u64,
}

impl<T, const N: usize> Alarms<T, N> {
    /// The alarms that `flags` raise in verdict number `step`.
    #[inline(always)]
    pub fn new(flags: [bool; N], sources: &'static [TriggerSource<T>; N], step: u64) -> Self {
        Self { raised: Raised::new(flags, sources), step }
    }
}

impl<T: Copy, const N: usize> Iterator for Alarms<T, N> {
    type Item = Alarm<T>;

    #[inline(always)]
    fn next(&mut self) -> Option<Alarm<T>> {
        let &(trigger, message, delay) = self.raised.next()?;
        Some(Alarm { position: self.step.wrapping_sub(delay), trigger, message })
    }
}

impl<T: Copy, const N: usize> FusedIterator for Alarms<T, N> {}

/// The faults of one verdict, in the order of the spec's declarations.
#[derive(Clone, Debug)]
pub struct Faults<const N: usize> {
    raised: Raised<FaultSource, N>,
    step: u64,
}

impl<const N: usize> Faults<N> {
    /// The faults that `flags` report in verdict number `step`.
    #[inline(always)]
    pub fn new(flags: [bool; N], sources: &'static [FaultSource; N], step: u64) -> Self {
        Self { raised: Raised::new(flags, sources), step }
    }
}

impl<const N: usize> Iterator for Faults<N> {
    type Item = Fault;

    #[inline(always)]
    fn next(&mut self) -> Option<Fault> {
        let &(stream, delay) = self.raised.next()?;
        Some(Fault { position: self.step.wrapping_sub(delay), stream })
    }
}

impl<const N: usize> FusedIterator for Faults<N> {}
