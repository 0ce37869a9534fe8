//! A plain model of a spec with instances, which a monitor is compared with at every instant.
//!
//! It keeps every value, searches a list for a key, and finds deadlines by division. Times are exact, in
//! parts of a nanosecond.

use super::{Same, Samples, Summary};
use alloc::format;
use alloc::vec::Vec;
use core::fmt::Debug;

/// Panics unless the two print alike. Unlike `==`, that tells `0.0` from `-0.0` and takes a NaN for itself.
#[track_caller]
pub fn assert_agrees<T: Debug>(actual: &T, expected: &T) {
    assert_eq!(format!("{actual:?}"), format!("{expected:?}"), "the verdict is not the spec's");
}

/// All the values of one stream.
#[derive(Clone, Debug, Default)]
pub struct History<T> {
    earlier: Vec<T>,
    /// The value of this instant.
    pub present: Option<T>,
}

impl<T: Copy + Default> History<T> {
    /// The value of this instant for 0, and else the one so many before it. Zero if there is none.
    pub fn back(&self, age: usize) -> T {
        let earlier = || self.earlier.get(self.earlier.len().checked_sub(age)?).copied();
        if age == 0 { self.present } else { earlier() }.unwrap_or_default()
    }

    /// Whether it had so many values before this instant.
    pub fn has_had(&self, count: usize) -> bool {
        self.earlier.len() >= count
    }

    /// Its last value, that of this instant included.
    pub fn latest(&self) -> Option<T> {
        self.present.or(self.earlier.last().copied())
    }

    /// Ends an instant.
    pub fn end(&mut self) {
        self.earlier.extend(self.present.take());
    }
}

/// The time of an instant, and its kind.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tick {
    /// The time since the monitor's start, in parts of a nanosecond.
    pub exact: u128,
    /// Whether it is a deadline. Otherwise it is an event, which comes before a deadline at the same time.
    pub is_deadline: bool,
}

impl Tick {
    /// Whether it is a deadline at just this time.
    pub fn is_deadline_at(self, exact: u128) -> bool {
        self.is_deadline && self.exact == exact
    }

    /// Whether it is a deadline of `period`, counted from `origin`.
    pub fn is_due(self, origin: u128, period: u128) -> bool {
        self.is_deadline && self.exact > origin && (self.exact - origin).is_multiple_of(period)
    }

    /// The first such deadline after it.
    pub fn next(self, origin: u128, period: u128) -> u128 {
        let passed = (self.exact - origin).saturating_sub((!self.is_deadline).into()) / period;
        origin + (passed + 1) * period
    }

    /// Whether the first such deadline that is not before it is less than `tail` away.
    pub fn is_in_tail(self, origin: u128, period: u128, tail: u128) -> bool {
        (period - (self.exact - origin) % period) % period < tail
    }
}

/// The nanosecond at which a timer runs out, once an instant has set or stopped it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timer(Option<u64>);

impl Timer {
    /// When it runs out, if it starts as `first` and a nanosecond has so many `parts`. A stopped one gives the end of time.
    pub fn exact(self, first: u64, parts: u128) -> u128 {
        u128::from(self.0.unwrap_or(first)) * parts
    }

    /// Has it run out `wait` after `nanos`, the reported time of `tick`. No deadline comes twice.
    pub fn set(&mut self, nanos: u64, wait: u64, tick: Tick) {
        self.0 = Some(nanos.saturating_add(wait.max(tick.is_deadline.into())));
    }

    /// Keeps it from running out.
    pub fn stop(&mut self) {
        self.0 = Some(u64::MAX);
    }
}

/// All that one window has been given.
#[derive(Clone, Debug)]
pub struct Log<S: Summary<Value: Debug>> {
    samples: Samples<S>,
    closed: u64,
}

impl<S: Summary<Value: Debug>> Default for Log<S> {
    fn default() -> Self {
        Self { samples: Samples::new(), closed: 0 }
    }
}

impl<S: Summary<Value: Same + Debug>> Log<S> {
    /// Adds a value to the open pane, or to pane 0 if it comes at the start of a clock.
    pub fn add(&mut self, value: S::Value, nanos: u64, is_at_start: bool, is_in_tail: bool) {
        self.samples.push_if(true, value, nanos, if is_at_start { 0 } else { self.closed + 1 }, is_in_tail);
    }

    /// Sums up the `panes` that end with the open one, and if `has_tail` the tail of the one before.
    pub fn over(&self, panes: u64, has_tail: bool) -> S {
        self.samples.over(self.closed + 1, panes, has_tail)
    }

    /// Ends an instant, and with it the open pane if `is_complete`.
    pub fn end(&mut self, is_complete: bool) {
        self.closed += u64::from(is_complete);
    }
}

/// One instance.
#[derive(Clone, Debug, Default)]
pub struct Life<K, V> {
    /// Its parameters.
    pub key: K,
    /// The time of its spawn.
    pub origin: u128,
    /// Its histories and windows.
    pub has: V,
}

/// The instances of one stream.
#[derive(Clone, Debug, Default)]
pub struct Lives<K, V> {
    /// The instances, the oldest first.
    pub all: Vec<Life<K, V>>,
    missing: Life<K, V>,
}

impl<K: PartialEq, V: Default> Lives<K, V> {
    /// The instance for `key`, or else one that has had no values.
    pub fn find(&self, key: K) -> &Life<K, V> {
        self.all.iter().find(|life| life.key == key).unwrap_or(&self.missing)
    }

    /// Makes the instance for `key`, unless it exists. `false` if there are `capacity` others.
    pub fn spawn(&mut self, key: K, origin: u128, capacity: usize) -> bool {
        let exists = self.all.iter().any(|life| life.key == key);
        let has_room = self.all.len() < capacity;
        self.all.extend((!exists && has_room).then(|| Life { key, origin, has: V::default() }));
        exists || has_room
    }
}

/// A model, which a `const fn` can start although it is made only when it is first needed.
#[derive(Clone, Debug)]
pub struct Lazy<M>(Option<M>);

impl<M: Default> Lazy<M> {
    /// Before the first instant.
    pub const START: Self = Self(None);

    /// The model.
    pub fn get(&mut self) -> &mut M {
        self.0.get_or_insert_default()
    }
}
