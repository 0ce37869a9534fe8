//! A spec with every name resolved, every type known and every constant replaced by its value.

use super::{
    Clock, ElementMarks, Expr, ExprKind, Guards, InstantKind, Pacing, Pattern, Requirement, Signal, Table,
    TableId, Timer, TimerCall, Tree, Trigger, Tunable, Type, Value, Whole, WholeTunable, Window, WindowClock,
    WrittenClauses,
};
use crate::diagnostic::Span;
use std::collections::{BTreeMap, HashMap};
use std::ops::Index;

/// A stream's place in [`Spec::streams`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StreamId(pub usize);

#[derive(Debug, Default)]
pub struct Spec {
    /// Inputs, outputs, triggers and assumptions, in the order written, and then the hidden streams and the inputs
    /// that stand for tunables.
    pub streams: Vec<Stream>,
    pub windows: Vec<Window>,
    pub tables: Vec<Table>,
    pub timers: Vec<Timer>,
    /// What the streams mean that were calls of timer functions, with or without time. Calls whose length is computed
    /// from floats are left out.
    pub timer_calls: HashMap<StreamId, TimerCall>,
    pub patterns: Vec<Pattern>,
    /// The written signals and the triggers that are signals, a tuple by its head. Only a timed spec has any.
    pub signals: BTreeMap<StreamId, Signal>,
    /// The tuples, arrays, structs and enums in the order of their streams, hidden ones included.
    pub tuples: Vec<Whole>,
    pub tunables: Vec<Tunable>,
    pub whole_tunables: Vec<WholeTunable>,
    /// By name, the type of each constant. The prover computes its value anew.
    pub constant_types: HashMap<String, Tree<Type>>,
    /// By name, the value of each constant, for the tests.
    pub constants: BTreeMap<String, Tree<Value>>,
    pub element_marks: ElementMarks,
    /// Whether the streams have values at instants, and not at every position.
    pub is_timed: bool,
    /// By the name of an input or a tunable, where its `#[from="…"]` says that it is in a log.
    pub origins: HashMap<String, String>,
    /// The `///` comment before each stream or trigger that has one.
    pub descriptions: HashMap<StreamId, String>,
    /// In a timed spec, the clauses of each stream with a pacing of its own.
    pub clauses: HashMap<StreamId, WrittenClauses>,
    pub guards: Guards,
    /// Where the text has a reduction such as `sum(cells)`, and the type of its result. Its operations count as one.
    pub reductions: HashMap<Span, Type>,
}

#[derive(Debug)]
pub struct Stream {
    /// `trigger#K` for a trigger or an assumption. A hidden stream has its owner's.
    pub name: String,
    pub role: Role,
    pub ty: Type,
    /// The defining expression, which an input lacks. An assumption's is its condition, as written.
    pub expr: Option<Expr>,
    /// Where `expr` is evaluated. Only the streams of a timed spec have a clock, and no input has one.
    pub clock: Option<Clock>,
    /// The table in each of whose instances the stream is evaluated.
    pub table: Option<TableId>,
    /// The whole declaration; for an input, its name.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    Output,
    Trigger(Trigger),
    /// A part of `owner` that a rewrite has made a stream. Users see only its faults, as the owner's.
    /// The head of a tuple output is its own owner.
    Hidden {
        owner: StreamId,
    },
}

impl Stream {
    pub fn as_trigger(&self) -> Option<&Trigger> {
        if let Role::Trigger(trigger) = &self.role { Some(trigger) } else { None }
    }

    pub fn as_requirement(&self) -> Option<Requirement> {
        self.as_trigger()?.requirement
    }

    pub fn is_requirement(&self) -> bool {
        self.as_requirement().is_some()
    }

    /// For a hidden stream, the one that it is a part of.
    pub fn owner(&self) -> Option<StreamId> {
        if let Role::Hidden { owner } = self.role { Some(owner) } else { None }
    }

    /// Whether it is the stream `name`, or lies in that as `legs[1].x` does in `legs[1]` and in `legs`.
    pub fn is_part_of(&self, name: &str) -> bool {
        self.name.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
    }

    /// Whether the stream has its values at deadlines, and so never at an event.
    pub fn is_periodic(&self) -> bool {
        self.clock.as_ref().is_some_and(|clock| clock.pacing.is_periodic())
    }

    /// Whether it is a signal or a part of one in a timed spec, and so can have values at events and at deadlines.
    pub fn is_signal(&self) -> bool {
        self.clock.as_ref().is_some_and(|clock| clock.pacing == Pacing::Signal)
    }

    /// Whether it can have a value at an instant of this kind.
    pub fn takes_part_in(&self, kind: InstantKind) -> bool {
        self.is_signal() || self.is_periodic() == (kind == InstantKind::Deadline)
    }

