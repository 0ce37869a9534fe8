//! Asks a solver whether a term is always true.
//!
//! The solver sees a history only as a name. Two histories get the same name once it has shown that they have the same
//! values at the same instants.

use super::term::Op;
use super::{Symbol, Term, Terms};
use crate::diagnostic::Error;
use crate::ir::{StreamId, TableId};
use crate::solver::{self, Session, Solver};
use std::collections::{BTreeSet, HashMap, HashSet};
use std::time::{Duration, Instant};

/// The time for one goal, unless the user sets one. An undecided goal is reported as trusted, so waiting gains little.
const FIRST_TIME_LIMIT: Duration = Duration::from_secs(2);
/// Each undecided goal halves the limit down to this, so that many of them do not hold up the proof.
const LEAST_TIME_LIMIT: Duration = Duration::from_millis(100);
/// Most goals need only the facts about the streams that they name, and about those that these facts name.
const NEAR: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Answer {
    Holds,
    Fails,
    Undecided,
}

/// For each stream, its table and what is known of its instants. In a table, that holds for the instance being evaluated.
pub type Facts = HashMap<StreamId, (Option<TableId>, Term)>;

pub struct Questioner<'a> {
    options: &'a solver::Options,
    name: String,
    facts: Facts,
    session: Option<Session>,
    /// For a history, an equal one.
    same_as: HashMap<Term, Term>,
    /// The goals of comparisons that have failed, each with how many histories in it had another's name.
    failed: HashSet<(Term, usize)>,
    time_limit: Duration,
    /// When the work on the current goal began.
    started: Instant,
    /// Whether the solver has left a question about the current goal open.
    has_given_up: bool,
}

impl<'a> Questioner<'a> {
    /// With `--keep`, the questions are saved under `name`.
    pub fn new(options: &'a solver::Options, name: String, facts: Facts) -> Self {
        Self {
            options,
            name,
            facts,
            session: None,
            same_as: HashMap::new(),
            failed: HashSet::new(),
            time_limit: FIRST_TIME_LIMIT,
            started: Instant::now(),
            has_given_up: false,
        }
    }

    /// Whether `goal` holds at every instant, and with a `table` in each of its instances.
    pub fn ask(&mut self, terms: &mut Terms, table: Option<TableId>, goal: Term) -> Result<Answer, Error> {
        self.started = Instant::now();
        self.has_given_up = false;
        for is_thorough in [false, true] {
            if goal != Term::TRUE {
                self.name_histories(terms, table, goal, is_thorough)?;
            }
            if self.holds(terms, table, goal)? {
                return Ok(Answer::Holds);
            } else if self.has_given_up {
                self.time_limit = LEAST_TIME_LIMIT.max(self.time_limit / 2);
                return Ok(Answer::Undecided);
            }
        }
        Ok(Answer::Fails)
    }

    /// Compares the histories in `goal`, inner ones first. Unless `is_thorough`, two must read the same streams.
    fn name_histories(
        &mut self,
        terms: &mut Terms,
        table: Option<TableId>,
        goal: Term,
        is_thorough: bool,
    ) -> Result<(), Error> {
        let roots = self.with_facts(terms, table, goal, if is_thorough { usize::MAX } else { 0 });
        let mut histories = Vec::from_iter(parts(terms, &roots, true));
        histories.retain(|&term| matches!(terms[term].op, Op::History(..)));
        let mut groups: HashMap<(Op, Vec<Term>), Vec<Term>> = HashMap::new();
        for history in histories {
            let mut read =
                Vec::from_iter(if is_thorough { BTreeSet::new() } else { parts(terms, &[history], true) });
            read.retain(|&term| matches!(terms[term].op, Op::Unknown(Symbol::Value(_), _)));
            let group = groups.entry((terms[history].op, read)).or_default();
            for &earlier in group.iter() {
                if !self.has_given_up {
                    self.compare(terms, earlier, history)?;
                }
            }
            group.push(history);
        }
        Ok(())
    }

    fn compare(&mut self, terms: &mut Terms, first: Term, second: Term) -> Result<(), Error> {
        let names = [first, second].map(|history| self.name_of(history));
        let Op::History(table, _) = terms[first].op else { return Ok(()) };
        if names[0] == names[1] {
            return Ok(());
        }
        let [clocks, values] =
            [0, 1].map(|place| terms.equal(terms[first].operands[place], terms[second].operands[place]));
        let values = terms.implies(terms[first].operands[0], values);
        let goal = terms.and(clocks, values);
        // The answer can change only with the names of the histories inside the two.
        let inner = parts(terms, &[goal], false).into_iter().filter(|&term| self.same_as.contains_key(&term));
        let attempt = (goal, inner.count());
        if self.failed.contains(&attempt) || !self.holds(terms, table, goal)? {
            self.failed.insert(attempt);
        } else {
            // A history of one constant keeps its name, as its past is then known.
            let [kept, lost] =
                if only_value(terms, names[1]).is_some() { [names[1], names[0]] } else { names };
            self.same_as.insert(lost, kept);
        }
        Ok(())
    }

    fn name_of(&self, history: Term) -> Term {
        self.same_as.get(&history).map_or(history, |&equal| self.name_of(equal))
    }

    fn holds(&mut self, terms: &Terms, table: Option<TableId>, goal: Term) -> Result<bool, Error> {
        if goal == Term::TRUE || goal == Term::FALSE {
            return Ok(goal == Term::TRUE);
        }
        let near = self.with_facts(terms, table, goal, NEAR);
        if self.follows(terms, &near)? {
            return Ok(true);
        }
        let all = self.with_facts(terms, table, goal, usize::MAX);
        Ok(all.len() > near.len() && !self.has_given_up && self.follows(terms, &all)?)
    }

