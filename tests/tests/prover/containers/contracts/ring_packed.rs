//! A ring with a bit for each Bool.

type T = bool;

fn new_ring() -> (Ring<T, N, S>, T) {
    (Ring::packed(), false)
}

#[proof]
fn extend() {
    let earlier = any_ring();
    let values = any_slice();
    let age = any_age();
    let expected = after_pushes(earlier, values, age);
    let mut ring = earlier;
    // The invariant follows the one value that will have that age.
    invariant("S::extend", 0, |round| {
        let age_now = age - (values.len().min(N) - round);
        is_valid(ring.0) && (age_now < 1 || ring.get(age_now) == expected)
    });
    ring.extend(&values);
    assert!(is_valid(ring.0), "a ring stays valid");
    assert!(ring.get(age) == expected, "it is as after a push of each value");
}

#[proof]
fn copy_to() {
    let ring = any_ring();
    let mut out = any_slice();
    let age: usize = any();
    invariant("S::copy_to", 0, |round| all(0..round, |i| on(out[i], out[i] == ring.get(age - i))));
    ring.copy_to(age, &mut out);
    prove_copied(ring, age, out);
}
