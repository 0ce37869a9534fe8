//! The fold over the latest panes.

use super::Pane;

/// The latest panes of a sequence, as many as `S` has slots. Before the first push all are empty.
///
/// Reversible panes lie in a ring, beside their total. All others are taken in blocks of half the
/// slots, so that the latest panes are the end of one block, a whole block, and the start of a third:
///
/// ```text
///    two blocks back     the block before      this block
/// [ . . . a b c d e ] [ f g h i j k l m ] [ n o p . . . . . ]
///         one slot          `whole`        `newest`
/// ```
///
/// This block overwrites the one two back. Each push also turns one slot of the block before, from
/// its end, into the fold from there to that end. So a push is at most four joins, however many panes there are.
#[derive(Clone, Debug)]
pub struct Panes<P, S> {
    slots: S,
    /// The slot that the next pane takes.
    cursor: usize,
    whole: P,
    newest: P,
}

impl<P: Pane, const N: usize> Panes<P, [P; N]> {
    /// `N` empty panes.
    #[allow(clippy::new_without_default)]
    pub const fn new() -> Self {
        Self::within([P::EMPTY; N])
    }
}

impl<P: Pane, S: AsMut<[P]>> Panes<P, S> {
    /// Every one of `slots` must be empty.
    pub const fn within(slots: S) -> Self {
        Self { slots, cursor: 0, whole: P::EMPTY, newest: P::EMPTY }
    }

    /// Adds `later` to the pane before the first. It must come before every push.
    #[inline]
    pub fn prepend(&mut self, later: P) {
        let slots = self.slots.as_mut();
        let used = if P::IS_REVERSIBLE { slots.len() } else { slots.len() / 2 * 2 };
        if let Some(slot) = used.checked_sub(1).and_then(|last| slots.get_mut(last)) {
            *slot = slot.then(later);
            self.whole = *slot;
        }
    }

    /// Makes `pane` the newest, forgets the oldest, and gives the fold of all, oldest first.
    #[inline(always)]
    pub fn push(&mut self, pane: P) -> P {
        match self.slots.as_mut().len() {
            0 => P::EMPTY,
            1 => pane,
            _ if P::IS_REVERSIBLE => {
                self.whole =
                    self.whole.without(exchange(self.slots.as_mut(), &mut self.cursor, pane)).then(pane);
                self.whole
            }
            _ => self.push_in_blocks(pane),
        }
    }

    #[inline(always)]
    fn push_in_blocks(&mut self, pane: P) -> P {
        let slots = self.slots.as_mut();
        let (half, is_odd) = (slots.len() / 2, slots.len() % 2 == 1);
        let (slots, _) = slots.split_at_mut(2 * half);
        let cursor = if self.cursor < slots.len() { self.cursor } else { 0 };
        let next = cursor.wrapping_add(1);
        let ends_block = next == half || next == slots.len();

        let oldest = if is_odd { slots.get(cursor) } else { slots.get(next).filter(|_| !ends_block) };
        let oldest = oldest.copied().unwrap_or(P::EMPTY);
        if let Some(slot) = slots.get_mut(cursor) {
            *slot = pane;
        }
        // The cursor's mirror image runs backwards through the other block.
        let mirror = slots.len().wrapping_sub(next);
        if cursor != 0
            && cursor != half
            && let Some([slot, later, ..]) = slots.get_mut(mirror..)
        {
            *slot = slot.then(*later);
        }
        let newest = self.newest.then(pane);
        let all = oldest.then(self.whole).then(newest);
        (self.whole, self.newest) = if ends_block { (newest, P::EMPTY) } else { (self.whole, newest) };
        self.cursor = next;
        all
    }
}

/// Puts `newest` into a ring and gives back the oldest, which in a ring without slots is the same.
#[inline(always)]
pub(super) fn exchange<T>(ring: &mut [T], cursor: &mut usize, newest: T) -> T {
    let place = if *cursor < ring.len() { *cursor } else { 0 };
    *cursor = place.wrapping_add(1);
    match ring.get_mut(place) {
        Some(slot) => core::mem::replace(slot, newest),
        None => newest,
    }
}
