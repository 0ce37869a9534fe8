//! The future operators, in constant time whatever their bound.
//!
//! Each operator is a kind of storage for a [`Ring`]. It cannot give back the ring's values, but answers one question
//! about them: is the first value that decides anything a goal?

use crate::slots::{Packed, Slots};
use crate::{Bits, Ring};
use core::marker::PhantomData;
#[cfg(feature = "ghost")]
use prusti_contracts::{ensures, pure, trusted};

/// The bit that is set in a value for [`Until`] if the condition holds at its position.
pub const CONDITION: u8 = 1;
/// The bit that is set in a value for [`Until`] if the goal holds at its position.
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

/// A copy of the ring's values for contracts to speak of. It is empty without the feature `ghost`.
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

/// `until[0, N]`, in [`Bits`] with room for `N` values.
///
/// A goal makes the operator true on the run of positions before it that have the condition. Marking
/// them all would take time, so a ring has a bit for each position after which the answer changes.
#[derive(Clone, Debug)]
// In this order for the reason that `Bits` gives.
#[repr(C)]
pub struct Until<const N: usize, const WORDS: usize> {
    /// How many of the latest positions the next goal would make true.
    reach: u32,
    /// Whether a goal in the ring makes the oldest position true.
    is_reached: bool,
    changes: Bits<WORDS>,
    shadow: Shadow<u8, N>,
}

impl<const N: usize, const WORDS: usize> Ring<u8, N, Until<N, WORDS>> {
    /// A ring in which no position has the condition or the goal.
    #[cfg_attr(feature = "ghost", trusted)]
    #[cfg_attr(feature = "ghost", ensures(forall(|age: usize| 1 <= age && age <= N ==> result.get(age) == 0)))]
    pub const fn broken() -> Self {
        const { assert!(0 < N, "it must look ahead") };
        Self(
            Until { changes: Bits::new::<N>(), reach: 0, is_reached: false, shadow: Shadow::new(0) },
            PhantomData,
        )
    }
}

impl<const N: usize, const WORDS: usize> Slots<u8, N> for Until<N, WORDS> {
    fn get(&self, age: usize) -> u8 {
        self.shadow.get(age)
    }

    #[inline(always)]
    fn push(&mut self, position: u8) {
        let is_goal = position & GOAL != 0;
        let holds = self.holds(position);
        let farther = self.reach.wrapping_add(1);
        self.changes.flip_if(is_goal, farther);
        self.is_reached = holds != self.changes.at(N as u32);
        self.changes.append(is_goal);
        self.reach = crate::select(position.decides().is_none(), farther.min(N as u32), 0);
        self.shadow.push(position);
    }
}

impl<const N: usize, const WORDS: usize> Ahead<u8, N> for Until<N, WORDS> {
    #[inline(always)]
    fn holds(&self, position: u8) -> bool {
        self.is_reached | (position & GOAL != 0) & (self.reach == N as u32)
    }
}
