//! Makes hidden streams of the `spawn`, the key and the `close` of a stream, so that they have pacings like any other.

use super::desugarer::{Desugarer, Limited};
use super::frame::{Binding, Frame};
use super::lifecycle::WrittenLifecycle;
use super::tree::{Clause, ClauseId, ClausePart, DeclarationId, DeclarationKind, ExprKind, Lifecycle, Owner};
use crate::resolve::DefinitionId;
use crate::syntax::{self, Literal, Parameter};

impl Desugarer<'_> {
    /// Lets `parameters` stand for those of the stream `of`.
    pub fn bind_parameters<'f>(
        &mut self,
        parameters: &[Parameter],
        of: DeclarationId,
        is_visited: bool,
    ) -> Vec<(DefinitionId, Binding<'f>)> {
        let bindings = parameters.iter().enumerate().filter_map(|(index, Parameter { name, .. })| {
            let definition = self.names.of(name)?;
            let value = self.node(ExprKind::Parameter { of, index, is_visited }, name.span);
            Some((definition, Binding::Value(value)))
        });
        bindings.collect()
    }

    /// Desugars the `spawn` and the `close` of `stream`, whose parameters are bound in `inside`.
    pub fn lifecycle(
        &mut self,
        stream: DeclarationId,
        written: &WrittenLifecycle,
        inside: &Frame,
    ) -> Limited<()> {
        let kind = DeclarationKind::Close(stream);
        let close =
            |this: &mut Self| written.close.map(|close| this.condition(kind, close, inside)).transpose();
        let Some(spawn) = &written.spawn else {
            let ending = close(self)?;
            self.output.closes_without_spawn.extend(ending.map(|close| (stream, close)));
            return Ok(());
        };
        let values = spawn.parameters.iter().zip(&spawn.key);
        let bindings = values
            .clone()
            .filter_map(|(parameter, value)| Some((self.names.of(&parameter.name)?, Binding::Key(value))));
        let before = Frame { bindings: bindings.collect(), ..Frame::default() };
        let spawned = self.condition(DeclarationKind::Spawn(stream), spawn.clause, &before)?;
        let mut key = Vec::new();
        for (parameter, value) in values {
            let value = self.operand(value, &Frame::default())?;
            if let Some(hidden) = self.hide(value)? {
                self.output.declarations[hidden.target].type_name =
                    self.optional_type(parameter.type_name.as_ref(), &Frame::default())?;
                key.push(hidden.target);
            }
        }
        let lifecycle = Lifecycle {
            parameters: spawn.parameters.iter().map(|parameter| parameter.name.clone()).collect(),
            spawn: spawned,
            key,
            is_spread: spawn.is_spread,
            close: close(self)?,
            capacity: spawn.capacity,
        };
        self.output.lifecycles.insert(stream, lifecycle);
        Ok(())
    }

    /// Declares a stream that is true where `written` applies, and makes it the owner of what follows.
    fn condition(
        &mut self,
        kind: DeclarationKind,
        written: &syntax::Clause,
        frame: &Frame,
    ) -> Limited<DeclarationId> {
        let declaration = self.declare(kind, written.span)?.target;
        let clause = self.clause(
            written,
            Some(Owner { clause: ClauseId::first_of(declaration), part: ClausePart::Value }),
            frame,
        )?;
        let value = Some(self.node(ExprKind::Literal(Literal::Bool(true)), written.span));
        self.output.declarations[declaration].clauses.push(Clause { value, ..clause });
        Ok(declaration)
    }
}
