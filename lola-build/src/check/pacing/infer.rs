//! Finds the pacing of each clause: as it is written, or from the streams that the clause reads synchronously.

use super::clause::{ClausePacing, any_of, too_many_groups};
use super::signal;
use crate::check::uses::Uses;
use crate::desugar::{ClauseId, DeclarationId, DeclarationKind, Desugared, Expr, ExprKind};
use crate::diagnostic::{Diagnostic, Span, quoted};
use crate::ir::{Activation, BinaryOp, Pacing, Period};
use crate::syntax;
use std::collections::{BTreeSet, VecDeque};

struct PacingInference<'a> {
    desugared: &'a Desugared,
    uses: &'a Uses,
    is_signal: Vec<bool>,
    /// The pacing so far, by declaration and clause. It is `None` while nothing has narrowed it.
    known: Vec<Vec<Option<ClausePacing>>>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

/// Gives the pacings by declaration and clause. A clause that nothing narrows is evaluated at every event.
pub fn infer(
    desugared: &Desugared,
    uses: &Uses,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Vec<ClausePacing>> {
    let is_signal = signal::find(desugared, uses);
    let mut inference = PacingInference { desugared, uses, is_signal, known: Vec::new(), diagnostics };
    inference.known = (0..desugared.declarations.len()).map(|id| inference.declared(id)).collect();
    inference.propagate();
    let mut known = inference.known;
    for (id, declaration) in desugared.declarations.iter().enumerate() {
        if let Some(owner) = declaration.owner() {
            known[id] = vec![known[owner.clause.declaration][owner.clause.number].clone()];
        }
    }
    let settled = |pacing: Option<_>| pacing.unwrap_or(ClausePacing::Events(Activation::default()));
    known.into_iter().map(|clauses| clauses.into_iter().map(settled).collect()).collect()
}

impl PacingInference<'_> {
    fn declared(&mut self, id: DeclarationId) -> Vec<Option<ClausePacing>> {
        let declaration = &self.desugared[id];
        let Some(stream) = self.uses.stream(id) else { return Vec::new() };
        if declaration.kind == DeclarationKind::Input {
            return vec![Some(ClausePacing::Events(Activation::of(stream)))];
        } else if self.is_signal[id] {
            return vec![Some(ClausePacing::Signal)];
        }
        declaration.clauses.iter().map(|clause| Some(self.written(clause.pacing.as_ref()?, id))).collect()
    }

    fn written(&mut self, pacing: &syntax::Pacing<Expr>, declaration: DeclarationId) -> ClausePacing {
        use syntax::Pacing::{Events, Global, Local, Period};
        let is_in_instance = self.desugared.table_owner(declaration).is_some();
        match pacing {
            Period(period) | Local(period, _) if is_in_instance => ClausePacing::Local(*period),
            Period(period) | Global(period) => ClausePacing::Period(*period),
            Local(_, span) => {
                let message = "a local period counts from a spawn, and there is none before this";
                let error = Diagnostic::error(*span, message);
                let help =
                    "it stands in the `eval` or `close` of a stream with a `spawn`; here leave out `Local`";
                self.diagnostics.push(error.help(help));
                ClausePacing::Broken
            }
            Events(inputs) => self.activation(inputs).map_or(ClausePacing::Broken, ClausePacing::Events),
        }
    }

    /// The events that a pacing such as `@(a && b)` names. Gives `None` after an error.
    fn activation(&mut self, inputs: &Expr) -> Option<Activation> {
        match &inputs.kind {
            ExprKind::Broken(_) => None,
            ExprKind::Name(input) => {
                let target = self.uses.target(inputs)?;
                if self.desugared[target].kind == DeclarationKind::Input {
                    return self.uses.stream(target).map(Activation::of);
                }
                let message = format!("a pacing names inputs, but {} is no input", quoted(&input.name.text));
                let help =
                    "name the inputs that it comes from, or leave out the `@` and read it by its plain name";
                self.diagnostics.push(Diagnostic::error(input.name.span, message).help(help));
                None
            }
            ExprKind::Chain(first, links) => links.iter().try_fold(self.activation(first)?, |all, link| {
                let more = self.activation(&link.operand)?;
                let joined = if link.op == BinaryOp::And { all.and(&more) } else { all.or(&more) };
                if joined.is_none() {
                    self.diagnostics.push(Diagnostic::error(inputs.span, too_many_groups()));
                }
                joined
            }),
            _ => Some(Activation::default()),
        }
    }

    /// For each declaration, the clauses without a written pacing that read it synchronously, and where they do.
    fn readers(&mut self) -> Vec<Vec<(ClauseId, Span)>> {
        let desugared = self.desugared;
        let mut readers = vec![Vec::new(); desugared.declarations.len()];
        for clause in desugared.clauses() {
            let written = desugared.written_clause(clause);
            let has_own_pacing = desugared[written].pacing.is_some() || self.is_signal[clause.declaration];
            if self.uses.stream(clause.declaration).is_none() || has_own_pacing {
                continue;
            }
            for (expr, target) in self.uses.accesses(desugared, clause) {
                if expr.access().is_synchronous() {
                    readers[target].push((written, expr.span));
                }
            }
            // An unknown name would have had a say in the pacing, so that is unknown too.
            if desugared[clause].expressions().any(|expr| self.uses.has_errors(expr)) {
                self.known[written.declaration][written.number] = Some(ClausePacing::Broken);
            }
        }
        readers
    }

    /// Narrows each reader to the instants of the streams that it reads, until nothing changes.
    fn propagate(&mut self) {
        let readers = self.readers();
        let mut queue = VecDeque::from(self.uses.order.clone());
        let mut is_queued = vec![true; self.known.len()];
        while let Some(target) = queue.pop_front() {
            is_queued[target] = false;
            let Some(required) = required_of_readers(&self.known[target]) else { continue };
            for &(reader, span) in &readers[target] {
                let known = &mut self.known[reader.declaration][reader.number];
                let narrowed = both(known.as_ref(), &required).unwrap_or_else(|message| {
                    let help = "give the stream a pacing with `@`, and read this with `.hold(or: …)`";
                    self.diagnostics.push(Diagnostic::error(span, message).help(help));
                    ClausePacing::Broken
                });
                if known.as_ref() != Some(&narrowed) && !is_queued[reader.declaration] {
                    is_queued[reader.declaration] = true;
                    queue.push_back(reader.declaration);
                }
                *known = Some(narrowed);
            }
        }
    }
}

