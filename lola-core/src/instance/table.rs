//! The instances of one stream, with their local clocks.

use super::{Key, Moment};

/// The number of an entry.
type Slot = u16;
/// The slot of no entry. It lies beyond every table, so looking it up finds nothing.
const NONE: Slot = Slot::MAX;

/// The greatest capacity of a [`Table`].
pub const MOST_INSTANCES: usize = NONE as usize;

/// At most `N` instances, each a `V` under its key, with `CLOCKS` periods that count from its spawn.
///
/// They are visited oldest first. Spawning, closing, a lookup and the next deadline do not depend on
/// how many there are, but for keys that share one of the `2 N` buckets. heapless's `IndexMap` would
/// need `N` to be a power of two, and moves an entry when another is removed.
#[derive(Clone, Debug)]
pub struct Table<K, V, const N: usize, const CLOCKS: usize> {
    entries: heapless::Vec<Entry<K, V, CLOCKS>, N>,
    buckets: [[Slot; 2]; N],
    /// The first entry whose instance has closed.
    free: Slot,
    by_age: Links,
    /// For each clock, the entries in the order of their deadlines. Every deadline of one period is at most that period
    /// away, so a new one always goes to the end.
    by_deadline: [Links; CLOCKS],
    pub(crate) periods: [Moment; CLOCKS],
    pub(crate) parts: u64,
    newborn: V,
}

#[derive(Clone, Debug)]
struct Entry<K, V, const CLOCKS: usize> {
    key: K,
    value: V,
    /// The next one in its bucket, or the next free one.
    chained: Slot,
    by_age: Links,
    clocks: [Clock; CLOCKS],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    pub(crate) origin: Moment,
    pub(crate) deadline: Moment,
    links: Links,
}

/// An entry's neighbours in a list. The list is a ring through `Links` of its own, whose `next` is its first entry.
#[derive(Clone, Copy, Debug)]
struct Links {
    previous: Slot,
    next: Slot,
}

impl Links {
    const EMPTY: Self = Self { previous: NONE, next: NONE };
}

/// A cursor: an instance or none, and which instances [`Table::next`] goes on to.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub(crate) slot: Slot,
    walk: Traversal,
}

#[derive(Clone, Copy, Debug)]
enum Traversal {
    Nowhere,
    ByAge,
    ByDeadline(usize),
}

impl Place {
    /// No instance.
    pub const NONE: Self = Self { slot: NONE, walk: Traversal::Nowhere };

    /// Whether it is an instance.
    #[inline(always)]
    pub fn exists(self) -> bool {
        self.slot != NONE
    }
}

impl<K: Key, V: Clone, const N: usize, const CLOCKS: usize> Table<K, V, N, CLOCKS> {
    /// An empty table. Each instance starts as `newborn`, and a nanosecond has `parts` parts.
    #[inline]
    pub const fn new(newborn: V, periods: [Moment; CLOCKS], parts: u64) -> Self {
        const { assert!(0 < N && N <= MOST_INSTANCES, "a table has from 1 to 65,535 instances") };
        Self {
            entries: heapless::Vec::new(),
            buckets: [[NONE; 2]; N],
            free: NONE,
            by_age: Links::EMPTY,
            by_deadline: [Links::EMPTY; CLOCKS],
            periods,
            parts,
            newborn,
        }
    }

    /// Makes the instance for `key`, unless it exists. `false` if there is no room for it.
    #[inline(always)]
    pub fn spawn(&mut self, key: K, now: Moment) -> bool {
        self.only(key).exists() || self.insert(key, now)
    }

