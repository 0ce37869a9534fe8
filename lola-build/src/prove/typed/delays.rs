//! Each stream waits just as long as the values that it reads demand, and the postfix as long as the latest stream.
//!
//! The layers are the witness that no value is defined by itself. So the spec has only one solution, and no smaller
//! delays would do.

use super::Claim;
use crate::ir::{Access, Binder, ExprKind, Spec, StreamId};
use crate::plan::Analysis;

pub fn claims(Analysis { spec, plan, .. }: &Analysis) -> impl Iterator<Item = Claim<'_>> {
    let greatest = spec.iter().map(|(id, _)| plan[id].delay).max();
    spec.iter().map(move |(id, stream)| {
        Claim::about(id, stream.span, move |logic, _| {
            let delay = i128::from(plan[id].delay);
            let mut needed = 0;
            for (read, offset) in accesses(spec, id) {
                let arrives = i128::from(plan[read].delay) + offset;
                needed = needed.max(arrives);
                if arrives == delay && stream.can_meet(&spec[read]) {
                    logic.require(
                        logic.truth(plan[read].layer < plan[id].layer),
                        "its value may depend on itself",
                    );
                }
            }
            logic.require(logic.truth(needed <= delay), "it may be evaluated before a value that it reads");
            logic.require(logic.truth(needed >= delay), "its delay is longer than the language says");
            if Some(plan[id].delay) == greatest {
                let is_right = logic.truth(plan.postfix_len == plan[id].delay);
                logic.require(is_right, "the postfix may not end with its last value");
            }
        })
    })
}

/// The streams that `reader` reads, each with the farthest offset of that access.
pub fn accesses(spec: &Spec, reader: StreamId) -> Vec<(StreamId, i128)> {
    let mut all = Vec::new();
    for expr in spec[reader].expressions() {
        expr.walk(&mut |inner| match &inner.kind {
            ExprKind::Access(stream, access) => all.push(match access {
                Access::Present { .. } | Access::IsFresh => (*stream, 0),
                Access::Window(window, _) => (spec.windows[window.0].stream, 0),
                Access::Offset { offset, .. } => (*stream, (*offset).into()),
                Access::Ahead(bound) => (*stream, (*bound).into()),
            }),
            ExprKind::Scope(scope) if matches!(scope.binder, Binder::Gather { .. }) => {
                all.push((scope.binder.stream(), 0));
            }
            _ => {}
        });
    }
    all
}
