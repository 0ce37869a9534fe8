//! How a change at one instant comes back at another, or in another instance.

use super::effect::{ANY, Change, EITHER, Trend, extreme};
use super::graph::{Graph, Kind, Look, Node, NodeId};
use crate::ir::{
    Access, Aggregation, Expr, ExprKind, Extent, Instant, Local, Pacing, Reading, Role, Spec, StreamId,
    Table, TableId, WindowClock,
};
use std::collections::{BTreeMap, HashMap};

#[derive(Clone, Copy)]
pub struct StreamNodes {
    pub value: NodeId,
    /// Whether it gets a value. In a table, that is given that the instance exists.
    pub clock: NodeId,
}

/// How a watcher depends on the node that it watches.
#[derive(Clone, Copy)]
pub enum Watch {
    /// It reads the values of that node.
    Values,
    /// Otherwise, and in this direction.
    Follows(Trend),
}

impl Watch {
    /// What `change` can do to `watcher`.
    pub fn results(self, watcher: &Node, change: Change) -> &'static [Change] {
        let (aggregation, reading) = match (self, watcher.kind) {
            (Self::Follows(Trend::Unknown), _) => return ANY,
            (Self::Follows(trend), _) => return trend.results(change),
            (
                Self::Values,
                Kind::Read(
                    _,
                    Look::Window(aggregation, reading, ..) | Look::Gather { aggregation, reading, .. },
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

/// Gives each node its watchers, and finds [`Graph::past_times`].
pub fn connect(graph: &mut Graph, spec: &Spec, streams: &BTreeMap<StreamId, StreamNodes>) {
    let lives: HashMap<TableId, NodeId> = graph
        .ids()
        .filter_map(|id| if let Kind::Life(table) = graph[id].kind { Some((table, id)) } else { None })
        .collect();
    let in_any_way = Watch::Follows(Trend::Unknown);
    for id in graph.ids() {
        let mut watched = Vec::new();
        match graph[id].kind {
            Kind::Read(stream, look) => {
                let StreamNodes { value, clock } = streams[&stream];
                let is_past_time = is_past_time(graph, spec, id);
                graph.past_times.extend(is_past_time.then_some(id));
                watched.extend((look != Look::IsFresh).then_some((value, Watch::Values)));
                watched.push((
                    clock,
                    Watch::Follows(with_more_values(look, is_past_time && is_now(spec, stream))),
                ));
                watched.extend(spec[stream].table.map(|table| (lives[&table], in_any_way)));
                if let Look::Window(.., WindowClock::Local { cleared_by: Some(closing) }) = look {
                    watched.push((streams[&closing].clock, in_any_way));
                }
            }
            Kind::Local(table, Local::IsDue(_) | Local::Age) if !is_plain_timer(spec, &spec[table]) => {
                watched.push((lives[&table], in_any_way));
            }
            Kind::Life(table) => {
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

/// Where a reading goes if its stream gets a value at more instants. `is_stamp` says that it reads the times of those.
fn with_more_values(look: Look, is_stamp: bool) -> Trend {
    match look {
        Look::IsFresh => Trend::Rising,
        Look::Offset(_) if is_stamp => Trend::Rising,
        Look::Window(aggregation, reading, extent, _) => match (aggregation, reading, extent) {
            (Aggregation::Count, ..) | (_, Reading::HasValues, _) => Trend::Rising,
            (Aggregation::Exists, _, Extent::Time { .. }) => Trend::Rising,
            (Aggregation::Forall, _, Extent::Time { .. }) => Trend::Falling,
            _ => Trend::Unknown,
        },
        Look::Gather { aggregation: Aggregation::Count, .. } => Trend::Rising,
        Look::Present | Look::Offset(_) | Look::Ahead(_) | Look::Gather { .. } => Trend::Unknown,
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

fn is_now(spec: &Spec, stream: StreamId) -> bool {
    spec[stream].expr.as_ref().is_some_and(|expr| matches!(expr.kind, ExprKind::Instant(Instant::Time)))
}

/// Whether `id` reads an earlier value of a stream that notes times, with the default 0.
fn is_past_time(graph: &Graph, spec: &Spec, id: NodeId) -> bool {
    let Kind::Read(stream, Look::Offset(..0)) = graph[id].kind else { return false };
    let has_default_zero =
        matches!(graph[graph[id].operands[0]].kind, Kind::Literal(value) if value.bits() == 0);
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
