//! The fold over the latest panes.

use super::Pane;
use crate::checked::rarely;

/// The most panes that are simply all joined. So few take no more joins than blocks do, and need no cursor.
pub const FEW: usize = 5;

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
/// Up to five panes are simply moved along and all joined.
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
    /// Panes in `slots`, each of which must be empty.
    pub const fn within(slots: S) -> Self {
        Self { slots, cursor: 0, whole: P::EMPTY, newest: P::EMPTY }
    }

    /// Adds `later` to the pane before the first. It must come before every push.
    #[inline(always)]
    pub fn prepend(&mut self, later: P) {
        let slots = self.slots.as_mut();
        let used = if P::IS_REVERSIBLE || slots.len() <= FEW { slots.len() } else { slots.len() / 2 * 2 };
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
            2..=FEW => shift(self.slots.as_mut().get_mut(1..).unwrap_or_default(), pane),
            _ => self.push_in_blocks(pane),
        }
    }

    #[inline(always)]
    fn push_in_blocks(&mut self, pane: P) -> P {
        let slots = self.slots.as_mut();
        let half = slots.len() / 2;
        let is_odd = slots.len() % 2 == 1;
        let (slots, _) = slots.split_at_mut(2 * half);
        let cursor = self.cursor;
        let newest = self.newest.then(pane);
        let whole = self.whole;
        let next = cursor.wrapping_add(1);
        let oldest;
        if next < slots.len() && cursor < slots.len() && next != half {
            oldest = slots[if is_odd { cursor } else { next }];
            slots[cursor] = pane;
            // The cursor's mirror image runs backwards through the other block.
            let mirror = slots.len() - 1 - next;
            slots[mirror] = slots[mirror].then(slots[mirror + 1]);
            self.cursor = next;
            self.newest = newest;
        } else {
            rarely();
            let (last, start) = if next == half { (half - 1, half) } else { (slots.len() - 1, 0) };
            oldest = if is_odd { slots[last] } else { P::EMPTY };
            slots[last] = pane;
            self.cursor = start;
            self.whole = newest;
            self.newest = P::EMPTY;
        }
        oldest.then(whole).then(newest)
    }
}

/// Gives the fold of `earlier` and `newest`, and then moves them along by one, which drops the oldest.
#[inline(always)]
pub(super) fn shift<P: Pane>(earlier: &mut [P], newest: P) -> P {
    let mut all = newest;
    let mut later = newest;
    for slot in earlier.iter_mut().rev() {
        later = core::mem::replace(slot, later);
        all = later.then(all);
    }
    all
}

/// Puts `newest` into a ring and gives back the oldest, which in a ring without slots is the same.
#[inline(always)]
pub(super) fn exchange<T>(ring: &mut [T], cursor: &mut usize, newest: T) -> T {
    let index = if *cursor < ring.len() { *cursor } else { 0 };
    *cursor = index.wrapping_add(1);
    match ring.get_mut(index) {
        Some(slot) => core::mem::replace(slot, newest),
        None => newest,
    }
}
