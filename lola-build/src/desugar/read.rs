//! Finds the stream and the instances that an access reads.
//!
//! An offset needs a stream, so `(a + b)[-1, 0]` becomes `#0[-1, 0]`, with `output #0 := a + b`.

use super::access::Access;
use super::desugarer::{Desugarer, Limited, nested_where};
use super::frame::{Binding, Frame};
use super::method::WrittenAccess;
use super::operand::AccessTarget;
use super::suffix::needs_a_name;
use super::tree::{DeclarationId, Expr, ExprKind, Instances, Read, Reference, RestatedType};
use crate::diagnostic::{Diagnostic, counted, quoted};
use crate::resolve::{BuiltIn, DefinitionKind};
use crate::syntax::{self, Name};

impl Desugarer<'_> {
    pub fn read(
        &mut self,
        target: &AccessTarget,
        fields: &[usize],
        written: &WrittenAccess,
        frame: &Frame,
    ) -> Limited<ExprKind> {
        let shifted = if let AccessTarget::Expression(operand) = target {
            Some(self.operand(operand, frame)?)
        } else {
            None
        };
        let default = self.optional(written.default, frame)?;
        let amount = self.optional(written.amount, frame)?;
        let read = match (target, shifted) {
            (AccessTarget::Stream(name), _) => self.of_stream(name, written, frame)?,
            (AccessTarget::Instance(call), _) => self.of_instance(call, written.access, frame)?,
            (AccessTarget::Expression(_), shifted) => {
                shifted.map_or(Ok(None), |value| self.of_expression(value))?
            }
        };
        let Some(mut read) = read else { return Ok(ExprKind::Broken(Vec::from_iter(default))) };
        read.fields.extend(fields);
        Ok(ExprKind::Read(Box::new(Read { access: written.access, amount, default, ..read })))
    }

    /// Gives `None` after an error, and so do `of_instance` and `of_expression`.
    fn of_stream(&mut self, name: &Name, written: &WrittenAccess, frame: &Frame) -> Limited<Option<Read>> {
        let Some(stream) = self.stream(name, written.access, frame)? else { return Ok(None) };
        let instances = match written.condition {
            Some(lambda) => self.chosen_instances(lambda, &stream, frame)?,
            None => Some(Instances::Unnamed),
        };
        Ok(instances.map(|instances| Read { instances, ..Read::new(stream, written.access) }))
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
        let stream = self.stream(&call.name, access, frame)?;
        let instances =
            Instances::Key(self.exprs(call.arguments.iter().map(|argument| &argument.value), frame)?);
        Ok(stream.map(|stream| Read { instances, ..Read::new(stream, access) }))
    }

    /// Reads `value` as a stream. An instance such as `s(key).0` is one already, and anything else becomes a hidden stream.
    fn of_expression(&mut self, value: Expr) -> Limited<Option<Read>> {
        let mut whole = &value;
        let mut fields = Vec::new();
        while let ExprKind::Field(tuple, index) = &whole.kind {
            fields.insert(0, *index);
            whole = tuple;
        }
        if let Some(read @ Read { instances: Instances::Key(_), default: None, .. }) = whole.as_read()
            && read.access == Access::Offset(0)
        {
            return Ok(Some(Read { fields: [&read.fields[..], &fields].concat(), ..read.clone() }));
        }
        Ok(self.as_stream(value)?.map(|stream| Read::new(stream, Access::Offset(0))))
    }

    /// The stream that `access` reads where it is written on `name`, which may be a parameter.
    fn stream(&mut self, name: &Name, access: Access, frame: &Frame) -> Limited<Option<Reference>> {
        let span = frame.place(name.span);
        let given = match self.names.of(name).and_then(|definition| frame.binding(definition)) {
            None => return Ok(self.global(name, frame)),
            Some(Binding::Stream { stream, .. }) if access.is_synchronous() => {
                return Ok(Some(stream.at(span)));
            }
            Some(Binding::Stream { argument, .. }) => argument.clone(),
            Some(Binding::Value(argument)) => Some(argument.clone()),
            Some(Binding::Key(value)) => Some(self.operand(value, &Frame::default())?),
        };
        let shown = quoted(&name.text);
        let error = match given.map(|argument| argument.kind) {
            Some(ExprKind::Name(stream)) if self.is_written(stream.target) => {
                return Ok(Some(stream.at(span)));
            }
            Some(ExprKind::Broken(_)) => return Ok(None),
            Some(ExprKind::Parameter { .. }) if frame.call.is_none() => {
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
                    if let Some(type_name) = written.type_name.clone() {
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
