//! Alarms and faults, and the iterators that read them out of a verdict's flags.

use crate::FaultSet;
use crate::checked::rarely;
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

/// How many flags are read at a time.
const GROUP: usize = 8;

/// Joins `$item` for each place in a group. A loop would keep the flags in memory.
macro_rules! join_group {
    ($place:ident => $item:expr) => { join_group!($place => $item; 0 1 2 3 4 5 6 7) };
    ($place:ident => $item:expr; $($number:literal)*) => { $(({ let $place: usize = $number; $item }))|* };
}

#[inline(always)]
fn is_set<const N: usize>(flags: &[bool; N], index: usize) -> bool {
    index < N && flags[index]
}

#[inline(always)]
fn is_rarely_true(flag: bool) -> bool {
    if flag {
        rarely();
        return true;
    }
    false
}

/// Whether any flag is set, which is rare.
#[inline(always)]
pub fn any<const N: usize>(flags: &[bool; N]) -> bool {
    if N == 2 {
        // Two jumps that are not taken cost less than joining the flags. More do not.
        is_rarely_true(is_set(flags, 0)) || is_rarely_true(is_set(flags, 1))
    } else if N <= GROUP {
        join_group!(place => is_set(flags, place))
    } else {
        flags.iter().fold(false, |any, flag| any | flag)
    }
}

/// The group of flags from `start` on, lowest bit first.
#[inline(always)]
fn bits<const N: usize>(flags: &[bool; N], start: usize) -> u32 {
    join_group!(place => u32::from(is_set(flags, start + place)) << place)
}

/// The sources whose flags are set, in order. With at most one group of flags, all of it stays in registers.
#[derive(Clone, Debug)]
struct Raised<S: 'static, const N: usize> {
    /// A copy of the flags, which is filled only if there are several groups.
    flags: [bool; N],
    sources: &'static [S; N],
    /// The flags of the group from `start` on that are set and not yet given out.
    bits: u32,
    start: usize,
}

impl<S, const N: usize> Raised<S, N> {
    #[inline(always)]
    fn new(flags: &[bool; N], sources: &'static [S; N]) -> Self {
        // Starting at the end makes a quiet verdict cost one test.
        let mut raised = Self { flags: [false; N], sources, bits: 0, start: N.saturating_sub(GROUP) };
        if any(flags) {
            rarely();
            raised.bits = bits(flags, 0);
            raised.start = 0;
            if N > GROUP {
                raised.flags = *flags;
            }
        }
        raised
    }

    #[inline(always)]
    fn next(&mut self) -> Option<&'static S> {
        while self.bits == 0 {
            if N <= GROUP || self.start + GROUP >= N {
                return None;
            }
            self.start += GROUP;
            self.bits = bits(&self.flags, self.start);
        }
        // Else the caller's loop counts as hot, and takes the registers of the monitor's state.
        rarely();
        let index = self.start + self.bits.trailing_zeros() as usize;
        self.bits &= self.bits - 1;
        self.sources.get(index)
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
    pub fn new(flags: &[bool; N], sources: &'static [TriggerSource<T>; N], step: u64) -> Self {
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
pub struct Faults<const N: usize, const WORDS: usize> {
    left: FaultSet<N, WORDS>,
    /// The slot that was given out last.
    slot: usize,
    sources: &'static [FaultSource; N],
    step: u64,
}

impl<const N: usize, const WORDS: usize> Faults<N, WORDS> {
    /// The faults that `set` reports in verdict number `step`.
    #[inline(always)]
    pub fn new(set: &FaultSet<N, WORDS>, sources: &'static [FaultSource; N], step: u64) -> Self {
        Self { left: *set, slot: 0, sources, step }
    }
}

impl<const N: usize, const WORDS: usize> Iterator for Faults<N, WORDS> {
    type Item = Fault;

    #[inline(always)]
    fn next(&mut self) -> Option<Fault> {
        self.slot = self.left.take_first(self.slot)?;
        let &(stream, delay) = self.sources.get(self.slot)?;
        Some(Fault { position: self.step.wrapping_sub(delay), stream })
    }
}

impl<const N: usize, const WORDS: usize> FusedIterator for Faults<N, WORDS> {}

#[cfg(test)]
mod tests {
    use super::Raised;

    fn check_every_pair<const N: usize>(sources: &'static [usize; N]) {
        // Places of `N` set no flag.
        for (first, second) in (0..=N).flat_map(|first| (0..=N).map(move |second| (first, second))) {
            let flags: [bool; N] = core::array::from_fn(|place| place == first || place == second);
            let mut raised = Raised::new(&flags, sources);
            for place in (0..N).filter(|&place| flags[place]) {
                assert!(raised.next().is_some_and(|source| core::ptr::eq(source, &sources[place])));
            }
            assert_eq!([raised.next(), raised.next()], [None; 2]);
        }
    }

    #[test]
    fn flags_come_out_in_order_across_groups() {
        check_every_pair(&[]);
        check_every_pair(&[0; 1]);
        check_every_pair(&[0; 8]);
        check_every_pair(&[0; 9]);
        check_every_pair(&[0; 16]);
        check_every_pair(&[0; 27]);
    }
}
