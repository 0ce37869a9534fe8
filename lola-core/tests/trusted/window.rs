//! Windows with concatenation as their operation, for each capacity up to 64.
//!
//! A container cannot look into a pane, so what it does depends on its cursors alone. Each test goes
//! through their whole cycle several times.

use lola_core::window::{Brief, Counted, Medians, Pane, Periodic, Staggered, Tally};
use std::ops::Range;

pub const CAPACITIES: Range<u64> = 0..65;
/// The nanoseconds of a period.
pub const PERIOD: u64 = 4;

/// A concatenation of values that are numbered in their order: just these, or one with a value lost,
/// doubled or out of place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Run<const IS_REVERSIBLE: bool> {
    Empty,
    Exactly(u64, u64),
    Broken,
}

impl<const R: bool> Run<R> {
    pub fn exactly(numbers: Range<u64>) -> Self {
        if numbers.is_empty() { Self::Empty } else { Self::Exactly(numbers.start, numbers.end) }
    }
}

impl<const R: bool> Pane for Run<R> {
    type Value = u64;
    const EMPTY: Self = Self::Empty;
    const IS_REVERSIBLE: bool = R;

    fn of(number: u64, _: u64) -> Self {
        Self::Exactly(number, number + 1)
    }

    fn then(self, later: Self) -> Self {
        match (self, later) {
            (Self::Empty, only) | (only, Self::Empty) => only,
            (Self::Exactly(start, joint), Self::Exactly(next, end)) if joint == next => {
                Self::Exactly(start, end)
            }
            _ => Self::Broken,
        }
    }

    fn without(self, earliest: Self) -> Self {
        match (self, earliest) {
            (all, Self::Empty) => all,
            (Self::Exactly(start, end), Self::Exactly(first, rest)) if start == first && rest <= end => {
                Self::exactly(rest..end)
            }
            _ => Self::Broken,
        }
    }
}

/// Enough pushes for three cycles after a window is full.
pub fn pushes(capacity: u64) -> u64 {
    4 * capacity + 8
}

pub fn slots<P: Pane>(capacity: u64) -> Vec<P> {
    vec![P::EMPTY; capacity as usize]
}

/// The times of values: two at every nanosecond from 0, so that no pane is empty, and then with gaps.
pub fn schedules(capacity: u64) -> [Vec<u64>; 2] {
    let all = 0..=pushes(capacity) * PERIOD;
    [
        all.clone().flat_map(|nanos| [nanos; 2]).collect(),
        all.filter(|nanos| nanos * nanos % 23 > 12).collect(),
    ]
}

/// Whether a window of whole periods and `tail` more nanoseconds can start before this time, within its period.
pub fn is_in_tail(nanos: u64, tail: u64) -> bool {
    nanos + tail > nanos.next_multiple_of(PERIOD)
}

/// `call` adds a value with its time, or else closes a period. It must then give the values in `(T - duration, T]`.
fn check_over_time<const R: bool>(
    times: &[u64],
    duration: u64,
    mut call: impl FnMut(Option<(u64, u64)>) -> Run<R>,
) {
    let count_until = |nanos: u64| times.partition_point(|&time| time <= nanos) as u64;
    let mut added = 0;
    for now in (1..=pushes(duration / PERIOD)).map(|deadline| deadline * PERIOD) {
        for number in std::mem::replace(&mut added, count_until(now))..added {
            call(Some((number, times[number as usize])));
        }
        let first = now.checked_sub(duration).map_or(0, count_until);
        assert_eq!(call(None), Run::exactly(first..added), "{duration} ns at {now} ns");
    }
}

/// The `call` of [`check_over_time`] for a window.
macro_rules! calls {
    ($window:expr $(, $tail:ident)?) => {{
        let mut window = $window;
        move |value: Option<(u64, u64)>| match value {
            Some((number, nanos)) => {
                window.add(number, nanos $(, is_in_tail(nanos, $tail))?);
                Run::Broken
            }
            None => window.close(),
        }
    }};
}

fn check_all<const R: bool>() {
    for capacity in CAPACITIES {
        let mut counted = Counted::within(slots::<Run<R>>(capacity));
        for end in 1..=pushes(capacity) {
            assert_eq!(
                counted.push(end - 1, 0),
                Run::exactly(end.saturating_sub(capacity)..end),
                "{capacity} values"
            );
        }
        for times in schedules(capacity) {
            check_over_time::<R>(&times, capacity * PERIOD, calls!(Periodic::within(slots(capacity))));
            for tail in 1..PERIOD {
                let window = Staggered::within(slots(capacity), slots(capacity));
                check_over_time::<R>(&times, capacity * PERIOD + tail, calls!(window, tail));
            }
        }
    }
    macro_rules! briefs {
        ($($capacity:literal)*) => {$(
            for times in schedules($capacity) {
                check_over_time::<R>(&times, $capacity * PERIOD, calls!(Brief::<_, $capacity>::new()));
            }
        )*};
    }
    assert_eq!(lola_core::window::FEW, 5);
    briefs!(1 2 3 4 5);
}

#[test]
fn a_window_that_joins_gives_just_its_values_in_order() {
    check_all::<false>();
}

#[test]
fn so_does_one_that_takes_old_panes_out() {
    check_all::<true>();
}

#[test]
fn a_median_is_that_of_the_last_values() {
    for capacity in CAPACITIES.skip(1) {
        let values: Vec<i32> = (0..pushes(capacity) as i32).map(|n| (n * n * 7 + n) % 41 - 20).collect();
        let mut medians = Medians::within(vec![0; capacity as usize], vec![0; capacity as usize]);
        for end in 1..=values.len() {
            let mut last = values[end.saturating_sub(capacity as usize)..end].to_vec();
            last.sort_unstable();
            let expected = (last[(last.len() - 1) / 2] + last[last.len() / 2]) / 2;
            assert_eq!(medians.push(values[end - 1], 0).value(), expected, "{capacity} values, {end} pushes");
        }
    }
}

#[test]
fn a_tally_counts_up_to_its_length() {
    let mut tally = Tally::<(), 3>::new();
    assert_eq!([(); 5].map(|()| tally.push((), 0).value()), [1, 2, 3, 3, 3]);
}