/// The pacing that a stream with these clauses passes on to its synchronous readers, if it narrows them at all.
fn required_of_readers(clauses: &[Option<ClausePacing>]) -> Option<ClausePacing> {
    let common_multiple =
        |periods: BTreeSet<Period>| periods.into_iter().reduce(|a, b| a.lcm(b).unwrap_or(a));
    match any_of(clauses.iter().flatten()) {
        Some(Pacing::Periods(periods)) => common_multiple(periods).map(ClausePacing::Period),
        Some(Pacing::Local(periods)) => common_multiple(periods).map(ClausePacing::Local),
        Some(Pacing::Events(activation)) => {
            (!clauses.contains(&None)).then_some(ClausePacing::Events(activation))
        }
        // `verify` refuses what needs a value of a signal.
        Some(Pacing::Signal) => None,
        None => clauses.iter().any(Option::is_some).then_some(ClausePacing::Broken),
    }
}

/// The instants that two pacings share, or the message of an error.
/// Of two kinds that share none, such as events and a period, it keeps the first, and `verify` blames the other access.
fn both(known: Option<&ClausePacing>, required: &ClausePacing) -> Result<ClausePacing, String> {
    use ClausePacing::{Broken, Events, Local};
    let common_multiple = |own: Period, other: Period| {
        own.lcm(other).ok_or_else(|| format!("the periods {own} and {other} never meet within 584 years"))
    };
    Ok(match (known, required) {
        (None, _) | (_, Broken) => required.clone(),
        (Some(Events(own)), Events(other)) => Events(own.clone().and(other).ok_or_else(too_many_groups)?),
        (Some(&ClausePacing::Period(own)), &ClausePacing::Period(other)) => {
            ClausePacing::Period(common_multiple(own, other)?)
        }
        (Some(&Local(own)), &Local(other)) => Local(common_multiple(own, other)?),
        (Some(own), _) => own.clone(),
    })
}
