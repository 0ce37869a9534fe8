//! A spec as the search for faults sees it: the operations that can fault, and who reads whom.

use super::clocks::ClockRelations;
use super::range;
use crate::diagnostic::Span;
use crate::eval::{Machine, TimedMachine};
use crate::ir::{
    Access, Aggregation, BinaryOp, Digraph, Expr, ExprKind, Extent, Instant, IntType, Local, Op, OpId,
    Operation, Operator, Reading, Spec, StreamId, TableId, Timer, TimerId, TunableId, Type, UnaryOp,
    WindowId,
};
use crate::plan::{Analysis, Edge, Plan};
use std::collections::{BTreeSet, HashMap};

/// An index into [`SpecModel::sites`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SiteId(pub usize);

/// An operation that faults for some operands of its types.
#[derive(Clone, Debug)]
pub struct Site {
    pub stream: StreamId,
    pub ty: IntType,
    pub operation: Operation,
    pub origin: SiteOrigin,
}

/// How an operation came into the spec.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SiteOrigin {
    Written,
    /// The check that the sum or the count of this window fits its type.
    Window(WindowId),
    /// The check that a sum or a count over instances fits its type.
    Gather,
    /// A spawn adds one to the instances of this table, and faults where that is full.
    Spawn(TableId),
    /// The division that stands for a check, such as that of an index. [`Spec::guards`] has which.
    Guard,
    /// One of the operations that compute a reduction such as `sum(cells)`, whose result has this type.
    Reduction(Type),
    /// A rewrite of `delta` or of a temporal operator made it, so no operator of the text stands for it.
    Rewrite,
}

/// A strongly connected component: streams that all depend on each other, in the order of evaluation, or one stream.
pub struct StreamGroup {
    pub members: Vec<StreamId>,
    pub is_recursive: bool,
}

pub struct SpecModel<'a> {
    pub analysis: &'a Analysis,
    pub spec: &'a Spec,
    pub plan: &'a Plan,
    pub clocks: ClockRelations,
    /// The sites, ordered by stream, and within a stream in the order of evaluation.
    pub sites: Vec<Site>,
    /// Each group comes after the groups that it reads.
    pub groups: Vec<StreamGroup>,
    pub assumptions: Vec<StreamId>,
    /// A spec that has assertions is searched only for what concerns them.
    pub assertions: Vec<StreamId>,
    /// The assumptions and all that they depend on.
    pub assumed: BTreeSet<StreamId>,
    /// The number of nodes in all expressions, which is the cost of one step.
    pub size: usize,
    /// An evaluator at the start of a trace, to be cloned for a replay. A timed spec uses `timed_machine` instead.
    pub machine: Machine,
    pub timed_machine: Option<TimedMachine>,
    /// The inputs, in the order of a trace's columns. In a timed spec, the columns of the tunables have none.
    pub inputs: Vec<StreamId>,
    /// The windows that count values over a time. Each comes with its reader, if that is nothing but the count.
    pub count_windows: Vec<(WindowId, Option<StreamId>)>,
    streams: Vec<StreamFacts>,
    site_at: HashMap<OpId, SiteId>,
}

#[derive(Clone, Default)]
struct StreamFacts {
    reads: Vec<Edge>,
    readers: Vec<Edge>,
    windows: Vec<WindowId>,
    /// The timers of which it asks whether they run out.
    timers: BTreeSet<TimerId>,
    reads_time: bool,
    spawns: Option<TableId>,
    group: usize,
    size: usize,
}

