//! What symbolic execution of one function leaves behind: facts and goals, in order.

use super::term::{Kind, Term, Terms};
use crate::ir::StreamId;
use std::collections::{HashMap, HashSet};

/// What is settled so many blocks further out is not asked again.
const MOST_OUTER_PATHS: usize = 2;

/// Where a claim comes from, for the report.
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    /// What goes wrong if it does not hold.
    pub failure: &'static str,
    pub line: usize,
    pub stream: Option<StreamId>,
}

/// `condition` holds wherever `path` does.
#[derive(Clone, Copy, Debug)]
pub struct Claim {
    pub path: Term,
    pub condition: Term,
    pub origin: Origin,
    /// For a goal: how many facts came before it. It may use no others.
    pub facts_before: usize,
}

#[derive(Clone, Default)]
pub struct Claims {
    pub facts: Vec<Claim>,
    pub goals: Vec<Claim>,
    /// How many of the facts are premises, which must not contradict each other.
    pub premises: usize,
    /// The conditions that are a fact or a goal already, with their paths.
    settled: HashSet<(Term, Term)>,
    /// The stream that a condition is about, where a function of that stream returned it.
    subjects: HashMap<Term, StreamId>,
}

impl Claims {
    pub fn is_about(&mut self, condition: Term, stream: StreamId) {
        self.subjects.insert(condition, stream);
    }

    pub fn assume(&mut self, terms: &Terms, path: Term, condition: Term, origin: Origin) {
        for claim in self.conjuncts(terms, path, condition, origin) {
            self.settled.insert((path, claim.condition));
            self.facts.push(claim);
        }
    }

    pub fn prove(&mut self, terms: &Terms, path: Term, condition: Term, origin: Origin) {
        let outer =
            |&path: &Term| if let Kind::And(outer, _) = terms[path].kind { Some(outer) } else { None };
        let weaker: Vec<Term> =
            std::iter::successors(Some(path), outer).skip(1).take(MOST_OUTER_PATHS).collect();
        for claim in self.conjuncts(terms, path, condition, origin) {
            if !weaker
                .iter()
                .chain([&Term::TRUE])
                .any(|&outer| self.settled.contains(&(outer, claim.condition)))
                && self.settled.insert((path, claim.condition))
            {
                self.goals.push(claim);
            }
        }
    }

    fn conjuncts(&self, terms: &Terms, path: Term, condition: Term, origin: Origin) -> Vec<Claim> {
        let (mut conjuncts, mut seen) = (Vec::new(), HashSet::new());
        let mut pending = vec![(condition, origin.stream)];
        while let Some((condition, stream)) = pending.pop() {
            let stream =
                self.subjects.get(&condition).copied().filter(|_| terms[condition].has_data).or(stream);
            match terms[condition].kind {
                _ if condition == Term::TRUE || path == Term::FALSE || !seen.insert(condition) => {}
                Kind::And(a, b) => pending.extend([(b, stream), (a, stream)]),
                _ => conjuncts.push(Claim {
                    path,
                    condition,
                    origin: Origin { stream, ..origin },
                    facts_before: self.facts.len(),
                }),
            }
        }
        conjuncts
    }
}
