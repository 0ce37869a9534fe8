//! The proof with an SMT solver: every function against its contract, and the contracts against the spec.

use super::Reading;
use super::demand::{Demand, Entry};
use super::execute::Executor;
use super::failure::{Failure, Findings};
use super::logic::{Discharger, Outcome};
use super::rust::{Function, Read, unclear};
use crate::diagnostic::Error;
use crate::solver::{self, Session, Solver};
use crate::threads::workers;
use petgraph::graph::DiGraph;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::time::Duration;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);
/// After this many failures a task stops: the verdict is clear, and each can take a whole time limit.
const MOST_FAILURES: usize = 3;

pub struct Prover<'a> {
    reading: &'a Reading<'a>,
    pub solver: Solver,
    timeout: Duration,
    /// The solver's input is kept as one file, which one thread must write.
    is_kept: bool,
}

#[derive(Clone, Copy)]
enum Task<'a> {
    /// The function keeps its contract, cannot panic and ends.
    Function(&'a Function),
    /// The contract says what the spec means.
    Demand(Entry),
}

struct Settled<'a> {
    findings: Findings,
    called: HashSet<&'a str>,
}

impl<'a> Prover<'a> {
    pub fn new(reading: &'a Reading<'a>, options: &solver::Options) -> Result<Self, Error> {
        let timeout = options.timeout.unwrap_or(DEFAULT_TIMEOUT);
        Ok(Self { reading, solver: Solver::find(options)?, timeout, is_kept: options.keep.is_some() })
    }

    pub fn everything(&self) -> Result<Findings, Error> {
        let functions = || self.reading.program.functions.values();
        let callers: Vec<&Function> =
            functions().filter(|function| function.is_opaque() || !function.ensures.is_empty()).collect();
        let tasks = callers.iter().map(|&function| Task::Function(function)).chain(self.demand_tasks());
        let mut settled =
            self.settle_all(&self.reading.analysis.source.stem(), &tasks.collect::<Vec<_>>())?;
        let calls: Vec<_> =
            callers.iter().zip(&settled).map(|(caller, settled)| (*caller, &settled.called)).collect();
        refuse_recursion(&calls).map_err(|unclear| self.reading.code.unclear(unclear))?;

        // The others were checked where they are called, so only those that nothing calls are left.
        let reached: HashSet<&str> = calls
            .iter()
            .flat_map(|(caller, called)| called.iter().copied().chain([caller.path.as_str()]))
            .collect();
        let unused: Vec<Task> = functions()
            .filter(|function| !reached.contains(function.path.as_str()))
            .map(Task::Function)
            .collect();
        if !unused.is_empty() {
            settled.extend(
                self.settle_all(&format!("{}-unused", &self.reading.analysis.source.stem()), &unused)?,
            );
        }
        Ok(settled.into_iter().map(|settled| settled.findings).sum())
    }

    pub fn demands(&self) -> Result<Findings, Error> {
        let settled =
            self.settle_all(&self.reading.analysis.source.stem(), &self.demand_tasks().collect::<Vec<_>>())?;
        Ok(settled.into_iter().map(|settled| settled.findings).sum())
    }

    fn demand_tasks(&self) -> impl Iterator<Item = Task<'a>> {
        Entry::all(self.reading.analysis).map(Task::Demand)
    }

    fn settle_all(&self, name: &str, tasks: &[Task<'a>]) -> Result<Vec<Settled<'a>>, Error> {
        let threads = if self.is_kept { 1 } else { tasks.len() };
        workers::map(
            tasks,
            threads,
            || Discharger::start(&self.solver, name),
            |session, task| self.settle(session, *task),
        )
    }

    fn settle(&self, session: &mut Session, task: Task<'a>) -> Result<Settled<'a>, Error> {
        let Reading { analysis, code, program, subjects, interface, ranges } = self.reading;
        let mut executor = Executor::new(program, subjects);
        let (function, collected) = match task {
            Task::Function(function) => (function.path.as_str(), executor.verify(function)),
            Task::Demand(entry) => (
                entry.path(),
                Demand { analysis, subjects, interface, ranges: ranges.as_ref() }
                    .collect(&mut executor, entry),
            ),
        };
        collected.map_err(|unclear| code.unclear(unclear))?;
        let Executor { mut terms, claims, called, evaluated_at, .. } = executor;
        let mut discharger = Discharger::new(&mut terms, &claims, session, self.timeout);
        let failure = |outcome, what: &str, line, stream| Failure {
            function: function.to_owned(),
            what: what.to_owned(),
            line,
            stream,
            evaluated_at: stream.and_then(|stream| evaluated_at.get(&stream).copied()),
            undecided: match outcome {
                Outcome::Unknown => Some("the solver gave up"),
                Outcome::TimedOut => Some("the solver ran out of time"),
                Outcome::Holds | Outcome::Fails => None,
            },
        };
        let mut failures = Vec::new();
        // Where even the first deadline lies past the end of time, nothing can call this one.
        let is_dead =
            function == Entry::Deadline.path() && !Entry::all(analysis).any(|entry| entry == Entry::Deadline);
        if claims.premises > 0 && !is_dead {
            let outcome =
                discharger.check_premises(&format!("{function}: its premises, which must be satisfiable"))?;
            let line = program.functions.get(function).map_or(1, |function| function.line);
            let what = "its premises may contradict each other, so that anything would follow";
            failures.extend((outcome != Outcome::Holds).then(|| failure(outcome, what, line, None)));
        }
        for group in discharger.groups() {
            if failures.len() >= MOST_FAILURES {
                break;
            }
            let lines: BTreeSet<usize> = group.iter().map(|goal| goal.origin.line).collect();
            let title =
                format!("{function}: the goals of Rust lines {lines:?} hold if this is unsatisfiable");
            if let Some((goal, outcome)) = discharger.prove(&group, &title)? {
                failures.push(failure(
                    outcome,
                    goal.origin.failure,
                    goal.origin.line,
                    discharger.subject(&goal),
                ));
            }
        }
        Ok(Settled {
            findings: Findings { goals: claims.goals.len(), failures },
            called: called.into_iter().collect(),
        })
    }
}

/// A contract may be assumed at a call only if the callee's own proof does not rest on the caller's.
fn refuse_recursion(calls: &[(&Function, &HashSet<&str>)]) -> Read<()> {
    let mut graph = DiGraph::<&Function, ()>::new();
    let nodes: HashMap<&str, _> =
        calls.iter().map(|(caller, _)| (caller.path.as_str(), graph.add_node(caller))).collect();
    for (caller, called) in calls {
        let from = nodes[caller.path.as_str()];
        for &to in called.iter().filter_map(|callee| nodes.get(callee)) {
            graph.add_edge(from, to, ());
        }
    }
    petgraph::algo::toposort(&graph, None).map(drop).or_else(|cycle| {
        let function = graph[cycle.node_id()];
        unclear(function.line, format!("a recursive call of `{}`", function.path))
    })
}
