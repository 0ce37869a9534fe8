//! The median of the last so many values.

use super::Number;
use super::panes::exchange;

/// What [`Medians::push`] gives.
#[derive(Clone, Copy, Debug)]
pub struct Median<T>(T);

impl<T: Number> Median<T> {
    /// A stand-in until there is a value.
    pub const EMPTY: Self = Self(T::ZERO);

    /// The middle value, or the average of the middle two. It is NaN if any value is.
    #[inline(always)]
    pub fn value(self) -> T {
        self.0
    }
}

/// The last values of a stream, as many as `S` has slots. A push takes time in proportion to that number.
#[derive(Clone, Debug)]
pub struct Medians<S> {
    by_age: S,
    sorted: S,
    cursor: usize,
    len: usize,
}

impl<T: Number, const N: usize> Medians<[T; N]> {
    /// A window without values.
    #[allow(clippy::new_without_default)]
    pub const fn new() -> Self {
        Self::within([T::ZERO; N], [T::ZERO; N])
    }
}

impl<S> Medians<S> {
    /// A window in these two stores, which must have equally many slots.
    pub const fn within(by_age: S, sorted: S) -> Self {
        Self { by_age, sorted, cursor: 0, len: 0 }
    }

    /// As [`Counted::push`](super::Counted::push).
    pub fn push<T: Number>(&mut self, value: T, _nanos: u64) -> Median<T>
    where
        S: AsMut<[T]>,
    {
        let oldest = exchange(self.by_age.as_mut(), &mut self.cursor, value);
        let slots = self.sorted.as_mut();
        let vacant = if self.len < slots.len() {
            self.len += 1;
            self.len - 1
        } else {
            slots.partition_point(|other| other.order(oldest).is_lt())
        };
        let sorted = slots.get_mut(..self.len).unwrap_or_default();
        settle(sorted, vacant, value);
        Median(middle(sorted).unwrap_or(value))
    }
}

/// Puts `value` in place of the one at `index`, and moves it until `sorted` is sorted again.
fn settle<T: Number>(sorted: &mut [T], mut index: usize, value: T) {
    if let Some(slot) = sorted.get_mut(index) {
        *slot = value;
    }
    while let Some([.., before, own]) = sorted.get_mut(..index.wrapping_add(1))
        && before.order(*own).is_gt()
    {
        core::mem::swap(before, own);
        index -= 1;
    }
    while let Some([own, after, ..]) = sorted.get_mut(index..)
        && after.order(*own).is_lt()
    {
        core::mem::swap(own, after);
        index += 1;
    }
}

fn middle<T: Number>(sorted: &[T]) -> Option<T> {
    let nan = [*sorted.first()?, *sorted.last()?].into_iter().find(|end| end.is_nan());
    let lower = *sorted.get((sorted.len() - 1) / 2)?;
    let upper = *sorted.get(sorted.len() / 2)?;
    nan.or(Some(if sorted.len() % 2 == 1 {
        lower
    } else {
        T::mean(T::plus(lower.total(), upper.total()), 2)
    }))
}
