//! Checks that each access of a timed spec suits the pacings of its reader and of its stream.

use super::clause::{ClausePacing, too_many_groups};
use super::instance::{is_own_key, parameters_in};
use super::pacings::Pacings;
use super::signal;
use crate::check::uses::Uses;
use crate::desugar::{
    Access, Aggregate, ClauseId, ClausePart, DeclarationId, DeclarationKind, Desugared, Expr, Over, WrittenAs,
};
use crate::diagnostic::{Diagnostic, Lint, clip, counted, quoted};
use crate::ir::{Pacing, StreamId};
use std::collections::HashMap;
use std::mem::discriminant;

struct Verifier<'a> {
    desugared: &'a Desugared,
    pacings: &'a Pacings,
    input_names: HashMap<StreamId, &'a str>,
}

/// One access, and the clause in which it stands.
#[derive(Clone, Copy)]
struct AccessSite<'a> {
    expr: &'a Expr,
    target: DeclarationId,
    /// The name of `target`.
    name: &'a str,
    /// The declaration with `expr` in it, which may be a hidden stream.
    reader: DeclarationId,
    /// The clause in which the user wrote `expr`.
    clause: ClauseId,
    pacing: &'a ClausePacing,
    /// `reader` is a part of that clause's filter, so it is evaluated whether or not the filter holds.
    is_filter_operand: bool,
}

pub fn verify(desugared: &Desugared, uses: &Uses, pacings: &Pacings, diagnostics: &mut Vec<Diagnostic>) {
    let verifier = Verifier { desugared, pacings, input_names: uses.input_names(desugared).collect() };
    for reader in (0..desugared.declarations.len()).filter(|&id| uses.stream(id).is_some()) {
        diagnostics.extend(verifier.mixed_clauses(reader));
        let value_outside_signal = desugared[reader].value().filter(|_| !pacings.is_signal(reader));
        let has_instances = desugared.table_owner(reader).is_some();
        if let Some(error) =
            value_outside_signal.and_then(|value| signal::misplaced_timer(value, has_instances))
        {
            diagnostics.push(error);
            continue;
        }
        for clause in desugared.clauses_of(reader) {
            for (expr, target) in uses.accesses(desugared, clause) {
                let site = AccessSite {
                    expr,
                    target,
                    name: desugared[target].name.as_ref().map_or("", |name| &name.text),
                    reader,
                    clause: desugared.written_clause(clause),
                    pacing: pacings.of_clause(clause),
                    is_filter_operand: desugared[reader]
                        .owner()
                        .is_some_and(|owner| owner.part == ClausePart::Filter),
                };
                diagnostics.extend(verifier.first_error(site).or_else(|| verifier.uneven_capacity(site)));
            }
        }
    }
}

