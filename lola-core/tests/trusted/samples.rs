//! `Samples` and `mirrors` do what the contracts of windows say, and each predicate can refuse.

use crate::window::{CAPACITIES, PERIOD, Run, is_in_tail, pushes, schedules, slots};
use lola_core::ghost::Samples;
use lola_core::window::*;

fn wobble(number: u64) -> f32 {
    (number * number % 97) as f32 / 7.0 * 10_f32.powi(number as i32 % 5)
}

/// Each kind of container gives what `over` does, as far as `read` can tell.
fn check<P: Pane<Value: lola_core::ghost::Same>, R: PartialEq + std::fmt::Debug>(
    capacities: impl Iterator<Item = u64>,
    value: fn(u64) -> P::Value,
    read: fn(P) -> R,
) {
    for capacity in capacities {
        let (mut counted, mut values) = (Counted::within(slots::<P>(capacity)), Samples::<P>::new());
        for count in 1..=pushes(capacity) {
            values.push_if(true, value(count), count, count, false);
            assert_eq!(read(counted.push(value(count), count)), read(values.over(count, capacity, false)));
        }
        let (mut periodic, mut whole) = (Periodic::within(slots::<P>(capacity)), Samples::<P>::new());
        let (mut staggered, mut split) =
            (Staggered::within(slots::<P>(capacity), slots(capacity)), Samples::<P>::new());
        let [dense, sparse] = schedules(capacity);
        let mut times =
            (0..).zip(if capacity % 3 == 0 { dense } else { [vec![0; 3], sparse].concat() }).peekable();
        for end in 1..=pushes(capacity) {
            while let Some((number, nanos)) = times.next_if(|(_, nanos)| *nanos <= end * PERIOD) {
                periodic.add(value(number), nanos);
                whole.push_if(true, value(number), nanos, nanos.div_ceil(PERIOD), false);
                staggered.add(value(number), nanos, is_in_tail(nanos, 2));
                split.push_if(true, value(number), nanos, nanos.div_ceil(PERIOD), is_in_tail(nanos, 2));
            }
            assert_eq!(read(periodic.close()), read(whole.over(end, capacity, false)), "{capacity} at {end}");
            assert_eq!(read(staggered.close()), read(split.over(end, capacity, true)), "{capacity} at {end}");
        }
    }
}

#[test]
fn samples_cover_what_the_windows_do() {
    check(CAPACITIES, |number| number, |run: Run<false>| run);
    check(CAPACITIES, |number| number, |run: Run<true>| run);
}

#[test]
fn samples_give_the_very_bits_of_a_float_window() {
    check(CAPACITIES, wobble, |sum: Sum<f32>| sum.value().to_bits());
    check(0..12, wobble, |variance: Variance<f32>| variance.has_values().then(|| variance.value().to_bits()));
    check(0..12, wobble, |integral: Integral<f32>| integral.value().to_bits());
}

#[test]
fn a_median_covers_the_values_up_to_its_end() {
    let mut samples = Samples::<Median<i8>>::new();
    (1..).zip([9, 1, 5, 7, -3]).for_each(|(pane, value)| samples.push_if(true, value, 0, pane, false));
    assert_eq!([1, 2, 3, 4, 5].map(|end| samples.over(end, 3, false).value()), [9, 5, 5, 5, 5]);
    assert_eq!([2, 3, 4, 5].map(|end| samples.over(end, 2, false).value()), [5, 3, 6, 2]);
}

/// Each is a value, its nanoseconds, its pane and whether it lies in the tail.
fn samples<P: lola_core::ghost::Summary<Value = i8>>(all: &[(i8, u64, u64, bool)]) -> Samples<P> {
    let mut samples = Samples::default();
    all.iter().for_each(|&(value, nanos, pane, tail)| samples.push_if(true, value, nanos, pane, tail));
    samples
}

#[test]
fn samples_follow_others_by_exactly_one_push() {
    let (earlier, later) =
        (samples::<Sum<i8>>(&[(1, 2, 1, false)]), samples(&[(1, 2, 1, false), (3, 4, 1, true)]));
    assert!(later.follows(&earlier, true, 3, 4, 1, true) && earlier.follows(&earlier, false, 3, 4, 1, true));
    assert!(
        !later.follows(&earlier, false, 3, 4, 1, true) && !earlier.follows(&earlier, true, 3, 4, 1, true)
    );
    for (value, nanos, pane, tail) in [(2, 4, 1, true), (3, 5, 1, true), (3, 4, 2, true), (3, 4, 1, false)] {
        assert!(!later.follows(&earlier, true, value, nanos, pane, tail));
    }
    assert!(!later.follows(&samples(&[(0, 2, 1, false)]), true, 3, 4, 1, true));
    assert!(samples::<Sum<i8>>(&[]).is_empty() && !earlier.is_empty());
}

#[test]
fn a_window_mirrors_only_what_it_was_given() {
    let mut staggered = Staggered::<Sum<i8>, [_; 3]>::new();
    staggered.add(1, 0, false);
    staggered.add(2, 3, true);
    staggered.close();
    staggered.add(4, 5, false);
    let mirrors =
        |last, closed| staggered.mirrors(&samples(&[(1, 0, 0, true), (2, 3, 1, true), last]), closed);
    assert!(mirrors((4, 5, 2, false), 1) && !mirrors((4, 5, 2, false), 0) && !mirrors((4, 5, 2, false), 2));
    assert!(!mirrors((5, 5, 2, false), 1) && !mirrors((4, 5, 1, false), 1) && !mirrors((4, 5, 2, true), 1));

    let (mut periodic, mut brief) = (Periodic::<Sum<i8>, [_; 7]>::new(), Brief::<Sum<i8>, 2>::new());
    let (mut counted, mut tally) = (Counted::<Sum<i8>, [_; 2]>::new(), Tally::<i8, 2>::new());
    let mut medians = Medians::<[i8; 2]>::new();
    periodic.add(4, 5);
    brief.add(4, 5);
    counted.push(4, 5);
    tally.push(4, 5);
    medians.push(4_i8, 5);
    for (given, is_right) in [(&[(4, 5, 1, false)][..], true), (&[], false), (&[(4, 5, 2, false)], false)] {
        let count = given.len() as u64;
        let answers = [
            periodic.mirrors(&samples(given), 0),
            brief.mirrors(&samples(given), 0),
            counted.mirrors(&samples(given), count),
            tally.mirrors(&samples(given), count),
            medians.mirrors(&samples(given), count),
        ];
        assert_eq!(answers, [is_right; 5], "{given:?}");
    }
}
