//! Evaluates expressions on ranges, narrowed by the assumptions and by the conditions around them.

use super::comparison::Orderings;
use super::pull::Pull;
use crate::faults::lemma::Parts;
use crate::faults::model::Model;
use crate::faults::range::{self, Population};
use crate::ir::{
    Access, Aggregation, BinaryOp, Binder, Expr, ExprKind, Extent, Instant, Interval, Link, Local, Op, OpId,
    Operator, Reading, Scope, StreamId, Type, UnaryOp, Window, WindowId,
};
use crate::plan::Mission;
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

/// Conditions say no more than this, which keeps a long chain of `&&` quick.
const MOST_BOUNDS: usize = 256;

/// The hash of an expression's shape. A collision only spoils a guess.
pub type Subject = u64;
pub type Bound = (Subject, Interval);

fn hash(shape: impl Hash) -> Subject {
    let mut hasher = DefaultHasher::new();
    shape.hash(&mut hasher);
    hasher.finish()
}

pub fn subject_of(id: StreamId) -> Subject {
    hash(id)
}

/// That of `abs(x)`, where `x` has `subject` and the type `ty`.
pub fn subject_of_magnitude(subject: Subject, ty: Type) -> Subject {
    hash((Operator::unary(UnaryOp::Abs, ty, ty), subject, subject))
}

fn subject_of_window(window: &Window, reading: Reading) -> Subject {
    hash((window.stream, window.aggregation, window.extent, reading))
}

#[derive(Clone, Default)]
pub struct Estimate {
    /// `None` if it has no value: it is never reached, or reads a stream that has none yet.
    pub range: Option<Interval>,
    pub subject: Subject,
    /// For `abs(x)`, the subject of `x`.
    pub magnitude_of: Option<Subject>,
    pub pull: Option<Pull>,
    /// The window that it is the result of, perhaps after a cast.
    window: Option<WindowId>,
    /// What follows if it is false, and if it is true.
    follows: [Vec<Bound>; 2],
}

/// One of the cases into which the last value of a stream is split.
#[derive(Clone)]
pub struct Case {
    pub stream: StreamId,
    pub last: Interval,
    /// The streams that have been evaluated in this case.
    pub present: HashMap<StreamId, Option<Interval>>,
}

#[derive(Clone)]
pub struct Evaluator<'a> {
    pub model: &'a Model<'a>,
    pub mission: Mission,
    pub streams: Vec<Option<Interval>>,
    /// These four are as of the last evaluation of each operation, part and window.
    pub operands: HashMap<OpId, [Interval; 2]>,
    /// The operands of a float division on either side of 0, where its divisor is kept from that.
    pub halves: HashMap<OpId, Vec<[Interval; 2]>>,
    pub parts: Parts,
    pub counts: HashMap<WindowId, u64>,
    /// Bounds from elsewhere: on streams, and on what offsets find.
    pub vouched: HashMap<StreamId, Interval>,
    pub found: HashMap<OpId, Interval>,
    pub case: Option<Case>,
    /// What else is known of each stream's definition.
    definitions: Vec<Estimate>,
    /// What follows where each stream has a value.
    clocks: Vec<Vec<Bound>>,
    /// Each with its assumption, as in a timed spec that says nothing about other instants than its own.
    granted: HashMap<Subject, Vec<(Option<StreamId>, Interval)>>,
    reader: StreamId,
    /// The nearest aggregation over instances.
    gathering: Option<(StreamId, Aggregation)>,
    guards: Vec<Bound>,
}

impl<'a> Evaluator<'a> {
    pub fn new(model: &'a Model) -> Self {
        let count = model.spec.streams.len();
        Self {
            model,
            mission: Mission::default(),
            streams: vec![None; count],
            operands: HashMap::new(),
            halves: HashMap::new(),
            parts: HashMap::new(),
            counts: HashMap::new(),
            vouched: HashMap::new(),
            found: HashMap::new(),
            case: None,
            definitions: vec![Estimate::default(); count],
            clocks: vec![Vec::new(); count],
            granted: HashMap::new(),
            reader: StreamId(0),
            gathering: None,
            guards: Vec::new(),
        }
    }

    pub fn grant(&mut self, assumption: Option<StreamId>, (subject, range): Bound) {
        let grants = self.granted.entry(subject).or_default();
        let assumption = assumption.filter(|_| self.model.spec.is_timed);
        match grants.iter_mut().find(|(by, _)| *by == assumption) {
            Some((_, known)) => *known = known.meet(range).unwrap_or(range),
            None => grants.push((assumption, range)),
        }
    }

    pub fn assume(&mut self, assumption: StreamId) {
        let bounds = self.definitions[assumption.0].follows[1].clone();
        bounds.into_iter().for_each(|bound| self.grant(Some(assumption), bound));
    }

