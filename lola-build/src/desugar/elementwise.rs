//! Applies arithmetic and functions to each element of an array.
//!
//! | written | becomes |
//! | --- | --- |
//! | `a + b * 2` | `[a[0] + b[0] * 2, a[1] + b[1] * 2]` |
//! | `abs(a)` | `[abs(a[0]), abs(a[1])]` |

use super::desugarer::{Desugarer, Limited};
use super::elements::lengths_differ;
use super::shape::Shape;
use super::tree::{Expr, ExprKind};
use crate::diagnostic::{Diagnostic, Span};

/// Makes an operation of operands that are no arrays.
pub type Operation<'o, 'a> = dyn Fn(&mut Desugarer<'a>, Vec<Expr>) -> Limited<ExprKind> + 'o;

impl<'a> Desugarer<'a> {
    /// `operation` on `operands`, or if some are arrays, the array of its results for each element.
    pub fn by_element(
        &mut self,
        operands: Vec<Expr>,
        span: Span,
        operation: &Operation<'_, 'a>,
    ) -> Limited<ExprKind> {
        if !self.survey.has_arrays {
            return operation(self, operands);
        }
        let shapes = operands.iter().map(|operand| self.shape(operand)).collect::<Limited<Vec<Shape>>>()?;
        let Some(length) = shapes.iter().find_map(Shape::length) else { return operation(self, operands) };
        if let Some(error) = misfit(&operands, &shapes) {
            self.diagnostics.push(error);
            return Ok(ExprKind::Broken(operands));
        }
        let mut rows: Vec<Vec<Expr>> = vec![Vec::new(); self.written_out(length)];
        for (operand, shape) in operands.into_iter().zip(shapes) {
            let column = match shape {
                Shape::Array(..) => self.elements(operand, length)?,
                _ => self.copies(&operand, length)?,
            };
            rows.iter_mut().zip(column).for_each(|(row, element)| row.push(element));
        }
        let mut results = Vec::new();
        for row in rows {
            let kind =
                self.copying(|this| this.nested(span, |this| this.by_element(row, span, operation)))?;
            results.push(self.node(kind, span));
        }
        Ok(self.array(results, length))
    }

    /// The elements of `[value; length]`.
    pub fn copies(&mut self, value: &Expr, length: usize) -> Limited<Vec<Expr>> {
        (0..self.written_out(length)).map(|_| self.adopt(value.clone())).collect()
    }
}

/// The error for two arrays among `operands` that have no elements in common places.
fn misfit(operands: &[Expr], shapes: &[Shape]) -> Option<Diagnostic> {
    let mut arrays = operands
        .iter()
        .zip(shapes)
        .filter_map(|(array, shape)| Some((array.span, shape.length()?, shape.rank())));
    let (first, length, rank) = arrays.next()?;
    arrays.find_map(|(span, other_length, other_rank)| {
        if other_length != length {
            return Some(
                lengths_differ(length, other_length, span).also(first, format!("its length is {length}")),
            );
        }
        (other_rank != rank).then(|| {
            Diagnostic::error(span, format!("these arrays differ in depth: {rank} and {other_rank}"))
                .also(first, "the other")
                .help("say which elements meet, as in `[for row in matrix: row + vector]`")
        })
    })
}
