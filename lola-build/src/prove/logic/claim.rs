//! What symbolic execution of one function leaves behind: facts and goals, in order.

use super::term::{Term, TermKind};
use super::terms::Terms;
use crate::ir::StreamId;
use std::collections::{HashMap, HashSet};

/// A goal is not asked again if it is a fact or a goal at most this many blocks further out.
const MOST_OUTER_PATHS: usize = 2;

/// Where a claim comes from, for the report.
#[derive(Clone, Copy, Debug)]
pub struct ClaimOrigin {
    /// What goes wrong if it does not hold.
    pub failure: &'static str,
    pub line: usize,
    pub stream: Option<StreamId>,
}

/// A fact or a goal: `condition` holds wherever `path` does.
#[derive(Clone, Copy, Debug)]
pub struct Claim {
    pub path: Term,
    pub condition: Term,
    pub origin: ClaimOrigin,
    /// For a goal: how many facts came before it. It may use no others.
    pub facts_before: usize,
}

#[derive(Default)]
pub struct Claims {
    pub facts: Vec<Claim>,
    pub goals: Vec<Claim>,
    /// How many of the facts are premises, which must not contradict each other.
    pub premises: usize,
    /// Each path and condition that is a fact or a goal already, with the number of claims before it.
    settled: HashMap<(Term, Term), usize>,
    /// The stream that a condition is about, where a function of that stream returned it.
    streams: HashMap<Term, StreamId>,
}

/// How many claims there were at some point, for [`Claims::roll_back`].
#[derive(Clone, Copy)]
pub struct Checkpoint {
    facts: usize,
    goals: usize,
}

impl Claims {
    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { facts: self.facts.len(), goals: self.goals.len() }
    }

    /// Forgets the claims since `checkpoint`, so that a goal among them is asked again when it comes up again.
    pub fn roll_back(&mut self, checkpoint: Checkpoint) {
        self.facts.truncate(checkpoint.facts);
        self.goals.truncate(checkpoint.goals);
        self.settled.retain(|_, claims_before| *claims_before < checkpoint.facts + checkpoint.goals);
    }

    fn settle(&mut self, claim: Claim) {
        self.settled.entry((claim.path, claim.condition)).or_insert(self.facts.len() + self.goals.len());
    }

    pub fn is_about(&mut self, condition: Term, stream: StreamId) {
        self.streams.insert(condition, stream);
    }

    pub fn assume(&mut self, terms: &Terms, path: Term, condition: Term, origin: ClaimOrigin) {
        for claim in self.conjuncts(terms, path, condition, origin) {
            self.settle(claim);
            self.facts.push(claim);
        }
    }

    pub fn prove(&mut self, terms: &mut Terms, path: Term, condition: Term, origin: ClaimOrigin) {
        let outer =
            |&path: &Term| if let TermKind::And(outer, _) = terms[path].kind { Some(outer) } else { None };
        let outward = std::iter::successors(Some(path), outer).take(1 + MOST_OUTER_PATHS);
        let paths: Vec<Term> = outward.chain([Term::TRUE]).collect();
        for claim in self.conjuncts(terms, path, condition, origin) {
            if !paths.iter().any(|&path| self.settled.contains_key(&(path, claim.condition))) {
                match terms.for_each_operand(claim.condition) {
                    Some(each) => {
                        each.into_iter().for_each(|goal| self.prove(terms, path, goal, claim.origin))
                    }
                    None => {
                        self.settle(claim);
                        self.goals.push(claim);
                    }
                }
            }
        }
    }

    fn conjuncts(&self, terms: &Terms, path: Term, condition: Term, origin: ClaimOrigin) -> Vec<Claim> {
        let mut conjuncts = Vec::new();
        let mut seen = HashSet::new();
        let mut pending = vec![(condition, origin.stream)];
        while let Some((condition, stream)) = pending.pop() {
            let stream =
                self.streams.get(&condition).copied().filter(|_| terms[condition].has_data).or(stream);
            match terms[condition].kind {
                _ if condition == Term::TRUE || path == Term::FALSE || !seen.insert(condition) => {}
                TermKind::And(a, b) => pending.extend([(b, stream), (a, stream)]),
                _ => conjuncts.push(Claim {
                    path,
                    condition,
                    origin: ClaimOrigin { stream, ..origin },
                    facts_before: self.facts.len(),
                }),
            }
        }
        conjuncts
    }
}

#[cfg(test)]
mod tests {
    use super::{ClaimOrigin, Claims, Term, Terms};
    use crate::ir::Type;
    use crate::prove::logic::Sort;

    #[test]
    fn only_what_was_rolled_back_is_asked_again() {
        let mut terms = Terms::new();
        let conditions =
            ["older", "assumed", "proved"].map(|name| terms.variable(name, Sort::Of(Type::Bool), None));
        let [older, assumed, proved] = conditions;
        let origin = ClaimOrigin { failure: "", line: 0, stream: None };
        let mut claims = Claims::default();
        claims.assume(&terms, Term::TRUE, older, origin);
        let checkpoint = claims.checkpoint();
        claims.assume(&terms, Term::TRUE, assumed, origin);
        claims.assume(&terms, Term::TRUE, older, origin);
        claims.prove(&mut terms, Term::TRUE, proved, origin);
        claims.roll_back(checkpoint);
        assert_eq!((claims.facts.len(), claims.goals.len()), (1, 0));
        for condition in conditions {
            claims.prove(&mut terms, Term::TRUE, condition, origin);
        }
        assert_eq!(Vec::from_iter(claims.goals.iter().map(|goal| goal.condition)), [assumed, proved]);
    }
}
