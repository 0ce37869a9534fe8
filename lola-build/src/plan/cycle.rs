//! The error for a cycle that no monitor can evaluate.

use super::graph::Edge;
use crate::diagnostic::{Diagnostic, clip, quoted};
use crate::ir::Spec;

/// Accesses that are pointed at in the source.
const MOST_LABELS: usize = 8;
/// Accesses that are listed; the middle of a longer cycle is only counted.
const MOST_LISTED: usize = 60;

/// Whether `edge` only says that one signal is evaluated wherever another is.
pub fn is_between_evaluations(spec: &Spec, edge: &Edge) -> bool {
    let is_evaluation =
        |id| spec.signals.get(&spec.shown_as(id)).is_some_and(|signal| signal.evaluated == id);
    is_evaluation(edge.reader) && is_evaluation(edge.stream)
}

/// The error for `cycle`, in which each edge's stream is the next one's reader.
pub fn refusal(spec: &Spec, cycle: &[Edge]) -> Diagnostic {
    // A tuple is one stream, whose head and fields are joined for their delays alone.
    let cycle = cycle
        .iter()
        .filter(|edge| edge.reader == edge.stream || spec.head(edge.reader) != edge.stream || spec.is_timed);
    let mut cycle: Vec<Edge> = cycle.copied().collect();
    let earliest = (0..cycle.len()).min_by_key(|&at| cycle[at].reader).unwrap_or(0);
    cycle.rotate_left(earliest);
    let has_spawn = cycle.iter().any(|edge| spec.tables.iter().any(|table| table.spawn == edge.stream));
    // The way through hidden streams is one access of their owner.
    cycle.dedup_by(|next, edge| {
        let is_hidden = spec[next.reader].owner().is_some_and(|owner| owner != next.reader)
            && !is_between_evaluations(spec, edge);
        if is_hidden {
            *edge = Edge { reader: edge.reader, offset: edge.offset + next.offset, ..*next };
        }
        is_hidden
    });
    let name = quoted(&spec[cycle[0].reader].name);
    let weight: i64 = cycle.iter().map(|edge| edge.offset).sum();
    let (message, help) = if weight == 0 {
        (
            format!("{name} depends on its own value, in a cycle whose offsets sum to 0"),
            if has_spawn {
                "a `spawn` comes before its instances are evaluated; let it read an output at an offset, as in `x.last(or: 0)`"
            } else if cycle.iter().any(|edge| spec[edge.reader].is_signal()) {
                "a signal sees this very instant, and looks back only at itself; make the cycle one signal, such as a tuple, that reads `s[-1, …]`"
            } else if spec.is_timed {
                "`hold`, `get` and windows see this very instant; make one access look back, as in `x.last(or: 0)`"
            } else {
                "make one access look further back, as in `x[-1, 0]`; an access in a default counts too"
            },
        )
    } else {
        (
            format!("{name} depends on its own future, which would need unbounded memory"),
            "the offsets around a cycle must sum to less than 0: look back instead, or a fixed number of steps ahead",
        )
    };
    let label = |edge: &Edge| {
        format!(
            "{} reads {} at offset {}",
            quoted(&spec[edge.reader].name),
            quoted(&spec[edge.stream].name),
            edge.offset
        )
    };
    let error = Diagnostic::error(cycle[0].span, message).label(label(&cycle[0]));
    let error =
        cycle.iter().take(MOST_LABELS).skip(1).fold(error, |error, edge| error.also(edge.span, label(edge)));

    let mut path: Vec<String> =
        cycle.iter().map(|edge| format!("{}[{}]", clip(&spec[edge.stream].name, 60), edge.offset)).collect();
    if path.len() > MOST_LISTED {
        let hidden = MOST_LISTED / 2..path.len() - MOST_LISTED / 2;
        path.splice(hidden.clone(), [format!("({} more)", hidden.len())]);
    }
    let first = clip(&spec[cycle[0].reader].name, 60);
    error
        .note(format!("the cycle is {first} → {}, and its offsets sum to {weight}", path.join(" → ")))
        .help(help)
}
