//! The typed spec as terms. Inputs and outputs stand for themselves, and a hidden stream for its definition.

use super::logic::{Facts, Outcome, Over, Source, Symbol, Term, Terms, Window};
use crate::ir::{
    Access, Binder, Expr, ExprKind, Extent, Instant, Local, Pattern, PatternKind, Role, Scope, Spec,
    StreamId, TableId, TimerLength, Type, WindowClock,
};
use std::collections::{HashMap, HashSet};

pub struct Core<'a> {
    spec: &'a Spec,
    /// The hidden streams that stand for themselves too. That is never wrong, but can leave a goal unproved.
    named: HashSet<StreamId>,
    patterns: HashMap<StreamId, &'a Pattern>,
    /// `None` marks a definition that is being read, and so lies on a cycle if it is met again.
    definitions: HashMap<StreamId, Option<Definition>>,
}

/// Where a stream has a value, and that value. The value and its fault mean nothing at other instants.
#[derive(Clone, Copy)]
pub struct Definition {
    pub clock: Outcome,
    pub value: Outcome,
    /// Whether the timer that it is the result of runs out.
    pub runs_out: Term,
}

/// Where an expression is evaluated.
#[derive(Clone, Copy)]
struct Context<'c> {
    table: Option<TableId>,
    /// It holds wherever the result matters, so an `if` on it needs no `else`.
    given: Term,
    /// The nearest scope, with the terms of its operands.
    scope: Option<(Binder, &'c [Term])>,
}

impl Context<'_> {
    fn of(table: Option<TableId>) -> Self {
        Self { table, given: Term::TRUE, scope: None }
    }
}

impl<'a> Core<'a> {
    pub fn new(spec: &'a Spec, mut named: HashSet<StreamId>) -> Self {
        named.extend(spec.signals.values().map(|signal| signal.evaluated));
        named.extend(spec.triggers().filter(|(_, trigger)| trigger.requirement.is_some()).map(|(id, _)| id));
        named.extend(
            spec.iter()
                .filter(|(_, stream)| matches!(stream.role, Role::Input | Role::Output))
                .map(|(id, _)| id),
        );
        let patterns = spec.patterns.iter().map(|pattern| (pattern.result, pattern)).collect();
        Self { spec, named, patterns, definitions: HashMap::new() }
    }

    /// Gives one name to those of `calls` that have the same equation, and so the same values. Two filters that call a
    /// function alike then have the same terms. Each call must come after those inside it.
    pub fn merge_equal_calls(&mut self, terms: &mut Terms, calls: &[StreamId]) {
        let spec = self.spec;
        let mut firsts = HashMap::new();
        for &head in calls {
            let streams = spec.whole(head).streams();
            // In the equation, the call's own streams have names that no stream has.
            terms.rename(streams.clone(), StreamId(spec.streams.len()));
            let mut equation = Vec::new();
            for id in streams.clone() {
                let defined = self.definition(terms, id);
                equation.push((spec[id].ty, spec[id].table, defined.clock.value, defined.value.value));
            }
            self.definitions.clear();
            terms.rename(streams, *firsts.entry(equation).or_insert(head));
        }
    }

    /// What is known of the instants of the streams that stand for themselves.
    pub fn facts(&mut self, terms: &mut Terms) -> Facts {
        let spec = self.spec;
        let mut facts = Facts::new();
        // Each signal is evaluated at the first instant, so it has been whenever another is.
        for signal in spec.signals.values() {
            let mut have_begun = Term::TRUE;
            for other in signal.named.iter().filter_map(|named| spec.signals.get(named)) {
                let evaluations = terms.named(spec, other.evaluated, None);
                let (has_begun, _) = terms.latest(&evaluations);
                have_begun = terms.and(have_begun, has_begun);
            }
            let is_evaluated = terms.named(spec, signal.evaluated, None).clock;
            facts.insert(signal.evaluated, (None, terms.implies(is_evaluated, have_begun)));
        }
        for (id, stream) in spec.iter().filter(|(_, stream)| stream.clock.is_some()) {
            if spec.head(id) == id && self.has_named_clock(id) && !facts.contains_key(&id) {
                let named = terms.named(spec, id, None).clock;
                let defined = self.computed_clock(terms, id).value;
                facts.insert(id, (stream.table, terms.equal(named, defined)));
            }
        }
        facts
    }

