//! When each written clause is due: as its `@` says, or else whenever all that it reads synchronously is.
//!
//! The pacing of a stream that is read comes from the typed spec, and is checked with that stream's own statement.

use super::expand::{Clause, Expansion, Statement};
use super::graph::Graph;
use super::logic::{Term, Terms};
use super::{Obstacle, Stated};
use crate::ir::{self, BinaryOp, Digraph, Period, Spec, StreamId};
use crate::resolve::Names;
use crate::syntax::{Expr, ExprKind, Infix, Pacing};
use std::collections::{BTreeSet, HashMap};

pub struct Pacings<'a> {
    spec: &'a Spec,
    names: &'a Names<'a>,
    graph: &'a Graph,
    inputs: HashMap<&'a str, StreamId>,
    /// Streams of one clause without an `@` that read each other all wait for what any of them reads besides.
    /// This has each such stream's place in `outside`.
    cycles: HashMap<StreamId, usize>,
    outside: Vec<BTreeSet<StreamId>>,
}

impl<'a> Pacings<'a> {
    pub fn new(spec: &'a Spec, names: &'a Names<'a>, expansion: &'a Expansion) -> Self {
        let inputs = spec.written_inputs().map(|(id, _)| (spec.name(id), spec.head(id))).collect();
        let mut pacings = Self {
            spec,
            names,
            graph: &expansion.graph,
            inputs,
            cycles: HashMap::new(),
            outside: Vec::new(),
        };
        let mut reads = HashMap::new();
        for statement in expansion.statements.iter().filter(|_| spec.is_timed) {
            if let [only @ Clause { pacing: None, .. }] = evals(statement)[..] {
                reads.insert(statement.id, pacings.reads(only));
            }
        }
        let mut graph = Digraph::new(spec.streams.len());
        for (reader, read) in &reads {
            read.iter().for_each(|read| graph.add_edge(reader.0, read.0, ()));
        }
        for component in graph.components().into_iter().filter(|component| component.len() > 1) {
            let members = BTreeSet::from_iter(component.into_iter().map(StreamId));
            let read = members.iter().filter_map(|member| reads.get(member)).flatten();
            pacings.cycles.extend(members.iter().map(|&member| (member, pacings.outside.len())));
            pacings.outside.push(read.filter(|read| !members.contains(read)).copied().collect());
        }
        pacings
    }

    /// The streams that `clause` reads synchronously. No reader can wait for a signal.
    fn reads(&self, clause: &Clause) -> BTreeSet<StreamId> {
        let reads = self.graph.reads(&clause.roots, true).into_iter();
        let reads =
            reads.filter(|&(access, read, _)| access.is_synchronous() && self.spec[read].owner().is_none());
        reads
            .map(|(_, read, _)| self.spec.head(read))
            .filter(|read| !self.spec.signals.contains_key(read))
            .collect()
    }

    pub fn is_due(&self, terms: &mut Terms, statement: &Statement, clause: &Clause) -> Stated<Term> {
        let spec = self.spec;
        let id = statement.id;
        Ok(match (clause.pacing, spec.signals.get(&id)) {
            _ if !spec.is_timed => Term::TRUE,
            (_, Some(signal)) => terms.named(spec, signal.evaluated, None).clock,
            (Some(Pacing::Global(period)), _) => terms.is_due(None, *period),
            (Some(Pacing::Period(period) | Pacing::Local(period, _)), _) => {
                terms.is_due(clause.table, *period)
            }
            (Some(Pacing::Events(inputs)), _) => self.carries(terms, inputs)?,
            (None, _) => {
                let cycle = self.cycles.get(&id).filter(|_| clause.is_eval);
                let mut reads =
                    cycle.map_or_else(|| self.reads(clause), |&cycle| self.outside[cycle].clone());
                // Its own past holds a clause back only to the periods of the other clauses.
                if clause.is_eval && (evals(statement).len() == 1 || !spec[id].is_periodic()) {
                    reads.remove(&id);
                }
                self.all_are_due(terms, &reads, clause)?
            }
        })
    }

    /// The events that a pacing such as `@(a && b)` names.
    fn carries(&self, terms: &mut Terms, inputs: &Expr) -> Stated<Term> {
        match &inputs.unwrapped().kind {
            ExprKind::Name(name) => {
                let input = self
                    .names
                    .of(name)
                    .and_then(|input| self.inputs.get(self.names[input].name.text.as_str()));
                Ok(terms.named(self.spec, *input.ok_or(Obstacle::Mismatch("its pacing"))?, None).clock)
            }
            ExprKind::Chain(first, links) => {
                links.iter().try_fold(self.carries(terms, first)?, |left, link| {
                    let right = self.carries(terms, &link.operand)?;
                    let is_and = matches!(link.op, Infix::Binary(BinaryOp::And | BinaryOp::BitAnd));
                    Ok(if is_and { terms.and(left, right) } else { terms.or(left, right) })
                })
            }
            _ => Ok(any_event(terms)),
        }
    }

    /// The events that all of `streams` have, or the least common multiple of their periods.
    fn all_are_due(&self, terms: &mut Terms, streams: &BTreeSet<StreamId>, clause: &Clause) -> Stated<Term> {
        let mut events = Vec::new();
        let mut periods: Vec<(bool, Period)> = Vec::new();
        for &stream in streams {
            match self.spec[stream].clock.as_ref().map(|clock| &clock.pacing) {
                Some(ir::Pacing::Periods(own)) => periods.extend(own.iter().map(|&period| (false, period))),
                Some(ir::Pacing::Local(own)) => periods.extend(own.iter().map(|&period| (true, period))),
                _ => events.push(self.of_core(terms, stream)),
            }
        }
        let Some(&(is_local, first)) = periods.first() else {
            events.push(any_event(terms));
            return Ok(terms.all(events));
        };
        let multiple = periods
            .iter()
            .try_fold(first, |multiple, &(local, period)| multiple.lcm(period).filter(|_| local == is_local));
        let multiple = multiple.filter(|_| events.is_empty());
        let multiple = multiple
            .ok_or(Obstacle::Trusted("the pacing of a `close` that reads streams of several kinds", None))?;
        Ok(terms.is_due(clause.table.filter(|_| is_local), multiple))
    }

    /// The instants of the pacing that the typed spec gives a stream.
    pub fn of_core(&self, terms: &mut Terms, id: StreamId) -> Term {
        let spec = self.spec;
        let mut any_due = |table, periods: &BTreeSet<Period>| {
            let each = Vec::from_iter(periods.iter().map(|&period| terms.is_due(table, period)));
            terms.any(each)
        };
        match spec[id].clock.as_ref().map(|clock| &clock.pacing) {
            Some(ir::Pacing::Periods(periods)) => any_due(None, periods),
            Some(ir::Pacing::Local(periods)) => any_due(spec[id].table, periods),
            Some(ir::Pacing::Events(activation)) => {
                activation.groups().fold(any_event(terms), |all, group| {
                    let each =
                        Vec::from_iter(group.iter().map(|&input| terms.named(spec, input, None).clock));
                    let any = terms.any(each);
                    terms.and(all, any)
                })
            }
            Some(ir::Pacing::Signal) | None => terms.named(spec, id, None).clock,
        }
    }
}

fn evals<'s, 'a>(statement: &'s Statement<'a>) -> Vec<&'s Clause<'a>> {
    statement.clauses.iter().filter(|clause| clause.is_eval).collect()
}

fn any_event(terms: &mut Terms) -> Term {
    let is_deadline = terms.is_deadline();
    terms.not(is_deadline)
}