    pub fn stream(&mut self, id: StreamId) -> Option<Interval> {
        let stream = &self.model.spec[id];
        let mut range = Some(range::whole(stream.ty));
        self.reader = id;
        if let Some(expr) = &stream.expr {
            let clock = stream.clock.as_ref().map(|clock| self.expr(&clock.condition)).unwrap_or_default();
            self.definitions[id.0] = self.guarded(&clock.follows[1], expr);
            range = self.definitions[id.0].range;
            [_, self.clocks[id.0]] = clock.follows;
        }
        let range = self.vouched.get(&id).map_or(range, |&bound| range?.meet(bound));
        self.narrowed(Estimate { range, subject: subject_of(id), ..Estimate::default() }).range
    }

    /// The range of `expr`, which stands in the definition of `reader`, whatever the conditions around it.
    pub fn alone(&mut self, reader: StreamId, expr: &Expr) -> Option<Interval> {
        self.reader = reader;
        self.expr(expr).range
    }

    fn grants(&self, subject: Subject) -> impl Iterator<Item = &Interval> {
        let rhythms = &self.model.rhythms;
        let grants = self.granted.get(&subject).into_iter().flatten();
        let binding =
            grants.filter(|(by, _)| by.is_none_or(|by| rhythms.keeps_to(self.reader, rhythms.pacing(by))));
        binding.map(|(_, bound)| bound)
    }

    fn narrowed(&self, estimate: Estimate) -> Estimate {
        let guards =
            self.guards.iter().filter(|(about, _)| *about == estimate.subject).map(|(_, bound)| bound);
        let mut bounds = guards.chain(self.grants(estimate.subject));
        let range =
            estimate.range.and_then(|range| bounds.try_fold(range, |range, &bound| range.meet(bound)));
        Estimate { range, ..estimate }
    }

    /// Narrows it, and notes its range.
    fn part(&mut self, id: OpId, estimate: Estimate) -> Estimate {
        let estimate = self.narrowed(estimate);
        match estimate.range {
            Some(range) => self.parts.insert(id, range),
            None => self.parts.remove(&id),
        };
        estimate
    }

    fn guarded(&mut self, bounds: &[Bound], expr: &Expr) -> Estimate {
        let outer = self.guards.len();
        self.guards.extend(bounds);
        let estimate = self.expr(expr);
        self.guards.truncate(outer);
        estimate
    }

    fn expr(&mut self, expr: &Expr) -> Estimate {
        let estimate = match &expr.kind {
            ExprKind::Literal(value) => {
                let range = Some(Interval::point(range::key(*value)));
                Estimate { range, subject: hash((value, value.ty())), ..Estimate::default() }
            }
            ExprKind::Access(stream, access) => self.access(*stream, access, expr),
            ExprKind::Instant(instant) => {
                let latest = if *instant == Instant::Time { self.mission.end() } else { 1 };
                let range = Some(Interval::new(0, latest.into()));
                Estimate { range, subject: hash(("instant", instant)), ..Estimate::default() }
            }
            ExprKind::Local(local) => Estimate {
                range: self.local(*local, expr.ty),
                subject: hash(("local", local)),
                ..Estimate::default()
            },
            ExprKind::Scope(scope) => self.scope(scope),
            ExprKind::Unary(op, operand) => self.unary(*op, operand, expr),
            ExprKind::Chain(first, links) => {
                let start = (self.expr(first), first.ty);
                links.iter().fold(start, |(left, ty), link| (self.link(left, ty, link), link.ty)).0
            }
            ExprKind::If(parts) => {
                let condition = self.expr(&parts[0]);
                let then = self.guarded(&condition.follows[1], &parts[1]);
                let otherwise = self.guarded(&condition.follows[0], &parts[2]);
                let subject = hash([condition.subject, then.subject, otherwise.subject]);
                Estimate { range: either(then.range, otherwise.range), subject, ..Estimate::default() }
            }
        };
        self.part(expr.id, estimate)
    }

    fn local(&self, local: Local, ty: Type) -> Option<Interval> {
        let spec = self.model.spec;
        let parameter = |of: StreamId, index: usize| {
            let table = spec[of].table?;
            let key = spec[table].parameters[index].1;
            either(self.streams[key.0], (!self.model.is_always_given(table, key)).then(|| Interval::point(0)))
        };
        match local {
            Local::Parameter(index) => parameter(self.reader, index),
            Local::Visited(index) => parameter(self.gathering?.0, index),
            Local::IsDue(_) => Some(range::whole(ty)),
            Local::Age => Some(Interval::new(0, self.mission.end().into())),
            Local::Gathered(reading) => {
                let (stream, aggregation) = self.gathering?;
                let population = Population::of_instances(spec[spec[stream].table?].capacity);
                let filled = self.streams[stream.0].map(|values| {
                    range::of_window(aggregation, reading, spec[stream].ty, values, population)
                });
                let empty = range::of_no_values(aggregation, reading, ty);
                either(filled, empty.map(|value| Interval::point(range::key(value))))
            }
        }
    }

