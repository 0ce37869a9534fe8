//! Takes a field of a tuple or a struct, or an element of an array.
//!
//! A constant index becomes a [`Step`], like a field, so that `cells[3][-1, 0]` reads the past of that element.

use super::construct::{Construct, Step};
use super::desugarer::{Desugarer, Limited};
use super::frame::Frame;
use super::operand::WrittenStep;
use super::shape::Shape;
use super::swept::needs_unrolling;
use super::tree::{Expr, ExprKind};
use crate::diagnostic::{Diagnostic, Span};
use crate::syntax::Literal;

/// A written step, with its index desugared.
pub enum Selection {
    Fixed(Step),
    Computed(Expr),
}

impl Selection {
    pub fn fixed(self) -> Option<Step> {
        if let Self::Fixed(step) = self { Some(step) } else { None }
    }
}

impl Desugarer<'_> {
    pub fn selection(&mut self, written: WrittenStep, frame: &Frame) -> Limited<Selection> {
        let index = match written {
            WrittenStep::Position(position) => return Ok(Selection::Fixed(Step::Position(position))),
            WrittenStep::Member(name) => return Ok(Selection::Fixed(Step::Member(name.text.clone()))),
            WrittenStep::Index(index) => self.expr(index, frame)?,
        };
        if let ExprKind::Construct(Construct::SweptIndex(length), _) = index.kind {
            return Ok(Selection::Fixed(Step::Each { index: 0, length }));
        }
        self.refuse_arithmetic_on_index(&index);
        // `check` refuses a negative one with the length of the array.
        let constant = self.integer(&index)?.and_then(|number| usize::try_from(number).ok());
        Ok(constant.map_or(Selection::Computed(index), |number| Selection::Fixed(Step::Element(number))))
    }

    pub fn part(&mut self, whole: Expr, selection: Selection, span: Span) -> Limited<ExprKind> {
        let is_index = !matches!(selection, Selection::Fixed(Step::Position(_) | Step::Member(_)));
        if is_index && matches!(self.shape(&whole)?, Shape::Single | Shape::Tuple(_) | Shape::Struct(..)) {
            return self.offset_without_default(whole, selection, span);
        }
        let is_swept = is_index && self.shape(&whole)?.length().is_some_and(|length| self.is_swept(length));
        Ok(match selection {
            Selection::Computed(_) if is_swept && self.is_in_sweep => self.stand_in(needs_unrolling(span)),
            Selection::Fixed(Step::Element(index)) if is_swept => {
                let index = self.node(ExprKind::Literal(Literal::Integer(index as i128)), span);
                ExprKind::Construct(Construct::Index, vec![whole, index])
            }
            Selection::Fixed(step) => ExprKind::Field(Box::new(whole), step),
            Selection::Computed(index) => ExprKind::Construct(Construct::Index, vec![whole, index]),
        })
    }

    /// Brackets after what is no array. Only the offset 0 needs no default.
    fn offset_without_default(&mut self, value: Expr, selection: Selection, span: Span) -> Limited<ExprKind> {
        let is_present = match selection {
            Selection::Fixed(step) => step == Step::Element(0),
            Selection::Computed(index) => matches!(index.kind, ExprKind::Literal(Literal::Duration(0))),
        };
        if is_present {
            return Ok(if value.cannot_fault() { value } else { self.name_of_stream(value)? }.kind);
        }
        let error = Diagnostic::error(span, "this is no array, so it takes no index");
        let help = "an offset needs a default, as in `x[1, 0]`, and the field of a tuple is `t.1`";
        self.diagnostics.push(error.help(help));
        Ok(ExprKind::Broken(vec![value]))
    }
}
