//! The typed spec at any one instant, or without time at any one position.
//!
//! All that an expression can read is an unknown. What is assumed of those is true of every run: the clocks of the
//! streams, and how periods divide each other.

use super::twins::Twins;
use super::{Effort, Evaluator, Formula, Logic, trust};
use crate::ir::{
    Access, Aggregation, Binder, Expr, ExprKind, Extent, Instant, InstantKind, IntType, Local, Period,
    Reading, Role, Scope, Spec, StreamId, TableId, Type, Window, WindowClock,
};
use crate::prove::logic::{Sort, Term};
use std::collections::{HashMap, VecDeque};

pub const NANOS: Type = Type::Int(IntType::UInt64);

/// An instance, by its table and its key.
type Instance = (TableId, Vec<Term>);
/// A stream, and in a table its instance.
type Source = (StreamId, Option<Instance>);

/// What an unknown stands for.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Unknown {
    HasValue(Source),
    Value(Source),
    /// Whether it has had so many values before the instant, and the oldest of those.
    HasHad(Source, u64),
    Past(Source, u64),
    Window(Source, Aggregation, Extent, WindowClock, Reading),
    /// An aggregation over instances, with its condition and the number of such conditions around it.
    Gathered(Binder, Vec<Term>, usize, Reading),
    /// A parameter of the instance that a condition tests, after the number of such conditions around it.
    Visited(usize, usize, Type),
    /// A parameter of the instance that the claim is about.
    Parameter(usize),
    Exists(Instance),
    Age(Instance),
    /// Whether a period is due, on the monitor's clock or on that of an instance.
    IsDue(Option<Instance>, Period),
    Instant(Instant),
}

/// What the stream, the lookups and the aggregations around an expression have bound.
#[derive(Clone, Default)]
struct Bindings {
    own: Option<Instance>,
    found: Option<Source>,
    gathered: Option<(Binder, Vec<Term>)>,
    /// How many conditions of aggregations lie around the expression.
    depth: usize,
}

pub struct AnyInstant<'a> {
    pub spec: &'a Spec,
    pub logic: &'a Logic,
    effort: Effort,
    /// The stream whose clock or expression was evaluated last.
    reader: Option<StreamId>,
    unknowns: HashMap<Unknown, Formula<'a>>,
    dues: Vec<(Option<Instance>, Period, Formula<'a>)>,
    /// The streams that were mentioned, and whose clocks are not assumed yet.
    without_clock: VecDeque<Source>,
    twins: Twins,
    bound: Bindings,
    /// Where anything that was evaluated has a fault.
    pub faults: Formula<'a>,
    /// For each read that was evaluated and has no default: that it finds a value wherever it is reached.
    pub reads: Vec<Formula<'a>>,
}

impl<'a> AnyInstant<'a> {
    /// With a table, all is about any one of its instances.
    pub fn new(spec: &'a Spec, logic: &'a Logic, table: Option<TableId>, effort: Effort) -> Self {
        let mut instant = Self {
            spec,
            logic,
            effort,
            reader: None,
            unknowns: HashMap::new(),
            dues: Vec::new(),
            without_clock: VecDeque::new(),
            twins: Twins::default(),
            bound: Bindings::default(),
            faults: logic.truth(false),
            reads: Vec::new(),
        };
        if let Some(table) = table {
            let own = instant.any_instance(table, |index, _| Unknown::Parameter(index));
            instant.bound.own = Some(own.clone());
            logic.assume(instant.unknown(Unknown::Exists(own), Type::Bool));
        }
        instant
    }

