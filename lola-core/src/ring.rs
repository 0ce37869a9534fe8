//! The history of a stream that is read far in the past.

use crate::slots::{Array, Packed, Slots};
use core::marker::PhantomData;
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
#[derive(Clone, Copy, Debug)]
pub struct Ring<T, const N: usize, S = Array<T, N>>(pub(crate) S, pub(crate) PhantomData<T>);

impl<T: Copy, const N: usize> Ring<T, N> {
    /// A ring in which every age holds `fill`.
    #[cfg_attr(feature = "ghost", trusted)]
    #[cfg_attr(feature = "ghost", ensures(forall(|age: usize| 1 <= age && age <= N ==> result.get(age) === fill)))]
    pub const fn new(fill: T) -> Self {
        const { assert!(N > 0, "a ring holds at least one value") };
        Self(Array::filled(fill), PhantomData)
    }
}

impl<const N: usize, S: Packed<N>> Ring<bool, N, S> {
    /// A ring with a bit for each value, all false. `S` is an unsigned integer or [`Bits`](crate::Bits).
    #[cfg_attr(feature = "ghost", trusted)]
    #[cfg_attr(feature = "ghost", ensures(forall(|age: usize| 1 <= age && age <= N ==> !result.get(age))))]
    pub const fn packed() -> Self {
        const { assert!(N > 0, "a ring holds at least one value") };
        Self(S::CLEAR, PhantomData)
    }
}

impl<T: Copy, const N: usize, S: Slots<T, N>> Ring<T, N, S> {
    /// The value pushed `age` pushes ago: 1 is the newest and `N` the oldest. Any other age gives
    /// an unspecified value of the ring.
    #[cfg_attr(feature = "ghost", pure, trusted, requires(1 <= age && age <= N))]
    #[inline(always)]
    pub fn get(&self, age: usize) -> T {
        self.0.get(age)
    }

    /// Makes `value` the newest and forgets the oldest.
    #[cfg_attr(feature = "ghost", trusted, ensures(self.get(1) === value))]
    #[cfg_attr(feature = "ghost", ensures(forall(|age: usize| 2 <= age && age <= N ==> self.get(age) === old(self.get(age - 1)))))]
    #[inline(always)]
    pub fn push(&mut self, value: T) {
        self.0.push(value);
    }

    /// Pushes each of `values` in order.
    #[cfg_attr(feature = "ghost", trusted)]
    #[inline]
    pub fn extend(&mut self, values: &[T]) {
        self.0.extend(values);
    }

    /// Sets `out[i]` to `get(age - i)`. Unless `out.len() <= age <= N`, what `out`
    /// then holds is unspecified.
    #[cfg_attr(feature = "ghost", trusted)]
    #[inline]
    pub fn copy_to(&self, age: usize, out: &mut [T]) {
        self.0.copy_to(age, out);
    }
}

#[cfg(test)]
mod tests {
    use super::Ring;

    #[test]
    fn block_copies_equal_single_pushes_and_reads() {
        let values: [usize; 40] = core::array::from_fn(|index| index + 1);
        for (before, count) in (0..12).flat_map(|before| (0..14).map(move |count| (before, count))) {
            let mut ring = Ring::<usize, 5>::new(0);
            values[..before].iter().for_each(|value| ring.push(*value));
            ring.extend(&values[before..before + count]);
            for pushed in before + count..before + count + 7 {
                for age in 1..=5 {
                    assert_eq!(ring.get(age), (pushed + 1).saturating_sub(age));
                    for length in 0..=age {
                        let mut out = [usize::MAX; 5];
                        ring.copy_to(age, &mut out[..length]);
                        assert!((0..length).all(|index| out[index] == ring.get(age - index)));
                    }
                }
                ring.push(pushed + 1);
            }
        }
    }
}
