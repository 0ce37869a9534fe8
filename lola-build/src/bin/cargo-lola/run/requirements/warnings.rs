//! The warnings about a requirement that a run has not put to the test, so that its silence means nothing.

use super::Progress;
use crate::identity::Identity;
use crate::wording::listed;
use lola_build::internal::diagnostic::{counted, quoted};
use lola_build::internal::ir::{ExprKind, Role, Spec, StreamId};
use lola_log::Clock;
use std::collections::BTreeSet;

/// `has_come` says whether an input has had a value. `clock` is that of a timed spec.
pub fn of(
    spec: &Spec,
    progress: &Progress,
    has_come: impl Fn(StreamId) -> bool,
    clock: Option<Clock>,
) -> Vec<String> {
    let Some(identity) = Identity::if_labelled(spec, progress.trigger) else { return Vec::new() };
    let streams = progress.streams;
    let never = |what: &str, part: StreamId| {
        let mut missing = inputs_behind(spec, part);
        missing.retain(|&input| !has_come(input));
        let names: BTreeSet<_> = missing.iter().map(|&input| spec.shown_as(input)).collect();
        let names = Vec::from_iter(names.into_iter().map(|input| quoted(spec.name(input))));
        let cause = if names.is_empty() {
            String::new()
        } else {
            format!("; {} never had a value", listed(&names, "and"))
        };
        format!("{what}{cause}")
    };
    let mut problems = Vec::new();
    if progress.scopes.count == 0 {
        problems.push(never("never was in scope", streams.is_in_scope));
    } else if let Some(is_asked) = streams.is_asked.filter(|_| progress.times_asked == 0) {
        problems.push(never("never was asked", is_asked));
    }
    if !progress.was_known {
        problems.push(never("never was known", streams.is_known));
    } else if !progress.was_known_in_scope && progress.scopes.count > 0 {
        problems.push(never("never was known while in scope", streams.is_known));
    } else if progress.times_asked_unknown > 0 && streams.is_pending.is_none() {
        // A `within` goes on waiting for a value, but the other forms let the moment pass.
        let times = counted(progress.times_asked_unknown, "time");
        problems.push(format!("was asked {times} while its condition was unknown, and was not judged there"));
    }
    if let Some(since) = progress.pending_since {
        let since =
            clock.map_or(format!("position {since}"), |clock| clock.time_with_unit(since).to_string());
        problems.push(format!("is undecided: the run ends while its `within` still waits, since {since}"));
    }
    problems.iter().map(|problem| format!("the requirement {identity} {problem}")).collect()
}

/// The inputs that the value of a stream comes from.
fn inputs_behind(spec: &Spec, start: StreamId) -> Vec<StreamId> {
    let mut reached = BTreeSet::from([start]);
    let mut pending = vec![start];
    while let Some(id) = pending.pop() {
        let stream = &spec[id];
        // The clock of a signal has all that its declaration names, whichever part names it.
        let clock = stream.clock.iter().filter(|_| !stream.is_signal()).map(|clock| &clock.condition);
        for expr in clock.chain(&stream.expr) {
            expr.walk(&mut |inner| {
                if let ExprKind::Access(read, _) = inner.kind {
                    pending.extend(reached.insert(read).then_some(read));
                }
            });
        }
    }
    reached.into_iter().filter(|&id| spec[id].role == Role::Input).collect()
}
