//! A fold: the container of lola-core that serves one or more windows.

use crate::ir::{Aggregation, Extent, Period, StreamId, Type, WindowClock, WindowId};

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
    /// That reader, or a [`spawn_after`](crate::ir::Spec::spawn_after) that comes earlier. The fold takes its
    /// values with this stream's delay.
    pub reader: StreamId,
}

/// The kind of a fold's container, named as in lola-core, with the number of its slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Counted(u64),
    Tally(u64),
    Medians(u64),
    Periodic(u64, Period),
    /// The last length is the tail: the window is so much longer than its whole periods.
    Staggered(u64, Period, Period),
}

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
