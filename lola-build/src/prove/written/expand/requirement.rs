//! The conditions and the duration of a requirement.

use super::{Expander, Target};
use crate::ir::{PatternKind, RequirementForm, StreamId, Type};
use crate::prove::written::graph::{Kind, Value};
use crate::prove::written::{Obstacle, Stated};
use crate::syntax::{ClauseKind, Stream, Timing};

impl<'a> Expander<'a, '_> {
    /// `prove::pattern` shows that the trigger `id` is a requirement over some streams. These are the written conditions.
    pub fn requirement(&mut self, id: StreamId, stream: &'a Stream) -> Stated<()> {
        let wrong_form = Obstacle::Mismatch("the form of the requirement");
        let pattern =
            self.spec.patterns.iter().find(|pattern| pattern.result == id).map(|pattern| &pattern.kind);
        let Some(PatternKind::Requirement { scope, cause, form, required }) = pattern else {
            return Err(wrong_form);
        };
        let written = |timing| {
            stream.clauses_of(ClauseKind::Timing(timing)).next().and_then(|clause| clause.filter.as_ref())
        };
        let last = stream.clauses.last().ok_or(wrong_form)?;
        let is_due = self.begin(last, None);
        let mut end = None;
        match (form, written(Timing::Within), written(Timing::For)) {
            (RequirementForm::AtOnce, None, None) => {}
            (RequirementForm::Until(stream), None, None) => end = Some(*stream),
            (RequirementForm::Within(length), Some(written), None)
            | (RequirementForm::For(length), None, Some(written)) => {
                self.context.length = Some((length, self.scalar(written)?))
            }
            _ => return Err(wrong_form),
        }
        let named = self.terms.named(self.spec, id, None);
        let is_raised = self.terms.and(named.clock, named.values);
        let mut parts = vec![self.graph.add(Kind::Term(is_raised, Type::Bool), &[])];
        for (written, stream, what) in [
            (written(Timing::While), *scope, "its `while`"),
            (written(Timing::Upon), *cause, "its `upon`"),
            (last.value.as_ref(), Some(*required), "its condition"),
            (written(Timing::Until), end, "its `until`"),
        ] {
            if written.is_some() != stream.is_some() {
                return Err(wrong_form);
            }
            let Some((written, stream)) = written.zip(stream) else { continue };
            let condition = self.expr(written)?;
            self.define(Target::Stream(stream, what), is_due, &condition)?;
            parts.push(self.unnamed(&condition)?.whole());
        }
        // The alarm is what it is, but it waits for all the conditions.
        let always = self.graph.truth(true);
        let is_raised = self.graph.add(Kind::Beside, &parts);
        self.define(Target::Alarm, always, &Value::Scalar(is_raised))?;
        self.message(id, last.message.as_ref(), is_raised)
    }
}
