//! Finds the signals that count on being evaluated at moments at which they are not.
//!
//! A signal is evaluated only where something that it names changes. So it sees neither time pass nor an event end.

use crate::check::pacing::Pacings;
use crate::desugar::{Access, ClausePart, DeclarationId, Desugared, Expr, ExprKind};
use crate::diagnostic::{Diagnostic, Lint, Span};
use crate::resolve::BuiltIn;
use std::collections::BTreeSet;

pub fn warnings(desugared: &Desugared, pacings: &Pacings) -> Vec<Diagnostic> {
    let times = times_in_operations(desugared, pacings).into_iter().map(|span| {
        Lint::TimeInSignal
            .warning(span, "the passing of time does not evaluate a signal or a requirement")
            .label("this stands still until something else here gets a value")
            .help("use a timer, as in `silent(fix, 1s)` or `held(armed, 5s)`; `held(true, 5s)` is true from 5 s on")
    });
    let events = events_in_causes(desugared).into_iter().map(|span| {
        Lint::UponEvent
            .warning(span, "this requirement is not asked again by a second value in a row")
            .note(
                "`upon` asks where its condition becomes true, and nothing makes it false between two events",
            )
            .help("ask upon a state that ends with the answer, as in `upon ack != command`")
    });
    times.chain(events).collect()
}

/// Each `now()` that a signal compares or computes with. One that it only keeps or prints is sound.
fn times_in_operations(desugared: &Desugared, pacings: &Pacings) -> BTreeSet<Span> {
    let is_in_message =
        |id: DeclarationId| desugared[id].owner().is_some_and(|owner| owner.part == ClausePart::Message);
    let clauses = desugared
        .clauses()
        .filter(|clause| pacings.is_signal(clause.declaration) && !is_in_message(clause.declaration));
    let mut times = BTreeSet::new();
    for expr in clauses.flat_map(|clause| desugared[clause].expressions()) {
        collect_times(expr, false, &mut times);
    }
    times
}

fn collect_times(expr: &Expr, is_operand: bool, times: &mut BTreeSet<Span>) {
    if is_operand && matches!(&expr.kind, ExprKind::Call(call) if call.function == BuiltIn::Now) {
        times.insert(expr.span);
    }
    let has_operands = is_operand || matches!(expr.kind, ExprKind::Chain(..));
    expr.for_each_part(|part| collect_times(part, has_operands, times));
}

/// Each `is_fresh` or `get` in the condition after an `upon`.
fn events_in_causes(desugared: &Desugared) -> BTreeSet<Span> {
    let causes = desugared.declarations.iter().filter_map(|each| each.requirement.as_ref()?.cause);
    let mut events = BTreeSet::new();
    for cause in causes.filter_map(|cause| desugared[cause].value()) {
        cause.walk(&mut |expr| {
            if expr.as_read().is_some() && matches!(expr.access(), Access::IsFresh | Access::Get) {
                events.insert(expr.span);
            }
        });
    }
    events
}
