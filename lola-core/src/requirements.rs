//! The answer of a monitor's `active` and `waiting`.

use core::iter::FusedIterator;

/// Some of a monitor's `N` requirements, in the order of the spec. It does not borrow the monitor.
#[derive(Clone, Debug)]
pub struct Requirements<T: 'static, const N: usize> {
    is_chosen: [bool; N],
    all: &'static [T; N],
    next: usize,
}

impl<T, const N: usize> Requirements<T, N> {
    /// Those of `all` whose flag is set.
    #[inline]
    pub const fn new(is_chosen: [bool; N], all: &'static [T; N]) -> Self {
        Self { is_chosen, all, next: 0 }
    }
}

impl<T: Copy, const N: usize> Iterator for Requirements<T, N> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        let mut rest = self.all.iter().zip(&self.is_chosen).enumerate().skip(self.next);
        let (place, (&requirement, _)) = rest.find(|(_, (_, is_chosen))| **is_chosen)?;
        self.next = place.saturating_add(1);
        Some(requirement)
    }
}

impl<T: Copy, const N: usize> FusedIterator for Requirements<T, N> {}

#[cfg(test)]
mod tests {
    use super::Requirements;

    #[test]
    fn gives_the_chosen_ones_in_order() {
        assert!(Requirements::new([true, false, true, true], &[1, 2, 3, 4]).eq([1, 3, 4]));
        assert!(Requirements::new([false, true, false], &[1, 2, 3]).eq([2]));
        assert_eq!(Requirements::<u8, 0>::new([], &[]).next(), None);
    }
}
