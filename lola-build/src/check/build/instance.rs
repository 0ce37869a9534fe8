//! Tables, and the scopes through which an access reaches an instance.
//!
//! | written | becomes |
//! | --- | --- |
//! | `s(key).hold(or: d)` and every other access with a key | that access inside a lookup of `key` |
//! | the same in `s` itself, with its own key | the plain access |
//! | a window over `s` from a local clock | a window over an *echo*: a part of the reader that repeats the values of `s` |
//!
//! So a window always lies in the instance of its stream, and a local one has no value from before the spawn.

use super::access::Asked;
use super::{Builder, Pace};
use crate::check::pacing::{Instance, is_own_key};
use crate::desugar::{self, DeclarationKind, Reach};
use crate::diagnostic::Span;
use crate::ir::{
    BinaryOp, Binder, Clock, Expr, ExprKind, Local, Pacing, Scope, StreamId, Table, TableId, Tree, Type,
    Value, WindowClock, field_name,
};

impl Builder<'_> {
    pub(super) fn table(&mut self, owner: usize, written: &desugar::Lifecycle) -> Option<Table> {
        // The key's streams follow the clause, so the table waits for one that follows them.
        let (clause, span) =
            (self.uses.stream(written.spawn)?, self.desugared.declarations[written.spawn].span);
        let pacing = self.pacings?.of_stream(written.spawn);
        let clock = pacing.map(|pacing| Clock { pacing, condition: self.is_fresh(clause, span) });
        let spawn = self.add_hidden(clause, Type::Bool, clock, span);
        self.spec.streams[spawn.0].expr = Some(self.literal(Value::Bool(true), span));
        let key = self.key(owner);
        let parameters = written.parameters.iter().zip(&key).flat_map(|(name, fields)| {
            fields.paths().into_iter().map(|(stream, path)| (field_name(&name.text, &path), stream))
        });
        Some(Table {
            owner: self.uses.stream(owner)?,
            parameters: parameters.collect(),
            key,
            spawn,
            close: written.close.and_then(|close| self.uses.stream(close)),
            capacity: written.capacity,
        })
    }

    fn own_table(&self) -> Option<TableId> {
        self.spec[self.reader?].table
    }

    /// The written declaration of the reader's table, and that table.
    fn own_life(&self) -> Option<(usize, &desugar::Lifecycle)> {
        let home = self.desugared.home(self.declaration)?;
        Some((home, self.desugared.lifecycles.get(&home)?))
    }

    pub(super) fn is_in_close(&self) -> bool {
        let clause = self.desugared.declarations[self.declaration]
            .owner()
            .map_or(self.declaration, |owner| owner.declaration);
        matches!(self.desugared.declarations[clause].kind, DeclarationKind::Close(_))
    }

    /// `None` after an error.
    pub(super) fn among_instances(&mut self, written: &desugar::Expr, asked: Asked) -> Option<ExprKind> {
        let reach = if let desugar::Access::Window(window) = asked.access { Some(window) } else { None };
        let table = self.spec[asked.stream].table;
        let is_own = table == self.own_table();
        let binder = match reach.map(|window| (window.reach, window.aggregation)) {
            Some((Reach::Nanos(_), _)) if matches!(self.pace, Some(Pace::Local(_))) => {
                return self.local_window(asked, &Instance::read_by(written, asked.target), is_own);
            }
            _ if table.is_none() || !self.uses.is_written_stream(asked.target) => {
                return self.direct(asked, WindowClock::Global);
            }
            Some((Reach::Instances { is_fresh_only }, aggregation)) => {
                Binder::Gather { stream: asked.stream, is_fresh_only, aggregation }
            }
            _ if is_own && !self.is_in_own_lookup && is_own_key(written, self.uses.key_of(written).len()) => {
                return self.direct(asked, WindowClock::Global);
            }
            _ => Binder::Lookup(asked.stream),
        };
        let operands = written.as_read().map_or(&[][..], |read| read.instances.expressions());
        let outer = self.is_in_own_lookup;
        let operands = operands.iter().flat_map(|operand| self.fields(operand)).collect();
        self.is_in_own_lookup |= is_own;
        let body = self.direct(asked, WindowClock::Global);
        self.is_in_own_lookup = outer;
        let body = self.node(body?, if asked.is_test { Type::Bool } else { asked.ty }, asked.span);
        Some(ExprKind::Scope(Box::new(Scope { binder, operands, body })))
    }

    /// Whether it has a value now.
    pub(super) fn has_value(&mut self, instance: &Instance, span: Span) -> Option<Expr> {
        let stream = self.uses.stream(instance.declaration)?;
        let is_fresh = self.is_fresh(stream, span);
        Some(self.within(instance, stream, is_fresh))
    }

    /// `body`, which reads `stream`, for that instance.
    fn within(&mut self, instance: &Instance, stream: StreamId, body: Expr) -> Expr {
        let table = self.spec[stream].table;
        if table.is_none() || (table == self.own_table() && instance.has_key_in_order()) {
            return body;
        }
        let (own, ty, span) =
            (self.own_life().map_or(Vec::new(), |(home, _)| self.key(home)), body.ty, body.span);
        let all: Vec<StreamId> = own.iter().flat_map(Tree::leaves).collect();
        let given = instance.key.iter().filter_map(|&parameter| own.get(parameter)).flat_map(Tree::leaves);
        let operands = given.filter_map(|key| {
            let index = all.iter().position(|&each| each == key)?;
            Some(self.node(ExprKind::Local(Local::Parameter(index)), self.spec[key].ty, span))
        });
        let scope = Scope { binder: Binder::Lookup(stream), operands: operands.collect(), body };
        self.node(ExprKind::Scope(Box::new(scope)), ty, span)
    }

    fn local_window(&mut self, asked: Asked, instance: &Instance, is_own: bool) -> Option<ExprKind> {
        if is_own && !self.is_in_own_lookup {
            return self.direct(asked, WindowClock::Local { cleared_by: None });
        }
        let (home, own) = self.own_life()?;
        let (lives, theirs) = (&self.pacings?.lives, self.desugared.lifecycles.get(&asked.target));
        let is_twin = lives.get(&home) == lives.get(&asked.target)
            && instance.has_key_in_order()
            && theirs.is_some_and(|theirs| theirs.capacity == own.capacity);
        // A closed instance takes its values with it, also those that another stream has gathered.
        let close = theirs.and_then(|theirs| theirs.close).filter(|_| !is_twin);
        let cleared_by = close.and_then(|close| {
            self.echo(
                &Instance { declaration: close, ..instance.clone() },
                self.uses.stream(close)?,
                false,
                asked.span,
            )
        });
        let stream = self.echo(instance, asked.stream, is_twin, asked.span)?;
        self.direct(Asked { stream, ..asked }, WindowClock::Local { cleared_by })
    }

    /// A part of the reader with the values of `source`, a stream of `instance`, which may be spawned with the reader's.
    fn echo(&mut self, instance: &Instance, source: StreamId, is_twin: bool, span: Span) -> Option<StreamId> {
        let table = self.own_table()?;
        if let Some(&known) = self.echoes.get(&(table, source, instance.key.clone())) {
            return Some(known);
        }
        let pacing = match self.pacings?.of_stream(instance.declaration)? {
            Pacing::Local(_) if !is_twin => Pacing::Periods([].into()),
            same => same,
        };
        let (ty, is_fresh) = (self.spec[source].ty, self.is_fresh(source, span));
        let mut condition = self.within(instance, source, is_fresh);
        // A twin's deadlines are the reader's. Said here, the proof need not relate two tables.
        if let Pacing::Local(periods) = &pacing {
            let each = periods.iter().map(|&period| ExprKind::Local(Local::IsDue(period)));
            let each = Vec::from_iter(each.map(|is_due| self.node(is_due, Type::Bool, span)));
            let is_due = self.joined(BinaryOp::Or, each, span);
            condition = self.joined(BinaryOp::And, [is_due, condition], span);
        }
        let echo = self.add_hidden(self.reader?, ty, Some(Clock { pacing, condition }), span);
        let value = self.present(source, span);
        self.spec.streams[echo.0].expr = Some(self.within(instance, source, value));
        self.echoes.insert((table, source, instance.key.clone()), echo);
        Some(echo)
    }
}
