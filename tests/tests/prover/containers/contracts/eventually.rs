//! The ring of `eventually` holds exactly if one of its `N` values or the newest is a goal.

const N: usize = any();
type S = Eventually<N>;

/// By position. The ring has the positions `0..N`, and `N` is the next.
const IS_GOAL: Map<bool> = any();

/// Whether `ring` has the `N` positions from `oldest` on.
fn has_positions(ring: Ring<bool, N, S>, oldest: Int) -> bool {
    let left = ring.0.left;
    left <= N
        && (left == 0 || IS_GOAL[oldest + left - 1])
        && all(oldest + left..oldest + N, |position| on(IS_GOAL[position], !IS_GOAL[position]))
}

#[proof]
fn new() {
    assume(all(0..N, |position| on(IS_GOAL[position], !IS_GOAL[position])));
    assert!(has_positions(Ring::packed(), 0), "a new ring has no goal");
}

#[proof]
fn holds_and_push() {
    // From here on, what rustc demands of `N` is known.
    Ring::packed();
    let mut ring: Ring<bool, N, S> = any();
    assume(has_positions(ring, 0));
    let holds = ring.holds(IS_GOAL[N]);
    assert!(all(0..=N, |position| implies(IS_GOAL[position], holds)), "it holds if a goal is in sight");
    let witness = if ring.0.left == 0 { N } else { ring.0.left - 1 };
    assert!(implies(holds, IS_GOAL[witness] && 0 <= witness && witness <= N), "it holds only then");
    possible(holds && !IS_GOAL[N]);
    possible(!holds);
    ring.push(IS_GOAL[N]);
    assert!(has_positions(ring, 1), "it moves on by a position");
}
