//! What a verdict holds for each of several instances.

use core::fmt;
use core::ops::Deref;

/// At most `N` items, read as a slice. Unlike heapless's `Vec` it is `Copy`, as a verdict is.
#[derive(Clone, Copy)]
pub struct List<T, const N: usize> {
    items: [T; N],
    len: usize,
}

impl<T: Copy, const N: usize> List<T, N> {
    /// An empty list. `unused` only fills its memory.
    #[inline]
    pub const fn new(unused: T) -> Self {
        Self { items: [unused; N], len: 0 }
    }

    /// Removes all items, in constant time.
    #[inline(always)]
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Appends `item`, unless the list is full. A monitor's list has room for every instance.
    #[inline(always)]
    pub fn push(&mut self, item: T) {
        if let Some(free) = self.items.get_mut(self.len) {
            let len = self.len.wrapping_add(1);
            *free = item;
            self.len = len;
        }
    }
}

impl<T, const N: usize> Deref for List<T, N> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        self.items.get(..self.len).unwrap_or_default()
    }
}

impl<'a, T, const N: usize> IntoIterator for &'a List<T, N> {
    type Item = &'a T;
    type IntoIter = core::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T: PartialEq, const N: usize> PartialEq for List<T, N> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl<T: fmt::Debug, const N: usize> fmt::Debug for List<T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}

#[cfg(feature = "defmt")]
impl<T: defmt::Format, const N: usize> defmt::Format for List<T, N> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{=[?]}", **self);
    }
}
