//! Each method of `Table` does to the rows what `prove/execute/table/method.rs` takes it to do.
//!
//! A claim about "every key" or "every clock" is made of `KEY` and `CLOCK`, which may be any.

const KEY: K = any();
const CLOCK: usize = any();
const CASE_SIZE: Int = 3;

fn new_table() -> Table {
    let newborn: V = any();
    let periods: [Moment; CLOCKS] = any();
    let table = Table::new(newborn, periods, PARTS);
    opaque("Table::bucket", 2 * N - 1);
    assume(are_parts_allowed() && (CLOCKS == 0 || CLOCK < CLOCKS));
    assume(all(0..CLOCKS, |clock| is_period(periods[clock])));
    assert!(
        table.newborn == newborn && table.periods[CLOCK] == periods[CLOCK],
        "a new table has its arguments"
    );
    table
}

fn any_state() -> State {
    // From here on, what rustc demands of `N` is known.
    new_table();
    let state: State = any();
    assume(state.is_valid());
    state
}

/// A time that the prover allows as the present: it has passed no deadline, and is at most a period before each.
fn any_present(state: State) -> Moment {
    let now: Moment = any();
    assume(CLOCKS == 0 || is_proper(now));
    assume(state.of_all_clocks(|x, clock| {
        let deadline = state.clock(x, clock).deadline;
        now <= deadline && deadline <= sum(now, state.table.periods[clock])
    }));
    now
}

/// The map `Ghost::beyond` in which each deadline that `is_set` holds of is a period after `now`.
fn beyond_after(state: State, now: Moment, is_set: _) -> Map<Map<Int>> {
    let beyond: Map<Map<Int>> = any();
    let expected = |x, clock| {
        if is_set(x, clock) {
            sum(now, state.table.periods[clock]).nanos
        } else {
            state.ghost.beyond[x][clock]
        }
    };
    assume(all(0..N, |x| {
        all(0..CLOCKS, |clock| on(beyond[x][clock], beyond[x][clock] == expected(x, clock)))
    }));
    beyond
}

fn any_walk() -> Traversal {
    let is_by_age: bool = any();
    let is_by_deadline: bool = any();
    let clock: usize = any();
    if is_by_age {
        Traversal::ByAge
    } else if is_by_deadline {
        Traversal::ByDeadline(clock)
    } else {
        Traversal::Nowhere
    }
}

/// The place of any instance, as a loop has it that goes on by `walk`.
fn any_place(state: State, walk: Traversal) -> Place {
    let slot: Slot = any();
    assume(state.is_live(slot));
    Place { slot, walk }
}

/// What every change keeps. The places of the instances that stay are still good.
fn prove_kept(earlier: State, later: State) {
    assert!(later.is_valid(), "the table stays valid");
    assert!(later.table.newborn == earlier.table.newborn, "the newborn stays");
    assert!(later.table.periods[CLOCK] == earlier.table.periods[CLOCK], "the periods stay");
    assert!(
        implies(
            earlier.has_key(KEY) && later.has_key(KEY),
            later.ghost.slot_of[KEY] == earlier.ghost.slot_of[KEY]
        ),
        "no instance moves"
    );
    possible(CLOCKS == 0);
    possible(CLOCKS == 2 && earlier.is_live(0));
}

#[proof]
fn new() {
    let ghost: Ghost = any();
    let state =
        State { table: new_table(), ghost: Ghost { len: 0, next_rank: 0, passed: Moment::START, ..ghost } };
    assert!(state.is_valid(), "a new table is valid");
    assert!(!state.has_key(KEY), "a new table is empty");
}

fn prove_the_loop_of_only(state: State) {
    invariant("Table::only", 0, |slot, key| {
        let is_in_bucket = state.is_live(slot) && state.bucket_of(slot) == Table::bucket(key);
        let has_passed_it = slot == NONE || state.is_older(slot, state.ghost.slot_of[key]);
        (slot == NONE || is_in_bucket) && !(state.has_key(key) && has_passed_it)
    });
    decreases("Table::only", 0, |slot| if slot == NONE { 0 } else { state.ghost.rank[slot] + 1 });
}

