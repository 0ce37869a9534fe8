//! The value that an expression in a test has in a given type. `constant.rs` has the Bools and the numbers.

use super::Checker;
use super::subject::unknown;
use crate::diagnostic::{Diagnosed, Diagnostic, Span, counted, quoted};
use crate::ir::{EnumType, Grouping, StructType, Tree, Type, Value};
use crate::syntax::{Expr, ExprKind, StructValue};
use std::sync::Arc;

impl Checker<'_> {
    /// `[x; n]` stays one element with a length, so a long array costs no more than its text.
    pub fn value(&self, written: &Expr, ty: &Tree<Type>) -> Diagnosed<Tree<Value>> {
        let written = written.unwrapped();
        match (&written.kind, ty) {
            (_, Tree::Leaf(ty)) => Ok(Tree::Leaf(self.scalar(written, *ty)?)),
            (ExprKind::Tuple(parts), Tree::Unit(_)) if parts.is_empty() => Ok(Tree::Unit(Value::Bool(true))),
            (ExprKind::Tuple(parts), Tree::Group(Grouping::Tuple, _)) => {
                self.group(Grouping::Tuple, parts, ty, written.span)
            }
            (ExprKind::Array(parts), Tree::Group(Grouping::Array | Grouping::Swept(_), _)) => {
                self.group(Grouping::Array, parts, ty, written.span)
            }
            (ExprKind::Repeated(sides), Tree::Group(Grouping::Array | Grouping::Swept(_), elements)) => {
                let [element, length] = &**sides;
                require_length(self.whole_number(length)?, ty, written.span)?;
                Ok(Tree::Group(Grouping::Swept(ty.length()), [self.value(element, &elements[0])?].into()))
            }
            (ExprKind::Struct(value), Tree::Group(Grouping::Struct(declared), _))
                if value.name.text == declared.name =>
            {
                self.structure(value, declared, ty)
            }
            (ExprKind::Name(name), Tree::Enum(_, declared))
                if !self.spec.constants.contains_key(&name.text) =>
            {
                variant(&name.text, declared, name.span)
            }
            _ => match self.constant(written)? {
                Some(value) if is_of_type(&value, ty) => Ok(value),
                _ => mismatch(written.span, ty).into(),
            },
        }
    }

    fn group(
        &self,
        grouping: Grouping,
        parts: &[Expr],
        ty: &Tree<Type>,
        span: Span,
    ) -> Diagnosed<Tree<Value>> {
        require_length(parts.len() as i128, ty, span)?;
        let values = parts.iter().enumerate().map(|(place, part)| self.value(part, ty.part_at(&[place])));
        Ok(Tree::Group(grouping, values.collect::<Diagnosed<_>>()?))
    }

    fn structure(
        &self,
        written: &StructValue,
        declared: &Arc<StructType>,
        ty: &Tree<Type>,
    ) -> Diagnosed<Tree<Value>> {
        let mut given = vec![None; declared.fields.len()];
        for (name, value) in &written.fields {
            let Some(place) = declared.position(&name.text) else {
                return unknown(name.span, &name.text, "field", declared.fields.iter().map(String::as_str))
                    .into();
            };
            if given[place].replace(self.value(value, &ty.parts()[place])?).is_some() {
                return Diagnostic::error(
                    name.span,
                    format!("the field {} is given twice", quoted(&name.text)),
                )
                .into();
            }
        }
        let base = written.base.as_ref().map(|base| self.value(base, ty)).transpose()?;
        let fields = given.into_iter().enumerate().map(|(place, value)| {
            value.or_else(|| Some(base.as_ref()?.parts()[place].clone())).ok_or_else(|| {
                let message = format!("this lacks the field {}", quoted(&declared.fields[place]));
                Box::new(
                    Diagnostic::error(written.name.span, message)
                        .help("one field alone is set as in `point.x = 1.0`"),
                )
            })
        });
        Ok(Tree::Group(Grouping::Struct(declared.clone()), fields.collect::<Diagnosed<_>>()?))
    }
}

fn variant(name: &str, declared: &Arc<EnumType>, span: Span) -> Diagnosed<Tree<Value>> {
    let in_full =
        Vec::from_iter(declared.variants.iter().map(|each| format!("{}::{}", declared.name, each.name)));
    if let Some(place) = in_full.iter().position(|each| each == name) {
        return Ok(Tree::Enum(
            Value::Int(declared.number_type, declared.variants[place].number),
            declared.clone(),
        ));
    }
    unknown(span, name, &format!("{} named", declared.name), in_full.iter().map(String::as_str)).into()
}

fn require_length(length: i128, ty: &Tree<Type>, span: Span) -> Diagnosed<()> {
    if length == ty.length() as i128 {
        return Ok(());
    }
    Diagnostic::error(
        span,
        format!("this has {}, but the type {ty} has {}", counted(length, "part"), ty.length()),
    )
    .into()
}

/// A type is written in one way, whether or not its arrays are long.
fn is_of_type(value: &Tree<Value>, ty: &Tree<Type>) -> bool {
    value.map(|leaf, _| leaf.ty()).to_string() == ty.to_string()
}

pub fn mismatch(span: Span, ty: &Tree<Type>) -> Diagnostic {
    let error = Diagnostic::error(span, format!("expected a value of the type {ty}"));
    match ty {
        Tree::Enum(_, declared) => {
            error.help(format!("name a variant, as in `{}::{}`", declared.name, declared.variants[0].name))
        }
        _ => error.note("a test's values are made of literals, constants and arithmetic"),
    }
}
