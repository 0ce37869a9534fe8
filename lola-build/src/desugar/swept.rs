//! Where long arrays become loops, one element stands for all. `ir/sweep.rs` has the idea.
//!
//! So a long array must never depend on an element of another. Whatever no loop can do is an error here or in `check`,
//! which nobody sees: the spec is then analysed again with every array written out.

use super::construct::Construct;
use super::desugarer::{Desugarer, Limited};
use super::shape::Shape;
use super::tree::{Expr, ExprKind};
use crate::diagnostic::{Diagnostic, Span};

impl Desugarer<'_> {
    /// Whether an array of this length becomes a loop.
    pub fn is_swept(&self, length: usize) -> bool {
        length > self.survey.longest_unrolled
    }

    /// How many expressions stand for the elements of an array of this length.
    pub fn written_out(&self, length: usize) -> usize {
        if self.is_swept(length) { 1 } else { length }
    }

    /// In the body of a long generator, refuses a long array that is more than the name of a stream or of a part of one.
    pub fn refuse_nested_sweep(&mut self, expr: &Expr) -> Limited<()> {
        let is_named =
            matches!(&expr.without_steps().0.kind, ExprKind::Name(stream) if self.is_written(stream.target));
        if self.is_in_sweep && !is_named {
            let shape = self.shape(expr)?;
            self.diagnostics.extend(self.has_swept(&shape).then(|| needs_unrolling(expr.span)));
        }
        Ok(())
    }

    /// Refuses an `index` such as `i % 3`. Written out it is a constant, which is exact and names a part of a stream.
    pub fn refuse_arithmetic_on_index(&mut self, index: &Expr) {
        let has_element_index =
            index.any(|inner| matches!(inner.kind, ExprKind::Construct(Construct::SweptIndex(_), _)));
        self.diagnostics.extend(has_element_index.then(|| needs_unrolling(index.span)));
    }

    /// With time, refuses the past of a `value` such as `a[7].x`. Written out that is a part of a stream and has its
    /// instants, but here it is an expression and has those of its reader.
    pub fn refuse_past_of_fixed_element(&mut self, value: &Expr) {
        let ExprKind::Construct(Construct::Index, operands) = &value.without_steps().0.kind else { return };
        let is_fixed = matches!(operands[1].kind, ExprKind::Literal(_));
        self.diagnostics.extend((is_fixed && self.output.is_timed).then(|| needs_unrolling(value.span)));
    }

    /// An unknown shape may have one.
    fn has_swept(&self, shape: &Shape) -> bool {
        match shape {
            Shape::Single | Shape::Broken => false,
            Shape::Unknown => true,
            Shape::Tuple(parts) | Shape::Struct(_, parts) => parts.iter().any(|part| self.has_swept(part)),
            Shape::Array(element, length) => self.is_swept(*length) || self.has_swept(element),
        }
    }
}

pub fn needs_unrolling(span: Span) -> Diagnostic {
    Diagnostic::error(span, "this cannot be a loop over the elements of an array")
}