/// The operations of `expr` that can fault.
fn sites_in(spec: &Spec, stream: StreamId, expr: &Expr) -> impl Iterator<Item = Site> {
    let mut readings = HashMap::new();
    let mut guarded = HashMap::new();
    expr.walk(&mut |inner| match inner.kind {
        ExprKind::Chain(ref first, ref links) => {
            if let Some(link) = links.first().filter(|link| spec.guards.contains_key(&link.id)) {
                guarded.insert(link.id, first.span);
            }
        }
        ExprKind::Access(_, Access::Window(window, reading)) => {
            readings.insert(inner.id, (SiteOrigin::Window(window), reading, spec.windows[window.0].span));
        }
        ExprKind::Local(Local::Gathered(reading)) => {
            readings.insert(inner.id, (SiteOrigin::Gather, reading, inner.span));
        }
        _ => {}
    });
    let risky = expr.operations().into_iter().filter(|operation| operation.operator.can_fault());
    risky.filter_map(move |mut operation| {
        // A report points at all of `cells[i]`, and its advice is about `i`.
        if let Some(&value) = guarded.get(&operation.id) {
            operation.whole.1 = operation.op_span;
            operation.last_operand.1 = value;
        }
        let origin = match (readings.get(&operation.last_operand.0), operation.operator.op) {
            _ if spec.guards.contains_key(&operation.id) => SiteOrigin::Guard,
            (Some(&(origin, Reading::Excess, _)), _) => origin,
            (Some(&(origin, _, span)), Op::Unary(_)) if operation.op_span == span => origin,
            (_, Op::Binary(_)) if operation.op_span == operation.whole.1 => SiteOrigin::Rewrite,
            _ => SiteOrigin::Written,
        };
        let origin = match reduction_around(spec, &operation, origin) {
            Some((span, ty)) => {
                operation.op_span = span;
                operation.whole.1 = span;
                SiteOrigin::Reduction(ty)
            }
            None => origin,
        };
        Some(Site { stream, ty: operation.operator.result.as_int()?, operation, origin })
    })
}

/// The span and the type of the reduction that `operation` helps to compute.
///
/// Most such operations have the reduction's own span. One on a single element has the element's, which lies inside it.
fn reduction_around(spec: &Spec, operation: &Operation, origin: SiteOrigin) -> Option<(Span, Type)> {
    let own = operation.op_span;
    let is_around = |span: &Span| span.call == own.call && span.start <= own.start && own.end <= span.end;
    let is_on_element = origin == SiteOrigin::Rewrite
        && matches!(operation.operator.op, Op::Binary(BinaryOp::Div | BinaryOp::Rem | BinaryOp::Shr));
    let found = match origin {
        _ if is_on_element => {
            spec.reductions.iter().filter(|(span, _)| is_around(span)).max_by_key(|(span, _)| span.start)
        }
        SiteOrigin::Written | SiteOrigin::Rewrite => spec.reductions.get_key_value(&own),
        _ => None,
    };
    found.map(|(&span, &ty)| (span, ty))
}

/// The site at which `table` can be full. It borrows the id of the `spawn`'s expression, which is no operation itself.
fn site_of_spawn(spec: &Spec, table: TableId) -> Option<Site> {
    let stream = spec[table].spawn;
    let ty = IntType::UInt64;
    let &Expr { id, span, .. } = spec[stream].expr.as_ref()?;
    let operator = Operator::binary(BinaryOp::Add, Type::Int(ty), Type::Int(ty));
    let operation = Operation { id, operator, op_span: span, whole: (id, span), last_operand: (id, span) };
    Some(Site { stream, ty, operation, origin: SiteOrigin::Spawn(table) })
}

/// The window whose value `expr` is, perhaps after a cast.
fn plain_window(expr: &Expr) -> Option<WindowId> {
    match &expr.kind {
        ExprKind::Access(_, Access::Window(window, Reading::Value)) => Some(*window),
        ExprKind::Unary(UnaryOp::Cast, operand) => plain_window(operand),
        _ => None,
    }
}

impl Site {
    /// What the copies of one written operation have in common.
    pub fn as_written(&self) -> (Span, Span, Option<Operator>) {
        let operator =
            Some(self.operation.operator).filter(|_| !matches!(self.origin, SiteOrigin::Reduction(_)));
        (self.operation.op_span, self.operation.whole.1, operator)
    }
}

