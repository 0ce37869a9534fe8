//! Shows that the typed spec means what the written one does. It shares no code with `desugar` or `check`.
//!
//! `expand` reads the syntax tree into a graph of operations on single Bools and numbers. `typing` types that graph,
//! and `meaning`, `read` and `pacing` state it in the terms of `logic`. `core` states the typed spec in the same terms,
//! and `goal` says which of them must be equal.
//!
//! Each written stream is compared on its own, for any values of the others. So the streams of the typed spec solve the
//! written equations, and those have only one solution.

mod core;
mod expand;
mod goal;
mod graph;
mod logic;
mod meaning;
mod pacing;
mod read;
mod report;
mod typing;

use crate::diagnostic::{Error, Source, Span};
use crate::ir::{Spec, StreamId};
use crate::plan::{Analysis, Looped, Plan};
use crate::syntax::{Name, SyntaxTree};
use crate::{resolve, solver};
use expand::{Expansion, Statement, Target};
use goal::{Comparison, Goal};
use logic::{Answer, Questioner, Terms};
use pacing::Pacings;
use report::Report;

pub use report::Rewrites;

/// Why something is not proved.
#[derive(Clone, Copy)]
enum Obstacle {
    /// Nothing is stated of this construct. Without a place of its own, it has that of its declaration.
    Trusted(&'static str, Option<Span>),
    /// The typed spec differs in this.
    Mismatch(&'static str),
}

type Stated<T> = Result<T, Obstacle>;

/// A declaration, as a report names it.
#[derive(Clone)]
struct Subject {
    name: String,
    span: Span,
}

impl Subject {
    fn of(name: &Name) -> Self {
        Self { name: name.text.clone(), span: name.span }
    }
}

/// A spec before and after the compiler's rewrites.
#[derive(Clone, Copy)]
struct Translation<'a> {
    source: &'a Source,
    tree: &'a SyntaxTree,
    spec: &'a Spec,
    plan: &'a Plan,
    /// Where long arrays are loops, the greatest length of an array that is none.
    longest_unrolled: Option<usize>,
}

/// Compares the typed spec of `analysis` with its syntax tree. Call it inside [`crate::threads::with_deep_stack`].
pub fn prove(analysis: &Analysis, solver: &solver::Options) -> Result<Rewrites, Error> {
    let Analysis { source, tree, spec, plan, .. } = analysis;
    compare(Translation { source, tree, spec, plan, longest_unrolled: None }, solver)
}

/// As [`prove`], where long arrays are loops. The declarations that use such an array are reported as trusted.
pub fn prove_looped(looped: &Looped, solver: &solver::Options) -> Result<Rewrites, Error> {
    let Analysis { source, tree, plan, .. } = &looped.outer;
    let longest_unrolled = Some(looped.longest_unrolled);
    compare(Translation { source, tree, spec: &looped.unsplit, plan, longest_unrolled }, solver)
}

fn compare(translation: Translation, solver: &solver::Options) -> Result<Rewrites, Error> {
    let Translation { source, tree, spec, plan, .. } = translation;
    let names = resolve::resolve(tree, source, &mut Vec::new());
    let mut terms = Terms::new();
    let expansion = expand::expand(translation, &names, &mut terms);
    let mut report = Report::new(source);
    for (subject, obstacle) in &expansion.obstacles {
        report.add(subject, *obstacle);
    }
    let calls = streams_of_calls(&expansion);
    let fields = calls.iter().flat_map(|&head| spec.whole(head).fields.leaves());
    let mut core = core::Core::new(spec, fields.collect());
    if spec.is_timed {
        core.merge_equal_calls(&mut terms, &calls);
    }
    let mut questioner =
        Questioner::new(solver, format!("{}-written", source.stem()), core.facts(&mut terms));
    let pacings = Pacings::new(spec, &names, &expansion);
    let mut comparison = Comparison { spec, plan, graph: &expansion.graph, pacings, core };
    let mut parts = comparison.parts();
    for statement in &expansion.statements {
        let mut parts = parts.remove(&statement.id).unwrap_or_default();
        parts.retain(|&part| !serves_a_trusted_reader(source, spec[part].span, statement, &expansion));
        match comparison.goals(&mut terms, statement, &parts) {
            Ok(goals) => {
                let unproved = first_unproved(&mut terms, &mut questioner, &goals)?;
                report.add_goals(statement, goals.len(), unproved);
            }
            Err(obstacle) => report.add(&statement.subject, obstacle),
        }
    }
    report.finish()
}

/// The heads of the streams that hold the results of functions that name themselves.
fn streams_of_calls(expansion: &Expansion) -> Vec<StreamId> {
    let equations = expansion.statements.iter().flat_map(|statement| &statement.equations);
    let heads = equations
        .filter_map(|equation| if let Target::Call(head) = equation.target { Some(head) } else { None });
    heads.collect()
}

/// Whether the hidden stream of `statement` at `part` was made for another declaration, which is trusted. A percentile
/// adds such streams to the one that it is taken of.
fn serves_a_trusted_reader(
    source: &Source,
    part: Span,
    statement: &Statement,
    expansion: &Expansion,
) -> bool {
    let place = source.outermost_call(part).start;
    let holds_it = |span: Span| (span.start..span.end).contains(&place);
    // A mirror has the text of another stream's `spawn` and `close`.
    let is_in_lifecycle = statement.clauses.iter().any(|clause| holds_it(clause.span));
    !holds_it(statement.subject.span)
        && !is_in_lifecycle
        && expansion.obstacles.iter().any(|(other, _)| holds_it(other.span))
}

fn first_unproved<'g>(
    terms: &mut Terms,
    questioner: &mut Questioner,
    goals: &'g [Goal],
) -> Result<Option<(&'g Goal, Answer)>, Error> {
    for goal in goals {
        match questioner.ask(terms, goal.table, goal.holds)? {
            Answer::Holds => {}
            other => return Ok(Some((goal, other))),
        }
    }
    Ok(None)
}
