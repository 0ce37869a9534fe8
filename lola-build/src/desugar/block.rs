//! Replaces each name that a `let` binds by a copy of its value.
//!
//! `{ let d = a - b; d * d }` becomes `(a - b) * (a - b)`, after `a - b` is evaluated for its faults.
//! The copies all have one type, and `lower` computes them once.

use super::construct::{Construct, WrittenType};
use super::desugarer::{Desugarer, Limited};
use super::frame::{Binding, Frame};
use super::tree::{Expr, ExprKind};
use crate::syntax::{self, Let};

impl Desugarer<'_> {
    pub fn block(&mut self, lets: &[Let], result: &syntax::Expr, frame: &Frame) -> Limited<ExprKind> {
        let mut inner = frame.inner();
        let mut values = Vec::new();
        for written in lets {
            let value = self.expr(&written.value, &inner)?;
            let ty = self.optional_type(written.type_name.as_ref(), &inner)?;
            let value = self.shared(value, ty);
            inner
                .bindings
                .extend(self.names.of(&written.name).map(|name| (name, Binding::Local(value.clone()))));
            values.push(value);
        }
        let result = self.expr(result, &inner)?;
        Ok(self.after(values, result).kind)
    }

    /// `value`, marked so that all its copies have one type, which is `ty` if that is given.
    pub fn shared(&mut self, value: Expr, ty: Option<WrittenType>) -> Expr {
        let construct = Construct::Shared { value: self.output.shared.len(), depth: 0 };
        self.output.shared.push(ty);
        self.wrapped(construct, value)
    }

    pub fn wrapped(&mut self, construct: Construct, operand: Expr) -> Expr {
        let span = operand.span;
        self.node(ExprKind::Construct(construct, vec![operand]), span)
    }

    /// `value`, after each of `effects` is evaluated for its faults.
    pub fn after(&mut self, mut effects: Vec<Expr>, value: Expr) -> Expr {
        if effects.is_empty() {
            return value;
        }
        let span = value.span;
        effects.push(value);
        self.node(ExprKind::Construct(Construct::After, effects), span)
    }

    /// A copy of each of `values` that may fault, to be evaluated where some use of it may be skipped.
    pub fn effects_of<'e>(&mut self, values: impl IntoIterator<Item = &'e Expr>) -> Limited<Vec<Expr>> {
        values
            .into_iter()
            .filter(|value| !value.cannot_fault())
            .map(|value| self.adopt(value.clone()))
            .collect()
    }
}
