//! All that a window has been given, and what any stretch of that sums up to.

use super::Same;
use crate::window::{Median, Medians, Number, Pane, Panes};
use alloc::vec;
use alloc::vec::Vec;
use prusti_contracts::{ensures, pure, trusted};

#[derive(Clone, Copy, Debug)]
pub struct Sample<T> {
    pub(super) value: T,
    pub(super) nanos: u64,
    pub(super) pane: u64,
    pub(super) is_in_tail: bool,
}

/// The values of a window's stream, each with its time and the number of its pane. It only grows.
///
/// In a window over time, pane `k` holds the times in `((k - 1) P, k P]`, and its *tail* is the end
/// of that which a window can start with. In a window over values, pane `k` is the `k`-th value.
#[derive(Clone, Debug)]
pub struct Samples<S: Summary>(pub(super) Vec<Sample<S::Value>>);

/// What a window gives: a [`Pane`] or a [`Median`].
pub trait Summary: Copy {
    /// The type of the stream.
    type Value: Copy;

    /// See [`Samples::over`]. `covered` are the samples that it speaks of.
    #[doc(hidden)]
    fn of_all(covered: &[Sample<Self::Value>], end: u64, panes: u64) -> Self;
}

impl<S: Summary> Default for Samples<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<S: Summary> Samples<S> {
    /// No values.
    #[trusted]
    #[ensures(result.is_empty())]
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    /// Whether there is no value yet.
    #[pure]
    #[trusted]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Sums up the `panes` panes that end with number `end`, and if `has_tail` the tail of the one before.
    #[pure]
    #[trusted]
    pub fn over(&self, end: u64, panes: u64, has_tail: bool) -> S {
        let is_too_old = |sample: &Sample<S::Value>| match end.checked_sub(panes) {
            Some(before) => {
                sample.pane < before || (sample.pane == before && !(has_tail && sample.is_in_tail))
            }
            None => false,
        };
        let so_far = &self.0[..self.0.partition_point(|sample| sample.pane <= end)];
        S::of_all(&so_far[so_far.partition_point(is_too_old)..], end, panes)
    }
}

impl<S: Summary<Value: Same>> Samples<S> {
    /// Appends a value if `condition` holds. Neither panes nor tails may come out of order.
    #[trusted]
    #[ensures(self.follows(old(&*self), condition, value, nanos, pane, is_in_tail))]
    pub fn push_if(&mut self, condition: bool, value: S::Value, nanos: u64, pane: u64, is_in_tail: bool) {
        self.0.extend(condition.then_some(Sample { value, nanos, pane, is_in_tail }));
    }

    /// Whether these are `earlier` after a call of [`Self::push_if`] with the other arguments.
    #[pure]
    #[trusted]
    pub fn follows(
        &self,
        earlier: &Self,
        condition: bool,
        value: S::Value,
        nanos: u64,
        pane: u64,
        is_in_tail: bool,
    ) -> bool {
        let newest = condition.then_some(Sample { value, nanos, pane, is_in_tail });
        let is_same = |(a, b): (&Sample<S::Value>, &Sample<S::Value>)| {
            a.value.is_same(b.value) && (a.nanos, a.pane, a.is_in_tail) == (b.nanos, b.pane, b.is_in_tail)
        };
        self.0.len() == earlier.0.len() + usize::from(condition)
            && self.0.iter().zip(earlier.0.iter().chain(&newest)).all(is_same)
    }
}

/// Samples of one pane, joined as a window joins them.
fn joined<P: Pane>(samples: &[Sample<P::Value>]) -> P {
    samples.iter().fold(P::EMPTY, |all, &Sample { value, nanos, pane, .. }| match pane {
        0 => all.then(P::of(value, nanos)),
        _ => all.with(value, nanos),
    })
}

impl<P: Pane> Summary for P {
    type Value = P::Value;

    fn of_all(covered: &[Sample<P::Value>], end: u64, panes: u64) -> P {
        if P::IS_REVERSIBLE {
            return joined(covered);
        }
        // The bits of a float depend on the grouping, so new `Panes` are asked. They get only what is
        // covered, but each pane in the slot that it has in the monitor.
        let mut rest = covered;
        let mut take = |pane: u64| {
            let taken;
            (taken, rest) = rest.split_at(rest.partition_point(|sample| sample.pane <= pane));
            taken
        };
        let tail: P = end.checked_sub(panes).map_or(P::EMPTY, |before| joined(take(before)));
        let mut whole = Panes::within(vec![P::EMPTY; panes as usize]);
        take(0).iter().for_each(|sample| whole.prepend(P::of(sample.value, sample.nanos)));
        let cycle = (panes / 2 * 2).max(1);
        let skipped = end.saturating_sub(panes) / cycle * cycle;
        let pushes = (skipped..end).map(|before| {
            let samples = take(before + 1);
            let (head, tail) = samples.split_at(samples.partition_point(|sample| !sample.is_in_tail));
            whole.push(joined::<P>(head).then(joined(tail)))
        });
        tail.then(pushes.fold(P::EMPTY, |_, latest| latest))
    }
}

impl<T: Number> Summary for Median<T> {
    type Value = T;

    fn of_all(covered: &[Sample<T>], _: u64, _: u64) -> Self {
        let mut values: Vec<T> = covered.iter().map(|sample| sample.value).collect();
        values.sort_by(|a, b| a.order(*b));
        let mut all = Medians::within(values.clone(), values.clone());
        values.into_iter().fold(Self::EMPTY, |_, value| all.push(value, 0))
    }
}
