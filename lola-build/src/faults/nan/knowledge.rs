//! Where a NaN can change whether a signal is known, without that mattering.
//!
//! `a || b` is known where `a` is true, so a NaN in `a` can make it unknown. But then it would have been true, and
//! a requirement is violated in neither run. In the order false, unknown, true, such a condition moves only in the
//! direction of its value, so following the value is enough.

use super::build::offset_of_hold;
use crate::faults::model::SpecModel;
use crate::ir::{Access, Expr, ExprKind, StreamId, TimerCall, UnaryOp};
use std::collections::BTreeSet;

/// The required conditions whose being known need not be followed.
pub fn monotone_conditions(model: &SpecModel) -> BTreeSet<StreamId> {
    let conditions = model.spec.requirements().filter_map(|(_, requirement)| {
        match model.spec[requirement.is_known].expr.as_ref()?.kind {
            ExprKind::Access(condition, Access::IsFresh) => Some(condition),
            _ => None,
        }
    });
    conditions.filter(|&condition| is_monotone(model, condition)).collect()
}

/// Whether only logical operators lie between `condition` and each operand that a NaN can make known or unknown.
fn is_monotone(model: &SpecModel, condition: StreamId) -> bool {
    let mut pending = vec![condition];
    let mut seen = BTreeSet::new();
    while let Some(id) = pending.pop() {
        if !seen.insert(id) || !model.spec[id].is_signal() || is_steadily_known(model, id) {
            continue;
        }
        let is_monotone = match model.spec.timer_calls.get(&id) {
            Some(&TimerCall::Held(operand)) => is_steadily_known(model, operand),
            Some(TimerCall::Silent(_) | TimerCall::Lasts { .. }) => true,
            None => model.spec[id].expr.iter().all(|expr| is_logical(expr, &mut pending)),
        };
        if !is_monotone {
            return false;
        }
    }
    true
}

/// Whether no value of a signal decides where `id` is known.
fn is_steadily_known(model: &SpecModel, id: StreamId) -> bool {
    let cone = model.cone([id]);
    let signals = cone.iter().map(|&id| &model.spec[id]).filter(|stream| stream.is_signal());
    let mut reads_value = false;
    for clock in signals.flat_map(|stream| &stream.clock) {
        clock.condition.walk(&mut |inner| {
            reads_value |= matches!(inner.kind, ExprKind::Access(_, Access::Present { .. }))
        });
    }
    !reads_value
}

/// Whether `expr` keeps the order of its Bools. The streams whose latest values it reads are added to `read`.
fn is_logical(expr: &Expr, read: &mut Vec<StreamId>) -> bool {
    match &expr.kind {
        ExprKind::If(parts) if offset_of_hold(parts).is_some() => is_logical(&parts[1], read),
        ExprKind::Access(stream, Access::Present { .. }) => {
            read.push(*stream);
            true
        }
        ExprKind::Literal(_) | ExprKind::Instant(_) | ExprKind::Access(_, Access::IsFresh) => true,
        ExprKind::Unary(UnaryOp::FromBool, _) => false,
        ExprKind::Unary(..) | ExprKind::Chain(..) => expr.parts().all(|part| is_logical(part, read)),
        ExprKind::If(_) | ExprKind::Access(..) | ExprKind::Local(_) | ExprKind::Scope(_) => false,
    }
}
