//! Puts the fields of a struct's value in the order of its declaration.
//!
//! `Vec3 { y: b, ..v }` becomes `Vec3 { x: v.x, y: b, z: v.z }`.

use super::construct::{Construct, Step, TypeKind, WrittenType};
use super::desugarer::{Desugarer, Limited};
use super::frame::Frame;
use super::tree::{Expr, ExprKind};
use crate::diagnostic::{Diagnostic, Span, clip, closest, quoted};
use crate::ir::StructType;
use crate::syntax::{Name, StructValue};

impl Desugarer<'_> {
    pub fn struct_value(&mut self, written: &StructValue, span: Span, frame: &Frame) -> Limited<ExprKind> {
        let given = self.exprs(written.fields.iter().map(|(_, value)| value), frame)?;
        let base = self.optional(written.base.as_ref(), frame)?;
        let kind = self.named_type(&written.name, frame)?;
        let TypeKind::Struct(declared, _) = kind.clone() else {
            if !matches!(kind, TypeKind::Broken) {
                let name = &written.name.text;
                let error = Diagnostic::error(
                    frame.place(written.name.span),
                    format!("there is no struct {}", quoted(name)),
                );
                self.diagnostics
                    .push(error.help(format!("declare it, as in `struct {name} {{ x, y: Float32 }}`")));
            }
            return Ok(ExprKind::Broken(given));
        };
        if let Some(error) = wrong_fields(written, &declared, frame) {
            self.diagnostics.push(error);
            return Ok(ExprKind::Broken(given));
        }
        let mut given: Vec<(&Name, Expr)> = written.fields.iter().map(|(name, _)| name).zip(given).collect();
        let base = base
            .map(|base| self.shared(base, Some(WrittenType { kind, span: frame.place(written.name.span) })));
        let mut fields = Vec::new();
        for name in &declared.fields {
            if let Some(place) = given.iter().position(|(given, _)| given.text == *name) {
                fields.push(given.swap_remove(place).1);
            } else if let Some(base) = &base {
                fields.push(self.part_of_copy(base, Step::Member(name.clone()))?);
            }
        }
        let value = self.node(ExprKind::Construct(Construct::Struct(declared), fields), span);
        Ok(self.after(Vec::from_iter(base), value).kind)
    }
}

fn wrong_fields(written: &StructValue, declared: &StructType, frame: &Frame) -> Option<Diagnostic> {
    let mut missing: Vec<&str> = declared.fields.iter().map(String::as_str).collect();
    for (name, _) in &written.fields {
        let span = frame.place(name.span);
        match missing.iter().position(|field| *field == name.text) {
            Some(place) => _ = missing.remove(place),
            None if declared.fields.contains(&name.text) => {
                return Some(Diagnostic::error(
                    span,
                    format!("the field {} is given twice", quoted(&name.text)),
                ));
            }
            None => return Some(no_such_field(declared, &name.text, span)),
        }
    }
    (!missing.is_empty() && written.base.is_none()).then(|| {
        let message = format!("this {} lacks `{}`", quoted(&declared.name), clip(&missing.join("`, `"), 200));
        Diagnostic::error(frame.place(written.name.span), message)
            .help("give every field a value, or end with `..other` to take the rest from another")
    })
}

pub fn no_such_field(declared: &StructType, name: &str, span: Span) -> Diagnostic {
    let list = || format!("its fields are {}", clip(&declared.fields.join(", "), 200));
    Diagnostic::error(span, format!("{} has no field {}", quoted(&declared.name), quoted(name)))
        .did_you_mean_or(name, closest(name, declared.fields.iter().map(String::as_str)), list)
}
