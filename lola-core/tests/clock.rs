//! `Clock` against a counter that never wraps, in wide integers.

use lola_core::{Clock, Time};
use proptest::prelude::*;

const NANOS_PER_SECOND: u128 = 1_000_000_000;

/// Knows the true number of ticks, which a clock must find from the readings alone.
struct Model {
    range: u128,
    rate: u128,
    start: u128,
    latest: u128,
}

impl Model {
    /// With the bits above the counter's left in, as a clock must ignore them.
    fn reading(&self, ticks: i128) -> u64 {
        (self.start as i128 + ticks) as u64
    }

    fn time(&self, ticks: i128) -> Time {
        let nanos = ticks.max(0) as u128 * NANOS_PER_SECOND / self.rate;
        Time::from_nanos(nanos.min(u64::MAX.into()) as u64)
    }

    fn reading_at(&self, deadline: Time) -> u64 {
        let ticks = (u128::from(deadline.as_nanos()) * self.rate).div_ceil(NANOS_PER_SECOND);
        ((self.start + ticks.clamp(self.latest, self.latest + self.range / 4)) % self.range) as u64
    }
}

/// Numbers of every size, and those at the ends.
fn any_size() -> impl Strategy<Value = u64> {
    let shifted = (any::<u64>(), 0..64_u32).prop_map(|(bits, shift)| bits >> shift);
    prop_oneof![6 => shifted, 1 => Just(0), 1 => Just(u64::MAX)]
}

fn rate() -> impl Strategy<Value = u64> {
    let usual =
        vec![1, 1_000, 32_768, 1_000_000, 16_000_001, 25_000_000, 168_000_000, 1_000_000_000, 3_200_000_000];
    prop_oneof![proptest::sample::select(usual), any_size().prop_map(|rate| rate.max(1))]
}

/// Each move says whether it goes back, how far, and how long after it a deadline is.
fn agrees<const BITS: u32>(rate: u64, start: u64, moves: &[(bool, u64, u64)]) {
    let mut clock = Clock::<BITS>::new(rate, start);
    let mut model = Model { range: 1 << BITS, rate: rate.into(), start: start.into(), latest: 0 };
    for &(is_earlier, distance, wait) in moves {
        let distance = u128::from(distance) % (model.range / 2);
        let ticks = if is_earlier {
            model.latest as i128 - distance as i128
        } else {
            model.latest += distance + 1;
            model.latest as i128
        };
        let time = clock.time(model.reading(ticks));
        assert_eq!(time, model.time(ticks), "{BITS} bits, at {ticks} ticks");
        for deadline in [time.as_nanos().saturating_add(wait), wait].map(Time::from_nanos) {
            assert_eq!(clock.reading_at(deadline), model.reading_at(deadline), "{BITS} bits, for {deadline}");
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(1_000))]

    #[test]
    fn it_agrees_with_a_counter_that_never_wraps(
        rate in rate(),
        start in any_size(),
        moves in proptest::collection::vec((proptest::bool::weighted(0.3), any_size(), any_size()), 1..40),
    ) {
        agrees::<16>(rate, start, &moves);
        agrees::<24>(rate, start, &moves);
        agrees::<32>(rate, start, &moves);
        agrees::<63>(rate, start, &moves);
        agrees::<64>(rate, start, &moves);
    }
}

#[test]
fn nothing_drifts_over_many_wraps() {
    let mut clock = Clock::<16>::new(32_768, 123);
    let day = 86_400 * 32_768;
    for ticks in (0..day).step_by(30_011) {
        clock.time((123 + ticks) % 65_536);
    }
    assert_eq!(clock.time((123 + day) % 65_536), Time::from_secs(86_400));
}

#[test]
fn half_the_range_behind_is_a_wrap_and_one_tick_less_is_not() {
    let mut clock = Clock::<16>::new(1_000, 0);
    assert_eq!(clock.time(0x8000), Time::from_millis(0x8000));
    assert_eq!(clock.time(1), Time::from_millis(1));
    assert_eq!(clock.time(0), Time::from_millis(0x1_0000));
}

#[test]
fn a_timer_never_wakes_before_its_deadline() {
    let mut clock = Clock::<32>::new(32_768, u32::MAX.into());
    let deadline = Time::from_millis(100);
    let reading = clock.reading_at(deadline);
    assert_eq!(reading, 3_276);
    assert!(clock.time(reading - 1) < deadline && clock.time(reading) >= deadline);
}

#[test]
fn a_target_is_reached_across_a_wrap() {
    assert!(Clock::<16>::has_reached(5, 5) && Clock::<16>::has_reached(2, 0xFFFE));
    assert!(!Clock::<16>::has_reached(4, 5) && !Clock::<16>::has_reached(0xFFFE, 2));
}

#[test]
fn a_rate_of_zero_counts_as_one() {
    assert_eq!(Clock::<32>::new(0, 0).time(7), Time::from_secs(7));
}
