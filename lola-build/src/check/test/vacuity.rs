//! Refuses a test that could not fail, since its passing would say nothing of the spec.

use super::reach::{EventKinds, Reach};
use crate::diagnostic::{Diagnosed, Diagnostic};
use crate::ir::{Expected, Expr, Role, Spec, StreamId, Test};
use crate::syntax::{self, TestLineKind};

pub fn refuse(spec: &Spec, test: &Test, written: &syntax::Test) -> Diagnosed<()> {
    if test.events.is_empty() && test.log.is_none() {
        let help = match spec.is_timed {
            true => {
                "give it one, as in `at 0s: speed = 3.0`, or a `log`; `at 0s` alone is an event without values"
            }
            false => "give it one, as in `at 0: speed = 3`, or a `log`",
        };
        return Diagnostic::error(written.name.span, "this test has no event").help(help).into();
    }
    if could_fail(spec, test) {
        return Ok(());
    }
    let (span, unreached) = match written.lines.iter().find(|line| matches!(line.kind, TestLineKind::Only(_)))
    {
        Some(only) => (only.span, "none of these triggers"),
        None => (written.name.span, "no trigger"),
    };
    let message =
        format!("this test could not fail: it expects nothing of the spec, and reaches {unreached}");
    let help =
        "give the inputs that a trigger needs, let the test run longer with `until`, or add an `expect`";
    Diagnostic::error(span, message).help(help).into()
}

/// Whether `test` expects something of the spec, or could get an alarm or a fault that it is there to rule out.
pub fn could_fail(spec: &Spec, test: &Test) -> bool {
    if test.log.is_some() {
        return could_fail_on(spec, test, None, test.end());
    }
    let inputs = test.events.iter().map(|events| events.assignments.iter().map(|each| each.input).collect());
    could_fail_on(spec, test, Some(&inputs.collect()), test.end())
}

/// The same with these `events` until the time `end`. Without them any may come, as from a log that is not read yet.
pub fn could_fail_on(spec: &Spec, test: &Test, events: Option<&EventKinds>, end: u64) -> bool {
    let is_about_the_spec = |expected: &Expected| match expected {
        Expected::Value { stream, .. } => spec[*stream].role != Role::Input || test.log.is_some(),
        Expected::Alarm { .. } | Expected::Fault(_) => true,
    };
    if test.expectations.iter().any(|expectation| is_about_the_spec(&expectation.expected)) {
        return true;
    }
    let reach = Reach::new(spec, events, end);
    let is_watched = |id: StreamId| !spec.is_in_assertion(id) && test.watches(id);
    spec.triggers().any(|(id, trigger)| is_watched(id) && reach.may_be(id, !trigger.is_assumption))
        || (test.only.is_none() && may_fault(spec, &reach))
}

fn may_fault(spec: &Spec, reach: &Reach) -> bool {
    let is_risky = |id: StreamId| !spec.is_in_assertion(id) && spec[id].expressions().any(Expr::may_fault);
    let may_be_full = spec.tables.iter().any(|table| !table.key.is_empty() && reach.has(table.spawn));
    may_be_full || spec.iter().any(|(id, _)| is_risky(id) && reach.has(id))
}
