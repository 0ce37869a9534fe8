//! Builds the [`Graph`] of a spec.

use super::bounds::Bounds;
use super::graph::{Graph, Kind, Look, Node, NodeId};
use super::watch::{self, StreamNodes};
use crate::diagnostic::Span;
use crate::faults::model::Model;
use crate::faults::range::Population;
use crate::ir::{
    Access, BinaryOp, Binder, Expr, ExprKind, Instant, Interval, Link, Local, Op, Operator, Role, StreamId,
    Type, UnaryOp, Value,
};
use crate::plan::Mission;
use std::collections::{BTreeMap, HashMap};

struct Builder<'a> {
    model: &'a Model<'a>,
    proved: &'a BTreeMap<StreamId, Interval>,
    graph: Graph,
    shared: HashMap<(Kind, Type, Vec<NodeId>), NodeId>,
    streams: BTreeMap<StreamId, StreamNodes>,
}

/// Where an expression stands.
#[derive(Clone, Copy)]
struct Place<'a> {
    reader: StreamId,
    /// The stream that is read in another instance, and the key of that.
    found: Option<(StreamId, &'a [NodeId])>,
    /// The nearest aggregation over instances around it, with its condition.
    gather: Option<(Binder, &'a [NodeId])>,
}

pub fn graph(model: &Model, proved: &BTreeMap<StreamId, Interval>) -> Graph {
    let mut builder =
        Builder { model, proved, graph: Graph::default(), shared: HashMap::new(), streams: BTreeMap::new() };
    for group in &model.groups {
        let mut members = group.members.clone();
        members.sort_by_key(|&id| model.rank(id, 0));
        members.into_iter().for_each(|id| builder.stream(id));
    }
    model.spec.triggers().for_each(|(id, _)| builder.alarm(id));
    for (id, table) in model.spec.tables() {
        builder.add(Kind::Life(id), Type::Bool, Vec::new(), model.spec[table.owner].span);
    }
    let Builder { mut graph, streams, .. } = builder;
    watch::connect(&mut graph, model.spec, &streams);
    graph
}

impl Builder<'_> {
    fn stream(&mut self, id: StreamId) {
        let stream = &self.model.spec[id];
        let place = Place { reader: id, found: None, gather: None };
        let clock = match &stream.clock {
            Some(clock) => self.expr(&clock.condition, place),
            None => self.add(Kind::Arrival(id), Type::Bool, Vec::new(), stream.span),
        };
        let value = match &stream.expr {
            Some(expr) => {
                let expression = self.expr(expr, place);
                self.add(Kind::Value(id), stream.ty, vec![expression], stream.span)
            }
            None => self.add(Kind::Input(id), stream.ty, Vec::new(), stream.span),
        };
        self.streams.insert(id, StreamNodes { value, clock });
    }

    fn alarm(&mut self, id: StreamId) {
        let stream = &self.model.spec[id];
        let StreamNodes { value, clock } = self.streams[&id];
        let raised = match &stream.role {
            Role::Trigger(trigger) if trigger.is_assumption => {
                let not = Operator::unary(UnaryOp::Not, Type::Bool, Type::Bool);
                self.add(Kind::Apply(not, None), Type::Bool, vec![value], stream.span)
            }
            _ => self.without_rise(value, id, 0),
        };
        let mut alarm = self.logical(BinaryOp::And, [clock, raised]);
        if let Some(table) = stream.table {
            let life = self.add(Kind::Life(table), Type::Bool, Vec::new(), stream.span);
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
            (Kind::Value(stream), &[expression]) if pacing(stream) == pacing(trigger) => {
                let plain = self.without_rise(expression, trigger, depth + 1);
                if plain == expression { id } else { plain }
            }
            (Kind::Apply(Operator { op: Op::Binary(BinaryOp::Or), .. }, _), &[left, right]) => {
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
        let is = |node: &Node, op| matches!(node.kind, Kind::Apply(operator, _) if operator.op == op);
        let &[present, negation] = &node.operands[..] else { return None };
        let earlier = &self.graph[*self.graph[negation].operands.first()?];
        let (Kind::Read(stream, Look::Offset(-1)), &[default]) = (earlier.kind, &earlier.operands[..]) else {
            return None;
        };
        let is_rise = is(node, Op::Binary(BinaryOp::And))
            && is(&self.graph[negation], Op::Unary(UnaryOp::Not))
            && self.streams[&stream].value == present
            && self.graph[default].kind == Kind::Literal(Value::Bool(false));
        is_rise.then_some(stream)
    }

    fn logical(&mut self, op: BinaryOp, operands: [NodeId; 2]) -> NodeId {
        let kind = Kind::Apply(Operator::binary(op, Type::Bool, Type::Bool), None);
        self.add(kind, Type::Bool, operands.into(), self.graph[operands[1]].span)
    }

    fn expr(&mut self, expr: &Expr, place: Place) -> NodeId {
        let (kind, operands) = match &expr.kind {
            ExprKind::Literal(value) => (Kind::Literal(*value), Vec::new()),
            ExprKind::Instant(Instant::Time) => (Kind::Time, Vec::new()),
            ExprKind::Instant(Instant::IsDue(period)) => (Kind::IsDue(*period), Vec::new()),
            ExprKind::Access(stream, access) => return self.access(expr, *stream, access, place),
            ExprKind::Local(local) => return self.local(expr, *local, place),
            ExprKind::Chain(first, links) => return self.chain(first, links, place),
            ExprKind::Scope(scope) => {
                let outside = Place { found: None, ..place };
                let operands =
                    Vec::from_iter(scope.operands.iter().map(|operand| self.expr(operand, outside)));
                let inside = match scope.binder {
                    Binder::Lookup(stream) => Place { found: Some((stream, &operands)), ..outside },
                    Binder::Gather { .. } => Place { gather: Some((scope.binder, &operands)), ..outside },
                };
                return self.expr(&scope.body, inside);
            }
            ExprKind::Unary(op, operand) => (
                Kind::Apply(Operator::unary(*op, operand.ty, expr.ty), None),
                vec![self.expr(operand, place)],
            ),
            ExprKind::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.expr(part, place));
                if let Kind::Literal(Value::Bool(holds)) = self.graph[condition].kind {
                    return if holds { then } else { otherwise };
                }
                (Kind::If, vec![condition, then, otherwise])
            }
        };
        self.add(kind, expr.ty, operands, expr.span)
    }

    fn chain(&mut self, first: &Expr, links: &[Link], place: Place) -> NodeId {
        let mut left = self.expr(first, place);
        let mut span = first.span;
        for (operator, link) in Operator::of_links(first, links) {
            let right = self.expr(&link.operand, place);
            let compares_floats = link.op.is_comparison() && link.operand.ty.is_float();
            let kind = Kind::Apply(operator, compares_floats.then_some([span, link.operand.span]));
            span = first.span.to(link.operand.span);
            left = self.add(kind, link.ty, vec![left, right], span);
        }
        left
    }

    fn access(&mut self, expr: &Expr, stream: StreamId, access: &Access, place: Place) -> NodeId {
        let spec = self.model.spec;
        let stream = if let Access::Window(id, _) = access { spec.windows[id.0].stream } else { stream };
        let key = place.found.filter(|&(found, _)| found == stream).map(|(_, key)| key);
        let is_at_hand =
            key.is_none() && spec[stream].table.is_none_or(|own| spec[place.reader].table == Some(own));
        let mut operands = Vec::new();
        let look = match (access, self.streams.get(&stream).filter(|_| is_at_hand)) {
            (Access::Present { .. }, Some(nodes)) => return nodes.value,
            (Access::IsFresh, Some(nodes)) => return nodes.clock,
            (Access::Present { .. }, None) => Look::Present,
            (Access::IsFresh, None) => Look::IsFresh,
            (Access::Ahead(bound), _) => Look::Ahead(*bound),
            (Access::Offset { offset, default }, _) => {
                operands.push(self.expr(default, place));
                Look::Offset(*offset)
            }
            (Access::Window(id, reading), _) => {
                let window = &spec.windows[id.0];
                Look::Window(window.aggregation, *reading, window.extent, window.clock)
            }
        };
        operands.extend(key.into_iter().flatten());
        let population = match access {
            Access::Window(id, _) => Some(self.model.rhythms.population(*id, Mission::default())),
            _ => None,
        };
        self.read(expr, stream, look, operands, population)
    }

    fn local(&mut self, expr: &Expr, local: Local, place: Place) -> NodeId {
        let spec = self.model.spec;
        let kind = match (local, place.gather, spec[place.reader].table) {
            (
                Local::Gathered(reading),
                Some((Binder::Gather { stream, is_fresh_only, aggregation }, condition)),
                _,
            ) => {
                let look = Look::Gather { aggregation, reading, is_fresh_only };
                let population =
                    spec[stream].table.map(|table| Population::of_instances(spec[table].capacity));
                return self.read(expr, stream, look, condition.into(), population);
            }
            (Local::Parameter(_) | Local::IsDue(_) | Local::Age, _, Some(table)) => Kind::Local(table, local),
            _ => Kind::Visited(expr.id),
        };
        self.add(kind, expr.ty, Vec::new(), expr.span)
    }

    /// An aggregation has a `population`.
    fn read(
        &mut self,
        expr: &Expr,
        stream: StreamId,
        look: Look,
        operands: Vec<NodeId>,
        population: Option<Population>,
    ) -> NodeId {
        let values =
            self.streams.get(&stream).map_or(self.proved(stream), |nodes| self.graph[nodes.value].bounds);
        let mut makes_nan = false;
        let bounds = match (look, population) {
            (Look::Present, _) => values,
            (Look::Offset(_), _) => values.or(self.graph[operands[0]].bounds),
            (
                Look::Window(aggregation, reading, ..) | Look::Gather { aggregation, reading, .. },
                Some(population),
            ) => {
                let types = [self.model.spec[stream].ty, expr.ty];
                let of_numbers = values.aggregated(aggregation, reading, types, population);
                makes_nan = of_numbers.can_be_nan;
                Bounds { can_be_nan: makes_nan || (expr.ty.is_float() && values.can_be_nan), ..of_numbers }
            }
            _ => Bounds::of_type(expr.ty),
        };
        self.add_with(Kind::Read(stream, look), expr.ty, operands, expr.span, (bounds, makes_nan))
    }

    /// Nothing is taken over for a Bool, as an assumption would then seem never to raise its alarm.
    fn proved(&self, id: StreamId) -> Bounds {
        let ty = self.model.spec[id].ty;
        let keys = self.proved.get(&id).filter(|_| ty != Type::Bool);
        keys.map_or(Bounds::of_type(ty), |&keys| Bounds::of_keys(ty, keys))
    }

    fn add(&mut self, kind: Kind, ty: Type, operands: Vec<NodeId>, span: Span) -> NodeId {
        let bounds = |id: NodeId| self.graph[id].bounds;
        let as_origin = |bounds: Bounds| (bounds, bounds.can_be_nan);
        let outcome = match (kind, &operands[..]) {
            (Kind::Literal(value), _) => as_origin(Bounds::of_value(value)),
            (Kind::Input(id), _) => as_origin(self.proved(id)),
            (Kind::Value(id), &[expression]) => (bounds(expression).and(self.proved(id)), false),
            (Kind::If, &[_, then, otherwise]) => (bounds(then).or(bounds(otherwise)), false),
            (Kind::Apply(operator, _), &[left @ right] | &[left, right]) => {
                let sides = [left, right].map(bounds);
                let of_numbers = Bounds::of_numbers(operator, sides, left == right);
                (of_numbers.with_nan_operands(operator, sides), of_numbers.can_be_nan)
            }
            _ => as_origin(Bounds::of_type(ty)),
        };
        self.add_with(kind, ty, operands, span, outcome)
    }

    fn add_with(
        &mut self,
        kind: Kind,
        ty: Type,
        operands: Vec<NodeId>,
        span: Span,
        (bounds, makes_nan): (Bounds, bool),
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
