//! Proves that the hidden streams of each [`Pattern`] compute the construct that it names.
//!
//! `temporal`, `timer`, `requirement` and `signal` state the manual's definitions, with no code of `desugar` or `check`.
//! The other side of each goal is the typed spec itself, so what is proved is what the compiler has built. `lemma` only
//! guesses how the two are related. Each guess is proved, so a wrong one can fail a proof, and never pass one.

mod delay;
mod lemma;
mod positions;
mod requirement;
mod signal;
mod temporal;
mod timer;
mod transition;

use super::typed::Claim;
use crate::ir::{Access, ExprKind, Instant, Pattern, PatternKind, RequirementForm, Spec, StreamId, TimerId};
use std::collections::BTreeSet;

const FAULTS: &str = "its hidden streams may have other faults than the language says";

pub fn claims(spec: &Spec) -> Vec<Claim<'_>> {
    let first = first_instant(spec);
    let all: Vec<Parts> = spec.patterns.iter().map(|pattern| Parts::of(spec, pattern, first)).collect();
    let mut claims = signal::claims(spec, &all, first);
    for parts in all {
        let Pattern { result, ref kind, span } = *parts.pattern;
        // No stream of a timed spec can look ahead.
        if !spec.is_timed {
            claims.push(delay::claim(parts.clone()));
        }
        match kind {
            &PatternKind::Temporal { operator, reach, .. } => {
                claims.extend(temporal::claims(parts, operator, reach))
            }
            PatternKind::Held { operand, length } => {
                claims.push(Claim::about(result, span, move |logic, effort| {
                    timer::held(&parts, *operand, length, logic, effort).finish();
                }))
            }
            PatternKind::Silent { watched, length } => {
                claims.push(Claim::about(result, span, move |logic, effort| {
                    timer::silent(&parts, *watched, length, logic, effort).finish();
                }))
            }
            &PatternKind::Requirement { scope, cause, ref form, required } => {
                let written = requirement::Written { scope, cause, form, required };
                claims.push(Claim::about(result, span, move |logic, effort| {
                    requirement::state(&parts, &written, logic, effort).finish();
                }));
            }
            PatternKind::FirstInstant => {}
        }
    }
    claims
}

/// The streams and the timers of one pattern.
#[derive(Clone)]
struct Parts<'a> {
    spec: &'a Spec,
    pattern: &'a Pattern,
    operands: Vec<StreamId>,
    /// In a signal, the stream that has a value at each evaluation.
    evaluated: Option<StreamId>,
    /// The stream that has a value at the monitor's first instant.
    first: Option<StreamId>,
    /// The result, and all that it is computed from, up to the streams above.
    inner: BTreeSet<StreamId>,
    /// The timers that those ask about.
    timers: BTreeSet<TimerId>,
}

impl<'a> Parts<'a> {
    fn of(spec: &'a Spec, pattern: &'a Pattern, first: Option<StreamId>) -> Self {
        let operands = operands(&pattern.kind);
        let evaluated = spec.signals.get(&spec.shown_as(pattern.result)).map(|signal| signal.evaluated);
        let mut parts =
            Self { spec, pattern, operands, evaluated, first, inner: [].into(), timers: [].into() };
        let mut pending = vec![pattern.result];
        if let Some(shown) = spec[pattern.result].as_requirement() {
            pending.extend([shown.is_violated, shown.is_known]);
        }
        // A temporal operator is proved on its own clock, whatever that reads.
        let follows_clocks =
            !matches!(pattern.kind, PatternKind::Temporal { .. } | PatternKind::FirstInstant);
        while let Some(id) = pending.pop() {
            let is_given = parts.operands.contains(&id) || [evaluated, first].contains(&Some(id));
            if is_given || spec[id].expr.is_none() || !parts.inner.insert(id) {
                continue;
            }
            let clock = spec[id].clock.as_ref().filter(|_| follows_clocks).map(|clock| &clock.condition);
            for expr in spec[id].expr.iter().chain(clock) {
                expr.walk(&mut |inner| match inner.kind {
                    ExprKind::Access(stream, _) => pending.push(stream),
                    ExprKind::Instant(Instant::RunsOut(timer)) => {
                        parts.timers.insert(timer);
                        pending.push(spec[timer].setter);
                    }
                    _ => {}
                });
            }
        }
        parts
    }

    /// The streams that an inner one reads at an offset.
    fn read_at_offsets(&self) -> BTreeSet<StreamId> {
        let mut streams = BTreeSet::new();
        for expr in self.inner.iter().flat_map(|&id| self.spec[id].expressions()) {
            expr.walk(&mut |inner| {
                if let ExprKind::Access(stream, Access::Offset { .. }) = inner.kind {
                    streams.insert(stream);
                }
            });
        }
        streams
    }
}

fn operands(kind: &PatternKind) -> Vec<StreamId> {
    match kind {
        PatternKind::Temporal { operands, .. } => operands.clone(),
        PatternKind::Held { operand, .. } | PatternKind::Silent { watched: operand, .. } => vec![*operand],
        PatternKind::Requirement { scope, cause, form, required } => {
            let end = if let RequirementForm::Until(end) = form { Some(*end) } else { None };
            [*scope, *cause, end, Some(*required)].into_iter().flatten().collect()
        }
        PatternKind::FirstInstant => Vec::new(),
    }
}

/// The streams whose values and faults the proof of `pattern` accounts for, its result included.
pub fn inner_streams(spec: &Spec, pattern: &Pattern) -> BTreeSet<StreamId> {
    Parts::of(spec, pattern, first_instant(spec)).inner
}

/// The claim that stands first is the only one that is proved and used.
fn first_instant(spec: &Spec) -> Option<StreamId> {
    let pattern = spec.patterns.iter().find(|pattern| matches!(pattern.kind, PatternKind::FirstInstant));
    pattern.map(|pattern| pattern.result)
}
