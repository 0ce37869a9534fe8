//! A `Moment` against the exact time, the one integer by which the prover knows it.

const IS_NONLINEAR: bool = true;

fn exact(moment: Moment) -> Int {
    moment.nanos * PARTS + moment.part
}

#[proof]
fn arithmetic() {
    let a: Moment = any();
    let b: Moment = any();
    assume(are_parts_allowed() && is_proper(a) && is_proper(b));
    assert!((a < b) == (exact(a) < exact(b)), "moments are ordered as their times");
    assert!((a == b) == (exact(a) == exact(b)), "a time has one moment");
    assert!(is_proper(sum(a, b)) && exact(sum(a, b)) == exact(a) + exact(b), "`sum` adds times");
    assert!(a.after(b, PARTS) == saturated(sum(a, b)), "`after` adds times, and saturates");
}

#[proof]
fn constructors() {
    let nanos: u64 = any();
    let part: u64 = any();
    assert!(Moment::new(nanos, part) == Moment { nanos, part }, "`new` takes the fields in order");
    assert!(Moment::START == Moment { nanos: 0, part: 0 }, "`START` is the time 0");
    assert!(Moment::NEVER == Moment { nanos: u64::MAX, part: 0 }, "`NEVER` is the last whole nanosecond");
}
