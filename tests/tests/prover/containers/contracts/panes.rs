//! The invariants of `Panes` and of the windows around it: which panes each slot holds.

const N: usize = any();
type S = [P; N];

const CASE_SIZE: Int = 8;

/// Whether `ring` holds what `of` gives for the last `N` panes, as `exchange` leaves it.
fn is_ring(ring: S, cursor: usize, given: Given, of: _) -> bool {
    let oldest = if cursor < N { cursor } else { 0 };
    let pane_in = |slot| given.closed + 1 + slot - oldest - if slot < oldest { 0 } else { N };
    (given.closed > 0 || cursor == 0)
        && all(0..N, |slot| on(ring[slot].start, ring[slot] == of(pane_in(slot))))
}

impl Panes {
    fn holds(self, given: Given) -> bool {
        let last = given.closed;
        if N <= 1 {
            true
        } else if IS_REVERSIBLE {
            self.whole == given.panes(last + 1 - N, last)
                && is_ring(self.slots, self.cursor, given, |pane| given.pane(pane))
        } else if N <= FEW {
            all(1..N, |slot| on(self.slots[slot].start, self.slots[slot] == given.pane(last + 1 - N + slot)))
        } else {
            self.holds_in_blocks(given)
        }
    }

    fn holds_in_blocks(self, given: Given) -> bool {
        let half = N / 2;
        // The first slot of this block, how many panes it has, and the last pane of the block before.
        let own = if self.cursor < half { 0 } else { half };
        let filled = self.cursor - own;
        let before = given.closed - filled;
        let expected = |slot| {
            let place = if slot < half { slot } else { slot - half };
            let is_own = slot - place == own;
            if is_own && place < filled {
                given.pane(before + 1 + place)
            } else if is_own {
                given.panes(before - 2 * half + 1 + place, before - half)
            } else if place < half - 1 - filled {
                given.pane(before - half + 1 + place)
            } else {
                given.panes(before - half + 1 + place, before)
            }
        };
        self.cursor < 2 * half
            && (given.closed > 0 || self.cursor == 0)
            && self.newest == given.panes(before + 1, given.closed)
            && self.whole == given.panes(before - half + 1, before)
            && all(0..2 * half, |slot| on(self.slots[slot].start, self.slots[slot] == expected(slot)))
    }
}

impl Periodic {
    fn holds(self, given: Given) -> bool {
        self.open == given.pane(given.closed + 1) && self.closed.holds(given)
    }
}

impl Brief {
    fn holds(self, given: Given) -> bool {
        all(0..N, |slot| on(self.0[slot].start, self.0[slot] == given.pane(given.closed + 2 - N + slot)))
    }
}

impl Staggered {
    fn holds(self, given: Given) -> bool {
        self.head == given.head(given.closed + 1)
            && self.tail == given.tail(given.closed + 1)
            && self.closed.holds(given)
            && is_ring(self.tails, self.cursor, given, |pane| given.tail(pane))
    }
}

/// `given` is the state after the pane that is shifted in.
fn prove_the_loop_of_shift(given: Given) {
    invariant("shift", 0, |earlier, all, later, round| {
        let first = given.closed - earlier.len();
        let is_moved = |slot| slot >= earlier.len() - round;
        let expected = |slot| given.pane(first + slot + if is_moved(slot) { 1 } else { 0 });
        all == given.panes(given.closed - round, given.closed)
            && later == given.pane(given.closed - round)
            && all(0..earlier.len(), |slot| on(earlier[slot].start, earlier[slot] == expected(slot)))
    });
}
