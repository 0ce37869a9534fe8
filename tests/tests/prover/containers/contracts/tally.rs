//! `Tally` counts the last `N` values.

const N: u64 = any();
type T = Int;

#[proof]
fn push() {
    assert!(Tally::new().0.value() == 0, "a new one has counted nothing");
    let pushes: Int = any();
    assume(0 <= pushes && pushes < u64::MAX);
    let mut tally: Tally<T, N> = any();
    assume(tally.0.value() == pushes.min(N));
    let value: T = any();
    let nanos: u64 = any();
    let count = tally.push(value, nanos);
    assert!(count.value() == (pushes + 1).min(N) && tally.0 == count, "it counts the last `N` values");
}
