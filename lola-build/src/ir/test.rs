//! A `test` block with every name resolved and every value typed. Its times are nanoseconds, or else positions.

use super::{ExprKind, Grouping, Instant, Spec, StreamId, Tree, Value};
use crate::diagnostic::Span;
use std::collections::BTreeSet;
use std::path::PathBuf;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Test {
    pub name: String,
    /// The `///` comment before it.
    pub description: Option<String>,
    pub span: Span,
    pub settings: Vec<Setting>,
    /// In the order written, which the events of one time keep. A test with a log has none.
    pub events: Vec<Events>,
    pub log: Option<PathBuf>,
    pub expectations: Vec<Expectation>,
    /// The triggers whose alarms must be expected, if not all.
    pub only: Option<Vec<StreamId>>,
    pub until: Option<u64>,
}

/// An event at `first`, and then one after each `period` until `last`.
#[derive(Clone, Debug, PartialEq)]
pub struct Events {
    pub first: u64,
    pub last: u64,
    pub period: u64,
    pub assignments: Vec<Assignment>,
}

/// A value for an input, or for the part of it at `path`. The other parts stay as they were.
#[derive(Clone, Debug, PartialEq)]
pub struct Assignment {
    /// The head of the input.
    pub input: StreamId,
    pub path: Vec<usize>,
    pub value: Tree<Value>,
}

/// The same for a parameter. It holds for the instants from the time `from` on.
#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    /// Its place in [`Spec::whole_tunables`].
    pub parameter: usize,
    pub path: Vec<usize>,
    pub value: Tree<Value>,
    pub from: u64,
}

/// What must happen at some time of a span, whose ends count. A value has a single time.
#[derive(Clone, Debug, PartialEq)]
pub struct Expectation {
    pub expected: Expected,
    pub from: u64,
    pub to: u64,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expected {
    /// Without a key, an alarm of any instance.
    Alarm { trigger: StreamId, key: Option<Key> },
    /// `None` is the fault `time`, of a late event in a log.
    Fault(Option<StreamId>),
    /// The latest value of the input or output with the head `stream`, or of its part at `path`.
    Value { stream: StreamId, key: Option<Key>, path: Vec<usize>, value: Tree<Value> },
}

/// A value for each parameter of an instance.
pub type Key = Vec<Tree<Value>>;

impl Test {
    /// The time after `until`, or else the last one that it names. A log may be longer.
    pub fn end(&self) -> u64 {
        let of_events = self.events.iter().map(|events| events.last);
        let of_settings = self.settings.iter().map(|setting| setting.from);
        let of_expectations = self.expectations.iter().map(|expectation| expectation.to);
        self.until.or(of_events.chain(of_settings).chain(of_expectations).max()).unwrap_or(0)
    }

    /// The triggers of which it expects an alarm.
    pub fn expected_triggers(&self) -> BTreeSet<StreamId> {
        let triggers = self.expectations.iter().filter_map(|expectation| match expectation.expected {
            Expected::Alarm { trigger, .. } => Some(trigger),
            Expected::Fault(_) | Expected::Value { .. } => None,
        });
        triggers.collect()
    }

    /// Whether an alarm of `trigger` that is not expected fails the test.
    pub fn watches(&self, trigger: StreamId) -> bool {
        self.only.as_ref().is_none_or(|only| only.contains(&trigger))
    }
}

impl Events {
    pub fn at(time: u64, assignments: Vec<Assignment>) -> Self {
        Self { first: time, last: time, period: 1, assignments }
    }

    pub fn count(&self) -> u64 {
        ((self.last - self.first) / self.period).saturating_add(1)
    }
}

impl<T: Copy> Tree<T> {
    /// The part at `path`. The one element of a long array stands for that at any index.
    pub fn part_at(&self, path: &[usize]) -> &Self {
        path.iter().fold(self, |tree, &step| match tree {
            Self::Group(Grouping::Swept(_), element) => &element[0],
            _ => &tree.parts()[step],
        })
    }

    /// What follows a name to reach the part at `path`, such as `.ends[1].x`.
    pub fn steps_to(&self, path: &[usize]) -> String {
        let steps = (0..path.len()).filter_map(|depth| match self.part_at(&path[..depth]) {
            Self::Group(grouping, _) => Some(grouping.step(path[depth])),
            _ => None,
        });
        steps.collect()
    }

    /// The same with every element of its long arrays written out.
    pub fn unrolled(&self) -> Self {
        match self {
            Self::Group(Grouping::Swept(length), element) => {
                Self::Group(Grouping::Array, vec![element[0].unrolled(); *length].into())
            }
            Self::Group(grouping, parts) => {
                Self::Group(grouping.clone(), parts.iter().map(Self::unrolled).collect())
            }
            leaf => leaf.clone(),
        }
    }
}

impl Spec {
    /// The value of an input before a test gives it one: zero, or the first variant of an enum without that number.
    pub fn value_at_first(&self, input: StreamId) -> Value {
        match self.enum_of(input).filter(|declared| declared.with_number(0).is_none()) {
            Some(declared) => Value::Int(declared.number_type, declared.variants[0].number),
            None => Value::zero(self[input].ty),
        }
    }

    /// The streams that `id` reads itself, also through a timer or a table. A signal reads its own parts, and what it
    /// names.
    pub fn read_by(&self, id: StreamId) -> Vec<StreamId> {
        let mut read = Vec::new();
        for expr in self[id].expressions() {
            expr.walk(&mut |inner| match &inner.kind {
                ExprKind::Access(stream, _) => read.push(*stream),
                ExprKind::Scope(scope) => read.push(scope.binder.stream()),
                ExprKind::Instant(Instant::RunsOut(timer)) => read.push(self[*timer].setter),
                _ => {}
            });
        }
        read.extend(self[id].table.map(|table| self[table].spawn));
        let shown = self.shown_as(id);
        if let Some(signal) = self.signals.get(&shown) {
            // All signals share the stream that finds the first instant, which reads the timers of others.
            read.retain(|&part| self.shown_as(part) == shown);
            let named = signal.named.iter().filter(|_| id == shown);
            read.extend(named.flat_map(|&head| self.whole(head).streams()));
        }
        read
    }
}
