//! Has the solver prove goals, showing it as little as suffices.
//!
//! Leaving out a fact or a definition can only make a goal harder to prove. So the choices made here
//! affect the time and whether a true goal is found to be so, and never make a false one pass.

use super::claim::{Claim, Claims};
use super::least::Least;
use super::query::{Numbers, Query};
use super::term::{Term, TermKind};
use super::terms::Terms;
use crate::diagnostic::Error;
use crate::ir::StreamId;
use crate::solver::{Answer, Session};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::time::Duration;

/// With more operations than this, a goal is first tried without the lemmas of arithmetic.
const FEW_OPERATIONS: usize = 24;
const MOST_OPERATIONS_AT_ONCE: usize = 400;
const MOST_GOALS_AT_ONCE: usize = 64;
const MOST_GROUPS_AT_ONCE: usize = 8;
/// A counterexample is first sought among traces of at most this many instants.
const FEW_INSTANTS: i128 = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GoalOutcome {
    Holds,
    Fails,
    Unknown,
    TimedOut,
}

/// How much a question tries. After all but the last, `sat` only leads to another question.
#[derive(Clone, Copy, PartialEq, Eq)]
enum QueryEffort {
    WithoutArithmetic,
    Quick,
    Decisive,
}

/// Puts the goals of one task to a solver.
pub struct Discharger<'a> {
    terms: &'a mut Terms,
    claims: &'a Claims,
    session: &'a mut Session,
    timeout: Duration,
    /// The numbers of the facts about each stream, and under `None` of those about the counters alone. Each comes
    /// with whether it mentions no other stream.
    facts: HashMap<Option<StreamId>, Vec<(usize, bool)>>,
    /// The numbers of the facts that only bound a value of no known stream, each with that value.
    ranges: Vec<(usize, Term)>,
}

/// What some terms mention.
#[derive(Default)]
struct Mentions {
    seen: HashSet<Term>,
    streams: BTreeSet<StreamId>,
    definitions: Vec<Term>,
    operations: usize,
}

impl Mentions {
    /// Adds what `roots` mention. It follows the definitions of those streams that `unfolds` accepts.
    fn extend(&mut self, terms: &Terms, roots: [Term; 2], unfolds: impl Fn(Option<StreamId>) -> bool) {
        let mut pending = roots.to_vec();
        while let Some(term) = pending.pop() {
            if !terms[term].has_data || !self.seen.insert(term) {
                continue;
            }
            match terms[term].kind {
                TermKind::Variable(number) => {
                    let variable = &terms.variables[number];
                    self.streams.extend(variable.owner);
                    let definition = variable.definition.filter(|_| unfolds(variable.owner));
                    self.definitions.extend(definition);
                    pending.extend(definition);
                }
                TermKind::Ahead(lookahead) => pending.push(lookahead.array),
                // A lemma opens it, and may then need a range or what is known of a timer.
                TermKind::Fold(number) => {
                    let fold = &terms.keyed.folds[number];
                    pending.extend([fold.condition, fold.item]);
                }
                TermKind::ForAll(quantifier) => pending.extend(quantifier.arrays()),
                kind => {
                    self.operations += usize::from(matches!(kind, TermKind::Apply(..)));
                    pending.extend(kind.operands());
                }
            }
        }
    }

    fn of(terms: &Terms, claim: &Claim) -> Self {
        let mut mentions = Self::default();
        mentions.extend(terms, [claim.path, claim.condition], |_| false);
        mentions
    }
}

impl<'a> Discharger<'a> {
    pub fn new(
        terms: &'a mut Terms,
        claims: &'a Claims,
        session: &'a mut Session,
        timeout: Duration,
    ) -> Self {
        let mut facts: HashMap<_, Vec<_>> = HashMap::new();
        let mut ranges = Vec::new();
        for (number, fact) in claims.facts.iter().enumerate() {
            let streams = Mentions::of(terms, fact).streams;
            if let Some(value) = terms.bounded_by(fact.condition).filter(|_| streams.is_empty()) {
                ranges.push((number, value));
                continue;
            }
            let subject = fact.origin.stream.or(streams.first().copied()).filter(|_| !streams.is_empty());
            facts
                .entry(subject)
                .or_default()
                .push((number, streams.iter().all(|stream| Some(*stream) == subject)));
            // One stream's definition can be a fact of another, as in `!x.is_fresh()`.
            if let (Some(&only), 1) = (streams.first(), streams.len())
                && Some(only) != subject
            {
                facts.entry(Some(only)).or_default().push((number, true));
            }
            // A contract says what a call leaves in a stream's field. Behind a gate, that value mentions other streams.
            if let (TermKind::Equal(a, b), None, 2..) =
                (terms[fact.condition].kind, fact.origin.stream, streams.len())
            {
                let owners = [a, b].map(|side| match terms[side].kind {
                    TermKind::Variable(variable) => terms.variables[variable].owner,
                    _ => None,
                });
                for owner in owners.into_iter().filter(|owner| owner.is_some() && *owner != subject) {
                    facts.entry(owner).or_default().push((number, false));
                }
            }
        }
        Self { terms, claims, session, timeout, facts, ranges }
    }

