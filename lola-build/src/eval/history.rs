//! The latest items of a sequence, found by their position.

#[derive(Clone)]
pub struct History<T> {
    /// It grows with the log, so a short log under a spec with long offsets costs little.
    items: Vec<T>,
    mask: u64,
}

impl<T: Default> History<T> {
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
