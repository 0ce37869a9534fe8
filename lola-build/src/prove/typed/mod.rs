//! Goals about the typed spec alone, on which the proof of its monitor rests. No Rust is read here.
//!
//! `reads` and `delays` show that every read finds its value. [`super::pattern`] states its goals with the same tools.

mod delays;
mod evaluate;
mod formula;
mod instant;
mod reads;
mod trust;
mod twins;

pub use delays::accesses;
pub use evaluate::Evaluator;
pub use formula::{Formula, Logic};
pub use instant::{AnyInstant, NANOS};

use super::logic::{PREAMBLE, Term};
use super::pattern;
use super::smt::DEFAULT_TIMEOUT;
use crate::diagnostic::{Diagnostic, Error, ErrorKind, Source, Span, quoted};
use crate::ir::{Spec, StreamId};
use crate::plan::{Analysis, Looped};
use crate::solver::{self, Answer, Session, Solver};
use std::collections::{BTreeSet, HashMap};

/// How many facts a claim is given. With fewer it can only prove less.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// It has the clocks of the nearest streams.
    Quick,
    /// It has all clocks, and knows which streams and tables are twins.
    Thorough,
    /// It also takes the word of the check of pacing that a stream finds the instances and the filtered streams that
    /// it reads. That can rest on all earlier instants, as when one `close` implies another. The user is told.
    Trusting,
}

/// Some goals about one stream, which share their facts.
pub struct Claim<'a> {
    stream: StreamId,
    span: Span,
    /// Whether the solver is told what the operations on integers do.
    has_arithmetic: bool,
    state: Box<Statement<'a>>,
}

/// Adds the facts and the goals of a claim.
type Statement<'a> = dyn Fn(&Logic, Effort) + 'a;

impl<'a> Claim<'a> {
    pub fn about(stream: StreamId, span: Span, state: impl Fn(&Logic, Effort) + 'a) -> Self {
        Self { stream, span, has_arithmetic: true, state: Box::new(state) }
    }

    fn stated(&self, effort: Effort) -> Logic {
        let logic = Logic::new();
        (self.state)(&logic, effort);
        logic
    }

    fn error(&self, source: &Source, kind: ErrorKind, message: String) -> Error {
        let note = "this goal is about what the compiler has made of the spec, before any Rust";
        Error::in_spec(source.clone(), vec![Diagnostic::error(self.span, message).note(note)]).with_kind(kind)
    }
}

/// What it took to prove the goals about a typed spec.
#[derive(Debug, Default)]
pub struct TypedProof {
    pub goals: usize,
    /// The streams whose goals hold only if the check of pacing is trusted.
    pub by_pacing: BTreeSet<String>,
}

/// Proves the reads, the delays and the patterns of a spec.
pub fn prove(analysis: &Analysis, options: &solver::Options) -> Result<TypedProof, Error> {
    prove_parts([analysis], &analysis.spec, &analysis.source, options)
}

/// As [`prove`], where long arrays are loops.
pub fn prove_looped(looped: &Looped, options: &solver::Options) -> Result<TypedProof, Error> {
    let elements = looped.loops.iter().map(|each| &each.element);
    prove_parts(elements.chain([&looped.outer]), &looped.unsplit, &looped.outer.source, options)
}

fn prove_parts<'a>(
    monitors: impl IntoIterator<Item = &'a Analysis>,
    with_patterns: &Spec,
    source: &Source,
    options: &solver::Options,
) -> Result<TypedProof, Error> {
    let mut prover =
        Prover { source, options, session: None, answers: HashMap::new(), proof: TypedProof::default() };
    for monitor in monitors {
        for claim in delays::claims(monitor).chain(reads::claims(&monitor.spec)) {
            prover.prove(&monitor.spec, &claim)?;
        }
    }
    for claim in pattern::claims(with_patterns) {
        prover.prove(with_patterns, &claim)?;
    }
    Ok(prover.proof)
}

struct Prover<'a> {
    source: &'a Source,
    options: &'a solver::Options,
    /// It starts with the first question, as many specs have none.
    session: Option<Session>,
    /// The copies of a function's body or of an array's element ask the very same questions.
    answers: HashMap<String, Answer>,
    proof: TypedProof,
}

impl Prover<'_> {
    fn prove(&mut self, spec: &Spec, claim: &Claim) -> Result<(), Error> {
        let name = quoted(spec.name_in_faults(claim.stream));
        let source = self.source;
        let undecided =
            |why| claim.error(source, ErrorKind::Undecided, format!("undecided (the solver {why}): {name}"));
        for effort in [Effort::Quick, Effort::Thorough, Effort::Trusting] {
            let logic = claim.stated(effort);
            let goals = logic.goals();
            match self.ask(claim, &logic, &goals)? {
                Answer::Unsat if effort == Effort::Trusting => {
                    self.proof.by_pacing.insert(name);
                    return Ok(());
                }
                Answer::Unsat => {
                    self.proof.goals += goals.len();
                    return Ok(());
                }
                Answer::Sat => {}
                Answer::Unknown => return Err(undecided("gave up")),
                Answer::TimedOut => return Err(undecided("ran out of time")),
            }
        }
        let failure = self.first_failure(claim)?;
        Err(claim.error(source, ErrorKind::Finding, format!("not proved: {name}: {failure}")))
    }

    /// What the first goal of a refuted claim says that does not hold on its own.
    fn first_failure(&mut self, claim: &Claim) -> Result<&'static str, Error> {
        let logic = claim.stated(Effort::Trusting);
        for (goal, failure) in logic.goals() {
            if self.ask(claim, &logic, &[(goal, failure)])? != Answer::Unsat {
                return Ok(failure);
            }
        }
        Ok("its goals may not all hold at once")
    }

    fn ask(&mut self, claim: &Claim, logic: &Logic, goals: &[(Term, &str)]) -> Result<Answer, Error> {
        if goals.is_empty() {
            return Ok(Answer::Unsat);
        }
        let title = "some goals about the typed spec hold if this is unsatisfiable";
        let question = logic.question(goals, claim.has_arithmetic, title);
        if let Some(&answer) = self.answers.get(&question) {
            return Ok(answer);
        }
        let session = match self.session.take() {
            Some(session) => session,
            None => Solver::find(self.options)?.start(&format!("{}-typed", self.source.stem()), PREAMBLE)?,
        };
        let timeout = self.options.timeout.unwrap_or(DEFAULT_TIMEOUT);
        let answer = self.session.insert(session).check(&question, timeout)?;
        self.answers.insert(question, answer);
        Ok(answer)
    }
}
