//! What contracts say of a list, and its own contracts, which are trusted.

use super::same::is_same_state;
use crate::instance::List;
use core::fmt::Debug;
use prusti_contracts::*;

impl<T: Copy + Debug, const N: usize> List<T, N> {
    /// The number of items.
    #[pure]
    #[trusted]
    pub fn size(&self) -> u64 {
        self.len() as u64
    }

    /// Whether `item` is at `index`.
    #[pure]
    #[trusted]
    pub fn has_at(&self, index: u64, item: T) -> bool {
        let found = usize::try_from(index).ok().and_then(|index| self.get(index));
        found.is_some_and(|own| is_same_state(own, &item))
    }

    /// Whether `item` is anywhere in it.
    #[pure]
    #[trusted]
    #[ensures(result == (exists(|index: u64| self.has_at(index, item))))]
    pub fn has(&self, item: T) -> bool {
        self.iter().any(|own| is_same_state(own, &item))
    }

    /// Whether `item` comes before `other` in it.
    #[pure]
    #[trusted]
    #[ensures(result == (exists(|index: u64, later: u64| index < later && self.has_at(index, item) && self.has_at(later, other))))]
    pub fn precedes(&self, item: T, other: T) -> bool {
        self.iter()
            .skip_while(|own| !is_same_state(*own, &item))
            .skip(1)
            .any(|own| is_same_state(own, &other))
    }

    /// Whether it has just `item` if `condition` holds, and else nothing.
    #[verified]
    #[pure]
    pub fn is_just(&self, condition: bool, item: T) -> bool {
        if condition { self.size() == 1 && self.has_at(0, item) } else { self.size() == 0 }
    }
}

#[extern_spec]
impl<T: Copy + Debug, const N: usize> List<T, N> {
    #[ensures(result.size() == 0)]
    fn new(unused: T) -> Self;

    #[ensures(self.size() == 0)]
    fn clear(&mut self);

    #[ensures(old(self.size()) < N as u64 ==> self.size() == old(self.size()) + 1 && self.has_at(old(self.size()), item))]
    #[ensures(forall(|index: u64, other: T| old(self.has_at(index, other)) ==> self.has_at(index, other)))]
    fn push(&mut self, item: T);
}
