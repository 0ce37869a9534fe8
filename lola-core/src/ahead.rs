//! The future operators, in constant time whatever their bound.
//!
//! Each is the slots of a [`Ring`] that can no longer give back its values, but answers one question
//! about them: is the first that decides anything a goal?

use crate::Ring;
use crate::slots::{BITS_PER_WORD, Packed, Slots};
use core::marker::PhantomData;
#[cfg(feature = "ghost")]
use prusti_contracts::{ensures, pure, trusted};

/// The bit of a position for [`Until`] at which the condition holds.
pub const CONDITION: u8 = 1;
/// The bit for the goal.
pub const GOAL: u8 = 2;

/// What one position means to a future operator.
pub trait Outlook: Copy {
    /// Whether the operator holds from here, or `None` if later positions decide.
    fn decides(self) -> Option<bool>;
}

/// For `eventually`.
impl Outlook for bool {
    fn decides(self) -> Option<bool> {
        self.then_some(true)
    }
}

/// For `until`.
impl Outlook for u8 {
    fn decides(self) -> Option<bool> {
        (self & (GOAL | CONDITION) != CONDITION).then_some(self & GOAL != 0)
    }
}

/// Slots that look ahead from their oldest value.
pub trait Ahead<T: Copy, const N: usize>: Slots<T, N> {
    /// As [`Ring::holds`].
    fn holds(&self, newest: T) -> bool;
}

impl<T: Outlook, const N: usize, S: Ahead<T, N>> Ring<T, N, S> {
    /// Whether, of its values from the oldest on and then `newest`, the first that decides is a goal.
    #[cfg_attr(feature = "ghost", pure, trusted)]
    #[inline(always)]
    pub fn holds(&self, newest: T) -> bool {
        self.0.holds(newest)
    }
}

/// The values themselves, of which only contracts speak.
#[derive(Clone, Debug)]
struct Shadow<T, const N: usize>(#[cfg(feature = "ghost")] crate::slots::Array<T, N>, PhantomData<T>);

impl<T: Copy, const N: usize> Shadow<T, N> {
    const fn new(_fill: T) -> Self {
        Self(
            #[cfg(feature = "ghost")]
            crate::slots::Array::filled(_fill),
            PhantomData,
        )
    }

    #[cfg(feature = "ghost")]
    fn get(&self, age: usize) -> T {
        self.0.get(age)
    }

    #[cfg(not(feature = "ghost"))]
    fn get(&self, _: usize) -> T {
        const { assert!(N == 0, "without the feature `ghost`, a ring that looks ahead has no values to get") };
        unreachable!()
    }

    #[inline(always)]
    fn push(&mut self, _value: T) {
        #[cfg(feature = "ghost")]
        self.0.push(_value);
    }
}

/// `eventually[0, N]`, in one counter.
#[derive(Clone, Debug)]
pub struct Eventually<const N: usize> {
    /// For how many pushes the latest goal stays in the ring.
    left: u32,
    shadow: Shadow<bool, N>,
}

impl<const N: usize> Slots<bool, N> for Eventually<N> {
    fn get(&self, age: usize) -> bool {
        self.shadow.get(age)
    }

    #[inline(always)]
    fn push(&mut self, is_goal: bool) {
        self.left = crate::select(is_goal, N as u32, self.left.saturating_sub(1));
        self.shadow.push(is_goal);
    }
}

impl<const N: usize> Packed<N> for Eventually<N> {
    const CLEAR: Self = {
        assert!(N <= u32::MAX as usize, "the counter cannot hold `N`");
        Self { left: 0, shadow: Shadow::new(false) }
    };
}

impl<const N: usize> Ahead<bool, N> for Eventually<N> {
    #[inline(always)]
    fn holds(&self, is_goal: bool) -> bool {
        is_goal | (self.left > 0)
    }
}

/// `until[0, N]`, in `WORDS` that have `N + 2` bits.
///
/// A goal makes the operator true on the run of positions before it that have the condition. Marking
/// them all would take time, so a ring has a bit for each position at which the answer changes.
#[derive(Clone, Debug)]
pub struct Until<const N: usize, const WORDS: usize> {
    changes: [u32; WORDS],
    /// The bit of the oldest position.
    oldest: u32,
    /// How many of the latest positions the next goal would make true.
    reach: u32,
    /// The answer for the position before the oldest.
    before: bool,
    shadow: Shadow<u8, N>,
}

impl<const N: usize, const WORDS: usize> Ring<u8, N, Until<N, WORDS>> {
    /// A ring in which no position has the condition or the goal.
    #[cfg_attr(feature = "ghost", trusted)]
    #[cfg_attr(feature = "ghost", ensures(forall(|age: usize| 1 <= age && age <= N ==> result.get(age) == 0)))]
    pub const fn broken() -> Self {
        const {
            assert!(0 < N && N + 2 <= WORDS * BITS_PER_WORD && WORDS < 1 << 24, "the words lack `N + 2` bits")
        };
        Self(
            Until { changes: [0; WORDS], oldest: 0, reach: 0, before: false, shadow: Shadow::new(0) },
            PhantomData,
        )
    }
}

impl<const N: usize, const WORDS: usize> Until<N, WORDS> {
    const BITS: u32 = (WORDS * BITS_PER_WORD) as u32;

    /// The bit so many positions after the oldest.
    #[inline(always)]
    fn bit(&self, distance: u32) -> u32 {
        let bit = self.oldest.wrapping_add(distance);
        if WORDS.is_power_of_two() { bit % Self::BITS } else { bit.min(bit.wrapping_sub(Self::BITS)) }
    }

    #[inline(always)]
    fn changes_at_oldest(&self) -> bool {
        self.changes
            .get(self.oldest as usize / BITS_PER_WORD)
            .is_some_and(|word| word >> (self.oldest % u32::BITS) & 1 == 1)
    }

    #[inline(always)]
    fn flip_if(&mut self, condition: bool, distance: u32) {
        let bit = self.bit(distance);
        if let Some(word) = self.changes.get_mut(bit as usize / BITS_PER_WORD) {
            *word ^= u32::from(condition) << (bit % u32::BITS);
        }
    }
}

impl<const N: usize, const WORDS: usize> Slots<u8, N> for Until<N, WORDS> {
    fn get(&self, age: usize) -> u8 {
        self.shadow.get(age)
    }

    #[inline(always)]
    fn push(&mut self, position: u8) {
        let (is_goal, newest) = (position & GOAL != 0, N as u32);
        self.flip_if(is_goal, newest.wrapping_sub(self.reach));
        self.flip_if(is_goal, newest + 1);
        let changes = self.changes_at_oldest();
        self.flip_if(changes, 0);
        (self.before, self.oldest) = (self.before != changes, self.bit(1));
        self.reach = crate::select(position.decides().is_none(), self.reach.wrapping_add(1).min(newest), 0);
        self.shadow.push(position);
    }
}

impl<const N: usize, const WORDS: usize> Ahead<u8, N> for Until<N, WORDS> {
    #[inline(always)]
    fn holds(&self, position: u8) -> bool {
        (self.before != self.changes_at_oldest()) | (position & GOAL != 0) & (self.reach == N as u32)
    }
}
