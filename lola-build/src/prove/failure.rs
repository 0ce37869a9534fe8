//! Why a monitor was not proved, and how that is told.

use super::code::Code;
use crate::diagnostic::{Diagnostic, Error, ErrorKind, quoted};
use crate::ir::StreamId;
use crate::plan::Analysis;

#[derive(Clone, Debug)]
pub struct Failure {
    /// The path of the function whose proof failed.
    pub function: String,
    /// What may go wrong.
    pub what: String,
    /// The line of the contract or statement in question.
    pub line: usize,
    pub stream: Option<StreamId>,
    /// The line of the function that computes the stream there.
    pub evaluated_at: Option<usize>,
    /// Why there is no answer, if the goal is neither proved nor refuted.
    pub undecided: Option<&'static str>,
}

/// What a prover has found.
#[derive(Default)]
pub struct ProofResults {
    pub goals: usize,
    pub failures: Vec<Failure>,
}

impl std::iter::Sum for ProofResults {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |mut all, part| {
            all.goals += part.goals;
            all.failures.extend(part.failures);
            all
        })
    }
}

/// What reports call the part of a run that `function` handles.
fn phase(function: &str, is_timed: bool) -> String {
    match function {
        "Monitor::prefix_step" => "the prefix".into(),
        "Monitor::loop_step" => "the loop".into(),
        "Finish::postfix_step" => "the postfix".into(),
        "Monitor::take_event" => "an event".into(),
        "Monitor::take_deadline" => "a deadline".into(),
        "Memory::store" if is_timed => "`Memory::store`, which ends an instant".into(),
        "Memory::store" => {
            "`Memory::store`, which ends a step of the prefix, the loop and the postfix".into()
        }
        "drive" => "the driver loop".into(),
        other => format!("`{other}`"),
    }
}

/// The error that reports `failures`, or `None` if there are none.
pub fn report(analysis: &Analysis, code: &Code, mut failures: Vec<Failure>) -> Option<Error> {
    // One wrong value breaks several goals. The first for each stream and function says it all.
    failures.sort_by_key(|failure| failure.undecided.is_some());
    let mut seen = std::collections::HashSet::new();
    failures.retain(|failure| seen.insert((failure.function.clone(), failure.stream)));
    let kind = if failures.first()?.undecided.is_some() { ErrorKind::Undecided } else { ErrorKind::Finding };
    let errors = failures.iter().map(|failure| {
        let phase = phase(&failure.function, analysis.spec.is_timed);
        let what = &failure.what;
        let verdict = failure.undecided.map_or("not proved".into(), |reason| format!("undecided ({reason})"));
        let place = format!("at Rust line {}", code.excerpt(failure.line));
        let Some(stream) = failure.stream.map(|id| &analysis.spec[id]) else {
            return Error::plain(
                kind,
                format!("{verdict}: {} in {phase}: {what}\n  {place}", analysis.source.name()),
            );
        };
        let mut diagnostic =
            Diagnostic::error(stream.span, format!("{verdict}: {} in {phase}: {what}", quoted(&stream.name)))
                .note(place);
        if let Some(line) = failure.evaluated_at {
            diagnostic = diagnostic.note(format!("it is computed at Rust line {}", code.excerpt(line)));
        }
        if failure.undecided.is_some() {
            diagnostic = diagnostic.help("allow more time with `--timeout`, or try the other solver");
        }
        Error::in_spec(analysis.source.clone(), vec![diagnostic]).with_kind(kind)
    });
    errors.reduce(Error::and)
}
