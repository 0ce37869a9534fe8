//! Writes out the elements of an array, and those that `max` and its like take.
//!
//! | written | becomes |
//! | --- | --- |
//! | `[0; 3]` | `[0, 0, 0]` |
//! | `[for i in 0..2: rise(p[i])]` | `[rise(p[0]), rise(p[1])]`, each with a past of its own |
//! | `max(c in cells: -c)` | the greatest of `-cells[0]` and `-cells[1]` |
//! | `len(cells)` | `2` |

use super::construct::Construct;
use super::desugarer::{Desugarer, Limited};
use super::frame::{Binding, Frame};
use super::swept::needs_unrolling;
use super::tree::{Expr, ExprKind};
use super::types::wrong_length;
use crate::diagnostic::{Diagnostic, Span, limits, quoted};
use crate::syntax::{self, Generator, Literal, Name, Range, Reduction};

/// The values of a generator or of its domain: one for each of `length`, or one for all if it is swept.
struct Values {
    each: Vec<Expr>,
    length: usize,
}

impl Desugarer<'_> {
    /// The array of `length` with these elements.
    pub fn array(&self, elements: Vec<Expr>, length: usize) -> ExprKind {
        ExprKind::Construct(
            if self.is_swept(length) { Construct::Swept(length) } else { Construct::Array },
            elements,
        )
    }

    fn reduced(&self, reduction: Reduction, Values { each, length }: Values) -> ExprKind {
        let is_swept = self.is_swept(length);
        ExprKind::Construct(
            if is_swept { Construct::SweptReduce(reduction, length) } else { Construct::Reduce(reduction) },
            each,
        )
    }

    /// `[a, b, c]`.
    pub fn listed(&mut self, elements: Vec<Expr>, span: Span) -> ExprKind {
        match elements.len() {
            length if length > limits::ELEMENTS => self.stand_in(wrong_length(length as i128, span)),
            length if self.is_swept(length) => self.stand_in(needs_unrolling(span)),
            length => self.array(elements, length),
        }
    }

    pub fn repeated(&mut self, [element, length]: &[syntax::Expr; 2], frame: &Frame) -> Limited<ExprKind> {
        let element = self.expr(element, frame)?;
        let Some(length) = self.length(length, frame)? else { return Ok(ExprKind::Broken(vec![element])) };
        let elements = self.copies(&element, length)?;
        Ok(self.array(elements, length))
    }

    pub fn generated_array(&mut self, generator: &Generator, span: Span, frame: &Frame) -> Limited<ExprKind> {
        if !generator.has_brackets {
            let error = Diagnostic::error(span, "only `min`, `max`, `sum` and their like take a generator");
            return Ok(self.stand_in(error.help("make an array of it: `[for c in cells: …]`")));
        }
        Ok(match self.generated(generator, frame)? {
            Ok(Values { length: 0, .. }) => self.stand_in(wrong_length(0, span)),
            Ok(Values { each, length }) => self.array(each, length),
            Err(broken) => broken,
        })
    }

    /// The value of the body for each value of the variable, or a stand-in after an error.
    fn generated(&mut self, generator: &Generator, frame: &Frame) -> Limited<Result<Values, ExprKind>> {
        let Values { each: values, length } = match self.domain(&generator.domain, frame)? {
            Ok(values) => values,
            Err(broken) => return Ok(Err(broken)),
        };
        let was_in_sweep = self.is_in_sweep;
        if was_in_sweep && self.is_swept(length) {
            return Ok(Err(self.stand_in(needs_unrolling(generator.domain.span))));
        }
        let variable = self.names.of(&generator.variable);
        let mut results = Vec::new();
        for value in values {
            let effects = self.effects_of([&value])?;
            let mut inner = frame.inner();
            inner.bindings.extend(variable.map(|variable| (variable, Binding::Local(value))));
            let reported = self.diagnostics.len();
            self.is_in_sweep |= self.is_swept(length);
            let result = self.copying(|this| this.expr(&generator.body, &inner))?;
            self.is_in_sweep = was_in_sweep;
            // The other copies would only repeat the error.
            if self.diagnostics[reported..].iter().any(Diagnostic::is_error) {
                return Ok(Err(ExprKind::Broken(vec![result])));
            }
            results.push(self.after(effects, result));
        }
        Ok(Ok(Values { each: results, length }))
    }

    /// The values of a range or of an array, or a stand-in after an error.
    fn domain(&mut self, written: &syntax::Expr, frame: &Frame) -> Limited<Result<Values, ExprKind>> {
        let syntax::ExprKind::Range(range) = &written.unwrapped().kind else {
            let array = self.expr(written, frame)?;
            return Ok(match self.length_of(&array, "a generator without a range")? {
                Some(length) => Ok(Values { each: self.elements(array, length)?, length }),
                None => Err(ExprKind::Broken(vec![array])),
            });
        };
        let span = frame.place(written.span);
        let Some(numbers) = self.numbers(range, span, frame)? else {
            return Ok(Err(ExprKind::Broken(Vec::new())));
        };
        let length = numbers.clone().count();
        let kinds = match numbers.start {
            0 if self.is_swept(length) => {
                vec![ExprKind::Construct(Construct::SweptIndex(length), Vec::new())]
            }
            _ if self.is_swept(length) => return Ok(Err(self.stand_in(needs_unrolling(span)))),
            _ => numbers.map(|number| ExprKind::Literal(Literal::Integer(number))).collect(),
        };
        Ok(Ok(Values { each: kinds.into_iter().map(|kind| self.node(kind, span)).collect(), length }))
    }

    /// The numbers in a constant range. Gives `None` after an error.
    pub fn numbers(
        &mut self,
        range: &Range,
        span: Span,
        frame: &Frame,
    ) -> Limited<Option<std::ops::Range<i128>>> {
        let start = self.required_integer(&range.start, "the start of this range", frame)?;
        let end = self.required_integer(&range.end, "the end of this range", frame)?;
        let Some((start, end)) = start.zip(end) else { return Ok(None) };
        let end = end.saturating_add(range.is_inclusive.into());
        let error = match end.saturating_sub(start) {
            ..0 => {
                Diagnostic::error(span, "this range ends before it starts").help("write the lower end first")
            }
            count if count > limits::ELEMENTS as i128 => Diagnostic::error(
                span,
                format!("this range has {count} values, which is past the limit of 4,096"),
            ),
            _ => return Ok(Some(start..end)),
        };
        self.diagnostics.push(error);
        Ok(None)
    }

    /// A call such as `max(c in cells: -c)`.
    pub fn reduce_generator(
        &mut self,
        reduction: Reduction,
        generator: &Generator,
        span: Span,
        frame: &Frame,
    ) -> Limited<ExprKind> {
        Ok(match (self.generated(generator, frame)?, reduction) {
            (Err(broken), _) => broken,
            (Ok(values), _) if values.length > 0 => self.reduced(reduction, values),
            (_, Reduction::Sum | Reduction::Count) => ExprKind::Literal(Literal::Integer(0)),
            (_, Reduction::Any | Reduction::All) => {
                ExprKind::Literal(Literal::Bool(reduction == Reduction::All))
            }
            _ => {
                let message = format!("this range is empty, so it has no `{}`", reduction.symbol());
                self.stand_in(
                    Diagnostic::error(span, message).help("`0..4` stops before 4, and `0..=4` has it"),
                )
            }
        })
    }

    /// A call such as `len(cells)` or `max(cells)`.
    pub fn function_of_array(&mut self, name: &Name, mut arguments: Vec<Expr>) -> Limited<ExprKind> {
        let shown = quoted(&name.text);
        if arguments.len() != 1 {
            let message = format!("{shown} takes one array, but is given {} arguments", arguments.len());
            let help = format!("put them in brackets: `{}([a, b, c])`", name.text);
            self.diagnostics.push(Diagnostic::error(name.span, message).help(help));
            return Ok(ExprKind::Broken(arguments));
        }
        let array = arguments.remove(0);
        let Some(length) = self.length_of(&array, &shown)? else { return Ok(ExprKind::Broken(vec![array])) };
        if let Some(reduction) = Reduction::named(&name.text) {
            let each = self.elements(array, length)?;
            return Ok(self.reduced(reduction, Values { each, length }));
        }
        array.walk(&mut |inner| {
            if let Some(reference) = inner.reference() {
                self.output.consulted.entry(reference.name.text.clone()).or_default();
            }
        });
        Ok(ExprKind::Literal(Literal::Integer(length as i128)))
    }
}
