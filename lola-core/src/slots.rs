//! Where a [`Ring`](crate::Ring) keeps its values: in an array, in the bits of one integer, or in [`Bits`](crate::Bits).

/// The last `N` values. Each method is that of [`Ring`](crate::Ring).
pub trait Slots<T: Copy, const N: usize> {
    fn get(&self, age: usize) -> T;

    fn push(&mut self, value: T);

    #[inline]
    fn extend(&mut self, values: &[T]) {
        last::<T, N>(values).iter().for_each(|value| self.push(*value));
    }

    #[inline]
    fn copy_to(&self, age: usize, out: &mut [T]) {
        out.iter_mut().zip((1..=age).rev()).for_each(|(value, age)| *value = self.get(age));
    }
}

/// Slots with a bit for each value.
pub trait Packed<const N: usize>: Slots<bool, N> {
    /// With every value false. It fails to compile unless there is room for `N`.
    const CLEAR: Self;
}

#[inline(always)]
fn last<T, const N: usize>(values: &[T]) -> &[T] {
    &values[values.len().saturating_sub(N)..]
}

/// The slot that the next value takes. `end` is one past the newest value, in `0..=N`. It wraps when
/// it is used, not when it is stored, so that the wrap is also the optimiser's proof that the index is in bounds.
#[inline(always)]
fn oldest<const N: usize>(end: usize) -> usize {
    if end < N { end } else { 0 }
}

#[inline(always)]
fn slot<const N: usize>(end: usize, age: usize) -> usize {
    // The sum is below `2 * N`, so the optimiser makes the remainder one comparison.
    (oldest::<N>(end) + (N - age.min(N))) % N
}

#[derive(Clone, Debug)]
pub struct Array<T, const N: usize> {
    values: [T; N],
    end: usize,
}

impl<T: Copy, const N: usize> Array<T, N> {
    pub(crate) const fn filled(fill: T) -> Self {
        Self { values: [fill; N], end: 0 }
    }
}

impl<T: Copy, const N: usize> Slots<T, N> for Array<T, N> {
    #[inline(always)]
    fn get(&self, age: usize) -> T {
        self.values[slot::<N>(self.end, age)]
    }

    #[inline(always)]
    fn push(&mut self, value: T) {
        let slot = oldest::<N>(self.end);
        self.values[slot] = value;
        self.end = slot + 1;
    }

    #[inline]
    fn extend(&mut self, values: &[T]) {
        let newest = last::<T, N>(values);
        let slot = oldest::<N>(self.end);
        let (first, wrapped) = newest.split_at(newest.len().min(N - slot));
        copy(&mut self.values[slot..], first);
        copy(&mut self.values, wrapped);
        self.end = if wrapped.is_empty() { slot + first.len() } else { wrapped.len() };
    }

    #[inline]
    fn copy_to(&self, age: usize, out: &mut [T]) {
        let slot = slot::<N>(self.end, age);
        let (first, wrapped) = out.split_at_mut(out.len().min(N - slot));
        copy(first, &self.values[slot..]);
        copy(wrapped, &self.values);
    }
}

/// Copies as many values as both slices have.
#[inline(always)]
fn copy<T: Copy>(to: &mut [T], from: &[T]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to = *from);
}

/// A shift register, with the newest value in its lowest bit.
macro_rules! register {
    ($($word:ty)*) => {$(
        impl<const N: usize> Slots<bool, N> for $word {
            #[inline(always)]
            fn get(&self, age: usize) -> bool {
                self >> (age.wrapping_sub(1) % N) & 1 == 1
            }

            #[inline(always)]
            fn push(&mut self, value: bool) {
                *self = *self << 1 | Self::from(value);
            }
        }

        impl<const N: usize> Packed<N> for $word {
            const CLEAR: Self = {
                assert!(N <= Self::BITS as usize, "the integer has fewer than `N` bits");
                0
            };
        }
    )*};
}
register!(u8 u16 u32 u64);
