//! Finds the triggers and assumptions that a NaN can silence.
//!
//! Take a run with a NaN in it, and the same run with a number in that place. The NaN *silences* a trigger if the
//! second run raises an alarm that the first does not. So this compares the two runs, and follows each [`Deviation`]:
//!
//! | in `trigger volts < 14.0` | with the NaN it is | in `trigger !(volts >= 14.0)` | with the NaN it is |
//! | --- | --- | --- | --- |
//! | `volts` | NaN | `volts >= 14.0` | lower: false in place of true |
//! | `volts < 14.0` | lower, so the alarm is silenced | `!(volts >= 14.0)` | higher, so the alarm is raised |
//!
//! `graph` has the expressions of one instant, `effect` what each operation makes of a change, and `spread` follows one
//! change through the graph. An offset or a window then starts a new change, at another instant.
//!
//! One change at a time is enough, with all other values unknown. If several together silence a trigger, undo them one
//! by one: one of those steps brings the alarm back. Each rule errs towards more changes, so no trigger is left out.

mod bounds;
mod build;
mod effect;
mod graph;
mod knowledge;
mod order;
mod spread;
mod watch;

use super::findings::{NanOrigin, NanTest, Silencing};
use super::model::SpecModel;
use crate::ir::{BinaryOp, Interval, Op, StreamId};
use effect::{Deviation, Effect, Provenance};
use graph::{NanGraph, NodeId, NodeKind};
use spread::Spreader;
use std::collections::{BTreeMap, HashMap, HashSet};

/// The triggers that a NaN can silence, in their order. `proved` has ranges that streams keep while the assumptions
/// hold.
pub fn silenced(model: &SpecModel, proved: &BTreeMap<StreamId, Interval>) -> Vec<Silencing> {
    let graph = build::graph(model, proved);
    let mut origins: Vec<NodeId> = graph.ids().filter(|&id| graph[id].makes_nan).collect();
    // A report names the first origin that is found, and an input is the likeliest.
    origins.sort_by_key(|&id| !matches!(graph[id].kind, NodeKind::Input(_) | NodeKind::Tunable(_)));
    let causes = follow_changes(&graph, &origins).unwrap_or_else(|| follow_dependencies(&graph, &origins));
    let silenced = graph.alarms.iter().filter_map(|&(trigger, alarm)| {
        let cause = causes.get(&(alarm, Deviation::Lower))?;
        Some(Silencing { trigger, origin: origin(&graph, cause.origin), test: test(&graph, cause) })
    });
    silenced.collect()
}

type Causes = HashMap<(NodeId, Deviation), Provenance>;

/// The changes that a NaN can make to the alarms, and to all that other instants read. `None` if that is too much work.
fn follow_changes(graph: &NanGraph, origins: &[NodeId]) -> Option<Causes> {
    let alarms: HashSet<NodeId> = graph.alarms.iter().map(|&(_, alarm)| alarm).collect();
    let mut spreader = Spreader::new(graph);
    let mut causes = Causes::new();
    let mut started = HashSet::new();
    let mut pending =
        Vec::from_iter(origins.iter().rev().map(|&id| (id, Deviation::ToNan, Provenance::at(id))));
    while let Some((source, change, cause)) = pending.pop() {
        if !started.insert((source, change)) {
            continue;
        }
        let start = [(source, Effect::certain(graph[source].ty, change, cause))];
        let effects = spreader.spread(&start)?;
        for (&id, effect) in &effects {
            let is_wanted = |change| {
                !graph[id].watchers.is_empty() || (change == Deviation::Lower && alarms.contains(&id))
            };
            for (change, _) in effect.changes().filter(|&(change, _)| is_wanted(change)) {
                if causes.contains_key(&(id, change)) {
                    continue;
                }
                let Some(cause) = spreader.confirm(&start, &effects, id, change) else { continue };
                causes.insert((id, change), cause);
                for &(watcher, watch) in &graph[id].watchers {
                    let results = watch.results(&graph[watcher], change);
                    let possible = results.iter().filter(|result| result.is_possible_in(&graph[watcher]));
                    pending.extend(possible.map(|&result| (watcher, result, cause.through(results))));
                }
            }
        }
    }
    Some(causes)
}

/// The answer for a huge spec: whatever depends on a NaN may be lowered by it.
fn follow_dependencies(graph: &NanGraph, origins: &[NodeId]) -> Causes {
    let mut causes = Causes::new();
    let mut pending = Vec::from_iter(origins.iter().rev().map(|&id| (id, Provenance::at(id))));
    while let Some((id, cause)) = pending.pop() {
        if causes.contains_key(&(id, Deviation::Lower)) {
            continue;
        }
        causes.insert((id, Deviation::Lower), cause);
        let watchers = graph[id].watchers.iter().map(|(watcher, _)| watcher);
        pending.extend(graph[id].users.iter().chain(watchers).map(|&next| (next, cause)));
    }
    causes
}

fn origin(graph: &NanGraph, id: NodeId) -> NanOrigin {
    match graph[id].kind {
        NodeKind::Tunable(id) => NanOrigin::Tunable(id),
        NodeKind::Input(input) => NanOrigin::Input(input),
        _ => NanOrigin::Computed(graph[id].span),
    }
}

/// The comparison whose answer to the NaN silences the trigger, if the opposite answer would not.
fn test(graph: &NanGraph, cause: &Provenance) -> Option<NanTest> {
    let (id, side) = cause.comparison.filter(|_| !cause.is_two_way)?;
    let NodeKind::Apply(operator, Some(operands)) = graph[id].kind else { return None };
    // A rewrite such as that of `is_finite` gives both sides one span. The spec has no comparison there to turn.
    if operands[0] == operands[1] {
        return None;
    }
    let answer = operator.op == Op::Binary(BinaryOp::Ne);
    Some(NanTest { comparison: graph[id].span, operand: operands[side], answer })
}