    /// `goal`, and then the facts about the streams that it names, and so on for `rounds`.
    fn with_facts(&self, terms: &Terms, table: Option<TableId>, goal: Term, rounds: usize) -> Vec<Term> {
        let mut all = vec![goal];
        let mut streams = HashSet::new();
        let mut done = 0;
        for _ in 0..rounds {
            let named = parts(terms, &all[done..], false);
            done = all.len();
            for term in named {
                if let Op::Unknown(Symbol::IsFresh(stream), _) = terms[term].op
                    && let Some(&(own_table, fact)) = self.facts.get(&stream)
                    && (own_table.is_none() || own_table == table)
                    && streams.insert(stream)
                {
                    all.push(fact);
                }
            }
            if done == all.len() {
                break;
            }
        }
        all
    }

    /// Whether the first of `roots` follows from the others.
    fn follows(&mut self, terms: &Terms, roots: &[Term]) -> Result<bool, Error> {
        let limit = self.options.timeout.unwrap_or(self.time_limit);
        let Some(time_left) = limit.checked_sub(self.started.elapsed()) else {
            self.has_given_up = true;
            return Ok(false);
        };
        let mut text = self.definitions(terms, roots);
        text.extend(roots[1..].iter().map(|fact| format!("(assert t{})\n", fact.0)));
        let question = format!("(push 1)\n{text}(assert (not t{}))\n(check-sat)\n(pop 1)", roots[0].0);
        let session = match &mut self.session {
            Some(session) => session,
            none => none.insert(Solver::find(self.options)?.start(&self.name, "(set-logic ALL)\n")?),
        };
        let answer = session.check(&question, time_left)?;
        self.has_given_up |= matches!(answer, solver::Answer::Unknown | solver::Answer::TimedOut);
        Ok(answer == solver::Answer::Unsat)
    }

    /// The value that the offset `read` finds, if all in its history are the same.
    fn constant_past(&self, terms: &Terms, read: Term) -> Option<String> {
        only_value(terms, self.name_of(terms[read].operands[0]))
    }

    /// Defines `tN` for each term `N` in `roots`, and says what is true of the unknown ones.
    fn definitions(&self, terms: &Terms, roots: &[Term]) -> String {
        let sort = |term: Term| if terms[term].range.is_some() { "Int" } else { "Bool" };
        let mut text = String::new();
        let mut functions = HashMap::new();
        let mut periods = Vec::new();
        for term in parts(terms, roots, false) {
            let node = &terms[term];
            let operands =
                Vec::from_iter(node.operands.iter().map(|operand| format!("t{}", operand.0))).join(" ");
            let definition = match node.op {
                Op::Truth(truth) => truth.to_string(),
                Op::Number(number) => numeral(number),
                Op::Not => format!("(not {operands})"),
                Op::And => format!("(and {operands})"),
                Op::If => format!("(ite {operands})"),
                Op::Equal => format!("(= {operands})"),
                Op::Less => format!("(< {operands})"),
                Op::Plus => format!("(+ {operands})"),
                Op::Scale(factor) => format!("(* {} {operands})", numeral(factor)),
                Op::Divide(divisor) => format!("(div {operands} {divisor})"),
                Op::Limit(least, greatest) => {
                    let [least, greatest] = [least, greatest].map(numeral);
                    format!(
                        "(ite (< {operands} {least}) {least} (ite (> {operands} {greatest}) {greatest} {operands}))"
                    )
                }
                Op::History(..) => self.name_of(term).0.to_string(),
                Op::Unknown(Symbol::At(_), _) if self.constant_past(terms, term).is_some() => {
                    self.constant_past(terms, term).unwrap_or_default()
                }
                Op::Unknown(..) => {
                    let sorts = Vec::from_iter(node.operands.iter().map(|&operand| sort(operand))).join(" ");
                    let function = *functions.entry((node.op, sorts.clone())).or_insert_with(|| {
                        text += &format!("(declare-fun f{} ({sorts}) {})\n", term.0, sort(term));
                        term.0
                    });
                    if operands.is_empty() {
                        format!("f{function}")
                    } else {
                        format!("(f{function} {operands})")
                    }
                }
            };
            text += &format!("(define-fun t{} () {} {definition})\n", term.0, sort(term));
            match (node.op, node.range) {
                (Op::Unknown(Symbol::IsDue(table, period), _), _) => periods.push((table, period, term.0)),
                (Op::Unknown(..), Some([least, greatest])) => {
                    text += &format!("(assert (<= {} t{} {greatest}))\n", numeral(least), term.0)
                }
                _ => {}
            }
        }
        for (table, long, is_due) in &periods {
            let divisors =
                periods.iter().filter(|(other, short, _)| other == table && long.is_multiple_of(*short));
            text.extend(divisors.map(|(.., is_due_too)| format!("(assert (=> t{is_due} t{is_due_too}))\n")));
        }
        text
    }
}

/// The value of a history that has only one, as a solver reads it.
fn only_value(terms: &Terms, history: Term) -> Option<String> {
    match terms[terms[history].operands[1]].op {
        Op::Truth(truth) => Some(truth.to_string()),
        Op::Number(number) => Some(numeral(number)),
        _ => None,
    }
}

fn numeral(number: i128) -> String {
    if number < 0 { format!("(- {})", number.unsigned_abs()) } else { number.to_string() }
}

/// `roots` and all terms inside them, each after its operands.
fn parts(terms: &Terms, roots: &[Term], enters_histories: bool) -> BTreeSet<Term> {
    let mut found = BTreeSet::new();
    let mut pending = roots.to_vec();
    while let Some(term) = pending.pop() {
        if found.insert(term) && (enters_histories || !matches!(terms[term].op, Op::History(..))) {
            pending.extend(&terms[term].operands);
        }
    }
    found
}
