//! When the streams of a timed spec have values.

use super::{Expr, Period, StreamId};
use std::collections::BTreeSet;

/// Says at which instants a stream gets a value.
#[derive(Debug)]
pub struct Clock {
    pub pacing: Pacing,
    /// The pacing and the filters as one Bool. It is evaluated at every event, or at every deadline,
    /// as the pacing says. Outside a table, a trigger's filters are its expression instead.
    pub condition: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pacing {
    Events(Activation),
    /// The deadlines of any of these. Only a stream with several clauses has more than one.
    /// A hidden stream may have none, and then leaves it to its condition.
    Periods(BTreeSet<Period>),
    /// The same, counted from the spawn of each instance.
    Local(BTreeSet<Period>),
}

/// The events that carry an input from each group. With no group, that is every event.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Activation(BTreeSet<BTreeSet<StreamId>>);

/// What an expression can know of the instant itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Instant {
    /// Its nanoseconds, rounded down.
    Time,
    /// Whether it is a deadline of this period.
    IsDue(Period),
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

    /// `None` past the limit, here and in `or`.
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
        other.groups().all(|group| self.demands(group))
    }

    fn demands(&self, group: &BTreeSet<StreamId>) -> bool {
        self.0.contains(group) || (group.len() > 1 && self.groups().any(|own| own.is_subset(group)))
    }

    fn add(&mut self, group: &BTreeSet<StreamId>) {
        if !self.demands(group) {
            self.0.retain(|own| own.len() <= group.len() || !group.is_subset(own));
            self.0.insert(group.clone());
        }
    }
}

impl Pacing {
    pub fn is_periodic(&self) -> bool {
        matches!(self, Self::Periods(_) | Self::Local(_))
    }

    /// As it would be written, with its `@`.
    pub fn written<'a>(&self, name: impl Fn(StreamId) -> &'a str) -> String {
        let activation = match self {
            Self::Periods(periods) => {
                return periods.iter().map(|period| format!("@{period}")).collect::<Vec<_>>().join(", ");
            }
            Self::Local(periods) => {
                return periods
                    .iter()
                    .map(|period| format!("@Local({period})"))
                    .collect::<Vec<_>>()
                    .join(", ");
            }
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
