//! The terms that an unrolling has made so far, by what they stand for.

use super::footprint::Focus;
use super::script::Term;
use crate::faults::range::Population;
use crate::faults::shape::Shape;
use crate::ir::{
    Aggregation, Extent, IntType, Interval, Period, StreamId, TableId, Type, Window, WindowClock,
};
use std::collections::{BTreeMap, HashMap};

/// A value that there may or may not be.
#[derive(Clone, Copy)]
pub struct MaybeValue {
    pub is_there: Term,
    pub value: Term,
}

/// Where an expression is evaluated.
#[derive(Clone, Copy)]
pub struct EvaluationPoint {
    pub reader: StreamId,
    pub position: i64,
    /// Whether the conditions around it lead to it.
    pub is_reached: Term,
}

pub const NANOS: Type = Type::Int(IntType::UInt64);

#[derive(Default)]
pub struct InstantTerms {
    /// `None` unless the spec is timed.
    pub focus: Option<Focus>,
    pub instants: BTreeMap<i64, SymbolicInstant>,
    /// By stream, position, and how many of the stream's values back.
    pub earlier: HashMap<(StreamId, i64, u64), MaybeValue>,
    /// Those of them that the window does not define.
    pub free: BTreeMap<(StreamId, i64, u64), MaybeValue>,
    pub times_in_units: HashMap<(u64, Type), BTreeMap<i64, Term>>,
}

pub struct SymbolicInstant {
    pub is_deadline: Term,
    pub time: Term,
    /// For each period of the schedule, whether this is one of its deadlines.
    pub due: Vec<Term>,
}

#[derive(Default)]
pub struct Aggregates {
    pub by_position: BTreeMap<i64, Vec<AggregateTerms>>,
    pub counts: HashMap<(StreamId, Extent, WindowClock, i64), Term>,
}

#[derive(Clone, Copy)]
pub struct AggregateTerms {
    /// `None` if it is that of another instance, or is over instances.
    pub window: Option<Window>,
    pub members: Members,
    pub count: Term,
    pub value: Term,
    pub excess: Term,
    /// The range that is supposed of its values. `None` if they can have none.
    pub values: Option<Interval>,
}

/// What is known of an aggregate's values without looking at them.
#[derive(Clone, Copy)]
pub struct Members {
    pub stream: StreamId,
    pub aggregation: Aggregation,
    pub population: Population,
    /// The most that there seem to be.
    pub likely: Option<u64>,
    /// Whether one may be of the position at which it is read.
    pub takes_present: bool,
}

#[derive(Default)]
pub struct TrackedInstances {
    pub key: HashMap<(usize, Type), Term>,
    pub known: HashMap<(TableId, InstanceProperty, i64), Term>,
    /// These hold on a trace that spawns no other key. No proof rests on them.
    pub single_key: Vec<Term>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum InstanceProperty {
    Lasts,
    IsOld,
    IsSpawned,
    HasNewKey,
    IsDue(Period),
    PeriodStart(Period),
    Age,
}

#[derive(Default)]
pub struct OtherInstances {
    /// What the binders around an expression have found.
    pub sought: Option<(StreamId, Vec<Term>)>,
    pub visited: Vec<Term>,
    pub gathered: Option<AggregateTerms>,
    /// The same question about other instances has the same answer. A sample goes by stream, key, offset and position.
    pub reads: HashMap<(StreamId, Vec<Term>, i64, i64), MaybeValue>,
    pub counts: HashMap<AggregatedValues, Term>,
    pub aggregates: HashMap<(AggregatedValues, Aggregation), AggregateTerms>,
    /// Values that nothing defines, each with its position and whether it may be of that instant.
    pub values: HashMap<StreamId, Vec<(i64, bool, MaybeValue)>>,
}

/// What is aggregated: a stream, which of its values, and for which kind of instant at which position.
pub type AggregatedValues = (StreamId, Selector, bool, i64);
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Selector {
    Window(Vec<Term>, Extent, WindowClock),
    Instances { is_fresh_only: bool, conditions: Vec<Shape> },
}

impl InstantTerms {
    /// The earlier values of `id` that nothing defines, each with the position that it lies before.
    pub fn free_values(&self, id: StreamId, applies: impl Fn(i64) -> bool) -> Vec<(i64, MaybeValue)> {
        let own = self.free.range((id, i64::MIN, 0)..=(id, i64::MAX, u64::MAX));
        own.map(|(&(_, position, _), &maybe)| (position, maybe)).filter(|&(at, _)| applies(at)).collect()
    }
}

impl OtherInstances {
    pub fn note(&mut self, stream: StreamId, maybe: MaybeValue, position: i64, takes_present: bool) {
        self.values.entry(stream).or_default().push((position, takes_present, maybe));
    }

    /// Those that are noted of `stream`, as far as they are from positions that `applies` accepts.
    pub fn values_of(&self, stream: StreamId, applies: impl Fn(i64) -> bool) -> Vec<(i64, MaybeValue)> {
        let all = self.values.get(&stream).into_iter().flatten();
        let timely = all.filter(|&&(at, takes_present, _)| applies(at - i64::from(!takes_present)));
        timely.map(|&(at, _, maybe)| (at, maybe)).collect()
    }
}