    /// Whether some instant can give both streams a value.
    pub fn can_meet(&self, other: &Self) -> bool {
        self.is_signal() || other.is_signal() || self.is_periodic() == other.is_periodic()
    }

    /// Its clock's condition and its expression.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.clock.iter().map(|clock| &clock.condition).chain(&self.expr)
    }
}

impl Spec {
    /// Whether a trigger's alarms carry values: a key, or the arguments of a message.
    pub fn has_details(&self, id: StreamId) -> bool {
        matches!(&self[id].role, Role::Trigger(trigger) if !trigger.arguments.is_empty() || !self.parameters(id).is_empty())
    }

    /// The parameters of the instances in which a stream is evaluated.
    pub fn parameters(&self, id: StreamId) -> &[(String, StreamId)] {
        self[id].table.map_or(&[], |table| &self[table].parameters)
    }

    /// The stream that a window is written on. From a local clock it may be over a hidden one that repeats it.
    pub fn windowed(&self, window: &Window) -> StreamId {
        let mut written = window.stream;
        let is_echo = window.clock != WindowClock::Global && self[window.stream].owner().is_some();
        for expr in self[window.stream].expr.iter().filter(|_| is_echo) {
            expr.walk(&mut |inner| {
                if let ExprKind::Access(stream, _) = inner.kind {
                    written = stream;
                }
            });
        }
        written
    }

    pub fn tables(&self) -> impl Iterator<Item = (TableId, &Table)> + Clone {
        self.tables.iter().enumerate().map(|(index, table)| (TableId(index), table))
    }

    pub fn iter(&self) -> impl Iterator<Item = (StreamId, &Stream)> + Clone {
        self.streams.iter().enumerate().map(|(index, stream)| (StreamId(index), stream))
    }

    /// The streams that the user wrote.
    pub fn written(&self) -> impl Iterator<Item = (StreamId, &Stream)> + Clone {
        self.iter().filter(|(id, stream)| stream.owner().is_none() && self.tunable_of(*id).is_none())
    }

    /// The inputs and the outputs.
    pub fn named(&self) -> impl Iterator<Item = (StreamId, &Stream)> + Clone {
        self.written().filter(|(_, stream)| matches!(stream.role, Role::Input | Role::Output))
    }

    /// The stream that the user knows `id` as: itself, unless it is hidden or a field of a tuple.
    pub fn shown_as(&self, id: StreamId) -> StreamId {
        self.head(self[id].owner().unwrap_or(id))
    }

    /// The trigger that `id` is, or is a part of.
    pub fn trigger_of(&self, id: StreamId) -> Option<&Trigger> {
        self[self.shown_as(id)].as_trigger()
    }

    /// The name that faults and reports give to `id`. That of a named trigger, and of its parts, is the one in its label.
    pub fn name_in_faults(&self, id: StreamId) -> &str {
        self.trigger_of(id).and_then(|trigger| trigger.label.name.as_deref()).unwrap_or(self.name(id))
    }

    /// A stream's pacing as a spec would write it. An input is paced by itself.
    pub fn written_pacing(&self, id: StreamId) -> String {
        match &self[id].clock {
            Some(clock) => clock.pacing.written(|input| self.name(input)),
            None => format!("@{}", self.name(id)),
        }
    }

    /// Whether `id` is an assertion or a part of one.
    pub fn is_in_assertion(&self, id: StreamId) -> bool {
        self.trigger_of(id).is_some_and(|trigger| trigger.is_assertion)
    }

    /// The written inputs, and then those that stand for tunables.
    pub fn inputs(&self) -> impl Iterator<Item = (StreamId, &Stream)> + Clone {
        self.iter().filter(|(_, stream)| stream.role == Role::Input)
    }

    pub fn written_inputs(&self) -> impl Iterator<Item = (StreamId, &Stream)> + Clone {
        self.written().filter(|(_, stream)| stream.role == Role::Input)
    }

    pub fn outputs(&self) -> impl Iterator<Item = (StreamId, &Stream)> + Clone {
        self.iter().filter(|(_, stream)| stream.role == Role::Output)
    }

    /// Triggers, requirements and assumptions, by index.
    pub fn triggers(&self) -> impl Iterator<Item = (StreamId, &Trigger)> + Clone {
        self.iter().filter_map(|(id, stream)| Some((id, stream.as_trigger()?)))
    }
}

impl Index<StreamId> for Spec {
    type Output = Stream;

    fn index(&self, id: StreamId) -> &Stream {
        &self.streams[id.0]
    }
}

impl Index<TableId> for Spec {
    type Output = Table;

    fn index(&self, id: TableId) -> &Table {
        &self.tables[id.0]
    }
}
