//! The streams that faulted in one step.

use crate::checked::rarely;
use core::fmt;
#[cfg(feature = "ghost")]
use prusti_contracts::{ensures, pure, requires, trusted};

/// The flags in each word of a [`FaultSet`].
pub const FAULTS_PER_WORD: usize = u32::BITS as usize;

/// Which of `N` streams faulted, as bits in `WORDS` that hold them.
///
/// Separate flags would each take a register, and be set and tested in every step. A bit is set on
/// the rare path that saturates, and one test covers a whole word.
///
/// ```
/// let mut faults = lola_core::FaultSet::<3, 1>::new();
/// faults.note(0, false);
/// faults.note(2, true);
/// assert_eq!([faults.has(0), faults.has(1), faults.has(2)], [false, false, true]);
/// ```
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct FaultSet<const N: usize, const WORDS: usize> {
    words: [u32; WORDS],
}

/// The same bits where they stand for something other than faults: the alarms of a verdict, or the causes of an instant.
pub type FlagSet<const N: usize, const WORDS: usize> = FaultSet<N, WORDS>;

impl<const N: usize, const WORDS: usize> FaultSet<N, WORDS> {
    /// No stream has faulted.
    #[cfg_attr(feature = "ghost", trusted)]
    #[cfg_attr(feature = "ghost", ensures(forall(|slot: usize| slot < N ==> !result.has(slot))))]
    #[inline(always)]
    pub const fn new() -> Self {
        const { assert!(WORDS >= N.div_ceil(FAULTS_PER_WORD), "`WORDS` is less than `N` flags need") };
        Self { words: [0; WORDS] }
    }

    /// Whether stream number `slot` faulted.
    #[cfg_attr(feature = "ghost", pure, trusted, requires(slot < N))]
    #[inline(always)]
    pub fn has(&self, slot: usize) -> bool {
        self.words.get(slot / FAULTS_PER_WORD).is_some_and(|word| word >> (slot % FAULTS_PER_WORD) & 1 == 1)
    }

    /// Adds stream number `slot` if `fault` holds. There is nothing to add for a `slot` of `N` or more.
    #[cfg_attr(feature = "ghost", trusted, requires(slot < N))]
    #[cfg_attr(feature = "ghost", ensures(forall(|each: usize| each < N ==> self.has(each) == (old(self.has(each)) || (each == slot && fault)))))]
    #[inline(always)]
    pub fn note(&mut self, slot: usize, fault: bool) {
        if fault && slot < N {
            rarely();
            self.words[slot / FAULTS_PER_WORD] |= 1 << (slot % FAULTS_PER_WORD);
        }
    }

    /// As [`Self::note`], for a few instructions more, where a jump would lead the optimiser astray.
    #[cfg_attr(feature = "ghost", trusted, requires(slot < N))]
    #[cfg_attr(feature = "ghost", ensures(forall(|each: usize| each < N ==> self.has(each) == (old(self.has(each)) || (each == slot && fault)))))]
    #[inline(always)]
    pub fn note_without_jump(&mut self, slot: usize, fault: bool) {
        if slot < N {
            self.words[slot / FAULTS_PER_WORD] |= u32::from(fault) << (slot % FAULTS_PER_WORD);
        }
    }

    /// Whether no stream faulted.
    #[cfg_attr(feature = "ghost", trusted)]
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.words.iter().fold(0, |all, word| all | word) == 0
    }

    /// This set with one flag for each of `groups`, in the group's first slot. A group is the slots of the fields of
    /// one tuple, given as the first and the last.
    #[cfg_attr(feature = "ghost", trusted)]
    #[inline]
    pub fn joined(&self, groups: &[(usize, usize)]) -> Self {
        let mut left = *self;
        let mut joined = Self::new();
        let mut slot = 0;
        while let Some(next) = left.take_first(slot) {
            slot = next;
            let group = groups.iter().find(|(first, last)| (*first..=*last).contains(&slot));
            joined.note(group.map_or(slot, |(first, _)| *first), true);
        }
        joined
    }

    /// The lowest slot from `floor` on. It searches a copy, so that the set itself can stay in registers.
    #[cfg_attr(feature = "ghost", trusted)]
    #[inline(always)]
    pub(crate) fn first_from(self, floor: usize) -> Option<usize> {
        let mut left = self;
        *left.words.get_mut(floor / FAULTS_PER_WORD)? &= u32::MAX << (floor % FAULTS_PER_WORD);
        left.take_first(floor)
    }

    /// Removes the lowest slot and returns it. No slot may be below `floor`.
    #[cfg_attr(feature = "ghost", trusted)]
    #[inline(always)]
    pub(crate) fn take_first(&mut self, floor: usize) -> Option<usize> {
        // With a constant index a single word stays in a register.
        let mut number = if WORDS == 1 { 0 } else { floor / FAULTS_PER_WORD };
        while *self.words.get(number)? == 0 {
            number += 1;
        }
        rarely();
        let word = &mut self.words[number];
        let index = word.trailing_zeros() as usize;
        *word &= *word - 1;
        Some(number * FAULTS_PER_WORD + index)
    }
}

impl<const N: usize, const WORDS: usize> Default for FaultSet<N, WORDS> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const N: usize, const WORDS: usize> fmt::Debug for FaultSet<N, WORDS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries((0..N).map(|slot| self.has(slot))).finish()
    }
}
