//! The history of a stream that is read far in the past.

#[cfg(feature = "ghost")]
use prusti_contracts::{ensures, pure, requires, trusted};

/// The last `N` values of a stream. Reading and pushing cost the same for every `N`.
///
/// ```
/// let mut ring = lola_core::Ring::<i32, 3>::new(0);
/// ring.push(7);
/// ring.push(8);
/// assert_eq!([ring.get(1), ring.get(2), ring.get(3)], [8, 7, 0]);
/// ```
#[derive(Clone, Debug)]
pub struct Ring<T, const N: usize> {
    values: [T; N],
    /// One past the newest value, in `0..=N`. It wraps when it is used, not when it is stored, so
    /// that the wrap is also the optimiser's proof that the index is in bounds.
    end: usize,
}

impl<T: Copy, const N: usize> Ring<T, N> {
    /// A ring in which every age holds `fill`.
    #[cfg_attr(feature = "ghost", trusted)]
    #[cfg_attr(feature = "ghost", ensures(forall(|age: usize| 1 <= age && age <= N ==> result.get(age) === fill)))]
    pub const fn new(fill: T) -> Self {
        const { assert!(N > 0, "a ring holds at least one value") };
        Self { values: [fill; N], end: 0 }
    }

    /// The value pushed `age` pushes ago: 1 is the newest and `N` the oldest. Any other age gives
    /// an unspecified value of the ring.
    #[cfg_attr(feature = "ghost", pure, trusted, requires(1 <= age && age <= N))]
    #[inline(always)]
    pub fn get(&self, age: usize) -> T {
        let behind = self.end.wrapping_sub(age);
        let slot = if behind < N { behind } else { behind.wrapping_add(N) };
        self.values[slot.min(N - 1)]
    }

    /// Makes `value` the newest and forgets the oldest.
    #[cfg_attr(feature = "ghost", trusted, ensures(self.get(1) === value))]
    #[cfg_attr(feature = "ghost", ensures(forall(|age: usize| 2 <= age && age <= N ==> self.get(age) === old(self.get(age - 1)))))]
    #[inline(always)]
    pub fn push(&mut self, value: T) {
        let slot = if self.end < N { self.end } else { 0 };
        self.values[slot] = value;
        self.end = slot + 1;
    }
}