    /// The stream that `goal` is about, if any.
    pub fn subject(&self, goal: &Claim) -> Option<StreamId> {
        goal.origin.stream.or_else(|| Mentions::of(self.terms, goal).streams.first().copied())
    }

    /// The goals in groups that rest on the same facts, so that one question can settle each group.
    pub fn groups(&self) -> Vec<Vec<Claim>> {
        let mut groups: BTreeMap<_, Vec<Claim>> = BTreeMap::new();
        for goal in &self.claims.goals {
            groups.entry((goal.facts_before, self.topic(goal))).or_default().push(*goal);
        }
        groups.values().flat_map(|group| group.chunks(MOST_GOALS_AT_ONCE)).map(<[Claim]>::to_vec).collect()
    }

    /// The stream whose facts `goal` needs. One about the counters alone needs none.
    fn topic(&self, goal: &Claim) -> Option<StreamId> {
        self.subject(goal).filter(|_| self.terms[goal.condition].has_data || self.terms[goal.path].has_data)
    }

    /// The groups that are left once runs of small ones have been tried together, which spares the solver most of
    /// its start on each.
    pub fn left_after_batches(
        &mut self,
        groups: Vec<Vec<Claim>>,
        title: &str,
    ) -> Result<Vec<Vec<Claim>>, Error> {
        let mut left = Vec::new();
        let topics =
            Vec::from_iter(groups.iter().map(|group| group.first().and_then(|goal| self.topic(goal))));
        let groups = Vec::from_iter(topics.into_iter().zip(groups));
        let runs = groups.chunk_by(|(a, first), (b, second)| {
            a.is_some() && b.is_some() && first[0].facts_before == second[0].facts_before
        });
        for batch in runs.flat_map(|run| run.chunks(MOST_GROUPS_AT_ONCE)) {
            let topics = Vec::from_iter(batch.iter().filter_map(|(topic, _)| *topic));
            if batch.len() > 1 {
                let all = self.joined(&Vec::from_iter(batch.iter().flat_map(|(_, group)| group).copied()));
                let (near, operations) = self.hypotheses(&all, &topics, false);
                if operations <= MOST_OPERATIONS_AT_ONCE {
                    let mut query =
                        Query::new(self.terms, operations <= FEW_OPERATIONS, Numbers::WithoutTimes);
                    query.deny(all.path, all.condition);
                    near.iter().for_each(|&hypothesis| query.assert(hypothesis));
                    if self.session.check(&query.text(title), self.timeout)? == Answer::Unsat {
                        continue;
                    }
                }
            }
            left.extend(batch.iter().map(|(_, group)| group.clone()));
        }
        Ok(left)
    }

    /// One goal that says all of `goals`, which must have the same facts before them.
    fn joined(&mut self, goals: &[Claim]) -> Claim {
        let each = Vec::from_iter(goals.iter().map(|goal| self.terms.implies(goal.path, goal.condition)));
        Claim { path: Term::TRUE, condition: self.terms.all(each), ..goals[0] }
    }

    /// The first goal of a group that is not proved, if there is one.
    pub fn prove(&mut self, group: &[Claim], title: &str) -> Result<Option<(Claim, GoalOutcome)>, Error> {
        let Some(first) = group.first() else { return Ok(None) };
        let topic = self.topic(first);
        if group.len() > 1 {
            let all = self.joined(group);
            match self.attempt(&all, topic, QueryEffort::Quick, title)? {
                GoalOutcome::Holds => return Ok(None),
                GoalOutcome::TimedOut => return Ok(Some((*first, GoalOutcome::TimedOut))),
                GoalOutcome::Fails | GoalOutcome::Unknown => {}
            }
        }
        for goal in group {
            let outcome = self.attempt(goal, topic, QueryEffort::Decisive, title)?;
            if outcome != GoalOutcome::Holds {
                return Ok(Some((*goal, outcome)));
            }
        }
        Ok(None)
    }

    fn attempt(
        &mut self,
        goal: &Claim,
        topic: Option<StreamId>,
        most_effort: QueryEffort,
        title: &str,
    ) -> Result<GoalOutcome, Error> {
        let (near, operations) = self.hypotheses(goal, topic.as_slice(), false);
        if operations > FEW_OPERATIONS
            && self.ask(Some(goal), &near, QueryEffort::WithoutArithmetic, title)? == Answer::Unsat
        {
            return Ok(GoalOutcome::Holds);
        }
        let all =
            (most_effort == QueryEffort::Decisive).then(|| self.hypotheses(goal, topic.as_slice(), true).0);
        let effort = if all.as_ref() == Some(&near) { QueryEffort::Decisive } else { QueryEffort::Quick };
        let mut answer = self.ask(Some(goal), &near, effort, title)?;
        if let (Answer::Sat, QueryEffort::Quick, Some(all)) = (answer, effort, all) {
            answer = self.ask(Some(goal), &all, QueryEffort::Decisive, title)?;
        }
        Ok(outcome(answer, Answer::Unsat))
    }

