//! Refuses a test that could not fail, since its passing would say nothing of the spec.

use crate::diagnostic::{Diagnosed, Diagnostic, Source};
use crate::ir::{Activation, Expected, Expr, Pacing, Role, Spec, StreamId, Test, Timer};
use crate::syntax::{self, TestLineKind};
use std::collections::{BTreeSet, HashSet};

/// The different sets of inputs that events have, each input by its head.
pub type EventKinds = HashSet<BTreeSet<StreamId>>;

pub fn refuse(spec: &Spec, source: &Source, test: &Test, written: &syntax::Test) -> Diagnosed<()> {
    if test.events.is_empty() && test.log.is_none() {
        let help = match spec.is_timed {
            true => {
                "give it one, as in `at 0s: speed = 3.0`, or a `log`; `at 0s` alone is an event without values"
            }
            false => "give it one, as in `at 0: speed = 3`, or a `log`",
        };
        return Diagnostic::error(written.name.span, "this test has no event").help(help).into();
    }
    let inputs = test.events.iter().map(|events| events.assignments.iter().map(|each| each.input).collect());
    let events: Option<EventKinds> = test.log.is_none().then(|| inputs.collect());
    if (Reach { spec, source, events: events.as_ref(), end: test.end() }).could_fail(test) {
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

/// The streams that some events may make the monitor evaluate until the time `end`. Filters are taken to hold.
pub struct Reach<'a> {
    pub spec: &'a Spec,
    pub source: &'a Source,
    /// `None` if any may come, as from a log that is not read yet.
    pub events: Option<&'a EventKinds>,
    pub end: u64,
}

impl Reach<'_> {
    /// Whether `test` expects something of the spec, or could get an alarm or a fault that it is there to rule out.
    pub fn could_fail(&self, test: &Test) -> bool {
        let spec = self.spec;
        let is_about_the_spec = |expected: &Expected| match expected {
            Expected::Value { stream, .. } => spec[*stream].role != Role::Input || test.log.is_some(),
            Expected::Alarm { .. } | Expected::Fault(_) => true,
        };
        let is_watched = |id: StreamId| !spec.is_in_assertion(id) && test.watches(id);
        test.expectations.iter().any(|expectation| is_about_the_spec(&expectation.expected))
            || spec.triggers().any(|(id, _)| is_watched(id) && self.has(id))
            || (test.only.is_none() && self.has_a_fault())
    }

    fn has_a_fault(&self) -> bool {
        let spec = self.spec;
        let may_fault =
            |id: StreamId| !spec.is_in_assertion(id) && spec[id].expressions().any(Expr::may_fault);
        let may_be_full = spec.tables.iter().any(|table| !table.key.is_empty() && self.has(table.spawn));
        may_be_full || spec.iter().any(|(id, _)| may_fault(id) && self.has(id))
    }

    fn has(&self, id: StreamId) -> bool {
        let (Some(events), Some(clock)) = (self.events, &self.spec[id].clock) else { return true };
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

    /// A signal says nothing while all that it follows is silent, unless it times that silence or has a default.
    fn may_be_known(&self, signal: StreamId, events: &EventKinds) -> bool {
        let spec = self.spec;
        let mut seen = HashSet::from([signal]);
        let mut pending = vec![signal];
        let mut follows_a_stream = false;
        while let Some(id) = pending.pop() {
            if spec[id].is_signal() {
                // In the typed spec, a `hold` with a default looks like every other read of a signal.
                if self.source.slice(spec[id].span).contains(".hold") {
                    return true;
                }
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
