//! The streams that a value comes from.

use lola_build::internal::ir::{ExprKind, Instant, Spec, StreamId};
use std::collections::BTreeSet;

/// `starts`, and all streams that their values depend on.
pub fn streams_behind(spec: &Spec, starts: impl IntoIterator<Item = StreamId>) -> BTreeSet<StreamId> {
    let mut reached = BTreeSet::new();
    let mut pending = Vec::from_iter(starts);
    while let Some(id) = pending.pop() {
        if !reached.insert(id) {
            continue;
        }
        let stream = &spec[id];
        if let Some(table) = stream.table.map(|table| &spec.tables[table.0]) {
            pending.extend([table.owner, table.spawn].into_iter().chain(table.close));
            pending.extend(table.parameters.iter().map(|(_, key)| *key));
        }
        // The clock of a signal has all that its declaration names, whichever part names it.
        let clock = stream.clock.iter().filter(|_| !stream.is_signal()).map(|clock| &clock.condition);
        for expr in clock.chain(&stream.expr) {
            expr.walk(&mut |inner| match &inner.kind {
                ExprKind::Access(read, _) => pending.push(*read),
                ExprKind::Scope(scope) => pending.push(scope.binder.stream()),
                ExprKind::Instant(Instant::RunsOut(timer)) => pending.push(spec.timers[timer.0].setter),
                _ => {}
            });
        }
    }
    reached
}