#[proof]
fn only() {
    let state = any_state();
    prove_the_loop_of_only(state);
    let place = state.table.only(KEY);
    let row = state.row(KEY, CLOCK);
    assert!(place.exists() == row.exists, "it finds an instance exactly if there is one");
    assert!(implies(row.exists, place.slot == state.ghost.slot_of[KEY]), "it finds the instance of its key");
    assert!(*state.table.get(place) == row.instance, "it reads the instance, or else the newborn");
    assert!(!state.table.next(place).exists() && !Place::NONE.exists(), "no other comes after it");
}

#[proof]
fn spawn() {
    let earlier = any_state();
    let now = any_present(earlier);
    let key: K = any();
    let has_room = earlier.has_key(key) || earlier.ghost.len < N;
    let is_new = has_room && !earlier.has_key(key);

    let slot = if earlier.table.free == NONE { earlier.table.entries.len } else { earlier.table.free };
    let mut ghost = earlier.ghost;
    ghost.beyond = beyond_after(earlier, now, |x, _| is_new && x == slot);
    if is_new {
        ghost.is_open[slot] = true;
        ghost.rank[slot] = ghost.next_rank;
        ghost.slot_of[key] = slot;
        ghost.len += 1;
        ghost.next_rank += 1;
        ghost.passed = ghost.passed.min(now);
    }

    let mut table = earlier.table;
    prove_the_loop_of_only(earlier);
    invariant("Table::insert", 0, |clocks, round| {
        all(0..round, |clock| {
            on(
                clocks[clock].deadline.nanos,
                clocks[clock].deadline == saturated(sum(now, table.periods[clock])),
            )
        })
    });
    invariant("Table::insert", 1, |round| {
        let state = State { table, ghost };
        let is_waiting = |clock| table.by_deadline[clock] == old(table.by_deadline[clock]);
        table.by_age == old(table.by_age)
            && all(round..CLOCKS, |clock| on(table.by_deadline[clock].previous, is_waiting(clock)))
            && state.has_queues(|x, clock| state.is_live(x) && (x != slot || clock < round))
    });
    assert!(table.spawn(key, now) == has_room, "it fails exactly if the key is new and the table is full");
    // So a table without parameters, which has only one key, is never full.
    let has_another = earlier.is_live(0) && earlier.entry(0).key != key;
    // This names the depth of entry 0, so that the solver looks at the free list.
    let is_first_free = earlier.is_free(0) && earlier.ghost.depth[0] > 0;
    assert!(has_room || (has_another && !is_first_free), "a full table has another key");

    let later = State { table, ghost };
    let mut born = Row { exists: true, rank: earlier.ghost.next_rank, ..earlier.missing_row() };
    if CLOCKS > 0 {
        born.origin = now;
        born.deadline = sum(now, table.periods[CLOCK]);
    }
    let expected = if is_new && KEY == key { born } else { earlier.row(KEY, CLOCK) };
    assert!(later.row(KEY, CLOCK) == expected, "it adds just the new instance");
    prove_kept(earlier, later);
    possible(!has_room);
    possible(is_new && CLOCKS > 0 && born.deadline.nanos > u64::MAX);
    possible(is_new && earlier.table.free != NONE);
}

#[proof]
fn close() {
    let earlier = any_state();
    let place = any_place(earlier, any_walk());
    let slot = place.slot;
    let mut ghost = earlier.ghost;
    ghost.is_open[slot] = false;
    ghost.len -= 1;
    ghost.depth[slot] = earlier.table.entries.len - ghost.len;

    let mut table = earlier.table;
    let state = earlier;
    invariant("Table::close", 0, |earlier| {
        let chained = |x| table.entries.items[x].chained;
        state.is_live(earlier)
            && state.bucket_of(earlier) == state.bucket_of(slot)
            && state.is_older(slot, earlier)
            && all(0..N, |x| on(chained(x), chained(x) == old(chained(x))))
    });
    decreases("Table::close", 0, |earlier| state.ghost.rank[earlier]);
    invariant("Table::close", 1, |round| {
        table.by_age == old(table.by_age)
            && State { table, ghost }
                .has_queues(|x, clock| earlier.is_live(x) && (x != slot || clock >= round))
    });
    table.close(place);

    let later = State { table, ghost };
    let expected =
        if KEY == earlier.entry(slot).key { earlier.missing_row() } else { earlier.row(KEY, CLOCK) };
    assert!(later.row(KEY, CLOCK) == expected, "it removes just that instance");
    prove_kept(earlier, later);
}

