//! The invariant of `Table`, and the map from keys to rows that a table stands for.
//!
//! Each list is sorted, so "what comes next" can be said without following links: the first of all that are later.

const N: usize = any();
const CLOCKS: usize = any();
/// The code can only copy, compare and mix a key, and only clone an instance. So integers stand for any such types.
type K = Int;
type V = Int;

/// What `Key::mixed` gives for each key and state. Any keys may share a bucket.
const MIXED: Map<Map<u32>> = any();

impl Int {
    fn mixed(self, state: u32) -> u32 {
        MIXED[self][state]
    }

    fn default() -> Int {
        0
    }
}

/// What the proof keeps beside a table.
struct Ghost {
    /// By slot: whether its entry is an instance, and how many spawns came before that.
    is_open: Map<bool>,
    rank: Map<Int>,
    /// By the slot of a closed entry: the length of the free list from there on.
    depth: Map<Int>,
    /// By slot and clock: the exact nanoseconds of a deadline that has saturated.
    beyond: Map<Map<Int>>,
    /// By key.
    slot_of: Map<Int>,
    /// The number of instances.
    len: Int,
    next_rank: Int,
    /// A time before all deadlines. Each deadline that `pass` has moved is at most a period after it.
    passed: Moment,
}

struct State {
    table: Table<K, V, N, CLOCKS>,
    ghost: Ghost,
}

impl State {
    fn entry(self, slot: Int) -> Entry {
        self.table.entries.items[slot]
    }

    /// With its exact deadline, as the prover has it.
    fn clock(self, slot: Int, clock: Int) -> Clock {
        let stored = self.entry(slot).clocks[clock];
        let exact = self.ghost.beyond[slot][clock].max(u64::MAX);
        let nanos = if comes(stored.deadline) { stored.deadline.nanos } else { exact };
        Clock { deadline: Moment { nanos, ..stored.deadline }, ..stored }
    }

    fn is_live(self, slot: Int) -> bool {
        0 <= slot && slot < self.table.entries.len && self.ghost.is_open[slot]
    }

    fn is_free(self, slot: Int) -> bool {
        0 <= slot && slot < self.table.entries.len && !self.ghost.is_open[slot]
    }

    fn has_key(self, key: K) -> bool {
        self.is_live(self.ghost.slot_of[key]) && self.entry(self.ghost.slot_of[key]).key == key
    }

    fn bucket_of(self, slot: Int) -> Int {
        Table::bucket(self.entry(slot).key)
    }

    fn is_older(self, x: Int, y: Int) -> bool {
        self.ghost.rank[x] < self.ghost.rank[y]
    }

    /// The order in the queue of `clock`.
    fn is_sooner(self, clock: Int, x: Int, y: Int) -> bool {
        let own = self.clock(x, clock).deadline;
        let other = self.clock(y, clock).deadline;
        own < other || (own == other && self.is_older(x, y))
    }

    /// Whether `holds` is true of each clock of each instance.
    fn of_all_clocks(self, holds: _) -> bool {
        // The solver takes either term of this sum as a trigger.
        let times = |own: Clock| own.origin.nanos + own.deadline.nanos;
        all(0..CLOCKS, |clock| {
            all(0..N, |x| on(times(self.clock(x, clock)), implies(self.is_live(x), holds(x, clock))))
        })
    }

    /// Whether `slot` is the first of the slots that `is_among` holds of, or `NONE` if there is none.
    fn is_first(self, slot: Int, is_among: _, is_before: _) -> bool {
        on(slot, slot == NONE || is_among(slot))
            && all(0..N, |y| {
                on(slot, self.ghost.is_open[y], implies(is_among(y), slot != NONE && !is_before(y, slot)))
            })
    }

    /// Whether `first` and `next` lead through the slots that `has` holds of, in order.
    fn is_chain(self, first: Int, next: _, has: _, is_before: _) -> bool {
        self.is_first(first, has, is_before)
            && all(0..N, |x| {
                implies(has(x), self.is_first(next(x), |y| has(y) && is_before(x, y), is_before))
            })
    }

    fn is_list(self, ends: Links, links: _, has: _, is_before: _) -> bool {
        self.is_chain(ends.next, |x| links(x).next, has, is_before)
            && self.is_chain(ends.previous, |x| links(x).previous, has, |x, y| is_before(y, x))
    }

    /// Whether the queue of each clock has, in order, the slots that `has` holds of for that clock.
    fn has_queues(self, has: _) -> bool {
        all(0..CLOCKS, |clock| {
            let links = |x| self.clock(x, clock).links;
            self.is_list(
                self.table.by_deadline[clock],
                links,
                |x| has(x, clock),
                |x, y| self.is_sooner(clock, x, y),
            )
        })
    }

