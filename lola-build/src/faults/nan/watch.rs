//! How a change at one instant comes back at another, or in another instance.

use super::effect::{ANY, Deviation, EITHER, extreme};
use super::graph::{NanGraph, Node, NodeId, NodeKind, ReadKind, Trend, Watch};
use crate::faults::lemma::literal;
use crate::faults::model::SpecModel;
use crate::ir::{
    Access, Aggregation, Expr, ExprKind, Extent, Instant, Local, Pacing, Reading, Role, Spec, StreamId,
    Table, TableId, TimerCall, TimerId, Value, WindowClock,
};
use std::collections::{BTreeMap, HashMap};

#[derive(Clone, Copy)]
pub struct StreamNodes {
    pub value: NodeId,
    /// Whether it gets a value. In a table, that is given that the instance exists.
    pub clock: NodeId,
}

impl Watch {
    /// What `change` can do to `watcher`.
    pub fn results(self, watcher: &Node, change: Deviation) -> &'static [Deviation] {
        let (aggregation, reading) = match (self, watcher.kind) {
            (Self::Follows(Trend::Unknown), _) => return ANY,
            (Self::Follows(trend), _) => return trend.results(change),
            (
                Self::Values,
                NodeKind::Read(
                    _,
                    ReadKind::Window(aggregation, reading, ..)
                    | ReadKind::Gather { aggregation, reading, .. },
                ),
            ) => (aggregation, reading),
            (Self::Values, _) => return Trend::Rising.results(change),
        };
        use Aggregation::*;
        match aggregation {
            _ if reading == Reading::HasValues => &[],
            Count => &[],
            Min => extreme(Trend::Falling, change),
            Max => extreme(Trend::Rising, change),
            _ if watcher.makes_nan && !change.is_about_nan() => ANY,
            Variance if !change.is_about_nan() => EITHER,
            Sum | Average | Last | Exists | Forall | Integral | Variance | Median => {
                Trend::Rising.results(change)
            }
        }
    }
}

/// Gives each node its watchers, and finds [`NanGraph::past_times`].
pub fn connect(graph: &mut NanGraph, model: &SpecModel, streams: &BTreeMap<StreamId, StreamNodes>) {
    let spec = model.spec;
    let lives: HashMap<TableId, NodeId> = graph
        .ids()
        .filter_map(|id| if let NodeKind::Life(table) = graph[id].kind { Some((table, id)) } else { None })
        .collect();
    let in_any_way = Watch::Follows(Trend::Unknown);
    // When a timer runs out decides how often, and at which times, a signal is evaluated.
    let timing_of = |stream: StreamId| {
        let timers = spec[stream].is_signal().then(|| model.timers_of(&model.cone([stream])));
        let setters = timers.into_iter().flatten().map(|timer| streams[&spec[timer].setter]);
        setters.flat_map(|StreamNodes { value, clock }| [(value, in_any_way), (clock, in_any_way)])
    };
    for id in graph.ids() {
        let mut watched = Vec::new();
        match graph[id].kind {
            NodeKind::Read(stream, look) => {
                let StreamNodes { value, clock } = streams[&stream];
                let is_past_time = is_past_time(graph, spec, id);
                graph.past_times.extend(is_past_time.then_some(id));
                watched.extend((look != ReadKind::IsFresh).then_some((value, Watch::Values)));
                let only_rises = (is_past_time && is_now(spec, stream)) || is_mark(graph, spec, id);
                let signal = spec.signals.get(&spec.shown_as(stream)).filter(|_| look == ReadKind::Latest);
                let clock = signal.map_or(clock, |signal| streams[&signal.evaluated].clock);
                watched.push((clock, Watch::Follows(with_more_values(look, only_rises))));
                if !matches!(look, ReadKind::Latest | ReadKind::Settled) {
                    watched.extend(timing_of(stream));
                }
                watched.extend(spec[stream].table.map(|table| (lives[&table], in_any_way)));
                if let ReadKind::Window(.., WindowClock::Local { cleared_by: Some(closing) }) = look {
                    watched.push((streams[&closing].clock, in_any_way));
                }
            }
            NodeKind::Local(table, Local::IsDue(_) | Local::Age) if !is_plain_timer(spec, &spec[table]) => {
                watched.push((lives[&table], in_any_way));
            }
            NodeKind::Waited(call) => {
                let rising = |node| (node, Watch::Follows(Trend::Rising));
                match spec.timer_calls[&call] {
                    TimerCall::Held(operand) => {
                        watched.extend([streams[&operand].value, streams[&operand].clock].map(rising))
                    }
                    TimerCall::Lasts { start, scope } => {
                        watched.extend([start, scope].map(|id| rising(streams[&id].value)))
                    }
                    TimerCall::Silent(stream) => {
                        watched.push((streams[&stream].clock, Watch::Follows(Trend::Falling)));
                        watched.extend(timing_of(stream));
                    }
                }
            }
            NodeKind::RunsOut(timer) if !is_summarised(model, timer) => {
                let StreamNodes { value, clock } = streams[&spec[timer].setter];
                watched.extend([(value, in_any_way), (clock, in_any_way)]);
            }
            NodeKind::Life(table) => {
                let Table { parameters, spawn, close, .. } = &spec[table];
                // With keys, one more instance can take the room of another.
                let trend =
                    |trend| Watch::Follows(if parameters.is_empty() { trend } else { Trend::Unknown });
                watched.push((streams[spawn].clock, trend(Trend::Rising)));
                watched.extend(close.map(|close| (streams[&close].clock, trend(Trend::Falling))));
                let keys = parameters.iter().flat_map(|(_, key)| [streams[key].value, streams[key].clock]);
                watched.extend(keys.map(|key| (key, in_any_way)));
            }
            _ => {}
        }
        for (node, watch) in watched {
            graph.nodes[node.0].watchers.push((id, watch));
        }
    }
}

