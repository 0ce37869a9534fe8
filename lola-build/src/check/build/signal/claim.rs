//! Notes which streams are timers and requirements, as [`Pattern`]s for the prover.

use crate::check::build::builder::Builder;
use crate::desugar::{DeclarationId, RequirementParts};
use crate::diagnostic::Span;
use crate::ir::{Pattern, PatternKind, RequirementForm, TimerCall, TimerLength};

impl Builder<'_> {
    /// Notes that the current stream is a timer. That of a `within` or a `for` is a part of its requirement's pattern.
    pub fn claim_timer(&mut self, call: TimerCall, length: TimerLength, span: Span) -> Option<()> {
        let root = self.desugared.root(self.declaration);
        let parts = self.desugared[root].requirement.as_ref();
        let is_within = parts.is_some_and(|parts| parts.is_violated == self.declaration);
        let kind = match call {
            TimerCall::Held(operand) if !is_within => PatternKind::Held { operand, length },
            TimerCall::Silent(watched) => PatternKind::Silent { watched, length },
            TimerCall::Held(_) | TimerCall::Lasts { .. } => {
                self.signals.lengths.insert(root, length);
                return Some(());
            }
        };
        self.spec.patterns.push(Pattern { result: self.reader?, kind, span });
        Some(())
    }

    pub fn claim_requirements(&mut self) {
        for (id, declaration) in self.desugared.declarations.iter().enumerate() {
            let pattern =
                declaration.requirement.as_ref().and_then(|parts| self.requirement_pattern(id, parts));
            self.spec.patterns.extend(pattern);
        }
    }

    fn requirement_pattern(&mut self, id: DeclarationId, parts: &RequirementParts) -> Option<Pattern> {
        let length = self.signals.lengths.remove(&id);
        let stream = |condition: Option<DeclarationId>| self.uses.stream(condition?);
        let form = match (length, stream(parts.end)) {
            (Some(length), _) if parts.is_pending.is_some() => RequirementForm::Within(length),
            (Some(length), _) => RequirementForm::For(length),
            (None, Some(end)) => RequirementForm::Until(end),
            (None, None) => RequirementForm::AtOnce,
        };
        let required = self.uses.stream(parts.required)?;
        let kind = PatternKind::Requirement {
            scope: stream(parts.scope),
            cause: stream(parts.cause),
            form,
            required,
        };
        Some(Pattern { result: self.uses.stream(id)?, kind, span: self.desugared[id].span })
    }
}
