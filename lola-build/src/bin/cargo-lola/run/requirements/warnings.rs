//! The warnings about a requirement that a run has not put to the test, so that its silence means nothing.

use super::{Progress, streams_behind};
use crate::identity::Identity;
use crate::run::outcome::Verdict;
use crate::wording::listed;
use lola_build::internal::diagnostic::{counted, quoted};
use lola_build::internal::ir::{Role, Spec, StreamId};
use lola_log::Clock;
use std::collections::BTreeSet;

/// A reason why the silence of a requirement does not mean that it has passed.
pub struct Doubt {
    /// What the requirement is instead.
    pub verdict: Verdict,
    /// The rest of a sentence about it, such as `never was asked`.
    pub text: String,
}

impl Doubt {
    pub fn not_judged(text: String) -> Self {
        Self { verdict: Verdict::NotJudged, text }
    }

    pub fn undecided(text: String) -> Self {
        Self { verdict: Verdict::Undecided, text }
    }
}

/// `has_come` says whether an input has had a value. `clock` is that of a timed spec.
pub fn of(
    spec: &Spec,
    progress: &Progress,
    has_come: impl Fn(StreamId) -> bool,
    clock: Option<Clock>,
) -> Vec<String> {
    let Some(identity) = Identity::if_labelled(spec, progress.trigger) else { return Vec::new() };
    let doubts = doubts(spec, progress, has_come, clock);
    doubts.iter().map(|doubt| format!("the requirement {identity} {}", doubt.text)).collect()
}

pub fn doubts(
    spec: &Spec,
    progress: &Progress,
    has_come: impl Fn(StreamId) -> bool,
    clock: Option<Clock>,
) -> Vec<Doubt> {
    let streams = progress.streams;
    let never = |what: &str, part: StreamId| {
        let mut missing = streams_behind(spec, [part]);
        missing.retain(|&input| spec[input].role == Role::Input && !has_come(input));
        let names: BTreeSet<_> = missing.iter().map(|&input| spec.shown_as(input)).collect();
        let names = Vec::from_iter(names.into_iter().map(|input| quoted(spec.name(input))));
        let cause = if names.is_empty() {
            String::new()
        } else {
            format!("; {} never had a value", listed(&names, "and"))
        };
        format!("{what}{cause}")
    };
    let mut doubts = Vec::new();
    if progress.scopes.count == 0 {
        doubts.push(Doubt::not_judged(never("never was in scope", streams.is_in_scope)));
    } else if let Some(is_asked) = streams.is_asked.filter(|_| progress.times_asked == 0) {
        doubts.push(Doubt::not_judged(never("never was asked", is_asked)));
    }
    if !progress.was_known {
        doubts.push(Doubt::undecided(never("never was known", streams.is_known)));
    } else if !progress.was_known_in_scope && progress.scopes.count > 0 {
        doubts.push(Doubt::undecided(never("never was known while in scope", streams.is_known)));
    } else if progress.times_asked_unknown > 0 && streams.is_pending.is_none() {
        // A `within` goes on waiting for a value, but the other forms let the moment pass.
        let times = counted(progress.times_asked_unknown, "time");
        let text = format!("was asked {times} while its condition was unknown, and was not judged there");
        doubts.push(Doubt::undecided(text));
    }
    if let Some(since) = progress.pending_since {
        let since =
            clock.map_or(format!("position {since}"), |clock| clock.time_with_unit(since).to_string());
        let text = format!("is undecided: the run ends while its `within` still waits, since {since}");
        doubts.push(Doubt::undecided(text));
    }
    doubts
}
