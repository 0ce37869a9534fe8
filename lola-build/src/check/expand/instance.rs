//! Makes declarations of a stream's `spawn`, key and `close`, and binds its parameters.

use super::call::{Binding, Frame};
use super::{Expander, Failed};
use crate::diagnostic::{Diagnostic, counted, quoted};
use crate::syntax::{
    Clause, DeclarationKind, Expr, ExprKind, Life, Name, Owner, Parameter, Place, Table, Which,
};

impl Expander<'_> {
    /// `outer`, in which `parameters` stand for those of the declaration `of`.
    pub(super) fn with_parameters<'f>(
        &mut self,
        outer: &Frame<'f>,
        parameters: &'f [Parameter],
        of: usize,
        is_visited: bool,
    ) -> Result<Frame<'f>, Failed> {
        let mut frame = Frame { call: outer.call, bindings: Vec::new() };
        for (index, Parameter { name, .. }) in parameters.iter().enumerate() {
            let argument = Some(self.node(ExprKind::Parameter { of, index, is_visited }, name.span));
            frame.bindings.push((&name.text, Binding { argument, stream: None }));
        }
        for (name, Binding { argument, stream }) in &outer.bindings {
            let argument =
                argument.as_ref().map(|argument| self.expr(argument, &Frame::default())).transpose()?;
            frame.bindings.push((name, Binding { argument, stream: stream.clone() }));
        }
        Ok(frame)
    }

    pub(super) fn life(&mut self, life: &Life, owner: usize, inside: &Frame) -> Result<Table, Failed> {
        // In the condition of `spawn`, a parameter whose name nothing else has is the key that it would be given.
        let mut keyed = Frame::default();
        for (Parameter { name, .. }, key) in life.parameters.iter().zip(&life.key) {
            let mut is_named = false;
            let mut visit = |inner: &Expr| {
                is_named |= matches!(&inner.kind, ExprKind::Name(used) if used.text == name.text)
            };
            life.spawn.filter.iter().for_each(|filter| filter.walk(&mut visit));
            if is_named
                && !self.streams.contains(name.text.as_str())
                && !self.constants.contains(name.text.as_str())
            {
                keyed.bindings.push((&name.text, Binding { argument: Some(key.clone()), stream: None }));
            }
        }
        let spawn = self.moment(DeclarationKind::Spawn(owner), &life.spawn, &keyed)?;
        let mut key = Vec::new();
        for (parameter, written) in life.parameters.iter().zip(&life.key) {
            let value = self.expr(written, &Frame::default())?;
            key.extend(self.part(value, parameter.type_name.clone())?.map(|(index, _)| self.written + index));
        }
        let close =
            life.close.as_ref().map(|close| self.moment(DeclarationKind::Close(owner), close, inside));
        let parameters = life.parameters.iter().map(|each| each.name.clone()).collect();
        Ok(Table {
            parameters,
            spawn,
            key,
            is_spread: life.is_spread,
            close: close.transpose()?,
            capacity: life.capacity,
        })
    }

    /// Declares the stream that is true where `clause` applies, and makes it the owner of what follows.
    pub(super) fn moment(
        &mut self,
        kind: DeclarationKind,
        clause: &Clause,
        frame: &Frame,
    ) -> Result<usize, Failed> {
        let (index, _) = self.add(kind, clause.span)?;
        let owner = Owner { declaration: self.written + index, clause: 0, place: Place::Value };
        let clause = self.clause(clause, Some(owner), frame)?;
        let value = Some(self.node(ExprKind::Bool(true), clause.span));
        self.hidden[index].clauses.push(Clause { value, ..clause });
        Ok(owner.declaration)
    }

    /// `None` after an error.
    pub(super) fn which(
        &mut self,
        written: &Which,
        stream: &Name,
        frame: &Frame,
    ) -> Result<Option<Which>, Failed> {
        let condition: &Expr = match written {
            Which::Unsaid => return Ok(Some(Which::Unsaid)),
            Which::Key(_) if !self.streams.contains(stream.text.as_str()) && self.is_function(stream) => {
                let error = Diagnostic::error(stream.span, "only a stream's name can take this method");
                self.diagnostics
                    .push(error.help("make this an output of its own, and put the method on that"));
                return Ok(None);
            }
            Which::Key(key) => return Ok(Some(Which::Key(self.all(key, frame)?))),
            Which::Where(condition) => condition,
        };
        let (error, span) = match (&condition.kind, self.spawning.get(stream.text.as_str())) {
            _ if self.is_in_where => ("a condition on instances cannot hold another".into(), condition.span),
            (ExprKind::Lambda(parameters, _), Some((_, life)))
                if parameters.len() != life.parameters.len() =>
            {
                let (name, count) = (quoted(&stream.text), counted(life.parameters.len(), "parameter"));
                (format!("{name} has {count}, but this condition names {}", parameters.len()), condition.span)
            }
            (ExprKind::Lambda(parameters, body), Some(&(of, _))) => {
                let types = parameters.iter().enumerate();
                self.restated_types
                    .extend(types.filter_map(|(index, each)| Some((of, index, each.type_name.clone()?))));
                let frame = self.with_parameters(frame, parameters, of, true)?;
                return self.condition(body, &frame);
            }
            // `resolve` says what is wrong with the stream.
            (ExprKind::Lambda(..), None) => return Ok(Some(Which::Unsaid)),
            // It is a copy of one that is expanded already.
            _ => return self.condition(condition, frame),
        };
        self.diagnostics.push(Diagnostic::error(frame.place(span), error));
        Ok(None)
    }

    fn condition(&mut self, written: &Expr, frame: &Frame) -> Result<Option<Which>, Failed> {
        self.is_in_where = true;
        let condition = self.expr(written, frame);
        self.is_in_where = false;
        Ok(Some(Which::Where(Box::new(condition?))))
    }

    fn is_function(&mut self, name: &Name) -> bool {
        self.library.find(name, self.source).is_some() || crate::check::Function::named(&name.text).is_some()
    }
}