    fn has_named_clock(&self, id: StreamId) -> bool {
        self.named.contains(&self.spec.tuple(id).map_or(id, |whole| whole.fields.first_leaf()))
    }

    pub fn definition(&mut self, terms: &mut Terms, id: StreamId) -> Definition {
        let spec = self.spec;
        let pattern = self.patterns.get(&id).map(|pattern| &pattern.kind);
        let is_opaque = spec[id].expr.is_none()
            || matches!(pattern, Some(PatternKind::Requirement { .. } | PatternKind::FirstInstant));
        match self.definitions.get(&id) {
            Some(&Some(known)) => return known,
            None if !is_opaque => {}
            _ => {
                let itself = terms.named(spec, id, None);
                return Definition {
                    clock: itself.clock.into(),
                    value: itself.values.into(),
                    runs_out: Term::FALSE,
                };
            }
        }
        self.definitions.insert(id, None);
        let definition = match pattern {
            Some(pattern) => self.result_of(terms, id, pattern),
            None => self.computed(terms, id),
        };
        self.definitions.insert(id, Some(definition));
        definition
    }

    fn computed_clock(&mut self, terms: &mut Terms, id: StreamId) -> Outcome {
        let stream = &self.spec[id];
        let takes_part = terms.takes_part(self.spec, id);
        let context = Context::of(stream.table);
        let condition = stream.clock.as_ref().map(|clock| self.expr(terms, &clock.condition, context));
        terms.both(takes_part.into(), condition.unwrap_or(Term::TRUE.into()))
    }

    fn computed(&mut self, terms: &mut Terms, id: StreamId) -> Definition {
        let stream = &self.spec[id];
        let clock = self.computed_clock(terms, id);
        // The copy of an input's field asks whether that has a value. Elsewhere the written side would not be as simple.
        let is_of_input = stream.owner().is_some_and(|owner| self.spec[owner].role == Role::Input);
        let given = if is_of_input { clock.value } else { Term::TRUE };
        let context = Context { given, ..Context::of(stream.table) };
        let value = stream.expr.as_ref().map(|expr| self.expr(terms, expr, context));
        Definition {
            clock,
            value: value.unwrap_or_else(|| terms.undefined(stream.ty).into()),
            runs_out: Term::FALSE,
        }
    }

    /// What `prove::pattern` shows of the stream `id`.
    fn result_of(&mut self, terms: &mut Terms, id: StreamId, pattern: &PatternKind) -> Definition {
        let spec = self.spec;
        let (clock, (value, runs_out)) = match pattern {
            PatternKind::Temporal { operator, reach, operands } => {
                let operands =
                    Vec::from_iter(operands.iter().map(|&operand| self.source(terms, operand, None)));
                // In a table that proof may trust the check of pacing for the result's instants, so they are read here.
                let clock = match spec[id].table {
                    Some(_) => self.computed_clock(terms, id).value,
                    None => terms.all(operands.iter().map(|operand| operand.clock)),
                };
                let histories = operands
                    .iter()
                    .map(|operand| terms.history(spec[id].table, clock, operand.values, Type::Bool));
                let histories = Vec::from_iter(histories);
                (
                    clock,
                    (terms.unknown(Symbol::Temporal(*operator, *reach), Type::Bool, &histories), Term::FALSE),
                )
            }
            PatternKind::Held { operand, length } | PatternKind::Silent { watched: operand, length } => {
                let is_silence = matches!(pattern, PatternKind::Silent { .. });
                let operand = self.source(terms, *operand, None);
                let signal = spec.signals.get(&spec.shown_as(id));
                let is_evaluated =
                    signal.map_or(Term::TRUE, |signal| terms.named(spec, signal.evaluated, None).clock);
                let length = self.length(terms, length);
                let clock = if is_silence { is_evaluated } else { operand.clock };
                (clock, terms.timer(is_silence, &operand, is_evaluated, length))
            }
            PatternKind::Requirement { .. } | PatternKind::FirstInstant => {
                (terms.undefined(Type::Bool), (Term::FALSE, Term::FALSE))
            }
        };
        Definition { clock: clock.into(), value: value.into(), runs_out }
    }

