//! Takes an array apart into an expression for each element. To evaluate them all is to evaluate the array.
//!
//! | array | element 1 |
//! | --- | --- |
//! | `[a, b]` | `b` |
//! | `if c then p else q` | `if c then p[1] else q[1]` |
//! | `s[-1, [a, b]]` | `s[1][-1, b]` |

use super::construct::{Construct, Step};
use super::desugarer::{Desugarer, Limited};
use super::shape::Shape;
use super::tree::{Expr, ExprKind, Read};
use crate::diagnostic::{Diagnostic, Span};

impl Desugarer<'_> {
    /// The length of `array`, which `needed_by` must have. Gives `None` after an error.
    pub fn length_of(&mut self, array: &Expr, needed_by: &str) -> Limited<Option<usize>> {
        let refusal =
            |what: &str| Diagnostic::error(array.span, format!("{needed_by} needs an array, but {what}"));
        let error = match self.shape(array)? {
            Shape::Array(_, length) => return Ok(Some(length)),
            Shape::Broken if matches!(array.kind, ExprKind::Broken(_)) => return Ok(None),
            Shape::Unknown => refusal("nothing says how long this one is")
                .help("declare the type of its stream, as in `output name: [Float32; 3] := …`"),
            Shape::Struct(declared, _) => refusal("this is a struct")
                .help(format!("make an array of its fields, as in `[s.{}, …]`", declared.fields[0])),
            Shape::Tuple(_) => refusal("this is a tuple").help("an array has square brackets: `[a, b]`"),
            Shape::Single if self.compares_an_array(array)? => refusal("a comparison gives one Bool")
                .help("compare each element, as in `any(c in cells: c > 4200)`"),
            Shape::Single | Shape::Broken => refusal("this is none")
                .help("make one with `[a, b, c]`; for values over time, write a window such as `x.max(2s)`"),
        };
        self.diagnostics.push(error);
        Ok(None)
    }

    fn compares_an_array(&mut self, value: &Expr) -> Limited<bool> {
        let ExprKind::Chain(first, links) = &value.kind else { return Ok(false) };
        let is_comparison = links.first().is_some_and(|link| link.op.is_comparison());
        Ok(is_comparison && self.shape(first)?.length().is_some())
    }

    /// As many as [`Self::written_out`] says.
    pub fn elements(&mut self, array: Expr, length: usize) -> Limited<Vec<Expr>> {
        let Expr { id, kind, span } = array;
        match kind {
            ExprKind::Construct(Construct::Array, elements) if elements.len() == length => {
                let value = self.output.shared.len();
                self.output.shared.push(None);
                Ok(self.each_shared(elements, Construct::Shared { value, depth: 0 }))
            }
            ExprKind::Construct(Construct::Swept(found), element) if found == length => Ok(element),
            ExprKind::Construct(Construct::Array, elements) => {
                self.diagnostics.push(lengths_differ(length, elements.len(), span));
                Ok((0..self.written_out(length))
                    .map(|_| self.node(ExprKind::Broken(Vec::new()), span))
                    .collect())
            }
            ExprKind::Construct(Construct::Shared { value, depth }, mut operands) => {
                let elements = self.elements(operands.remove(0), length)?;
                Ok(self.each_shared(elements, Construct::Shared { value, depth: depth + 1 }))
            }
            ExprKind::Construct(Construct::After, mut operands) => {
                // The first element takes all effects. The others stay blocks too, so that all have the same kind of past.
                let mut elements = Vec::new();
                for element in self.elements(operands.remove(operands.len() - 1), length)? {
                    operands.push(element);
                    elements.push(
                        self.node(ExprKind::Construct(Construct::After, std::mem::take(&mut operands)), span),
                    );
                }
                Ok(elements)
            }
            ExprKind::If(parts) => self.elements_of_choice(*parts, length, span),
            ExprKind::Read(read) if read.default.is_some() => self.elements_of_read(*read, length, span),
            kind => {
                let array = Expr { id, kind, span };
                (0..self.written_out(length))
                    .map(|index| self.part_of_copy(&array, Step::Each { index, length }))
                    .collect()
            }
        }
    }

    pub fn part_of_copy(&mut self, whole: &Expr, step: Step) -> Limited<Expr> {
        let copy = Box::new(self.adopt(whole.clone())?);
        Ok(self.node(ExprKind::Field(copy, step), whole.span))
    }

    fn each_shared(&mut self, elements: Vec<Expr>, shared: Construct) -> Vec<Expr> {
        elements.into_iter().map(|element| self.wrapped(shared.clone(), element)).collect()
    }

    fn elements_of_choice(
        &mut self,
        [condition, then, otherwise]: [Expr; 3],
        length: usize,
        span: Span,
    ) -> Limited<Vec<Expr>> {
        let mut elements = Vec::new();
        for (then, otherwise) in
            self.elements(then, length)?.into_iter().zip(self.elements(otherwise, length)?)
        {
            let condition = self.adopt(condition.clone())?;
            elements.push(self.node(ExprKind::If(Box::new([condition, then, otherwise])), span));
        }
        Ok(elements)
    }

    fn elements_of_read(&mut self, mut read: Read, length: usize, span: Span) -> Limited<Vec<Expr>> {
        let defaults =
            read.default.take().map_or(Ok(Vec::new()), |default| self.elements(default, length))?;
        let mut elements = Vec::new();
        for (index, default) in defaults.into_iter().enumerate() {
            let mut element = Read { default: Some(default), ..read.clone() };
            element.fields.push(Step::Each { index, length });
            elements.push(self.adopt(Expr { id: 0, kind: ExprKind::Read(Box::new(element)), span })?);
        }
        Ok(elements)
    }
}

pub fn lengths_differ(expected: usize, found: usize, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("these arrays differ in length: {expected} and {found}"))
        .label(format!("its length is {found}"))
        .help("take as many of each, as in `[for i in 0..3: a[i] + b[i]]`")
}
