//! Numbers the variants of an enum, and finds those that an expression names.

use super::construct::{Construct, TypeKind};
use super::desugarer::{Desugarer, Limited};
use super::frame::Frame;
use super::tree::ExprKind;
use crate::diagnostic::{Diagnostic, Span, limits, quoted};
use crate::ir::{EnumType, EnumVariant, IntType, Type};
use crate::resolve::DefinitionId;
use crate::syntax::{Enum, Variant, VariantNumber};
use std::sync::Arc;

impl Desugarer<'_> {
    pub fn enum_type(&mut self, written: &Enum) -> Limited<TypeKind> {
        let Some(number_type) = self.number_type(written) else { return Ok(TypeKind::Broken) };
        if let Some(excess) = written.variants.get(limits::VARIANTS) {
            self.diagnostics
                .push(Diagnostic::error(excess.name.span, "this is past the limit of 1,024 variants"));
            return Ok(TypeKind::Broken);
        }
        let mut declared = EnumType {
            name: written.name.text.clone(),
            number_type,
            variants: Vec::new(),
            is_open: false,
            span: written.name.span,
        };
        for variant in &written.variants {
            let Some(number) = self.number(variant, &declared)? else { return Ok(TypeKind::Broken) };
            if let Some(error) = wrong_variant(variant, number, &declared) {
                self.diagnostics.push(error);
                return Ok(TypeKind::Broken);
            }
            declared.is_open = matches!(variant.number, VariantNumber::AnyOther);
            declared.variants.push(EnumVariant { name: variant.name.text.clone(), number });
        }
        Ok(TypeKind::Enum(Arc::new(declared)))
    }

    /// Gives `None` after an error.
    fn number_type(&mut self, written: &Enum) -> Option<IntType> {
        let Some(name) = &written.number_type else { return Some(IntType::UInt8) };
        let int = Type::from_name(&name.text).and_then(Type::as_int);
        if int.is_none() {
            let message = format!(
                "the variants of an enum are numbered in an integer type, and not in {}",
                quoted(&name.text)
            );
            self.diagnostics
                .push(Diagnostic::error(name.span, message).help("write one such as `UInt8` or `Int32`"));
        }
        int
    }

    /// The number of `variant`, which follows those of `earlier`. Gives `None` after an error.
    fn number(&mut self, variant: &Variant, earlier: &EnumType) -> Limited<Option<i128>> {
        let next = earlier.variants.last().map_or(0, |last| last.number + 1);
        Ok(match &variant.number {
            VariantNumber::Next => Some(next),
            VariantNumber::Written(number) => {
                self.required_integer(number, "the number of a variant", &Frame::default())?
            }
            // Any number that is free will do for it.
            VariantNumber::AnyOther => {
                let int = earlier.number_type;
                let mut candidates = (next..=int.greatest()).chain(int.least()..next);
                Some(candidates.find(|&number| earlier.with_number(number).is_none()).unwrap_or(next))
            }
        })
    }

    /// The variant at `position` in the enum `of`.
    pub fn variant(&mut self, of: DefinitionId, position: usize, span: Span) -> Limited<ExprKind> {
        let TypeKind::Enum(declared) = self.declared_type(of, span)? else {
            return Ok(ExprKind::Broken(Vec::new()));
        };
        let number = declared.variants[position].number;
        Ok(ExprKind::Construct(Construct::Variant(declared, number), Vec::new()))
    }
}

fn wrong_variant(variant: &Variant, number: i128, earlier: &EnumType) -> Option<Diagnostic> {
    let name = quoted(&variant.name.text);
    let ty = Type::Int(earlier.number_type);
    let (message, help) = if earlier.is_open {
        (
            format!("{name} follows the variant for all other numbers"),
            "put the one with `= _` last".to_owned(),
        )
    } else if !earlier.number_type.holds(number) {
        let help =
            format!("give the enum a type that holds it, as in `enum {}: Int32 {{ … }}`", earlier.name);
        (format!("{name} has the number {number}, which does not fit {ty}"), help)
    } else {
        let other = quoted(&earlier.with_number(number)?.name);
        let help = "a variant without a number has one more than the variant before it".to_owned();
        (format!("{name} and {other} both have the number {number}"), help)
    };
    Some(Diagnostic::error(variant.name.span, message).help(help))
}
