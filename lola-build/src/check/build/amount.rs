//! Offsets, bounds and sizes of windows that are given as constants.

use super::Builder;
use crate::check::constant;
use crate::desugar::{self, ExprKind as Written};
use crate::diagnostic::Diagnostic;
use crate::ir::ExprKind;
use crate::syntax::Literal;

impl Builder<'_> {
    /// Whether `written` has a duration in it, directly or through a constant.
    pub(super) fn has_duration(&self, written: &desugar::Expr) -> bool {
        let mut found = false;
        written.walk(&mut |inner| {
            found |= matches!(inner.kind, Written::Literal(Literal::Duration(_)))
                || self.uses.target(inner).is_some_and(|target| self.durations[target]);
        });
        found
    }

    /// `written` as the literal that it comes to. `None` after an error.
    pub(super) fn amount(&mut self, written: &desugar::Expr) -> Option<Literal> {
        let (sign, magnitude) = written.without_signs();
        let outer = std::mem::replace(&mut self.has_stand_in, self.has_type_error);
        let expr = self.expr(magnitude);
        if std::mem::replace(&mut self.has_stand_in, outer) {
            return None;
        }
        let mut varying = None;
        expr.walk(&mut |inner| {
            if let ExprKind::Access(..) | ExprKind::Instant(_) | ExprKind::Local(_) | ExprKind::Scope(_) =
                inner.kind
            {
                varying.get_or_insert(inner.span);
            }
        });
        if let Some(span) = varying {
            let error =
                Diagnostic::error(span, "an offset, a bound or the size of a window must be constant");
            self.diagnostics.push(
                error
                    .label("this changes from step to step")
                    .note("the monitor's memory is fixed when it is compiled"),
            );
            return None;
        }
        let value = sign * self.report(constant::evaluate(&expr))?.as_int()?;
        Some(if self.has_duration(magnitude) { Literal::Duration(value) } else { Literal::Integer(value) })
    }
}
