//! A spec with every name resolved, every type known and every constant replaced by its value.

use super::{Clock, Expr, ExprKind, Table, TableId, Type, Whole, Window, WindowClock};
use crate::diagnostic::Span;
use std::collections::HashMap;
use std::ops::Index;

/// A stream's place in [`Spec::streams`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StreamId(pub usize);

#[derive(Debug, Default)]
pub struct Spec {
    /// Inputs, outputs, triggers and assumptions, in the order written, and then the hidden streams.
    pub streams: Vec<Stream>,
    pub windows: Vec<Window>,
    pub tables: Vec<Table>,
    /// In the order of their streams, hidden ones included.
    pub tuples: Vec<Whole>,
    /// Its streams have values at instants, and not at every position.
    pub is_timed: bool,
    /// By an input's name, where its `#[from="…"]` says that it is in a log.
    pub origins: HashMap<String, String>,
}

#[derive(Debug)]
pub struct Stream {
    /// `trigger#K` for a trigger or an assumption. A hidden stream has its owner's.
    pub name: String,
    pub role: Role,
    pub ty: Type,
    /// Inputs have none. An assumption's is its condition, as written.
    pub expr: Option<Expr>,
    /// Only in a timed spec, and not for inputs. `expr` is evaluated where it holds.
    pub clock: Option<Clock>,
    /// It is evaluated in each instance of this.
    pub table: Option<TableId>,
    /// The whole declaration; for an input, its name.
    pub span: Span,
}

#[derive(Debug, PartialEq, Eq)]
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

#[derive(Debug, PartialEq, Eq)]
pub struct Trigger {
    /// In the numbering that triggers and assumptions share.
    pub index: usize,
    pub message: String,
    /// An assumption raises its alarm when its condition is false.
    pub is_assumption: bool,
    /// Those of a formatted message. They have values where the alarm is raised.
    pub arguments: Vec<StreamId>,
}

impl Stream {
    /// For a hidden stream, the one that it is a part of.
    pub fn owner(&self) -> Option<StreamId> {
        if let Role::Hidden { owner } = self.role { Some(owner) } else { None }
    }

    /// Whether its instants are deadlines, which are never those of any other kind of stream.
    pub fn is_periodic(&self) -> bool {
        self.clock.as_ref().is_some_and(|clock| clock.pacing.is_periodic())
    }

    /// Its clock's condition and its expression.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.clock.iter().map(|clock| &clock.condition).chain(&self.expr)
    }
}

impl Spec {
    /// What it has beyond one value for each stream at each position, and offsets.
    pub fn extension(&self) -> Option<&'static str> {
        if self.is_timed { Some("timed specs") } else { self.windows.first().map(|_| "windows") }
    }

    /// Whether a trigger's alarms carry values: a key, or the arguments of a message.
    pub fn has_details(&self, id: StreamId) -> bool {
        matches!(&self[id].role, Role::Trigger(trigger) if !trigger.arguments.is_empty() || !self.parameters(id).is_empty())
    }

    /// Whether a verdict can be too large to make anew at each instant, so that the monitor keeps one.
    pub fn keeps_verdict(&self) -> bool {
        !self.tables.is_empty() || self.triggers().any(|(id, _)| self.has_details(id))
    }

    /// The parameters of the instances in which a stream is evaluated.
    pub fn parameters(&self, id: StreamId) -> &[(String, StreamId)] {
        self[id].table.map_or(&[], |table| &self[table].parameters)
    }

    /// The stream that a window is written on. From a local clock it may be over a hidden one that repeats it.
    pub fn windowed(&self, window: &Window) -> StreamId {
        let (mut written, is_echo) =
            (window.stream, window.clock != WindowClock::Global && self[window.stream].owner().is_some());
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
        self.iter().filter(|(_, stream)| stream.owner().is_none())
    }

    /// The inputs and the outputs.
    pub fn named(&self) -> impl Iterator<Item = (StreamId, &Stream)> + Clone {
        self.iter().filter(|(_, stream)| matches!(stream.role, Role::Input | Role::Output))
    }

    /// The stream that the user knows `id` as: itself, unless it is hidden or a field of a tuple.
    pub fn shown_as(&self, id: StreamId) -> StreamId {
        self.head(self[id].owner().unwrap_or(id))
    }

    pub fn inputs(&self) -> impl Iterator<Item = (StreamId, &Stream)> + Clone {
        self.iter().filter(|(_, stream)| stream.role == Role::Input)
    }

    pub fn outputs(&self) -> impl Iterator<Item = (StreamId, &Stream)> + Clone {
        self.iter().filter(|(_, stream)| stream.role == Role::Output)
    }

    /// Triggers and assumptions, by index.
    pub fn triggers(&self) -> impl Iterator<Item = (StreamId, &Trigger)> + Clone {
        self.iter().filter_map(|(id, stream)| match &stream.role {
            Role::Trigger(trigger) => Some((id, trigger)),
            _ => None,
        })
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
