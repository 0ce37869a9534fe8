//! A ring in an array. The code cannot look into a `T`, so what holds of integers holds of any type.

type T = Int;
type S = Array<T, N>;

fn new_ring() -> (Ring<T, N, S>, T) {
    // rustc allows no longer array of a type that takes any room.
    assume(N <= usize::MAX / 2);
    let fill: T = any();
    (Ring::new(fill), fill)
}

fn is_valid(slots: S) -> bool {
    slots.end <= N
}

fn prove_the_loop_of_copy() {
    invariant("copy", 0, |to, from, round| {
        all(0..to.len(), |i| on(to[i], to[i] == if i < round { from[i] } else { old(to[i]) }))
    });
}

#[proof]
fn extend() {
    let earlier = any_ring();
    let values = any_slice();
    let mut ring = earlier;
    prove_the_loop_of_copy();
    ring.extend(&values);
    assert!(is_valid(ring.0), "a ring stays valid");
    let age = any_age();
    let expected = after_pushes(earlier, values, age);
    assert!(ring.get(age) == expected, "it is as after a push of each value");
}

#[proof]
fn copy_to() {
    let ring = any_ring();
    let mut out = any_slice();
    let age: usize = any();
    prove_the_loop_of_copy();
    ring.copy_to(age, &mut out);
    prove_copied(ring, age, out);
}
