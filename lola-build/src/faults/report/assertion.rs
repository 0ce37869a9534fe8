//! The words for an assertion that is not proved.

use super::table::{self, Subject};
use super::{Reporter, obstacle_note, proviso};
use crate::diagnostic::Diagnostic;
use crate::faults::findings::Truth;
use crate::faults::replay::Replay;
use crate::ir::StreamId;

const WHEN_KNOWN: &str = "an assertion counts only where it is evaluated and its streams have had values";

impl Reporter<'_> {
    pub(super) fn assertion(&self, id: StreamId, truth: &Truth) -> Option<Diagnostic> {
        let span = self.model.spec[id].span;
        Some(match truth {
            Truth::Proved => return None,
            Truth::False(witness) => {
                let run = Replay::of(&self.model, &witness.trace);
                let subject =
                    Subject { stream: id, operands: self.model.reads(id).iter().collect(), mark: "false" };
                let table = table::table(&self.model, &subject, &run, witness);
                Diagnostic::error(span, "this assertion can be false")
                    .label(format!("false at {}", super::place(witness)))
                    .note(self.trace_note(witness, &table))
                    .help("mend the spec, or if such a trace cannot occur, say so with an `assume`")
            }
            Truth::NeverKnown => {
                Diagnostic::error(span, format!("this assertion says nothing{}", proviso(self.model.spec)))
                    .label("never true and never false")
                    .note(WHEN_KNOWN)
            }
            Truth::NeverSeen => Diagnostic::warning(span, "undecided: this assertion may say nothing")
                .label("never false, but found no trace on which it is true")
                .note(WHEN_KNOWN),
            &Truth::Undecided { depth, obstacle } => {
                let warning = Diagnostic::warning(span, "undecided: this assertion may be false")
                    .label(self.no_proof(depth, "not false"));
                let notes = obstacle.map(|obstacle| obstacle_note(self.model.spec, obstacle));
                notes
                    .into_iter()
                    .fold(warning, Diagnostic::note)
                    .help("split it into simpler assertions, or search further with `--depth`")
            }
        })
    }
}
