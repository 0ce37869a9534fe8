//! Operations as the user wrote them: rewrites add hidden streams and operations, and copy others.

use crate::faults::findings::{Answer, OperationFinding};
use crate::faults::model::SiteOrigin;
use crate::ir::{Spec, StreamId};
use std::collections::HashMap;

/// Gives each operation to the stream that the user wrote, and merges the copies of one operation.
pub fn as_written(spec: &Spec, operations: Vec<OperationFinding>) -> Vec<OperationFinding> {
    let owners = |streams: &mut Vec<StreamId>| {
        streams.iter_mut().for_each(|id| *id = spec.shown_as(*id));
        streams.sort();
        streams.dedup();
    };
    let mut written = Vec::<OperationFinding>::new();
    let mut indices = HashMap::new();
    for mut each in operations {
        let is_hidden = each.site.origin == SiteOrigin::Rewrite && spec[each.site.stream].owner().is_some();
        if is_hidden && matches!(each.answer, Answer::Impossible) {
            continue;
        }
        each.site.stream = spec.shown_as(each.site.stream);
        owners(&mut each.causes);
        if let Answer::Reachable(witness) = &mut each.answer {
            owners(&mut witness.upstream_faults);
        }
        let key = (each.site.stream, each.site.as_written());
        match *indices.entry(key).or_insert(written.len()) {
            index if index < written.len() => merge(&mut written[index], each),
            _ => written.push(each),
        }
    }
    written
}

/// Keeps the graver answer, and says no more than holds of both copies.
fn merge(merged: &mut OperationFinding, mut other: OperationFinding) {
    let gravity = |operation: &OperationFinding| match &operation.answer {
        Answer::Impossible => (0, 0),
        Answer::Undecided { .. } => (1, 0),
        Answer::Reachable(witness) => (2, usize::MAX - witness.trace.steps),
    };
    if gravity(&other) > gravity(merged) {
        std::mem::swap(merged, &mut other);
    }
    match (&mut merged.answer, other.answer) {
        (_, Answer::Impossible)
        | (Answer::Impossible, _)
        | (Answer::Undecided { .. }, Answer::Reachable(_)) => return,
        (Answer::Reachable(witness), Answer::Reachable(longer)) => witness.is_shortest &= longer.is_shortest,
        (Answer::Reachable(witness), Answer::Undecided { depth, .. }) => {
            witness.is_shortest &= depth + 1 >= witness.trace.steps
        }
        (
            Answer::Undecided { depth, earliest, .. },
            Answer::Undecided { depth: other_depth, earliest: other_earliest, .. },
        ) => {
            *depth = other_depth.min(*depth);
            *earliest =
                earliest.filter(|&own| other_earliest.is_some_and(|other| other.safe_for == own.safe_for));
        }
    }
    if merged.causes != other.causes {
        merged.causes.clear();
    }
}
