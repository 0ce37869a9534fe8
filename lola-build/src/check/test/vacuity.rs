//! Refuses a test that could not fail, since its passing would say nothing of the spec.

use crate::diagnostic::{Diagnosed, Diagnostic};
use crate::ir::{Activation, Expected, Expr, Pacing, Role, Spec, StreamId, Test, Timer};
use crate::syntax::{self, TestLineKind};
use std::collections::{BTreeSet, HashSet};

pub fn refuse(spec: &Spec, test: &Test, written: &syntax::Test) -> Diagnosed<()> {
    let refusal = |span, reason: &str| Diagnostic::error(span, format!("this test could not fail: {reason}"));
    if test.events.is_empty() && test.log.is_none() {
        let help = match spec.is_timed {
            true => {
                "give it one, as in `at 0s: speed = 3.0`, or a `log`; `at 0s` alone is an event without values"
            }
            false => "give it one, as in `at 0: speed = 3`, or a `log`",
        };
        return Diagnostic::error(written.name.span, "this test has no event").help(help).into();
    }
    let is_about_the_spec = |expected: &Expected| match expected {
        Expected::Value { stream, .. } => spec[*stream].role != Role::Input || test.log.is_some(),
        Expected::Alarm { .. } | Expected::Fault(_) => true,
    };
    if test.expectations.iter().any(|expectation| is_about_the_spec(&expectation.expected)) {
        return Ok(());
    }
    let reach = Reach::of(spec, test);
    let mut watched = spec.triggers().filter(|(id, trigger)| !trigger.is_assertion && test.watches(*id));
    if watched.any(|(id, _)| reach.has(id)) {
        return Ok(());
    }
    let help =
        "give the inputs that a trigger needs, let the test run longer with `until`, or add an `expect`";
    if let Some(only) = written.lines.iter().find(|line| matches!(line.kind, TestLineKind::Only(_))) {
        return refusal(only.span, "it expects nothing of the spec, and reaches none of these triggers")
            .help(help)
            .into();
    }
    let may_fault = |id: StreamId| !spec.is_in_assertion(id) && spec[id].expressions().any(Expr::may_fault);
    let may_be_full = spec.tables.iter().any(|table| !table.key.is_empty() && reach.has(table.spawn));
    if may_be_full || spec.iter().any(|(id, _)| may_fault(id) && reach.has(id)) {
        return Ok(());
    }
    refusal(written.name.span, "it expects nothing of the spec, and reaches no trigger").help(help).into()
}

/// The streams that a test may make the monitor evaluate. Its filters are taken to hold.
struct Reach<'a> {
    spec: &'a Spec,
    /// The inputs of each event. `None` if any may come, as from a log and at every position.
    events: Option<HashSet<BTreeSet<StreamId>>>,
    end: u64,
}

impl<'a> Reach<'a> {
    fn of(spec: &'a Spec, test: &Test) -> Self {
        let inputs =
            test.events.iter().map(|events| events.assignments.iter().map(|each| each.input).collect());
        let events = (spec.is_timed && test.log.is_none()).then(|| inputs.collect());
        Self { spec, events, end: test.end() }
    }

    fn has(&self, id: StreamId) -> bool {
        let (Some(events), Some(clock)) = (&self.events, &self.spec[id].clock) else { return true };
        match &clock.pacing {
            Pacing::Events(activation) => events.iter().any(|inputs| self.activates(inputs, activation)),
            Pacing::Periods(periods) | Pacing::Local(periods) => {
                periods.is_empty() || periods.iter().any(|period| period.whole_nanos() <= self.end)
            }
            Pacing::Signal => self.may_be_known(id, events),
        }
    }

    fn activates(&self, inputs: &BTreeSet<StreamId>, activation: &Activation) -> bool {
        activation.groups().all(|group| group.iter().any(|&input| inputs.contains(&self.spec.head(input))))
    }

    /// A signal says nothing while all that it follows is silent, unless that silence is what it times.
    fn may_be_known(&self, signal: StreamId, events: &HashSet<BTreeSet<StreamId>>) -> bool {
        let spec = self.spec;
        let mut seen = HashSet::from([signal]);
        let mut pending = vec![signal];
        let mut follows_a_stream = false;
        while let Some(id) = pending.pop() {
            if spec[id].is_signal() {
                pending.extend(spec.read_by(id).into_iter().filter(|&read| seen.insert(read)));
                continue;
            }
            follows_a_stream = true;
            let has_values = match spec[id].role {
                Role::Input => events.iter().any(|inputs| inputs.contains(&spec.head(id))),
                _ => self.has(id),
            };
            if has_values {
                return true;
            }
        }
        let runs_from_the_start = |timer: &Timer| timer.first <= self.end && seen.contains(&timer.setter);
        !follows_a_stream || spec.timers.iter().any(runs_from_the_start)
    }
}