    #[inline(never)]
    fn insert(&mut self, key: K, now: Moment) -> bool {
        let bucket = Self::bucket(key);
        let length = self.entries.len() as Slot;
        let free = self.free;
        if free == NONE && self.entries.is_full() {
            return false;
        }
        let mut clocks = [Clock { origin: now, deadline: now, links: Links::EMPTY }; CLOCKS];
        for (clock, period) in clocks.iter_mut().zip(&self.periods) {
            clock.deadline = now.after(*period, self.parts);
        }
        let slot = if free == NONE { length } else { free };
        let first = self.buckets.as_flattened_mut().get_mut(bucket);
        let chained = first.map_or(NONE, |first| core::mem::replace(first, slot));
        let entry = Entry { key, value: self.newborn.clone(), chained, by_age: Links::EMPTY, clocks };
        match self.entries.get_mut(usize::from(free)) {
            Some(closed) => {
                self.free = closed.chained;
                *closed = entry;
            }
            None => _ = self.entries.push(entry),
        }
        self.link(None, slot, self.by_age.previous);
        (0..CLOCKS)
            .zip(self.by_deadline)
            .for_each(|(clock, ends)| self.link(Some(clock), slot, ends.previous));
        true
    }

    /// Removes the instance at `place`. Ask for [`Self::next`] before.
    #[inline(never)]
    pub fn close(&mut self, Place { slot, .. }: Place) {
        let Some(entry) = self.entries.get_mut(usize::from(slot)) else { return };
        let bucket = Self::bucket(entry.key);
        let later = core::mem::replace(&mut entry.chained, self.free);
        self.free = slot;
        match self.buckets.as_flattened_mut().get_mut(bucket) {
            Some(first) if *first == slot => *first = later,
            first => {
                let mut earlier = first.map_or(NONE, |first| *first);
                while let Some(entry) = self.entries.get_mut(usize::from(earlier)) {
                    if entry.chained == slot {
                        entry.chained = later;
                        break;
                    }
                    earlier = entry.chained;
                }
            }
        }
        self.unlink(None, slot);
        (0..CLOCKS).for_each(|clock| self.unlink(Some(clock), slot));
    }

    /// The instance for `key`, and no other after it.
    #[inline(always)]
    pub fn only(&self, key: K) -> Place {
        let mut slot = self.buckets.as_flattened().get(Self::bucket(key)).copied().unwrap_or(NONE);
        while let Some(entry) = self.entry(slot).filter(|entry| entry.key != key) {
            slot = entry.chained;
        }
        Place { slot, walk: Traversal::Nowhere }
    }

    /// The first of all instances.
    #[inline(always)]
    pub fn all(&self) -> Place {
        Place { slot: self.by_age.next, walk: Traversal::ByAge }
    }

    /// The first of the instances whose `clock` has its deadline at `now`. None may have an earlier one.
    #[inline(always)]
    pub fn due(&self, clock: usize, now: Moment) -> Place {
        self.if_due(self.by_deadline.get(clock).map_or(NONE, |ends| ends.next), clock, now)
    }

    /// The instance after `place`, among those that it came from.
    #[inline(always)]
    pub fn next(&self, place: Place) -> Place {
        match place.walk {
            Traversal::Nowhere => Place::NONE,
            Traversal::ByAge => {
                Place { slot: self.entry(place.slot).map_or(NONE, |entry| entry.by_age.next), ..place }
            }
            Traversal::ByDeadline(clock) => (self.clock(place.slot, clock))
                .map_or(Place::NONE, |own| self.if_due(own.links.next, clock, own.deadline)),
        }
    }

    /// The instance at `place`. Where there is none, what a new one would be.
    #[inline(always)]
    pub fn get(&self, place: Place) -> &V {
        self.entry(place.slot).map_or(&self.newborn, |entry| &entry.value)
    }

    /// The instance at `place`, which must exist. Otherwise this changes what new instances start as.
    #[inline(always)]
    pub fn get_mut(&mut self, place: Place) -> &mut V {
        self.entries.get_mut(usize::from(place.slot)).map_or(&mut self.newborn, |entry| &mut entry.value)
    }

    /// The key of an instance that exists.
    #[inline(always)]
    pub fn key(&self, place: Place) -> K {
        self.entry(place.slot).map_or_else(K::default, |entry| entry.key)
    }

    /// Whether the instance's `clock` has its deadline at `now`.
    #[inline(always)]
    pub fn is_due(&self, place: Place, clock: usize, now: Moment) -> bool {
        self.clock(place.slot, clock).is_some_and(|clock| clock.deadline == now)
    }

