//! Offsets, bounds and sizes of windows that are given as constants.

use super::builder::Builder;
use crate::check::constant;
use crate::desugar;
use crate::diagnostic::Diagnostic;
use crate::ir::ExprKind;
use crate::syntax::Literal;

impl Builder<'_> {
    /// Whether `written` has a duration in it, directly or through a constant.
    pub fn has_duration(&self, written: &desugar::Expr) -> bool {
        written.any(|inner| {
            matches!(inner.kind, desugar::ExprKind::Literal(Literal::Duration(_)))
                || self.uses.target(inner).is_some_and(|target| self.durations.contains(&target))
        })
    }

    /// `written` as the literal that it comes to. Gives `None` after an error.
    pub fn amount(&mut self, written: &desugar::Expr) -> Option<Literal> {
        if let Some(error) = self.tunable_in_amount(written) {
            return self.fail(error);
        }
        let (sign, magnitude) = written.without_signs();
        let outer = self.has_stand_in;
        self.has_stand_in = self.has_type_error();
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
            let error = error.label("this changes from step to step");
            return self.fail(error.note("the monitor's memory is fixed when it is compiled"));
        }
        let value = sign * self.report(constant::evaluate(&expr, &self.spec.guards))?.as_int()?;
        Some(if self.has_duration(magnitude) { Literal::Duration(value) } else { Literal::Integer(value) })
    }
}
