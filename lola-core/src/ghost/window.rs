//! What contracts say of a window: that it has been given just these [`Samples`], in these panes.

use super::Samples;
use super::same::is_same_state;
use crate::window::{Brief, Count, Counted, Median, Medians, Number, Pane, Periodic, Staggered, Tally};
use core::fmt::Debug;
use prusti_contracts::{pure, trusted};

/// The slots of a monitor's window.
pub trait Array<T>: AsMut<[T]> + Debug {
    /// Their number.
    const LEN: u64;

    /// All with `value`.
    fn filled(value: T) -> Self;
}

impl<T: Copy + Debug, const N: usize> Array<T> for [T; N] {
    const LEN: u64 = N as u64;

    fn filled(value: T) -> Self {
        [value; N]
    }
}

/// Defines `mirrors` for a window that takes a value with each push.
macro_rules! mirrors_values {
    ($summary:ty, $empty:expr $(, for<$value:ident> $($bounds:tt)*)?) => {
        /// Whether this is what a new window becomes by pushing `samples`, which are `count` values.
        #[pure]
        #[trusted]
        pub fn mirrors$(<$value>)?(&self, samples: &Samples<$summary>, count: u64) -> bool $(where $($bounds)*)? {
            let mut replayed: Self = $empty;
            samples.0.iter().for_each(|sample| _ = replayed.push(sample.value, sample.nanos));
            let places = samples.0.iter().map(|sample| (sample.pane, sample.is_in_tail));
            places.eq((1..=count).map(|pane| (pane, false))) && is_same_state(self, &replayed)
        }
    };
}

impl<P: Pane + Debug, S: Array<P>> Counted<P, S> {
    mirrors_values!(P, Self::within(S::filled(P::EMPTY)));
}

impl<T: Copy + Debug, const N: u64> Tally<T, N> {
    mirrors_values!(Count<T>, Self::new());
}

impl<S> Medians<S> {
    mirrors_values!(Median<T>, Self::within(S::filled(T::ZERO), S::filled(T::ZERO)), for<T> T: Number, S: Array<T>);
}

/// Defines `mirrors` for a window over time. `$add` gives it a sample.
macro_rules! mirrors_periods {
    ($empty:expr, |$window:ident, $sample:ident| $add:expr) => {
        /// Whether this is what a new window becomes by adding each of `samples` in its period, and
        /// closing `closed` periods.
        #[pure]
        #[trusted]
        pub fn mirrors(&self, samples: &Samples<P>, closed: u64) -> bool {
            let mut $window: Self = $empty;
            let mut left = samples.0.iter().peekable();
            for done in 0..=closed {
                let pane =
                    |nanos: u64| if nanos == 0 { (done == 0).then_some(0) } else { done.checked_add(1) };
                while let Some($sample) = left.next_if(|sample| pane(sample.nanos) == Some(sample.pane)) {
                    $add;
                }
                if done < closed {
                    $window.close();
                }
            }
            left.next().is_none() && is_same_state(self, &$window)
        }
    };
}

impl<P: Pane + Debug, S: Array<P>> Periodic<P, S> {
    mirrors_periods!(Self::within(S::filled(P::EMPTY)), |window, sample| window
        .add(sample.value, sample.nanos));
}

impl<P: Pane + Debug, const N: usize> Brief<P, N> {
    mirrors_periods!(Self::new(), |window, sample| window.add(sample.value, sample.nanos));
}

impl<P: Pane + Debug, S: Array<P>> Staggered<P, S> {
    mirrors_periods!(Self::within(S::filled(P::EMPTY), S::filled(P::EMPTY)), |window, sample| {
        window.add(sample.value, sample.nanos, sample.is_in_tail)
    });
}
