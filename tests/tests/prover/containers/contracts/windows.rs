//! Each window gives the values of its last `N` panes, as `ghost/window_contracts.rs` has it.

#[proof]
fn new() {
    Given::any();
    let nothing = Given { values: 0, closed: 0 };
    assert!(Counted::new().0.holds(nothing), "a new `Counted` is empty");
    assert!(Periodic::new().holds(nothing), "a new `Periodic` is empty");
    assert!(Staggered::new().holds(nothing), "a new `Staggered` is empty");
    // `cargo lola run` makes them so.
    assert!(Counted::within([P::EMPTY; N]).0.holds(nothing), "a `Counted` in empty slots is empty");
    possible(N > FEW);
    assert!(Brief::new().holds(nothing), "a new `Brief` is empty");
}

/// Each way in which `Panes` works must have a case.
fn all_layouts_are_possible() {
    possible(N > 1 && IS_REVERSIBLE);
    possible(N == FEW && !IS_REVERSIBLE);
    possible(N == FEW + 1 && !IS_REVERSIBLE);
    possible(N == FEW + 2 && !IS_REVERSIBLE);
}

#[proof]
fn counted_push() {
    let given = Given::any();
    // Pane `k` is the `k`-th value.
    assume(all(2..2 * given.closed + 6, |i| on(STARTS[i], 2 * STARTS[i] + 2 <= i && i <= 2 * STARTS[i] + 3)));
    assume(given.values == given.closed);
    let mut window: Counted<P, S> = any();
    assume(window.0.holds(given));
    let later = Given { values: given.values + 1, closed: given.closed + 1 };
    prove_the_loop_of_shift(later);
    let result = window.push(given.values, NANOS[given.values]);
    assert!(result == run((later.values - N).max(0), later.values), "it gives the last `N` values");
    assert!(window.0.holds(later), "it holds the later panes");
    all_layouts_are_possible();
}

fn prove_add(mut window: _, add: _) {
    let given = Given::any();
    assume(window.holds(given));
    let later = given.after_add();
    add(&mut window, given.values, NANOS[given.values]);
    assert!(window.holds(later), "it holds the value in its pane");
    possible(NANOS[given.values] == 0);
    possible(NANOS[given.values] > 0);
}

/// `first` gives the first value of the window from the number of the pane before its last `N`.
fn prove_close(mut window: _, first: _) {
    let given = Given::any();
    assume(window.holds(given));
    let later = given.after_close();
    prove_the_loop_of_shift(later);
    let result = window.close();
    assert!(result == run(first(later.closed - N), later.values), "it gives the values of its last panes");
    assert!(window.holds(later), "it holds the later panes");
}

#[proof]
fn periodic_add() {
    let window: Periodic<P, S> = any();
    prove_add(window, |window, value, nanos| window.add(value, nanos));
    all_layouts_are_possible();
}

#[proof]
fn periodic_close() {
    let window: Periodic<P, S> = any();
    prove_close(window, |before| start_of(before + 1));
    all_layouts_are_possible();
}

#[proof]
fn brief_add() {
    let window: Brief<P, N> = any();
    prove_add(window, |window, value, nanos| window.add(value, nanos));
}

#[proof]
fn brief_close() {
    let window: Brief<P, N> = any();
    prove_close(window, |before| start_of(before + 1));
}

#[proof]
fn staggered_add() {
    let mut window: Staggered<P, S> = any();
    let given = Given::any();
    assume(window.holds(given));
    let later = given.after_add();
    let nanos = NANOS[given.values];
    let is_in_tail: bool = any();
    assume(nanos == 0 || is_in_tail == (given.values >= tail_of(given.closed + 1)));
    window.add(given.values, nanos, is_in_tail);
    assert!(window.holds(later), "it holds the value in its pane");
    possible(nanos == 0);
    possible(nanos > 0 && is_in_tail);
    possible(nanos > 0 && !is_in_tail);
    all_layouts_are_possible();
}

#[proof]
fn staggered_close() {
    let window: Staggered<P, S> = any();
    prove_close(window, |before| tail_of(before));
    all_layouts_are_possible();
}
