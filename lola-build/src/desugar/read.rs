//! Finds the stream and the instances that an access reads.
//!
//! An offset needs a stream, so `(a + b)[-1, 0]` becomes `#0[-1, 0]`, with `output #0 := a + b`.

use super::access::Access;
use super::desugarer::{Desugarer, Limited, nested_where};
use super::frame::{Binding, Frame};
use super::index::Selection;
use super::method::WrittenAccess;
use super::operand::{AccessTarget, WrittenStep};
use super::suffix::needs_a_name;
use super::tree::{DeclarationId, Expr, ExprKind, Instances, Read, Reference, RestatedType};
use crate::diagnostic::{Diagnostic, Span, counted, quoted};
use crate::resolve::{BuiltIn, DefinitionKind};
use crate::syntax::{self, Name};

impl Desugarer<'_> {
    pub fn read(
        &mut self,
        target: &AccessTarget,
        fields: &[WrittenStep],
        written: &WrittenAccess,
        span: Span,
        frame: &Frame,
    ) -> Limited<ExprKind> {
        let mut shifted = if let AccessTarget::Expression(operand) = target {
            Some(self.operand(operand, frame)?)
        } else {
            None
        };
        let mut selections =
            fields.iter().map(|&step| self.selection(step, frame)).collect::<Limited<Vec<_>>>()?;
        let default = self.optional(written.default, frame)?;
        let amount = self.optional(written.amount, frame)?;
        // What a computed index chooses is no part of a stream, but an expression.
        if let Some(last) =
            selections.iter().rposition(|selection| matches!(selection, Selection::Computed(_)))
        {
            let is_before_an_offset =
                matches!(written.access, Access::Offset(_)) && last + written.later_steps < fields.len();
            let (AccessTarget::Stream(name), true) = (target, is_before_an_offset) else {
                self.diagnostics.push(misplaced_index(span));
                return Ok(ExprKind::Broken(Vec::from_iter(default)));
            };
            let mut kind = self.name(name, frame.place(name.span), frame)?;
            for selection in selections.drain(..=last) {
                let whole = self.node(kind, span);
                kind = self.part(whole, selection, span)?;
            }
            shifted = Some(self.node(kind, span));
        }
        let read = match (shifted, target) {
            (Some(value), _) => self.of_expression(value)?,
            (None, AccessTarget::Stream(name)) => self.of_stream(name, written, frame)?,
            (None, AccessTarget::Instance(call)) => self.of_instance(call, written.access, frame)?,
            (None, AccessTarget::Expression(_)) => None,
        };
        let Some(mut read) = read else { return Ok(ExprKind::Broken(Vec::from_iter(default))) };
        read.fields.extend(selections.into_iter().filter_map(Selection::fixed));
        Ok(ExprKind::Read(Box::new(Read { access: written.access, amount, default, ..read })))
    }

    /// Gives `None` after an error, and so do `of_instance` and `of_expression`.
    fn of_stream(&mut self, name: &Name, written: &WrittenAccess, frame: &Frame) -> Limited<Option<Read>> {
        let Some(read) = self.stream(name, written.access, frame)? else { return Ok(None) };
        let Some(lambda) = written.condition else { return Ok(Some(read)) };
        Ok(self.chosen_instances(lambda, &read.stream, frame)?.map(|instances| Read { instances, ..read }))
    }

    fn of_instance(&mut self, call: &syntax::Call, access: Access, frame: &Frame) -> Limited<Option<Read>> {
        let is_function = match self.names.of(&call.name) {
            Some(definition) => matches!(self.names[definition].kind, DefinitionKind::Function(_)),
            None => BuiltIn::named(&call.name.text).is_some(),
        };
        if is_function {
            self.diagnostics.push(needs_a_name(frame.place(call.name.span)));
            return Ok(None);
        }
        let read = self.stream(&call.name, access, frame)?;
        let instances =
            Instances::Key(self.exprs(call.arguments.iter().map(|argument| &argument.value), frame)?);
        Ok(read.map(|read| Read { instances, ..read }))
    }

    /// Reads `value` as a stream. An instance such as `s(key).0` is one already, and anything else becomes a hidden stream.
    fn of_expression(&mut self, value: Expr) -> Limited<Option<Read>> {
        let (whole, fields) = value.without_steps();
        if let Some(read @ Read { instances: Instances::Key(_), default: None, .. }) = whole.as_read()
            && read.access == Access::Offset(0)
        {
            return Ok(Some(Read { fields: [&read.fields[..], &fields].concat(), ..read.clone() }));
        }
        Ok(self.as_stream(value)?.map(|stream| Read::new(stream, Access::Offset(0))))
    }

    /// The stream, or the part of one, that `access` reads where it is written on `name`, which may be a parameter.
    fn stream(&mut self, name: &Name, access: Access, frame: &Frame) -> Limited<Option<Read>> {
        let span = frame.place(name.span);
        let binding = self.names.of(name).and_then(|definition| frame.binding(definition));
        let given = match binding {
            None => return Ok(self.global(name, frame).map(|stream| Read::new(stream, access))),
            Some(Binding::Stream { stream, .. }) if access.is_synchronous() => {
                return Ok(Some(Read::new(stream.at(span), access)));
            }
            Some(Binding::Stream { argument, .. }) => argument.clone(),
            Some(Binding::Value(argument) | Binding::Local(argument)) => Some(argument.clone()),
            Some(Binding::Key(value)) => Some(self.operand(value, &Frame::default())?),
        };
        let shown = quoted(&name.text);
        let (whole, fields) = given.as_ref().map(Expr::without_steps).unzip();
        let error = match (whole.map(|whole| &whole.kind), binding) {
            (Some(ExprKind::Name(stream)), _) if self.is_written(stream.target) => {
                return Ok(Some(Read {
                    fields: fields.unwrap_or_default(),
                    ..Read::new(stream.at(span), access)
                }));
            }
            (Some(ExprKind::Broken(_)), _) => return Ok(None),
            (_, Some(Binding::Local(value))) if access.is_synchronous() => {
                self.refuse_past_of_fixed_element(value);
                let copy = self.adopt(value.clone())?;
                return self.of_expression(copy);
            }
            (Some(ExprKind::Parameter { .. }), _) if frame.call.is_none() => {
                Diagnostic::error(span, format!("the parameter {shown} cannot take an offset or a method"))
                    .help("it is the same for as long as its instance lives, so use its name alone")
            }
            _ => Diagnostic::error(span, format!("{shown} must be the name of a stream here"))
                .help("make it an output of its own, and pass that"),
        };
        self.diagnostics.push(error);
        Ok(None)
    }

    /// The instances of `stream` for which the `lambda` after `where:` holds. Gives `None` after an error.
    fn chosen_instances(
        &mut self,
        lambda: &syntax::Expr,
        stream: &Reference,
        frame: &Frame,
    ) -> Limited<Option<Instances>> {
        let span = frame.place(lambda.span);
        let error = match (&lambda.kind, self.parameters_of(stream.target)) {
            _ if self.is_in_where => nested_where(span),
            (syntax::ExprKind::Lambda(parameters, _), Some(wanted)) if parameters.len() != wanted => {
                let has = counted(wanted, "parameter");
                let shown = quoted(&stream.name.text);
                let given = parameters.len();
                Diagnostic::error(span, format!("{shown} has {has}, but this condition names {given}"))
            }
            (syntax::ExprKind::Lambda(parameters, body), Some(_)) => {
                for (parameter, written) in parameters.iter().enumerate() {
                    if let Some(type_name) = self.optional_type(written.type_name.as_ref(), frame)? {
                        let restated = RestatedType { stream: stream.target, parameter, type_name };
                        self.output.restated_types.push(restated);
                    }
                }
                let bindings = self.bind_parameters(parameters, stream.target, true);
                self.is_in_where = true;
                let condition = self.expr(body, &Frame { call: frame.call, bindings, outer: Some(frame) })?;
                self.is_in_where = false;
                return Ok(Some(Instances::Where(condition)));
            }
            // `check` says that the stream has no instances.
            _ => return Ok(Some(Instances::Unnamed)),
        };
        self.diagnostics.push(error);
        Ok(None)
    }

    /// How many parameters a stream has, if it has a `spawn`.
    fn parameters_of(&self, stream: DeclarationId) -> Option<usize> {
        Some(self.outlines.get(stream)?.lifecycle.spawn.as_ref()?.parameters.len())
    }
}

fn misplaced_index(span: Span) -> Diagnostic {
    Diagnostic::error(span, "a computed index cannot stand between a stream and this access or its default")
        .help("read the whole array first, as in `cells.hold(or: [0; 12])[k]` or `cells[-1, [0; 12]][k]`")
}
