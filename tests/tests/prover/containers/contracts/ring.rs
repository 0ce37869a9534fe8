//! `Ring`, whatever its slots. Another file says what `T` and `S` are, how such a ring is made, and what `is_valid`.
//!
//! The claims are the `ensures` of `Ring::new`, `Ring::packed` and `Ring::push`.

const N: usize = any();

/// Any ring that may have come from `new_ring`.
fn any_ring() -> Ring<T, N, S> {
    // From here on, what rustc demands of `N` is known.
    new_ring();
    let ring: Ring<T, N, S> = any();
    assume(is_valid(ring.0));
    ring
}

fn any_age() -> usize {
    let age: usize = any();
    assume(1 <= age && age <= N);
    age
}

#[proof]
fn new() {
    let (ring, fill) = new_ring();
    assert!(is_valid(ring.0), "a new ring is valid");
    assert!(ring.get(any_age()) == fill, "every age of a new ring holds the fill");
}

#[proof]
fn get() {
    // Only the goals inside it count here: no age makes it panic.
    let age: usize = any();
    any_ring().get(age);
    possible(age > N);
}

#[proof]
fn push() {
    let earlier = any_ring();
    let value: T = any();
    let mut ring = earlier;
    ring.push(value);
    assert!(is_valid(ring.0), "a ring stays valid");
    assert!(ring.get(1) == value, "the pushed value is the newest");
    let age = any_age();
    if age > 1 {
        assert!(ring.get(age) == earlier.get(age - 1), "each other value is one push older");
    }
}

/// Any slice of values.
fn any_slice() -> [T] {
    let len: usize = any();
    let values: [T; len] = any();
    values
}

/// The value of that `age` after a push of each of `values` onto `ring`.
fn after_pushes(ring: Ring<T, N, S>, values: [T], age: usize) -> T {
    if age <= values.len() { values[values.len() - age] } else { ring.get(age - values.len()) }
}

fn prove_copied(ring: Ring<T, N, S>, age: usize, out: [T]) {
    let index: usize = any();
    if index < out.len() && out.len() <= age && age <= N {
        assert!(out[index] == ring.get(age - index), "it copies from that age on");
    }
}
