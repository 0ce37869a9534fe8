//! The latest items of a sequence, found by their position.

#[derive(Clone)]
pub struct RingBuffer<T> {
    /// The vector grows with the log, so a short log under a spec with long offsets costs little.
    items: Vec<T>,
    mask: u64,
}

impl<T: Default> RingBuffer<T> {
    /// Keeps at least the latest `depth` items.
    pub fn new(depth: u64) -> Self {
        Self { items: Vec::new(), mask: depth.checked_next_power_of_two().map_or(u64::MAX, |size| size - 1) }
    }

    /// The slot for `position`, which must follow the one before. It may hold a forgotten item.
    #[inline]
    pub fn next(&mut self, position: u64) -> &mut T {
        let slot = (position & self.mask) as usize;
        if slot == self.items.len() {
            self.items.push(T::default());
        }
        &mut self.items[slot]
    }

    #[inline]
    pub fn get(&self, position: u64) -> &T {
        &self.items[(position & self.mask) as usize]
    }
}

impl<T: Default + Copy> RingBuffer<T> {
    /// The `count` items from position `first` on, in two pieces since they may wrap around.
    pub fn range(&self, first: u64, count: usize) -> [&[T]; 2] {
        let rest = self.items.get((first & self.mask) as usize..).unwrap_or_default();
        let before_wrap = count.min(rest.len());
        [&rest[..before_wrap], &self.items[..count - before_wrap]]
    }

    /// Stores `items` at the positions from `first` on, as [`Self::next`] does. They must all fit at once.
    pub fn extend(&mut self, first: u64, items: &[T]) {
        let slot = (first & self.mask) as usize;
        let room = (self.mask - slot as u64).saturating_add(1);
        let (straight, wrapped) = items.split_at(room.min(items.len() as u64) as usize);
        self.items.resize(self.items.len().max(slot + straight.len()), T::default());
        self.items[slot..][..straight.len()].copy_from_slice(straight);
        self.items[..wrapped.len()].copy_from_slice(wrapped);
    }
}
