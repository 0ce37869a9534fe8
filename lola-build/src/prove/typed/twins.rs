//! Finds hidden streams that are copies of each other, and tables that have the same instances.
//!
//! Each copy of a filter such as `once(p)` gets hidden streams of its own, and so does each copy of a `spawn` or a `close`.
//! A read may find its value only because the copies agree. They do if their equations are the same but for the names of
//! the hidden streams, since those equations have only one solution.

use super::trust::is_written;
use crate::ir::{Access, Binder, Expr, ExprKind, Spec, StreamId, TableId};
use std::collections::{HashMap, VecDeque};

#[derive(Default)]
pub struct Twins {
    streams_by_text: HashMap<String, StreamId>,
    streams: HashMap<StreamId, StreamId>,
    tables_by_text: HashMap<String, TableId>,
    tables: HashMap<TableId, TableId>,
}

impl Twins {
    /// The first stream that was asked about and has the same equations as `id`, and so the same values.
    pub fn first_stream(&mut self, spec: &Spec, id: StreamId) -> StreamId {
        if !may_be_a_copy(spec, id) || spec.tuple(id).is_some() {
            return id;
        } else if let Some(&first) = self.streams.get(&id) {
            return first;
        }
        let text = Equations::of(spec, [id], |table| Some(self.first_table(spec, table)));
        let first = *self.streams_by_text.entry(text).or_insert(id);
        self.streams.insert(id, first);
        first
    }

    /// The first table that was asked about and has the same capacity, `spawn`, key and `close` as `id`. The two make
    /// and remove the same instances at the same instants.
    pub fn first_table(&mut self, spec: &Spec, id: TableId) -> TableId {
        *self.tables.entry(id).or_insert_with(|| {
            let table = &spec[id];
            let key = table.parameters.iter().map(|&(_, field)| field);
            let lifecycle = key.chain([table.spawn]).chain(table.close);
            let equations = Equations::of(spec, lifecycle, |other| (other != id).then_some(other));
            let text = format!("{} {} {equations}", table.capacity, table.parameters.len());
            *self.tables_by_text.entry(text).or_insert(id)
        })
    }
}

/// Whether it is a hidden stream of a timed spec, and not the head of a written tuple.
fn may_be_a_copy(spec: &Spec, id: StreamId) -> bool {
    spec[id].clock.is_some() && !is_written(spec, id)
}

/// Writes down some streams and all the hidden ones that they read, which it numbers in the order of their first mention.
struct Equations<'a> {
    spec: &'a Spec,
    numbers: HashMap<StreamId, usize>,
    unwritten: VecDeque<StreamId>,
}

impl<'a> Equations<'a> {
    fn of(
        spec: &'a Spec,
        streams: impl IntoIterator<Item = StreamId>,
        mut name_of_table: impl FnMut(TableId) -> Option<TableId>,
    ) -> String {
        let mut equations = Self { spec, numbers: HashMap::new(), unwritten: VecDeque::new() };
        let mut text = String::from_iter(streams.into_iter().map(|id| equations.name(id) + ","));
        while let Some(id) = equations.unwritten.pop_front() {
            let stream = &spec[id];
            let pacing = stream.clock.as_ref().map(|clock| &clock.pacing);
            text += &format!("\n{:?} {pacing:?}", stream.table.map(&mut name_of_table));
            for expr in stream.expressions() {
                expr.walk(&mut |node| {
                    text += &format!(" {} {} {};", node.ty, node.parts().count(), equations.describe(node));
                });
            }
        }
        text
    }

    fn name(&mut self, id: StreamId) -> String {
        if !may_be_a_copy(self.spec, id) {
            return format!("{id:?}");
        }
        let next = self.numbers.len();
        let number = self.numbers.entry(id).or_insert_with(|| {
            self.unwritten.push_back(id);
            next
        });
        format!("#{number}")
    }

    /// All that tells a node from another with the same type and the same parts.
    fn describe(&mut self, node: &Expr) -> String {
        match &node.kind {
            ExprKind::Literal(value) => format!("{:?}", value.word()),
            ExprKind::Access(stream, access) => {
                let how = match *access {
                    Access::Present { .. } => "present".into(),
                    Access::Offset { offset, .. } => format!("{offset}"),
                    Access::IsFresh | Access::Ahead(_) => format!("{access:?}"),
                    Access::Window(id, reading) => {
                        let window = self.spec.windows[id.0];
                        let over = self.name(window.stream);
                        format!("{:?}", (over, window.aggregation, window.extent, window.clock, reading))
                    }
                };
                format!("{} {how}", self.name(*stream))
            }
            ExprKind::Instant(_) | ExprKind::Local(_) => format!("{:?}", node.kind),
            ExprKind::Scope(scope) => match scope.binder {
                Binder::Lookup(stream) => format!("lookup {}", self.name(stream)),
                Binder::Gather { stream, is_fresh_only, aggregation } => {
                    format!("gather {} {is_fresh_only} {aggregation:?}", self.name(stream))
                }
            },
            ExprKind::Unary(op, _) => format!("{op:?}"),
            ExprKind::Chain(_, links) => {
                format!("{:?}", Vec::from_iter(links.iter().map(|link| (link.op, link.ty))))
            }
            ExprKind::If(_) => "if".into(),
        }
    }
}