impl Verifier<'_> {
    fn shown(&self, pacing: &Pacing) -> String {
        format!("`{}`", clip(&pacing.written(|input| self.input_names[&input]), 100))
    }

    /// The advice to read the stream asynchronously.
    fn hold_advice(&self, site: AccessSite) -> String {
        let key = if self.desugared.key(site.target).is_empty() { "" } else { "(…)" };
        format!("read its latest value with `{}{key}.hold(or: …)`", clip(site.name, 60))
    }

    /// The error for a stream whose clauses have pacings that cannot be joined.
    fn mixed_clauses(&self, stream: DeclarationId) -> Option<Diagnostic> {
        let declaration = &self.desugared[stream];
        let pacings: Vec<Pacing> =
            self.pacings.of_clauses[stream].iter().map(ClausePacing::alone).collect::<Option<_>>()?;
        let first = pacings.first()?;
        let Some(odd) = pacings.iter().position(|pacing| discriminant(pacing) != discriminant(first)) else {
            let is_too_large = self.pacings.of_stream(stream).is_none();
            return is_too_large.then(|| Diagnostic::error(declaration.span, too_many_groups()));
        };
        let message = match pacings[odd].is_periodic() == first.is_periodic() {
            true => "a stream cannot mix clauses for local and for global periods",
            false => "a stream cannot mix clauses for events and for periods",
        };
        let error = Diagnostic::error(declaration.clauses[odd].span, message)
            .label(format!("this is paced {}", self.shown(&pacings[odd])))
            .also(declaration.clauses[0].span, format!("this is paced {}", self.shown(first)));
        Some(error.help("make two streams, and let one read the other with `.hold(or: …)`"))
    }

    fn first_error(&self, site: AccessSite) -> Option<Diagnostic> {
        let is_of_signal = self.pacings.is_signal(site.target);
        if self.pacings.is_signal(site.reader) {
            let reader = site.clause.declaration;
            return signal::refusal_in_signal(self.desugared, self.pacings, reader, site.expr, site.target);
        } else if is_of_signal && site.expr.access().is_synchronous() {
            return signal::refusal_of_signal(site.expr, site.name);
        }
        let own = site.pacing.alone()?;
        let theirs = self.pacings.of_stream(site.target)?;
        let mispaced = |message: String, help: String| {
            let is_inferred = self.desugared[site.clause].pacing.is_none();
            let how = if is_inferred { ", as inferred from what it reads" } else { "" };
            Diagnostic::error(site.expr.span, message)
                .label(format!("{} is paced {}", quoted(site.name), self.shown(&theirs)))
                .note(format!("the reader is paced {}{how}", self.shown(&own)))
                .help(help)
        };
        let can_coincide = is_of_signal || own.is_periodic() == theirs.is_periodic();
        let never_fresh =
            || format!("{} never has a value at the instants of this stream", quoted(site.name));
        match site.expr.access() {
            Access::Window(Aggregate { over: Over::Nanos(_), .. }) if !own.is_periodic() => Some(mispaced(
                "a window over time needs a reader with a period".into(),
                "pace the reader as in `@10Hz`, or take a number of values with `over_discrete`".into(),
            )),
            Access::Window(Aggregate { over: Over::Nanos(_), .. }) => self.foreign_key_in_local_window(site),
            Access::Window(Aggregate { over: Over::Instances { is_fresh_only: true }, .. })
                if !can_coincide =>
            {
                Some(mispaced(
                    never_fresh(),
                    "take the latest value of each instance with `over_instances: all`".into(),
                ))
            }
            Access::Get | Access::IsFresh if !can_coincide => {
                Some(mispaced(never_fresh(), self.hold_advice(site)))
            }
            access if !access.is_synchronous() => None,
            _ => match self.missing_instance(site).or_else(|| self.closed_stream(site)) {
                Some(error) => Some(error.help(self.hold_advice(site))),
                // A filter may read the past of its own stream, in its operands too.
                None if site.is_filter_operand && site.clause.declaration == site.target => None,
                None if can_coincide && self.waits_for_a_value(site) => None,
                None if self.pacings.is_due_whenever(site.target, site.pacing) => self.missing_filter(site),
                None => {
                    let message = format!("{} may have no value when this is evaluated", quoted(site.name));
                    Some(mispaced(message, self.hold_advice(site)).fix(signal::by_hold(site.expr)))
                }
            },
        }
    }

    /// A `close` that reads a stream with a `spawn` or a `close` applies only where that stream has a value.
    fn waits_for_a_value(&self, site: AccessSite) -> bool {
        matches!(self.desugared[site.clause.declaration].kind, DeclarationKind::Close(_))
            && self.desugared.has_spawn_or_close(site.target)
    }

    /// The error for a synchronous access to a stream whose filter does not follow from the reader's.
    fn missing_filter(&self, site: AccessSite) -> Option<Diagnostic> {
        let reader = &self.desugared[site.reader];
        let is_mirrored = reader.written_as == WrittenAs::Mirror && reader.value()?.id == site.expr.id;
        let filters = &self.pacings.filters;
        let known = match site.is_filter_operand {
            true => &filters[site.reader][0],
            false => &filters[site.clause.declaration][site.clause.number],
        };
        if is_mirrored || self.pacings.applies_whenever(site.target, site.pacing, known) {
            return None;
        }
        let missing = filters[site.target].iter().find_map(|filter| filter.missing(known, &[]).min())?;
        let repeat = match self.desugared[site.clause.declaration].kind {
            _ if site.is_filter_operand => "this operand is evaluated whether or not the rest holds, so ",
            DeclarationKind::Trigger { is_assumption: true, .. } => "",
            DeclarationKind::Trigger { .. } => "join that condition to the trigger's with `&&`, or ",
            _ => "repeat that condition after `when`, or ",
        };
        let message = format!("{} has a filter that this stream lacks", quoted(site.name));
        let error = Diagnostic::error(site.expr.span, message)
            .label("it may have no value here")
            .also(missing, "it has a value only where this holds");
        Some(error.help(format!("{repeat}{}", self.hold_advice(site))).fix(signal::by_hold(site.expr)))
    }

    /// The error for a synchronous access to a stream without a `spawn` that may close before the reader does.
    fn closed_stream(&self, site: AccessSite) -> Option<Diagnostic> {
        let closes = &self.desugared.closes_without_spawn;
        let close = *closes.get(&site.target)?;
        let own = closes.get(&self.desugared.root(site.reader)).copied();
        if own.is_some_and(|own| self.pacings.entails(close, own)) {
            return None;
        }
        let message = format!("{} may be closed when this is evaluated", quoted(site.name));
        let error = Diagnostic::error(site.expr.span, message)
            .also(self.desugared[close].span, "the reader does not close with this");
        Some(self.missed_close(Some(close), own).into_iter().fold(error, Diagnostic::note))
    }

    /// The indices of the reader's parameters that the access has for its key, if it may name an instance by them.
    fn own_key(&self, site: AccessSite) -> Option<Vec<usize>> {
        let reads_itself = self.desugared.table_owner(site.reader)? == site.target;
        parameters_in(site.expr)
            .filter(|_| !reads_itself || is_own_key(site.expr, self.desugared.key(site.target).len()))
    }

    fn foreign_key_in_local_window(&self, site: AccessSite) -> Option<Diagnostic> {
        let has_key = !self.desugared.key(site.target).is_empty();
        (site.pacing.is_local() && has_key && self.own_key(site).is_none()).then(|| {
            Diagnostic::error(site.expr.span, "from a local clock, a window takes only the reader's own key")
                .help("the window starts at the reader's spawn; with `@Global(…)` it may take any key")
        })
    }

    /// The error for a synchronous access to an instance that need not be alive.
    fn missing_instance(&self, site: AccessSite) -> Option<Diagnostic> {
        let pacings = self.pacings;
        let theirs = self.desugared.lifecycles.get(&site.target)?;
        let spawn = self.desugared[theirs.spawn].span;
        let message = format!("{} may have no such instance when this is evaluated", quoted(site.name));
        let error = Diagnostic::error(site.expr.span, message);
        let Some(reader) = self.desugared.table_owner(site.reader) else {
            return Some(error.also(spawn, "it has only the instances that this makes"));
        };
        let own = &self.desugared.lifecycles[&reader];
        let own_values = &pacings.keys[&reader];
        let their_values = &pacings.keys[&site.target];

        // Local clocks agree only if the two instances come and go together.
        let closes_locally =
            |close: DeclarationId| pacings.of_clauses[close].iter().any(ClausePacing::is_local);
        let has_local_clock = site.pacing.is_local() || theirs.close.is_some_and(closes_locally);
        let ends_no_later =
            || pacings.outlives(own, theirs) && own_values.iter().all(|value| their_values.contains(value));
        let is_alive = pacings.have_one_lifecycle(reader, site.target)
            || (pacings.outlives(theirs, own) && (!has_local_clock || ends_no_later()));
        if !is_alive {
            let error = error.also(spawn, "its `spawn` or its `close` differs from the reader's");
            return Some(
                self.missed_close(theirs.close, own.close).into_iter().fold(error, Diagnostic::note),
            );
        }
        let is_spawned_alike = |key: Vec<usize>| {
            key.iter().map(|&index| own_values.get(index)).eq(their_values.iter().map(Some))
        };
        (!self.own_key(site).is_some_and(is_spawned_alike))
            .then(|| error.label("this is not the reader's own key"))
    }

    /// The note for a reader whose `close` is not even evaluated at each instant of `theirs`, whatever its condition.
    fn missed_close(&self, theirs: Option<DeclarationId>, own: Option<DeclarationId>) -> Option<String> {
        let (theirs, own) = theirs.zip(own)?;
        if self.pacings.of_clauses[theirs].iter().all(|pacing| self.pacings.is_due_whenever(own, pacing)) {
            return None;
        }
        let theirs = self.shown(&self.pacings.of_stream(theirs)?);
        let own = self.shown(&self.pacings.of_stream(own)?);
        Some(format!("that `close` is paced {theirs}, but the reader's is evaluated only {own}"))
    }

    /// The warning for a synchronous access between two tables of which one can be full before the other.
    fn uneven_capacity(&self, site: AccessSite) -> Option<Diagnostic> {
        let own = self.desugared.lifecycles[&self.desugared.table_owner(site.reader)?].capacity;
        let theirs = self.desugared.lifecycles.get(&site.target)?.capacity;
        let has_key = !self.desugared.key(site.target).is_empty();
        (own != theirs && has_key && site.expr.access().is_synchronous()).then(|| {
            let room = counted(theirs, "instance");
            let message = format!("{} has room for {room}, but this stream for {own}", quoted(site.name));
            Lint::UnevenCapacity
                .warning(site.expr.span, message)
                .label("once a table is full, this instance may be missing")
                .note("the clause then does not apply, and an offset in `eval` takes its default")
                .help(format!("give both `#[capacity=\"{}\"]`", own.max(theirs)))
        })
    }
}
