//! What the contracts of a monitor with instances say of a window: what one instant does to its container.

use super::Array;
use super::same::is_same_state;
use crate::window::{Brief, Count, Counted, Median, Medians, Number, Pane, Periodic, Staggered, Tally};
use core::fmt::Debug;
use prusti_contracts::{pure, trusted};

/// Defines the methods for a container of `$value`s. `$step` gives `$window` the `$sample` if there is one, and then ends
/// a pane and gives its summary if `$is_closed`.
macro_rules! steps {
    ($value:ty => $summary:ty, $empty:expr, |$window:ident, $sample:ident, $is_closed:ident| $step:expr) => {
        #[trusted]
        fn stepped(
            &self,
            $sample: Option<($value, u64, bool)>,
            $is_closed: bool,
        ) -> (Self, Option<$summary>) {
            let mut $window = self.clone();
            let summary = $step;
            ($window, summary)
        }

        /// Whether it has been given nothing.
        #[pure]
        #[trusted]
        pub fn is_new(&self) -> bool {
            is_same_state(self, &$empty)
        }

        /// What it sums up to if it is given the value where `is_added`, and a pane then ends.
        #[pure]
        #[trusted]
        pub fn summary(&self, is_added: bool, value: $value, nanos: u64, is_in_tail: bool) -> $summary {
            self.stepped(is_added.then_some((value, nanos, is_in_tail)), true).1.unwrap_or(<$summary>::EMPTY)
        }

        /// Whether it is `earlier`, after that was given the value where `is_added`, and ended a pane where `is_closed`.
        /// A window over values does both or neither.
        #[pure]
        #[trusted]
        pub fn follows_if(
            &self,
            earlier: &Self,
            is_added: bool,
            value: $value,
            nanos: u64,
            is_in_tail: bool,
            is_closed: bool,
        ) -> bool {
            is_same_state(self, &earlier.stepped(is_added.then_some((value, nanos, is_in_tail)), is_closed).0)
        }
    };
}

impl<P: Pane + Debug, S: Array<P> + Clone> Counted<P, S> {
    steps!(P::Value => P, Self::within(S::filled(P::EMPTY)), |window, sample, _is_closed| {
        sample.map(|(value, nanos, _)| window.push(value, nanos))
    });
}

impl<T: Copy + Debug, const N: u64> Tally<T, N> {
    steps!(T => Count<T>, Self::new(), |window, sample, _is_closed| {
        sample.map(|(value, nanos, _)| window.push(value, nanos))
    });
}

impl<T: Number + Debug, const N: usize> Medians<[T; N]> {
    steps!(T => Median<T>, Self::new(), |window, sample, _is_closed| {
        sample.map(|(value, nanos, _)| window.push(value, nanos))
    });
}

impl<P: Pane + Debug, S: Array<P> + Clone> Periodic<P, S> {
    steps!(P::Value => P, Self::within(S::filled(P::EMPTY)), |window, sample, is_closed| {
        sample.into_iter().for_each(|(value, nanos, _)| window.add(value, nanos));
        is_closed.then(|| window.close())
    });
}

impl<P: Pane + Debug, const N: usize> Brief<P, N> {
    steps!(P::Value => P, Self::new(), |window, sample, is_closed| {
        sample.into_iter().for_each(|(value, nanos, _)| window.add(value, nanos));
        is_closed.then(|| window.close())
    });
}

impl<P: Pane + Debug, S: Array<P> + Clone> Staggered<P, S> {
    steps!(P::Value => P, Self::within(S::filled(P::EMPTY), S::filled(P::EMPTY)), |window, sample, is_closed| {
        sample.into_iter().for_each(|(value, nanos, is_in_tail)| window.add(value, nanos, is_in_tail));
        is_closed.then(|| window.close())
    });
}
