//! Ghost memory does what its contracts say. Each predicate is also shown to refuse, since one that
//! is always true would make the run-time checks empty.

use crate::seeded;
use lola_core::Ring;
use lola_core::ghost::{Trace, same};
use proptest::collection::vec;
use proptest::prelude::*;

const FILL: u8 = 0;

/// So few values that sequences are often alike.
fn values() -> impl Strategy<Value = Vec<u8>> {
    vec(0..2_u8, 0..8)
}

fn trace<T: Copy>(values: &[T]) -> Trace<T> {
    let mut trace = Trace::default();
    values.iter().for_each(|&value| trace.push(value));
    trace
}

fn ring(values: &[u8]) -> Ring<u8, 3> {
    let mut ring = Ring::new(FILL);
    values.iter().for_each(|&value| ring.push(value));
    ring
}

/// The value at `position`, which may lie outside `values` on either side.
fn at(values: &[u8], position: i64, fill: u8) -> u8 {
    usize::try_from(position).ok().and_then(|position| values.get(position)).copied().unwrap_or(fill)
}

fn newest_first(values: &[u8]) -> [u8; 3] {
    [1, 2, 3].map(|age| at(values, values.len() as i64 - age, FILL))
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn a_trace_is_a_vector(values in vec(1..=255_u8, 0..8), end in 0..12_u64, back in 0..12_u64) {
        let trace = trace(&values);
        assert_eq!((trace.len(), trace.is_empty()), (values.len() as u64, values.is_empty()));
        assert_eq!((0..trace.len()).map(|position| trace.get(position)).collect::<Vec<_>>(), values);
        assert_eq!(trace.at(end, FILL), at(&values, end as i64, FILL));
        assert_eq!(trace.before(end, back, FILL), at(&values, end as i64 - back as i64, FILL));
        assert_eq!([trace.at(u64::MAX, 7), trace.before(end, u64::MAX, 7)], [7, 7]);
    }

    #[test]
    fn a_trace_extends_its_beginnings_only(later in values(), earlier in values()) {
        assert_eq!(trace(&later).extends(&trace(&earlier)), later.starts_with(&earlier));
    }

    #[test]
    fn a_trace_knows_its_end(values in values(), value in 0..2_u8, earlier in values(), condition: bool) {
        let (mut all, ends_with) = (trace(&values), values.last() == Some(&value));
        assert_eq!((all.latest(7), all.ends_with(value)), (values.last().copied().unwrap_or(7), ends_with));
        assert_eq!(all.len_without(value), all.len() - u64::from(ends_with));
        let has_grown = values.starts_with(&earlier) && values.len() == earlier.len() + usize::from(condition);
        assert_eq!(all.grows_from(&trace(&earlier), condition), has_grown);
        all.push_if(condition, 9);
        assert!(all.grows_from(&trace(&values), condition) && all.ends_with(9) == condition);
    }

    #[test]
    fn a_ring_follows_another_by_exactly_one_push(later in values(), earlier in values(), newest in 0..2_u8) {
        let expected = newest_first(&later) == newest_first(&[earlier.as_slice(), &[newest]].concat());
        assert_eq!(ring(&later).follows(&ring(&earlier), newest), expected);
        assert_eq!(ring(&later).follows_if(&ring(&earlier), true, newest), expected);
        assert_eq!(ring(&later).follows_if(&ring(&earlier), false, newest), newest_first(&later) == newest_first(&earlier));
    }

    #[test]
    fn a_ring_mirrors_the_end_of_a_trace(held in values(), all in values(), steps in 0..12_i64, delay in 0..4_i64, fill in 0..2_u8) {
        let expected = newest_first(&held) == [1, 2, 3].map(|age| at(&all, steps - delay - age, fill));
        assert_eq!(ring(&held).mirrors(&trace(&all), steps as u64, delay as u64, fill), expected);
    }

    #[test]
    fn integers_are_the_same_when_equal(a: u64, bit in 0..64_u32) {
        assert!(same(a, a) && !same(a, a ^ (1 << bit)));
        assert_eq!(same(a as i8, (a >> bit) as i8), a as i8 == (a >> bit) as i8);
    }
}

#[test]
fn a_delay_and_an_age_may_add_up_to_more_than_any_step() {
    let mirrors = |held: &[u8], delay| ring(held).mirrors(&trace(&[1]), u64::MAX, delay, FILL);
    assert!(mirrors(&[], u64::MAX) && !mirrors(&[1, 1, 1], u64::MAX));
    assert!(mirrors(&[1], u64::MAX - 1) && !mirrors(&[], u64::MAX - 1));
}

#[test]
fn floats_are_the_same_when_no_expression_tells_them_apart() {
    assert!(same(f64::NAN, -f64::NAN) && same(f32::NAN, f32::from_bits(0x7f80_0001)) && same(0.5, 0.5));
    assert!(!same(0.0_f64, -0.0) && !same(0.0_f32, -0.0) && !same(f64::NAN, 0.0) && !same(0.0, f32::NAN));
    assert!(!same(1.0, 1.0_f64.next_up()));
    assert!(trace(&[f64::NAN, 1.0]).extends(&trace(&[f64::NAN])) && !trace(&[0.0]).extends(&trace(&[-0.0])));
}

#[test]
fn options_are_the_same_when_both_lack_a_value_or_have_the_same() {
    let options = [None, Some(0.0), Some(-0.0), Some(f32::NAN)];
    for (a, b) in (0..4).flat_map(|a| (0..4).map(move |b| (a, b))) {
        assert_eq!(same(options[a], options[b]), a == b);
    }
    assert!(same(true, true) && !same(true, false));
}

#[test]
#[should_panic(expected = "out of bounds")]
fn a_position_that_does_not_exist_is_never_made_up() {
    trace(&[1]).get(1);
}
