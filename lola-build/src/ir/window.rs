//! Sliding windows, as a spec asks for them.

use super::operator::spelled;
use super::{Period, Spec, StreamId, written_duration};
use crate::diagnostic::Span;

/// A window's place in [`Spec::windows`](super::Spec::windows).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct WindowId(pub usize);

#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub stream: StreamId,
    pub aggregation: Aggregation,
    pub extent: Extent,

    /// The stream for which it was made. A rewrite may have it read elsewhere, so use the plan's `reader_of`.
    pub asked_by: StreamId,
    pub clock: WindowClock,
    pub span: Span,
}

/// The time from which a window's periods and duration count. Each instance of its stream has a window of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum WindowClock {
    Global,
    /// From the instance's spawn. It forgets its values after each instant at which `cleared_by` has one.
    Local {
        cleared_by: Option<StreamId>,
    },
}

/// Which values a window covers. Those of the present position or instant are among them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Extent {
    /// The last so many, or all while there are fewer.
    Values(u64),
    /// At time `T`, those in `(T - nanos, T]`. It is read only at deadlines of `period`.
    Time { nanos: u64, period: Period },
}

spelled! {
    /// How a window sums up its values. `Count` gives a UInt64, and the others the type of the values.
    Aggregation: Count "count", Sum "sum", Average "avg", Min "min", Max "max", Last "last",
    Exists "exists", Forall "forall", Integral "integral", Variance "variance", Median "median"
}

/// What is asked of a window. Nothing of it faults: `check` puts a cast around a count, adds its
/// excess to an integer sum, and takes the default where there are no values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reading {
    /// The result. An integer sum saturates. It is unspecified if the aggregation needs values and has none.
    Value,
    /// Whether the window has any value. It is asked only of an aggregation that needs some.
    HasValues,
    /// Only of an integer sum: 1 if it lies above its type, -1 if below, and else 0.
    Excess,
}

impl Aggregation {
    /// Whether it has no result for no values.
    pub fn needs_values(self) -> bool {
        use Aggregation::*;
        match self {
            Average | Min | Max | Last | Variance | Median => true,
            Count | Sum | Exists | Forall | Integral => false,
        }
    }
}

impl Window {
    /// As in "the max of `x` over 2s", with `name` for the stream.
    pub fn describe(&self, name: &str) -> String {
        let extent = match self.extent {
            Extent::Values(count) => crate::diagnostic::counted(count, "value"),
            Extent::Time { nanos, .. } => written_duration(nanos),
        };
        format!("the {} of {} over {extent}", self.aggregation.symbol(), crate::diagnostic::quoted(name))
    }
}

impl Spec {
    /// The `spawn` that must wait until this window has closed its pane, so that a new instance does not start with a
    /// closed one. There is one if the window is over time on the monitor's clock and gets its values at events,
    /// while its table spawns at deadlines. No access orders those two.
    pub fn spawn_after(&self, window: &Window) -> Option<StreamId> {
        let stream = &self[window.stream];
        let spawn = self[self[window.stream].table?].spawn;
        let is_global = window.clock == WindowClock::Global && matches!(window.extent, Extent::Time { .. });
        (is_global && !stream.is_periodic() && self[spawn].is_periodic()).then_some(spawn)
    }
}
