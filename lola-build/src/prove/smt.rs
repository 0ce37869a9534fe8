//! The proof with an SMT solver: every function against its contract, and the contracts against the spec.

use super::demand::{Demand, Entry};
use super::execute::Executor;
use super::failure::Failure;
use super::logic::{Discharger, Outcome};
use super::rust::{Function, Read, unclear};
use super::subjects::Subjects;
use super::{Proof, Reading};
use crate::error::Error;
use crate::solver::{self, Session, Solver};
use petgraph::graph::DiGraph;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::time::Duration;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);
/// After this many failures the rest is not tried: the verdict is clear, and each can take a whole time limit.
const MOST_FAILURES: usize = 6;

pub struct Prover<'a> {
    reading: &'a Reading<'a>,
    subjects: &'a Subjects,
    session: Session,
    timeout: Duration,
    pub proof: Proof,
    pub failures: Vec<Failure>,
}

impl<'a> Prover<'a> {
    pub fn new(
        reading: &'a Reading<'a>,
        subjects: &'a Subjects,
        options: &solver::Options,
    ) -> Result<Self, Error> {
        let solver = Solver::find(options)?;
        let session = Discharger::start(&solver, reading.name())?;
        let proof = Proof { prover: solver.description, goals: 0 };
        Ok(Self {
            reading,
            subjects,
            session,
            timeout: options.timeout.unwrap_or(DEFAULT_TIMEOUT),
            proof,
            failures: Vec::new(),
        })
    }

    /// Every function keeps its contract, cannot panic and ends.
    pub fn functions(&mut self) -> Result<(), Error> {
        let functions = || self.reading.program.functions.values();
        let mut calls: Vec<(&str, HashSet<&str>)> = Vec::new();
        for function in functions().filter(|function| function.is_opaque() || !function.ensures.is_empty()) {
            calls.push((&function.path, self.function(function)?));
        }
        // The others were checked where they are called, so only those that nothing calls are left.
        let reached: HashSet<&str> =
            calls.iter().flat_map(|(caller, called)| called.iter().chain([caller])).copied().collect();
        for function in functions().filter(|function| !reached.contains(function.path.as_str())) {
            self.function(function)?;
        }
        self.refuse_recursion(&calls).map_err(|unclear| self.reading.code.unclear(unclear))
    }

    /// The contracts say what the spec means.
    pub fn demands(&mut self) -> Result<(), Error> {
        let Reading { analysis, names, tables, .. } = self.reading;
        let demand = Demand { analysis, names, tables };
        Entry::all(analysis).try_for_each(|entry| {
            self.settle(entry.path(), |executor| demand.collect(executor, entry)).map(drop)
        })
    }

    fn function(&mut self, function: &'a Function) -> Result<HashSet<&'a str>, Error> {
        self.settle(&function.path, |executor| executor.verify(function))
    }

    /// A contract may be assumed at a call only if the callee's own proof does not rest on the caller's.
    fn refuse_recursion(&self, calls: &[(&str, HashSet<&str>)]) -> Read<()> {
        let mut graph = DiGraph::<&str, ()>::new();
        let nodes: HashMap<&str, _> =
            calls.iter().map(|(caller, _)| (*caller, graph.add_node(caller))).collect();
        for (caller, called) in calls {
            graph.extend_with_edges(
                called.iter().filter_map(|callee| Some((nodes[caller], *nodes.get(callee)?))),
            );
        }
        petgraph::algo::toposort(&graph, None).map(drop).or_else(|cycle| {
            let function = &self.reading.program.functions[graph[cycle.node_id()]];
            unclear(function.line, format!("a recursive call of `{}`", function.path))
        })
    }

    /// Proves the goals that `collect` leaves, and returns the functions that it called.
    fn settle(
        &mut self,
        function: &str,
        collect: impl FnOnce(&mut Executor<'a>) -> Read<()>,
    ) -> Result<HashSet<&'a str>, Error> {
        let mut executor = Executor::new(&self.reading.program, self.subjects);
        collect(&mut executor).map_err(|unclear| self.reading.code.unclear(unclear))?;
        let Executor { mut terms, claims, called, evaluated_at, .. } = executor;
        let mut discharger = Discharger::new(&mut terms, &claims, &mut self.session, self.timeout);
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
        if claims.premises > 0 && self.failures.len() < MOST_FAILURES {
            let outcome =
                discharger.check_premises(&format!("{function}: its premises, which must be satisfiable"))?;
            let line = self.reading.program.functions.get(function).map_or(1, |function| function.line);
            let what = "its premises may contradict each other, so that anything would follow";
            self.failures.extend((outcome != Outcome::Holds).then(|| failure(outcome, what, line, None)));
        }
        for group in discharger.groups() {
            if self.failures.len() >= MOST_FAILURES {
                break;
            }
            let lines: BTreeSet<usize> = group.iter().map(|goal| goal.origin.line).collect();
            let unproved = discharger.prove(
                &group,
                &format!("{function}: the goals of Rust lines {lines:?} hold if this is unsatisfiable"),
            )?;
            self.failures.extend(unproved.map(|(goal, outcome)| {
                failure(outcome, goal.origin.failure, goal.origin.line, discharger.subject(&goal))
            }));
        }
        self.proof.goals += claims.goals.len();
        Ok(called.into_iter().collect())
    }
}