/// Where a reading goes if its stream gets a value at more instants. `only_rises` says that each value is at least the
/// one before, as a time is.
fn with_more_values(look: ReadKind, only_rises: bool) -> Trend {
    match look {
        ReadKind::IsFresh => Trend::Rising,
        ReadKind::Offset(_) | ReadKind::Settled if only_rises => Trend::Rising,
        ReadKind::Window(aggregation, reading, extent, _) => match (aggregation, reading, extent) {
            (Aggregation::Count, ..) | (_, Reading::HasValues, _) => Trend::Rising,
            (Aggregation::Exists, _, Extent::Time { .. }) => Trend::Rising,
            (Aggregation::Forall, _, Extent::Time { .. }) => Trend::Falling,
            _ => Trend::Unknown,
        },
        ReadKind::Gather { aggregation: Aggregation::Count, .. } => Trend::Rising,
        ReadKind::Present
        | ReadKind::Offset(_)
        | ReadKind::Latest
        | ReadKind::Settled
        | ReadKind::Ahead(_)
        | ReadKind::Gather { .. } => Trend::Unknown,
    }
}

/// Whether it is a trigger that fires a fixed time after its spawn. An earlier spawn only brings that alarm forward.
fn is_plain_timer(spec: &Spec, table: &Table) -> bool {
    let owner = &spec[table.owner];
    let is_only_due = |expr: &Expr| matches!(expr.kind, ExprKind::Local(Local::IsDue(_)));
    let is_local =
        |id: StreamId| spec[id].clock.as_ref().is_some_and(|clock| matches!(clock.pacing, Pacing::Local(_)));
    matches!(&owner.role, Role::Trigger(trigger) if !trigger.is_assumption)
        && owner.clock.as_ref().is_some_and(|clock| is_only_due(&clock.condition))
        && !table.close.is_some_and(is_local)
}

/// Whether `timer` belongs to a call that has a [`NodeKind::Waited`].
fn is_summarised(model: &SpecModel, timer: TimerId) -> bool {
    model.spec.timer_calls.keys().any(|&call| model.timers_of(&[call].into()).contains(&timer))
}

/// Whether `id` reads an earlier value of a stream that is always true, to tell whether there is one.
fn is_mark(graph: &NanGraph, spec: &Spec, id: NodeId) -> bool {
    let NodeKind::Read(stream, _) = graph[id].kind else { return false };
    spec[stream].expr.as_ref().and_then(literal) == Some(Value::Bool(true))
}

fn is_now(spec: &Spec, stream: StreamId) -> bool {
    spec[stream].expr.as_ref().is_some_and(|expr| matches!(expr.kind, ExprKind::Instant(Instant::Time)))
}

/// Whether `id` reads an earlier value of a stream that notes times, with the default 0.
fn is_past_time(graph: &NanGraph, spec: &Spec, id: NodeId) -> bool {
    let NodeKind::Read(stream, ReadKind::Offset(..0)) = graph[id].kind else { return false };
    let has_default_zero =
        matches!(graph[graph[id].operands[0]].kind, NodeKind::Literal(value) if value.bits() == 0);
    has_default_zero && spec[stream].expr.as_ref().is_some_and(|expr| notes_time(expr, stream))
}

/// Whether the expression of `stream` gives only `now()`, 0 and its own last value.
fn notes_time(expr: &Expr, stream: StreamId) -> bool {
    match &expr.kind {
        ExprKind::Instant(Instant::Time) => true,
        ExprKind::If(parts) => parts[1..].iter().all(|branch| notes_time(branch, stream)),
        ExprKind::Access(read, Access::Offset { offset: ..0, default }) => {
            *read == stream && default.is_zero()
        }
        _ => expr.ty.as_int().is_some() && expr.is_zero(),
    }
}
