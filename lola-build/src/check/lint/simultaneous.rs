//! Finds the alarms that wait for several inputs in one event, though nothing in the spec says that they come so.
//!
//! `trigger motor > 100.0 || battery > 60.0` gets the pacing `@(motor && battery)`. With two sensors it never runs.

use crate::check::pacing::{ClausePacing, Pacings};
use crate::check::uses::Uses;
use crate::desugar::{ClauseId, DeclarationId, DeclarationKind, Desugared};
use crate::diagnostic::{Diagnostic, Lint, Span, clip};
use crate::ir::{Activation, Pacing, StreamId};
use std::collections::{BTreeSet, HashMap};

/// One access to a written stream. That of a hidden stream counts for the clause that it was taken out of.
struct Dependency {
    reader: ClauseId,
    target: DeclarationId,
    is_synchronous: bool,
    span: Span,
}

/// The inputs, grouped by the topic of a log that each comes from.
struct Topics<'a> {
    names: HashMap<StreamId, &'a str>,
    /// For each input, the first one that a log has in the same topic. That may be the input itself.
    first_in_topic: HashMap<StreamId, StreamId>,
}

pub fn warnings(desugared: &Desugared, uses: &Uses, pacings: &Pacings) -> Vec<Diagnostic> {
    let inputs = Topics::of(desugared, uses);
    let dependencies = dependencies(desugared, uses, pacings);
    let doubtful = doubtful_clauses(desugared, pacings, &inputs, &dependencies);
    let leads_to_alarm = leads_to_alarm(desugared, &dependencies);

    // A synchronous reader inherits the pacing, so the warning waits for the last stream that has it.
    let mut sampled_at = HashMap::new();
    for read in
        dependencies.iter().filter(|read| !read.is_synchronous && leads_to_alarm[read.reader.declaration])
    {
        sampled_at.entry(read.target).or_insert(read.span);
    }
    let warnings = doubtful.into_iter().filter_map(|clause| {
        let index = clause.declaration;
        let sampled_at = sampled_at.get(&index);
        let subject = match desugared[index].kind {
            DeclarationKind::Trigger { is_assumption: true, .. } => "assumption",
            DeclarationKind::Trigger { .. } => "trigger",
            DeclarationKind::Spawn(_) if leads_to_alarm[index] => "`spawn`",
            DeclarationKind::Close(_) if leads_to_alarm[index] => "`close`",
            DeclarationKind::Output if sampled_at.is_some() => "output",
            _ => return None,
        };
        let ClausePacing::Events(activation) = pacings.of_clause(clause) else { return None };
        let warning = inputs.warning(subject, desugared[clause].span, activation);
        Some(match sampled_at {
            Some(&span) => warning.also(span, "an alarm depends on it here"),
            None => warning,
        })
    });
    warnings.collect()
}

fn dependencies(desugared: &Desugared, uses: &Uses, pacings: &Pacings) -> Vec<Dependency> {
    let mut dependencies = Vec::new();
    for clause in desugared.clauses() {
        let reader = desugared.written_clause(clause);
        for (expr, target) in uses.accesses(desugared, clause) {
            let is_of_signal = pacings.is_signal(reader.declaration) || pacings.is_signal(target);
            let is_synchronous = expr.access().is_synchronous() && !is_of_signal;
            dependencies.push(Dependency { reader, target, is_synchronous, span: expr.span });
        }
    }
    dependencies
}

/// The clauses that need several topics at once without anybody having written so.
fn doubtful_clauses(
    desugared: &Desugared,
    pacings: &Pacings,
    inputs: &Topics,
    dependencies: &[Dependency],
) -> BTreeSet<ClauseId> {
    let is_doubtful = |&clause: &ClauseId| {
        let declaration = &desugared[clause.declaration];
        declaration.kind.is_stream()
            && declaration.owner().is_none()
            && desugared[clause].pacing.is_none()
            && matches!(pacings.of_clause(clause), ClausePacing::Events(needed) if inputs.needs_several_topics(needed))
    };
    let mut doubtful: BTreeSet<ClauseId> = desugared.clauses().filter(is_doubtful).collect();

    // A clause that needs no more than a trusted stream that it reads is trusted too.
    let mut readers = vec![Vec::new(); desugared.declarations.len()];
    for read in dependencies.iter().filter(|read| read.is_synchronous) {
        readers[read.target].push(read);
    }
    let mut pending: Vec<usize> = (0..desugared.declarations.len()).collect();
    while let Some(target) = pending.pop() {
        let is_trusted = !desugared.clauses_of(target).any(|clause| doubtful.contains(&clause));
        let Some(Pacing::Events(given)) = pacings.of_stream(target).filter(|_| is_trusted) else { continue };
        let given = inputs.by_topic(&given);
        for read in &readers[target] {
            if doubtful.contains(&read.reader)
                && let ClausePacing::Events(needed) = pacings.of_clause(read.reader)
                && given.implies(&inputs.by_topic(needed))
            {
                doubtful.remove(&read.reader);
                pending.push(read.reader.declaration);
            }
        }
    }
    doubtful
}

/// For each declaration, whether a trigger or an assumption depends on it.
fn leads_to_alarm(desugared: &Desugared, dependencies: &[Dependency]) -> Vec<bool> {
    let mut needs = vec![Vec::new(); desugared.declarations.len()];
    for read in dependencies {
        needs[read.reader.declaration].push(read.target);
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

/// The topic of a source such as `/imu[1].accel.x`, `imu::x` or `arrival(imu)`. A bare field or column has none.
fn topic(source: &str) -> Option<&str> {
    let arrival = source.strip_prefix("arrival(");
    let source = arrival.unwrap_or(source);
    let end = [source.find('.'), source.find("::"), arrival.and_then(|rest| rest.find(')'))]
        .into_iter()
        .flatten()
        .min()?;
    Some(source[..end].trim_start_matches('/').trim_end_matches("[0]"))
}

impl<'a> Topics<'a> {
    fn of(desugared: &'a Desugared, uses: &Uses) -> Self {
        let mut inputs = Self { names: HashMap::new(), first_in_topic: HashMap::new() };
        let mut topics = HashMap::new();
        for (id, name) in uses.input_names(desugared) {
            let source = desugared.origins.get(name).map_or(name, String::as_str);
            let first = topic(source).map_or(id, |topic| *topics.entry(topic).or_insert(id));
            inputs.names.insert(id, name);
            inputs.first_in_topic.insert(id, first);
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
        let listed = clip(&names.join("`, `"), 100);
        Lint::SimultaneousInputs
            .warning(span, format!("this {subject} is evaluated only at an event that carries several inputs at once"))
            .label(format!("its pacing is inferred as `{together}`"))
            .note("if they come from different sensors or topics, it is never evaluated, and no alarm comes of it")
            .help(format!(
                "to judge the latest values of `{listed}`, write `signal NAME := …` or `require NAME: …`"
            ))
            .help(format!("if they do arrive together, say so with the pacing `{together}`"))
    }
}