    /// Each bucket has the instances whose keys belong in it, the youngest first.
    fn has_buckets(self) -> bool {
        let is_younger = |x, y| self.is_older(y, x);
        let is_in = |bucket, x| self.is_live(x) && self.bucket_of(x) == bucket;
        all(0..N, |row| {
            all(0..2, |half| {
                self.is_first(self.table.buckets[row][half], |x| is_in(2 * row + half, x), is_younger)
            })
        }) && all(0..N, |x| {
            let is_behind = |y| is_in(self.bucket_of(x), y) && is_younger(x, y);
            implies(self.is_live(x), self.is_first(self.entry(x).chained, is_behind, is_younger))
        })
    }

    fn has_free_list(self) -> bool {
        let depth = self.ghost.depth;
        let count = self.table.entries.len - self.ghost.len;
        let is_at = |slot, expected| {
            if slot == NONE { expected == 0 } else { self.is_free(slot) && depth[slot] == expected }
        };
        is_at(self.table.free, count)
            && all(0..N, |x| on(depth[x], implies(self.is_free(x), 1 <= depth[x] && depth[x] <= count)))
            && all(0..N, |x| {
                on(
                    self.entry(x).chained,
                    implies(self.is_free(x), is_at(self.entry(x).chained, depth[x] - 1)),
                )
            })
            && all(0..N, |x| {
                all(0..N, |y| {
                    on(
                        depth[x],
                        depth[y],
                        implies(self.is_free(x) && self.is_free(y) && x != y, depth[x] != depth[y]),
                    )
                })
            })
    }

    /// Instances differ in their keys and in their ranks.
    fn has_distinct_instances(self) -> bool {
        let Ghost { rank, slot_of, next_rank, .. } = self.ghost;
        0 <= next_rank
            && all(0..N, |x| on(self.entry(x).key, implies(self.is_live(x), slot_of[self.entry(x).key] == x)))
            && all(0..N, |x| on(rank[x], implies(self.is_live(x), 0 <= rank[x] && rank[x] < next_rank)))
            && all(0..N, |x| {
                all(0..N, |y| {
                    on(
                        rank[x],
                        rank[y],
                        implies(self.is_live(x) && self.is_live(y) && x != y, rank[x] != rank[y]),
                    )
                })
            })
    }

    /// What lets `pass` find by their origins the instances that a moved deadline goes before.
    fn has_sound_clocks(self) -> bool {
        let passed = self.ghost.passed;
        let is_sound = |x, clock| {
            let Clock { origin, deadline, .. } = self.clock(x, clock);
            let period = self.table.periods[clock];
            let is_moved = sum(origin, period) < deadline && deadline <= sum(passed, period);
            is_proper(origin)
                && is_proper(deadline)
                && passed < deadline
                && (deadline == sum(origin, period) || is_moved)
        };
        let are_in_order = |clock, x, y| {
            let own = self.clock(x, clock).origin;
            let other = self.clock(y, clock).origin;
            on(
                own.nanos,
                other.nanos,
                implies(self.is_live(x) && self.is_live(y) && self.is_older(x, y), own <= other),
            )
        };
        (CLOCKS == 0 || is_proper(passed))
            && self.of_all_clocks(is_sound)
            && all(0..CLOCKS, |clock| all(0..N, |x| all(0..N, |y| are_in_order(clock, x, y))))
    }

    fn is_valid(self) -> bool {
        let is_live = |x| self.is_live(x);
        self.table.entries.len <= N
            && self.table.parts == PARTS
            && all(0..CLOCKS, |clock| is_period(self.table.periods[clock]))
            && self.has_distinct_instances()
            && self.has_free_list()
            && self.has_buckets()
            && self.is_list(self.table.by_age, |x| self.entry(x).by_age, is_live, |x, y| self.is_older(x, y))
            && self.has_queues(|x, _| is_live(x))
            && self.has_sound_clocks()
    }

    /// What the prover's `TableRow` has for a key, with one of its deadlines.
    fn row(self, key: K, clock: Int) -> Row {
        let slot = self.ghost.slot_of[key];
        if !self.has_key(key) {
            return self.missing_row();
        }
        let row = Row {
            exists: true,
            rank: self.ghost.rank[slot],
            instance: self.entry(slot).value,
            ..self.missing_row()
        };
        if CLOCKS == 0 {
            return row;
        }
        Row { origin: self.clock(slot, 0).origin, deadline: self.clock(slot, clock).deadline, ..row }
    }

    fn missing_row(self) -> Row {
        Row {
            exists: false,
            rank: 0,
            origin: Moment::START,
            deadline: Moment::START,
            instance: self.table.newborn,
        }
    }
}

struct Row {
    exists: bool,
    rank: Int,
    origin: Moment,
    deadline: Moment,
    instance: V,
}