#[proof]
fn get_mut() {
    let earlier = any_state();
    let place = any_place(earlier, any_walk());
    let key = earlier.entry(place.slot).key;
    let instance: V = any();
    let mut table = earlier.table;
    assert!(*table.get_mut(place) == earlier.row(key, CLOCK).instance, "it lends the instance");
    *table.get_mut(place) = instance;
    let later = State { table, ..earlier };
    let row = earlier.row(KEY, CLOCK);
    assert!(
        later.row(KEY, CLOCK) == if KEY == key { Row { instance, ..row } } else { row },
        "just that one changes"
    );
    prove_kept(earlier, later);
}

/// A loop from `first` comes to each instance that `is_visited` holds of, once and the oldest first.
fn prove_visits(state: State, first: Place, is_visited: _) {
    let is_older = |x, y| state.is_older(x, y);
    assert!(state.is_first(first.slot, is_visited, is_older), "it starts with the oldest");
    let place = any_place(state, first.walk);
    assume(is_visited(place.slot));
    let next = state.table.next(place);
    let is_left = |x| is_visited(x) && is_older(place.slot, x);
    assert!(state.is_first(next.slot, is_left, is_older), "it goes on with the oldest that is left");
    let is_same_walk = match (first.walk, next.walk) {
        (Traversal::ByAge, Traversal::ByAge) => true,
        (Traversal::ByDeadline(own), Traversal::ByDeadline(other)) => own == other,
        _ => false,
    };
    assert!(is_same_walk, "it goes on in the same way");
    possible(next.exists());
}

#[proof]
fn all_instances() {
    let state = any_state();
    prove_visits(state, state.table.all(), |x| state.is_live(x));
}

#[proof]
fn due() {
    let state = any_state();
    assume(CLOCKS > 0);
    let now = any_present(state);
    assume(comes(now));
    prove_visits(state, state.table.due(CLOCK, now), |x| {
        state.is_live(x) && state.clock(x, CLOCK).deadline == now
    });
}

#[proof]
fn readings() {
    let state = any_state();
    let table = state.table;
    let place = any_place(state, any_walk());
    let row = state.row(table.key(place), CLOCK);
    assert!(
        row.exists && state.ghost.slot_of[table.key(place)] == place.slot,
        "`key` is that of the instance"
    );
    assert!(*table.get(place) == row.instance, "`get` reads the instance");

    assume(CLOCKS > 0);
    let now: Moment = any();
    let origin = row.origin;
    let nanos = now.nanos - origin.nanos;
    let age = if now.part < origin.part { nanos - 1 } else { nanos };
    assert!(table.age(place, now) == age.max(0), "`age` is the whole nanoseconds since the spawn");
    let least = if now == origin { 0 } else { 1 };
    assert!(table.local_nanos(place, now) == nanos.max(least), "`local_nanos` is 0 only at the spawn");

    let length: Moment = any();
    assume(is_proper(now) && is_proper(length));
    if comes(now) {
        assert!(table.is_due(place, CLOCK, now) == (row.deadline == now), "`is_due` compares the deadline");
    }
    let is_near = table.is_due_within(place, CLOCK, now, length);
    if comes(row.deadline) {
        assert!(is_near == (row.deadline < sum(now, length)), "`is_due_within` compares the deadline");
    }
}

