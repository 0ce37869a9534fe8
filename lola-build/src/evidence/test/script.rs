//! Turns a typed test into its [`Script`].

use super::portable::script::{Claim, Cue, Kind, Script, Subject};
use super::probe::{Probe, shown};
use crate::diagnostic::{Span, limits};
use crate::ir::{Expectation, Expected, Spec, Test, Value};

/// Its cues are those of the test's settings, and then those of its events. `place` says where a span lies.
pub fn of(spec: &Spec, test: &Test, place: impl Fn(Span) -> String) -> Script {
    let settings = test.settings.iter().map(|each| Cue {
        first: each.from,
        last: each.from,
        period: 1,
        is_event: false,
    });
    let events = test.events.iter().map(|each| Cue {
        first: each.first,
        last: each.last,
        period: each.period,
        is_event: true,
    });
    let claims = test.expectations.iter().map(|Expectation { expected, from, to, span }| {
        let value = match expected {
            Expected::Value { value, .. } => {
                Probe::of(expected).map(|probe| (probe.name(spec), shown(value)))
            }
            Expected::Alarm { .. } | Expected::Fault(_) => None,
        };
        Claim { subject: subject(spec, expected), from: *from, to: *to, place: place(*span), value }
    });
    Script {
        is_timed: spec.is_timed,
        place: place(test.span),
        end: test.end(),
        most_deadlines: limits::TEST_INSTANTS,
        cues: settings.chain(events).collect(),
        claims: claims.collect(),
        only: test
            .only
            .as_ref()
            .map(|only| only.iter().map(|&id| spec.name_in_faults(id).to_owned()).collect()),
    }
}

fn subject(spec: &Spec, expected: &Expected) -> Subject {
    match expected {
        Expected::Alarm { trigger, key } => {
            let numbers = Vec::from_iter(key.iter().flatten().flat_map(|part| part.unrolled().leaves()));
            Subject::new(Kind::Alarm, spec.name_in_faults(*trigger), &key_text(&numbers))
        }
        Expected::Fault(stream) => {
            Subject::new(Kind::Fault, stream.map_or("time", |id| spec.name_in_faults(id)), "")
        }
        Expected::Value { stream, .. } => Subject::new(Kind::Value, spec.name(*stream), ""),
    }
}

/// The key of a [`Subject`], from its Bools and numbers.
pub fn key_text(key: &[Value]) -> String {
    Vec::from_iter(key.iter().map(Value::to_string)).join(", ")
}