    fn scope(&mut self, Scope { binder, operands, body }: &Scope) -> Estimate {
        let outer = self.gathering;
        if let Binder::Gather { stream, aggregation, .. } = *binder {
            self.gathering = Some((stream, aggregation));
        }
        let subjects: Vec<Subject> = operands.iter().map(|operand| self.expr(operand).subject).collect();
        let is_own = |(index, operand): (usize, &Expr)| matches!(operand.kind, ExprKind::Local(Local::Parameter(own)) if own == index);
        let estimate = if matches!(binder, Binder::Lookup(_)) && operands.iter().enumerate().all(is_own) {
            self.expr(body)
        } else {
            // The conditions around it are about other instances.
            let guards = std::mem::take(&mut self.guards);
            let Estimate { range, subject, .. } = self.expr(body);
            self.guards = guards;
            Estimate { range, subject: hash((binder, subjects, subject)), ..Estimate::default() }
        };
        self.gathering = outer;
        estimate
    }

    fn access(&mut self, id: StreamId, access: &Access, expr: &Expr) -> Estimate {
        let (range, case) = (self.streams[id.0], self.case.as_ref());
        let (range, subject) = match access {
            Access::Present { .. } => {
                let range = case.and_then(|case| case.present.get(&id).copied()).unwrap_or(range);
                return Estimate { range, subject: subject_of(id), ..self.definitions[id.0].clone() };
            }
            Access::Ahead(bound) => (Some(range::whole(Type::Bool)), hash((id, bound, "ahead"))),
            Access::IsFresh => {
                let (range, follows) =
                    (Some(range::whole(Type::Bool)), [Vec::new(), self.clocks[id.0].clone()]);
                return Estimate { range, subject: hash((id, "fresh")), follows, ..Estimate::default() };
            }
            Access::Window(window, reading) => (
                self.window(*window, *reading, expr.ty),
                subject_of_window(&self.model.spec.windows[window.0], *reading),
            ),
            Access::Offset { offset, default } => {
                let last = case.filter(|case| (case.stream, -1) == (id, *offset)).map(|case| case.last);
                let found = self.found.get(&expr.id).map_or(range, |&bound| range?.meet(bound));
                let default = self.expr(default);
                (last.or(either(found, default.range)), hash((id, offset, default.subject)))
            }
        };
        let window = if let Access::Window(window, _) = access { Some(*window) } else { None };
        Estimate { range, subject, window, ..Estimate::default() }
    }

    /// The range of the values, if these windows are their sum and their count.
    fn summands(&self, sum: Option<WindowId>, count: Option<WindowId>) -> Option<Interval> {
        let [sum, count] = [sum?, count?].map(|id| &self.model.spec.windows[id.0]);
        let is_mean = (sum.aggregation, count.aggregation) == (Aggregation::Sum, Aggregation::Count)
            && self.model.rhythms.are_equally_many(sum, count);
        self.streams[sum.stream.0].filter(|_| is_mean)
    }

    fn window(&mut self, id: WindowId, reading: Reading, ty: Type) -> Option<Interval> {
        let Model { spec, rhythms, tallies, .. } = self.model;
        let window @ &Window { stream, aggregation, .. } = &spec.windows[id.0];
        // An assumption on a count says how fast values come.
        let wider = tallies.iter().filter(|(tally, _)| rhythms.outnumbers(&spec.windows[tally.0], window));
        let subjects = wider.flat_map(|&(tally, named)| {
            named
                .map(subject_of)
                .into_iter()
                .chain([subject_of_window(&spec.windows[tally.0], Reading::Value)])
        });
        let limits = subjects.flat_map(|subject| self.grants(subject));
        let most = limits.filter_map(|limit| u64::try_from(limit.greatest).ok()).min();
        let population = rhythms.population(id, self.mission).at_most(most.unwrap_or(u64::MAX));
        self.counts.insert(id, population.most);
        let values =
            self.streams[stream.0].or((aggregation == Aggregation::Count).then(|| Interval::point(0)));
        let filled =
            values.map(|values| range::of_window(aggregation, reading, spec[stream].ty, values, population));
        let may_be_missing = ![None, spec[self.reader].table].contains(&spec[stream].table);
        let has_values = !may_be_missing
            && (matches!(window.extent, Extent::Values(_)) || rhythms.seems_due_with(self.reader, stream));
        let empty = range::of_no_values(aggregation, reading, ty).filter(|_| !has_values);
        either(filled, empty.map(|value| Interval::point(range::key(value))))
    }

