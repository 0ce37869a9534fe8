//! One call of a function of the spec.

use super::{Expander, Failed};
use crate::diagnostic::{CallId, Diagnostic, Span, counted, quoted};
use crate::syntax::{Access, Expr, ExprKind, Function, Name};

/// What the names in a copy of a body stand for. Outside a body it has only the parameters of an instance.
#[derive(Default)]
pub struct Frame<'a> {
    pub call: Option<CallId>,
    pub bindings: Vec<(&'a str, Binding)>,
}

/// A parameter, or the function's own name.
pub struct Binding {
    /// Already expanded. Each use is a copy, so it is evaluated only where it is used.
    pub argument: Option<Expr>,
    /// The stream with its values, if the body reads it at an offset. Then every use reads that.
    pub stream: Option<String>,
}

impl Frame<'_> {
    /// `span` as a part of this call, so that a message about it can show the call too.
    pub fn place(&self, span: Span) -> Span {
        Span { call: self.call.or(span.call), ..span }
    }

    pub fn name(&self, name: &Name) -> Name {
        Name { text: name.text.clone(), span: self.place(name.span) }
    }

    pub fn binding(&self, name: &Name) -> Option<&Binding> {
        self.bindings.iter().find_map(|(bound, binding)| (*bound == name.text).then_some(binding))
    }

    /// The stream that `access` reads where it is written on `name`.
    pub fn stream(&self, name: &Name, access: Access) -> Result<Name, Box<Diagnostic>> {
        let own = self.name(name);
        let Some(Binding { argument, stream }) = self.binding(name) else { return Ok(own) };
        match (argument.as_ref().map(|argument| &argument.kind), stream) {
            (_, Some(stream)) if access.is_synchronous() => Ok(Name { text: stream.clone(), ..own }),
            (Some(ExprKind::Name(given)), _) if !given.text.starts_with('#') => {
                Ok(Name { text: given.text.clone(), ..own })
            }
            (Some(ExprKind::Parameter { .. }), _) if self.call.is_none() => {
                let message =
                    format!("the parameter {} cannot take an offset or a method", quoted(&name.text));
                let help = "it is the same for as long as its instance lives, so use its name alone";
                Err(Box::new(Diagnostic::error(own.span, message).help(help)))
            }
            _ => {
                let error = Diagnostic::error(
                    own.span,
                    format!("{} must be the name of a stream here", quoted(&name.text)),
                );
                Err(Box::new(error.help("make it an output of its own, and pass that")))
            }
        }
    }
}

impl Expander<'_> {
    pub(super) fn call(
        &mut self,
        function: &Function,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Result<ExprKind, Failed> {
        if self.library.is_broken(function) {
            return Ok(ExprKind::Broken);
        } else if arguments.len() != function.parameters.len() {
            let (name, takes) = (quoted(&function.name.text), counted(function.parameters.len(), "argument"));
            let error =
                Diagnostic::error(span, format!("{name} takes {takes}, but is given {}", arguments.len()));
            return Ok(self.stand_in(error.also(function.name.span, "it is declared here")));
        }
        let (mut shifted, mut names_itself, mut is_unbound) = (Vec::new(), false, false);
        function.body.walk(&mut |inner| {
            if let ExprKind::Name(name) | ExprKind::Access { stream: name, .. } = &inner.kind {
                names_itself |= name.text == function.name.text;
                let is_shifted =
                    matches!(inner.kind, ExprKind::Access { access, .. } if access.is_synchronous());
                shifted.extend(is_shifted.then_some(name.text.as_str()));
            }
        });
        self.calls += 1;
        let mut frame = Frame { call: Some(self.source.add_call(span)), bindings: Vec::new() };
        for (parameter, argument) in function.parameters.iter().zip(arguments) {
            let mut stream = None;
            if shifted.contains(&parameter.text.as_str()) {
                let copy = self.expr(&argument, &Frame::default())?;
                stream = self.as_stream(copy)?.map(|name| name.text);
                is_unbound |= stream.is_none();
            }
            frame.bindings.push((&parameter.text, Binding { argument: Some(argument), stream }));
        }
        let result = if names_itself { self.declare(span)? } else { None };
        let stream = result.as_ref().map(|(_, name)| name.text.clone());
        frame.bindings.push((&function.name.text, Binding { argument: None, stream }));
        let is_lost = is_unbound || (names_itself && result.is_none());
        let body = if is_lost { None } else { Some(self.expr(&function.body, &frame)?) };
        self.calls -= 1;
        Ok(match (result, body) {
            (Some((index, name)), Some(body)) => {
                self.define(index, body);
                ExprKind::Name(name)
            }
            (_, body) => body.map_or(ExprKind::Broken, |body| body.kind),
        })
    }
}
