//! The folds that serve a spec's windows. Windows that cover the same values share one.

use super::StreamPlan;
use crate::ir::{Aggregation, Extent, Period, Spec, StreamId, Type, Window, WindowClock, WindowId};
use std::collections::HashMap;

/// One container of lola-core's `window`.
#[derive(Clone, Copy, Debug)]
pub struct Fold {
    pub stream: StreamId,
    pub ty: Type,
    pub aggregation: Aggregation,
    pub shape: Shape,
    pub clock: WindowClock,
    /// Of the windows that it serves, the one whose reader is evaluated first.
    pub window: WindowId,
    /// That reader, or a [`Spec::spawn_after`] that comes earlier. It takes its values with this stream's delay.
    pub reader: StreamId,
}

/// Each is named after its container, and has the number of its slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Counted(u64),
    Tally(u64),
    Medians(u64),
    Periodic(u64, Period),
    /// The window is `tail` longer than its whole periods.
    Staggered(u64, Period, Tail),
}

pub type Tail = Period;

impl Shape {
    pub(super) fn of(aggregation: Aggregation, extent: Extent) -> Self {
        match (extent, aggregation) {
            (Extent::Values(count), Aggregation::Count) => Self::Tally(count),
            (Extent::Values(count), Aggregation::Median) => Self::Medians(count),
            (Extent::Values(count), _) => Self::Counted(count),
            (Extent::Time { nanos, period }, _) => match period.divide(nanos) {
                (whole, None) => Self::Periodic(whole, period),
                (whole, Some(tail)) => Self::Staggered(whole, period, tail),
            },
        }
    }

    /// The period at whose deadlines it is closed and read. Without one, it is read as each value comes.
    pub fn period(self) -> Option<Period> {
        match self {
            Self::Periodic(_, period) | Self::Staggered(_, period, _) => Some(period),
            Self::Counted(_) | Self::Tally(_) | Self::Medians(_) => None,
        }
    }

    /// Whether a monitor holds it in a `Brief`, which works as a `Periodic` in less memory.
    pub fn is_brief(self) -> bool {
        matches!(self, Self::Periodic(slots, _) if slots <= lola_core::window::FEW as u64)
    }

    /// The panes that cover the window, or for a median its values.
    pub fn panes(self) -> u64 {
        match self {
            Self::Tally(_) => 1,
            Self::Counted(slots) | Self::Medians(slots) | Self::Periodic(slots, _) => slots,
            Self::Staggered(slots, ..) => slots.saturating_mul(2).saturating_add(1),
        }
    }
}

impl Fold {
    /// The bytes of one of lola-core's panes, and their alignment.
    pub(super) fn pane(&self) -> (u64, u64) {
        use Aggregation::*;
        let value = self.ty.bytes();
        match (self.aggregation, self.ty.as_int()) {
            (Count, _) => (8, 8),
            (Sum, Some(_)) => (16, 16),
            (Average, Some(_)) => (32, 16),
            (Average, None) => (16, 8),
            (Last, _) if self.ty == Type::Bool => (1, 1),
            (Min | Max | Last, _) => (2 * value, value),
            (Sum | Exists | Forall | Median, _) => (value, value),
            (Integral, _) => ((17 + 3 * value).next_multiple_of(8), 8),
            (Variance, _) => (8 + 2 * value, 8),
        }
    }

    pub fn alignment(&self) -> u64 {
        self.pane().1.max(8)
    }

    /// The size of the container on a 64-bit target.
    pub fn bytes(&self) -> u64 {
        let padded = |panes: u64, rest: u64| {
            let bytes = panes.saturating_mul(self.pane().0).saturating_add(rest);
            bytes.checked_next_multiple_of(self.alignment()).unwrap_or(u64::MAX)
        };
        // The slots, two more panes and an index.
        let closed = |slots: u64| padded(slots.saturating_add(2), 8);
        match self.shape {
            Shape::Tally(_) => 8,
            Shape::Medians(slots) => padded(2 * slots, 16),
            Shape::Counted(slots) => closed(slots),
            Shape::Periodic(slots, _) if self.shape.is_brief() => padded(slots, 0),
            Shape::Periodic(slots, _) => padded(1, closed(slots)),
            Shape::Staggered(slots, ..) => closed(slots).saturating_mul(2),
        }
    }
}

/// The folds in the order of their readers, and for each window the number of its fold.
pub(super) fn folds(spec: &Spec, streams: &[StreamPlan]) -> (Vec<Fold>, Vec<usize>) {
    let mut periods: HashMap<_, Vec<Period>> = HashMap::new();
    for window in &spec.windows {
        if let Extent::Time { nanos, period } = window.extent {
            let known = periods.entry((window.stream, window.aggregation, nanos, window.clock)).or_default();
            known.extend(Some(period).filter(|period| !known.contains(period)));
        }
    }
    let mut windows: Vec<_> = spec.windows.iter().enumerate().collect();
    let rank = |id: StreamId| (streams[id.0].layer, id);
    let first =
        |window: &Window| rank(window.reader).min(rank(spec.spawn_after(window).unwrap_or(window.reader)));
    windows.sort_by_key(|(_, window)| first(window));
    let (mut folds, mut numbers, mut fold_of) = (Vec::new(), HashMap::new(), vec![0; windows.len()]);
    for (index, window) in windows {
        let (stream, aggregation, reader, mut extent) =
            (window.stream, window.aggregation, first(window).1, window.extent);
        // A fold that a faster reader needs anyway is also up to date at each deadline of this one.
        if let Extent::Time { nanos, period } = &mut extent {
            let divisors = periods[&(stream, aggregation, *nanos, window.clock)]
                .iter()
                .filter(|other| period.is_multiple_of(**other));
            *period = divisors.min_by_key(|other| other.whole_nanos()).copied().unwrap_or(*period);
        }
        fold_of[index] = *numbers
            .entry((stream, aggregation, extent, window.clock, streams[reader.0].delay))
            .or_insert_with(|| {
                let shape = Shape::of(aggregation, extent);
                folds.push(Fold {
                    stream,
                    ty: spec[stream].ty,
                    aggregation,
                    shape,
                    clock: window.clock,
                    window: WindowId(index),
                    reader,
                });
                folds.len() - 1
            });
    }
    (folds, fold_of)
}
