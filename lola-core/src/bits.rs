//! A long history of Bools, which costs a step little more than a shift register does.

use crate::slots::{Packed, Slots};

/// The flags in each word of [`Bits`].
pub const BITS_PER_WORD: usize = u32::BITS as usize;

/// The slots of a [`Ring`](crate::Ring) of up to 64 more Bools than its `WORDS` hold.
///
/// Values enter a shift register. After each 32, those trade places with the oldest word, whose bits
/// then go on through the register. So the oldest values lie at fixed bits of it, and most steps touch no word.
#[derive(Clone, Debug)]
// With the words last, the optimiser sees that no index leads to the other fields.
#[repr(C)]
pub struct Bits<const WORDS: usize> {
    register: u64,
    /// The bit of `words` that the newest value will get. Older values follow it.
    newest: u32,
    words: [u32; WORDS],
}

/// Where a value is.
enum BitLocation {
    Register(u32),
    Words(u32),
}

impl<const WORDS: usize> Bits<WORDS> {
    const SLOTS: u32 = (WORDS * BITS_PER_WORD) as u32;

    /// A history in which every value is false. It fails to compile unless there is room for `N` values.
    pub(crate) const fn new<const N: usize>() -> Self {
        const { assert!(N <= (WORDS + 2) * BITS_PER_WORD && WORDS < 1 << 26, "there are fewer than `N` bits") };
        Self { register: 0, newest: 0, words: [0; WORDS] }
    }

    /// How many values have come since the register last traded places with a word.
    #[inline(always)]
    fn fresh(&self) -> u32 {
        u32::BITS - self.newest % u32::BITS
    }

    #[inline(always)]
    fn location(&self, age: u32) -> BitLocation {
        let newer = age.wrapping_sub(1);
        let fresh = self.fresh();
        if newer < fresh {
            BitLocation::Register(newer)
        } else if newer >= fresh.wrapping_add(Self::SLOTS) {
            BitLocation::Register(newer.wrapping_sub(Self::SLOTS))
        } else {
            let bit = self.newest.wrapping_add(newer);
            BitLocation::Words(bit.min(bit.wrapping_sub(Self::SLOTS)))
        }
    }

    #[inline(always)]
    pub(crate) fn at(&self, age: u32) -> bool {
        match self.location(age) {
            BitLocation::Register(bit) => self.register.wrapping_shr(bit) & 1 == 1,
            BitLocation::Words(bit) => self
                .words
                .get(bit as usize / BITS_PER_WORD)
                .is_some_and(|word| word.wrapping_shr(bit) & 1 == 1),
        }
    }

    #[inline(always)]
    pub(crate) fn append(&mut self, value: bool) {
        if WORDS > 0 && self.newest.is_multiple_of(u32::BITS) {
            if let Some(word) = self.words.get_mut(self.newest as usize / BITS_PER_WORD) {
                let oldest = core::mem::replace(word, self.register as u32);
                self.register = self.register >> u32::BITS << u32::BITS | u64::from(oldest);
            }
            self.newest = if self.newest == 0 { Self::SLOTS } else { self.newest };
        }
        self.register = self.register << 1 | u64::from(value);
        self.newest = self.newest.wrapping_sub((WORDS > 0).into());
    }

    /// Negates the value of that `age`, if `condition` holds and the value is still stored. It branches only for a
    /// value that has left the register's fresh part.
    #[inline(always)]
    pub(crate) fn flip_if(&mut self, condition: bool, age: u32) {
        let newer = crate::select(condition, age.wrapping_sub(1), 0);
        if WORDS == 0 || newer < self.fresh() {
            self.register ^= u64::from(condition).checked_shl(newer).unwrap_or(0);
            return;
        }
        match self.location(age) {
            BitLocation::Register(bit) => self.register ^= 1_u64.checked_shl(bit).unwrap_or(0),
            BitLocation::Words(bit) => {
                if let Some(word) = self.words.get_mut(bit as usize / BITS_PER_WORD) {
                    *word ^= 1_u32.wrapping_shl(bit);
                }
            }
        }
    }
}

impl<const N: usize, const WORDS: usize> Slots<bool, N> for Bits<WORDS> {
    #[inline(always)]
    fn get(&self, age: usize) -> bool {
        self.at(age.min(N) as u32)
    }

    #[inline(always)]
    fn push(&mut self, value: bool) {
        self.append(value);
    }
}

impl<const N: usize, const WORDS: usize> Packed<N> for Bits<WORDS> {
    const CLEAR: Self = Self::new::<N>();
}