    /// Whether the deadline of the instance's `clock` is less than `length` after `now`.
    #[inline(always)]
    pub fn is_due_within(&self, place: Place, clock: usize, now: Moment, length: Moment) -> bool {
        self.clock(place.slot, clock).is_some_and(|clock| clock.deadline < now.after(length, self.parts))
    }

    /// What the windows of an instance with a clock take for the time: 0 only at its spawn.
    #[inline(always)]
    pub fn local_nanos(&self, place: Place, now: Moment) -> u64 {
        self.clock(place.slot, 0).map_or(0, |clock| now.local_nanos(clock.origin))
    }

    /// The whole nanoseconds from the spawn of an instance with a clock until `now`.
    #[inline(always)]
    pub fn age(&self, place: Place, now: Moment) -> u64 {
        self.clock(place.slot, 0).map_or(0, |clock| now.since(clock.origin))
    }

    /// The earliest deadline of any instance, or `other` if that is earlier.
    #[inline(always)]
    pub fn deadline_or(&self, other: Moment) -> Moment {
        let firsts =
            self.by_deadline.iter().zip(0..CLOCKS).filter_map(|(ends, clock)| self.clock(ends.next, clock));
        firsts.fold(other, |earliest, first| earliest.min(first.deadline))
    }

    /// Moves each deadline that is at `now` on by its period.
    #[inline]
    pub fn pass(&mut self, now: Moment) {
        for (clock, period) in (0..CLOCKS).zip(self.periods) {
            let deadline = now.after(period, self.parts);
            // Those that were spawned just now have the same deadline, and stay behind as they are younger.
            let mut previous = self.links(Some(clock), NONE).previous;
            while let Some(younger) = self.clock(previous, clock).filter(|other| other.origin == now) {
                previous = younger.links.previous;
            }
            while let Place { slot, .. } = self.due(clock, now)
                && slot != NONE
                && deadline > now
            {
                if slot != previous {
                    self.unlink(Some(clock), slot);
                    self.link(Some(clock), slot, previous);
                }
                previous = slot;
                if let Some(own) =
                    self.entries.get_mut(usize::from(slot)).and_then(|entry| entry.clocks.get_mut(clock))
                {
                    own.deadline = deadline;
                }
            }
        }
    }

    #[inline(always)]
    fn bucket(key: K) -> usize {
        ((u64::from(key.mixed(0)) * 2 * N as u64) >> u32::BITS) as usize
    }

    #[inline(always)]
    fn entry(&self, slot: Slot) -> Option<&Entry<K, V, CLOCKS>> {
        self.entries.get(usize::from(slot))
    }

    #[inline(always)]
    pub(crate) fn clock(&self, slot: Slot, clock: usize) -> Option<&Clock> {
        self.entry(slot)?.clocks.get(clock)
    }

    #[inline(always)]
    fn if_due(&self, slot: Slot, clock: usize, now: Moment) -> Place {
        let place = Place { slot, walk: Traversal::ByDeadline(clock) };
        if self.is_due(place, clock, now) { place } else { Place { slot: NONE, ..place } }
    }

    /// The links of an entry, or for [`NONE`] those of the list itself. The list is that of `clock`, or else the one by
    /// age.
    #[inline(always)]
    fn links(&mut self, clock: Option<usize>, slot: Slot) -> &mut Links {
        let found = match (self.entries.get_mut(usize::from(slot)), clock) {
            (Some(entry), Some(clock)) => entry.clocks.get_mut(clock).map(|clock| &mut clock.links),
            (Some(entry), None) => Some(&mut entry.by_age),
            (None, clock) => clock.and_then(|clock| self.by_deadline.get_mut(clock)),
        };
        found.unwrap_or(&mut self.by_age)
    }

    #[inline(always)]
    fn link(&mut self, clock: Option<usize>, slot: Slot, previous: Slot) {
        let next = core::mem::replace(&mut self.links(clock, previous).next, slot);
        self.links(clock, next).previous = slot;
        *self.links(clock, slot) = Links { previous, next };
    }

    #[inline(always)]
    fn unlink(&mut self, clock: Option<usize>, slot: Slot) {
        let Links { previous, next } = *self.links(clock, slot);
        self.links(clock, previous).next = next;
        self.links(clock, next).previous = previous;
    }
}