#[proof]
fn deadline_or() {
    let state = any_state();
    let other: Moment = any();
    // It is the least of some times if no time is less, and if it has every lower bound of theirs.
    let bound: Moment = any();
    assume(is_proper(other) && other <= Moment::NEVER && bound <= other);
    assume(state.of_all_clocks(|x, clock| bound <= state.clock(x, clock).deadline));
    let row = state.row(KEY, CLOCK);
    invariant("Table::deadline_or", 0, |folded, round| {
        is_proper(folded)
            && bound <= folded
            && folded <= other
            && implies(row.exists && CLOCK < round, folded <= row.deadline)
    });
    let earliest = state.table.deadline_or(other);
    assert!(is_proper(earliest), "it is a time");
    assert!(
        earliest <= other && implies(row.exists && CLOCKS > 0, earliest <= row.deadline),
        "no deadline is earlier"
    );
    assert!(bound <= earliest, "it is no earlier than it has to be");
}

#[proof]
fn pass() {
    let earlier = any_state();
    let now = any_present(earlier);
    assume(comes(now));
    let first_deadline = |x, clock| earlier.clock(x, clock).deadline;
    let beyond = beyond_after(earlier, now, |x, clock| first_deadline(x, clock) == now);
    let ghost = Ghost { passed: now, beyond, ..earlier.ghost };
    let mut table = earlier.table;
    let moved = |x, clock| {
        if first_deadline(x, clock) == now {
            sum(now, table.periods[clock])
        } else {
            first_deadline(x, clock)
        }
    };
    // All but the deadlines of `clock` are as they should be once the clocks before it have been passed.
    let is_passed_before = |clock, may_differ| {
        let state = State { table, ghost };
        table.by_age == earlier.table.by_age
            && state.has_queues(|x, _| state.is_live(x))
            && state.of_all_clocks(|x, other| {
                let deadline = state.clock(x, other).deadline;
                let expected = if other < clock { moved(x, other) } else { first_deadline(x, other) };
                deadline == expected || (may_differ && other == clock && deadline == moved(x, other))
            })
    };
    let is_behind =
        |clock, previous, x| previous == NONE || State { table, ghost }.is_sooner(clock, previous, x);
    let is_new = |clock, x| earlier.clock(x, clock).origin == now;

    invariant("Table::pass", 0, |round| is_passed_before(round, false));

    invariant("Table::pass", 1, |clock, previous| {
        (previous == NONE || earlier.is_live(previous))
            && all(0..N, |x| {
                on(
                    ghost.is_open[x],
                    implies(earlier.is_live(x) && is_behind(clock, previous, x), is_new(clock, x)),
                )
            })
    });
    decreases("Table::pass", 1, |previous| if previous == NONE { 0 } else { ghost.rank[previous] + 1 });

    let is_due = |clock, x| earlier.is_live(x) && State { table, ghost }.clock(x, clock).deadline == now;
    invariant("Table::pass", 2, |clock, previous| {
        let is_moved = |x| earlier.is_live(x) && first_deadline(x, clock) == now && !is_due(clock, x);
        let are_in_order = |x, y| implies(is_moved(x) && is_due(clock, y), earlier.is_older(x, y));
        is_passed_before(clock, true)
            && (previous == NONE || earlier.is_live(previous))
            && all(0..N, |x| {
                on(
                    ghost.is_open[x],
                    implies(earlier.is_live(x), is_behind(clock, previous, x) == is_new(clock, x)),
                )
            })
            && all(0..N, |x| all(0..N, |y| on(ghost.is_open[x], ghost.is_open[y], are_in_order(x, y))))
    });
    decreases("Table::pass", 2, |clock| {
        let first = table.by_deadline[clock].next;
        if is_due(clock, first) { ghost.next_rank - ghost.rank[first] } else { 0 }
    });
    table.pass(now);

    let later = State { table, ghost };
    let mut expected = earlier.row(KEY, CLOCK);
    if CLOCKS > 0 && expected.exists && expected.deadline == now {
        expected.deadline = sum(now, table.periods[CLOCK]);
    }
    assert!(later.row(KEY, CLOCK) == expected, "it moves on just the deadlines that are due");
    possible(CLOCKS > 0 && earlier.row(KEY, CLOCK).deadline == now && expected.deadline.nanos > u64::MAX);
    prove_kept(earlier, later);
}
