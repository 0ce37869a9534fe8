//! Tells apart the things that are written like a call: instances, functions and temporal operators.
//!
//! | written | becomes |
//! | --- | --- |
//! | `s(key)`, where `s` has a `spawn` | a read of that instance |
//! | `once[0, 3](a > b)` | `#1`, with `output #0 := a > b` and `output #1 := once[0, 3](#0)` |
//! | `widen<T>(x)` | `cast<T>(x)` |

use super::construct::{Construct, TypeKind, WrittenType};
use super::delta;
use super::desugarer::{Desugarer, Limited};
use super::frame::Frame;
use super::operand::Operand;
use super::tree::{Call, Expr, ExprKind};
use crate::diagnostic::{Diagnostic, Span, quoted};
use crate::ir::UnaryOp;
use crate::resolve::{BuiltIn, DefinitionKind};
use crate::syntax::{self, Name, Reduction, is_function_of_array};

impl Desugarer<'_> {
    pub fn call(
        &mut self,
        written: &syntax::Call,
        receiver: Option<&Operand>,
        span: Span,
        frame: &Frame,
    ) -> Limited<ExprKind> {
        let name = frame.name(&written.name);
        let takes_an_array = self.takes_an_array(written, receiver.is_some());
        if let (true, None, [only]) = (takes_an_array, receiver, &written.arguments[..])
            && let syntax::ExprKind::Generator(generator) = &only.value.kind
            && let Some(reduction) = Reduction::named(&name.text).filter(|_| !generator.has_brackets)
        {
            return self.reduce_generator(reduction, generator, span, frame);
        }
        let type_names: Vec<Name> = written.type_names.iter().map(|name| frame.name(name)).collect();
        let bounds = self.exprs(&written.bounds, frame)?;
        let mut arguments =
            Vec::from_iter(receiver.map(|receiver| self.operand(receiver, frame)).transpose()?);
        arguments.extend(self.exprs(written.arguments.iter().map(|argument| &argument.value), frame)?);

        let is_plain = type_names.is_empty() && bounds.is_empty();
        let callee = self.names.of(&written.name).map(|definition| (definition, self.names[definition].kind));
        match (callee, BuiltIn::named(&name.text)) {
            _ if takes_an_array => self.function_of_array(&name, arguments),
            (Some((stream, _)), _) if is_plain && self.names.has_instances(stream) => {
                Ok(match self.global(&written.name, frame) {
                    Some(stream) => ExprKind::instance(stream, arguments),
                    None => ExprKind::Broken(arguments),
                })
            }
            (Some((id, DefinitionKind::Function(function))), _) if is_plain => {
                self.inline(id, function, arguments, span)
            }
            (Some((_, DefinitionKind::Function(_))), _) => {
                let message = "a function of the spec takes no types and no bounds";
                Ok(self.stand_in(Diagnostic::error(name.span, message)))
            }
            (_, Some(function @ BuiltIn::Temporal(_))) => {
                let arguments = arguments
                    .into_iter()
                    .map(|operand| self.name_of_stream(operand))
                    .collect::<Limited<_>>()?;
                let call = Call { function, name, type_names, bounds, arguments };
                let operator = self.node(ExprKind::Call(Box::new(call)), span);
                Ok(self.name_of_stream(operator)?.kind)
            }
            (_, Some(function @ BuiltIn::Timer(timer))) => {
                self.timer(timer, Call { function, name, type_names, bounds, arguments }, span)
            }
            _ if !bounds.is_empty() => {
                let message =
                    format!("{} is no temporal operator, so it takes no bounds", quoted(&name.text));
                let help = "they are `once`, `historically`, `since`, `eventually`, `always` and `until`";
                self.diagnostics.push(Diagnostic::error(name.span, message).help(help));
                Ok(ExprKind::Broken(arguments))
            }
            (_, Some(BuiltIn::Ite)) => Ok(ExprKind::Call(Box::new(Call {
                function: BuiltIn::Ite,
                name,
                type_names,
                bounds,
                arguments,
            }))),
            (_, Some(function)) => {
                let call = Call { function, name, type_names, bounds, arguments: Vec::new() };
                self.by_element(arguments, span, &|this, arguments| {
                    this.built_in(Call { arguments, ..call.clone() })
                })
            }
            _ if name.text == "prob" && written.has_labels() => self.probability(&arguments, span),
            // The stream was dropped for an error of its own.
            (Some((stream, _)), None) if !self.declared.contains_key(&stream) => {
                Ok(ExprKind::Broken(arguments))
            }
            _ if matches!(name.text.as_str(), "round" | "widen") => {
                self.by_element(arguments, span, &|this, arguments| {
                    this.of_rtlola(name.clone(), type_names.clone(), arguments, span)
                })
            }
            _ => self.of_rtlola(name, type_names, arguments, span),
        }
    }

    /// Whether `written` calls a built-in function of one whole array. `min` and `max` of two values are not.
    fn takes_an_array(&self, written: &syntax::Call, is_method: bool) -> bool {
        let name = written.name.text.as_str();
        let arguments = written.arguments.len() + usize::from(is_method);
        let is_plain = written.type_names.is_empty() && written.bounds.is_empty();
        is_function_of_array(name)
            && is_plain
            && self.names.of(&written.name).is_none()
            && (arguments != 2 || BuiltIn::named(name).is_none())
    }

    /// A call with no array among its arguments. A cast to an enum is a construct of its own.
    fn built_in(&mut self, mut call: Call) -> Limited<ExprKind> {
        self.move_source_type(&mut call)?;
        if let (BuiltIn::Unary(UnaryOp::Cast), [target], [_]) =
            (call.function, &call.type_names[..], &call.arguments[..])
        {
            let error =
                match self.named_type(target, &Frame { call: target.span.call, ..Frame::default() })? {
                    TypeKind::Enum(declared) => {
                        return Ok(ExprKind::Construct(Construct::ToEnum(declared), call.arguments));
                    }
                    TypeKind::Struct(..) => {
                        Some(Diagnostic::error(target.span, "nothing can be cast to a struct"))
                    }
                    TypeKind::Broken => None,
                    _ => return Ok(ExprKind::Call(Box::new(call))),
                };
            self.diagnostics.extend(error);
            return Ok(ExprKind::Broken(call.arguments));
        }
        Ok(ExprKind::Call(Box::new(call)))
    }

    /// Where `cast<From, To>(x)` names a type of the spec's own, makes `From` the written type of `x`.
    fn move_source_type(&mut self, call: &mut Call) -> Limited<()> {
        let (BuiltIn::Unary(UnaryOp::Cast), [from, to], [_]) =
            (call.function, &call.type_names[..], &call.arguments[..])
        else {
            return Ok(());
        };
        let frame = Frame { call: from.span.call, ..Frame::default() };
        let source = WrittenType { kind: self.named_type(from, &frame)?, span: from.span };
        if !matches!(
            (&source.kind, self.named_type(to, &frame)?),
            (TypeKind::BuiltIn(_), TypeKind::BuiltIn(_))
        ) {
            call.type_names.remove(0);
            let operand = call.arguments.remove(0);
            call.arguments.push(self.shared(operand, Some(source)));
        }
        Ok(())
    }

    /// RTLola's other functions. A function or a stream of the spec hides them.
    fn of_rtlola(
        &mut self,
        name: Name,
        type_names: Vec<Name>,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Limited<ExprKind> {
        let error = match (name.text.as_str(), &type_names[..], &arguments[..]) {
            ("widen", [_] | [_, _], [_]) => {
                let name = Name { text: "cast".into(), ..name };
                let function = BuiltIn::Unary(UnaryOp::Cast);
                let call = Call { function, name, type_names, bounds: Vec::new(), arguments };
                return Ok(ExprKind::Call(Box::new(call)));
            }
            ("round", [] | [_], [value, places]) => {
                return self.round(value, type_names.first(), places, span);
            }
            ("widen", ..) => Diagnostic::error(name.span, "`widen` takes a type and one argument")
                .help("write `widen<Int64>(x)`"),
            ("round", ..) => {
                Diagnostic::error(name.span, "`round` takes a number and how many decimal places to keep")
                    .help("write `round(x, 0)`")
            }
            ("delta", ..) => delta::wrong_arguments(&name),
            _ => {
                self.diagnostics.extend(self.names.unknown_function(&name, &mut self.suggester));
                return Ok(ExprKind::Broken(arguments));
            }
        };
        Ok(self.stand_in(error))
    }
}
