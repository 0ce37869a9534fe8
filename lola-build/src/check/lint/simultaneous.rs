//! Finds the alarms that wait for several inputs in one event, though nothing in the spec says that they come so.
//!
//! `trigger motor > 100.0 || battery > 60.0` gets the pacing `@(motor && battery)`. With two sensors it never runs.

use crate::check::pacing::{Pace, Pacings, accesses, is_synchronous};
use crate::check::uses::Uses;
use crate::desugar::{DeclarationKind, Desugared};
use crate::diagnostic::{Diagnostic, Lint, Span, clip};
use crate::ir::{Activation, Pacing, StreamId};
use std::collections::{BTreeSet, HashMap};

/// One access to a written stream. That of a hidden stream counts for the clause that it was taken out of.
struct Read {
    reader: usize,
    clause: usize,
    target: usize,
    is_synchronous: bool,
    span: Span,
}

struct Inputs<'a> {
    names: HashMap<StreamId, &'a str>,
    /// For each input, the first one that a log has in the same topic. That may be the input itself.
    first_in_topic: HashMap<StreamId, StreamId>,
}

pub fn warnings(desugared: &Desugared, uses: &Uses, pacings: &Pacings) -> Vec<Diagnostic> {
    let inputs = Inputs::of(desugared, uses);
    let reads = reads(desugared, uses);
    let doubtful = doubtful_clauses(desugared, pacings, &inputs, &reads);
    let leads_to_alarm = leads_to_alarm(desugared, &reads);

    // A synchronous reader inherits the pacing, so the warning waits for the last stream that has it.
    let mut sampled_at = HashMap::new();
    for read in reads.iter().filter(|read| !read.is_synchronous && leads_to_alarm[read.reader]) {
        sampled_at.entry(read.target).or_insert(read.span);
    }
    let warnings = doubtful.into_iter().filter_map(|(index, clause)| {
        let declaration = &desugared.declarations[index];
        let sampled_at = sampled_at.get(&index);
        let subject = match declaration.kind {
            DeclarationKind::Trigger { is_assumption: true, .. } => "assumption",
            DeclarationKind::Trigger { .. } => "trigger",
            DeclarationKind::Spawn(_) if leads_to_alarm[index] => "`spawn`",
            DeclarationKind::Close(_) if leads_to_alarm[index] => "`close`",
            DeclarationKind::Output if sampled_at.is_some() => "output",
            _ => return None,
        };
        let Pace::Events(activation) = &pacings.of_clauses[index][clause] else { return None };
        let warning = inputs.warning(subject, declaration.clauses[clause].span, activation);
        Some(
            sampled_at
                .into_iter()
                .fold(warning, |warning, &span| warning.also(span, "an alarm depends on it here")),
        )
    });
    warnings.collect()
}

fn reads(desugared: &Desugared, uses: &Uses) -> Vec<Read> {
    let mut reads = Vec::new();
    for (index, declaration) in desugared.declarations.iter().enumerate() {
        for (number, written) in declaration.clauses.iter().enumerate() {
            let (reader, clause) =
                declaration.owner().map_or((index, number), |owner| (owner.declaration, owner.clause));
            for (access, target) in accesses(uses, written) {
                reads.push(Read {
                    reader,
                    clause,
                    target,
                    is_synchronous: is_synchronous(access),
                    span: access.span,
                });
            }
        }
    }
    reads
}