    pub fn length(&mut self, terms: &mut Terms, length: &TimerLength) -> Term {
        match length {
            TimerLength::Fixed(length) => terms.number(*length),
            TimerLength::Computed(expr) => self.expr(terms, expr, Context::of(None)).value,
        }
    }

    /// Where readers take the stream `id` to have a value.
    pub fn clock(&mut self, terms: &mut Terms, id: StreamId) -> Term {
        self.source(terms, id, None).clock
    }

    /// The stream `id`, in the instance with `key` or else in the reader's own.
    fn source(&mut self, terms: &mut Terms, id: StreamId, key: Option<Vec<Term>>) -> Source {
        let is_own = key.is_none();
        let named = terms.named(self.spec, id, key);
        if self.named.contains(&id) {
            return named;
        }
        let is_assumption = self.spec[id].as_trigger().is_some_and(|trigger| trigger.is_assumption);
        let defined = self.definition(terms, id);
        let clock = if self.has_named_clock(id) { named.clock } else { defined.clock.value };
        // A monitor stores the alarm of an assumption, and not its condition. So nothing may read that value.
        let values = if is_assumption { terms.undefined(Type::Bool) } else { defined.value.value };
        if is_own {
            Source { clock, values, is_fresh: clock, present: values, ..named }
        } else {
            Source { clock, values, ..named }
        }
    }

    fn expr(&mut self, terms: &mut Terms, expr: &Expr, context: Context) -> Outcome {
        match &expr.kind {
            ExprKind::Literal(value) => terms.constant(*value).into(),
            ExprKind::Access(stream, access) => self.access(terms, *stream, access, context),
            ExprKind::Instant(instant) => instant_term(terms, *instant, expr.ty).into(),
            ExprKind::Local(local) => self.local(terms, *local, expr.ty, context).into(),
            ExprKind::Scope(scope) => self.scope(terms, scope, context),
            ExprKind::Unary(op, operand) => {
                let a = self.expr(terms, operand, context);
                terms.unary(*op, a, operand.ty, expr.ty)
            }
            ExprKind::Chain(first, links) => {
                let mut left = self.expr(terms, first, context);
                let mut ty = first.ty;
                for link in links {
                    let right = self.expr(terms, &link.operand, context);
                    left = terms.binary(link.op, left, right, ty);
                    ty = link.ty;
                }
                left
            }
            ExprKind::If(parts) => {
                let condition = self.expr(terms, &parts[0], context);
                let then = self.expr(terms, &parts[1], context);
                if terms.plainly_implies(context.given, condition.value) {
                    return terms.strict(&[condition], then);
                }
                let otherwise = self.expr(terms, &parts[2], context);
                terms.branch(condition, then, otherwise)
            }
        }
    }

    fn access(&mut self, terms: &mut Terms, stream: StreamId, access: &Access, context: Context) -> Outcome {
        let key = context
            .scope
            .filter(|(binder, _)| *binder == Binder::Lookup(stream))
            .map(|(_, key)| key.to_vec());
        let source = self.source(terms, stream, key);
        match access {
            Access::IsFresh => source.is_fresh.into(),
            // `prove::typed` shows that the value is there.
            Access::Present { .. } => source.present.into(),
            Access::Offset { offset, default } => {
                let (is_found, mut value) = terms.at(&source, *offset);
                if *offset == -1 && self.keeps_a_window(terms, stream, &source) {
                    value = terms.choice(source.is_fresh, value, source.present);
                }
                let default = self.expr(terms, default, context);
                terms.branch(is_found.into(), value.into(), default)
            }
            Access::Window(id, reading) => {
                let window = self.spec.windows[id.0];
                let mut source = source;
                if let WindowClock::Local { cleared_by: Some(close) } = window.clock {
                    let is_cleared = self.clock(terms, close);
                    source = terms.cleared(source, is_cleared);
                }
                let over = match (window.extent, window.clock) {
                    _ if window.stream != stream => return terms.undefined(source.ty).into(),

                    (Extent::Values(count), _) => Over::Values(count),
                    (Extent::Time { nanos, .. }, clock) => {
                        Over::Nanos { nanos, is_local: clock != WindowClock::Global }
                    }
                };
                // `prove::typed` shows that a window over time is read only at the deadlines of its period.
                terms
                    .window(&source, Window { aggregation: window.aggregation, over, reading: *reading })
                    .into()
            }
            Access::Ahead(_) => terms.undefined(Type::Bool).into(),
        }
    }

