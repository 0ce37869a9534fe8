//! Replaces a call of one of the spec's functions by a copy of the body.
//!
//! ```text
//! function lowpass(x, gain) := gain * x + (1.0 - gain) * lowpass[-1, x]
//! trigger lowpass(a + b, 0.5) > 1.0
//! ```
//!
//! becomes
//!
//! ```text
//! output #0 := 0.5 * (a + b) + (1.0 - 0.5) * #0[-1, a + b]
//! trigger #0 > 1.0
//! ```

use super::desugarer::{Desugarer, Limited};
use super::frame::{Binding, Frame};
use super::tree::{DeclarationKind, Expr, ExprKind};
use crate::diagnostic::{Diagnostic, Span, counted, quoted};
use crate::resolve::DefinitionId;
use crate::syntax::Function;

impl Desugarer<'_> {
    pub fn inline(
        &mut self,
        id: DefinitionId,
        function: &Function,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Limited<ExprKind> {
        self.called.insert(id);
        if self.names.is_recursive(id) || !self.survey.sound_functions.contains(&id) {
            return Ok(ExprKind::Broken(Vec::new()));
        } else if arguments.len() != function.parameters.len() {
            let takes = counted(function.parameters.len(), "argument");
            let message =
                format!("{} takes {takes}, but is given {}", quoted(&function.name.text), arguments.len());
            return Ok(self
                .stand_in(Diagnostic::error(span, message).also(function.name.span, "it is declared here")));
        }
        let body = self.copying(|this| this.body(id, function, arguments, span))?;
        Ok(body.unwrap_or(ExprKind::Broken(Vec::new())))
    }

    /// Gives `None` after an error.
    fn body(
        &mut self,
        id: DefinitionId,
        function: &Function,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Limited<Option<ExprKind>> {
        let names = self.names;
        let mut frame = Frame { call: Some(self.source.add_call(span)), ..Frame::default() };
        let parameters = function.parameters.iter().filter_map(|name| names.of(name));
        for (parameter, argument) in parameters.zip(arguments) {
            let binding = if self.survey.needs_a_stream.contains(&parameter) {
                let copy = self.numbered(argument.clone())?;
                let Some(stream) = self.as_stream(copy)? else { return Ok(None) };
                Binding::Stream { stream, argument: Some(argument) }
            } else {
                Binding::Value(argument)
            };
            frame.bindings.push((parameter, binding));
        }
        if !self.survey.needs_a_stream.contains(&id) {
            return Ok(Some(self.expr(&function.body, &frame)?.kind));
        }
        let Some(result) = self.declare_part(DeclarationKind::Hidden, span)? else { return Ok(None) };
        frame.bindings.push((id, Binding::Stream { stream: result.clone(), argument: None }));
        let value = self.expr(&function.body, &frame)?;
        self.define(&result, value);
        Ok(Some(ExprKind::Name(result)))
    }
}
