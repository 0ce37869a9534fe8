//! When the streams of a timed spec have values.

use super::{Expr, Period, StreamId, TimerId, TunableId};
use std::collections::BTreeSet;

/// Says at which instants a stream gets a value.
#[derive(Debug)]
pub struct Clock {
    pub pacing: Pacing,
    /// The pacing and the filters as one Bool. It is evaluated at every event, at every deadline or at both,
    /// as the pacing says. Outside a table, a trigger's filters are its expression instead.
    pub condition: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pacing {
    Events(Activation),
    /// The deadlines of any of these periods. Only a stream with several clauses has more than one. A hidden stream
    /// may have none, and then its condition alone decides.
    Periods(BTreeSet<Period>),
    /// The deadlines of any of these periods, counted from the spawn of each instance.
    Local(BTreeSet<Period>),
    /// Events and deadlines alike, so the condition alone decides. This is the pacing of a signal and of its parts.
    /// In a table, only the hidden stream that repeats a signal for a local window has it.
    Signal,
}

/// The events that carry an input from each group. With no group, that is every event.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Activation(BTreeSet<BTreeSet<StreamId>>);

/// An instant of a timed spec is an event or a deadline, and never both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstantKind {
    Event,
    Deadline,
}

/// What an expression can know of the instant itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Instant {
    /// The instant's time in nanoseconds, rounded down.
    Time,
    /// Whether it is a deadline of this period.
    IsDue(Period),
    /// The value that was last set before it.
    Tunable(TunableId),
    /// Whether it is a deadline at which this timer runs out. Only a signal's parts ask this.
    RunsOut(TimerId),
    /// Whether it is a deadline, and so no event. Only a signal's parts ask this.
    IsDeadline,
}

/// What can happen at an instant and make a clock hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ClockCause {
    /// The stream gets a value.
    Value(StreamId),
    /// The timer runs out.
    Timer(TimerId),
}

impl Activation {
    /// Joining with `||` multiplies the groups, so their number needs a limit.
    pub const MOST_GROUPS: usize = 1000;

    pub fn of(input: StreamId) -> Self {
        Self([[input].into()].into())
    }

    pub fn groups(&self) -> impl Iterator<Item = &BTreeSet<StreamId>> {
        self.0.iter()
    }

    /// The events of both activations. Like [`Self::or`], it gives `None` past [`Self::MOST_GROUPS`].
    pub fn and(mut self, other: &Self) -> Option<Self> {
        other.groups().for_each(|group| self.add(group));
        (self.0.len() <= Self::MOST_GROUPS).then_some(self)
    }

    pub fn or(self, other: &Self) -> Option<Self> {
        let mut either = Self::default();
        for (own, others) in self.groups().flat_map(|own| other.groups().map(move |others| (own, others))) {
            either.add(&(own | others));
            if either.0.len() > Self::MOST_GROUPS {
                return None;
            }
        }
        Some(either)
    }

    /// The same with `rename(input)` in place of each input.
    pub fn renamed(&self, rename: impl Fn(StreamId) -> StreamId) -> Self {
        Self(self.groups().map(|group| group.iter().copied().map(&rename).collect()).collect())
    }

    /// Whether every event of this activation is one of `other`.
    pub fn implies(&self, other: &Self) -> bool {
        other.groups().all(|group| self.needs_one_of(group))
    }

    fn needs_one_of(&self, group: &BTreeSet<StreamId>) -> bool {
        self.0.contains(group) || (group.len() > 1 && self.groups().any(|own| own.is_subset(group)))
    }

    fn add(&mut self, group: &BTreeSet<StreamId>) {
        if !self.needs_one_of(group) {
            self.0.retain(|own| own.len() <= group.len() || !group.is_subset(own));
            self.0.insert(group.clone());
        }
    }
}

impl Pacing {
    pub fn is_periodic(&self) -> bool {
        matches!(self, Self::Periods(_) | Self::Local(_))
    }

    /// The pacing as a spec would write it, with its `@`.
    pub fn written<'a>(&self, name: impl Fn(StreamId) -> &'a str) -> String {
        let list = |periods: &BTreeSet<Period>, written: fn(&Period) -> String| {
            Vec::from_iter(periods.iter().map(written)).join(", ")
        };
        let activation = match self {
            Self::Periods(periods) => return list(periods, |period| format!("@{period}")),
            Self::Local(periods) => return list(periods, |period| format!("@Local({period})")),
            Self::Signal => return "signal".into(),
            Self::Events(activation) => activation,
        };
        let groups = activation.groups().map(|group| {
            let inputs = group.iter().map(|&input| name(input)).collect::<Vec<_>>().join(" || ");
            if group.len() > 1 { format!("({inputs})") } else { inputs }
        });
        match groups.collect::<Vec<_>>().as_slice() {
            [] => "@true".into(),
            [only] => format!("@{only}"),
            all => format!("@({})", all.join(" && ")),
        }
    }
}
