//! A sentence for each stream that says when it is evaluated, and why.

use super::delay::Delays;
use super::stream::excerpt;
use crate::wording::listed;
use lola_build::internal::diagnostic::quoted;
use lola_build::internal::ir::{
    Activation, Pacing, PacingOrigin, Period, Role, Signal, Spec, StreamId, WrittenClause, WrittenClauses,
};
use lola_build::internal::plan::Analysis;
use std::collections::BTreeSet;

/// Says of each stream when it is evaluated.
pub struct Sentences<'a> {
    analysis: &'a Analysis,
    delays: Delays<'a>,
}

impl<'a> Sentences<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        Self { analysis, delays: Delays::new(analysis) }
    }

    /// The sentence for a written stream, or for the head of one. It starts with the stream's name.
    pub fn of(&self, id: StreamId) -> String {
        let spec = &self.analysis.spec;
        let predicate = match (&spec[id].role, spec.is_timed) {
            (Role::Input, true) => "gets a value at each event that carries it".to_owned(),
            (Role::Input, false) => "gets a value at every step, as the spec is not timed".to_owned(),
            (_, false) => format!("is evaluated {}", self.delays.phrase(id)),
            (_, true) => match spec.signals.get(&id) {
                Some(signal) => self.of_signal(id, signal),
                None => self.of_paced(id, spec.clauses.get(&id).unwrap_or(&WrittenClauses::default())),
            },
        };
        format!("{} {predicate}.", quoted(spec.name_in_faults(id)))
    }

    fn of_signal(&self, id: StreamId, signal: &Signal) -> String {
        let spec = &self.analysis.spec;
        let (signals, others): (Vec<StreamId>, Vec<StreamId>) =
            signal.named.iter().partition(|&&named| spec[named].is_signal());
        let mut timers =
            Vec::from_iter(signal.timers.iter().map(|&timer| excerpt(self.analysis, spec[timer].span)));
        timers.dedup();
        let cause = |before: &str, subjects: Vec<String>, verb: &str| {
            (!subjects.is_empty()).then(|| format!("{before}{} {verb}", listed(&subjects, "or")))
        };
        let causes = [
            cause("", names(spec, others), "gets a value"),
            cause("", names(spec, signals), "is evaluated"),
            cause("the timer of ", timers, "runs out"),
        ];
        let when = match Vec::from_iter(causes.into_iter().flatten()).join(", or ").as_str() {
            "" => "only at the first instant, as it names no stream".to_owned(),
            causes => format!("at the first instant, and whenever {causes}"),
        };
        let kind = if spec[id].is_requirement() { "a requirement" } else { "a signal" };
        format!("is {kind}, so it is evaluated {when}")
    }

    /// For a stream with a `spawn` or a `close`, further sentences say when it begins and ends.
    fn of_paced(&self, id: StreamId, clauses: &WrittenClauses) -> String {
        let spec = &self.analysis.spec;
        let when = match (&spec[id].role, clauses.eval.last()) {
            // A trigger's filter is its condition, and its earlier clauses only keep it from firing.
            (Role::Trigger(_), Some(own)) => paced(spec, own),
            _ => Vec::from_iter(clauses.eval.iter().map(|clause| self.filtered(clause))).join("; or else "),
        };
        let close = clauses.close.as_ref().map(|close| self.filtered(close));
        let Some(spawn) = clauses.spawn.as_ref().map(|spawn| self.filtered(spawn)) else {
            let close = close.map(|close| format!(". It closes for good {close}"));
            return format!("is evaluated {when}{}", close.unwrap_or_default());
        };
        let (place, subject) = match spec.parameters(id).is_empty() {
            true => ("while it lives", "It"),
            false => ("in each instance", "An instance"),
        };
        let close = close.map_or("never closes".to_owned(), |close| format!("closes {close}"));
        format!("is evaluated {place} {when}. {subject} is spawned {spawn}. It {close}")
    }

    /// When a clause applies, and why.
    fn filtered(&self, clause: &WrittenClause) -> String {
        let filter =
            clause.filter.map(|span| format!(", but only where {} holds", excerpt(self.analysis, span)));
        paced(&self.analysis.spec, clause) + &filter.unwrap_or_default()
    }
}

fn paced(spec: &Spec, clause: &WrittenClause) -> String {
    format!("{}, {}", instants(spec, &clause.pacing), reason(spec, clause))
}

fn instants(spec: &Spec, pacing: &Pacing) -> String {
    let rates =
        |periods: &BTreeSet<Period>| listed(&Vec::from_iter(periods.iter().map(Period::to_string)), "or");
    match pacing {
        Pacing::Events(activation) => events(spec, activation),
        Pacing::Periods(periods) => format!("at each deadline of {}", rates(periods)),
        Pacing::Local(periods) => format!("at each deadline of {} counted from its spawn", rates(periods)),
        Pacing::Signal => "as a signal".to_owned(),
    }
}

fn events(spec: &Spec, activation: &Activation) -> String {
    let has_several_groups = activation.groups().count() > 1;
    let any_of = |group: &BTreeSet<StreamId>| {
        let inputs = listed(&names(spec, group.iter().copied()), "or");
        if has_several_groups && group.len() > 1 { format!("({inputs})") } else { inputs }
    };
    match &Vec::from_iter(activation.groups().map(any_of))[..] {
        [] => "at every event".to_owned(),
        [only] => format!("at each event that carries {only}"),
        all => format!("at each event that carries {} together", listed(all, "and")),
    }
}

fn reason(spec: &Spec, clause: &WrittenClause) -> String {
    match &clause.origin {
        PacingOrigin::Written => "as its `@` says".to_owned(),
        PacingOrigin::Inferred(reads) if reads.is_empty() => {
            "as it has no `@` and reads no other stream synchronously".to_owned()
        }
        PacingOrigin::Inferred(reads) => {
            format!("as it reads {} synchronously", listed(&names(spec, written_behind(spec, reads)), "and"))
        }
    }
}

/// `streams`, with what a hidden one reads in its place.
fn written_behind(spec: &Spec, streams: &BTreeSet<StreamId>) -> Vec<StreamId> {
    let behind = |&id: &StreamId| match spec.clauses.get(&id).map(|clauses| &clauses.eval[..]) {
        Some([WrittenClause { origin: PacingOrigin::Inferred(reads), .. }]) if spec.shown_as(id) != id => {
            Vec::from_iter(reads.iter().copied())
        }
        _ => vec![id],
    };
    streams.iter().flat_map(behind).collect()
}

/// The names that the user knows `streams` by, each once and in the order of the spec.
fn names(spec: &Spec, streams: impl IntoIterator<Item = StreamId>) -> Vec<String> {
    let shown: BTreeSet<StreamId> = streams.into_iter().map(|id| spec.shown_as(id)).collect();
    shown.into_iter().map(|id| quoted(spec.name_in_faults(id))).collect()
}
