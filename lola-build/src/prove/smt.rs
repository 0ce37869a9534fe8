//! The proof with an SMT solver: every function against its contract, and the contracts against the spec.

use super::execute::Executor;
use super::failure::{Failure, ProofResults};
use super::input::ProofInput;
use super::logic::{Discharger, GoalOutcome, PREAMBLE};
use super::obligation::{self, EntryPoint};
use super::rust::{Fallible, Function, reject};
use super::scan;
use crate::diagnostic::Error;
use crate::ir::Digraph;
use crate::solver::{self, Session, Solver};
use crate::threads::workers;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::time::Duration;

pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);
/// After this many failures a task stops: the verdict is clear, and each can take a whole time limit.
const MOST_FAILURES: usize = 3;

pub struct SmtProver<'a> {
    input: &'a ProofInput<'a>,
    pub solver: Solver,
    timeout: Duration,
    /// Whether the solver's input is saved. It goes into one file, which only one thread may write.
    saves_input: bool,
}

#[derive(Clone, Copy)]
enum ProofTask<'a> {
    /// The function keeps its contract, cannot panic and ends.
    Function(&'a Function),
    /// The entry point does what the spec means.
    Obligations(EntryPoint),
    /// `scan` does what `step` does.
    Scan(&'a scan::Filter),
}

struct TaskResult<'a> {
    findings: ProofResults,
    called: HashSet<&'a str>,
}

impl<'a> SmtProver<'a> {
    pub fn new(input: &'a ProofInput<'a>, options: &solver::Options) -> Result<Self, Error> {
        let timeout = options.timeout.unwrap_or(DEFAULT_TIMEOUT);
        Ok(Self { input, solver: Solver::find(options)?, timeout, saves_input: options.keep.is_some() })
    }

    /// Proves each function against its contract, and the contracts against the spec.
    pub fn contracts_and_obligations(&self) -> Result<ProofResults, Error> {
        let functions = || self.input.program.functions.values();
        let callers: Vec<&Function> =
            functions().filter(|function| function.is_opaque() || !function.ensures.is_empty()).collect();
        let tasks =
            callers.iter().map(|&function| ProofTask::Function(function)).chain(self.obligation_tasks());
        let stem = self.input.analysis.source.stem();
        let mut results = self.run_all(&stem, &tasks.collect::<Vec<_>>())?;
        let calls: Vec<_> =
            callers.iter().zip(&results).map(|(caller, result)| (*caller, &result.called)).collect();
        refuse_recursion(&calls).map_err(|rejection| self.input.code.rejected(rejection))?;

        // The others were checked where they are called, so only those that nothing calls are left.
        let reached: HashSet<&str> = calls
            .iter()
            .flat_map(|(caller, called)| called.iter().copied().chain([caller.path.as_str()]))
            .collect();
        let unused: Vec<ProofTask> = functions()
            .filter(|function| !reached.contains(function.path.as_str()))
            .map(ProofTask::Function)
            .collect();
        if !unused.is_empty() {
            results.extend(self.run_all(&format!("{stem}-unused"), &unused)?);
        }
        Ok(results.into_iter().map(|result| result.findings).sum())
    }

    /// Proves only what the spec requires of the entry points.
    pub fn obligations(&self) -> Result<ProofResults, Error> {
        let results =
            self.run_all(&self.input.analysis.source.stem(), &self.obligation_tasks().collect::<Vec<_>>())?;
        Ok(results.into_iter().map(|result| result.findings).sum())
    }

    fn obligation_tasks(&self) -> impl Iterator<Item = ProofTask<'a>> {
        let scan = self.input.filter.as_ref().map(ProofTask::Scan);
        EntryPoint::all(self.input.analysis).map(ProofTask::Obligations).chain(scan)
    }

    fn run_all(&self, name: &str, tasks: &[ProofTask<'a>]) -> Result<Vec<TaskResult<'a>>, Error> {
        let threads = if self.saves_input { 1 } else { tasks.len() };
        workers::map(
            tasks,
            threads,
            || self.solver.start(name, PREAMBLE),
            |session, task| self.run(session, *task),
        )
    }

    fn run(&self, session: &mut Session, task: ProofTask<'a>) -> Result<TaskResult<'a>, Error> {
        let ProofInput { analysis, code, program, name_map, .. } = self.input;
        let mut executor = Executor::new(program, name_map);
        let (function, collected) = match task {
            ProofTask::Function(function) => (function.path.as_str(), executor.verify(function)),
            ProofTask::Obligations(entry) => {
                (entry.path(), obligation::collect(self.input, &mut executor, entry))
            }
            ProofTask::Scan(filter) => ("scan", scan::collect(self.input, filter, &mut executor)),
        };
        collected.map_err(|rejection| code.rejected(rejection))?;
        let Executor { mut terms, claims, called, evaluated_at, .. } = executor;
        let mut discharger = Discharger::new(&mut terms, &claims, session, self.timeout);
        let failure = |outcome, what: &str, line, stream| Failure {
            function: function.to_owned(),
            what: what.to_owned(),
            line,
            stream,
            evaluated_at: stream.and_then(|stream| evaluated_at.get(&stream).copied()),
            undecided: match outcome {
                GoalOutcome::Unknown => Some("the solver gave up"),
                GoalOutcome::TimedOut => Some("the solver ran out of time"),
                GoalOutcome::Holds | GoalOutcome::Fails => None,
            },
        };
        let mut failures = Vec::new();
        // If even the first deadline lies past the end of time, nothing can call `take_deadline`, so its premises
        // may contradict each other.
        let is_dead = function == EntryPoint::Deadline.path()
            && !EntryPoint::all(analysis).any(|entry| entry == EntryPoint::Deadline);
        if claims.premises > 0 && !is_dead {
            let outcome =
                discharger.check_premises(&format!("{function}: its premises, which must be satisfiable"))?;
            let line = program.functions.get(function).map_or(1, |function| function.line);
            let what = "its premises may contradict each other, so that anything would follow";
            failures.extend((outcome != GoalOutcome::Holds).then(|| failure(outcome, what, line, None)));
        }
        let title = format!("{function}: the goals of several streams hold if this is unsatisfiable");
        for group in discharger.left_after_batches(discharger.groups(), &title)? {
            if failures.len() >= MOST_FAILURES {
                break;
            }
            let lines: BTreeSet<usize> = group.iter().map(|goal| goal.origin.line).collect();
            let title =
                format!("{function}: the goals of Rust lines {lines:?} hold if this is unsatisfiable");
            if let Some((goal, outcome)) = discharger.prove(&group, &title)? {
                let stream = discharger.subject(&goal);
                failures.push(failure(outcome, goal.origin.failure, goal.origin.line, stream));
            }
        }
        Ok(TaskResult { findings: ProofResults { goals: claims.goals.len(), failures }, called })
    }
}

/// A contract may be assumed at a call only if the callee's own proof does not rest on the caller's.
fn refuse_recursion(calls: &[(&Function, &HashSet<&str>)]) -> Fallible<()> {
    let mut graph = Digraph::new(calls.len());
    let nodes: HashMap<&str, usize> = calls.iter().map(|(caller, _)| caller.path.as_str()).zip(0..).collect();
    for (caller, called) in calls {
        let from = nodes[caller.path.as_str()];
        for &to in called.iter().filter_map(|callee| nodes.get(callee)) {
            graph.add_edge(from, to, ());
        }
    }
    let Some(cycle) = graph.components().into_iter().find(|members| graph.is_cyclic(members)) else {
        return Ok(());
    };
    let (function, _) = calls[cycle[0]];
    reject(function.line, format!("a recursive call of `{}`", function.path))
}