    /// Whether the premises can all hold. From premises that cannot, every goal would follow.
    pub fn check_premises(&mut self, title: &str) -> Result<GoalOutcome, Error> {
        let premises = self.claims.facts[..self.claims.premises].iter();
        let mut premises: Vec<Term> =
            premises.map(|fact| self.terms.implies(fact.path, fact.condition)).collect();
        premises.extend(self.terms.leasts.iter().flat_map(Least::definition));
        Ok(outcome(self.ask(None, &premises, QueryEffort::Decisive, title)?, Answer::Sat))
    }

    /// The facts and definitions that bear on `goal`, and the number of operations in them. Unless
    /// `is_thorough`, the values of other streams than `subjects` are left undefined.
    fn hypotheses(&mut self, goal: &Claim, subjects: &[StreamId], is_thorough: bool) -> (Vec<Term>, usize) {
        let about = |stream| {
            self.facts.get(&stream).into_iter().flatten().filter(|(number, _)| *number < goal.facts_before)
        };
        let unfolds =
            |owner: Option<StreamId>| is_thorough || owner.is_some_and(|owner| subjects.contains(&owner));
        let own = subjects.iter().flat_map(|&subject| about(Some(subject)));
        let mut chosen: BTreeSet<usize> = about(None).chain(own).map(|(number, _)| *number).collect();
        let mut mentions = Mentions::default();
        for claim in chosen.iter().map(|&number| &self.claims.facts[number]).chain([goal]) {
            mentions.extend(self.terms, [claim.path, claim.condition], unfolds);
        }
        let ranges = self.ranges.iter().filter(|(number, _)| *number < goal.facts_before);
        let ranges = ranges.filter(|(_, value)| is_thorough || mentions.seen.contains(value));
        let ranges = Vec::from_iter(ranges.map(|(number, _)| *number));
        chosen.extend(ranges);
        let mut of_leasts = Vec::new();
        for least in &self.terms.leasts {
            if is_thorough && subjects.is_empty() {
                of_leasts.extend(least.definition());
                mentions.extend(self.terms, [least.is_reached; 2], unfolds);
            } else {
                of_leasts.extend(
                    least
                        .bounds
                        .iter()
                        .filter(|(operand, _)| mentions.seen.contains(operand))
                        .map(|(_, bound)| bound),
                );
            }
        }
        let of_others = mentions.streams.iter().flat_map(|&stream| about(Some(stream)));
        chosen.extend(of_others.filter(|(_, is_alone)| *is_alone || is_thorough).map(|(number, _)| *number));
        let facts = chosen.into_iter().map(|number| self.claims.facts[number]);
        let facts = facts.map(|fact| self.terms.implies(fact.path, fact.condition));
        (facts.chain(mentions.definitions).chain(of_leasts).collect(), mentions.operations)
    }

    fn ask(
        &mut self,
        goal: Option<&Claim>,
        hypotheses: &[Term],
        effort: QueryEffort,
        title: &str,
    ) -> Result<Answer, Error> {
        let has_arithmetic = effort != QueryEffort::WithoutArithmetic;
        let is_decisive = effort == QueryEffort::Decisive;
        let has_times = self.terms.has_times;
        let is_about_data = has_times && goal.is_some_and(|goal| self.topic(goal).is_some());
        let mut ask = |numbers, most_instants: Option<i128>| {
            let mut query = Query::new(self.terms, has_arithmetic, numbers);
            if let Some(goal) = goal {
                query.deny(goal.path, goal.condition);
            }
            hypotheses.iter().for_each(|&hypothesis| query.assert(hypothesis));
            most_instants.into_iter().for_each(|most| query.limit_lengths(most));
            self.session.check(&query.text(title), self.timeout)
        };
        if is_about_data {
            let timeless = ask(Numbers::WithoutTimes, None)?;
            if timeless != Answer::Sat || !has_arithmetic {
                return Ok(timeless);
            }
        }
        // With several periods the exact question can take long either way. Nearly every proof holds in the
        // reals too, and nearly every counterexample comes within the first few instants.
        if has_times && goal.is_some() {
            let relaxed = ask(Numbers::Reals, None)?;
            if relaxed != Answer::Sat || !is_decisive {
                return Ok(relaxed);
            }
        }
        if has_times
            && ask(Numbers::Integers, Some(if goal.is_some() { FEW_INSTANTS } else { 0 }))? == Answer::Sat
        {
            return Ok(Answer::Sat);
        }
        ask(Numbers::Integers, None)
    }
}

fn outcome(answer: Answer, hoped_for: Answer) -> GoalOutcome {
    match answer {
        Answer::Unknown => GoalOutcome::Unknown,
        Answer::TimedOut => GoalOutcome::TimedOut,
        _ if answer == hoped_for => GoalOutcome::Holds,
        _ => GoalOutcome::Fails,
    }
}
