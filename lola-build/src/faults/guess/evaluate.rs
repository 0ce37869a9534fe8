//! Evaluates expressions on ranges, narrowed by the assumptions and by the conditions around them.

use super::comparison::Orderings;
use super::estimate::{
    Difference, Estimate, ShapeBound, ShapeHash, hash, shape_of_magnitude, shape_of_stream, shape_of_window,
};
use crate::faults::lemma::PartRanges;
use crate::faults::model::SpecModel;
use crate::faults::range::{self, Population, either};
use crate::ir::{
    Access, Aggregation, BinaryOp, Binder, Expr, ExprKind, Extent, Instant, Interval, Link, Local, Op, OpId,
    Operator, Reading, Scope, StreamId, Type, UnaryOp, Window, WindowId,
};
use crate::plan::Mission;
use std::collections::HashMap;

/// The most bounds that one condition yields, which keeps a long chain of `&&` quick.
const MOST_BOUNDS: usize = 256;

/// One of the cases into which the last value of a stream is split.
#[derive(Clone)]
pub struct FilterCase {
    pub stream: StreamId,
    pub last: Interval,
    /// The streams that have been evaluated in this case.
    pub present: HashMap<StreamId, Option<Interval>>,
}

#[derive(Clone)]
pub struct RangeEvaluator<'a> {
    pub model: &'a SpecModel<'a>,
    pub mission: Mission,
    pub streams: Vec<Option<Interval>>,
    /// The ranges of each operation's operands. Like the next three fields, they are those of the last evaluation.
    pub operands: HashMap<OpId, [Interval; 2]>,
    /// The operands of a float division on either side of 0, where its divisor is kept from that.
    pub halves: HashMap<OpId, Vec<[Interval; 2]>>,
    pub parts: PartRanges,
    pub counts: HashMap<WindowId, u64>,
    /// The bounds on streams that lemmas and filters give.
    pub stream_bounds: HashMap<StreamId, Interval>,
    /// The bounds that lemmas give on the values that offsets read.
    pub offset_bounds: HashMap<OpId, Interval>,
    pub case: Option<FilterCase>,
    /// The estimate of each stream's definition.
    definitions: Vec<Estimate>,
    /// For each stream, the bounds that hold wherever it has a value.
    clock_bounds: Vec<Vec<ShapeBound>>,
    /// The bounds that assumptions give. In a timed spec each names its assumption, as it binds only that one's
    /// instants.
    assumed: HashMap<ShapeHash, Vec<(Option<StreamId>, Interval)>>,
    reader: StreamId,
    /// The nearest aggregation over instances.
    gathering: Option<(StreamId, Aggregation)>,
    guards: Vec<ShapeBound>,
}

impl<'a> RangeEvaluator<'a> {
    pub fn new(model: &'a SpecModel) -> Self {
        let count = model.spec.streams.len();
        Self {
            model,
            mission: Mission::default(),
            streams: vec![None; count],
            operands: HashMap::new(),
            halves: HashMap::new(),
            parts: HashMap::new(),
            counts: HashMap::new(),
            stream_bounds: HashMap::new(),
            offset_bounds: HashMap::new(),
            case: None,
            definitions: vec![Estimate::default(); count],
            clock_bounds: vec![Vec::new(); count],
            assumed: HashMap::new(),
            reader: StreamId(0),
            gathering: None,
            guards: Vec::new(),
        }
    }

    pub fn assume_bound(&mut self, assumption: Option<StreamId>, (shape, range): ShapeBound) {
        let assumed_bounds = self.assumed.entry(shape).or_default();
        let assumption = assumption.filter(|_| self.model.spec.is_timed);
        match assumed_bounds.iter_mut().find(|(by, _)| *by == assumption) {
            Some((_, known)) => *known = known.meet(range).unwrap_or(range),
            None => assumed_bounds.push((assumption, range)),
        }
    }

