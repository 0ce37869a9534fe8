//! Puts questions to the solver within the time limits.

use super::narrow::narrowed;
use super::script::{Script, Term, words};
use crate::diagnostic::{Error, clip};
use crate::solver::{Answer, Session};
use std::collections::HashSet;
use std::time::{Duration, Instant};

/// A solver that fails this often is asked no more.
const MOST_FAILURES: usize = 3;

/// Why a question got no answer that counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    QuestionTimedOut,
    RunTimedOut,
    SolverGaveUp,
    SolverFailed,
    /// The solver's trace did not replay: it had made up a value that the question left open.
    Inexact,
}

pub enum Reply {
    Unsat,
    /// The question has a solution. These are the bits of each term that was asked for.
    Sat(Vec<u64>),
    Unanswered(Obstacle),
}

/// The answer to a question of a series, which is asked under some premises.
pub enum SeriesReply {
    /// These of the premises already have no solution.
    Unsat(Vec<Term>),
    Sat(Vec<u64>),
}

pub struct Oracle {
    session: Session,
    pub timeout: Duration,
    pub deadline: Instant,
    pub failures: Vec<Error>,
}

impl Oracle {
    pub fn new(session: Session, timeout: Duration, deadline: Instant) -> Self {
        Self { session, timeout, deadline, failures: Vec::new() }
    }

    /// Why no question would be answered any more, if that is so.
    pub fn exhaustion(&self) -> Option<Obstacle> {
        if self.failures.len() >= MOST_FAILURES {
            return Some(Obstacle::SolverFailed);
        }
        (Instant::now() >= self.deadline).then_some(Obstacle::RunTimedOut)
    }

    pub fn ask(&mut self, script: &Script, wanted: &[Term]) -> Reply {
        // A fresh start lets the solver simplify the whole question, which `push` and `pop` would not.
        self.send(&format!("(reset)\n{}(check-sat)", script.text()), wanted)
    }

    /// Starts a series of [`Self::ask_under`] about `script`, which ends with any other question or a missing answer.
    /// Its answers are only guesses, as times have fewer bits there.
    pub fn start_series(&mut self, script: &mut Script) -> Option<()> {
        let commands = format!(
            "(reset)\n(set-option :produce-unsat-assumptions true)\n{}(check-sat)",
            narrowed(&script.text())
        );
        script.take_text();
        (!matches!(self.send(&commands, &[]), Reply::Unanswered(_))).then_some(())
    }

    /// Sends what `script` has gained, and asks for a solution in which the named Bools of `premises` hold.
    pub fn ask_under(
        &mut self,
        script: &mut Script,
        premises: &[Term],
        wanted: &[Term],
    ) -> Option<SeriesReply> {
        let names = Vec::from_iter(premises.iter().map(Term::to_string));
        match self.send(&format!("{}(check-sat-assuming ({}))", script.take_text(), names.join(" ")), wanted)
        {
            Reply::Sat(bits) => Some(SeriesReply::Sat(bits)),
            Reply::Unanswered(_) => None,
            Reply::Unsat => {
                let reply = self.session.request("(get-unsat-assumptions)", self.timeout);
                let reply = reply.map_err(|failure| self.failures.push(failure)).ok()??;
                let needed = HashSet::<&str>::from_iter(words(&reply));
                let core = premises.iter().zip(&names).filter(|(_, name)| needed.contains(name.as_str()));
                Some(SeriesReply::Unsat(core.map(|(&premise, _)| premise).collect()))
            }
        }
    }

    fn send(&mut self, commands: &str, wanted: &[Term]) -> Reply {
        if let Some(obstacle) = self.exhaustion() {
            return Reply::Unanswered(obstacle);
        }
        self.converse(commands, wanted).unwrap_or_else(|failure| {
            self.failures.push(failure);
            Reply::Unanswered(Obstacle::SolverFailed)
        })
    }

    fn converse(&mut self, commands: &str, wanted: &[Term]) -> Result<Reply, Error> {
        let timeout = self.timeout.min(self.deadline.saturating_duration_since(Instant::now()));
        let late = if timeout < self.timeout { Obstacle::RunTimedOut } else { Obstacle::QuestionTimedOut };
        match self.session.check(commands, timeout)? {
            Answer::Unsat => return Ok(Reply::Unsat),
            Answer::Unknown => return Ok(Reply::Unanswered(Obstacle::SolverGaveUp)),
            Answer::TimedOut => return Ok(Reply::Unanswered(late)),
            Answer::Sat => {}
        }
        let named = wanted.iter().filter(|term| matches!(term, Term::Named(..)));
        let names: Vec<String> = named.map(Term::to_string).collect();
        let request =
            if names.is_empty() { String::new() } else { format!("(get-value ({}))", names.join(" ")) };
        let Some(reply) = self.session.request(&request, timeout)? else {
            return Ok(Reply::Unanswered(late));
        };
        parse_values(&reply, wanted).map(Reply::Sat).ok_or_else(|| {
            Error::environment(format!(
                "the SMT solver gave values that make no sense: {:?}",
                clip(&reply, 300)
            ))
        })
    }
}

/// Reads `((name value) ...)`, with each value a Bool or a bit vector.
fn parse_values(reply: &str, wanted: &[Term]) -> Option<Vec<u64>> {
    let mut words = words(reply);
    let values = wanted.iter().map(|term| {
        if let Term::Known(value) = term {
            return Some(value.bits() as u64);
        }
        words.next().filter(|word| *word == term.to_string())?;
        match words.next()? {
            "false" => Some(0),
            "true" => Some(1),
            word => match word.split_at_checked(2)? {
                ("#x", digits) => u64::from_str_radix(digits, 16).ok(),
                ("#b", digits) => u64::from_str_radix(digits, 2).ok(),
                _ => None,
            },
        }
    });
    values.collect()
}