    /// Whether the hidden stream `id` is a discrete window at each value of that window's stream. Between those values
    /// the window does not change, so its term is still the stream's last value.
    fn keeps_a_window(&mut self, terms: &mut Terms, id: StreamId, source: &Source) -> bool {
        let expr =
            self.spec[id].expr.as_ref().filter(|_| !self.named.contains(&id) && source.table.is_none());
        let Some(Expr { kind: ExprKind::Access(windowed, Access::Window(window, _)), .. }) = expr else {
            return false;
        };
        matches!(self.spec.windows[window.0].extent, Extent::Values(_))
            && self.source(terms, *windowed, None).clock == source.clock
    }

    fn scope(&mut self, terms: &mut Terms, scope: &Scope, context: Context) -> Outcome {
        let operands =
            Vec::from_iter(scope.operands.iter().map(|operand| self.expr(terms, operand, context)));
        let values = Vec::from_iter(operands.iter().map(|operand| operand.value));
        let body = self.expr(terms, &scope.body, Context { scope: Some((scope.binder, &values)), ..context });
        let Binder::Gather { stream, is_fresh_only, .. } = scope.binder else {
            return terms.strict(&operands, body);
        };
        let source = self.source(terms, stream, None);
        let fault = terms.any(operands.iter().map(|condition| condition.fault));
        let fault = terms.faults_in_any(&source, Over::Instances { is_fresh_only }, fault);
        Outcome { fault: terms.or(fault, body.fault), ..body }
    }

    fn local(&mut self, terms: &mut Terms, local: Local, ty: Type, context: Context) -> Term {
        match (local, context.table, context.scope) {
            (Local::Parameter(index), Some(table), _) => {
                terms.unknown(Symbol::Parameter(table, index), ty, &[])
            }
            (Local::IsDue(period), Some(table), _) => terms.is_due(Some(table), period),
            (Local::Age, Some(table), _) => terms.unknown(Symbol::Age(table), ty, &[]),
            (Local::Visited(index), ..) => terms.unknown(Symbol::Visited(index), ty, &[]),
            (
                Local::Gathered(reading),
                _,
                Some((Binder::Gather { stream, is_fresh_only, aggregation }, conditions)),
            ) => {
                let condition = terms.all(conditions.iter().copied());
                let source =
                    Source { key: vec![terms.always(condition)], ..self.source(terms, stream, None) };
                terms
                    .window(&source, Window { aggregation, over: Over::Instances { is_fresh_only }, reading })
            }
            _ => terms.undefined(ty),
        }
    }
}

/// Whether two tables close the instances with one key at the same instants. It knows that only of a `close` that reads
/// nothing of its table but the key.
pub fn close_alike(spec: &Spec, terms: &mut Terms, first: TableId, second: TableId) -> bool {
    let mut core = Core::new(spec, HashSet::new());
    let [first_closes, second_closes] = [first, second].map(|table| {
        let close = spec[table].close?;
        let condition = &spec[close].clock.as_ref()?.condition;
        let mut reads_its_table = false;
        condition.walk(&mut |inner| {
            reads_its_table |= match inner.kind {
                ExprKind::Access(stream, _) => spec[stream].table.is_some(),
                ExprKind::Local(local) => !matches!(local, Local::Parameter(_)),
                _ => false,
            }
        });
        let holds = core.expr(terms, condition, Context::of(Some(first))).value;
        let takes_part = terms.takes_part(spec, close);
        (!reads_its_table).then(|| terms.and(takes_part, holds))
    });
    first_closes.is_some() && first_closes == second_closes
}

fn instant_term(terms: &mut Terms, instant: Instant, ty: Type) -> Term {
    match instant {
        Instant::Time => terms.unknown(Symbol::Now, ty, &[]),
        Instant::IsDue(period) => terms.is_due(None, period),
        Instant::Tunable(id) => terms.unknown(Symbol::Tunable(id), ty, &[]),
        Instant::IsDeadline => terms.is_deadline(),
        Instant::RunsOut(_) => terms.undefined(ty),
    }
}
