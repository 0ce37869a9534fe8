//! What the containers call of other crates, and lola-core's two hints. This is trusted.
//!
//! Types that say nothing to the verifier are left open, as `_`. `verifier/library.rs` and `verifier/integer.rs` have the rest.

fn replace(place: &mut _, value: _) -> _ {
    let earlier = *place;
    *place = value;
    earlier
}

fn rarely() {}

fn select(condition: bool, then: _, otherwise: _) -> _ {
    if condition { then } else { otherwise }
}

impl bool {
    fn then_some(self, value: _) -> Option<_> {
        if self { Some(value) } else { None }
    }
}

impl Option {
    fn is_none(self) -> bool {
        self.map_or(true, |_| false)
    }

    fn is_some_and(self, test: _) -> bool {
        self.map_or(false, test)
    }

    fn copied(self) -> Option<_> {
        self.map(|reference| *reference)
    }

    fn map(self, change: _) -> Option<_> {
        Some(change(self?))
    }

    fn and_then(self, next: _) -> Option<_> {
        next(self?)
    }

    fn filter(self, test: _) -> Option<_> {
        let value = self?;
        test(&value).then_some(value)
    }

    fn unwrap_or(self, default: _) -> _ {
        if let Some(value) = self { value } else { default }
    }

    fn map_or(self, default: _, change: _) -> _ {
        if let Some(value) = self { change(value) } else { default }
    }

    fn map_or_else(self, default: _, change: _) -> _ {
        if let Some(value) = self { change(value) } else { default() }
    }
}

/// Arrays and slices.
impl Slice {
    fn as_mut(&mut self) -> &mut [_] {
        self
    }

    fn as_mut_slice(&mut self) -> &mut [_] {
        self
    }

    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    fn last_mut(&mut self) -> Option<&mut _> {
        self.get_mut(self.len().checked_sub(1)?)
    }

    fn split_at(&self, middle: usize) -> (&[_], &[_]) {
        (&self[..middle], &self[middle..])
    }

    fn split_at_mut(&mut self, middle: usize) -> (&mut [_], &mut [_]) {
        self.split_at(middle)
    }
}

/// An empty `Vec`, until it is put in a field whose type says what it holds.
struct NewVec {}

/// heapless's vector, whose fields are `items` and `len`.
impl Vec {
    fn new() -> NewVec {
        NewVec {}
    }

    fn len(&self) -> usize {
        self.len
    }

    fn is_full(&self) -> bool {
        self.len == self.items.len()
    }

    fn get(&self, index: usize) -> Option<&_> {
        if index < self.len { Some(&self.items[index]) } else { None }
    }

    fn get_mut(&mut self, index: usize) -> Option<&mut _> {
        self.get(index)
    }

    /// Its result is not modelled.
    fn push(&mut self, item: _) {
        if !self.is_full() {
            self.items[self.len] = item;
            self.len += 1;
        }
    }
}
