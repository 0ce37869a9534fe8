//! Tables, and the scopes through which an access reaches an instance.
//!
//! | written | becomes |
//! | --- | --- |
//! | `s(key).hold(or: d)` and every other access with a key | that access inside a lookup of `key` |
//! | the same in `s` itself, with its own key | the plain access |
//! | a window over `s` from a local clock | a window over an *echo*: a hidden stream of the reader that repeats the values of `s` |
//!
//! So a window always lies in the instance of its stream, and a local one has no value from before the spawn.

use super::access::AccessRequest;
use super::builder::Builder;
use super::tuple::FieldPath;
use crate::check::pacing::{ClausePacing, NamedInstance, is_own_key};
use crate::desugar::{self, ClauseId, DeclarationId, DeclarationKind, Over};
use crate::diagnostic::Span;
use crate::ir::{
    BinaryOp, Binder, Clock, Expr, ExprKind, Local, Pacing, Scope, StreamId, Table, TableId, Tree, Type,
    Value, WindowClock,
};

impl Builder<'_> {
    pub fn table(&mut self, owner: DeclarationId, written: &desugar::Lifecycle) -> Option<Table> {
        // The streams of the key are evaluated after the `spawn` clause. So the table spawns on a new stream, which comes after them.
        let clause = self.uses.stream(written.spawn)?;
        let span = self.desugared[written.spawn].span;
        let pacing = self.pacings?.of_stream(written.spawn);
        let clock = self.clock_of(clause, pacing, span);
        let spawn = self.add_hidden(clause, Type::Bool, clock, span);
        self.spec.streams[spawn.0].expr = Some(self.literal(Value::Bool(true), span));
        let key = self.key(owner);
        let parameters = written.parameters.iter().zip(&key).flat_map(|(name, fields)| {
            fields.paths().into_iter().map(|(stream, path)| (fields.name_at(&name.text, &path), stream))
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

    /// The streams that give the parameters of the declaration `of`.
    pub fn key(&self, of: DeclarationId) -> Vec<Tree<StreamId>> {
        let declarations = self.desugared.key(of).iter();
        declarations.filter_map(|&key| self.streams_of(key).cloned()).collect()
    }

    /// The number of that field of a parameter, among all Bools and integers of the key.
    pub fn place_in_key(&self, of: DeclarationId, parameter: usize, path: FieldPath) -> Option<usize> {
        let key = self.key(of);
        let stream = key.get(parameter)?.at(path.steps)?.leaf()?;
        key.iter().flat_map(Tree::leaves).position(|field| field == stream)
    }

    fn own_table(&self) -> Option<TableId> {
        self.spec[self.reader?].table
    }

    pub fn is_in_close(&self) -> bool {
        let clause = self.desugared.written_clause(ClauseId::first_of(self.declaration));
        matches!(self.desugared[clause.declaration].kind, DeclarationKind::Close(_))
    }

    /// Builds an access inside the scope that finds its instances, if it needs one. Gives `None` after an error.
    pub fn among_instances(&mut self, request: AccessRequest) -> Option<ExprKind> {
        use desugar::{Access::Window, Aggregate};
        let AccessRequest { written, target, stream, .. } = request;
        let table = self.spec[stream].table;
        let is_own = table == self.own_table();
        let binder = match request.access {
            Window(Aggregate { over: Over::Nanos(_), .. })
                if self.clause_pacing.is_some_and(ClausePacing::is_local) =>
            {
                return self.local_window(request, &NamedInstance::read_by(written, target), is_own);
            }
            _ if table.is_none() || !self.desugared[target].is_independent_stream() => {
                return self.direct(request, WindowClock::Global);
            }
            Window(Aggregate { over: Over::Instances { is_fresh_only }, aggregation, .. }) => {
                Binder::Gather { stream, is_fresh_only, aggregation }
            }
            _ if is_own
                && !self.is_in_own_lookup
                && is_own_key(written, self.desugared.key(target).len()) =>
            {
                return self.direct(request, WindowClock::Global);
            }
            _ => Binder::Lookup(stream),
        };
        let operands = written.instance_operands().iter().flat_map(|operand| self.fields(operand)).collect();
        let outer = self.is_in_own_lookup;
        self.is_in_own_lookup |= is_own;
        let body = self.direct(request, WindowClock::Global);
        self.is_in_own_lookup = outer;
        let body = self.node(body?, request.result_type(), request.span);
        Some(ExprKind::Scope(Box::new(Scope { binder, operands, body })))
    }

    /// For each of `instances`, whether it has a value now.
    pub fn have_values(&mut self, instances: &[NamedInstance], span: Span) -> Vec<Expr> {
        let tests = instances.iter().filter_map(|instance| {
            let stream = self.uses.stream(instance.declaration)?;
            let is_fresh = self.is_fresh(stream, span);
            Some(self.within(instance, stream, is_fresh))
        });
        tests.collect()
    }

    /// `body`, which reads `stream`, for that instance.
    fn within(&mut self, instance: &NamedInstance, stream: StreamId, body: Expr) -> Expr {
        let table = self.spec[stream].table;
        if table.is_none() || (table == self.own_table() && instance.has_key_in_order()) {
            return body;
        }
        let own = self.desugared.table_owner(self.declaration).map_or(Vec::new(), |owner| self.key(owner));
        let all: Vec<StreamId> = own.iter().flat_map(Tree::leaves).collect();
        let given = instance.key.iter().filter_map(|&parameter| own.get(parameter)).flat_map(Tree::leaves);
        let operands = given.filter_map(|key| {
            let index = all.iter().position(|&each| each == key)?;
            Some(self.node(ExprKind::Local(Local::Parameter(index)), self.spec[key].ty, body.span))
        });
        let key = operands.collect();
        self.lookup(stream, key, body)
    }

    /// A window over time whose reader has a local period. `is_own` says that its stream lies in the reader's table.
    fn local_window(
        &mut self,
        request: AccessRequest,
        instance: &NamedInstance,
        is_own: bool,
    ) -> Option<ExprKind> {
        if is_own && !self.is_in_own_lookup {
            return self.direct(request, WindowClock::Local { cleared_by: None });
        }
        let owner = self.desugared.table_owner(self.declaration)?;
        let theirs = self.desugared.lifecycles.get(&request.target);
        // A twin is an instance that comes and goes with the reader's own.
        let is_twin = self.pacings?.have_one_lifecycle(owner, request.target)
            && instance.has_key_in_order()
            && theirs.is_some_and(|theirs| theirs.capacity == self.desugared.lifecycles[&owner].capacity);
        // A closed instance takes its values with it, also those that another stream has gathered.
        let close = theirs.and_then(|theirs| theirs.close).filter(|_| !is_twin);
        let cleared_by = close.and_then(|close| {
            let closing = NamedInstance { declaration: close, ..instance.clone() };
            self.echo(&closing, self.uses.stream(close)?, false, request.span)
        });
        let stream = self.echo(instance, request.stream, is_twin, request.span)?;
        self.direct(AccessRequest { stream, ..request }, WindowClock::Local { cleared_by })
    }

    /// A hidden stream in the reader's table that repeats the values which `source` has in `instance`.
    fn echo(
        &mut self,
        instance: &NamedInstance,
        source: StreamId,
        is_twin: bool,
        span: Span,
    ) -> Option<StreamId> {
        let table = self.own_table()?;
        if let Some(&known) = self.echoes.get(&(table, source, instance.key.clone())) {
            return Some(known);
        }
        let pacing = match self.pacings?.of_stream(instance.declaration)? {
            Pacing::Local(_) if !is_twin => Pacing::Periods([].into()),
            same => same,
        };
        let ty = self.spec[source].ty;
        let is_fresh = self.is_fresh(source, span);
        let mut condition = self.within(instance, source, is_fresh);
        // A twin has the reader's deadlines. The clock says so, so that the proof need not relate two tables.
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