    /// The two parts of a range around 0, if a condition keeps the value away from that. Else none.
    fn beside_zero(&self, estimate: &Estimate, ty: Type) -> Vec<Interval> {
        let Some(range) = estimate.range.filter(|range| range.holds(0)) else { return Vec::new() };
        let magnitude = Estimate {
            range: Some(range.magnitude()),
            subject: subject_of_magnitude(estimate.subject, ty),
            ..Estimate::default()
        };
        let magnitudes = self.narrowed(magnitude).range.filter(|magnitudes| !magnitudes.holds(0));
        magnitudes
            .into_iter()
            .flat_map(|all| [all, all.negated()])
            .filter_map(|half| half.meet(range))
            .collect()
    }

    fn operation(&mut self, operator: Operator, key: OpId, [a, b]: [&Estimate; 2]) -> Estimate {
        let operands = a.range.zip(b.range).map(<[Interval; 2]>::from);
        match operands {
            Some(operands) => self.operands.insert(key, operands),
            None => self.operands.remove(&key),
        };
        let mut range = operands.map(|operands| range::image(operator, operands).range);
        if operator.op == Op::Binary(BinaryOp::Div) && operator.result.is_float() {
            let halves =
                self.beside_zero(b, operator.result).into_iter().filter_map(|half| Some([a.range?, half]));
            let halves: Vec<[Interval; 2]> = halves.collect();
            range = halves
                .iter()
                .map(|&half| range::image(operator, half).range)
                .reduce(Interval::hull)
                .or(range);
            self.halves.insert(key, halves);
        }
        if operator.op == Op::Binary(BinaryOp::Mul) && a.subject == b.subject {
            range = range.and_then(|range| range.meet(Interval::new(0, i128::MAX)));
        }
        if let Some(between) = Pull::ending(operator, [a, b]) {
            range = range.and_then(|range| range.meet(between));
        }
        let (subject, pull) = (hash((operator, a.subject, b.subject)), Pull::after(operator, [a, b]));
        let is_int = operator.result.as_int().is_some();
        if let Some(values) =
            self.summands(a.window, b.window).filter(|_| is_int && operator.op == Op::Binary(BinaryOp::Div))
        {
            range = range.and_then(|range| range.meet(values.hull(Interval::point(0))));
        }
        // An integer sum is its value and its excess.
        let window = a.window.filter(|_| {
            a.window == b.window
                && matches!(operator.op, Op::Unary(UnaryOp::Cast) | Op::Binary(BinaryOp::Add))
        });
        Estimate { range, subject, pull, window, ..Estimate::default() }
    }

    fn unary(&mut self, op: UnaryOp, operand: &Expr, expr: &Expr) -> Estimate {
        let inner = self.expr(operand);
        let mut result = self.operation(Operator::unary(op, operand.ty, expr.ty), expr.id, [&inner; 2]);
        match op {
            UnaryOp::Not => {
                result.follows = inner.follows;
                result.follows.reverse();
            }
            UnaryOp::IsNan => result.follows[0].push((inner.subject, range::numbers(operand.ty))),
            UnaryOp::Abs => result.magnitude_of = Some(inner.subject),
            UnaryOp::Neg | UnaryOp::BitNot | UnaryOp::FromBool | UnaryOp::Cast | UnaryOp::Math(_) => {}
        }
        result
    }

    fn link(&mut self, mut left: Estimate, ty: Type, link: &Link) -> Estimate {
        if let Some((deciding, decided)) = link.op.short_circuit() {
            let mut bounds = std::mem::take(&mut left.follows[usize::from(!deciding)]);
            let mut right = self.guarded(&bounds, &link.operand);
            bounds.append(&mut right.follows[usize::from(!decided)]);
            bounds.truncate(MOST_BOUNDS);
            let subject = hash((link.op, left.subject, right.subject));
            let mut result =
                Estimate { range: Some(range::whole(Type::Bool)), subject, ..Estimate::default() };
            result.follows[usize::from(!decided)] = bounds;
            return result;
        }
        let right = self.expr(&link.operand);
        let mut result = self.operation(Operator::link(ty, link), link.id, [&left, &right]);
        for (outcome, bounds) in [false, true].into_iter().zip(&mut result.follows) {
            if let Some(ordering) = Orderings::of(link.op, outcome) {
                bounds.extend(ordering.bounds(&left, &right, ty));
                bounds.extend(ordering.mirrored().bounds(&right, &left, ty));
            }
        }
        self.part(link.id, result)
    }
}

pub fn either(a: Option<Interval>, b: Option<Interval>) -> Option<Interval> {
    a.into_iter().chain(b).reduce(Interval::hull)
}