    pub fn assume(&mut self, assumption: StreamId) {
        let bounds = self.definitions[assumption.0].follows[1].clone();
        bounds.into_iter().for_each(|bound| self.assume_bound(Some(assumption), bound));
    }

    pub fn stream(&mut self, id: StreamId) -> Option<Interval> {
        let stream = &self.model.spec[id];
        let tunable = self.model.spec.tunable_of(id).map(|tunable| &self.model.spec[tunable]);
        let variants = self.model.spec.enum_of(id).into_iter().flat_map(|declared| &declared.variants);
        let of_variants = variants.map(|variant| Interval::point(variant.number)).reduce(Interval::hull);
        let mut range = Some(of_variants.or(tunable.map(range::allowed)).unwrap_or(range::whole(stream.ty)));
        self.reader = id;
        if let Some(expr) = &stream.expr {
            let clock = stream.clock.as_ref().map(|clock| self.expr(&clock.condition)).unwrap_or_default();
            self.definitions[id.0] = self.guarded(&clock.follows[1], expr);
            range = self.definitions[id.0].range;
            [_, self.clock_bounds[id.0]] = clock.follows;
        }
        let range = self.stream_bounds.get(&id).map_or(range, |&bound| range?.meet(bound));
        self.narrowed(Estimate::new(range, shape_of_stream(id))).range
    }

    /// The range of `expr`, which stands in the definition of `reader`, whatever the conditions around it.
    pub fn unguarded(&mut self, reader: StreamId, expr: &Expr) -> Option<Interval> {
        self.reader = reader;
        self.expr(expr).range
    }

    fn assumed_bounds(&self, shape: ShapeHash) -> impl Iterator<Item = &Interval> {
        let clocks = &self.model.clocks;
        let assumed_bounds = self.assumed.get(&shape).into_iter().flatten();
        let binding = assumed_bounds
            .filter(|(by, _)| by.is_none_or(|by| clocks.is_paced_within(self.reader, clocks.pacing(by))));
        binding.map(|(_, bound)| bound)
    }

    fn narrowed(&self, estimate: Estimate) -> Estimate {
        let guards = self.guards.iter().filter(|(about, _)| *about == estimate.shape).map(|(_, bound)| bound);
        let mut bounds = guards.chain(self.assumed_bounds(estimate.shape));
        let range =
            estimate.range.and_then(|range| bounds.try_fold(range, |range, &bound| range.meet(bound)));
        Estimate { range, ..estimate }
    }

    /// Narrows `estimate`, and notes its range.
    fn part(&mut self, id: OpId, estimate: Estimate) -> Estimate {
        let estimate = self.narrowed(estimate);
        match estimate.range {
            Some(range) => self.parts.insert(id, range),
            None => self.parts.remove(&id),
        };
        estimate
    }

    fn guarded(&mut self, bounds: &[ShapeBound], expr: &Expr) -> Estimate {
        let outer = self.guards.len();
        self.guards.extend(bounds);
        let estimate = self.expr(expr);
        self.guards.truncate(outer);
        estimate
    }

