//! The vector behind ghost memory.

use super::{Same, same};
use crate::ahead::Outlook;
use alloc::vec::Vec;
use prusti_contracts::{ensures, pure, requires, trusted, verified};

/// Every value that a stream has had, by position. It only grows.
#[derive(Clone, Debug)]
pub struct Trace<T> {
    values: Vec<T>,
}

impl<T: Copy> Default for Trace<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Copy> Trace<T> {
    /// A trace without values.
    #[trusted]
    #[ensures(result.len() == 0)]
    pub const fn new() -> Self {
        Self { values: Vec::new() }
    }

    /// The number of values.
    #[pure]
    #[trusted]
    pub fn len(&self) -> u64 {
        self.values.len() as u64
    }

    /// Whether there is no value yet.
    #[verified]
    #[pure]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The value at `position`.
    ///
    /// # Panics
    /// If there is none. The proof of a monitor shows that it never asks for such a position.
    #[pure]
    #[trusted]
    #[requires(position < self.len())]
    pub fn get(&self, position: u64) -> T {
        self.values[usize::try_from(position).unwrap_or(usize::MAX)]
    }

    /// The value at `position`, or `fill` if there is none.
    #[verified]
    #[pure]
    pub fn at(&self, position: u64, fill: T) -> T {
        if position < self.len() { self.get(position) } else { fill }
    }

    /// The value `back` positions before position `end`, or `fill` if there is none.
    #[verified]
    #[pure]
    pub fn before(&self, end: u64, back: u64, fill: T) -> T {
        if back <= end { self.at(end - back, fill) } else { fill }
    }

    /// The last value, or `fill` if there is none.
    #[verified]
    #[pure]
    pub fn latest(&self, fill: T) -> T {
        self.before(self.len(), 1, fill)
    }

    /// Appends `value` if `condition` holds.
    #[trusted]
    #[ensures(self.len() >= old(self.len()) && self.len() - old(self.len()) == if condition { 1 } else { 0 })]
    #[ensures(condition ==> self.get(old(self.len())) === value)]
    #[ensures(forall(|i: u64| i < old(self.len()) ==> self.get(i) === old(self.get(i))))]
    pub fn push_if(&mut self, condition: bool, value: T) {
        self.values.extend(condition.then_some(value));
    }

    /// Appends `value`.
    #[trusted]
    #[ensures(self.len() > 0 && self.len() - 1 == old(self.len()))]
    #[ensures(self.get(old(self.len())) === value)]
    #[ensures(forall(|i: u64| i < old(self.len()) ==> self.get(i) === old(self.get(i))))]
    pub fn push(&mut self, value: T) {
        self.values.push(value);
    }
}

impl<T: Same> Trace<T> {
    /// Whether there is a last value, and it is `value`.
    #[verified]
    #[pure]
    pub fn ends_with(&self, value: T) -> bool {
        !self.is_empty() && same(self.latest(value), value)
    }

    /// The number of values, without the last if that is `value`.
    #[verified]
    #[pure]
    pub fn len_without(&self, value: T) -> u64 {
        if self.ends_with(value) { self.len() - 1 } else { self.len() }
    }

    /// Whether this trace is `earlier` with one more value if `has_grown`, and else with none.
    #[verified]
    #[pure]
    pub fn grows_from(&self, earlier: &Self, has_grown: bool) -> bool {
        self.extends(earlier) && self.len() - earlier.len() == if has_grown { 1 } else { 0 }
    }

    /// Whether this trace begins with all of `earlier`.
    #[pure]
    #[trusted]
    #[ensures(result == (earlier.len() <= self.len()
        && forall(|i: u64| i < earlier.len() ==> self.get(i) === earlier.get(i))))]
    pub fn extends(&self, earlier: &Self) -> bool {
        earlier.len() <= self.len() && self.values.iter().zip(&earlier.values).all(|(a, b)| a.is_same(*b))
    }
}

impl<T: Outlook> Trace<T> {
    /// Whether, of the values from `position` to `bound` positions later, the first that decides is a goal.
    #[pure]
    #[trusted]
    pub fn holds(&self, position: u64, bound: u64) -> bool {
        let mut positions = (position..self.len()).take_while(|later| later - position <= bound);
        positions.find_map(|later| self.get(later).decides()) == Some(true)
    }
}