impl<'a> SpecModel<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        let spec = &analysis.spec;
        let plan = &analysis.plan;
        let mut streams = vec![StreamFacts::default(); spec.streams.len()];
        let mut graph = Digraph::new(spec.streams.len());
        let mut sites = Vec::new();
        let mut count_windows = Vec::new();
        spec.tables().for_each(|(id, table)| streams[table.spawn.0].spawns = Some(id));
        for (id, stream) in spec.iter() {
            let own = &mut streams[id.0];
            own.size = 1;
            for expr in stream.expressions() {
                expr.walk(&mut |inner| {
                    own.size += 1;
                    own.reads_time |=
                        matches!(inner.kind, ExprKind::Instant(Instant::Time) | ExprKind::Local(Local::Age));
                    if let ExprKind::Access(_, Access::Window(window, Reading::Value)) = inner.kind {
                        own.windows.push(window);
                    }
                    if let ExprKind::Instant(Instant::RunsOut(timer)) = inner.kind {
                        own.timers.insert(timer);
                    }
                });
                sites.extend(sites_in(spec, id, expr));
            }
            sites.extend(own.spawns.and_then(|table| site_of_spawn(spec, table)));
            for &window in &own.windows {
                let read = &spec.windows[window.0];
                if read.aggregation == Aggregation::Count && matches!(read.extent, Extent::Time { .. }) {
                    let is_only_the_count = stream.expr.as_ref().and_then(plain_window) == Some(window);
                    count_windows.push((window, is_only_the_count.then_some(id)));
                }
            }
        }
        for &edge in &plan.edges {
            streams[edge.reader.0].reads.push(edge);
            streams[edge.stream.0].readers.push(edge);
            graph.add_edge(edge.reader.0, edge.stream.0, ());
        }
        let mut groups = Vec::new();
        for component in graph.components() {
            let mut members: Vec<StreamId> = component.into_iter().map(StreamId).collect();
            members.sort_by_key(|&id| (plan[id].layer, id));
            members.iter().for_each(|id| streams[id.0].group = groups.len());
            let is_recursive = streams[members[0].0].reads.iter().any(|edge| members.contains(&edge.stream));
            groups.push(StreamGroup { members, is_recursive });
        }
        let site_at = sites.iter().enumerate().map(|(index, site)| (site.operation.id, SiteId(index)));
        let mut model = Self {
            analysis,
            spec,
            plan,
            clocks: ClockRelations::new(spec, plan),
            site_at: site_at.collect(),
            sites,
            groups,
            assumptions: spec.triggers().filter(|(_, each)| each.is_assumption).map(|(id, _)| id).collect(),
            assertions: spec.triggers().filter(|(_, each)| each.is_assertion).map(|(id, _)| id).collect(),
            assumed: BTreeSet::new(),
            size: streams.iter().map(|stream| stream.size).sum::<usize>().max(1),
            machine: Machine::keeping_all(analysis),
            timed_machine: TimedMachine::new(analysis),
            inputs: spec.inputs().map(|(id, _)| id).collect(),
            count_windows,
            streams,
        };
        model.assumed = model.cone(model.assumptions.iter().copied());
        model
    }

    pub fn site(&self, id: SiteId) -> &Site {
        &self.sites[id.0]
    }

    pub fn site_at(&self, operation: OpId) -> Option<SiteId> {
        self.site_at.get(&operation).copied()
    }

    /// The table whose `spawn` is `id`.
    pub fn spawned_by(&self, id: StreamId) -> Option<TableId> {
        self.streams[id.0].spawns
    }

    pub fn site_of_spawn(&self, table: TableId) -> Option<SiteId> {
        self.site_at(self.spec[self.spec[table].spawn].expr.as_ref()?.id)
    }

    /// The `close` of the instances in which `id` is evaluated.
    pub fn close_of(&self, id: StreamId) -> Option<StreamId> {
        self.spec[self.spec[id].table?].close
    }

    /// The timers whose ends any of `streams` reads.
    pub fn timers_of(&self, streams: &BTreeSet<StreamId>) -> BTreeSet<TimerId> {
        streams.iter().flat_map(|id| &self.streams[id.0].timers).copied().collect()
    }

    /// The streams that `id` depends on without an access: the `close` of its instances, and the setters of its timers.
    pub fn controllers_of(&self, id: StreamId) -> impl Iterator<Item = StreamId> {
        let timers = self.streams[id.0].timers.iter().filter(move |_| !self.marks_first_instant(id));
        let setters = timers.map(|&timer| self.spec[timer].setter);
        self.close_of(id).into_iter().chain(setters)
    }

    /// Whether `id` is the stream that all signals share for their first evaluation. It may ask whether any timer runs
    /// out, but only before a setter has had a value, and so depends on no setter.
    fn marks_first_instant(&self, id: StreamId) -> bool {
        let is_constant =
            self.spec[id].expr.as_ref().is_some_and(|expr| matches!(expr.kind, ExprKind::Literal(_)));
        is_constant && self.reads(id).iter().all(|edge| edge.stream == id) && self.is_remembered(id)
    }

    /// Whether `id` is an assertion or a requirement.
    pub fn is_stated(&self, id: StreamId) -> bool {
        self.spec[id]
            .as_trigger()
            .is_some_and(|trigger| trigger.is_assertion || trigger.requirement.is_some())
    }

    pub fn has_signal(&self, streams: &BTreeSet<StreamId>) -> bool {
        streams.iter().any(|&id| self.spec[id].is_signal())
    }

    /// The durations for which `timer` is likely to run: its first, and the literals and the tunables' defaults and
    /// limits that its setter depends on.
    pub fn durations_of(&self, timer: TimerId) -> BTreeSet<u64> {
        let setter = self.spec[timer].setter;
        let is_duration = |id: StreamId| self.spec[id].ty == self.spec[setter].ty;
        let sources = self.reads(setter).iter().map(|edge| edge.stream).filter(|&id| is_duration(id));
        let mut durations = BTreeSet::from([i128::from(self.spec[timer].first)]);
        for node in sources.chain([setter]).flat_map(|id| self.nodes(id)) {
            match node.kind {
                _ if node.ty != self.spec[setter].ty => {}
                ExprKind::Literal(value) => _ = durations.insert(value.bits()),
                ExprKind::Instant(Instant::Tunable(id)) => {
                    let allowed = range::allowed(&self.spec[id]);
                    durations.extend([allowed.least, self.spec[id].default.bits(), allowed.greatest]);
                }
                _ => {}
            }
        }
        let durations = durations.into_iter().filter_map(|nanos| u64::try_from(nanos).ok());
        durations.filter(|nanos| (1..Timer::NEVER).contains(nanos)).collect()
    }

    /// Whether the stream `key` has a value at each spawn of `table`. Where it has none, the parameter is 0.
    pub fn is_always_given(&self, table: TableId, key: StreamId) -> bool {
        self.clocks.implies(self.spec[table].spawn, key)
    }

    /// The accesses in all operands of `site`.
    pub fn operand_reads(&self, site: &Site) -> impl Iterator<Item = &Edge> + use<'_> {
        self.reads_in(site, site.operation.whole.0)
    }

    pub fn reads(&self, id: StreamId) -> &[Edge] {
        &self.streams[id.0].reads
    }

    pub fn readers(&self, id: StreamId) -> &[Edge] {
        &self.streams[id.0].readers
    }

    /// The accesses in the operands of `site`, from the part that starts with `first` on.
    pub fn reads_in(&self, site: &Site, first: OpId) -> impl Iterator<Item = &Edge> + use<'_> {
        let parts = first..site.operation.id;
        self.reads(site.stream).iter().filter(move |edge| parts.contains(&edge.id))
    }

    /// The windows that `id` reads.
    pub fn windows_of(&self, id: StreamId) -> &[WindowId] {
        &self.streams[id.0].windows
    }

    /// Whether `id` reads `now()`, an instance's age or a window over time.
    pub fn reads_time(&self, id: StreamId) -> bool {
        let is_timed = |window: &WindowId| matches!(self.spec.windows[window.0].extent, Extent::Time { .. });
        self.streams[id.0].reads_time || self.windows_of(id).iter().any(is_timed)
    }

    /// Whether any stream reads an earlier value of `id` by an offset.
    pub fn is_remembered(&self, id: StreamId) -> bool {
        self.readers(id).iter().any(|edge| edge.offset < 0)
    }

    /// All expressions in the clock and the definition of `id`, inner ones too.
    pub fn nodes(&self, id: StreamId) -> Vec<&'a Expr> {
        let mut nodes = Vec::new();
        self.spec[id].expressions().for_each(|expr| expr.walk(&mut |inner| nodes.push(inner)));
        nodes
    }

    /// The tunable of a trace's column.
    pub fn tunable_in(&self, column: usize) -> Option<TunableId> {
        let stand_ins = if self.spec.is_timed { 0 } else { self.spec.tunables.len() };
        column.checked_sub(self.inputs.len() - stand_ins).map(TunableId)
    }

    /// The tunables that `streams` stand for, or that their expressions read.
    pub fn tunables_of(&self, streams: &BTreeSet<StreamId>) -> BTreeSet<TunableId> {
        let mut tunables = BTreeSet::new();
        for &id in streams.iter().filter(|_| !self.spec.tunables.is_empty()) {
            tunables.extend(self.spec.tunable_of(id));
            for node in self.nodes(id) {
                if let ExprKind::Instant(Instant::Tunable(tunable)) = node.kind {
                    tunables.insert(tunable);
                }
            }
        }
        tunables
    }

    pub fn size_of(&self, id: StreamId) -> usize {
        self.streams[id.0].size
    }

    pub fn group_of(&self, id: StreamId) -> &StreamGroup {
        &self.groups[self.streams[id.0].group]
    }

    pub fn in_one_group(&self, a: StreamId, b: StreamId) -> bool {
        self.streams[a.0].group == self.streams[b.0].group
    }

    /// The cone of influence of `roots`: they and all that they depend on.
    pub fn cone(&self, roots: impl IntoIterator<Item = StreamId>) -> BTreeSet<StreamId> {
        let mut pending: Vec<StreamId> = roots.into_iter().collect();
        let mut cone = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if cone.insert(id) {
                pending.extend(self.reads(id).iter().map(|edge| edge.stream).chain(self.controllers_of(id)));
            }
        }
        cone
    }

    /// The least length of a trace that has a position at which no offset or discrete window of `streams` lacks a
    /// value.
    pub fn reach(&self, streams: &BTreeSet<StreamId>) -> usize {
        let offsets = || streams.iter().flat_map(|&id| self.reads(id)).map(|edge| edge.offset);
        let back = offsets().fold(0, i64::min);
        let ahead = offsets().fold(0, i64::max);
        let windows = streams.iter().flat_map(|&id| self.windows_of(id));
        let lengths = windows.map(|window| match self.spec.windows[window.0].extent {
            Extent::Values(count) => count.min(1 << 32),
            Extent::Time { .. } => 0,
        });
        (ahead.unsigned_abs() + lengths.fold(back.unsigned_abs(), u64::max)) as usize + 1
    }

    /// When a monitor computes `id` at `position`. Each value depends only on those of lesser rank.
    pub fn rank(&self, id: StreamId, position: i64) -> (i64, usize) {
        (position.saturating_add_unsigned(self.plan[id].delay), self.plan[id].layer)
    }
}