    fn unknown(&mut self, unknown: Unknown, ty: Type) -> Formula<'a> {
        *self.unknowns.entry(unknown).or_insert_with_key(|unknown| {
            if let Unknown::HasValue(source) = unknown {
                self.without_clock.push_back(source.clone());
            }
            self.logic.unknown("read", Sort::Of(ty))
        })
    }

    /// An instance of `table` whose parameters are unknown.
    fn any_instance(&mut self, table: TableId, parameter: impl Fn(usize, Type) -> Unknown) -> Instance {
        let spec = self.spec;
        let types = spec[table].parameters.iter().map(|&(_, field)| spec[field].ty);
        let key = types.enumerate().map(|(index, ty)| self.unknown(parameter(index, ty), ty).term).collect();
        (self.first_twin(table), key)
    }

    /// The table that stands for all with the same instances.
    fn first_twin(&mut self, table: TableId) -> TableId {
        if self.effort == Effort::Quick { table } else { self.twins.first_table(self.spec, table) }
    }

    /// The instance of `stream` that a read means here.
    fn source(&mut self, read: StreamId) -> Source {
        let stream =
            if self.effort == Effort::Quick { read } else { self.twins.first_stream(self.spec, read) };
        let table = self.spec[stream].table.map(|table| self.first_twin(table));
        match (&self.bound.found, &self.bound.own, table) {
            (_, _, None) => (stream, None),
            (Some((found, instance)), ..) if *found == read => (stream, instance.clone()),
            (_, Some(own), Some(table)) if own.0 == table => (stream, Some(own.clone())),
            (_, _, Some(table)) => (stream, Some((table, vec![self.logic.flag("no instance").term]))),
        }
    }

    pub fn has_value(&mut self, stream: StreamId) -> Formula<'a> {
        if !self.spec.is_timed {
            return self.logic.truth(true);
        }
        let source = self.source(stream);
        self.unknown(Unknown::HasValue(source), Type::Bool)
    }

    /// Its value, of which nothing is known where it has none.
    pub fn value(&mut self, stream: StreamId) -> Formula<'a> {
        let source = self.source(stream);
        self.unknown(Unknown::Value(source), self.spec[stream].ty)
    }

    /// Whether the stream has had `age` values before this instant, and the oldest of those.
    pub fn past(&mut self, stream: StreamId, age: u64) -> (Formula<'a>, Formula<'a>) {
        let (stream, instance) = self.source(stream);
        let has_had = self.unknown(Unknown::HasHad((self.leader(stream), instance.clone()), age), Type::Bool);
        let value = match self.spec[stream].expr {
            Some(Expr { kind: ExprKind::Literal(value), .. })
                if !matches!(self.spec[stream].role, Role::Trigger(_)) =>
            {
                self.logic.value(value)
            }
            _ => self.unknown(Unknown::Past((stream, instance), age), self.spec[stream].ty),
        };
        (has_had, value)
    }

    /// The stream that has plainly had as many values as this one, since this one's clock is that it has a value.
    fn leader(&self, id: StreamId) -> StreamId {
        let stream = &self.spec[id];
        let Some(ExprKind::Access(other, Access::IsFresh)) =
            stream.clock.as_ref().map(|clock| &clock.condition.kind)
        else {
            return id;
        };
        let leader = &self.spec[*other];
        let follows = |kind| stream.takes_part_in(kind) || !leader.takes_part_in(kind);
        let is_alike =
            leader.table == stream.table && follows(InstantKind::Event) && follows(InstantKind::Deadline);
        if is_alike && *other < id { self.leader(*other) } else { id }
    }

    pub fn now(&mut self) -> Formula<'a> {
        self.unknown(Unknown::Instant(Instant::Time), NANOS)
    }

    /// The answer to `IsDeadline` or `RunsOut`.
    pub fn answer(&mut self, question: Instant) -> Formula<'a> {
        self.unknown(Unknown::Instant(question), Type::Bool)
    }

    fn is_due(&mut self, instance: Option<Instance>, period: Period) -> Formula<'a> {
        let unknown = Unknown::IsDue(instance.clone(), period);
        if let Some(&known) = self.unknowns.get(&unknown) {
            return known;
        }
        let is_due = self.unknown(unknown, Type::Bool);
        self.logic.assume(is_due.implies(self.answer(Instant::IsDeadline)));
        for &(_, other, other_is_due) in self.dues.iter().filter(|(clock, ..)| *clock == instance) {
            self.logic.assume((is_due & self.logic.truth(divides(other, period))).implies(other_is_due));
            self.logic.assume((other_is_due & self.logic.truth(divides(period, other))).implies(is_due));
        }
        self.dues.push((instance, period, is_due));
        is_due
    }

    /// Evaluates the clock of a stream in the present instance. Gives `None` if it has none.
    pub fn clock(&mut self, id: StreamId) -> Option<Formula<'a>> {
        self.reader = Some(id);
        let stream = &self.spec[id];
        let [at_deadlines, at_events] = [InstantKind::Deadline, InstantKind::Event]
            .map(|kind| self.logic.truth(stream.takes_part_in(kind)));
        let mut takes_part = self.answer(Instant::IsDeadline).choose(at_deadlines, at_events);
        if let (_, Some(instance)) = self.source(id) {
            takes_part = takes_part & self.unknown(Unknown::Exists(instance), Type::Bool);
        }
        Some(takes_part & self.evaluate(&stream.clock.as_ref()?.condition, takes_part))
    }

    /// Assumes that a stream has the value of its expression, wherever it has one.
    pub fn assume_value(&mut self, stream: StreamId) {
        let Some(expr) = &self.spec[stream].expr else { return };
        self.reader = Some(stream);
        let has_value = self.has_value(stream);
        let value = self.evaluate(expr, has_value);
        self.logic.assume(has_value.implies(self.value(stream).equals(value)));
    }

    /// Assumes the clocks of the streams that were mentioned, and of those that these mention, the nearest first.
    pub fn assume_clocks(mut self) {
        let most = if self.effort == Effort::Quick { self.without_clock.len() + 8 } else { usize::MAX };
        for _ in 0..most {
            let Some((stream, instance)) = self.without_clock.pop_front() else { break };
            self.bound = Bindings { own: instance, ..Bindings::default() };
            let has_value = self.has_value(stream);
            let fact = match self.clock(stream) {
                Some(clock) => has_value.equals(clock),
                None => has_value.implies(!self.answer(Instant::IsDeadline)),
            };
            self.logic.assume(fact);
            // The head of a tuple says which clause applies.
            if self.spec.tuple(stream).is_some_and(|tuple| tuple.head == stream) {
                self.assume_value(stream);
            }
            self.assume_count(stream);
        }
    }

    /// If a stream counts the last `n` values of another, at each of those, assumes that it is `n` from the `n`th on.
    /// That is how a signal tells that an exact window is full.
    fn assume_count(&mut self, id: StreamId) {
        let spec = self.spec;
        let Some(Expr { kind: ExprKind::Access(_, Access::Window(window, Reading::Value)), .. }) =
            spec[id].expr
        else {
            return;
        };
        let Window { stream: counted, aggregation, extent, clock, .. } = spec.windows[window.0];
        let (Aggregation::Count, Extent::Values(size @ 1..), WindowClock::Global) =
            (aggregation, extent, clock)
        else {
            return;
        };
        if self.leader(id) != self.leader(counted) {
            return;
        }
        let logic = self.logic;
        let is_full = |count| logic.int(size).at_most(count);
        let lacked_at_most_one = if size == 1 { logic.truth(true) } else { self.past(counted, size - 1).0 };
        let (was_full, _) = self.past(counted, size);
        let (has_counted, last_count) = self.past(id, 1);
        logic.assume(was_full.implies(lacked_at_most_one));
        logic.assume(was_full.equals(has_counted & is_full(last_count)));
        logic.assume(self.has_value(id).implies(is_full(self.value(id)).equals(lacked_at_most_one)));
    }

    fn access(
        &mut self,
        stream: StreamId,
        access: &Access,
        ty: Type,
        reached: Formula<'a>,
    ) -> Option<Formula<'a>> {
        let (is_found, value) = match access {
            Access::IsFresh => return Some(self.has_value(stream)),
            Access::Offset { offset: offset @ ..0, default } => {
                let (has_had, value) = self.past(stream, offset.unsigned_abs());
                return Some(has_had.choose(value, self.evaluate(default, reached & !has_had)));
            }
            Access::Offset { .. } | Access::Ahead(_) => return None,
            Access::Present { .. } => (self.has_value(stream), self.value(stream)),
            Access::Window(window, reading) => {
                let window = self.spec.windows[window.0];
                let source = self.source(window.stream);
                // Elsewhere the monitor's proof takes a window to be empty.
                let has_result = match (window.extent, window.clock) {
                    (Extent::Values(_), _) => self.has_value(window.stream),
                    (Extent::Time { period, .. }, WindowClock::Global) => self.is_due(None, period),
                    (Extent::Time { period, .. }, WindowClock::Local { .. }) => {
                        self.is_due(source.1.clone(), period)
                    }
                };
                let result =
                    Unknown::Window(source, window.aggregation, window.extent, window.clock, *reading);
                (has_result, self.unknown(result, ty))
            }
        };
        self.reads.push(reached.implies(is_found));
        Some(value)
    }

    fn local(&mut self, local: Local, ty: Type) -> Option<Formula<'a>> {
        let Bindings { own, gathered, depth, .. } = self.bound.clone();
        Some(match local {
            Local::Parameter(index) => Formula { logic: self.logic, term: *own?.1.get(index)? },
            Local::IsDue(period) => self.is_due(Some(own?), period),
            Local::Age => self.unknown(Unknown::Age(own?), ty),
            Local::Visited(index) => self.unknown(Unknown::Visited(depth, index, ty), ty),
            Local::Gathered(reading) => {
                let (binder, conditions) = gathered?;
                self.unknown(Unknown::Gathered(binder, conditions, depth, reading), ty)
            }
        })
    }

    fn scope(&mut self, Scope { binder, operands, body }: &Scope, reached: Formula<'a>) -> Formula<'a> {
        let outer = self.bound.clone();
        self.bound.found = None;
        let mut in_operands = reached;
        if let (Binder::Gather { .. }, Some(table)) = (binder, self.spec[binder.stream()].table) {
            self.bound.depth += 1;
            // A condition is evaluated only for instances that exist.
            let depth = self.bound.depth;
            let visited = self.any_instance(table, |index, ty| Unknown::Visited(depth, index, ty));
            in_operands = reached & self.unknown(Unknown::Exists(visited), Type::Bool);
        }
        let operands = operands.iter().map(|operand| self.evaluate(operand, in_operands).term).collect();
        self.bound.depth = outer.depth;
        match *binder {
            Binder::Lookup(stream) => {
                let instance = self.spec[stream].table.map(|table| (self.first_twin(table), operands));
                self.bound.found = Some((stream, instance));
            }
            Binder::Gather { .. } => self.bound.gathered = Some((*binder, operands)),
        }
        let value = self.evaluate(body, reached);
        self.bound = outer;
        value
    }
}

