//! A pane that remembers which values it was joined from, and the panes that a window's values belong in.
//!
//! The values are numbered from 0 as they come. A join of runs that are not neighbours, in that order, is `BROKEN`,
//! and so is every join with that. The containers cannot look into a pane. So where they give `run(a, b)`, with any
//! other kind of pane they give a join of just the values `a..b`, each once and the oldest first.

type P = Run;

const IS_REVERSIBLE: bool = any();
/// The time of each value.
const NANOS: Map<u64> = any();
/// At `2 k`, the number of the first value of pane `k`. At `2 k + 1`, that of the first value in its tail.
const STARTS: Map<Int> = any();

struct Run {
    start: Int,
    end: Int,
}

const BROKEN: Run = Run { start: 1, end: 0 };

fn run(start: Int, end: Int) -> Run {
    if start < end { Run { start, end } } else { Run::EMPTY }
}

impl Pane for Run {
    const EMPTY: Run = Run { start: 0, end: 0 };
    const IS_REVERSIBLE: bool = IS_REVERSIBLE;

    fn of(value: Int, nanos: u64) -> Run {
        if nanos == NANOS[value] { Run { start: value, end: value + 1 } } else { BROKEN }
    }

    fn then(self, later: Run) -> Run {
        if self == Run::EMPTY {
            later
        } else if later == Run::EMPTY {
            self
        } else if self.start < self.end && self.end == later.start && later.start < later.end {
            Run { start: self.start, end: later.end }
        } else {
            BROKEN
        }
    }

    fn without(self, earliest: Run) -> Run {
        if !IS_REVERSIBLE {
            BROKEN
        } else if earliest == Run::EMPTY {
            self
        } else if self.start == earliest.start && earliest.start < earliest.end && earliest.end <= self.end {
            run(earliest.end, self.end)
        } else {
            BROKEN
        }
    }
}

/// The number of the first value of a pane. Pane 0 has the values at the time 0, and those before it are empty.
fn start_of(pane: Int) -> Int {
    if pane <= 0 { 0 } else { STARTS[2 * pane] }
}

/// All of pane 0 is its tail.
fn tail_of(pane: Int) -> Int {
    if pane <= 0 { 0 } else { STARTS[2 * pane + 1] }
}

/// How far a window has come.
struct Given {
    values: Int,
    /// The number of the last pane that has ended.
    closed: Int,
}

impl Given {
    /// Any such state. The values come in the order of their panes, and in each the tail is last.
    fn any() -> Given {
        let given: Given = any();
        let end = 2 * given.closed + 6;
        assume(all(0..end, |i| on(STARTS[i], 0 <= STARTS[i])));
        assume(all(0..end, |i| {
            all(0..end, |j| on(STARTS[i], STARTS[j], implies(i <= j, STARTS[i] <= STARTS[j])))
        }));
        assume(given.closed >= 0 && given.values >= 0 && given.values <= start_of(given.closed + 2));
        assume(given.closed == 0 || start_of(given.closed + 1) <= given.values);
        given
    }

    /// Those of the values `start..end` that have come.
    fn so_far(self, start: Int, end: Int) -> Run {
        run(start, end.min(self.values))
    }

    /// The panes from `first` to `last`.
    fn panes(self, first: Int, last: Int) -> Run {
        self.so_far(start_of(first), start_of(last + 1))
    }

    fn pane(self, pane: Int) -> Run {
        self.panes(pane, pane)
    }

    fn head(self, pane: Int) -> Run {
        self.so_far(start_of(pane), tail_of(pane))
    }

    fn tail(self, pane: Int) -> Run {
        self.so_far(tail_of(pane), start_of(pane + 1))
    }

    /// After one more value, which lies in pane 0 if its time is 0, and else in the open one.
    fn after_add(self) -> Given {
        let pane = if NANOS[self.values] == 0 { 0 } else { self.closed + 1 };
        assume(start_of(pane) <= self.values && self.values < start_of(pane + 1));
        Given { values: self.values + 1, ..self }
    }

    /// After the end of the open pane, all of whose values have come.
    fn after_close(self) -> Given {
        assume(self.values == start_of(self.closed + 2));
        Given { closed: self.closed + 1, ..self }
    }
}
