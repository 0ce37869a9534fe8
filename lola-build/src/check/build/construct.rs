//! Builds arrays, structs, enums and blocks.
//!
//! An enum is the number of its variant, so `cast<Mode>(n)` becomes `if n is that of a variant then n else the fallback`.

use super::builder::Builder;
use super::swept::Elements;
use super::tuple::FieldPath;
use crate::desugar::{self, Construct};
use crate::diagnostic::Span;
use crate::ir::{BinaryOp, EnumType, Expr, Guard, IntType, Type, Value};
use std::sync::Arc;

impl Builder<'_> {
    /// What `path` leads to in a construct, which is of the type `ty`. Gives `None` after an error.
    pub fn construct(
        &mut self,
        construct: &Construct,
        operands: &[desugar::Expr],
        path: FieldPath,
        ty: Type,
        span: Span,
    ) -> Option<Expr> {
        Some(match (construct, operands) {
            (Construct::Array | Construct::Swept(_) | Construct::Struct(_), parts) => {
                let kind = self.field_of_parts(parts, path, span)?;
                self.node(kind, ty, span)
            }
            (Construct::Variant(_, number), _) => self.number(*number, ty, span),
            (Construct::ToEnum(declared), [number]) => self.variant_with(number, declared, span)?,
            (Construct::Index, [array, index]) => self.element_at(array, index, path, span)?,
            (Construct::Reduce(reduction), elements) => self.reduce(*reduction, elements, ty, span)?,
            (&Construct::SweptReduce(reduction, length), [element]) if !self.has_type_error() => {
                let result = self.reduce_swept(reduction, element, Elements { length, span }, ty)?;
                self.cast(result, ty)
            }
            (&Construct::SweptIndex(length), _) => self.element_index(Elements { length, span }, ty)?,
            // A value is evaluated whole, so its first field can see to the effects for all.
            (Construct::After, [effects @ .., value]) => {
                let effects = if path.is_in_later_field() { Vec::new() } else { self.effects(effects) };
                let value = self.field(value, path);
                self.after(effects, value, span)
            }
            (Construct::Shared { .. }, [value]) => self.field(value, path),
            (Construct::Covered(_), [subject, last_test]) => {
                self.expr(last_test);
                self.expr(subject)
            }
            // A signal has replaced this by now, and everywhere else all is known.
            (Construct::IsKnown, operands) => {
                let effects = self.effects(operands);
                self.joined(BinaryOp::And, effects, span)
            }
            _ => return None,
        })
    }

    /// The type of `written`, if that is an integer.
    pub fn integer_type(&self, written: &desugar::Expr) -> Option<IntType> {
        self.types.of_node[written.id].as_ref()?.leaf()?.as_int().filter(|_| !self.has_type_error())
    }

    /// Another copy of `written`.
    pub fn copy(&mut self, written: &desugar::Expr) -> Expr {
        self.copying(|builder| builder.expr(written))
    }

    /// Whether the integer `written` lies from `least` to `greatest`. An end beyond its type needs no test.
    pub fn is_between(&mut self, written: &desugar::Expr, int: IntType, least: i128, greatest: i128) -> Expr {
        let span = written.span;
        let ends = match (least, greatest) {
            _ if least > int.greatest() || greatest < int.least() => {
                return self.literal(Value::Bool(false), span);
            }
            _ if least == greatest => vec![(BinaryOp::Eq, least)],
            _ => {
                let lower = (least > int.least()).then_some((BinaryOp::Ge, least));
                let upper = (greatest < int.greatest()).then_some((BinaryOp::Le, greatest));
                lower.into_iter().chain(upper).collect()
            }
        };
        let mut tests = Vec::new();
        for (op, end) in ends {
            let value = self.copy(written);
            tests.push(self.with_number(value, op, end));
        }
        self.joined(BinaryOp::And, tests, span)
    }

    fn variant_with(&mut self, number: &desugar::Expr, declared: &Arc<EnumType>, span: Span) -> Option<Expr> {
        let int = self.integer_type(number)?;
        let ty = Type::Int(declared.number_type);
        let checked = self.expr(number);
        let effect = if declared.is_open {
            self.true_after(checked)
        } else {
            let is_variant = self.is_variant(number, int, declared);
            self.true_after_guard(Guard::Variant(declared.clone()), checked, is_variant, span)
        };
        let is_variant = self.is_variant(number, int, declared);
        let value = self.copy(number);
        let variant = self.cast(value, ty);
        let fallback = self.number(declared.fallback().number, ty, span);
        let result = self.choice(is_variant, variant, fallback, span);
        Some(self.after(vec![effect], result, span))
    }

    fn is_variant(&mut self, number: &desugar::Expr, int: IntType, declared: &EnumType) -> Expr {
        let intervals = declared.intervals().into_iter();
        let tests: Vec<Expr> =
            intervals.map(|each| self.is_between(number, int, each.least, each.greatest)).collect();
        self.joined(BinaryOp::Or, tests, number.span)
    }
}
