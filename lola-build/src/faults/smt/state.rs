//! The terms that an unrolling has made so far, by what they stand for.

use super::footprint::Focus;
use super::script::Term;
use crate::faults::range::Population;
use crate::faults::shape::Shape;
use crate::ir::{
    Aggregation, Extent, IntType, Interval, Period, StreamId, TableId, TimerId, TunableId, Type, Window,
    WindowClock,
};
use std::collections::{BTreeMap, HashMap};

/// A value that may be missing.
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
    /// The earlier values of streams, by stream, position, and how many of the stream's values back.
    pub earlier: HashMap<(StreamId, i64, u64), MaybeValue>,
    /// The earlier values that the unrolling does not define.
    pub free: BTreeMap<(StreamId, i64, u64), MaybeValue>,
    pub times_in_units: HashMap<(u64, Type), BTreeMap<i64, Term>>,
    /// When each timer runs out, as it stands before each position.
    pub timer_ends: HashMap<(TimerId, i64), Term>,
    /// Each time, duration and end that has been added up for a timer.
    pub sums: Vec<[Term; 3]>,
    /// From the start of a trace, whether each position is a deadline of none of the periods in focus.
    pub is_other_deadline: BTreeMap<i64, Term>,
    /// The bits of each tunable at the positions that read it.
    pub tunables: BTreeMap<(TunableId, i64), Term>,
}

/// The time and the kind of one position.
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

/// The result of a sliding window, or of an aggregation over instances.
#[derive(Clone, Copy)]
pub struct AggregateTerms {
    /// The window. `None` for one of an untracked instance, and for an aggregation over instances.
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
    /// The guessed greatest number of values.
    pub likely: Option<u64>,
    /// Whether it may hold a value of the very position at which it is read.
    pub takes_present: bool,
}

/// What is known of the one instance of each table that the unrolling follows.
#[derive(Default)]
pub struct TrackedInstances {
    /// The parts of its key, by their number and type.
    pub key: HashMap<(usize, Type), Term>,
    pub known: HashMap<(TableId, InstanceProperty, i64), Term>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum InstanceProperty {
    Lasts,
    ExistedBefore,
    IsSpawned,
    HasNewKey,
    IsDue(Period),
    PeriodStart(Period),
    Age,
}

/// The state of accesses to instances, and the unknowns that stand for untracked ones.
#[derive(Default)]
pub struct OtherInstances {
    /// The stream and the key of the lookup around the present expression.
    pub sought: Option<(StreamId, Vec<Term>)>,
    /// The key of the instance for which an aggregation's condition is evaluated.
    pub visited: Vec<Term>,
    pub gathered: Option<AggregateTerms>,
    /// The values read so far, by stream, key, offset and position, so that equal reads get the same unknown.
    pub reads: HashMap<(StreamId, Vec<Term>, i64, i64), MaybeValue>,
    pub counts: HashMap<AggregatedValues, Term>,
    pub aggregates: HashMap<(AggregatedValues, Aggregation), AggregateTerms>,
    /// Values that nothing defines, each with its position and whether it may be of that instant.
    pub values: HashMap<StreamId, Vec<(i64, bool, MaybeValue)>>,
}

/// What is aggregated: a stream, which of its values, [`Members::takes_present`], and the position.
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

    /// The noted values of `stream` that stem from positions that `applies` accepts.
    pub fn values_of(&self, stream: StreamId, applies: impl Fn(i64) -> bool) -> Vec<(i64, MaybeValue)> {
        let all = self.values.get(&stream).into_iter().flatten();
        let timely = all.filter(|&&(at, takes_present, _)| applies(at - i64::from(!takes_present)));
        timely.map(|&(at, _, maybe)| (at, maybe)).collect()
    }
}
