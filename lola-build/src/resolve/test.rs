//! The triggers and the streams that the `expect` and `only` of a test name.

use super::names::{DefinitionId, Names};
use crate::syntax::{Subject, TestLineKind};

impl Names<'_> {
    /// What `subject` stands for in a line of this kind. A trigger may have the name of a stream.
    pub(super) fn subject(&self, subject: &Subject, line: &TestLineKind) -> Option<DefinitionId> {
        let name = Some(subject.name.value.as_str()).filter(|_| !subject.is_quoted)?;
        let alarm = self.alarms.get(name).copied();
        let stream = self.global(name);
        if let TestLineKind::ExpectFault(..) = line { stream.or(alarm) } else { alarm.or(stream) }
    }
}
