//! What is left to the check of pacing, where a claim cannot be proved without it.
//!
//! The compiler tests a filtered stream or an instance before it reads it, as in `… && s.is_fresh()`. The check of pacing
//! says that such a test cannot fail, unless one table can be full before the other.

use crate::ir::{Access, Expr, ExprKind, Spec, StreamId};

/// Whether `operand`, which follows an `&&` in `reader`, is such a test, and may hold only because of earlier instants.
pub fn is_trusted_test(spec: &Spec, reader: StreamId, operand: &Expr) -> bool {
    let test = if let ExprKind::Scope(scope) = &operand.kind { &scope.body } else { operand };
    let ExprKind::Access(read, Access::IsFresh) = test.kind else { return false };
    if !is_written(spec, read) || spec[read].is_signal() || spec[reader].is_signal() {
        return false;
    }
    match (spec[reader].table, spec[read].table) {
        (Some(own), Some(theirs)) => spec[own].capacity == spec[theirs].capacity,
        (None, Some(_)) => true,
        (_, None) => has_state_in_its_clock(spec, read),
    }
}

/// Whether a stream is written, or is the head of a written tuple.
pub fn is_written(spec: &Spec, id: StreamId) -> bool {
    spec.shown_as(id) == spec.head(id)
}

/// Whether its clock reads a hidden stream, as it does for a `close` or for a temporal operator in a filter, or a window,
/// which the prover takes for another at each period. Any other clock is a formula of the instant, and is seen in full.
fn has_state_in_its_clock(spec: &Spec, id: StreamId) -> bool {
    let mut has_state = false;
    if let Some(clock) = &spec[id].clock {
        clock.condition.walk(&mut |inner| {
            if let ExprKind::Access(read, access) = &inner.kind {
                has_state |= !is_written(spec, *read) || matches!(access, Access::Window(..));
            }
        });
    }
    has_state
}
