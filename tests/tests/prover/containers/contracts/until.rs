//! The ring of `until` holds exactly if, of its `N` values and the newest, the first that decides is a goal.

const N: usize = any();
const WORDS: usize = any();
type S = Until<N, WORDS>;

/// By position. The ring has the positions `0..N`, and `N` is the next.
const VALUES: Map<u8> = any();
/// For each position, the first from there on that decides. It is out of sight if none in sight does.
const DECIDER: Map<Int> = any();

const CASE_SIZE: Int = 5;

fn is_goal(position: Int) -> bool {
    bit(VALUES[position], 1)
}

fn decides(position: Int) -> bool {
    is_goal(position) || !bit(VALUES[position], 0)
}

/// Says what `DECIDER` is. Any values have such a map.
fn define_deciders() {
    let end = N + 1;
    assume(all(0..=end, |position| {
        let decider = DECIDER[position];
        on(decider, position <= decider && decider <= end && (decider == end || decides(decider)))
    }));
    assume(all(0..end, |position| {
        all(0..end, |later| {
            on(
                DECIDER[position],
                VALUES[later],
                implies(position <= later && later < DECIDER[position], !decides(later)),
            )
        })
    }));
}

/// Whether the operator holds at `position`, by the values before `end`.
fn is_true(position: Int, end: Int) -> bool {
    DECIDER[position] < end && is_goal(DECIDER[position])
}

/// Whether `ring` has the `N` positions before `end`, its bits aside.
fn has_positions(ring: Ring<u8, N, S>, end: Int) -> bool {
    let Until { reach, is_reached, changes, .. } = ring.0;
    let is_open = |position| DECIDER[position] >= end;
    (if WORDS == 0 { changes.newest == 0 } else { changes.newest < 32 * WORDS })
        && reach <= N
        && is_reached == is_true(end - N, end)
        && all(end - N..end, |position| on(DECIDER[position], is_open(position) == (position >= end - reach)))
}

/// The rest of the invariant, which holds of every age. The solver is given the two ages that it needs.
fn has_bit(ring: Ring<u8, N, S>, end: Int, age: u32) -> bool {
    let differs = is_true(end - age, end) != is_true(end - age + 1, end);
    ring.0.changes.at(age) == differs
}

fn any_age() -> u32 {
    assert!(N > 0, "a ring has an age");
    let age: u32 = any();
    assume(1 <= age && age <= N);
    age
}

#[proof]
fn new() {
    let ring = Ring::broken();
    define_deciders();
    assume(all(0..N, |position| on(DECIDER[position], decides(position) && !is_goal(position))));
    assert!(has_positions(ring, N), "a new ring has neither goal nor condition");
    assert!(has_bit(ring, N, any_age()), "the answer changes nowhere in a new ring");
}

#[proof]
fn holds_and_push() {
    // From here on, what rustc demands of `N` is known.
    Ring::broken();
    define_deciders();
    let mut ring: Ring<u8, N, S> = any();
    let age = any_age();
    assume(has_positions(ring, N));
    assume(has_bit(ring, N, N) && (age == 1 || has_bit(ring, N, age - 1)));
    let holds = ring.holds(VALUES[N]);
    assert!(holds == is_true(0, N + 1), "it holds exactly if the first that decides is a goal");
    possible(holds && !is_goal(N));
    possible(!holds && is_goal(N));
    ring.push(VALUES[N]);
    assert!(has_positions(ring, N + 1), "it moves on by a position");
    assert!(has_bit(ring, N + 1, age), "its bits move on by a position");
    possible(WORDS > 0);
}