/// The clauses, by declaration and number, that need several topics at once without anybody having written so.
fn doubtful_clauses(
    desugared: &Desugared,
    pacings: &Pacings,
    inputs: &Inputs,
    reads: &[Read],
) -> BTreeSet<(usize, usize)> {
    let mut doubtful = BTreeSet::new();
    for (index, declaration) in
        desugared.declarations.iter().enumerate().filter(|(_, each)| each.owner().is_none())
    {
        for (number, (clause, pace)) in declaration.clauses.iter().zip(&pacings.of_clauses[index]).enumerate()
        {
            if clause.pacing.is_none()
                && matches!(pace, Pace::Events(needed) if inputs.needs_several_topics(needed))
            {
                doubtful.insert((index, number));
            }
        }
    }

    // A clause that needs no more than a trusted stream that it reads is trusted too.
    let mut readers = vec![Vec::new(); desugared.declarations.len()];
    for read in reads.iter().filter(|read| read.is_synchronous) {
        readers[read.target].push(read);
    }
    let mut pending: Vec<usize> = (0..desugared.declarations.len()).collect();
    while let Some(target) = pending.pop() {
        let is_trusted = doubtful.range((target, 0)..(target + 1, 0)).next().is_none();
        let Some(Pacing::Events(given)) = pacings.of_stream(target).filter(|_| is_trusted) else { continue };
        let given = inputs.by_topic(&given);
        for read in &readers[target] {
            let Some(Pace::Events(needed)) = pacings.of_clauses[read.reader].get(read.clause) else {
                continue;
            };
            let clause = (read.reader, read.clause);
            if doubtful.contains(&clause) && given.implies(&inputs.by_topic(needed)) {
                doubtful.remove(&clause);
                pending.push(read.reader);
            }
        }
    }
    doubtful
}

/// For each declaration, whether a trigger or an assumption depends on it.
fn leads_to_alarm(desugared: &Desugared, reads: &[Read]) -> Vec<bool> {
    let mut needs = vec![Vec::new(); desugared.declarations.len()];
    for read in reads {
        needs[read.reader].push(read.target);
    }
    let mut pending = Vec::new();
    for (index, declaration) in desugared.declarations.iter().enumerate() {
        match declaration.kind {
            DeclarationKind::Trigger { .. } => pending.push(index),
            DeclarationKind::Spawn(owner) | DeclarationKind::Close(owner) => needs[owner].push(index),
            _ => {}
        }
    }
    let mut is_needed = vec![false; desugared.declarations.len()];
    while let Some(index) = pending.pop() {
        is_needed[index] = true;
        pending.append(&mut needs[index]);
    }
    is_needed
}

/// The topic of a source such as `/imu[1].accel.x` or `imu::x`. A bare field or column has none.
fn topic(source: &str) -> Option<&str> {
    let end = [source.find('.'), source.find("::")].into_iter().flatten().min()?;
    Some(source[..end].trim_start_matches('/').trim_end_matches("[0]"))
}

impl<'a> Inputs<'a> {
    fn of(desugared: &'a Desugared, uses: &Uses) -> Self {
        let mut inputs = Self { names: HashMap::new(), first_in_topic: HashMap::new() };
        let mut topics = HashMap::new();
        for (index, declaration) in desugared.declarations.iter().enumerate() {
            if let (DeclarationKind::Input, Some(name)) = (&declaration.kind, &declaration.name)
                && let Some(id) = uses.stream(index)
            {
                let source = desugared.origins.get(&name.text).unwrap_or(&name.text);
                let first = topic(source).map_or(id, |topic| *topics.entry(topic).or_insert(id));
                inputs.names.insert(id, &name.text);
                inputs.first_in_topic.insert(id, first);
            }
        }
        inputs
    }

    fn by_topic(&self, activation: &Activation) -> Activation {
        activation.renamed(|input| self.first_in_topic[&input])
    }

    fn needs_several_topics(&self, activation: &Activation) -> bool {
        let needed = self.by_topic(activation);
        let suffices = |topic| needed.groups().all(|group| group.contains(topic));
        needed.groups().next().is_some_and(|first| !first.iter().any(suffices))
    }

    fn warning(&self, subject: &str, span: Span, activation: &Activation) -> Diagnostic {
        let named: BTreeSet<StreamId> = activation.groups().flatten().copied().collect();
        let names: Vec<&str> = named.iter().map(|input| self.names[input]).collect();
        let together = clip(&Pacing::Events(activation.clone()).written(|input| self.names[&input]), 100);
        let any = clip(&names.join(" || "), 100);
        let example = clip(names[0], 60);
        Lint::SimultaneousInputs
            .warning(span, format!("this {subject} is evaluated only at an event that carries several inputs at once"))
            .label(format!("its pacing is inferred as `{together}`"))
            .note("if they come from different sensors or topics, it is never evaluated, and no alarm comes of it")
            .help(format!(
                "to judge the latest values, write the pacing `@({any})` and read each stream as in `{example}.hold(or: …)`"
            ))
            .help(format!("if they do arrive together, say so with the pacing `{together}`"))
    }
}
