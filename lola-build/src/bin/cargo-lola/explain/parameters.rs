//! What `explain` says of the parameters.

use crate::table::Title::Left;
use crate::table::table;
use lola_build::internal::diagnostic::{clip, printable};
use lola_build::internal::ir::{ExprKind, Instant, Spec, StreamId, TunableId, WholeTunable};
use std::collections::BTreeSet;

const MOST_CHARS: usize = 60;

/// For each parameter, the written streams that read it.
pub fn readers(spec: &Spec) -> Vec<BTreeSet<StreamId>> {
    let mut of_tunables = vec![BTreeSet::new(); spec.tunables.len()];
    for (reader, stream) in spec.iter() {
        for expr in stream.expressions() {
            expr.walk(&mut |inner| {
                let read = match inner.kind {
                    ExprKind::Instant(Instant::Tunable(id)) => Some(id),
                    ExprKind::Access(input, _) => spec.tunable_of(input),
                    _ => None,
                };
                if let Some(TunableId(index)) = read {
                    of_tunables[index].insert(spec.shown_as(reader));
                }
            });
        }
    }
    let of_whole = |whole: &WholeTunable| {
        whole.fields.leaves().into_iter().flat_map(|id| of_tunables[id.0].iter().copied()).collect()
    };
    spec.whole_tunables.iter().map(of_whole).collect()
}

/// A row for each parameter.
pub fn describe(spec: &Spec) -> String {
    let rows = spec.whole_tunables.iter().zip(readers(spec)).map(|(whole, readers)| {
        let range = whole.fields.leaves().first().and_then(|&id| spec[id].range);
        [
            whole.name.clone(),
            spec.type_of_tunable(whole).to_string(),
            clip(
                &whole.fields.written(|id| spec.shown_tunable(id, spec[id].default).to_string()),
                MOST_CHARS,
            ),
            range.map_or("any".into(), |range| range.to_string()),
            spec.origins.get(&whole.name).map(|origin| printable(origin).into()).unwrap_or_default(),
            Vec::from_iter(readers.into_iter().map(|id| spec.name_in_faults(id))).join(", "),
        ]
    });
    let titles =
        [Left("parameter"), Left("type"), Left("default"), Left("range"), Left("from"), Left("read by")];
    if spec.tunables.is_empty() { String::new() } else { table(titles, rows) + "\n" }
}