    fn expr(&mut self, expr: &Expr) -> Estimate {
        let estimate = match &expr.kind {
            ExprKind::Literal(value) => {
                let range = Some(range::only(*value));
                Estimate::new(range, hash((value, value.ty())))
            }
            ExprKind::Access(stream, access) => self.access(*stream, access, expr),
            ExprKind::Instant(instant) => {
                let range = match *instant {
                    Instant::Time => Interval::new(0, self.mission.end().into()),
                    Instant::IsDue(_) | Instant::RunsOut(_) | Instant::IsDeadline => Interval::new(0, 1),
                    Instant::Tunable(id) => range::allowed(&self.model.spec[id]),
                };
                Estimate::new(Some(range), hash(("instant", instant)))
            }
            ExprKind::Local(local) => Estimate::new(self.local(*local, expr.ty), hash(("local", local))),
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
                let shape = hash([condition.shape, then.shape, otherwise.shape]);
                Estimate::new(either(then.range, otherwise.range), shape)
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
                either(filled, empty.map(range::only))
            }
        }
    }

    fn scope(&mut self, Scope { binder, operands, body }: &Scope) -> Estimate {
        let outer = self.gathering;
        if let Binder::Gather { stream, aggregation, .. } = *binder {
            self.gathering = Some((stream, aggregation));
        }
        let shapes: Vec<ShapeHash> = operands.iter().map(|operand| self.expr(operand).shape).collect();
        let is_own = |(index, operand): (usize, &Expr)| match operand.kind {
            ExprKind::Local(Local::Parameter(own)) => own == index,
            _ => false,
        };
        let estimate = if matches!(binder, Binder::Lookup(_)) && operands.iter().enumerate().all(is_own) {
            self.expr(body)
        } else {
            // The conditions around it are about other instances.
            let guards = std::mem::take(&mut self.guards);
            let Estimate { range, shape, .. } = self.expr(body);
            self.guards = guards;
            Estimate::new(range, hash((binder, shapes, shape)))
        };
        self.gathering = outer;
        estimate
    }

    fn access(&mut self, id: StreamId, access: &Access, expr: &Expr) -> Estimate {
        let range = self.streams[id.0];
        let case = self.case.as_ref();
        let any_bool = Some(range::whole(Type::Bool));
        match access {
            Access::Present { .. } => {
                let range = case.and_then(|case| case.present.get(&id).copied()).unwrap_or(range);
                Estimate { range, shape: shape_of_stream(id), ..self.definitions[id.0].clone() }
            }
            Access::Ahead(bound) => Estimate::new(any_bool, hash((id, bound, "ahead"))),
            Access::IsFresh => {
                let follows = [Vec::new(), self.clock_bounds[id.0].clone()];
                Estimate { follows, ..Estimate::new(any_bool, hash((id, "fresh"))) }
            }
            &Access::Window(window, reading) => {
                let range = self.window(window, reading, expr.ty);
                let shape = shape_of_window(&self.model.spec.windows[window.0], reading);
                Estimate { window: Some(window), ..Estimate::new(range, shape) }
            }
            Access::Offset { offset, default } => {
                let last = case.filter(|case| (case.stream, -1) == (id, *offset)).map(|case| case.last);
                let found = self.offset_bounds.get(&expr.id).map_or(range, |&bound| range?.meet(bound));
                let default = self.expr(default);
                Estimate::new(last.or(either(found, default.range)), hash((id, offset, default.shape)))
            }
        }
    }

    /// The range of the values, if these windows are their sum and their count.
    fn summands(&self, sum: Option<WindowId>, count: Option<WindowId>) -> Option<Interval> {
        let [sum, count] = [sum?, count?].map(|id| &self.model.spec.windows[id.0]);
        let is_mean = (sum.aggregation, count.aggregation) == (Aggregation::Sum, Aggregation::Count)
            && self.model.clocks.are_equally_many(sum, count);
        self.streams[sum.stream.0].filter(|_| is_mean)
    }

    fn window(&mut self, id: WindowId, reading: Reading, ty: Type) -> Option<Interval> {
        let SpecModel { spec, clocks, count_windows, .. } = self.model;
        let window @ &Window { stream, aggregation, .. } = &spec.windows[id.0];
        // An assumption on a count says how fast values come.
        let wider = count_windows
            .iter()
            .filter(|(counter, _)| clocks.holds_at_least(&spec.windows[counter.0], window));
        let shapes = wider.flat_map(|&(counter, named)| {
            let of_window = shape_of_window(&spec.windows[counter.0], Reading::Value);
            named.map(shape_of_stream).into_iter().chain([of_window])
        });
        let limits = shapes.flat_map(|shape| self.assumed_bounds(shape));
        let most = limits.filter_map(|limit| u64::try_from(limit.greatest).ok()).min();
        let population = clocks.population(id, self.mission).at_most(most.unwrap_or(u64::MAX));
        self.counts.insert(id, population.most);
        let values =
            self.streams[stream.0].or((aggregation == Aggregation::Count).then(|| Interval::point(0)));
        let filled =
            values.map(|values| range::of_window(aggregation, reading, spec[stream].ty, values, population));
        let may_be_missing = ![None, spec[self.reader].table].contains(&spec[stream].table);
        let has_values = !may_be_missing
            && (matches!(window.extent, Extent::Values(_)) || clocks.seems_to_imply(self.reader, stream));
        let empty = range::of_no_values(aggregation, reading, ty).filter(|_| !has_values);
        either(filled, empty.map(range::only))
    }

    /// The parts of a range below and above 0, if a condition keeps the value away from 0. Else none.
    fn beside_zero(&self, estimate: &Estimate, ty: Type) -> Vec<Interval> {
        let Some(range) = estimate.range.filter(|range| range.holds(0)) else { return Vec::new() };
        let magnitude = Estimate::new(Some(range.magnitude()), shape_of_magnitude(estimate.shape, ty));
        let magnitudes = self.narrowed(magnitude).range.filter(|magnitudes| !magnitudes.holds(0));
        let halves = magnitudes.into_iter().flat_map(|all| [all, all.negated()]);
        halves.filter_map(|half| half.meet(range)).collect()
    }

    fn operation(&mut self, operator: Operator, id: OpId, [a, b]: [&Estimate; 2]) -> Estimate {
        let operands = a.range.zip(b.range).map(<[Interval; 2]>::from);
        match operands {
            Some(operands) => self.operands.insert(id, operands),
            None => self.operands.remove(&id),
        };
        let mut range = operands.map(|operands| range::image(operator, operands).range);
        if operator.op == Op::Binary(BinaryOp::Div) && operator.result.is_float() {
            let halves =
                self.beside_zero(b, operator.result).into_iter().filter_map(|half| Some([a.range?, half]));
            let halves: Vec<[Interval; 2]> = halves.collect();
            let images = halves.iter().map(|&half| range::image(operator, half).range);
            range = images.reduce(Interval::hull).or(range);
            self.halves.insert(id, halves);
        }
        if operator.op == Op::Binary(BinaryOp::Mul) && a.shape == b.shape {
            range = range.and_then(|range| range.meet(Interval::new(0, i128::MAX)));
        }
        if let Some(between) = Difference::ending(operator, [a, b]) {
            range = range.and_then(|range| range.meet(between));
        }
        let shape = hash((operator, a.shape, b.shape));
        let difference = Difference::after(operator, [a, b]);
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
        Estimate { range, shape, difference, window, ..Estimate::default() }
    }

    fn unary(&mut self, op: UnaryOp, operand: &Expr, expr: &Expr) -> Estimate {
        let inner = self.expr(operand);
        let mut result = self.operation(Operator::unary(op, operand.ty, expr.ty), expr.id, [&inner; 2]);
        match op {
            UnaryOp::Not => {
                result.follows = inner.follows;
                result.follows.reverse();
            }
            UnaryOp::IsNan => result.follows[0].push((inner.shape, range::numbers(operand.ty))),
            UnaryOp::Abs => result.magnitude_of = Some(inner.shape),
            UnaryOp::Neg | UnaryOp::BitNot | UnaryOp::FromBool | UnaryOp::Cast => {}
            UnaryOp::CountOnes | UnaryOp::Math(_) => {}
        }
        result
    }

    fn link(&mut self, mut left: Estimate, ty: Type, link: &Link) -> Estimate {
        if let Some((deciding, decided)) = link.op.short_circuit() {
            let mut bounds = std::mem::take(&mut left.follows[usize::from(!deciding)]);
            let mut right = self.guarded(&bounds, &link.operand);
            bounds.append(&mut right.follows[usize::from(!decided)]);
            bounds.truncate(MOST_BOUNDS);
            let shape = hash((link.op, left.shape, right.shape));
            let mut result = Estimate::new(Some(range::whole(Type::Bool)), shape);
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