impl<'a> Evaluator<'a> for AnyInstant<'a> {
    fn leaf(&mut self, expr: &Expr, reached: Formula<'a>) -> Formula<'a> {
        let value = match &expr.kind {
            ExprKind::Access(stream, access) => self.access(*stream, access, expr.ty, reached),
            ExprKind::Instant(Instant::IsDue(period)) => Some(self.is_due(None, *period)),
            ExprKind::Instant(question) => Some(self.unknown(Unknown::Instant(*question), expr.ty)),
            ExprKind::Local(local) => self.local(*local, expr.ty),
            ExprKind::Scope(scope) => Some(self.scope(scope, reached)),
            ExprKind::Literal(_) | ExprKind::Unary(..) | ExprKind::Chain(..) | ExprKind::If(_) => None,
        };
        value.unwrap_or_else(|| self.logic.unknown("anything", Sort::Of(expr.ty)))
    }

    fn fault(&mut self, condition: Formula<'a>) {
        self.faults = self.faults | condition;
    }

    fn conjunct(&mut self, operand: &Expr, reached: Formula<'a>, holds: Formula<'a>) {
        let reader = self.reader.filter(|_| self.effort == Effort::Trusting);
        if reader.is_some_and(|reader| trust::is_trusted_test(self.spec, reader, operand)) {
            self.logic.assume(reached.implies(holds));
        }
    }
}

/// Whether each deadline of `long` is one of `short`. The check of pacing has a test of its own, which is not trusted.
fn divides(short: Period, long: Period) -> bool {
    let parts = short.refine(1).and_then(|parts| long.refine(parts));
    parts.is_some_and(|parts| long.in_parts(parts).is_multiple_of(short.in_parts(parts)))
}
