//! Tells what differs between the written spec and the typed spec, and which rewrites remain trusted.

use super::expand::Statement;
use super::goal::Goal;
use super::logic::Answer;
use super::{Obstacle, Subject};
use crate::diagnostic::{Diagnostic, Error, Source, Span, quoted};

/// How many declarations a note names.
const MOST_NAMES: usize = 10;

const UNDECIDED: &str = "a goal that the solver did not decide in time";

/// What was shown of the rewrites in a spec.
#[derive(Debug)]
pub struct Rewrites {
    pub goals: usize,
    /// For each construct that is not proved, a noun that names it and the declarations that have it.
    pub trusted: Vec<String>,
    /// Whether one of those is there only because the solver gave no answer, so that another run may prove more.
    pub has_undecided_goal: bool,
}

/// A construct whose rewrite is not proved. All of each declaration that has it is trusted to mean what is written.
struct Trusted {
    construct: &'static str,
    first_place: Span,
    names: Vec<String>,
}

impl Trusted {
    fn described(&self, source: &Source) -> String {
        let shown = self.names.iter().take(MOST_NAMES).map(|name| quoted(name));
        let mut names = Vec::from_iter(shown).join(", ");
        if self.names.len() > MOST_NAMES {
            names += &format!(" and {} more", self.names.len() - MOST_NAMES);
        }
        format!(
            "the rewrite of {names}, because of {} ({})",
            self.construct,
            source.location(self.first_place)
        )
    }
}

pub struct Report<'a> {
    source: &'a Source,
    goals: usize,
    trusted: Vec<Trusted>,
    errors: Vec<Diagnostic>,
}

impl<'a> Report<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, goals: 0, trusted: Vec::new(), errors: Vec::new() }
    }

    pub(super) fn add(&mut self, subject: &Subject, obstacle: Obstacle) {
        match obstacle {
            Obstacle::Trusted(construct, span) => self.trust(subject, construct, span),
            Obstacle::Mismatch(what) => self.refuse(subject, what),
        }
    }

    pub(super) fn add_goals(
        &mut self,
        statement: &Statement,
        goals: usize,
        unproved: Option<(&Goal, Answer)>,
    ) {
        let subject = &statement.subject;
        match (unproved, statement.doubt) {
            (None, _) => self.goals += goals,
            (Some((_, Answer::Undecided)), _) => self.trust(subject, UNDECIDED, None),
            (Some(_), Some(construct)) => self.trust(subject, construct, None),
            (Some((goal, _)), None) => self.refuse(subject, &goal.what),
        }
    }

    fn trust(&mut self, subject: &Subject, construct: &'static str, span: Option<Span>) {
        let name = subject.name.clone();
        match self.trusted.iter_mut().find(|earlier| earlier.construct == construct) {
            Some(earlier) => earlier.names.push(name),
            None => {
                let first_place = span.unwrap_or(subject.span);
                self.trusted.push(Trusted { construct, first_place, names: vec![name] });
            }
        }
    }

    fn refuse(&mut self, subject: &Subject, what: &str) {
        let message =
            format!("not proved: the compiler's rewrite of {} may change {what}", quoted(&subject.name));
        let note = "this is a mistake in the compiler or in the prover, and not in the spec";
        self.errors.push(Diagnostic::error(subject.span, message).note(note));
    }

    pub fn finish(self) -> Result<Rewrites, Error> {
        if !self.errors.is_empty() {
            return Err(Error::in_spec(self.source.clone(), self.errors));
        }
        let trusted = self.trusted.iter().map(|each| each.described(self.source)).collect();
        let has_undecided_goal = self.trusted.iter().any(|each| each.construct == UNDECIDED);
        Ok(Rewrites { goals: self.goals, trusted, has_undecided_goal })
    }
}
