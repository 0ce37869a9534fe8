//! Evaluates the lengths in a written type, finds its structs and enums, and keeps it within the limits.

use super::construct::{TypeKind, WrittenType};
use super::desugarer::{Desugarer, Limited};
use super::frame::Frame;
use crate::diagnostic::{Diagnostic, Span, closest, limits, quoted};
use crate::ir::{StructType, Type};
use crate::resolve::{DefinitionId, DefinitionKind};
use crate::syntax::{self, Name, Struct, TypeName};
use std::sync::Arc;

/// How large a type is, in the terms of its two limits.
#[derive(Clone, Copy)]
struct Size {
    fields: usize,
    values: usize,
}

impl Desugarer<'_> {
    pub fn optional_type(
        &mut self,
        written: Option<&TypeName>,
        frame: &Frame,
    ) -> Limited<Option<WrittenType>> {
        written.map(|written| self.written_type(written, frame)).transpose()
    }

    fn written_type(&mut self, written: &TypeName, frame: &Frame) -> Limited<WrittenType> {
        let span = frame.place(written.span());
        let kind = match written {
            TypeName::Plain(name) => self.named_type(name, frame)?,
            TypeName::Tuple(parts, _) => TypeKind::Tuple(
                parts.iter().map(|part| self.written_type(part, frame)).collect::<Limited<_>>()?,
            ),
            TypeName::Array(element, length, _) => {
                let element = Box::new(self.written_type(element, frame)?);
                match self.length(length, frame)? {
                    Some(length) => self.within_limits(TypeKind::Array(element, length), span),
                    None => TypeKind::Broken,
                }
            }
        };
        Ok(WrittenType { kind, span })
    }

    pub fn named_type(&mut self, name: &Name, frame: &Frame) -> Limited<TypeKind> {
        if let Some(definition) = self.names.of(name) {
            return self.declared_type(definition, name.span);
        } else if Type::from_name(&name.text).is_some() {
            return Ok(TypeKind::BuiltIn(frame.name(name)));
        } else if self.names.is_broken_type(name) {
            return Ok(TypeKind::Broken);
        }
        let Some(meant) = closest(&name.text, self.names.type_names()) else {
            return Ok(TypeKind::BuiltIn(frame.name(name)));
        };
        let error =
            Diagnostic::error(frame.place(name.span), format!("there is no type {}", quoted(&name.text)));
        self.diagnostics.push(error.did_you_mean(&name.text, meant));
        Ok(TypeKind::Broken)
    }

    /// The struct or the enum `definition`, which is used at `span`.
    pub fn declared_type(&mut self, definition: DefinitionId, span: Span) -> Limited<TypeKind> {
        let name = quoted(&self.names[definition].name.text);
        let refusal = match self.types.get(&definition) {
            Some(Some(known)) => return Ok(known.clone()),
            Some(None) => Diagnostic::error(span, format!("the type {name} is defined by itself"))
                .help("a monitor has no heap, so no type can contain itself"),
            None if self.is_too_deep_to_look_ahead() => {
                Diagnostic::error(span, format!("the type {name} is past the limit of nesting"))
            }
            None => {
                self.types.insert(definition, None);
                let kind = self.out_of_turn(span, |this| match this.names[definition].kind {
                    DefinitionKind::Struct(written) => this.struct_type(written),
                    DefinitionKind::Enum(written) => this.enum_type(written),
                    _ => Ok(TypeKind::Broken),
                })?;
                self.types.insert(definition, Some(kind.clone()));
                return Ok(kind);
            }
        };
        self.diagnostics.push(refusal);
        Ok(TypeKind::Broken)
    }

    fn struct_type(&mut self, written: &Struct) -> Limited<TypeKind> {
        let mut fields = Vec::new();
        let mut types = Vec::new();
        for members in &written.members {
            let ty = self.written_type(&members.type_name, &Frame::default())?;
            fields.extend(members.names.iter().map(|name| name.text.clone()));
            types.resize(fields.len(), ty);
        }
        let span = written.name.span;
        let declared = Arc::new(StructType { name: written.name.text.clone(), fields, span });
        let kind = self.within_limits(TypeKind::Struct(declared, types.into()), span);
        self.output.structs.insert(written.name.text.clone(), WrittenType { kind: kind.clone(), span });
        Ok(kind)
    }

    /// The length of an array. Gives `None` after an error.
    pub fn length(&mut self, written: &syntax::Expr, frame: &Frame) -> Limited<Option<usize>> {
        let Some(length) = self.required_integer(written, "the length of an array", frame)? else {
            return Ok(None);
        };
        let allowed = usize::try_from(length).ok().filter(|length| (1..=limits::ELEMENTS).contains(length));
        if allowed.is_none() {
            self.diagnostics.push(wrong_length(length, frame.place(written.span)));
        }
        Ok(allowed)
    }

    fn within_limits(&mut self, kind: TypeKind, span: Span) -> TypeKind {
        let size = Size::of(&kind);
        let limit = if size.values > limits::VALUES {
            format!("holds {} Bools and numbers, which is past the limit of 16,384", size.values)
        } else if size.fields > limits::NESTED_FIELDS {
            format!("is past the limit of {} nested fields", limits::NESTED_FIELDS)
        } else {
            return kind;
        };
        let error = Diagnostic::error(span, format!("this type {limit}"));
        self.diagnostics.push(error.help("give the monitor only the parts that the spec reads"));
        TypeKind::Broken
    }
}

pub fn wrong_length(length: i128, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("an array has from 1 to the limit of 4,096 elements, and not {length}"))
}

impl Size {
    fn of(kind: &TypeKind) -> Self {
        let together = |parts: &[WrittenType]| {
            let mut total = Self { fields: parts.len(), values: 0 };
            for part in parts {
                let size = Self::of(&part.kind);
                total.fields += size.fields;
                total.values += size.values;
            }
            total
        };
        match kind {
            TypeKind::BuiltIn(_) | TypeKind::Enum(_) | TypeKind::Broken => Self { fields: 0, values: 1 },
            TypeKind::Tuple(parts) => together(parts),
            TypeKind::Struct(_, parts) => together(parts),
            TypeKind::Array(element, length) => {
                let size = Self::of(&element.kind);
                Self { fields: size.fields + 1, values: size.values.saturating_mul(*length) }
            }
        }
    }
}
