//! Builds the [`NanGraph`] of a spec.

use super::bounds::NanBounds;
use super::graph::{NanGraph, Node, NodeId, NodeKind, ReadKind};
use super::knowledge;
use super::watch::{self, StreamNodes};
use crate::diagnostic::Span;
use crate::faults::lemma::literal;
use crate::faults::model::SpecModel;
use crate::faults::range::{self, Population};
use crate::ir::{
    Access, BinaryOp, Binder, Expr, ExprKind, Instant, Interval, Link, Local, Op, OpId, Operator, Role,
    StreamId, TimerCall, Trigger, Type, UnaryOp, Value,
};
use crate::plan::Mission;
use std::collections::{BTreeMap, BTreeSet, HashMap};

struct GraphBuilder<'a> {
    model: &'a SpecModel<'a>,
    proved: &'a BTreeMap<StreamId, Interval>,
    /// See [`knowledge::monotone_conditions`].
    monotone_conditions: BTreeSet<StreamId>,
    graph: NanGraph,
    shared: HashMap<(NodeKind, Type, Vec<NodeId>), NodeId>,
    streams: BTreeMap<StreamId, StreamNodes>,
}

/// Where an expression stands.
#[derive(Clone, Copy)]
struct Environment<'a> {
    reader: StreamId,
    /// The stream that is read in another instance, and the key of that instance.
    found: Option<(StreamId, &'a [NodeId])>,
    /// The nearest aggregation over instances around it, with its condition.
    gather: Option<(Binder, &'a [NodeId])>,
    /// The offset that gives the earlier value in the nearest `hold` around it.
    held: Option<OpId>,
}

pub fn graph(model: &SpecModel, proved: &BTreeMap<StreamId, Interval>) -> NanGraph {
    let mut builder = GraphBuilder {
        model,
        proved,
        monotone_conditions: knowledge::monotone_conditions(model),
        graph: NanGraph::default(),
        shared: HashMap::new(),
        streams: BTreeMap::new(),
    };
    for group in &model.groups {
        let mut members = group.members.clone();
        members.sort_by_key(|&id| model.rank(id, 0));
        members.into_iter().for_each(|id| builder.stream(id));
    }
    model.spec.triggers().for_each(|(id, _)| builder.alarm(id));
    for (id, table) in model.spec.tables() {
        builder.add(NodeKind::Life(id), Type::Bool, Vec::new(), model.spec[table.owner].span);
    }
    let GraphBuilder { mut graph, streams, .. } = builder;
    watch::connect(&mut graph, model, &streams);
    graph
}

/// The offset, if these are the parts of `if s.is_fresh() then s else s[-1, d]`.
pub fn offset_of_hold(parts: &[Expr; 3]) -> Option<OpId> {
    match parts.each_ref().map(|part| &part.kind) {
        [
            ExprKind::Access(tested, Access::IsFresh),
            ExprKind::Access(_, Access::Present { .. }),
            ExprKind::Access(read, Access::Offset { .. }),
        ] if tested == read => Some(parts[2].id),
        _ => None,
    }
}

impl GraphBuilder<'_> {
    fn stream(&mut self, id: StreamId) {
        let stream = &self.model.spec[id];
        let environment = Environment { reader: id, found: None, gather: None, held: None };
        let clock = match stream.clock.as_ref().filter(|_| !self.monotone_conditions.contains(&id)) {
            Some(clock) => self.expr(&clock.condition, environment),
            None => self.add(NodeKind::Arrival(id), Type::Bool, Vec::new(), stream.span),
        };
        let value = match &stream.expr {
            Some(expr) => {
                let expression = match self.model.spec.timer_calls.get(&id) {
                    Some(&call) => self.timer_call(id, call),
                    None => self.expr(expr, environment),
                };
                self.add(NodeKind::Value(id), stream.ty, vec![expression], stream.span)
            }
            None => {
                let kind = self.model.spec.tunable_of(id).map_or(NodeKind::Input(id), NodeKind::Tunable);
                self.add(kind, stream.ty, Vec::new(), stream.span)
            }
        };
        self.streams.insert(id, StreamNodes { value, clock });
    }

    /// The meaning of a timer call. Unlike its rewrite, that shows in which direction each operand moves it.
    fn timer_call(&mut self, id: StreamId, call: TimerCall) -> NodeId {
        let span = self.model.spec[id].span;
        let waited = self.add(NodeKind::Waited(id), Type::Bool, Vec::new(), span);
        match call {
            TimerCall::Held(operand) => {
                let StreamNodes { value, clock } = self.streams[&operand];
                let holds = self.logical(BinaryOp::And, [clock, value]);
                self.logical(BinaryOp::And, [holds, waited])
            }
            TimerCall::Silent(watched) => {
                let not = NodeKind::Apply(Operator::unary(UnaryOp::Not, Type::Bool, Type::Bool), None);
                let is_quiet = self.add(not, Type::Bool, vec![self.streams[&watched].clock], span);
                self.logical(BinaryOp::And, [is_quiet, waited])
            }
            TimerCall::Lasts { start, scope } => {
                let runs = self.logical(BinaryOp::Or, [self.streams[&start].value, waited]);
                self.logical(BinaryOp::And, [self.streams[&scope].value, runs])
            }
        }
    }

    /// If `earlier` stands for the plain name of a signal, whether that is evaluated. Its reader tests apart from this
    /// whether it is known, so its value counts as that of its latest evaluation.
    fn evaluation_read_by(&self, earlier: NodeId) -> Option<NodeId> {
        let NodeKind::Read(stream, ReadKind::Latest) = self.graph[earlier].kind else { return None };
        let spec = self.model.spec;
        Some(self.streams.get(&spec.signals.get(&spec.head(stream))?.evaluated)?.clock)
    }

    /// What kind of read the earlier value of a signal's `stream` is. `default` stands in `access`.
    fn read_of_signal(&self, stream: StreamId, access: &Expr, default: &Expr, is_held: bool) -> ReadKind {
        let spec = self.model.spec;
        let owner = &spec[spec.shown_as(stream)];
        let is_state_of_requirement = owner.is_requirement() && access.span == owner.span;
        let is_constant = spec[stream].expr.as_ref().and_then(literal).is_some();
        // The default of a plain name is the rewrite's, and has no place of its own in the text.
        if is_held && default.span == access.span {
            ReadKind::Latest
        } else if is_held || is_constant || is_state_of_requirement {
            ReadKind::Settled
        } else {
            ReadKind::Offset(-1)
        }
    }

    fn alarm(&mut self, id: StreamId) {
        let stream = &self.model.spec[id];
        let StreamNodes { value, clock } = self.streams[&id];
        let raised = match &stream.role {
            Role::Trigger(trigger) if trigger.is_assumption => {
                let not = Operator::unary(UnaryOp::Not, Type::Bool, Type::Bool);
                self.add(NodeKind::Apply(not, None), Type::Bool, vec![value], stream.span)
            }
            // As with a `rise`, a violation that begins early is not missing.
            Role::Trigger(Trigger { requirement: Some(requirement), .. }) => {
                self.streams[&requirement.is_violated].value
            }
            _ => self.without_rise(value, id, 0),
        };
        let mut alarm = self.logical(BinaryOp::And, [clock, raised]);
        if let Some(table) = stream.table {
            let life = self.add(NodeKind::Life(table), Type::Bool, Vec::new(), stream.span);
            alarm = self.logical(BinaryOp::And, [life, alarm]);
        }
        self.graph.alarms.push((id, alarm));
    }

    /// Puts `p` for each `rise(p)` that by itself makes `trigger` fire. Where a NaN makes `p` hold early, the alarm
    /// comes early too, and is not missing.
    fn without_rise(&mut self, id: NodeId, trigger: StreamId, depth: usize) -> NodeId {
        const MOST_DEPTH: usize = 12;
        let pacing = |stream: StreamId| self.model.spec[stream].clock.as_ref().map(|clock| &clock.pacing);
        let node = &self.graph[id];
        match (node.kind, &node.operands[..]) {
            _ if depth > MOST_DEPTH => id,
            (NodeKind::Value(stream), &[expression]) if pacing(stream) == pacing(trigger) => {
                let plain = self.without_rise(expression, trigger, depth + 1);
                if plain == expression { id } else { plain }
            }
            (NodeKind::Apply(Operator { op: Op::Binary(BinaryOp::Or), .. }, _), &[left, right]) => {
                let sides = [left, right].map(|side| self.without_rise(side, trigger, depth + 1));
                self.logical(BinaryOp::Or, sides)
            }
            _ => match self.rising_stream(node) {
                Some(stream) if pacing(stream) == pacing(trigger) => self.streams[&stream].value,
                _ => id,
            },
        }
    }

    /// The stream `p`, if `node` is `p && !p[-1, false]`.
    fn rising_stream(&self, node: &Node) -> Option<StreamId> {
        let is = |node: &Node, op| matches!(node.kind, NodeKind::Apply(operator, _) if operator.op == op);
        let &[present, negation] = &node.operands[..] else { return None };
        let earlier = &self.graph[*self.graph[negation].operands.first()?];
        let (NodeKind::Read(stream, ReadKind::Offset(-1)), &[default]) =
            (earlier.kind, &earlier.operands[..])
        else {
            return None;
        };
        let is_rise = is(node, Op::Binary(BinaryOp::And))
            && is(&self.graph[negation], Op::Unary(UnaryOp::Not))
            && self.streams[&stream].value == present
            && self.graph[default].kind == NodeKind::Literal(Value::Bool(false));
        is_rise.then_some(stream)
    }

    fn logical(&mut self, op: BinaryOp, operands: [NodeId; 2]) -> NodeId {
        let kind = NodeKind::Apply(Operator::binary(op, Type::Bool, Type::Bool), None);
        self.add(kind, Type::Bool, operands.into(), self.graph[operands[1]].span)
    }

    fn expr(&mut self, expr: &Expr, environment: Environment) -> NodeId {
        let (kind, operands) = match &expr.kind {
            ExprKind::Literal(value) => (NodeKind::Literal(*value), Vec::new()),
            ExprKind::Instant(Instant::Time) => (NodeKind::Time, Vec::new()),
            ExprKind::Instant(Instant::IsDue(period)) => (NodeKind::IsDue(*period), Vec::new()),
            ExprKind::Instant(Instant::IsDeadline) => (NodeKind::IsDeadline, Vec::new()),
            ExprKind::Instant(Instant::RunsOut(timer)) => (NodeKind::RunsOut(*timer), Vec::new()),
            ExprKind::Instant(Instant::Tunable(id)) => (NodeKind::Tunable(*id), Vec::new()),
            ExprKind::Access(stream, access) => return self.access(expr, *stream, access, environment),
            ExprKind::Local(local) => return self.local(expr, *local, environment),
            ExprKind::Chain(first, links) => return self.chain(first, links, environment),
            ExprKind::Scope(scope) => {
                let outside = Environment { found: None, ..environment };
                let operands =
                    Vec::from_iter(scope.operands.iter().map(|operand| self.expr(operand, outside)));
                let inside = match scope.binder {
                    Binder::Lookup(stream) => Environment { found: Some((stream, &operands)), ..outside },
                    Binder::Gather { .. } => {
                        Environment { gather: Some((scope.binder, &operands)), ..outside }
                    }
                };
                return self.expr(&scope.body, inside);
            }
            ExprKind::Unary(op, operand) => (
                NodeKind::Apply(Operator::unary(*op, operand.ty, expr.ty), None),
                vec![self.expr(operand, environment)],
            ),
            ExprKind::If(parts) => {
                let environment = Environment { held: offset_of_hold(parts), ..environment };
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.expr(part, environment));
                let condition = self
                    .evaluation_read_by(otherwise)
                    .filter(|_| environment.held.is_some())
                    .unwrap_or(condition);
                if let NodeKind::Literal(Value::Bool(holds)) = self.graph[condition].kind {
                    return if holds { then } else { otherwise };
                }
                (NodeKind::If, vec![condition, then, otherwise])
            }
        };
        self.add(kind, expr.ty, operands, expr.span)
    }

    fn chain(&mut self, first: &Expr, links: &[Link], environment: Environment) -> NodeId {
        let mut left = self.expr(first, environment);
        let mut span = first.span;
        for (operator, link) in Operator::of_links(first, links) {
            let right = self.expr(&link.operand, environment);
            let compares_floats = link.op.is_comparison() && link.operand.ty.is_float();
            let kind = NodeKind::Apply(operator, compares_floats.then_some([span, link.operand.span]));
            span = first.span.to(link.operand.span);
            left = self.add(kind, link.ty, vec![left, right], span);
        }
        left
    }

    fn access(&mut self, expr: &Expr, stream: StreamId, access: &Access, environment: Environment) -> NodeId {
        let spec = self.model.spec;
        let stream = if let Access::Window(id, _) = access { spec.windows[id.0].stream } else { stream };
        let key = environment.found.filter(|&(found, _)| found == stream).map(|(_, key)| key);
        let is_at_hand =
            key.is_none() && spec[stream].table.is_none_or(|own| spec[environment.reader].table == Some(own));
        let mut operands = Vec::new();
        let look = match (access, self.streams.get(&stream).filter(|_| is_at_hand)) {
            (Access::Present { .. }, Some(nodes)) => return nodes.value,
            (Access::IsFresh, Some(nodes)) => return nodes.clock,
            (Access::Present { .. }, None) => ReadKind::Present,
            (Access::IsFresh, None) => ReadKind::IsFresh,
            (Access::Ahead(bound), _) => ReadKind::Ahead(*bound),
            (Access::Offset { offset, default }, _) => {
                operands.push(self.expr(default, environment));
                match *offset == -1 && spec[stream].is_signal() {
                    true => self.read_of_signal(stream, expr, default, environment.held == Some(expr.id)),
                    false => ReadKind::Offset(*offset),
                }
            }
            (Access::Window(id, reading), _) => {
                let window = &spec.windows[id.0];
                ReadKind::Window(window.aggregation, *reading, window.extent, window.clock)
            }
        };
        operands.extend(key.into_iter().flatten());
        let population = match access {
            Access::Window(id, _) => Some(self.model.clocks.population(*id, Mission::default())),
            _ => None,
        };
        self.read(expr, stream, look, operands, population)
    }

    fn local(&mut self, expr: &Expr, local: Local, environment: Environment) -> NodeId {
        let spec = self.model.spec;
        let kind = match (local, environment.gather, spec[environment.reader].table) {
            (
                Local::Gathered(reading),
                Some((Binder::Gather { stream, is_fresh_only, aggregation }, condition)),
                _,
            ) => {
                let look = ReadKind::Gather { aggregation, reading, is_fresh_only };
                let population =
                    spec[stream].table.map(|table| Population::of_instances(spec[table].capacity));
                return self.read(expr, stream, look, condition.into(), population);
            }
            (Local::Parameter(_) | Local::IsDue(_) | Local::Age, _, Some(table)) => {
                NodeKind::Local(table, local)
            }
            _ => NodeKind::Visited(expr.id),
        };
        self.add(kind, expr.ty, Vec::new(), expr.span)
    }

    /// The node for a read of other instants or instances. An aggregation has a `population`.
    fn read(
        &mut self,
        expr: &Expr,
        stream: StreamId,
        look: ReadKind,
        operands: Vec<NodeId>,
        population: Option<Population>,
    ) -> NodeId {
        let values =
            self.streams.get(&stream).map_or(self.proved(stream), |nodes| self.graph[nodes.value].bounds);
        let mut makes_nan = false;
        let bounds = match (look, population) {
            (ReadKind::Present, _) => values,
            (ReadKind::Offset(_) | ReadKind::Latest | ReadKind::Settled, _) => {
                values.or(self.graph[operands[0]].bounds)
            }
            (
                ReadKind::Window(aggregation, reading, ..) | ReadKind::Gather { aggregation, reading, .. },
                Some(population),
            ) => {
                let types = [self.model.spec[stream].ty, expr.ty];
                let of_numbers = values.aggregated(aggregation, reading, types, population);
                makes_nan = of_numbers.can_be_nan;
                NanBounds { can_be_nan: makes_nan || (expr.ty.is_float() && values.can_be_nan), ..of_numbers }
            }
            _ => NanBounds::of_type(expr.ty),
        };
        self.add_with(NodeKind::Read(stream, look), expr.ty, operands, expr.span, bounds, makes_nan)
    }

    /// The proved bounds of `id`. None are taken over for a Bool, as an assumption would then seem never to raise its
    /// alarm.
    fn proved(&self, id: StreamId) -> NanBounds {
        let ty = self.model.spec[id].ty;
        let interval = self.proved.get(&id).filter(|_| ty != Type::Bool);
        interval.map_or(NanBounds::of_type(ty), |&interval| NanBounds::of_ordinals(ty, interval))
    }

    fn add(&mut self, kind: NodeKind, ty: Type, operands: Vec<NodeId>, span: Span) -> NodeId {
        let bounds = |id: NodeId| self.graph[id].bounds;
        let as_origin = |bounds: NanBounds| (bounds, bounds.can_be_nan);
        let (bounds, makes_nan) = match (kind, &operands[..]) {
            (NodeKind::Literal(value), _) => as_origin(NanBounds::of_value(value)),
            (NodeKind::Input(id), _) => as_origin(self.proved(id)),
            (NodeKind::Tunable(id), _) => {
                let tunable = &self.model.spec[id];
                let allowed = NanBounds::of_ordinals(ty, range::allowed(tunable));
                as_origin(tunable.input.map_or(allowed, |input| allowed.and(self.proved(input))))
            }
            (NodeKind::Value(id), &[expression]) => (bounds(expression).and(self.proved(id)), false),
            (NodeKind::If, &[_, then, otherwise]) => (bounds(then).or(bounds(otherwise)), false),
            (NodeKind::Apply(operator, _), &[left @ right] | &[left, right]) => {
                let sides = [left, right].map(bounds);
                let of_numbers = NanBounds::of_numbers(operator, sides, left == right);
                (of_numbers.with_nan_operands(operator, sides), of_numbers.can_be_nan)
            }
            _ => as_origin(NanBounds::of_type(ty)),
        };
        self.add_with(kind, ty, operands, span, bounds, makes_nan)
    }

    fn add_with(
        &mut self,
        kind: NodeKind,
        ty: Type,
        operands: Vec<NodeId>,
        span: Span,
        bounds: NanBounds,
        makes_nan: bool,
    ) -> NodeId {
        let nodes = &mut self.graph.nodes;
        *self.shared.entry((kind, ty, operands.clone())).or_insert_with(|| {
            let id = NodeId(nodes.len());
            operands.iter().for_each(|operand| nodes[operand.0].users.push(id));
            nodes.push(Node {
                kind,
                ty,
                operands,
                bounds,
                makes_nan,
                span,
                users: Vec::new(),
                watchers: Vec::new(),
            });
            id
        })
    }
}
