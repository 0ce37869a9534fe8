//! Desugars each stream and constant, clause by clause.

use super::desugarer::{Desugarer, Limited};
use super::frame::Frame;
use super::outline::Outline;
use super::tree::{
    Clause, ClauseId, ClausePart, DeclarationId, DeclarationKind, Desugared, Expr, ExprKind, Owner, WrittenAs,
};
use crate::diagnostic::Diagnostic;
use crate::resolve::{self, DefinitionKind};
use crate::syntax::{self, Pacing, PrefixOp};

impl Desugarer<'_> {
    pub fn all(mut self) -> Limited<Desugared> {
        for (id, definition) in self.names.definitions() {
            if matches!(definition.kind, DefinitionKind::Struct(_) | DefinitionKind::Enum(_)) {
                self.declared_type(id, definition.name.span)?;
            }
        }
        for id in 0..self.outlines.len() {
            self.require_declaration(id)?;
        }
        // A file without streams is a library, and an error may have taken a call with it.
        let is_stream = |outline: &Outline| outline.name.is_some() && outline.kind.is_stream();
        if self.outlines.iter().any(is_stream) && !self.diagnostics.iter().any(Diagnostic::is_error) {
            for (id, definition) in self.names.definitions() {
                if matches!(definition.kind, DefinitionKind::Function(_)) && !self.called.contains(&id) {
                    self.diagnostics.extend(resolve::unused("function", definition.name, self.source));
                }
            }
        }
        Ok(self.output)
    }

    pub fn declaration(&mut self, id: DeclarationId, outline: &Outline) -> Limited<()> {
        // Each turn of a `for` repeats the text.
        self.copies += usize::from(!outline.indices.is_empty());
        self.declared_type_of(id)?;
        let parameters = outline.lifecycle.spawn.as_ref().map_or(&[][..], |spawn| spawn.parameters);
        let frame = Frame { bindings: self.bind_parameters(parameters, id, false), ..Frame::default() };
        match outline.required {
            Some(required) => self.requirement(id, outline, required)?,
            None => self.clauses(id, outline, &frame)?,
        }
        self.owner = self.owner.map(|owner| Owner { part: ClausePart::Message, ..owner });
        for argument in outline.arguments {
            let value = self.expr(&argument.value, &frame)?;
            let name = self.hide(value)?.map(|stream| self.node(ExprKind::Name(stream), argument.value.span));
            self.output.declarations[id].arguments.extend(name);
        }
        self.lifecycle(id, &outline.lifecycle, &frame)
    }

    fn clauses(&mut self, id: DeclarationId, outline: &Outline, frame: &Frame) -> Limited<()> {
        let parameters = outline.lifecycle.spawn.as_ref().map_or(0, |spawn| spawn.parameters.len());
        for (number, written) in outline.clauses.iter().enumerate() {
            let owner = Owner { clause: ClauseId { declaration: id, number }, part: ClausePart::Value };
            let owner = outline.kind.is_stream().then_some(owner);
            let mut clause = self.clause(written, owner, frame)?;
            clause.value = match (written.value.as_ref(), &outline.kind) {
                (None, DeclarationKind::Output) => Some(self.node(ExprKind::Tuple(Vec::new()), written.span)),
                (None, _) => None,
                (Some(mirrored), _) if outline.written_as == WrittenAs::Mirror => {
                    Some(self.mirrored(mirrored, id, parameters)?)
                }
                (Some(value), _) => Some(self.expr(value, frame)?),
            };
            // The arguments of an assumption's message wait for its condition, which a monitor keeps only in a stream of its own.
            if !outline.arguments.is_empty() {
                clause.value = clause.value.map(|holds| self.name_of_stream(holds)).transpose()?;
            }
            if outline.is_assertion {
                clause.filter = clause.filter.map(|claim| self.opposite(claim));
            }
            self.output.declarations[id].clauses.push(clause);
        }
        Ok(())
    }

    /// Desugars the pacing and the filter of a clause, and makes `owner` the owner of its value, which is still to come.
    pub fn clause(
        &mut self,
        written: &syntax::Clause,
        owner: Option<Owner>,
        frame: &Frame,
    ) -> Limited<Clause> {
        let pacing = match &written.pacing {
            Some(Pacing::Events(inputs)) => Some(Pacing::Events(self.expr(inputs, &Frame::default())?)),
            Some(Pacing::Period(period)) => Some(Pacing::Period(*period)),
            Some(Pacing::Global(period)) => Some(Pacing::Global(*period)),
            Some(Pacing::Local(period, span)) => Some(Pacing::Local(*period, *span)),
            None => None,
        };
        self.owner = owner.map(|owner| Owner { part: ClausePart::Filter, ..owner });
        self.filter = None;
        self.filter = self.optional(written.filter.as_ref(), frame)?;
        self.owner = owner;
        Ok(Clause { pacing, filter: self.filter.clone(), value: None, span: written.span })
    }

    fn opposite(&mut self, claim: Expr) -> Expr {
        let span = claim.span;
        self.node(ExprKind::Prefix(PrefixOp::Not, Box::new(claim)), span)
    }

    /// The value of the mirror `id`: the instance of the mirrored stream with the mirror's own key.
    fn mirrored(&mut self, written: &syntax::Expr, id: DeclarationId, parameters: usize) -> Limited<Expr> {
        let mut value = self.expr(written, &Frame::default())?;
        if let (ExprKind::Name(stream), 1..) = (&value.kind, parameters) {
            let key = (0..parameters)
                .map(|index| self.node(ExprKind::Parameter { of: id, index, is_visited: false }, value.span));
            value.kind = ExprKind::instance(stream.clone(), key.collect());
        }
        Ok(value)
    }
}
