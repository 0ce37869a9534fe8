//! Desugars a declaration before its turn, where another needs its length or its value.

use super::construct::WrittenType;
use super::desugarer::{Desugarer, Limited};
use super::frame::Frame;
use super::tree::DeclarationId;
use crate::diagnostic::{Span, limits};
use std::mem;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Progress {
    Waiting,
    Started,
    Finished,
}

impl Desugarer<'_> {
    /// Desugars a written declaration, unless that has been started.
    pub fn require_declaration(&mut self, id: DeclarationId) -> Limited<()> {
        if self.progress.get(id) != Some(&Progress::Waiting) || self.is_too_deep_to_look_ahead() {
            return Ok(());
        }
        self.progress[id] = Progress::Started;
        let outline = &self.outlines[id];
        self.out_of_turn(outline.span, |this| {
            this.indices.clone_from(&outline.indices);
            this.declaration(id, outline)
        })?;
        self.progress[id] = Progress::Finished;
        Ok(())
    }

    pub fn is_finished(&self, id: DeclarationId) -> bool {
        self.progress
            .get(id)
            .map_or(!self.output[id].clauses.is_empty(), |&progress| progress == Progress::Finished)
    }

    /// The written type of a declaration, if it has one.
    pub fn declared_type_of(&mut self, id: DeclarationId) -> Limited<Option<WrittenType>> {
        if self.output[id].type_name.is_none()
            && let Some(outline) = self.outlines.get(id)
        {
            let written = self
                .out_of_turn(outline.span, |this| this.optional_type(outline.type_name, &Frame::default()))?;
            self.output.declarations[id].type_name = written;
        }
        Ok(self.output[id].type_name.clone())
    }

    /// A long chain of declarations that each need a later one would take too deep a stack.
    pub fn is_too_deep_to_look_ahead(&self) -> bool {
        self.depth > 2 * limits::NESTING
    }

    /// Does `work` on the declaration at `span`, apart from the expression that is being desugared.
    pub fn out_of_turn<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Limited<T>) -> Limited<T> {
        let owner = self.owner.take();
        let filter = self.filter.take();
        let is_in_where = mem::take(&mut self.is_in_where);
        let is_in_sweep = mem::take(&mut self.is_in_sweep);
        let indices = mem::take(&mut self.indices);
        let copies = mem::take(&mut self.copies);
        let result = self.nested(span, work);
        self.owner = owner;
        self.filter = filter;
        self.is_in_where = is_in_where;
        self.is_in_sweep = is_in_sweep;
        self.indices = indices;
        self.copies = copies;
        result
    }
}
